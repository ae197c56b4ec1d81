"""The ZRXP exchange format of KISTERS' WISKI. A file may hold several series, each under its own header."""

import re
from dataclasses import replace

from pof.readers.reading import Reading, ReadOptions, read_stations
from pof.readers.text.dates import parse_times
from pof.readers.text.grid import split_body
from pof.readers.text.source import Source
from pof.readers.text.words import unit_in
from pof.records.site import Site


def recognises(source: Source) -> bool:
    return source.line_index(r"^#.*(SANR|REXCHANGE|ZRXPVERSION).*(\|\*\||;\*;)") is not None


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
    grid = split_body(block, start, " ", layout + ["remark"])
    options = replace(options, decimal="point", missing_values=(*options.missing_values, field("RINVAL") or "-777"))
    time = layout.index("timestamp")
    return read_stations(grid, parse_times(grid, time), (time, layout.index("value"), None), site, options)


def read(source: Source, options: ReadOptions) -> list[Reading]:
    found, lines = [], 0
    for match in re.finditer(rb"(?:^[^\d\n].*\n|^\n)*(?:^(?!#).*\n?)*", source.data, re.MULTILINE):
        block = replace(source, data=match[0])
        is_flow = block.find(r"CNAME(Q|Abfluss|Durchfluss)") or unit_in(block.find(r"CUNIT(.{0,6})")).endswith("/s")
        found += [(bool(is_flow), replace(r, line=r.line + lines)) for r in _read_block(block, options)]
        lines += match[0].count(b"\n")
    with_flow = {reading.site.station for is_flow, reading in found if is_flow}
    return [reading for is_flow, reading in found if is_flow or reading.site.station not in with_flow]
