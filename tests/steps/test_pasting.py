"""Taking one hydrograph from several: the options that pof suggests, and the sheet with a column for each."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
from helpers import frame, pof, river, said, table

from pof.tables.hydrographs import side_by_side
from pof.tables.table import Table

DESIGN = ("two.csv", "--unit", "m3/s", "--model", "gev:lmom", "--duration", "1d,3d", "--jobs", 1)
KEYS = ["station", "return_period", "pattern", "allowance"]


@pytest.fixture(autouse=True)
def files(here):
    rivers = {"Upper Mill": river(12), "B": river(12, 1)}
    pd.concat(rivers, names=["station"]).to_csv("two.csv")
    (here / "dam.csv").write_text("stage (m),storage (hm3),outflow (m3/s)\n100,0,0\n102,20,200\n110,120,3000\n")


def suggested(result):
    return shlex.split(re.search(r"For one alone, give (.*), in place of", said(result))[1])


@pytest.mark.parametrize("floods", [("-T", "10,500"), ("--aep", "1%,10%")])
def test_the_suggested_options_give_one_of_the_hydrographs(floods):
    result = pof("hydrograph", *DESIGN, *floods, "--allowance", "10%,20%")
    alone = pof("hydrograph", *DESIGN, *suggested(result))
    one = frame(alone.stdout)
    assert one.hours.is_unique
    assert "For one alone" not in said(alone)
    np.testing.assert_allclose(frame(result.stdout).merge(one[KEYS].head(1)).flow, one.flow, rtol=1e-9)


def test_a_workbook_has_a_column_for_each_and_can_be_routed():
    pof("hydrograph", *DESIGN, "-T", "10,100", "-o", "h.xlsx")
    long, wide = pd.read_excel("h.xlsx", sheet_name=None, engine="openpyxl").values()
    assert wide.shape[1] == 5
    for (station, period, pattern), rows in long.groupby(KEYS[:3]):
        column = wide.set_index("hours")[f"{station}, {period}-year, pattern {pattern} (m3/s)"]
        assert column.dropna().to_dict() == rows.set_index("hours").flow.to_dict()

    route = ("route", "h.xlsx", "--reservoir", "dam.csv")
    result = pof(*route)
    one = table(*route, *suggested(result))
    assert len(frame(result.stdout)) == len(long)
    assert one.hours.is_unique
    assert one.flow.tolist() == frame(result.stdout).flow[: len(one)].tolist()


def test_the_workbook_of_a_run_has_the_sheet():
    pof("run", *DESIGN, "-T", 100, "-o", "out", "--no-compare", "--draws", 100)
    wide = pd.read_excel("out/results.xlsx", "side_by_side", index_col="hours", engine="openpyxl")
    peaks = pd.read_csv("out/hydrographs.csv").groupby("station", sort=False).flow.max()
    np.testing.assert_allclose(wide.max(), peaks)


def test_each_time_step_has_its_own_sheet():
    hours = {"a": [0, 1], "b": [0, 24], "c": [0, 1, 2]}
    rows = [{"station": name, "hours": hour, "flow": 1} for name, times in hours.items() for hour in times]
    sheets = side_by_side(Table(list(rows[0]), rows))
    assert {title: (sheet.column("hours"), len(sheet.columns)) for title, sheet in sheets.items()} == {
        "side_by_side": ([0, 1, 2], 3),
        "side_by_side_2": ([0, 24], 2),
    }


def test_the_hint_of_a_routing_keeps_the_conditions_that_were_given():
    pof("hydrograph", *DESIGN, "-T", "10,100", "-o", "h.csv")
    route = ("route", "h.csv", "--reservoir", "dam.csv")
    one = table(*route, *suggested(pof(*route, "--where", "return_period=100")))
    assert one.hours.is_unique
    assert set(one.return_period) == {100}
