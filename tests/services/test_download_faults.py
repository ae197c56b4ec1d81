"""A download is whole or fails, and loses nothing that was saved. Every request goes to a mirror on loopback."""

import json
import os
import random
import signal
import subprocess
import sys
import threading
from pathlib import Path

import mirror
import pytest
from helpers import contents, frame, pof, said, table
from mirror import GAUGES, fetch

from pof.errors import DataError

httpx = pytest.importorskip("httpx")
PAGED = GAUGES[:2]
TWELVE_YEARS = mirror.days()[:4383]
DAYS = TWELVE_YEARS[:1096]


@pytest.fixture(autouse=True)
def short_records(monkeypatch):
    """Three years of days, in three pages."""
    monkeypatch.setattr(mirror, "days", lambda: DAYS)
    monkeypatch.setattr(mirror, "PAGE", 400)


def only_where(applies, answer):
    return lambda reply, document: answer(reply, document) if applies(reply) else reply.answer(200, document)


def refusal(status, words):
    return lambda reply, _: reply.answer(status, {"code": "Failed", "description": words})


def is_peaks(reply):
    return reply.subject == "peaks"


def is_later_page(reply):
    return reply.is_later_page


def no_rows(reply, document):
    reply.answer(200, document | {"features" if "features" in document else "data-stream": [], "links": []})


def saved_path(gauge, subject="daily"):
    return Path(f"got/{gauge.replace(':', '_')}_{subject}.json")


def copies():
    return set(contents("got/.earlier").values())


@pytest.mark.parametrize("gauge", GAUGES)
@pytest.mark.parametrize("status", [204, 400, 403, 404])
def test_a_failed_request_is_not_a_gauge_without_peaks(server, gauge, status):
    server.behaviour = only_where(is_peaks, refusal(status, "No such\x1b collection"))
    message = said(fetch(server, gauge, status=1))
    assert f"annual peaks: The download failed: the service answers {status}" in message
    assert status == 204 or '"No such collection"' in message
    assert "has no" not in message and not server.waits and not Path("got").exists()


@pytest.mark.parametrize("gauge", GAUGES)
def test_a_success_without_rows_is_not_a_gauge_without_peaks(server, gauge):
    server.behaviour = only_where(is_peaks, refusal(200, "The database is down"))
    assert "The database is down" in said(fetch(server, gauge, status=1)) and not Path("got").exists()


@pytest.mark.parametrize("gauge", GAUGES)
def test_an_empty_first_page_is_a_gauge_without_peaks(server, gauge):
    server.behaviour = only_where(is_peaks, no_rows)
    assert "has no annual peaks" in said(fetch(server, gauge)) and list(contents("got")) == [saved_path(gauge).name]


def test_a_cancelled_query_is_tried_again(server):
    server.faults = [refusal(400, "Long running query has been cancelled.")] * 2
    assert frame(fetch(server, GAUGES[0]).stdout).n_values[0] == len(DAYS) and server.waits == [0.5, 1]


def repeats_first_page(reply, document):
    station = "USGS-01234567" if "ogcapi" in reply.path else "05ZZ001"
    row = mirror.rows_of("daily" if "ogcapi" in reply.path else "hydrometric-daily-mean", station)[0]
    reply.answer(200, {"features": [{"id": "0", "geometry": mirror.POINT, "properties": row}]})


LATER_PAGES = {
    'answers 400 (Bad Request), and says "Bad cursor"': refusal(400, "Bad cursor"),
    'answers 404 (Not Found), and says "Gone"': refusal(404, "Gone"),
    "no list of `features`": lambda reply, _: reply.answer(200, {"type": "FeatureCollection"}),
    "cut off after 400 rows": no_rows,
    "repeats earlier rows": repeats_first_page,
    "not laid out": lambda reply, _: reply.answer(200, {"features": [None]}),
    "not an address": lambda reply, document: reply.answer(200, document | {"links": [{"rel": "next"}]}),
}


@pytest.mark.parametrize("gauge", PAGED)
@pytest.mark.parametrize("cause", LATER_PAGES)
def test_a_failed_later_page_saves_nothing(server, gauge, cause):
    server.behaviour = only_where(is_later_page, LATER_PAGES[cause])
    assert cause in said(fetch(server, gauge, status=1)) and not Path("got").exists()


def test_a_full_page_may_be_followed_by_an_empty_one(server):
    from pof.services.connection import Connection
    from pof.services.pages import whole_collection

    server.behaviour = only_where(is_later_page, no_rows)
    url = httpx.URL(f"{server.url}/collections/daily/items?id=USGS-01234567&limit=400")
    with httpx.Client() as client:
        assert len(whole_collection(Connection(client, server.url, {}), url)["features"]) == 400


