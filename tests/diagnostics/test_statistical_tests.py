"""The tests of a record and of a fit: their statistics, their levels and their power."""

import numpy as np
import pytest
from scipy import stats

from pof.diagnostics import record_tests
from pof.diagnostics.goodness import anderson_darling
from pof.diagnostics.peak_tests import serial_correlation
from pof.numerics.samples import median
from scripts.coverage_study import Cell
from scripts.level_study import goodness_levels, record_test_levels


@pytest.mark.long
def test_each_test_holds_its_level():
    """The quick version of the study in docs/validation.md."""
    levels = record_test_levels(1000)
    assert len(levels) == 12 and all(0.03 <= share <= 0.07 for share in levels.values()), levels


def test_pitfall_9_p_values_allow_for_the_fit():
    levels = goodness_levels(Cell("gumbel", 0.0, 30), "lmom", 1000)
    assert all(0.03 <= share <= 0.07 for share in levels.values()), levels


@pytest.mark.long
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


@pytest.mark.parametrize("values", [[3.0], [4.0, 1.0], [5.0, 1.0, 2.0], [1.0, np.inf, 2.0, 7.0], [1.0, np.nan, 2.0]])
def test_the_median_of_sens_slope_is_numpys(values):
    np.testing.assert_equal(median(np.array(values)), np.median(values))
