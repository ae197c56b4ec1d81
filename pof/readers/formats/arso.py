"""Daily values from the archive of the Slovenian Environment Agency (ARSO). They name no station."""

from dataclasses import replace

from pof.readers.reading import Reading, ReadOptions, read_stations
from pof.readers.text.dates import parse_times
from pof.readers.text.grid import under_header
from pof.readers.text.numbers import only_mark
from pof.readers.text.source import Source
from pof.readers.text.words import unit_in
from pof.records.site import Site

_HEADER = r"^Datum;.*\bpretok \("


def recognises(source: Source) -> bool:
    """Tell whether a source has ARSO's header, with a column of `pretok`."""
    return source.has(_HEADER)


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Read the flows, or the column that the options name."""
    grid = under_header(source, source.line_index(_HEADER) or 0, ";")
    flow = next(column for column, name in enumerate(grid.header) if "pretok" in name.lower())
    column = grid.chosen(options.value_column, "--value-column") if options.value_column else flow
    site = Site("", unit=unit_in(grid.header[column]))
    # The agency writes a decimal point; a spreadsheet may have made it a comma.
    options = replace(options, decimal=options.decimal or only_mark(grid.cells(column)))
    return read_stations(grid, parse_times(grid, 0, options.date_format or "dmy"), (0, column, None), site, options)
