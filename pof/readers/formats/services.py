"""JSON: the replies of the agencies' services, as they came or as `pof fetch` saved them; or plain rows."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from pof.errors import DataError
from pof.limits import MAX_JSON_BYTES
from pof.readers.formats import general, hubeau
from pof.readers.formats.service_rows import service_of
from pof.readers.formats.winfap import water_years
from pof.readers.reading import Listing, Reading, ReadOptions, located, stated_number
from pof.readers.series import Series, read_series
from pof.readers.text.dates import parse_times
from pof.readers.text.grid import Grid
from pof.readers.text.source import Source
from pof.records.site import KM2_PER_MI2, Site
from pof.wording import listed

# The key under which `pof fetch` adds the address, the date and the agency's description of the site.
FETCHED = "pof_fetch"


def recognises(source: Source) -> bool:
    """Tell whether a source begins like a JSON object or list."""
    return re.match(r'\s*(\{\s*["}]|\[\s*[{\[\]])', source.head) is not None


def _nwis(document: Any) -> Iterator[Series]:
    for series in document["value"]["timeSeries"]:
        info = series["sourceInfo"]
        variable = series["variable"]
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


def _leaves(value: Any) -> list[Any]:
    """Return the plain values in a nest of lists and objects."""
    if isinstance(value, dict | list):
        return [leaf for part in (value.values() if isinstance(value, dict) else value) for leaf in _leaves(part)]
    return [] if value is None else [value]


def _nrfa(document: Any) -> Iterator[Series]:
    station = document["station"]
    kind = document["data-type"]
    stream = document["data-stream"]
    site = Site(str(station["id"]), station.get("name") or "", kind.get("units") or "", year_start=10)
    # With flags asked for, a value is a list that begins with its number.
    values = ([*_leaves(value), None, None][:2] if isinstance(value, list) else [value, ""] for value in stream[1::2])
    points = [(time, value, flag) for time, (value, flag) in zip(stream[::2], values, strict=True)]
    described = _site_row(document)
    listing = Listing()
    if kind["id"].startswith("amax"):
        # The archive names a water year by its start.
        rejected = tuple(int(year) + 1 for year in _leaves(described.get("peak-flow-rejected-amax-years")))
        listing = Listing(annual=True, rejected_years=rejected)
    elif kind["id"].startswith("pot"):
        listing = Listing(annual=False)
    what = kind.get("parameter") or ("flow" if kind["id"].endswith(("df", "flow")) else kind["id"])
    title = f"{what} {'peak' if listing.annual is not None else kind.get('name', kind['id'])}"
    points = [(time, value, "") for time, value, _ in points] if listing.annual is not None else points
    years = (
        water_years(parse_times(Grid.of("", {"": stream[::2]}), 0).time, 10, True).tolist()
        if listing.annual and points
        else None
    )
    yield Series(located(site, station.get("latitude"), station.get("longitude")), title, points, listing, years)


def _site_row(document: Any) -> dict[str, Any]:
    rows = _plain_rows(document.get(FETCHED, {}).get("site", [])) if isinstance(document, dict) else []
    return rows[0] if rows else {}


def _described(site: Site, row: dict[str, Any]) -> Site:
    """Add the name, the area and the place that the agency's list of sites gives."""

    def first(*keys: str) -> Any:
        return next((row[key] for key in keys if row.get(key) is not None), "")

    km2, mi2 = (stated_number(str(x)) for x in (first("DRAINAGE_AREA_GROSS", "catchment-area"), first("drainage_area")))
    name = site.name or first("monitoring_location_name", "STATION_NAME", "name")
    site = replace(site, name=name, area_km2=km2 or mi2 and mi2 * KM2_PER_MI2 or site.area_km2)
    return site if site.located else located(site, first("y", "latitude"), first("x", "longitude"))


def _nve(document: Any) -> Iterator[Series]:
    for series in document["data"]:
        title = f"{series.get('parameterNameEng') or series.get('parameterName', '')} {series.get('method') or ''}"
        points = [(point["time"], point["value"], "") for point in series["observations"]]
        site = Site(series["stationId"], series.get("stationName", ""), series.get("unit", ""))
        yield Series(site, title.strip(), points)


