"""Which columns of an unknown table hold the time."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from pof.errors import DataError
from pof.notes import collect
from pof.numerics.arrays import Array
from pof.readers.layout import YEAR_TEXT
from pof.readers.reading import ReadOptions
from pof.readers.text import time_words, words
from pof.readers.text.cells import Cells
from pof.readers.text.clocks import CLOCK, parse_clocks, parse_zones
from pof.readers.text.dates import (
    Times,
    calendar_dates,
    closing_year,
    from_serials,
    is_date,
    note_centuries,
    parse_times,
    with_centuries,
)
from pof.readers.text.grid import Grid
from pof.readers.text.month_names import month_numbers
from pof.readers.text.numbers import is_number
from pof.records.years import DAY, HOUR, NO_TIME, seconds, year_begins, year_of

_SAMPLE_ROWS = 60
# Years span no more than this many times their number.
_SPARSEST_YEARS = 4
_LATEST_YEAR = 2200
_MOST_PEAKS_A_YEAR = 10
_WHOLE_NUMBER = re.compile(r"(\d{1,9})(?:[.,]0*|[年月日년월일])?")
_WRITTEN_YEAR = re.compile(
    r"(?P<first>\d{1,4})(?:[.,]0*|[年년]|[-/–](?P<second>\d\d|\d{4}))?|(?P<thousands>\d)[,. ](?P<rest>\d{3})"
)


@dataclass(frozen=True)
class Survey:
    """A table's folded names, and a spread of each column's filled cells."""

    grid: Grid
    names: list[str]
    samples: list[list[str]]

    @classmethod
    def of(cls, grid: Grid) -> "Survey":
        """Sample the filled cells of each column, evenly from top to bottom."""

        def spread(rows: Array) -> Array:
            return rows[np.unique(np.linspace(0, len(rows) - 1, _SAMPLE_ROWS).astype(int))] if len(rows) else rows

        def sample(cells: Cells) -> list[str]:
            return [text.strip() for text in cells.picked(spread(np.flatnonzero(cells.filled()))).texts()]

        samples = list(map(sample, grid.columns))
        return cls(grid, [words.folded(name) for name in grid.header], [[text for text in s if text] for s in samples])

    def mostly(self, column: int, test: Callable[[str], object]) -> bool:
        """Tell whether over half of a column's sampled cells pass a test."""
        sample = self.samples[column] if 0 <= column < len(self.samples) else []
        return sum(bool(test(text)) for text in sample) > len(sample) / 2

    def all_named(self, pattern: re.Pattern[str]) -> list[int]:
        """Return the columns that are not empty and whose folded names match a pattern."""
        return [column for column, name in enumerate(self.names) if pattern.match(name) and self.samples[column]]

    def named(self, pattern: re.Pattern[str]) -> int | None:
        """Return the first column that is not empty and whose folded name matches a pattern, or None."""
        return min(self.all_named(pattern), default=None)

    def counts_to(self, column: int, most: int) -> bool:
        """Tell whether a column holds whole numbers up to `most`, as months, days and hours are."""
        whole = self.mostly(column, lambda text: text.isdecimal() and len(text) <= 2 and int(text) <= most)
        return whole and all(int(text) <= most for text in self.samples[column] if text.isdecimal())


def whole_numbers(grid: Grid, column: int) -> Array:
    """Parse a column of whole numbers or month names, with -1 for anything else."""
    texts, index = grid.cells(column).distinct()
    numbers = {text: int(match[1]) for text in texts if (match := _WHOLE_NUMBER.fullmatch(text))}
    numbers |= month_numbers(text for text in texts if text not in numbers)
    return np.array([numbers.get(text, -1) for text in texts], dtype=np.int64)[index]


def _written_year(text: str) -> int:
    match = _WRITTEN_YEAR.fullmatch(text)
    if not match:
        return 0
    if match["thousands"]:
        return int(match["thousands"] + match["rest"])
    return closing_year(int(match["first"]), match["second"]) or 0


