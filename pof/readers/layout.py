"""Find the separator, the header and the first row of data in a table of unknown layout."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from pof.errors import DataError
from pof.readers.text import words
from pof.readers.text.damaged_rows import stray_values, uncommented, word_count
from pof.readers.text.dates import is_date
from pof.readers.text.grid import COMMENT_MARKS, SEPARATORS, Grid, split_body, split_line
from pof.readers.text.numbers import is_number
from pof.readers.text.source import Source
from pof.readers.text.time_words import names_a_time
from pof.records.units import is_understood

Row: TypeAlias = list[str]

_TOP_LINES = 400
_SPREAD_LINES = 40
_LAST_LINES = 6
_LONGEST_LINE = 50_000
_SEARCHED_COLUMNS = 60
_MOST_HEADER_LINES = 4
# A title is looked for among this many of the first lines that have a time.
_TITLE_CANDIDATES = 5
YEAR_TEXT = re.compile(r"(1\d|2[01])\d\d(\.0)?([-/–]\d\d(\d\d)?)?")
_RULE = re.compile(r"[-=:+ ]*")
_DATE_FORMAT = re.compile(r"yy|\bdd\b", re.IGNORECASE)
_CLOCK_NAMES = ("time", "zeit", "uhrzeit", "hora")
# The captions of rows that describe each column, between the header and the data.
_DESCRIPTION = words.any_word(
    r"area km_?2 lat\w* lon\w* elev\w* altitude x y easting northing station\w* site gauge gage id no nr number code"
)


def _is_time(text: str) -> bool:
    return bool(YEAR_TEXT.fullmatch(text)) or is_date(text)


def _is_comment(row: Row) -> bool:
    return bool(row) and row[0].startswith(COMMENT_MARKS)


def _is_data(row: Row) -> bool:
    return len(row) > 1 and not _is_comment(row) and any(is_number(text) or is_date(text) for text in row)


def _filled_count(row: Row) -> int:
    return sum(map(bool, row))


def _sample(source: Source) -> list[str]:
    """Return lines from all through the file, so that its preamble cannot outnumber its data."""
    data = source.data
    # A spreadsheet may save thousands of empty rows below its table.
    size = len(data.rstrip(b' \t\n,;|"')) if re.search(rb'\n[ \t,;|"]*\n[ \t\n,;|"]*\Z', data[-2000:]) else len(data)
    size = data.find(b"\n", size) + 1 or len(data)
    starts = dict.fromkeys(data.rfind(b"\n", 0, size * step // _SPREAD_LINES) + 1 for step in range(_SPREAD_LINES))
    spread = [data[start : start + _LONGEST_LINE].split(b"\n")[0] for start in starts]
    last = data[max(size - 2000, 0) : size].split(b"\n")[-_LAST_LINES:]
    lines = [line.decode(errors="replace") for line in spread + last]
    return [line for line in lines if line.strip(' \t,;|"') and not line.lstrip().startswith(COMMENT_MARKS)]


def _separator(source: Source, lines: list[str]) -> str:
    if stated := re.match(r'"?sep=(.)"?\n', source.head):
        return stated[1] if stated[1].isascii() else ","

    def score(separator: str) -> tuple[bool, bool, int, int]:
        rows = [split_line(line, separator)[:_SEARCHED_COLUMNS] for line in lines if separator in line]
        rows = [row for row in rows if len(row) > 1]
        timed = sum(any(map(_is_time, row)) for row in rows)
        numeric = sum(any(map(is_number, row)) for row in rows)
        finds_times = timed > len(lines) / 3
        # Blanks also pad other separators, so they win only where no other finds the times.
        return finds_times, finds_times and separator != " ", timed, numeric

    return max(SEPARATORS, key=score)


@dataclass(frozen=True)
class _Shape:
    """What the rows of data look like."""

    # The column of times, or else the first column of numbers, and the test that its cells pass.
    column: int
    test: Callable[[str], bool]
    # The other columns that hold numbers.
    numeric: list[int]
    word_count: int
    has_decimals: bool

    @classmethod
    def of(cls, sample: list[Row]) -> "_Shape | None":
        """Learn the shape from a sample of rows, or return None if they hold no times and no numbers."""

        def votes(test: Callable[[str], bool]) -> Counter[int]:
            return Counter(
                column for row in sample for column, text in enumerate(row[:_SEARCHED_COLUMNS]) if test(text)
            )

        def is_common(test: Callable[[str], bool]) -> bool:
            return max(votes(test).values(), default=0) > len(sample) / 3

        time_tests: list[Callable[[str], bool]] = [is_date, _is_time]
        test = next(filter(is_common, time_tests), is_number)
        counts = votes(test)
        if not counts:
            return None
        column = min(column for column, count in counts.items() if count >= 0.9 * max(counts.values()))
        timed = [row[:_SEARCHED_COLUMNS] for row in sample if len(row) > column and test(row[column])]
        numbers = [(index, text) for row in timed for index, text in enumerate(row) if is_number(text)]
        numbers = [(index, text) for index, text in numbers if index != column]
        most_words = max(word_count(" ".join(row)) for row in timed)
        has_decimals = any(not text.isdecimal() for _, text in numbers)
        return cls(column, test, sorted({index for index, _ in numbers}), most_words, has_decimals)

    def when(self, row: Row) -> str:
        """Return the text in a row's column of times."""
        return row[self.column] if len(row) > self.column else ""

    def is_timed(self, row: Row) -> bool:
        """Tell whether a row is one of data with a time."""
        text = self.when(row)
        return text[:1].isalnum() and (self.test(text) or _is_time(text)) and _is_data(row)

    def numbers(self, row: Row) -> list[str]:
        """Return the numbers that a row has in the columns where the data have theirs."""
        return [row[column] for column in self.numeric if column < len(row) and is_number(row[column])]

    def describes_columns(self, row: Row) -> bool:
        """Tell whether a row's numbers are the areas, places or numbers of stations, and not their values."""
        if _DESCRIPTION.search(words.folded(self.when(row))):
            return True
        numbers = self.numbers(row)
        if not all(map(str.isdecimal, numbers)):
            return False
        counts_columns = numbers == [str(count) for count in range(len(numbers))]
        fewest_digits = 4 if self.has_decimals else 6
        return counts_columns or all(len(text) >= fewest_digits or text[0] == "0" for text in numbers)

    def is_damaged_data(self, row: Row) -> bool:
        """Tell whether a row of data is commented out, or does not split into its columns."""
        if _is_comment(row):
            restored = [uncommented(row[0]), *row[1:]]
            if self.test is not is_number and self.is_timed(restored) and self.numbers(restored):
                return True
        return not self.is_timed(row) and bool(stray_values(" ".join(row), self.word_count))


