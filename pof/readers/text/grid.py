"""Delimited text, or Parquet, as columns of text that remember their lines."""

import csv
import io
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from pof.codes import Code
from pof.errors import DataError, UsageError, suggest
from pof.limits import MAX_UNPACKED_BYTES
from pof.notes import inform, warn_unused
from pof.numerics.arrays import Array
from pof.readers.text.cells import Cells, TypedCells
from pof.readers.text.row_choice import NoMatch, conditions, matching_cells
from pof.readers.text.source import Source
from pof.readers.text.words import STATION, folded
from pof.wording import listed

SEPARATORS = ("\t", ";", "|", ",", " ")
COMMENT_MARKS = ("#", "//", "%", "!", "```")
_WIDEST_ROW = 20_000
_PARQUET_BATCH = 2**20
# In text separated by blanks, these blanks lie inside one date or time.
_INNER_BLANK = re.compile(
    r"(?<=\d) (?=\d{1,2}:\d\d|[AaPp][Mm]\b|[+-]\d\d:\d\d)|(?<!\S)\d{1,2} [A-Za-z]{3,9} (?=\d{4}\b)"
)


@dataclass(frozen=True)
class Grid:
    """A table as columns of text, with the line of the file that each row came from."""

    label: str
    # Empty where a column has no name.
    header: list[str]
    columns: list[Cells]
    line: Array
    separator: str
    typed: bool = False
    # The number of fields on each row, if they differ.
    widths: Array | None = None

    def __len__(self) -> int:
        return len(self.line)

    @property
    def named_width(self) -> int:
        """The number of columns up to the last one that has a name."""
        return max((column + 1 for column, name in enumerate(self.header) if name), default=0)

    def cells(self, column: int) -> Cells:
        """Return a column's cells without padding, or empty cells if there is no such column."""
        return self.columns[column].stripped() if column < len(self.columns) else Cells.of([""] * len(self))

    @classmethod
    def of(
        cls, label: str, columns: dict[str, list[str]], line: Sequence[int] | None = None, typed: bool = True
    ) -> "Grid":
        """Make a table from named lists of text. Its lines are numbered from 1 unless they are given."""
        size = len(next(iter(columns.values())))
        numbers = np.arange(1, size + 1) if line is None else np.array(line, dtype=int)
        return cls(label, list(columns), list(map(Cells.of, columns.values())), numbers, "\t" if typed else ";", typed)

    def groups(self, index: Array) -> list[tuple["Grid", Array | slice]]:
        """Split the table by `index`, which numbers groups as they first appear, into each part and its rows."""
        ends = np.cumsum(np.bincount(index)).tolist()
        spans = [slice(start, end) for start, end in zip([0, *ends], ends, strict=False)]
        if (index[1:] >= index[:-1]).all():
            return [(self.rows(span), span) for span in spans]
        whole = self.joined()
        order = np.argsort(index, kind="stable")
        return [(whole.rows(order[span]), order[span]) for span in spans]

    def joined(self) -> "Grid":
        """Return the table with each column in one piece, for many choices of rows."""
        return replace(self, columns=[cells.joined() for cells in self.columns])

    def rows(self, chosen: Array | slice) -> "Grid":
        """Return the rows chosen by a mask, by indices or by a slice."""
        if not isinstance(chosen, slice) and chosen.dtype == bool and chosen.all():
            return self
        if not isinstance(chosen, slice) and chosen.dtype == bool and chosen.any():
            # Rows that stand together are sliced, which copies nothing.
            first = int(chosen.argmax())
            count = int(chosen.sum())
            chosen = slice(first, first + count) if chosen[first : first + count].all() else chosen
        widths = None if self.widths is None else self.widths[chosen]
        return replace(self, columns=[c.rows(chosen) for c in self.columns], line=self.line[chosen], widths=widths)

    def where(self, row: int | np.integer) -> str:
        """Word the file and line of a row, for a message."""
        return f"{self.label}, line {self.line[row]}"

    def title(self, column: int) -> str:
        """Word a column for a message: its quoted name, or else its number."""
        return f"'{self.header[column]}'" if self.header[column] else f"number {column + 1}"

    def named(self, *names: str) -> int | None:
        """Return the column that has the first of these names to occur, whatever its case, or None."""
        folded = [name.casefold() for name in self.header]
        return next((folded.index(name.casefold()) for name in names if name.casefold() in folded), None)

    def chosen(self, choice: str, option: str) -> int:
        """Return the column that an option gives by name or by number from 1, or raise UsageError."""
        column = self.named(choice.strip())
        if column is not None and sum(name == self.header[column] for name in self.header) > 1:
            raise UsageError(f"{self.label}: several columns are called '{choice}'", f"Give {option} a number from 1")
        if column is None and choice.strip().isdecimal() and 1 <= int(choice) <= len(self.columns):
            column = int(choice) - 1
        if column is None:
            names = [name for name in self.header if name]
            hint = suggest(choice, names) if names else f"Give a number from 1 to {len(self.columns)}"
            raise UsageError(f"{self.label}: {option} '{choice}' is not a column", hint)
        return column


