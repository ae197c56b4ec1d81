"""Exports of Hydstra, in which Australia's states serve their records. A gap is a zero with a bad quality."""

from collections import Counter
from dataclasses import replace

import numpy as np

from pof.readers.reading import Reading, ReadOptions, read_stations
from pof.readers.series import chosen_series
from pof.readers.text.dates import parse_times
from pof.readers.text.grid import split_body, split_line
from pof.readers.text.source import Source
from pof.readers.text.words import unit_in
from pof.readers.time_columns import whole_numbers
from pof.records.site import Site
from pof.records.years import iso

_FIRST_BAD_QUALITY = 151
_NOT_RECORDED = 255


def recognises(source: Source) -> bool:
    """Tell whether a source begins with Hydstra's four header lines."""
    return source.has(r'\A"?Time"?,.*\n"?and"?,.*\n"?Date"?,.*\n.*Qual')


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Read each station's series, blanking the values whose quality code marks a gap."""
    sites, _, variables, statistics = ([*split_line(line, ","), ""] for line in source.head.split("\n")[:4])
    grid = split_body(source, 4, ",", [f"{a} {b}".strip() for a, b in zip(variables, statistics, strict=False)])
    format_options = replace(options, value_column=None, decimal="point")
    readings = []
    times = parse_times(grid, 0, options.date_format or "dmy")
    for column in (column for column in range(1, len(sites)) if sites[column]):
        site = Site(sites[column], unit=unit_in(variables[column]))
        (reading,) = read_stations(grid, times, (0, column, None), site, format_options)
        if statistics[column + 1].lower() == "qual":
            quality = whole_numbers(grid, column + 1)[np.isin(grid.line, reading.line)]
            gap = (quality >= _FIRST_BAD_QUALITY) & (reading.value == 0)
            gap |= (quality == _NOT_RECORDED) & ~np.isnan(reading.value)
            marks = reading.marks + Counter({"bad quality": int(gap.sum())})
            value = np.where(gap, np.nan, reading.value)
            largest = [row for row in np.argsort(-np.nan_to_num(value))[:5] if quality[row] >= _FIRST_BAD_QUALITY]
            doubted = tuple(
                (value[row], str(iso(reading.times.time[row])), f"poor, code {quality[row]}") for row in largest
            )
            reading = replace(reading, value=value, marks=marks, doubted=doubted)
        readings.append(reading)
    return chosen_series(readings, options)
