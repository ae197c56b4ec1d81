"""JSON: the replies of the USGS (old and new), the Environment Agency, Hub'Eau and NVE; or plain rows."""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from pof.errors import DataError
from pof.notes import warn
from pof.readers.formats import general, hubeau
from pof.readers.reading import Reading, ReadOptions
from pof.readers.series import Series, read_series
from pof.readers.text.grid import Grid
from pof.readers.text.source import Source
from pof.records.site import Site
from pof.wording import listed

_MEASURE = re.compile(r"([^/]+?)-(flow|level|rainfall)-(\w+)-\d+-(\w+)")
_EA_STATISTICS = {"m": "mean", "i": "instantaneous", "t": "total"}
# The Water Data API spells out the USGS codes of a peak.
_PEAK_CODES = {"MAXDAILYMEAN": "1", "ESTIMATED": "2", "DAMFAILURE": "3", "LESSTHAN": "4", "UNKNOWNREGULATION": "5"}
_PEAK_CODES |= {"REGULATED": "6", "HISTORIC": "7", "GREATERTHAN": "8", "URBAN": "C", "OPPORTUNISTIC": "O"}


def recognises(source: Source) -> bool:
    """Tell whether a source begins like a JSON object or list."""
    return re.match(r'\s*(\{\s*["}]|\[\s*[{\[\]])', source.head) is not None


def _nwis(document: Any) -> Iterator[Series]:
    for series in document["value"]["timeSeries"]:
        info, variable = series["sourceInfo"], series["variable"]
        place = info.get("geoLocation", {}).get("geogLocation", {})
        unit = variable.get("unit", {}).get("unitCode", "")
        site = Site(info["siteCode"][0]["value"], info.get("siteName", ""), unit, year_start=10)
        site = replace(site, lat=place.get("latitude"), lon=place.get("longitude"))
        statistics = [option.get("optionCode", "") for option in variable.get("options", {}).get("option", [])]
        for block in series["values"]:
            points = []
            for point in block["value"]:
                value = None if float(point["value"]) == variable.get("noDataValue") else point["value"]
                points.append((point["dateTime"], value, ":".join(point.get("qualifiers", []))))
            yield Series(site, " ".join([variable["variableCode"][0]["value"], *statistics]), points)


def _water_data(document: Any) -> Iterator[Series]:
    found: dict[tuple, Series] = {}
    for feature in document["features"]:
        row, (lon, lat, *_) = feature["properties"], (feature.get("geometry") or {}).get("coordinates", (None, None))
        annual, qualifiers = "water_year" in row, row.get("qualifier") or []
        title = f"{row['parameter_code']} {'peak' if annual else row.get('statistic_id') or ''}".strip()
        station = row["monitoring_location_id"].removeprefix("USGS-")
        site = Site(station, unit=row.get("unit_of_measure") or "", year_start=10, lat=lat, lon=lon)
        flag = ",".join(filter(None, map(_PEAK_CODES.get, qualifiers)) if annual else qualifiers)
        time = row["time"] if not annual or row.get("month") else str(row["water_year"])
        key = site.station, title, row.get("time_series_id")
        found.setdefault(key, Series(site, title, [], annual)).points.append((time, row["value"], flag))
    yield from found.values()


def _environment_agency(document: Any) -> Iterator[Series]:
    found: dict[str, list] = {}
    for item in document["items"]:
        measure = item["measure"]["@id"] if isinstance(item["measure"], dict) else item["measure"]
        time = item.get("dateTime") or item["date"]
        found.setdefault(measure, []).append((time, item.get("value"), item.get("quality")))
    for measure, points in found.items():
        parts = _MEASURE.search(measure)
        station, quantity, statistic, unit = parts.groups() if parts else ("", measure.rpartition("/")[2], "", "")
        title = f"{quantity} {_EA_STATISTICS.get(statistic, statistic)}"
        yield Series(Site(station, unit=unit, year_start=10), title, points)


def _nve(document: Any) -> Iterator[Series]:
    for series in document["data"]:
        title = f"{series.get('parameterNameEng') or series.get('parameterName', '')} {series.get('method') or ''}"
        points = [(point["time"], point["value"], "") for point in series["observations"]]
        site = Site(series["stationId"], series.get("stationName", ""), series.get("unit", ""))
        yield Series(site, title.strip(), points)


def _first(document: Any, key: str) -> dict[str, Any]:
    rows = document.get(key) if isinstance(document, dict) else None
    return rows[0] if isinstance(rows, list) and rows and isinstance(rows[0], dict) else {}


def _service(document: Any) -> Callable[[Any], Iterator[Series]] | None:
    if isinstance(document, dict) and isinstance(document.get("value"), dict) and "timeSeries" in document["value"]:
        return _nwis
    if "parameter_code" in _first(document, "features").get("properties", {}):
        return _water_data
    if "measure" in _first(document, "items"):
        return _environment_agency
    return _nve if "observations" in _first(document, "data") else None


def _plain_rows(document: Any) -> list[dict[str, Any]]:
    """Return the longest list of objects in a document, at its top, under a key or as GeoJSON features."""
    lists = [document] if isinstance(document, list) else [rows for rows in document.values() if isinstance(rows, list)]
    rows = max((rows for rows in lists if rows and all(isinstance(row, dict) for row in rows)), key=len, default=[])
    return [row.get("properties", row) for row in rows]


def _warn_if_paged(document: Any, label: str) -> None:
    links = document.get("links") if isinstance(document.get("links"), list) else []
    limit = document.get("meta", {}).get("limit") if isinstance(document.get("meta"), dict) else None
    has_next = document.get("next") or any(link.get("rel") == "next" for link in links)
    if has_next or limit == len(document.get("items", ())):
        said = "{file}: this is one page of a longer reply, so the record is cut short"
        warn("partial_download", said, "Give the other pages too", file=label)


def _readings(document: Any, label: str, options: ReadOptions) -> list[Reading]:
    if isinstance(document, dict):
        _warn_if_paged(document, label)
    service, rows = _service(document), _plain_rows(document)
    if service:
        return read_series(label, service(document), options)
    if isinstance(document, dict) and (replies := [key for key in document if _service(document[key])]):
        raise DataError(f"{label}: it holds several downloads ({listed(replies)}). Save each in a file of its own.")
    if rows and any(key.startswith("resultat_obs") for key in rows[0]):
        return hubeau.read_rows(label, rows, options)
    if not rows:
        cause = "this JSON holds no series that pof knows, or the reply is empty"
        raise DataError(f"{label}: {cause}. Save the record as CSV.")
    keys = dict.fromkeys(key for row in rows for key, cell in row.items() if not isinstance(cell, dict | list))
    grid = Grid.of(label, {key: ["" if row.get(key) is None else str(row[key]) for row in rows] for key in keys})
    return general.read_grid(grid, [""] * len(keys), "", options)


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Read the reply of a known service, or else a list of objects as a table."""
    try:
        return _readings(json.loads(source.data), source.label, options)
    except json.JSONDecodeError as error:
        where = f"{source.label}, line {error.lineno}"
        raise DataError(f"{where}: the JSON is cut short or damaged ({error.msg}). Fetch it again.") from error
    except RecursionError as error:
        raise DataError(f"{source.label}: the JSON is nested too deeply to be a record. Check the file.") from error
    except (KeyError, IndexError, TypeError, AttributeError, ValueError, StopIteration) as error:
        cause = f"the JSON is not laid out as its service documents ({error!r})"
        raise DataError(f"{source.label}: {cause}. Save the record as CSV.") from error
