"""The error of the rating curve in a fit and in its limits."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import DAILY, FAULTS, LITIJA, NETWORK, SAMPLES, case, frame, gev_sample, pof, said, table
from pytest import approx
from scipy import stats

from pof.distributions import FAMILIES
from pof.distributions.base import Parameters
from pof.models.annual import AnnualModel
from pof.models.fitting import fit_model
from pof.models.inference.evidence import CensoredObservations, Evidence, Prior, Rating
from pof.models.inference.log_posterior import LogPosterior
from pof.models.inference.posterior import Posterior
from pof.models.magnitudes import Magnitudes
from pof.models.methods import parse_model
from pof.models.options import FitOptions, PriorOptions
from pof.models.targets import Target, central_range
from pof.peaks.series import AnnualSeries, Peaks
from pof.records.site import Site
from pof.uncertainty.predictive import predictive

FLOWS = ["design", "estimate", "lower", "upper"]


@pytest.mark.parametrize("words", [(LITIJA,), (DAILY, "--seasons", "11-4,5-10")], ids=["whole", "seasons"])
def test_a_rating_error_on_all_flows_is_one_factor_on_the_flood(words):
    plain, rated = (
        table("design", *words, "-T", 2, "--level", 0.6827, *more).iloc[0] for more in ((), ("--rating-error", "30%"))
    )
    widths = [np.log(row.upper / row.lower) / 2 for row in (plain, rated)]
    assert widths[1] == approx(np.hypot(widths[0], np.sqrt(np.log(1.09))), rel=0.05)
    assert rated.estimate == plain.estimate


def test_a_rating_error_widens_only_what_lies_above_its_limit():
    words = ("design", FAULTS / "together/old.csv", "--perception", FAULTS / "together/per.csv", "-T", 100)
    plain, above, beyond = (
        table(*words, *more).iloc[0]
        for more in ((), *(("--rating-error", "30%", "--rating-limit", x) for x in (400, 1e5)))
    )
    assert above.upper / above.lower > 1.1 * plain.upper / plain.lower
    gauged = [table("design", LITIJA, "-T", 100, "--rating-limit", 1500, "--rating-error", x) for x in ("10%", "30%")]
    assert gauged[0].design[0] < gauged[1].design[0]
    assert beyond[FLOWS].tolist() == approx(plain[FLOWS].tolist(), rel=0.04)
    other = pof(*words, "--rating-error", "30%", "--model", "lp3:ema")
    assert "cannot use the error of the rating" in said(other) and "evidence_unused" in other.stdout


@pytest.mark.parametrize(
    ("words", "limit"),
    [
        ((FAULTS / "answers/am.csv",), 400),
        ((FAULTS / "answers/am.csv",), 0),
        ((FAULTS / "together/old.csv", "--perception", FAULTS / "together/per.csv"), 400),
        ((DAILY, "--seasons", "11-4,5-10"), 250),
        ((NETWORK, "--sites", SAMPLES / "synthetic_sites.csv", "--site", "G01"), 0),
    ],
    ids=["above a limit", "all flows", "history", "seasons", "pooling"],
)
def test_a_larger_rating_error_gives_a_wider_interval_and_a_higher_rare_flood(words, limit):
    errors = [(), *(("--rating-error", error, "--rating-limit", limit) for error in ("30%", "100%"))]
    floods = np.array([table("design", *words, "-T", "100,1000", *more)[FLOWS] for more in errors])
    design, estimate, lower, upper = floods.T
    assert (np.diff(design) > 0).all()
    assert (np.diff(estimate) == 0).all()
    assert (np.diff(lower) < 0).all()
    assert (np.diff(upper) > 0).all()


def test_the_design_flood_has_its_aep_on_average_over_an_unbiased_rating():
    """The reference integrates over the rating's error by quadrature, with the posterior of a fit that has none."""
    peaks = Peaks(Site(""), AnnualSeries.of(1951 + np.arange(40), gev_sample(40)))
    options = FitOptions(priors=PriorOptions(rating=Rating(0.3, 120)))
    rated = fit_model(peaks, parse_model("design"), options).model
    flood = predictive(rated, Target("quantile", np.array([0.01])), 4000, 1, with_drift=False)[0]
    plain = fit_model(peaks, parse_model("design")).model.parameter_draws(4000, 1)
    error = stats.lognorm(np.sqrt(np.log(1.09)), scale=1 / np.sqrt(1.09))
    assert [error.mean(), error.std()] == approx([1, 0.3])
    mean_aep = error.expect(lambda e: np.average(plain.aep(120 + e * (flood - 120)), weights=plain.weights))
    assert mean_aep == approx(0.01, rel=0.03)


