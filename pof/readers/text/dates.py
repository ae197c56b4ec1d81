"""Dates as people write them. The order of day and month is settled from the whole column."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache
from itertools import compress

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import inform, warn
from pof.numerics.arrays import Array
from pof.readers.text.cells import Cells
from pof.readers.text.clocks import CLOCK, parse_clocks
from pof.readers.text.grid import Grid
from pof.readers.text.time_words import month_number
from pof.records.years import DAY, NO_TIME, month_start, seconds

ORDERS = {"ymd": (0, 1, 2), "dmy": (2, 1, 0), "mdy": (2, 0, 1)}
_PART = r"(\d{1,4}|[^\W\d]{3,12})"
_THREE_PARTS = re.compile(
    rf"(?:[A-Za-z]{{3,9}}, )?{_PART}(?:st|nd|rd|th)?([-/., ]+){_PART}(?:st|nd|rd|th)?[-/., ]+(\d{{1,4}})\.?"
)
_COMPACT = re.compile(r"((?:1[5-9]|2[01])\d\d)([01]\d)([0-3]\d)")
_NAMED_MONTH = re.compile(r"(\d{1,2})([A-Za-z]{3})(\d{4})")
_YEAR_AND_MONTH = re.compile(r"(\d{4})(?:[-/](0\d|1[0-2]))?")
# Whatever follows the date: a time of day, in ordinary or compact form.
_TIME_PART = rf"(?:[ T,_]+({CLOCK})|(?:^(\d{{8}})[ T/]?(\d{{2}}(?:\d\d){{0,2}}Z?)))$"
_CLOCK_FIRST = r"^(\d{1,2}:\d\d(?::\d\d)?)[ _]+(\d.*)$"
# Most cells are plain numbers, and are spared the rest.
_NO_DATE = re.compile(r"[0-9]{0,7}(\.[0-9]+)?")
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

    def rows(self, chosen: Array | slice) -> "Times":
        """Return the rows chosen by a mask, by indices or by a slice."""
        if not isinstance(chosen, slice) and chosen.dtype == bool and chosen.all():
            return self
        optional = (None if part is None else part[chosen] for part in (self.year, self.dated, self.offset))
        return Times(self.time[chosen], *optional)


def _parts(text: str) -> tuple[int, int, int, str] | None:
    """Return a date's three numbers as written and the orders that their spelling allows, or None if it is no date."""
    text = unicodedata.normalize("NFKC", text).replace("–", "-")
    if match := _COMPACT.fullmatch(text):
        return int(match[1]), int(match[2]), int(match[3]), "ymd"
    if match := _YEAR_AND_MONTH.fullmatch(text):
        return int(match[1]), int(match[2] or 0), 0, "ymd"
    match = _THREE_PARTS.fullmatch(re.sub("[年月]", "-", _NAMED_MONTH.sub(r"\1-\2-\3", text)).removesuffix("日"))
    if not match:
        return None
    first, mark, second, third = match.groups()
    # `1,030.0` is a number.
    if second.isdecimal() and len(second) > 2:
        return None
    a, b = (int(word) if word.isdecimal() else month_number(word) for word in (first, second))
    if a is None or b is None:
        return None
    if first.isdecimal() and len(first) > 2:
        return (a, b, int(third), "ymd") if len(third) <= 2 else None
    orders = "mdy" if not first.isdecimal() else "dmy" if not second.isdecimal() else "dmy mdy"
    traits = {"ymd": len(third) == 2 and first.isdecimal(), "dotted": "." in mark, "short": len(third) <= 2}
    return a, b, int(third), " ".join([orders, *(trait for trait, holds in traits.items() if holds)])


@lru_cache(maxsize=4096)
def is_date(text: str) -> bool:
    """Tell whether a text is spelled like a date with at least a month."""
    if _NO_DATE.fullmatch(text):
        return False
    parts = _parts(re.sub(_TIME_PART, lambda match: match[2] or "", re.sub(_CLOCK_FIRST, r"\2 \1", text)))
    return parts is not None and not (len(text) == 4 and text.isdecimal()) and min(parts[:2]) <= 31


def calendar_dates(year: Array, month: Array, day: Array) -> Array:
    """Return the dates of years, months and days, with NaT where there is no such day."""
    real_month = (year > 0) & (year < 9999) & (month >= 1) & (month <= 12)
    valid = real_month & (day >= 1) & (day <= 31) & (day == np.floor(day))
    year, month, day = (np.where(valid, part, 1).astype(np.int64) for part in (year, month, day))
    time = month_start(year, month) + (day - 1) * DAY
    return np.where(valid & (time < month_start(year, month + 1)), time, NO_TIME)


def with_centuries(year: Array) -> Array:
    """Complete two-digit years as the latest that are not in the future, following an ordered run across 00."""
    this_year = date.today().year
    unwrapped = np.unwrap(year, period=100).astype(int)
    steps = np.diff(unwrapped)
    if (steps >= 0).all() or (steps <= 0).all():
        return unwrapped + (this_year - unwrapped.max()) // 100 * 100
    return year + (this_year - year) // 100 * 100


