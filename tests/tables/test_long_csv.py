"""A long table is written in parts, which must not show in its text."""

import numpy as np

from pof.tables.table import Table


def test_one_late_time_of_day_sets_the_form_of_a_whole_column():
    rows = [{"value": row, "time": np.datetime64("2000-01-01", "s")} for row in range(2500)]
    rows[-1]["time"] = np.datetime64("2000-01-01T06:00:00")
    expected = [f"{row},2000-01-01T00:00:00" for row in range(2499)]
    assert Table(("value", "time"), rows).to_csv().splitlines() == ["value,time", *expected, "2499,2000-01-01T06:00:00"]
