"""The Expected Moments Algorithm of Bulletin 17C, as PeakFQ 7.5.1 computes it. A point is (mean, variance, skew)."""

from collections.abc import Callable

import numpy as np

from pof.errors import DataError
from pof.models.b17c.truncated import interval_moments
from pof.numerics.arrays import Array, allow_nonfinite

# PeakFQ's floor on the skew.
LEAST_SKEW = -1.41
_TOLERANCE = 1e-10
_PLAIN_STEPS = 8
_NEWTON_STEPS = 200
_MAX_STEPS = 10_000
_LONGEST_STEP = 0.2
_DIFFERENCE = 1e-6


@allow_nonfinite
def _fixed_point(update: Callable[[Array], Array], point: Array) -> Array:
    """Find the fixed point of `update`, by Newton's steps where it contracts, as plain ones can take thousands."""
    offsets = np.vstack([np.zeros(3), _DIFFERENCE * np.eye(3)])
    for step in range(_MAX_STEPS):
        newton = _PLAIN_STEPS <= step < _NEWTON_STEPS
        images = update(point + offsets[: 4 if newton else 1])
        change = images[0] - point
        if not np.isfinite(images).all():
            break
        if np.abs(change).max() < _TOLERANCE:
            return images[0]
        if newton:
            slope = (images[1:] - images[0]).T / _DIFFERENCE
            if np.abs(np.linalg.eigvals(slope)).max() < 1:
                extra = np.linalg.solve(np.eye(3) - slope, change) - change
                size = np.abs(extra / [np.sqrt(point[1]), point[1], 1]).max()
                change = change + extra * min(1, _LONGEST_STEP / size)
        point = point + change
    raise DataError(
        "the expected moments algorithm (EMA) did not converge", "Check the perception thresholds and the intervals"
    )


def expected_moments(
    lower: Array, upper: Array, regional_skew: float = 0.0, weight: float = 0.0, floored: bool = False
) -> Array:
    """Return the (mean, variance, skew) of Pearson III for years whose values lie in [lower, upper].

    Each step takes the sample moments, with the powers of a censored year replaced by their expectations under the
    previous step's fit. Only the exact years, of which there must be three or more, have bias corrections.
    `weight` is the number of years that the regional skew is worth; if infinite, it fixes the skew. `floored` holds the
    skew at its floor even with nothing censored, as PeakFQ does.
    """
    exact = lower[lower == upper]
    n = len(lower)
    m = len(exact)
    # Centring keeps the search the same in any unit.
    origin = exact.mean()
    intervals, repeats = np.unique(np.column_stack([lower, upper])[lower != upper] - origin, axis=0, return_counts=True)
    powers = np.array([((exact - origin) ** k).sum() for k in (1, 2, 3)])

    def central(sums: Array, count: int, mean: Array) -> tuple[Array, Array]:
        first, second, third = sums.T
        return second - 2 * mean * first + count * mean**2, third - 3 * mean * (second - mean * first) - count * mean**3

    def update(points: Array) -> Array:
        mean, variance, skew = points.T[:, :, None]
        expected = repeats @ interval_moments(intervals[:, 0], intervals[:, 1], mean, variance, skew, 3)[1]
        mean = (powers[0] + expected[:, 0]) / n
        of_exact = central(powers, m, mean)
        of_censored = central(expected, n - m, mean)
        variance = (of_exact[0] * m / (m - 1) + of_censored[0]) / n
        skew = (of_exact[1] * m * m / ((m - 1) * (m - 2)) + of_censored[1]) / variance**1.5 / n
        share = 1.0 if np.isinf(weight) else weight / (n + weight)
        skew = skew + share * (regional_skew - skew)
        # With nothing censored there is no iteration to protect, and the fit is the plain one by moments.
        return np.column_stack([mean, variance, np.maximum(skew, LEAST_SKEW) if n > m or floored else skew])

    return _fixed_point(update, np.array([0.0, exact.var(), 0.0])) + [origin, 0, 0]
