"""The Australian Bureau of Meteorology's Hydrologic Reference Stations and Water Data Online."""

from dataclasses import replace

from pof.readers.reading import Reading, ReadOptions, read_stations, stated_number
from pof.readers.text.dates import parse_times
from pof.readers.text.grid import under_header
from pof.readers.text.source import Source
from pof.readers.text.words import unit_in
from pof.records.site import Site

_HEADER = r'^"?Date"?,"?Flow|^#Timestamp,Value'


def recognises(source: Source) -> bool:
    """Tell whether a source has the Bureau's comments and header."""
    return source.has(r"^#.*(Bureau of Meteorology|Station Number)", _HEADER)


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Read the values, with the station, unit and area from the comments."""
    station = source.find(r'^#,"?[^"\n]*\((\w*\d{4}\w*)\)"?,*$') or source.find(r"^#Station Number,([^,\n]*)")
    name = source.find(r'^#,"?([^"\n]*)\(\w*\d{4}\w*\)"?,*$') or source.find(r"^#Station (?:Long )?Name,([^,\n]*)")
    unit = unit_in(source.find(r"^#.*streamflow \((.*?)\)") or source.find(r"^#Unit (?:Symbol|Name),(.*)"))
    site = Site(station, name, unit, stated_number(source.find(r'Catchment area:"?,\s*([\d.]+)')))
    grid = under_header(source, source.line_index(_HEADER) or 0, ",")
    times = parse_times(grid, 0, options.date_format)
    return read_stations(grid, times, (0, 1, None), site, replace(options, decimal="point"))
