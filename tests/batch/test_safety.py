"""A run loses nothing: not the user's files, not earlier results, and not what finished before a failure."""

import errno
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pandas as pd
import psutil
import pytest
from helpers import FAULTS, ROOT, SAMPLES, contents, error, gauges, loopback_cluster, pof, river

QUICK = ("--no-report", "--no-compare", "--draws", "400")
POF = (sys.executable, "-m", "pof")
LITIJA = SAMPLES / "litija_annual_maxima.csv"


def status():
    return pd.read_csv("out/status.csv", dtype={"station": str}).set_index("station")


@pytest.mark.parametrize("name", ["fit.csv", "index.html", "manifest.json", "design.csv", "report.html"])
def test_a_file_of_the_users_is_never_replaced(name, here):
    (here / "out").mkdir()
    (here / "out/thesis.csv").write_text("mine")
    (here / "out" / name).write_text('{"outputs": ["thesis.csv"]}')
    before = contents("out")
    assert name in error("run", LITIJA, "-o", "out", *QUICK, status=2)
    assert contents("out") == before and not (here / "out/.pof").exists()


def test_a_result_that_the_user_edited_is_never_replaced(here):
    pof("run", LITIJA, "-o", "out", *QUICK)
    (here / "out/design.csv").write_text("my notes")
    assert "design.csv" in error("run", LITIJA, "-o", "out", "-T", 20, *QUICK, status=2)
    assert (here / "out/design.csv").read_text() == "my notes"


@pytest.mark.parametrize("folder", sorted((ROOT / "tests/released").glob("*/run")), ids=lambda path: path.parent.name)
def test_the_folder_of_a_release_still_works(folder, here):
    shutil.copytree(folder, "out")
    (here / "out/notes.txt").write_text("mine")
    pof("run", LITIJA, "-o", "out", "--no-compare", "-T", 20)
    assert set(pd.read_csv("out/design.csv").return_period) == {20} and (here / "out/notes.txt").exists()


@pytest.mark.parametrize("mistake", [["g*.csv", "--value-column", "flwo"], ["g*.csv", "--threshold", "1e9"]])
def test_a_rerun_that_fails_keeps_the_earlier_results(mistake, here):
    gauges(2)
    pof("run", "g*.csv", "-o", "out", "-j", 1, *QUICK)
    before = contents("out")
    pof("run", *mistake, "-o", "out", "-j", 1, *QUICK, status=1)
    assert all(contents("out")[name] == before[name] for name in ("design.csv", "fit.csv", "peaks.csv"))
    assert status().stale.all() and len(status()) == 2
    pof("run", "g*.csv", "-o", "out", "-j", 1, *QUICK)
    assert contents("out") == before


def test_one_gauge_that_turns_bad_keeps_its_rows_as_stale(here):
    gauges(2)
    pof("run", "g*.csv", "-o", "out", "-j", 1, *QUICK)
    before = contents("out")["design.csv"]
    Path("g01.csv").write_text("date,flow\n2001-02-30,5\n2001-03-01,5\n")
    pof("run", "g*.csv", "-o", "out", "-j", 1, *QUICK, status=1)
    assert contents("out")["design.csv"] == before and list(status().stale.fillna(0)) == [0, 1]


def test_a_full_disk_keeps_what_finished(here, monkeypatch):
    gauges(3)
    replace = os.replace

    def until_full(source, target):
        if "g02" in str(target):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        replace(source, target)

    monkeypatch.setattr(os, "replace", until_full)
    assert "space" in error("run", "g*.csv", "-o", "out", "-j", 1, *QUICK)
    assert list(status().status) == ["ok", "ok", "failed"]


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def still_running(processes):
    """Give processes five seconds to end. One that has ended may stay listed, if nothing collects its status."""
    deadline = time.monotonic() + 5
    while any(map(is_running, processes)) and time.monotonic() < deadline:
        time.sleep(0.02)
    return list(filter(is_running, processes))


