"""Time pof, as whole processes and in process, and beside pyextremes.

usage: python -m scripts.benchmark [PART...]   The parts are: steps rival batch rows
"""

import os

# As on the command line.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import compileall
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

from pof.messages import collect
from pof.models.b17c.fit import fit_ema
from pof.models.b17c.options import EmaOptions, Period
from pof.models.targets import IntervalOptions, Target
from pof.peaks.decluster import decluster
from pof.peaks.independence import Independence
from pof.peaks.series import AnnualSeries, Peaks
from pof.records.record import Provenance, Record
from pof.records.site import Site
from pof.records.years import DAY
from pof.settings.options import Settings
from pof.steps.analysis import DEFAULT_PERIODS
from pof.steps.extraction import load_gauge
from pof.steps.inputs import gauge_readings, open_inputs
from pof.uncertainty.estimates import estimate
from scripts import synthetic
from scripts.coverage_study import FLOOD, Cell

Line = tuple[str, str]
POF = [sys.executable, "-m", "pof"]
_LEAN = ["--no-compare", "--no-report", "--quiet"]
_REAL = Path("../shared/gauges/usgs/wildcat_daily.txt")
_FLOODS = Target("quantile", 1 / np.array(DEFAULT_PERIODS))
# A child's peak memory starts from its parent's, so a small process in between does the measuring.
_MEASURE = (
    "import os,subprocess,sys; _,s,u=os.wait4(subprocess.Popen(sys.argv[1:]).pid,0); print(u.ru_maxrss); sys.exit(s>0)"
)


