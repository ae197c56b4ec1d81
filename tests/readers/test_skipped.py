"""No row that holds a value is left out in silence. All the records are synthetic."""

import numpy as np
import pandas as pd
import pytest
from helpers import FAULTS, annual_csv, chain, error, frame, gev_sample, pof, table

from pof.notes import collect
from pof.readers.skipped import SkippedRow, Yardstick, report_skipped
from pof.readers.text.dates import Times

FIVE_YEARS = [(Times.of_years(np.arange(2001, 2006)), np.array([100.0, 200, 300, 400, 2000]))]


@pytest.mark.parametrize(
    ("cell", "caption", "minima", "needs_review"),
    [
        ("299", "", False, False),
        ("300", "", False, True),
        ("12,900 est", "", False, True),
        (">500", "", False, True),
        ("3000", "Total", False, False),
        ("600", "Mean", False, False),
        ("2000", "Maximum", False, False),
        ("2500", "Maximum", False, True),
        ("150", "", True, True),
        ("2500", "", True, False),
        ("-999", "", True, False),
        ("100", "Minimum", True, False),
    ],
)
def test_a_skipped_row_is_named_and_judged_by_its_size(cell, caption, minima, needs_review):
    with collect() as notes:
        report_skipped("a.csv", [SkippedRow(7, [cell], caption)], "without a date", Yardstick(FIVE_YEARS, minima))
    assert notes[0].text == "a.csv: skipped 1 line without a date: 7"
    assert [note.code for note in notes[1:]] == (["skipped_flood"] if needs_review else [])


PEAKS = gev_sample(30).round(1)
ANNUAL = annual_csv(PEAKS)
# Three years of a saw tooth from 10 to 19, with a flood of 100 each spring.
DAILY = "date,flow\n" + "".join(
    f"{day:%F},{100 if day.day_of_year == 99 else 10 + day.day % 10}\n" for day in pd.date_range("2001", "2003-12-31")
)


def test_a_skipped_flood_needs_review_by_every_route(here):
    (here / "a.csv").write_text(ANNUAL + "#1927,4321\n")
    pof("run", "a.csv", "-o", "out", "--no-compare", "--draws", 400)
    results = [
        table("design", "a.csv", "--draws", 400),
        chain(("extract", "a.csv"), ("design", "-", "--draws", 400)),
        pd.read_csv("out/status.csv"),
    ]
    for result in results:
        assert "skipped_flood" in result["flags"][0] and result.needs_review.all()
    fit = pof("fit", "-", stdin=pof("extract", "a.csv").stdout)
    assert "skipped_flood" in frame(fit.stdout)["flags"][0]
    assert "Needs review" in pof("quantiles", "-", stdin=fit.stdout).stderr


@pytest.mark.parametrize(
    "footer",
    [
        f"Total,{PEAKS.sum():.1f}",
        f"Mean,{PEAKS.mean():.1f}\nMaximum,{PEAKS.max()}\nStandard deviation,400",
        f",{PEAKS.sum():.0f}",
        "Source: the water board,2020",
        "# Retrieved on 2020-01-05, page 1000",
    ],
)
def test_an_ordinary_footer_needs_no_review(footer):
    result = table("fit", "-", stdin=f"{ANNUAL}{footer}\n")
    assert result.n_years[0] == 30 and "skipped_flood" not in str(result["flags"][0])


def test_one_day_that_does_not_exist_is_left_out_unless_it_may_be_a_large_flood():
    result = pof("inspect", "-", stdin=DAILY.replace("2001-03-01", "2001-02-29,15\n2001-03-01"))
    assert "skipped 1 line without a valid date: 61" in result.stderr and frame(result.stdout).n_values[0] == 1095
    refusal = error("inspect", "-", stdin=DAILY.replace("2001-03-01", "2001-02-29,150\n2001-03-01"))
    assert "line 61" in refusal and "may be a large flood" in refusal


def test_many_bad_dates_are_refused():
    assert "--date-format" in error("inspect", "-", stdin=DAILY.replace("2002-07-", "2002-17-"))


