"""What the tests share: running the command line, and finding the reference data."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy import stats

from pof.cli.main import cli
from pof.settings.catalogue import COMMANDS

ROOT = Path(__file__).parents[1]
SAMPLES = ROOT / "sample_data"
LITIJA = SAMPLES / "litija_annual_maxima.csv"
DAILY = SAMPLES / "synthetic_daily.csv"
NETWORK = SAMPLES / "synthetic_network.csv"
PUBLISHED = ROOT / "tests" / "published"
FAULTS = ROOT / "tests" / "faults"
SHARED = ROOT.parent / "shared"
FIT_HEADER = "station,model,n_years,n_peaks,threshold,rate,dispersion,location,scale,shape\n"


def shared(path):
    if not (SHARED / path).exists():
        pytest.skip(f"../shared/{path} is absent")
    return SHARED / path


def case(name):
    """A reference case: its expected numbers, and a reader of its tables."""
    folder = shared(f"reference/{name}")
    expected = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    return expected, lambda file: pd.read_csv(folder / f"{file}.csv", dtype={"site": str})


def config(path, **keys):
    path.write_text(json.dumps(keys, default=lambda number: number.item()), encoding="utf-8")
    return "--config", path


def commas(numbers):
    return ",".join(map(str, numbers))


def pot_csv(years, values, threshold, record):
    """A hand-made peaks table, whose record covers the years `record`."""
    rows = [f"pot,{year},{value},{threshold}" for year, value in zip(years, values, strict=True)]
    return "\n".join(["series,year,value,threshold", *rows, *(f"am,{year},," for year in record)]) + "\n"


def pof(*arguments, stdin=None, status=0, verbose=True):
    """Run the command line. It prints every note, unless `verbose` is turned off to test the default terminal."""
    words = [str(argument) for argument in arguments]
    if verbose and words and words[0] in COMMANDS:
        words.insert(1, "--verbose")
    result = CliRunner().invoke(cli, words, input=stdin)
    assert result.exit_code == status, result.stderr
    assert "fault in pof" not in result.stderr
    return result


def frame(text):
    return pd.read_csv(io.StringIO(text), dtype={"station": str, "code": str})


def table(*arguments, stdin=None):
    return frame(pof(*arguments, stdin=stdin).stdout)


def chain(*commands, stdin=None):
    """Commands in a pipe; the last one's table."""
    for command in commands:
        stdin = pof(*command, stdin=stdin).stdout
    return frame(stdin)


def error(*arguments, stdin=None, status=1):
    """The message of a command that must fail and print no table."""
    result = pof(*arguments, stdin=stdin, status=status)
    assert result.stdout == ""
    return result.stderr[result.stderr.index("Error: ") :]


def said(result):
    return " ".join(result.stderr.split())


def loopback_cluster(workers):
    from distributed import LocalCluster

    return LocalCluster(
        host="127.0.0.1",
        n_workers=workers,
        threads_per_worker=2,
        scheduler_port=0,
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )


def models(*names):
    return [word for name in names for word in ("--model", name)]


def river(years=30, seed=0, start="1981-01-01"):
    """A synthetic daily record: a base flow, and floods that rise in a day and recede over a week."""
    rng = np.random.default_rng(seed)
    days = pd.date_range(start, pd.Timestamp(start) + pd.DateOffset(years=years), inclusive="left", name="date")
    pulses = rng.exponential(100, len(days)) * (rng.random(len(days)) < 0.025)
    flow = 10 + rng.random(len(days)) + np.convolve(pulses, [0.4, 1, 0.6, 0.35, 0.2, 0.1, 0.05])[: len(days)]
    return pd.Series(flow.round(2), days, name="flow")


def related(noise=0.05, short=20):
    rng = np.random.default_rng(4)
    long = rng.normal(3, 0.25, 90)
    flows = pd.DataFrame(
        {"long": 10**long, "short": 10 ** (long - 1 + rng.normal(0, noise, 90))}, pd.RangeIndex(1931, 2021, name="year")
    )
    flows.iloc[:-short, 1] = np.nan
    return flows.melt(ignore_index=False, var_name="station", value_name="flow").dropna().to_csv()


def gev_sample(years, scale=30, seed=0):
    return stats.genextreme(-0.1, 100, scale).rvs(years, random_state=seed)


def largest_mean(rows, hours):
    return rows.flow.rolling(round(hours / rows.hours.iloc[1])).mean().max()


def as_csv(series):
    return series.to_csv(lineterminator="\n")


def annual_csv(values, first=1951):
    return "year,value\n" + "".join(f"{first + i},{float(value)!r}\n" for i, value in enumerate(values))


def gauges(count):
    for seed in range(count):
        river(15, seed).to_csv(f"g{seed:02}.csv")


def contents(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file() and ".pof" not in path.parts)
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}
