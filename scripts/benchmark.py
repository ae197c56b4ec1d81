"""Time pof beside release 1.2, beside pyextremes, and on large inputs.

usage: python -m scripts.benchmark [PART...]   The parts are: everyday pyextremes large

Each part rewrites its table in docs/performance.md. Run it on a machine that is otherwise idle.
"""

import compileall
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np
import pandas as pd
import psutil

from scripts import synthetic
from scripts.markdown import fill, markdown_table

CHECKOUT = Path(__file__).parents[1]
RELEASE_1_2 = "e9230aa"
_REAL_RECORD = CHECKOUT / "../shared/gauges/usgs/wildcat_daily.txt"
_SYNTHETIC_RECORD = CHECKOUT / "sample_data/synthetic_daily.csv"
_TABLES_ONLY = ("--no-compare", "--no-report")
_SECONDS_BETWEEN_SAMPLES = 0.05


class Cost(NamedTuple):
    """The elapsed time of a command, and the peak of the memory summed over it and its workers."""

    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.megabytes:.0f} MB"


def _megabytes_in_use(process: psutil.Process) -> float:
    family = [process, *process.children(recursive=True)]
    return sum(member.memory_info().rss for member in family) / 2**20


def measure_python(arguments: Sequence[object], tree: Path = CHECKOUT) -> Cost:
    """Run Python as a new process, which imports pof from `tree` and not from the working folder."""
    command = [sys.executable, "-P", *map(str, arguments)]
    megabytes = 0.0
    start = time.perf_counter()
    process = psutil.Popen(command, stdout=subprocess.PIPE, env=os.environ | {"PYTHONPATH": str(tree)})
    while process.poll() is None:
        with suppress(psutil.Error):
            megabytes = max(megabytes, _megabytes_in_use(process))
        with suppress(subprocess.TimeoutExpired):
            process.communicate(timeout=_SECONDS_BETWEEN_SAMPLES)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return Cost(time.perf_counter() - start, megabytes)


def measure_pof(arguments: Sequence[object], tree: Path = CHECKOUT) -> Cost:
    return measure_python(["-m", "pof", *arguments, "--quiet"], tree)


def _median_cost(costs: Sequence[Cost]) -> Cost:
    return Cost(median(cost.seconds for cost in costs), median(cost.megabytes for cost in costs))


def _unpack_release(folder: Path) -> Path:
    """Take release 1.2 from the repository's history, and return its tree."""
    archive = folder / "release.zip"
    tree = folder / "release"
    subprocess.run(["git", "archive", "-o", archive, RELEASE_1_2, "pof"], cwd=CHECKOUT, check=True)
    shutil.unpack_archive(archive, tree)
    compileall.compile_dir(tree, quiet=1)
    return tree


def _daily_record() -> Path:
    return _REAL_RECORD if _REAL_RECORD.exists() else _SYNTHETIC_RECORD


def write_daily_gauges(folder: Path, count: int) -> Path:
    """Write records of 60 years, and return a pattern for them. Each has a gap, so that their sample sizes differ."""
    for gauge in range(count):
        rng = np.random.default_rng(gauge)
        flow = synthetic.rain_river(rng, 60, 3, -0.1)
        flow[5000 : 5000 + rng.integers(3000)] = np.nan
        (folder / f"g{gauge:03}.csv").write_text(synthetic.as_csv(flow, "1961-01-01"))
    return folder / "g*.csv"


def write_annual_network(folder: Path, stations: int) -> Path:
    """Write one table of 40 annual maxima at each station."""
    flows = np.random.default_rng(0).gumbel(300, 90, (stations, 40)).round(1)
    station, year = np.indices(flows.shape).reshape(2, -1)
    path = folder / "annual.csv"
    pd.DataFrame({"station": 100_000 + station, "year": 1981 + year, "flow": flows.ravel()}).to_csv(path, index=False)
    return path


def write_quarter_hourly_record(folder: Path, rows: int) -> Path:
    """Write a noisy record, with a local maximum at about every third value."""
    rng = np.random.default_rng(0)
    days = np.arange(rows) / 96
    daily_flow = synthetic.rain_river(rng, int(days[-1] / 365) + 1, 3, -0.1)
    flow = np.interp(days, np.arange(len(daily_flow)), daily_flow) * rng.lognormal(0, 0.1, rows)
    times = np.datetime64("1730-01-01", "s") + 900 * np.arange(rows)
    path = folder / "long.csv"
    pd.DataFrame({"time": times, "flow": flow.round(3)}).to_csv(path, index=False)
    return path


