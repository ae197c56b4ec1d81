"""Fitting, floods and probabilities, against scipy and closed forms."""

import numpy as np
import pandas as pd
import pytest
from helpers import FIT_HEADER, SAMPLES, annual_csv, as_csv, chain, error, frame, models, pof, river, table
from scipy import stats

from pof.models.counts import Counts

POT = [f"auto+{excess}:{estimator}" for excess in ("exp", "gp", "weibull") for estimator in ("mom", "pwm", "mle")]
ANNUAL = [
    f"{family}:{estimator}"
    for family in ("normal", "lognormal", "gumbel", "gev", "glo", "p3", "lp3")
    for estimator in ("mom", "lmom", "mle")
]
ANNUAL += ["gumbel:small-sample", "gumbel:feh", "gev:feh", "glo:feh", "lp3:ema"]
COUNTS = [
    ("poisson", 1, stats.poisson(3)),
    ("binomial", 0.7, stats.binom(10, 0.3)),
    ("negbin", 1.5, stats.nbinom(6, 2 / 3)),
]


@pytest.mark.parametrize("kind, dispersion, oracle", COUNTS)
def test_pitfall_8_the_probability_is_annual(kind, dispersion, oracle):
    row = FIT_HEADER + f"x,{kind}+gp:pwm,40,120,100,3,{dispersion},,50,-0.1\n"
    below, count = stats.genpareto(0.1, 100, 50).cdf(300), np.arange(200)
    found = table("probability", "-", "--value", 300, "--lifetime", 30, stdin=row).iloc[0]
    aep = 1 - (oracle.pmf(count) * below**count).sum()
    assert (found.aep, found.ari, found.risk) == pytest.approx((aep, 1 / (3 * (1 - below)), 1 - (1 - aep) ** 30))
    assert (found.return_period, found.risk_upper) == pytest.approx((1 / aep, 1 - (1 - found.aep_upper) ** 30))
    assert Counts(kind, 3.0, dispersion, 40).probabilities(12) == pytest.approx(oracle.pmf(range(13)))


def test_every_model_inverts_and_rises(peaks):
    fits = pof("fit", "-", *models(*POT, *ANNUAL), stdin=peaks).stdout
    floods = table("quantiles", "-", "-T", "2,10,100", "--uncertainty", "none", stdin=fits)
    assert floods.model.nunique() == len(POT + ANNUAL)
    for model, own in floods.groupby("model"):
        row = frame(fits)[frame(fits).model == model].to_csv(index=False)
        values = ",".join(map(repr, own.estimate))
        found = table("probability", "-", "--value", values, "--uncertainty", "none", stdin=row)
        assert own.estimate.is_monotonic_increasing and list(found.return_period) == pytest.approx([2, 10, 100])


def test_a_change_of_unit_scales_every_result():
    steps = (("extract", "-"), ("fit", "-", *models(*POT, "gev:mle", "lp3:mom")), ("quantiles", "-", "-T", "5,100"))
    plain, scaled = (
        chain(*steps, stdin=as_csv(river(30) * unit))[["estimate", "se", "lower", "upper"]].values / unit
        for unit in (1, 4096)
    )
    assert scaled == pytest.approx(plain, rel=1e-5)


def test_ways_of_naming_a_flood_agree():
    row = FIT_HEADER + "x,poisson+weibull:mle,40,120,100,3,1,,50,0.9\n"
    ways = (["-T", 100], ["--aep", 0.01], ["--ari", -1 / np.log(0.99)], ["--risk", 1 - 0.99**50, "--lifetime", 50])
    found = pd.concat([table("quantiles", "-", *way, stdin=row) for way in ways])[
        ["return_period", "estimate", "se", "upper"]
    ].values
    assert found == pytest.approx(np.tile(found[0], (4, 1)), rel=1e-6)
    assert "Give one" in error("quantiles", "-", "-T", 10, "--aep", 0.1, stdin=row, status=2)
    assert "--lifetime" in error("quantiles", "-", "--risk", 0.1, stdin=row, status=2)


