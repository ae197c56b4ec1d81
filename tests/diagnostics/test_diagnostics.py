"""The tests, the comparison, plotting positions and the threshold."""

import numpy as np
import pandas as pd
import pytest
from helpers import SAMPLES, annual_csv, as_csv, chain, frame, models, pof, river, shared, table
from scipy import stats

from pof.diagnostics import record_tests
from pof.diagnostics.goodness import anderson_darling
from pof.diagnostics.hazard import tail_functions
from pof.diagnostics.peak_tests import serial_correlation
from scripts import synthetic
from scripts.coverage_study import Cell
from scripts.level_study import goodness_levels, record_test_levels


def test_each_test_holds_its_level():
    """The quick version of the study in docs/validation.md."""
    levels = record_test_levels(1000)
    assert len(levels) == 12 and all(0.03 <= share <= 0.07 for share in levels.values()), levels


def test_pitfall_9_p_values_allow_for_the_fit():
    levels = goodness_levels(Cell("gumbel", 0.0, 30), "lmom", 1000)
    assert all(0.03 <= share <= 0.07 for share in levels.values()), levels


@pytest.mark.parametrize("cell, estimator", [(Cell("gev", -0.3, 30), "mom"), (Cell("gp", 0.3, 20, 2), "lmom")], ids=str)
def test_p_values_allow_for_an_estimated_shape(cell, estimator, monkeypatch):
    """Without the corrections to the shapes of the null samples, under 1% are rejected."""
    monkeypatch.setattr("pof.diagnostics.goodness.SIMULATIONS", 199)
    assert 0.03 <= goodness_levels(cell, estimator, 800)["ad"] <= 0.07


def test_statistics_match_scipy():
    year, value = np.arange(1950, 2000), np.random.default_rng(2).gamma(5, size=50) + np.arange(50) / 20
    assert record_tests.linear_trend(year, value).p_value == pytest.approx(stats.linregress(year, value).pvalue)
    kendall = record_tests.mann_kendall(year, value)
    score = stats.kendalltau(year, value).statistic * 50 * 49 / 2
    assert kendall.statistic == pytest.approx((score - 1) / (50 * 49 * 105 / 18) ** 0.5)
    assert f"{stats.theilslopes(value, year).slope:.4g}" in kendall.detail
    splits = [abs(2 * stats.mannwhitneyu(value[:k], value[k:]).statistic - k * (50 - k)) for k in range(1, 50)]
    assert record_tests.pettitt(year, value, 1).statistic == max(splits)
    known = {"loc": 6, "scale": 2}
    oracle = stats.goodness_of_fit(stats.norm, value, known_params=known, n_mc_samples=1).statistic
    odds = stats.norm(**known).logcdf(np.sort(value)) - stats.norm(**known).logsf(np.sort(value))
    assert anderson_darling(odds) == pytest.approx(oracle)


def test_the_tests_find_what_is_there():
    rng, year = np.random.default_rng(3), np.arange(1950, 2010)
    value = rng.lognormal(0, 0.2, 60)
    step = record_tests.pettitt(year, value + (year > 1979), 1)
    assert step.p_value < 0.01 and "1979" in step.detail
    assert record_tests.mann_kendall(year, value + year / 50).p_value < 0.01
    assert [test.p_value < 0.01 for test in record_tests.grubbs_beck(year, np.append(value[1:], 0.1), 1)] == [
        False,
        True,
    ]
    assert serial_correlation(np.repeat(value, 2), 1).p_value < 0.01


def test_compare_ranks_by_its_rule_and_says_why(peaks, here):
    result = pof("compare", "-", "-T", "10,100", "--tests", "tests.csv", stdin=peaks)
    found = frame(result.stdout)
    assert set(found.series) == {"pot", "am"} and list(found["rank"]) == list(range(1, len(found) + 1))
    assert found.equals(found.assign(rejected=found.ad_p < 0.05).sort_values(["rejected", "am_ad"])[found.columns])
    assert (found.q10 < found.q100).all() and (found.q100_lower < found.q100_upper).all()
    assert f"{found.model[0]} ranks first" in result.stderr and "differ by a factor of" in result.stderr
    by_model = found.set_index("model")
    ratio = (by_model.q100_se["poisson+exp:pwm"] / by_model.q100_se["gumbel:lmom"]) ** 2
    assert by_model.q100_variance_ratio["poisson+exp:pwm"] == pytest.approx(ratio)
    assert pd.read_csv("tests.csv").p_value.between(0, 1).all()


def test_common_statistics_use_the_maxima_above_the_threshold(daily):
    peaks = pof("extract", "-", "--threshold", "rate:1", stdin=daily).stdout
    threshold, maxima = frame(peaks).threshold[0], np.sort(frame(peaks).query("series == 'am'").value)
    fit = table("fit", "-", "--model", "gumbel", stdin=peaks).iloc[0]
    gaps = maxima - stats.gumbel_r(fit.location, fit.scale).ppf(np.arange(1, 41) / 41)
    found = table("compare", "-", *models("gumbel", "poisson+exp"), stdin=peaks).set_index("model")
    assert maxima[0] < threshold and found.am_rmse["gumbel:lmom"] == pytest.approx(
        np.mean(gaps[maxima > threshold] ** 2) ** 0.5
    )


