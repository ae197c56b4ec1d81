"""Excel workbooks, read back by another library than wrote them."""

import hashlib

import openpyxl
import pandas as pd
import pytest
from helpers import SAMPLES, annual_csv, pof, table

from pof.batch.site_tables import table_columns
from pof.batch.summary import summary_table
from pof.settings.options import Settings
from pof.tables.files import RUN_OUTPUTS
from pof.tables.meanings import TABLE_CONTENTS, column_meaning
from pof.tables.results import STATUS_COLUMNS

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
    assert list(sheets)[:2] == ["cover", "key"]
    del sheets["cover"]
    key = sheets.pop("key")
    assert key.meaning.notna().all()
    assert list(zip(key.sheet, key.column, strict=True)) == [(name, c) for name in sheets for c in sheets[name]]
    assert set(sheets) == {path.stem for path in (here / "out").glob("*.csv")}
    for name, sheet in sheets.items():
        written = pd.read_csv(f"out/{name}.csv", parse_dates=["time", "start", "end"] if name == "peaks" else False)
        pd.testing.assert_frame_equal(sheet, written.dropna(axis=1, how="all"), check_dtype=False)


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


def test_the_cover_describes_the_run_and_holds_no_formula(here):
    (here / "g.csv").write_text(annual_csv(FLOWS))
    (here / "bad.csv").write_text("nothing")
    cover = ("--project", "=1+1", "--author", "<r>&</r>", "--date", "May 2020")
    pof("run", "g.csv", "bad.csv", "-o", "out", "--no-compare", "-T", "10,100", "-j", 1, *cover, status=1)
    book = openpyxl.load_workbook("out/results.xlsx")
    assert not [cell for sheet in book for row in sheet.rows for cell in row if cell.data_type == "f"]
    lines = {row[0]: row[1:] for row in book["cover"].values}
    labels = ("Project", "Author", "Date", "Sites analysed")
    assert [lines[label][0].strip() for label in labels] == ["=1+1", "<r>&</r>", "May 2020", "1 of 2"]
    assert lines["g.csv"][0] == hashlib.sha256((here / "g.csv").read_bytes()).hexdigest()
    assert all(lines[name][0] for name in book.sheetnames[1:])
    headline = dict(zip(lines["Site"], lines["g"], strict=True))
    assert headline["Return period (years)"] == 100
    assert headline["Design value"] == pytest.approx(pd.read_csv("out/design.csv").design[1])
    assert "failed" in lines["bad"]


def test_every_table_and_column_of_a_run_has_a_meaning():
    tables = table_columns(Settings().updated({"sites": "sites.csv", "duration": "3d"}))
    floods = [{"return_period": 2.33, "design": 1, "allowance": share} for share in (0.1, 0.35)]
    tables["summary"] = (*summary_table([{"design": floods}], ()).columns, "ari0.5")
    tables["status"] = STATUS_COLUMNS
    assert set(TABLE_CONTENTS) == {name.removesuffix(".csv") for name in RUN_OUTPUTS if name.endswith(".csv")}
    assert [(name, column) for name in tables for column in tables[name] if not column_meaning(name, column)] == []
    assert column_meaning("fit", "unknown_se") == ""
    assert column_meaning("peaks", "lower") != column_meaning("design", "lower")
