"""Austria's eHYD exports."""

from dataclasses import replace

from pof.readers.reading import Reading, ReadOptions, read_stations, stated_number
from pof.readers.text.dates import parse_times
from pof.readers.text.grid import split_body
from pof.readers.text.numbers import only_mark
from pof.readers.text.source import Source
from pof.readers.text.words import unit_in
from pof.records.site import Site

_DATA_FOLLOW = r"^Werte:"


def recognises(source: Source) -> bool:
    """Tell whether a source has eHYD's `HZB-Nummer` and `Werte` lines."""
    return source.has(r"^HZB-Nummer:", _DATA_FOLLOW)


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Read the values, with the station, unit and area from the lines above them."""

    def field(key: str) -> str:
        return source.find(rf"^{key}[^:\n]*:[ \t]*;?([^;\n]*)")

    name = " at ".join(filter(None, (field("Gew.{1,2}sser"), field("Messstelle(?=:)"))))
    unit = field("Einheit").strip("[]")
    site = Site(field("HZB-Nummer"), name, unit_in(unit) or unit, stated_number(field(r"orogr\. ?Einzugsgebiet")))
    start = (source.line_index(_DATA_FOLLOW) or 0) + 1
    grid = split_body(source, start, ";" if source.line_index(r"^\d.*;") else " ", ["Zeit", "Wert"])
    decimal = options.decimal or only_mark(grid.cells(1))
    return read_stations(grid, parse_times(grid, 0, "dmy"), (0, 1, None), site, replace(options, decimal=decimal))
