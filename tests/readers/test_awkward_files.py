"""Awkward inputs: each is read as it should be, warned of, or refused for its true cause."""

import json

import pandas as pd
import pytest
from helpers import FAULTS, chain, config, error, frame, pof, shared, table
from pytest import approx

STANDARD = [
    "tables/camels_model_output.txt",
    "tables/agno_mes_dia.csv",
    "tables/forcing_as_stations.csv",
    "agencies/two_series.rdb",
    "agencies/kiwis_header_unit.csv",
    "agencies/bafu_unit_column.csv",
    "agencies/ogc_daily.geojson",
    "agencies/nwis.json",
    "agencies/waterml2.xml",
    "agencies/daily_classic.nc",
]
QUICK = ("--no-report", "--no-compare", "--draws", 400, "-j", 1)


def inspected(name, *options):
    return table("inspect", FAULTS / name, *options)


@pytest.mark.parametrize("name", STANDARD)
def test_the_standard_record_in_many_layouts(name):
    (row,) = inspected(name).itertuples()
    assert (row.n_values, row.max_value) == (30, 88.8)
    assert (row.first, row.last, row.max_time) == ("2001-03-01", "2001-03-30", "2001-03-20")


@pytest.mark.parametrize(
    ("name", "count", "largest", "also"),
    [
        ("tables/ordinate_thousands.csv", 20, 1610, {}),
        ("tables/value_then_year.csv", 20, 1610, {"first": 1991, "last": 2010}),
        ("tables/period.parquet", 400, 52.11, {"first": "2000-01-01"}),
        ("tables/peak_at_2400.xlsx", 240, 99, {"max_time": "2000-01-03T00:00:00"}),
        ("tables/month_by_day.dat", 365, 99.9, {"kind": "daily"}),
        ("tables/day_by_hour.dat", 360, 99.9, {"kind": "subdaily"}),
        ("tables/year_by_month.csv", 240, 910, {}),
        ("tables/sheet_per_year_one_empty.xlsx", 60, 88.8, {}),
        ("tables/two_blocks.txt", 20, 910, {"kind": "peaks"}),
        ("tables/values_only.txt", 20, 910, {"kind": "peaks"}),
        ("tables/stray_cell.xlsx", 40, 830.9, {}),
        ("agencies/rdb_max_min.txt.gz", 7304, 532, {}),
        ("agencies/imgw_monthly.csv.gz", 240, 354.666, {"kind": "coarse"}),
        ("agencies/imgw_annual.csv.gz", 20, 354.666, {"kind": "peaks"}),
        ("agencies/hydat_instant_peaks.csv", 10, 910, {}),
        ("agencies/ana_blank_checked.csv.gz", 7305, 354.666, {}),
        ("agencies/oct1_dateonly.AM", 30, 85.74, {}),
        ("agencies/dws_fixed_width.txt", 29, 88.8, {}),
        ("agencies/hydstra_time_first.csv", 29, 88.8, {}),
        ("agencies/wsc_wide.csv.gz", 6940, 354.666, {"kind": "daily"}),
        ("agencies/wsc_annual_peaks.csv", 17, 1610, {}),
        ("agencies/hubeau_obs_elab.csv", 30, 88800, {"unit": "l/s"}),
        ("agencies/kiwis_header_unit.csv", 30, 88.8, {"station": "99001", "unit": "m3/s"}),
        ("agencies/bafu_unit_column.csv", 30, 88.8, {"station": "9001", "unit": "m3/s"}),
    ],
)
def test_one_record(name, count, largest, also):
    (row,) = inspected(name).to_dict("records")
    assert (row["n_values"], row["max_value"]) == (count, largest) and {key: row[key] for key in also} == also


@pytest.mark.parametrize("name", ["ordinate_thousands", "value_then_year"])
def test_the_flows_are_fitted_and_not_the_counter_or_the_years(name):
    floods = chain(("fit", FAULTS / f"tables/{name}.csv", "--model", "gev"), ("quantiles", "-", "-T", 100))
    assert floods.estimate[0] == approx(1762, abs=0.5)