def _take_turns(arguments: Sequence[object], repeats: int, release: Path) -> tuple[Cost, Cost]:
    """Return the median costs of this checkout and of the release. They alternate, and each run has a new output."""
    costs: dict[Path, list[Cost]] = {CHECKOUT: [], release: []}
    output_name = "results" if arguments[0] == "run" else "results.csv"
    for _ in range(repeats):
        for tree, tree_costs in costs.items():
            with tempfile.TemporaryDirectory() as scratch:
                tree_costs.append(measure_pof([*arguments, "-o", Path(scratch, output_name)], tree))
    return _median_cost(costs[CHECKOUT]), _median_cost(costs[release])


def everyday(folder: Path) -> str:
    """Compare the usual commands, at their defaults, with release 1.2."""
    release = _unpack_release(folder)
    gauges = write_daily_gauges(folder, 60)
    network = write_annual_network(folder, 3000)
    jobs = (
        (f"`pof run`, one daily record (`{_daily_record().name}`)", ["run", _daily_record()], 15),
        ("`pof run`, 60 daily records of 60 years", ["run", gauges], 3),
        ("`pof design`, 3,000 records of 40 annual maxima", ["design", network], 3),
        ("`pof fit`, the same records", ["fit", network], 3),
    )
    rows = []
    for title, arguments, repeats in jobs:
        current, released = _take_turns(arguments, repeats, release)
        rows.append([title, current, released, f"{released.seconds / current.seconds:.2f}"])
    return markdown_table(["job", "this release", "release 1.2", "times as fast"], rows)


def pyextremes(folder: Path, copies: int = 100) -> str:
    """Compare one analysis of peaks over a threshold with the same in pyextremes."""
    record = _daily_record()
    threshold = 5540 if record == _REAL_RECORD else 160
    options = [
        *("--threshold", threshold, "--independence", "runs", "--separation", "7d"),
        *("--model", "poisson+gp:mle", "--uncertainty", "bootstrap", "--draws", 1000, "-T", "10,50,100"),
        *("--force", *_TABLES_ONLY),
    ]
    lines = ["file,station"]
    for copy in range(copies):
        name = f"copy{copy}{record.suffix}"
        shutil.copy(record, folder / name)
        lines.append(f"{name},g{copy}")
    station_list = folder / "stations.csv"
    station_list.write_text("\n".join(lines) + "\n")

    theirs = measure_python([CHECKOUT / "scripts/bench_pyextremes.py", record, threshold]).seconds
    alone = median(measure_pof(["run", record, "-o", folder / "one", *options]).seconds for _ in range(5))
    batch = measure_pof(["run", "--stations", station_list, "-o", folder / "many", "--jobs", 2, *options]).seconds
    times = {
        f"pyextremes, `{record.name}`": theirs,
        "pof, the same record": alone,
        f"pof, {copies} copies of it on two cores": batch / copies,
    }
    rows = [[title, f"{seconds:.3g} s", f"{theirs / seconds:.0f}"] for title, seconds in times.items()]
    return markdown_table(["job", "time for each record", "times as fast"], rows)


def large(folder: Path) -> str:
    """Measure a batch that writes only tables, the same batch again, and a very long record."""
    gauges = write_daily_gauges(folder, 200)
    record = write_quarter_hourly_record(folder, 4_000_000)
    batch = ["run", gauges, "-o", folder / "batch", "--jobs", 2, *_TABLES_ONLY]
    jobs = {
        "200 daily records of 60 years, on two cores": batch,
        "the same command again, with no file changed": batch,
        "one record of 4,000,000 values at 15-minute intervals": ["run", record, "-o", folder / "one", *_TABLES_ONLY],
    }
    rows = [[title, measure_pof(arguments)] for title, arguments in jobs.items()]
    return markdown_table(["input", "time and memory"], rows)


PARTS = {part.__name__: part for part in (everyday, pyextremes, large)}


def main(names: Sequence[str]) -> None:
    if not set(names) <= set(PARTS):
        sys.exit(__doc__)
    # An installed pof has its bytecode; a checkout may not.
    compileall.compile_dir(CHECKOUT / "pof", quiet=1)
    for name in names or PARTS:
        with tempfile.TemporaryDirectory() as scratch:
            fill("performance.md", name, PARTS[name](Path(scratch)))


if __name__ == "__main__":
    main(sys.argv[1:])
