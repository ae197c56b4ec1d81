"""The generalised extreme value distribution: y = (1 - (-ln F)^k) / k."""

import numpy as np
from scipy.special import gamma, gammaln

from pof.distributions.base import SummaryKind, sinh_grid
from pof.distributions.generalised import GeneralisedFamily
from pof.distributions.gumbel import Gumbel
from pof.numerics.arrays import Array, Numeric, allow_nonfinite
from pof.numerics.samples import Summary
from pof.numerics.special import expm1_ratio


def _decay(n: int, shape: Numeric) -> Array:
    """Return (1 - n^-k) / k."""
    return np.log(n) * expm1_ratio(-shape * np.log(n))


def _l_skewness(shape: Numeric) -> Array:
    return 2 * _decay(3, shape) / _decay(2, shape) - 3


class GeneralisedExtremeValue(GeneralisedFamily):
    """The GEV distribution: Hosking's generalised family on the Gumbel."""

    name = "gev"
    title = "GEV"
    base = Gumbel()
    shape_range = {"moments": (-0.33333, 8.0), "lmoments": (-0.99999, 12.0)}
    likely_shapes = (-3.0, 1.0)
    shape_grid = sinh_grid(-5, 7, fine=0.4)

    def standard_log_intensity(self, y: Numeric, shape: Numeric) -> Array:
        """Return ln(f / F) = (k - 1) r, where r is the reduced variate."""
        return (shape - 1) * self._reduced_variate(y, shape)

    @allow_nonfinite
    def standard_log_density(self, y: Numeric, shape: Numeric) -> Array:
        """Return (k - 1) r - exp(-r) directly, since the design flood spends most of its time here."""
        reduced = self._reduced_variate(y, shape)
        is_beyond_bound = np.isinf(reduced)
        density = np.asarray((shape - 1) * reduced)
        density -= np.exp(np.negative(reduced, out=reduced), out=reduced)
        density[is_beyond_bound] = -np.inf
        return density

    def cumulant(self, s: Array) -> Array:
        """Return K(s) = ln Gamma(1 + s), for s > -1."""
        return np.where(s > -1, gammaln(1 + s), np.nan)

    @allow_nonfinite
    def lmoments(self, shape: Numeric) -> Summary:
        """Return the L-moments, for k > -1 (Hosking and Wallis 1997).

        l1 = (1 - Gamma(1 + k)) / k, l2 = (1 - 2^-k) Gamma(1 + k) / k and t3 = 2 (1 - 3^-k) / (1 - 2^-k) - 3.
        """
        return Summary(self.mean(shape), _decay(2, shape) * gamma(1 + shape), _l_skewness(shape))

    @allow_nonfinite
    def solve_shape(self, kind: SummaryKind, statistic: Array) -> Array:
        """Solve exactly for the k that has this skew or L-skewness.

        For t3 the search starts at Hosking's approximation, k = 7.859 c + 2.9554 c^2, c = 2 / (3 + t3) - ln 2 / ln 3.
        """
        if kind != "lmoments":
            return super().solve_shape(kind, statistic)
        c = 2 / (3 + statistic) - np.log(2) / np.log(3)
        return self.refined_shape(statistic, 7.859 * c + 2.9554 * c * c, _l_skewness)
