"""The sites file: where each station is, its area, and any numeric descriptors."""

import hashlib
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, Self

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import Note, collect, inform, send, warn, warn_unused
from pof.numerics.arrays import Array
from pof.readers.text.source import read_bytes
from pof.readers.text.words import folded
from pof.records.site import FEH_DESCRIPTORS, FEH_STATISTICS, Site
from pof.records.units import km2_in
from pof.regions.feh.study import is_gauged
from pof.tables.nrfa_columns import NrfaColumns
from pof.tables.nrfa_folder import holds_descriptors, read_dataset
from pof.tables.side_table import SideFile, counts_rows
from pof.wording import listed

_PLACES = re.compile(
    r"\b(easting|northing|utm\w*|[xy]? ?coord\w*|huc\d*|hydrologic\w* unit|(lat|long) va)\b"
    r"|^((point|centroid|outlet) )?[xy]( \w+)?$|^c?(east|north)$|^index$"
)


@dataclass(frozen=True, eq=False)
class Sites(Mapping[str, Site]):
    """The sites of a file by station id. Each is made only when it is asked for, as a file may have very many."""

    _row_of: Mapping[str, int]
    _site_at: Callable[[int], Site]
    # The stations that have a scale_from or a sum_of, and those that have the FEH's flood statistics.
    linked: Sequence[str]
    with_statistics: Sequence[str]

    @classmethod
    def of(cls, by_station: Mapping[str, Site]) -> Self:
        """Hold sites that are already made."""
        return cls(
            {station: row for row, station in enumerate(by_station)},
            list(by_station.values()).__getitem__,
            linked=[station for station, site in by_station.items() if site.scale_from or site.sum_of],
            with_statistics=[station for station, site in by_station.items() if is_gauged(site)],
        )

    def __getitem__(self, station: str) -> Site:
        return self._site_at(self._row_of[station])

    def __contains__(self, station: object) -> bool:
        return station in self._row_of

    def __iter__(self) -> Iterator[str]:
        return iter(self._row_of)

    def __len__(self) -> int:
        return len(self._row_of)


def _area_km2(file: SideFile, nrfa: NrfaColumns) -> Array:
    title = file.title("area")
    unit = "mi2" if folded(title) == "drain area va" else folded(file.unit("area"))
    if not unit and "AREA" in nrfa.columns:
        unit = "km2"
    factor = km2_in(unit) or np.nan
    if title and np.isnan(factor):
        cause = f"the column {title} has no unit" if not unit else f"the unit of column {title} is not known"
        raise DataError(f"{file.sheet.grid.label}: {cause}", "Name it area_km2 or area_mi2, and give it in that unit")
    area = file.numbers("area") * factor
    file.sheet.require(~(area <= 0), "the area must be above zero, or empty")
    return area


def _degrees(file: SideFile, role: str, limit: int) -> Array:
    """Read a coordinate, which is negative where its title or its cell says south or west."""
    value = file.numbers(role, (-limit, limit))
    file.sheet.require(
        ~(np.abs(value) > limit), "lat and lon must be decimal degrees", "Check that they are not swapped"
    )
    is_south_or_west = [
        bool(re.search(r"[ \d](s|w|south|west)\b", folded(f"{file.title(role)} {x}"))) for x in file.texts(role)
    ]
    return np.where(is_south_or_west, -np.abs(value), value)


def _degrees_apart(places: Array, middle: Array | float) -> Array:
    """Return the distance of each place from the middle in degrees, the shorter way round the Earth."""
    return np.hypot(*((places - middle + 180) % 360 - 180).T)


def _places(file: SideFile, stations: Array) -> Array:
    """Return a row of latitude and longitude for each site, and warn of doubtful ones."""
    place = np.column_stack([_degrees(file, "lat", 90), _degrees(file, "lon", 360)])
    zero = (place == 0).all(axis=1)
    place[zero] = np.nan
    given = np.isfinite(place).sum(axis=1)
    middle = np.median(place[given == 2], axis=0) if (given == 2).sum() > 2 else np.nan
    distance = _degrees_apart(place, middle)
    distance_if_swapped = _degrees_apart(place[:, ::-1], middle)
    for code, rows, template in (
        (Code.PLACE_ZERO, zero, "{file}: the coordinates 0, 0 are treated as missing for {stations}"),
        (Code.PLACE_INCOMPLETE, given == 1, "{file}: only one of lat and lon is given for {stations}"),
        (Code.PLACE_SWAPPED, distance > 3 + 3 * distance_if_swapped, "{file}: lat and lon look swapped for {stations}"),
    ):
        if rows.any():
            warn(code, template, "Check the coordinates", file=file.sheet.grid.label, stations=listed(stations[rows]))
    return place


def _objection(name: str, values: Array) -> str:
    """Say why a column cannot be a descriptor, or return nothing if it can."""
    if _PLACES.search(name) or counts_rows(values):
        return "it holds row numbers, codes or coordinates"
    return "it does not vary" if len(set(values[~np.isnan(values)])) < 2 else ""


