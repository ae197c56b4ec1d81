"""The general reader: dialects, ambiguity, damage and limits."""

import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlwt
from click.testing import CliRunner
from helpers import SAMPLES, annual_csv, as_csv, error, frame, pof, river, table
from hypothesis import given, settings
from hypothesis import strategies as st
from test_formats import LAYOUTS

from pof.cli.main import cli
from pof.notes import collect
from pof.readers.assembly import assemble
from pof.readers.reader import read_sources
from pof.readers.reading import ReadOptions
from pof.readers.text import source

FLOWS = (river(1, start="1968-07-01") * 31.7).round(1)
DATES = [
    "%Y-%m-%d",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d.%m.%Y",
    "%m/%d/%y",
    "%d-%b-%y",
    "%d %b %Y",
    "%Y%m%d",
    "%Y/%m/%d",
    "%Y-%m-%d 09:00",
    "%Y-%m-%dT00:00:00Z",
    "parts",
]


def read(data, **options):
    with collect():
        return assemble(
            [reading for _, reading in read_sources(source.open_sources("g.csv", None, data), ReadOptions(**options))]
        )


def seen(text, *options):
    return table("inspect", "-", *options, stdin=text)


@settings(max_examples=200)
@given(
    st.sampled_from(",;\t| "),
    st.sampled_from(DATES),
    st.sampled_from([("", "."), ("", ","), (",", "."), (".", ","), ("\xa0", ",")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["", "NA", "-999", "Ice", "#N/A"]),
    st.sets(
        st.sampled_from(
            ["no header", "title", "comment", "footer", "blank rows", "reversed", "quoted", "stage", "gzip"]
        )
    ),
)
def test_any_dialect_reads_back_the_same(separator, dates, marks, encoding, line_end, missing, quirks):
    def number(value):
        return f"{value:_.1f}".replace(".", marks[1]).replace("_", marks[0])

    def line(cells):
        return separator.join(
            f'"{cell}"' if "quoted" in quirks or separator in cell or not cell and separator == " " else cell
            for cell in cells
        )

    flows, stage = (FLOWS.mask(np.arange(len(FLOWS)) % 50 == 7), "stage" in quirks and "no header" not in quirks)
    header = (["Jahr", "Monat", "Tag"] if dates == "parts" else ["Date"]) + ["Stage"] * stage + ["Débit"]
    rows = [
        line(
            day.strftime("%Y_%m_%d" if dates == "parts" else dates).split("_")
            + ["7"] * stage
            + [missing if np.isnan(x) else number(x)]
        )
        for day, x in flows.items()
    ][:: -1 if "reversed" in quirks else 1]
    rows[100:100] = [""] * ("blank rows" in quirks) + ["# checked 2020-01-31"] * ("comment" in quirks)
    top = ["Rivière Blanche, 1968 to 1969", ""] * ("title" in quirks) + [line(header)] * ("no header" not in quirks)
    data = line_end.join([*top, *rows, *[line(["Total", number(flows.sum())])] * ("footer" in quirks)]).encode(encoding)
    record = read(gzip.compress(data) if "gzip" in quirks else data)
    assert list(record.value) == list(flows.dropna()) and (record.time == flows.dropna().index.values).all()


INTACT = [as_csv(FLOWS[:60]).encode(), annual_csv(FLOWS[:30]).encode(), gzip.compress(as_csv(FLOWS).encode(), mtime=0)]
INTACT += [text.encode(encoding) for text, encoding, _ in LAYOUTS.values()]


def damaged(data, seed):
    rng, data = np.random.default_rng(seed), bytearray(data)
    for _ in range(rng.integers(1, 5)):
        at, noise = (
            rng.integers(len(data)),
            [b"", b'"', b",", b";", b"\n", b"9" * 30, b"-", b"e", b" ", b".", rng.bytes(3)][rng.integers(11)],
        )
        data[at : at + rng.choice([0, 1, 8, len(data) // 3])] = noise
        data = data or bytearray(b"x")
    return bytes(data)


def assert_clear(arguments, data):
    result = CliRunner().invoke(cli, arguments, input=data)
    assert result.exit_code in (0, 1, 2) and "fault in pof" not in result.stderr, (result.stderr, data)
    assert result.exit_code == 0 or "Error: " in result.stderr


@pytest.mark.long
@settings(max_examples=400)
@given(st.sampled_from(INTACT), st.integers(0, 10**6))
def test_a_damaged_gauge_file_never_gives_a_traceback(data, seed):
    assert_clear(["extract", "-"], damaged(data, seed))


@pytest.fixture(scope="module")
def fits():
    return pof("fit", SAMPLES / "litija_annual_maxima.csv", "--model", "gev:mle", "--model", "lp3:ema").stdout


@pytest.mark.long
@settings(max_examples=100)
@given(st.integers(0, 10**6))
def test_a_damaged_table_never_gives_a_traceback(peaks, fits, seed):
    assert_clear(["fit", "-"], damaged(peaks.encode(), seed))
    assert_clear(["quantiles", "-", "-T", "100", "--draws", "200"], damaged(fits.encode(), seed))


@pytest.mark.parametrize("mark", ["-999999", "-999", "-9999", "99999.999", "Ice", "Eqp", "-1", "NaN", "inf"])
def test_pitfall_11_sentinels_are_missing_and_counted(mark):
    result = pof("inspect", "-", stdin=as_csv(FLOWS.astype(object).mask(FLOWS.index.day == 9, mark)))
    row = frame(result.stdout).iloc[0]
    assert (row.n_values, row.n_missing, row.max_value) == (353, 12, FLOWS[FLOWS.index.day != 9].max())
    assert "12 missing values, " + ("left blank" if mark == "blank" else f"marked as '{mark}'") in result.stderr


def test_real_values_that_look_like_sentinels_are_kept():
    assert seen(annual_csv([9999, 12000, 8000, 999, 7000])).n_values[0] == 5
    tide = pd.Series(np.round(120 * np.sin(np.arange(365))), FLOWS.index, name="level")
    assert -99 in set(tide) and seen(as_csv(tide)).n_values[0] == 365
    assert seen(annual_csv([5, 6, 777, 8, 9]), "--missing-value", 777).max_value[0] == 9


def test_pitfall_15_duplicates_name_their_lines_and_the_value_used():
    for text, when in (
        (as_csv(FLOWS) + "1968-07-02,9000\n", "1968-07-02"),
        (annual_csv(FLOWS[:20]) + "1952,9000\n", "Year 1952"),
    ):
        result = pof("inspect", "-", stdin=text)
        assert frame(result.stdout).max_value[0] == 9000
        assert f"Warning: stdin: {when} is duplicated" in result.stderr
        assert f"lines 3, {text.count(chr(10))}" in result.stderr and "9000, is used" in result.stderr


@pytest.mark.parametrize(
    "text, option, largest",
    [
        ("date,flow\n01/02/2001,5\n03/04/2002,6\n", ["--date-format", "dmy"], 6),
        ("year;flow\n2001;950\n2002;1.050\n", ["--decimal", "comma"], 1050),
        ("year\tflow\n2001\t1,950\n2002\t1,050\n", ["--decimal", "point"], 1950),
        ("2001-01-01,5,50\n2001-01-02,7,60\n", ["--value-column", 3], 60),
        ("date,q_obs,q_old\n2001-01-01,5,50\n2001-01-02,7,60\n", ["--value-column", "q_obs"], 7),
        ("date,flow\n2001-01-01,5\n2001-01-02,1O5\n", ["--missing-value", "1O5"], 5),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(text, option, largest):
    assert option[0] in error("inspect", "-", stdin=text)
    assert seen(text, *option).max_value[0] == largest


@pytest.mark.parametrize(
    "row", ["1968-02-30,5000", ",5000", "1968-07-02,1,234", '1968-07-02,"12', "1968-07-02,12.3.4", "02.07,5000"]
)
def test_a_spoiled_row_is_an_error_with_its_line(row):
    rows = as_csv(FLOWS).split("\n")
    assert "line 3:" in error("inspect", "-", stdin="\n".join([*rows[:2], row, *rows[3:]]))


def test_two_digit_years_follow_the_record_across_a_century():
    days = pd.date_range("1920-01-01", "2015-12-31")
    row = seen("".join(f"{day:%m/%d/%y}\t5\n" for day in days)).iloc[0]
    assert (row["first"], row["last"], row.n_values) == ("1920-01-01", "2015-12-31", len(days))


def test_workbooks_and_parquet(here):
    wide = pd.DataFrame({"Wasserstand": 250, "Abfluss [m³/s]": FLOWS})
    wide.to_excel("g.xlsx", startrow=2)
    wide.to_parquet("g.parquet")
    for name in ("g.xlsx", "g.parquet"):
        record = read((here / name).read_bytes())
        assert list(record.value) == list(FLOWS) and record.site.unit == "m3/s"
        (here / name).write_bytes((here / name).read_bytes()[:-200])
        assert name in error("inspect", name)


def test_an_old_binary_workbook(here):
    book, as_date = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD/MM/YYYY")
    sheet = book.add_sheet("flows")
    sheet.write(0, 0, "Date"), sheet.write(0, 1, "Q")
    for row, (day, flow) in enumerate(FLOWS.items(), 1):
        sheet.write(row, 0, day.to_pydatetime(), as_date), sheet.write(row, 1, flow)
    book.save("old.xls")
    found = table("inspect", "old.xls").iloc[0]
    assert (found.n_values, found.max_value, found.max_time) == (365, FLOWS.max(), str(FLOWS.idxmax().date()))


def test_several_stations_long_or_wide():
    wide = pd.DataFrame({"0101": FLOWS, "0202": FLOWS * 2})
    long = wide.rename_axis(columns="site_no").stack().rename("discharge")
    for text in (wide.to_csv(), long.to_csv()):
        found = seen(text)
        assert list(found.station) == ["0101", "0202"] and list(found.max_value) == [FLOWS.max(), 2 * FLOWS.max()]
    assert list(seen(long.to_csv(), "--station", "0202").station) == ["0202"]
    unnamed = long.rename_axis(["date", "where"]).to_csv()
    assert "'where' is read as the station" in pof("inspect", "-", stdin=unnamed).stderr
    assert list(seen(unnamed.replace("0101", "north").replace("0202", "south")).station) == ["north", "south"]


def test_several_files_for_one_gauge(here):
    FLOWS[:200].to_csv("a.csv")
    FLOWS[200:].to_csv("b.csv")
    assert "give --station NAME" in pof("inspect", "a.csv", "b.csv").stderr
    assert list(table("inspect", "b.csv", "a.csv", "--station", "one").n_values) == [365]


def test_a_record_and_annual_peaks_of_one_station_are_not_mixed(here):
    FLOWS.to_csv("daily.csv")
    (here / "annual.csv").write_text("year,peak\n" + "".join(f"{1950 + i},{500 + 7 * i}\n" for i in range(9)))
    both = ("daily.csv", "annual.csv", "--station", "one")
    assert list(table("inspect", *both).kind) == ["daily", "peaks"]
    assert list(table("extract", *both).value) == [500 + 7 * i for i in range(9)]


def test_a_short_gap_is_given_in_its_own_unit():
    flows = pd.Series(np.arange(50.0), pd.date_range("2001-01-01", periods=50, freq="15min", name="time"), name="flow")
    assert ": 45min" in pof("inspect", "-", stdin=as_csv(flows.drop(flows.index[20:23]))).stderr


def test_dated_annual_peaks_show_their_water_year():
    dates = ["1990-03-01", "1990-11-20", "1992-02-11", "1992-12-01", "1994-09-15", "1994-10-02"]
    found = table("extract", "-", stdin="date,peak\n" + "".join(f"{date},{10 + i}\n" for i, date in enumerate(dates)))
    assert list(found.year) == list(range(1990, 1996)) and set(found.series) == {"am"}


def test_inspect_lists_gaps_and_suspect_values(here):
    flows = FLOWS.copy()
    flows.iloc[20], flows.iloc[40:60], flows.iloc[100:103], flows.iloc[200] = 1e6, 333.0, np.nan, -0.5
    pof("inspect", "-", "--findings", "found.csv", stdin=as_csv(flows))
    found = pd.read_csv("found.csv").set_index("finding")["from"]
    assert found.to_dict() == {
        "gap": "1968-10-09",
        "spike": "1968-07-21",
        "flat run": "1968-08-10",
        "negative": "1969-01-17",
    }


def test_limits_on_size(here, monkeypatch):
    text, stream = as_csv(FLOWS).encode(), io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("g.csv", text)
    monkeypatch.setattr(source, "MAX_UNPACKED_BYTES", len(text) - 1)
    for packed in (gzip.compress(text), gzip.compress(text) + gzip.compress(b""), stream.getvalue()):
        assert "unpacked size is over the limit" in error("inspect", "-", stdin=packed)
    with open("huge.csv", "wb") as sparse:
        sparse.truncate(source.MAX_FILE_BYTES + 1)
    assert "limit of 2 GiB" in error("inspect", "huge.csv")


def test_a_workbook_with_a_far_table_is_refused(here):
    from openpyxl import Workbook

    book = Workbook()
    for row in range(1, 30):
        book.active[f"A{row}"], book.active[f"XFD{999_000 + row}"] = 1990 + row, 1
    book.save("far.xlsx")
    assert "the limit" in error("inspect", "far.xlsx")


@pytest.mark.parametrize("data", [b"", b"date,flow\n", b"<html><body>Not found</body></html>", b"\x00\x01\x02" * 50])
def test_a_file_without_data_is_named(data, here):
    (here / "g.csv").write_bytes(data)
    assert "g.csv" in error("extract", "g.csv", "-o", "peaks.csv")
    assert [path.name for path in here.iterdir()] == ["g.csv"]