def test_there_is_no_answer_under_the_threshold():
    row = FIT_HEADER + "x,poisson+exp:mom,40,20,100,0.5,1,,50,\n"
    floods, chances = (
        table("quantiles", "-", "-T", "2,3", stdin=row),
        table("probability", "-", "--value", "99,100", stdin=row),
    )
    assert np.isnan(floods.estimate[0]) and "2.541 years" in floods.note[0] and floods.estimate[1] > 100
    assert np.isnan(chances.aep[0]) and "below the threshold" in chances.note[0]
    assert chances.aep[1] == pytest.approx(1 - np.exp(-0.5))


def hand_made(counts):
    years = 1950 + np.repeat(np.arange(len(counts)), counts)
    values = 100 + np.random.default_rng(0).exponential(30, len(years))
    return pd.DataFrame({"series": "pot", "year": years, "value": values, "threshold": 100}).to_csv(index=False)


@pytest.mark.parametrize(
    "counts, kind", [([3, 3, 2, 4] * 8, "binomial"), ([1, 9, 0, 2] * 8, "negbin"), ([1, 5, 2, 4] * 8, "poisson")]
)
def test_auto_counts_follow_the_dispersion_test(counts, kind):
    row = table("fit", "-", stdin=hand_made(counts)).iloc[0]
    assert row.model == f"{kind}+gp:pwm"
    assert row.dispersion == pytest.approx(1 if kind == "poisson" else np.var(counts, ddof=1) / 3)


def test_a_count_model_on_the_wrong_side_gives_the_index():
    assert "I = 0.172" in error("fit", "-", "--model", "negbin+exp", stdin=hand_made([3, 3, 2, 4] * 8))


def test_the_length_of_a_hand_made_record_can_be_given():
    assert table("fit", "-", "--n-years", 48, stdin=hand_made([3] * 32)).rate[0] == pytest.approx(2)


def test_pitfall_6_negative_skew():
    values = 1000 - np.random.default_rng(5).gamma(4, 60, 50)
    for model, x, back in (("p3:mom", values, lambda x: x), ("lp3:mom", np.log10(values), lambda x: 10**x)):
        floods = chain(("fit", "-", "--model", model), ("quantiles", "-", "-T", "2,10,100"), stdin=annual_csv(values))
        oracle = stats.pearson3(stats.skew(x, bias=False), x.mean(), x.std(ddof=1))
        assert floods.estimate.values == pytest.approx(back(oracle.isf([0.5, 0.1, 0.01])))


def test_pitfall_16_one_failure_stops_no_other_model():
    record, names = (
        annual_csv(10 + np.random.default_rng(1).gamma(0.3, 50, 30)),
        models("p3:mle", "gev:lmom", "poisson+exp"),
    )
    fits = pof("fit", "-", *names, stdin=record).stdout
    for found in (
        frame(fits),
        table("quantiles", "-", "-T", 100, stdin=fits),
        table("compare", "-", *names, stdin=record),
    ):
        notes = found.set_index("model").note
        assert "no maximum" in notes["p3:mle"] and "no peaks over a threshold" in notes["poisson+exp:pwm"]
    assert list(frame(fits).scale.notna()) == [False, True, False]


def test_a_bound_near_the_largest_peak_is_flagged():
    peaks = pd.DataFrame(
        {"series": "pot", "year": range(1950, 2000), "value": np.linspace(101, 200, 50), "threshold": 100}
    )
    assert "upper bound" in table("fit", "-", stdin=peaks.to_csv(index=False)).note[0]


@pytest.mark.parametrize(
    "arguments, named",
    [
        (["fit", "--model", "gev", "--regional-skew", 0.1], "--regional-skew"),
        (["fit", "--model", "gev", "--seasons", "1-6,7-12"], "--seasons"),
        (["fit", "--model", "lp3:ema", "--skew-weighting", "hwn"], "--skew-weighting"),
        (["extract", "--threshold", 900], "--threshold"),
    ],
)
def test_pitfall_17_an_unused_option_is_named(arguments, named):
    assert f"{named} has no effect" in pof(*arguments, SAMPLES / "litija_annual_maxima.csv").stderr


