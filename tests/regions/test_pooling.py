"""Gauges that inform each other, and sites without a gauge, on synthetic networks of a known law."""

import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import NETWORK, SAMPLES, contents, error, frame, loopback_cluster, pof, table
from pytest import approx
from studies import design, flood, run

from scripts import synthetic

MAXIMA, SITES = (pd.read_csv(SAMPLES / f"synthetic_{name}.csv") for name in ("network", "sites"))
FLOW = MAXIMA.columns[-1]


def pooled(maxima=MAXIMA, sites=SITES, *options, status=0):
    sites.to_csv("sites.csv", index=False)
    result = pof(
        "design", "-", "--sites", "sites.csv", "-T", 100, *options, stdin=maxima.to_csv(index=False), status=status
    )
    return result.stderr if status else frame(result.stdout).set_index("station")


def changed(station, change):
    return MAXIMA.assign(**{FLOW: MAXIMA[FLOW].mask(MAXIMA.station == station, change)})


def test_the_sample_is_what_its_script_writes():
    maxima, sites = (pd.read_csv(io.StringIO(text)) for text in synthetic.network(np.random.default_rng(1), 24))
    assert np.allclose(maxima[FLOW], MAXIMA[FLOW], atol=0.11) and sites.equals(SITES)


def test_neighbours_narrow_the_intervals(here):
    together, alone = (
        pooled(MAXIMA, SITES, "--donors", "donors.csv"),
        table("design", SAMPLES / "synthetic_network.csv", "-T", 100),
    )
    narrowing = np.log(together.upper / together.lower) / np.log(alone.upper / alone.lower).set_axis(alone.station)
    assert narrowing.median() < 0.85
    donors = pd.read_csv("donors.csv")
    assert "neighbouring gauges" in together.basis["G01"] and (donors.station != donors.donor).all()
    assert set(donors.station) == set(SITES.station)


def test_ungauged_sites_hold_their_truth(here):
    rng = np.random.default_rng(5)
    maxima, sites = (pd.read_csv(io.StringIO(text)) for text in synthetic.network(rng, 120))
    hidden = sites.station[60:120]
    found = pooled(maxima[~maxima.station.isin(hidden)], sites[:120], *(x for site in hidden for x in ("--site", site)))
    truth = synthetic.network_flood(sites.area_km2[60:120], sites.rain_mm[60:120], -np.log(0.99)).to_numpy()
    assert ((found.lower < truth) & (truth < found.upper)).mean() > 0.95 and (found.n_years == 0).all()
    assert np.sqrt(np.mean(np.log(found.estimate / truth) ** 2)) < 0.15


def test_a_site_on_a_gauged_river_is_scaled_by_area(here):
    found, area = pooled(), SITES.set_index("station").area_km2
    assert found.estimate["weir"] / found.estimate["G02"] == approx((area["weir"] / area["G02"]) ** 0.75, 0.05)


def test_the_order_of_the_input_and_the_sites_asked_for_change_nothing(here):
    every = pooled()
    assert (
        pooled(MAXIMA[::-1], SITES[::-1], "--site", "bridge", "--site", "G01")
        .sort_index()
        .equals(every.loc[["G01", "bridge"]])
    )


@pytest.mark.parametrize("fault", ["unit", "regulated", "duplicate"])
def test_a_bad_donor_does_not_spoil_its_neighbours(fault, here):
    before = pooled(MAXIMA, SITES, "--site", "bridge", "--donors", "donors.csv").design["bridge"]
    nearest = pd.read_csv("donors.csv").donor[0]
    maxima, sites = MAXIMA, SITES
    if fault == "unit":
        maxima = changed(nearest, MAXIMA[FLOW] * 35.3)
    elif fault == "regulated":
        maxima = changed(nearest, 50 + MAXIMA[FLOW] / 100)
    else:
        maxima, sites = (
            pd.concat([rows, rows[rows.station == nearest].assign(station="copy")]) for rows in (MAXIMA, SITES)
        )
    assert pooled(maxima, sites, "--site", "bridge").design["bridge"] == approx(before, 0.06)


def test_wet_years_at_the_neighbours_are_allowed_for(here):
    wet = MAXIMA.assign(**{FLOW: MAXIMA[FLOW] * np.where(MAXIMA.year > 2010, 1.5, 1)})
    assert "wetter than usual" in pooled(wet, SITES, "--site", "G01").basis["G01"]