@pytest.mark.parametrize(
    ("name", "options", "column", "wanted"),
    [
        ("cedex_two_stations.csv", [], "n_values", {"9901": 22, "9902": 8}),
        ("wsc_realtime_few_rows.csv", [], "n_values", {"99ZZ008": 2, "99ZZ009": 2, "99ZZ010": 1}),
        ("wsc_both.csv.gz", [], "quantity", {"09ZZ001": "flow", "09ZZ002": "stage"}),
        ("nve_regine_main.txt", ["--value-column", "daily_ams"], "max_value", {"901.4": 910, "902.8": 91}),
    ],
)
def test_stations_are_neither_merged_nor_dropped(name, options, column, wanted):
    assert inspected(f"agencies/{name}", *options).set_index("station")[column].to_dict() == wanted


def test_sheets_of_one_name_in_two_workbooks_are_different_gauges(here):
    pof("run", FAULTS / "runs/sava.xlsx", FAULTS / "runs/drava.xlsx", "-o", "out", *QUICK)
    assert pd.read_csv("out/status.csv").station.nunique() == 4


def test_daily_maxima_beside_means_give_the_floods():
    name = "agencies/zrxp_mean_and_max.zrx.gz"
    assert list(inspected(name).max_value) == [354.666, 531.999]
    assert table("extract", FAULTS / name).value.max() == 531.999


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("tables/formulas_uncached.xlsx", "'flow' has formulas without values"),
        ("tables/impossible_day.csv", "line 19: there is no 29 February 2001"),
        ("agencies/rdb_min_only.txt.gz", "--minima"),
        ("agencies/nve_regine_main.txt", "'daily_ams', 'fine_ams'"),
    ],
)
def test_a_refusal_names_its_cause(name, words):
    assert words in error("extract", FAULTS / name)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("agencies/zrxp_no_flow.zrx.gz", "temperature"),
        ("agencies/grdc_flag99.day.gz", "flagged by the agency"),
        ("tables/year_typo.csv", "215"),
        ("tables/huge_outlier.csv", "1000000"),
        ("tables/mostly_zero_years.csv", "24 of 30"),
    ],
)
def test_a_warning_reaches_the_status_and_the_report(name, words, here):
    pof("run", FAULTS / name, "-o", "out", "--no-compare", "--draws", 400)
    assert words in pd.read_csv("out/status.csv").note[0].replace(",", "")
    assert words in (here / "out/report.html").read_text(encoding="utf-8").replace(",", "")


def test_an_agency_flag_on_the_largest_value():
    assert "(Suspect)" in pof("inspect", FAULTS / "agencies/ea_suspect.csv").stderr


def test_a_mistyped_year_does_not_invent_centuries_of_small_floods():
    fit = ("fit", FAULTS / "tables/year_typo.csv", "--model", "lp3:ema", "--missing-years", "mean")
    result = pof(*fit)
    assert "215" in result.stderr
    assert table("quantiles", "-", "-T", 100, stdin=result.stdout).estimate[0] == approx(865, 0.02)


def test_an_id_that_changes_is_never_passed_over_in_silence():
    rows = "".join(f"{7 + i // 20},{1950 + i},{100 + i * 37 % 91}\n" for i in range(40))
    assert "--station-column" in pof("inspect", "-", stdin="xyz,year,flow\n" + rows).stderr


def test_a_river_that_is_mostly_dry():
    floods = table("design", FAULTS / "tables/mostly_zero_years.csv", "-T", "2,100")
    assert floods.design[0] == 0 and floods.upper[1] < 1000 and "no flow in 24 of 30" in floods.note[1]


def test_a_station_list_with_a_decimal_comma(here):
    pof("run", "--stations", FAULTS / "runs/sl_de.csv", "-o", "out", *QUICK)
    status = pd.read_csv("out/summary.csv").merge(pd.read_csv("out/status.csv")[["station", "threshold"]])
    assert list(status.threshold) == [1250] * 4 and list(status.area_km2) == [850.5, 850.5, 12500, 12500]


def test_other_encodings_of_a_fit_table_and_a_config(here):
    fit = FAULTS / "runs/fit_cp1251.csv"
    assert table("quantiles", fit).station[0] == fit.read_bytes().decode("cp1251").splitlines()[1].split(",")[0]
    pof("run", FAULTS / "runs/gbk.yaml", "-o", "out")
    assert len(pd.read_csv("out/design.csv"))


