"""Read a reservoir's table, and a table of the hydrographs that are to be routed through it."""

import re
from typing import Any, NamedTuple

import numpy as np

from pof.errors import DataError
from pof.numerics.arrays import Array, groups_of
from pof.readers.text.grid import parquet_grid, parquet_names, under_header
from pof.readers.text.source import Source, open_sources
from pof.records.reservoir import Reservoir
from pof.records.unit_grammar import Dimension
from pof.records.units import flow_unit, length_unit, standard_spelling, unit_of
from pof.tables.sheet import Sheet

# How the title of each column begins. The rest of the title is its unit.
_STAGE = r"stage|elev(?:ation)?|(?:water[ _])?level"
_STORAGE = r"stor(?:age)?|volume"
_OUTFLOW = r"outflow|discharge|flow"
_HOURS = r"hours?|time[ _(\[]+(?:h|hrs?|hours?)"
_INFLOW = r"flow|inflow|discharge"
# The columns that tell one hydrograph of a table from another.
_NUMBER_KEYS = ("return_period", "allowance")
_TEXT_KEYS = ("station", "pattern", "scale", "event", "name")


class Hydrograph(NamedTuple):
    """One hydrograph of a table."""

    # The cells that tell it from the others.
    keys: dict[str, Any]
    hours: Array
    flow: Array
    unit: str
    # The cells `note` and `flags` of its first row.
    note: str
    flags: str


def _sheet(source: Source, opening: str) -> Sheet | None:
    """Return the table that has a title with this opening, if the source holds one."""
    title = rf"(?:{opening})(?![a-z])"
    if source.is_parquet:
        is_held = any(re.match(title, name, re.IGNORECASE) for name in parquet_names(source))
        grid = parquet_grid(source) if is_held else None
    else:
        index = source.line_index(rf'^(?!#)(?=.*[,;\t|])(?:.*[,;\t|])? *"? *{title}')
        grid = None if index is None else under_header(source, index)
    return None if grid is None else Sheet.of(grid, source, grid.header[0])


def _titles(sheet: Sheet, opening: str) -> list[str]:
    pattern = rf"(?:{opening})(?![a-z]|_unit)"
    return [title for title in sheet.grid.header if re.match(pattern, title, re.IGNORECASE)]


def _column(sheet: Sheet, opening: str, name: str) -> tuple[str, str, Array]:
    """Return a column's title, the rest of the title after its name, and its numbers."""
    titles = _titles(sheet, opening)
    if len(titles) != 1:
        cause = f"{sheet.grid.label}: the table needs one column of {name}, and has {len(titles)}"
        raise DataError(cause, f"Title exactly one column '{name}'")
    (title,) = titles
    numbers = sheet.numbers(title)
    sheet.require(np.isfinite(numbers), f"column '{title}' has no value")
    rest = re.sub(rf"(?i)^(?:{opening})", "", title).strip(" _,()[]")
    return title, rest, numbers


def _unclear_unit(sheet: Sheet, title: str, examples: str) -> DataError:
    return DataError(f"{sheet.grid.label}: the unit of column '{title}' is not clear", f"Title it as {examples}")


def read_reservoir(path: str) -> Reservoir:
    """Read a table of stage, storage and outflow, whose titles give their units."""
    sheet = _sheet(open_sources(path)[0], _STORAGE)
    if sheet is None:
        raise DataError(f"{path}: there is no column of storage", "Give the columns stage, storage and outflow")
    stage_title, stage_text, stage = _column(sheet, _STAGE, "stage")
    storage_title, storage_text, storage = _column(sheet, _STORAGE, "storage")
    outflow_title, outflow_text, outflow = _column(sheet, _OUTFLOW, "outflow")

    # Any datum may follow the unit of the stages.
    stage_unit = length_unit(stage_text) or length_unit(re.split(r"[ _,)\]]", stage_text)[0])
    if stage_unit is None or stage_unit not in ("m", "ft"):
        raise _unclear_unit(sheet, stage_title, "'stage (m)' or 'stage (ft)'")
    storage_unit = unit_of(storage_text, Dimension.VOLUME)
    if storage_unit is None:
        raise _unclear_unit(sheet, storage_title, "'storage (m3)', or with another volume such as hm3, ML or acre-ft")
    outflow_unit = unit_of(outflow_text, Dimension.DISCHARGE)
    if outflow_unit is None:
        raise _unclear_unit(sheet, outflow_title, "'outflow (m3/s)' or 'outflow (cfs)'")

    for title, values in ((stage_title, stage), (storage_title, storage)):
        sheet.require(np.diff(values, prepend=-np.inf) > 0, f"column '{title}' does not rise from the row before")
    sheet.require(np.diff(outflow, prepend=0) >= 0, f"column '{outflow_title}' is negative, or falls")
    if len(stage) < 2 or not outflow[-1]:
        raise DataError(f"{path}: the table needs two rows or more, and some outflow", "Extend it above the spillway")
    storage_name = "hm3" if storage_unit.name == "GL" else storage_unit.name
    unit_size = storage_unit.size / outflow_unit.size
    return Reservoir(stage, storage * unit_size, outflow, stage_unit, outflow_unit.name, storage_name, unit_size)


def _hydrograph(sheet: Sheet) -> Hydrograph:
    hours_title, _, hours = _column(sheet, _HOURS, "hours")
    # The `flow` of a table that was routed already is the inflow of the next reservoir.
    flow_title, unit_text, flow = _column(sheet, "flow" if _titles(sheet, "flow") else _INFLOW, "flow")
    remedy = "Put the rows in order, and tell several hydrographs apart by a column 'pattern'"
    sheet.require(np.diff(hours, prepend=-np.inf) > 0, f"column '{hours_title}' does not rise", remedy)
    sheet.require(flow >= 0, f"column '{flow_title}' is negative")
    sheet.require(np.array([len(hours) > 1]), "the hydrograph has only one ordinate", "Give the whole flood")
    unit = flow_unit(unit_text) if unit_text else sheet.texts("unit")[0]
    if unit is None:
        raise _unclear_unit(sheet, flow_title, "'flow (m3/s)' or 'flow (cfs)'")
    keys = {key: sheet.numbers(key)[0] for key in _NUMBER_KEYS if sheet.has(key)}
    keys |= {key: sheet.texts(key)[0] for key in _TEXT_KEYS if sheet.has(key)}
    return Hydrograph(keys, hours, flow, standard_spelling(unit), sheet.texts("note")[0], sheet.texts("flags")[0])


def read_hydrographs(source: Source) -> list[Hydrograph]:
    """Return each hydrograph of a table of hours and flows, or none if the source is no such table."""
    sheet = _sheet(source, _HOURS)
    # Hours beside a date are the time of day of a gauge record.
    if sheet is None or _titles(sheet, "date|day|year"):
        return []
    columns = [sheet.texts(key) for key in (*_NUMBER_KEYS, *_TEXT_KEYS, "unit")]
    labels = np.array(["\t".join(cells) for cells in zip(*columns, strict=True)], dtype=object)
    return [_hydrograph(sheet.rows(rows)) for rows in groups_of(labels).values()]
