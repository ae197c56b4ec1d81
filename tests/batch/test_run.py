"""`pof run`: one gauge's folder and report, and batches."""

import base64
import hashlib
import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest
from helpers import SAMPLES, contents, error, frame, gauges, loopback_cluster, pof, river, shared
from report_checks import cells, is_rounding_of

QUICK = ("--no-report", "--no-compare", "--draws", "400")
POF = (sys.executable, "-m", "pof")


def read(path):
    return frame(Path(path).read_text())


def test_a_run_equals_the_chain_and_its_report_stands_alone(here, daily):
    (here / "g.csv").write_text(daily)
    name = "<script>x</script> $\\frac{$ ../../up"
    pof("run", "g.csv", "-o", "out", "--station", name)
    tables = [f"{table}.csv" for table in ("peaks", "fit", "quantiles", "probability", "compare", "tests", "status")]
    assert set(contents("out")) == {
        *tables,
        "design.csv",
        "build_up.csv",
        "summary.csv",
        "manifest.json",
        "report.html",
        "results.xlsx",
    }
    steps = {
        "peaks": ["extract", "g.csv", "--station", name],
        "design": ["design", "g.csv", "--station", name],
        "fit": ["fit", "out/peaks.csv"],
        "quantiles": ["quantiles", "out/fit.csv"],
        "compare": ["compare", "out/peaks.csv"],
    }
    for table, command in steps.items():
        assert pof(*command).stdout == (here / f"out/{table}.csv").read_text()
    assert set(read("out/probability.csv").value) == {river(40).max()}

    report, digest = (here / "out/report.html").read_text(), hashlib.sha256(daily.encode()).hexdigest()
    assert digest in report and json.loads((here / "out/manifest.json").read_text())["sha256"] == {"g.csv": digest}
    assert "<script>" not in report and "&lt;script&gt;" in report
    assert report.index("Design floods") < report.index("<img")
    sources = re.findall(r'(?:src|href)="([^"]*)"', report)
    assert len(sources) == report.count("<figure") > 3 and all(
        source.startswith("data:image/svg+xml;base64,") for source in sources
    )
    texts = [
        text for source in sources for text in ElementTree.fromstring(base64.b64decode(source.split(",")[1])).itertext()
    ]
    assert any(text.strip() == name for text in texts)

    pof("run", "g.csv", "-o", "out", *QUICK)
    assert not {"compare.csv", "tests.csv", "report.html"} & set(contents("out"))


@pytest.mark.parametrize("name", ["huron", "wildcat", "semiarid"])
def test_the_default_run_on_long_records(name, here):
    pof("run", shared(f"gauges/usgs/{name}_daily.txt"), "-o", "out", "--no-report")
    pot, annual = read("out/quantiles.csv").query("return_period == 100").itertuples()
    assert annual.lower < pot.estimate < annual.upper and pot.lower < annual.estimate < pot.upper
    assert read("out/compare.csv").set_index("model").ad_p[pot.model] > 0.05


@pytest.mark.parametrize(
    "options", [["--minima"], ["--variable", "volume"], ["--seasons", "11-4,5-10", "--uncertainty", "none"]]
)
def test_the_report_of_other_analyses(options, here):
    pof("run", SAMPLES / "synthetic_daily.csv", "-o", "out", "--no-compare", *options)
    flood = read("out/design.csv").design[0]
    assert is_rounding_of(cells("out/report.html", "design").iloc[0, 2], flood)


def test_models_that_contradict_each_other_get_a_warning(here):
    run = ("run", SAMPLES / "synthetic_daily.csv", "-o", "out", *QUICK)
    assert "models disagree" not in pof(*run).stderr
    assert "models disagree" in pof(*run, "--model", "normal,poisson+gp").stderr
    assert "outside the confidence interval by" in read("out/status.csv").note[0]


def test_figures_as_files(here, peaks):
    fits = pof("fit", "-", stdin=peaks).stdout
    for name in ("a.svg", "b.svg", "c.png"):
        pof("quantiles", "-", "--plot", name, stdin=fits)
    assert (here / "a.svg").read_bytes() == (here / "b.svg").read_bytes() and "Return period, 1 / AEP (years)" in (
        here / "a.svg"
    ).read_text()
    assert (here / "c.png").read_bytes().startswith(b"\x89PNG")