def _first_data_line(rows: list[Row], shape: _Shape) -> int | None:
    timed = list(islice((index for index, row in enumerate(rows) if shape.is_timed(row)), _TITLE_CANDIDATES))
    if not timed:
        return None
    start = timed[0]
    # A title or an export note may hold a date; the real header then follows it, unless it only repeats one above.
    for before, after in pairwise(timed):
        between = [row for row in rows[before + 1 : after] if len(row) > 1 and row not in rows[:start]]
        if any(names_a_time(row) and not _is_data(row) for row in between):
            start = after
    # First rows whose date is missing or mistyped are still data, and must not pass for a header.
    while start and _is_misdated_data(rows, start - 1, shape):
        start -= 1
    return start


def _is_misdated_data(rows: list[Row], index: int, shape: _Shape) -> bool:
    row = rows[index]
    is_under_header = any(map(names_a_time, rows[:index]))
    if len(row) == 1 and shape.test is not is_number:
        return is_under_header and is_number(row[0]) and not _is_time(row[0])
    if not _is_data(row):
        return False
    if when := shape.when(row):
        return when[0].isdigit()
    return (
        shape.test is not is_number and len(row) == len(rows[index + 1]) and is_under_header and not names_a_time(row)
    )


class _Header(NamedTuple):
    """The names of a table's columns."""

    names: Row
    # The text between each name and the data, such as a unit.
    units: Row