def _first(document: Any, key: str) -> dict[str, Any]:
    rows = document.get(key) if isinstance(document, dict) else None
    return rows[0] if isinstance(rows, list) and rows and isinstance(rows[0], dict) else {}


def _service(document: Any) -> Callable[[Any], Iterable[Series]] | None:
    if isinstance(document, dict) and isinstance(document.get("value"), dict) and "timeSeries" in document["value"]:
        return _nwis
    if isinstance(document, dict) and "data-stream" in document:
        return _nrfa
    rows = _plain_rows(document) if isinstance(document, dict | list) else []
    if rows and (of_rows := service_of(rows[0])):
        return lambda _: of_rows(rows)
    return _nve if "observations" in _first(document, "data") else None


def _plain_rows(document: Any) -> list[dict[str, Any]]:
    """Return the longest list of objects in a document, at its top, under a key or as GeoJSON features."""
    keyed = document.items() if isinstance(document, dict) else [("", document)]
    lists = [rows for key, rows in keyed if isinstance(rows, list) and key != "links"]
    rows = max((rows for rows in lists if rows and all(isinstance(row, dict) for row in rows)), key=len, default=[])
    points = ((row.get("geometry") or {}).get("coordinates", ()) if "properties" in row else () for row in rows)
    return [row.get("properties", row) | dict(zip("xy", x, strict=False)) for row, x in zip(rows, points, strict=True)]


def continues(document: Any) -> bool:
    """Tell whether a reply says that a further page follows."""
    if not isinstance(document, dict):
        return False
    links = document.get("links") if isinstance(document.get("links"), list) else []
    limit = document["meta"].get("limit") if isinstance(document.get("meta"), dict) else None
    has_next = document.get("next") or any(link.get("rel") == "next" for link in links or ())
    return bool(has_next or limit == len(document.get("items", ())))


def _readings(document: Any, label: str, options: ReadOptions) -> list[Reading]:
    service = _service(document)
    rows = _plain_rows(document)
    if service:
        described = (series._replace(site=_described(series.site, _site_row(document))) for series in service(document))
        return read_series(label, described, options)
    if isinstance(document, dict) and (replies := [key for key in document if _service(document[key])]):
        raise DataError(f"{label}: it holds several downloads ({listed(replies)})", "Save each in a file of its own")
    if rows and any(key.startswith("resultat_obs") for key in rows[0]):
        return hubeau.read_rows(label, rows, options)
    if not rows:
        if not document or isinstance(document, dict) and [] in map(document.get, ("features", "items", "data")):
            raise DataError(
                f"{label}: the reply is empty", "Check the gauge's number and the period, and fetch it again"
            )
        raise DataError(f"{label}: this JSON holds no series that pof knows", "Save the record as CSV")
    keys = dict.fromkeys(key for row in rows for key, cell in row.items() if not isinstance(cell, dict | list))
    if {"x", "y"} < set(keys) and "features" in document:
        rows = [row | {"lon": row.get("x"), "lat": row.get("y")} for row in rows]
        keys = dict.fromkeys({"x": "lon", "y": "lat"}.get(key, key) for key in keys)
    grid = Grid.of(label, {key: ["" if row.get(key) is None else str(row[key]) for row in rows] for key in keys})
    return general.read_grid(grid, [""] * len(keys), "", options)


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Read the reply of a known service, or else a list of objects as a table."""
    if len(source.data) > MAX_JSON_BYTES:
        raise DataError(f"{source.label}: the JSON is over the limit of {MAX_JSON_BYTES >> 20} MiB", "Fetch it as CSV")
    try:
        document = json.loads(source.data)
        return [
            replace(reading, continues=continues(document)) for reading in _readings(document, source.label, options)
        ]
    except json.JSONDecodeError as error:
        where = f"{source.label}, line {error.lineno}"
        raise DataError(f"{where}: the JSON is cut short or damaged ({error.msg})", "Fetch it again") from error
    except RecursionError as error:
        raise DataError(f"{source.label}: the JSON is nested too deeply to be a record", "Check the file") from error
    except (KeyError, IndexError, TypeError, AttributeError, ValueError, StopIteration) as error:
        cause = f"the JSON is not laid out as its service documents ({error!r})"
        raise DataError(f"{source.label}: {cause}", "Save the record as CSV") from error
