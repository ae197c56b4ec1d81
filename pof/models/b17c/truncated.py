"""Moments of Pearson III within an interval."""

from math import comb

import numpy as np
from scipy.special import expit

from pof.distributions import FAMILIES
from pof.numerics.arrays import Array, Numeric, allow_nonfinite

PEARSON = FAMILIES["p3"]
_NEGLIGIBLE = 1e-250


@allow_nonfinite
def interval_moments(
    low: Numeric, high: Numeric, mean: Numeric, variance: Numeric, skew: Numeric, order: int
) -> tuple[Array, Array]:
    """Return an interval's probability p, and E[X^k | interval] for k = 1 to `order` along the last axis.

    For the standard variable z, e_(k+1) = k (e_(k-1) + skew e_k / 2) - [z^k (1 + skew z / 2) f(z)] / p, with the
    bracket taken between the ends. This does not cancel at small skew, as the gamma's formula does.
    """
    deviation = np.sqrt(variance)
    ends = np.array(np.broadcast_arrays((low - mean) / deviation, (high - mean) / deviation, skew)[:2])
    odds = PEARSON.standard_log_odds(ends, skew)
    probability = np.where(odds[0] > 0, expit(-odds[0]) - expit(-odds[1]), expit(odds[1]) - expit(odds[0]))
    edge = (1 + skew * ends / 2) * np.exp(PEARSON.standard_log_density(ends, skew)) / probability
    inside = np.isfinite(edge) & np.isfinite(ends)
    edge = np.where(inside, edge, 0.0)
    finite_ends = np.where(inside, ends, 0.0)
    standard = [np.ones_like(probability)]
    for k in range(order):
        terms = finite_ends**k * edge
        standard.append(k * (standard[k - 1] + skew * standard[k] / 2) - (terms[1] - terms[0]))
    # An interval that cannot occur counts as a point at its end nearer the mean.
    point = np.nan_to_num(np.where(np.abs(ends[0]) < np.abs(ends[1]), ends[0], ends[1]), posinf=0, neginf=0)
    scaled = [np.where(probability > _NEGLIGIBLE, e, point**k) * deviation**k for k, e in enumerate(standard)]
    raw = [sum(comb(k, j) * scaled[j] * mean ** (k - j) for j in range(k + 1)) for k in range(1, order + 1)]
    return probability, np.stack(raw, axis=-1)
