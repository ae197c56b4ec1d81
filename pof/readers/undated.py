"""The rows of a table that have no date: comments, footers, summaries, and rows whose date is missing or mistyped."""

import calendar
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pof.errors import DataError
from pof.notes import collect
from pof.numerics.arrays import Array
from pof.readers.skipped import SkippedRow, Yardstick, ask_for_review, is_summary, name_skipped, notable_event
from pof.readers.text.damaged_rows import stray_values, uncommented, usual_width, word_count
from pof.readers.text.dates import Times, is_date
from pof.readers.text.grid import COMMENT_MARKS, Grid
from pof.readers.text.month_names import month_number
from pof.readers.text.numbers import evident_mark, is_number, numbers_in, parse_numbers
from pof.readers.text.sentinels import blank_sentinels, is_negative_code

# More rows with a bad date than both of these mean that the dates are misread.
_MOST_SLIPS = 2
_MOST_SLIPS_SHARE = 0.01
_CAPTION_COLUMNS = 4
_SAMPLE_ROWS = 200
# The end of a sentence such as `Source: the agency, 2020` falls into the column of values.
_RECENT_YEAR = re.compile(r"(19|20)\d\d")


@dataclass(frozen=True)
class Columns:
    """The columns of a table that have a role, by their index."""

    time: int
    values: Sequence[int]
    # The year, the month and the day, if the date is in parts.
    date_parts: Sequence[int] = ()
    # Those that say which station or variable a row belongs to.
    series: Sequence[int] = ()


@dataclass(frozen=True)
class _Row:
    """One row without a date."""

    line: int
    cells: list[str]
    # The text in the column of times.
    when: str
    # Whether it has as many fields as the other rows.
    is_whole: bool

    @property
    def is_comment(self) -> bool:
        return self.cells[0].startswith(COMMENT_MARKS) or self.when.startswith(COMMENT_MARKS)

    @property
    def is_worded(self) -> bool:
        """Whether words stand in place of its date."""
        text = uncommented(self.when)
        return bool(text) and not text[0].isdigit()


