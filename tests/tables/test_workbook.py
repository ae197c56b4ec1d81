"""Excel workbooks, read back by another library than wrote them."""

import openpyxl
import pandas as pd
import pytest
from helpers import SAMPLES, annual_csv, pof, table

HOSTILE = ["=1+1", "01646500", "@SUM(A1)", "https://example.org", "1e5"]
FLOWS = [310, 270, 520, 405, 290, 610, 333, 450, 380, 295]


def test_ids_stay_text_and_numbers_stay_numbers(here):
    rows = [(name, 1990 + year, flow + 7 * i) for i, name in enumerate(HOSTILE) for year, flow in enumerate(FLOWS)]
    pd.DataFrame(rows, columns=["station", "year", "flow"]).to_parquet("net.parquet")
    pof("design", "net.parquet", "-T", 100, "-o", "a.xlsx"), pof("design", "net.parquet", "-T", 100, "-o", "b.xlsx")
    pof("run", "net.parquet", "-T", 100, "-o", "out", "--no-compare", "-j", 1)
    for path in ("a.xlsx", "out/results.xlsx"):
        _, *lines = openpyxl.load_workbook(path)["design"].rows
        assert sorted((line[0].value, line[0].data_type, line[0].hyperlink) for line in lines) == sorted(
            (name, "s", None) for name in HOSTILE
        )
        assert [line[3].value for line in lines] == pytest.approx(
            table("design", "net.parquet", "-T", 100).design, rel=1e-14
        )
    assert (here / "a.xlsx").read_bytes() == (here / "b.xlsx").read_bytes()


def test_a_run_has_a_sheet_for_each_table(here):
    pof("run", SAMPLES / "synthetic_daily.csv", "-o", "out", "--duration", "3d")
    sheets = pd.read_excel("out/results.xlsx", sheet_name=None, engine="openpyxl")
    assert set(sheets) == {path.stem for path in (here / "out").glob("*.csv")}
    for name, sheet in sheets.items():
        written = pd.read_csv(f"out/{name}.csv", parse_dates=["time", "start", "end"] if name == "peaks" else False)
        pd.testing.assert_frame_equal(sheet, written, check_dtype=False)


def test_the_chain_goes_through_workbooks(here):
    daily = SAMPLES / "synthetic_daily.csv"
    pof("extract", daily, "-o", "peaks.xlsx"), pof("fit", "peaks.xlsx", "--model", "design", "-o", "fit.xlsx")
    assert table("quantiles", "fit.xlsx", "-T", 100).predictive[0] == pytest.approx(
        table("design", daily, "-T", 100).design[0]
    )


def test_a_workbook_that_the_user_has_changed_is_kept(here):
    (here / "g.csv").write_text(annual_csv(FLOWS))
    pof("run", "g.csv", "-o", "out", "--no-compare")
    (here / "out/results.xlsx").write_text("mine")
    assert "is left as it is" in pof("run", "g.csv", "-o", "out", "--no-compare", "-T", 50).stderr
    assert (here / "out/results.xlsx").read_text() == "mine"