def timed(work: Callable[[], object], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        with collect():
            work()
        times.append(time.perf_counter() - start)
    return median(times)


def process_time(*command: object, repeats: int = 5) -> float:
    return timed(lambda: subprocess.run(list(map(str, command)), check=True, capture_output=True), repeats)


def time_and_memory(*command: object) -> tuple[float, str]:
    start = time.perf_counter()
    kilobytes = subprocess.check_output([sys.executable, "-c", _MEASURE, *map(str, command)]).split()[-1]
    return time.perf_counter() - start, f"{int(kilobytes) / 1024:.0f} MB"


def _noisy(size: int) -> Record:
    """Quarter-hourly, with a local maximum at every third point."""
    rng = np.random.default_rng(0)
    floods = np.interp(
        np.arange(size) / 96,
        np.arange(size // 96 + 1),
        synthetic.rain_river(rng, size // 35_000 + 1, 3, -0.1)[: size // 96 + 1],
    )
    times = np.datetime64("1730-01-01", "s") + 900 * np.arange(size)
    return Record(Site("synthetic"), Provenance((), "", "", {}), times, (floods * rng.lognormal(0, 0.1, size)).round(3))


def steps(folder: Path) -> Iterator[Line]:
    yield "`pof --help`", f"{process_time(*POF, '--help', repeats=15):.3f} s"
    for size in (10**6, 4 * 10**6):
        record = _noisy(size)
        times = [
            timed(partial(decluster, record, rule), 3)
            for rule in (Independence("uswrc", 7 * DAY, 0.75), Independence("uswrc", 3600, 0.75))
        ]
        yield f"decluster {size:,} noisy values, 7 days or 1 hour apart", f"{times[0]:.2f} s, {times[1]:.2f} s"
    for cell in (Cell("gp", -0.1, 100, 3), Cell("gev", -0.1, 100), Cell("lp3", 0.3, 100)):
        # A new seed each time, so that no table of pivots is reused.
        choices = (IntervalOptions("calibrated", 0.95, Settings().draws, seed) for seed in range(9))
        seconds = median(timed(partial(estimate, cell.truth(), FLOOD, choice), 1) for choice in choices)
        yield f"calibrated interval, `{cell.name('lmom')}`, 100 years", f"{1000 * seconds:.0f} ms"
    (folder / "fit.csv").write_text("model,n_years,n_peaks,threshold,rate,scale,shape\npoisson+gp,100,300,0,3,1,-0.1\n")
    seconds, memory = time_and_memory(*POF, "quantiles", folder / "fit.csv", "--draws", 10**6)
    yield "`quantiles --draws 1000000`", f"{seconds:.1f} s, {memory}"

    flows = np.append(np.random.default_rng(0).lognormal(7, 0.6, 77), [0, 0, 20])
    peaks = Peaks(Site("synthetic"), AnnualSeries.of(np.arange(1941, 2021), flows))
    options = EmaOptions(
        (Period(1800, 1940, 5000, np.inf), Period(1941, 2020, 0, np.inf)), skew="weighted", regional_skew_mse=0.3
    )
    seconds = timed(lambda: estimate(fit_ema(peaks, options), _FLOODS, IntervalOptions("calibrated", 0.95, 0, 0)))
    yield "`lp3:ema` with limits: 221 years, low outliers, weighted skew", f"{seconds:.3f} s"

    (folder / "century.csv").write_text(
        synthetic.as_csv(synthetic.rain_river(np.random.default_rng(0), 100, 3, -0.1), "1921-01-01")
    )
    subprocess.run([*POF, "extract", str(folder / "century.csv"), "-q", "-o", str(folder / "peaks.csv")], check=True)
    yield "`pof compare`, 100 years", f"{process_time(*POF, 'compare', folder / 'peaks.csv', repeats=3):.1f} s"
    yield (
        "`pof run` with comparison and report, 100 years",
        f"{process_time(*POF, 'run', folder / 'century.csv', '-o', folder / 'run', '--force', repeats=3):.1f} s",
    )


def rival(folder: Path, copies: int = 200) -> Iterator[Line]:
    path, threshold = (_REAL, 5540) if _REAL.exists() else (Path("sample_data/synthetic_daily.csv"), 160)
    job = ["--threshold", threshold, "--independence", "runs", "--separation", "7d", "--model", "poisson+gp:mle"]
    job += ["--uncertainty", "bootstrap", "--draws", 1000, "-T", "10,50,100", "--force", *_LEAN]
    theirs = process_time(sys.executable, "scripts/bench_pyextremes.py", path, threshold, repeats=3)
    ours = process_time(*POF, "run", path, "-o", folder / "one", *job)
    yield f"pyextremes, `{path.name}`", f"{theirs:.1f} s"
    yield "pof, the same job", f"{ours:.2f} s: {theirs / ours:.1f} times as fast"
    for copy in range(copies):
        shutil.copy(path, folder / f"copy{copy}{path.suffix}")
    (folder / "list.csv").write_text(
        "file,station\n" + "".join(f"copy{copy}{path.suffix},g{copy}\n" for copy in range(copies))
    )
    each = (
        process_time(*POF, "run", "--stations", folder / "list.csv", "-o", folder / "many", "-j", 2, *job, repeats=1)
        / copies
    )
    yield f"pof, {copies} copies on two cores", f"{each:.3f} s a gauge: {theirs / each:.0f} times as fast"


def batch(folder: Path) -> Iterator[Line]:
    for gauge in range(1000):
        flow = synthetic.rain_river(np.random.default_rng(gauge), 60, 3, -0.1)
        (folder / f"g{gauge:03}.csv").write_text(synthetic.as_csv(flow, "1961-01-01"))
    for pattern, title in (("g0*", "100 gauges"), ("g*", "1,000 gauges"), ("g*", "1,000 unchanged gauges")):
        seconds, memory = time_and_memory(
            *POF, "run", folder / f"{pattern}.csv", "-o", folder / f"out{len(pattern)}", "-j", 2, *_LEAN
        )
        yield f"{title} of 60 daily years, two cores", f"{seconds:.0f} s, {memory} in the largest process"


def _read(path: Path) -> object:
    settings = Settings().updated({"input": path})
    return load_gauge(gauge_readings(open_inputs(settings), settings)[path.stem], settings)


def rows(folder: Path) -> Iterator[Line]:
    for size in (10**6, 10**7):
        record, path = _noisy(size), folder / "long.csv"
        pd.DataFrame({"time": record.time, "flow": record.value}).to_csv(path, index=False)
        if size == 10**6:
            seconds = timed(partial(_read, path))
            yield "read a CSV of 1,000,000 rows", f"{seconds:.2f} s"
        seconds, memory = time_and_memory(*POF, "run", path, "-o", folder / "out", *_LEAN)
        yield f"`pof run`, {size:,} quarter-hourly rows", f"{seconds:.1f} s, {memory}"


if __name__ == "__main__":
    # An installed pof has its bytecode; a checkout may not.
    compileall.compile_dir("pof", quiet=1)
    print("| job | measured |\n| --- | --- |")
    for part in (steps, rival, batch, rows):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as scratch:
                for title, figure in part(Path(scratch)):
                    print(f"| {title} | {figure} |", flush=True)
