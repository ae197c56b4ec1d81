"""The gaps of a record: short ones are interpolated, and long ones leave only a bound."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pof.numerics.arrays import Array
from pof.records.coverage import operating_season
from pof.records.quantity import quantity_of
from pof.records.record import GapEffects, Record
from pof.records.years import DAY, day_in_year, seconds

# The longest gap of a daily record that is interpolated by default. `make gaps` gives the evidence.
DEFAULT_GAP_STEPS = 2
# A sub-daily record is also interpolated across this share of the duration.
_SHARE_OF_DURATION = 0.25


class Gaps(NamedTuple):
    """The gaps of a record. Times are in seconds since 1970."""

    row_before: Array
    start: Array
    end: Array
    # The record's step before each gap.
    step: Array

    @classmethod
    def of(cls, record: Record) -> "Gaps":
        """Find the gaps between a record's unbroken stretches."""
        last_rows, steps = record.breaks
        starts, ends = record.observed
        return cls(last_rows[:-1], seconds(ends)[:-1], seconds(starts)[1:], steps[:-1])

    @property
    def length(self) -> Array:
        """The time that each gap lacks, in seconds."""
        return self.end - self.start

    def where(self, chosen: Array) -> "Gaps":
        """Return the chosen gaps."""
        return Gaps(*(column[chosen] for column in self))

    def first_steps(self, counts: Array) -> tuple[Array, Array]:
        """Return, for the first `counts` steps of each gap, the index of the gap and the time when the step begins."""
        index = np.repeat(np.arange(len(counts)), counts)
        within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        return index, self.start[index] + within * self.step[index]

    def ends_in_season(self, season: Array | None) -> tuple[Array, Array]:
        """Tell whether each gap starts, and whether it ends, on a day when the gauge usually operates."""
        if season is None:
            always = np.ones(len(self.start), dtype=bool)
            return always, always
        first_days = day_in_year(self.start.astype("datetime64[s]"))
        last_days = day_in_year((self.end - 1).astype("datetime64[s]"))
        return season[first_days], season[last_days]


def longest_interpolated(record: Record, duration: float, max_gap: float | None) -> float:
    """Return the longest gap to interpolate for means over a duration. All times are in seconds.

    A river that needs a sub-daily record may rise and fall within hours, so its default gap is shorter.
    """
    if max_gap is not None:
        return max_gap
    if record.kind != "subdaily":
        return DEFAULT_GAP_STEPS * DAY
    return min(max(DEFAULT_GAP_STEPS * record.step, _SHARE_OF_DURATION * duration), DEFAULT_GAP_STEPS * DAY)


def _between(before: Array, after: Array, share: Array, has_zero: bool) -> Array:
    """Interpolate flows in logarithms, as a recession is exponential. Levels, and flows beside a zero, are linear."""
    values = before + share * (after - before)
    if has_zero:
        wet = (before > 0) & (after > 0)
        values[wet] = before[wet] * (after[wet] / before[wet]) ** share[wet]
    return values


def interpolated(record: Record, longest: float) -> tuple[Record, Array]:
    """Fill the gaps of up to `longest` seconds. Return the record, and a mask of its interpolated rows."""
    gaps = Gaps.of(record)
    # Readings are not always made at the same hour, so a gap is measured in whole steps.
    counts = np.maximum(np.round(gaps.length / gaps.step), 1).astype(int)
    short = counts * gaps.step <= longest
    filled = np.zeros(len(record.time), dtype=bool)
    if not short.any():
        return record, filled
    gaps = gaps.where(short)
    index, new_time = gaps.first_steps(counts[short])
    before = gaps.row_before[index]
    after = before + 1
    time = seconds(record.time)
    share = (new_time - time[before]) / (time[after] - time[before])
    new_value = _between(record.value[before], record.value[after], share, quantity_of(record.site).has_zero)
    shift = record.clock_shift
    whole = replace(
        record,
        time=np.insert(time, after, new_time).astype("datetime64[s]"),
        value=np.insert(record.value, after, new_value),
        clock_shift=None if shift is None else np.insert(shift, after, shift[before]),
        missing=None,
    )
    return whole, np.insert(filled, after, True)


def rows_beside(record: Record, gaps: Gaps, season: Array | None) -> Array:
    """Return the rows on either side of the gaps. The yearly closure of a seasonal gauge is not a gap."""
    starts_in_season, ends_in_season = gaps.ends_in_season(season)
    return np.union1d(gaps.row_before[starts_in_season], gaps.row_before[ends_in_season] + 1)


def with_long_gaps_marked(record: Record, longest: float, filled: Array | None = None) -> Record:
    """Mark the values beside gaps of over `longest` seconds, as the river may have gone further within the gap."""
    gaps = Gaps.of(record)
    if filled is None:
        filled = np.zeros(len(record.time), dtype=bool)
    if not len(gaps.start) and not filled.any():
        return record
    season = operating_season(record.observed, record.site.year_start)
    is_long = np.round(gaps.length / gaps.step) * gaps.step > longest
    rows = rows_beside(record, gaps.where(is_long), season)
    effects = GapEffects(record.time[filled], record.time[rows], record.value[rows], season is not None)
    return replace(record, gap_effects=effects)
