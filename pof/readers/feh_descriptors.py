"""One catchment's descriptors, as the FEH Web Service and the NRFA give them: in XML, CD3 or CSV."""

import csv
import math
import re
from typing import NamedTuple

from pof.errors import DataError
from pof.numerics.national_grids import BRITISH_GRID, IRISH_GRID
from pof.readers.formats.winfap import section_rows, station_number
from pof.readers.text.source import Source
from pof.readers.text.xml import parsed_xml
from pof.records.site import FEH_DESCRIPTORS, Site

_XML = r"<(\w+:)?FEH\w*Descriptors\b"
_CD3 = r"^\[DESCRIPTORS\]"
_CSV = r'\A\s*"?VERSION"? *, *"?FEH'
_KEYS = {key: key for key in ("AREA", *FEH_DESCRIPTORS)} | {"DTMAREA": "AREA", "SAAR6190": "SAAR"}
_CENTROIDS = ("CENTROID", "CENTROIDNGR", "CATCHMENTCENTROID")
_GRIDS = {"gb": BRITISH_GRID, "ireland": IRISH_GRID, "ni": IRISH_GRID}
# A missing value is empty, a word, or minus a row of nines, such as -9.999 and -999999.
_MISSING = re.compile(r"(?i)|nan?|n/a|null|-9[9.]*0*")
_FARTHEST_METRES = 1_300_000


class _Entry(NamedTuple):
    """A name in a descriptor file, with the texts that follow it."""

    name: str
    texts: list[str]


def is_descriptor_file(source: Source) -> bool:
    """Tell whether a source holds a catchment's descriptors."""
    # Every input is asked this, so the search is spared where it can be.
    return source.head[:200].lstrip().startswith(("<", "[", "V", '"V')) and source.has(f"{_XML}|{_CD3}|{_CSV}")


def _no_descriptors(source: Source) -> DataError:
    cause = f"{source.label}: the file has no catchment descriptors"
    return DataError(cause, "Export a catchment from the FEH Web Service, and not a point")


def _xml_rows(source: Source) -> list[list[str]]:
    catchment = parsed_xml(source).find(".//CatchmentDescriptors")
    if catchment is None:
        raise _no_descriptors(source)
    rows = []
    for element in catchment:
        if element.tag.upper() in _CENTROIDS:
            rows.append([element.tag, *(element.get(name, "") for name in ("grid", "x", "y"))])
        else:
            rows.append([element.tag, element.text or ""])
    return rows


def _entries(source: Source) -> list[_Entry]:
    if source.has(_XML):
        rows = _xml_rows(source)
    elif source.has(_CD3):
        rows = list(section_rows(source, "DESCRIPTORS").values())
    else:
        rows = list(csv.reader(source.head.split("\n"), skipinitialspace=True))
    padded = ([cell.strip() for cell in (*row, "", "", "", "")] for row in rows)
    return [_Entry(re.sub(r"[\s_-]", "", name).upper(), texts) for name, *texts in padded]


def _number(source: Source, name: str, text: str) -> float | None:
    if _MISSING.fullmatch(text):
        return None
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise DataError(f"{source.label}: {name} is '{text}', which is not a number", "Export the file again")
    return value


def _centroid(source: Source, entry: _Entry) -> dict[str, float]:
    """Return a centroid on the British grid, so that distances hold across the Irish Sea."""
    east, north = (_number(source, "the centroid", text) for text in entry.texts[1:3])
    if east is None or north is None or east == north == 0:
        return {}
    grid = _GRIDS.get(entry.texts[0].lower())
    if grid is None or max(abs(east), abs(north)) > _FARTHEST_METRES:
        cause = f"{source.label}: the centroid '{','.join(entry.texts[:3])}' is not on the British or the Irish grid"
        raise DataError(cause, "Give GB or Ireland, and then the easting and the northing in metres")
    if grid is not BRITISH_GRID:
        east, north = BRITISH_GRID.metres(*grid.degrees(east, north))
    return {"EAST": float(round(east)), "NORTH": float(round(north))}


def _cd3_section(source: Source, name: str) -> dict[str, str]:
    return {row[0].strip().upper(): row[1].strip() for row in section_rows(source, name).values()}


def _suitability(source: Source) -> str:
    answers = {use: answer.upper() for use, answer in _cd3_section(source, "SUITABILITY").items()}
    if answers.get("POOLING") == "YES":
        return "pooling"
    if answers.get("QMED") == "YES":
        return "qmed"
    return "neither" if "NO" in answers.values() else ""


def read_descriptors(source: Source) -> Site:
    """Read a catchment, which is placed at its centroid. Its station is empty unless the file states a number."""
    feh: dict[str, float] = {}
    for entry in _entries(source):
        if entry.name in _CENTROIDS:
            feh |= _centroid(source, entry)
        elif entry.name in _KEYS:
            value = _number(source, entry.name, entry.texts[0])
            if value is not None:
                feh[_KEYS[entry.name]] = value
    if not feh:
        raise _no_descriptors(source)
    if feh.get("AREA", 1) <= 0:
        raise DataError(f"{source.label}: AREA must be above zero", "Export the file again")
    lat, lon = BRITISH_GRID.degrees(feh["EAST"], feh["NORTH"]) if "EAST" in feh else (None, None)
    details = _cd3_section(source, "CDS DETAILS")
    name = " at ".join(filter(None, (details.get("NAME"), details.get("LOCATION"))))
    area = feh.get("AREA")
    return Site(
        station_number(source), name, area_km2=area, lat=lat, lon=lon, feh=feh, suitability=_suitability(source)
    )
