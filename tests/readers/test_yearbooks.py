"""Tables with the years, or the months, across the page."""

import re

import pandas as pd
import pytest
from click.testing import CliRunner
from helpers import FAULTS, pof, river, table

from pof.cli.main import cli

FLOWS = river(years=6).round(1)


def read(text, *options):
    rows = table("read", "-", *options, stdin=text).dropna(subset="value")
    return pd.Series(rows.value.to_numpy(), index=pd.to_datetime(rows.time))


def by_year(side, years=None, flows=FLOWS):
    years = flows.index.year if years is None else years
    cells = pd.DataFrame({"side": side, "year": years, "flow": flows.to_numpy()})
    return cells.pivot(index="side", columns="year", values="flow")


def test_days_down_and_years_across():
    (row,) = table("inspect", FAULTS / "tables/days_down_years_across.csv").itertuples()
    assert (row.n_values, row.max_value, row.max_time) == (4383, 169.3, "1999-03-07")


@pytest.mark.parametrize("pattern", ["%d-%b", "%b %d", "%m/%d", "%d.%m.", "2000-%m-%d"])
def test_the_days_down_the_side_may_be_spelled_in_any_way(pattern):
    wide = by_year(FLOWS.index.strftime("2000-%m-%d"))
    wide.index = pd.to_datetime(wide.index).strftime(pattern)
    assert read(wide.to_csv()).to_dict() == FLOWS.to_dict()


def test_days_of_the_year_down_the_side():
    assert read(by_year(FLOWS.index.day_of_year).rename_axis("doy").to_csv()).to_dict() == FLOWS.to_dict()


@pytest.mark.parametrize("named_by_start", [False, True])
def test_the_leap_day_shows_how_water_years_are_named(named_by_start):
    flows = FLOWS["1981-10":"1985-09"]
    water_years = flows.index.year + (flows.index.month >= 10) - named_by_start
    wide = by_year(flows.index.strftime("%m/%d"), water_years, flows)
    wide = pd.concat([wide.loc["10/01":], wide.loc[:"09/30"]])
    assert read(wide.to_csv()).to_dict() == flows.to_dict()


def test_a_yearbook_with_indonesian_months():
    (row,) = table("inspect", FAULTS / "tables/yearbook_indonesian_months.csv").itertuples()
    assert (row.n_values, row.max_value) == (366, 5.55)


def yearbook(months="Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec", title="Discharge 1981"):
    flows = FLOWS["1981"]
    wide = by_year(flows.index.day, flows.index.month, flows).set_axis(months.split(), axis=1)
    return f"{title}\n{wide.rename_axis('day').to_csv()}"


@pytest.mark.parametrize(
    "months",
    [
        "sij velj ožu tra svi lip srp kol ruj lis stu pro",
        "Ocak Şubat Mart Nisan Mayıs Haziran Temmuz Ağustos Eylül Ekim Kasım Aralık",
        "янв фев мар апр май июн июл авг сен окт ноя дек",
        "I II III IV V VI VII VIII IX X XI XII",
    ],
)
def test_a_yearbook_in_another_language(months):
    assert read(yearbook(months)).to_dict() == FLOWS["1981"].to_dict()


def test_the_title_of_a_yearbook_says_that_it_holds_stages():
    assert table("inspect", "-", stdin=yearbook(title="Daily water level, 1981")).quantity[0] == "stage"


@pytest.mark.parametrize("damage", ["\n1O,", "\n,", "\n41,"])
def test_a_flood_in_a_row_without_a_day_is_not_lost_in_silence(damage):
    text = re.sub(r"\n10,[^,]*", f"{damage}9000.5", yearbook())
    assert "line 12: the value 9000.5 is left out" in pof("read", "-", stdin=text).stderr


def test_gauge_numbers_beside_full_dates_are_not_years():
    flows = pd.DataFrame({"2009": FLOWS["1981"], "2016": 2 * FLOWS["1981"]}).rename_axis("date")
    result = CliRunner().invoke(cli, ["inspect", "-"], input=flows.to_csv())
    assert "a column for each year" not in result.stderr
    assert "1981-01-01" in result.stdout + result.stderr
