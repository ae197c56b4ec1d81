"""The calibration of estimated instantaneous peaks, against simulations with a known ratio."""

import re

import numpy as np
import pytest
from helpers import FAULTS, pof, said, shared, table

from pof.peaks.calibration import Calibration, Floods


def gauge(seed, slope, scatter, years=60):
    """Synthetic floods, and peaks whose ratio to the estimates is 1.5 at the median flood."""
    rng = np.random.default_rng(seed)
    size = rng.normal(0, 0.4, years)
    daily_mean = 100 * np.exp(size)
    estimate = 1.2 * daily_mean
    return Floods(daily_mean, estimate), 1.5 * estimate * np.exp(slope * size + rng.normal(0, scatter, years))


def calibrated(floods, peaks, n_pairs):
    return Calibration.fit(floods, np.where(np.arange(len(peaks)) < n_pairs, peaks, np.nan), 0.3)


@pytest.mark.parametrize("slope", [-0.25, 0, 0.4])
def test_a_ratio_that_varies_with_size_is_followed(slope):
    floods, peaks = gauge(0, slope, 0.01)
    assert calibrated(floods, peaks, 30).peaks(floods) == pytest.approx(peaks, rel=0.06)


def test_the_calibrated_peaks_and_their_error_hold_the_variance_of_the_real_peaks():
    floods, peaks = gauge(1, 0, 0.25, years=2000)
    calibration = calibrated(floods, peaks, 1000)
    assert calibration.regression.scatter == pytest.approx(0.25, rel=0.1)
    variance = np.log(calibration.peaks(floods)).var() + calibration.error(estimated_share=1) ** 2
    assert variance == pytest.approx(np.log(peaks).var(), rel=0.05)


def test_many_pairs_do_not_average_the_scatter_away():
    calibration = calibrated(*gauge(2, 0, 0.2, years=400), 200)
    assert calibration.error(estimated_share=0.5) == pytest.approx(0.2 / 2, rel=0.2)


def test_floods_that_are_all_alike_are_calibrated_by_their_ratio():
    floods = Floods(np.full(10, 100.0), np.full(10, 120.0))
    assert calibrated(floods, np.full(10, 150.0), 8).peaks(floods) == pytest.approx(150, rel=0.02)


def test_half_of_the_peaks_give_nearly_the_flood_of_them_all():
    answers = FAULTS / "answers"
    files = (answers / "daily.csv.gz", answers / "calib_rising.csv")
    half = table("design", *files, "--station", "X", "--instantaneous", "-T", 100)
    whole = table("design", answers / "calib_rising_all.csv", "-T", 100)
    assert half.design.item() == pytest.approx(whole.design.item(), rel=0.05)


def test_the_huron_gauge_reports_its_scatter():
    files = [shared(f"gauges/usgs/huron_{kind}.txt") for kind in ("daily", "peaks.watstore")]
    message = said(pof("extract", *files, "--instantaneous", "--threshold", "rate:1"))
    scatter, error = map(int, re.search(r"scatter by (\d+)%.*?standard error of (\d+)%", message).groups())
    assert 12 <= scatter <= 25
    assert scatter / 2 <= error < scatter
