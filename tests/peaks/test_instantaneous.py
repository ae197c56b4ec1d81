"""Instantaneous peaks: estimated from daily mean flows, or measured beside them."""

import numpy as np
import pandas as pd
import pytest
from helpers import DAILY, FAULTS, error, frame, pof, river, shared, table
from studies import design, flags, flood


def test_fill_and_steiners_formula():
    flow = pd.Series(10.0, pd.date_range("2001-01-01", "2001-12-31", name="date"), name="flow")
    flow.iloc[100:103] = [40, 100, 60]
    peaks = table("extract", "-", "--instantaneous", stdin=flow.to_csv())
    assert list(peaks.value) == pytest.approx([(0.8 * 100 + 0.25 * 100) / (0.9123 * 100 / 200 + 0.362)])


def test_a_river_whose_floods_pass_within_a_day_is_raised_beyond_the_formula():
    flow = pd.Series(1.0, pd.date_range("2001-01-01", "2001-12-31", name="date"), name="flow")
    flow.iloc[100] = 100
    assert table("extract", "-", "--instantaneous", stdin=flow.to_csv()).value[0] > 2 * 100 * 0.8 / 0.362


def test_the_error_of_the_estimate_widens_the_interval(daily):
    means, peaks = (table("design", "-", "-T", 10, *more, stdin=daily).iloc[0] for more in ([], ["--instantaneous"]))
    assert peaks.design > means.design and peaks.upper / peaks.lower > 1.2 * means.upper / means.lower
    assert "daily_means" in means["flags"] and "estimated from daily mean flows" in peaks.basis


def test_the_gauges_own_peaks_calibrate_it(here):
    flow = river(30)
    flow.to_frame().assign(station="A").to_csv("daily.csv")
    true = (1.9 * flow.groupby(flow.index.year).max()).rename_axis("year")
    true[-12:].to_frame("peak").assign(station="A").to_csv("peaks.csv")
    found = table("extract", "daily.csv", "peaks.csv", "--instantaneous").query("series == 'am'")
    assert list(found.value[18:]) == pytest.approx(list(true[-12:]))
    assert np.median(found.value[:18] / true.to_numpy()[:18]) == pytest.approx(1, abs=0.05)


def test_a_daily_file_and_a_peak_file_of_one_gauge_are_paired(here):
    files = [shared(f"gauges/usgs/huron_{kind}.txt") for kind in ("daily", "peaks.watstore")]
    floods = [frame(pof("design", *files, "-T", 100, *more).stdout) for more in ([], ["--instantaneous"])]
    assert [list(flood.station) for flood in floods] == [["04174500"]] * 2
    # Most of its listed peaks are daily means, which only --instantaneous raises.
    assert table("design", files[1], "-T", 100).design[0] == floods[0].design[0] < floods[1].design[0]


@pytest.mark.usefixtures("study_files")
def test_measured_floods_from_before_the_daily_record_count():
    both = design("A_daily.csv.gz", "A_peaks.csv")
    assert both.n_years.item() == 25 and both.design.item() > 1.5 * flood("A_daily.csv.gz", "A_peaks_without_big.csv")
    peaks = table("extract", "A_daily.csv.gz", "A_peaks.csv")
    assert {900, 1400} <= set(peaks.value[peaks.peak_only.notna()])
    assert "flood_left_out" in flags(design("A_daily.csv.gz", "A_peaks.csv", "--model", "poisson+gp:pwm"))


@pytest.mark.usefixtures("study_files")
def test_a_flood_that_only_the_daily_record_shows_is_named():
    days = pd.read_csv("A_daily.csv.gz", parse_dates=["date"])
    maxima = days.groupby(days.date.dt.year.rename("year"))["discharge (m3/s)"].max()
    (1.2 * maxima.drop(maxima.idxmax())).to_frame("peak (m3/s)").assign(station="A").to_csv("peaks.csv")
    assert str(maxima.idxmax()) in design("A_daily.csv.gz", "peaks.csv").note.item()


@pytest.mark.usefixtures("study_files")
def test_estimating_the_peaks_leaves_the_volumes_alone():
    asked = (DAILY, "--variable", "volume", "--threshold", 150)
    assert flood(*asked, "--instantaneous") == flood(*asked)
    means, peaks = (table("extract", DAILY, "--threshold", 150, *more) for more in ((), ("--instantaneous",)))
    both = means.merge(peaks, on=["series", "time"]).query("series == 'pot'")
    assert len(both) > 100 and both.volume_y.median() == pytest.approx(both.volume_x.median(), rel=0.01)
    assert "without --instantaneous" in error("fit", "-", "--variable", "volume", stdin=peaks.to_csv(index=False))


def test_a_reverse_flow_does_not_turn_the_day_beside_it_into_a_flood():
    reverse = flood(FAULTS / "bad_values/reverse_flow.csv.gz", "--instantaneous")
    clean = flood(FAULTS / "bad_values/reverse_flow_clean.csv.gz", "--instantaneous")
    assert reverse == pytest.approx(clean, rel=0.01)
    assert reverse == pytest.approx(355, rel=0.01)


@pytest.mark.parametrize("bad_value", [np.nan, 0, -5, -250])
@pytest.mark.parametrize("days", [[-1], [1], [-1, 1], [1, 2, 3]])
def test_a_bad_day_beside_a_flood_leaves_its_peak_as_it_was(bad_value, days):
    flow = river(5)
    expected = table("extract", "-", "--instantaneous", stdin=flow.to_csv()).value.max()
    flow.iloc[flow.argmax() + np.array(days)] = bad_value
    peaks = table("extract", "-", "--instantaneous", stdin=flow.to_csv())
    assert peaks.value.max() == pytest.approx(expected, rel=0.03)


def test_the_zeros_of_an_ephemeral_river_are_real():
    flow = pd.Series(0.0, pd.date_range("2001-01-01", "2001-12-31", name="date"), name="flow")
    flow.iloc[100:102] = [100, 100]
    peaks = table("extract", "-", "--instantaneous", stdin=flow.to_csv())
    assert list(peaks.value) == pytest.approx([(0.8 * 100 + 0.25 * 100) / (0.9123 * 100 / 200 + 0.362)])
