"""A gap never loses the flood beside it, whatever the model and the route."""

import numpy as np
import pandas as pd
import pytest
from helpers import FAULTS, as_csv, chain, error, largest_mean, pof, river, said, table
from pytest import approx
from scipy import optimize, stats

GAPS = FAULTS / "gaps"
WEEK = ("--duration", "7d")
FLOOD = [60, 250, 520, 610, 450, 300, 170, 90, 50]


def design(flows, *options):
    return table("design", "-", "-T", 100, "--draws", 500, *options, stdin=as_csv(flows)).iloc[0]


def flags(row):
    return set(str(row["flags"]).split())


def with_flood(blank=slice(0, 0), fill=np.nan):
    """Fifteen synthetic years, whose largest flood peaks on 13 May 1990."""
    flows = river(15)
    flows["1990-05-10":"1990-05-18"] = FLOOD
    flows[blank] = fill
    return flows


IN_FLOOD = slice("1990-05-14", "1990-05-22")
AFTER_FLOOD = slice("1990-07-01", "1990-10-31")


def test_one_blank_day_keeps_the_largest_flood():
    row = table("design", GAPS / "bigflood_gap.csv.gz", *WEEK, "-T", 1000).iloc[0]
    assert row.design == approx(452, rel=0.02)
    assert flags(row) & {"gap_filled", "gap_in_flood"} == {"gap_filled"}


def test_without_interpolation_the_blank_day_gives_more_than_a_zero():
    row = table("design", GAPS / "bigflood_gap.csv.gz", *WEEK, "-T", 1000, "--max-gap", 0).iloc[0]
    assert row.design > table("design", GAPS / "bigflood_zero.csv.gz", *WEEK, "-T", 1000).design[0] > 396
    assert flags(row) & {"gap_filled", "gap_in_flood"} == {"gap_in_flood"}


def test_a_season_with_a_gap_keeps_its_flood():
    row = table("design", GAPS / "season_gap.csv.gz", "--seasons", "11-4,5-10", "-T", 50).iloc[0]
    assert row.design == approx(331, rel=0.01)
    assert "gap_in_flood" in flags(row)


def test_scattered_missing_days_leave_the_long_means():
    rows = table("design", GAPS / "missing_days.csv.gz", "--duration", "30d,90d", "-T", 100)
    assert rows.design.tolist() == approx([94.8, 60.2], rel=0.01)
    assert not rows["flags"].str.contains("seasonal_gauge|gap_in_flood").any()


def test_scattered_missing_days_leave_a_hydrograph():
    rows = table("hydrograph", GAPS / "missing_days.csv.gz", "--duration", "3d,30d", "-T", 100)
    assert largest_mean(rows, 30 * 24) == approx(94.8, rel=0.01)
    assert "gap_filled" in flags(rows.iloc[0])


def test_a_flood_with_a_blank_day_can_be_the_pattern():
    options = ("hydrograph", "-", "--duration", "3d,7d", "--pattern", "1990-05-13", "--model", "gev:lmom")
    whole = table(*options, stdin=as_csv(with_flood("1990-05-14", np.sqrt(610 * 300))))
    blanked = table(*options, stdin=as_csv(with_flood("1990-05-14")))
    assert blanked.flow.tolist() == approx(whole.flow.tolist())
    assert "the shape of the flood" in blanked.note[0] and "gap_filled" not in flags(whole.iloc[0])


def test_a_daily_record_with_some_second_readings_gets_its_peaks_estimated():
    path = GAPS / "some_second_readings.csv.gz"
    assert table("design", path, "--instantaneous", "--area-km2", 500, "-T", 100).design[0] == approx(349, rel=0.01)


@pytest.mark.parametrize("model", ["design", "design:v1", "gev:mle", "gev:bayes", "lp3:ema"])
def test_a_likelihood_takes_the_bound(model):
    row = design(with_flood(IN_FLOOD), *WEEK, "--model", model)
    assert row.design > design(with_flood(IN_FLOOD, 0), *WEEK, "--model", model).design
    assert model == "lp3:ema" or "the maxima of 1990 as lower bounds" in row.basis
    assert flags(row) & {"gap_in_flood", "bounds_as_exact"} == {"gap_in_flood"}