def _commented_header(row: Row, width: int) -> Row:
    names = [row[0].lstrip("#%/! "), *row[1:]]
    if len(names) == width + 1 and not names[0]:
        names = names[1:]
    return names if len(names) == width and names_a_time(names) else []


def _row_of_names(rows: list[Row], width: int) -> Row:
    """Return the row that names the columns, among those just above the data, or an empty one."""

    def fits(row: Row) -> bool:
        names_columns = _filled_count(row) > 1 or row is rows[-1] and not row[0]
        # A title with a separator in it is no header.
        is_wide_enough = len(row) == width or len(row) >= max(width - 1, 3)
        return names_columns and (is_wide_enough or names_a_time(row))

    fitting = list(filter(fits, rows))
    candidates = list(filter(names_a_time, fitting)) or fitting[-1:]
    names = max(reversed(candidates), key=_filled_count, default=[])
    # A row of formats and units (`yyyy-mm-dd, m3/s`) passes for names; the names are above it.
    if len(candidates) > 1 and names is candidates[-1] and _DATE_FORMAT.search(" ".join(names)):
        return candidates[-2]
    return names


def _is_stated_fact(row: Row) -> bool:
    """Tell whether a row gives a date in parts after a word, as `start 1990 01 01` does."""
    return len(row) > 3 and bool(YEAR_TEXT.fullmatch(row[1])) and all(re.fullmatch(r"\d\d?", text) for text in row[2:4])


def _header(above: list[Row], width: int) -> _Header:
    rows = [row for row in above if not _RULE.fullmatch("".join(row))][-_MOST_HEADER_LINES:]
    plain = [row for row in rows if len(row) > 1 and not _is_comment(row) and not _is_stated_fact(row)]
    if rows and not plain:
        return _Header(_commented_header(rows[-1], width), [])
    names = _row_of_names(plain, width)
    if not names:
        return _Header([], [])
    below = rows[next(index for index, row in enumerate(rows) if row is names) + 1 :]
    # A row of units may be marked as a comment.
    below = [row for row in below if row in plain or len(row) == len(names) and not any(map(is_number, row))]
    units = [" ".join(row[column] for row in below if column < len(row)) for column in range(len(names))]
    return _Header(names, units)


def _names_with_blanks(line: str, split_names: Row, width: int) -> Row:
    """Return the names of blank-separated columns whose names hold blanks too, as `Flow (m3/s)` does."""
    with_units = re.split(r"\s{2,}|\t| (?![(\[])", line.strip())
    widely_spaced = re.split(r"\s{2,}|\t", line.strip())
    without_clock = [name for name in with_units if words.folded(name) not in _CLOCK_NAMES]
    for names in (with_units, widely_spaced, without_clock):
        if line and len(names) == width:
            return names
    return split_names if names_a_time(split_names) and len(split_names) > width else []


def _fitted(header: _Header, line_above: str, first_row: Row, separator: str) -> _Header:
    """Return a header with a name for each field of the first row, where it has too many or too few."""
    if separator == " " and len(header.names) != len(first_row):
        header = _Header(_names_with_blanks(line_above, header.names, len(first_row)), [])
    # R writes no name over its row numbers.
    if header.names and len(header.names) == len(first_row) - 1 and first_row[0] == "1":
        return _Header(["", *header.names], ["", *header.units])
    return header


