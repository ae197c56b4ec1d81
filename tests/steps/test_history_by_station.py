"""Whose history it is, and what becomes of it when the record is cut or has no unit."""

import os

import pandas as pd
import pytest
from helpers import DAILY, LITIJA, NETWORK, SAMPLES, chain, config, error, frame, pof, said, table
from studies import flood

SITES = SAMPLES / "synthetic_sites.csv"
OLD = {"perception": [{"start_year": 1750, "end_year": 1900, "lower": 2500}]}
OLD |= {"historical_floods": [{"year": 1771, "value": 3900}]}


@pytest.fixture
def ids():
    gauged = list(pd.read_csv(NETWORK, comment="#", dtype=str).station.unique())
    return gauged, next(x for x in pd.read_csv(SITES, comment="#", dtype=str).station if x not in gauged)


def test_the_chain_cuts_the_history_of_a_daily_record_as_design_does(here):
    old = config(here / "c.yaml", perception=[{"start_year": 1880, "end_year": 1989, "lower": 400}])
    result = pof("design", DAILY, "--start", 1990, *old, "-T", 100)
    steps = ("extract", DAILY, "--start", 1990), ("fit", "-", "--model", "design", *old), ("quantiles", "-", "-T", 100)
    assert chain(*steps).predictive.item() == pytest.approx(frame(result.stdout).design.item())
    assert "The historical information is limited" in said(result)


def test_a_history_belongs_to_the_chosen_gauge_and_not_to_its_donors(here, ids):
    gauge, ungauged = ids[0][0], ids[1]
    named = {key: [entry | {"station": gauge} for entry in entries] for key, entries in OLD.items()}
    study = ("design", NETWORK, "--sites", SITES, "--site", gauge, "--site", ungauged, "-T", 100)
    plain, unnamed, by_name = (table(*study, *config(here / "c.yaml", **keys)) for keys in ({}, OLD, named))
    assert unnamed.equals(by_name) and unnamed.design[0] > 1.05 * plain.design[0]
    assert "historical" in unnamed.basis[0] and "historical" not in unnamed.basis[1]


def test_the_history_of_an_ungauged_site_is_named_as_unused(here, ids):
    (here / "p.csv").write_text(f"station,start_year,end_year,lower\n{ids[1]},1750,1900,100\n")
    study = ("design", NETWORK, "--sites", SITES, "--site", ids[1], "-T", 100)
    result = pof(*study, "--perception", "p.csv")
    assert "are not used" in said(result) and result.stdout == pof(*study).stdout


@pytest.mark.parametrize(("option", "rule"), [("--missing-years", "max"), ("--low-outliers", "mgbt")])
def test_a_threshold_flow_that_goes_to_several_stations_or_to_none_is_named(ids, option, rule):
    gauges, ungauged = ids
    two = ("design", NETWORK, "--station", gauges[0], "--station", gauges[1], "-T", 100)
    assert f"The one flow of {option} is applied to all 2 stations" in said(pof(*two, option, 20))
    assert "The one flow" not in said(pof(*two, option, rule))
    assert "The one flow" not in said(pof(*two, option, 20, "--site", gauges[0]))
    result = pof("design", NETWORK, "--sites", SITES, "--site", ungauged, "-T", 100, option, 20)
    assert f"{option} has no effect here, as no chosen site has a record" in said(result)


def test_a_station_list_and_a_value_reach_an_ungauged_site(here, ids):
    (here / "list.csv").write_text(f"station,allowance\n{ids[1]},40%\n")
    study = (NETWORK, "--sites", SITES, "--site", ids[1], "-T", 100)
    flood = table("design", *study).design.item()
    pof("run", *study, "--stations", "list.csv", "--value", flood, "-o", "out", "--no-report", "--no-compare")
    assert pd.read_csv("out/design.csv").design.item() == pytest.approx(1.4 * flood)
    assert pd.read_csv("out/probability.csv").aep_predictive.item() == pytest.approx(0.01, rel=1e-3)


def test_thresholds_that_cannot_be_converted_are_flagged_and_may_come_from_a_pipe(here):
    pd.read_csv(LITIJA).set_axis(["year", "flow"], axis=1).to_csv("bare.csv", index=False)
    reading, writing = os.pipe()
    os.write(writing, b"From,To,Lower (cfs)\n1750,1950,90000\n")
    os.close(writing)
    assert "typed_unit" in table("design", "bare.csv", "--perception", f"/dev/fd/{reading}", "-T", 10)["flags"][0]
    os.close(reading)


def test_a_historical_flood_in_a_gauged_year_takes_its_place_and_says_so(here):
    rows = table(
        "design", LITIJA, "-T", 100, *config(here / "c.yaml", historical_floods=[{"year": 1990, "value": 3900}])
    )
    assert rows.n_years[0] == 58 and "flood_left_out" in rows["flags"][0]
    assert rows.design[0] > 1.1 * table("design", LITIJA, "-T", 100).design[0]


@pytest.mark.usefixtures("study_files")
def test_start_cuts_the_history_too_even_at_an_earlier_step():
    alone = flood("am.csv")
    assert flood("old.csv", "--perception", "per.csv", "--start", 1980) == pytest.approx(alone)
    fit = ("fit", "-", "--model", "design", "--perception", "per.csv")
    for steps in ([("extract", "old.csv", "--start", 1980), fit], [("extract", "old.csv"), (*fit, "--start", 1980)]):
        assert chain(*steps, ("quantiles", "-", "-T", 100)).predictive.item() == pytest.approx(alone)


@pytest.mark.usefixtures("study_files")
@pytest.mark.parametrize(("record", "periods"), [("old_0123.csv", "per_123.csv"), ("peaks_id.csv", "perc_zero.csv")])
def test_an_id_that_lost_its_zero_stops_the_study(record, periods):
    assert "in the records" in error("design", record, "--perception", periods)


@pytest.mark.usefixtures("study_files")
def test_rows_of_no_station_are_named(here):
    assert "Write the ids in the same way" in error("design", "old.csv", "--perception", "per_0123.csv")
    (here / "more.csv").write_text((here / "per_0123.csv").read_text() + "1900,1950,9,inf,0456\n")
    assert "0456 match no station" in pof("design", "old_0123.csv", "--perception", "more.csv").stderr
    assert "all 24 stations" in pof("fit", NETWORK, "--model", "gev:mle", "--perception", "per.csv").stderr
