"""The error of the station skew, and the weight of a regional skew against it."""

import numpy as np

from pof.models.b17c.covariance import SMALL_SKEW, Perception, censoring_slope, moment_covariance
from pof.numerics.arrays import Array

# PeakFQ gives Bulletin 17B's formula no more years than this, when it adjusts for censoring.
_LONGEST_RECORD = 150


def _bulletin_17b_mse(years: float, skew: Array) -> Array:
    size = np.abs(skew)
    a = np.where(size <= 0.9, -0.33 + 0.08 * size, -0.52 + 0.30 * size)
    b = np.where(size <= 1.5, 0.94 - 0.26 * size, 0.55)
    return 10 ** (a - b * np.log10(years / 10))


def _skew_variance(points: Array, perception: Perception) -> Array:
    skew = points[:, 2]
    small = np.abs(skew) <= SMALL_SKEW
    above = points.copy()
    below = points[small]
    above[small, 2] = SMALL_SKEW
    below[:, 2] = -SMALL_SKEW
    both = moment_covariance(np.vstack([above, below]), perception)[:, 2, 2]
    variance = both[: len(points)]
    # This share is negative, as it is in PeakFQ, whose published results depend on it.
    variance[small] += (skew[small] - SMALL_SKEW) / (2 * SMALL_SKEW) * (both[len(points) :] - variance[small])
    return variance


def station_skew_mse(points: Array, perception: Perception, censored_by_test: bool) -> Array:
    """Return the mean square error of the station skew at each point, as PeakFQ 7.5.1 does.

    Bulletin 17B gives 10^(a - b log10(n / 10)), with a and b set by |skew|. Unless the Multiple Grubbs-Beck test
    censored some years, that is multiplied by the skew's variance under this censoring over its variance under none.
    """
    years = perception.years.sum()
    if censored_by_test:
        return _bulletin_17b_mse(years, points[:, 2])
    years = min(years, _LONGEST_RECORD)
    ratio = _skew_variance(points, perception) / _skew_variance(points, Perception.complete(years))
    return _bulletin_17b_mse(years, points[:, 2]) * ratio


def hwn_factor(point: Array, perception: Perception) -> float:
    """Return PeakFQ's HWN weight: the share of the record's information on skew that censoring leaves.

    It is det(I - F) over the determinant of its upper-left 2 x 2 block, where F is the censoring slope in (mean,
    variance, skew). It is 1 for |skew| < 0.04.
    """
    _, variance, skew = point
    if abs(skew) < 0.04:
        return 1.0
    slope = censoring_slope(point[None], perception)[0]
    slope[2] = slope[2] / variance**1.5 - 3 / np.sqrt(variance) * slope[0] - 1.5 * skew / variance * slope[1]
    kept = np.eye(3) - slope
    return float(np.linalg.det(kept) / np.linalg.det(kept[:2, :2]))
