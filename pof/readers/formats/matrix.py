"""Yearbook tables: months, days or hours across the page, and the rest of each time down its side."""

import calendar
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from pof.codes import Code
from pof.errors import DataError
from pof.notes import inform
from pof.readers.formats import general
from pof.readers.reading import Reading, ReadOptions
from pof.readers.text import time_words, words
from pof.readers.text.dates import is_date
from pof.readers.text.grid import SEPARATORS, Grid, split_line
from pof.readers.text.numbers import is_number
from pof.readers.text.source import Source

_SEARCHED_LINES = 40
_NUMBERED = re.compile(r"([^\W\d]*)[ _]?0?(\d{1,2})(?::00|\.0?)? ?([^\W\d]*)")
_YEAR = re.compile(r"(?<![\d.,-])((?:1[6-9]|20)\d\d)(?:[/–-](\d\d|\d{4}))?(?![\d]|[.,]\d)")
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_DOWN = {"year": time_words.YEAR, "month": time_words.MONTH, "day": time_words.DAY_OF_MONTH}


@dataclass(frozen=True)
class _Heading:
    across: str
    # The number of the month, day or hour in each column that has one.
    numbers: dict[int, int]
    names: list[str]


def _number(text: str, month: bool = False) -> int | None:
    if match := _NUMBERED.fullmatch(text):
        return int(match[2])
    if month and text.lower() in _ROMAN:
        return _ROMAN.index(text.lower()) + 1
    return time_words.month_number(text) if month and re.fullmatch(r"[^\W\d]{3,12}\.?", text) else None


def _heading(fields: list[str]) -> _Heading | None:
    months = {column: n for column, text in enumerate(fields) if (n := _number(text, month=True)) is not None}
    sequence = list(months.values())
    plain = all(fields[column].isdecimal() for column in months)
    lead = words.folded(" ".join(fields[: min(months, default=0)]))
    # Numbers alone could be those of stations, unless the side is headed by a part of a date.
    parts = any(pattern.match(word) for word in lead.split() for pattern in _DOWN.values())
    if (
        len(sequence) == 12
        and sequence == [(sequence[0] + step - 1) % 12 + 1 for step in range(12)]
        and (parts or not plain)
    ):
        return _Heading("month", months, fields) if parts or not time_words.TIME.search(lead) else None
    if sequence == list(range(1, 32)) and (parts or not lead or not plain and not time_words.TIME.search(lead)):
        return _Heading("day", months, fields)
    hourly = re.search(r"時|:00|\bh\d|\dh\b|hour|hr", " ".join(fields).lower())
    of_hours = sequence == list(range(24)) or sequence == list(range(1, 25)) and hourly
    return _Heading("hour", months, fields) if of_hours else None


def _separator(source: Source) -> str | None:
    for line in source.head.split("\n", _SEARCHED_LINES)[:_SEARCHED_LINES]:
        for separator in SEPARATORS:
            if 11 <= line.count(separator) < 400 and _heading(split_line(line, separator)):
                return separator
    return None


def recognises(source: Source) -> bool:
    """Tell whether a line near the top of a source heads columns of months, days or hours."""
    return _separator(source) is not None


def _year_in(text: str) -> int | None:
    """Return the one year in a text, or None if it has none or two. `1990/91` is 1991."""
    matches = _YEAR.findall(text)
    if len(matches) != 1:
        return None
    first, last = matches[0]
    return int(first) if not last else int(first) + 1 if (int(first) + 1 - int(last)) % 100 == 0 else None


def _side(heading: _Heading, fields: list[str], year: int | None) -> dict[str, int | str] | None:
    """Return the parts of a time in the cells before a row's values, or None if it is no row of values."""
    first = min(heading.numbers)
    lead = fields[:first]
    names = [words.folded(name) for name in heading.names[:first]]
    if date := next((text for text in lead if is_date(text) and not _YEAR.fullmatch(text)), None):
        if heading.across == "hour":
            return {"date": date}
        if match := re.fullmatch(r"(\d{4})[-/](\d\d)(?:[-/]01)?|(?:01[./])?(\d\d)[./](\d{4})", date):
            return {"year": int(match[1] or match[4]), "month": int(match[2] or match[3])}
        return None
    date_parts: dict[str, int | str] = {"year": year} if year else {}
    rest = {"month": ["day"], "day": ["month"], "hour": ["month", "day"]}[heading.across]
    free = [text for text, name in zip(lead, names, strict=False) if any(p.match(name) for p in _DOWN.values())]
    named = {key: text for key in rest for text, name in zip(lead, names, strict=False) if _DOWN[key].match(name)}
    own_year = False
    for text in free or lead:
        if _YEAR.fullmatch(text.removesuffix(".0").removesuffix("年")):
            date_parts["year"] = _year_in(text.removesuffix(".0")) or 0
            own_year = True
        elif not named and rest and text:
            named = {rest[0]: text}
    for key, text in named.items():
        if (number := _number(text, key == "month")) is None:
            return None
        date_parts[key] = number
    return date_parts if named or own_year and heading.across == "month" else None


