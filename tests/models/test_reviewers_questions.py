"""Mixed populations, the error of a rating, record extension, weighting, and the smaller needs of a study."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import FAULTS, SAMPLES, annual_csv, case, chain, config, error, frame, pof, shared, table
from pytest import approx
from scipy import optimize, stats

import pof as package
from pof.distributions import FAMILIES
from pof.distributions.base import Parameters
from pof.models.annual import AnnualModel
from pof.models.inference.evidence import CensoredObservations, Evidence, Prior, Rating
from pof.models.inference.log_posterior import LogPosterior
from pof.models.inference.posterior import Posterior
from pof.models.magnitudes import Magnitudes
from pof.models.targets import Target, central_range
from pof.peaks.extension import move3
from pof.uncertainty.weighting import weighted

LITIJA, DAILY, NETWORK = (
    SAMPLES / f"{name}.csv" for name in ("litija_annual_maxima", "synthetic_daily", "synthetic_network")
)
TWO_SEASONS = FAULTS / "doubtful/two_seasons.csv"
FLOWS = ["design", "estimate", "lower", "upper"]


def said(result):
    return " ".join(result.stderr.split())


def two_causes(years=60, absent=0.0):
    rng = np.random.default_rng(3)
    rain = np.where(rng.random(years) < absent, np.nan, stats.genextreme(-0.2, 70, 35).rvs(years, random_state=rng))
    flows = pd.DataFrame(
        {
            "year": 1951 + np.arange(years),
            "snow": stats.genextreme(0.1, 100, 20).rvs(years, random_state=rng),
            "rain": rain,
        }
    )
    return flows.round(2)


def cdfs(fits):
    return [stats.genextreme(row.shape, row.location, row.scale).cdf for row in fits.itertuples()]


def test_own_maxima_multiply_and_allow_for_years_without_a_cause():
    fits = package.fit(two_causes(absent=0.4), "gev:lmom", causes="snow,rain")
    (snow, rain), share = cdfs(fits), two_causes(absent=0.4).rain.notna().mean()
    assert fits.share.tolist() == approx([1, share]) and set(fits.combination) == {"product"}
    floods = [
        optimize.brentq(lambda x, t=t: snow(x) * (1 - share + share * rain(x)) - 1 + 1 / t, 1, 5000) for t in (2, 100)
    ]
    assert package.quantiles(fits, [2, 100]).estimate.tolist() == approx(floods)
    assert package.probability(fits, floods).aep.tolist() == approx([0.5, 0.01])


def test_labelled_maxima_mix():
    own = two_causes().set_index("year")
    fits = package.fit(pd.DataFrame({"flow": own.max(axis=1), "kind": own.idxmax(axis=1)}), "gev:lmom", causes="kind")
    flood = package.quantiles(fits, 50).estimate[0]
    assert sum(share * cdf(flood) for share, cdf in zip(fits.share, cdfs(fits), strict=True)) == approx(0.98)
    assert fits.share.sum() == approx(1) and set(fits.combination) == {"mixture"}


def test_norway_seasons():
    expected, read = case("mixed/norway_seasons")
    own, periods = read("seasons").set_index(["station", "year"]), expected["setup"]["return_periods"]
    labelled = pd.DataFrame({"flow": own.max(axis=1), "season": own.idxmax(axis=1)})
    for data, causes, levels in (
        (own, list(own), lambda x: x["product"]),
        (labelled, "season", lambda x: x["mixture"]["levels"]),
    ):
        for station, rows in package.design(data, periods, model="gev:lmom", causes=causes, uncertainty="none").groupby(
            "station"
        ):
            assert rows.design.tolist() == approx(levels(expected["computed"][station]), rel=1e-4)


@pytest.mark.parametrize(
    ("path", "early", "late"),
    [
        (DAILY, (), ("--seasons", "11-4,5-10")),
        (TWO_SEASONS, ("--causes", "2,3"), ()),
        (LITIJA, (), ("--rating-error", "20%", "--rating-limit", 1500)),
    ],
)
def test_design_the_chain_and_a_run_agree(path, early, late, here):
    direct = table("design", path, *early, *late, "-T", 100)
    chained = chain(("extract", path, *early), ("fit", "-", "--model", "design", *late), ("quantiles", "-", "-T", 100))
    pof("run", path, *early, *late, "-T", 100, "-o", "out")
    assert direct.equals(frame((here / "out/design.csv").read_text()))
    assert chained[["predictive", *FLOWS[1:]]].to_numpy() == approx(direct[FLOWS].to_numpy(), rel=1e-7)
    assert ("in the rating" if "--rating-error" in late else "fitted apart") in direct.basis[0]


def test_seasons_take_each_seasons_maxima():
    flows = pd.read_csv(DAILY, index_col=0, parse_dates=True).squeeze()["1990":]
    summer = flows[(flows.index.month >= 5) & (flows.index.month <= 10)]
    fits = package.fit(package.extract(flows), "gev:lmom", seasons="11-4,5-10")
    assert fits.l1[1] == approx(summer.groupby(summer.index.year).max().mean())


def test_dependent_and_scarce_causes_are_warned_of():
    own = two_causes()
    assert (
        "dependent_causes"
        in package.design(own.assign(rain=own.snow + own.rain / 5), 100, causes="snow,rain")["flags"][0]
    )
    assert (
        "few_floods"
        in package.design(own.assign(rain=own.rain.where(own.year < 1959)), 100, causes="snow,rain")["flags"][0]
    )


@pytest.mark.parametrize("words", [(LITIJA,), (DAILY, "--seasons", "11-4,5-10")], ids=["whole", "seasons"])
def test_a_rating_error_on_all_flows_is_one_factor_on_the_flood(words):
    plain, rated = (
        table("design", *words, "-T", 2, "--level", 0.6827, *more).iloc[0] for more in ((), ("--rating-error", "30%"))
    )
    widths = [np.log(row.upper / row.lower) / 2 for row in (plain, rated)]
    assert widths[1] == approx(np.hypot(widths[0], np.sqrt(np.log(1.09))), rel=0.05)
    assert rated.estimate == approx(plain.estimate / np.sqrt(1.09), rel=0.02)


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


def related(noise=0.05, short=20):
    rng = np.random.default_rng(4)
    long = rng.normal(3, 0.25, 90)
    flows = pd.DataFrame(
        {"long": 10**long, "short": 10 ** (long - 1 + rng.normal(0, noise, 90))}, pd.RangeIndex(1931, 2021, name="year")
    )
    flows.iloc[:-short, 1] = np.nan
    return flows.melt(ignore_index=False, var_name="station", value_name="flow").dropna().to_csv()


def test_the_extended_record_has_the_moments_of_matalas_and_jacobs():
    rng = np.random.default_rng(0)
    x = rng.normal(size=80)
    y = x[:20] + rng.normal(0, 0.3, 20)
    found = move3(y, x[:20], x[20:])
    whole, line = np.append(y, found.added), stats.linregress(x[:20], y)
    assert (whole.mean(), whole.var(ddof=1)) == approx((found.mean, found.variance))
    assert found.mean == approx(np.append(y, line.intercept + line.slope * x[20:]).mean())


def test_suwanee():
    expected, _ = case("extension/suwanee")
    path, check = shared("reference/extension/suwanee/peaks.csv"), expected["check"]
    peaks = table("extract", path, "--extend-from", "etowah_cfs", "--station", "suwanee_cfs")
    added = peaks[peaks.estimated.notna()]
    assert added.year.tolist() == expected["setup"]["years_added"] and added.value.tolist() == approx(
        check["flows_added"], rel=1e-6
    )
    assert added.value.tolist() == approx(expected["published"]["flows_added"], rel=0.003)
    assert np.log10(peaks.value).var() == approx(check["variance"], rel=1e-6)


def test_extension_is_said_marked_and_the_same_on_every_route(here):
    (here / "two.csv").write_text(related())
    words = ("two.csv", "--extend-from", "long", "--station", "short")
    direct = table("design", *words, "-T", 100)
    chained = chain(("extract", *words), ("fit", "-", "--model", "design"), ("quantiles", "-", "-T", 100))
    pof("run", *words, "-T", 100, "-o", "out")
    assert direct.design.item() == approx(chained.predictive.item()) == pd.read_csv("out/design.csv").design.item()
    gained = pd.read_csv("out/peaks.csv").estimated.notna().sum()
    assert direct.n_years[0] == 20 + gained > 40 and f"{gained} years gained" in direct.basis[0]
    assert "extended" in chained["flags"][0] and table("positions", *words).estimated.notna().sum() == gained


def test_extension_warns_or_stops_where_the_bulletins_conditions_fail():
    words = ("design", "-", "--extend-from", "long", "--station", "short", "-T", 100)
    assert "weak_extension" in table(*words, stdin=related(noise=0.3))["flags"][0]
    assert "needs 10" in error(*words, stdin=related(short=8))


def test_weighting_case():
    expected, read = case("extension/weighting")
    own, computed = read("estimates"), expected["computed"]
    x, variance = weighted(
        np.log10(own.site_flow_cfs),
        own.site_variance_log,
        np.log10(own.regression_flow_cfs),
        own.regression_variance_log,
    )
    assert (10**x).tolist() == approx(computed["weighted_flow_cfs"], rel=1e-6)
    assert variance.tolist() == approx(computed["weighted_variance_log"], rel=1e-6)


def test_a_flood_is_weighted_by_the_inverse_of_the_variances(here):
    site = chain(("fit", LITIJA, "--model", "lp3:ema"), ("quantiles", "-", "-T", 100)).iloc[0]
    variance = (site.se / site.estimate / np.log(10)) ** 2
    (here / "w.csv").write_text(f"return_period,estimate,variance\n100,3000,{variance}\n")
    row = table(
        "design", LITIJA, "--model", "lp3:ema", "--weight-with", "w.csv", "--unit", "m3/s", "--to-unit", "l/s"
    ).iloc[0]
    assert (row.return_period, row.site_estimate, row.independent_estimate) == approx((100, 1000 * site.estimate, 3e6))
    assert row.design == approx(1000 * np.sqrt(3000 * site.estimate))
    assert np.log10(row.upper / row.design) == approx(stats.norm.ppf(0.975) * np.sqrt(variance / 2))


def test_the_weighted_curve_rises_on_either_route(here):
    (here / "w.csv").write_text("aep,estimate,variance\n0.1,2600,0.00001\n0.02,2700,0.5\n")
    words = ("--weight-with", "w.csv", "-T", "10,50,500")
    rows, chained = (
        table("design", LITIJA, *words),
        chain(("fit", LITIJA, "--model", "design"), ("quantiles", "-", *words)),
    )
    assert rows.design.is_monotonic_increasing and rows.design.tolist() == approx(chained.predictive.tolist())
    assert (
        "estimates_conflict" in rows["flags"][0]
        and "curve_moved" in rows["flags"][1]
        and "not_weighted" in rows["flags"][2]
    )


@pytest.mark.parametrize("model", ["design", "gev:mle", "lp3:ema"])
def test_a_count_of_floods_is_as_many_floods_over_the_threshold(model, here):
    period = {"start_year": 1800, "end_year": 1952, "lower": 2500}
    bounds = [{"year": year, "lower": 2500} for year in (1810, 1811, 1900)]
    counted, listed = (
        table("design", LITIJA, "--model", model, "-T", 100, *config(here / "c.yaml", **keys))[FLOWS]
        for keys in ({"perception": [period | {"exceeded": 3}]}, {"perception": [period], "historical_floods": bounds})
    )
    assert counted.to_numpy() == approx(listed.to_numpy())


def test_any_model_is_scaled_to_a_site_by_a_stated_exponent(here):
    (here / "s.csv").write_text(
        "station,area_km2,scale_from,area_exponent\nlitija_annual_maxima,4000,,\nbridge,5000,litija_annual_maxima,0.6\n"
    )
    for model in ("lp3:ema", "gev:lmom", "design"):
        gauge, bridge = table("design", LITIJA, "--sites", "s.csv", "--model", model, "-T", 100).itertuples()
        assert bridge.estimate == approx(gauge.estimate * 1.25**0.6, rel=1e-4) and bridge.upper > bridge.design


def test_allowances_stand_side_by_side(here):
    rows = table("design", LITIJA, "-T", 100, "--allowance", "20%,35%")
    assert rows.design_before_allowance.tolist() == [table("design", LITIJA, "-T", 100).design[0]] * 2
    assert (rows.design / rows.design_before_allowance).tolist() == approx([1.2, 1.35])
    pof("run", LITIJA, "-T", "10,100", "--allowance", "20%,35%", "-o", "out", "--no-compare")
    assert pd.read_csv("out/summary.csv")[["q100", "q100_35%"]].iloc[0].tolist() == approx(rows.design.tolist())


@pytest.mark.parametrize(
    ("words", "text", "cause", "status"),
    [
        (("--causes", "winter,autumn"), annual_csv(range(5, 30)), "'winter' is not a column", 2),
        (("--seasons", "1-7,6-12"), annual_csv(range(5, 30)), "overlap in Jun, Jul", 2),
        (("--extend-from", "lung"), related(), "Did you mean 'long'", 2),
        (("--weight-with", "w.csv"), related(), "variance must be above zero", 1),
        (("--rating-error", "20"), related(), "write a percentage", 2),
    ],
    ids=lambda x: x[0] if isinstance(x, tuple) else "",
)
def test_bad_input_names_its_cause(words, text, cause, status, here):
    (here / "w.csv").write_text("aep,estimate,variance\n0.01,100,-0.1\n")
    assert cause in " ".join(error("design", "-", *words, stdin=text, status=status).split())


def test_a_limit_that_keeps_the_rating_error_out_is_flagged():
    def flags(*words):
        return str(table("design", *words, "-T", 100, "--rating-error", "20%")["flags"][0])

    assert "rating_understated" in flags(DAILY, "--duration", "30d", "--rating-limit", 200)
    assert "rating_understated" in flags(LITIJA, "--rating-limit", 15_000)
    assert "rating_understated" not in flags(LITIJA, "--rating-limit", 1500) + flags(DAILY, "--duration", "30d")


def test_a_scaled_site_takes_its_gauges_independent_estimates_in_their_own_unit(here):
    (here / "s.csv").write_text(f"station,area_km2,scale_from\n{LITIJA.stem},4000,\nbridge,5000,{LITIJA.stem}\n")
    (here / "w.csv").write_text(f"station,aep,estimate (l/s),variance\n{LITIJA.stem},0.01,4000000,0.004\n")
    words = ("design", LITIJA, "--sites", "s.csv", "--weight-with", "w.csv")
    rows = table(*words, "--unit", "m3/s")
    assert rows.independent_estimate.tolist() == approx([4000, 4000 * 1.25**0.75])
    assert rows.estimate[1] == approx(rows.estimate[0] * 1.25**0.75, rel=0.02) and "not_pooled" not in str(
        rows["flags"]
    )
    assert "Give --unit" in error(*words)


def test_history_overrules_estimated_years_and_the_tests_take_none(here):
    (here / "two.csv").write_text(related())
    (here / "p.csv").write_text("station,start_year,end_year,lower,exceeded\nshort,1850,1990,300,2\n")
    words, history = ("two.csv", "--extend-from", "long", "--station", "short"), ("--perception", "p.csv")
    row = table("design", *words, *history, "-T", 100).iloc[0]
    chained = chain(("extract", *words), ("fit", "-", "--model", "design", *history), ("quantiles", "-", "-T", 100))
    assert "141 years of history with 2 known floods" in row.basis and row.n_years == 30
    assert chained.predictive[0] == approx(row.design) and "under_perception" not in row["flags"]
    (
        pof("run", *words, "-o", "long", "--no-report"),
        pof("run", "two.csv", "--station", "short", "-o", "short", "--no-report"),
    )
    assert (here / "long/tests.csv").read_text() == (here / "short/tests.csv").read_text()


def test_dated_maxima_mix_by_their_season_and_keep_their_warnings():
    path = SAMPLES / "synthetic_usgs_peaks.txt"
    fits = table("fit", path, "--model", "gev:lmom", "--seasons", "11-4,5-10")
    assert set(fits.combination) == {"mixture"} and fits.n_peaks.sum() == 60 and "history_left_out" in fits["flags"][0]


def test_the_figures_of_quantiles_show_weighted_floods_and_name_durations():
    weights = pd.DataFrame({"aep": [0.01], "estimate": 5000, "variance": 0.001})
    floods = package.quantiles(package.fit(LITIJA), weight_with=weights)
    assert package.plot(floods).axes[0].lines[-1].get_ydata().tolist() == floods.estimate.tolist()
    (axes,) = package.plot(package.fit(package.extract(DAILY, duration="1d,7d"), "gev:lmom")).axes
    assert "1d" not in axes.get_ylabel() and [x[:2] for x in axes.get_legend_handles_labels()[1]] == ["1d", "7d"]
