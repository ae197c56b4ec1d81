"""Dates as people write them. The order of day and month is settled from the whole column."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import lru_cache
from itertools import compress
from typing import NamedTuple

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import inform, warn
from pof.numerics.arrays import Array
from pof.readers.text.cells import Cells
from pof.readers.text.clocks import CLOCK, parse_clocks
from pof.readers.text.grid import Grid
from pof.readers.text.month_names import month_number, month_numbers
from pof.records.years import DAY, NO_TIME, month_start, seconds, year_of

ORDERS = {"ymd": (0, 1, 2), "dmy": (2, 1, 0), "mdy": (2, 0, 1)}
_WORD = re.compile(r"[^\W\d]{3,12}|\b[IVX]{1,2}\b")
_PART = rf"(\d{{1,4}}|{_WORD.pattern})"
_THREE_PARTS = re.compile(rf"{_PART}([-/., ]+){_PART}[-/., ]+(\d{{1,4}})\.?")
_WEEKDAY = re.compile(r"^[^\W\d][\w-]{1,14}(?<!\d)\.?, (?=\w+\W+\w+\W+\w)")
# The words and signs that mark a number as a day, a month or a year.
_MARK_BETWEEN = re.compile(r"(?<=\d)(?:st|nd|rd|th|er|o)\b|[年月년월] ?| (?:de|del|of|m\.) ")
_MARK_AFTER = re.compile(r"(?<=\d)(?:[日일]| ?(?:г|року|р|r|d|год)\.?)? ?$")
_COMPACT = re.compile(r"((?:1[5-9]|2[01])\d\d)([01]\d)([0-3]\d)")
_NAMED_MONTH = re.compile(r"(\d{1,2})([A-Za-z]{3})(\d{4})")
_YEAR_AND_MONTH = re.compile(r"(\d{4})(?:[-/](0\d|1[0-2]))?")
# Whatever follows the date: a time of day, in ordinary or compact form.
_TIME_PART = rf"(?:[ T,_]+({CLOCK})|(?:^(\d{{8}})[ T/]?(\d{{2}}(?:\d\d){{0,2}}Z?)))$"
_CLOCK_FIRST = r"^(\d{1,2}:\d\d(?::\d\d)?)[ _]+(\d.*)$"
# Most cells are plain numbers, and are spared the rest.
_NO_DATE = re.compile(r"[0-9]{0,7}(\.[0-9]+)?")
# The share of its span that a series fills at its usual step.
_EVEN_STEP = 0.7
_UNEVEN_STEP = 0.2
_MOST_CENTURIES = 2
_FEWEST_MONTHS = 11
_SERIAL_ORIGIN = np.datetime64("1899-12-30", "s")


@dataclass(frozen=True)
class Times:
    """The time of each row, as far as the file gives it."""

    # The clock time as written. The first of the month where the day is unknown; NaT where the month is.
    time: Array
    # Where some rows are not full dates: the year written (or 0), and whether the day is known.
    year: Array | None = None
    dated: Array | None = None
    # Seconds east of UTC, where they differ between rows.
    offset: Array | None = None

    @classmethod
    def of_years(cls, year: Array) -> "Times":
        """Return the times of rows that give only a year."""
        return cls(np.full(len(year), NO_TIME), year, np.zeros(len(year), dtype=bool))

    @property
    def known(self) -> Array:
        """A mask of the rows that have a time, or at least a year."""
        return ~np.isnat(self.time) if self.year is None else ~np.isnat(self.time) | (self.year > 0)

    @property
    def has_day(self) -> Array:
        """A mask of the rows that have a full date."""
        return ~np.isnat(self.time) if self.dated is None else ~np.isnat(self.time) & self.dated

    @property
    def keys(self) -> Array:
        """A number for each row, by which repeats are found: its written year, or else its time in seconds."""
        return seconds(self.time) if self.year is None else np.where(self.year > 0, self.year, seconds(self.time))

    def years(self, year_start: int) -> Array:
        """Return each row's written year, or else the year of its time, or else 0."""
        by_date = np.where(np.isnat(self.time), 0, year_of(self.time, year_start))
        return by_date if self.year is None else np.where(self.year > 0, self.year, by_date).astype(int)

    def completed_by(self, other: "Times") -> "Times":
        """Return these times, with those of another column in the rows that have none."""
        is_taken = ~self.known & other.known
        time = np.where(is_taken, other.time, self.time)
        if self.year is None and (other.has_day | ~is_taken).all():
            return replace(self, time=time)
        year = np.where(is_taken, 0 if other.year is None else other.year, 0 if self.year is None else self.year)
        is_partial = np.where(is_taken, ~other.has_day, self.known & ~self.has_day)
        return replace(self, time=time, year=year, dated=~is_partial)

    def rows(self, chosen: Array | slice) -> "Times":
        """Return the rows chosen by a mask, by indices or by a slice."""
        if not isinstance(chosen, slice) and chosen.dtype == bool and chosen.all():
            return self
        year, dated, offset = (None if part is None else part[chosen] for part in (self.year, self.dated, self.offset))
        return Times(self.time[chosen], year, dated, offset)