def test_true_peaks_beside_the_daily_means_of_a_real_file():
    result = pof("extract", shared("gauges/agencies/gkd_abfluss_15325004.csv"))
    assert frame(result.stdout).value.max() == 16.8 and "Maximum" in result.stderr


def test_peaks_that_are_daily_means():
    assert (
        "Of the 109 annual peaks, 61 are daily mean flows"
        in pof("design", shared("gauges/usgs/huron_peaks.watstore.txt")).stderr
    )


def test_floods_known_by_stage_alone_are_not_years_under_the_threshold(here):
    fit = ("fit", shared("gauges/usgs/peaks_08167000.txt"), "--model", "lp3:ema")
    history = config(here / "old.yaml", perception=[{"start_year": 1869, "end_year": 1938, "lower": 150_000}])
    result = pof(*fit, *history)
    assert "1869, 1900, 1932 have no recorded flow" in result.stderr
    spans = [(1870, 1899), (1901, 1931), (1933, 1938)]
    without = config(
        here / "old.yaml", perception=[{"start_year": a, "end_year": b, "lower": 150_000} for a, b in spans]
    )
    assert (
        frame(result.stdout)
        .drop(columns=["note", "flags"])
        .equals(table(*fit, *without).drop(columns=["note", "flags"]))
    )


@pytest.mark.parametrize(
    ("name", "station", "count", "largest"),
    [
        ("ws_dv.txt", "01491000", 2, 466),
        ("wml2.xml", "01646500", 8, 3180),
        ("ea.json", None, 31, 99.138),
        ("hubeau.json", None, 3, 16000),
        ("nve.json", None, 4, 2.291431),
        ("tinyhydat.sqlite3", "08MF005", 32448, 15200),
        ("caravan.nc", None, 732, 27.42),
    ],
)
def test_the_replies_of_services(name, station, count, largest):
    rows = table("inspect", shared(f"gauges/services/{name}"), *["--station", station] * bool(station))
    assert (rows.n_values.sum(), rows.max_value.max()) == (count, approx(largest))


def test_each_download_of_the_usgs_water_data_api():
    path = shared("gauges/services/ogc_fixtures.json")
    assert "several downloads" in error("inspect", path)
    replies = json.loads(path.read_text(encoding="utf-8"))
    for key, wanted in {"daily": ("flow", 27.1), "continuous": ("stage", 1.76), "peaks": ("flow", 1060)}.items():
        (row,) = table("inspect", "-", stdin=json.dumps(replies[key])).itertuples()
        assert (row.quantity, row.max_value) == wanted


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"%PDF-1.7\n" + bytes(200), "PDF"),
        (b"\x89PNG\r\n\x1a\n" + bytes(200), "image"),
        (b'<?xml version="1.0"?><!DOCTYPE a [<!ENTITY x SYSTEM "secret.txt">]><a>&x;</a>', "entit"),
        pytest.param(b'{"a":' * 500_000 + b"1" + b"}" * 500_000, "nest", id="nested"),
    ],
)
def test_a_file_of_another_kind_is_named_for_what_it_is(content, words, here):
    (here / "gauge.dat").write_bytes(content)
    assert words in error("inspect", "gauge.dat")


@pytest.mark.parametrize("name", ["Runoff (cumecs)", "Logger flow", "Difficult Run discharge", "Normanby (cusecs)"])
def test_a_flow_is_not_taken_for_something_derived_from_one(name):
    rows = "".join(f"2001-03-{day:02},{day / 10},{day * 7 % 23},1.{day}\n" for day in range(1, 29))
    assert table("inspect", "-", stdin=f"date,level (m),{name},log flow\n" + rows).column[0] == name


@pytest.mark.parametrize(
    ("labels", "wanted"),
    [(["Station", "007", "008"], {"007": 19.5, "008": 195}), (["Year", "stage", "Q"], {"stdin": 195})],
)
def test_years_across_the_page(labels, wanted):
    rows = [
        range(1991, 2001),
        [f"{(7 * i) % 10 + 10},5" for i in range(10)],
        [(7 * i) % 10 * 10 + 105 for i in range(10)],
    ]
    text = "".join(";".join(map(str, [label, *row])) + "\n" for label, row in zip(labels, rows, strict=True))
    assert table("inspect", "-", stdin=text).set_index("station").max_value.to_dict() == wanted
