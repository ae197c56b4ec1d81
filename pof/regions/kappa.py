"""The four-parameter kappa distribution, x = (1 - ((1 - F^h) / h)^k) / k, from which regions are simulated.

Its L-moments are those of Hosking and Wallis (1997, A.10). At h = -1 it is the generalised logistic, at 0 the GEV.
"""

import numpy as np
from scipy.special import gammaln

from pof.numerics.arrays import Array, Numeric, allow_nonfinite
from pof.numerics.roots import find_roots, invert

# Both shapes divide in the formulas, and this is nearer to zero than any sample can tell.
_NEAR_ZERO = 1e-5
_LARGEST_H = 3.0
_LARGEST_K = 20.0


def _off_zero(x: Numeric) -> Array:
    return np.where(np.abs(x) < _NEAR_ZERO, _NEAR_ZERO, x)


@allow_nonfinite
def _lmoments(k: Numeric, h: Numeric) -> tuple[Array, Array, Array, Array]:
    k = _off_zero(k)
    h = _off_zero(h)

    def g(r: int) -> Array:
        log_ratio = np.where(h > 0, gammaln(r / h) - gammaln(1 + k + r / h), gammaln(-k - r / h) - gammaln(1 - r / h))
        return r * np.exp(gammaln(1 + k) - (1 + k) * np.log(np.abs(h)) + log_ratio)

    g1, g2, g3, g4 = map(g, (1, 2, 3, 4))
    gap = g1 - g2
    return (1 - g1) / k, gap / k, (-g1 + 3 * g2 - 2 * g3) / gap, (g1 - 6 * g2 + 10 * g3 - 5 * g4) / gap


def fit_kappa(t: float, t3: float, t4: float) -> tuple[float, float, float, float]:
    """Return the location, scale, k and h of the kappa with a mean of 1 and these L-moment ratios.

    Above the generalised logistic's L-kurtosis, (1 + 5 t3^2) / 6, there is no such kappa, and h is -1.
    """

    def k_at(h: float) -> Array:
        return invert(lambda k: _lmoments(k, h)[2], t3, -0.999, min(_LARGEST_K, -0.999 / h) if h < 0 else _LARGEST_K)

    def residual(trials: Array, rows: Array) -> Array:
        return np.nan_to_num(np.array([_lmoments(k_at(h), h)[3] - t4 for h in trials]), nan=-1.0)

    h = -1.0
    if t4 < (1 + 5 * t3**2) / 6:
        h = float(np.nan_to_num(find_roots(residual, np.array([-1.0]), np.array([_LARGEST_H]), 1e-9)[0], nan=1.0))
    k = float(k_at(h))
    l1, l2, _, _ = _lmoments(k, h)
    return float(1 - t / l2 * l1), float(t / l2), k, h


def kappa_value(probability: Array, location: float, scale: float, k: float, h: float) -> Array:
    """Return the quantile location + scale (1 - ((1 - F^h) / h)^k) / k."""
    reduced = np.log(-np.expm1(_off_zero(h) * np.log(probability)) / _off_zero(h))
    return location - scale * np.expm1(_off_zero(k) * reduced) / _off_zero(k)