class _Spelled(NamedTuple):
    """A date's three numbers as they are written, and what its spelling shows."""

    numbers: tuple[int, int, int] = (0, 0, 0)
    # The orders of year, month and day that the spelling allows, the usual one first.
    orders: tuple[str, ...] = ()
    has_short_year: bool = False
    # Dates with dots put the day first.
    is_dotted: bool = False


def _without_marks(text: str) -> str:
    """Remove from a date the weekday and the small words of its language, as in `lunes, 1 de enero de 2001`."""
    text = unicodedata.normalize("NFKC", text).replace("–", "-")
    text = _WEEKDAY.sub("", text)
    text = _NAMED_MONTH.sub(r"\1-\2-\3", text)
    text = _MARK_BETWEEN.sub(" ", text)
    return _MARK_AFTER.sub("", text)


def _spelled(text: str, month_of: Callable[[str], int | None] = month_number) -> _Spelled | None:
    """Take a date apart, or return None if the text is no date."""
    text = _without_marks(text)
    if match := _COMPACT.fullmatch(text):
        return _Spelled((int(match[1]), int(match[2]), int(match[3])), ("ymd",))
    if match := _YEAR_AND_MONTH.fullmatch(text):
        return _Spelled((int(match[1]), int(match[2] or 0), 0), ("ymd",))
    match = _THREE_PARTS.fullmatch(text)
    if not match:
        return None
    first, mark, second, third = match.groups()
    # `1,030.0` is a number.
    if second.isdecimal() and len(second) > 2:
        return None
    first_number, second_number = (int(word) if word.isdecimal() else month_of(word) for word in (first, second))
    if first_number is None or second_number is None:
        return None
    numbers = (first_number, second_number, int(third))
    if not first.isdecimal():
        return _Spelled(numbers, ("mdy",), len(third) <= 2)
    if len(first) > 2:
        return _Spelled(numbers, ("ymd",)) if len(third) <= 2 else None
    orders = ["dmy", "mdy"] if second.isdecimal() else ["dmy"]
    if len(third) == 2:
        orders.append("ymd")
    return _Spelled(numbers, tuple(orders), len(third) <= 2, "." in mark)


@lru_cache(maxsize=4096)
def is_date(text: str) -> bool:
    """Tell whether a text is spelled like a date with at least a month."""
    if _NO_DATE.fullmatch(text):
        return False
    spelled = _spelled(re.sub(_TIME_PART, lambda match: match[2] or "", re.sub(_CLOCK_FIRST, r"\2 \1", text)))
    return spelled is not None and not (len(text) == 4 and text.isdecimal()) and min(spelled.numbers[:2]) <= 31


def calendar_dates(year: Array, month: Array, day: Array) -> Array:
    """Return the dates of years, months and days, with NaT where there is no such day."""
    real_month = (year > 0) & (year < 9999) & (month >= 1) & (month <= 12)
    valid = real_month & (day >= 1) & (day <= 31) & (day == np.floor(day))
    year, month, day = (np.where(valid, part, 1).astype(np.int64) for part in (year, month, day))
    time = month_start(year, month) + (day - 1) * DAY
    return np.where(valid & (time < month_start(year, month + 1)), time, NO_TIME)


def closing_year(first: int, second: str | None) -> int | None:
    """Return the year that `1990` or `1990/91` stands for, or None if the second number is not the next year."""
    if not second:
        return first
    is_next_year = (first + 1 - int(second)) % 100 == 0
    return first + 1 if is_next_year else None


def with_centuries(year: Array) -> Array:
    """Complete two-digit years as the latest that are not in the future, following an ordered run across 00."""
    this_year = date.today().year
    unwrapped = np.unwrap(year, period=100).astype(int)
    steps = np.diff(unwrapped)
    if (steps >= 0).all() or (steps <= 0).all():
        return unwrapped + (this_year - unwrapped.max()) // 100 * 100
    return year + (this_year - year) // 100 * 100


def _in_order(dates: list[_Spelled], order: str) -> Array:
    """Return year, month and day in rows. A date that cannot have this order keeps the one that it must have."""
    numbers = np.array([spelled.numbers for spelled in dates])
    orders = [order if order in spelled.orders or not spelled.orders else spelled.orders[0] for spelled in dates]
    parts = np.take_along_axis(numbers, np.array([ORDERS[name] for name in orders]), axis=1).T
    is_short = np.array([spelled.has_short_year for spelled in dates])
    if is_short.any():
        parts[0, is_short] = with_centuries(parts[0, is_short])
    return parts


