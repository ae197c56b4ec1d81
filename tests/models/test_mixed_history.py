"""Historical floods in a mixed population. All the records are synthetic."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

import pof as package
from pof.distributions import FAMILIES
from pof.distributions.base import Parameters
from pof.errors import PofError
from pof.models.annual import AnnualModel
from pof.models.combination import Combination, Component
from pof.models.history_likelihood import HistoryLikelihood
from pof.models.inference.evidence import CensoredObservations
from pof.models.magnitudes import Magnitudes
from pof.notes import collect
from scripts import mixed_history_study as study

THRESHOLD = 220
PERCEPTION = [
    {"start_year": 1871, "end_year": 1970, "lower": THRESHOLD},
    {"start_year": 1971, "end_year": 2020, "lower": 0},
]
FLOODS = [
    {"year": 1880, "value": 310, "cause": "rain"},
    {"year": 1899, "value": 260},
    {"year": 1926, "lower": 230, "upper": 280, "cause": "Snow"},
    {"year": 1954, "lower": 240},
]
HISTORY = {"perception": PERCEPTION, "historical_floods": FLOODS}


def record(combination):
    """Return 50 gauged years, and the value of --causes for them. The product's rain is absent in some years."""
    rng = np.random.default_rng(5)
    snow = stats.genextreme(0.0, 100, 25).rvs(50, random_state=rng)
    rain = stats.genextreme(-0.1, 100, 35).rvs(50, random_state=rng) * (rng.random(50) < 0.8)
    maxima = pd.DataFrame({"snow": snow, "rain": rain}, index=pd.RangeIndex(1971, 2021, name="year")).round(1)
    if combination == "product":
        return maxima.reset_index(), "snow,rain"
    return pd.DataFrame({"flow": maxima.max(axis=1), "kind": maxima.idxmax(axis=1)}).reset_index(), "kind"


class Reference:
    """The distribution of the annual maximum of two causes, by scipy."""

    def __init__(self, combination, parameters, shares):
        self.is_product = combination == "product"
        self.parameters = parameters
        self.shares = shares

    def cause_cdf(self, cause, flow):
        return stats.genextreme.cdf(flow, *self.parameters[cause])

    def annual_cdf(self, cause, flow):
        return 1 - self.shares[cause] + self.shares[cause] * self.cause_cdf(cause, flow)

    def cdf(self, flow):
        if self.is_product:
            return self.annual_cdf(0, flow) * self.annual_cdf(1, flow)
        return self.shares[0] * self.cause_cdf(0, flow) + self.shares[1] * self.cause_cdf(1, flow)

    def density(self, flow, cause):
        others_are_smaller = self.annual_cdf(1 - cause, flow) if self.is_product else 1
        return self.shares[cause] * stats.genextreme.pdf(flow, *self.parameters[cause]) * others_are_smaller


@pytest.mark.parametrize(("combination", "shares"), [("product", (1.0, 0.7)), ("mixture", (0.6, 0.4))])
def test_each_term_of_the_likelihood_agrees_with_scipy(combination, shares):
    # The first cause is bounded at 300.
    parameters = [(0.15, 100, 30), (-0.2, 80, 40)]
    reference = Reference(combination, parameters, shares)
    causes = []
    for (shape, location, scale), share in zip(parameters, shares, strict=True):
        batch = Parameters(*np.array([[location], [scale], [shape]], dtype=float))
        causes.append(Component("", AnnualModel((Magnitudes(FAMILIES["gev"], "mle", batch, 50),)), share))
    likelihood = HistoryLikelihood(causes, Combination(combination))

    def chance(lower, upper, cause=None, years=1):
        return np.exp(likelihood.of(CensoredObservations.of(lower, upper, years), cause)).item()

    assert chance(-np.inf, 220, years=30) == approx(reference.cdf(220) ** 30)
    assert chance(200, 260) == approx(reference.cdf(260) - reference.cdf(200))
    assert chance(200, np.inf) == approx(1 - reference.cdf(200))
    for flow in (180, 350):
        assert chance(flow, flow) == approx((reference.cdf(flow + 0.01) - reference.cdf(flow - 0.01)) / 0.02)
    assert chance(350, 350, 0) == 0
    for cause in (0, 1):
        assert chance(180, 180, cause) == approx(reference.density(180, cause))
        for bounds in ((150, 260), (200, np.inf)):
            integral, _ = integrate.quad(reference.density, *bounds, args=(cause,))
            assert chance(*bounds, cause) == approx(integral, rel=1e-3)


@pytest.mark.parametrize("combination", ["product", "mixture"])
def test_the_fit_is_the_maximum_of_the_whole_likelihood_by_scipy(combination):
    data, causes = record(combination)
    if combination == "product":
        samples = [data.snow, data.rain[data.rain > 0]]
    else:
        samples = [data.flow[data.kind == "snow"], data.flow[data.kind == "rain"]]

    def deviance(point):
        rain_share = point[6]
        snow_share = 1 if combination == "product" else 1 - rain_share
        reference = Reference(combination, [point[:3], point[3:6]], (snow_share, rain_share))
        total = stats.binom.logpmf(len(samples[1]), 50, rain_share)
        for sample, parameters in zip(samples, reference.parameters, strict=True):
            total += stats.genextreme.logpdf(sample, *parameters).sum()
        chances = [
            reference.density(310, 1),
            reference.density(260, 0) + reference.density(260, 1),
            integrate.fixed_quad(reference.density, 230, 280, args=(0,), n=20)[0],
            1 - reference.cdf(240),
        ]
        return -2 * (total + np.log(chances).sum() + 96 * np.log(reference.cdf(THRESHOLD)))

    fits = package.fit(data, "gev:mle", causes=causes, **HISTORY).set_index("cause")
    fitted = np.append(fits.loc[["snow", "rain"], ["shape", "location", "scale"]].to_numpy(float), fits.share["rain"])
    scales = np.array([0.1, 5, 5, 0.1, 5, 5, 0.05])
    best = optimize.minimize(lambda step: deviance(fitted + step * scales), np.full(7, -0.1), tol=1e-3)
    assert best.x == approx(0, abs=0.01)


