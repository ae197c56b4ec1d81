"""Memory follows the sites that are asked for, and not the rows of the sites file."""

import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import SAMPLES, pof, said

from pof.settings.options import Settings
from pof.steps.inputs import open_inputs
from pof.steps.plans import Plan
from pof.steps.sources import donors
from pof.steps.stations import Stations
from pof.tables import sites

NETWORK = str(SAMPLES / "synthetic_network.csv")


def write_sites(n_ungauged):
    """The synthetic network, with ungauged sites scattered among its gauges."""
    known = pd.read_csv(SAMPLES / "synthetic_sites.csv")
    gauges = known[known.station.isin(pd.read_csv(NETWORK).station)]
    ungauged = gauges.sample(n_ungauged, replace=True, random_state=0)
    ungauged["station"] = [f"site{number}" for number in range(n_ungauged)]
    ungauged[["lat", "lon"]] += np.random.default_rng(0).normal(0, 0.05, (n_ungauged, 2))
    pd.concat([gauges, ungauged]).to_csv("sites.csv", index=False)


def peak_bytes_of_tasks(n_ungauged, **options):
    write_sites(n_ungauged)
    settings = Settings().updated({"input": [NETWORK], "sites": "sites.csv", "jobs": 1} | options)
    opened = open_inputs(settings)
    tracemalloc.start()
    try:
        stations = Stations.of(opened, settings)
        stations.share(Plan.DESIGN)
        for station in stations.wanted:
            (source,) = stations.task(station).shared[""].sources
            assert not source.prior.failure
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.long
@pytest.mark.parametrize(("n_ungauged", "options"), [(3000, {"site": ["site7"]}), (300, {})], ids=["one", "all"])
def test_a_further_row_takes_little_memory(here, monkeypatch, n_ungauged, options):
    """Finding the donors of every row at once took 35 kB a row."""
    monkeypatch.setattr(donors, "CHUNK_SITES", 20)
    # The first call also pays for imports and tables.
    peak_bytes_of_tasks(10, **options)
    few = peak_bytes_of_tasks(20, **options)
    assert (peak_bytes_of_tasks(n_ungauged, **options) - few) / n_ungauged < 1000


def test_a_flood_depends_neither_on_the_chunks_nor_on_the_other_sites_asked_for(here, monkeypatch):
    write_sites(8)
    command = ("design", NETWORK, "--sites", "sites.csv", "-T", 100, "--jobs", 1)
    together = pof(*command).stdout
    monkeypatch.setattr(donors, "CHUNK_SITES", 3)
    assert pof(*command).stdout == together
    _, row = pof(*command, "--site", "site7").stdout.splitlines()
    assert row in together.splitlines()


def test_a_run_parses_the_sites_file_once_and_still_gives_its_notes(here, monkeypatch):
    write_sites(2)
    Path("sites.csv").write_text(Path("sites.csv").read_text() + "nowhere,0,0\n")
    parsed = []
    read_table = sites._read_table
    monkeypatch.setattr(sites, "_read_table", lambda path: parsed.append(path) or read_table(path))
    result = pof("run", NETWORK, "--sites", "sites.csv", "--site", "site1", "-o", "out", "--no-report", "--jobs", 1)
    assert parsed == ["sites.csv"] and "are treated as missing for nowhere" in said(result)


def test_a_changed_sites_file_is_parsed_again(here):
    for area in (100, 200):
        Path("sites.csv").write_text(f"station,area_km2\nA,{area}\n")
        assert sites.read_sites("sites.csv")["A"].area_km2 == area