def _completeness(days: Array) -> float:
    """Return the share of their span that dates fill, at their usual step."""
    steps = np.diff(np.unique(seconds(days)))
    return float(np.median(steps) / steps.mean()) if len(steps) else 1.0


def _order_of_even_step(days_by_order: dict[str, Array]) -> str | None:
    """Return the one order in which the dates have an even step, as monthly dates do. Otherwise return None."""
    completeness = {order: _completeness(days) for order, days in days_by_order.items()}
    worse, better = sorted(completeness, key=completeness.__getitem__)
    is_clear = completeness[better] > _EVEN_STEP and completeness[worse] < _UNEVEN_STEP
    return better if is_clear else None


def _settle_order(dates: list[_Spelled], texts: list[str], label: str) -> str:
    """Find the order of year, month and day from a whole column, or raise DataError."""
    is_open = np.array([len(spelled.orders) > 1 for spelled in dates])
    if not is_open.any():
        return "ymd"
    open_dates = list(compress(dates, is_open))
    orders = [order for order in ORDERS if any(order in spelled.orders for spelled in open_dates)]
    days = {order: calendar_dates(*_in_order(dates, order))[is_open] for order in orders}
    failures = {order: np.isnat(days[order]).sum() for order in orders}
    orders = [order for order in orders if failures[order] == min(failures.values())]
    real_days = {order: days[order][~np.isnat(days[order])] for order in orders}
    if "ymd" in orders and len(orders) > 1:
        # In the right order, successive rows lie closest together.
        travel = {order: np.abs(np.diff(seconds(real_days[order]))).sum() for order in orders}
        orders = ["ymd"] if travel["ymd"] < min(travel[order] for order in orders[1:]) else orders[1:]
    if len(orders) == 1 or open_dates[0].is_dotted:
        return orders[0]
    differing = np.flatnonzero(seconds(days["dmy"]) != seconds(days["mdy"]))
    if not len(differing):
        return orders[0]
    if even := _order_of_even_step({order: real_days[order] for order in orders}):
        message = "{file}: the dates are read with the {part} first, because only that gives them an even step"
        part = "day" if even == "dmy" else "month"
        inform(Code.TABLE_LAYOUT, message, "To choose, give --date-format", file=label, part=part)
        return even
    example = list(compress(texts, is_open))[differing[0]]
    cause = f"dates such as '{example}' could be day-first or month-first"
    raise DataError(f"{label}: {cause}", "Give --date-format dmy or --date-format mdy")


def _by_pattern(cells: Cells, pattern: str) -> Times:
    texts, index = cells.distinct()
    numbers = np.zeros((len(texts), 5), dtype=np.int64)
    for row, text in enumerate(texts):
        try:
            moment = datetime.strptime(text, pattern)
        except (ValueError, re.error):
            continue
        offset = moment.utcoffset()
        since_midnight = moment.hour * 3600 + moment.minute * 60 + moment.second
        numbers[row] = moment.year, moment.month, moment.day, since_midnight, offset.total_seconds() if offset else 0
    year, month, day, clock, east = numbers.T
    if "%y" in pattern and year.any():
        year[year > 0] = with_centuries(year[year > 0] % 100)
    if not re.search("%[mbBjcxF]", pattern):
        return Times.of_years(year[index])
    time = calendar_dates(year, month, day) + clock
    return Times(time[index], offset=east[index] if east.any() else None)


def from_serials(number: Array, label: str) -> Times:
    """Read numbers as spreadsheet days, Unix seconds or Unix milliseconds, by their size, with a warning."""
    known = np.isfinite(number) & (np.abs(number) < 1e13)
    size = np.nanmax(np.abs(number), initial=0)
    origin = _SERIAL_ORIGIN
    unit = float(DAY)
    name = "spreadsheet day numbers (the 1900 system)"
    if size > 1e6:
        origin = np.datetime64(0, "s")
        unit = 1e-3 if size > 1e10 else 1.0
        name = "Unix times"
    warn(Code.NUMERIC_DATES, "{file}: the dates are plain numbers, and are read as {system}", file=label, system=name)
    elapsed = np.round(np.where(known, number, 0) * unit / (60 if unit > 1 else 1)) * (60 if unit > 1 else 1)
    return Times(np.where(known, origin + elapsed.astype(np.int64), NO_TIME))