def _in_order(numbers: Array, spelling: list[str], order: str) -> Array:
    """Return year, month and day in rows. A text that cannot have this order keeps the one it must have."""
    order_by_spelling = {text: ORDERS[order if order in text else text[:3] or order] for text in set(spelling)}
    parts = np.take_along_axis(numbers, np.array([order_by_spelling[text] for text in spelling]), axis=1).T
    short = np.array(["short" in text for text in spelling])
    if short.any():
        parts[0, short] = with_centuries(parts[0, short])
    return parts


def _settle_order(numbers: Array, spelling: list[str], texts: list[str], label: str) -> str:
    free = np.array([sum(order in text for order in ORDERS) > 1 for text in spelling])
    if not free.any():
        return "ymd"
    orders = [order for order in ORDERS if any(order in text for text in compress(spelling, free))]
    dates = {order: calendar_dates(*_in_order(numbers, spelling, order))[free] for order in orders}
    failures = {order: np.isnat(dates[order]).sum() for order in orders}
    orders = [order for order in orders if failures[order] == min(failures.values())]
    if "ymd" in orders and len(orders) > 1:
        steps = {order: np.abs(np.diff(seconds(dates[order][~np.isnat(dates[order])]))).sum() for order in orders}
        orders = ["ymd"] if steps["ymd"] < min(steps[order] for order in orders[1:]) else orders[1:]
    example = int(np.flatnonzero(free)[0])
    if len(orders) > 1 and "dotted" not in spelling[example]:
        differing = np.flatnonzero(seconds(dates["dmy"]) != seconds(dates["mdy"]))
        if len(differing):
            cause = f"dates such as '{texts[np.flatnonzero(free)[differing[0]]]}' could be day-first or month-first"
            raise DataError(f"{label}: {cause}", "Give --date-format dmy or --date-format mdy")
    return orders[0]


def _by_pattern(cells: Cells, pattern: str) -> Times:
    texts, index = cells.distinct()
    numbers = np.zeros((len(texts), 5), dtype=np.int64)
    for row, text in enumerate(texts):
        try:
            t = datetime.strptime(text, pattern)
        except (ValueError, re.error):
            continue
        offset = t.utcoffset()
        since_midnight = t.hour * 3600 + t.minute * 60 + t.second
        numbers[row] = t.year, t.month, t.day, since_midnight, offset.total_seconds() if offset else 0
    year, month, day, clock, east = numbers.T
    if "%y" in pattern and year.any():
        year[year > 0] = with_centuries(year[year > 0] % 100)
    if not re.search("%[mbBjcxF]", pattern):
        return Times.of_years(year[index])
    return Times((calendar_dates(year, month, day) + clock)[index], offset=east[index] if east.any() else None)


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


def parse_times(grid: Grid, column: int, date_format: str | None = None) -> Times:
    """Parse a column of dates or times, leaving unknown the rows that hold none.

    `date_format` is `dmy`, `mdy`, `ymd` or a strptime pattern. Without it, an ambiguous order is a DataError.
    """
    cells = grid.cells(column)
    if date_format and date_format not in ORDERS:
        return _by_pattern(cells, date_format)
    filled = cells.filled()
    if (plain := cells.rows(filled).iso_times()) is not None:
        if filled.all():
            return Times(plain)
        time = np.full(len(cells), NO_TIME)
        time[filled] = plain
        return Times(time)

    cells = cells.replaced(_CLOCK_FIRST, r"\2 \1")
    timed = cells.matches(_TIME_PART)
    texts, index = (cells.replaced(_TIME_PART, r"\2") if timed.any() else cells).distinct()
    parsed = [_parts(text) or (0, 0, 0, "") for text in texts]
    numbers = np.array([parts[:3] for parts in parsed])
    spelling = [parts[3] for parts in parsed]
    year, month, day = _in_order(numbers, spelling, date_format or _settle_order(numbers, spelling, texts, grid.label))
    if any("short" in text for text in spelling):
        message = "{file}: two-digit years are read as {first} to {last}"
        inform(Code.TWO_DIGIT_YEARS, message, file=grid.label, first=int(year[year > 0].min()), last=int(year.max()))
    partial = np.array([text == "ymd" for text in spelling]) & (day == 0) & (month <= 12)
    time = calendar_dates(year, month, np.where(partial, 1, day))[index]
    offset = None
    if timed.any():
        clock, offset = parse_clocks(cells.rows(timed).replaced("^.*?" + _TIME_PART, r"\1\3"))
        time[timed] += clock
        if offset is not None:
            offsets = offset
            offset = np.full(len(time), offset.min())
            offset[timed] = offsets
    if not partial.any():
        return Times(time, offset=offset)
    return Times(time, np.where(partial & (month == 0), year, 0)[index], ~partial[index], offset)
