"""The build-up of a design flood. Each step is checked against the command that leaves the later steps out."""

import numpy as np
import pandas as pd
import pytest
from helpers import DAILY, FAULTS, LITIJA, NETWORK, ROOT, SAMPLES, pof, shared, table
from pytest import approx

import pof as package

ANSWERS = FAULTS / "answers"


def explained(*words):
    floods = table("design", *words, "--explain", "steps.csv", *([] if "-T" in words else ["-T", 100]))
    return floods, pd.read_csv("steps.csv", dtype={"station": str})


def estimate(*words):
    return table("design", *words, "-T", 100).estimate.item()


def test_the_steps_lead_from_the_conventional_estimate_to_the_design_flood(here):
    floods, steps = explained(LITIJA, "--allowance", "20%")
    assert list(steps.columns[:5]) == ["station", "return_period", "step", "value", "change"]
    assert steps.step.tolist() == ["conventional", "bayesian_fit", "uncertainty", "drift", "allowance"]
    conventional, bayesian, _, before_allowance, design = steps.value
    assert conventional == estimate(LITIJA, "--model", "gev:lmom")
    assert (bayesian, before_allowance, design) == tuple(
        floods.loc[0, ["estimate", "design_before_allowance", "design"]]
    )
    assert conventional * np.prod(1 + steps.change[1:]) == approx(design)


def test_each_kind_of_evidence_is_a_step(here):
    prior = ("--prior", "shape=normal:-0.2,0.05")
    _, steps = explained(DAILY, "--instantaneous", *prior, "--rating-error", "20%")
    value = steps.set_index("step").value
    assert list(value.index[:5]) == ["conventional", "bayesian_fit", "instantaneous", "stated_prior", "rating_error"]
    assert value.conventional == estimate(DAILY, "--model", "gev:lmom")
    assert value.bayesian_fit == estimate(DAILY)
    assert value.instantaneous == estimate(DAILY, "--instantaneous")
    assert value.stated_prior == estimate(DAILY, "--instantaneous", *prior)


def test_historical_floods_are_left_out_of_the_steps_before_their_own(here):
    record = pd.read_csv(ANSWERS / "am.csv")
    year, flow = record.columns[-2:]
    pd.concat([pd.DataFrame({year: [1850], flow: [1500]}), record]).to_csv("old.csv", index=False)
    (here / "seen.csv").write_text(f"start_year,end_year,lower,upper\n1800,{record[year].min() - 1},1200,inf\n")
    floods, steps = explained("old.csv", "--perception", "seen.csv")
    value = steps.set_index("step").value
    assert value.conventional == estimate(ANSWERS / "am.csv", "--model", "gev:lmom")
    assert value.bayesian_fit == estimate(ANSWERS / "am.csv")
    assert value.history == floods.estimate.item()


def test_a_prescribed_model_starts_from_its_own_estimate_at_the_gauge(here):
    words = (ANSWERS / "am.csv", "--model", "lp3:ema")
    floods, steps = explained(*words, "--sites", ANSWERS / "sites_am.csv", "--site", "bridge")
    assert steps.step.tolist() == ["conventional", "transfer"]
    assert steps.value.tolist() == [estimate(*words), floods.design.item()]
    assert steps.change[1] == approx(1.6**0.75 - 1)


def test_the_transfer_is_the_factor_for_the_area_alone(here):
    floods, steps = explained(ANSWERS / "am.csv", "--sites", ANSWERS / "sites_am.csv")
    bridge = steps[steps.station == "bridge"].set_index("step")
    assert list(bridge.index[-3:]) == ["drift", "transfer_error", "transfer"]
    assert [bridge.value.drift, bridge.value.transfer] == floods.design.tolist()
    assert bridge.change.transfer == approx(1.6**0.75 - 1) and bridge.change.transfer_error > 0


def test_calling_a_year_historic_is_the_step_of_history(here):
    record = pd.read_csv(LITIJA)
    _, steps = explained(LITIJA, "--historic-years", record.year[record.value.idxmax()])
    value = steps.set_index("step").value
    assert value.bayesian_fit == estimate(LITIJA) > value.history


def test_a_rating_error_has_no_effect_at_an_ungauged_site(here):
    words = ("design", NETWORK, "--sites", SAMPLES / "synthetic_sites.csv", "--site", "bridge", "-T", 100, "-j", 1)
    result = pof(*words, "--rating-error", "30%")
    assert result.stdout == pof(*words).stdout and "--rating-error has no effect" in result.stderr


def test_pooled_sites_have_a_regional_step_and_an_index_flood(here):
    floods, steps = explained(NETWORK, "--sites", SAMPLES / "synthetic_sites.csv", "-T", "4,100", "-j", 1)
    last = steps.groupby(["station", "return_period"], sort=False).value.last()
    assert last.tolist() == floods.design.tolist()
    first_step = steps.groupby("station").step.first()
    has_gauge = floods.groupby("station").basis.first().str.contains("annual maxima")
    assert set(first_step[has_gauge]) == {"conventional"} and set(first_step[~has_gauge]) == {"regional"}
    pooled = floods.dropna(subset="index_flood")
    assert set(pooled.station) == set(steps.station[steps.step == "regional"])
    assert (pooled.index_flood * pooled.growth_factor).tolist() == approx(pooled.design.tolist())
    four_year = pooled[pooled.return_period == 4]
    assert four_year.index_flood.tolist() == approx(four_year.estimate.tolist())


@pytest.mark.parametrize("config", ["old_floods", "trend"])
def test_a_run_writes_the_same_build_up(config, here):
    path = ROOT / "configs" / f"{config}.yaml"
    pof("design", "--config", path, "--explain", "steps.csv")
    pof("run", path, "-o", "out", "--no-compare", "--no-report", "-j", 1)
    assert (here / "out/build_up.csv").read_text() == (here / "steps.csv").read_text()


def test_a_bridge_near_the_huron_gauge_has_one_flood_on_every_route(here):
    files = [shared(f"gauges/usgs/huron_{name}.txt") for name in ("daily", "peaks.watstore")]
    (here / "sites.csv").write_text("station,area_km2,scale_from\n04174500,,\nbridge,2000,04174500\n")
    words = (*files, "--sites", "sites.csv", "--site", "bridge", "--allowance", "20%", "-T", 100)
    options = {"sites": "sites.csv", "site": "bridge", "allowance": "20%"}
    pof("run", *words, "--duration", "3d,7d", "-o", "out", "--no-compare", "-j", 1)
    steps = pd.read_csv("out/build_up.csv").fillna({"duration": ""}).groupby("duration").value.last()
    for duration, written in (("", "design"), ("7d", "volumes")):
        flood = table("design", *words, *(["--duration", "3d,7d"] if duration else [])).design.iloc[-1]
        curve = package.frequency_curve(files, duration=duration or None, **options)
        assert pd.read_csv(f"out/{written}.csv").design.iloc[-1] == flood == steps[duration]
        assert curve.isf(0.01) == approx(flood, rel=1e-12)
