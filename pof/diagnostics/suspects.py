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
_FLAT_DAYS = 14
_FLAT_VALUES = 10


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


def _when(record: Record, time: np.ndarray) -> str:
    return str(iso(time, dates_only=record.kind != "subdaily"))


def _gaps(record: Record) -> list[Finding]:
    start, end = record.observed
    last_rows, steps = record.breaks
    lengths = seconds(start)[1:] - seconds(end)[:-1]
    gaps = []
    # The last break is the end of the record, which has no length.
    for row, step, length in zip(last_rows, steps, lengths, strict=False):
        first_missing = _when(record, record.clock(row) + step)
        last_missing = _when(record, record.clock(row + 1) - step)
        gaps.append(Finding("gap", first_missing, last_missing, duration_text(length)))
    return gaps


def _spike_findings(record: Record) -> list[Finding]:
    return [
        Finding("spike", _when(record, record.clock(row)), "", f"{record.value[row]:.10g}") for row in spikes(record)
    ]


def _flat_runs(record: Record) -> list[Finding]:
    value = record.value
    rows_after_gaps = record.breaks[0][:-1] + 1
    firsts = np.union1d(run_starts(value), rows_after_gaps)
    lasts = np.append(firsts[1:], len(value)) - 1
    duration = seconds(record.time)[lasts] - seconds(record.time)[firsts] + record.step
    flat = (duration >= _FLAT_DAYS * DAY) & (lasts - firsts + 1 >= _FLAT_VALUES) & (value[firsts] != 0)
    runs = []
    for first, last in zip(firsts[flat], lasts[flat], strict=True):
        detail = f"{last - first + 1} values of {value[first]:.10g}"
        runs.append(Finding("flat run", _when(record, record.clock(first)), _when(record, record.clock(last)), detail))
    return runs


def _gaps_of_list(peaks: PeakList) -> list[Finding]:
    gaps = []
    absent = set(range(peaks.year.min(), peaks.year.max())) - set(peaks.year) if peaks.annual else set()
    if absent:
        gaps.append(Finding("gap", str(min(absent)), str(max(absent)), f"no peak in {year_ranges(absent)}"))
    starts, ends = peaks.observed
    for stops, resumes in zip(ends, starts[1:], strict=False):
        gaps.append(Finding("gap", str(iso(stops)), str(iso(resumes - DAY)), "listed in the file"))
    return gaps


def _negative_values(gauge: Record | PeakList) -> list[Finding]:
    rows = np.flatnonzero(gauge.value < 0)
    if not len(rows):
        return []
    first, last = iso(gauge.time[rows[[0, -1]]]).tolist()
    return [Finding("negative", first, last, f"{counted(len(rows), 'value')}, down to {np.nanmin(gauge.value):.10g}")]


def findings(gauge: Record | PeakList) -> list[Finding]:
    """List a gauge's gaps, spikes, flat runs, negative values and conflicting duplicates."""
    duplicates = [Finding("duplicate", when, "", fate) for when, fate in gauge.provenance.conflicts]
    if isinstance(gauge, PeakList):
        return _gaps_of_list(gauge) + _negative_values(gauge) + duplicates
    return _gaps(gauge) + _spike_findings(gauge) + _flat_runs(gauge) + _negative_values(gauge) + duplicates
