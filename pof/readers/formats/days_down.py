"""Yearbook tables with a column for each year, and the days or the months of the year down the side."""

import calendar
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

from pof.codes import Code
from pof.notes import inform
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
_FEWEST_YEARS = 2
_FEWEST_YEARS_BESIDE_DATES = 5
_FEWEST_ROWS = 12
_MOST_SIDE_COLUMNS = 3
# The share of rows that must follow the one before by a day, or by a month.
_SUCCESSIVE = 0.8
_LEAP_YEAR = 2000
_LEAP_DAY = (2, 29)

# A month and a day. A day of the year has the month 0.
Day = tuple[int, int]


@dataclass(frozen=True)
class _Layout:
    """Where a table is, and the times of its columns and rows."""

    separator: str
    heading_line: int
    year_of_column: dict[int, int]
    day_of_line: dict[int, Day]


def _years_in(fields: list[str]) -> dict[int, int]:
    """Return the year of each column if a line heads columns of years, and otherwise nothing."""
    bare = [text.removesuffix(".0") for text in fields]
    years = {column: year_in(text) or 0 for column, text in enumerate(bare) if YEAR_IN_TEXT.fullmatch(text)}
    sequence = list(years.values())
    is_ordered = all(sequence) and sorted(set(sequence)) in (sequence, sequence[::-1])
    has_other_numbers = sum(map(is_number, bare)) > sum(is_number(bare[column]) for column in years)
    is_heading = len(years) >= _FEWEST_YEARS and is_ordered and not has_other_numbers
    return years if is_heading and 1 <= min(years) <= _MOST_SIDE_COLUMNS else {}


def _side_numbers(sides: dict[int, list[str]]) -> dict[int, list[int]]:
    """Turn each row's side into numbers. A month that is written only on its first day also stands for the rest."""
    tokens = {}
    above: list[str] = []
    for line, cells in sides.items():
        if any(cells):
            above = [cell or earlier for cell, earlier in zip(cells, above or cells, strict=True)]
            tokens[line] = re.findall(r"[^\W\d]{3,}|\d+", " ".join(above).replace("00:00:00", ""))
    months = month_numbers({token for row in tokens.values() for token in row})
    return {
        # A spreadsheet gives each day some year, which means nothing here.
        line: [months.get(token) or int(token) for token in row if token in months or re.fullmatch(r"\d{1,3}", token)]
        for line, row in tokens.items()
        if all(token in months or token.isdecimal() for token in row)
    }


def _interpretations(numbers: dict[int, list[int]], corner: str) -> Iterator[dict[int, Day]]:
    """Yield each line's day, as the side reads with the month first, with the day first, and as one number."""
    pairs = {line: row for line, row in numbers.items() if len(row) == 2}
    yield {line: (month, day) for line, (month, day) in pairs.items() if is_real_day(_LEAP_YEAR, month, day)}
    yield {line: (month, day) for line, (day, month) in pairs.items() if is_real_day(_LEAP_YEAR, month, day)}
    singles = {line: row[0] for line, row in numbers.items() if len(row) == 1}
    if time_words.DAY_OF_YEAR.match(corner) or time_words.DAY_OF_MONTH.match(corner):
        yield {line: (0, day) for line, day in singles.items() if 1 <= day <= 366}
    elif time_words.MONTH.match(corner) or not corner and sorted(singles.values()) == list(range(1, 13)):
        yield {line: (month, 1) for line, month in singles.items() if 1 <= month <= 12}


def _follows(before: Day, after: Day) -> bool:
    is_next_month = after == (before[0] % 12 + 1, 1)
    return is_next_month or after == (before[0], before[1] + 1)


