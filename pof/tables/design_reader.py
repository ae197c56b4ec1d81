"""Read the design floods of a table, as pof wrote it or as it was typed from a report."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from pof.errors import DataError
from pof.numerics.arrays import Array
from pof.readers.text.words import folded, unit_in
from pof.records.units import standard_spelling
from pof.records.years import is_duration, parse_duration
from pof.tables.side_table import SideFile
from pof.tables.table import Row
from pof.wording import rounded

FLOODS = "floods"
LOW_FLOWS = "low flows"
_EXAMPLE = "return_period,design"
_ROLES = ("return_period", "aep", "station", "unit", "lower", "upper")
# The titles of the columns that no side file has, folded. A unit may follow the first.
_TITLES = {"design": r"design(?! before)\b.*", "allowance": r"allowance\b.*"}
# A water level may be negative, and a flow may be as large as any code for a missing value.
_REAL_VALUES = (-98, 1e19)


@dataclass(frozen=True)
class DesignFlood:
    """One row of a design table. What the table does not state is empty, or NaN."""

    station: str
    aep: float
    design: float
    lower: float = math.nan
    upper: float = math.nan
    unit: str = ""
    duration: str = ""
    allowance: float = 0.0
    quantity: str = ""
    # FLOODS or LOW_FLOWS.
    extreme: str = ""
    model: str = ""
    n_years: float = math.nan

    @property
    def duration_seconds(self) -> float:
        """The time that the flow is a mean over, or zero for a peak."""
        return parse_duration(self.duration) if self.duration else 0.0

    @classmethod
    def of_row(cls, row: Row) -> "DesignFlood":
        """Make a flood of a row of the design table."""
        numbers = {name: _number(row.get(name)) for name in ("aep", "design", "lower", "upper", "n_years")}
        texts = {name: str(row.get(name) or "") for name in ("station", "unit", "duration", "quantity", "model")}
        allowance = float(np.nan_to_num(_number(row.get("allowance"))))
        return cls(**numbers, **texts, allowance=allowance, extreme=_stated_extreme(row))  # type: ignore[arg-type]


def _number(cell: float | None) -> float:
    return math.nan if cell is None else float(cell)


def _stated_extreme(row: Row) -> str:
    basis = row.get("basis") or ""
    if row.get("variable") == "minimum" or "annual minim" in basis:
        return LOW_FLOWS
    return FLOODS if row.get("variable") or "annual maxim" in basis else ""


def _side_file(path: str) -> SideFile:
    """Open a table that gives its probabilities as return periods, as AEPs, or as both."""
    for role in ("return_period", "aep"):
        try:
            file = SideFile.read(path, (role,), _ROLES, _EXAMPLE)
        except DataError as error:
            if _EXAMPLE not in error.remedy:
                raise
        else:
            return file
    cause = f"{path}: this is not a design table, as it has no column `return_period` or `aep`"
    raise DataError(cause, f"Give the output of `pof design`, a run folder, or a table that begins {_EXAMPLE}")


def _with_columns(file: SideFile, titles: dict[str, str]) -> SideFile:
    """Give a role to the one column whose title fits each pattern."""
    grid = file.sheet.grid
    columns = dict(file.columns)
    for role, pattern in titles.items():
        matching = [index for index, title in enumerate(grid.header) if re.fullmatch(pattern, folded(title))]
        if len(matching) > 1:
            raise DataError(f"{grid.label}: several columns could be `{role}`", "Keep one, or rename the others")
        if matching:
            columns[role] = matching[0]
    if "design" not in columns:
        remedy = "Give the output of `pof design`, or call the column of floods `design`"
        raise DataError(f"{grid.label}: the table has no column `design`", remedy)
    # A column without any value says nothing, and needs no note on its gaps.
    filled = {role: index for role, index in columns.items() if role == "design" or grid.cells(index).filled().any()}
    return replace(file, columns=filled)


def _probabilities(file: SideFile) -> Array:
    period = file.numbers("return_period", (-9, np.inf))
    aep = file.probabilities("aep")
    file.sheet.require(~(period <= 0), "a return period must be above 1")
    # The margin allows for rounding, and for a return period that is an average recurrence interval.
    disagree = (aep * period > 2) | (aep * period < 0.5)
    remedy = "Keep one of them. If the AEPs are percentages, call the column `aep (%)`"
    file.sheet.require(~disagree, "the return period and the AEP disagree", remedy)
    # Of two rounded figures that agree, the return period is the one that a study was asked for.
    aep = np.where(np.isnan(aep) | (np.abs(aep * period - 1) < 0.1), 1 / period, aep)
    file.sheet.require((aep > 0) & (aep <= 1), "the row needs a `return_period` above 1, or an `aep` from 0 to 1")
    return aep


def _units(file: SideFile) -> list[str]:
    """Return each row's unit, from its own cell or from the titles of the floods and their limits."""
    roles = ("design", "lower", "upper")
    titled = {standard_spelling(file.unit(role)) or unit_in(file.title(role)) for role in roles} - {""}
    cells = [standard_spelling(cell) for cell in file.texts("unit")]
    agree = np.array([len((titled | {cell}) - {""}) <= 1 for cell in cells])
    file.sheet.require(agree, "the table states two units for one flood", "Give all its columns in one unit")
    return [cell or next(iter(titled), "") for cell in cells]


