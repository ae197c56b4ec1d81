"""The report of a mixed population with historical floods. The record and the floods are synthetic."""

import pandas as pd
import yaml
from helpers import DAILY, pof
from pytest import approx
from report_checks import cells, prose, untrue

STUDY = {
    "input": str(DAILY),
    "seasons": "11-4,5-10",
    "return_period": [100],
    "perception": [
        {"start_year": 1850, "end_year": 1960, "lower": 550},
        {"start_year": 1961, "end_year": 2020, "lower": 0},
    ],
    "historical_floods": [
        {"year": 1882, "value": 690, "date": "1882-03-14"},
        {"year": 1926, "lower": 560, "upper": 640, "month": "July"},
        {"year": 1947, "lower": 550},
    ],
}


def test_the_report_lists_each_flood_with_its_season_and_the_build_up_adds_the_history(here):
    (here / "study.yaml").write_text(yaml.safe_dump(STUDY))
    pof("run", "--config", "study.yaml", "-o", "out", "-j", 1, "--no-compare", "--draws", 400)
    floods = cells("out/report.html", "history")
    assert floods["Cause or season"].tolist() == ["November to April", "May to October", "Unknown"]
    assert ["any population" in use for use in floods["Used as"]] == [False, False, True]
    assert "an upper bound on the others in that year" in prose("out/report.html")
    assert not list(untrue(here / "out"))

    pof("design", DAILY, "--seasons", STUDY["seasons"], "-T", 100, "--uncertainty", "none", "-o", "gauged.csv")
    steps = pd.read_csv("out/build_up.csv").set_index("step").value
    assert steps["mixed_populations"] == approx(pd.read_csv("gauged.csv").estimate[0])
    assert steps["history"] == approx(pd.read_csv("out/design.csv").estimate[0])
    assert steps["history"] != approx(steps["mixed_populations"], rel=0.005)
