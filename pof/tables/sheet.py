"""Read a table with known column names, as pof wrote it or as a spreadsheet saved it."""

import re
from dataclasses import dataclass, replace

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import warn
from pof.numerics.arrays import Array
from pof.readers.text.dates import from_serials, parse_times
from pof.readers.text.grid import Grid, parquet_grid, parquet_names, under_header
from pof.readers.text.numbers import evident_mark, parse_numbers
from pof.readers.text.source import Source
from pof.records.years import NO_TIME
from pof.tables.table import TABLE_VERSION, restored

_NO_NUMBER = ("blank", "na", "nan", "n/a", "null", "none", "-")


@dataclass(frozen=True)
class Sheet:
    """The rows of a table, whose columns are asked for by name."""

    grid: Grid
    stem: str
    decimal: str | None

    @classmethod
    def find(cls, source: Source, *names: str) -> "Sheet | None":
        """Return the table whose header has all these names, if the source holds one."""
        if source.is_parquet:
            if not set(names) <= {name.casefold() for name in parquet_names(source)}:
                return None
            grid = parquet_grid(source)
        else:
            titles = "".join(rf'(?=(?:.*[,;\t|])? *"? *{name} *"? *(?:[,;\t|]|$))' for name in names)
            source = source.with_skipped_lines_blank()
            index = source.line_index(f"^(?!#){titles}")
            # With --skip-rows, the header is the first line that is left.
            if index is None or source.skip_rows is not None and "".join(source.lines(0, index)).strip():
                return None
            grid = under_header(source, index)
        if any(grid.named(name) is None for name in names):
            return None
        return cls.of(grid, source, names[0])

    @classmethod
    def of(cls, grid: Grid, source: Source, title: str) -> "Sheet":
        """Make a table of a grid, without empty rows, comments, and rows that repeat the column title given."""
        used = np.any([grid.cells(column).filled() for column in range(len(grid.columns))], axis=0)
        # A header again is where two tables were joined end to end.
        again = grid.cells(grid.named(title) or 0).matches(f"^{re.escape(title)}$")
        grid = grid.rows(used & ~grid.cells(0).matches("^(#( |$)|```)") & ~again)
        if not len(grid):
            raise DataError(f"{grid.label}: the table has a header but no rows", "Check the step that made it")
        sheet = cls(grid.joined(), source.stem, "point" if source.is_parquet else _decimal_mark(grid))
        too_new = sheet.numbers("table_version") > TABLE_VERSION
        sheet.require(~too_new, "a later version of pof wrote this table", "Upgrade pof")
        if len(grid.header) > 1 and not grid.header[-1] and grid.widths is not None and grid.separator == ",":
            overflows = grid.cells(len(grid.header) - 1).filled()
            sheet.require(~overflows, "the row has more fields than the header", "Quote any decimal commas")
        return sheet

    def __len__(self) -> int:
        """Return the number of rows."""
        return len(self.grid)

    def has(self, name: str) -> bool:
        """Tell whether a column has this name, in any case."""
        return self.grid.named(name) is not None

    def texts(self, name: str, default: str = "") -> Array:
        """Return a column as text, with the default for an empty cell or an absent column."""
        column = self.grid.named(name)
        cells = [""] * len(self) if column is None else self.grid.cells(column).texts()
        meant = {cell: restored(cell) or default for cell in set(cells)}
        return np.array(list(map(meant.get, cells)), dtype=object)

    def numbers(self, name: str, infinite: bool = False) -> Array:
        """Return a column as numbers, with NaN for an empty cell or an absent column."""
        column = self.grid.named(name)
        if column is None:
            return np.full(len(self), np.nan)
        numbers = parse_numbers(self.grid, column, self.decimal, infinite=infinite)
        words = [mark for mark in numbers.marks if mark.lower() not in _NO_NUMBER]
        if words:
            row = next(row for row, text in enumerate(self.grid.cells(column).texts()) if text[:20] == words[0][:20])
            raise DataError(f"{self.grid.where(row)}: '{words[0]}' in column '{name}' is not a number", "Correct it")
        return numbers.value

    def times(self, name: str, date_format: str | None) -> Array:
        """Return a column as times. Only seasons need them, so spoiled dates are warned of and left out."""
        column = self.grid.named(name)
        if column is None or not self.grid.cells(column).filled().any():
            return np.full(len(self), NO_TIME)
        if self.grid.cells(column).matches(r"^\d{5}([.,]\d+)?$").any():
            return from_serials(parse_numbers(self.grid, column, self.decimal).value, self.grid.label).time
        try:
            return parse_times(self.grid, column, date_format).time
        except DataError as error:
            warn(Code.DATES_UNREADABLE, "Column '{name}' is ignored", "{reason}", name=name, reason=str(error))
            return np.full(len(self), NO_TIME)

    def require(self, holds: Array, cause: str, remedy: str = "Correct the row") -> None:
        """Stop at the first row for which a condition fails, and name its line."""
        if not holds.all():
            raise DataError(f"{self.grid.where(np.argmin(holds))}: {cause}", remedy)

    def rows(self, chosen: Array) -> "Sheet":
        """Return the table with only the chosen rows."""
        return replace(self, grid=self.grid.rows(chosen))


def _decimal_mark(grid: Grid) -> str | None:
    """Return the one mark of the whole table: any number that reads only one way settles it."""
    ids = re.compile(r"(?i)code|(station|site|gauge)(.?(id|no))?").fullmatch
    mark = evident_mark([cells for cells, name in zip(grid.columns, grid.header, strict=True) if not ids(name)])
    return mark or ("point" if grid.separator == "," or grid.typed else None)
