"""Yearbook tables: months, days or hours across the page, and the rest of each time down its side."""

import re
from dataclasses import dataclass

from pof.errors import DataError
from pof.readers.formats import general
from pof.readers.reading import Reading, ReadOptions
from pof.readers.text import time_words, words
from pof.readers.text.dates import is_date
from pof.readers.text.grid import SEPARATORS, split_line
from pof.readers.text.month_names import month_numbers
from pof.readers.text.numbers import is_number
from pof.readers.text.source import Source
from pof.readers.yearbook import YEAR_IN_TEXT, Unfolded, is_real_day, year_in

_SEARCHED_LINES = 40
_FEWEST_COLUMNS = 12
_MOST_COLUMNS = 400
_MOST_NUMBERS_IN_A_TITLE = 3
_NUMBERED = re.compile(r"([^\W\d]*)[ _]?0?(\d{1,2})(?::00|\.0?)? ?([^\W\d]*)")
_WORD = re.compile(r"[^\W\d]{1,12}\.?")
_YEAR_AND_MONTH = re.compile(r"(\d{4})[-/](\d\d)(?:[-/]01)?|(?:01[./])?(\d\d)[./](\d{4})")
_NAMES_OF_PARTS = {"year": time_words.YEAR, "month": time_words.MONTH, "day": time_words.DAY_OF_MONTH}
# The parts of a time, besides its year, that stand down the side of each kind of table.
_PARTS_DOWN = {"month": ["day"], "day": ["month"], "hour": ["month", "day"]}


@dataclass(frozen=True)
class _Heading:
    """The line that heads a table."""

    across: str
    # The number of the month, day or hour in each column that has one.
    numbers: dict[int, int]
    names: list[str]

    @property
    def first(self) -> int:
        """The first column of values."""
        return min(self.numbers)


@dataclass(frozen=True)
class _Side:
    """What the cells before a row's values say of their time: some parts of a date, or a whole date."""

    parts: dict[str, int]
    date: str = ""


def _is_named_part(name: str) -> bool:
    return any(pattern.match(name) for pattern in _NAMES_OF_PARTS.values())


def _numbered_columns(fields: list[str]) -> dict[int, int]:
    """Return the number of each field that is a small number, or one of a row of months' names."""
    names = [text for text in fields if _WORD.fullmatch(text)]
    months = month_numbers(names) if len(names) >= _FEWEST_COLUMNS else {}
    numbers = {}
    for column, text in enumerate(fields):
        if match := _NUMBERED.fullmatch(text):
            numbers[column] = int(match[2])
        elif text in months:
            numbers[column] = months[text]
    return numbers


def _heading(fields: list[str]) -> _Heading | None:
    """Return the heading that a line is, or None."""
    numbers = _numbered_columns(fields)
    sequence = list(numbers.values())
    are_digits = all(fields[column].isdecimal() for column in numbers)
    corner = words.folded(" ".join(fields[: min(numbers, default=0)]))
    # Numbers alone could be those of stations, unless the side is headed by a part of a date.
    has_part = any(map(_is_named_part, corner.split()))
    are_names = not are_digits and not time_words.TIME.search(corner)
    if len(sequence) == 12 and sequence == [(sequence[0] + step - 1) % 12 + 1 for step in range(12)]:
        return _Heading("month", numbers, fields) if has_part or are_names else None
    if sequence == list(range(1, 32)) and (has_part or not corner or are_names):
        return _Heading("day", numbers, fields)
    names_hours = re.search(r"時|:00|\bh\d|\dh\b|hour|hr", " ".join(fields).lower())
    are_hours = sequence == list(range(24)) or sequence == list(range(1, 25)) and names_hours
    return _Heading("hour", numbers, fields) if are_hours else None


def _separator(source: Source) -> str | None:
    for line in source.head.split("\n", _SEARCHED_LINES)[:_SEARCHED_LINES]:
        for separator in SEPARATORS:
            has_room = _FEWEST_COLUMNS <= line.count(separator) + 1 <= _MOST_COLUMNS
            if has_room and _heading(split_line(line, separator)):
                return separator
    return None


def recognises(source: Source) -> bool:
    """Tell whether a line near the top of a source heads columns of months, days or hours."""
    return _separator(source) is not None


def _dated_side(heading: _Heading, date: str) -> _Side | None:
    if heading.across == "hour":
        return _Side({}, date)
    match = _YEAR_AND_MONTH.fullmatch(date)
    return _Side({"year": int(match[1] or match[4]), "month": int(match[2] or match[3])}) if match else None


