"""Headers of several lines. All the values are synthetic."""

from helpers import error, table

DAYS = range(1, 21)


def test_a_row_of_units_may_be_marked_as_a_comment():
    text = "date,rain,Q\n#,mm/day,m³/s\n" + "".join(f"2001-03-{day:02},0.5,{day * day}\n" for day in DAYS)
    assert table("inspect", "-", stdin=text).unit[0] == "m3/s"


def test_a_stated_period_is_not_the_header():
    top = "start  2001  03  01  00  00\nend    2001  03  20  00  00\n"
    text = top + "".join(f"2001  03  {day:02}  00  00  {day * day}.5\n" for day in DAYS)
    (row,) = table("inspect", "-", stdin=text).itertuples()
    assert (row.first, row.n_values, row.max_value) == ("2001-03-01", 20, 400.5)


def test_a_river_with_a_short_name_is_a_station_like_the_others():
    top = "date,Rhine,Danube,Po,Loire\n,m3/s,m3/s,m3/s,m3/s\n"
    text = top + "".join(f"2001-03-{day:02},{day**2},{day % 7},{day % 5}.5,{day % 3}.25\n" for day in DAYS)
    assert table("inspect", "-", stdin=text).station.tolist() == ["Rhine", "Danube", "Po", "Loire"]


def test_a_refusal_shows_the_header_that_stands_above_a_row_of_units():
    top = "Title\nSubtitle\nRemark\ndate,left,right\nyyyy-mm-dd,m,m\n"
    text = top + "".join(f"2001-03-{day:02},{day**2},{day % 7}.5\n" for day in DAYS)
    shown = [line.split() for line in error("inspect", "-", stdin=text).splitlines()]
    assert ["4", "date", "left", "right"] in shown


def test_a_station_with_one_value_does_not_prevent_a_suggestion():
    rows = "".join(f"2001-03-{day:02},Upper,{day**2}.5,{day % 7}.5\n" for day in DAYS)
    text = f"date,station,stage,xyz\n{rows}2001-03-01,Lower,1.5,2.5\n"
    assert "--value-column stage" in error("inspect", "-", stdin=text)