def test_pot_beats_gumbel_from_a_rate_of_1_65():
    """Plavšić (2004), III.2.4, for likelihood fits and long return periods."""
    rows = (
        "model,n_years,n_peaks,threshold,rate,location,scale\ngumbel:mle,1000,1000,,,0,1\n"
        "poisson+exp:mle,1000,1650,0,1.65,,1\n"
    )
    annual, pot = table("quantiles", "-", "-T", 1e4, "--uncertainty", "taylor", stdin=rows).se
    assert pot / annual == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize(
    "formula, smallest",
    [
        ("weibull", 1 / 11),
        ("median", 0.7 / 10.4),
        ("cunnane", 0.6 / 10.2),
        ("gringorten", 0.56 / 10.12),
        ("hazen", 0.05),
        ("california", 0.1),
        ("adamowski", 0.74 / 10.5),
    ],
)
def test_plotting_positions(formula, smallest):
    found = table("positions", "-", "--plotting-position", formula, stdin=annual_csv(range(11, 21)))
    assert 1 - found.aep[0] == pytest.approx(smallest) and found.aep.is_monotonic_decreasing


def test_hazard_and_mean_excess_of_a_pareto():
    tail = tail_functions(stats.genpareto.rvs(-0.2, scale=10, size=20_000, random_state=1))
    z = tail.value[:30]
    for sample, fitted, truth in (
        (tail.hazard, tail.gp_hazard, 1 / (10 - 0.2 * z)),
        (tail.mean_excess, tail.gp_mean_excess, (10 - 0.2 * z) / 1.2),
    ):
        assert sample[:30] == pytest.approx(truth, rel=0.1) and fitted[:30] == pytest.approx(truth, rel=0.04)


def test_the_sweep_agrees_with_extract_and_fit(daily, here):
    result = pof("thresholds", "-", "--hazard", "h.csv", "--hazard-of", "record", stdin=daily)
    sweep = frame(result.stdout)
    assert sweep.threshold.is_monotonic_increasing and "auto: of" in result.stderr
    assert list(sweep.threshold[sweep.chosen]) == [table("extract", "-", stdin=daily).threshold[0]]
    row = sweep.iloc[4]
    peaks = pof("extract", "-", "--threshold", row.threshold, stdin=daily).stdout
    excess, flood = (
        frame(peaks).eval("value - threshold").dropna(),
        chain(("fit", "-"), ("quantiles", "-", "-T", 100), stdin=peaks).iloc[0],
    )
    assert (row.n_peaks, row.mean_excess, row.cv, row.q100, row.q100_upper) == pytest.approx(
        (len(excess), excess.mean(), excess.std() / excess.mean(), flood.estimate, flood.upper)
    )
    assert pd.read_csv("h.csv").value[0] == river(40).min()


def test_auto_keeps_to_the_one_flood_a_year_of_a_snowmelt_river():
    record = synthetic.as_csv(synthetic.snowmelt_river(np.random.default_rng(0), 60), "1951-01-01")
    fit = chain(("extract", "-"), ("fit", "-"), stdin=record).iloc[0]
    flood = chain(("extract", "-"), ("fit", "-"), ("quantiles", "-", "-T", 100), stdin=record).iloc[0]
    assert fit.rate <= 1 and flood.lower < synthetic.snowmelt_flood(0.01) < flood.upper


def test_a_rejection_never_sends_auto_down_among_the_showers():
    rng = np.random.default_rng(1)
    for _ in range(20):
        peaks = table("extract", "-", stdin=synthetic.as_csv(synthetic.snowmelt_river(rng, 40), "1951-01-01"))
        assert (peaks.series == "pot").sum() <= 40


@pytest.mark.parametrize("name, warned", [("200032.txt", False), ("cooper.txt", False), ("data_02239501.csv", True)])
def test_auto_on_a_snowmelt_river_an_ephemeral_river_and_a_spring(name, warned):
    result = pof("extract", shared(f"gauges/users/{name}"))
    floods = chain(("fit", "-"), ("quantiles", "-", "-T", 100), stdin=result.stdout)
    assert ("Prefer the models of annual maxima" in result.stderr) == warned
    assert frame(result.stdout).threshold[0] > 0 and floods.lower[1] < floods.estimate[0] < floods.upper[1]


def test_a_record_without_floods_gives_annual_maxima_only():
    result = pof("extract", "-", stdin=as_csv(river(10) * 0 + 5))
    assert set(frame(result.stdout).series) == {"am"} and "too few independent peaks" in result.stderr


def test_the_sample_record_is_what_its_script_makes_and_holds_its_true_flood():
    assert (SAMPLES / "synthetic_daily.csv").read_text() == synthetic.sample_record()
    truth = synthetic.true_flood(3, -0.1)
    floods = chain(("extract", SAMPLES / "synthetic_daily.csv"), ("fit", "-"), ("quantiles", "-", "-T", 100))
    assert (floods.lower < truth).all() and (truth < floods.upper).all()
    assert f"{truth:.1f}" in (SAMPLES / "README.md").read_text()