def _without_value(grid: Grid, name: str, value: str) -> Grid:
    column = grid.chosen(name, "--where")
    is_unwanted = matching_cells(grid.cells(column), value)
    if not is_unwanted.any():
        cause = f"{grid.label}: no row has '{value}' in column {grid.title(column)}"
        warn_unused("{cause}", "Check --where", cause=cause)
    return grid.rows(~is_unwanted)


def chosen_rows(grid: Grid, source: Source) -> Grid:
    """Keep the rows that meet a source's --where: those with one of the wanted values in each of its columns.

    A condition of the form COLUMN!=VALUE leaves rows out.
    """
    if source.choice is None or not source.choice.where:
        return grid
    source.choice.was_applied = True
    wanted: dict[int, list[str]] = {}
    chosen = grid
    for name, value in conditions(source.choice.where):
        if name.endswith("!"):
            chosen = _without_value(chosen, name.removesuffix("!"), value)
        else:
            wanted.setdefault(grid.chosen(name, "--where"), []).append(value)
    for column, values in wanted.items():
        cells = chosen.cells(column)
        matches = {value: matching_cells(cells, value) for value in values}
        absent = [f"'{value}'" for value in values if not matches[value].any()]
        rows = "no row" if chosen is grid else "no row that meets the other conditions"
        cause = f"{grid.label}: {rows} has {' or '.join(absent)} in column {grid.title(column)}"
        if len(absent) == len(values):
            present = listed((f"'{text[:40]}'" for text in cells.distinct()[0]), 20)
            raise NoMatch(cause, f"Give --where one of its values: {present}")
        if absent:
            warn_unused("{cause}", "Check --where", cause=cause)
        chosen = chosen.rows(np.any(list(matches.values()), axis=0))
    message = "{file}: {count:,} of its {total:,} rows are read, those with {conditions}"
    stated = listed(source.choice.where)
    inform(Code.TABLE_LAYOUT, message, file=grid.label, count=len(chosen), total=len(grid), conditions=stated)
    return chosen


def _tabbed(text: str) -> str:
    """Turn blank-separated fields into tab-separated ones."""
    text = _INNER_BLANK.sub(lambda match: match[0].replace(" ", "\0"), text)
    if '"' in text:
        text = re.sub(r'"[^"\n]*"', lambda match: match[0].replace(" ", "\0"), text)
    return re.sub(r"[ \t]+", "\t", re.sub(r"(?m)^[ \t]+|[ \t]+$", "", text)).replace("\0", " ")


