"""What to ask each agency for."""

import os
import re
from collections.abc import Callable
from enum import StrEnum
from typing import Any, NamedTuple

import httpx

from pof.errors import DataError, UsageError
from pof.services.connection import KEY_HEADER, Connection, RateLimited, Refused, shown
from pof.services.pages import FEATURES, whole_collection

NRFA_SITES = "data"
NRFA_VALUES = "data-stream"


class Subject(StrEnum):
    """What one download holds of a gauge. The value of a series ends the name of its file."""

    SITE = "site"
    DAILY = "daily"
    PEAKS = "peaks"


class Reply(NamedTuple):
    """All that a service has on one subject, and the address of its first page."""

    document: dict[str, Any]
    address: str


class _Request(NamedTuple):
    """A path within a service, its query, and the key under which the reply lists its rows."""

    path: str
    query: dict[str, str]
    rows_key: str = FEATURES


def _usgs(station: str, subject: Subject) -> _Request:
    query = {"f": "json", "limit": "50000"}
    if subject == Subject.SITE:
        return _Request("monitoring-locations/items", query | {"id": f"USGS-{station}"})
    query["monitoring_location_id"] = f"USGS-{station}"
    if subject == Subject.DAILY:
        return _Request("daily/items", query | {"parameter_code": "00060", "statistic_id": "00003"})
    # Peaks of stage come too, as some floods are known by nothing else.
    return _Request("peaks/items", query)


def _geomet(station: str, subject: Subject) -> _Request:
    query = {"f": "json", "limit": "10000", "STATION_NUMBER": station}
    if subject == Subject.SITE:
        return _Request("hydrometric-stations/items", query)
    if subject == Subject.DAILY:
        return _Request("hydrometric-daily-mean/items", query | {"sortby": "DATE"})
    return _Request("hydrometric-annual-peaks/items", query | {"DATA_TYPE_EN": "Discharge", "PEAK_CODE_EN": "Maximum"})


def _nrfa(station: str, subject: Subject) -> _Request:
    query = {"station": station, "format": "json-object"}
    if subject == Subject.SITE:
        return _Request("station-info", query | {"fields": "all"}, NRFA_SITES)
    data_type = "gdf" if subject == Subject.DAILY else "amax-flow"
    return _Request("time-series", query | {"data-type": data_type}, NRFA_VALUES)


class Agency(NamedTuple):
    """An agency's host, the path of its service, the form of its ids, and what to ask it for."""

    host: str
    path: str
    ids: str
    example: str
    request: Callable[[str, Subject], _Request]
    # The environment variable that may hold a key, which raises the rate limit.
    key_variable: str = ""

    def root(self, mirror: str | None) -> str:
        """Return the address that the service's path follows. A mirror's may include that path."""
        root = (mirror or self.host).rstrip("/")
        parts = self.path.split("/")
        beginnings = ("/".join(parts[:count]) for count in range(len(parts), 1, -1))
        return next((root.removesuffix(path) for path in beginnings if root.endswith(path)), root)

    def knows(self, station: str) -> bool:
        """Tell whether text has the form of one of its ids."""
        return re.fullmatch(self.ids, station, re.ASCII) is not None

    def _key_header(self, root: str) -> dict[str, str]:
        """Return the header with the user's key, which goes to the agency's own host alone."""
        key = os.environ.get(self.key_variable, "").strip() if self.key_variable else ""
        if not key or root != self.host:
            return {}
        if not (key.isascii() and key.isprintable()):
            raise UsageError(f"{self.key_variable} holds characters that no key has", "Copy the key into it again")
        return {KEY_HEADER: key}

    def _rate_limit_remedy(self, root: str) -> str:
        if self._key_header(root):
            return f"The rate limit of the key in {self.key_variable} is reached, so try again later"
        if self.key_variable:
            return (
                f"Try again later, or raise the rate limit with a key in the environment variable {self.key_variable}"
            )
        return "The service's rate limit is reached, so try again later"

    def download(self, client: httpx.Client, mirror: str | None, station: str, subject: Subject) -> Reply | None:
        """Return the whole reply, or None if the service states that it has no rows. Any other outcome is an error."""
        root = self.root(mirror)
        request = self.request(station, subject)
        url = httpx.URL(f"{root}{self.path}/{request.path}", params=request.query)
        connection = Connection(client, root, self._key_header(root))
        try:
            if request.rows_key == FEATURES:
                document = whole_collection(connection, url)
            else:
                document = connection.get(url, request.rows_key)
        except RateLimited as error:
            raise RateLimited(error.cause, self._rate_limit_remedy(root)) from None
        except Refused as error:
            # The NRFA refuses an unknown id, where the others list no site.
            if request.rows_key == NRFA_SITES:
                raise DataError(f"The service does not know this gauge. {error.cause}", error.remedy) from None
            raise
        return Reply(document, shown(url)) if document[request.rows_key] else None


AGENCIES = {
    "usgs": Agency(
        "https://api.waterdata.usgs.gov", "/ogcapi/v1/collections", r"\d{8,15}", "03335000", _usgs, "API_USGS_PAT"
    ),
    "wsc": Agency("https://api.weather.gc.ca", "/collections", r"\d\d[A-Z][A-Z\d]{3,5}", "08MF005", _geomet),
    "nrfa": Agency("https://nrfaapps.ceh.ac.uk", "/nrfa/ws", r"\d{1,8}", "39001", _nrfa),
}
