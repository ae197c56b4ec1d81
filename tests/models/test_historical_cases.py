"""The reference cases of history, censoring, priors and profiles, through the commands and at their tolerances."""

import numpy as np
import pytest
from helpers import annual_csv, case, chain, commas, config, frame, pof, pot_csv, table
from pytest import approx


def csv(rows):
    return rows.to_csv(index=False)


def floods_of(rows):
    return rows.rename(columns={"flow": "value"}).to_dict("records")


def garonne(variant, excess, here):
    expected, data = case("historical/garonne")
    peaks, old = data("peaks").query("flow > 3000"), data("historical")
    level = {"none": None, "max": 6200, "ots_6800": 6800, "ots_7600_empty": 7600}[variant]
    history = level and {
        "perception": [{"start_year": 1770, "end_year": 1912, "lower": level}],
        "historical_floods": floods_of(old if variant == "max" else old[old.flow > level]),
    }
    sample = pot_csv(peaks.date.str[:4], peaks.flow, 3000, range(1913, 1978))
    options = config(here / "history.yaml", **history or {})
    return expected, pof("fit", "-", "--model", f"poisson+{excess}:mle", *options, stdin=sample).stdout


VARIANTS = ["none", "max", "ots_6800", "ots_7600_empty"]


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize(("excess", "name"), [("exp", "exponential"), ("weibull", "weibull"), ("gp", "gpd")])
def test_garonne_estimates(variant, excess, name, here):
    expected, fit = garonne(variant, excess, here)
    wanted, row = expected["computed"][variant][name], frame(fit).iloc[0]
    estimate = wanted["estimate"]
    assert [row.rate, row.scale] == approx([estimate["lambda"], estimate.get("scale") or 1 / estimate["rate"]], 0.002)
    if excess != "exp":
        assert row["shape"] == approx(estimate.get("shape") or -estimate["xi"], abs=0.001)
    if variant != "none":
        assert row.rate_se == approx(wanted["se"]["lambda"], 0.02)
        assert excess == "exp" or row.scale_se == approx(wanted["se"]["scale"], 0.02)
    floods = table("quantiles", "-", "--ari", "10,100,1000", "--uncertainty", "none", stdin=fit)
    assert list(floods.estimate) == approx(wanted["level"], 0.002)


@pytest.mark.parametrize("variant", VARIANTS)
def test_garonne_profile_limits(variant, here):
    expected, fit = garonne(variant, "gp", here)
    wanted = expected["computed_profile_gpd"][variant]
    floods = table("quantiles", "-", "--ari", "10,100,1000", "--uncertainty", "profile", stdin=fit)
    assert [*floods.lower, *floods.upper] == approx(wanted["lower95"] + wanted["upper95"], 0.003)


def ardeche(model, here, history, *more):
    expected, data = case("historical/ardeche")
    periods = data("thresholds").set_axis(["start_year", "end_year", "lower", "years"], axis=1).drop(columns="years")
    keys = {"perception": periods.to_dict("records"), "historical_floods": floods_of(data("historical"))}
    fit = ("fit", "-", "--model", model, *config(here / "history.yaml", **keys if history else {}), *more)
    floods = chain(fit, ("quantiles", "-", "-T", "10,100,1000", "--level", 0.9), stdin=csv(data("annual_maxima")))
    return expected["computed"], floods


@pytest.mark.parametrize("record", ["gauged", "with_history"])
def test_ardeche_by_likelihood_and_posterior(record, here):
    expected, floods = ardeche("gev:mle", here, record != "gauged")
    assert list(floods.estimate) == approx(expected[record]["ml"]["level"], 0.001)
    _, floods = ardeche("gev:bayes", here, record != "gauged", "--prior", "flat")
    wanted = expected[record]["mcmc"]
    assert [*floods.lower, *floods.upper[:2]] == approx(wanted["q05"] + wanted["q95"][:2], 0.02)
    assert floods.upper[2] == approx(wanted["q95"][2], 0.06)


@pytest.mark.parametrize("family", ["glo", "p3", "lognormal"])
def test_ardeche_in_other_families(family, here):
    expected, floods = ardeche(f"{family}:mle", here, True)
    assert list(floods.estimate) == approx(expected["with_history_other_families_ml"][family]["level"], 0.001)


def matches_flike(wanted, sample, *options):
    floods = chain(("fit", "-", *options), ("quantiles", "-", "-T", "10,50,100,500", "--level", 0.9), stdin=sample)
    assert [*floods.estimate, *floods.lower] == approx(wanted["level_at_mean"] + wanted["q05"], 0.03)
    assert list(floods.upper) == approx(wanted["q95"], 0.08)


