"""The exponent with which floods are transferred by area rises with their duration."""

import numpy as np
from helpers import DAILY, shared, table
from pytest import approx

from pof.regions.area_exponent import AREA_EXPONENT, DURATION_EXPONENT
from scripts import area_exponent_study, rivers


def exponents(folder, stated, *words):
    sites = folder / "sites.csv"
    rows = [
        "station,area_km2,scale_from,area_exponent",
        "synthetic_daily,850,,",
        f"bridge,1700,synthetic_daily,{stated}",
    ]
    sites.write_text("\n".join(rows) + "\n")
    floods = table("design", DAILY, "--sites", sites, "--model", "gev:lmom", "-T", 100, *words)
    gauge = floods[floods.station == "synthetic_daily"]
    bridge = floods[floods.station == "bridge"]
    return np.log2(bridge.estimate.to_numpy() / gauge.estimate.to_numpy())


def test_long_volumes_scale_with_nearly_the_whole_area_and_peaks_as_before(tmp_path):
    assert exponents(tmp_path, "") == approx([0.75])
    assert exponents(tmp_path, "", "--duration", "1d,3d,7d,30d") == approx([0.75, 0.886, 0.918, 0.935])


def test_a_stated_exponent_holds_for_every_duration(tmp_path):
    assert exponents(tmp_path, 0.6, "--duration", "1d,30d") == approx([0.6, 0.6])


def test_the_exponent_rises_steadily_from_that_of_peaks_and_stays_under_one():
    by_duration = DURATION_EXPONENT.over(np.linspace(0, 366, 5000))
    assert by_duration[0] == AREA_EXPONENT
    assert (np.diff(by_duration) >= 0).all()
    assert by_duration[-1] < 1


def test_it_transfers_the_volumes_of_the_danube_better_than_the_exponent_of_peaks(monkeypatch):
    folder = shared("rivers")
    monkeypatch.setattr(rivers, "folder", lambda: folder)
    pairs = area_exponent_study.pairs_of("danube_daily")
    with_duration = pairs[30] - DURATION_EXPONENT.over(30) * pairs.area
    as_peaks = pairs[30] - AREA_EXPONENT * pairs.area
    assert (with_duration**2).mean() < (as_peaks**2).mean() / 4
