"""Daily flows from the UK's National River Flow Archive."""

from dataclasses import replace

from pof.readers.reading import Reading, ReadOptions, read_stations, stated_number
from pof.readers.text.dates import parse_times
from pof.readers.text.grid import split_body
from pof.readers.text.source import Source
from pof.readers.text.words import unit_in
from pof.records.site import Site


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
    grid = split_body(source, start, ",", ["date", "value", "flag"])
    times = parse_times(grid, 0, options.date_format)
    return read_stations(grid, times, (0, 1, None), site, replace(options, decimal="point"))
