"""The `lp3:ema` model."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.special import gammaincinv, ndtri

from pof.models.annual import AnnualModel
from pof.models.b17c.covariance import Perception, cholesky
from pof.models.b17c.limits import Sampling, cohn_errors, weighted_covariance
from pof.models.base import PARAMETERS, Model
from pof.models.targets import Errors, IntervalOptions, Target
from pof.models.transform import Transform
from pof.numerics.arrays import Array, allow_nonfinite
from pof.numerics.sampling import quasi_uniform

LOGARITHM = Transform(logarithmic=True)
BOUND_FORMAT = "%.12g"
_SKEW_COLUMNS = ("skew_option", "regional_skew", "regional_skew_mse", "station_skew", "station_skew_mse")
EMA_COLUMNS = (*_SKEW_COLUMNS, "low_outlier_test", "low_outlier_threshold", "low_outlier_count")


@dataclass(frozen=True, eq=False)
class EmaModel(AnnualModel):
    """Log-Pearson III by expected moments, with all that its limits need, so that a fit row can rebuild it."""

    transform: Transform = LOGARITHM
    perception: Perception = field(default_factory=lambda: Perception.complete(0))
    n_peaks: int = 0
    skew_option: str = "station"
    regional_skew: float = np.nan
    regional_skew_mse: float = np.nan
    station_skew: float = np.nan
    station_skew_mse: float = np.nan
    low_outlier_test: str = "none"
    low_outlier_threshold: float = np.nan
    low_outlier_count: int = 0

    @property
    def plain_sample(self) -> bool:
        """Always false, as the tests of fit do not apply to expected moments."""
        return False

    @property
    def _sampling(self) -> Sampling:
        by_test = self.low_outlier_test == "mgbt" and self.low_outlier_count > 0
        return Sampling(self.perception, self.skew_option, self.regional_skew_mse, by_test)

    @property
    def fitted_above(self) -> float:
        """The low-outlier threshold, or NaN if there is none."""
        return self.low_outlier_threshold

    @property
    def _covariance(self) -> Array:
        """The covariance of the mean, the variance and the skew."""
        mean, deviation, skew = self.magnitudes[0].parameters
        return weighted_covariance(self._sampling, np.array([[mean, deviation**2, skew]]))[0]

    @allow_nonfinite
    def draw_parameters(self, draws: int, seed: int) -> Model:
        """Draw parameters by inverting the sampling distribution of the estimates, as for a normal sample.

        The variance is an inverse chi-square. The errors of the mean and the skew follow that of the variance by Cohn's
        asymptotic covariance.
        """
        magnitudes = self.magnitudes[0]
        covariance = self._covariance
        mean, deviation, skew = magnitudes.parameters
        uniform = quasi_uniform(3, draws, seed)
        half_freedom = max(deviation**4 / covariance[1, 1], 1.0)
        ratio = gammaincinv(half_freedom, uniform[1]) / half_freedom
        order = [1, 0, 2]
        errors = cholesky(covariance[np.ix_(order, order)]) @ ndtri(uniform[order])
        stretch = ratio**-0.5
        drawn = magnitudes.at(mean - errors[1] * stretch, deviation * stretch, skew - errors[2])
        return replace(self, magnitudes=(drawn,))

    def model_interval(self, asked: str) -> str:
        """Name Cohn's interval, whatever was asked for."""
        return "cohn"

    def model_errors(self, target: Target, options: IntervalOptions) -> Errors:
        """Return Cohn's standard error and limits."""
        return cohn_errors(self, self._sampling, target, options.level)

    def parameter_cells(self, part: int) -> dict[str, Any]:
        """Add the skews, the low outliers and the perception ranges to the cells of the parameters."""
        groups = zip(self.perception.years, *map(self.transform.back, self.perception[:2]), strict=True)
        return super().parameter_cells(part) | {
            **{name: getattr(self, name) for name in (*EMA_COLUMNS, "n_peaks")},
            "perception": " ".join(f"%.0f@{BOUND_FORMAT}..{BOUND_FORMAT}" % group for group in groups),
        }

    def error_cells(self, part: int) -> dict[str, Any]:
        """Return the standard errors of the mean, the standard deviation and the skew as cells."""
        errors = np.sqrt(np.diag(self._covariance).clip(0)) / [1, 2 * self.magnitudes[0].parameters.scale, 1]
        return {f"{name}_se": error for name, error in zip(PARAMETERS, errors, strict=True)}