@pytest.mark.parametrize("options", [("gev:lmom",), ("poisson+gp:pwm", "--threshold", 40)])
def test_other_models_use_what_was_observed_and_say_so(options):
    row = design(with_flood(IN_FLOOD), *WEEK, "--model", *options)
    assert row.design == approx(design(with_flood(IN_FLOOD, 0), *WEEK, "--model", *options).design, rel=1e-3)
    assert {"gap_in_flood", "bounds_as_exact"} <= flags(row)


@pytest.mark.parametrize("blank", [IN_FLOOD, AFTER_FLOOD], ids=["gap beside the peak", "incomplete year"])
def test_the_fit_is_that_of_a_censored_likelihood(blank):
    flows = with_flood(blank)
    exact = flows.groupby(flows.index.year).max().drop(1990)

    def cost(parameters):
        return -stats.gumbel_r.logpdf(exact, *parameters).sum() - stats.gumbel_r.logsf(610, *parameters)

    best = optimize.minimize(cost, [200, 100], method="Nelder-Mead").x
    row = design(flows, "--model", "gumbel:mle")
    assert row.design == approx(stats.gumbel_r.isf(0.01, *best), rel=1e-4)
    assert "gap_in_flood" in flags(row)


def test_a_season_takes_the_bound_of_a_gap_in_its_flood():
    options = (*WEEK, "--seasons", "11-4,5-10", "--model", "gumbel:mle")
    row = design(with_flood(IN_FLOOD), *options)
    assert row.design > design(with_flood(IN_FLOOD, 0), *options).design
    assert flags(row) & {"gap_in_flood", "bounds_as_exact", "evidence_unused"} == {"gap_in_flood"}


@pytest.mark.parametrize("options", [(), ("--seasons", "11-4,5-10")])
def test_a_peaks_table_carries_the_bounds_and_the_flags(options):
    flows = with_flood(IN_FLOOD)
    model = ("--model", "gev:mle", *options)
    steps = ("extract", "-", *WEEK, "--threshold", "rate:2"), ("fit", "-", *model), ("quantiles", "-", "-T", 100)
    row = chain(*steps, stdin=as_csv(flows)).iloc[0]
    assert row.estimate == approx(design(flows, *WEEK, *model).design)
    assert "gap_in_flood" in flags(row)


def test_a_gap_at_low_flow_changes_nothing():
    flows = with_flood()
    quiet_end = flows.rolling(40).max().idxmin()
    row = design(flows.drop(pd.date_range(end=quiet_end - pd.Timedelta(days=15), periods=10)), *WEEK)
    assert row.design == approx(design(flows, *WEEK).design, rel=0.002)
    assert not flags(row) & {"gap_filled", "gap_in_flood"}


def test_a_gap_beside_a_small_annual_peak_leaves_it_exact():
    flows = with_flood()
    smallest = flows[flows.groupby(flows.index.year).idxmax()].idxmin()
    flows = flows.drop(pd.date_range(smallest, periods=9)[1:])
    assert table("extract", "-", "--threshold", 100, stdin=as_csv(flows)).lower.isna().all()


def test_a_missing_day_beside_the_largest_peak_is_flagged():
    row = design(with_flood(slice("1990-05-13", "1990-05-13")), "--model", "gev:lmom")
    assert flags(row) & {"gap_filled", "gap_in_flood"} == {"gap_in_flood"}


def test_bounded_stages_do_not_depend_on_the_datum():
    stages = (with_flood(IN_FLOOD) / 100).rename("stage (m)")
    high, low = (design(stages + datum, *WEEK, "--model", "gev:mle") for datum in (200, -20))
    assert high.design - 200 == approx(low.design + 20, abs=0.01)
    assert "gap_in_flood" in flags(low)
    positions = chain(("extract", "-", *WEEK), ("positions", "-"), stdin=as_csv(stages - 20))
    assert positions.year.nunique() == 15


