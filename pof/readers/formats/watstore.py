"""USGS annual peaks in WATSTORE's fixed-width cards, as PeakFQ reads them."""

import re
from dataclasses import replace

import numpy as np

from pof.readers.reading import Listing, Reading, ReadOptions, by_station, dated_rows, read_column, stated_number
from pof.readers.skipped import SkippedRow, Yardstick, report_skipped
from pof.readers.text.dates import parse_times
from pof.readers.text.grid import Grid
from pof.readers.text.source import Source
from pof.records.codes import with_commas
from pof.records.site import KM2_PER_MI2, Site

_STATION = slice(1, 16)
_DATE = slice(16, 24)
_VALUE = slice(24, 31)
_CODES = slice(31, 43)
_AREA = slice(48, 55)
_NAME = slice(16, 64)
_PEAK_WITHOUT_TYPE = re.compile(r"(?![ZHNIY234])\W*\w{8,16} +[12]\d{3}[\d ]{4} *(\d[\d.]*)")


def recognises(source: Source) -> bool:
    """Tell whether a source has WATSTORE's peak cards, which begin with 3."""
    has_peak_card = source.has(r"^3[\w ]{15}[12 ]\d{3}[\d ]{4}[ \d.-]{7}")
    return has_peak_card and (source.has(r"^[ZHNI][\w ]\w{4}") or source.has(r"^3\d{8} {7}\d{4}"))


def _damaged_cards(lines: list[str]) -> list[SkippedRow]:
    """Return the lines with a date and a peak that are commented out or have lost their type."""
    matches = {number: _PEAK_WITHOUT_TYPE.match(line) for number, line in enumerate(lines, 1)}
    return [SkippedRow(number, [match[1]]) for number, match in matches.items() if match]


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Read each station's peaks and codes, with its name, area and coordinates from the N and H cards."""
    lines = source.data.decode().split("\n")
    cards = {(line[:1], line[_STATION].strip()): line for line in lines if line[:1] in ("H", "N")}
    numbers = [number for number, line in enumerate(lines) if line.startswith("3")]
    peaks = [lines[number].ljust(_CODES.stop) for number in numbers]
    fields = {
        "station": [line[_STATION] for line in peaks],
        "date": [re.sub("(....)(..)(..)", r"\1-\2-\3", line[_DATE].replace(" ", "0")) for line in peaks],
        "peak": [line[_VALUE] for line in peaks],
        "codes": [with_commas(line[_CODES]) for line in peaks],
    }
    grid = Grid.of(source.label, fields, [number + 1 for number in numbers])
    readings = []
    for station, part, times in by_station(*dated_rows(grid, parse_times(grid, 1), 1, [2], options=options), 0):
        area = stated_number(cards.get(("H", station), "")[_AREA])
        site = Site(station, cards.get(("N", station), "")[_NAME].strip(), "ft3/s", area and area * KM2_PER_MI2, 10)
        if place := re.match(r"(\d\d)(\d\d)(\d\d)([ \d]\d\d)(\d\d)(\d\d)", cards.get(("H", station), "")[16:]):
            north, west = np.reshape(place.groups(), (2, 3)).astype(float) @ [1, 1 / 60, 1 / 3600]
            site = replace(site, lat=round(float(north), 5), lon=-round(float(west), 5)) if 0 < north < 90 else site
        extras = {"code": np.array(part.cells(3).texts(), dtype=object)}
        reading = read_column(part, times, 2, site, options)
        readings.append(replace(reading, year_stated=True, listing=Listing(annual=True), extras=extras))
    yardstick = Yardstick.of(readings, options.minima)
    report_skipped(source.label, _damaged_cards(lines), "with a peak but without the card type 3", yardstick)
    return readings
