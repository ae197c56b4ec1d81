"""Doubtful records are flagged, and sound ones are not."""

import numpy as np
import pandas as pd
import pytest
from helpers import FAULTS, annual_csv, chain, river, shared, table
from scipy import stats

DOUBTFUL = FAULTS / "doubtful"


def row(*words, stdin=None):
    return table("design", *words, "-T", 100, stdin=stdin).astype({"flags": object}).fillna({"flags": ""}).iloc[0]


@pytest.mark.parametrize(
    ("name", "flag", "named"),
    [
        ("mixed.csv", "record_contradicts", "520 in 2004, 450 in 1985, 380 in 1967"),
        ("A_two_huge.csv", "record_contradicts", "1500 in 1984, 1000 in 1999"),
        ("flood_far_above_design.csv", "record_contradicts", "1900 in 1987, which by the model would be a"),
        ("step.csv", "step", "1997"),
        ("dam_step.csv", "step", "1993"),
        ("old_flood_in_list.csv", "old_floods", "1843"),
    ],
)
def test_a_doubtful_record_is_flagged_on_either_route(name, flag, named):
    chained = chain(("fit", DOUBTFUL / name, "--model", "design"), ("quantiles", "-", "-T", 100)).iloc[0]
    for found in (row(DOUBTFUL / name), chained):
        assert flag in found["flags"].split() and named in found.note


def test_a_real_record_with_two_huge_floods_contradicts_the_model():
    assert "record_contradicts" in row(shared("rivers/us_plains.csv.gz"), "--station", "08166140")["flags"]


def test_sound_records_seldom_contradict_and_spoiled_ones_do():
    parent, rng = stats.genextreme(-0.1, 100, 35), np.random.default_rng(5)
    flows = parent.rvs((100, 50), random_state=rng).clip(1)
    flows[80:, :3] = parent.isf(0.01) * rng.uniform(2.5, 4, (20, 3))
    network = pd.DataFrame(flows, columns=1951 + np.arange(50)).stack().rename_axis(["station", "year"]).rename("flow")
    rows = table("design", "-", "-T", 10, "--uncertainty", "none", stdin=network.to_csv())
    flagged = (
        rows["flags"].fillna("").str.contains("record_contradicts")[np.argsort(rows.station.astype(int))].to_numpy()
    )
    assert flagged[:80].sum() <= 2 and flagged[80:].sum() >= 18


def test_an_old_flood_with_its_perception_period_is_not_flagged():
    path = DOUBTFUL / "old_flood_in_list.csv"
    found = row(path, "--perception", path.with_suffix(".perception.csv"))
    assert "old_floods" not in found["flags"] and found.design < 0.85 * row(path).design


def test_an_early_ordinary_stretch_is_no_old_flood():
    flows = stats.gumbel_r(100, 30).rvs(40, random_state=2)
    assert "old_floods" not in row("-", stdin=annual_csv(flows, 1971) + "1900,95\n1901,240\n1902,110\n")["flags"]


def test_the_flood_of_a_part_year_is_a_lower_bound():
    path = DOUBTFUL / "record_flood_in_part_year.csv.gz"
    found, fit = row(path), chain(("extract", path), ("fit", "-", "--model", "design"))
    assert "420.." in fit.evidence[0] and "part_year" in found["flags"]
    assert found.estimate > 1.1 * row(path, "--model", "design:v1").estimate


def test_occasional_gaugings_are_flagged():
    assert "spot_gaugings" in row(DOUBTFUL / "spot_gaugings.csv")["flags"]


@pytest.mark.parametrize(("scale", "flagged"), [(1, False), (8, True)])
def test_a_missing_crest_matters_to_a_long_mean_only_in_the_largest_flood(scale, flagged):
    flows = river(15)
    flows["1985-05-01":"1985-05-30"] = 400
    flows["1990-05-10":"1990-05-18"] = scale * np.array([60, 150, 330, 1100, np.nan, 1000, 420, 170, 60])
    flags = row("-", "--duration", "30d", "--model", "gev:lmom", stdin=flows.to_csv())["flags"]
    assert ("gap_in_flood" in flags) == flagged
