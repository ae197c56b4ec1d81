"""The share of each year, and of each of its months, that was observed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pof.codes import Code
from pof.notes import warn
from pof.numerics.arrays import Array, allow_nonfinite
from pof.records.years import DAY, ONE_DAY, ONE_SECOND, calendar_month, day_in_year, seconds, year_begins, year_of

# A gauge is seasonal if it has so many years, and so many days of the year are observed in at most this share of them.
_FEWEST_YEARS = 5
_SHORTEST_CLOSURE = 28
_RARELY_OPEN = 0.2
_DATES = 12 * 31


@dataclass(frozen=True)
class Coverage:
    """The observed share of each year with data, and of its months. A month that is always shut is NaN."""

    year: Array
    share: Array
    by_month: Array


def _observed_days(observed: tuple[Array, Array], year_start: int) -> tuple[Array, Array]:
    """Return every day of the years that the spans touch, and the share of each day that was observed."""
    start, end = observed
    first_year = year_of(start[0], year_start)
    last_year = year_of(end[-1] - ONE_SECOND, year_start)
    opening, closing = year_begins(np.array([first_year, last_year + 1]), year_start)
    midnights = np.arange(opening, closing + ONE_DAY, ONE_DAY)
    total = np.cumsum(seconds(end) - seconds(start))
    knots = np.column_stack([seconds(start), seconds(end)]).ravel()
    elapsed = np.column_stack([np.append(0, total[:-1]), total]).ravel()
    return midnights[:-1], np.diff(np.interp(seconds(midnights), knots, elapsed)) / DAY


def _season(days: Array, seen: Array, year_start: int) -> Array | None:
    year = year_of(days, year_start)
    year -= year[0]
    in_year_with_data = np.bincount(year, seen)[year] > 0
    if len(np.unique(year[in_year_with_data])) < _FEWEST_YEARS:
        return None
    date = day_in_year(days)
    chances = np.bincount(date, in_year_with_data, minlength=_DATES)
    times_seen = np.bincount(date, seen > 0, minlength=_DATES)
    shut = (times_seen <= _RARELY_OPEN * chances) & (chances > 0)
    return ~shut if _SHORTEST_CLOSURE <= shut.sum() <= 366 - _SHORTEST_CLOSURE else None


def operating_season(observed: tuple[Array, Array], year_start: int) -> Array | None:
    """Tell for each `day_in_year` whether a seasonal gauge operates. Return None for a gauge that runs all year."""
    return _season(*_observed_days(observed, year_start), year_start)


@allow_nonfinite
def yearly_coverage(
    observed: tuple[Array, Array], year_start: int, may_be_seasonal: bool = True, months: Sequence[int] = ()
) -> Coverage:
    """Measure each year's coverage from the starts and ends of the observed spans.

    A gauge that is shut for the same season nearly every year is measured against its operating season, with a warning,
    unless `may_be_seasonal` is false. If `months` are given, only those count.
    """
    days, seen = _observed_days(observed, year_start)
    is_open = np.isin(calendar_month(days), months or range(1, 13))
    season = _season(days, seen, year_start) if may_be_seasonal and not months else None
    if season is not None:
        is_open = season[day_in_year(days)]
        message = (
            "The gauge does not operate for the same {days} days of nearly every year. Coverage is measured against "
            "its operating season, and the results describe that season alone"
        )
        warn(Code.SEASONAL_GAUGE, message, days=int((~season).sum()))
    first_year = year_of(days[0], year_start)
    year = year_of(days, year_start) - first_year
    month = year * 12 + calendar_month(days) - 1
    days_seen = np.bincount(month, seen * is_open).reshape(-1, 12)
    days_open = np.bincount(month, is_open).reshape(-1, 12)
    has_data = np.bincount(year, seen) > 0
    share = days_seen.sum(axis=1) / days_open.sum(axis=1)
    by_month = days_seen / days_open
    return Coverage(np.flatnonzero(has_data) + first_year, share[has_data].round(12), by_month[has_data].round(4))
