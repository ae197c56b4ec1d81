"""Daily flows from the UK's National River Flow Archive."""

import re
from dataclasses import replace

from pof.errors import DataError
from pof.readers.reading import Reading, ReadOptions, read_stations, stated_number
from pof.readers.text.dates import parse_times
from pof.readers.text.grid import split_body
from pof.readers.text.source import Source
from pof.readers.text.words import unit_in
from pof.records.site import Site

# A line above the data has a group, a key and a value, as `station,id,39001` has.
_DESCRIPTION = re.compile(r"[A-Za-z][\w-]*,[A-Za-z]")


def recognises(source: Source) -> bool:
    """Tell whether a source has the NRFA's `station` and `dataType` lines."""
    return source.has(r"^station,id,", r"^dataType,id,")


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Read the values, with the station, unit and area from the lines above them."""

    def field(key: str) -> str:
        return source.find(rf"^{key},(.*)").strip(",").strip('"')

    unit = field("dataType,units")
    area = stated_number(field("station,catchment-?Area"))
    site = Site(field("station,id"), field("station,name"), unit_in(unit) or unit, area, year_start=10)
    start = source.line_index(r"^\d")
    if start is None:
        return []
    # The first rows of data may have lost their dates.
    lines = source.head.split("\n")
    while start and not _DESCRIPTION.match(lines[start - 1]):
        start -= 1
    grid = split_body(source, start, ",", ["date", "value", "flag"])
    misplaced = grid.cells(2).matches(r"^[\d.]+$") & ~grid.cells(1).filled()
    if misplaced.any():
        cause = "the value is in the column of flags"
        raise DataError(f"{grid.where(misplaced.argmax())}: {cause}", "Remove the extra comma")
    times = parse_times(grid, 0, options.date_format)
    return read_stations(grid, times, (0, 1, None), site, replace(options, decimal="point"))
