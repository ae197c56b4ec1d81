"""What the tables of a run say of the adopted curve."""

import pandas as pd
from helpers import FAULTS, pof
from pytest import approx
from report_checks import first_page

RECORD = FAULTS / "answers/daily.csv.gz"


def test_the_table_of_probabilities_has_the_adopted_model(here):
    pof("run", RECORD, "--instantaneous", "--value", 447.19, "-o", "out", "--no-compare", "--no-report")
    rows = pd.read_csv("out/probability.csv").set_index("model")
    assert list(rows.index) == ["poisson+gp:pwm", "gev:lmom", "design"]
    assert rows.return_period_predictive["design"] == approx(100, rel=0.001)


def test_the_headline_of_a_low_flow_study_is_the_duration_that_was_asked_for(here):
    pof("run", RECORD, "--minima", "--duration", "30d", "-T", 10, "-o", "out", "--no-compare")
    summary = pd.read_csv("out/summary.csv").iloc[0]
    assert (summary.q10, summary.duration) == (approx(3.44, abs=0.005), "30d")
    assert pd.read_csv("out/volumes.csv").design.item() == summary.q10
    assert "3.44" in first_page("out/report.html") and "30-day" in first_page("out/report.html")
