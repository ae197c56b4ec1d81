"""An invented logger's files: the line `LOGGER id`, and then a date and a flow in l/s on each line."""

from pof.readers.reading import read_stations
from pof.readers.text.dates import parse_times
from pof.readers.text.grid import split_body
from pof.records.site import Site


def recognises(source):
    return source.has(r"\ALOGGER \w+$")


def read(source, options):
    grid = split_body(source, 1, "!", ["date", "flow"])
    site = Site(source.head.split()[1], unit="l/s")
    return read_stations(grid, parse_times(grid, 0, options.date_format), (0, 1, None), site, options)
