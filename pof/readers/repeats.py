"""Times or years that a file gives more than once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pof.codes import Code
from pof.notes import inform
from pof.numerics.arrays import Array, run_starts
from pof.wording import counted, listed

# Two values of one time that differ by less than this share are one, written to different numbers of digits.
_ROUNDING = 0.005


@dataclass(frozen=True)
class Origins:
    """The file and line of each row of a station."""

    labels: list[str]
    ends: Array
    line: Array

    def of(self, rows: Array) -> str:
        """Word the lines and files that these rows came from."""
        labels = [self.labels[part] for part in np.searchsorted(self.ends, rows, side="right")]
        if len(set(labels)) == 1:
            return f"line{'s' if len(rows) > 1 else ''} {listed(self.line[rows])} of {labels[0]}"
        return listed(f"line {line} of {label}" for line, label in zip(self.line[rows], labels, strict=True))


def largest_of_repeats(
    key: Array, value: Array, origins: Origins, name: Callable[[int], str]
) -> tuple[Array, tuple[tuple[str, str], ...]]:
    """Return one row for each key that has a value, by rising key, and an account of those whose values differ.

    The largest value is kept: of two errors, that is the one on the safe side.
    """
    rows = np.flatnonzero(~np.isnan(value))
    rows = rows[np.lexsort((-value[rows], key[rows]))]
    starts = run_starts(key[rows])
    if len(starts) == len(rows):
        return rows, ()
    ends = starts + np.diff(starts, append=len(rows))
    most = value[rows[starts]]
    least = value[rows[ends - 1]]
    differ = ~np.isclose(least, most, rtol=_ROUNDING, atol=0)
    if copies := int((ends - starts - 1)[~differ].sum()):
        inform(
            Code.REPEATED_ROWS,
            "Ignored {count} with the same value apart from rounding",
            count=counted(copies, "repeated row"),
        )
    conflicts = []
    for start, end in zip(starts[differ], ends[differ], strict=True):
        group = np.sort(rows[start:end])
        values = listed(f"{number:.10g}" for number in value[group])
        largest = value[rows[start]]
        fate = f"is duplicated, with values {values} ({origins.of(group)}). The largest, {largest:.10g}, is used"
        conflicts.append((name(rows[start]), fate))
    return rows[starts], tuple(conflicts)
