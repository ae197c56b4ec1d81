"""What Windows does differently, imitated here: code pages, line ends, and files that other programs hold open."""

import errno
import os
import subprocess
import sys

import pandas as pd
import pytest
from helpers import SAMPLES, annual_csv, error, gev_sample, pof, table

STATION = "Šmartno na Savi"


def test_a_run_does_not_depend_on_the_code_page(here):
    (here / "My Rivers").mkdir()
    record = pd.DataFrame({"station": STATION, "year": range(1981, 2011), "Abfluss (m³/s)": gev_sample(30)})
    record.to_csv(here / "My Rivers/gauge.csv", index=False, sep=";", decimal=",", encoding="utf-16")
    config = "input: My Rivers/gauge.csv\r\noutput: results\r\nproject: Čatež\r\ncompare: false\r\ndraws: 400\r\n"
    (here / "run.yaml").write_bytes(config.encode("utf-8-sig"))
    # Any text that pof opens without naming its encoding is then an error.
    strict = [sys.executable, "-X", "warn_default_encoding", "-W", "always::EncodingWarning", "-m", "pof"]
    environment = os.environ | {"PYTHONIOENCODING": "cp437", "PYTHONUTF8": "0"}
    run = subprocess.run([*strict, "run", "run.yaml", "--format", "csv"], env=environment, capture_output=True)
    assert run.returncode == 0, run.stderr
    warned = [line for line in run.stderr.decode("cp437").splitlines() if "EncodingWarning" in line]
    assert [line for line in warned if "site-packages" not in line] == []
    assert STATION in run.stdout.decode("utf-8")
    assert "Čatež" in (here / "results/report.html").read_text(encoding="utf-8")


def test_a_table_that_powershell_redirected_is_read(here):
    fits = pof("fit", SAMPLES / "litija_annual_maxima.csv").stdout
    (here / "fit.csv").write_bytes(fits.replace("\n", "\r\n").encode("utf-16"))
    options = ("-T", 100, "--uncertainty", "none")
    assert table("quantiles", "fit.csv", *options).equals(table("quantiles", "-", *options, stdin=fits))


@pytest.fixture
def held(monkeypatch):
    """Return a function that makes the next few attempts to replace a file fail, as Windows does while it is open."""
    refusals = []
    replace = os.replace

    def replace_unless_held(draft, target):
        if refusals:
            raise refusals.pop()
        replace(draft, target)

    monkeypatch.setattr("pof.tables.files.os.replace", replace_unless_held)
    monkeypatch.setattr("pof.tables.files._WAITS_FOR_A_BUSY_FILE", (0, 0, 0))
    return lambda attempts: refusals.extend([PermissionError(errno.EACCES, "Access is denied")] * attempts)


def test_a_file_that_is_held_for_a_moment_is_written(here, held):
    held(2)
    pof("read", "-", "-o", "out.csv", stdin=annual_csv(gev_sample(30)))
    assert len(pd.read_csv("out.csv")) == 30


def test_a_file_that_is_open_in_excel_is_kept_and_the_error_says_so(here, held):
    (here / "out.csv").write_text("earlier")
    held(100)
    assert "such as Excel" in error("read", "-", "-o", "out.csv", stdin=annual_csv(gev_sample(30)))
    assert [(path.name, path.read_text()) for path in here.iterdir()] == [("out.csv", "earlier")]


def test_a_path_with_backslashes_in_double_quotes_gets_its_remedy(here):
    (here / "run.yaml").write_text('input: "C:\\Users\\gauge.csv"\n')
    assert "without double quotes" in error("run", "run.yaml", status=2)
