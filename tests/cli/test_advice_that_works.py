"""The options that choose what is read, and the advice about them, on synthetic records."""

import pandas as pd
import pytest
from helpers import annual_csv, config, error, gev_sample, pof, said, table

FLOWS = gev_sample(20).round(1)
LONG = "year,variable,value\n" + "".join(
    f"{year},flow,{flow}\n{year},stage,{flow / 50:.3f}\n" for year, flow in enumerate(FLOWS, 1951)
)


@pytest.mark.parametrize("choice", ["stage", "value stage"])
def test_value_column_chooses_a_variable_of_a_long_table(choice):
    assert table("read", "-", "--value-column", choice, stdin=LONG).value.tolist() == pytest.approx(FLOWS / 50)


def test_a_config_may_give_its_conditions_as_a_mapping(here):
    options = config(here / "c.yaml", where={"variable": "stage", "year": [1951, 1952]})
    assert table("read", "-", *options, stdin=LONG).value.tolist() == pytest.approx(FLOWS[:2] / 50)


def test_skipped_rows_of_the_same_table_are_named():
    result = pof("read", "-", "--skip-rows", 9, stdin=annual_csv(FLOWS))
    assert "8 dated rows of the table that is read, from line 2 to line 9, and they may hold a large" in said(result)


def test_a_separate_table_above_is_no_cause_for_a_warning():
    result = pof("read", "-", "--skip-rows", 21, stdin=annual_csv(FLOWS) + annual_csv(FLOWS, 1971))
    assert "leaves out" not in said(result)


@pytest.mark.parametrize(
    ("note", "needs_review"), [(["Checked in 2020", "by the agency"], False), (["x", 1913, 900], True)]
)
def test_a_sheet_of_text_is_only_named(here, note, needs_review):
    with pd.ExcelWriter("b.xlsx") as book:
        pd.DataFrame({"year": range(1951, 1971), "flow": FLOWS}).to_excel(book, sheet_name="A", index=False)
        pd.DataFrame([note]).to_excel(book, sheet_name="Notes", index=False, header=False)
    message = said(pof("read", "b.xlsx", "--value-column", "flow"))
    assert "sheet Notes" in message
    assert ("Skipped b.xlsx" in message) == needs_review


def test_an_option_that_causes_the_refusal_is_left_out(here):
    rows = "".join(f"USGS\t01234500\t2001-01-{day:02}\t{flow}\t{flow / 9:.2f}\n" for day, flow in enumerate(FLOWS, 1))
    header = "agency_cd\tsite_no\tdatetime\t01_00060_00003\t02_00010_00003\n5s\t15s\t20d\t14n\t14n\n"
    (here / "a.txt").write_text("# A synthetic record\n" * 40 + header + rows)
    message = error("read", "a.txt", "--skip-rows", 0)
    assert "leave out --skip-rows" in " ".join(message.split())
    assert message.count("pof read") == 1


def test_a_binary_file_gets_only_its_own_remedy(here):
    (here / "a.dss").write_bytes(b"ZDSS" + bytes(2000))
    assert "found no option" not in error("read", "a.dss")
