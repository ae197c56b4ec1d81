"""Which columns of an unknown table hold the time."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pof.errors import DataError
from pof.numerics.arrays import Array
from pof.readers.layout import YEAR_TEXT
from pof.readers.reading import ReadOptions
from pof.readers.text import time_words, words
from pof.readers.text.cells import Cells
from pof.readers.text.clocks import CLOCK, parse_clocks, parse_zones
from pof.readers.text.dates import Times, calendar_dates, from_serials, is_date, parse_times, with_centuries
from pof.readers.text.grid import Grid
from pof.readers.text.numbers import is_number
from pof.records.years import DAY, NO_TIME

_SAMPLE_ROWS = 60
# Years span no more than this many times their number.
_SPARSEST_YEARS = 4
_LATEST_YEAR = 2200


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
    numbers = [
        int(match[1]) if (match := re.fullmatch(r"(\d{1,9})(?:[.,]0*)?", text)) else time_words.month_number(text) or -1
        for text in texts
    ]
    return np.array(numbers, dtype=np.int64)[index]


def written_years(grid: Grid, column: int) -> Array:
    """Parse a column of years, with 0 where there is none. `1990/91` is 1991, the year in which it ends."""
    texts, index = grid.cells(column).distinct()
    years = []
    for text in texts:
        match = re.fullmatch(r"(\d{1,4})(?:[.,]0*|[-/–](\d\d|\d{4}))?|(\d)[,. ](\d{3})", text)
        year = int(match[1] or match[3] + match[4]) if match else 0
        years.append(year if not match or not match[2] else year + 1 if (year + 1 - int(match[2])) % 100 == 0 else 0)
    return np.array(years, dtype=np.int64)[index]


def _from_parts(grid: Grid, columns: list[int], day_of_year: bool = False) -> Times:
    year, *rest = (whole_numbers(grid, column) for column in columns)
    if 0 <= year.max() < 100:
        year[year >= 0] = with_centuries(year[year >= 0])
    if day_of_year:
        one = np.ones_like(year)
        time = calendar_dates(year, one, one) + (rest[0] - 1) * DAY
        return Times(np.where((rest[0] >= 1) & (time < calendar_dates(year + 1, one, one)), time, NO_TIME))
    time = calendar_dates(year, rest[0], rest[1])
    for part, length, most in zip(rest[2:], (3600, 60), (24, 59), strict=False):
        # An hour that is left blank is midnight.
        time = np.where(part <= most, time + np.maximum(part, 0) * length, NO_TIME)
    # A list of peaks may know only the year of some.
    vague = (year > 0) & ~grid.cells(columns[1]).filled()
    is_peak_list = vague.any() and len(np.unique(year)) > len(year) / 10
    return Times(time, np.where(vague, year, 0), ~vague) if is_peak_list else Times(time)


def _from_one(survey: Survey, column: int, options: ReadOptions) -> tuple[Times, list[int]]:
    grid = survey.grid
    used = [column]
    if not options.date_format:
        full_dates = survey.mostly(column, lambda text: len(text) > 7 and is_date(text))
        named_year = time_words.YEAR.match(survey.names[column]) and not full_dates
        if named_year or survey.mostly(column, YEAR_TEXT.fullmatch) and not survey.mostly(column, is_date):
            return Times.of_years(written_years(grid, column)), used
        if not survey.mostly(column, is_date) and survey.mostly(column, is_number):
            cells = grid.cells(column).replaced(",", ".")
            plain = cells.matches(r"^-?\d+(\.\d+)?$")
            number = np.full(len(grid), np.nan)
            number[plain] = cells.rows(plain).floats()
            return from_serials(number, grid.label), used
    times = parse_times(grid, column, options.date_format)
    clock = next((c for c in (column + 1, column - 1) if survey.mostly(c, re.compile(CLOCK).fullmatch)), None)
    hour = survey.named(time_words.HOUR)
    if clock is not None:
        elapsed, offset = parse_clocks(grid.cells(clock))
        times = replace(times, time=times.time + elapsed, offset=offset)
        used = [column, clock]
    elif hour is not None and survey.counts_to(hour, 24) and not survey.mostly(column, re.compile(".*:").match):
        used += [hour, *survey.all_named(time_words.MINUTE)[:1]]
        parts = (whole_numbers(grid, part) * length for part, length in zip(used[1:], (3600, 60), strict=False))
        times = replace(times, time=times.time + sum(parts))
    if (zone := survey.named(time_words.ZONE)) is not None:
        times = replace(times, offset=parse_zones(grid.cells(zone)))
        used = [*used, zone]
    return times, used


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


def find_times(survey: Survey, options: ReadOptions, dates: list[int]) -> tuple[Times, list[int]]:
    """Return a table's times and the columns that they came from. `dates` are the columns of dates to consider."""
    grid = survey.grid
    if options.time_column:
        names = options.time_column.split(",") if grid.named(options.time_column) is None else [options.time_column]
        chosen = [grid.chosen(name, "--time-column") for name in names]
        return (_from_parts(grid, chosen), chosen) if len(chosen) > 2 else _from_one(survey, chosen[0], options)
    if dates:
        return _from_one(survey, next((c for c in dates if time_words.TIME.search(survey.names[c])), dates[0]), options)
    year, month, day, hour, minute, of_year = map(
        survey.named,
        (
            time_words.YEAR,
            time_words.MONTH,
            time_words.DAY_OF_MONTH,
            time_words.HOUR,
            time_words.MINUTE,
            time_words.DAY_OF_YEAR,
        ),
    )
    if year is not None and month is not None and day is not None:
        parts = [year, month, day] + ([] if hour is None else [hour] if minute is None else [hour, minute])
        return _from_parts(grid, parts), parts
    if year is not None and (ordinal := day if of_year is None else of_year) is not None:
        return _from_parts(grid, [year, ordinal], day_of_year=True), [year, ordinal]
    if unnamed := _unnamed_parts(survey):
        return _from_parts(grid, unnamed), unnamed
    timed = [
        c for c, name in enumerate(survey.names) if time_words.TIME.search(name) and not words.DISCHARGE.search(name)
    ]
    timed = [c for c in timed if not words.VARIABLE.match(survey.names[c])]
    yearly = year_columns(survey)
    fallback = [0] if options.date_format else []
    for column in ([] if year is None else [year]) + timed + yearly + fallback:
        return _from_one(survey, column, options)
    raise NoTimes(f"{grid.label}: no column holds dates or years", "Name it with --time-column, and see --date-format")
