"""The rows of words among and below a table's data, and the later headers that change what its columns hold."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from pof.errors import DataError
from pof.numerics.arrays import Array
from pof.readers.meaning import meaning_of
from pof.readers.text.damaged_rows import uncommented
from pof.readers.text.dates import is_date
from pof.readers.text.grid import Grid
from pof.readers.text.time_words import names_a_time
from pof.readers.text.words import folded, unit_in
from pof.records.units import is_understood

JOIN_TWO_UNITS = (
    "Save the rows of each unit in a file of their own. To join flows, give the files with one --station and --to-unit"
)


class Remark(NamedTuple):
    """A row of words without a date."""

    line: int
    cells: tuple[str, ...]
    # Whether rows of data stand both above and below it.
    is_among_data: bool

    @property
    def text(self) -> str:
        """The row's cells as one text."""
        return ", ".join(filter(None, self.cells))

    def cell(self, column: int) -> str:
        """Return the text in a column, which is empty if the row is shorter."""
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class RemarkedGrid(Grid):
    """The dated rows of a table, with the remarks that stood among and below them."""

    remarks: tuple[Remark, ...] = ()


def remarks_of(grid: Grid) -> tuple[Remark, ...]:
    """Return the remarks that were taken out of a table."""
    return grid.remarks if isinstance(grid, RemarkedGrid) else ()


def with_remarks(grid: Grid, dated: Array) -> RemarkedGrid:
    """Return a table's dated rows, with the first of each different remark that follows the first of them."""
    data = grid.rows(dated)
    last_line = data.line.max()
    others = grid.rows(~dated & (grid.line > data.line.min()))
    columns = range(len(others.columns))
    others = others.rows(np.any([others.cells(column).matches("[A-Za-z×]") for column in columns], axis=0))
    rows = zip(*(others.cells(column).texts() for column in columns), strict=True)
    remarks: dict[tuple[str, ...], Remark] = {}
    for line, row in zip(others.line.tolist(), rows, strict=True):
        cells = (uncommented(row[0]), *row[1:])
        if grid.separator == " ":
            # A blank does not separate a name from its unit in brackets.
            cells = tuple(re.sub(r"\t(?=[(\[])", " ", "\t".join(cells)).split("\t"))
        remarks.setdefault(cells, Remark(line, cells, bool(line < last_line)))
    parts = {field.name: getattr(data, field.name) for field in fields(Grid)}
    return RemarkedGrid(**parts, remarks=tuple(remarks.values()))


def is_header(remark: Remark, grid: Grid) -> bool:
    """Tell whether a remark names columns: it has several names, and one is in the header or is that of a time."""
    names = [folded(text) for text in remark.cells if text]
    if len(names) < 2 or any(is_date(text) for text in remark.cells if not text.isdecimal()):
        return False
    if remark.cells[0][:1].isdigit():
        return False
    first_names = set(map(folded, grid.header[:1]))
    short_names = [name for name in names if len(name.split()) <= 2]
    return names_a_time(short_names) or names[0] in first_names


def _changes_column(remark: Remark, grid: Grid, column: int) -> bool:
    """Tell whether a later header moves a column, or gives it another quantity or statistic."""
    first = grid.header[column]
    later = remark.cell(column)
    if folded(first) == folded(later):
        return False
    has_moved = bool(first) and folded(first) in map(folded, remark.cells)
    is_displaced = bool(later) and folded(later) in map(folded, grid.header)
    if has_moved or is_displaced:
        return True
    before = meaning_of(first)
    after = meaning_of(later)
    if before.statistic and after.statistic and before.statistic != after.statistic:
        return True
    return not after.is_unstated and after.holds not in (before.holds, before.quantity)


def check_later_headers(grid: Grid, columns: Sequence[int]) -> None:
    """Raise DataError if a header part-way down a table changes what one of these columns holds."""
    for remark in remarks_of(grid):
        if remark.is_among_data and is_header(remark, grid):
            for column in columns:
                if column < len(grid.header) and _changes_column(remark, grid, column):
                    cause = f"a second header changes column {grid.title(column)} to '{remark.cell(column)}'"
                    remedy = "Save each part of the table in a file of its own"
                    raise DataError(f"{grid.label}, line {remark.line}: {cause}", remedy)


def _later_unit(remark: Remark, grid: Grid, column: int) -> str:
    """Return the unit that a later header, a later row of units or a line such as `Unit: cfs` gives a column."""
    text = remark.cell(column)
    if is_header(remark, grid):
        return "" if unit_in(text) == unit_in(grid.header[column]) else unit_in(text)
    if labelled := re.fullmatch(r"(?i)units?\W+(.+)", remark.text):
        text = text or labelled[1]
    text = text.strip("()[]")
    return unit_in(f"({text})") if is_understood(text) and not remark.cells[0][:1].isdigit() else ""


def check_later_units(grid: Grid, column: int, unit: str) -> None:
    """Raise DataError if a row part-way down a table gives a column another unit than the one it is read in."""
    for remark in remarks_of(grid):
        later = _later_unit(remark, grid, column) if remark.is_among_data else ""
        if later and later != unit:
            cause = f"the unit of column {grid.title(column)} changes from {unit or 'no stated unit'} to {later}"
            raise DataError(f"{grid.label}, line {remark.line}: {cause}", JOIN_TWO_UNITS)
