"""Time pof, as whole processes and in process, beside release 1.1 and beside pyextremes.

usage: python -m scripts.benchmark [PART...]   The parts are: everyday rival study stations batch rows steps

Each part rewrites its table in docs/performance.md.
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
from contextlib import suppress
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
import psutil

import pof as package
from pof.models.b17c.fit import fit_ema
from pof.models.method import Method
from pof.models.options import SkewOptions
from pof.models.targets import IntervalOptions, Target
from pof.notes import collect
from pof.peaks.decluster import decluster
from pof.peaks.independence import Independence
from pof.peaks.series import AnnualSeries, Peaks
from pof.records.history import History, Period
from pof.records.record import Provenance, Record
from pof.records.site import Site
from pof.records.years import DAY
from pof.settings.options import Settings
from pof.steps.gathering import gather_evidence
from pof.steps.inputs import open_inputs, station_inputs
from pof.steps.side_data import SideData
from pof.uncertainty.estimates import estimate
from scripts import synthetic
from scripts.coverage_study import FLOOD, Cell
from scripts.markdown import fill, markdown_table

Line = tuple[str, str]
POF = [sys.executable, "-m", "pof"]
_RELEASE = "e63985d"
_RIVERS = Path(os.environ.get("RIVERS", "../shared/rivers"))
_LEAN = ["--no-compare", "--no-report", "--quiet"]
_REAL = Path("../shared/gauges/usgs/wildcat_daily.txt")
_FLOODS = Target("quantile", 1 / np.array(Method.periods))
# Memory is the sum over a command and its workers, sampled this many seconds apart.
_SAMPLED_EVERY = 0.05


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
    start, most = time.perf_counter(), 0
    process = psutil.Popen(list(map(str, command)), stdout=subprocess.PIPE)
    while process.poll() is None:
        with suppress(psutil.Error):
            most = max(most, sum(own.memory_info().rss for own in (process, *process.children(recursive=True))))
        with suppress(subprocess.TimeoutExpired):
            process.communicate(timeout=_SAMPLED_EVERY)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return time.perf_counter() - start, f"{most / 2**20:.0f} MB"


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


def _gauge() -> Path:
    return _REAL if _REAL.exists() else Path("sample_data/synthetic_daily.csv")


def _released(folder: Path) -> list[str]:
    """The command of release 1.1, from the repository's history."""
    subprocess.run(["git", "archive", "-o", folder / "released.zip", _RELEASE, "pof"], check=True)
    shutil.unpack_archive(folder / "released.zip", folder / "released")
    compileall.compile_dir(folder / "released", quiet=1)
    return ["env", f"PYTHONPATH={folder / 'released'}", sys.executable, "-P", "-m", "pof"]


def _write_gauges(folder: Path, count: int) -> None:
    """Of 60 years each, with gaps of their own, so that no two share a sample size by design."""
    for gauge in range(count):
        rng = np.random.default_rng(gauge)
        flow = synthetic.rain_river(rng, 60, 3, -0.1)
        flow[5000 : 5000 + rng.integers(3000)] = np.nan
        (folder / f"g{gauge:03}.csv").write_text(synthetic.as_csv(flow, "1961-01-01"))


def _side_by_side(folder: Path, *words: object, repeats: int) -> str:
    """Run release 1.1 and pof in turn, each with its own output, and compare their median times and their memory."""
    versions = _released(folder), POF
    runs = [
        [time_and_memory(*pof, *(str(x).replace("@", str(len(pof))) for x in words), "-q") for pof in versions]
        for _ in range(repeats)
    ]
    old, new = (median(own[index][0] for own in runs) for index in range(2))
    return f"{new:.3g} s, {runs[0][1][1]}; 1.1 takes {old:.3g} s, {runs[0][0][1]}: {old / new:.2f} times as fast"


def everyday(folder: Path, count: int = 60) -> Iterator[Line]:
    _write_gauges(folder, count)
    annual = _annual_network(folder / "annual.csv", 3000)
    for title, words, repeats in (
        (f"`run`, `{_gauge().name}`", ("run", _gauge(), "-o", folder / "one@", "--force"), 15),
        (f"`run`, {count} gauges of 60 daily years", ("run", folder / "g*.csv", "-o", folder / "all@", "--force"), 2),
        ("`design`, 3,000 records of 40 annual maxima", ("design", annual, "-o", folder / "out.csv"), 2),
        ("`fit`, the same", ("fit", annual, "-o", folder / "out.csv"), 2),
    ):
        yield title, _side_by_side(folder, *words, repeats=repeats)


def _annual_network(path: Path, stations: int) -> Path:
    flows = np.random.default_rng(0).gumbel(300, 90, (stations, 40)).round(1)
    station, year = np.indices(flows.shape).reshape(2, -1)
    pd.DataFrame({"station": 100_000 + station, "year": 1981 + year, "flow": flows.ravel()}).to_csv(path, index=False)
    return path


