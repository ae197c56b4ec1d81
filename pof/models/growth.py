"""A flood frequency curve as the median annual flood (QMED) times a growth curve, with the errors of both."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from pof.distributions.base import Family, Parameters
from pof.numerics.arrays import Array, Numeric, allow_nonfinite
from pof.numerics.samples import Summary
from pof.numerics.sampling import quasi_uniform


def _shape(family: Family, lskew: Array) -> Array:
    """Return the shape k. For the GEV it is Hosking's (1985) approximation, with which UKFE's growth factors agree."""
    if family.name != "gev":
        return family.solve_shape("lmoments", lskew)
    c = 2 / (3 + lskew) - np.log(2) / np.log(3)
    return 7.859 * c + 2.9554 * c**2


@allow_nonfinite
def growth_parameters(family: Family, qmed: Numeric, lcv: Numeric, lskew: Numeric) -> Parameters:
    """Return the parameters of the member of a family that has this median, L-CV and L-skewness."""
    shape = _shape(family, np.asarray(lskew, dtype=float))
    with_unit_mean = family.stretch(family.summary("lmoments", shape), Summary(1.0, lcv, lskew), shape)
    factor = qmed / family.value(0.0, with_unit_mean)
    return Parameters(with_unit_mean.location * factor, with_unit_mean.scale * factor, with_unit_mean.shape)


class GrowthEstimate(NamedTuple):
    """A site's QMED and the L-moment ratios of its growth curve, with their standard errors."""

    qmed: float
    lcv: float
    lskew: float
    log_qmed_sd: float
    lcv_sd: float
    lskew_sd: float
    ratio_correlation: float

    def parameters(self, family: Family) -> Parameters:
        """Return the parameters of the frequency curve."""
        return growth_parameters(family, self.qmed, self.lcv, self.lskew)

    def parameter_draws(self, family: Family, draws: int, seed: int) -> Parameters:
        """Draw ln QMED from a normal distribution, and ln L-CV and L-skewness from an independent bivariate one."""
        of_qmed, of_lcv, independent = ndtri(quasi_uniform(3, draws, seed))
        of_lskew = self.ratio_correlation * of_lcv + np.sqrt(1 - self.ratio_correlation**2) * independent
        qmed = self.qmed * np.exp(self.log_qmed_sd * of_qmed)
        # Beyond these limits the median of the distribution may not be positive.
        lcv = np.minimum(self.lcv * np.exp(self.lcv_sd / self.lcv * of_lcv), max(self.lcv, 0.9))
        lskew = np.clip(self.lskew + self.lskew_sd * of_lskew, -0.9, 0.9)
        return growth_parameters(family, qmed, lcv, lskew)
