"""Bias, standard errors and intervals, against closed forms and simulation."""

import tracemalloc
from itertools import product

import numpy as np
import pytest
from helpers import FIT_HEADER, SAMPLES, chain, models, pof, shared, table
from scipy import special, stats

from pof.distributions import FAMILIES
from pof.distributions.base import Parameters
from pof.models.covariance import magnitude_covariance
from pof.models.magnitudes import Magnitudes
from pof.uncertainty.taylor import taylor_errors
from scripts.coverage_study import FLOOD, Cell

TAYLOR = ("--uncertainty", "taylor")


def flood(row, *options):
    return table("quantiles", "-", "-T", 100, *options, stdin=FIT_HEADER + row).iloc[0]


@pytest.mark.parametrize("k", [-0.2, 0.0, 0.3])
def test_pareto_parameter_errors_match_plavsic_equations_29_and_30(k):
    mom, pwm = (
        magnitude_covariance(Magnitudes(FAMILIES["gp"], method, Parameters(0.0, 1.0, k), 100))
        for method in ("mom", "lmom")
    )
    d, e = (3 * k + 1) * (4 * k + 1), (2 * k + 1) * (2 * k + 3)
    assert 100 * (mom.mean[2] - k) == pytest.approx(np.polyval([24, 20, 8, 11, 5], k) / (2 * d), rel=1e-3)
    assert 100 * mom.se[2] ** 2 == pytest.approx((k + 1) ** 2 * (2 * k + 1) * (6 * k * k + k + 1) / d, rel=1e-3)
    assert 100 * (pwm.mean[2] - k) == pytest.approx((k + 2) * np.polyval([2, 1, -1, 1], k) / e, rel=1e-3)
    assert 100 * pwm.se[1] ** 2 == pytest.approx(np.polyval([2, 11, 18, 7], k) / e, rel=1e-3)


def test_poisson_exponential_matches_its_closed_form_and_the_exact_moments():
    found, y = flood("x,poisson+exp,30,60,0,2,1,,1,", *TAYLOR), np.log(-2 / np.log(0.99))
    assert (found.bias, found.se**2, found.rmse) == pytest.approx(
        (-1 / 120, (1 + y * y) / 60, np.hypot(found.bias, found.se)), rel=1e-5
    )
    assert found.upper - found.estimate == pytest.approx(1.959964 * found.se)
    count = np.arange(1, 300)
    chance, given = stats.poisson(60).pmf(count), y + np.log(count / 60)
    assert found.se**2 == pytest.approx(chance @ (given**2 * (1 + 1 / count)) - (chance @ given) ** 2, rel=0.02)


def test_annual_standard_errors_match_bezak():
    z, gumbel = stats.norm.isf(0.01), (stats.gumbel_r.isf(0.01) - np.euler_gamma) * 6**0.5 / np.pi
    k, slope = (
        stats.pearson3(1).isf(0.01),
        (stats.pearson3(1.001).isf(0.01) - stats.pearson3(0.999).isf(0.01)) / 0.002,
    )
    variances = {
        "normal:mom,50,50,,,,3,1,": 1 + z * z / 2,
        "gumbel:mom,50,50,,,,3,1,": np.pi**2 / 6 * (1 + 1.1396 * gumbel + 1.1 * gumbel**2),
        "p3:mom,50,50,,,,3,1,1": 1 + k + 1.75 * k * k / 2 + 6 * 1.25 * slope * (k / 2 + 2.25 * slope),
        "lognormal:mom,50,50,,,,0,1,": (1 + z * z / 2) * (10**z * np.log(10)) ** 2,
    }
    for row, variance in variances.items():
        assert 50 * flood(f"x,{row}", *TAYLOR).se ** 2 == pytest.approx(variance, rel=1e-3)


@pytest.mark.parametrize(
    "excess, dispersion, estimator",
    list(product([("exp", 0.0), ("gp", 0.1), ("weibull", 1.2)], (0.7, 1, 1.5), ("mom", "lmom", "mle"))),
)
def test_taylor_matches_simulation_for_every_pair(excess, dispersion, estimator):
    cell = Cell(*excess, years=150, rate=3, dispersion=dispersion)
    simulated, expanded = (cell.measure(1500, estimator, "none"), taylor_errors(cell.truth(estimator), FLOOD, 0.95))
    assert expanded.se == pytest.approx(simulated.se, rel=0.07)
    # The likelihood's own bias is left out of the expansion by design.
    assert expanded.bias == pytest.approx(simulated.bias, abs=(0.2 if estimator == "mle" else 0.09) * simulated.se[0])


