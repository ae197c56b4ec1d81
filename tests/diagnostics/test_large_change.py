"""A change needs review only if it is both clear and large."""

import numpy as np
import pytest
from helpers import FAULTS, annual_csv, gev_sample, table
from scipy import stats

from pof.diagnostics.large_change import large_change


def design(*words, stdin=None):
    return table("design", *words, "-T", 100, stdin=stdin).iloc[0]


@pytest.mark.parametrize("name", ["dam_step.csv", "step.csv"])
def test_a_large_step_needs_review(name):
    row = design(FAULTS / "doubtful" / name)
    assert row.needs_review and {"step", "large_step"} <= set(row["flags"].split())


@pytest.mark.parametrize("first_regulated", [10, 30, 50])
def test_a_dam_is_found_anywhere_in_the_record_and_steady_rivers_are_left_alone(first_regulated):
    rivers = [gev_sample(60, seed=seed) for seed in range(40)]
    factor = np.where(np.arange(60) < first_regulated, 1, 0.4)
    assert all(large_change(flows * factor) for flows in rivers)
    assert not any(map(large_change, rivers))


def test_a_clear_but_small_step_is_information():
    flows = gev_sample(300) * np.repeat([1, 1.25], 150)
    assert stats.mannwhitneyu(flows[:150], flows[150:]).pvalue < 1e-5
    row = design("-", stdin=annual_csv(flows, 1701))
    assert "step" in row["flags"].split() and not row.needs_review


def test_a_step_in_water_levels_is_found_whatever_their_datum():
    levels = gev_sample(50) / 100 + np.repeat([0, 1.5], 25)
    assert [large_change(levels + datum).code for datum in (-2, 0, 300)] == ["large_step"] * 3


def test_a_strong_trend_needs_review_unless_the_model_follows_it():
    text = annual_csv(gev_sample(60, scale=10) + 3 * np.arange(60))
    assert "strong_trend" in design("-", stdin=text)["flags"]
    assert "strong_trend" not in design("-", "--trend", "location", stdin=text)["flags"]


def test_a_constant_or_short_series_has_no_change():
    assert large_change(np.ones(40)) is None
    assert large_change(np.arange(9.0)) is None
