"""Daily data from the Water Survey of Canada, one date a row."""

from dataclasses import replace

from pof.readers.reading import Reading, ReadOptions, read_stations
from pof.readers.series import chosen_series
from pof.readers.text.dates import parse_times
from pof.readers.text.grid import under_header
from pof.readers.text.source import Source
from pof.records.site import Site

_HEADER = r"^\W*ID,PARAM,Date,Value\b"


def recognises(source: Source) -> bool:
    """Tell whether a source has the header `ID,PARAM,Date,Value`."""
    return source.has(_HEADER)


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Read each station's discharges, or else its levels."""
    grid = under_header(source, source.line_index(_HEADER) or 0, ",")
    # PARAM 1 is discharge and 2 is level, in one column.
    options = replace(options, decimal="point")
    readings = []
    is_level = grid.cells(1).matches("^2$")
    for rows, title, unit in ((~is_level, "discharge", "m3/s"), (is_level, "level", "m")):
        if (rows & grid.cells(2).filled()).any():
            part = replace(grid.rows(rows), header=[*grid.header[:3], title, *grid.header[4:]])
            times = parse_times(part, 2, options.date_format)
            readings += read_stations(part, times, (2, 3, 0), Site("", unit=unit), replace(options, value_column=None))
    names_both = options.value_column in ("Value", "4")
    return chosen_series(readings, replace(options, value_column=None) if names_both else options)