def test_a_value_is_judged_against_its_own_station():
    rows = "".join(
        f"{name},{1951 + i},{scale * x:.1f}\n" for name, scale in (("A", 1), ("B", 99)) for i, x in enumerate(PEAKS)
    )
    text = f"station,year,peak\n{rows}"
    assert "may be a large flood" in error("inspect", "-", stdin=text + "A,19x9,900\n")
    assert "skipped 1 line" in pof("inspect", "-", stdin=text + "B,19x9,900\n").stderr


def test_a_blank_first_date_is_named():
    result = pof("inspect", FAULTS / "tables/first_date_blank.csv")
    assert "skipped 1 line without a valid date: 2" in result.stderr


def test_blank_rows_below_a_table_are_ignored():
    row = table("inspect", FAULTS / "tables/peaks_many_blank_rows_at_end.csv").iloc[0]
    assert (row.n_values, row.max_value) == (30, 217.3)


def test_first_rows_with_a_blank_in_another_column_of_dates_are_read():
    row = table("inspect", FAULTS / "tables/partial_dates_in_year_order.csv", "--time-column", "peak_dt").iloc[0]
    assert (row.n_values, row.max_value) == (50, 15400)


@pytest.mark.parametrize("cell", ['"12,900 est"', "12900 (estimated)", "c. 12900"])
def test_a_flood_with_a_word_of_doubt_is_read(cell):
    assert table("inspect", "-", stdin=f"{ANNUAL}1990,{cell}\n").max_value[0] == 12900


def test_a_value_that_is_commented_out_is_not_taken_for_a_missing_one():
    assert "line 32: '#12900'" in error("inspect", "-", stdin=f"{ANNUAL}1990,#12900\n")


def test_a_flood_that_exceeded_the_gauge_needs_review_in_a_daily_record():
    assert "only to exceed a value" in pof("inspect", "-", stdin=DAILY.replace(",100\n", ",>500\n", 1)).stderr
    assert "only to exceed" not in pof("inspect", "-", stdin=DAILY.replace(",12\n", ",>12\n", 1)).stderr


def test_rows_above_a_repeated_header_are_read():
    lines = ANNUAL.splitlines(keepends=True)
    assert table("inspect", "-", stdin="".join([*lines[:3], lines[0], *lines[3:]])).n_values[0] == 30


def test_a_row_above_the_header_is_reported():
    assert "line 1: the value 4321 is left out" in pof("inspect", "-", stdin=f"1927,4321\n{ANNUAL}").stderr


@pytest.mark.parametrize(
    "head",
    [
        "Exported,2020-01-01\ndate,flow",
        "2020-01-01,12:30\ndate,flow",
        "Test Creek\n2001 - 2003\ndate,flow",
        "# Station 39001, opened 1951\ndate,flow",
        "Catchment area,1520\ndate,flow",
        "date,flow\nArea (km2),1520\nLatitude,46.1",
        ",01234567",
        ",0",
        "date,39001",
    ],
)
def test_an_ordinary_heading_is_no_skipped_row(head):
    result = pof("inspect", "-", stdin=DAILY.replace("date,flow", head))
    assert "skipped" not in result.stderr and frame(result.stdout).n_values[0] == 1095


def test_a_skipped_low_flow_needs_review_with_minima():
    text = "station,id,99002\ndataType,id,gdf\n" + DAILY.partition("\n")[2] + "#2004-01-01,2\n"
    assert "may be a notable low flow" in pof("extract", "-", "--minima", stdin=text).stderr
    assert "may be a" not in pof("extract", "-", stdin=text).stderr


def test_a_point_of_waterml_without_a_time_is_not_lost():
    times = [f"<time>2001-03-{day}</time>" for day in range(10, 20)] + [""]
    points = "".join(f"<MeasurementTVP>{time}<value>{5 if time else 900}</value></MeasurementTVP>" for time in times)
    text = f"<Collection><MeasurementTimeseries>{points}</MeasurementTimeseries></Collection>"
    assert "the value 900 is left out" in pof("inspect", "-", stdin=text).stderr


def test_a_value_on_a_day_that_the_month_lacks_is_reported():
    header = "EstacaoCodigo;NivelConsistencia;Data;MediaDiaria;" + ";".join(f"Vazao{day:02}" for day in range(1, 32))
    text = f"{header}\n99000001;1;01/04/2001;1;{'5;' * 30}900\n"
    assert "line 2: the value 900 is left out" in pof("inspect", "-", stdin=text).stderr
