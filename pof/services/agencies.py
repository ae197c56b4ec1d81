"""What to ask each agency for, and how its pages make one reply."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import httpx

from pof.errors import DataError
from pof.readers.formats.services import continues
from pof.services.connection import Connection, NothingThere, shown

SITE = "site"
DAILY = "daily"
PEAKS = "peaks"
_GEOMET = {
    SITE: ("hydrometric-stations", {}),
    DAILY: ("hydrometric-daily-mean", {"sortby": "DATE"}),
    PEAKS: ("hydrometric-annual-peaks", {"DATA_TYPE_EN": "Discharge", "PEAK_CODE_EN": "Maximum"}),
}
_NRFA = {
    SITE: ("station-info", {"fields": "all"}),
    DAILY: ("time-series", {"data-type": "gdf"}),
    PEAKS: ("time-series", {"data-type": "amax-flow"}),
}


def _joined(pages: list[Any]) -> dict[str, Any]:
    """Make one collection of the features of all its pages, or raise DataError if any are missing."""
    features = [feature for page in pages for feature in page.get("features") or ()]
    if not features:
        raise NothingThere("The reply is empty")
    matched = pages[0].get("numberMatched")
    has_more_pages = continues(pages[-1]) and pages[-1].get("features")
    lacks_rows = isinstance(matched, int) and len(features) < matched
    if has_more_pages or lacks_rows:
        raise DataError(f"The reply is cut off after {len(features):,} rows", "Try again later")
    links = [link for link in pages[0].get("links") or () if link.get("rel") != "next"]
    return pages[0] | {"features": features, "links": links, "numberReturned": len(features)}


def _usgs(connection: Connection, root: str, station: str, what: str) -> dict[str, Any]:
    import dataretrieval
    from dataretrieval import waterdata
    from dataretrieval.transport.http import HTTPX_ASYNC_DEFAULTS

    asked: dict[str, Any] = {"monitoring_location_id": f"USGS-{station}", "convert_type": False}
    # Peaks of stage come too, as some floods are known by nothing else.
    if what == DAILY:
        asked |= {"parameter_code": "00060", "statistic_id": "00003"}
    getters: dict[str, Any] = {
        SITE: waterdata.get_monitoring_locations,
        DAILY: waterdata.get_daily,
        PEAKS: waterdata.get_peaks,
    }
    service = waterdata.WaterdataConfiguration(base_url=shown(httpx.URL(root)).rstrip("/"), api_version="v1", retries=0)
    HTTPX_ASYNC_DEFAULTS["transport"] = connection
    try:
        with dataretrieval.configure(dataretrieval.Configuration(progress=False), service):
            getters[what](**asked)
    except (DataError, dataretrieval.DataRetrievalError, RuntimeError) as error:
        raise connection.failure or DataError(f"The USGS's client stopped: {error}", "Try again later") from None
    finally:
        del HTTPX_ASYNC_DEFAULTS["transport"]
    return _joined(connection.pages)


def _geomet(connection: Connection, root: str, station: str, what: str) -> dict[str, Any]:
    collection, asked = _GEOMET[what]
    query = {"f": "json", "STATION_NUMBER": station, "limit": "10000", **asked}
    url = httpx.URL(f"{root}/collections/{collection}/items", params=query)
    seen = set()
    while url not in seen:
        seen.add(url)
        page = connection.get(url)
        if page.get("features"):
            url = next((url.join(link["href"]) for link in page.get("links") or () if link.get("rel") == "next"), url)
    return _joined(connection.pages)


def _nrfa(connection: Connection, root: str, station: str, what: str) -> dict[str, Any]:
    service, asked = _NRFA[what]
    query = {"station": station, "format": "json-object", **asked}
    document = connection.get(httpx.URL(f"{root}/nrfa/ws/{service}", params=query))
    if not document.get("data" if what == SITE else "data-stream"):
        raise NothingThere("The reply is empty")
    return document


class Agency(NamedTuple):
    """An agency's host, the path of its service, the form of its ids, and what downloads one part of a gauge."""

    host: str
    path: str
    ids: str
    example: str
    download: Callable[[Connection, str, str, str], dict[str, Any]]

    def root(self, mirror: str | None) -> str:
        """Return the address that the service's path follows. A mirror's may include that path."""
        root = (mirror or self.host).rstrip("/")
        parts = self.path.split("/")
        beginnings = ("/".join(parts[:count]) for count in range(len(parts), 1, -1))
        return next((root.removesuffix(path) for path in beginnings if root.endswith(path)), root)

    def knows(self, station: str) -> bool:
        """Tell whether text has the form of one of its ids."""
        return re.fullmatch(self.ids, station, re.ASCII) is not None


AGENCIES = {
    "usgs": Agency("https://api.waterdata.usgs.gov", "/ogcapi/v1/collections", r"\d{8,15}", "03335000", _usgs),
    "wsc": Agency("https://api.weather.gc.ca", "/collections", r"\d\d[A-Z][A-Z\d]{3,5}", "08MF005", _geomet),
    "nrfa": Agency("https://nrfaapps.ceh.ac.uk", "/nrfa/ws", r"\d{1,8}", "39001", _nrfa),
}
