"""Long tables that hold several variables."""

import pandas as pd
import pytest
from helpers import FAULTS, error, pof, table

LONG = FAULTS / "long_table_flow_rain_temperature.csv.gz"


@pytest.mark.parametrize("dropped", [[], ["type"], ["units"]], ids=["both", "unit alone", "letter alone"])
def test_only_the_flow_gauges_of_a_long_table_are_read(dropped):
    text = pd.read_csv(LONG).groupby(["station", "type"]).head(400).drop(columns=dropped).to_csv(index=False)
    result = pof("inspect", "-", stdin=text)
    assert "Hill Farm" in result.stderr and "Hill Farm" not in result.stdout
    assert result.stdout.count("Ford,") == 2


def test_the_largest_flow_of_a_long_table():
    record = table("read", LONG)
    assert set(record.station) == {"Upper Ford", "Lower Ford"} and record.value.max() == 227.1
    assert set(table("read", LONG, "--where", "type=T").quantity) == {"temperature"}


@pytest.mark.parametrize(
    ("title", "flow", "stage"), [("what", "Discharge", "Water level"), ("x", "Q", "H"), ("unit", "m3/s", "m")]
)
def test_the_flow_is_chosen_among_one_stations_variables(title, flow, stage):
    rows = [f"2001-01-{day:02},{stage},{day / 8}\n2001-01-{day:02},{flow},{day * 1.5}" for day in range(1, 29)]
    record = table("read", "-", stdin="\n".join([f"date,{title},value", *rows]))
    assert record.value.tolist() == [day * 1.5 for day in range(1, 29)]


def test_letters_and_units_that_change_along_one_record_do_not_split_it():
    rows = [f"2001-01-{day:02},{'QP'[day % 2]},{day * 1.5}" for day in range(1, 29)]
    text = "\n".join(["date,mark,value", *rows])
    assert len(table("read", "-", stdin=text)) == 28
    in_two_units = text.replace("mark", "unit").replace("Q", "cfs").replace("P", "m3/s")
    assert "mix the units" in error("read", "-", stdin=in_two_units)
