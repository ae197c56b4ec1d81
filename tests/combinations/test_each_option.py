"""Each option changes the results somewhere, so none can pass every case by being named as having no effect."""

import numpy as np
import pytest
from answers import FLOWS
from cases import Case, tried_options
from invariants import acts
from routes import Desk, answer_of
from samples import values_of
from synthetic import GAUGE, GAUGES

# The input, and any further options, with which an option acts. The others act on the annual maxima alone.
WHERE_IT_ACTS = {
    "instantaneous": "daily",
    "sites": "daily",
    "site": "network model=gev:lmom",
    "station": "network model=gev:lmom",
    "where": "network model=gev:lmom",
    "exclude_donor": "network",
    "extend_from": "stage",
    "seasons": "daily",
    "months": "daily",
    "variable": "daily",
    "threshold": "daily model=poisson+gp:pwm",
    "independence": "daily",
    "area_km2": "daily",
    "area_mi2": "daily",
    "separation": "daily",
    "trough_ratio": "daily",
    "rise_time": "daily",
    "min_coverage": "daily",
    "duration": "daily",
    "max_gap": "daily duration=3d",
    "uncertainty": "annual model=gev:lmom",
    "year_start": "daily",
    "date_format": "daily",
    "historic_years": "stage",
    "keep_regulated": "annual model=lp3:ema",
}
# These are for a peaks table that is made by hand and for a workbook, which none of the inputs is. tests/tables and
# tests/readers/test_stated.py have their tests.
ACTS_ON_NO_INPUT = {"n_years", "sheet"}
ACTING_OPTIONS = [key for key in tried_options("annual") if key not in ACTS_ON_NO_INPUT]


def case_for(key):
    where = WHERE_IT_ACTS.get(key, "annual")
    kind = where.split()[0]
    return Case.parse(f"{where} {key}={values_of(key, kind)[0]}")


def check_that_it_acts(key, desk):
    study = desk.open(case_for(key))
    assert not study.answer.refused, f"{study.command} is refused: {study.answer.messages}"
    assert acts(study, key), f"{key} changes nothing in {study.command}"


@pytest.mark.parametrize("key", ACTING_OPTIONS)
def test_an_option_acts(key, here):
    check_that_it_acts(key, Desk())


@pytest.mark.parametrize("scale_from", [GAUGE, ""], ids=["scaled", "pooled"])
def test_floods_rise_smoothly_over_a_range_of_areas(scale_from, here):
    """From a third of the gauge's area to three times it, no flood or limit grows much faster than the area."""
    lat, lon, gauge_area = GAUGES[GAUGE]
    areas = gauge_area * np.geomspace(1 / 3, 3, 21)
    gauges = [f"{name},{north},{east},{area}," for name, (north, east, area) in GAUGES.items()]
    sites = [f"site{index:02},{lat},{lon},{area},{scale_from}" for index, area in enumerate(areas)]
    (here / "ladder.csv").write_text("\n".join(["station,lat,lon,area_km2,scale_from", *gauges, *sites]))
    inputs = Desk().open(Case("network", {})).inputs

    table = answer_of("design", "design", *inputs, "--sites=ladder.csv", "-T", 100).table
    flows = table[table.station.str.startswith("site")].sort_values("station")[FLOWS].to_numpy()
    exponents = np.diff(np.log(flows), axis=0) / np.diff(np.log(areas))[:, None]
    assert ((exponents > 0) & (exponents < 1.5)).all(), exponents