def test_pitfall_17_in_the_other_steps(daily):
    row = FIT_HEADER + "x,gumbel:mom,30,30,,,,100,20,\n"
    assert "--draws has no effect" in pof("quantiles", "-", "--uncertainty", "taylor", "--draws", 500, stdin=row).stderr
    assert (
        "--trough-ratio has no effect"
        in pof("extract", "-", "--independence", "time", "--trough-ratio", 0.5, stdin=daily).stderr
    )


def test_one_season_equals_the_plain_model(peaks):
    plain, seasonal = (
        chain(("fit", "-", "--model", "auto+gp", *more), ("quantiles", "-"), stdin=peaks)
        for more in ([], ["--seasons", "4-3"])
    )
    assert seasonal.equals(plain)


def test_two_seasons_match_simulation():
    rows = "model,season,n_years,n_peaks,threshold,rate,dispersion,scale,shape\n"
    rows += "poisson+gp:pwm,11-4,40,80,100,2,1,30,0.1\npoisson+gp:pwm,5-10,40,32,100,0.8,1,45,-0.2\n"
    rng, years, maxima = np.random.default_rng(0), 400_000, []
    for rate, scale, shape in ((2, 30, 0.1), (0.8, 45, -0.2)):
        year = np.repeat(np.arange(years), rng.poisson(rate, years))
        maxima.append(np.zeros(years))
        np.maximum.at(maxima[-1], year, stats.genpareto.rvs(-shape, 100, scale, len(year), random_state=rng))
    floods = table("quantiles", "-", "-T", "2,10,100", stdin=rows)
    assert floods.estimate.values == pytest.approx(np.quantile(np.max(maxima, axis=0), [0.5, 0.9, 0.99]), rel=0.01)
    assert table("probability", "-", "--value", floods.upper[2], stdin=rows).aep_upper[0] == pytest.approx(0.01)
    assert 0.92 <= table("simulate", "-", "--records", 300, "--draws", 500, stdin=rows).coverage[0] <= 0.98
    assert "leave out May" in error("quantiles", "-", stdin=rows.rsplit("poisson", 1)[0])


def test_each_season_counts_its_own_observed_time():
    flows = river(30)
    flows[(flows.index.year < 1991) & (flows.index.month > 6)] = np.nan
    fits = chain(
        ("extract", "-", "--threshold", 80),
        ("fit", "-", "--model", "poisson+exp", "--seasons", "1-6,7-12"),
        stdin=as_csv(flows),
    )
    assert list(fits.n_years) == [30, 20] and list(fits.season) == ["Jan to Jun", "Jul to Dec"]


@pytest.mark.parametrize("variable", ["volume", "duration_days", "rise_days"])
def test_event_measures_take_the_place_of_the_excess(peaks, variable):
    fits = pof("fit", "-", "--model", "poisson+exp", "--variable", variable, stdin=peaks).stdout
    flood = table("quantiles", "-", "-T", 100, stdin=fits).iloc[0]
    assert flood.estimate == pytest.approx(frame(peaks)[variable].mean() * np.log(-3 / np.log(0.99)))
    assert flood.lower < flood.estimate < flood.upper and flood.variable == variable
    assert table("probability", "-", "--value", flood.estimate, stdin=fits).aep[0] == pytest.approx(0.01)


@pytest.mark.parametrize(
    "row, named",
    [
        ("x,poisson+gp,40,120,100,3,1,,-5,0.1", "`scale`"),
        ("x,poisson+gp,40,120,100,3,1,,5,", "`shape`"),
        ("x,negbin+exp,40,120,100,3,0.8,,5,", "binomial"),
        ("x,gev,40,40,,,,,5,0.1", "`location`"),
        ("x,gve,40,40,,,,1,5,0.1", "Did you mean 'gev'"),
        ("x,gev,40,40,,,,1,five,0.1", "'five'"),
    ],
)
def test_a_faulty_typed_row_names_its_line(row, named):
    message = error("quantiles", "-", stdin=FIT_HEADER + row)
    assert "line 2" in message and named in message