def test_an_allowance_of_over_100_percent_raises_the_design_flood_by_that_share():
    row = table("design", FAULTS / "answers/am.csv", "-T", 100, "--allowance", "105%").iloc[-1]
    assert row.design == approx(2.05 * row.design_before_allowance)


@pytest.mark.parametrize("name", ["no_error", "systematic"])
def test_nyons(name):
    expected, read = case("rating/nyons")
    peaks, check = read("peaks"), expected["check"][name]
    ratings = tuple(
        Rating(width, 0, tuple(peaks.year[peaks.rating == j]), True) for j, width in enumerate((0.3, 0.2, 0.1), 1)
    )
    rows = CensoredObservations.of(peaks.lower.to_numpy(), peaks.upper.to_numpy(), year=peaks.year.to_numpy())
    evidence = Evidence(
        rows, priors=(Prior("shape", -0.13, 0.25),), n_years=154, n_peaks=154, ratings=ratings * (name == "systematic")
    )
    template = AnnualModel((Magnitudes(FAMILIES["gev"], "mle", Parameters(0.0, 1.0, 0.0), 154),))
    posterior, (*at, g1, g2, g3) = LogPosterior(template, evidence), expected["setup"]["point"]
    point, factors = (
        replace(template, magnitudes=(template.magnitudes[0].at(*np.array(at)[:, None]),)),
        np.array([g1, g2, g3])[: len(evidence.ratings)],
    )
    priors = stats.norm(-0.13, 0.25).logpdf(at[2]) + sum(
        stats.triang(0.5, 1 - x.error, 2 * x.error).logpdf(g) for x, g in zip(evidence.ratings, factors, strict=True)
    )
    assert posterior.log_likelihood(point, np.log(factors)[:, None])[0] + priors == approx(
        check["log_posterior_at_point"], abs=1e-4
    )
    batch = Posterior((posterior,), 4).parameter_draws(8000, 1)
    # The case's prior is flat in the scale, and pof's in its logarithm.
    weights, floods = (
        batch.weights * batch.magnitudes[0].parameters.scale,
        batch.answer(Target("quantile", 1 / np.array([10, 100, 1000]))),
    )
    (q05, q95), (q50, _) = central_range(floods, 0.9, weights), central_range(floods, 1e-9, weights)
    assert [*q05, *q50] == approx(check["q05"] + check["q50"], rel=0.015) and q95 == approx(check["q95"], rel=0.04)


def test_a_limit_that_keeps_the_rating_error_out_is_flagged():
    def flags(*words):
        return str(table("design", *words, "-T", 100, "--rating-error", "20%")["flags"][0])

    assert "rating_understated" in flags(DAILY, "--duration", "30d", "--rating-limit", 200)
    assert "rating_understated" in flags(LITIJA, "--rating-limit", 15_000)
    assert "rating_understated" not in flags(LITIJA, "--rating-limit", 1500) + flags(DAILY, "--duration", "30d")


def test_a_limit_above_every_mean_flow_is_said_to_leave_no_rating_error():
    study = ("design", DAILY, "--duration", "7d", "-T", 100)
    result = pof(*study, "--rating-error", "20%", "--rating-limit", 15_000)
    assert frame(result.stdout).design.item() == table(*study).design.item()
    assert "so the rating error has no effect" in said(result)
