"""The years of low flows, --months, and the extension, transfer and allowance of minima."""

import numpy as np
import pandas as pd
import pytest
from helpers import FAULTS, SAMPLES, annual_csv, frame, pof, table
from pytest import approx
from report_checks import first_page, prose, untrue

FILES = FAULTS / "low_flows"
ONE_SEASON = FILES / "one_season.csv.gz"
SEVEN_Q_TEN = ("--minima", "--duration", "7d", "-T", 10, "--model", "lp3:mom")


def daily_flows(path):
    return pd.read_csv(path, parse_dates=["date"], index_col="date").iloc[:, 0]


def test_the_low_flows_of_a_usgs_file_are_taken_in_years_from_april():
    path = FILES / "autumn_drought.rdb.gz"
    assert table("design", path, *SEVEN_Q_TEN).design[0] == approx(10.33, abs=0.005)
    assert table("design", path, *SEVEN_Q_TEN, "--year-start", 10).design[0] == approx(8.79, abs=0.005)
    assert set(table("extract", path).year_start) == {10}


def test_the_flows_of_one_season():
    assert table("design", ONE_SEASON, *SEVEN_Q_TEN, "--months", "12-2").design[0] == approx(15.4, abs=0.05)
    floods = table("design", ONE_SEASON, "-T", 100, "--model", "lp3:mom", "--months", "4-7")
    assert floods.design[0] == approx(163.7, abs=0.05) and "Apr to Jul" in floods.basis[0]


@pytest.mark.parametrize(("text", "months"), [("12-2", [12, 1, 2]), ("Apr to Jul", [4, 5, 6, 7]), ("2", [2])])
@pytest.mark.parametrize("days", [1, 7])
@pytest.mark.parametrize("extreme", ["min", "max"])
def test_each_seasons_extreme_is_that_of_pandas(text, months, days, extreme):
    options = ["--months", text, *["--minima"] * (extreme == "min"), *["--duration", "7d"] * (days == 7)]
    rows = table("extract", ONE_SEASON, *options)
    flows = daily_flows(ONE_SEASON).rolling(days).mean()
    flows = flows[flows.index.month.isin(months)]
    expected = flows.groupby(flows.index.year + (flows.index.month == 12)).agg(extreme)
    annual = rows[rows.series == "am"]
    assert len(annual) >= 39 and annual.value.tolist() == approx(expected[annual.year].tolist())
    assert annual.lower.isna().all() and annual.upper.isna().all()
    assert pd.to_datetime(rows.time).dt.month.isin(months).all()


def test_a_gap_matters_only_within_the_months(here):
    flows = daily_flows(ONE_SEASON)
    options = ("-T", 100, "--months", "4-7")
    flows[~(flows.index.month.isin([9, 10, 11, 12]) & (flows.index.year % 2 == 0))].to_csv("outside.csv")
    flows[~(flows.index.month.isin([5, 6]) & (flows.index.year == 1990))].to_csv("inside.csv")
    whole = table("design", ONE_SEASON, *options)
    outside = table("design", "outside.csv", *options)
    assert (outside.design[0], outside["flags"][0]) == (whole.design[0], whole["flags"][0])
    years = table("extract", "inside.csv", "--months", "4-7").query("series == 'partial'")
    assert years.year.tolist() == [1990] and years.coverage.tolist() == approx([0.5])


def test_the_months_travel_with_the_peaks_table_and_are_in_the_report(here):
    pof("extract", ONE_SEASON, "--months", "4-7", "-o", "peaks.csv")
    direct = table("design", ONE_SEASON, "--months", "4-7", "-T", 100)
    chained = table("design", "peaks.csv", "-T", 100)
    assert chained.design[0] == approx(direct.design[0]) and "Apr to Jul" in chained.basis[0]
    assert "not extracted for" in pof("design", "peaks.csv", "--months", "5-7", status=2).stderr
    pof("run", ONE_SEASON, "--months", "4-7", "-T", 100, "--no-compare", "-o", "out")
    assert "only the months April to July" in first_page("out/report.html") and not list(untrue("out"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--months", "12-2", "--year-start", 1), "cuts the months"),
        (("--months", "1-12"), "the whole year"),
        (("--months", "4-13"), "not a month"),
        (("--months", "4-7", "--seasons", "11-4,5-10"), "both choose months"),
        (("--allowance", "-20%"), "would lower a design flood"),
        (("--minima", "--allowance", "-100%"), "less than 100%"),
        (("--minima", "--allowance", "-20"), "write a percentage"),
    ],
)
def test_what_cannot_be_meant_is_refused(options, message):
    assert message in pof("design", ONE_SEASON, *options, status=2).stderr


def test_annual_maxima_have_no_months():
    refusal = pof("design", SAMPLES / "litija_annual_maxima.csv", "--months", "4-7", status=1)
    assert "cannot show the extremes" in refusal.stderr


def test_minima_are_extended(here):
    options = (FILES / "long_and_short.csv.gz", *SEVEN_Q_TEN, "--station", "SHORT")
    assert table("design", *options).design[0] == approx(1.12, abs=0.005)
    pof("run", *options, "--extend-from", "LONG", "--no-compare", "-o", "out")
    # The whole record, from which the short one was cut, gives 1.23.
    assert pd.read_csv("out/design.csv").design[0] == approx(1.23, abs=0.03)
    assert "annual minimum at LONG" in prose("out/report.html")


@pytest.mark.parametrize("model", ["lp3:mom", "design"])
def test_low_flows_are_transferred_in_proportion_to_the_area_and_lowered_by_an_allowance(model, here):
    (here / "sites.csv").write_text("station,area_km2,scale_from\none_season,400,\nintake,500,one_season\n")
    options = (ONE_SEASON, *SEVEN_Q_TEN[:-1], model, "--sites", "sites.csv", "--allowance", "-20%")
    result = pof("design", *options)
    gauge, intake = frame(result.stdout).itertuples()
    assert intake.estimate == approx(1.25 * gauge.estimate, rel=0.01)
    assert np.log(intake.upper / intake.lower) > np.log(gauge.upper / gauge.lower)
    assert intake.design == approx(0.8 * intake.design_before_allowance) and "not conservative" not in result.stderr


@pytest.mark.parametrize("options", [("--minima", "--duration", "7d"), ("--duration", "1d,3d")])
def test_a_run_takes_a_peaks_table_of_mean_flows(options, here):
    pof("extract", ONE_SEASON, *options, "-o", "peaks.csv")
    pof("run", "peaks.csv", "-T", 10, "--no-compare", "-o", "out")
    assert pd.read_csv("out/design.csv").design[0] == approx(table("design", "peaks.csv", "-T", 10).design[0])


def test_a_fit_that_one_very_low_year_distorts_needs_review(here):
    minima = np.append(np.random.default_rng(0).lognormal(1.4, 0.5, 50), 0.001)
    (here / "minima.csv").write_text(annual_csv(minima))
    low_flows = table("design", "minima.csv", "--minima", "-T", 10, "--model", "lp3:mom")
    assert "above the fitted upper bound" in low_flows.note[0] and low_flows.needs_review[0]
