"""Synthetic annual maxima with a column for each year, among other columns."""

import pytest
from helpers import error, gev_sample, table

YEARS = ",".join(map(str, range(1960, 1975)))
FLOWS = (gev_sample(15) * 18).round().tolist()
CELLS = ",".join(map(str, FLOWS))
STAGES = ",".join(str(flow / 500) for flow in FLOWS)


@pytest.mark.parametrize(
    "text",
    [
        f"Annual maxima\nUnits: cfs\nStation,{YEARS},Mean\nA,{CELLS},9999\n",
        f"Station,Unit,{YEARS}\nA,cfs,{CELLS}\n",
        f"Area,Station,{YEARS},Unit,Max\n12,A,{CELLS},cfs,9999\n",
        f"Station,Variable,{YEARS}\nA,Stage (ft),{STAGES}\nA,Peak flow (cfs),{CELLS}\n",
        f"Variable,Unit,{YEARS},Mean\nStage,ft,{STAGES},3\nFlow,cfs,{CELLS},9999\n",
    ],
)
def test_other_columns_may_stand_before_or_after_the_years(text):
    rows = table("read", "-", stdin=text)
    assert rows.value.tolist() == FLOWS
    assert rows.year.tolist() == list(range(1960, 1975))
    assert set(rows.unit) == {"ft3/s"}


def test_a_marked_year_is_not_left_out():
    assert "'1975*'" in error("read", "-", stdin=f"Station,{YEARS},1975*\nA,{CELLS},9999\n")


def test_rows_that_only_an_unread_column_tells_apart_must_be_chosen():
    text = f"Station,Kind,{YEARS}\nA,x,{CELLS}\nA,y,{STAGES}\n"
    assert "--where" in error("read", "-", stdin=text)
    assert table("read", "-", "--where", "Kind=x", stdin=text).value.tolist() == FLOWS


def test_no_suggestion_takes_flows_for_years():
    rows = "".join(
        f"{name},{','.join(map(str, (gev_sample(15, 9, seed) + 1800).round()))}\n" for seed, name in enumerate("ABCDE")
    )
    assert "pof read" not in error("read", "-", stdin=f"Thing,{YEARS}\n{rows}")