def test_a_gap_in_a_drought_leaves_an_upper_bound():
    flows = with_flood()
    flows["1988-08-01":"1988-08-30"] = np.linspace(9, 2, 30)
    flows["1988-08-20":"1988-08-27"] = np.nan
    options = (*WEEK, "--minima")
    year = table("extract", "-", *options, stdin=as_csv(flows)).set_index("year").loc[1988]
    assert year.value == year.upper == approx(flows.rolling(7).mean().min())
    assert flags(design(flows, *options)) & {"gap_in_flood", "bounds_as_exact"} == {"gap_in_flood"}
    assert "bounds_as_exact" in flags(design(flows, *options, "--model", "lp3:mom"))


def test_the_closure_of_a_seasonal_gauge_is_not_a_gap():
    flows = with_flood()
    flows["1992-03-01":"1992-03-03"] = [500, 400, 300]
    flows = flows[flows.index.month.isin(range(3, 11))]
    for options in ((), WEEK, ("--seasons", "11-5,6-10")):
        assert flags(design(flows, *options)) & {"seasonal_gauge", "gap_in_flood"} == {"seasonal_gauge"}


def test_max_gap_says_when_it_is_idle_or_wrong():
    assert "--max-gap has no effect" in said(pof("extract", "-", *WEEK, "--max-gap", "5d", stdin=as_csv(river(6))))
    assert "0 to interpolate nothing" in error("design", "-", "--max-gap", "soon", status=2)


SHARP_FLOOD = [60, 150, 330, 1100, 1500, 1000, 420, 170, 60]


def with_sharp_flood(first_blank, last_blank):
    """Fifteen synthetic years. A flood peaks on 14 May 1990, and that year has another above what the gap leaves."""
    flows = river(15)
    flows["1990-05-10":"1990-05-18"] = SHARP_FLOOD
    flows["1990-09-10":"1990-09-14"] = [300, 450, 500, 450, 300]
    flows[first_blank:last_blank] = np.nan
    return flows


@pytest.mark.parametrize("options", [(), ("--instantaneous",), ("--duration", "1d"), ("--duration", "3d")])
def test_a_gap_over_a_crest_is_flagged_though_another_flood_becomes_the_maximum(options):
    row = design(with_sharp_flood("1990-05-13", "1990-05-15"), "--model", "gev:lmom", *options)
    assert "gap_in_flood" in flags(row)


@pytest.mark.parametrize("duration", ["1d", "7d"])
@pytest.mark.parametrize(("day", "on_crest"), [("1990-05-14", True), ("1990-05-11", False), ("1990-05-15", False)])
def test_an_interpolated_gap_is_flagged_on_a_crest_and_not_on_a_limb(duration, day, on_crest):
    row = design(with_sharp_flood(day, day), "--model", "gev:lmom", "--duration", duration)
    assert ("gap_in_flood" in flags(row)) == on_crest


def test_hours_that_are_missing_from_a_crest_are_flagged():
    flows = with_flood().resample("3h").interpolate()
    flows["1990-05-13 03:00":"1990-05-13 21:00"] = [700, 1000, np.nan, np.nan, np.nan, 900, 600]
    text = flows.to_csv(index_label="time")
    assert "gap_in_flood" in flags(table("design", "-", "-T", 100, "--model", "gev:lmom", stdin=text).iloc[0])


HYDROGRAPH = ("hydrograph", "-", "--duration", "3d,7d", "--model", "gev:lmom")


@pytest.mark.parametrize("blank", [IN_FLOOD, slice("1990-05-05", "1990-05-11")], ids=["recession", "rise"])
def test_a_flood_that_lacks_a_limb_is_no_pattern(blank):
    text = as_csv(with_flood(blank))
    assert "no complete flood at 1990-05-13" in error(*HYDROGRAPH, "--pattern", "1990-05-13", stdin=text)
    assert table(*HYDROGRAPH, stdin=text).pattern[0] != "1990-05-13"


def test_a_pattern_that_is_cut_short_says_so():
    options = (*HYDROGRAPH, "--pattern", "1990-05-13")
    cut = pof(*options, stdin=as_csv(with_flood(slice("1990-05-17", "1990-05-22"))))
    whole = pof(*options, stdin=as_csv(with_flood(slice("1990-05-21", "1990-05-26"))))
    assert "cut short" in said(cut)
    assert "cut short" not in said(whole)
