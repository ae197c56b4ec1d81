"""A mirror of the three services on loopback, with synthetic gauges, that can be told to misbehave."""

import json
import threading
from contextlib import contextmanager
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

from helpers import pof, river

PAGE = 3000
POINT = {"type": "Point", "coordinates": [-86.8, 40.4]}
GAUGES = ["usgs:01234567", "wsc:05ZZ001", "nrfa:99001"]
KNOWN = {"USGS-01234567", "05ZZ001", "99001"}


@cache
def days():
    return [(str(day.date()), flow) for day, flow in river(20, start="1990-10-01").items()]


def peaks():
    """The water year, date and flow of each."""
    by_year = {}
    for day, flow in days():
        by_year.setdefault(int(day[:4]) + (day[5:] >= "10"), []).append((round(1.2 * flow, 1), day))
    return [(year, *max(own)[::-1]) for year, own in by_year.items()]


def rows_of(collection, station):
    usgs = {"monitoring_location_id": station, "parameter_code": "00060", "unit_of_measure": "ft^3/s"}
    wsc = {"STATION_NUMBER": station, "STATION_NAME": "SYNTHETIC RIVER"}
    match collection:
        case "monitoring-locations":
            return [{"id": station, "monitoring_location_name": "SYNTHETIC RIVER", "drainage_area": 100}]
        case "daily":
            return [usgs | {"statistic_id": "00003", "time": t, "value": str(x), "qualifier": None} for t, x in days()][
                ::-1
            ]
        case "peaks":
            dated = {"month": 1, "day": 1}
            return [
                usgs
                | dated
                | {"time": t, "value": str(x), "water_year": y, "qualifier": ["REGULATED"] if y == 2000 else None}
                for y, t, x in peaks()
            ]
        case "hydrometric-stations":
            return [wsc | {"DRAINAGE_AREA_GROSS": 259}]
        case "hydrometric-daily-mean":
            return [wsc | {"DATE": t, "DISCHARGE": x, "LEVEL": 1.5} for t, x in days()]
        case "hydrometric-annual-peaks":
            kind = {"DATA_TYPE_EN": "Discharge", "PEAK_CODE_EN": "Maximum"}
            return [
                wsc | kind | {"IDENTIFIER": f"{station}.{y}.Discharge", "DATE": None, "PEAK": x} for y, _, x in peaks()
            ]


def nrfa(service, query):
    station = {"id": 99001, "name": "SYNTHETIC RIVER", "latitude": 40.4, "longitude": -86.8}
    if service == "station-info":
        return {
            "data": [station | {"catchment-area": 259, "peak-flow-rejected-amax-years": {"excluded-years": [1999]}}]
        }
    points = days() if query["data-type"] == "gdf" else [row[1:] for row in peaks()]
    kind = {"id": query["data-type"], "name": "Gauged Daily Flow", "parameter": "Flow", "units": "m3/s"}
    return {"station": station, "data-type": kind, "data-stream": [x for point in points for x in point]}


def subject_of(name, query):
    if "daily" in name or query.get("data-type") == "gdf":
        return "daily"
    return "peaks" if "peaks" in name or "data-type" in query else "site"


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def answer(self, status, document, **headers):
        body = json.dumps(document).encode()
        self.send_response(status)
        for key, value in ({"Content-Length": len(body), "Content-Type": "application/json"} | headers).items():
            self.send_header(key, str(value))
        self.end_headers()
        self.wfile.write(body)

    def do_GET(self):
        url = urlsplit(self.path)
        query, name = dict(parse_qsl(url.query)), url.path.removesuffix("/items").rpartition("/")[2]
        self.server.asked.append(self.path)
        station = next(
            (query[key] for key in ("monitoring_location_id", "id", "STATION_NUMBER", "station") if key in query), ""
        )
        if "/nrfa/" in url.path:
            status, document = (200, nrfa(name, query)) if station in KNOWN else (400, {})
        else:
            rows, start = rows_of(name, station) if station in KNOWN else [], int(query.get("offset", 0))
            features = [{"id": str(i), "geometry": POINT, "properties": row} for i, row in enumerate(rows)]
            following = f"{self.server.url}{url.path}?{urlencode(query | {'offset': start + PAGE})}"
            links = [{"rel": "next", "href": following}] * (start + PAGE < len(rows))
            status, document = 200, {"features": features[start : start + PAGE], "links": links}
        self.subject = subject_of(name, query)
        self.is_later_page = "offset" in query
        self.server.accepted.append(self.headers["Accept"])
        if self.subject == "daily" and self.server.faults:
            self.server.faults.pop(0)(self, document)
        elif self.server.behaviour and status == 200:
            self.server.behaviour(self, document)
        else:
            self.answer(status, document)


@contextmanager
def mirror():
    """Each of its `faults` answers one request for daily flows. Its `behaviour`, if any, answers all the others."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url, server.asked, server.faults = f"http://127.0.0.1:{server.server_port}", [], []
        server.accepted = []
        server.behaviour = None
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def fetch(server, *arguments, status=0):
    return pof("fetch", *arguments, "-o", "got", "--service-url", server.url, status=status)
