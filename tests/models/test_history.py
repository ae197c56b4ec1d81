"""How historical floods and perception thresholds enter a fit."""

import pytest
from helpers import LITIJA, config, table
from pytest import approx
from studies import design, flags

FLOWS = ["design", "estimate", "lower", "upper"]


@pytest.mark.usefixtures("study_files")
@pytest.mark.parametrize("model", ["design", "lp3:ema", "gev:mle"])
def test_a_history_that_the_gauge_contradicts_is_flagged(model):
    assert "history_conflict" in flags(design("am.csv", "--perception", "per_400.csv", "--model", model))
    assert "history_conflict" not in flags(design("old.csv", "--perception", "per.csv", "--model", model))


def test_historic_peaks_that_are_left_out_change_nothing():
    old = LITIJA.read_text() + "1820,4000\n1851,3800\n"
    row = table("design", "-", "--historic-years", "1820,1851", "-T", 100, stdin=old).iloc[0]
    assert (row.design, row["flags"]) == (table("design", LITIJA, "-T", 100).design[0], "history_left_out")


@pytest.mark.parametrize("model", ["design", "gev:mle", "lp3:ema"])
def test_a_count_of_floods_is_as_many_floods_over_the_threshold(model, here):
    period = {"start_year": 1800, "end_year": 1952, "lower": 2500}
    bounds = [{"year": year, "lower": 2500} for year in (1810, 1811, 1900)]
    counted, listed = (
        table("design", LITIJA, "--model", model, "-T", 100, *config(here / "c.yaml", **keys))[FLOWS]
        for keys in ({"perception": [period | {"exceeded": 3}]}, {"perception": [period], "historical_floods": bounds})
    )
    assert counted.to_numpy() == approx(listed.to_numpy())
