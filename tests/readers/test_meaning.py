"""What a column, a variable, a sheet or a member holds, and what a file says of its site and unit."""

import zipfile

import numpy as np
import pandas as pd
import pytest
from helpers import FAULTS, pof, table

from pof.notes import collect
from pof.readers.formats import read_source
from pof.readers.meaning import meaning_of, pattern_of
from pof.readers.reading import ReadOptions
from pof.readers.series import flows_among
from pof.readers.text.source import open_sources
from pof.readers.text.words import STATION, folded

TABLES = FAULTS / "tables"


def rows(title, first_year=1990):
    return f"year,{title}\n" + "".join(f"{first_year + i},{50 + i * 37 % 23}.5\n" for i in range(15))


@pytest.mark.parametrize(
    ("holds", "titles"),
    [
        ("flow", ["Akım", "Debi", "유량", "Průtok", "Vízhozam", "Debitul", "Παροχή", "دبي", "Lưu lượng", "日平均流量"]),
        ("flow", ["Vandføring", "Rennsli", "Qm3_s", "gauge (kcfs)", "x (GL/d)"]),
        ("stage", ["Su seviyesi", "Tinggi muka air", "수위", "Vodní stav", "Vízállás", "Στάθμη", "Mực nước"]),
        ("rain", ["Yağış", "Curah hujan", "강수량", "Srážky", "Csapadék", "Βροχόπτωση", "Lượng mưa", "Nederbörd"]),
        ("time", ["decimaldate", "dec_year", "Decimal year", "year_frac"]),
        ("other", ["rel_sun_dur(%)", "cover (%)", "evaporation (m3/day)"]),
    ],
)
def test_what_a_title_says(holds, titles):
    assert [meaning_of(title).holds for title in titles] == [holds] * len(titles)


def test_words_for_a_station_and_a_minute_that_is_no_minimum():
    assert all(STATION.match(folded(title)) for title in ("İstasyon No", "Stasiun", "관측소", "Állomás", "Σταθμός"))
    assert meaning_of("flow (l/min)").statistic == ""


def test_a_decimal_year_is_told_by_its_values():
    years = 1981 + np.arange(20) + np.random.default_rng(0).random(20)
    assert pattern_of(years) == "time"
    assert pattern_of(np.random.default_rng(0).permutation(years)) == ""


@pytest.mark.parametrize(
    ("name", "first_row"),
    [
        ("unit_and_name_in_blocks_above.csv.gz", {"unit": "m3/s", "name": "GRANFORS", "lat": 61.25, "lon": 15.75}),
        ("unit_ml_day.csv", {"unit": "ML/d", "value": 20124}),
        ("question_decimal_date.csv", {"unit": "m3/s", "year": 1981, "value": 167.1}),
        ("question_empty_flow_beside_level.csv.gz", {"unit": "m", "quantity": "stage", "value": 312.176}),
    ],
)
def test_files_that_lost_their_unit_or_met_a_needless_question(name, first_row):
    assert table("read", TABLES / name).iloc[0][list(first_row)].to_dict() == first_row


def test_an_empty_column_of_flows_is_named():
    assert (
        "'discharge_vol(m3/s)' holds no value" in pof("read", TABLES / "question_empty_flow_beside_level.csv.gz").stderr
    )


@pytest.mark.parametrize(
    "above",
    [
        "Station name,Unit,Latitude\nWeir,kcfs,45.5\n\n",
        "# Station name: Weir\n# Units: 1,000 cfs\n# Latitude: 45,5\n",
        "Station name,Weir\nUnit,kcfs\nLatitude,45.5\n\n",
    ],
)
def test_labels_above_a_table_stand_over_or_before_their_values(above):
    row = table("read", "-", stdin=above + rows("value")).iloc[0]
    assert (row["name"], row.unit, row.lat) == ("Weir", "kcfs", 45.5)


def test_a_variable_of_unknown_quantity_is_no_gauge_beside_flows():
    lines = [f"{2000 + i}-03-01,{site},{3 + i % 4}.5" for site in ("A,discharge", "B,zq7") for i in range(12)]
    text = "\n".join(["date,station,variable,value", *lines])
    assert set(table("read", "-", stdin=text).station) == {"A"}
    assert "zq7" in pof("read", "-", stdin=text).stderr
    assert set(table("read", "-", "--station", "B", stdin=text).station) == {"B"}


def kept_of(path, **options):
    sources = open_sources(str(path))
    named = [(source.stem, reading) for source in sources for reading in read_source(source, ReadOptions())]
    with collect() as notes:
        kept = flows_among(named, ReadOptions(**options), bool(sources[0].book))
    return [name for name, _ in kept], " ".join(str(note) for note in notes)


def test_a_member_of_unknown_quantity_is_no_gauge_beside_flows(tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for name, title in {"a": "flow", "b": "zq7", "c": "stage", "discharge_d": "value"}.items():
            archive.writestr(f"{name}.csv", rows(title))
    kept, note = kept_of(tmp_path / "all.zip")
    assert kept == ["a", "c", "discharge_d"] and "zq7" in note
    assert "b" in kept_of(tmp_path / "all.zip", stations=("b",))[0]


@pytest.mark.parametrize(
    ("titles", "kept"),
    [(["Q", "zq7", "rain"], ["s0"]), (["value", "zq7", "rain"], ["s0", "s1"]), (["stage", "rain"], ["s0", "s1"])],
)
def test_sheets_are_left_out_only_beside_likelier_flows(titles, kept, tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for index, title in enumerate(titles):
            sheet = pd.DataFrame({"year": range(1990, 2005), title: 50.5 + np.arange(15) * 37 % 23})
            sheet.to_excel(book, sheet_name=f"s{index}", index=False)
    assert kept_of(tmp_path / "book.xlsx")[0] == kept


@pytest.mark.parametrize("title", ["decimaldate", "year", "time"])
def test_decimal_years_alone_give_the_dates(title):
    days = pd.date_range("1983-12-01", "1984-03-31")
    years = days.year + (days.day_of_year - 1) / (365 + days.is_leap_year)
    text = f"{title},flow\n" + "".join(f"{year:.4f},{5 + index % 7}\n" for index, year in enumerate(years))
    assert list(table("read", "-", stdin=text).time) == list(days.strftime("%Y-%m-%d"))
