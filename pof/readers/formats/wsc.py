"""Daily data from the Water Survey of Canada, one date a row."""

from dataclasses import replace

from pof.messages import warn
from pof.readers.reading import Reading, ReadOptions, read_stations
from pof.readers.text.dates import parse_times
from pof.readers.text.grid import under_header
from pof.readers.text.source import Source
from pof.records.site import Site

_HEADER = r"^\W*ID,PARAM,Date,Value\b"


def recognises(source: Source) -> bool:
    return source.line_index(_HEADER) is not None


def read(source: Source, options: ReadOptions) -> list[Reading]:
    grid = under_header(source, source.line_index(_HEADER) or 0, ",")
    # PARAM 1 is discharge and 2 is level, in one column.
    flows = grid.cells(1).matches("^1$")
    if not flows.any():
        warn(f"{source.label}: there is no discharge, so the water level is read.")
    grid = grid.rows(~grid.cells(1).matches("^2$")) if flows.any() else grid
    site = Site("", unit="m3/s" if flows.any() else "m")
    return read_stations(
        grid, parse_times(grid, 2, options.date_format), (2, 3, 0), site, replace(options, decimal="point")
    )