def test_a_batch_finishes_around_a_bad_gauge_and_skips_what_is_unchanged(here):
    gauges(3)
    (here / "g99.csv").write_text("date,flow\n2001-02-30,5\n2001-03-01,5\n")
    run = ("run", "g*.csv", "-o", "out", "--jobs", 1, *QUICK)
    assert "3 analysed, 0 skipped" in pof(*run, status=1).stderr
    status, first = read("out/status.csv"), contents("out")
    assert list(status.status) == ["ok"] * 3 + ["failed"] and "line 2" in status.reason[3]
    assert set(read("out/quantiles.csv").station) == {"g00", "g01", "g02"}
    assert "0 analysed, 3 skipped" in pof(*run, status=1).stderr and contents("out") == first
    river(15, 7).to_csv("g01.csv")
    (here / "g99.csv").unlink()
    assert "1 analysed, 2 skipped" in pof(*run).stderr
    assert (
        "3 analysed" in pof(*run, "--level", 0.9).stderr and "3 analysed" in pof(*run, "--level", 0.9, "--force").stderr
    )


def test_a_station_list_gives_each_gauge_its_settings(here):
    gauges(2)
    pd.DataFrame({"north": river(15), "south": river(15, 1)}).to_csv("both.csv")
    (here / "lists").mkdir()
    (here / "lists/s.csv").write_text(
        "file,station,area_km2,threshold\n../g00.csv,007,5000,60\n../g01.csv,,,70\n,south,,80\n,west,,\n"
    )
    pof("run", "both.csv", "--stations", "lists/s.csv", "--threshold", 90, "-o", "out", "-j", 1, *QUICK, status=1)
    status = read("out/status.csv").set_index("station")
    assert status.threshold.dropna().to_dict() == {"007": 60, "g01": 70, "south": 80, "north": 90}
    assert (
        status.n_peaks["007"]
        == (frame(pof("extract", "g00.csv", "--area-km2", 5000, "--threshold", 60).stdout).series == "pot").sum()
    )
    assert "no input holds" in status.reason["west"]
    (here / "lists/s.csv").write_text("file,treshold\n../g00.csv,5\n")
    assert "line 2" in error("run", "--stations", "lists/s.csv", "-o", "out", status=2)


def test_the_index_links_reports_that_stay_in_the_folder(here):
    rows = "".join(f"{name},{1950 + i},{x}\n" for name in ("../../up", "Up", "up") for i, x in enumerate(river(1)[:20]))
    (here / "g.csv").write_text("station,year,peak\n" + rows)
    pof("run", "g.csv", "-o", "deep/out", "--no-compare", "-j", 1)
    links = re.findall(r'href="([^"]*)"', (here / "deep/out/index.html").read_text())
    assert len({link.lower() for link in links}) == 3
    assert {str(path.relative_to(here / "deep/out")) for path in here.rglob("*.html")} == {*links, "index.html"}


@pytest.mark.long
def test_cores_and_a_cluster_give_the_same_bytes(here):
    gauges(3)
    run = ("run", "g*.csv", "--no-compare", "--draws", 400, "--threshold", "rate:1")
    pof(*run, "-o", "one", "--jobs", 1)
    subprocess.run([*POF, *map(str, run), "-o", "two", "--jobs", "2", "-q"], check=True)
    with loopback_cluster(2) as cluster:
        pof(*run, "-o", "cluster", "--scheduler", cluster.scheduler_address)
    assert len(contents("one")) == 14 and contents("one") == contents("two") == contents("cluster")


def test_a_killed_run_resumes_and_two_runs_share_a_folder(here):
    gauges(24)
    run = ["run", "g*.csv", "--jobs", "1", *QUICK]
    pof(*run, "-o", "whole")
    victim = subprocess.Popen([*POF, *run, "-o", "out"])
    while len(list(here.glob("out/.pof/gauges/*.json"))) < 2 and victim.poll() is None:
        time.sleep(0.002)
    os.kill(victim.pid, signal.SIGKILL)
    victim.wait()
    assert all(contents("whole")[name] == content for name, content in contents("out").items() if name[0] != ".")
    rivals = [subprocess.Popen([*POF, *run, "-o", "out"], stderr=subprocess.PIPE, text=True) for _ in range(2)]
    skipped = sorted(int(re.search(r"(\d+) skipped", rival.communicate()[1])[1]) for rival in rivals)
    assert skipped[0] >= 2 and skipped[1] == 24 and contents("out") == contents("whole")


def test_init_never_overwrites(here):
    pof("init", "study")
    assert {"run.yaml", "Makefile", "sample_data/synthetic_daily.csv"} <= set(contents("study"))
    assert "never overwritten" in error("init", "study", status=2)
