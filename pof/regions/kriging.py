"""One quantity over a network, as a Gaussian process seen through each gauge's sampling error.

Two sites' true values have the covariance variance * (1 - nugget) * exp(-d), with d their distance in kilometres over a
range and in their descriptors over another. Their sampling errors are correlated too, as floods come to a region
together. The four constants are those that best predict each gauge from its neighbours.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pof.numerics.arrays import Array

_MOST_TRIED = 400
_FACTORS = np.array([0.35, 0.6, 1.7, 2.8])
# The deviation of the logarithm of each constant about its usual value. It holds a small network near those.
_PRIOR_DEVIATION = 1.0
# A gauge this many standard errors from its neighbours starts to lose weight.
_OUTLYING = 2.5


class CovarianceModel(NamedTuple):
    """The four constants of the exponential covariance between two sites' true values."""

    variance: float
    # The odds of the share of the variance that no neighbour shares.
    nugget_odds: float
    range_km: float
    descriptor_range: float


class Neighbourhoods(NamedTuple):
    """The donors of each target site, one row a target. Each matrix is over the target and then its donors."""

    donors: Array
    usable: Array
    km: Array
    descriptor_distance: Array
    # Of the sampling errors of their annual maxima.
    correlation: Array

    def rows(self, chosen: Array | int) -> "Neighbourhoods":
        """Return the neighbourhoods of the chosen targets."""
        return Neighbourhoods(*(part[chosen] for part in self))


class Prediction(NamedTuple):
    """The kriging mean and variance at each target, and the weights of its donors."""

    mean: Array
    variance: Array
    weights: Array


def conditional(covariance: Array, values: Array, usable: Array) -> Prediction:
    """Predict the first variable of each covariance matrix from the usable others, by simple kriging.

    With C the covariance among the others and c theirs with the first, the weights are w = C^-1 c, the mean is w'
    values, and the variance falls by w' c. Every variable must have a prior mean of zero.
    """
    pairs = usable[:, :, None] & usable[:, None, :]
    among = np.where(pairs, covariance[:, 1:, 1:], np.eye(usable.shape[1]))
    shared = covariance[:, 0, 1:] * usable
    weights = np.linalg.solve(among, shared[..., None])[..., 0]
    mean = (weights * np.where(usable, values, 0)).sum(axis=1)
    return Prediction(mean, covariance[:, 0, 0] - (weights * shared).sum(axis=1), weights)


@dataclass
class Field:
    """The gauges' values, less any trend, with NaN where a gauge has none."""

    value: Array
    noise: Array
    # The errors of an estimate are correlated as this power of the correlation of the floods.
    power: int
    model: CovarianceModel
    # A further variance for each gauge that its neighbours contradict.
    variance_inflation: Array

    def predict(
        self, near: Neighbourhoods, model: CovarianceModel | None = None, own_noise: Array | None = None
    ) -> Prediction:
        """Predict the targets' true values or, given their sampling variance `own_noise`, their estimates."""
        variance, odds, range_km, descriptor_range = model or self.model
        usable = near.usable & np.isfinite(self.value + self.variance_inflation)[near.donors]
        target_variance = np.zeros(len(usable)) if own_noise is None else own_noise
        error = np.sqrt(np.column_stack([target_variance, np.where(usable, self.noise[near.donors], 0)]))
        distance = np.hypot(near.km / range_km, near.descriptor_distance / descriptor_range)
        covariance = variance / (1 + odds) * np.exp(-distance)
        covariance += near.correlation**self.power * error[:, :, None] * error[:, None, :]
        diagonal = np.arange(error.shape[1])
        covariance[:, diagonal, diagonal] += variance * odds / (1 + odds)
        covariance[:, diagonal[1:], diagonal[1:]] += np.where(usable, self.variance_inflation[near.donors], 0)
        return conditional(covariance, self.value[near.donors], usable)

    def residuals(self, near: Neighbourhoods) -> tuple[Array, Array]:
        """Return each gauge's standardised leave-one-out residual, and the variance of the unstandardised one."""
        prediction = self.predict(near, own_noise=np.nan_to_num(self.noise))
        return (self.value - prediction.mean) / np.sqrt(prediction.variance), prediction.variance

    def _score(self, near: Neighbourhoods, rows: Array, model: CovarianceModel, usual: CovarianceModel) -> float:
        prediction = self.predict(near, model, self.noise[rows])
        squares = (self.value[rows] - prediction.mean) ** 2 / prediction.variance
        # Student's t with 8 degrees of freedom and a variance of 1, so that a few wild gauges do not decide the fit.
        misfit = np.log(prediction.variance) / 2 + 4.5 * np.log1p(squares / 6)
        return float(misfit.sum() + (np.log(np.divide(model, usual)) ** 2).sum() / (2 * _PRIOR_DEVIATION**2))

    def _inflate_variances(self, near: Neighbourhoods) -> None:
        for _ in range(3):
            z, variance = self.residuals(near)
            inflation = variance * np.fmax((z / _OUTLYING) ** 4 - 1, 0)
            self.variance_inflation = np.where(np.isinf(self.variance_inflation), np.inf, inflation)

    def learn(self, near: Neighbourhoods) -> None:
        """Fit the covariance model and the variance inflation in place, by leave-one-out prediction.

        `near` must have a row for each gauge.
        """
        usual = self.model
        known = np.flatnonzero(np.isfinite(self.value + self.variance_inflation))
        if not len(known):
            return
        rows = known[:: -(-len(known) // _MOST_TRIED)]
        tried = near.rows(rows)
        for _ in range(2):
            self._inflate_variances(near)
            for key in CovarianceModel._fields:
                models = [self.model._replace(**{key: getattr(self.model, key) * factor}) for factor in (1, *_FACTORS)]
                self.model = min(models, key=lambda model: round(self._score(tried, rows, model, usual), 6))
        self._inflate_variances(near)
