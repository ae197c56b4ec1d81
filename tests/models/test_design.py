"""The design flood and the Bayesian engine: against independent calculations, and by their properties."""

import io

import numpy as np
import pandas as pd
import pytest
from helpers import (
    LITIJA,
    SAMPLES,
    annual_csv,
    as_csv,
    chain,
    commas,
    config,
    error,
    frame,
    models,
    pof,
    river,
    shared,
    table,
)
from pytest import approx
from scipy import optimize, stats

from scripts import interval_study

MAXIMA = stats.genextreme.rvs(-0.1, 300, 80, 40, random_state=1).round(1)
ANNUAL = annual_csv(MAXIMA)
FLOODS = ["design", "estimate", "lower", "upper"]
BAYESIAN = [f"{name}:bayes" for name in ("normal", "lognormal", "gumbel", "gev", "glo", "p3", "lp3")]
BAYESIAN += [f"poisson+{name}:bayes" for name in ("exp", "gp", "weibull")] + ["design"]


def test_a_normal_under_the_flat_prior_gives_students_t():
    fit = ("fit", "-", "--model", "normal:bayes")
    flood = chain(fit, ("quantiles", "-", "-T", 100), stdin=ANNUAL).iloc[0]
    n, mean, sd = len(MAXIMA), MAXIMA.mean(), MAXIMA.std(ddof=1)
    assert flood.predictive == approx(mean + sd * np.sqrt(1 + 1 / n) * stats.t.ppf(0.99, n - 1), 0.001)
    limits = mean + sd * stats.nct.ppf([0.025, 0.975], n - 1, stats.norm.ppf(0.99) * n**0.5) / n**0.5
    assert [flood.lower, flood.upper] == approx(list(limits), 0.003)


def test_the_posterior_of_a_gev_against_a_grid():
    location, log_scale, shape = np.meshgrid(*map(np.linspace, (230, 3.7, -0.8), (380, 5.2, 0.5), [50] * 3))
    truth = stats.genextreme(shape.ravel(), location.ravel(), np.exp(log_scale).ravel())
    weight = np.exp(truth.logpdf(MAXIMA[:, None]).sum(axis=0)) * stats.norm.pdf(shape.ravel(), -0.1, 0.15)
    predictive = optimize.brentq(lambda x: np.average(truth.sf(x), weights=weight) - 0.01, 400, 3000)
    limits = np.quantile(truth.isf(0.01), [0.025, 0.975], weights=weight, method="inverted_cdf")
    flood = table("design", "-", "--model", "gev:bayes", "--prior", "shape=normal:-0.1,0.15", "-T", 100, stdin=ANNUAL)
    assert [flood.design[0], flood.lower[0], flood.upper[0]] == approx([predictive, *limits], 0.01)


def test_the_chain_gives_what_design_gives(daily):
    for threshold in ("auto", "rate:0.8", "rate:5"):
        fit = ("fit", "-", "--model", "design")
        chained = chain(("extract", "-", "--threshold", threshold), fit, ("quantiles", "-"), stdin=daily)
        assert chained[["predictive", *FLOODS[1:]]].to_numpy() == approx(
            table("design", "-", stdin=daily)[FLOODS].values
        )


@pytest.mark.parametrize("model", [*BAYESIAN, "gev:lmom", "poisson+gp:mle", "lp3:ema"])
def test_the_predictive_flood_and_its_probability_are_inverses(model, peaks):
    fit = pof("fit", "-", "--model", model, stdin=peaks).stdout
    floods = table("quantiles", "-", "-T", "10,100", stdin=fit)
    back = table("probability", "-", "--value", commas([*floods.predictive, *floods.estimate]), stdin=fit)
    assert [*back.aep_predictive[:2], *back.aep[2:]] == approx([0.1, 0.01] * 2, 1e-3)
    assert ((floods.lower < floods.estimate) & (floods.predictive < floods.upper)).all()


def test_a_bayesian_row_survives_a_spreadsheet():
    record = pof("extract", "-", stdin=as_csv(river(150, start="1870-01-01"))).stdout
    fits = pof("fit", "-", *models("design", "poisson+gp:bayes"), stdin=record).stdout
    cells = pd.read_csv(io.StringIO(fits))
    assert cells.evidence.str.len().max() < 32_767
    saved = cells.to_csv(index=False, sep=";", decimal=",", float_format="%.10g")
    before, after = (table("quantiles", "-", stdin=text)[["predictive", "upper"]].to_numpy() for text in (fits, saved))
    assert after == approx(before, 1e-6)
    assert "evidence" in error(
        "quantiles", "-", stdin=cells.assign(evidence=cells.evidence.str[:900]).to_csv(index=False)
    )


