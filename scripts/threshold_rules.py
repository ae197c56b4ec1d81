"""The candidates for `--threshold auto` that pof does not ship, kept so that the comparison can be run again."""

import numpy as np

from pof.diagnostics.threshold_choice import AUTO_RATES, by_discrepancy, ladder, pareto_p_value
from pof.distributions import FAMILIES
from pof.models.counts import TEST_LEVEL, dispersion_test
from pof.models.magnitudes import Magnitudes
from pof.numerics.arrays import random_stream
from pof.peaks.pool import PeakPool


def lang(pool: PeakPool, seed: int) -> float:
    """The highest threshold with 2 to 3 peaks a year, Poisson counts and a straight mean excess; else the nearest."""
    candidates = ladder(pool, AUTO_RATES)

    def passes(threshold: float) -> bool:
        peaks = pool.peaks(threshold)
        _, scale, shape = Magnitudes.fit(FAMILIES["gp"], "lmom", pool.excesses(threshold), "peaks").parameters
        assert peaks.pot is not None
        higher = [(x - threshold, pool.excesses(x)) for x in candidates if x > threshold]
        straight = all(
            abs(z.mean() - (scale - shape * rise) / (1 + shape)) < 1.96 * z.std() / len(z) ** 0.5 for rise, z in higher
        )
        return straight and bool(dispersion_test(peaks.yearly_counts(peaks.pot.year))[1] > TEST_LEVEL)

    def distance(threshold: float) -> tuple[float, float]:
        rate = len(pool.rows_above(threshold)) / pool.base.n_years
        return round(max(1.95 - rate, rate - 3, 0), 2), -threshold

    return min(list(filter(passes, candidates)) or candidates, key=distance)


def ordered_tests(pool: PeakPool, seed: int) -> float:
    """The lowest threshold after those that Anderson-Darling rejects, by the ForwardStop rule."""
    candidates, rng = ladder(pool, AUTO_RATES), random_stream(seed, "threshold")
    p = np.array([pareto_p_value(pool.excesses(x), rng) for x in candidates])
    stop = np.cumsum(-np.log1p(-np.minimum(p, 0.999))) / np.arange(1, len(p) + 1)
    return candidates[min(np.flatnonzero(stop <= TEST_LEVEL).max(initial=-1) + 1, len(p) - 1)]


def discrepancy(pool: PeakPool, seed: int) -> float:
    """The least expected quantile discrepancy, with no test."""
    candidates = ladder(pool, AUTO_RATES)
    return candidates[by_discrepancy(pool, candidates, seed)[0][0]]