def _cells(heading: _Heading, fields: list[str], side: dict, where: str, ragged: bool) -> Iterator[tuple[str, str]]:
    """Yield the time and the value, as text, of each cell of a row."""
    if "date" in side:
        for column, hour in heading.numbers.items():
            yield f"{side['date']} {hour}:00", fields[column] if column < len(fields) else ""
        return
    if "year" not in side:
        raise DataError(f"{where}: the table does not state its year", "Write the year on a line above it")
    months = list(heading.numbers.values())
    times = {}
    for column, number in heading.numbers.items():
        at = {"day": 1} | side | {heading.across: number}
        # A year that begins in October is named after the calendar year in which it ends.
        year = at["year"] - (heading.across == "month" and months[0] > 1 and number >= months[0])
        real = 1 <= at["month"] <= 12 and 1 <= at["day"] <= calendar.monthrange(year, at["month"])[1]
        times[column] = f"{year}-{at['month']:02}-{at['day']:02}" + (f" {number}:00" if "hour" in at else ""), real
    values = dict(enumerate(fields))
    if ragged and len(fields) <= max(times):
        there = [column for column, (_, real) in times.items() if real]
        if len(fields) - min(times) != len(there):
            raise DataError(
                f"{where}: a value is missing, and the spaces between fields do not show which one",
                "Write NA in its place",
            )
        values = dict(zip(there, fields[min(times) :], strict=True))
    for column, (time, real) in times.items():
        if real:
            yield time, values.get(column, "")
        elif is_number(text := values.get(column, "")) and re.match(r"0*[.,]?0*[1-8]", text):
            raise DataError(f"{where}: the date {time} does not exist, but it has the value {text}", "Correct the line")


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Rearrange a yearbook table to one time a row, and read that."""
    if options.value_column or options.time_column:
        return general.read(source, options)
    separator = _separator(source) or ","
    heading = None
    year = _year_in(source.stem)
    columns: dict[str, list[str]] = {"date": [], "value": []}
    lines = list[int]()
    remarks = list[str]()
    for number, line in enumerate(source.data.decode().split("\n"), 1):
        fields = split_line(line, separator)
        if len(fields) > 11 and (new_heading := _heading(fields)):
            heading = new_heading
            year = _year_in(" ".join(fields[: min(new_heading.numbers)])) or year
            continue
        side = heading and sum(map(bool, fields)) > 1 and _side(heading, fields, year)
        if not heading or not side:
            if sum(map(is_number, fields)) <= 3:
                year = _year_in(line) or year
                remarks.append(line)
            continue
        year = int(side.get("year", 0)) or year
        cells = list(_cells(heading, fields, side, f"{source.label}, line {number}", separator == " "))
        labels = zip(heading.names[: min(heading.numbers)], fields, strict=False)
        for name, text in labels:
            if words.STATION.match(words.folded(name)) or words.VARIABLE.match(words.folded(name)):
                columns.setdefault(name, [""] * len(lines)).extend([text] * len(cells))
        for column, texts in zip(("date", "value"), zip(*cells, strict=True), strict=False):
            columns[column] += texts
        lines += [number] * len(cells)
    if not lines or heading is None or any(len(texts) != len(lines) for texts in columns.values()):
        cause = "its columns are parts of a time, but its rows do not give the rest"
        raise DataError(f"{source.label}: {cause}", "Write one time a row")
    message = "{file}: the file is read as a table with a column for each {period}"
    inform(Code.TABLE_LAYOUT, message, file=source.label, period=heading.across)
    preamble = "\n".join(remarks[:_SEARCHED_LINES])
    grid = Grid.of(source.label, columns, lines, source.typed)
    units = ["", "" if "PARAM" in preamble else words.unit_in(preamble), *[""] * (len(columns) - 2)]
    grid = replace(grid, separator=";" if separator == " " else separator)
    return general.read_grid(grid, units, preamble, replace(options, value_column=None))