def _side(heading: _Heading, fields: list[str], months: dict[str, int]) -> _Side | None:
    """Return what the cells before a row's values say of their time, or None if the row has no time."""
    cells = fields[: heading.first]
    date = next((text for text in cells if is_date(text) and not YEAR_IN_TEXT.fullmatch(text)), None)
    if date:
        return _dated_side(heading, date)
    named_cells = list(zip(map(words.folded, heading.names), cells, strict=False))
    wanted = _PARTS_DOWN[heading.across]
    text_of = {part: text for part in wanted for name, text in named_cells if _NAMES_OF_PARTS[part].match(name)}
    parts = {}
    for text in [text for name, text in named_cells if _is_named_part(name)] or cells:
        bare = text.removesuffix(".0").removesuffix("年")
        if YEAR_IN_TEXT.fullmatch(bare):
            parts["year"] = year_in(bare) or 0
        elif text and not text_of:
            text_of = {wanted[0]: text}
    for part, text in text_of.items():
        match = _NUMBERED.fullmatch(text)
        # The letter of `1O` is a mistyped digit.
        if match and not re.fullmatch("[OoIl]", match[3]):
            parts[part] = int(match[2])
        elif part == "month" and text in months:
            parts[part] = months[text]
        else:
            return None
    return _Side(parts) if text_of or parts and heading.across == "month" else None


def _times(heading: _Heading, side: _Side, year: int) -> dict[int, str | None]:
    """Return the time of each column of a row as text, or None for a day that does not exist."""
    if side.date:
        return {column: f"{side.date} {hour}:00" for column, hour in heading.numbers.items()}
    first_month = heading.numbers[heading.first] if heading.across == "month" else 1
    times = {}
    for column, number in heading.numbers.items():
        at = {"month": 0, "day": 1} | side.parts | {heading.across: number}
        # A year that begins in October is named after the calendar year in which it ends.
        calendar_year = year - 1 if 1 < first_month <= at["month"] else year
        clock = f" {number}:00" if heading.across == "hour" else ""
        is_real = is_real_day(calendar_year, at["month"], at["day"])
        times[column] = f"{calendar_year}-{at['month']:02}-{at['day']:02}{clock}" if is_real else None
    return times


def _values_in_short_row(times: dict[int, str | None], fields: list[str], where: str) -> dict[int, str]:
    """Place the values of a row that spaces separate, in which the days that do not exist leave no field."""
    columns = [column for column, time in times.items() if time]
    values = fields[min(times) :]
    if len(values) != len(columns):
        cause = "a value is missing, and the spaces between fields do not show which one"
        raise DataError(f"{where}: {cause}", "Write NA in its place")
    return dict(zip(columns, values, strict=True))


def _add_row(table: Unfolded, line: int, heading: _Heading, fields: list[str], side: _Side, year: int | None) -> None:
    where = f"{table.source.label}, line {line}"
    if not year and not side.date:
        raise DataError(f"{where}: the table does not state its year", "Write the year on a line above it")
    times = _times(heading, side, year or 0)
    is_short = table.separator == " " and len(fields) <= max(times) and not side.date
    values = _values_in_short_row(times, fields, where) if is_short else dict(enumerate(fields))
    labels = {
        name: text
        for name, text in zip(heading.names[: heading.first], fields, strict=False)
        if words.STATION.match(words.folded(name)) or words.VARIABLE.match(words.folded(name))
    }
    for column, time in times.items():
        table.add(line, time, values.get(column, ""), labels)


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Rearrange a yearbook table to one time a row, and read that."""
    if options.value_column or options.time_column:
        return general.read(source, options)
    table = Unfolded(source, _separator(source) or ",")
    lines = source.data.decode().split("\n")
    rows = [split_line(line, table.separator) for line in lines]
    long_rows = [fields for fields in rows if len(fields) >= _FEWEST_COLUMNS]
    side_words = {text for fields in long_rows for text in fields[:4] if _WORD.fullmatch(text)}
    months: dict[str, int] = {}
    heading = None
    year = year_in(source.stem)
    for number, (line, fields) in enumerate(zip(lines, rows, strict=True), 1):
        new_heading = _heading(fields) if len(fields) >= _FEWEST_COLUMNS else None
        if new_heading:
            heading = new_heading
            year = year_in(" ".join(fields[: heading.first])) or year
            if heading.across != "month" and not months:
                months = month_numbers(side_words)
            continue
        side = _side(heading, fields, months) if heading and sum(map(bool, fields)) > 1 else None
        if heading and side:
            year = side.parts.get("year") or year
            _add_row(table, number, heading, fields, side, year)
        elif sum(map(is_number, fields)) <= _MOST_NUMBERS_IN_A_TITLE:
            year = year_in(line) or year
            table.titles.append(line)
        elif heading:
            table.skip(number, fields, heading.first)
    if heading is None or not table.is_table:
        cause = "its columns are parts of a time, but its rows do not give the rest"
        raise DataError(f"{source.label}: {cause}", "Write one time a row")
    return table.read(heading.across, options)
