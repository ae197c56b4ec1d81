"""A refused file shows its first rows and commands that work. Every file here is synthetic."""

import re
import shlex
import subprocess

import pandas as pd
import pytest
from helpers import error, pof, river, shared, table

import pof as package
from pof.quoting import quoted

FLOWS = river(1).round(2).iloc[:120]
TOP = FLOWS.max()
ISO = FLOWS.index.strftime("%Y-%m-%d")
STAGES = (FLOWS**0.4).round(2)
COUNTER = range(1, len(FLOWS) + 1)
MONTHS = [f"{month:02}/{day:02}/2001" for month, day in [(1, 2), (2, 1), (2, 3), (3, 2), (3, 5), (5, 3)]]


def csv(**columns):
    return pd.DataFrame({name: list(cells) for name, cells in columns.items()}).to_csv(index=False)


PLAIN = csv(date=ISO, flow=FLOWS)
DAMAGED = csv(date=ISO, flow=FLOWS, stage=STAGES).replace(ISO[50], "1981-13-45")
# The file, the options that were given, and the largest value that each suggested command reads.
REFUSED = {
    "two columns": (csv(date=ISO, n=COUNTER, a=FLOWS, b=2 * FLOWS), "", [TOP, 2 * TOP]),
    "column with blanks": (csv(date=ISO, **{"a (x) y": FLOWS, "b & c": 2 * FLOWS}), "", [TOP, 2 * TOP]),
    "day or month": (csv(date=MONTHS, flow=FLOWS[:6]), "", [FLOWS[:6].max()] * 2),
    "two questions": (csv(date=MONTHS, a=FLOWS[:6], b=FLOWS[6:12]), "", [FLOWS[:6].max(), FLOWS[6:12].max()] * 2),
    "odd dates": (csv(date=FLOWS.index.strftime("%Y_m%m_d%d"), flow=FLOWS), "", [TOP]),
    "decimal mark": ("year\tflow\n1990\t1,234\n1991\t2,345\n1992\t1,111\n", "", [2345, 2.345]),
    "long preamble": ("A remark, and more\n" * 900 + PLAIN, "", [TOP]),
    "no header": ("A remark\n" * 900 + PLAIN.partition("\n")[2], "", [TOP]),
    "false header": (
        "A remark\n" * 900 + "date,year,Oct\n[values]\n" + csv(date=ISO, a=FLOWS, b=STAGES).partition("\n")[2],
        "",
        [TOP, STAGES.max()],
    ),
    "facts above": ("A remark\n" * 900 + "data,first,1981-01-01\n" + PLAIN.partition("\n")[2], "", [TOP]),
    "too many skipped": ("A title\n" + PLAIN, "--skip-rows 500", [TOP]),
    "two tables": (PLAIN + "\n" + csv(date=ISO, stage=STAGES), "", [TOP, STAGES.max()]),
    "mistyped column": (PLAIN, "--value-column=flw", [TOP]),
    "mistyped value": (csv(date=ISO, flow=FLOWS, kind=["final"] * len(ISO)), "--where kind=finl", [TOP]),
    "wrong encoding": (PLAIN.replace("flow", "débit"), "--encoding ascii", [TOP]),
    "undated flood": (PLAIN.replace(ISO[0], ",9999.5\n" + ISO[0]), "", [TOP]),
    "misdated flood": (PLAIN + "1981-13-45,9999.5\n", "", [TOP]),
    "flood on no day": (
        csv(year=[1981] * 29, month=[2] * 29, day=range(1, 30), flow=[*FLOWS[:28], 9999.5]),
        "",
        [FLOWS[:28].max()],
    ),
    "word for missing": (PLAIN + "1981-12-31,n0ne\n", "", [TOP]),
    "empty flows": (csv(date=ISO, n=COUNTER, flow=FLOWS, x=[""] * len(ISO)), "--value-column x", [TOP]),
}
BEYOND_HELP = {
    "counter": csv(date=ISO, n=COUNTER, flow=[""] * len(ISO)),
    "prose": "The gauge was washed away.\nNo record was kept.\n",
    "open quotation": csv(date=ISO, flow=FLOWS, stage=STAGES).replace(ISO[50], f'"{ISO[50]}'),
}


def suggested(stderr):
    return [shlex.split(line) for line in re.findall(r"(?m)^  pof (.*)", stderr)]


