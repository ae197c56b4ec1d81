"""The summary of a run, and the headlines that the terminal and the index page show."""

import pandas as pd
from helpers import gauges, pof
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
    assert summary.columns[-1] == "duration"
    assert summary.duration.tolist() == ["30d", ""]
