"""The ZRXP exchange format of KISTERS' WISKI. A file may hold several series, each under its own header."""

import re
from collections.abc import Iterator
from dataclasses import replace

from pof.readers.reading import Reading, ReadOptions, read_stations
from pof.readers.series import chosen_series
from pof.readers.text.dates import parse_times
from pof.readers.text.grid import split_body
from pof.readers.text.source import Source
from pof.readers.text.words import unit_in
from pof.records.site import Site

# A header line begins with a keyword, unlike a row of data that is commented out.
_HEADER_LINE = re.compile(rb"^#(?:[A-Z]{4}|.*[|;]\*[|;]).*\n?", re.MULTILINE)
_DATA_LINE = re.compile(rb"^ *\d", re.MULTILINE)


def recognises(source: Source) -> bool:
    """Tell whether a source has a ZRXP header line."""
    return source.has(r"^#.*(SANR|REXCHANGE|ZRXPVERSION).*(\|\*\||;\*;)")


def _blocks(data: bytes) -> Iterator[tuple[int, int, int]]:
    """Yield where each series begins, where its header ends, and where it ends."""
    headers: list[list[int]] = []
    for line in _HEADER_LINE.finditer(data):
        if not headers or _DATA_LINE.search(data, headers[-1][1], line.start()):
            headers.append([line.start(), line.end()])
        headers[-1][1] = line.end()
    ends = [start for start, _ in headers[1:]] + [len(data)]
    for (start, header_end), end in zip(headers, ends, strict=False):
        yield start, header_end, end


def _read_block(block: Source, header_lines: int, lines_above: int, options: ReadOptions) -> list[Reading]:
    def field(key: str) -> str:
        return block.find(rf"(?:^#|[|;]\*[|;]) *{key}(.*?)(?:[|;]\*[|;]|$)").strip("*")

    name = " at ".join(filter(None, (field("SWATER"), field("SNAME"))))
    site = Site(field("SANR") or field("REXCHANGE"), name, unit_in(field("CUNIT")) or field("CUNIT"))
    layout = field("LAYOUT").strip("()").lower().replace(" ", "").split(",")
    layout = layout if "value" in layout and "timestamp" in layout else ["timestamp", "value"]
    if not _DATA_LINE.search(block.data):
        return []
    # The path of a series ends in its statistic, as in `Day.Mean`.
    title = f"{field('CNAME')} {(field('TSPATH') or field('TSNAME')).rpartition('/')[2]}".strip() or "value"
    grid = split_body(block, header_lines, " ", [title if name == "value" else name for name in layout] + ["remark"])
    grid = replace(grid, line=grid.line + lines_above)
    options = replace(options, decimal="point", missing_values=(*options.missing_values, field("RINVAL") or "-777"))
    time = layout.index("timestamp")
    return read_stations(grid, parse_times(grid, time), (time, layout.index("value"), None), site, options)


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Read every series of flow, and the likeliest series of any station that has none."""
    readings = list[Reading]()
    block_options = replace(options, value_column=None)
    for start, header_end, end in _blocks(source.data):
        block = replace(source, data=source.data[start:end])
        header_lines = source.data.count(b"\n", start, header_end)
        readings += _read_block(block, header_lines, source.data.count(b"\n", 0, start), block_options)
    # Each series of flow is kept, so that a station's means and maxima can both be seen.
    flows = [reading for reading in readings if reading.meaning.holds == "flow" and not options.value_column]
    with_flow = {reading.site.station for reading in flows}
    return flows + chosen_series([reading for reading in readings if reading.site.station not in with_flow], options)
