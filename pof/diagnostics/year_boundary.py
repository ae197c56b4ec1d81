"""Whether the boundary between years cuts through the floods or the droughts."""

import numpy as np
from scipy.special import bdtrc

from pof.codes import Code
from pof.notes import warn
from pof.numerics.arrays import Array
from pof.peaks.series import FEWEST_VALUES, Peaks
from pof.records.quantity import quantity_of
from pof.records.years import DAY, MEAN_YEAR, MONTH_NAMES, day_in_year, seconds, year_begins
from pof.wording import listed

# Two extremes are one event if their windows are at most so many days apart. A drought lasts longer than a flood.
_FLOOD_DAYS = 7
_DROUGHT_DAYS = 30
# The extremes gather at the boundary if this share of them lies within a month of it, and that is unlikely by chance.
_GATHERED_SHARE = 1 / 3
_UNLIKELY = 0.01
# Windows longer than this overlap at any boundary.
_LONGEST_DURATION = MEAN_YEAR / 2


def _months_from_starts(time: Array) -> Array:
    """Return, for each of the twelve months, how many months each time lies before or after its first day."""
    ahead = (day_in_year(time) + 0.5) / 31 - np.arange(12)[:, None]
    return np.abs((ahead + 6) % 12 - 6)


def _quietest_start(distances: Array) -> int:
    """Return the month whose first day has the fewest extremes near it. Their weight falls with a month's distance."""
    return int(np.exp(-distances).sum(axis=1).argmin()) + 1


def _events_counted_twice(year: Array, time: Array, size: Array, reach: float, year_start: int) -> Array:
    """Return the first of each two years whose extremes are one event, and are both more severe than the median."""
    severe = size > np.median(size)
    apart = np.diff(seconds(time))
    # The earlier extreme may lie further back if the later one is only the event's tail, on the year's first day.
    is_tail = seconds(time[1:]) - seconds(year_begins(year[1:], year_start)) < DAY
    close = (apart <= reach) | (is_tail & (apart <= 3 * reach))
    return year[:-1][(np.diff(year) == 1) & close & severe[:-1] & severe[1:]]


def check_year_boundary(peaks: Peaks) -> None:
    """Warn if one event counts in two years, or if the extremes gather at the boundary, and name a better month."""
    site = peaks.site
    dated = peaks.annual.systematic & ~np.isnat(peaks.annual.time)
    if quantity_of(site).has_zero and not peaks.minima:
        dated &= peaks.annual.value != 0
    count = np.count_nonzero(dated)
    if count < FEWEST_VALUES or site.duration_seconds > _LONGEST_DURATION or site.months:
        return
    annual = peaks.annual.rows(dated)
    # Where most values share one date, such as 1 January, it only stands for the year.
    if 2 * np.bincount(day_in_year(annual.time)).max() > count:
        return
    distances = _months_from_starts(annual.time)
    better_start = _quietest_start(distances)
    if better_start == site.year_start:
        return

    event = "drought" if peaks.minima else "flood"
    if not quantity_of(site).is_flow:
        event = "event"
    size = -annual.value if peaks.minima else annual.value
    reach = site.duration_seconds + DAY * (_DROUGHT_DAYS if peaks.minima else _FLOOD_DAYS)
    twice = _events_counted_twice(annual.year, annual.time, size, reach, site.year_start)
    near = int((distances[site.year_start - 1] <= 1).sum())
    # Dates that are spread evenly would put a sixth of the extremes within a month of the boundary.
    gathered = near >= _GATHERED_SHARE * count and bdtrc(near - 1, count, 1 / 6) < _UNLIKELY
    if len(twice):
        finding = "One {event} gives the annual {extreme} of two years ({years}), because it spans their boundary"
    elif gathered:
        finding = "Of the {count} dated annual {extremes}, {near} occur within a month of the boundary between years"
    else:
        return
    warn(
        Code.YEAR_BOUNDARY,
        finding + ". Years that start in {month} suit this record better",
        "Analyse the continuous record with --year-start {start}",
        event=event,
        extreme="minimum" if peaks.minima else "maximum",
        extremes="minima" if peaks.minima else "maxima",
        years=listed(f"{year}/{year + 1}" for year in twice),
        count=count,
        near=near,
        month=MONTH_NAMES[better_start - 1],
        start=better_start,
    )
