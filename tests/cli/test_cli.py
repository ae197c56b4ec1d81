"""What every command shares: outputs, configs, errors, and the Python verbs."""

import json
import os
import pty
import subprocess
import sys

import jsonschema
import pandas as pd
import pytest
import yaml
from helpers import FIT_HEADER, ROOT, SAMPLES, as_csv, error, frame, models, pof, river, table

import pof as package
from pof.numerics.positions import PLOTTING_POSITIONS
from pof.settings.catalogue import COMMANDS, COMMON_OPTIONS
from pof.settings.options import Settings

ROW = FIT_HEADER + "007,gumbel:mom,30,30,,,,100,20,\n"
RELEASED = ROOT / "tests" / "released"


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


@pytest.mark.parametrize(
    "encoding, line_end", [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\n")]
)
def test_a_config_gives_defaults_and_the_command_line_wins(here, encoding, line_end):
    (here / "study").mkdir()
    (here / "study/fit.csv").write_text(ROW)
    text = (
        "# Débit\ninput: fit.csv\nstation: 007\nreturn-period: [10, 1e2]\nlevel: 0.8\nthreshold: rate:2\noutput: "
        "results\n"
    )
    (here / "study/c.yaml").write_bytes(text.replace("\n", line_end).encode(encoding))
    found = table("quantiles", "--config", "study/c.yaml")
    assert list(found.return_period) == [10, 100] and found.level[0] == 0.8
    found = table("quantiles", "--config", "study/c.yaml", "--aep", 0.5, "--level", 0.9)
    assert list(found.return_period) == [2] and found.level[0] == 0.9


@pytest.mark.parametrize(
    "text, named",
    [
        ("treshold: 5", "Did you mean 'threshold'"),
        ("level: high", "level cannot be 'high'"),
        ("level: 0.9\nlevel: 0.8", "line 2"),
        ("model: [gev", "not valid YAML"),
        ("- gev", "key: value"),
        ("version: 2", "Upgrade pof"),
        ("perception: [{start_yr: 1900}]", "Did you mean 'start_year'"),
        ("unit: !!python/object/apply:os.getcwd []", "not allowed"),
        ("a0: &a0 [1, 1]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(9)), "limit"),
        ("a: &a 1\nb: [" + "*a, " * 101 + "]", "100 aliases"),
        ("a: &a [*a]", "limit"),
        ("#" * 2**21, "1 MiB"),
    ],
    ids=lambda text: text[:20],
)
def test_a_faulty_config_is_named(here, text, named):
    (here / "c.yaml").write_text(text)
    message = error("run", "c.yaml", status=2)
    assert "c.yaml" in message and named in message


def test_the_schema_accepts_the_examples_and_no_unknown_key():
    schema = json.loads(pof("schema").stdout)
    for path in [*ROOT.glob("configs/*.yaml"), ROOT / "pof/settings/starter/run.yaml"]:
        jsonschema.validate(yaml.safe_load(path.read_text()), schema)
    for wrong in ({"treshold": 5}, {"independence": "weekly"}):
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(wrong, schema)


def test_completion():
    assert "_POF_COMPLETE" in pof("completion", "bash").stdout
    words = {"_POF_COMPLETE": "bash_complete", "COMP_WORDS": "pof quantiles --uncertainty b", "COMP_CWORD": "3"}
    assert (
        subprocess.run([sys.executable, "-m", "pof"], env=os.environ | words, capture_output=True, text=True).stdout
        == "plain,bootstrap\n"
    )


def test_the_python_verbs_equal_the_commands(peaks):
    extracted = package.extract(river(40), threshold="rate:3")
    fits, expected = package.fit(extracted), pof("fit", "-", stdin=peaks).stdout
    assert list(package.quantiles(fits, T=[10, 100]).upper) == pytest.approx(
        list(table("quantiles", "-", "-T", "10,100", stdin=expected).upper), rel=1e-12
    )
    assert list(package.probability(fits, 400).aep) == pytest.approx(
        list(table("probability", "-", "--value", 400, stdin=expected).aep), rel=1e-12
    )
    maxima = river(40).groupby(lambda day: day.year).max()
    assert package.compare(maxima, model="gev").q100[0] == pytest.approx(package.quantiles(fits, 100).estimate[1])
    assert package.extract(river(40).reset_index(), threshold="rate:3").value.equals(extracted.value)
    with pytest.raises(package.UsageError, match="threshold"):
        package.extract(river(5), treshold=3)
    with pytest.raises(package.DataError, match="extract"):
        package.fit(river(5))


def test_files_of_format_version_1_still_open(here):
    """These files never change: they stand for what users have on disk."""
    floods = pd.read_csv(RELEASED / "v1/quantiles.csv")
    refitted = pof("fit", RELEASED / "v1/peaks.csv", "--config", RELEASED / "v1/config.yaml").stdout
    for fits in (refitted, (RELEASED / "v1/fit.csv").read_bytes(), (RELEASED / "v1/fit.parquet").read_bytes()):
        found = table("quantiles", "-", "--config", RELEASED / "v1/config.yaml", stdin=fits)
        assert found[["estimate", "lower", "upper"]].values == pytest.approx(
            floods[["estimate", "lower", "upper"]].values, rel=1e-4
        )


def test_files_of_version_1_1_still_open():
    """These never change either. Random draws may, so the limits have the room of another seed."""
    folder = RELEASED / "v1.1"
    floods, settings = pd.read_csv(folder / "quantiles.csv"), ("--config", folder / "config.yaml")
    refitted = pof("fit", folder / "peaks.csv", *settings).stdout
    for fits in (refitted, (folder / "fit.csv").read_bytes(), (folder / "fit.parquet").read_bytes()):
        found = table("quantiles", "-", *settings, stdin=fits)
        assert list(found.model) == list(floods.model)
        assert found[["estimate", "predictive"]].values == pytest.approx(
            floods[["estimate", "predictive"]].values, 0.01
        )
        assert found[["lower", "upper"]].values == pytest.approx(floods[["lower", "upper"]].values, 0.05)
    for name in ("trend", "regional"):
        found, wanted = table("quantiles", folder / f"{name}_fit.csv"), pd.read_csv(folder / f"{name}_quantiles.csv")
        assert list(found.estimate) == pytest.approx(list(wanted.estimate), 0.01)


@pytest.mark.parametrize("name", ["volumes", "causes", "extended"])
def test_files_of_version_1_2_still_open(name):
    folder = RELEASED / "v1.2"
    floods, settings = pd.read_csv(folder / f"{name}_quantiles.csv"), ("--config", folder / f"{name}.yaml")
    refitted = pof("fit", folder / f"{name}_peaks.csv", *settings).stdout
    for fits in (refitted, *(path.read_bytes() for path in folder.glob(f"{name}_fit.*"))):
        found = table("quantiles", "-", *settings, stdin=fits)
        assert list(found.model) == list(floods.model)
        for columns, room in ((["estimate", "predictive"], 0.01), (["lower", "upper"], 0.05)):
            assert found[columns].values == pytest.approx(floods[columns].values, room)


def test_a_table_from_a_later_version_is_refused():
    assert "Upgrade pof" in error(
        "quantiles", "-", stdin="model,n_years,location,scale,table_version\ngumbel,30,1,1,2\n"
    )


def test_the_wrong_kind_of_table_points_to_the_right_command(peaks):
    assert "pof fit" in error("quantiles", "-", stdin=peaks) and "pof fit" in error("extract", "-", stdin=peaks)
    assert "pof quantiles" in error("fit", "-", stdin=ROW) and "pof fit" in error(
        "quantiles", "-", stdin=as_csv(river(1))
    )