def written_years(grid: Grid, column: int) -> Array:
    """Parse a column of years, with 0 where there is none. `1990/91` is 1991, the year in which it ends."""
    texts, index = grid.cells(column).distinct()
    return np.array([_written_year(text) for text in texts], dtype=np.int64)[index]


def _is_peak_list(year: Array) -> bool:
    """Tell whether rows are too few in each year to be a continuous record."""
    return len(np.unique(year)) > len(year) / _MOST_PEAKS_A_YEAR


def _from_parts(grid: Grid, columns: list[int], day_of_year: bool = False) -> Times:
    """Build times from columns of the year, month, day, hour and minute, or of the year and the day of the year."""
    year, *rest = (whole_numbers(grid, column) for column in columns)
    if 0 <= year.max() < 100:
        year[year >= 0] = with_centuries(year[year >= 0])
        note_centuries(calendar_dates(year, np.ones_like(year), np.ones_like(year)), grid.label)
    if day_of_year:
        one = np.ones_like(year)
        time = calendar_dates(year, one, one) + (rest[0] - 1) * DAY
        return Times(np.where((rest[0] >= 1) & (time < calendar_dates(year + 1, one, one)), time, NO_TIME))
    time = calendar_dates(year, rest[0], rest[1])
    for part, length, most in zip(rest[2:], (HOUR, 60), (24, 59), strict=False):
        # An hour that is left blank is midnight.
        time = np.where(part <= most, time + np.maximum(part, 0) * length, NO_TIME)
    if not _is_peak_list(year):
        return Times(time)
    # A list of peaks may know only the year of some, or only the year and the month.
    lacks_month = (year > 0) & (~grid.cells(columns[1]).filled() | (rest[0] == 0))
    lacks_day = (year > 0) & (~grid.cells(columns[2]).filled() | (rest[1] == 0))
    if not (lacks_month | lacks_day).any():
        return Times(time)
    time = np.where(lacks_day, calendar_dates(year, rest[0], np.ones_like(year)), time)
    return Times(time, np.where(lacks_month, year, 0), ~(lacks_month | lacks_day))


def _plain_numbers(grid: Grid, column: int) -> Array:
    cells = grid.cells(column).replaced(",", ".")
    is_plain = cells.matches(r"^-?\d+(\.\d+)?$")
    number = np.full(len(grid), np.nan)
    number[is_plain] = cells.rows(is_plain).floats()
    return number