@pytest.mark.parametrize("victim", ["interrupt", "terminate", "worker"])
def test_a_signal_leaves_a_status_and_no_process(victim, here):
    gauges(60)
    command = [*POF, "run", "g*.csv", "-o", "out", "-j", "2", "--no-report"]
    # A background job inherits an ignored Ctrl-C, which pof rightly leaves ignored.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    run = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True, preexec_fn=heed)
    while len(list(here.glob("out/.pof/gauges/*.json"))) < 2 and run.poll() is None:
        time.sleep(0.01)
    children = psutil.Process(run.pid).children(recursive=True)
    if victim == "interrupt":
        os.killpg(run.pid, signal.SIGINT)
    elif victim == "terminate":
        run.terminate()
    else:
        max(children, key=lambda child: child.memory_info().rss).kill()
    said = run.communicate()[1]
    assert run.returncode == {"interrupt": 130, "terminate": 143, "worker": 1}[victim]
    assert "Traceback" not in said and "fault in pof" not in said and "gauges finished" in said
    assert (status().status == "ok").sum() >= 2 and len(status()) == 60
    assert not still_running(children)


@pytest.mark.parametrize("scheme", ["tcp", "tls"])
def test_a_scheduler_that_does_not_answer(scheme, here, monkeypatch):
    monkeypatch.setattr("pof.steps.cluster._CONNECT_SECONDS", 0.5)
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        address = f"{scheme}://127.0.0.1:{own.getsockname()[1]}"
        assert "No scheduler answers" in error("run", LITIJA, "-o", "out", "--scheduler", address)


def test_a_scheduler_without_workers(here, monkeypatch):
    monkeypatch.setattr("pof.steps.cluster._WORKER_WAIT_SECONDS", 0.5)
    with loopback_cluster(0) as cluster:
        assert "No worker joined" in error("run", LITIJA, "-o", "out", "--scheduler", cluster.scheduler_address)


def test_a_console_that_lacks_the_letters_of_a_name():
    command = [*POF, "design", FAULTS / "runs/nisava.csv", "--format", "table"]
    result = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, check=True)
    assert "Nišava".encode("cp1252") in result.stdout


def test_a_station_with_a_name_that_windows_reserves(here):
    rows = "".join(f"{name},{1950 + i},{x}\n" for name in ("con", "other") for i, x in enumerate(river(1)[:20]))
    (here / "g.csv").write_text("station,year,peak\n" + rows)
    pof("run", "g.csv", "-o", "out", "--no-compare", "-j", 1)
    assert Path(status().report["con"]).name.split(".")[0] != "con"


def test_a_station_list_as_people_write_it(here):
    gauges(1)
    (here / "s.csv").write_text('file,area_km2,threshold,remarks\ng00.csv,"1,250",60.5,moved in 1990\nlost*.csv,,,\n')
    result = pof("run", "--stations", "s.csv", "-o", "out", "-j", 1, *QUICK, status=1)
    assert "remarks" in result.stderr and sorted(status().status) == ["failed", "ok"]
    assert json.loads((here / "out/manifest.json").read_text())["station_settings"]["g00"]["area_km2"] in (1250, "1250")


def test_a_name_that_the_font_lacks_gets_a_warning(here):
    assert "font" in pof("design", LITIJA, "--station", "長江", "--plot", "flood.png").stderr


def test_a_folder_is_an_input(here):
    (here / "gauges").mkdir()
    for seed in range(2):
        river(15, seed).to_csv(f"gauges/g{seed}.csv")
    pof("run", "gauges", "-o", "out", "-j", 1, *QUICK)
    assert list(status().index) == ["g0", "g1"]


@pytest.mark.parametrize("option", ["--station", "--site"])
def test_a_file_that_cannot_be_read_is_named_though_one_gauge_is_chosen(option, here):
    gauges(1)
    (here / "g01.csv").write_text("no record here\n")
    said = pof("run", "g*.csv", option, "g00", "-o", "out", "-j", 1, *QUICK).stderr
    assert "1 input could not be read" in said and "g01.csv" in said
