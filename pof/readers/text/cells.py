"""A column of text, held by Arrow.

Arrow's own conversions to and from numpy import pandas, which takes longer than a whole analysis, so this
class passes buffers instead.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pof.numerics.arrays import Array, run_starts


def _to_numpy(column: Any, dtype: type) -> Array:
    parts = [np.from_dlpack(chunk) for chunk in column.chunks if len(chunk)]
    return np.concatenate(parts) if parts else np.empty(0, dtype)


def as_written(single: Array) -> Array:
    """Widen single-precision numbers to the shortest decimals that they stand for: 72.777, not 72.77700042."""
    exact = single.astype(float)
    with np.errstate(all="ignore"):
        size = np.floor(np.log10(np.abs(exact)))
        for digits in (8, 7, 6):
            up, down = (10.0 ** np.maximum(sign * (digits - 1 - size), 0) for sign in (1, -1))
            short = np.round(single * up / down) * down / up
            exact = np.where(short.astype(np.float32) == single, short, exact)
    return exact


@dataclass(frozen=True)
class Cells:
    """A column of text, with operations on all its cells at once."""

    # A chunked array of strings, without nulls.
    _stored: Any

    @property
    def column(self) -> Any:
        """The cells as a chunked Arrow array of strings."""
        return self._stored

    @classmethod
    def of(cls, texts: list[str]) -> "Cells":
        """Make a column from a list of texts."""
        encoded = [text.encode() for text in texts]
        offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
        buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
        return cls(pa.chunked_array([pa.Array.from_buffers(pa.string(), len(texts), buffers)]))

    def __len__(self) -> int:
        return len(self._stored)

    def __getitem__(self, row: Any) -> str:
        return self.column[int(row)].as_py()

    def texts(self) -> list[str]:
        """Return the cells as a list."""
        return self.column.to_pylist()

    def stripped(self) -> "Cells":
        """Return the cells without white space at either end."""
        # A chunk with nothing to strip is shared, not copied.
        pairs = ((chunk, pc.utf8_trim_whitespace(chunk)) for chunk in self.column.chunks)
        return Cells(pa.chunked_array([old if old.equals(new) else new for old, new in pairs], pa.string()))

    def preceded_by(self, texts: list[str]) -> "Cells":
        """Return the column with more cells at its top."""
        return Cells(pa.chunked_array([*Cells.of(texts).column.chunks, *self.column.chunks], pa.string()))

    def joined(self) -> "Cells":
        """Return the column in one piece, which Arrow would otherwise join again for each choice of rows."""
        return type(self)(pa.chunked_array([self._stored.combine_chunks()])) if self._stored.num_chunks > 1 else self

    def rows(self, chosen: Array | slice) -> "Cells":
        """Return the rows chosen by a mask, by indices or by a slice."""
        if isinstance(chosen, slice):
            return type(self)(self._stored[chosen])
        if chosen.dtype == bool and chosen.all():
            return self
        index = np.flatnonzero(chosen) if chosen.dtype == bool else chosen.astype(np.int64)
        return type(self)(self._stored.take(pa.Array.from_buffers(pa.int64(), len(index), [None, pa.py_buffer(index)])))

    def picked(self, rows: Array) -> "Cells":
        """Return a few rows by index, without joining a long column's pieces as `rows` would."""
        chunks = [chunk for row in rows.tolist() for chunk in self._stored[row : row + 1].chunks]
        return type(self)(pa.chunked_array(chunks, self._stored.type))

    def filled(self) -> Array:
        """Return a mask of the cells that are not empty."""
        return _to_numpy(pc.binary_length(self.column), np.int32) > 0

    def matches(self, pattern: str) -> Array:
        """Return a mask of the cells that match an RE2 pattern, anywhere unless it is anchored."""
        return _to_numpy(pc.match_substring_regex(self.column, pattern).cast(pa.uint8()), np.uint8).astype(bool)

    def replaced(self, pattern: str, replacement: str) -> "Cells":
        """Return the cells with the first match of an RE2 pattern replaced."""
        return Cells(pc.replace_substring_regex(self.column, pattern, replacement, max_replacements=1))

    def distinct(self) -> tuple[list[str], Array]:
        """Return the different texts in order of appearance, and each row's index among them."""
        texts = pc.unique(self.column)
        return texts.to_pylist(), _to_numpy(pc.index_in(self.column, value_set=texts), np.int32)

    def floats(self) -> Array | None:
        """Return the cells as numbers, or None unless every one is a plain number."""
        try:
            return _to_numpy(self.column.cast(pa.float64()), np.float64)
        except pa.ArrowInvalid:
            return None

    def iso_times(self) -> Array | None:
        """Return the cells as times, or None unless every one is an ISO date or time without a zone."""
        try:
            return _to_numpy(self.column.cast(pa.timestamp("s")).cast(pa.int64()), np.int64).view("datetime64[s]")
        except pa.ArrowInvalid:
            return None


class TypedCells(Cells):
    """Numbers, dates or a dictionary, as Parquet stores them. They become text only when text is asked for."""

    @cached_property
    def column(self) -> Any:
        """The stored values as text, with nulls empty."""
        return pc.coalesce(self._stored.cast(pa.string()), Cells.of([""]).column[0])

    def stripped(self) -> Cells:
        """Return the cells as they are, since stored numbers and dates have no padding."""
        return self

    def filled(self) -> Array:
        """Return a mask of the cells that are not null."""
        if not self._stored.null_count:
            return np.ones(len(self), dtype=bool)
        return _to_numpy(pc.is_valid(self._stored).cast(pa.uint8()), np.uint8).astype(bool)

    def distinct(self) -> tuple[list[str], Array]:
        """Return the different texts and each row's index among them, from the stored dictionary if there is one."""
        if not pa.types.is_dictionary(self._stored.type) or self._stored.null_count or not len(self):
            return super().distinct()
        whole = self._stored.unify_dictionaries()
        index: Array = np.concatenate([np.from_dlpack(chunk.indices) for chunk in whole.chunks if len(chunk)])
        names, merged = Cells(pa.chunked_array([whole.chunk(0).dictionary.cast(pa.string())])).stripped().distinct()
        order = list(dict.fromkeys(merged[index[run_starts(index)]].tolist()))
        place = np.zeros(len(names), dtype=np.int32)
        place[order] = np.arange(len(order))
        return [names[number] for number in order], place[merged][index]

    def floats(self) -> Array | None:
        """Return the cells as numbers or None, without going through text if they are stored as floats."""
        if not pa.types.is_floating(self._stored.type) or self._stored.null_count:
            return super().floats()
        values = _to_numpy(self._stored, np.float64)
        return values if values.dtype == np.float64 else as_written(values)

    def iso_times(self) -> Array | None:
        """Return the cells as times or None, without going through text if they are stored as times."""
        kind = self._stored.type
        if not (pa.types.is_date(kind) or pa.types.is_timestamp(kind) and kind.tz is None) or self._stored.null_count:
            return super().iso_times()
        return _to_numpy(self._stored.cast(pa.timestamp("s")).cast(pa.int64()), np.int64).view("datetime64[s]")
