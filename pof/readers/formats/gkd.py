"""Bavaria's Gewässerkundlicher Dienst (GKD)."""

from dataclasses import replace

from pof.readers.reading import Reading, ReadOptions, read_stations
from pof.readers.series import chosen_series
from pof.readers.text.dates import parse_times
from pof.readers.text.grid import under_header
from pof.readers.text.numbers import only_mark
from pof.readers.text.source import Source
from pof.readers.text.words import unit_in
from pof.records.site import Site

_HEADER = r"^Datum;"


def recognises(source: Source) -> bool:
    """Tell whether a source has GKD's `Messstellen-Nr.` line and header."""
    return source.has(r"^Messstellen-Nr\.:", _HEADER)


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Read the values, choosing among the means, maxima and minima where there are all three."""

    def field(key: str) -> str:
        return source.find(rf"^{key}:;([^;\n]*)").strip('"')

    name = " at ".join(filter(None, (field("Gew.{1,2}sser"), field("Messstellen-Name"))))
    site = Site(field(r"Messstellen-Nr\."), name, unit_in(source.find(r"(?:Abfluss|Wasserstand) ?(\[.*?\])")))
    grid = under_header(source, source.line_index(_HEADER) or 0, ";")
    marks = {only_mark(grid.cells(column)) for column in (1, 2, 3)}
    options = replace(options, decimal=options.decimal or ("comma" if "comma" in marks else "point"))
    times = parse_times(grid, 0, "dmy")
    columns = [grid.named(name) for name in ("Mittelwert", "Maximum", "Minimum")]
    if options.value_column or columns[0] is None:
        return read_stations(grid, times, (0, 1, None), site, options)
    series = [read_stations(grid, times, (0, c, None), site, options)[0] for c in columns if c is not None]
    return chosen_series(series, options)
