"""Spells above a threshold, and the measures of each peak's part of them.

The hydrograph is taken as straight between observations.
"""

from dataclasses import dataclass

import numpy as np

from pof.numerics.arrays import Array, segment_argmax
from pof.records.record import Record
from pof.records.years import DAY, seconds


@dataclass(frozen=True)
class Spells:
    """The stretches of a record that lie above a threshold."""

    # The record's rows above the threshold, and the places among them at which spells start.
    rows: Array
    starts: Array

    @classmethod
    def above(cls, record: Record, threshold: float, merge_within: float = 0.0) -> "Spells":
        """Find the spells above a threshold, merging those less than `merge_within` seconds apart."""
        rows = np.flatnonzero(record.value > threshold)
        broken = (np.diff(rows) > 1) | ~record.joined[rows[:-1]]
        apart = broken & (np.diff(seconds(record.time)[rows]) >= merge_within)
        return cls(rows, np.flatnonzero(np.append(True, apart)[: len(rows)]))

    def tops(self, record: Record) -> Array:
        """Return the row of each spell's largest value."""
        return self.rows[segment_argmax(record.value[self.rows], self.starts)] if len(self.rows) else self.rows


def _crossing(record: Record, rows: Array, threshold: float, direction: int) -> Array:
    """Return the seconds from each row to where the hydrograph meets the threshold in the next step, or 0.

    Within a gap a flow is at least zero, so the hydrograph falls no faster than to zero in one step.
    """
    other = np.clip(rows + direction, 0, len(record.value) - 1)
    is_joined = record.joined[np.minimum(rows, other)]
    zero_is_a_bound = threshold > 0 and record.site.quantity == "flow" and record.value.min() >= 0
    enters_gap = ~is_joined & (other != rows) & zero_is_a_bound
    next_value = np.where(enters_gap, 0, record.value[other])
    step = np.abs(seconds(record.time)[other] - seconds(record.time)[rows])
    step = np.where(enters_gap, np.minimum(step, record.step), step)
    crosses = (is_joined | enters_gap) & (next_value <= threshold)
    drop = np.where(crosses, record.value[rows] - next_value, np.inf)
    return step * (record.value[rows] - threshold) / drop


def event_measures(record: Record, threshold: float, peaks: Array, merge_within: float = 0.0) -> dict[str, Array]:
    """Return each peak's start, end, duration, time to peak and volume above the threshold (Plavšić 2004)."""
    spells = Spells.above(record, threshold, merge_within)
    rows = spells.rows
    place = np.searchsorted(spells.rows, peaks)
    excess = record.value[rows] - threshold
    time = seconds(record.time)[rows]
    spell = np.searchsorted(spells.starts, place, side="right") - 1
    first = spells.starts[spell]
    last = np.append(spells.starts[1:], len(rows))[spell] - 1

    # Two peaks in one spell part at the lowest point between them.
    troughs = place[0] + segment_argmax(-excess[place[0] :], place - place[0])
    shared = np.flatnonzero(spell[1:] == spell[:-1])
    last[shared] = first[shared + 1] = troughs[shared]

    lead = _crossing(record, rows, threshold, -1)
    lag = _crossing(record, rows, threshold, 1)
    linked = (np.diff(rows) == 1) & record.joined[rows[:-1]]
    inner = np.where(linked, np.diff(time) * (excess[1:] + excess[:-1]), (lag * excess)[:-1] + (lead * excess)[1:]) / 2
    area = np.append(0, np.cumsum(inner))
    before = lead[first]
    after = lag[last]
    before[shared + 1] = 0
    after[shared] = 0
    return {
        "start": record.clock(rows[first]) - np.round(before).astype(np.int64),
        "end": record.clock(rows[last]) + np.round(after).astype(np.int64),
        "duration_days": (time[last] - time[first] + before + after) / DAY,
        "rise_days": (time[place] - time[first] + before) / DAY,
        "volume": area[last] - area[first] + (before * excess[first] + after * excess[last]) / 2,
    }
