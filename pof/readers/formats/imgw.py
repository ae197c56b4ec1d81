"""Daily files of Poland's IMGW-PIB: all stations, no header, and hydrological years from November."""

import re
from dataclasses import replace

import numpy as np

from pof.readers.reading import Reading, ReadOptions, read_stations
from pof.readers.text.dates import Times, calendar_dates
from pof.readers.text.grid import split_body
from pof.readers.text.source import Source
from pof.readers.time_columns import whole_numbers
from pof.records.site import Site

_ROW = r'\A"{0,3} *\d{9}"*([,;])[^\n]*?[,;]"*\d{4}"*[,;]"*\d\d?"*[,;]"*\d\d?"*[,;]'
_COLUMNS = ["station", "name", "river", "year", "month", "day", "stage", "flow", "temperature", "calendar month"]
_NO_VALUE = {"flow": "99999.999", "stage": "9999", "temperature": "99.9"}


def recognises(source: Source) -> bool:
    return (
        source.line_index(_ROW) is not None and source.head.split("\n")[0].count(source.find(_ROW)) >= len(_COLUMNS) - 1
    )


def read(source: Source, options: ReadOptions) -> list[Reading]:
    separator = source.find(_ROW)
    # Some years' files wrap each whole row in quotation marks.
    if re.match(r'" *\d{9},', source.head):
        source = replace(source, data=re.sub(rb'(?m)^"|"$', b"", source.data).replace(b'""', b'"'))
    grid = split_body(source, 0, separator, _COLUMNS)
    year, month, day = (whole_numbers(grid, column) for column in (3, 4, 5))
    times = Times(
        calendar_dates(year - (month <= 2), np.where((month >= 1) & (month <= 12), (month + 9) % 12 + 1, 0), day)
    )
    quantity = grid.header[grid.chosen(options.value_column or "flow", "--value-column")]
    options = replace(options, decimal="point", missing_values=(*options.missing_values, _NO_VALUE.get(quantity, "")))
    site = Site("", unit={"flow": "m3/s", "stage": "cm"}.get(quantity, ""), year_start=11)
    stations, index = grid.cells(0).distinct()
    first = grid.rows(np.unique(index, return_index=True)[1])
    rivers = first.cells(2).replaced(r" \(\d+\)$", "").texts()
    places = first.cells(1).texts()
    names = {station: f"{river} at {place}" for station, river, place in zip(stations, rivers, places, strict=True)}
    readings = read_stations(grid, times, (3, 7, 0), site, options)
    return [replace(r, site=replace(r.site, name=names.get(r.site.station, ""))) for r in readings]