@pytest.mark.parametrize("name", REFUSED)
def test_each_suggested_command_works(name, here):
    text, options, largest = REFUSED[name]
    (here / "my gauge.csv").write_text(text, encoding="utf-8")
    result = pof("read", "my gauge.csv", *options.split(), status=2 if name == "mistyped column" else 1)
    commands = suggested(result.stderr)
    assert [table(*words).value.max() for words in commands] == pytest.approx(largest), result.stderr


@pytest.mark.parametrize("name", BEYOND_HELP)
def test_no_nonsense_is_suggested(name):
    message = error("read", "-", "--value-column", "flow", stdin=BEYOND_HELP[name])
    assert not suggested(message) and "no option" in message


def test_the_preview_numbers_lines_and_columns_and_fits_the_terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "50")
    message = error("read", "-", stdin=f"{'A long title ' * 9}\n{PLAIN}1981-12-31,1x2\x1b[0m\n")
    preview = [line for line in message.splitlines() if re.match(r"  (line|\d)", line)]
    assert preview[0].split() == ["line", "[1]", "[2]"]
    assert preview[2].split() == ["2", "date", "flow"]
    assert preview[-1].split()[:2] == ["123", "1981-12-31"]
    assert max(map(len, preview)) == 50 and all(line.isprintable() for line in preview)


def test_each_sheet_that_can_be_read_is_offered(here):
    with pd.ExcelWriter("book.xlsx") as book:
        pd.DataFrame({"date": ISO, "a": FLOWS, "b": 2 * FLOWS}).to_excel(book, sheet_name="Two gauges", index=False)
        pd.DataFrame({"date": ISO, "flow": 3 * FLOWS}).to_excel(book, sheet_name="Third", index=False)
    commands = suggested(error("read", "book.xlsx"))
    assert [table(*words).value.max() for words in commands] == pytest.approx([TOP, 2 * TOP, 3 * TOP])


def test_a_value_is_suggested_for_a_part_of_a_dss_pathname():
    pytest.importorskip("hecdss")
    (command,) = suggested(error("inspect", shared("gauges/dss/MoRiverObs7.dss"), "--where", "C=NOPE"))
    assert command[-2:] == ["--where", "C=FLOW"]


def test_a_run_keeps_one_line_and_suggests_a_command_for_the_refused_file_alone(here):
    (here / "good.csv").write_text(csv(year=range(1981, 2001), flow=FLOWS[:20]))
    (here / "bad.csv").write_text(REFUSED["two columns"][0])
    result = pof("run", "good.csv", "bad.csv", "-o", "out", "--no-report", "--no-compare", "-j", 1, status=1)
    reason = pd.read_csv("out/status.csv").set_index("station").reason["bad"]
    assert "\n" not in reason and reason.endswith("--value-column a, or with --value-column b.")
    assert suggested(result.stderr)[0] == ["inspect", "bad.csv", "--value-column", "a"]


def test_a_fault_in_one_files_reader_does_not_stop_a_run(here, monkeypatch):
    def broken(*_):
        raise ZeroDivisionError

    monkeypatch.setattr("pof.readers.reader.read_source", broken)
    (here / "a.csv").write_text(PLAIN)
    assert package.run("a.csv", output="out").status.tolist() == ["failed"]


def test_python_shows_keywords_that_work():
    data = pd.DataFrame({"a": FLOWS, "b": 2 * FLOWS})
    with pytest.raises(package.PofError) as raised:
        package.read(data)
    assert "value_column='b'" in raised.value.__notes__[0]
    largest = [package.read(data, **one.options).value.max() for one in raised.value.refusal.suggestions]
    assert largest == [TOP, 2 * TOP]


def test_a_shell_gives_back_each_quoted_word():
    words = [
        "plain.csv",
        "a b",
        "Q (m³/s)",
        "2,10",
        "%d/%m/%Y",
        r"C:\data\a.csv",
        "it's",
        'a "b"',
        "$x",
        "a&b",
        "*",
        "",
    ]
    echoed = subprocess.check_output(["sh", "-c", "printf '%s\\n' " + " ".join(map(quoted, words))], encoding="utf-8")
    assert echoed.splitlines() == words
    assert quoted("Q (m3/s)") == '"Q (m3/s)"'