@pytest.mark.parametrize(
    "family, estimator",
    [
        *product([("gumbel", 0.0), ("gev", 0.1), ("glo", -0.03), ("lp3", 0.4)], ("mom", "lmom", "mle")),
        (("glo", -0.1), "feh"),
        (("gumbel", 0.0), "small-sample"),
    ],
)
def test_taylor_matches_simulation_for_annual_models(family, estimator):
    cell = Cell(*family, years=500)
    assert taylor_errors(cell.truth(estimator), FLOOD, 0.95).se == pytest.approx(
        cell.measure(1000, estimator, "none").se, rel=0.08
    )


@pytest.mark.parametrize("model, shape", [("gp:mom", -0.25), ("gp:pwm", -0.5), ("gp:mle", 0.5)])
def test_pitfall_16_a_variance_that_does_not_exist_is_left_empty(model, shape):
    found = flood(f"x,poisson+{model},30,90,0,3,1,,1,{shape}")
    assert np.isnan([found.bias, found.se, found.rmse]).all() and "does not exist" in found.note
    assert found.lower < found.estimate < found.upper


@pytest.mark.long
@pytest.mark.parametrize(
    "cell, estimator",
    [
        (Cell("gp", -0.3, 20, 3, 1.5), "lmom"),
        (Cell("gp", 0.0, 50, 1.5), "mle"),
        (Cell("weibull", 0.8, 20, 1.5, 0.7), "mom"),
        (Cell("exp", 0.0, 20, 1.5), "lmom"),
        (Cell("gev", -0.3, 20), "lmom"),
        (Cell("glo", -0.1, 50), "mom"),
    ],
    ids=str,
)
def test_calibrated_intervals_hold_their_level(cell, estimator):
    """The quick version of `make coverage`."""
    found = cell.measure(2000, estimator)
    assert 0.93 <= found.coverage[0] <= 0.97 and found.miss_high[0] <= 0.04


def test_the_calibrated_interval_of_a_normal_is_the_noncentral_t():
    found = flood("x,normal:mom,20,20,,,,0,1,", "--draws", 100_000)
    exact = stats.nct(19, stats.norm.isf(0.01) * 20**0.5).ppf([0.025, 0.975]) / 20**0.5
    assert [found.lower, found.upper] == pytest.approx(exact, rel=0.01)


def test_calibrated_limits_match_a_direct_solution_of_the_pivot():
    rng, size, shape = np.random.default_rng(0), 150, -0.2
    survival, weights = -np.sort(-rng.random((8000, size))), 2 * np.arange(size) / (size - 1) - 1
    low, high = np.full((8000, 1), -2.0), np.full((8000, 1), 2.1)
    for _ in range(20):
        k = (low + high) / 2
        z = -special.boxcox(survival, k)
        heavy = ((z * weights).mean(axis=1) / z.mean(axis=1) > 1 / (2 + shape))[:, None]
        low, high = np.where(heavy, k, low), np.where(heavy, high, k)
    floods = (
        -special.boxcox(-np.log(0.99) / rng.gamma(size + 0.5, 1 / 50, 8000), k[:, 0]) / (1 + shape) / z.mean(axis=1)
    )
    found = flood(f"x,poisson+gp:pwm,50,{size},0,3,1,,1,{shape}", "--draws", 20_000)
    assert [found.lower, found.upper] == pytest.approx(np.quantile(floods, [0.025, 0.975]), rel=0.04)


@pytest.mark.parametrize("method", ["calibrated", "bootstrap"])
@pytest.mark.parametrize("model", ["negbin+gp:pwm,30,90,50,3,1.4,,20,-0.1", "lp3:mom,30,30,,,,2,0.2,0.3"])
def test_intervals_of_floods_and_probabilities_agree_and_are_smooth(model, method):
    row, options = FIT_HEADER + f"x,{model}", ("--uncertainty", method)
    floods = table("quantiles", "-", "-T", "99,100,101", *options, stdin=row)
    chances = table("probability", "-", "--value", f"{floods.lower[1]},{floods.upper[1]}", *options, stdin=row)
    assert (chances.aep_lower[0], chances.aep_upper[1]) == pytest.approx((0.01, 0.01), rel=1e-6)
    for limit in (floods.lower, floods.upper):
        assert (np.diff(limit) > 0).all() and (np.diff(limit) < 0.01 * limit[1]).all()


