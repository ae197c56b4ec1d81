"""--compare-with puts another study in the report."""

import pandas as pd
import pytest
from helpers import SAMPLES, pof
from report_checks import cells, drawn_text, prose

LITIJA = SAMPLES / "litija_annual_maxima.csv"
QUICK = ("--unit", "m3/s", "--model", "gev:lmom", "--no-compare", "-T", "10,100")


def test_a_typed_estimate_is_tabulated_and_drawn_and_changes_no_result(here):
    (here / "runoff.csv").write_text("aep,design (m3/s)\n1%,2000\n0.5%,2700\n")
    pof("run", LITIJA, *QUICK, "-o", "alone")
    pof("run", LITIJA, *QUICK, "--compare-with", "runoff.csv", "-o", "out")
    assert (here / "out/design.csv").read_text() == (here / "alone/design.csv").read_text()
    flood = pd.read_csv("out/design.csv").design[1]
    table = cells("out/report.html", "earlier")
    assert table["Other study"].tolist() == ["2,000", "2,700"]
    assert table["Change"].tolist() == [f"{flood / 2000 - 1:+.1%}", ""]
    assert "Other study" in drawn_text("out/report.html")


def test_an_earlier_run_gives_the_reason_and_a_change_to_it_is_noticed(here):
    lines = LITIJA.read_text().splitlines(keepends=True)
    for n_years in (40, 45):
        (here / "g.csv").write_text("".join(lines[: n_years + 1]))
        pof("run", "g.csv", *QUICK, "--no-report", "-o", "before")
        (here / "g.csv").write_text("".join(lines))
        pof("run", "g.csv", *QUICK, "--compare-with", "before", "-o", "after")
        text = prose("after/report.html")
        assert f"New data: g.csv changed, and the record grew by {58 - n_years} years" in text
        assert "ther settings" not in text


@pytest.mark.parametrize(
    ("content", "message"),
    [("station,aep,design\nother,0.01,5\n", "share no station"), ("aep,flow\n0.01,5\n", "design")],
)
def test_a_study_that_cannot_be_used_stops_the_run(content, message, here):
    (here / "old.csv").write_text(content)
    assert message in pof("run", LITIJA, *QUICK, "--compare-with", "old.csv", "-o", "out", status=1).stderr


def test_levels_are_not_set_beside_flows(here):
    (here / "old.csv").write_text("aep,design (m)\n0.01,5\n")
    assert "does not convert" in pof("run", LITIJA, *QUICK, "--compare-with", "old.csv", "-o", "out").stderr
    assert "another study" not in prose("out/report.html")


def test_a_run_does_not_overwrite_the_study_that_it_is_compared_with(here):
    pof("run", LITIJA, *QUICK, "--no-report", "-o", "out")
    assert "would overwrite" in pof("run", LITIJA, *QUICK, "--compare-with", "out", "-o", "out", status=2).stderr
