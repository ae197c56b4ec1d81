"""USGS NWIS tab-separated files (RDB): daily values, instantaneous values and annual peaks."""

import re
from dataclasses import replace

import numpy as np

from pof.errors import DataError
from pof.numerics.arrays import Array
from pof.readers.reading import Listing, Reading, ReadOptions, by_station, dated_rows, read_column, stated_number
from pof.readers.series import chosen_series
from pof.readers.text.clocks import parse_zones
from pof.readers.text.dates import parse_times
from pof.readers.text.grid import Grid, split_body, split_line
from pof.readers.text.source import Source
from pof.readers.text.words import unit_in
from pof.records.codes import with_commas
from pof.records.rating import METRES
from pof.records.site import KM2_PER_MI2, Site

_HEADER = r'^"?agency_cd"?([\t,;])"?site_no"?[\t,;].*\b(?:datetime|peak_dt)\b.*(?:peak_va|_\d{5}).*$'
_SERIES = r"^peak_va$|_\d{5}$"
# Codes of a gage height that no rating converts: backwater, another site or datum, below the gage, a change of datum.
_UNRATED = r"[1346]"


def recognises(source: Source) -> bool:
    """Tell whether a source has an RDB header of values or of peaks."""
    return source.has(_HEADER)


def _stages_without_flow(grid: Grid, flow: Array) -> Array:
    """Return the stage in metres of each peak that has no flow, and NaN for the others."""
    heights = grid.named("gage_ht")
    codes = grid.named("gage_ht_cd")
    stages = np.full(len(flow), np.nan)
    if heights is None:
        return stages
    usable = np.isnan(flow) & grid.cells(heights).matches(r"^-?\d+(\.\d*)?$")
    if codes is not None:
        usable &= ~grid.cells(codes).matches(_UNRATED)
    stages[usable] = np.array(grid.cells(heights).texts())[usable].astype(float) * METRES["ft"]
    return stages


def _read_block(source: Source, grid: Grid, options: ReadOptions) -> list[Reading]:
    # The row of field widths is sometimes commented out.
    grid = grid.rows(~grid.cells(0).matches(r"^#?\d+s$"))
    time = grid.named("datetime", "peak_dt") or 0
    codes = grid.named("peak_cd")
    peaks = grid.named("peak_dt") is not None
    columns = [column for column, name in enumerate(grid.header) if re.search(_SERIES, name)]
    columns = [grid.chosen(options.value_column, "--value-column")] if options.value_column else columns
    if not columns:
        raise DataError(f"{grid.label}: no column holds values", "Name one with --value-column")
    times = parse_times(grid, time, options.date_format)
    if (zone := grid.named("tz_cd")) is not None:
        times = replace(times, offset=parse_zones(grid.cells(zone)))
    area = stated_number(source.find(r"^#.*drainage area\D*([\d.]+)\s*square miles"))
    if area and len(set(re.findall(rb'(?m)^"?[A-Z]+\W+(\d+)\W', source.data))) > 1:
        # The comment does not say which of the stations its area belongs to.
        area = None
    readings = []
    for station, part, part_times in by_station(*dated_rows(grid, times, time, columns, options=options), 1):
        name = source.find(rf"^#\s+[A-Z]+\s+{re.escape(station)}\s+(.+)$")
        for column in columns:
            title = grid.header[column]
            unit = {"peak_va": "ft3/s", "gage_ht": "ft"}.get(title) or unit_in(title.replace("72137", "00060"))
            site = Site(station, name, unit, area and area * KM2_PER_MI2, year_start=10)
            reading = read_column(part, part_times, column, site, options)
            if peaks and codes is not None:
                texts = [with_commas(text) for text in part.cells(codes).texts()]
                reading = replace(reading, extras={"code": np.array(texts, dtype=object)})
            if title == "peak_va":
                reading = replace(reading, extras=reading.extras | {"stage": _stages_without_flow(part, reading.value)})
            readings.append(replace(reading, year_stated=True, listing=Listing(annual=peaks or None)))
    return chosen_series(readings, replace(options, value_column=None))


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Read each block of the file, since one of several sites repeats the header, with other columns, for each."""
    starts = [match.start() for match in re.finditer(rb'\n"?agency_cd', b"\n" + source.data)]
    readings = []
    for start, end in zip(starts, [*starts[1:], len(source.data)], strict=True):
        block = source.data[start:end]
        header = block.split(b"\n", 1)[0].decode()
        separator = re.findall(_HEADER, source.head, re.M | re.I)[0]
        skip = 2 if re.match(rb".*\n\d+s\b", block) else 1
        grid = split_body(replace(source, data=block), skip, separator, split_line(header, separator))
        if grid.cells(0).matches(r"^[^#]").any():
            grid = replace(grid, line=grid.line + source.data.count(b"\n", 0, start))
            readings += _read_block(source, grid, options)
    return readings
