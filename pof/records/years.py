"""Calendar arithmetic. A year is named after the calendar year in which it ends."""

import re
from contextlib import suppress

import numpy as np

from pof.numerics.arrays import Array, Numeric

HOUR = 3600
DAY = 86_400
MEAN_YEAR = 365.2425 * DAY
# Lengths to add to a time. numpy has deprecated adding a bare number.
ONE_SECOND = np.timedelta64(1, "s")
ONE_DAY = DAY * ONE_SECOND
MID_YEAR = 182 * ONE_DAY
NO_TIME = np.datetime64("NaT", "s")
_SECONDS = {"s": 1, "sec": 1, "second": 1, "min": 60, "minute": 60, "h": 3600, "hr": 3600, "hour": 3600}
_SECONDS |= {"": 86_400, "d": 86_400, "day": 86_400, "w": 604_800, "week": 604_800}
MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def seconds(time: Array) -> Array:
    """Return times as whole seconds since 1970."""
    return time.astype("datetime64[s]", copy=False).view(np.int64)


def _months_since_1970(time: Array) -> Array:
    return time.astype("datetime64[M]").astype(np.int64)


def calendar_month(time: Array) -> Array:
    """Return the month of each time, from 1 to 12."""
    return _months_since_1970(time) % 12 + 1


def day_in_year(time: Array) -> Array:
    """Return each date's place from 0 to 371, as if every month had 31 days, so that leap years match the others."""
    day_of_month = (time.astype("datetime64[D]") - time.astype("datetime64[M]")).astype(int)
    return (calendar_month(time) - 1) * 31 + day_of_month


def year_of(time: Array, year_start: int) -> Array:
    """Return the year that each time falls in, for years that begin in the month `year_start`."""
    return (_months_since_1970(time) + (13 - year_start) % 12) // 12 + 1970


def month_start(year: Numeric, month: Numeric) -> Array:
    """Return the first instant of a month. Months outside 1 to 12 run into the neighbouring years."""
    return np.asarray((year - 1970) * 12 + month - 1).astype("datetime64[M]").astype("datetime64[s]")


def year_begins(year: Numeric, year_start: int) -> Array:
    """Return the first instant of a year that begins in the month `year_start`."""
    return month_start(year, 1 - (13 - year_start) % 12)


def years_between(start: np.datetime64, end: np.datetime64, year_start: int) -> tuple[int, int]:
    """Return the first and the last year whose middle lies from `start` up to `end`."""
    before, last = year_of(np.array([start, end]) - MID_YEAR - ONE_SECOND, year_start)
    return int(before) + 1, int(last)


def iso(time: Array, dates_only: bool | None = None) -> Array:
    """Return times as ISO text, without the time of day if every time is midnight. NaT is empty."""
    time = np.asarray(time, dtype="datetime64[s]")
    known = ~np.isnat(time)
    if dates_only is None:
        dates_only = not (seconds(time[known]) % DAY).any()
    return np.where(known, np.datetime_as_string(time, unit="D" if dates_only else "s"), "")


def parse_duration(text: str) -> float:
    """Parse a time such as `7d`, `36h` or `90min` into seconds. A bare number is days."""
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+) *([a-z]*)", text.strip().lower())
    unit = match and _SECONDS.get(match[2], _SECONDS.get(match[2].removesuffix("s")))
    if not match or not unit or not 0 < float(match[1]) * unit < 1e10:
        raise ValueError("write a positive time such as 7d, 36h or 90min")
    return float(match[1]) * unit


def parse_gap(text: str) -> float:
    """Parse the length of a gap into seconds. Unlike a duration, it may be zero."""
    zero = re.fullmatch(r"0+\.?0* *([a-z]*)", text.strip().lower())
    if zero and (zero[1] in _SECONDS or zero[1].removesuffix("s") in _SECONDS):
        return 0.0
    try:
        return parse_duration(text)
    except ValueError:
        raise ValueError("write a time such as 3d or 6h, or 0 to interpolate nothing") from None


def is_duration(text: str) -> bool:
    """Tell whether text is a duration."""
    with suppress(ValueError):
        return parse_duration(text) > 0
    return False


def duration_text(length: int) -> str:
    """Word a number of seconds in the largest unit that keeps it whole, such as `36h`."""
    size, unit = next(pair for pair in ((DAY, "d"), (3600, "h"), (60, "min"), (1, "s")) if not length % pair[0])
    return f"{length // size}{unit}"


def decimal_years(time: Array) -> Array:
    """Return times as years with a fraction, for the axis of a figure."""
    return 1970 + seconds(time) / MEAN_YEAR


def duration_adjective(text: str) -> str:
    """Word a duration such as `7d` as it stands before a noun: `7-day`."""
    seconds = round(parse_duration(text))
    units = ((DAY, "day"), (3600, "hour"), (60, "minute"), (1, "second"))
    size, unit = next(pair for pair in units if not seconds % pair[0])
    return f"{seconds // size}-{unit}"
