"""Which series are wanted of a site: its peaks, or its mean flows over each duration."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from pof.errors import DataError
from pof.notes import Item, Note, Result, Severity, attempt, collect, send
from pof.numerics.arrays import run_starts
from pof.peaks.hydrograph import USUAL_DURATIONS, suited_durations
from pof.records.quantity import quantity_of
from pof.records.reservoir import Reservoir
from pof.records.years import parse_duration, year_of
from pof.settings.options import Settings
from pof.steps.gathering import gather_evidence
from pof.steps.inputs import PeaksRows
from pof.steps.plans import Plan
from pof.steps.side_data import SideData
from pof.steps.site_task import SeriesTask, SiteTask

# The duration of the series of peaks.
PEAKS = ""
# These are added in turn for a reservoir, until the longest is so many times its storage time.
_LONGER_DURATIONS = ("1d", "3d", "7d", "15d", "30d", "60d", "90d")
_STORAGE_TIMES = 4


def reservoir_of(task: SiteTask) -> Reservoir:
    """Return the reservoir that a site's settings name."""
    assert task.side_data.reservoir is not None
    return task.side_data.reservoir


def _lengthened(durations: Sequence[str], storage_time: float) -> list[str]:
    """Add longer durations until they span a reservoir's response."""
    lengthened = list(durations)
    for text in _LONGER_DURATIONS:
        if parse_duration(lengthened[-1]) < min(parse_duration(text), _STORAGE_TIMES * storage_time):
            lengthened.append(text)
    return lengthened


def _durations_in_table(rows: PeaksRows, settings: Settings) -> list[str]:
    """Return the durations that are asked for, as the peaks table writes them, or else all that it holds."""
    by_seconds = {parse_duration(text) if text else 0: text for text in rows.durations}
    for text in settings.duration:
        if parse_duration(text) not in by_seconds:
            raise DataError(f"The peaks table has no means over {text}", "Give --duration to `pof extract`")
    return [by_seconds[parse_duration(text)] for text in settings.duration] or list(by_seconds.values())


def _durations_that_suit(task: SiteTask) -> Sequence[str]:
    # Gauges that inform each other must share their durations.
    if task.settings.sites:
        return (*USUAL_DURATIONS, "30d", "60d") if task.settings.reservoir else USUAL_DURATIONS
    # A reservoir's storage time needs the record as discharges, which may take a rating curve.
    side = task.gauge.side_data if task.settings.reservoir else SideData(rating=task.gauge.side_data.rating)
    with collect():
        record = gather_evidence(task.gauge.input.parts, side, task.settings).series
    if not task.settings.reservoir:
        return suited_durations(record) if record else USUAL_DURATIONS
    if record is None or not quantity_of(record.site).is_flow:
        return ()
    maxima = np.maximum.reduceat(record.value, run_starts(year_of(record.time, record.site.year_start)))
    storage_time = reservoir_of(task).for_flows_of(record.site).storage_time(maxima.mean())
    return _lengthened(suited_durations(record), storage_time)


def _durations(plan: Plan, task: SiteTask) -> list[str]:
    settings = task.settings
    gauge = task.gauge
    if gauge.shared:
        return list(gauge.shared)
    parts = gauge.input.parts
    if parts and isinstance(parts[0], PeaksRows):
        return _durations_in_table(parts[0], settings)
    asked: Sequence[str] = settings.duration
    if not asked and (plan is Plan.HYDROGRAPH or plan is Plan.RUN and settings.reservoir and not settings.minima):
        asked = _durations_that_suit(task)
    distinct = list({parse_duration(text): text for text in asked}.values())
    # A study of low flows is about its durations alone, as it has no hydrograph.
    if not distinct or plan.makes_hydrographs and not settings.minima:
        return [PEAKS, *distinct]
    return distinct


def each_series(plan: Plan, task: SiteTask) -> list[SeriesTask]:
    """Return a task for each series that is wanted of a site. Beside a main series, the others only get a curve."""
    if task.settings.duration and not plan.makes_hydrographs:
        task.settings.warn_unused(("instantaneous",), "on mean flows")
    main_duration, *other_durations = _durations(plan, task)
    other_plan = Plan.DESIGN if plan.makes_hydrographs else plan
    others = [SeriesTask(task, other_plan, duration) for duration in other_durations]
    return [SeriesTask(task, plan, main_duration), *others]


def _news(notes: Sequence[Note], kinds_told: set[tuple[str, str]], duration: str) -> list[Note]:
    """Return the warnings of a later series whose kind has not been told yet, under its duration."""
    warnings = [note for note in notes if (note.code, note.model) not in kinds_told and note.severity > Severity.REMARK]
    return [replace(note, template=f"Duration {duration}: {note.template}") for note in warnings]


def in_turn(work: Callable[[Item], Result], series: Sequence[Item], durations: Sequence[str]) -> list[Result]:
    """Work on each series of a site. Of the later ones, only new kinds of warning are told; their rows have all."""
    if len(series) == 1:
        return [work(series[0])]
    results: list[Result] = []
    kinds_told: set[tuple[str, str]] = set()
    for item, duration in zip(series, durations, strict=True):
        is_first = not results
        result, notes = attempt(work, item)
        send(*(notes if is_first else _news(notes, kinds_told, duration)))
        kinds_told |= {(note.code, note.model) for note in notes}
        if isinstance(result, DataError):
            raise result if is_first else result.about(f"Duration {duration}")
        results.append(result)
    return results


def on_each_series(plan: Plan, work: Callable[[SeriesTask], Result], task: SiteTask) -> list[Result]:
    """Return the result of some work on each series of a site."""
    series = each_series(plan, task)
    return in_turn(work, series, [series_task.duration for series_task in series])
