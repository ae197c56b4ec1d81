"""`pof route`: hydrographs or gauge records, routed through a reservoir."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pof.codes import Code
from pof.errors import DataError, UsageError
from pof.notes import Note, inform, note, send, warn
from pof.numerics.arrays import Array
from pof.peaks.level_pool import Routed, is_fine_enough, routed, routed_record
from pof.readers.reader import chosen_stations
from pof.readers.text.row_choice import conditions
from pof.records.gaps import interpolated, longest_interpolated
from pof.records.quantity import quantity_of
from pof.records.record import Record
from pof.records.reservoir import Reservoir
from pof.records.site import Site
from pof.records.years import DAY, HOUR
from pof.report.routing_figures import routing_chart
from pof.settings.options import Settings
from pof.steps.gathering import gather_evidence
from pof.steps.inputs import Opened
from pof.steps.outcome import Outcome, only_one
from pof.steps.pasting import option_text, tell_how_to_take_one
from pof.steps.site_task import SiteTask
from pof.steps.stations import Stations
from pof.tables.hydrographs import SIDE_BY_SIDE
from pof.tables.note_cells import note_cells, read_notes
from pof.tables.reservoirs import Hydrograph, read_hydrographs, read_reservoir
from pof.tables.results import ROUTED_COLUMNS
from pof.tables.table import Blocks, Row, Table

# A peak that is higher by this share is worth a note.
_NOTABLE = 0.01


def table_notes(reservoir: Reservoir, result: Routed, subject: str = "the flood") -> list[Note]:
    """Say if the pool leaves the reservoir's table."""
    notes = []
    if result.peak_storage > reservoir.storage[-1]:
        text = (
            f"{subject} rises above the reservoir's table, "
            "which ends at {top:6} {unit}, so the level and the outflow are extrapolated from its last two rows"
        )
        values = {"top": float(reservoir.stage[-1]), "unit": reservoir.stage_unit}
        notes.append(note(Code.BEYOND_RESERVOIR, text, "Extend the table upwards", **values))
    if result.outflow.min() < reservoir.outflow[0] * (1 - 1e-9):
        text = "the pool falls to the first row of the reservoir's table, and is held there while it passes the inflow"
        notes.append(note(Code.BELOW_RESERVOIR, text, "Extend the table down to the level of no outflow"))
    return notes


def rising_notes(result: Routed) -> list[Note]:
    """Say if a hydrograph ends before the pool has reached its highest level."""
    if result.storage[-1] < result.peak_storage or result.storage[-1] <= result.storage[-2] * (1 + 1e-9):
        return []
    text = "the pool is still rising when the hydrograph ends, so its highest level and its peak outflow are too low"
    return [note(Code.STILL_RISING, text, "Use a longer hydrograph, with a longer --duration")]


def ready_to_route(record: Record, settings: Settings) -> tuple[Record, Array, list[Note]]:
    """Interpolate a record's short gaps. Return it, a mask of the interpolated rows, and notes on its gaps."""
    if record.value.min() < 0:
        when = record.time[record.value.argmin()]
        raise DataError(f"The inflow at {when} is negative", "Correct it, or name it with --missing-value")
    record, filled = interpolated(record, longest_interpolated(record, DAY, settings.max_gap_seconds))
    notes = []
    if filled.any():
        text = "short gaps in the inflow were interpolated before it was routed ({count} of its values)"
        notes.append(note(Code.GAP_FILLED, text, "See --max-gap", count=int(filled.sum())))
    long_gaps = len(record.breaks[0]) - 1
    if long_gaps:
        text = (
            "the record is not routed across its long gaps ({count}), and after each the pool starts again at the "
            "level of the mean flow"
        )
        notes.append(note(Code.ROUTING_RESTARTED, text, "See --max-gap", count=long_gaps))
    return record, filled, notes


