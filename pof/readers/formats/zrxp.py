"""The ZRXP exchange format of KISTERS' WISKI. A file may hold several series, each under its own header."""

import re
from dataclasses import replace

from pof.readers.reading import Reading, ReadOptions, read_stations
from pof.readers.series import chosen_series
from pof.readers.text.dates import parse_times
from pof.readers.text.grid import split_body
from pof.readers.text.source import Source
from pof.readers.text.words import unit_in
from pof.records.site import Site


def recognises(source: Source) -> bool:
    """Tell whether a source has a ZRXP header line."""
    return source.has(r"^#.*(SANR|REXCHANGE|ZRXPVERSION).*(\|\*\||;\*;)")


def _read_block(block: Source, options: ReadOptions) -> list[Reading]:
    def field(key: str) -> str:
        return block.find(rf"(?:^#|[|;]\*[|;]) *{key}(.*?)(?:[|;]\*[|;]|$)").strip("*")

    name = " at ".join(filter(None, (field("SWATER"), field("SNAME"))))
    site = Site(field("SANR") or field("REXCHANGE"), name, unit_in(field("CUNIT")) or field("CUNIT"))
    layout = field("LAYOUT").strip("()").lower().replace(" ", "").split(",")
    layout = layout if "value" in layout and "timestamp" in layout else ["timestamp", "value"]
    start = block.line_index(r"^ *\d")
    if start is None:
        return []
    # The path of a series ends in its statistic, as in `Day.Mean`.
    title = f"{field('CNAME')} {(field('TSPATH') or field('TSNAME')).rpartition('/')[2]}".strip() or "value"
    grid = split_body(block, start, " ", [title if name == "value" else name for name in layout] + ["remark"])
    options = replace(options, decimal="point", missing_values=(*options.missing_values, field("RINVAL") or "-777"))
    time = layout.index("timestamp")
    return read_stations(grid, parse_times(grid, time), (time, layout.index("value"), None), site, options)


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Read every series of flow, and the likeliest series of any station that has none."""
    readings = list[Reading]()
    lines = 0
    for match in re.finditer(rb"(?:^[^\d\n].*\n|^\n)*(?:^(?!#).*\n?)*", source.data, re.MULTILINE):
        block = replace(source, data=match[0])
        readings += [replace(r, line=r.line + lines) for r in _read_block(block, replace(options, value_column=None))]
        lines += match[0].count(b"\n")
    # Each series of flow is kept, so that a station's means and maxima can both be seen.
    flows = [reading for reading in readings if reading.meaning.holds == "flow" and not options.value_column]
    with_flow = {reading.site.station for reading in flows}
    return flows + chosen_series([reading for reading in readings if reading.site.station not in with_flow], options)
