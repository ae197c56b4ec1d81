"""A folder of gauges that holds other files too."""

import pytest
from helpers import annual_csv, gev_sample, pof

OTHERS = {
    "notes.txt": "Visited on 2020-03-04.\nThe weir was rebuilt in 1998, and the rating changed.\n",
    "to ask the agency.txt": "Is the datum right?\n",
    "sites.csv": "station,lat,lon,area_km2,opened\na,45.1,16.2,900,1951-01-01\nb,45.3,16.1,700,1951-01-01\n",
    "places.csv": "station;name;area\na;Upper;900\nb;Lower;700\n",
}


@pytest.fixture
def folder(here):
    (here / "gauges").mkdir()
    for seed, name in enumerate("ab"):
        (here / "gauges" / f"{name}.csv").write_text(annual_csv(gev_sample(20, seed=seed)))
    return here / "gauges"


@pytest.mark.parametrize("command", ["inspect", "run -o out --no-report --no-compare --model gumbel:mom -j 1"])
def test_notes_and_lists_of_sites_are_named_and_skipped(command, folder):
    for name, text in OTHERS.items():
        (folder / name).write_text(text)
    stderr = pof(*command.split(), folder).stderr
    assert all(name in stderr for name in OTHERS)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("c.csv", "Service unavailable\n"),
        ("c.txt", "date,flow\n"),
        ("c.txt", ""),
        ("07010000.txt", "No sites found\n"),
        ("notes.txt", "year,flow\n1990,1x2\n1991,14\n"),
        ("stations.csv", "station,lat,date,flow\nc,45,yesterday,3\n"),
    ],
)
def test_a_damaged_record_does_not_vanish(name, text, folder):
    (folder / name).write_text(text)
    assert f"Error: {folder / name}" in pof("inspect", folder, status=1).stderr
