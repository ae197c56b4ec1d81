"""Routing through synthetic reservoirs: `pof route`, and `run --reservoir`."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import case, chain, error, pof, river, said, shared, table
from scipy.integrate import solve_ivp, trapezoid

import pof as library

TITLES = "stage (m),storage (m3),outflow (m3/s)"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def weir(days=3, top=6.0):
    head = np.linspace(0, top, 31)
    columns = np.column_stack([100 + head, head * 200 * days * 86_400, 200 * head**1.5])
    dam = pd.DataFrame(columns, columns=TITLES.split(","))
    dam.to_csv("dam.csv", index=False)
    return dam


def flood(step=1.0):
    hours = np.arange(0, 481, step)
    return pd.DataFrame({"hours": hours, "flow (m3/s)": np.interp(hours, [0, 24, 72], [0, 500, 0])})


def run(*options, years=20):
    river(years).to_csv("gauge.csv")
    pof("run", "gauge.csv", "--unit", "m3/s", "--reservoir", "dam.csv", "-T", 100, "-o", "out", "--jobs", 1, *options)
    return pd.read_csv("out/routing.csv")


def test_john_martin_dam_matches_the_published_routing():
    expected, read = case("volume/martin_routing")
    folder = shared("reference/volume/martin_routing")
    rows = table("route", folder / "inflow.csv", "--reservoir", folder / "reservoir.csv", "--initial-stage", 3830)
    assert rows.stage.to_numpy() == pytest.approx(read("expected_hms").elevation_ft.to_numpy(), abs=0.06)
    for scale, ordinates in rows.groupby("scale"):
        assert ordinates.flow.max() == pytest.approx(expected["published"][scale]["peak_outflow_cfs"], rel=1e-4)
    # At the published step of an hour, this outflow overshoots its inflow.
    assert "routing_step" in rows[rows.scale == "5x"]["flags"].iloc[0]


@pytest.mark.parametrize(("response", "step"), [(20, 1), (2, 1), (12, 24), (0.01, 24)])
def test_a_linear_reservoir_matches_its_closed_form(response, step):
    Path("dam.csv").write_text(f"{TITLES}\n0,0,0\n10,{1000 * response * 3600},1000\n")
    hours = np.arange(0.0, 241, step)
    rows = library.route(pd.DataFrame({"hours": hours, "flow (m3/s)": 2 * hours}), "dam.csv")
    exact = 2 * (hours - response * (1 - np.exp(-hours / response)))
    assert rows.flow.to_numpy() == pytest.approx(exact, abs=0.02)


def test_a_daily_step_is_refined_to_the_solution_of_the_equation():
    _, storage, outflow = weir(0.5).to_numpy().T
    hours, inflow = flood(24).to_numpy().T

    def net_inflow(hour, stored):
        return 3600 * (np.interp(hour, hours, inflow) - np.interp(stored, storage, outflow))

    exact = solve_ivp(net_inflow, (0, 480), [0], t_eval=hours, max_step=1, rtol=1e-7).y[0]
    assert library.route(flood(24), "dam.csv").storage.to_numpy() == pytest.approx(exact, abs=2e-3 * exact.max())


@pytest.mark.parametrize("top", [6, 0.5])
def test_mass_is_conserved_and_a_flood_above_the_table_is_flagged(top):
    rows = library.route(flood(), weir(top=top))
    assert trapezoid(rows.inflow - rows.flow, rows.hours * 3600) == pytest.approx(rows.storage.iloc[-1], rel=1e-9)
    assert ("beyond_reservoir" in str(rows["flags"][0])) == (rows.stage.max() > 100 + top) == (top < 1)


def test_units_only_scale():
    dam = weir()
    in_feet = dam / [0.3048, 1233.48183754752, 0.3048**3]
    in_feet.columns = ["Elevation (ft)", "Storage (acre-ft)", "Outflow (cfs)"]
    metric = library.route(flood(), dam)
    mixed = library.route(flood(), in_feet, to_unit="l/s")
    assert mixed.flow.to_numpy() == pytest.approx(1000 * metric.flow.to_numpy())
    assert mixed.stage.to_numpy() == pytest.approx(metric.stage.to_numpy() / 0.3048)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("stage (m),storage,outflow (m3/s)\n0,0,0\n1,9,9", "column 'storage' is not clear"),
        ("stage (m),storage (m3),outflow (cfs/gate)\n0,0,0\n1,9,9", "'outflow (cfs/gate)' is not clear"),
        (f"{TITLES}\n0,0,0\n1,9,9\n2,8,10", "line 4: column 'storage (m3)' does not rise"),
        (f"{TITLES}\n0,0,0\n1,9,9\n2,10,8", "line 4: column 'outflow (m3/s)' is negative, or falls"),
    ],
)
def test_a_faulty_table_is_refused(text, words):
    Path("dam.csv").write_text(text)
    assert words in error("route", "-", "--reservoir", "dam.csv", stdin=flood().to_csv(index=False))


def test_a_hydrograph_that_ends_too_soon_is_flagged():
    assert "still_rising" in library.route(flood()[:30], weir())["flags"][0]


def test_short_gaps_are_filled_and_long_ones_stay_gaps():
    weir()
    flows = river(2)
    flows.drop([flows.index[50], *flows.index[200:230]]).to_csv("gauge.csv")
    assert "starts again" in said(pof("route", "gauge.csv", "--reservoir", "dam.csv", "-o", "routed.csv"))
    rows = pd.read_csv("routed.csv")
    assert len(rows) == len(flows) - 30
    assert rows["flags"][0] == "gap_filled routing_restarted"
    assert rows.stage[200] == rows.stage[0]


def test_a_run_agrees_with_the_commands_in_a_pipe():
    weir()
    rows = run("--allowance", "0%,20%", "--to-unit", "cfs")
    assert rows.groupby("allowance").critical.agg(["sum", "size"]).to_numpy().tolist() == [[1, 3], [1, 3]]
    today, future = rows[rows.critical].itertuples()
    assert future.peak_outflow > 1.2 * today.peak_outflow
    assert today.peak_outflow_low_start < today.peak_outflow < today.peak_outflow_high_start

    durations = ",".join(pd.read_csv("out/volumes.csv").duration.unique())
    piped = chain(
        ["hydrograph", "gauge.csv", "--unit", "m3/s", "--duration", durations, "--pattern", today.pattern],
        ["route", "-", "--reservoir", "dam.csv", "--initial-stage", today.initial_stage, "--to-unit", "cfs"],
    )
    assert piped.flow.max() == pytest.approx(today.peak_outflow, rel=1e-4)
    pof("route", "gauge.csv", "--reservoir", "dam.csv", "-o", "routed.csv")
    of_record = table("design", "routed.csv", "-T", 100, "--to-unit", "cfs")
    assert of_record.design[0] == pytest.approx(today.record_outflow, rel=0.01)
    assert "gates and operating rules are not modelled" in Path("out/report.html").read_text(encoding="utf-8")


def test_short_durations_from_an_empty_pool_reach_the_status_and_the_first_page():
    weir(30)
    run("--duration", "1d,3d", "--initial-stage", 100)
    status = pd.read_csv("out/status.csv")
    assert {"routing_disagrees", "short_durations"} <= set(status["flags"][0].split())
    assert status.needs_review[0]
    report = Path("out/report.html").read_text(encoding="utf-8")
    assert report.index("differs by more than 20%") < report.index("routed through the reservoir by")


def test_a_transferred_site_routes_its_own_flows():
    # A linear reservoir and one pattern, so that only the transfer differs between the two sites.
    Path("dam.csv").write_text(f"{TITLES}\n0,0,0\n10,{5000 * 86_400},5000\n")
    Path("sites.csv").write_text("station,area_km2,scale_from\ngauge,100,\ndam,150,gauge\n")
    rows = run("--sites", "sites.csv", "--no-report", "--pattern", 1990).query("critical").set_index("station")
    ratio = rows.peak_outflow / rows.record_outflow
    assert rows.peak_outflow["dam"] > 1.2 * rows.peak_outflow["gauge"]
    assert ratio["dam"] == pytest.approx(ratio["gauge"], rel=0.05)


def test_a_record_of_stages_is_routed_as_the_flows_of_its_rating_curve():
    weir()
    flows = river(20)
    flows.rename("flow (m3/s)").to_csv("flows.csv")
    (flows / 100).rename("stage (m)").to_csv("stages.csv")
    Path("rating.csv").write_text("stage (m),flow (m3/s)\n0.01,1\n0.1,10\n1,100\n10,1000\n100,10000\n")
    options = {"reservoir": "dam.csv", "T": 100, "report": False, "compare": False}
    library.run("flows.csv", "of_flows", **options)
    library.run("stages.csv", "of_stages", rating_curve="rating.csv", **options)
    of_flows, of_stages = (pd.read_csv(f"{name}/routing.csv").record_outflow[0] for name in ("of_flows", "of_stages"))
    assert of_stages == pytest.approx(of_flows, rel=1e-3)


def test_the_100_year_outflow_does_not_depend_on_the_other_return_periods(here):
    (here / "dam.csv").write_text("stage (m),storage (hm3),outflow (m3/s)\n0,0,0\n10,400,2000\n")
    outflows = []
    for periods in ("100", "10,100,10000"):
        options = ("--reservoir", "dam.csv", "-T", periods, "--no-compare", "--no-report")
        pof("run", shared("gauges/usgs/wildcat_daily.txt"), *options, "-o", "out")
        outflows.append(pd.read_csv("out/routing.csv").query("return_period == 100").peak_outflow.tolist())
    assert outflows[0] == outflows[1]
