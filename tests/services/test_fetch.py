"""`pof fetch`, against a mirror on loopback."""

import json
import sys
from pathlib import Path

import pandas as pd
import pytest
from helpers import contents, error, frame, pof, table
from mirror import GAUGES, days, fetch, mirror

import pof as package

pytest.importorskip("httpx")


@pytest.mark.parametrize(
    ("gauge", "unit", "years"), list(zip(GAUGES, ("ft3/s", "m3/s", "m3/s"), (20, 20, 19), strict=True))
)
def test_a_number_leads_to_a_report(server, gauge, unit, years):
    saved, station = frame(fetch(server, gauge).stdout), gauge.partition(":")[2]
    assert list(saved.n_values) == [len(days()), 20] and set(saved.station) == {station}
    assert all(station in Path(file).name for file in saved.file)
    origin = json.loads(Path(saved.file[0]).read_text())["pof_fetch"]
    assert origin["address"].startswith(server.url) and station in origin["address"] and pd.Timestamp(origin["date"])
    server.asked.clear()
    pof("run", "got", "-o", "out", "--no-compare", "-T", 100)
    row, status = (pd.read_csv(f"out/{name}.csv").iloc[0] for name in ("design", "status"))
    assert (row.unit, row.n_years, row.lat, row.lon, status["name"]) == (unit, years, 40.4, -86.8, "SYNTHETIC RIVER")
    assert ("regulated" in row["flags"]) == gauge.startswith("usgs")
    assert table("inspect", "got").area_km2.tolist() == pytest.approx([259] * 2, abs=0.01)
    assert "SYNTHETIC RIVER" in Path("out/report.html").read_text(encoding="utf-8") and not server.asked


@pytest.mark.parametrize("gauge", GAUGES)
def test_passing_failures_are_tried_again_ever_more_slowly(server, gauge):
    server.faults = [
        lambda reply, _: reply.answer(429, {}, **{"Retry-After": 7}),
        lambda reply, _: reply.answer(500, {}),
        lambda reply, _: reply.connection.close(),
        lambda reply, document: reply.answer(200, document, **{"Content-Length": 10**7}),
    ]
    assert frame(fetch(server, gauge).stdout).n_values[0] == len(days())
    assert server.waits == [7, 1, 2, 4]


def linked(href):
    return lambda reply, document: reply.answer(200, document | {"links": [{"rel": "next", "href": href(reply)}]})


FAILURES = {
    "failed 5 times": [lambda reply, _: reply.answer(503, {})] * 5,
    "asks to wait 3600 s": [lambda reply, _: reply.answer(429, {}, **{"Retry-After": 3600})],
    "over the limit of 160 MiB": [lambda reply, _: reply.answer(200, {}, **{"Content-Length": 10**10})],
    "has no daily flows": [lambda reply, _: reply.answer(200, {"features": []})],
    "is cut off": [lambda reply, document: reply.answer(200, document | {"links": [], "numberMatched": 9999})],
}


@pytest.mark.parametrize("gauge", GAUGES[:2])
@pytest.mark.parametrize("cause", FAILURES)
def test_a_bad_reply_never_replaces_a_good_file(server, gauge, cause):
    Path("got").mkdir()
    Path(f"got/{gauge.replace(':', '_')}_daily.json").write_text("good")
    before, server.faults = contents("got"), list(FAILURES[cause])
    assert cause in " ".join(fetch(server, gauge, status=1).stderr.split()) and contents("got") == before


@pytest.mark.parametrize("gauge", GAUGES[:2])
def test_no_page_or_redirect_leads_to_another_host(server, gauge):
    with mirror() as other:
        for fault in (linked(lambda _: other.url), lambda reply, _: reply.answer(302, {}, Location=other.url)):
            server.faults = [fault]
            assert "another host" in fetch(server, gauge, status=1).stderr
    assert not other.asked and not Path("got").exists()


def test_a_reply_of_no_stated_size_is_refused_at_the_limit(server, monkeypatch):
    def endless(reply, _):
        reply.send_response(200)
        reply.end_headers()
        reply.wfile.write(b" " * 200_000)

    monkeypatch.setattr("pof.services.connection.MAX_JSON_BYTES", 100_000)
    server.faults = [endless]
    assert "over the limit" in fetch(server, GAUGES[0], status=1).stderr


def test_an_unknown_gauge_stops_no_other(server):
    result = fetch(server, "usgs:00000001", "wsc:01AA001", "nrfa:1", GAUGES[2], status=1)
    assert result.stderr.count("does not know this gauge") == 3 and set(frame(result.stdout).station) == {"99001"}


def test_no_key_or_password_is_written_or_printed(server, monkeypatch):
    monkeypatch.setenv("API_USGS_PAT", "secret")
    result = pof("fetch", *GAUGES[::2], "-o", "got", "--service-url", server.url.replace("//", "//me:secret@"))
    assert "secret" not in result.output + str(server.asked) and b"secret" not in b"".join(contents("got").values())


@pytest.mark.parametrize("gauge", ["03335000", "usgs:3335000", "wsc:../x", "nrfa:1&station=2", "grdc:1"])
def test_a_wrong_name_asks_nothing(server, gauge):
    assert "Write" in fetch(server, gauge, status=2).stderr and not server.asked


def test_without_the_extra_the_message_says_what_to_install(server, monkeypatch):
    monkeypatch.setitem(sys.modules, "httpx", None)
    assert "pof[fetch]" in error("fetch", GAUGES[0], "-o", "got", "--service-url", server.url)


def test_python_mirrors_the_command(server):
    saved = package.fetch(GAUGES[2], "got", service_url=f"{server.url}/nrfa/ws/")
    assert list(saved.columns) == ["station", "source", "file", "first", "last", "n_values"]
    assert package.design(package.read("got"), T=100).equals(package.design("got", T=100))
