"""The generalised extreme-value distribution: y = (1 - (-ln F)^k) / k."""

import numpy as np
from scipy.special import gamma, gammaln

from pof.distributions.base import sinh_grid
from pof.distributions.bent import BentFamily
from pof.distributions.gumbel import Gumbel
from pof.numerics.arrays import Array, Numeric, allow_nonfinite
from pof.numerics.samples import Summary
from pof.numerics.special import expm1_ratio


class GeneralisedExtremeValue(BentFamily):
    name = "gev"
    base = Gumbel()
    shape_range = {"moments": (-0.33333, 8.0), "lmoments": (-0.99999, 12.0)}
    likely_shapes = (-3.0, 1.0)
    shape_grid = sinh_grid(-5, 7, fine=0.4)

    def standard_log_intensity(self, y: Numeric, shape: Numeric) -> Array:
        return (shape - 1) * self._straighten(y, shape)

    def cumulant(self, s: Array) -> Array:
        return np.where(s > -1, gammaln(1 + s), np.nan)

    @allow_nonfinite
    def lmoments(self, shape: Numeric) -> Summary:
        halves, thirds = (np.log(n) * expm1_ratio(-shape * np.log(n)) for n in (2, 3))
        return Summary(self.mean(shape), halves * gamma(1 + shape), 2 * thirds / halves - 3)