def _in_unit_of(site: Site, reservoir: Reservoir, settings: Settings) -> tuple[float, Reservoir]:
    """Return the factor that gives a site's flows in the unit of the result, and the reservoir in that unit."""
    if not site.unit:
        text = "The inflow names no unit, so it is taken to be in {unit}, as the reservoir's outflow is"
        warn(Code.NO_UNIT, text, "Name it with --unit", unit=reservoir.flow_unit)
        site = replace(site, unit=reservoir.flow_unit)
    factor, site = site.in_unit(settings.to_unit or site.unit)
    return factor, reservoir.for_flows_of(site)


def routed_columns(reservoir: Reservoir, inflow: Array, result: Routed) -> Row:
    """Return the columns that every routed table has."""
    return {
        "inflow": inflow,
        "flow": result.outflow,
        "stage": reservoir.stage_at(result.storage),
        "storage": result.storage / reservoir.storage_unit_size,
        "unit": reservoir.flow_unit,
        "stage_unit": reservoir.stage_unit,
        "storage_unit": reservoir.storage_unit,
    }


def _note_columns(notes: list[Note], length: int) -> Row:
    """Give every row the flags, and the first row their words."""
    cells = note_cells(notes)
    words = np.full(length, "", dtype=object)
    words[0] = cells["note"]
    return {"flags": cells["flags"], "note": words}


def _tell_of_start(reservoir: Reservoir, result: Routed) -> None:
    text = "The pool starts at {stage:6} {unit}. Gates and operating rules are not modelled"
    stage = float(reservoir.stage_at(result.storage[:1])[0])
    inform(Code.ROUTING, text, "See --initial-stage", stage=stage, unit=reservoir.stage_unit)


def step_notes(result: Routed, refined: Routed) -> list[Note]:
    """Say if the largest outflow among the ordinates is not the peak that shorter steps give."""
    listed_peak = float(result.outflow.max())
    if abs(listed_peak - refined.peak_outflow) <= _NOTABLE * refined.peak_outflow:
        return []
    text = "the largest outflow at the hydrograph's own times is {listed}, but with shorter steps the peak is {peak}"
    remedy = "Give the hydrograph at a shorter step"
    return [note(Code.ROUTING_STEP, text, remedy, listed=listed_peak, peak=refined.peak_outflow)]


def _hydrograph_block(hydrograph: Hydrograph, reservoir: Reservoir, settings: Settings) -> Row:
    site = Site("", unit=settings.unit or hydrograph.unit, area_km2=settings.area_km2)
    factor, reservoir = _in_unit_of(site, reservoir, settings)
    inflow = hydrograph.flow * factor
    time = hydrograph.hours * HOUR
    start = reservoir.starting_storage(settings.initial_stage, inflow[0])
    refined = routed(reservoir, time, inflow, start)
    keeps_step = is_fine_enough(reservoir, np.diff(time).max())
    result = routed(reservoir, time, inflow, start, refine=False) if keeps_step else refined

    _tell_of_start(reservoir, result)
    notes = [*table_notes(reservoir, result), *rising_notes(result), *step_notes(result, refined)]
    send(*notes)
    text = (
        "The peak outflow is {outflow} {unit}, at a level of {stage:6} {stage_unit}. One hydrograph may understate it"
    )
    highest = float(reservoir.stage_at(result.storage).max())
    units = {"unit": reservoir.flow_unit, "stage_unit": reservoir.stage_unit}
    remedy = "`pof run --reservoir` tries several patterns and longer durations"
    inform(Code.ROUTING, text, remedy, outflow=float(result.outflow.max()), stage=highest, **units)
    notes = [*read_notes(hydrograph.note, hydrograph.flags), *notes]
    columns = routed_columns(reservoir, inflow, result)
    return {**hydrograph.keys, "hours": hydrograph.hours, **columns, **_note_columns(notes, len(inflow))}