def _with_tabs(text: str) -> str:
    """Turn a blank-separated table into a tab-separated one, placing a short row's fields by fixed widths."""
    tabbed = _tabbed(text)
    lines = text.split("\n")
    rows = tabbed.split("\n")
    widths = {row: fields.count("\t") + 1 for row, fields in enumerate(rows) if fields[:1].isdigit()}
    most = max(widths.values(), default=0)
    short = [row for row, width in widths.items() if 1 < width < most]
    if not short or "\t" in text or 2 * len(short) > len(widths):
        return tabbed
    taken = np.zeros(max(len(lines[row]) for row in widths), dtype=bool)
    for outline in {re.sub(r"\S", "x", lines[row]) for row in widths}:
        taken[: len(outline)] |= np.array(list(outline)) != " "
    spans = [match.span() for match in re.finditer(b"\x01+", taken.tobytes())]
    for row in short if len(spans) == most else ():
        rows[row] = "\t".join(lines[row][start:end].strip() for start, end in spans)
    return "\n".join(rows)


def split_line(line: str, separator: str) -> list[str]:
    """Split one line into stripped fields. A blank as the separator stands for any run of blanks."""
    if separator == " ":
        line = _tabbed(line)
        separator = "\t"
    try:
        fields = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        fields = [line]
    return [field.strip() for field in fields]


