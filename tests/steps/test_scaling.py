"""A gauge's floods, scaled by catchment area to a site on the same river."""

import pytest
from helpers import LITIJA, config, shared, table
from pytest import approx
from studies import design, flags, run

import pof as package

FLOWS = ["design", "estimate", "lower", "upper"]


@pytest.mark.usefixtures("study_files")
@pytest.mark.parametrize(("record", "power"), [("A_mm.csv", -0.25), ("A_m3s.csv", 0.75)])
def test_a_depth_of_runoff_falls_with_area_as_a_discharge_rises(record, power):
    gauge, site = design(record, "--sites", "double.csv").estimate
    assert site / gauge == pytest.approx(1.9**power, rel=1e-6)


@pytest.mark.usefixtures("study_files")
@pytest.mark.parametrize("more", [(), ("--prior", "flat"), ("--low-outliers", 50)])
def test_a_site_of_the_gauges_own_area_gets_its_flood(more):
    found = design("A_dry.csv", "--sites", "twin.csv", "-T", "2,10,100", *more).groupby("station")
    gauge, twin = (found.get_group(station) for station in ("A", "twin"))
    assert twin[FLOWS].to_numpy() == pytest.approx(gauge[FLOWS].to_numpy()) and flags(twin) == flags(gauge)


@pytest.mark.usefixtures("study_files")
def test_a_bridge_near_the_huron_gauge_has_one_flood_and_every_caution(here):
    files = [shared(f"gauges/usgs/huron_{name}.txt") for name in ("daily", "peaks.watstore")]
    station = design(*files).station.item()
    (here / "sites.csv").write_text(f"station,area_km2,scale_from\n{station},,\nbridge,2000,{station}\n")
    for more in ({}, {"instantaneous": True}):
        keys = {"sites": "sites.csv", "allowance": "20%", "return_period": 100} | more
        asked = (*files, *config(here / "bridge.yaml", **keys))
        expected = design(*asked)
        assert run(*asked).equals(expected) and package.design(files, **keys).design.tolist() == pytest.approx(
            expected.design
        )
        assert expected["flags"][0] == expected["flags"][1] and {"history_left_out", "daily_means"} <= flags(expected)
        assert "are historical floods" in next((here / "out/reports").glob("bridge*")).read_text(encoding="utf-8")
    assert (
        "way the peaks were measured" in design(*files).note.item() and "--instantaneous" in design(*files).note.item()
    )


def test_any_model_is_scaled_to_a_site_by_a_stated_exponent(here):
    (here / "s.csv").write_text(
        "station,area_km2,scale_from,area_exponent\nlitija_annual_maxima,4000,,\nbridge,5000,litija_annual_maxima,0.6\n"
    )
    for model in ("lp3:ema", "gev:lmom", "design"):
        gauge, bridge = table("design", LITIJA, "--sites", "s.csv", "--model", model, "-T", 100).itertuples()
        assert bridge.estimate == approx(gauge.estimate * 1.25**0.6, rel=1e-4) and bridge.upper > bridge.design
