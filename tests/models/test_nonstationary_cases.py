"""The reference cases of trends, covariates and design lives, through the commands and at their tolerances."""

import re

import numpy as np
import pytest
from helpers import case, commas, frame, pof, pot_csv, table
from pytest import approx
from scipy import stats

from pof.distributions import FAMILIES
from pof.distributions.base import Parameters
from pof.models.annual import AnnualModel
from pof.models.life import Life
from pof.models.magnitudes import Magnitudes


def fitted(rows, column, *options, model="gev:mle"):
    return pof("fit", "-", "--model", model, *options, stdin=rows[["year", column]].to_csv(index=False)).stdout


def slopes(row):
    return {name: (float(x), float(se)) for name, x, se in re.findall(r"(\S+)=(\S+)±(\S+)", row.trend)}


def agrees(fit, block, name, named_slopes, stationary="stationary"):
    """`named_slopes` pairs pof's names with the reference's."""
    row, wanted = frame(fit).iloc[0], block[name]
    for ours, theirs in named_slopes.items():
        slope, se = slopes(row)[ours]
        assert slope == approx(wanted["estimate"][theirs], abs=0.02 * se)
        assert se == approx(wanted["se_check"][theirs], 0.01)
    if "xi" in wanted["estimate"]:
        assert -row["shape"] == approx(wanted["estimate"]["xi"], abs=0.02 * row.shape_se)
        assert row.shape_se == approx(wanted["se_check"]["xi"], 0.01)
    deviance = 2 * (wanted["loglik"] - block[stationary]["loglik"])
    assert row.trend_p == approx(stats.chi2.sf(deviance, len(named_slopes)), 0.01)


RIVERS = [("fremantle", "sea_level", 1896), ("bow_river", "flow", 1908)]


@pytest.mark.parametrize(("name", "column", "origin"), RIVERS)
def test_trends_in_the_year(name, column, origin):
    expected, data = case(f"nonstationary/{name}")
    block, rows = expected["computed"], data("annual_maxima")
    both = {"location~year": "mu_t", "scale~year": "logsigma_t"}
    agrees(fitted(rows, column, "--trend", "location,scale"), block, "mu_t_logsigma_t", both)
    fit = fitted(rows, column, "--trend", "location")
    agrees(fit, block, "mu_t", {"location~year": "mu_t"})
    for level in block["effective_levels_mu_t"]:
        asked = ("-T", 100, "--year", origin + level["t"], "--uncertainty", "taylor")
        flood = table("quantiles", "-", *asked, stdin=fit).iloc[0]
        assert flood.estimate == approx(level["level"], 0.001) and flood.se == approx(level["se_check"], 0.01)
        assert ("beyond the record" in str(flood.note)) == (origin + level["t"] > rows.year.max())


@pytest.mark.parametrize(("name", "column", "origin"), RIVERS)
@pytest.mark.parametrize(("method", "limits"), [("taylor", "delta"), ("profile", "profile")])
def test_design_life_levels_and_their_risks(name, column, origin, method, limits):
    expected, data = case(f"nonstationary/{name}")
    wanted, fit = expected["computed_design_life_mu_t"], fitted(data("annual_maxima"), column, "--trend", "location")
    life = ("--lifetime", 50, "--year", wanted["first_year"], "--uncertainty", method)
    floods = table("quantiles", "-", "--risk", commas(wanted["risk"]), *life, stdin=fit)
    assert list(floods.estimate) == approx(wanted["level"], 0.001)
    assert [*floods.lower, *floods.upper] == approx(wanted[f"{limits}_lower95"] + wanted[f"{limits}_upper95"], 0.005)
    back = table("probability", "-", "--value", commas(floods.estimate), *life, stdin=fit)
    assert list(back.risk) == approx(wanted["risk"], 1e-5)
    assert ((back.risk_lower < back.risk) & (back.risk < back.risk_upper)).all()


def test_a_gumbel_with_a_trend():
    expected, data = case("nonstationary/bow_river")
    fit = fitted(data("annual_maxima"), "flow", "--trend", "location", model="gumbel:mle")
    agrees(fit, expected["computed"], "gumbel_mu_t", {"location~year": "mu_t"}, "gumbel")


@pytest.mark.parametrize(("name", "columns"), [("mu_soi", ["soi"]), ("mu_t_soi", ["t", "soi"])])
def test_fremantle_with_covariates(name, columns, here):
    expected, data = case("nonstationary/fremantle")
    rows = data("annual_maxima").eval("t = year - 1896")
    rows[["year", *columns]].to_csv("covariates.csv", index=False)
    fit = fitted(rows, "sea_level", "--trend", "location", "--covariate", "covariates.csv")
    agrees(fit, expected["computed"], name, {f"location~{column}": f"mu_{column}" for column in columns})


def test_salt_river_with_a_very_heavy_tail(here):
    expected, data = case("nonstationary/salt_river")
    rows = data("annual_maxima").eval("flow = flow_cfs / 1000").eval("c = (darwin_fall - 100) / 10")
    rows[["year", "c"]].to_csv("darwin.csv", index=False)
    fit = fitted(rows, "flow", "--trend", "location,scale", "--covariate", "darwin.csv")
    agrees(fit, expected["computed"], "mu_c_logsigma_c", {"location~c": "mu_c", "scale~c": "logsigma_c"})


@pytest.mark.parametrize(("part", "block"), [("rate", "computed_rate"), ("scale", "computed_excess")])
def test_saint_john(part, block):
    expected, data = case("nonstationary/saint_john_pot")
    peaks, name = data("peaks"), "lograte_t" if part == "rate" else "logsigma_t"
    sample = pot_csv(peaks.date.str[:4], peaks.flow, 1000, range(1927, 2015))
    row = table("fit", "-", "--model", "poisson+gp:mle", "--trend", part, stdin=sample).iloc[0]
    wanted = expected[block][name]
    se = wanted.get("se_check", wanted["se"])[name]
    assert 100 * row[f"{part}_slope"] == approx(wanted["estimate"][name], abs=0.02 * se)
    assert 100 * row[f"{part}_slope_se"] == approx(se, 0.01)
    assert row.trend_p == approx(wanted["lr_test"]["p"], 0.01)


def test_design_life_levels_of_known_parameters():
    expected, data = case("nonstationary/design_life")
    for wanted in expected["check"]["design_life"]:
        years = data("parameters").query(f"{wanted['first_year']} <= year <= {wanted['last_year']}")
        at = Parameters(years.mu.to_numpy(), years.sigma.to_numpy(), -years.xi.to_numpy())
        life = Life(AnnualModel((Magnitudes(FAMILIES["gev"], "mle", at, 50),)), np.full(50, 1 / 50))
        assert life.quantile(1 - (1 - wanted["risk"]) ** (1 / 50)) == approx(wanted["design_life_level"], 1e-6)
