"""Agency formats: small files with invented stations in each layout, and the real files where they are present."""

import csv
import zipfile

import numpy as np
import pandas as pd
import pytest
from helpers import SHARED, chain, error, frame, pof, shared, table

MANIFEST = SHARED / "gauges" / "MANIFEST.tsv"
REAL_FILES = (
    list(csv.DictReader(MANIFEST.open(encoding="utf-8"), delimiter="\t")) if MANIFEST.exists() else [{"path": "absent"}]
)


def lines(pattern, missing, comma=False):
    """Four days from 13 March 2001, the second missing and the third the largest."""
    values = [value.replace(".", ",") if comma else value for value in ("5.5", missing, "88.25", "7.5")]
    return "".join(pattern.format(d=day, v=value) + "\n" for day, value in zip(range(13, 17), values, strict=True))


def ana_row(level, scale):
    days = (
        [""] * 12
        + [f"{value * scale}".replace(".", ",") if value else "" for value in (5.5, 0, 88.25, 7.5)]
        + [""] * 15
    )
    return f"99000001;{level};01/03/2001;;1;999;" + ";".join(days) + "\n"


ANA_HEADER = "Código da Estação:99000001\n\nEstacaoCodigo;NivelConsistencia;Data;Hora;MediaDiaria;Maxima;"
# The text, its encoding, and the station, unit, area and first month that it states.
LAYOUTS = {
    "usgs-rdb": (
        "#  USGS 09990001 TEST CREEK\nagency_cd\tsite_no\tdatetime\t1_00065_00003\t2_00060_00003\t"
        "2_00060_00003_cd\n5s\t15s\t20d\t14n\t14n\t10s\n" + lines("USGS\t09990001\t2001-03-{d}\t100\t{v}\tA", "Ice"),
        "ascii",
        ("09990001", "ft3/s", None, 10),
    ),
    "grdc": (
        "# GRDC-No.:  9990001\n# Catchment area (km²):  152.5\n# DATA\nYYYY-MM-DD;hh:mm; Original; Calculated; Flag\n"
        + lines("2001-03-{d};--:--; {v}; -999.000; -999", "-999.000"),
        "latin-1",
        ("9990001", "m3/s", 152.5, 1),
    ),
    "nrfa": (
        "file,timestamp,2020-01-01T12:00:00\nstation,id,99002\ndataType,id,gdf\ndataType,units,m3/s\n"
        "data,first,2001-03-13\n" + lines("2001-03-{d},{v}", ",M"),
        "ascii",
        ("99002", "m3/s", None, 10),
    ),
    "wsc": (
        "Daily Discharge (m3/s) (PARAM = 1)\n ID,PARAM,Date,Value,SYM\n"
        + lines("09ZZ001,1,2001/03/{d},{v},", "")
        + "09ZZ001,2,2001/03/13,500,\n",
        "utf-8-sig",
        ("09ZZ001", "m3/s", None, 1),
    ),
    "bom": (
        '#,"Australian Bureau of Meteorology"\n#,"Daily streamflow (ML/day)"\n#,"Test Creek (999001A)"\n'
        '#,"Catchment area:", 31.5,"km^2"\n'
        "Date,Flow (ML),Bureau QCode\n" + lines("2001-03-{d},{v},A", ""),
        "ascii",
        ("999001A", "ML/d", 31.5, 1),
    ),
    "arso": (
        "Datum;vodostaj (cm);pretok (m3/s)\n" + lines("{d}.03.2001;190;{v}", ""),
        "utf-8",
        ("gauge", "m3/s", None, 1),
    ),
    "imgw": (
        lines('" 199990001","ŁĄKA","Rzeka (1)","2001","05","{d}",178,{v},99.9,"3"', "99999.999"),
        "cp1250",
        ("199990001", "m3/s", None, 11),
    ),
    "ana": (
        ANA_HEADER + ";".join(f"Vazao{day:02}" for day in range(1, 32)) + "\n" + ana_row(1, 2) + ana_row(2, 1),
        "latin-1",
        ("99000001", "m3/s", None, 1),
    ),
    "ehyd": (
        "HZB-Nummer:  ;299001\norogr.Einzugsgebiet [km²]: ;77,50\n   01.01.1952   ;140,48\nEinheit:  ;m³/s\nWerte:\n"
        + lines("{d}.03.2001 00:00:00  ;  {v}", "Lücke", comma=True),
        "latin-1",
        ("299001", "m3/s", 77.5, 1),
    ),
    "gkd": (
        'Messstellen-Nr.:;19990001\n\n"Tageswerte Abfluss [m³/s]"\nDatum;Mittelwert;Maximum;Minimum;Prüfstatus\n'
        + lines("2001-03-{d};2;{v};1;Geprueft", "", comma=True),
        "latin-1",
        ("19990001", "m3/s", None, 1),
    ),
    "zrxp": (
        "#SANR9901|*|CNAMEW|*|CUNITcm|*|\n200103131200 300\n#SANR9901|*|SNAMETest|*|\n"
        "#CNAMEQ|*|CUNITm³/s|*|RINVAL-7.0|*|\n" + lines("200103{d}1200 {v}", "-7"),
        "latin-1",
        ("9901", "m3/s", None, 1),
    ),
    "camels": (lines("09990002 2001 03 {d}   {v} A", "-999.00"), "ascii", ("09990002", "ft3/s", None, 10)),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout(name, here):
    text, encoding, site = LAYOUTS[name]
    (here / "gauge.dat").write_bytes(text.encode(encoding))
    row = table("inspect", "gauge.dat").replace({np.nan: None}).iloc[0]
    assert (row.format, row.kind, row.n_values, row.max_value, row.max_time) == (name, "daily", 3, 88.25, "2001-03-15")
    assert (row.station, row.unit, row.area_km2, row.year_start) == site


@pytest.mark.parametrize("real", REAL_FILES, ids=lambda real: real["path"])
def test_real_files_give_their_manifest(real):
    options = ["--value-column", 10] if "Test_4" in real["path"] else []
    found = table("inspect", shared(f"gauges/{real['path']}"), *options).astype(
        {"max_time": str, "first": str, "last": str}
    )
    top = found.loc[found.max_value.idxmax()]
    if "gkd" in real["path"]:
        # The manifest has its daily means; pof reads the true peaks beside them.
        assert (top.max_value, top.column) == (16.8, "Maximum")
        found = table("inspect", shared(f"gauges/{real['path']}"), "--value-column", "Mittelwert")
        top = found.iloc[0]
    assert top.quantity == {"users/portpirie.csv": "stage", "users/rain.csv": "rain"}.get(real["path"], "flow")
    assert (found.n_values.sum(), top.max_value) == (int(real["rows_with_value"]), float(real["max_value"]))
    assert (top.kind, top.max_time[:16].replace("T", " ")) == (real["kind"], real["max_date"])
    assert top["last"][:16].replace("T", " ") == real["last_date"]


def test_gauges_side_by_side_ask_for_a_column():
    assert "--value-column" in error("inspect", shared("gauges/users/Test_4.csv"))


def test_an_rdb_file_of_several_sites():
    second = "#\nagency_cd\tsite_no\tdatetime\t7_00060_00003\n5s\t15s\t20d\t14n\n" + lines(
        "USGS\t09990009\t2001-03-{d}\t{v}", "100"
    )
    found = table("inspect", "-", stdin=LAYOUTS["usgs-rdb"][0] + second)
    assert list(zip(found.station, found.max_value, strict=True)) == [("09990001", 88.25), ("09990009", 100)]


def test_pitfall_12_partly_dated_peaks_keep_their_water_year():
    dates = {"1858-00-00": 1858, "1869-07": 1869, "1871-11-00": 1872, "1939": 1939, "1939-10-10": 1940}
    rdb = "agency_cd\tsite_no\tpeak_dt\tpeak_va\tpeak_cd\n" + "".join(
        f"USGS\t09990001\t{date}\t{year}\t\n" for date, year in dates.items()
    )
    cards = "".join(f"3{'09990001':15}{date.replace('-', ''):8}{year:7}\n" for date, year in dates.items())
    for text in (rdb, cards):
        found = table("extract", "-", stdin=text)
        assert list(found.year) == list(found.value) == list(dates.values())
        assert list(found.time.dropna()) == ["1939-10-10"]


@pytest.mark.parametrize("zone", ["column", "offset", "none"])
def test_pitfall_13_the_autumn_clock_change(zone):
    times = pd.date_range("2020-10-31", "2020-11-02", freq="15min", tz="America/Los_Angeles")
    values = np.arange(len(times)) % 7 + 1.0
    values[times == pd.Timestamp("2020-11-01 09:15Z")] = 50
    header, pattern = {
        "column": ("time,tz_cd,flow", "%F %R,%Z"),
        "offset": ("time,flow", "%FT%T%z"),
        "none": ("time,flow", "%F %R"),
    }[zone]
    result = pof(
        "inspect",
        "-",
        stdin=header + "\n" + "".join(f"{t:{pattern}},{v}\n" for t, v in zip(times, values, strict=True)),
    )
    row = frame(result.stdout).iloc[0]
    assert (row.n_values, row.n_missing, row.n_suspect, row.max_time) == (len(times), 0, 0, "2020-11-01T01:15:00")
    assert "duplicate" not in result.stderr


def test_winfap_annual_maxima_with_a_rejected_year():
    values = "".join(f"20 Nov {year},  {year - 1900}.000, 2.1\n" for year in range(1990, 2000))
    text = (
        "[STATION NUMBER]\n99002\n[END]\n[AM Details]\nYear Type,Water Year,Oct\n[End]\n[AM Rejected]\n1992,1993\n"
        f"[End]\n[AM Values]\n{values}[END]\n"
    )
    found = table("extract", "-", stdin=text)
    assert list(found.value[found.series == "partial"]) == [92, 93] and list(found.year) == list(range(1991, 2001))
    assert table("fit", "-", stdin=text).n_years[0] == 8


def test_winfap_peaks_count_their_period_less_its_gaps():
    values = "".join(
        f"20 {month} {year}, {year - 1940 + len(month)}.5, 2.1\n"
        for year in range(1991, 1997)
        for month in ("Jan", "March")
    )
    text = (
        "[STATION NUMBER]\n99002\n[END]\n[POT Details]\nRecord Period,01 Oct 1990,30 Sep 2000\n"
        "Threshold, 40.000\n[End]\n"
        "[POT Gaps]\n01 Oct 1997,30 Sep 1998\n[End]\n[POT Rejected]\n01 Oct 1990,30 Sep 1991\n[End]\n"
        f"[POT Values]\n{values}[END]\n"
    )
    fit = chain(("extract", "-"), ("fit", "-", "--model", "poisson+exp"), stdin=text).iloc[0]
    assert (fit.n_years, fit.n_peaks, fit.threshold) == (8, 10, 40)
    assert "only peaks above 40" in error("extract", "-", "--threshold", 30, stdin=text)


def test_a_list_of_peaks_is_not_taken_for_annual_maxima():
    path = shared("gauges/users/Garonne.csv")
    fit = chain(("extract", path, "--threshold", 2500), ("fit", "-")).iloc[0]
    assert (fit.n_years, fit.n_peaks) == (65, 151) and "pof extract" in error("fit", path)


def test_monthly_files_in_an_archive_make_one_gauge(here):
    text = LAYOUTS["imgw"][0]
    with zipfile.ZipFile("year.zip", "w") as archive:
        archive.writestr("a.csv", text)
        archive.writestr("b.csv", text.replace('"05"', '"01"').replace("88.25", "99.5"))
        archive.writestr("readme.txt", "Nothing but words.")
    row = table("inspect", "year.zip").iloc[0]
    assert (row.n_values, row.max_time) == (6, "2000-11-15")


def test_an_area_in_a_comment_is_not_given_to_every_station_of_an_rdb_file():
    first = "# Drainage area: 100 square miles\n" + LAYOUTS["usgs-rdb"][0]
    header = "#\nagency_cd\tsite_no\tdatetime\t7_00060_00003\n5s\t15s\t20d\t14n\n"
    second = header + lines("USGS\t09990009\t2001-03-{d}\t{v}", "100")
    assert round(table("inspect", "-", stdin=first).area_km2[0]) == 259
    assert table("inspect", "-", stdin=first + second).area_km2.isna().all()
