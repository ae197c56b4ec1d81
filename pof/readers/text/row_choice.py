"""The rows of a file that --skip-rows and --where choose."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pof.errors import DataError, UsageError
from pof.numerics.arrays import Array
from pof.readers.text.cells import Cells


class NoMatch(DataError):
    """No row of a table meets the conditions of --where."""


@dataclass
class RowChoice:
    """The lines to skip, and the conditions that the remaining rows must meet."""

    skip_rows: int | None = None
    # Each as COLUMN=VALUE.
    where: tuple[str, ...] = ()
    # Set when a table has been filtered, so that a format without rows cannot ignore the conditions in silence.
    was_applied: bool = False


def conditions(where: Sequence[str]) -> list[tuple[str, str]]:
    """Split each COLUMN=VALUE into its column and its value, or raise UsageError."""
    pairs = []
    for text in where:
        column, sign, value = text.partition("=")
        if not sign or not column.strip():
            raise UsageError(f"--where '{text}' is not of the form COLUMN=VALUE", "Write it as in --where type=Q")
        pairs.append((column.strip(), value.strip()))
    return pairs


def _is_same_number(text: str, other: str) -> bool:
    try:
        return float(text) == float(other)
    except ValueError:
        return False


def matching_cells(cells: Cells, value: str) -> Array:
    """Return a mask of the cells that hold a value. If none holds it exactly, case and padding zeros are ignored."""
    texts, index = cells.distinct()
    is_match = [text == value for text in texts]
    if not any(is_match):
        is_match = [text.casefold() == value.casefold() or _is_same_number(text, value) for text in texts]
    return np.array(is_match, dtype=bool)[index]
