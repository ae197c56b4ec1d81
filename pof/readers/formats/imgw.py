"""Files of Poland's IMGW-PIB: all stations, no header, and hydrological years from November."""

import re
from dataclasses import replace

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import inform
from pof.readers.reading import Reading, ReadOptions, read_stations
from pof.readers.text.dates import Times, calendar_dates
from pof.readers.text.grid import split_body
from pof.readers.text.source import Source
from pof.readers.time_columns import whole_numbers
from pof.records.site import Site

_ROW = r'\A"{0,3} *\d{9}"*([,;])[^\n]*?[,;]"*\d{4}"*[,;]"*\d\d?"*[,;]"*\d\d?"*[,;]'
_YEARLY_ROW = r'\A"{0,3} *\d{9}"*([,;])[^\n]*?[,;]"*\d{4}"*[,;]"*1[345]"*[,;]"*[HQT]"*[,;]'
_COLUMNS = ["station", "name", "river", "year", "month", "day", "stage", "flow", "temperature", "calendar month"]
_NO_VALUE = {"flow": "99999.999", "stage": "9999", "temperature": "99.9"}


def _yearly(source: Source, separator: str, options: ReadOptions) -> list[Reading]:
    """Read the annual flows from rows for the winter (13), the summer (14) and the year (15)."""
    grid = split_body(source, 0, separator, [*_COLUMNS[:4], "part", "quantity", "statistic", "annual flow"])
    wanted = ("^15$", "^Q$", "^1$" if options.minima else "^3$")
    is_wanted = np.all([grid.cells(4 + i).matches(pattern) for i, pattern in enumerate(wanted)], axis=0)
    if not is_wanted.any():
        raise DataError(f"{source.label}: this file of years and half-years has no yearly flow", "Fetch the daily file")
    # A row whose codes cannot be read is kept without a year, so that it is reported.
    is_damaged = ~(grid.cells(4).matches(r"^\d+$") & grid.cells(5).matches("^[A-Z]$"))
    times = Times.of_years(np.where(is_damaged, 0, whole_numbers(grid, 3))).rows(is_wanted | is_damaged)
    grid = grid.rows(is_wanted | is_damaged)
    options = replace(options, decimal="point", missing_values=(*options.missing_values, _NO_VALUE["flow"]))
    readings = read_stations(grid, times, (3, 7, 0), Site("", unit="m3/s", year_start=11), options)
    return [replace(reading, year_stated=True) for reading in readings]


def recognises(source: Source) -> bool:
    """Tell whether a source begins with an IMGW row of a day, a month or a year."""
    daily = source.has(_ROW) and source.head.split("\n")[0].count(source.find(_ROW)) >= len(_COLUMNS) - 1
    return daily or source.has(_YEARLY_ROW)


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Read every station of a daily, monthly or yearly file."""
    separator = source.find(_ROW) or source.find(_YEARLY_ROW)
    # Some years' files wrap each whole row in quotation marks.
    if re.match(r'" *\d{9},', source.head):
        source = replace(source, data=re.sub(rb'(?m)^"|"$', b"", source.data).replace(b'""', b'"'))
    if source.has(_YEARLY_ROW):
        return _yearly(source, separator, options)
    grid = split_body(source, 0, separator, _COLUMNS)
    year, month, day = (whole_numbers(grid, column) for column in (3, 4, 5))
    # A file of months has the same columns, with the least (1), the mean (2) and the largest (3) in place of the day.
    if set(day[day > 0]) <= {1, 2, 3} and len(set(month[month > 0])) > 1:
        rows = (day == (1 if options.minima else 3)) | (day <= 0)
        message = "{file}: this is a file of months, and each month's {extreme} value is read"
        inform(Code.MONTHLY_EXTREMES, message, file=source.label, extreme="least" if options.minima else "largest")
        grid = grid.rows(rows)
        year = year[rows]
        month = month[rows]
        day = np.minimum(day[rows], 1)
    calendar_month = np.where((month >= 1) & (month <= 12), (month + 9) % 12 + 1, 0)
    times = Times(calendar_dates(year - (month <= 2), calendar_month, day))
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