def study(folder: Path) -> Iterator[Line]:
    _write_gauges(folder, 1)
    daily, network = folder / "g000.csv", Path("sample_data/synthetic_network.csv")
    plain = timed(partial(package.design, daily, 100), 9)
    yield "`design` of 60 daily years, with reading", f"{plain:.3f} s"
    seconds = timed(partial(package.hydrograph, daily, 100, duration="1d,3d,7d,30d"), 9)
    yield "its design flows over four durations, and their hydrograph", f"{seconds:.3f} s"
    estimates = pd.DataFrame({"aep": [0.01], "estimate": 600, "variance": 0.02})
    cases: dict[str, dict] = {
        "two seasons": {"seasons": "11-4,5-10"},
        "a rating error": {"rating_error": "20%", "rating_limit": 300},
        "weighting": {"weight_with": estimates},
    }
    for title, options in cases.items():
        yield f"with {title}", f"{timed(partial(package.design, daily, 100, **options), 9) - plain:+.3f} s"
    alone, extended = (
        timed(partial(package.design, network, 100, station="G01", extend_from=x), 9) for x in (None, "G15")
    )
    yield "extension of an annual record", f"{extended - alone:+.3f} s"
    maxima = pd.Series(np.random.default_rng(0).gumbel(300, 90, 60), range(1961, 2021))
    history: dict = {
        "perception": [{"start_year": 1700, "end_year": 1960, "lower": 700}],
        "historical_floods": [{"year": 1700 + 20 * i, "value": 710 + 15 * i} for i in range(12)],
    }
    seconds = timed(lambda: package.design(maxima, 100, model="gev:bayes", **history))
    yield "`gev:bayes` with 261 years of history, fit and limits", f"{seconds:.3f} s"
    for model, method in (("gev:bayes", "calibrated"), ("gev:mle", "profile")):
        life: dict = {"model": model, "trend": "location", "risk": 0.1, "lifetime": 50, "uncertainty": method}
        seconds = timed(partial(package.design, maxima, **life))
        yield f"a 50-year design-life level by `{model}`, fit and limits", f"{seconds:.2f} s"


def stations(folder: Path, count: int = 1884) -> Iterator[Line]:
    for size in (1000, 10_000):
        annual = _annual_network(folder / "annual.csv", size)
        seconds, memory = time_and_memory(*POF, "design", annual, "-o", folder / "out.csv", "-q")
        yield f"`design`, one CSV of {size:,} stations × 40 years", f"{seconds:.0f} s, {memory}"
    flows = np.array([synthetic.rain_river(np.random.default_rng(seed), 30, 3, -0.1).round(1) for seed in range(count)])
    names, days = [f"g{seed}" for seed in range(count)], np.datetime64("1991-01-01") + np.arange(flows.shape[1])
    columns = {"station": pd.Categorical(np.repeat(names, len(days))), "date": np.tile(days, count)}
    pd.DataFrame(columns | {"flow": flows.ravel()}).to_parquet(folder / "daily.parquet")
    seconds, memory = time_and_memory(*POF, "extract", folder / "daily.parquet", "-o", folder / "peaks.parquet", "-q")
    yield f"`extract`, {count:,} records of 30 daily years in one Parquet file", f"{seconds:.0f} s, {memory}"
    if (_RIVERS / "europe.csv.gz").exists():
        asked = "--sites", _RIVERS / "europe_sites.csv", "-o", folder / "floods.csv", "-j", 2, "-q"
        seconds, memory = time_and_memory(*POF, "design", _RIVERS / "europe.csv.gz", *asked)
        yield "`design --sites`, the 3,738 gauges of `europe`", f"{seconds:.0f} s, {memory}"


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
    history = History((Period(1800, 1940, 5000, np.inf), Period(1941, 2020, 0, np.inf)))
    peaks = Peaks(Site("synthetic"), AnnualSeries.of(np.arange(1941, 2021), flows), history=history)
    options = SkewOptions("weighted", regional_skew_mse=0.3)
    seconds = timed(lambda: estimate(fit_ema(peaks, options), _FLOODS, IntervalOptions("calibrated", 0.95, 0, 0)))
    yield "`lp3:ema` with limits: 221 years, low outliers, weighted skew", f"{seconds:.3f} s"

    (folder / "century.csv").write_text(
        synthetic.as_csv(synthetic.rain_river(np.random.default_rng(0), 100, 3, -0.1), "1921-01-01")
    )
    subprocess.run([*POF, "extract", str(folder / "century.csv"), "-q", "-o", str(folder / "peaks.csv")], check=True)
    yield "`pof compare`, 100 years", f"{process_time(*POF, 'compare', folder / 'peaks.csv', repeats=3):.1f} s"


def rival(folder: Path, copies: int = 200) -> Iterator[Line]:
    path, threshold = _gauge(), 5540 if _REAL.exists() else 160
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
    _write_gauges(folder, 1000)
    for pattern, title in (("g0??", "100 gauges"), ("g*", "1,000 gauges"), ("g*", "1,000 unchanged gauges")):
        seconds, memory = time_and_memory(
            *POF, "run", folder / f"{pattern}.csv", "-o", folder / f"out{len(pattern)}", "-j", 2, *_LEAN
        )
        yield f"`pof run --no-report --no-compare`, {title}", f"{seconds:.1f} s, {memory}"


def _read(path: Path) -> object:
    settings = Settings().updated({"input": path})
    return gather_evidence(station_inputs(open_inputs(settings), settings)[path.stem].parts, SideData(), settings)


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
    for part in (everyday, rival, study, stations, batch, rows, steps):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as scratch:
                fill("performance.md", part.__name__, markdown_table(["job", "measured"], list(part(Path(scratch)))))
