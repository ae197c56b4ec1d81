"""--sheet, --skip-rows and --where, on synthetic tables."""

import calendar
import zipfile

import pandas as pd
import pytest
from helpers import commas, config, error, pof, table

import pof as package

YEARS = range(1991, 2011)
FLOWS = [100 + (year * 37) % 91 + 0.5 for year in YEARS]
ROWS = [f"{year},{flow}" for year, flow in zip(YEARS, FLOWS, strict=True)]
PLAIN = "\n".join(["year,flow", *ROWS]) + "\n"
KINDS = pd.concat(
    pd.DataFrame({"site": site, "kind": kind, "year": YEARS, "value": [flow * factor for flow in FLOWS]})
    for site, kind, factor in [("A", "raw", 2), ("A", "final", 1), ("B", "final", 3), ("C", "final", 4)]
)


def values(*arguments, stdin=None):
    return table("read", *arguments, stdin=stdin).value.tolist()


def write_workbook(path):
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"year": YEARS, "flow": 1.5}).to_excel(book, sheet_name="Old", index=False)
        pd.DataFrame({"year": YEARS, "flow": FLOWS}).to_excel(book, sheet_name="New data", index=False, startrow=4)


@pytest.mark.parametrize(
    ("lines", "skip"),
    [
        (["1950,7", "1951,8", "1952,9", "year,flow", *ROWS], 3),
        (["A title", *ROWS], 1),
        (["year,flow", ",m3/s", *ROWS], 0),
        (["year,12345", *ROWS], 0),
        (["x", "# year   flow (m3/s)", *(row.replace(",", "   ") for row in ROWS)], 1),
        (["a, b, c"] * 1500 + ["year;flow", *(row.replace(",", ";").replace(".", ",") for row in ROWS)], 1500),
    ],
    ids=["after numbers", "no header", "units", "numbered column", "blanks", "long preamble"],
)
def test_the_table_follows_the_skipped_lines(lines, skip):
    assert values("-", "--skip-rows", skip, stdin="\n".join(lines)) == FLOWS


def test_a_stated_table_ends_at_the_next_one_with_a_warning():
    text = PLAIN + "\nyear,stage\n1991,2.5\n1992,2.25\n"
    assert values("-", "--skip-rows", 0, stdin=text) == FLOWS
    assert "--skip-rows 22" in pof("read", "-", "--skip-rows", 0, stdin=text).stderr
    assert values("-", "--skip-rows", 22, stdin=text) == [2.5, 2.25]


def test_messages_keep_the_line_numbers_of_the_file():
    assert "line 6" in error("read", "-", "--skip-rows", 2, stdin="a\nb\n" + PLAIN.replace("1993,", "1993,1x"))
    assert "of 21 lines" in error("read", "-", "--skip-rows", 99, stdin=PLAIN)


def test_a_sheet_is_chosen_and_its_rows_count_as_in_the_spreadsheet(here):
    write_workbook("book.xlsx")
    assert values("book.xlsx", "--sheet", "new data", "--skip-rows", 4) == FLOWS
    assert values("book.xlsx", "--sheet", "New data", "--skip-rows", 6) == FLOWS[1:]
    assert "'Old', 'New data'" in error("read", "book.xlsx", "--sheet", "None", status=2)


def test_a_member_of_an_archive_is_chosen(here):
    with zipfile.ZipFile("all.zip", "w") as archive:
        archive.writestr("data/good.csv", PLAIN)
        archive.writestr("data/bad.csv", PLAIN.replace("1993,", "1993,1x"))
    for name in ("data/good.csv", "good.csv", "good"):
        assert values("all.zip", "--sheet", name) == FLOWS


def test_an_option_that_cannot_act_says_so(here):
    KINDS.to_parquet("kinds.parquet")
    stderr = pof("read", "kinds.parquet", "--where", "site=B", "--sheet", "x", "--skip-rows", 1).stderr
    assert stderr.count("--sheet has no effect") == stderr.count("--skip-rows has no effect") == 1
    reply = KINDS[:20].to_json(orient="records")
    assert "--where cannot" in error("read", "-", "--where", "year=1991", stdin=reply, status=2)


def test_where_chooses_rows_of_tables_with_times_across():
    across = KINDS[KINDS.kind == "final"].pivot(index="site", columns="year", values="value").to_csv()
    assert values("-", "--where", "site=A", stdin=across) == FLOWS
    rows = [f"{kind},1991,{commas(flow * factor for flow in FLOWS[:12])}" for kind, factor in [("old", 2), ("new", 1)]]
    yearbook = "\n".join([f"kind,year,{commas(calendar.month_abbr[1:])}", *rows])
    assert values("-", "--where", "kind=new", stdin=yearbook) == FLOWS[:12]


@pytest.mark.parametrize("above", [[], ["item,count", "gauges,3"]])
def test_skip_rows_reaches_a_table_with_a_column_for_each_year(above):
    flows = FLOWS[:12]
    rows = [f"{month},{flow},{2 * flow}" for month, flow in zip(calendar.month_abbr[1:], flows, strict=True)]
    text = "\n".join([*above, "month,1991,1992", *rows])
    assert values("-", "--skip-rows", len(above), stdin=text) == flows + [2 * flow for flow in flows]


def test_a_file_that_another_format_claims_is_read_as_a_plain_table():
    rows = [f"{year},{commas([flow] * 12)}" for year, flow in zip(YEARS, FLOWS, strict=True)]
    text = "\n".join([f"year,{commas(range(1, 13))}", *rows])
    assert len(values("-", stdin=text)) == 12 * len(FLOWS)
    assert values("-", "--skip-rows", 0, "--value-column", "12", stdin=text) == FLOWS


@pytest.mark.parametrize("name", ["kinds.csv", "kinds.parquet", "kinds.xlsx"])
def test_columns_must_all_match_and_values_are_alternatives(name, here):
    getattr(KINDS, {"csv": "to_csv", "parquet": "to_parquet", "xlsx": "to_excel"}[name[6:]])(name, index=False)
    read = table("read", name, "--where", "kind=final", "--where", "site=A", "--where", "1=C")
    assert read.value.tolist() == FLOWS + [4 * flow for flow in FLOWS]
    assert "'raw', 'final'" in error("read", name, "--where", "kind=best")
    assert "COLUMN=VALUE" in error("read", name, "--where", "kind", status=2)


def test_where_chooses_rows_of_frames_and_of_pofs_own_tables():
    assert package.read(KINDS, where=["kind=final", "site=A"]).value.tolist() == FLOWS
    peaks = pof("extract", "-", "--where", "kind=final", stdin=KINDS.to_csv(index=False)).stdout
    fits = pof("fit", "-", "--model", "gumbel:mom", "--where", "station=A", "--where", "station=B", stdin=peaks).stdout
    assert set(table("quantiles", "-", stdin=fits).station) == {"A", "B"}


def test_a_run_follows_a_station_list_and_notices_a_changed_choice(here):
    KINDS[KINDS.site == "A"].to_csv("a.csv", index=False)
    floods = {}
    for kind in ("final", "raw"):
        (here / "list.csv").write_text(f"file,where,skip_rows\na.csv,kind={kind},0\n")
        pof("run", *config(here / "run.yaml", stations="list.csv", output="out", report=False, compare=False, jobs=1))
        floods[kind] = pd.read_csv("out/design.csv").estimate
    assert (floods["raw"] / floods["final"]).tolist() == pytest.approx([2] * len(floods["raw"]), rel=1e-3)