def _allowances(file: SideFile) -> list[float]:
    shares = []
    for index, cell in enumerate(file.texts("allowance")):
        is_percentage = "%" in cell + file.title("allowance")
        try:
            number = float(cell.removesuffix("%").replace(",", ".") or 0)
        except ValueError:
            cause = f"{file.sheet.grid.where(index)}: '{cell}' is not an allowance"
            raise DataError(cause, "Write a percentage, such as 20%") from None
        # A bare 20 could be 20% and a bare 1.2 a factor. Only pof's own tables surely hold shares.
        if abs(number) >= 1 and not is_percentage and not file.sheet.has("basis"):
            cause = f"{file.sheet.grid.where(index)}: the allowance '{cell}' is ambiguous"
            raise DataError(cause, "Write a percentage, such as 20%")
        shares.append(number / 100 if is_percentage else number)
    return shares


def _floods(file: SideFile) -> list[DesignFlood]:
    sheet = file.sheet
    durations = ["" if cell.lower() == "peak" else cell for cell in sheet.texts("duration")]
    is_valid = np.array([not text or is_duration(text) for text in durations])
    sheet.require(is_valid, "the duration cannot be read", "Write a time such as 3d or 6h, or nothing for a peak")
    stations = file.texts("station")
    sheet.require((stations != "") | (stations == "").all(), "the row has no station, and others have", "Add it")
    columns: dict[str, Iterable[object]] = {
        "station": stations,
        "aep": _probabilities(file),
        "unit": _units(file),
        "duration": durations,
        "allowance": _allowances(file),
        "n_years": sheet.numbers("n_years"),
        **{role: file.numbers(role, _REAL_VALUES) for role in ("design", "lower", "upper")},
        **{name: sheet.texts(name) for name in ("quantity", "model", "basis", "variable")},
    }
    return [DesignFlood.of_row(dict(zip(columns, cells, strict=True))) for cells in zip(*columns.values(), strict=True)]


def _without_repeats(floods: list[DesignFlood], label: str) -> list[DesignFlood]:
    """Drop a row that repeats another, and stop at one that gives the same flood another value."""
    kept: dict[tuple[object, ...], DesignFlood] = {}
    for flood in floods:
        first = kept.setdefault((flood.station, flood.duration_seconds, flood.aep, flood.allowance), flood)
        if abs(first.design - flood.design) > 0:
            site = f" of {flood.station}" if flood.station else ""
            cause = f"{label}: the {rounded(1 / flood.aep)}-year flood{site} is listed twice, with different values"
            raise DataError(cause, "Keep one row, or add a column `station`, `duration` or `allowance`")
    return list(kept.values())


def _with_evident_extreme(floods: list[DesignFlood]) -> list[DesignFlood]:
    """Where a table does not say whether it holds floods or low flows, tell it from the values' order."""
    curves: dict[tuple[object, ...], list[DesignFlood]] = {}
    for flood in floods:
        if not math.isnan(flood.design):
            curves.setdefault((flood.station, flood.duration, flood.allowance, flood.unit), []).append(flood)
    extremes = {}
    for curve in curves.values():
        rises = np.diff([flood.design for flood in sorted(curve, key=lambda flood: -flood.aep)])
        if rises.any() and (rises >= 0).all():
            extremes[curve[0].station] = FLOODS
        elif rises.any() and (rises <= 0).all():
            extremes[curve[0].station] = LOW_FLOWS
    return [replace(flood, extreme=flood.extreme or extremes.get(flood.station, "")) for flood in floods]


def read_design_table(path: str) -> list[DesignFlood]:
    """Read the floods of a design table."""
    floods = _floods(_with_columns(_side_file(path), _TITLES))
    return _with_evident_extreme(_without_repeats(floods, path))


def read_design_bytes(data: bytes, label: str) -> list[DesignFlood]:
    """Read a design table that is not in a file, such as that of a pipe. Messages call it `label`."""
    with TemporaryDirectory() as folder:
        path = Path(folder, Path(label).name)
        path.write_bytes(data)
        try:
            return read_design_table(str(path))
        except DataError as error:
            raise DataError(error.cause.replace(str(path), label), error.remedy) from error


def read_first_models(path: str) -> list[DesignFlood]:
    """Read each station's first model from a table of quantiles. Release 1.0 had no other design flood."""
    first_models: dict[str, str] = {}
    floods = _floods(_with_columns(_side_file(path), {"design": "estimate"}))
    return [flood for flood in floods if first_models.setdefault(flood.station, flood.model) == flood.model]
