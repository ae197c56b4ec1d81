"""Whether an annual series changes so clearly, and by so much, that one distribution cannot describe all of it."""

from typing import NamedTuple

import numpy as np

from pof.codes import Code
from pof.diagnostics.record_tests import pettitt_scores
from pof.notes import warn
from pof.numerics.arrays import Array
from pof.numerics.samples import correlation
from pof.wording import year_ranges

# These limits were chosen on three networks. `make flags` scores them on the others: see docs/flags.md.
# A change is clear if its rank statistic is this many standard deviations from zero.
_CLEAR = 3.5
# It is large if one median is this many times the other,
_LARGE_RATIO = 1.5
# or if they are this many interquartile ranges apart, which does not depend on the datum of a water level.
_LARGE_SHIFT = 2.0
_FEWEST_YEARS = 5


class Change(NamedTuple):
    """A step or a trend, with the rows of the earlier and the later period that show its size."""

    code: Code
    earlier: slice
    later: slice


def _is_large(earlier: Array, later: Array) -> bool:
    medians = np.median(earlier), np.median(later)
    shift = abs(medians[1] - medians[0])
    lower_quartile, upper_quartile = np.percentile(np.append(earlier - medians[0], later - medians[1]), [25, 75])
    least_large = min((_LARGE_RATIO - 1) * np.abs(medians).min(), _LARGE_SHIFT * (upper_quartile - lower_quartile))
    return bool(shift > least_large)


def large_change(value: Array) -> Change | None:
    """Return the step or the trend of a series, whichever follows its ranks more closely, if it is clear and large.

    The statistic of each is its correlation with the ranks, times sqrt(n - 1). For a step, that is the standardised
    Mann-Whitney statistic of the best split. Unlike Pettitt's, it does not favour the middle of the record.
    """
    n = len(value)
    scores = pettitt_scores(value).astype(float)
    if n < 2 * _FEWEST_YEARS or not scores.any():
        return None
    splits = np.arange(_FEWEST_YEARS, n - _FEWEST_YEARS + 1)
    # The scores add up to zero.
    deviation = np.sqrt(scores @ scores / n)
    step_statistics = np.abs(scores.cumsum()[splits - 1]) / (deviation * np.sqrt(splits * (n - splits) / (n - 1)))
    trend_statistic = abs(correlation(np.arange(n, dtype=float), scores)) * np.sqrt(n - 1)
    if max(step_statistics.max(), trend_statistic) < _CLEAR:
        return None
    if step_statistics.max() >= trend_statistic:
        split = splits[step_statistics.argmax()]
        change = Change(Code.LARGE_STEP, slice(split), slice(split, n))
    else:
        change = Change(Code.STRONG_TREND, slice(n // 3), slice(n - n // 3, n))
    return change if _is_large(value[change.earlier], value[change.later]) else None


def check_large_change(year: Array, value: Array, follows_trend: bool) -> None:
    """Warn of a large step, or of a strong trend unless the model follows one."""
    change = large_change(value)
    if change is None or change.code is Code.STRONG_TREND and follows_trend:
        return
    if change.code is Code.LARGE_STEP:
        finding = "The annual series has a large step change"
        remedy = "Look for a dam, a new rating curve or a moved gauge. If there is one, give --start to fit the later "
        remedy += "years alone"
    else:
        finding = "The annual series has a strong trend"
        remedy = "Look for its cause. If it will persist, give --trend location, or fit the later years with --start"
    code = change.code
    warn(
        code,
        finding + ": its median is {before} in {earlier} and {after} in {later}. "
        "A fit to the whole record may not represent present conditions",
        remedy,
        before=float(np.median(value[change.earlier])),
        after=float(np.median(value[change.later])),
        earlier=_period(year[change.earlier]),
        later=_period(year[change.later]),
    )


def _period(years: Array) -> str:
    return year_ranges(range(years[0], years[-1] + 1))
