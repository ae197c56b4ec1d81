"""The sites file: where each station is, its area, and any numeric descriptors."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import inform, warn, warn_unused
from pof.numerics.arrays import Array
from pof.readers.text.words import folded, km2_in
from pof.records.site import FEH_DESCRIPTORS, Site
from pof.tables.nrfa_columns import NrfaColumns
from pof.tables.nrfa_folder import holds_descriptors, read_dataset
from pof.tables.side_files import SideFile, counts_rows
from pof.wording import listed

_PLACES = re.compile(
    r"\b(easting|northing|utm\w*|[xy]? ?coord\w*|huc\d*|hydrologic\w* unit|(lat|long) va)\b"
    r"|^((point|centroid|outlet) )?[xy]( \w+)?$|^c?(east|north)$|^index$"
)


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
    says = [bool(re.search(r"[ \d](s|w|south|west)\b", folded(f"{file.title(role)} {x}"))) for x in file.texts(role)]
    return np.where(says, -np.abs(value), value)


def _places(file: SideFile, stations: Array) -> Array:
    """Return a row of latitude and longitude for each site, and warn of doubtful ones."""
    place = np.column_stack([_degrees(file, "lat", 90), _degrees(file, "lon", 360)])
    zero = (place == 0).all(axis=1)
    place[zero] = np.nan
    given = np.isfinite(place).sum(axis=1)
    middle = np.median(place[given == 2], axis=0) if (given == 2).sum() > 2 else np.nan
    away, turned = (np.hypot(*((x - middle + 180) % 360 - 180).T) for x in (place, place[:, ::-1]))
    for code, rows, template in (
        (Code.PLACE_ZERO, zero, "{file}: the coordinates 0, 0 are treated as missing for {stations}"),
        (Code.PLACE_INCOMPLETE, given == 1, "{file}: only one of lat and lon is given for {stations}"),
        (Code.PLACE_SWAPPED, away > 3 + 3 * turned, "{file}: lat and lon look swapped for {stations}"),
    ):
        if rows.any():
            warn(code, template, "Check the coordinates", file=file.sheet.grid.label, stations=listed(stations[rows]))
    return place


def _objection(name: str, values: Array) -> str:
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


def read_sites(path: str) -> dict[str, Site]:
    """Read the sites, gauged or not, by station id: from a table, the NRFA's folder or an FEH descriptor file."""
    if Path(path).is_dir() or holds_descriptors(path):
        return read_dataset(path)
    return _read_table(path)


def _read_table(path: str) -> dict[str, Site]:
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
    known = dict(zip(("lat", "lon", "area_km2"), (*_places(file, stations).T, _area_km2(file, nrfa)), strict=True))
    known["area_exponent"] = exponent = file.numbers("area_exponent")
    file.sheet.require(~((exponent < 0) | (exponent > 1.5)), "the area exponent must be from 0 to 1.5", "Correct it")
    tributaries = _tributaries(file, sources)
    if (idle := np.isfinite(exponent) & (sources == "") & (file.texts("sum_of") == "")).any():
        warn_unused("area_exponent has no effect on {sites}, without scale_from", sites=listed(stations[idle]))
    feh = {"AREA": known["area_km2"]} | nrfa.numbers() if nrfa.columns else {}
    suitabilities = nrfa.suitabilities()
    if descriptors := _descriptors(file, nrfa, feh):
        inform(Code.DESCRIPTORS_USED, "{file}: the descriptors are {names}", file=path, names=listed(descriptors, 30))
    sites = {}
    for i, station in enumerate(stations):
        stated: dict[str, Any] = {key: float(x[i]) for key, x in known.items() if np.isfinite(x[i])}
        stated["feh"] = {key: float(x[i]) for key, x in feh.items() if np.isfinite(x[i])}
        stated["sum_of"] = tributaries[i]
        stated["suitability"] = suitabilities[i]
        site_descriptors = {name: float(values[i]) for name, values in descriptors.items()}
        sites[station] = Site(station, names[i], **stated, descriptors=site_descriptors, scale_from=sources[i])
    return sites