def _valued_rows_above(above: list[Row], names: Row, shape: _Shape, width: int) -> dict[int, Row]:
    """Return the rows above the data that may hold a value of the record, by the number of their line."""
    header_index = next((index for index, row in enumerate(above) if row is names), len(above) - 1)
    valued = {}
    for index, row in enumerate(above):
        if shape.column == 0 and _is_stated_fact(row) and row[0].isalpha():
            continue
        if shape.is_damaged_data(row):
            valued[index + 1] = row if len(row) == width else [f"# {' '.join(row)}"]
        elif not shape.numbers(row) or _is_comment(row) or names_a_time(row):
            continue
        elif shape.is_timed(row):
            valued[index + 1] = _commented_out(row, shape.column)
        elif index >= header_index and not shape.describes_columns(row):
            valued[index + 1] = row if shape.when(row) else _commented_out(row, shape.column)
    return valued


def _commented_out(row: Row, column: int) -> Row:
    return [f"#{text}" if index == column else text for index, text in enumerate(row)]


def _with_rows_above(grid: Grid, rows: dict[int, Row]) -> Grid:
    """Put rows without a date at the top of a table, where they are reported like any others that have none."""
    if not rows:
        return grid
    columns = [
        cells.preceded_by([row[column] if column < len(row) else "" for row in rows.values()])
        for column, cells in enumerate(grid.columns)
    ]
    widths = None if grid.widths is None else np.concatenate([list(map(len, rows.values())), grid.widths])
    return replace(grid, columns=columns, line=np.concatenate([list(rows), grid.line]), widths=widths)


def _single_column(source: Source, lines: list[str], sample: list[str]) -> Grid:
    """Return the table of a file that has one number a line, perhaps under a name."""
    if sum(is_number(line.strip()) for line in sample) <= len(sample) / 2:
        remedy = "A gauge file needs a column of dates or years and a column of values"
        raise DataError(f"{source.label}: no rows with a date or a year and a value were found", remedy)
    start = next(index for index, line in enumerate(lines) if is_number(line.strip()))
    return split_body(source, start, ";", [lines[start - 1].strip("# ") if start else ""])


def _with_units_bracketed(rows: list[Row], shape: _Shape) -> list[Row]:
    """Put the cells of a row of units in brackets, so that `1000 m3/s` does not pass for a value without a date."""
    timed = list(islice(filter(shape.is_timed, rows), _SPREAD_LINES))
    # Where the values carry their unit, `1000 m3/s` is one of them.
    if shape.test is is_number or any(words.unit_in(text) for row in timed for text in row if is_number(text)):
        return rows
    start = rows.index(timed[0]) if timed else 0
    above = [[f"({text})" if is_number(text) and is_understood(text) else text for text in row] for row in rows[:start]]
    return above + rows[start:]


def find_table(source: Source) -> tuple[Grid, list[str], str]:
    """Return a source's table, the text under each column's name, and the text above the data."""
    sample = _sample(source)
    separator = _separator(source, sample)
    lines = source.head.split("\n")
    comments = next((i for i, line in enumerate(lines) if line.strip() and not line.startswith(COMMENT_MARKS)), 0)
    rows = [split_line(line, separator) for line in lines[: comments + _TOP_LINES]]
    shape = _Shape.of([split_line(line, separator) for line in sample])
    rows = _with_units_bracketed(rows, shape) if shape else rows
    start = _first_data_line(rows, shape) if shape else None
    if shape is None or start is None:
        return _single_column(source, lines, sample), [""], ""

    # The header ends above any rows of data that are commented out or damaged.
    end = start
    while end and shape.is_damaged_data(rows[end - 1]):
        end -= 1
    first_row = next(row for row in rows[start:] if shape.is_timed(row))
    line_above = lines[end - 1] if end and not _is_stated_fact(rows[end - 1]) else ""
    header = _fitted(_header(rows[:end], len(first_row)), line_above, first_row, separator)
    grid = split_body(source, start, separator, [name.lstrip("#").strip() for name in header.names])
    grid = _with_rows_above(grid, _valued_rows_above(rows[:start], header.names, shape, len(first_row)))
    units = header.units + [""] * (len(grid.header) - len(header.units))
    return grid, units, "\n".join(lines[:start])
