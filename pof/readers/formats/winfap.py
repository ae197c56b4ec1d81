"""The NRFA's peak flow files for WINFAP: .AM (annual maxima) and .PT (peaks over a threshold)."""

import re
from dataclasses import replace

import numpy as np

from pof.errors import DataError
from pof.numerics.arrays import Array
from pof.readers.reading import Listing, Reading, ReadOptions, read_stations, stated_number
from pof.readers.text.cells import Cells
from pof.readers.text.dates import parse_times
from pof.readers.text.grid import Grid
from pof.readers.text.month_names import month_number
from pof.readers.text.source import Source
from pof.records.site import Site
from pof.records.years import DAY, ONE_SECOND, seconds, year_of

_VALUES = r"^\[(AM|POT) Values\]"
# The UK's water day, and so its water year, begins at 09:00.
_DAY_BEGINS = 9 * 3600
_PADDING = ("", "")


def recognises(source: Source) -> bool:
    """Tell whether a source has a section of `AM Values` or `POT Values`."""
    return source.has(_VALUES)


def section_rows(source: Source, name: str) -> dict[int, list[str]]:
    """Return the fields of each line of a section, three at least, by the number of the line."""
    rows = {}
    inside = False
    for number, line in enumerate(source.data.decode().split("\n"), 1):
        if line.startswith("["):
            inside = line.strip().lower() == f"[{name.lower()}]"
        elif inside and line.strip():
            rows[number] = [*line.split(","), *_PADDING]
    return rows


def station_number(source: Source) -> str:
    """Return the station's number as the file writes it, or an empty text."""
    return source.find(r"^\[STATION NUMBER\]\s*\n(?!\[)(.*)")


def _section(source: Source, name: str) -> Grid:
    rows = section_rows(source, name)
    columns = [Cells.of([row[column] for row in rows.values()]) for column in range(3)]
    lines = np.array(list(rows), dtype=int)
    widths = np.array([len(row) - len(_PADDING) for row in rows.values()], dtype=int)
    return Grid(source.label, ["date", "flow", "stage"], columns, lines, ",", typed=True, widths=widths)


def _spans(grid: Grid, first: int) -> list[tuple[np.datetime64, np.datetime64]]:
    if not len(grid):
        return []
    start, end = (parse_times(grid, column, "dmy").time for column in (first, first + 1))
    if (wrong := ~(start <= end)).any():
        raise DataError(f"{grid.where(np.argmax(wrong))}: this is not a pair of dates in order", "Correct the line")
    return list(zip(start, end, strict=True))


def _rejected_years(source: Source, year_start: int) -> tuple[int, ...]:
    """Return the rejected water years named by their end, where WINFAP names them by their start."""
    years: list[int] = []
    for line, row in section_rows(source, "AM Rejected").items():
        ends = [text.strip() for text in row if text.strip()]
        if not re.fullmatch(r"\d{4}|(\d{4},\d{4},?)+", ",".join(ends)):
            raise DataError(f"{source.label}, line {line}: these are not pairs of years", "Correct the line")
        for first, last in zip(ends[::2], ends[1::2] or ends, strict=True):
            years += range(int(first), int(last) + 1)
    return tuple(year + (year_start > 1) for year in years)


def water_years(time: Array, year_start: int, annual: bool) -> Array:
    """Return the British water year of each peak, which begins at 09:00."""
    year = year_of(time, year_start)
    by_hour = year_of(time - _DAY_BEGINS * ONE_SECOND, year_start)
    if (seconds(time) % DAY).any():
        return by_hour
    # Without its hour, a peak on the year's first day may be of the year before, and is so if that has none.
    is_on_first_day = by_hour < year
    shares_its_year = (year[:, None] == year).sum(axis=1) > 1
    return year - (annual & is_on_first_day & shares_its_year & ~np.isin(year - 1, year))


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Read the peaks, with their rejected years, or their threshold, period and gaps."""
    kind = source.find(_VALUES).upper()
    usual_start = 1 if source.has("^Year Type,Calendar") else 10
    year_start = month_number(source.find(r"^Year Type,.*,(\w+)")) or usual_start
    unit = "m" if options.value_column in ("3", "stage") else "m3/s"
    site = Site(station_number(source), unit=unit, year_start=year_start)
    grid = _section(source, f"{kind} Values")
    if not len(grid):
        return []
    reading = read_stations(grid, parse_times(grid, 0, "dmy"), (0, 1, None), site, options)[0]
    years = water_years(reading.times.time, year_start, annual=kind == "AM")
    reading = replace(reading, times=replace(reading.times, year=years))
    if kind == "AM":
        listing = Listing(annual=True, rejected_years=_rejected_years(source, year_start))
    else:
        details = _section(source, "POT Details")
        period = _spans(details.rows(details.cells(0).matches("(?i)^Record Period")), 1)
        gaps = _spans(_section(source, "POT Gaps"), 0) + _spans(_section(source, "POT Rejected"), 0)
        threshold = stated_number(source.find(r"^Threshold,(.*)"))
        listing = Listing(False, threshold, period[0] if period else None, tuple(gaps))
    return [replace(reading, year_stated=True, listing=listing)]
