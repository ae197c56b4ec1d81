"""The calibration of estimated instantaneous peaks on the peaks that were measured at the same gauge.

With q the daily mean flow, E the peak estimated from the daily means and P the measured peak, the regression is

    ln(P / E) = a + b ln q + c ln(E / q) + e,    with e normal, of standard deviation s.

The term b lets the ratio vary with the size of the flood. The term c lets the gauge show that the days either side
tell more, or less, than the formula assumes. The priors on a, b and c are centred on zero, so a few pairs change the
estimates only a little.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pof.numerics.arrays import Array

FEWEST_PAIRS = 3
# These constants were chosen on half of the gauges of scripts/calibration_study.py, which scores the other half.
# The prior on b is Student's t, so that a clear variation with size can override it.
_SIZE_SCALE = 0.07
_SIZE_DEGREES_OF_FREEDOM = 2
_FORMULA_SD = 0.5
# The prior on s counts as one pair. It is the error of the uncalibrated estimates, up to this.
_LARGEST_PRIOR_SCATTER = 0.2
# This share of the variance s² is carried as an error of all the peaks, because a design flood follows the few largest,
# whose scatter does not average out. The rest is restored to the spread of the peaks.
_SHARED_SCATTER = 0.5
_LARGE_FLOODS = 3
_ITERATIONS = 20


class Floods(NamedTuple):
    """The daily mean flow of each flood, and the instantaneous peak estimated from it. All are above zero."""

    daily_mean: Array
    estimate: Array

    def rows(self, chosen: Array) -> "Floods":
        """Return the chosen floods."""
        return Floods(self.daily_mean[chosen], self.estimate[chosen])

    @property
    def predictors(self) -> Array:
        """The terms 1, ln q and ln(E / q) of the regression, with a row for each flood."""
        constant = np.ones(len(self.estimate))
        return np.column_stack([constant, np.log(self.daily_mean), np.log(self.estimate / self.daily_mean)])


class Regression(NamedTuple):
    """The posterior of a, b and c, for predictors that are measured from `centre`, and the scatter s."""

    centre: Array
    coefficients: Array
    covariance: Array
    scatter: float

    def log_peaks(self, floods: Floods) -> Array:
        """Return the expected ln P of each flood."""
        return np.log(floods.estimate) + (floods.predictors - self.centre) @ self.coefficients

    def variance_at(self, floods: Floods) -> float:
        """Return the variance of the regression line at the mean of these floods."""
        point = floods.predictors.mean(axis=0) - self.centre
        return float(point @ self.covariance @ point)


def _regression(pairs: Floods, measured: Array, weights: Array, prior_error: float) -> Regression:
    """Fit the weighted Bayesian regression. The scatter and the width of the prior on b are found by iteration."""
    centre = np.average(pairs.predictors, axis=0, weights=weights)
    centre[0] = 0
    x = pairs.predictors - centre
    y = np.log(measured / pairs.estimate)
    prior_scatter = min(prior_error, _LARGEST_PRIOR_SCATTER)
    residual_variance = prior_scatter**2
    size_variance = _SIZE_SCALE**2
    for _ in range(_ITERATIONS):
        prior_precision = np.diag([1 / prior_error**2, 1 / size_variance, 1 / _FORMULA_SD**2])
        data_precision = (x.T * weights) @ x / residual_variance
        covariance = np.linalg.inv(prior_precision + data_precision)
        coefficients = covariance @ (x.T * weights) @ y / residual_variance

        squares = weights @ (y - x @ coefficients) ** 2
        degrees_of_freedom = weights.sum() - np.trace(covariance @ data_precision)
        residual_variance = (prior_scatter**2 + squares) / (1 + degrees_of_freedom)
        # Student's t is a normal distribution of unknown variance, which the expected b² updates.
        expected_square = coefficients[1] ** 2 + covariance[1, 1]
        size_variance = (_SIZE_DEGREES_OF_FREEDOM * _SIZE_SCALE**2 + expected_square) / (_SIZE_DEGREES_OF_FREEDOM + 1)
    return Regression(centre, coefficients, covariance, float(np.sqrt(residual_variance)))


@dataclass(frozen=True)
class Calibration:
    """A gauge's regression, with the annual maximum floods of its daily record."""

    regression: Regression
    annual: Floods

    @classmethod
    def fit(cls, annual: Floods, measured: Array, prior_error: float) -> "Calibration":
        """Calibrate on the years whose `measured` peak is not NaN. `prior_error` is that of ln E before calibration.

        A year's weight is proportional to its flood's rank, because the design flood depends on the large floods.
        """
        paired = ~np.isnan(measured)
        rank = np.argsort(np.argsort(annual.estimate, kind="stable"))[paired] + 1.0
        # The weights add up to the effective number of pairs.
        weights = rank * rank.sum() / (rank**2).sum()
        return cls(_regression(annual.rows(paired), measured[paired], weights, prior_error), annual)

    def peaks(self, floods: Floods) -> Array:
        """Return the calibrated peaks, none of which is under its daily mean.

        A regression's predictions vary less than the peaks do, which would lower the design flood. As in a maintenance
        of variance extension (MOVE), they are spread about their mean to restore variance.
        """
        expected = self.regression.log_peaks(self.annual)
        restored_variance = (1 - _SHARED_SCATTER) * self.regression.scatter**2
        spread = np.sqrt(1 + restored_variance / max(expected.var(), restored_variance))
        # Below the smallest annual maximum the ratio is held, not extrapolated.
        raised_by = np.maximum(self.annual.daily_mean.min() / floods.daily_mean, 1)
        in_range = Floods(floods.daily_mean * raised_by, floods.estimate * raised_by)
        log_peaks = expected.mean() + spread * (self.regression.log_peaks(in_range) - expected.mean())
        return np.maximum(np.exp(log_peaks) / raised_by, floods.daily_mean)

    def error(self, estimated_share: float) -> float:
        """Return the standard error of ln(design flood), if this share of the years have no measured peak."""
        largest = self.annual.rows(np.argsort(self.annual.estimate)[-_LARGE_FLOODS:])
        variance = self.regression.variance_at(largest) + _SHARED_SCATTER * self.regression.scatter**2
        return float(np.sqrt(estimated_share * variance))
