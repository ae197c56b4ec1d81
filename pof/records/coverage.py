"""The share of each year, and of each of its months, that was observed."""

from dataclasses import dataclass

import numpy as np

from pof.codes import Code
from pof.notes import warn
from pof.numerics.arrays import Array, allow_nonfinite
from pof.records.years import DAY, calendar_month, seconds, year_begins, year_of

# A gauge is seasonal if, over this many years, it was shut on this many days of the year in all but this share.
_FEWEST_YEARS, _SHORTEST_CLOSURE, _RARELY_OPEN = 5, 28, 0.2


@dataclass(frozen=True)
class Coverage:
    """The observed share of each year with data, and of its months. A month that is always shut is NaN."""

    year: Array
    share: Array
    by_month: Array


def _open_days(days: Array, seen: Array, year: Array) -> Array:
    with_data = np.bincount(year, seen)[year] > 0
    if len(np.unique(year[with_data])) < _FEWEST_YEARS:
        return np.ones(len(days), dtype=bool)
    date = (calendar_month(days) - 1) * 31 + (days.astype("datetime64[D]") - days.astype("datetime64[M]")).astype(int)
    chances = np.bincount(date, with_data, minlength=372)
    shut = (np.bincount(date, seen > 0, minlength=372) <= _RARELY_OPEN * chances) & (chances > 0)
    if shut.sum() < _SHORTEST_CLOSURE or shut.sum() > 366 - _SHORTEST_CLOSURE:
        return np.ones(len(days), dtype=bool)
    said = "The gauge is shut for the same {days} days of nearly every year. Coverage is measured against its "
    said += "operating season, and the results describe floods of that season alone"
    warn(Code.SEASONAL_GAUGE, said, days=int(shut.sum()))
    return ~shut[date]


@allow_nonfinite
def yearly_coverage(observed: tuple[Array, Array], year_start: int, may_be_seasonal: bool = True) -> Coverage:
    """Measure each year's coverage from the starts and ends of the observed spans.

    A gauge that is shut for the same season nearly every year is measured against its operating season, with a warning,
    unless `may_be_seasonal` is false.
    """
    start, end = observed
    first, last = year_of(start[0], year_start), year_of(end[-1] - 1, year_start)
    opening, closing = year_begins(np.array([first, last + 1]), year_start)
    edges = np.arange(opening, closing + DAY, DAY)
    total = np.cumsum(seconds(end) - seconds(start))
    knots = np.column_stack([seconds(start), seconds(end)]).ravel()
    elapsed = np.column_stack([np.append(0, total[:-1]), total]).ravel()
    seen = np.diff(np.interp(seconds(edges), knots, elapsed)) / DAY
    days = edges[:-1]
    year = year_of(days, year_start) - first
    is_open = _open_days(days, seen, year) if may_be_seasonal else np.ones(len(days), dtype=bool)
    cell = year * 12 + calendar_month(days) - 1
    had, possible = (np.bincount(cell, weight).reshape(-1, 12) for weight in (seen * is_open, is_open))
    with_data = np.bincount(year, seen) > 0
    share = had.sum(axis=1) / possible.sum(axis=1)
    return Coverage(np.flatnonzero(with_data) + first, share[with_data].round(12), (had / possible)[with_data].round(4))
