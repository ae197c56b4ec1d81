"""The replies of services, containers and users' tables that release 1.1 misread or refused."""

import re
import shlex
import shutil
import sqlite3
import zipfile
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
from helpers import FAULTS, SAMPLES, as_csv, error, frame, pof, river, shared, table

import pof as package

FLOW = {"unit": "m3/s", "n_values": 40, "max_value": 54.57, "first": "2001-01-01"}
READ = {
    "tables/sheet_per_variable.xlsx": {"max_value": 1502, "quantity": "flow"},
    "tables/water_years_one_slip.csv": {"year_start": 10, "n_values": 39},
    "tables/series_code_as_station.csv": {"unit": "m3/s", "n_values": 153},
    "tables/repeats_differ_by_rounding.csv": {"n_values": 153, "max_value": 18.18},
    "tables/ana_month_year.csv": {"n_values": 2191, "max_value": 92},
    "tables/sum_row_under_header.csv": {"n_values": 365, "max_value": 50, "column": "Flow (cfs)"},
    "tables/unit_m3_seg.csv": {"unit": "m3/s"},
    "tables/peaks_nbsp.csv": {"n_values": 30},
    "services/usgs_peaks_peak_since.csv": {"n_values": 30, "max_value": 14762, "unit": "ft3/s"},
    "services/usgs_peak_utc_water_year.json": {"n_values": 30, "n_gaps": 0},
    "services/geomet_peaks.json": {"n_values": 30, "max_value": 93.6, "unit": "m3/s"},
    "services/geomet_daily.json": FLOW | {"station": "05ZZ001", "lat": 49.6},
    "services/ea.csv": FLOW,
    "services/wsc_service.csv": FLOW | {"station": "08ZZ005"},
    "services/wsc_service_both.csv": FLOW,
    "services/nrfa_service.json": FLOW | {"station": "1001", "lon": -3.2},
    "services/wml2_spacing.xml": FLOW,
    "services/nc_area_m2_lon350.nc": FLOW | {"area_km2": 250, "lon": -10},
    "services/nc_tz.nc": FLOW,
    "services/nc_Gregorian.nc": FLOW,
    "services/nc_stars.nc": FLOW,
    "services/nc_masked_time.nc": FLOW | {"n_values": 38},
}


def said(result):
    return " ".join(result.stderr.split())


@pytest.mark.parametrize("name", READ)
def test_one_gauge_is_read_with_no_option(name):
    (row,) = table("inspect", FAULTS / name).to_dict("records")
    assert {key: row[key] for key in READ[name]} == READ[name]


@pytest.mark.parametrize(
    ("name", "largest"),
    [
        ("tables/station_pairs.csv", {"7001": 887, "7002": 971, "7003": 1162}),
        ("tables/daily_and_peak_with_dates.txt", {"2.1": 35.4, "2.7": 995.2, "12.5": 311.4, "12.9": 5892}),
        ("services/nc_ragged.nc", {"big": 545.7, "small": 54.57}),
    ],
)
def test_several_gauges_are_told_apart(name, largest):
    assert table("inspect", FAULTS / name).set_index("station").max_value.to_dict() == largest


def test_a_block_that_is_chosen_keeps_its_own_years():
    row = table("inspect", FAULTS / "tables/station_pairs.csv", "--value-column", 4).iloc[0]
    assert (row["first"], row["last"], row.max_value) == (1972, 1996, 971)


def test_a_column_of_thresholds_makes_a_list_one_of_peaks_over_it():
    peaks = table("extract", FAULTS / "tables/sparse_pot.csv")
    assert ((peaks.series == "pot").sum(), peaks.threshold[0], peaks.coverage.sum()) == (37, 60, 49)


@pytest.mark.parametrize("name", ["tables/hydstra_suspect.csv.gz", "services/wml2_default_quality.xml"])
def test_a_suspect_flood_is_warned_of(name):
    assert "flagged by the agency" in said(pof("inspect", FAULTS / name))


def test_every_pair_of_rejected_years_counts():
    assert "marks them as rejected: 1993, 1996" in said(pof("extract", FAULTS / "tables/rej.am"))