@dataclass(frozen=True)
class UndatedRows:
    """A table in which some rows have a date and others have none."""

    grid: Grid
    times: Times
    # A mask of the rows that are read.
    dated: Array
    columns: Columns
    minima: bool = False
    decimal: str | None = None
    missing_values: tuple[str, ...] = ()

    def report(self) -> None:
        """Name each undated row that holds a value, and ask for a review if the value may be a large flood.

        A row of the table itself, unlike a comment or a footer, is meant to be read. So it is a DataError if such a row
        may be a large flood, or if there are many of them.
        """
        skipped_lines = []
        notable = {}
        slips = []
        for row in self._rows_with_digits():
            values = self._values(row)
            stray = "" if values and row.is_whole else self._stray_values(row)
            caption = self._caption(row)
            flood = self._notable_value(row, values, caption)
            if values and not self._stands_aside(row, caption):
                slips.append(row)
                self._check_slips(slips, flood)
            if flood is None:
                flood = self._notable_value(row, {self.columns.values[0]: stray}, caption)
            if flood is not None:
                notable[row.line] = flood
            may_be_mistyped_date = re.search(r"\d", row.when) and not is_date(row.when) and not row.is_comment
            if values or stray or may_be_mistyped_date:
                skipped_lines.append(row.line)
        name_skipped(self.grid.label, skipped_lines, "without a valid date")
        ask_for_review(self.grid.label, notable, self.minima)

    def _rows_with_digits(self) -> Iterator[_Row]:
        undated = self.grid.rows(~self.dated)
        indices = range(max(len(undated.columns), self.columns.time + 1, max(self.columns.values) + 1))
        undated = undated.rows(np.any([undated.cells(column).matches(r"\d") for column in indices], axis=0))
        texts = [undated.cells(column).texts() for column in indices]
        is_whole = np.full(len(undated), True) if undated.widths is None else undated.widths == self._usual_width
        for row, cells in enumerate(zip(*texts, strict=True)):
            yield _Row(int(undated.line[row]), list(cells), cells[self.columns.time], bool(is_whole[row]))

    def _stray_values(self, row: _Row) -> str:
        """Return the text that holds the values of a row whose fields are not in their columns."""
        line = " ".join(row.cells)
        # Where blanks separate the fields, those after a missing date move up to take its place.
        lacks_one_field = self.grid.separator == " " and sum(map(bool, row.cells)) == self._usual_width - 1
        is_year_alone = _RECENT_YEAR.fullmatch(line.strip())
        needs_date = not lacks_one_field or row.is_comment or bool(is_year_alone)
        return stray_values(line, self._usual_word_count, needs_date)

    def _values(self, row: _Row) -> dict[int, str]:
        """Return the texts of a row's values by their column, without the codes for a missing value."""
        if row.is_comment and row.is_worded:
            return {}
        is_sentence = row.is_worded and word_count(row.when) > 1
        values = {}
        for column in self.columns.values:
            text = row.cells[column]
            is_value = is_number(text) or not row.is_worded and word_count(text) <= 2 and not is_date(text)
            is_missing = text in self.missing_values or all(map(is_negative_code, numbers_in(text)))
            if is_value and not is_missing and not (is_sentence and _RECENT_YEAR.fullmatch(text)):
                values[column] = text
        return values

    def _caption(self, row: _Row) -> str:
        """Return the words that may name a row as a summary. A remark beside a value does not."""
        if row.when[:1].isdigit():
            return row.cells[0]
        words = [
            text
            for column, text in enumerate(row.cells[:_CAPTION_COLUMNS])
            if column < min(self.columns.values) or word_count(text) == 1
            if column not in self.columns.series or text not in self._series_names[column][0]
        ]
        return " ".join([row.when, *words])

    def _is_below(self, row: _Row) -> bool:
        return row.line > self._dated_lines[1]

    def _stands_aside(self, row: _Row, caption: str) -> bool:
        """Tell whether a row is a comment, a summary, or a remark above or below the table."""
        is_remark_above = row.line < self._dated_lines[0] and row.is_worded
        is_remark_below = self._is_below(row) and not row.when[:1].isdigit()
        return row.is_comment or is_summary(caption) or is_remark_above or is_remark_below

    def _notable_value(self, row: _Row, values: dict[int, str], caption: str) -> float | None:
        for column, text in values.items():
            if text:
                skipped = SkippedRow(row.line, [text], caption)
                may_be_total = self._is_below(row) and not row.when and not row.is_comment
                if (flood := self._yardstick(row, column).notable_value(skipped, may_be_total)) is not None:
                    return flood
        return None

    def _check_slips(self, slips: list[_Row], flood: float | None) -> None:
        """Raise DataError if the latest row with a bad date may be a large flood, or is one too many."""
        if len(slips) > max(_MOST_SLIPS, _MOST_SLIPS_SHARE * len(self.grid)):
            row = slips[0]
            consequence = f"At least {len(slips) - 1} more rows have no valid date"
        elif flood is not None:
            row = slips[-1]
            consequence = f"Its value, {flood:.10g}, may be {notable_event(self.minima)}"
        else:
            return
        remedy = "Correct the line, or give --date-format"
        if not row.when:
            cause = "the value has no date"
        elif len(self.columns.date_parts) > 2:
            cause = _no_such_day(*(row.cells[column] for column in self.columns.date_parts[:3]))
            remedy = "Correct or remove the line"
        else:
            cause = f"'{row.when[:40]}' is not a date"
        raise DataError(f"{self.grid.label}, line {row.line}: {cause}. {consequence}", remedy)

    @cached_property
    def _dated_grid(self) -> Grid:
        return self.grid.rows(self.dated)

    @cached_property
    def _dated_lines(self) -> tuple[int, int]:
        return int(self._dated_grid.line.min()), int(self._dated_grid.line.max())

    @cached_property
    def _usual_width(self) -> int:
        return usual_width(self.grid)

    @cached_property
    def _usual_word_count(self) -> int:
        """The most words that one of the first rows of data has."""
        first_rows = self._dated_grid.rows(slice(_SAMPLE_ROWS))
        rows = zip(*(cells.texts() for cells in first_rows.columns), strict=True)
        return max(word_count(" ".join(cells)) for cells in rows)

    @cached_property
    def _series_names(self) -> dict[int, tuple[list[str], Array]]:
        return {column: self._dated_grid.cells(column).distinct() for column in self.columns.series}

    @cached_property
    def _yardsticks(self) -> dict[tuple, Yardstick]:
        """The yardsticks made so far, by column and series."""
        return {}

    def _yardstick(self, row: _Row, column: int) -> Yardstick:
        """Return the dated values of a column that belong to the row's station and variable, if it names any."""
        names = tuple(uncommented(row.cells[index]) for index in self.columns.series)
        if (column, names) not in self._yardsticks:
            peers = np.ones(len(self._dated_grid), dtype=bool)
            for name, (known_names, index) in zip(names, self._series_names.values(), strict=True):
                if name in known_names:
                    peers &= index == known_names.index(name)
            grid = self._dated_grid.rows(peers)
            decimal = self.decimal or evident_mark([grid.columns[column]] if column < len(grid.columns) else [])
            series = [(self.times.rows(self.dated).rows(peers), self._numbers(grid, column, decimal))]
            self._yardsticks[column, names] = Yardstick(series, self.minima, decimal)
        return self._yardsticks[column, names]

    def _numbers(self, grid: Grid, column: int, decimal: str | None) -> Array:
        # The notes are sent when the column is read for the record.
        with collect():
            value = parse_numbers(grid, column, decimal, self.missing_values).value
            blank_sentinels(value, grid.label, self.missing_values)
        return value


def _no_such_day(year: str, month: str, day: str) -> str:
    number = int(month) if month.isdecimal() else month_number(month) or 0
    if 1 <= number <= 12:
        return f"there is no {day} {calendar.month_name[number]} {year}"
    return f"there is no day {day} of month {month} of {year}"
