"""`pof design`, the chain of commands and `pof run` give the same floods and flags."""

import pandas as pd
import pytest
from helpers import DAILY, FAULTS, LITIJA, NETWORK, chain, frame, pof, table
from pytest import approx
from studies import design, flags, run

import pof as package

TWO_SEASONS = FAULTS / "doubtful/two_seasons.csv"
FLOWS = ["design", "estimate", "lower", "upper"]


@pytest.mark.usefixtures("study_files")
def test_design_and_run_separate_peaks_by_the_same_areas():
    asked = ("daily_net.csv.gz", "--sites", "daily_sites.csv", "-T", 100)
    assert run(*asked, "--no-report").equals(design(*asked))


@pytest.mark.usefixtures("study_files")
def test_an_index_flood_works_in_every_command():
    asked = (NETWORK, "--model", "gev:regional", "-T", 100)
    expected = design(*asked)
    assert run(*asked, "--no-report").equals(expected)
    assert table("compare", *asked).q100.tolist() == expected.estimate.tolist()


@pytest.mark.usefixtures("study_files")
def test_a_run_takes_a_peaks_table_and_keeps_its_cautions(here):
    days = pd.read_csv("A_daily.csv.gz")
    days.iloc[3000, -1] = 5000
    days.to_csv("spike.csv", index=False)
    pof("extract", "spike.csv", "-o", "peaks.csv")
    expected = design("spike.csv")
    assert "spike" in flags(expected) and run("peaks.csv", "-T", 100).equals(expected)
    assert "isolated spike" in (here / "out/report.html").read_text(encoding="utf-8")


@pytest.mark.usefixtures("study_files")
def test_a_step_is_flagged_by_every_route(here):
    flows = pd.read_csv("am.csv", index_col="year")
    flows.loc[2000:] *= 0.3
    flows.to_csv("dam.csv")
    fitted = chain(("fit", "dam.csv"), ("quantiles", "-"))
    for rows in (design("dam.csv"), run("dam.csv"), pd.read_csv("out/status.csv"), fitted, package.design(flows)):
        assert {"step", "trend"} <= flags(rows)


@pytest.mark.parametrize(
    ("path", "early", "late"),
    [
        (DAILY, (), ("--seasons", "11-4,5-10")),
        (TWO_SEASONS, ("--causes", "2,3"), ()),
        (LITIJA, (), ("--rating-error", "20%", "--rating-limit", 1500)),
    ],
)
def test_design_the_chain_and_a_run_agree(path, early, late, here):
    direct = table("design", path, *early, *late, "-T", 100)
    chained = chain(("extract", path, *early), ("fit", "-", "--model", "design", *late), ("quantiles", "-", "-T", 100))
    pof("run", path, *early, *late, "-T", 100, "-o", "out")
    assert direct.equals(frame((here / "out/design.csv").read_text()))
    assert chained[["predictive", *FLOWS[1:]]].to_numpy() == approx(direct[FLOWS].to_numpy(), rel=1e-7)
    assert ("rating curve error" if "--rating-error" in late else "fitted separately") in direct.basis[0]