def test_json_is_asked_for_in_every_request(server):
    fetch(server, *GAUGES)
    assert set(server.accepted) == {"application/json"}
    assert all("f=json" in path or "format=json-object" in path for path in server.asked)


@pytest.mark.parametrize("gauge", GAUGES)
@pytest.mark.parametrize("kept_days", [slice(400), slice(1, None)], ids=["end lost", "start lost"])
def test_a_shorter_record_replaces_a_saved_one_only_by_force(server, monkeypatch, gauge, kept_days):
    fetch(server, gauge)
    before = contents("got")
    monkeypatch.setattr(mirror, "days", lambda: DAYS[kept_days])
    message = said(fetch(server, gauge, status=1))
    assert f"lacks {len(DAYS) - len(DAYS[kept_days])} value" in message and "--force" in message
    assert contents("got") == before
    assert "is kept as got/.earlier/" in said(fetch(server, gauge, "--force"))
    assert before[saved_path(gauge).name] in copies()
    assert table("inspect", "got").n_values.max() == len(DAYS[kept_days])


@pytest.mark.parametrize("gauge", GAUGES)
def test_a_series_that_has_vanished_is_set_aside_only_by_force(server, gauge):
    fetch(server, gauge)
    before = contents("got")
    server.behaviour = only_where(is_peaks, no_rows)
    assert "no longer has" in said(fetch(server, gauge, status=1)) and contents("got") == before
    fetch(server, gauge, "--force")
    assert copies() == {before[saved_path(gauge, "peaks").name]} and not saved_path(gauge, "peaks").exists()


EDITS = {
    "a peak": lambda text: text.replace(str(mirror.peaks()[0][2]), "9999.5"),
    "the site": lambda text: text.replace("SYNTHETIC RIVER", "Synthetic River", 1),
    "a remark": lambda text: '{"remark": "checked", ' + text[1:],
    "not JSON": lambda text: text[:-1],
}


@pytest.mark.parametrize("gauge", GAUGES)
@pytest.mark.parametrize("edit", EDITS)
def test_an_edit_is_never_lost(server, monkeypatch, gauge, edit):
    monkeypatch.setattr(mirror, "days", lambda: DAYS[:400])
    fetch(server, gauge)
    path = saved_path(gauge, "peaks")
    path.write_text(EDITS[edit](path.read_text()))
    before = contents("got")
    monkeypatch.setattr(mirror, "days", lambda: DAYS[:401])
    assert "was edited" in said(fetch(server, gauge, status=1)) and contents("got") == before
    fetch(server, gauge, "--force")
    assert copies() == set(before.values())


@pytest.mark.parametrize("gauge", GAUGES)
def test_a_longer_or_revised_record_is_saved_and_the_earlier_one_is_kept(server, monkeypatch, gauge):
    monkeypatch.setattr(mirror, "days", lambda: [(DAYS[0][0], 0.125), *DAYS[1:-1]])
    fetch(server, gauge)
    earlier = saved_path(gauge).read_bytes()
    monkeypatch.setattr(mirror, "days", lambda: DAYS)
    assert frame(fetch(server, gauge).stdout).n_values[0] == len(DAYS) and earlier in copies()


@pytest.mark.parametrize(("first_flow", "status"), [(DAYS[0][1], 0), (0.125, 1)])
def test_a_file_without_a_checksum_may_only_be_lengthened(server, monkeypatch, first_flow, status):
    monkeypatch.setattr(mirror, "days", lambda: [(DAYS[0][0], first_flow), *DAYS[1:-1]])
    fetch(server, GAUGES[2])
    document = json.loads(saved_path(GAUGES[2]).read_text())
    del document["pof_fetch"]["data_sha256"]
    saved_path(GAUGES[2]).write_text(json.dumps(document))
    monkeypatch.setattr(mirror, "days", lambda: DAYS)
    assert ("cannot tell an edit" in said(fetch(server, GAUGES[2], status=status))) == bool(status)


@pytest.mark.parametrize("has_earlier_download", [False, True])
@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), KeyboardInterrupt()], ids=repr)
def test_a_failure_between_two_files_changes_neither(server, monkeypatch, has_earlier_download, failure):
    from pof.errors import MachineError
    from pof.services.series_file import SeriesFile
    from pof.steps.fetch_saving import save_gauge

    paths = [saved_path(GAUGES[2], subject) for subject in ("daily", "peaks")]
    if has_earlier_download:
        fetch(server, GAUGES[2])
    before = {path: path.read_bytes() for path in Path("got").glob("*.*")}
    replace = os.replace
    replaced = []

    def fails_at_second_file(draft, target):
        if target.parent.name == "got":
            replaced.append(target)
            if len(replaced) == 2:
                raise failure
        replace(draft, target)

    monkeypatch.setattr(os, "replace", fails_at_second_file)
    with pytest.raises((MachineError, KeyboardInterrupt)):
        save_gauge({path: SeriesFile(path, b"new") for path in paths}, force=True)
    assert {path: path.read_bytes() for path in Path("got").iterdir() if path.is_file()} == before