@pytest.mark.parametrize(
    ("combination", "model", "options"),
    [
        ("product", "design", {"rating_error": "15%", "rating_limit": 250}),
        ("mixture", "design", {}),
        ("mixture", "gev:mle", {}),
        ("product", "lognormal:bayes", {"rating_error": "15%", "rating_limit": 150}),
    ],
)
def test_the_chain_of_tables_agrees_with_design(combination, model, options, tmp_path):
    data, causes = record(combination)
    design = package.design(data, 100, model=model, causes=causes, **HISTORY, **options).iloc[0]
    package.extract(data, causes=causes).to_csv(tmp_path / "peaks.csv", index=False)
    package.fit(tmp_path / "peaks.csv", model, **HISTORY, **options).to_csv(tmp_path / "fits.csv", index=False)
    flood = package.quantiles(tmp_path / "fits.csv", 100).iloc[0]
    limits = ["estimate", "lower", "upper"]
    assert flood[limits].tolist() == approx(design[limits].tolist(), rel=1e-6)
    chances = package.probability(tmp_path / "fits.csv", design[limits].tolist())
    assert [chances.aep[0], chances.aep_lower[1], chances.aep_upper[2]] == approx([0.01] * 3, rel=1e-3)
    assert "4 known floods, 2 of known season or cause" in design.basis
    assert "evidence_unused" not in str(design["flags"])


@pytest.mark.parametrize("edit", [{"share": [0.3, 0.7]}, {"location": [90.0, 90.0]}])
def test_edited_rows_are_refused(edit):
    data, causes = record("mixture")
    fits = package.fit(data, "gumbel:mle", causes=causes, **HISTORY)
    with pytest.raises(PofError, match="as fitted"):
        package.quantiles(fits.assign(**edit), 100)


def test_a_date_gives_the_season_as_a_label_gives_the_cause():
    labelled, causes = record("mixture")
    old = pd.DataFrame({"year": [1880, 1926], "flow": [310, 250], "kind": ["rain", "snow"]})
    labelled = pd.concat([old, labelled], ignore_index=True)
    dates = labelled.year.astype(str) + labelled.kind.map({"rain": "-02-10", "snow": "-06-10"})
    dated = pd.DataFrame({"date": dates, "flow": labelled.flow})
    stated = [{"year": 1880, "value": 310, "month": "February"}, {"year": 1926, "value": 250, "date": "1926-06"}]
    common = {"model": "gev:mle", "perception": PERCEPTION, "uncertainty": "none"}
    floods = [
        package.design(labelled, 100, causes=causes, **common),
        package.design(dated, 100, seasons="11-4,5-10", **common),
        package.design(dated[2:], 100, seasons="11-4,5-10", historical_floods=stated, **common),
    ]
    assert [rows.estimate[0] for rows in floods] == approx([floods[0].estimate[0]] * 3, rel=1e-4)
    assert all("2 known floods, 2 of known season" in rows.basis[0] for rows in floods)


def test_a_history_that_tells_nothing_changes_nothing():
    data, causes = record("mixture")
    limits = ["design", "estimate", "lower", "upper"]
    plain = package.design(data, 100, causes=causes)[limits].iloc[0].tolist()
    assert package.design(data, 100, causes=causes, perception=PERCEPTION[1:])[limits].iloc[0].tolist() == plain
    # One year under a huge threshold takes the joint route, which must give the same posterior.
    quiet_year = [{"start_year": 1970, "end_year": 1970, "lower": 1e5}, PERCEPTION[1]]
    joint = package.design(data, 100, causes=causes, perception=quiet_year)
    assert "fitted jointly" in joint.basis[0]
    assert joint[limits].iloc[0].tolist() == approx(plain, rel=0.03)


@pytest.mark.parametrize(
    ("flood", "message"),
    [
        ({"cause": "cyclone"}, "has the cause 'cyclone', but the record's are rain"),
        ({"date": "1790-03-01"}, "has the date 1790-03-01"),
        ({"date": "1880-03-01", "month": 4}, "has the month 4, but the date"),
    ],
)
def test_a_wrong_cause_or_date_is_refused(flood, message):
    data, causes = record("mixture")
    floods = [{"year": 1880, "value": 310} | flood]
    with pytest.raises(PofError, match=message):
        package.design(data, 100, causes=causes, perception=PERCEPTION, historical_floods=floods)


def test_a_cause_without_a_mixed_population_is_warned_of():
    data, _ = record("mixture")
    with collect() as notes:
        package.design(data[["year", "flow"]], 100, **HISTORY)
    assert any("historical floods of 1880, 1926 has no effect" in note.text for note in notes)


@pytest.mark.parametrize("model", ["gev:lmom", "lp3:ema"])
def test_other_models_say_that_they_cannot_use_the_history(model):
    data, causes = record("product")
    floods = package.design(data, 100, model=model, causes=causes, uncertainty="none", **HISTORY)
    assert "evidence_unused" in floods["flags"][0]


def test_history_narrows_the_interval_around_a_known_parent():
    rivers = study.simulate(6, np.random.default_rng(2))
    without, *with_history = (study.score(rivers, "mixture", history) for history in study.HISTORIES)
    for score in with_history:
        assert score.records == without.records
        assert score.width < 0.8 * without.width
        # Fewer than four of six has a chance under 1% at a true coverage of 95%.
        assert score.inside >= 4 / 6