def _from_decimal_years(number: Array) -> Times | None:
    """Read years with fractions, such as 1981.0328, or return None if the numbers are not such years."""
    is_known = ~np.isnan(number)
    fraction, year = np.modf(number[is_known])
    # In 1990.12 the fraction may be a month.
    if not len(year) or year.min() < 1600 or year.max() > _LATEST_YEAR or fraction.max() < 0.125:
        return None
    start = year_begins(year.astype(np.int64), 1)
    length = seconds(year_begins(year.astype(np.int64) + 1, 1)) - seconds(start)
    elapsed = fraction * length
    if len(year) < 2 or np.median(np.abs(np.diff(seconds(start) + elapsed))) > 0.9 * DAY:
        # A day is given by its start or its middle, and either is rounded.
        elapsed = np.minimum((elapsed + DAY / 4) // DAY * DAY, length - DAY)
    time = np.full(len(number), NO_TIME)
    time[is_known] = start + np.round(elapsed / 60).astype(np.int64) * 60
    return Times(time)


def _with_time_of_day(survey: Survey, times: Times, column: int) -> tuple[Times, list[int]]:
    """Add to the dates of a column any time of day and time zone from other columns, and list the columns used."""
    grid = survey.grid
    used = [column]
    clock = next((c for c in (column + 1, column - 1) if survey.mostly(c, re.compile(CLOCK).fullmatch)), None)
    hour = survey.named(time_words.HOUR)
    if clock is not None:
        elapsed, offset = parse_clocks(grid.cells(clock))
        times = replace(times, time=times.time + elapsed, offset=offset)
        used.append(clock)
    elif hour is not None and survey.counts_to(hour, 24) and not survey.mostly(column, re.compile(".*:").match):
        used += [hour, *survey.all_named(time_words.MINUTE)[:1]]
        parts = (whole_numbers(grid, part) * length for part, length in zip(used[1:], (HOUR, 60), strict=False))
        times = replace(times, time=times.time + sum(parts))
    zone = survey.named(time_words.ZONE)
    if zone is not None:
        times = replace(times, offset=parse_zones(grid.cells(zone)))
        used.append(zone)
    return times, used


def _from_one(survey: Survey, column: int, options: ReadOptions) -> tuple[Times, list[int]]:
    """Read a column of years, dates or day numbers, and list the columns used."""
    grid = survey.grid
    if not options.date_format:
        has_dates = survey.mostly(column, is_date)
        has_full_dates = survey.mostly(column, lambda text: len(text) > 7 and is_date(text))
        has_numbers = not has_dates and survey.mostly(column, is_number)
        numbers = _plain_numbers(grid, column) if has_numbers else np.empty(0)
        decimal_years = _from_decimal_years(numbers)
        if decimal_years:
            return decimal_years, [column]
        is_named_year = time_words.YEAR.match(survey.names[column]) and not has_full_dates
        if is_named_year or survey.mostly(column, YEAR_TEXT.fullmatch) and not has_dates:
            return Times.of_years(written_years(grid, column)), [column]
        if has_numbers:
            return from_serials(numbers, grid.label), [column]
    others = [other for other in range(len(survey.names)) if other != column]
    years = [written_years(grid, other) for other in others if survey.mostly(other, YEAR_TEXT.fullmatch)]
    return _with_time_of_day(survey, parse_times(grid, column, options.date_format, years), column)


def _is_same_time(times: Times, other: Times) -> bool:
    """Tell whether two columns give the same times wherever both give a full date, allowing for time zones."""
    both = times.has_day & other.has_day
    return bool(both.any() and (np.abs(seconds(times.time[both]) - seconds(other.time[both])) <= DAY).all())


def _completed(survey: Survey, times: Times, dates: list[int]) -> Times:
    """Give undated rows their time from another column of the same dates or, in a list of peaks, their year."""
    grid = survey.grid
    for column in dates:
        if times.known.all():
            return times
        with collect(), suppress(DataError):
            other = parse_times(grid, column)
            if _is_same_time(times, other):
                times = times.completed_by(other)
    year_column = survey.named(time_words.YEAR)
    if year_column is None or times.known.all() or not times.known.any():
        return times
    year = written_years(grid, year_column)
    is_dated = times.has_day & (year > 0)
    agrees = (np.abs(year_of(times.time[is_dated], 1) - year[is_dated]) <= 1).all()
    return times.completed_by(Times.of_years(year)) if agrees and _is_peak_list(year) else times


def _unnamed_parts(survey: Survey) -> list[int] | None:
    for year in range(len(survey.names)):
        if survey.names[year] and not time_words.YEAR.match(survey.names[year]) and len(survey.names[year]) > 1:
            continue
        if survey.mostly(year, YEAR_TEXT.fullmatch):
            for month, day in ((year + 1, year + 2), (year - 1, year - 2), (year - 2, year - 1)):
                if survey.counts_to(month, 12) and survey.counts_to(day, 31) and len(survey.names) > 3:
                    parts = [year, month, day]
                    for most in (24, 59):
                        following = max(parts) + 1
                        if following + 1 < len(survey.names) and survey.counts_to(following, most):
                            parts.append(following)
                    return parts
    return None


def date_columns(survey: Survey) -> list[int]:
    """Return the columns of dates. Eight digits count only if they change, as a station's number does not."""
    return [
        column
        for column, name in enumerate(survey.names)
        if survey.mostly(column, is_date)
        and not time_words.BOOKKEEPING.search(name)
        and not words.STATION.match(name)
        and not (time_words.YEAR.match(name) and survey.mostly(column, YEAR_TEXT.fullmatch))
        and (len(set(survey.samples[column])) > 1 or not survey.samples[column][0].isdecimal() or len(survey.grid) == 1)
    ]


class NoTimes(DataError):
    """A table without dates or years."""


def year_columns(survey: Survey) -> list[int]:
    """Return the columns that look like years, the likeliest first. Unlike flows, years leave few gaps."""

    def sparseness(column: int) -> float:
        years = written_years(survey.grid.rows(slice(2000)), column)
        years = np.unique(years[years > 0])
        return (np.ptp(years) + 1) / len(years) if len(years) and years[-1] <= _LATEST_YEAR else np.inf

    not_flows = [column for column, name in enumerate(survey.names) if not words.DISCHARGE.search(name)]
    sparseness_of = {column: sparseness(column) for column in not_flows if survey.mostly(column, YEAR_TEXT.fullmatch)}
    dense = [column for column in sparseness_of if sparseness_of[column] < _SPARSEST_YEARS]
    return dense or sorted(sparseness_of, key=sparseness_of.__getitem__)[: len(survey.names) > 1]


def _from_chosen(survey: Survey, choice: str, options: ReadOptions) -> tuple[Times, list[int]]:
    """Read the column that --time-column names, or its columns of the parts of a date."""
    grid = survey.grid
    names = choice.split(",") if grid.named(choice) is None else [choice]
    chosen = [grid.chosen(name, "--time-column") for name in names]
    if len(chosen) > 2:
        return _from_parts(grid, chosen), chosen
    return _from_one(survey, chosen[0], options)


def _from_named_parts(survey: Survey) -> tuple[Times, list[int]] | None:
    """Read the columns that are named as parts of a date, or return None if they do not make one."""
    year = survey.named(time_words.YEAR)
    month = survey.named(time_words.MONTH)
    day = survey.named(time_words.DAY_OF_MONTH)
    if year is None:
        return None
    if month is not None and day is not None:
        parts = [year, month, day]
        hours = survey.all_named(time_words.HOUR)
        if hours:
            parts += [hours[0], *survey.all_named(time_words.MINUTE)[:1]]
        return _from_parts(survey.grid, parts), parts
    for ordinal in (survey.named(time_words.DAY_OF_YEAR), day):
        if ordinal is not None:
            return _from_parts(survey.grid, [year, ordinal], day_of_year=True), [year, ordinal]
    return None


def _is_named_as_time(name: str) -> bool:
    return bool(time_words.TIME.search(name)) and not words.DISCHARGE.search(name) and not words.VARIABLE.match(name)


def find_times(survey: Survey, options: ReadOptions, dates: list[int]) -> tuple[Times, list[int]]:
    """Return a table's times and the columns that they came from. `dates` are the columns of dates to consider."""
    grid = survey.grid
    if options.time_column:
        return _from_chosen(survey, options.time_column, options)
    if dates:
        first = next((column for column in dates if time_words.TIME.search(survey.names[column])), dates[0])
        times, used = _from_one(survey, first, options)
        return _completed(survey, times, [column for column in dates if column != first]), used
    if from_parts := _from_named_parts(survey):
        return from_parts
    if unnamed := _unnamed_parts(survey):
        return _from_parts(grid, unnamed), unnamed
    candidates = survey.all_named(time_words.YEAR)[:1]
    candidates += [column for column, name in enumerate(survey.names) if _is_named_as_time(name)]
    candidates += year_columns(survey)
    if candidates or options.date_format:
        return _from_one(survey, candidates[0] if candidates else 0, options)
    raise NoTimes(f"{grid.label}: no column holds dates or years", "Name it with --time-column, and see --date-format")