@pytest.mark.parametrize("factor", [1e-3, 35.3147, 1e5])
def test_the_unit_plays_no_part(factor):
    flow = river(20)
    for original, scaled in ((ANNUAL, annual_csv(MAXIMA * factor)), (as_csv(flow), as_csv(flow * factor))):
        floods = [table("design", "-", stdin=text)[FLOODS].to_numpy() for text in (original, scaled)]
        assert floods[1] == approx(floods[0] * factor, 1e-4)


def test_draws_are_seeded_and_enough():
    runs = [pof("design", "-", "-T", 100, "--seed", seed, stdin=ANNUAL).stdout for seed in (1, 1, 2)]
    assert runs[0] == runs[1] != runs[2]
    exact = table("design", "-", "-T", 100, "--draws", 200_000, stdin=ANNUAL).iloc[0]
    for flood in (frame(run).iloc[0] for run in runs[1:]):
        # Three times the deviations over seeds that the manual states.
        assert flood.design == approx(exact.design, 0.012) and flood.upper == approx(exact.upper, 0.045)


def test_a_posterior_that_does_not_converge_says_so():
    fit = ("fit", "-", "--model", "gev:bayes", "--prior", "flat")
    flood = chain(fit, ("quantiles", "-", "-T", 100), stdin=annual_csv([1, 1.01, 1.02, 50, 1e5]))
    assert "converge" in flood.note[0] or "cannot support" in flood.note[0]


def test_a_design_flood_by_its_mean_recurrence_interval():
    by_interval, by_chance = (
        table("design", "-", *asked, stdin=ANNUAL).design[0] for asked in (["--ari", 0.5], ["--aep", 1 - np.exp(-2)])
    )
    assert by_interval == approx(by_chance)


def test_short_records():
    assert "needs at least 5" in error("design", "-", stdin=annual_csv(MAXIMA[:4]))
    assert "7-year record is short" in pof("design", "-", stdin=annual_csv(MAXIMA[:7])).stderr
    assert "Warning" not in pof("design", "-", stdin=annual_csv(MAXIMA[:10])).stderr


def test_dry_years_lower_the_chance_of_every_flood():
    fits = (
        pof("fit", "-", "--model", "gumbel:bayes", stdin=annual_csv([*MAXIMA, *[0] * dry])).stdout for dry in (0, 40)
    )
    wet, half_dry = (table("probability", "-", "--value", 500, stdin=fit).aep[0] for fit in fits)
    assert half_dry == approx(wet / 2, 0.02)


@pytest.mark.parametrize(("header", "options"), [("stage", []), ("rain_mm", []), ("stage", ["--minima"])])
def test_the_rivers_prior_is_for_floods_alone(header, options, daily):
    flood = table("design", "-", *options, stdin=daily.replace("flow", header)).iloc[0]
    assert "weak_prior" in flood["flags"] and "real rivers" not in flood.basis


def test_a_named_model_is_adopted_as_standards_prescribe():
    classic, bayesian = (table("design", "-", "--model", name, stdin=ANNUAL) for name in ("gev:lmom", "gev:bayes"))
    assert classic.design.equals(classic.estimate) and bayesian.design.iloc[-1] > bayesian.estimate.iloc[-1]
    skew = ("--regional-skew", 0, "--regional-skew-mse", 0.3)
    assert set(table("design", "-", *skew, stdin=ANNUAL).model) == {"lp3:ema"}


@pytest.mark.parametrize("name", ["usgs/brady_peaks.watstore.txt", "users/cooper.txt", "usgs/semiarid_daily.txt"])
def test_wild_rivers_get_a_flood_of_the_size_of_their_record(name):
    flood, largest = table("design", shared(f"gauges/{name}"), "-T", 100), table("inspect", shared(f"gauges/{name}"))
    assert 0.9 < flood.design[0] / largest.max_value[0] < 3 and flood.upper[0] < 10 * largest.max_value[0]


