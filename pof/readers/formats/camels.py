"""Streamflow files of the CAMELS data set for the United States: id, year, month, day, flow, flag."""

from dataclasses import replace

from pof.readers.reading import Reading, ReadOptions, read_stations
from pof.readers.text.dates import Times, calendar_dates
from pof.readers.text.grid import split_body
from pof.readers.text.source import Source
from pof.readers.time_columns import whole_numbers
from pof.records.site import Site


def recognises(source: Source) -> bool:
    """Tell whether a source begins with a CAMELS row."""
    return source.has(r"\A\d{8} +\d{4} +\d\d? +\d\d? +-?\d+\.\d+ +[AMP][\w:<>]* *$")


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Read the daily flows, which are in ft3/s, with years from October."""
    grid = split_body(source, 0, " ", ["station", "year", "month", "day", "flow", "flag"])
    times = Times(calendar_dates(*(whole_numbers(grid, column) for column in (1, 2, 3))))
    site = Site("", unit="ft3/s", year_start=10)
    return read_stations(grid, times, (1, 4, 0), site, replace(options, decimal="point"))