def _fast_columns(body: memoryview, separator: str, width: int) -> list[Cells] | None:
    names = [str(column) for column in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.py_buffer(body),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    return [Cells(column) for column in table.columns]


def _ragged_rows(text: str, separator: str, label: str, first_line: int) -> tuple[list[list[str]], list[int]]:
    # A comment is no place for a quotation mark to open a field.
    text = re.sub(r'(?m)^#.*".*$', "#", text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows = []
    lines = []
    line = first_line
    unclosed = "a quotation mark is not closed, which hides the rows after it"
    try:
        for row in reader:
            spans_lines = first_line + reader.line_num - line > 1
            if spans_lines and any(re.search(rf"\n.*\d *{re.escape(separator)}", cell) for cell in row):
                raise DataError(f"{label}, line {line}: {unclosed}", "Close or remove it")
            if len(row) > _WIDEST_ROW:
                raise DataError(
                    f"{label}, line {line}: the row has over {_WIDEST_ROW:,} fields", "Write one time a row"
                )
            rows.append(row)
            lines.append(line)
            line = first_line + reader.line_num
    except csv.Error as error:
        raise DataError(f"{label}, line {line}: the line is too long, or {unclosed}", "Close or remove it") from error
    return rows, lines


def split_body(source: Source, skip: int, separator: str, header: list[str] | None = None) -> Grid:
    """Split the rows after the first `skip` lines into a table, keeping those that the source's --where chooses."""
    data = source.data
    start = source.line_start(skip)
    delimiter = "\t" if separator == " " else separator
    if separator == " ":
        data = _with_tabs(data[start:].decode()).encode()
        start = 0
    end = data.find(b"\n", start)
    width = len(split_line(data[start : end if end >= 0 else None].decode(), delimiter))
    count = data.count(b"\n", start) + (len(data) > start and not data.endswith(b"\n"))
    columns = None
    widths = None
    if 0 < width <= _WIDEST_ROW and data.find(f'{delimiter} "'.encode(), start) < 0:
        columns = _fast_columns(memoryview(data)[start:], delimiter, width)
    if columns and len(columns[0]) == count:
        line = np.arange(skip + 1, skip + 1 + count, dtype=np.int32)
    else:
        rows, lines = _ragged_rows(data[start:].decode(), delimiter, source.label, skip + 1)
        line = np.array(lines, dtype=np.int32)
        widths = np.array([len(row) for row in rows], dtype=int)
        width = min(widths.max(initial=0), 4 * max(width, len(header or []), 10))
        columns = [Cells.of([row[c] if c < len(row) else "" for row in rows]) for c in range(width)]
    header = list(header or [])
    if len(header) > len(columns):
        columns += [Cells.of([""] * len(line))] * (len(header) - len(columns))
    header += [""] * (len(columns) - len(header))
    return chosen_rows(Grid(source.label, header, columns, line, separator, source.typed, widths), source)


def under_header(source: Source, index: int, separator: str | None = None) -> Grid:
    """Return the table whose header is the line at `index`."""
    text = source.head.split("\n")[index]
    separator = separator or max(SEPARATORS[:-1], key=lambda mark: len(split_line(text, mark)))
    return split_body(source, index + 1, separator, split_line(text, separator))


def _period_starts(column: Any, field: Any, label: str) -> Cells:
    """Return the starts of pandas periods, which are stored as their number since 1970."""
    frequency = json.loads(field.metadata[b"ARROW:extension:metadata"])["freq"] if field.metadata else field.type.freq
    unit: Any = {"Y-DEC": "Y", "A-DEC": "Y", "H": "h", "min": "m", "T": "m"}.get(frequency, frequency)
    if unit not in ("Y", "M", "D", "h", "m", "s"):
        raise DataError(f"{label}: periods of frequency {frequency} are not read", "Convert them with to_timestamp()")
    counts = column.cast(pa.int64()).to_pylist()
    return Cells.of(["" if count is None else str(np.datetime64(count, unit)) for count in counts])


def _parquet_cells(column: Any, field: Any, label: str) -> Cells:
    stored_name = (field.metadata or {}).get(b"ARROW:extension:name", b"")
    if (getattr(field.type, "extension_name", "") or stored_name.decode()) == "pandas.period":
        return _period_starts(column, field, label)
    if pa.types.is_timestamp(column.type):
        column = column.cast(pa.timestamp("s", column.type.tz), safe=False)
    if pa.types.is_list(column.type):
        return Cells.of([",".join(map(str, cell or ())) for cell in column.to_pylist()])
    try:
        column[:1].cast(pa.string())
        is_text = column.type in (pa.string(), pa.large_string(), pa.binary())
        return Cells(TypedCells(column).column) if is_text else TypedCells(column)
    except pa.ArrowException:
        return Cells.of([""] * len(column))


def _damaged_parquet(source: Source, error: Exception) -> DataError:
    return DataError(f"{source.label}: the Parquet file is damaged ({error})", "Write it again")


def parquet_names(source: Source) -> list[str]:
    """Return the names of a Parquet file's columns, without reading its rows."""
    from pyarrow.parquet import read_schema

    try:
        return read_schema(pa.BufferReader(source.data)).names
    except (pa.ArrowException, OSError, ValueError) as error:
        raise _damaged_parquet(source, error) from error


def parquet_grid(source: Source) -> Grid:
    """Read a Parquet file as a table, within the limit on its unpacked size."""
    from pyarrow.parquet import ParquetFile

    names = parquet_names(source)
    try:
        # A station's name is stored once, however many rows it has.
        file = ParquetFile(pa.py_buffer(source.data), read_dictionary=[n for n in names if STATION.match(folded(n))])
        if file.metadata.num_rows * file.metadata.num_columns * 8 > MAX_UNPACKED_BYTES:
            raise DataError(f"{source.label}: the unpacked size is over the limit of 1 GiB", "Split the file")
        batches = list(file.iter_batches(_PARQUET_BATCH, use_threads=False))
        table = pa.Table.from_batches(batches, None if file.metadata.num_rows else file.schema_arrow)
    except (pa.ArrowException, OSError, ValueError) as error:
        raise _damaged_parquet(source, error) from error
    columns = [_parquet_cells(table.column(index), field, source.label) for index, field in enumerate(table.schema)]
    header = ["" if name.startswith("__index_level") else name for name in table.column_names]
    line = np.arange(1, table.num_rows + 1, dtype=np.int32)
    return chosen_rows(Grid(source.label, header, columns, line, ",", typed=True), source)
