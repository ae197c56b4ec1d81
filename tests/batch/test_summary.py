"""The summary of a run, and the headlines that the terminal and the index page show."""

import pandas as pd
from helpers import FAULTS, LITIJA, gauges, pof, river, table
from report_checks import prose

from pof.batch import progress

QUICK = ("-T", 100, "-o", "out", "-j", 1, "--no-report", "--no-compare", "--model", "gumbel:lmom", "--draws", 50)


def test_the_duration_of_the_design_rows_is_shown(here, monkeypatch):
    run_gauge = progress.run_gauge

    def with_duration(item):
        result = run_gauge(item)
        if result.status["station"] == "g00":
            result.design = [row | {"duration": "30d"} for row in result.design]
        return result

    gauges(2)
    assert "duration" not in pof("run", "g00.csv", "g01.csv", *QUICK, "--format", "table").stdout
    assert "Duration" not in prose("out/index.html")
    monkeypatch.setattr(progress, "run_gauge", with_duration)
    assert "30d" in pof("run", "g00.csv", "g01.csv", *QUICK, "--format", "table", "--force").stdout
    index = prose("out/index.html")
    assert "Duration" in index
    assert index.count("30d") == 1
    summary = pd.read_csv("out/summary.csv", keep_default_na=False)
    assert summary.columns[-2] == "duration"
    assert summary.duration.tolist() == ["30d", ""]


def test_design_and_run_agree_on_which_sites_need_review(here):
    (here / "broken.csv").write_text("year,flow\n2001,5\n")
    inputs = (LITIJA, FAULTS / "doubtful/A_two_huge.csv")
    design = table("design", *inputs, "-T", 100, "-j", 1).set_index("station").needs_review
    assert design.to_dict() == {"A": True, "litija_annual_maxima": False}
    pof("run", *inputs, "broken.csv", "-T", 100, "-o", "out", "-j", 1, "--no-report", "--no-compare", status=1)
    for name, failed in (("design", {}), ("summary", {"broken": True}), ("status", {"broken": True})):
        written = pd.read_csv(f"out/{name}.csv", index_col="station")
        assert written.columns[-1] == "needs_review"
        assert written.needs_review.to_dict() == design.to_dict() | failed


def test_a_warning_of_the_run_can_make_a_site_need_review(here):
    river(15).to_csv("g.csv")
    pof("run", "g.csv", *QUICK, "--duration", "3d", "--pattern", "1950-01-01")
    assert not pd.read_csv("out/design.csv").needs_review.any()
    status = pd.read_csv("out/status.csv").iloc[0]
    assert status.needs_review
    assert "no_hydrograph" in status["flags"].split()
