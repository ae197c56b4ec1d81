"""Gaps and suspect values in a gauge's record. They are reported, never changed."""

from typing import NamedTuple

import numpy as np

from pof.numerics.arrays import run_starts
from pof.records.record import PeakList, Record
from pof.records.years import DAY, duration_text, iso, seconds
from pof.wording import counted, year_ranges

# A spike stands this many times above both its neighbours, and above nearly all of the record.
_SPIKE_RATIO = 10
_SPIKE_PERCENTILE = 99
# Heights are measured from zero, or from this percentile if it is negative, which a few bad values cannot move.
_ORIGIN_PERCENTILE = 5
# Lone peaks are natural on a river that has more than this many, unless they are this many times its other floods.
_FEW_SPIKES = 3
_FAR_ABOVE_FLOODS = 3
_FLAT_DAYS, _FLAT_VALUES = 14, 10


class Finding(NamedTuple):
    """A gap or a suspect stretch of a record, with its times as text."""

    kind: str
    start: str
    end: str
    detail: str


def spikes(record: Record) -> np.ndarray:
    """Return the rows of lone high values that no rise leads to and no recession follows."""
    origin = min(np.percentile(record.value, _ORIGIN_PERCENTILE), 0)
    height = np.maximum(record.value - origin, 0)
    higher_neighbour = np.maximum(np.append(height[1:], 0), np.append(0, height[:-1]))
    beside_gap = ~record.joined | ~np.roll(record.joined, 1)
    lone = (height > _SPIKE_RATIO * higher_neighbour) & (~beside_gap | (higher_neighbour > 0))
    return np.flatnonzero(lone & (height > np.percentile(height, _SPIKE_PERCENTILE)))


def doubtful_spikes(record: Record) -> np.ndarray:
    """Return the rows of the spikes that are likely to be errors and large enough to change the design flood.

    Lone peaks are usual on a flashy or ephemeral river, so not every spike is doubtful.
    """
    rows = spikes(record)
    if not len(rows):
        return rows
    value = record.value[rows]
    largest_other = np.delete(record.value, rows).max()
    if len(rows) <= _FEW_SPIKES and value.max() >= largest_other:
        return rows
    far_above_floods = (value > _FAR_ABOVE_FLOODS * largest_other) & (largest_other > 0)
    # No river runs backwards at a tenth of a flood in the step before or after it.
    lower_neighbour = np.minimum(np.roll(record.value, 1)[rows], np.roll(record.value, -1)[rows])
    return rows[far_above_floods | (lower_neighbour < -np.abs(value) / _SPIKE_RATIO)]


def _of_record(record: Record) -> list[Finding]:
    def when(time: np.ndarray) -> str:
        return str(iso(time, dates_only=record.kind != "subdaily"))

    value = record.value
    start, end = record.observed
    last, held = record.breaks
    found = [
        Finding("gap", when(record.clock(row) + step), when(record.clock(row + 1) - step), duration_text(length))
        for row, step, length in zip(last, held, seconds(start)[1:] - seconds(end)[:-1], strict=False)
    ]
    found += [Finding("spike", when(record.clock(row)), "", f"{value[row]:.10g}") for row in spikes(record)]
    first = np.union1d(run_starts(value), last[:-1] + 1)
    final = np.append(first[1:], len(value)) - 1
    lasts = seconds(record.time)[final] - seconds(record.time)[first] + record.step
    flat = (lasts >= _FLAT_DAYS * DAY) & (final - first + 1 >= _FLAT_VALUES) & (value[first] != 0)
    for a, b in zip(first[flat], final[flat], strict=True):
        detail = f"{b - a + 1} values of {value[a]:.10g}"
        found.append(Finding("flat run", when(record.clock(a)), when(record.clock(b)), detail))
    return found


def findings(gauge: Record | PeakList) -> list[Finding]:
    """List a gauge's gaps, spikes, flat runs, negative values and conflicting duplicates."""
    if isinstance(gauge, Record):
        found = _of_record(gauge)
    else:
        absent = set(range(gauge.year.min(), gauge.year.max())) - set(gauge.year) if gauge.annual else set()
        starts, ends = gauge.observed
        gaps = zip(ends, starts[1:], strict=False)
        found = [Finding("gap", str(iso(a)), str(iso(b - DAY)), "listed in the file") for a, b in gaps]
        if absent:
            found.insert(0, Finding("gap", str(min(absent)), str(max(absent)), f"no peak in {year_ranges(absent)}"))
    if len(negative := np.flatnonzero(gauge.value < 0)):
        first, last = iso(gauge.time[negative[[0, -1]]]).tolist()
        detail = f"{counted(len(negative), 'value')}, down to {np.nanmin(gauge.value):.10g}"
        found.append(Finding("negative", first, last, detail))
    return found + [Finding("duplicate", when, "", fate) for when, fate in gauge.provenance.conflicts]
