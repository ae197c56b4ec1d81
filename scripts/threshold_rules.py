"""The candidates for `--threshold auto` that pof does not ship, kept so that the comparison can be run again."""

from collections.abc import Iterable

import numpy as np

from pof.diagnostics.threshold_choice import AUTO_RATES, by_discrepancy, ladder, pareto_p_value
from pof.distributions import FAMILIES
from pof.models.counts import TEST_LEVEL, dispersion_test
from pof.models.magnitudes import Magnitudes
from pof.numerics.arrays import random_stream
from pof.peaks.pool import PeakPool


def _has_linear_mean_excess(pool: PeakPool, threshold: float, candidates: Iterable[float]) -> bool:
    """Return whether the mean excess over every higher candidate agrees with the generalised Pareto fit."""
    _, scale, shape = Magnitudes.fit(FAMILIES["gp"], "lmom", pool.excesses(threshold), "peaks").parameters

    def agrees(higher: float) -> bool:
        excesses = pool.excesses(higher)
        expected = (scale - shape * (higher - threshold)) / (1 + shape)
        return abs(excesses.mean() - expected) < 1.96 * excesses.std() / len(excesses) ** 0.5

    return all(agrees(candidate) for candidate in candidates if candidate > threshold)


def _has_poisson_counts(pool: PeakPool, threshold: float) -> bool:
    peaks = pool.peaks(threshold)
    assert peaks.pot is not None
    p_value = dispersion_test(peaks.yearly_counts(peaks.pot.year))[1]
    return bool(p_value > TEST_LEVEL)


def lang(pool: PeakPool, seed: int) -> float:
    """Return the highest threshold with Poisson counts, a linear mean excess and nearest to 2 to 3 peaks a year."""
    candidates = ladder(pool, AUTO_RATES)

    def passes(threshold: float) -> bool:
        return _has_linear_mean_excess(pool, threshold, candidates) and _has_poisson_counts(pool, threshold)

    def rank(threshold: float) -> tuple[float, float]:
        rate = len(pool.rows_above(threshold)) / pool.base.n_years
        distance_from_range = round(max(1.95 - rate, rate - 3, 0), 2)
        return distance_from_range, -threshold

    passing = list(filter(passes, candidates))
    return min(passing or candidates, key=rank)


def ordered_tests(pool: PeakPool, seed: int) -> float:
    """Return the lowest threshold above those that the Anderson-Darling test rejects, by the ForwardStop rule."""
    candidates = ladder(pool, AUTO_RATES)
    rng = random_stream(seed, "threshold")
    p_values = np.array([pareto_p_value(pool.excesses(threshold), rng) for threshold in candidates])
    forward_stop = np.cumsum(-np.log1p(-np.minimum(p_values, 0.999))) / np.arange(1, len(candidates) + 1)
    last_rejected = np.flatnonzero(forward_stop <= TEST_LEVEL).max(initial=-1)
    return candidates[min(last_rejected + 1, len(candidates) - 1)]


def discrepancy(pool: PeakPool, seed: int) -> float:
    """Return the threshold with the least expected quantile discrepancy, without any test."""
    candidates = ladder(pool, AUTO_RATES)
    ranking = by_discrepancy(pool, candidates, seed)[0]
    return candidates[ranking[0]]
