"""What every command shares: help, outputs and errors."""

import json
import os
import pty
import subprocess
import sys

import pandas as pd
import pytest
from helpers import FIT_HEADER, LITIJA, ROOT, SAMPLES, annual_csv, error, frame, models, pof, related, river, table

import pof as package
from pof.numerics.positions import PLOTTING_POSITIONS
from pof.settings.catalogue import COMMANDS, COMMON_OPTIONS
from pof.settings.options import Settings

ROW = FIT_HEADER + "007,gumbel:mom,30,30,,,,100,20,\n"


def test_help_and_version():
    for name in (*COMMANDS, "init", "schema", "completion"):
        assert name in pof("--help").stdout and f"pof {name}" in pof(name, "--help").stdout.split("Example")[1]
    assert pof("--version").stdout == f"pof {package.__version__}\n"


def test_every_setting_is_an_option_somewhere():
    offered = set(" ".join([COMMON_OPTIONS, *(entry.options for entry in COMMANDS.values())]).split())
    assert set(Settings.model_fields) - offered == {"version", "input", "historical_floods"}
    assert set(Settings.model_fields["plotting_position"].annotation.__args__) == set(PLOTTING_POSITIONS)


@pytest.mark.parametrize(
    "arguments, unwanted",
    [(["--help"], "numpy"), (["run", SAMPLES / "synthetic_daily.csv", "--no-report", "-o", "out"], "pandas")],
)
def test_heavy_imports_are_avoided(arguments, unwanted, here):
    imports = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "pof", *arguments], capture_output=True, text=True, check=True
    ).stderr
    assert not {line.split("|")[-1].strip() for line in imports.splitlines()} & {unwanted, "scipy.stats", "matplotlib"}


def test_pitfall_10_the_same_command_gives_the_same_bytes(peaks):
    fits = pof("fit", "-", stdin=peaks).stdout
    for method in ("calibrated", "bootstrap"):
        first, again, reseeded = (
            pof("quantiles", "-", "--uncertainty", method, *seed, stdin=fits).stdout for seed in ([], [], ["--seed", 2])
        )
        assert first == again != reseeded


def test_csv_parquet_and_json_hold_the_same_numbers(daily, peaks, here):
    pof("extract", "-", "--threshold", "rate:3", "-o", "peaks.parquet", stdin=daily)
    pof("fit", "peaks.parquet", "-o", "deep/fit.parquet")
    expected = pof("quantiles", "-", stdin=pof("fit", "-", stdin=peaks).stdout).stdout
    assert pof("quantiles", "deep/fit.parquet").stdout == expected
    rows = json.loads(pof("quantiles", "deep/fit.parquet", "--format", "json").stdout)
    assert [row["upper"] for row in rows] == [float(line.split(",")[9]) for line in expected.splitlines()[1:]]


def test_tables_survive_a_spreadsheet(peaks, here):
    def saved(text):
        cells = frame(text)
        if "time" in cells:
            cells["time"] = pd.to_datetime(cells.time).dt.strftime("%d.%m.%Y")
        return (
            cells.to_csv(index=False, sep=";", decimal=",", float_format="%.15g", lineterminator="\r\n") + ";;;\r\n"
        ).encode("utf-8-sig")

    options = [*models("poisson+gp:mle", "gev"), "--seasons", "11-4,5-10"]
    fits = pof("fit", "-", *options, stdin=peaks).stdout
    assert table("fit", "-", *options, stdin=saved(peaks)).scale.values == pytest.approx(
        frame(fits).scale.values, rel=1e-9
    )
    frame(fits).to_excel("fit.xlsx", index=False)
    for again in (table("quantiles", "-", stdin=saved(fits)), table("quantiles", "fit.xlsx")):
        assert again.upper.values == pytest.approx(table("quantiles", "-", stdin=fits).upper.values, rel=1e-9)


@pytest.mark.parametrize(
    "name", ["=SUM(A1)", "+1", "-x", "@a", "'=b", "'plain", 'Bridge, "old"', "#3", "Köfering", "NA", "007"]
)
def test_a_station_name_is_no_formula_and_reads_back(name, daily):
    peaks = pof("extract", "-", "--station", name, "--threshold", "rate:1", stdin=daily).stdout
    fits = pof("fit", "-", stdin=peaks).stdout
    assert not any(line.lstrip('"')[0] in "=+-@" for line in (peaks + fits).splitlines())
    assert json.loads(pof("quantiles", "-", "-T", 10, "--format", "json", stdin=fits).stdout)[0]["station"] == name


def test_a_terminal_gets_a_readable_table(here):
    (here / "fit.csv").write_text(ROW.replace("007", "[red]007"))
    ours, theirs = pty.openpty()
    subprocess.run([sys.executable, "-m", "pof", "quantiles", "fit.csv", "-T", "100"], stdout=theirs, check=True)
    shown = os.read(ours, 10_000).decode()
    assert "─" in shown and " 192 " in shown and "[red]007" in shown


