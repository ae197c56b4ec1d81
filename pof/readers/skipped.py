"""Rows that hold a value and are left out of a record. Every reader reports them here, so none is lost in silence.

A reader makes a `SkippedRow` of each, and gives them to `report_skipped` with the `Yardstick` of what it did read:

    report_skipped(source.label, rows, "without a date", Yardstick.of(readings, options.minima))
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from pof.codes import Code
from pof.notes import warn
from pof.numerics.arrays import Array, run_starts
from pof.readers.text.dates import Times
from pof.readers.text.numbers import numbers_in
from pof.readers.text.sentinels import is_negative_code
from pof.readers.text.words import SUMMARY, folded
from pof.wording import counted, listed

_EXTREME = re.compile(r"\b(max\w*|min\w*|highest|lowest|largest|smallest)\b")
_OTHER_STATISTIC = re.compile(
    r"\b(sd|std|st ?dev|deviation|variance|skew\w*|kurtosis|cv|range|moyenne|promedio|suma|soma|somme|volume)\b"
)
# A stated maximum may be rounded to three significant figures.
_ROUNDING = 0.005


class SkippedRow(NamedTuple):
    """A row that is left out of the record."""

    line: int
    # The cells that may hold its values, as they are written.
    cells: Sequence[str]
    # The words that stand in place of its date, such as `Total`.
    caption: str = ""


class TimedValues(Protocol):
    """Values with their times, as a `Reading` has them."""

    @property
    def times(self) -> Times:
        """The time of each value."""

    @property
    def value(self) -> Array:
        """The values, with NaN where one is missing."""


def is_summary(caption: str) -> bool:
    """Tell whether a row's words name a statistic of the other rows, such as their total or their maximum."""
    words = folded(caption)
    return any(pattern.search(words) for pattern in (SUMMARY, _EXTREME, _OTHER_STATISTIC))


def _annual_maxima(times: Times, value: Array) -> Array:
    year = times.years(1)
    rows = np.flatnonzero(np.isfinite(value))
    rows = rows[np.argsort(year[rows], kind="stable")]
    return np.maximum.reduceat(value[rows], run_starts(year[rows]))


@dataclass(frozen=True)
class Yardstick:
    """The series that were read, against which the size of a skipped value is judged."""

    series: Sequence[tuple[Times, Array]]
    minima: bool = False
    # The file's decimal mark, `point` or `comma`, if it is known.
    decimal: str | None = None

    @classmethod
    def of(cls, readings: Iterable[TimedValues], minima: bool = False, decimal: str | None = None) -> "Yardstick":
        """Make the yardstick of some readings. A value is notable if it would be so in any one of them."""
        return cls([(reading.times, reading.value) for reading in readings], minima, decimal)

    @property
    def _sign(self) -> int:
        return -1 if self.minima else 1

    @cached_property
    def _annual_extremes(self) -> list[Array]:
        """The annual maxima of each series that has values. Minima are negated, so that larger is always rarer."""
        return [_annual_maxima(times, self._sign * value) for times, value in self.series if np.isfinite(value).any()]

    @cached_property
    def _totals_and_means(self) -> list[float]:
        measured = [value[np.isfinite(value)] for _, value in self.series]
        return [float(statistic(value)) for value in measured if len(value) > 1 for statistic in (np.sum, np.mean)]

    def _is_total_or_mean(self, number: float) -> bool:
        """Tell whether a number is the total or the mean of a series, rounded to two significant figures or more."""
        roundings = (f"{statistic:.{figures}g}" for statistic in self._totals_and_means for figures in range(2, 13))
        return number in map(float, roundings)

    @cached_property
    def _median_extreme(self) -> float:
        return min((float(np.median(extremes)) for extremes in self._annual_extremes), default=-np.inf)

    def is_notable(self, value: float) -> bool:
        """Tell whether a value reaches the median annual maximum or, for minima, the median annual minimum."""
        return self._sign * value >= self._median_extreme

    def notable_value(self, row: SkippedRow, may_be_total: bool = False) -> float | None:
        """Return a value of a row that may be a large flood (or a low flow, for minima), or None if it has none.

        Such a value reaches the median annual maximum. A row that calls itself a maximum is notable only if it exceeds
        every value that was read, and a total or a mean never is. `may_be_total` is for a row below the table, which
        may be a total or a mean without saying so.
        """
        numbers = [number for cell in row.cells for number in numbers_in(cell, self.decimal)]
        numbers = [number for number in numbers if not is_negative_code(number)]
        if may_be_total:
            numbers = [number for number in numbers if not self._is_total_or_mean(number)]
        if not numbers:
            return None
        rarest = max(self._sign * number for number in numbers)
        if _EXTREME.search(folded(row.caption)):
            record = max((extremes.max() for extremes in self._annual_extremes), default=-np.inf)
            is_notable = rarest > record + _ROUNDING * abs(rarest)
        elif is_summary(row.caption):
            is_notable = False
        else:
            is_notable = self.is_notable(self._sign * rarest)
        return self._sign * rarest if is_notable else None


def notable_event(minima: bool) -> str:
    """Word what a notable value may be."""
    return "a notable low flow" if minima else "a large flood"


def name_skipped(label: str, lines: Iterable[int], reason: str) -> None:
    """Warn of lines that are left out. `reason` completes the words `skipped 2 lines`."""
    numbers = sorted({int(line) for line in lines})
    if numbers:
        message = "{file}: skipped {count} {reason}: {lines}"
        count = counted(len(numbers), "line")
        warn(Code.SKIPPED_LINES, message, file=label, count=count, reason=reason, lines=listed(numbers, 12))


def ask_for_review(label: str, notable: dict[int, float], minima: bool) -> None:
    """Ask for a review of skipped values that may be large floods, which are given by the number of their line."""
    if not notable:
        return
    lines = sorted(notable, key=notable.__getitem__, reverse=not minima)
    message = "{file}, line {line}: the value {flow:10} is left out of the record, and may be {event}"
    if len(lines) > 1:
        message += ". Other such lines: {others}"
    remedy = "If it belongs to the record, correct the line. Otherwise delete it"
    values = {"line": lines[0], "flow": notable[lines[0]], "others": listed(lines[1:], 12)}
    warn(Code.SKIPPED_FLOOD, message, remedy, file=label, event=notable_event(minima), **values)


def report_skipped(label: str, rows: Sequence[SkippedRow], reason: str, yardstick: Yardstick) -> None:
    """Name the rows that are left out, and ask for a review if one may be a large flood.

    `reason` completes the words `skipped 2 lines`, as `without a date` does.
    """
    name_skipped(label, (row.line for row in rows), reason)
    values = [(int(row.line), yardstick.notable_value(row)) for row in rows]
    ask_for_review(label, {line: value for line, value in values if value is not None}, yardstick.minima)
