"""Interpolation across short gaps, and the bounds that long gaps leave in the means over a duration."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import river
from pytest import approx

from pof.records.gaps import interpolated, longest_interpolated
from pof.records.means import moving_means
from pof.records.record import Provenance, Record
from pof.records.site import Site
from pof.records.years import DAY

HOUR = 3600


def record_of(flows, quantity="flow"):
    flows = flows.dropna()
    site = Site("synthetic", quantity=quantity)
    return Record(site, Provenance((), "", "", {}), flows.index.to_numpy("datetime64[s]"), flows.to_numpy())


def series_of(values, step="D"):
    return pd.Series(values, pd.date_range("2000-01-01", periods=len(values), freq=step), dtype=float)


def with_random_gaps(seed):
    rng = np.random.default_rng(seed)
    flows = river(3, seed)
    for first in rng.integers(40, len(flows) - 40, 15):
        flows.iloc[first : first + rng.integers(1, 12)] = np.nan
    return flows


def test_an_exponential_recession_is_restored_exactly():
    whole = series_of(100 * 0.7 ** np.arange(12))
    record, filled = interpolated(record_of(whole.drop(whole.index[[4, 5]])), 2 * DAY)
    assert record.value == approx(whole.to_numpy())
    assert np.flatnonzero(filled).tolist() == [4, 5]


def test_a_gap_over_the_limit_is_left():
    record, filled = interpolated(record_of(series_of([9, 8, 7, None, None, None, 3, 2, 1])), 2 * DAY)
    assert len(record.value) == 6 and not filled.any()


def test_a_flow_beside_a_zero_is_interpolated_linearly():
    assert interpolated(record_of(series_of([9, 9, 8, None, 0, 0, 0])), DAY)[0].value[3] == 4


@pytest.mark.parametrize("seed", range(3))
def test_a_long_gap_counts_as_zeros_and_a_short_one_as_more(seed):
    flows = with_random_gaps(seed)
    with_zeros = flows.fillna(0).rolling(7).mean()
    bounds = moving_means(record_of(flows), "7d", max_gap=0)
    assert bounds.value == approx(with_zeros[bounds.time].to_numpy())
    assert bounds.value.max() == approx(with_zeros.max())
    filled = moving_means(record_of(flows), "7d")
    assert (filled.value >= with_zeros[filled.time].to_numpy() - 1e-9).all()


@pytest.mark.parametrize("seed", range(3))
def test_a_low_flow_never_spans_a_long_gap(seed):
    flows = with_random_gaps(seed)
    lows = moving_means(record_of(flows), "7d", max_gap=0, minima=True)
    assert lows.value == approx(flows.rolling(7).mean().dropna().to_numpy())


def test_mean_stages_do_not_depend_on_the_datum():
    record = record_of(with_random_gaps(0) / 100, quantity="stage")
    means = moving_means(record, "7d")
    lowered = moving_means(replace(record, value=record.value - 200), "7d")
    assert lowered.value + 200 == approx(means.value)
    assert lowered.gap_effects.doubtful_time.tolist() == means.gap_effects.doubtful_time.tolist()


def test_the_default_gap_of_a_subdaily_record_follows_the_duration():
    hourly = record_of(series_of(np.arange(100), step="h"))
    gaps = [longest_interpolated(hourly, duration, None) for duration in (HOUR, DAY, 90 * DAY)]
    assert gaps == [2 * HOUR, 6 * HOUR, 2 * DAY]


def test_some_second_readings_leave_a_record_daily():
    flows = series_of([1, 2, 3, 4, 5, 6, 7, 8])
    flows[pd.Timestamp("2000-01-03 18:00")] = 11
    record = record_of(flows.sort_index())
    assert record.kind == "daily"
    assert record.with_one_value_a_day().value.tolist() == [1, 2, 11, 4, 5, 6, 7, 8]
