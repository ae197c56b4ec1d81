"""Climate change allowances on the design flood."""

import pandas as pd
import pytest
from helpers import LITIJA, annual_csv, error, pof, table
from pytest import approx
from scipy import stats

MAXIMA = stats.genextreme.rvs(-0.1, 300, 80, 40, random_state=1).round(1)
ANNUAL = annual_csv(MAXIMA)


@pytest.mark.usefixtures("study_files")
def test_a_stage_takes_no_allowance_and_is_not_scaled_by_area():
    assert "no true zero" in error("design", "stage.csv", "--allowance", "20%")
    pd.read_csv("stage.csv").assign(station="A").to_csv("levels.csv", index=False)
    assert "do not scale with area" in error("design", "levels.csv", "--sites", "twin.csv", "--site", "twin")


def test_an_allowance_raises_the_design_flood_alone():
    plain, raised = (table("design", "-", *more, stdin=ANNUAL) for more in ([], ["--allowance", "20%"]))
    assert list(raised.design) == approx(list(1.2 * plain.design)) and raised.upper.equals(plain.upper)
    assert "20%" in raised.basis[0]


def test_allowances_stand_side_by_side(here):
    rows = table("design", LITIJA, "-T", 100, "--allowance", "20%,35%")
    assert rows.design_before_allowance.tolist() == [table("design", LITIJA, "-T", 100).design[0]] * 2
    assert (rows.design / rows.design_before_allowance).tolist() == approx([1.2, 1.35])
    pof("run", LITIJA, "-T", "10,100", "--allowance", "20%,35%", "-o", "out", "--no-compare")
    assert pd.read_csv("out/summary.csv")[["q100", "q100_35%"]].iloc[0].tolist() == approx(rows.design.tolist())
