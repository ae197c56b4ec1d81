"""A continuous record: values at rising times, and the gaps between them."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from pof.numerics.arrays import Array, run_starts
from pof.records.site import Site
from pof.records.years import DAY, MID_YEAR, seconds, year_begins, years_between

# A step this many times the usual one is a gap.
_GAP_FACTOR = 1.5
_REPEATS_OF_A_STEP = 3
# Daily readings are not always made at the same hour, so a step of this many seconds still counts as a day.
_SHORTEST_DAY = 0.75 * DAY


@dataclass(frozen=True)
class Provenance:
    """How a station was read."""

    files: tuple[str, ...]
    format: str
    column: str
    missing_marks: dict[str, int]
    # Times or years that appear with different values, each with a sentence on what was done.
    conflicts: tuple[tuple[str, str], ...] = ()
    # Whether the file says that the values are each step's `max`, `mean` or `min`.
    statistic: str = ""
    # Large values that the agency flags as unreliable: the value, its time and the flag.
    doubted: tuple[tuple[float, str, str], ...] = ()


class GapEffects(NamedTuple):
    """Which values of a record are affected by its gaps."""

    # The times of the values that rest on interpolation.
    interpolated_time: Array
    # The times at which a long gap may hide an extreme, and the value there if the river had stayed as it was last or
    # next seen. Such a value only decides whether an extreme is a bound. It is never fitted.
    doubtful_time: Array
    possible_value: Array
    # Whether the gauge is shut for the same season of nearly every year.
    seasonal: bool
    # For mean flows: the times beside the gaps that may hide a crest, and the largest mean that each crest would give.
    crest_time: Array = np.empty(0, dtype="datetime64[s]")
    crest_mean: Array = np.empty(0)


@dataclass(frozen=True)
class Record:
    """A gauge's values at rising times, without the missing ones."""

    site: Site
    provenance: Provenance
    # Even time: it does not jump when the clocks change.
    time: Array
    value: Array
    # Seconds from `time` to the clock time that the file gives, if they ever differ.
    clock_shift: Array | None = None
    # The times of the rows that are marked as missing.
    missing: Array | None = None
    # None until the gaps have been judged, and in a record without gaps.
    gap_effects: GapEffects | None = None

    def clock(self, rows: Array) -> Array:
        """Return the times of these rows as the file gives them."""
        return self.time[rows] if self.clock_shift is None else self.time[rows] + self.clock_shift[rows]

    def scaled(self, factor: float) -> Self:
        """Multiply every value."""
        effects = self.gap_effects
        if effects is not None:
            possible_value = effects.possible_value * factor
            effects = effects._replace(possible_value=possible_value, crest_mean=effects.crest_mean * factor)
        return replace(self, value=self.value * factor, gap_effects=effects)

    def between(self, start: np.datetime64, end: np.datetime64) -> Self:
        """Keep the values from `start` up to `end`."""
        rows = slice(*np.searchsorted(self.time, [start, end]))
        shift = None if self.clock_shift is None else self.clock_shift[rows]
        return replace(self, time=self.time[rows], value=self.value[rows], clock_shift=shift, missing=None)

    @cached_property
    def _runs(self) -> tuple[Array, Array, Array]:
        """Runs of equal steps: the first row of each, its step and its length."""
        steps = np.diff(seconds(self.time))
        starts = run_starts(steps)
        return starts, steps[starts], np.diff(starts, append=len(steps))

    @cached_property
    def step(self) -> int:
        """The median step, in seconds."""
        _, steps, lengths = self._runs
        if not len(steps):
            return DAY
        order = np.argsort(steps)
        return int(steps[order[np.searchsorted(np.cumsum(lengths[order]), lengths.sum() / 2)]])

    @property
    def kind(self) -> str:
        """The class of the usual time step: `subdaily`, `daily` or `coarse`."""
        if self.step > DAY:
            return "coarse"
        return "daily" if self.step >= _SHORTEST_DAY else "subdaily"

    @property
    def has_subdaily_steps(self) -> bool:
        """Whether any values are under a day apart, as in a daily record with some second readings."""
        return self.step <= DAY and self._runs[1].min(initial=DAY) < DAY

    def with_one_value_a_day(self) -> Self:
        """Keep the largest reading of each day, at the time of the day's first reading."""
        rows = run_starts(self.clock(np.arange(len(self.time))).astype("datetime64[D]"))
        shift = None if self.clock_shift is None else self.clock_shift[rows]
        return replace(self, time=self.time[rows], value=np.maximum.reduceat(self.value, rows), clock_shift=shift)

    @cached_property
    def breaks(self) -> tuple[Array, Array]:
        """The rows that a gap or the end follows, and the seconds that each of them stands for.

        A step is judged against the steady steps before and after it, so a record may change its step.
        Missing values play no part: a blank row and an absent one are the same gap.
        """
        starts, steps, lengths = self._runs
        longest = max(DAY, self.step)
        steady = (lengths >= _REPEATS_OF_A_STEP) & (steps <= longest)
        if not self.has_subdaily_steps or lengths[steady].sum() < lengths.sum() / 2:
            usual = np.full(len(steps) + 1, longest)
            held = np.full(len(steps) + 1, self.step)
        else:
            known = np.flatnonzero(steady)
            runs = np.arange(len(steps) + 1)
            held = steps[known[np.maximum(np.searchsorted(known, runs, side="right") - 1, 0)]]
            usual = np.maximum(held, steps[known[np.minimum(np.searchsorted(known, runs), len(known) - 1)]])
        gap = np.append(steps > _GAP_FACTOR * usual[:-1], True)
        starts = np.append(starts, len(self.time) - 1)[gap]
        lengths = np.append(lengths, 1)[gap]
        within = np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)
        return np.repeat(starts, lengths) + within, np.repeat(held[gap], lengths)

    @property
    def observed(self) -> tuple[Array, Array]:
        """The start and end of each unbroken stretch."""
        last, held = self.breaks
        return self.time[np.append(0, last[:-1] + 1)], self.time[last] + held

    @cached_property
    def joined(self) -> Array:
        """Whether each row has a next one with no gap between."""
        joined = np.ones(len(self.time), dtype=bool)
        joined[self.breaks[0]] = False
        return joined

    @property
    def n_missing(self) -> int:
        """The number of steps in the gaps, and of rows marked as missing elsewhere."""
        start, end = self.observed
        marked = np.empty(0, dtype=self.time.dtype) if self.missing is None else self.missing
        is_in_a_stretch = marked < end[np.maximum(np.searchsorted(start, marked, side="right") - 1, 0)]
        absent = np.round((seconds(start)[1:] - seconds(end)[:-1]) / self.breaks[1][:-1])
        return int(absent.sum() + (is_in_a_stretch | (marked >= end[-1])).sum())


