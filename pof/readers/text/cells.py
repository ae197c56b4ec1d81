"""A column of text, held by Arrow.

Arrow's own conversions to and from numpy import pandas, which takes longer than a whole analysis, so this
class passes buffers instead.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pof.numerics.arrays import Array


def _to_numpy(column: Any, dtype: type) -> Array:
    parts = [np.from_dlpack(chunk) for chunk in column.chunks if len(chunk)]
    return np.concatenate(parts) if parts else np.empty(0, dtype)


@dataclass(frozen=True)
class Cells:
    # A chunked array of strings, without nulls.
    column: Any

    @classmethod
    def of(cls, texts: list[str]) -> "Cells":
        encoded = [text.encode() for text in texts]
        offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
        buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
        return cls(pa.chunked_array([pa.Array.from_buffers(pa.string(), len(texts), buffers)]))

    def __len__(self) -> int:
        return len(self.column)

    def __getitem__(self, row: Any) -> str:
        return self.column[int(row)].as_py()

    def texts(self) -> list[str]:
        return self.column.to_pylist()

    def stripped(self) -> "Cells":
        # A chunk with nothing to strip is shared, not copied.
        pairs = ((chunk, pc.utf8_trim_whitespace(chunk)) for chunk in self.column.chunks)
        return Cells(pa.chunked_array([old if old.equals(new) else new for old, new in pairs], pa.string()))

    def rows(self, chosen: Array) -> "Cells":
        """By a mask, or by indices."""
        if chosen.dtype == bool and chosen.all():
            return self
        index = np.flatnonzero(chosen) if chosen.dtype == bool else chosen.astype(np.int64)
        return Cells(self.column.take(pa.Array.from_buffers(pa.int64(), len(index), [None, pa.py_buffer(index)])))

    def filled(self) -> Array:
        return _to_numpy(pc.binary_length(self.column), np.int32) > 0

    def matches(self, pattern: str) -> Array:
        """Patterns are RE2's, and search anywhere unless anchored."""
        return _to_numpy(pc.match_substring_regex(self.column, pattern).cast(pa.uint8()), np.uint8).astype(bool)

    def replaced(self, pattern: str, replacement: str) -> "Cells":
        return Cells(pc.replace_substring_regex(self.column, pattern, replacement, max_replacements=1))

    def distinct(self) -> tuple[list[str], Array]:
        """The different texts in order of appearance, and each row's index among them."""
        texts = pc.unique(self.column)
        return texts.to_pylist(), _to_numpy(pc.index_in(self.column, value_set=texts), np.int32)

    def floats(self) -> Array | None:
        """If every cell is a plain number."""
        try:
            return _to_numpy(self.column.cast(pa.float64()), np.float64)
        except pa.ArrowInvalid:
            return None

    def iso_times(self) -> Array | None:
        """If every cell is an ISO date or time without a zone."""
        try:
            return _to_numpy(self.column.cast(pa.timestamp("s")).cast(pa.int64()), np.int64).view("datetime64[s]")
        except pa.ArrowInvalid:
            return None