def test_a_site_unlike_its_donors_gets_a_warning(here):
    sites = SITES.assign(area_km2=SITES.area_km2.mask(SITES.station == "bridge", 90_000))
    assert "outside the range" in pooled(MAXIMA, sites, "--site", "bridge").note["bridge"]


def test_what_an_ungauged_site_needs(here):
    no_area = SITES.assign(area_km2=SITES.area_km2.mask(SITES.station == "bridge"))
    assert "area_km2" in pooled(MAXIMA, no_area, "--site", "bridge", status=1)
    assert "fewer than 5" in pooled(MAXIMA[MAXIMA.station < "G04"], SITES, "--site", "bridge", status=1)
    assert "G01" in error(
        "design", SAMPLES / "synthetic_network.csv", "--sites", "sites.csv", "--site", "G001", status=2
    )


@pytest.mark.long
def test_a_pooled_run_is_the_same_anywhere_and_never_stale(here):
    MAXIMA.to_csv("maxima.csv", index=False)
    run = ["run", "maxima.csv", "--sites", str(SAMPLES / "synthetic_sites.csv"), "--no-compare", "--no-report"]
    run += ["--site", "G01", "--site", "bridge", "-T", "100"]
    pof(*run, "-o", "one", "-j", 1)
    subprocess.run([sys.executable, "-m", "pof", *run, "-o", "two", "-j", "2", "-q"], check=True)
    with loopback_cluster(1) as cluster:
        pof(*run, "-o", "cluster", "--scheduler", cluster.scheduler_address)
    assert contents("one") == contents("two") == contents("cluster")
    before = frame(Path("one/design.csv").read_text()).set_index("station").design
    assert list(before) == approx(list(pooled().design[before.index]), 1e-9)
    changed("G12", MAXIMA[FLOW] * 1.2).to_csv("maxima.csv", index=False)
    assert "0 skipped" in pof(*run, "-o", "one", "-j", 1).stderr
    assert pd.read_csv("one/design.csv").design[0] > before["G01"]


def test_the_backtest_shows_what_pooling_buys(here):
    options = ("--sites", SAMPLES / "synthetic_sites.csv", "--model", "design", "--train-years", 10, "-T", 100)
    # The synthetic rivers do not wander, and their 40 years leave too few to test at either end.
    options += ("--split", "random")
    loss = table("backtest", SAMPLES / "synthetic_network.csv", *options, "--draws", 1000).set_index("model").loss_ratio
    assert loss["design"] < loss["design alone"] < 1


@pytest.mark.usefixtures("study_files")
def test_a_network_in_depths_gives_the_floods_of_the_same_network_in_discharges():
    records, sites = pd.read_csv(NETWORK), SAMPLES / "synthetic_sites.csv"
    area = pd.read_csv(sites, index_col="station").area_km2
    depths = records.iloc[:, :2].assign(**{"flow (mm/d)": records.iloc[:, 2] * 86.4 / records.station.map(area)})
    depths.to_csv("depths.csv", index=False)
    asked = ("--sites", sites, "--site", "G01", "--site", "bridge")
    found = design("depths.csv", *asked)
    assert (found.design * area[found.station].values / 86.4).tolist() == pytest.approx(
        design(NETWORK, *asked).design, 1e-3
    )


@pytest.mark.usefixtures("study_files")
def test_a_gauge_on_another_continent_changes_nothing():
    asked = ("--site", "bridge", "--site", "typo")
    far, near = (design(NETWORK, "far.csv", "--sites", f"sites_{name}.csv", *asked) for name in ("far", "near"))
    assert far.design.tolist() == near.design.tolist() and "outside_network" in far["flags"][1]


@pytest.mark.usefixtures("study_files")
def test_row_numbers_are_no_descriptor_and_the_descriptors_are_named():
    result = pof("design", NETWORK, "--sites", "sites_row.csv", "--site", "G01", "-T", 100)
    assert frame(result.stdout).design.item() == flood("net.csv", "--sites", "sites_g.csv", "--site", "G01")
    assert "the descriptors are rain_mm" in result.stderr


@pytest.mark.usefixtures("study_files")
def test_a_pooled_fit_says_so_in_the_fit_table():
    found = run(NETWORK, "--sites", SAMPLES / "synthetic_sites.csv", "--site", "G01", "--model", "design")
    assert pd.read_csv("out/fit.csv").basis.item() == found.basis[0] and "neighbouring gauges" in found.basis[0]
