"""A table in memory, and its forms as bytes. pandas is not used, since importing it takes longer than an analysis."""

import io
import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, TypeAlias

import numpy as np

from pof.records.years import iso

Row: TypeAlias = Mapping[str, Any]
ColumnType: TypeAlias = Literal["text", "whole", "time", "flag", "real"]
TABLE_VERSION = 1


def names(text: str) -> tuple[str, ...]:
    """Split text into the names that blanks separate."""
    return tuple(text.split())


# A column's name fixes its type in every table. The rest hold real numbers.
_TEXT = names(
    "station name unit series model note uncertainty test verdict detail format kind step column files finding code "
    "month_coverage extreme season variable perception skew_option low_outlier_test fit_model compared_with "
    "as_fitted status reason report first last max_time from to of basis evidence trend quantity values_are "
    "lesser_peaks donor split flags record_unit flag observed source file duration volume_unit pattern "
    "cause part_maxima combination months tributary stage_unit storage_unit"
)
_WHOLE = names(
    "year year_start table_version n n_peaks n_values n_missing n_gaps n_suspect rank records failed "
    "low_outlier_count warnings dry_years train_years n_gauges n_tested from_year to_year"
)
_TIMES = {"time", "start", "end"}
_FLAGS = {"chosen", "low_outlier", "stale", "peak_only", "estimated", "needs_review", "old_in_interval", "critical"}
# Text that starts like this would be run as a formula, or skipped as a comment. It gets an apostrophe first.
_FORMULA = re.compile(r"'*\s*[=+\-@#]|'*[\t\r]")
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')
_ROWS_AT_A_TIME = 1000
_ARROW_TYPES = {"text": "string", "time": "string", "whole": "int64", "flag": "bool", "real": "float64"}


@cache
def column_type(name: str) -> ColumnType:
    """Say whether a column holds text, whole numbers, times, flags or real numbers."""
    if name in _TEXT:
        return "text"
    if name in _WHOLE:
        return "whole"
    if name in _TIMES:
        return "time"
    if name in _FLAGS:
        return "flag"
    return "real"


def defused(text: str) -> str:
    """Put an apostrophe before text that would be run as a formula or skipped as a comment."""
    return f"'{text}" if _FORMULA.match(text) else text


def restored(text: str) -> str:
    """Remove the apostrophe that `defused` added."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _csv_text(cell: object) -> str:
    if cell is None:
        return ""
    if not isinstance(cell, str):
        return str(cell).lower()
    text = defused(cell)
    if _NEEDS_QUOTES.search(text):
        return '"' + text.replace('"', '""') + '"'
    return text


def compact(rows: Iterable[Row], columns: Sequence[str]) -> list[Row]:
    """Keep only some columns of rows, in Python's own numbers, which pass between processes far faster than numpy's."""
    kept = set(columns)
    return [
        {name: float(cell) if isinstance(cell, np.floating) else cell for name, cell in row.items() if name in kept}
        for row in rows
    ]


def _block_length(block: Row) -> int:
    return next(len(cells) for cells in block.values() if isinstance(cells, np.ndarray))


class Blocks(Sequence[Row]):
    """Rows held as columns, in a tenth of the memory. In a block a name has an array, or one cell for all its rows."""

    def __init__(self, blocks: Iterable[Row]) -> None:
        self.blocks = list(blocks)
        self._lengths = [_block_length(block) for block in self.blocks]

    def __len__(self) -> int:
        return sum(self._lengths)

    def __getitem__(self, index: Any) -> Any:
        for block, length in zip(self.blocks, self._lengths, strict=True):
            if index < length:
                return {name: cells[index] if isinstance(cells, np.ndarray) else cells for name, cells in block.items()}
            index -= length
        raise IndexError

    def column(self, name: str) -> list[Any]:
        """Return a column's cells through all the blocks, with None where a block lacks it."""
        column: list[Any] = []
        for block, length in zip(self.blocks, self._lengths, strict=True):
            cells = block.get(name)
            if not isinstance(cells, np.ndarray):
                column += [cells] * length
            elif np.issubdtype(cells.dtype, np.datetime64):
                # `tolist` would turn some times into bare integers.
                column += list(cells)
            else:
                column += cells.tolist()
        return column