def test_a_folder_in_the_place_of_one_file_saves_neither(server):
    saved_path(GAUGES[2], "peaks").mkdir(parents=True)
    assert "is not a file" in said(fetch(server, GAUGES[2], "--force", status=1)) and not contents("got")


@pytest.mark.parametrize(("gauge", "other"), [(GAUGES[0], "usgs:07654321"), (GAUGES[1], "wsc:05ZZ002")])
def test_a_rate_limit_stops_the_requests_to_that_service_alone(server, gauge, other):
    server.behaviour = only_where(lambda reply: "/nrfa/" not in reply.path, refusal(429, "Too many"))
    result = fetch(server, gauge, other, GAUGES[2], status=1)
    assert ("API_USGS_PAT" in result.stderr) == gauge.startswith("usgs") and "was not requested" in said(result)
    assert not any(other.partition(":")[2] in path for path in server.asked)
    assert set(frame(result.stdout).station) == {"99001"}


def test_the_key_goes_to_the_agency_alone_and_is_never_quoted(server, monkeypatch):
    from pof.services.agencies import AGENCIES, Subject

    monkeypatch.setenv("API_USGS_PAT", "secret")
    server.behaviour = lambda reply, _: reply.answer(429, {"error": {"message": f"Key {reply.headers['X-Api-Key']}"}})
    on_loopback = AGENCIES["usgs"]._replace(host=server.url)
    with httpx.Client() as client:
        with pytest.raises(DataError, match=r'"Key \*\*\*".*the key in API_USGS_PAT'):
            on_loopback.download(client, None, "01234567", Subject.SITE)
        with pytest.raises(DataError, match='"Key None"'):
            on_loopback.download(client, server.url.replace("//", "//mirror@"), "01234567", Subject.SITE)


def restamped(reply, document):
    """The same data with a new time stamp, new ids and another order."""
    stamp = str(len(reply.server.asked))
    if "features" not in document:
        reply.answer(200, document | {"timestamp": stamp})
        return
    features = [
        row | {"id": f"{stamp}.{row['id']}", "properties": row["properties"] | {"last_modified": stamp}}
        for row in document["features"]
    ]
    random.Random(stamp).shuffle(features)
    reply.answer(200, document | {"features": features, "timeStamp": stamp})


def test_unchanged_data_do_not_make_a_run_repeat_its_work(server, monkeypatch):
    monkeypatch.setattr(mirror, "days", lambda: TWELVE_YEARS)
    monkeypatch.setattr(mirror, "PAGE", 3000)
    run = ("run", "got", "-o", "out", "--no-compare", "--no-report", "--model", "gev:lmom", "-T", 100, "--jobs", 1)
    server.behaviour = restamped
    fetch(server, *GAUGES)
    before = contents("got")
    assert "3 analysed" in said(pof(*run))
    fetch(server, *GAUGES, "--force")
    assert contents("got") == before and "3 skipped as unchanged" in said(pof(*run))


def started(server, *arguments):
    command = [sys.executable, "-m", "pof", "fetch", *arguments, "-o", "got", "--service-url", server.url]
    # A shell makes its background jobs ignore Ctrl-C, and the command would inherit that.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    finally:
        signal.signal(signal.SIGINT, handler)


def test_quiet_writes_nothing_on_standard_error(server):
    server.faults = [refusal(503, "Busy")]
    assert fetch(server, GAUGES[1], "--quiet").stderr == ""
    with started(server, *GAUGES, "--quiet") as process:
        assert process.communicate()[1] == "" and process.returncode == 0


@pytest.mark.skipif(sys.platform == "win32", reason="It sends a POSIX signal")
def test_ctrl_c_stops_a_download_that_is_still_stalled(server):
    has_stalled = threading.Event()
    may_end = threading.Event()

    def stall(reply, _):
        has_stalled.set()
        may_end.wait()

    server.behaviour = only_where(is_peaks, stall)
    with started(server, GAUGES[0]) as process:
        try:
            assert has_stalled.wait(60)
            process.send_signal(signal.SIGINT)
            # This is less than the time-out of a request, so only the signal can end it.
            messages = process.communicate(timeout=30)[1]
        finally:
            may_end.set()
            process.kill()
    assert process.returncode == 130 and "Traceback" not in messages and not Path("got").exists()
