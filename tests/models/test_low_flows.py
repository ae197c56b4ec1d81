"""Frequency analysis of annual minima."""

import numpy as np
import pytest
from helpers import annual_csv, as_csv, chain, river, table
from pytest import approx
from scipy import stats
from studies import design

import pof as package

FLOWS = ["design", "estimate", "lower", "upper"]


@pytest.mark.usefixtures("study_files")
@pytest.mark.parametrize("model", ["design", "gumbel:lmom", "normal:mle"])
def test_a_low_flow_is_never_negative(model):
    found = design("lows.csv", "--minima", "--model", model)
    assert found[FLOWS].min().min() == 0
    steps = ("fit", "lows.csv", "--minima", "--model", model), ("quantiles", "-", "-T", 100)
    assert chain(*steps)[["predictive", "estimate", "lower"]].min().min() == 0


@pytest.mark.parametrize("seed", [0, 15])
def test_the_low_flow_of_a_life_is_found_in_every_unit(seed):
    asked = "design", "-", "--minima", "--risk", "0.5,0.1", "--lifetime", 30
    flows = stats.weibull_min(3, scale=100).rvs(23, random_state=seed)
    found = [table(*asked, stdin=annual_csv(flows * factor)).design / factor for factor in (1, 3, 35.3, 86.4, 1000)]
    np.testing.assert_allclose(found, [found[0]] * len(found), rtol=1e-4, equal_nan=False)


def test_low_flows_of_a_river_that_runs_dry():
    flows = river(40) - 10
    base = np.maximum(np.random.default_rng(1).normal(1.5, 2.5, 40), 0)
    flows = (flows.where(flows > 1.5, 0) + base[flows.index.year - 1981]).round(3)
    rows = table("design", "-", "--minima", "--duration", "7d", "-T", "2,10", stdin=as_csv(flows))
    assert rows.estimate[0] == approx(flows.rolling(7).mean().groupby(flows.index.year).min().median(), abs=0.5) and (
        rows.design[1],
        rows.lower[1],
    ) == (0, 0)
    assert "dry_years" in rows["flags"][0] and "years that start in Jan" in rows.basis[0]


def test_low_flows_that_the_model_overstates_are_flagged():
    rng = np.random.default_rng(0)
    skewed, even = rng.lognormal(0, 1.8, 60), rng.normal(10, 1, 60)
    flags = [str(package.design(x, 2, minima=True, model="design:v1")["flags"][0]) for x in (skewed, even)]
    assert ["record_contradicts" in own for own in flags] == [True, False]
    for model in ("design", "lp3:mom"):
        assert "record_contradicts" not in str(package.design(skewed, 2, minima=True, model=model)["flags"][0])
