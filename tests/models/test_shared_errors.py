"""A prior on a flood, or a measured flood, describes the true flows, whatever error the recorded values share."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import DAILY, FAULTS, chain, config, gev_sample, table
from pytest import approx
from scipy import stats

from pof.models.fitting import fit_model
from pof.models.inference.evidence import Prior
from pof.models.methods import parse_model
from pof.models.options import FitOptions, PriorOptions
from pof.models.targets import IntervalOptions, Target
from pof.peaks.series import AnnualSeries, Peaks
from pof.records.site import Site
from pof.uncertainty.estimates import estimate

FLOOD = Target("quantile", np.array([0.01]))
OPTIONS = IntervalOptions("calibrated", 0.95, 4000, 1)
ON_THE_PEAK = ("--instantaneous", "--prior", "q100=normal:650,5")
COLUMNS = ["estimate", "lower", "upper"]


def fitted(name, value_error, *priors, years=40, **columns):
    annual = AnnualSeries.of(1901 + np.arange(years), gev_sample(years), **columns)
    peaks = Peaks(Site("", value_error=value_error), annual)
    return fit_model(peaks, parse_model(name), FitOptions(priors=PriorOptions(stated=priors))).model


def log_width(model):
    flood = estimate(model, FLOOD, OPTIONS)
    return np.log(flood.upper[0] / flood.lower[0]) / (2 * 1.96)


@pytest.mark.parametrize(
    "more",
    [
        (),
        ("--model", "gev:mle"),
        ("--model", "lognormal:bayes"),
        ("--model", "poisson+gp:bayes"),
        ("--trend", "location", "--model", "gumbel:bayes"),
        ("--rating-error", "30%", "--rating-limit", 300),
    ],
    ids=lambda more: " ".join(map(str, more)),
)
def test_a_prior_is_on_the_instantaneous_flood(more):
    row = table("design", DAILY, *ON_THE_PEAK, "-T", 100, *more).iloc[0]
    assert [row.lower, row.upper] == approx([640, 660], abs=2)
    assert row.estimate == approx(650, rel=0.015)


def test_a_prior_is_on_the_flood_after_the_correction_of_the_rating():
    words = ("--rating-error", "30%", "--rating-limit", 400, "--prior", "q100=normal:900,10")
    row = table("design", FAULTS / "answers/am.csv", "-T", 100, *words).iloc[0]
    assert [row.lower, row.upper] == approx([880, 920], abs=4)


@pytest.mark.parametrize("model", ["design", "poisson+gp:bayes"])
def test_a_fit_table_keeps_the_prior_on_the_instantaneous_flood(model):
    fit = ("fit", "-", "--model", model, *ON_THE_PEAK[1:])
    row = chain(("extract", DAILY, "--instantaneous"), fit, ("quantiles", "-", "-T", 100)).iloc[0]
    assert [row.lower, row.upper] == approx([640, 660], abs=2)


def test_a_prior_and_a_shared_error_combine_as_in_bayes_rule():
    """The reference reweights, by the prior, the floods of a fit that knows of neither."""
    batch = fitted("gumbel:bayes", 0.0).parameter_draws(4000, 1)
    floods = batch.answer(FLOOD)[0] * np.exp(0.2 * stats.norm.ppf((np.arange(99)[:, None] + 0.5) / 99))
    weights = (batch.weights * stats.norm(320, 40).pdf(floods)).ravel()
    order = np.argsort(floods.ravel())
    limits = np.interp([0.025, 0.975], np.cumsum(weights[order]) / weights.sum(), floods.ravel()[order])
    flood = estimate(fitted("gumbel:bayes", 0.2, Prior("q100", 320, 40)), FLOOD, OPTIONS)
    assert [*flood.lower, *flood.upper] == approx(limits, rel=0.01)


@pytest.mark.parametrize("name", ["design", "gev:mle"])
def test_an_error_that_is_added_after_the_fit_still_widens_the_interval(name):
    model = fitted(name, 0.2, Prior("q100", 300, 3))
    transferred = replace(model, value_error=np.hypot(model.value_error, 0.1))
    assert log_width(model) == approx(0.01, rel=0.1)
    assert log_width(transferred) == approx(np.hypot(0.01, 0.1), rel=0.05)


@pytest.mark.parametrize("name", ["gumbel:bayes", "design"])
def test_measured_peaks_do_not_bear_the_error_of_the_estimated_ones(name):
    measured = np.arange(80) >= 10
    all_measured = log_width(fitted(name, 0.0, years=80))
    assert log_width(fitted(name, 0.3, years=80, peak_only=measured)) == approx(all_measured, rel=0.15)
    assert log_width(fitted(name, 0.3, years=80)) == approx(np.hypot(all_measured, 0.3), rel=0.1)


def test_historical_floods_do_not_bear_the_error_of_the_estimated_peaks(tmp_path):
    floods = [{"year": 1700 + 40 * i, "lower": x, "upper": x} for i, x in enumerate((640, 700, 610, 760, 655, 820))]
    perception = [{"start_year": 1500, "end_year": 1949, "lower": 600}]
    history = config(tmp_path / "history.json", historical_floods=floods, perception=perception)
    direct = table("design", DAILY, "--instantaneous", *history, "-T", 100)
    commands = ("extract", DAILY, "--instantaneous"), ("fit", "-", "--model", "design", *history)
    fit = chain(*commands)
    assert np.log(direct.upper[0] / direct.lower[0]) / (2 * 1.96) < fit.value_error[0] / 2
    assert chain(*commands, ("quantiles", "-", "-T", 100))[COLUMNS].values == approx(direct[COLUMNS].values, rel=1e-6)


def test_the_first_design_method_still_adds_the_error_after_the_prior():
    prior = Prior("q100", 300, 3)
    added_after = replace(fitted("design:v1", 0.0, prior), value_error=0.2)
    assert log_width(fitted("design:v1", 0.2, prior)) == log_width(added_after)