def _days_down(lines: list[str], heading_line: int, separator: str, first_year: int) -> dict[int, Day]:
    """Return the day of each line under a heading, or nothing if the side does not run through a year."""
    rows = {number: split_line(line, separator) for number, line in enumerate(lines, 1) if number >= heading_line}
    corner = words.folded(" ".join(rows.pop(heading_line)[:first_year]))
    numbers = _side_numbers({line: row[:first_year] for line, row in rows.items() if len(row) > first_year})
    for day_of_line in _interpretations(numbers, corner):
        days = list(day_of_line.values())
        successive = sum(_follows(*pair) for pair in pairwise(days))
        is_calendar = successive >= _SUCCESSIVE * (len(numbers) - 1) and len(set(days)) == len(days)
        if len(days) >= _FEWEST_ROWS and is_calendar:
            return day_of_line
    return {}


def _are_station_numbers(years: dict[int, int], first_side: str) -> bool:
    """Tell whether headings such as 2009 and 2016 are stations. Beside full dates they are, unless consecutive."""
    is_run = len(years) >= _FEWEST_YEARS_BESIDE_DATES and max(years.values()) - min(years.values()) < len(years)
    return is_date(first_side) and not is_run


def _layout(source: Source) -> _Layout | None:
    lines = source.head.split("\n")
    for number, line in enumerate(lines[:_SEARCHED_LINES], 1):
        if len(YEAR_IN_TEXT.findall(re.sub(r"\.0\b|[,;]", " ", line))) < _FEWEST_YEARS:
            continue
        for separator in SEPARATORS[:-1]:
            years = _years_in(split_line(line, separator))
            days = _days_down(source.data.decode().split("\n"), number, separator, min(years)) if years else {}
            if days and not _are_station_numbers(years, split_line(lines[min(days) - 1], separator)[0]):
                return _Layout(separator, number, years, days)
    return None


def recognises(source: Source) -> bool:
    """Tell whether a line near the top of a source lists years, over rows that run through the calendar."""
    return _layout(source) is not None


def is_headed_at(source: Source, line: int) -> bool:
    """Tell whether a line, counted from 1, is the heading of such a table."""
    layout = _layout(source)
    return layout is not None and layout.heading_line == line


def _time(year: int, day: Day) -> str | None:
    """Return a day of a year as text, or None if that year has no such day."""
    if day[0] == 0:
        time = date(year, 1, 1) + timedelta(day[1] - 1)
        return time.isoformat() if time.year == year else None
    return date(year, *day).isoformat() if is_real_day(year, *day) else None


def _is_named_by_its_start(layout: _Layout, rows: dict[int, list[str]]) -> bool:
    """Tell from the values of 29 February whether years that span two calendar years are named after the first."""
    leap_rows = [rows[line] for line, day in layout.day_of_line.items() if day == _LEAP_DAY]
    filled = [column for row in leap_rows for column, text in enumerate(row) if is_number(text)]
    years = [layout.year_of_column[column] for column in filled if column in layout.year_of_column]
    return bool(years) and all(calendar.isleap(year + 1) for year in years)


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Rearrange the table to one day a row, and read that."""
    layout = _layout(source)
    if layout is None or options.value_column or options.time_column:
        return general.read(source, options)
    lines = source.data.decode().split("\n")
    rows = {number: split_line(line, layout.separator) for number, line in enumerate(lines, 1)}
    table = Unfolded(source, layout.separator, titles=lines[: layout.heading_line - 1])
    days = list(layout.day_of_line.values())
    first_day = days[0]
    spans_two_years = days[-1] < first_day
    shift = int(spans_two_years and _is_named_by_its_start(layout, rows))
    if spans_two_years:
        message = "{file}: each column is taken to be named after the year in which it {end}"
        inform(Code.TABLE_LAYOUT, message, file=source.label, end="begins" if shift else "ends")
    for column, year in layout.year_of_column.items():
        for line, day in layout.day_of_line.items():
            calendar_year = year + shift - int(spans_two_years and day >= first_day)
            value = rows[line][column] if column < len(rows[line]) else ""
            table.add(line, _time(calendar_year, day), value)
    for line, fields in rows.items():
        if line > layout.heading_line and line not in layout.day_of_line:
            table.skip(line, fields, min(layout.year_of_column))
    return table.read("year", options)