@pytest.mark.parametrize(
    "pair", [("peaks_qualifier.csv", "peaks_qualifier.json"), ("stage_only_flood.rdb", "stage_only_flood.json")]
)
def test_an_agency_gives_the_same_flood_and_cautions_in_any_form(pair):
    one, other = (
        table("design", FAULTS / f"services/usgs_{name}", "-T", 100, "--model", "design:v1").iloc[0] for name in pair
    )
    assert (one.design, one.note, one["flags"]) == (other.design, other.note, other["flags"])
    assert round(one.design) == 15275 if "qualifier" in pair[0] else "unmeasured_flood" in one["flags"]


def test_the_frame_of_the_usgs_client_keeps_its_qualifiers():
    rows = pd.read_csv(FAULTS / "services/usgs_peaks_qualifier.csv")
    assert round(package.design(rows, T=100, model="design:v1").design[0]) == 15275


def test_pages_are_whole_only_with_their_last():
    first, last = (FAULTS / f"services/usgs_paged{x}.json" for x in ("", "_b"))
    assert "cut short" in said(pof("inspect", first)) and "Warning" not in pof("inspect", first, last).stderr
    assert "the reply is empty" in error("inspect", FAULTS / "services/usgs_empty.json")


@pytest.mark.parametrize(
    "others",
    [
        {"rain_mm": lambda x: x.diff().clip(0), "wind": lambda x: np.sin(x), "tmean": lambda x: np.cos(x)},
        {
            "flow_7d_mean": lambda x: x.rolling(7).mean(),
            "Q rolling 30": lambda x: x.rolling(30).mean(),
            "flow_lag1": lambda x: x.shift(),
        },
        {"flow (cfs)": lambda x: (x * 35.3147).round(1), "runoff (mm/day)": lambda x: (x / 7).round(3)},
    ],
)
def test_one_clear_flow_is_taken_among_other_columns(others):
    flows = river(1)
    result = pof(
        "inspect", "-", stdin=as_csv(flows.to_frame("flow (m3/s)").assign(**{k: f(flows) for k, f in others.items()}))
    )
    assert frame(result.stdout).max_value[0] == flows.max() and "reading column 'flow (m3/s)'" in said(result)


def test_bounds_are_called_bounds():
    text = "year,flow\n" + "".join(f"{1990 + i},{x}\n" for i, x in enumerate([300, "<250", 420, ">600", 380, 510]))
    assert "are bounds" in (words := said(pof("inspect", "-", stdin=text))) and "their numbers" not in words


@pytest.mark.parametrize("name", ["services/many_station.nc", "services/wide.xml.gz"])
def test_a_huge_container_is_refused_at_a_stated_limit(name):
    assert re.search(r"over [\d,]+ \w+, the limit", error("inspect", FAULTS / name))


def test_a_huge_sites_file_is_refused(here):
    (here / "sites.csv").write_text("station,lat,lon\n" + "a,1,2\n" * 200_000)
    assert "100,000 sites" in error("design", SAMPLES / "synthetic_network.csv", "--sites", "sites.csv")