@pytest.mark.parametrize("variant", ["gauged", "with_history", "with_skew_prior"])
def test_hunter(variant, here):
    expected, data = case("historical/hunter_singleton")
    keys = {"prior": "shape=normal:0,0.3" if variant == "with_skew_prior" else "flat"}
    if variant == "with_history":
        keys["perception"] = [{"start_year": 1820, "end_year": 1937, "lower": 12525}]
        keys["historical_floods"] = [{"year": 1820, "lower": 12525}]
    options = config(here / "hunter.yaml", model="lp3:bayes", **keys)
    matches_flike(expected["published"][variant], csv(data("annual_maxima")), *options)


@pytest.mark.parametrize(("variant", "rule"), [("uncensored", "none"), ("censored", "54.4"), ("censored", "mgbt")])
def test_wimmera(variant, rule):
    expected, data = case("historical/wimmera_glynwylln")
    options = ("--model", "gev:bayes", "--prior", "flat", "--low-outliers", rule)
    matches_flike(expected["published"][variant], annual_csv(data("annual_maxima").flow), *options)


@pytest.mark.parametrize("end", [2001, 2005])
@pytest.mark.parametrize("history", ["", "_history"])
@pytest.mark.parametrize("prior", ["", "_prior"])
def test_kamp(end, history, prior, here):
    expected, data = case("historical/kamp_zwettl")
    name, sample = f"to_{end}{history}{prior}", csv(data("annual_maxima").query(f"year <= {end}"))
    keys = {"prior": "q500=normal:480,80" if prior else "flat", "model": ["gev:mle", "gev:bayes"]}
    if history:
        keys["perception"] = [{"start_year": 1600, "end_year": 1950, "lower": 300}]
        keys["historical_floods"] = data("historical").to_dict("records")
    fit, wanted = pof("fit", "-", *config(here / "kamp.yaml", **keys), stdin=sample).stdout, expected["published"][name]
    mode = frame(fit).iloc[0]
    assert [mode.location, mode.scale] == approx([wanted["mode"]["location"], wanted["mode"]["scale"]], 0.005)
    assert mode["shape"] == approx(wanted["mode"]["k"], abs=0.002)
    floods = table("quantiles", "-", "-T", "100,1000", "--level", 0.9, stdin=fit)
    assert list(floods.estimate[:2]) == approx(wanted["level_at_mode"], 0.01)
    # The published lower limit of the plain 1,000-year flood is a misprint.
    lower = [wanted["q05"][0], expected["check"][name]["q05"][1]] if name == "to_2001" else wanted["q05"]
    assert list(floods.lower[2:]) == approx(lower, 0.04)
    assert list(floods.upper[2:]) == approx(wanted["q95"], 0.08)


def test_port_pirie_profile():
    expected, data = case("historical/port_pirie_profile")
    asked = ("quantiles", "-", "-T", commas([10, 100]), "--uncertainty", "profile")
    floods = chain(("fit", "-", "--model", "gev:mle"), asked, stdin=annual_csv(data("annual_maxima").sea_level))
    limits = floods[["lower", "upper"]].to_numpy()
    assert limits == approx(np.array([expected["computed"][f"level_{t}"]["profile_95"] for t in (10, 100)]), 0.001)
    assert list(limits[1]) == approx(expected["published"]["level_100"]["profile_95"], abs=0.015)


def test_rainfall_profile(here):
    """The reference holds the rate fixed. Long years of counts without sizes pin it here, and say nothing else."""
    expected, data = case("historical/rainfall_profile")
    rain, wanted = data("exceedances"), expected["computed"]["level_100"]
    years = 17531 / 365
    counted = {
        "perception": [{"start_year": 1000, "end_year": 1899, "lower": 30}],
        "historical_floods": [{"year": 1000 + i % 900, "lower": 30} for i in range(round(900 * len(rain) / years))],
    }
    sample, asked = pot_csv(1914 + rain.day // 366, rain.rain_mm, 30, []), ("--ari", 100, "--uncertainty", "profile")
    fit = ("fit", "-", "--model", "poisson+gp:mle", "--n-years", years)
    free, pinned = (
        chain((*fit, *config(here / "rain.yaml", **keys)), ("quantiles", "-", *asked), stdin=sample).iloc[0]
        for keys in ({}, counted)
    )
    assert [free.estimate, pinned.estimate] == approx([wanted["estimate"]] * 2, 0.001)
    assert [pinned.lower, pinned.upper] == approx(wanted["profile_95"], 0.001)
    assert free.lower < pinned.lower and pinned.upper < free.upper
