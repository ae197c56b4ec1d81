"""Dates in many languages, with parts missing, and with two-digit years."""

import numpy as np
import pandas as pd
import pytest
from helpers import FAULTS, error, table
from pytest import approx

from pof.readers.text.dates import parse_times
from pof.readers.text.grid import Grid
from pof.readers.text.month_names import month_numbers


def parsed(*texts):
    return parse_times(Grid.of("test", {"date": list(texts)}), 0).time.astype("datetime64[D]").astype(str).tolist()


@pytest.mark.parametrize(
    "text",
    [
        "17 de agosto de 2001",
        "viernes, 17 de agosto de 2001",
        "sexta-feira, 17 de agosto de 2001",
        "Friday, August 17th, 2001",
        "17 août 2001",
        "17 Agustus 2001",
        "17-Ags-2001",
        "17 Ağustos 2001",
        "17 августа 2001 г.",
        "17.08.2001 r.",
        "17. elokuuta 2001",
        "2001. augusztus 17.",
        "2001 m. rugpjūčio 17 d.",
        "2001년 8월 17일",
        "2001年8月17日",
        "17.VIII.2001",
    ],
)
def test_a_date_in_another_language(text):
    assert parsed(text) == ["2001-08-17"]


def test_the_whole_column_settles_the_language_of_its_months():
    assert parsed("5 listopada 2001", "5 grudnia 2001") == ["2001-11-05", "2001-12-05"]
    assert parsed("5 listopada 2001", "5 studenoga 2001") == ["2001-10-05", "2001-11-05"]
    assert month_numbers(["listopad"]) == {}
    assert month_numbers(["marraskuu", "Total"]) == {"marraskuu": 11}


@pytest.mark.parametrize("pattern", ["1/{month}/{year}", "{month}/1/{year}"])
def test_monthly_dates_have_the_order_that_gives_an_even_step(pattern):
    months = [(year, month) for year in (1966, 1967) for month in range(1, 13)]
    del months[15]
    texts = [pattern.format(year=year, month=month) for year, month in months]
    assert parsed(*texts) == [f"{year}-{month:02}-01" for year, month in months]


@pytest.mark.parametrize("years", [[1966] * 12, range(1966, 1978)])
def test_dates_that_are_as_even_in_either_order_are_a_question(years):
    rows = "".join(f"1/{number}/{year},{number}\n" for number, year in enumerate(years, 1))
    assert "day-first or month-first" in error("inspect", "-", stdin="date,flow\n" + rows)


def test_a_column_of_full_years_gives_two_digit_dates_their_century():
    (row,) = table("inspect", FAULTS / "tables/two_digit_dates_beside_full_year.csv.gz").itertuples()
    assert (row.first, row.last, row.n_values) == ("1903-01-01", "1914-12-31", 4383)


@pytest.mark.parametrize("pattern", ["{short:02}-Nov-{short:02}", "20{short:02}-11-05"])
def test_unnamed_water_years_give_the_century_of_shuffled_peaks(pattern):
    years = np.random.default_rng(0).permutation(np.arange(1901, 1921))
    rows = "".join(f"{pattern.format(short=year % 100)},{year + 1},{year % 7 + 100.5}\n" for year in years)
    (row,) = table("inspect", "-", stdin="date,x,flow\n" + rows).itertuples()
    assert (row.first[:7], row.last[:7]) == ("1901-11", "1920-11")


def test_flows_that_look_like_years_do_not_move_dates():
    rows = "".join(f"{year}-03-20,{1890 + 3 * (year % 11)}\n" for year in range(1990, 2010))
    assert table("inspect", "-", stdin="date,flow\n" + rows)["first"][0] == "1990-03-20"


def test_peaks_without_a_full_date_take_it_from_the_other_column_of_dates():
    path = FAULTS / "tables/partial_dates.csv"
    (row,) = table("design", path, "-T", 100).itertuples()
    assert (row.n_years, row.design) == (50, approx(14_156, abs=1))


@pytest.mark.parametrize(
    ("header", "full", "partial"),
    [
        ("year,date,flow", "{year},{year}-03-20", "{year},"),
        ("year,month,day,flow", "{year},3,20", "{year},3,"),
        ("year,month,day,flow", "{year},3,20", "{year},0,0"),
    ],
)
def test_a_peak_that_lacks_its_day_keeps_its_year(header, full, partial):
    flows = pd.Series(np.arange(100.5, 120), index=range(1991, 2011))
    rows = [f"{(partial if year == 2010 else full).format(year=year)},{flow}" for year, flow in flows.items()]
    peaks = table("extract", "-", stdin="\n".join([header, *rows]))
    assert peaks.set_index("year").value.to_dict() == flows.to_dict()


def test_years_and_months_in_succession_are_a_monthly_record():
    rows = "".join(f"{1953 + n // 12}/{n % 12 + 1:02},{n % 7 + 0.5}\n" for n in range(40))
    (row,) = table("inspect", "-", stdin="time,flow\n" + rows).itertuples()
    assert (row.first, row.last, row.n_values) == ("1953-01-01", "1956-04-01", 40)
