"""The Gumbel distribution: F(y) = exp(-exp(-y))."""

import numpy as np
from scipy.special import zeta

from pof.distributions.base import LocationScaleFamily, Parameters
from pof.numerics.arrays import Array, Numeric, allow_nonfinite
from pof.numerics.roots import iterate
from pof.numerics.samples import Samples, Summary
from pof.numerics.special import inverse_softplus, softplus


class Gumbel(LocationScaleFamily):
    """The Gumbel distribution of maxima, which is the GEV at k = 0."""

    name = "gumbel"
    title = "Gumbel"

    @allow_nonfinite
    def standard_value(self, log_odds: Numeric, shape: Numeric) -> Array:
        """Return y = -ln(-ln F)."""
        return -np.log(softplus(-log_odds))

    @allow_nonfinite
    def standard_log_odds(self, y: Numeric, shape: Numeric) -> Array:
        """Return -ln(exp(exp(-y)) - 1)."""
        return -inverse_softplus(np.exp(-y))

    @allow_nonfinite
    def standard_log_density(self, y: Numeric, shape: Numeric) -> Array:
        """Return ln f = -y - exp(-y)."""
        return -y - np.exp(-y)

    @allow_nonfinite
    def standard_hazard(self, y: Numeric, shape: Numeric) -> Array:
        """Return -ln F = exp(-y)."""
        return np.exp(-y)

    def standard_survival(self, y: Numeric, shape: Numeric) -> Array:
        """Return S = 1 - exp(-exp(-y))."""
        return -np.expm1(-self.standard_hazard(y, shape))

    def density_slope(self, y: Array) -> Array:
        """Return d ln f / dy = exp(-y) - 1."""
        return np.expm1(-y)

    def moments(self, shape: Numeric) -> Summary:
        """Return Euler's constant as the mean, deviation pi / sqrt(6) and skew 1.1395."""
        return Summary(np.euler_gamma, np.pi / np.sqrt(6), 12 * np.sqrt(6) * zeta(3) / np.pi**3)

    def lmoments(self, shape: Numeric) -> Summary:
        """Return Euler's constant as l1, l2 = ln 2 and t3 = ln(9/8) / ln 2."""
        return Summary(np.euler_gamma, np.log(2), np.log(9 / 8) / np.log(2))

    @allow_nonfinite
    def maximise_likelihood(self, samples: Samples) -> Parameters:
        """Solve scale = mean - weighted mean, with weights exp(-x / scale), by Newton's method."""
        least = samples.values.min(axis=1)
        mean, deviation, _ = samples.moments()
        x = (samples.values - least[:, None]) / deviation[:, None]
        centre = (mean - least) / deviation

        def newton_step(point: Array) -> Array:
            scale = point[0]
            weights = np.exp(-x / scale[:, None])
            total = samples.mean(weights)
            weighted = weights * x
            first = samples.mean(weighted) / total
            variance = samples.mean(weighted * x) / total - first**2
            return np.clip((centre - first - scale) / (1 + variance / scale**2), -scale / 2, scale)[None]

        # Newton's method squares the error, so a last step of 1e-7 leaves none.
        scale = iterate(newton_step, np.full((1, len(x)), 1 / self.moments(0).spread), 1e-7)[0]
        location = -scale * np.log(samples.mean(np.exp(-x / scale[:, None])))
        return Parameters(least + deviation * location, deviation * scale, np.zeros_like(scale))