@dataclass(frozen=True)
class Table:
    """Rows under named columns. A cell that a row lacks is empty."""

    columns: Sequence[str]
    rows: Sequence[Row]
    # Columns that hold text here, and numbers in other tables.
    text: Sequence[str] = ()

    def kind(self, name: str) -> ColumnType:
        """Return the type of a column in this table."""
        return "text" if name in self.text else column_type(name)

    def column(self, name: str) -> list[Any]:
        """Return a column as plain Python values, with None for an empty cell and ISO text for a time."""
        kind = self.kind(name)
        cells = self.rows.column(name) if isinstance(self.rows, Blocks) else [row.get(name) for row in self.rows]
        if all(cell is None for cell in cells):
            return cells
        if kind == "time":
            times = np.array(cells, dtype="datetime64[s]")
            return [text or None for text in iso(times).tolist()]
        if kind == "text":
            return [str(cell) if cell else None for cell in cells]
        convert = {"whole": int, "flag": bool, "real": float}[kind]
        # Only NaN differs from itself, and adding zero turns -0.0 into 0.0.
        return [None if cell is None or cell != cell else convert(cell + 0) for cell in cells]

    def records(self) -> list[dict[str, Any]]:
        """Return the rows as dictionaries of plain Python values."""
        rows = zip(*map(self.column, self.columns), strict=True)
        return [dict(zip(self.columns, row, strict=True)) for row in rows]

    def _csv_cells(self, name: str, cells: list[Any]) -> list[str]:
        if self.kind(name) == "real":
            return ["" if cell is None else repr(cell).removesuffix(".0") for cell in cells]
        # These columns repeat a few values many times, so each value is formatted once.
        texts = {cell: _csv_text(cell) for cell in set(cells)}
        return [texts[cell] for cell in cells]

    def to_csv(self, header: bool = True) -> str:
        """Return the table as CSV, with numbers at full precision."""
        columns = [self.column(name) for name in self.columns]
        texts = [",".join(self.columns) + "\n"] if header else []
        # The texts of all the cells at once would take more memory than the table itself.
        for start in range(0, len(self.rows), _ROWS_AT_A_TIME):
            parts = (column[start : start + _ROWS_AT_A_TIME] for column in columns)
            rows = zip(*map(self._csv_cells, self.columns, parts), strict=True)
            texts.append("".join(",".join(row) + "\n" for row in rows))
        return "".join(texts)

    def _json_records(self) -> list[dict[str, Any]]:
        """Return the rows as JSON can hold them. It has no infinity, so that becomes text."""
        infinities = (math.inf, -math.inf)
        return [
            {name: str(cell) if cell in infinities else cell for name, cell in row.items()} for row in self.records()
        ]

    def to_json(self) -> str:
        """Return the rows as a JSON array."""
        return json.dumps(self._json_records(), indent=1, ensure_ascii=False) + "\n"

    def to_geojson(self) -> str:
        """Return GeoJSON (RFC 7946) with a WGS 84 point for each row that has coordinates."""
        features = []
        for row, properties in zip(self.rows, self._json_records(), strict=True):
            coordinates = [row.get("lon"), row.get("lat")]
            point = None if None in coordinates else {"type": "Point", "coordinates": coordinates}
            features.append({"type": "Feature", "geometry": point, "properties": properties})
        return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False) + "\n"

    def to_text(self, form: str | None) -> str:
        """Return the table as `json`, as `geojson`, or otherwise as CSV."""
        if form == "json":
            return self.to_json()
        if form == "geojson":
            return self.to_geojson()
        return self.to_csv()

    def to_arrow(self) -> Any:
        """Return the table as an Arrow table with typed columns."""
        import pyarrow as pa

        arrays = {}
        for name in self.columns:
            array = pa.array(self.column(name), _ARROW_TYPES[self.kind(name)])
            arrays[name] = array.cast(pa.timestamp("s")) if name in _TIMES else array
        return pa.table(arrays)

    def to_parquet(self) -> bytes:
        """Return the bytes of the table as a Parquet file."""
        from pyarrow.parquet import write_table

        stream = io.BytesIO()
        write_table(self.to_arrow(), stream)
        return stream.getvalue()
