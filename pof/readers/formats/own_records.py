"""The table of `pof read`: records as pof understood them, with all that their files said."""

import re
from dataclasses import replace

import numpy as np

from pof.readers.reading import Listing, Reading, ReadOptions, dated_rows, located, read_column, stated_number
from pof.readers.text.dates import Times, parse_times
from pof.readers.text.grid import Grid, parquet_grid, parquet_names, under_header
from pof.readers.text.numbers import parse_numbers
from pof.readers.text.source import Source
from pof.readers.time_columns import written_years
from pof.records.site import Site
from pof.records.years import NO_TIME, ONE_DAY

COLUMNS = (
    *("station", "time", "year", "value", "unit", "quantity", "kind", "statistic", "flag", "lower", "upper"),
    *("name", "area_km2", "lat", "lon", "year_start", "threshold", "observed"),
)
RECORD = "record"
ANNUAL = "annual peaks"
OVER_THRESHOLD = "peaks over a threshold"
REJECTED = "rejected"


def column_names(source: Source) -> set[str]:
    """Return the names of the columns of a table that pof itself may have written."""
    return set(parquet_names(source) if source.is_parquet else re.findall(r"\w+", source.head.partition("\n")[0]))


def recognises(source: Source) -> bool:
    """Tell whether a table has the columns that `pof read` gives."""
    return set(COLUMNS) <= column_names(source)


def _reading(grid: Grid, options: ReadOptions) -> Reading:
    def at(name: str) -> int:
        return grid.header.index(name)

    def first(name: str) -> str:
        return next(filter(None, grid.cells(at(name)).distinct()[0]), "").removeprefix("'")

    site = Site(first("station"), first("name"), first("unit"), stated_number(first("area_km2")))
    site = replace(located(site, first("lat"), first("lon")), year_start=int(stated_number(first("year_start")) or 1))
    dated = grid.cells(at("time")).filled()
    kind = first("kind")
    time = np.full(len(grid), NO_TIME)
    time[dated] = parse_times(grid.rows(dated), at("time"), options.date_format).time if dated.any() else NO_TIME
    times = Times(time) if kind == RECORD else Times(time, written_years(grid, at("year")), dated)
    grid, times = dated_rows(grid, times, at("time"), [at("value")], options=options)
    reading = read_column(grid, times, at("value"), site, options)
    reading = replace(
        reading, column=f"'{first('statistic')} {first('quantity')}'".replace("' ", "'"), year_stated=True
    )
    if kind == RECORD:
        return reading
    flags = np.array(grid.cells(at("flag")).texts(), dtype=object)
    extras = {name: parse_numbers(grid, at(name), options.decimal, infinite=True).value for name in ("lower", "upper")}
    listing = Listing(annual=True, rejected_years=tuple(written_years(grid, at("year"))[flags == REJECTED].tolist()))
    if kind == OVER_THRESHOLD:
        start, end = np.array([span.split("/") for span in first("observed").split()], dtype="datetime64[s]").T
        gaps = tuple(zip(end[:-1], start[1:] - ONE_DAY, strict=True))
        listing = Listing(False, stated_number(first("threshold")), (start[0], end[-1] - ONE_DAY), gaps)
    return replace(reading, listing=listing, extras=extras | {"code": np.where(flags == REJECTED, "", flags)})


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Read each station's record and its peaks."""
    grid = parquet_grid(source) if source.is_parquet else under_header(source, 0)
    stations = grid.groups(grid.cells(grid.header.index("station")).distinct()[1]) if len(grid) else []
    parts = (
        part
        for station_rows, _ in stations
        for part, _ in station_rows.groups(station_rows.cells(grid.header.index("kind")).distinct()[1])
    )
    return [_reading(part, options) for part in parts]