def test_a_limit_that_the_record_cannot_support_is_flagged(here):
    (here / "wild.csv").write_text(annual_csv(np.random.default_rng(3).lognormal(3, 2.2, 12)))
    pof("run", "wild.csv", "-o", "out", "--model", "lp3:mom", "-T", 100)
    for name in ("design.csv", "quantiles.csv", "compare.csv", "summary.csv", "report.html"):
        assert "cannot support" in (here / "out" / name).read_text(encoding="utf-8")


@pytest.mark.parametrize(("prior", "warned"), [("q100=normal:800,150", False), ("q100=normal:400,10", True)])
def test_a_prior_that_the_record_contradicts(prior, warned):
    assert ("contradict" in pof("fit", "-", "--model", "gev:bayes", "--prior", prior, stdin=ANNUAL).stderr) == warned


def test_a_peak_known_only_as_less_than_is_censored():
    rows = "".join(f"{1951 + i},{x * (x > 260)},{max(x, 260)}\n" for i, x in enumerate(MAXIMA))
    fit = table("fit", "-", "--model", "gev:mle", stdin="water_year,lower,upper\n" + rows).iloc[0]
    sample = stats.CensoredData(MAXIMA[MAXIMA > 260], left=np.full((MAXIMA <= 260).sum(), 260))
    assert [fit["shape"], fit.location, fit.scale] == approx(
        stats.genextreme.fit(sample, -0.1, loc=300, scale=80), 2e-3
    )


def test_a_model_that_cannot_use_history_says_so_and_has_no_rank(here):
    history = config(here / "old.yaml", perception=[{"start_year": 1850, "end_year": 1950, "lower": 900}])
    ranked = table("compare", "-", *models("gev:mle", "gev:lmom"), *history, stdin=ANNUAL).set_index("model")
    assert np.isnan(ranked["rank"]["gev:lmom"]) and "cannot use" in ranked.note["gev:lmom"]
    assert ranked["rank"]["gev:mle"] == 1


def test_a_covariate_that_lacks_a_year_is_an_error_that_names_it(here):
    (here / "x.csv").write_text(
        "year,x\n" + "".join(f"{year},{year % 7}\n" for year in range(1951, 1991) if year != 1970)
    )
    trend = ("--model", "gev:mle", "--trend", "location", "--covariate", "x.csv")
    assert "1970" in pof("fit", "-", *trend, stdin=ANNUAL, status=1).stderr


def test_a_trend_in_the_record_points_to_the_option(here):
    (here / "rising.csv").write_text(annual_csv(MAXIMA + 8 * np.arange(40)))
    assert "--trend" in pof("run", "rising.csv", "-o", "out", "--no-report").stderr
    assert pd.read_csv("out/design.csv").year.isna().all()
    pof("design", "rising.csv", "--trend", "location", "--plot", "trend.png")
    assert (here / "trend.png").stat().st_size > 10_000


@pytest.mark.parametrize("evidence", [{"history": True}, {"trend": True}], ids=str)
def test_the_posterior_interval_holds_under_its_own_prior(evidence):
    rng = np.random.default_rng(0)
    cases = [interval_study.gev_case(rng, 30, prior=True, **evidence) for _ in range(150)]
    lower, upper = np.transpose([interval_study.limits_over_truth("gev:bayes", "calibrated", case) for case in cases])
    assert stats.binomtest(int(((lower <= 1) & (upper >= 1)).sum()), len(cases), 0.95).pvalue > 0.01


def test_the_truth_of_the_synthetic_river_is_inside():
    flood = table("design", SAMPLES / "synthetic_daily.csv", "-T", 100).iloc[0]
    assert flood.lower < 580.8 < flood.upper and "daily_means" in flood["flags"]


def test_design_stands_for_its_second_version():
    columns = ["design", "estimate", "lower", "upper", "basis"]
    current = table("design", LITIJA, "-T", "10,100")
    pinned = table("design", LITIJA, "-T", "10,100", "--model", "design:v2")
    assert pinned[columns].equals(current[columns])
    assert set(pinned.model) == {"design:v2"}
    chained = chain(("fit", LITIJA, "--model", "design:v2"), ("quantiles", "-", "-T", "10,100"))
    assert chained.predictive.tolist() == pytest.approx(current.design.tolist())
