"""A site below a confluence, whose record is the sum of its tributaries'."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import SAMPLES, annual_csv, pof, shared, table
from pytest import approx
from report_checks import cells, prose, untrue

import pof as package

CUBIC_FEET = 0.3048**-3
BOTH = ("west.csv", "east.csv", "--sites", "sites.csv", "--site", "below")


def write(name, flows, unit="m3/s"):
    flows.rename(f"flow ({unit})").rename_axis("date").to_csv(f"{name}.csv")


def write_sites(here, west="", east="", below="", more=""):
    rows = f"west,{west},,\neast,{east},,\nbelow,{below},west+east,\n{more}"
    (here / "sites.csv").write_text(f"station,area_km2,sum_of,scale_from\n{rows}")


@pytest.fixture
def rivers(here):
    """Two synthetic tributaries with different periods, units and gaps, and their sum by pandas."""
    flows = pd.read_csv(SAMPLES / "synthetic_daily.csv", index_col=0, parse_dates=True).iloc[:, 0]
    west = flows["1990":"2015"]
    east = (0.6 * flows.shift(2))["1992":].drop(pd.date_range("2001-08-01", periods=9))
    write("west", west)
    write("east", east * CUBIC_FEET, "ft3/s")
    write("sum", (west + east).dropna())
    write_sites(here)
    return west, east


@pytest.mark.parametrize(
    "options",
    [
        (),
        ("--model", "lp3:mom", "--to-unit", "l/s", "--allowance", "20%"),
        ("--duration", "3d", "--start", 1995),
        ("--instantaneous",),
        ("--minima", "--duration", "7d", "--months", "6-9"),
        ("--seasons", "11-4,5-10"),
    ],
)
def test_the_site_is_analysed_as_the_sum_of_the_records_would_be(options, rivers):
    below = table("design", *BOTH, "-T", 50, *options)
    by_hand = table("design", "sum.csv", "-T", 50, *options)
    columns = ["design", "lower", "upper", "n_years"]
    assert below[columns].to_numpy() == approx(by_hand[columns].to_numpy(), rel=1e-6)
    assert "the sum of the flows at west and east" in below.basis[0]


def test_the_coincident_flows_add_up_and_follow_the_largest_floods(rivers, here):
    west, east = rivers
    write_sites(here, 850, 500, 1500, "weir,1600,,below\n")
    pof("run", *BOTH, "-T", 100, "--allowance", "20%", "--no-compare", "-o", "out")
    flood = pd.read_csv("out/design.csv").iloc[0]
    factor = (1500 / 1350) ** 0.75
    of_sum = table("design", "sum.csv", "-T", 100, "--area-km2", 1500)
    assert flood.estimate == approx(factor * of_sum.estimate[0], rel=1e-3)
    in_python = package.design(["west.csv", "east.csv"], 100, sites="sites.csv", site="below", allowance="20%")
    assert flood.design == approx(in_python.design[0])

    total = (west + east).dropna()
    days = total[total.groupby(total.index.year).idxmax()].nlargest(10).index
    shares = west[days] / total[days] / factor
    flows = pd.read_csv("out/tributaries.csv").set_index("tributary")
    assert flows.flow.sum() == approx(flood.design) and flows.share["ungauged area"] == approx(1 - 1 / factor)
    expected = flood.design * np.array([shares.mean(), shares.min(), shares.max()])
    assert flows.loc["west", ["flow", "lower", "upper"]].tolist() == approx(expected)
    assert len(cells("out/report.html", "tributaries")) == 3 and not list(untrue("out"))
    report = prose("out/report.html")
    assert "scaled from those of the sum of the tributaries (west+east)" in report
    assert "gauge west+east" not in report and "of the gauge," not in report
    assert {"west.csv", "east.csv"} <= set(json.loads((here / "out/manifest.json").read_text())["sha256"])
    assert table("design", *BOTH[:-1], "weir", "-T", 100).estimate[0] == approx(
        flood.estimate * (1600 / 1500) ** 0.75, rel=1e-3
    )


def test_a_change_to_a_tributary_is_noticed_by_the_next_run(rivers):
    run = ("run", *BOTH, "-T", 100, "--no-compare", "--no-report", "-o", "out")
    pof(*run)
    before = pd.read_csv("out/design.csv").design[0]
    write("east", 2 * rivers[1])
    pof(*run)
    assert pd.read_csv("out/design.csv").design[0] > 1.1 * before


def test_sub_daily_flows_and_depths_of_runoff_are_added_to_daily_flows(rivers, here):
    west, east = rivers
    hours = np.tile([0, 6, 12, 18], len(east)).astype("timedelta64[h]")
    within_day = np.tile([0.5, 1.5, 1.25, 0.75], len(east))
    write("east", pd.Series(east.repeat(4).to_numpy() * within_day, east.index.repeat(4) + hours).dropna())
    write("west", west * 86.4 / 850, "mm/d")
    write_sites(here, west=850)
    options = ("-T", 50, "--model", "gev:lmom")
    below = table("design", *BOTH, *options)
    assert below.design[0] == approx(table("design", "sum.csv", *options).design[0], rel=1e-6)
    assert "summed_records" in below["flags"][0] and below.unit[0] == "m3/s"


def test_a_flood_in_the_other_gauges_gap_needs_review(rivers):
    west, _ = rivers
    west = west["1992":"2010"].copy()
    write("west", west)
    write("east", 5 * west.drop(pd.date_range("2001-08-01", periods=9)))
    assert "flood_left_out" not in table("design", *BOTH)["flags"][0]
    # This is a large flood for the smaller tributary, and far below any annual maximum of the sum.
    west["2001-08-05"] = west.max().round()
    write("west", west)
    floods = table("design", *BOTH)
    assert "On 2001-08-05, west alone carried" in floods.note[0] and floods.needs_review[0]


@pytest.mark.parametrize(("areas", "flag"), [((850, "", 2000), "unknown_area"), ((850, 20, ""), "typed_unit")])
def test_a_missing_area_and_an_unlikely_runoff_need_review(areas, flag, rivers, here):
    write_sites(here, *areas)
    floods = table("design", *BOTH)
    assert flag in floods["flags"][0] and floods.needs_review[0]


def test_each_duration_has_its_own_shares(rivers):
    west, east = rivers
    pof("run", *BOTH, "-T", 100, "--duration", "7d", "--no-compare", "--no-report", "-o", "out")
    total = (west + east).rolling(7).mean().dropna()
    days = total[total.groupby(total.index.year).idxmax()].nlargest(10).index
    flows = pd.read_csv("out/tributaries.csv").query("duration == '7d'").set_index("tributary")
    assert flows.share["west"] == approx((west.rolling(7).mean()[days] / total[days]).mean())
    assert flows.flow.sum() == approx(pd.read_csv("out/volumes.csv").design[0])


def test_what_cannot_be_added_is_explained(rivers, here):
    west, east = rivers

    def refusal():
        return pof("design", *BOTH, status=1).stderr

    write_sites(here, 850, 500, 900)
    assert "less than the 1350 km2 of its gauges" in refusal()
    write_sites(here)
    write("east", east["2017":])
    assert "no period in common" in refusal()
    east.rename("flow").rename_axis("date").to_csv("east.csv")
    assert "The unit of east is not known" in refusal()
    (here / "east.csv").write_text(annual_csv(east.groupby(east.index.year).max()))
    assert "Annual maxima are not enough" in refusal()
    (here / "sites.csv").write_text("station,sum_of\nbelow,west+est\n")
    assert "names est, which has no record" in refusal()
    (here / "sites.csv").write_text("station,sum_of\nbelow,west+west\n")
    assert "two or more different gauges" in refusal()


def test_the_same_day_sums_at_passau(here):
    case = shared("reference/joint/passau_confluence")
    flows = pd.read_parquet(shared("rivers/danube_daily.parquet"), filters=[("station", "in", ["DAN02", "DAN13"])])
    flows.to_csv("danube.csv", index=False)
    (here / "sites.csv").write_text("station,sum_of\npassau,DAN02+DAN13\n")
    options = ("--unit", "m3/s", "--year-start", 11, "--end", 2010, "--model", "gev:lmom", "--no-compare")
    expected = json.loads((case / "expected.json").read_text())
    periods = ",".join(map(str, expected["setup"]["return_periods"]))
    pof("run", "danube.csv", "--sites", "sites.csv", "--site", "passau", *options, "-T", periods, "-o", "out")
    maxima = pd.read_csv("out/peaks.csv").query("series == 'am'")
    assert maxima.value.tolist() == approx(pd.read_csv(next(case.glob("*.csv"))).largest_sum.tolist())
    assert pd.read_csv("out/design.csv").design.tolist() == approx(
        expected["computed_gev"]["largest_sum"]["levels"], rel=0.003
    )
