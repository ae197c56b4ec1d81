"""A table in memory, and its forms as bytes. pandas is not used, since importing it takes longer than an analysis."""

import io
import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

from pof.records.years import iso

Row: TypeAlias = Mapping[str, Any]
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
    "cause part_maxima combination"
)
_WHOLE = names(
    "year year_start table_version n n_peaks n_values n_missing n_gaps n_suspect rank records failed "
    "low_outlier_count warnings dry_years train_years n_gauges n_tested from_year to_year"
)
_TIMES = {"time", "start", "end"}
_FLAGS = {"chosen", "low_outlier", "stale", "peak_only", "estimated"}
# Text that starts like this would be run as a formula, or skipped as a comment. It gets an apostrophe first.
_FORMULA = re.compile(r"'*\s*[=+\-@#]|'*[\t\r]")
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')


@cache
def column_type(name: str) -> str:
    """Say whether a column holds text, whole numbers, times, flags or real numbers."""
    kinds = {"text": _TEXT, "whole": _WHOLE, "time": _TIMES, "flag": _FLAGS}
    return next((kind for kind, columns in kinds.items() if name in columns), "real")


def defused(text: str) -> str:
    """Put an apostrophe before text that would be run as a formula or skipped as a comment."""
    return f"'{text}" if _FORMULA.match(text) else text


def restored(text: str) -> str:
    """Remove the apostrophe that `defused` added."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _csv_text(cell: object) -> str:
    if not isinstance(cell, str):
        return "" if cell is None else str(cell).lower()
    text = defused(cell)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def compact(rows: Iterable[Row], columns: Sequence[str]) -> list[Row]:
    """Keep only some columns of rows, in Python's own numbers, which pass between processes far faster than numpy's."""
    kept = set(columns)
    return [{k: float(x) if isinstance(x, np.floating) else x for k, x in row.items() if k in kept} for row in rows]


class Blocks(Sequence[Row]):
    """Rows held as columns, in a tenth of the memory. In a block a name has an array, or one cell for all its rows."""

    def __init__(self, blocks: Iterable[Row]) -> None:
        self.blocks = list(blocks)
        self._lengths = [next(len(x) for x in block.values() if isinstance(x, np.ndarray)) for block in self.blocks]

    def __len__(self) -> int:
        return sum(self._lengths)

    def __getitem__(self, index: Any) -> Any:
        for block, size in zip(self.blocks, self._lengths, strict=True):
            if index < size:
                return {name: cells[index] if isinstance(cells, np.ndarray) else cells for name, cells in block.items()}
            index -= size
        raise IndexError

    def column(self, name: str) -> list[Any]:
        """Return a column's cells through all the blocks, with None where a block lacks it."""
        found: list[Any] = []
        for block, size in zip(self.blocks, self._lengths, strict=True):
            cells = block.get(name)
            if isinstance(cells, np.ndarray):
                found += list(cells) if cells.dtype.kind == "M" else cells.tolist()
            else:
                found += [cells] * size
        return found


@dataclass(frozen=True)
class Table:
    """Rows under named columns. A cell that a row lacks is empty."""

    columns: Sequence[str]
    rows: Sequence[Row]
    # Columns that hold text here, and numbers in other tables.
    text: Sequence[str] = ()

    def kind(self, name: str) -> str:
        """Return the type of a column in this table."""
        return "text" if name in self.text else column_type(name)

    def column(self, name: str) -> list[Any]:
        """Return a column as plain Python values, with None for an empty cell and ISO text for a time."""
        kind = self.kind(name)
        cells = self.rows.column(name) if isinstance(self.rows, Blocks) else [row.get(name) for row in self.rows]
        if not any(cell is not None for cell in cells):
            return cells
        if kind == "time":
            return [text or None for text in iso(np.array(cells, dtype="datetime64[s]")).tolist()]
        if kind == "text":
            return [str(cell) if cell else None for cell in cells]
        convert = {"whole": int, "flag": bool, "real": float}[kind]
        return [None if cell is None or cell != cell else convert(cell + 0) for cell in cells]

    def records(self) -> list[dict[str, Any]]:
        """Return the rows as dictionaries of plain Python values."""
        rows = zip(*map(self.column, self.columns), strict=True)
        return [dict(zip(self.columns, row, strict=True)) for row in rows]

    def _texts(self, name: str) -> list[str]:
        cells = self.column(name)
        if self.kind(name) == "real":
            return ["" if cell is None else repr(cell).removesuffix(".0") for cell in cells]
        return list(map({cell: _csv_text(cell) for cell in set(cells)}.__getitem__, cells))

    def to_csv(self, header: bool = True) -> str:
        """Return the table as CSV, with numbers at full precision."""
        lines = chain([self.columns] if header else [], zip(*map(self._texts, self.columns), strict=True))
        return "".join(",".join(line) + "\n" for line in lines)

    def to_json(self) -> str:
        """Return the rows as a JSON array. JSON has no infinity, so that is written as text."""
        infinite = (math.inf, -math.inf)
        rows = [{name: str(x) if x in infinite else x for name, x in row.items()} for row in self.records()]
        return json.dumps(rows, indent=1, ensure_ascii=False) + "\n"

    def to_geojson(self) -> str:
        """Return GeoJSON (RFC 7946) with a WGS 84 point for each row that has coordinates."""
        features = []
        for row, properties in zip(self.rows, json.loads(self.to_json()), strict=True):
            place = [row.get("lon"), row.get("lat")]
            point = {"type": "Point", "coordinates": place} if None not in place else None
            features.append({"type": "Feature", "geometry": point, "properties": properties})
        return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False) + "\n"

    def to_text(self, form: str | None) -> str:
        """Return the table as `json`, as `geojson`, or otherwise as CSV."""
        return {"json": self.to_json, "geojson": self.to_geojson}.get(form or "", self.to_csv)()

    def to_arrow(self) -> Any:
        """Return the table as an Arrow table with typed columns."""
        import pyarrow as pa

        types = {"text": "string", "time": "string", "whole": "int64", "flag": "bool", "real": "float64"}
        arrays = {name: pa.array(self.column(name), types[self.kind(name)]) for name in self.columns}
        times = {name: array.cast(pa.timestamp("s")) for name, array in arrays.items() if name in _TIMES}
        return pa.table(arrays | times)

    def to_parquet(self) -> bytes:
        """Return the bytes of the table as a Parquet file."""
        from pyarrow.parquet import write_table

        stream = io.BytesIO()
        write_table(self.to_arrow(), stream)
        return stream.getvalue()