def _record_block(reservoir: Reservoir, task: SiteTask) -> Row:
    settings = task.settings
    send(*task.input.notes)
    record = gather_evidence(task.input.parts, task.side_data, settings.without("to_unit", "max_gap")).series
    if record and not quantity_of(record.site).is_flow:
        raise DataError(
            f"The record holds {quantity_of(record.site).plural}, and not inflows", "Give a record of flows"
        )
    if record is None:
        remedy = "Give a daily or sub-daily record of flows, or a table with the columns hours and flow"
        raise DataError("Only a continuous inflow can be routed", remedy)
    factor, reservoir = _in_unit_of(record.site, reservoir, settings)
    record, _, notes = ready_to_route(record.scaled(factor), settings)
    start = reservoir.starting_storage(settings.initial_stage, record.value.mean())
    result = routed_record(reservoir, record, start)

    _tell_of_start(reservoir, result)
    notes += table_notes(reservoir, result, "the routed record")
    send(*notes)
    columns = routed_columns(reservoir, record.value, result)
    time = record.clock(np.arange(len(record.time)))
    leading = {"station": task.station, "time": time, "year_start": record.site.year_start}
    return {**leading, **columns, **_note_columns(notes, len(time))}


def _of_chosen_stations(hydrographs: list[Hydrograph], settings: Settings) -> list[Hydrograph]:
    if not all("station" in hydrograph.keys for hydrograph in hydrographs):
        settings.warn_unused(("station",), "on hydrographs that name none")
        return hydrographs
    stations = dict.fromkeys(hydrograph.keys["station"] for hydrograph in hydrographs)
    chosen = set(chosen_stations(stations, settings.station))
    return [hydrograph for hydrograph in hydrographs if hydrograph.keys["station"] in chosen]


def _cell_text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell
    return "" if np.isnan(cell) else repr(float(cell)).removesuffix(".0")


def _options_for_first(hydrographs: Sequence[Hydrograph], where: Sequence[str]) -> list[str]:
    """Return every condition that is needed for the first hydrograph, or none if its keys do not tell it apart."""
    first, *others = ({key: _cell_text(cell) for key, cell in each.keys.items()} for each in hydrographs)
    if first in others:
        return []
    differing = [key for key in first if any(other.get(key) != first[key] for other in others)]
    kept = [(column, value) for column, value in conditions(where) if column.casefold() not in differing]
    added = [(key, first[key]) for key in differing]
    return [option_text("where", f"{column}={value}") for column, value in kept + added]


def route(opened: Opened, settings: Settings) -> Outcome:
    """Route each hydrograph of a table, or each station's record."""
    if not settings.reservoir:
        raise UsageError("There is no reservoir", "Give its table of stage, storage and outflow with --reservoir")
    reservoir = read_reservoir(settings.reservoir)
    outcome = Outcome()
    sources = [source for _, of_file in opened for source in of_file]
    # These sheets of a workbook only repeat the hydrographs of its first sheet.
    sources = [source for source in sources if not (source.book and source.stem.startswith(SIDE_BY_SIDE))]
    by_source = [read_hydrographs(source) for source in sources]
    if all(by_source):
        of_records = "time_column value_column station_column date_format missing_value start end max_gap"
        settings.warn_unused(tuple(of_records.split()), "on a table of hydrographs")
        hydrographs = _of_chosen_stations([hydrograph for table in by_source for hydrograph in table], settings)
        blocks = [_hydrograph_block(hydrograph, reservoir, settings) for hydrograph in hydrographs]
        tell_how_to_take_one(len(hydrographs), _options_for_first(hydrographs, settings.where), settings)
        keys = list(dict.fromkeys(key for hydrograph in hydrographs for key in hydrograph.keys))
        leading = [*sorted(keys, key=lambda key: key != "station"), "hours"]
    elif any(by_source):
        raise UsageError("The inputs are both hydrographs and gauge records", "Route each kind on its own")
    else:
        blocks = list(Stations.of(opened, settings).each(partial(_record_block, reservoir), outcome).values())
        leading = ["station", "time"]
    trailing = ["year_start"] if "time" in leading else []
    outcome.table = Table((*leading, *ROUTED_COLUMNS, *trailing), Blocks(blocks), text=("scale", "event"))
    outcome.figure = lambda: routing_chart(only_one(blocks, "a table that holds only it", "inflow"))
    return outcome