def _iso_times(cells: Cells) -> Times | None:
    """Parse a column quickly if all its filled cells are ISO dates or times, and otherwise return None."""
    filled = cells.filled()
    parsed = cells.rows(filled).iso_times()
    if parsed is None:
        return None
    if filled.all():
        return Times(parsed)
    time = np.full(len(cells), NO_TIME)
    time[filled] = parsed
    return Times(time)


def _with_clocks(times: Times, cells: Cells, has_clock: Array) -> Times:
    """Add to each date the time of day, and any zone, that follows it in its cell."""
    clock, stated_offset = parse_clocks(cells.rows(has_clock).replaced("^.*?" + _TIME_PART, r"\1\3"))
    time = times.time.copy()
    time[has_clock] += clock
    if stated_offset is None:
        return replace(times, time=time)
    offset = np.full(len(time), stated_offset.min())
    offset[has_clock] = stated_offset
    return replace(times, time=time, offset=offset)


def _are_successive_months(time: Array, is_partial: Array) -> bool:
    """Tell whether dates without a day are those of a monthly series, and not of peaks whose days are unknown."""
    known = ~np.isnat(time)
    steps = np.diff(np.unique(time[known].astype("datetime64[M]")).astype(int))
    return bool(is_partial[known].all() and len(steps) >= _FEWEST_MONTHS and np.mean(steps == 1) > _EVEN_STEP)


def _spelled_times(cells: Cells, order: str | None, label: str) -> tuple[Times, bool]:
    """Parse dates in any usual spelling, some of which may lack a day or a month. Also tell if years are short."""
    cells = cells.replaced(_CLOCK_FIRST, r"\2 \1")
    has_clock = cells.matches(_TIME_PART)
    texts, index = (cells.replaced(_TIME_PART, r"\2") if has_clock.any() else cells).distinct()
    months = month_numbers({word for text in texts if _spelled(text) for word in _WORD.findall(_without_marks(text))})
    dates = [_spelled(text, months.get) or _Spelled() for text in texts]
    year, month, day = _in_order(dates, order or _settle_order(dates, texts, label))
    is_partial = np.array([spelled.orders == ("ymd",) for spelled in dates]) & (day == 0) & (month <= 12)
    time = calendar_dates(year, month, np.where(is_partial, 1, day))[index]
    times = Times(time)
    if is_partial.any() and not _are_successive_months(times.time, is_partial[index]):
        times = replace(times, year=np.where(is_partial & (month == 0), year, 0)[index], dated=~is_partial[index])
    if has_clock.any():
        times = _with_clocks(times, cells, has_clock)
    return times, any(spelled.has_short_year for spelled in dates)


def _in_stated_centuries(time: Array, stated_year: Array) -> Array | None:
    """Move times to the centuries of a column of years, or return None if those are not the years of these times."""
    is_compared = ~np.isnat(time) & (stated_year > 0)
    difference = np.where(is_compared, stated_year - year_of(time, 1), 0)
    centuries = np.round(difference / 100).astype(int)
    # A water year differs from the calendar year by one at most.
    agrees = np.abs(difference - 100 * centuries) <= 1
    if not is_compared.any() or not agrees.all() or np.abs(centuries).max() > _MOST_CENTURIES:
        return None
    month = time.astype("datetime64[M]")
    return (month + 1200 * centuries).astype("datetime64[s]") + (time - month)


def note_centuries(time: Array, label: str) -> None:
    """Say which years those of two digits were taken for."""
    years = year_of(time[~np.isnat(time)], 1)
    if len(years):
        message = "{file}: two-digit years are read as {first} to {last}"
        inform(Code.TWO_DIGIT_YEARS, message, file=label, first=int(years.min()), last=int(years.max()))


def parse_times(grid: Grid, column: int, date_format: str | None = None, years: Sequence[Array] = ()) -> Times:
    """Parse a column of dates or times, leaving unknown the rows that hold none.

    `date_format` is `dmy`, `mdy`, `ymd` or a strptime pattern. Without it, an ambiguous order is a DataError.
    `years` are any columns of full years in the table. One that agrees with the dates settles their centuries.
    """
    cells = grid.cells(column)
    if date_format and date_format not in ORDERS:
        times = _by_pattern(cells, date_format)
        has_short_years = "%y" in date_format
    elif iso_times := _iso_times(cells):
        times = iso_times
        has_short_years = False
    else:
        times, has_short_years = _spelled_times(cells, date_format, grid.label)
    for stated_year in years:
        moved = _in_stated_centuries(times.time, stated_year)
        if moved is not None:
            # A spreadsheet writes its own guess of the century in full.
            has_short_years |= not np.array_equal(moved, times.time, equal_nan=True)
            times = replace(times, time=moved)
            break
    if has_short_years:
        note_centuries(times.time, grid.label)
    return times