def test_a_large_database_is_read_in_place_and_its_zip_says_so(here, monkeypatch):
    shutil.copyfile(shared("gauges/services/tinyhydat.sqlite3"), "big.sqlite3")
    with closing(sqlite3.connect("big.sqlite3")) as database:
        database.executescript("create table padding as select zeroblob(20000000)")
    with zipfile.ZipFile("big.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write("big.sqlite3")
    monkeypatch.setattr("pof.readers.text.source.MAX_UNPACKED_BYTES", 10**7)
    monkeypatch.setattr("pof.readers.text.source.MAX_FILE_BYTES", 10**7)
    assert "Unzip it" in error("inspect", "big.zip")
    assert table("inspect", "big.sqlite3", "--station", "08MF005").max_value[0] == 15200
    pof("run", "big.sqlite3", "--station", "08MF005", "-o", "out", "--no-report", "--no-compare")


DAYS = pd.date_range("2001-01-01", periods=12)


@pytest.mark.parametrize(
    ("text", "placeholder", "largest"),
    [
        ("date,flow a,flow b\n" + "".join(f"{d.date()},{d.day},{d.day % 5}\n" for d in DAYS), "'flow a'", 12),
        (
            "d1,q1,d2,q2\n" + "".join(f"{d.date()},{d.day * 1.5},1990-02-{d.day:02},{d.day % 5}\n" for d in DAYS),
            "2",
            18,
        ),
        ("date,flow\n" + "".join(f"{d:%d/%m/%Y},{d.day * 1.5}\n" for d in DAYS), "dmy", 18),
        ("date,flow\n" + "".join(f"{d.date()},{d.day * 1.5 if d.day > 1 else 'x9y'}\n" for d in DAYS), "x9y", 18),
    ],
)
def test_the_option_that_a_refusal_names_mends_it(text, placeholder, largest):
    option = re.search(r"--[a-z-]+", error("inspect", "-", stdin=text))[0]
    assert table("inspect", "-", option, *shlex.split(placeholder), stdin=text).max_value.item() == largest


@pytest.mark.parametrize(
    "paths",
    [
        [SAMPLES / "synthetic_usgs_peaks.txt"],
        [FAULTS / "together/A_daily.csv.gz", FAULTS / "together/A_peaks.csv"],
        [FAULTS / "together/stage.csv"],
        [FAULTS / "tables/rej.am"],
        [FAULTS / "tables/sparse_pot.csv"],
        [FAULTS / "tables/station_pairs.csv"],
        [FAULTS / "tables/hydstra_suspect.csv.gz"],
        [FAULTS / "services/usgs_stage_only_flood.json"],
    ],
    ids=lambda paths: paths[0].name,
)
def test_the_record_that_read_gives_has_the_flood_of_its_files(paths, here):
    record, shown = package.read(paths), ["station", "design", "lower", "unit", "quantity", "flags"]
    pof("read", *paths, "-o", "record.csv")
    for again in (record, "record.csv"):
        assert package.design(again, T=100)[shown].equals(package.design(paths, T=100)[shown])


def test_read_names_the_station_the_unit_and_the_quantity():
    record = package.read(FAULTS / "services/geomet_daily.json", to_unit="l/s")
    assert {key: record.attrs[key] for key in ("station", "unit", "quantity")} == {
        "station": "05ZZ001",
        "unit": "l/s",
        "quantity": "flow",
    }
    assert (len(record), record.time[0], record.value[0]) == (40, pd.Timestamp("2001-01-01"), 20090)


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("year,Volume (acre-ft)", {"quantity": "other"}),
        ("year,P,E0,Qo", {"column": "Qo"}),
        ("year,09480000streamflow(cfs),11151300streamflow(cfs)", {"unit": "ft3/s"}),
    ],
)
def test_a_heading_says_what_a_column_holds(header, expected):
    values = np.random.default_rng(0).gamma(3, 50, (20, header.count(","))).round(1)
    row = table(
        "inspect", "-", stdin=header + "\n" + pd.DataFrame(values, 1990 + np.arange(20)).to_csv(header=False)
    ).iloc[0]
    assert {key: row[key] for key in expected} == expected


def test_usgs_rows_with_only_their_unit_have_water_years():
    rows = river(1).rename("value").rename_axis("time").reset_index()
    row = package.inspect(rows.assign(monitoring_location_id="USGS-01234567", unit_of_measure="ft^3/s")).iloc[0]
    assert (row.station, row.year_start, row.quantity) == ("01234567", 10, "flow")


def test_a_synthetic_hydat(here):
    flows = river(3)
    days = flows.groupby([flows.index.year, flows.index.month, flows.index.day]).first().unstack()
    days = (
        days.add_prefix("FLOW").rename_axis(["YEAR", "MONTH"]).assign(**{f"FLOW_SYMBOL{d}": None for d in range(1, 32)})
    )
    peaks = {
        "DATA_TYPE": ["Q", "H"],
        "PEAK_CODE": "H",
        "YEAR": 1981,
        "MONTH": 5,
        "DAY": 2,
        "PEAK": [900.5, 4],
        "SYMBOL": "",
    }
    site = {"STATION_NAME": ["SYNTHETIC"], "DRAINAGE_AREA_GROSS": 259.0, "LATITUDE": 50.0, "LONGITUDE": -114.0}
    with closing(sqlite3.connect("hydat.sqlite3")) as database:
        for name, rows in (("DLY_FLOWS", days.reset_index()), ("ANNUAL_INSTANT_PEAKS", peaks), ("STATIONS", site)):
            pd.DataFrame(rows).assign(STATION_NUMBER="05ZZ001").to_sql(name, database, index=False)
    found = package.read("hydat.sqlite3").groupby("kind")
    assert found.get_group("record").value.tolist() == flows.tolist()
    assert found.get_group("annual peaks")[["value", "unit", "area_km2"]].values.tolist() == [[900.5, "m3/s", 259]]
