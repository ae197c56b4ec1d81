"""The simple threshold rules."""

from collections.abc import Callable

import numpy as np

from pof.errors import DataError
from pof.numerics.arrays import Array
from pof.numerics.positions import PLOTTING_POSITIONS
from pof.peaks.pool import PeakPool, just_under
from pof.peaks.series import FEWEST_VALUES
from pof.records.record import PeakList
from pof.wording import counted, rounded


def _by_rate(pool: PeakPool, rate: float) -> float:
    count = int(rate * pool.base.n_years + 0.5)
    threshold = pool.lowest_threshold if count == len(pool.descending) else pool.threshold_keeping(count)
    if threshold is None:
        needs = f"rate:{rate:g} needs {count} independent peaks in {pool.base.n_years:.4g} years"
        remedy = "Use a lower rate, or a looser --independence rule"
        raise DataError(f"{needs}, and the record has fewer ({len(pool.descending)} at most)", remedy)
    return threshold


def _whole_record(pool: PeakPool) -> Array:
    if isinstance(pool.gauge, PeakList):
        raise DataError("This threshold rule needs the whole record, and the file lists only peaks", "Give a number")
    return pool.gauge.value[pool.kept(np.arange(len(pool.gauge.value)))]


def _annual_maxima(pool: PeakPool) -> Array:
    if not len(pool.base.annual.maxima):
        raise DataError("This threshold rule needs annual maxima, and no year is complete", "See --min-coverage")
    return np.sort(pool.base.annual.maxima)


def _by_return_period(pool: PeakPool, period: float) -> float:
    maxima = _annual_maxima(pool)
    return float(np.interp(1 / period, PLOTTING_POSITIONS["weibull"].exceedance(len(maxima)), maxima[::-1]))


THRESHOLD_RULES: dict[str, Callable[[PeakPool, float], float]] = {
    "value": lambda pool, value: value,
    "rate": _by_rate,
    "min-am": lambda pool, _: just_under(_annual_maxima(pool)[0]),
    "sd": lambda pool, k: float(_whole_record(pool).mean() + k * _whole_record(pool).std(ddof=1)),
    "percentile": lambda pool, q: float(np.percentile(_whole_record(pool), q)),
    "return-period": _by_return_period,
}


def check_threshold(pool: PeakPool, threshold: float) -> None:
    """Raise DataError if a threshold leaves too few peaks, or lies under that of a file of peaks."""
    gauge = pool.gauge
    count = len(pool.rows_above(threshold))
    if isinstance(gauge, PeakList) and gauge.threshold is not None and threshold < gauge.threshold:
        raise DataError(f"The file lists only peaks above {gauge.threshold:g}", "Use that threshold or a higher one")
    if count >= FEWEST_VALUES:
        return
    cause = f"leaves only {counted(count, 'peak')}, and a fit needs at least {FEWEST_VALUES}"
    if not count:
        cause = f"is not below the record's maximum, {gauge.value.max():.10g}"
    raise DataError(f"The threshold {rounded(threshold, 8)} {cause}", _threshold_remedy(pool))


def _threshold_remedy(pool: PeakPool) -> str:
    """Suggest a threshold that leaves two peaks a year or, failing that, enough for a fit."""
    wanted = max(round(2 * pool.base.n_years), 2 * FEWEST_VALUES)
    for count in (wanted, wanted // 2, 2 * FEWEST_VALUES, FEWEST_VALUES):
        threshold = pool.threshold_keeping(count)
        if threshold is not None and len(pool.rows_above(threshold)) >= FEWEST_VALUES:
            return f"--threshold {threshold:.10g} would leave {len(pool.rows_above(threshold))}"
    return "The record has too few independent peaks for any threshold. Try another --independence rule"