def _descriptors(file: SideFile, nrfa: NrfaColumns, feh: dict[str, Array]) -> dict[str, Array]:
    """Return the descriptors of pof's own pooling, in the table's order. The NRFA's flood statistics are none."""
    header = file.sheet.grid.header
    descriptors = file.others(_objection, nrfa.columns.values())
    for key in FEH_DESCRIPTORS:
        if key in feh and not _objection(key, feh[key]):
            descriptors[header[nrfa.columns[key]]] = feh[key]
    return {title: descriptors[title] for title in header if title in descriptors}


def _tributaries(file: SideFile, scaled_from: Array) -> list[tuple[str, ...]]:
    """Return the gauges that each row's `sum_of` names, such as `A+B`."""
    cells = file.texts("sum_of")
    file.sheet.require((cells == "") | (scaled_from == ""), "the row has both sum_of and scale_from", "Keep one")
    gauges = [tuple(name.strip() for name in cell.split("+")) if cell else () for cell in cells]
    is_valid = [not names or all(names) and len(set(names)) == len(names) > 1 for names in gauges]
    file.sheet.require(np.array(is_valid), "sum_of needs two or more different gauges", "Join them as A+B")
    return gauges


def read_sites(path: str) -> Sites:
    """Read the sites, gauged or not, by station id: from a table, the NRFA's folder or an FEH descriptor file."""
    if Path(path).is_dir() or holds_descriptors(path):
        return Sites.of(read_dataset(path))
    if not Path(path).is_file():
        # A pipe can be read only once, so it has no checksum.
        return _read_table(path)
    sites, notes = _table_with_notes(path, hashlib.sha256(read_bytes(path)).digest())
    send(*notes)
    return sites


@lru_cache(maxsize=1)
def _table_with_notes(path: str, checksum: bytes) -> tuple[Sites, list[Note]]:
    """Parse a table once for all the steps of a command that need it, and again only if its content has changed."""
    with collect() as notes:
        return _read_table(path), notes


def _read_table(path: str) -> Sites:
    optional = ("lat", "lon", "area", "name", "scale_from", "sum_of", "area_exponent")
    file = SideFile.read(path, ("station",), optional, "station,lat,lon,area_km2")
    # A latitude has no thousands, so its mark is the table's decimal mark.
    if mark := re.search(r"\d([.,])\d", " ".join(file.texts("lat"))):
        file = replace(file, sheet=replace(file.sheet, decimal="point" if mark[1] == "." else "comma"))
    stations, names, sources = map(file.texts, ("station", "name", "scale_from"))
    file.sheet.require(stations != "", "the row needs its station")
    first = np.unique(stations, return_index=True)[1]
    file.sheet.require(np.isin(np.arange(len(stations)), first), "this station is listed twice", "Keep one row")
    nrfa = NrfaColumns.of(file)
    lat, lon = _places(file, stations).T
    area_km2 = _area_km2(file, nrfa)
    exponent = file.numbers("area_exponent")
    numbers = {"lat": lat, "lon": lon, "area_km2": area_km2, "area_exponent": exponent}
    file.sheet.require(~((exponent < 0) | (exponent > 1.5)), "the area exponent must be from 0 to 1.5", "Correct it")
    tributaries = _tributaries(file, sources)
    is_linked = (sources != "") | (file.texts("sum_of") != "")
    idle = np.isfinite(exponent) & ~is_linked
    if idle.any():
        warn_unused("area_exponent has no effect on {sites}, without scale_from", sites=listed(stations[idle]))
    feh = {"AREA": area_km2} | nrfa.numbers() if nrfa.columns else {}
    suitabilities = nrfa.suitabilities()
    if descriptors := _descriptors(file, nrfa, feh):
        inform(Code.DESCRIPTORS_USED, "{file}: the descriptors are {names}", file=path, names=listed(descriptors, 30))

    def site_at(row: int) -> Site:
        stated: dict[str, Any] = _stated_numbers(numbers, row)
        return Site(
            stations[row],
            names[row],
            **stated,
            descriptors={name: float(values[row]) for name, values in descriptors.items()},
            scale_from=sources[row],
            sum_of=tributaries[row],
            feh=_stated_numbers(feh, row),
            suitability=suitabilities[row],
        )

    has_statistics = np.zeros(len(stations), dtype=bool)
    for key in feh.keys() & FEH_STATISTICS:
        has_statistics |= np.isfinite(feh[key])
    row_of = {station: row for row, station in enumerate(stations)}
    return Sites(row_of, site_at, list(stations[is_linked]), list(stations[has_statistics]))


def _stated_numbers(columns: Mapping[str, Array], row: int) -> dict[str, float]:
    return {key: float(column[row]) for key, column in columns.items() if np.isfinite(column[row])}