def test_the_bootstrap_redraws_the_counts():
    """At an ARI of one year the flood is near the threshold, where the rate makes most of the error."""
    row, options = FIT_HEADER + "x,negbin+exp,100,150,0,1.5,1.8,,1,", ("--ari", 1)
    expanded, drawn = (
        table("quantiles", "-", *options, "--uncertainty", method, stdin=row).se[0]
        for method in ("taylor", "bootstrap")
    )
    assert drawn == pytest.approx(expanded, rel=0.05) and drawn > 2 * np.log(1.5) / 150**0.5


def test_memory_is_bounded_for_many_draws():
    tracemalloc.start()
    flood("x,poisson+gp:pwm,100,500,0,5,1,,1,0.1", "--draws", 100_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    # The draws' samples alone would take 400 MB.
    assert peak < 80e6


def test_notes_speak_of_wide_intervals_and_far_extrapolation():
    assert "very wide" in (note := flood("x,gev,15,15,,,,100,40,-0.3").note) and "much longer than the record" in note
    assert flood("x,gumbel,80,80,,,,100,40,").isna().note


@pytest.mark.parametrize("estimator", ["mom", "lmom", "mle", "feh"])
@pytest.mark.parametrize("parameter", ["location", "scale", "shape"])
def test_the_interval_follows_an_edited_parameter(estimator, parameter):
    def limits(row):
        return table("quantiles", "-", "-T", 100, stdin=row.to_csv(index=False))[["lower", "upper"]].values

    fit = table("fit", SAMPLES / "litija_annual_maxima.csv", "--model", f"gev:{estimator}")
    edited = fit.assign(**{parameter: 1.2 * fit[parameter]})
    assert limits(edited) == pytest.approx(limits(edited.iloc[:, :10]))
    assert limits(fit.round({"location": 0, "scale": 1, "shape": 3})) == pytest.approx(limits(fit), rel=0.001)
    warning = pof("quantiles", "-", stdin=edited.to_csv(index=False)).stderr
    assert ("changed after the fit" in warning) == (estimator != "lmom")


def test_a_tail_too_heavy_for_taylor_still_has_an_interval():
    steps = (
        ("extract", shared("gauges/usgs/semiarid_daily.txt"), "--threshold", "rate:3"),
        ("fit", "-", *models("poisson+gp")),
    )
    found = chain(*steps, ("quantiles", "-", "-T", 100)).iloc[0]
    assert np.isnan(found.se) and found.lower < found.estimate < found.upper < np.inf


def test_simulate_shows_what_more_years_and_a_wrong_model_do():
    row = FIT_HEADER + "x,poisson+gp:pwm,25,50,0,2,1,,1,-0.25"

    def simulate(*options):
        return table("simulate", "-", "--records", 400, *options, stdin=row).iloc[0]

    plain, longer, wrong, annual = (
        simulate(*TAYLOR),
        simulate("--n-years", 100, *TAYLOR),
        simulate("--fit-model", "poisson+exp"),
        simulate("--fit-model", "gev"),
    )
    assert longer.se == pytest.approx(plain.se / 2, rel=0.25)
    assert plain.miss_high > 0.08 and plain.coverage + plain.miss_low + plain.miss_high == pytest.approx(1)
    assert wrong.bias < -2 * wrong.se and wrong.miss_high > 0.5
    assert annual.fit_model == "gev:lmom" and annual.coverage > 0.9
    assert (
        "not simulated"
        in pof("simulate", "-", "--fit-model", "poisson+exp", stdin=FIT_HEADER + "x,gumbel,30,30,,,,1,1,").stdout
    )


@pytest.mark.long
@pytest.mark.parametrize("row", ["gumbel:lmom,40,40,,,,300,90,", "poisson+exp:pwm,40,120,100,3,1,,50,"])
def test_simulate_fits_a_posterior_to_each_record(row):
    """A Bayesian fit of the true family has about the error of the plain one, and holds its level."""
    words, stdin = ("simulate", "-", "-T", 100, "--records", 150, "--draws", 500), f"{FIT_HEADER}A,{row}\n"
    bayes = row.partition(":")[0] + ":bayes"
    plain, found = (table(*words, *more, stdin=stdin).iloc[0] for more in ((), ("--fit-model", bayes)))
    assert found.se == pytest.approx(plain.se, rel=0.25) and 0.9 <= found.coverage < 1