def test_quiet_leaves_only_errors(daily):
    assert pof("extract", "-", "--quiet", stdin=daily).stderr == ""
    assert pof("extract", "-", "--quiet", "--threshold", 1e6, stdin=daily, status=1).stderr.count("\n") == 1


def test_an_input_is_never_overwritten(here):
    (here / "fit.csv").write_text(ROW)
    (here / "link.csv").symlink_to("fit.csv")
    for arguments in (
        ["quantiles", "fit.csv", "-o", "./fit.csv"],
        ["quantiles", "fit.csv", "-o", "link.csv"],
        ["run", "fit.csv", "-o", "."],
    ):
        assert "never overwritten" in error(*arguments, status=2)
    assert (here / "fit.csv").read_text() == ROW


def test_one_bad_station_fails_the_command_but_not_the_rest():
    text = pd.DataFrame({"north": river(10), "south": river(10) / 100}).to_csv()
    result = pof("extract", "-", "--threshold", 50, stdin=text, status=1)
    assert set(frame(result.stdout).station) == {"north"} and "Error: south:" in result.stderr


@pytest.mark.parametrize(
    "arguments, named",
    [
        (["quantiles", "-T", 1], "-T"),
        (["quantiles", "--level", 95], "not a percentage"),
        (["quantiles", "--draws", 10**9], "1000000"),
        (["quantiles", "-T", "nan"], "-T"),
        (["quantiles", "--uncertainty", "tailor"], "Did you mean 'taylor'"),
        (["quantiles", "-o", "floods.docx"], ".csv"),
        (["probability"], "--value"),
        (["fit", "--model", "gp:pwm"], "poisson+gp:pwm"),
        (["fit", "--seasons", "1-6,6-12"], "overlap in Jun"),
        (["extract", "--threshold", "rate:-1"], "above 0"),
        (["extract", "--separation", "7 moons"], "7d"),
    ],
)
def test_wrong_usage_exits_with_2(arguments, named):
    assert named in error(*arguments, "-", stdin=ROW, status=2)


def test_completion():
    assert "_POF_COMPLETE" in pof("completion", "bash").stdout
    words = {"_POF_COMPLETE": "bash_complete", "COMP_WORDS": "pof quantiles --uncertainty b", "COMP_CWORD": "3"}
    assert (
        subprocess.run([sys.executable, "-m", "pof"], env=os.environ | words, capture_output=True, text=True).stdout
        == "plain,bootstrap\n"
    )


@pytest.mark.parametrize(
    ("words", "meant"),
    [
        (["quantile"], "quantiles"),
        (["design", LITIJA, "--model", "b17c"], "lp3:ema"),
        (["design", LITIJA, "-T", 10, 100], "-T 10,100"),
    ],
)
def test_a_slip_gets_a_suggestion(words, meant):
    assert meant in error(*words, status=2)


def test_help_is_grouped_and_tables_fit_80_columns(here, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    text = pof("design", "--help-all").stdout
    assert text.index("--return-period") < text.index("--sites") < text.index("--encoding") and text.count(":\n") > 4
    batch = ("run", ROOT / "configs/network.yaml", "-o", "out", "--no-report", "--no-compare", "-j", 1)
    for command in (("design", LITIJA), ("compare", LITIJA), batch, batch):
        shown = pof(*command, "--format", "table").stdout
        assert max(map(len, shown.splitlines())) <= 80 and ("design" in shown or command[0] == "compare")


@pytest.mark.parametrize(
    ("words", "text", "cause", "status"),
    [
        (("--causes", "winter,autumn"), annual_csv(range(5, 30)), "'winter' is not a column", 2),
        (("--seasons", "1-7,6-12"), annual_csv(range(5, 30)), "overlap in Jun, Jul", 2),
        (("--extend-from", "lung"), related(), "Did you mean 'long'", 2),
        (("--weight-with", "w.csv"), related(), "variance must be above zero", 1),
        (("--rating-error", "20"), related(), "write a percentage", 2),
    ],
    ids=lambda x: x[0] if isinstance(x, tuple) else "",
)
def test_bad_input_names_its_cause(words, text, cause, status, here):
    (here / "w.csv").write_text("aep,estimate,variance\n0.01,100,-0.1\n")
    assert cause in " ".join(error("design", "-", *words, stdin=text, status=status).split())


def test_only_the_main_table_can_go_to_standard_output(here):
    message = error("design", SAMPLES / "litija_annual_maxima.csv", "--explain", "-", status=2)
    assert "name a file" in message
    assert not list(here.iterdir())
