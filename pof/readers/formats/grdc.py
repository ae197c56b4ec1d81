"""Global Runoff Data Centre station files."""

from collections import Counter
from dataclasses import replace

import numpy as np

from pof.readers.reading import Reading, ReadOptions, located, read_stations, stated_number
from pof.readers.text.dates import parse_times
from pof.readers.text.grid import under_header
from pof.readers.text.source import Source
from pof.records.site import Site

_HEADER = r"^YYYY-MM-DD;"


def recognises(source: Source) -> bool:
    """Tell whether a source has GRDC's comments and header."""
    return source.has(r"^#.*GRDC", _HEADER)


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Read the flows, taking GRDC's corrected value where there is one."""
    name = " at ".join(filter(None, (source.find(r"^# River:(.*)"), source.find(r"^# Station:(.*)"))))
    area = stated_number(source.find(r"^# Catchment area.*:(.*)"))
    site = Site(source.find(r"^# GRDC-No\.:(.*)"), name, "m3/s", area)
    site = located(site, source.find(r"^# Latitude.*:(.*)"), source.find(r"^# Longitude.*:(.*)"))
    grid = under_header(source, source.line_index(_HEADER) or 0, ";")
    if (flag := grid.named("Flag")) is not None:
        explained = grid.cells(flag).replaced("^99$", "99, not recommended")
        grid = replace(grid, columns=[*grid.columns[:flag], explained, *grid.columns[flag + 1 :]])
    times = parse_times(grid, 0)
    options = replace(options, decimal="point")
    readings = read_stations(grid, times, (0, grid.named("Value", "Calculated") or 2, None), site, options)
    # Older files hold GRDC's corrections in Calculated, and the provider's values in Original.
    original = grid.named("Original")
    if original is None or options.value_column:
        return readings
    corrected = readings[0]
    provided = read_stations(grid, times, (0, original, None), site, options)[0]
    value = np.where(np.isnan(corrected.value), provided.value, corrected.value)
    marks = Counter({"-999": int(np.isnan(value).sum())})
    doubted = tuple(dict.fromkeys(corrected.doubted + provided.doubted))
    return [replace(corrected, value=value, marks=+marks, column="'Calculated', else 'Original'", doubted=doubted)]