def scaled_parts(parts: Array, factor: float) -> Array:
    """Multiply the maxima that each year holds by name."""
    scaled = [maxima and {name: flow * factor for name, flow in maxima.items()} for maxima in parts]
    return np.array(scaled, dtype=object)


@dataclass(frozen=True)
class PeakList:
    """Peaks without the record between them: one a year, or all those over some threshold."""

    site: Site
    provenance: Provenance
    annual: bool
    year: Array
    time: Array
    value: Array
    code: Array
    lower: Array
    upper: Array
    observed: tuple[Array, Array]
    threshold: float | None = None
    rejected_years: tuple[int, ...] = ()
    # Years whose flood is listed without a flow, as when only its stage is known.
    unmeasured_years: tuple[int, ...] = ()
    # For each peak: its `cause`, or by name the `part_maxima` of each cause.
    causes: dict[str, Array] = field(default_factory=dict)
    # Years whose flood is listed with a stage alone, and has its flow from a rating curve.
    stage_only_years: tuple[int, ...] = ()

    kind = "peaks"

    def scaled(self, factor: float) -> Self:
        """Multiply every flow."""
        flows = {name: getattr(self, name) * factor for name in ("value", "lower", "upper")}
        causes = dict(self.causes)
        if "part_maxima" in causes:
            causes["part_maxima"] = scaled_parts(causes["part_maxima"], factor)
        return replace(self, threshold=self.threshold and self.threshold * factor, causes=causes, **flows)

    def between(self, start: np.datetime64, end: np.datetime64) -> Self:
        """Keep the peaks from `start` up to `end`. An annual peak counts as in the middle of its year."""
        middle: Array = year_begins(self.year, self.site.year_start) + MID_YEAR
        when = middle if self.annual else np.where(np.isnat(self.time), middle, self.time)
        first, last = np.clip(np.array(self.observed), start, end)
        since, until = years_between(start, end, self.site.year_start)
        unmeasured = tuple(year for year in self.unmeasured_years if since <= year <= until)
        kept = self.rows((when >= start) & (when < end))
        return replace(kept, observed=(first[first < last], last[first < last]), unmeasured_years=unmeasured)

    def rows(self, chosen: Array) -> Self:
        """Return the chosen peaks."""
        names = ("year", "time", "value", "code", "lower", "upper")
        causes = {key: column[chosen] for key, column in self.causes.items()}
        return replace(self, causes=causes, **{name: getattr(self, name)[chosen] for name in names})

    @property
    def n_missing(self) -> int:
        """The number of rows marked as missing."""
        return sum(self.provenance.missing_marks.values())
