"""Compare rules for `--threshold auto`: on simulated records, and by split-sample validation on real ones.

usage: python -m scripts.threshold_study [RECORDS] [GAUGE...]
"""

import sys
from collections.abc import Callable
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from pof.diagnostics.threshold_choice import choose_threshold
from pof.models.magnitudes import fit_samples
from pof.models.method import FitTask
from pof.models.methods import parse_model
from pof.models.pot import PotModel, pot_model, pot_samples
from pof.models.targets import IntervalOptions, Target
from pof.notes import collect
from pof.numerics.arrays import Array, random_stream
from pof.peaks.pool import PeakPool
from pof.peaks.series import AnnualSeries
from pof.records.record import Provenance, Record
from pof.records.site import Site
from pof.records.years import DAY, year_of
from pof.settings.options import Settings
from pof.steps.evidence import SiteEvidence
from pof.steps.extraction import LEVELS, annual_extraction, with_independent_peaks
from pof.steps.gathering import gather_evidence
from pof.steps.inputs import open_inputs, station_inputs
from pof.steps.side_data import SideData
from pof.uncertainty.estimates import interval
from scripts import synthetic, threshold_rules
from scripts.markdown import markdown_table


def _shipped(pool: PeakPool, seed: int) -> float:
    choice = choose_threshold(pool, seed)
    assert choice is not None
    return choice.threshold


def _three_a_year(pool: PeakPool, seed: int) -> float:
    return pool.threshold_keeping(round(3 * pool.base.n_years)) or pool.lowest_threshold


RULES: dict[str, Callable[[PeakPool, int], float]] = {
    "rate:3": _three_a_year,
    "Lang": threshold_rules.lang,
    "ordered tests": threshold_rules.ordered_tests,
    "discrepancy": threshold_rules.discrepancy,
    "auto": _shipped,
}
# Each river's number of large floods a year, their shape, and the kind of its small floods.
RIVERS = [*product((1, 2, 4), (-0.2, 0.1), ("even", "low")), (1, 0.0, "snowmelt")]
_YEARS = (30, 60)
_SPLITS = 40
_SCORED_AEPS = np.array([0.2, 0.1, 0.05, 0.02])
_DEFAULTS = Settings()


def _pool(record: Record) -> PeakPool:
    """Return a record's independent peaks, from which each rule chooses."""
    with collect():
        annual = annual_extraction(SiteEvidence(record.site, record), _DEFAULTS)
        pool = with_independent_peaks(annual, record, _DEFAULTS, LEVELS).pool
    assert pool is not None
    return pool


def _fitted(pool: PeakPool, rule: str, seed: int) -> PotModel:
    """Fit the POT model above the threshold that a rule chooses."""
    task = FitTask(pool.peaks(RULES[rule](pool, seed)), parse_model("auto+gp:pwm"))
    return pot_model(task, [part.checked() for part in fit_samples(pot_samples(task))])


def simulated(river: tuple[float, float, str], years: int, records: int) -> Array:
    """Score every rule on simulated records of a river.

    For each record and rule, the result holds the error of ln Q100, whether the true flood is below the confidence
    interval, whether it is above, and the number of peaks a year.
    """
    rng = random_stream(1, "thresholds", river, years)
    rate, shape, small = river
    scores = []
    truth = float(synthetic.snowmelt_flood(0.01)) if small == "snowmelt" else synthetic.true_flood(rate, shape)
    target = Target("quantile", np.array([0.01]))
    options = IntervalOptions("calibrated", 0.95, 2000, 1)
    for _ in range(records):
        if small == "snowmelt":
            flow = synthetic.snowmelt_river(rng, years)
        else:
            flow = synthetic.rain_river(rng, years, rate, shape, small)
        time = np.datetime64("1951-01-01", "s") + DAY * np.arange(len(flow))
        pool = _pool(Record(Site("synthetic"), Provenance((), "", "", {}), time, flow))
        for rule in RULES:
            model = _fitted(pool, rule, _DEFAULTS.seed)
            limits = interval(model, target, options)
            log_error = np.log(model.quantile(0.01) / truth)
            scores.append([log_error, truth < limits.lower[0], truth > limits.upper[0], model.counts[0].rate])
    return np.reshape(scores, (records, len(RULES), 4))


def split_sample_loss(path: str) -> Array:
    """Return each rule's quantile loss on the annual maxima of the test years, relative to that of rate:3."""
    settings = _DEFAULTS.updated({"input": path})
    with collect():
        (station,) = station_inputs(open_inputs(settings), settings).values()
        record = gather_evidence(station.parts, SideData(), settings).series
    assert isinstance(record, Record)
    pool = _pool(record)
    rng = random_stream(1, "splits")
    loss = np.zeros(len(RULES))
    years = pool.base.annual.year[pool.base.annual.systematic]
    maxima = pool.base.annual.maxima
    for _ in range(_SPLITS):
        seen = rng.permutation(len(years)) < len(years) // 2
        rows = pool.rows[np.isin(year_of(record.time[pool.rows], record.site.year_start), years[seen])]
        annual = AnnualSeries.of(years[seen], maxima[seen])
        half = replace(pool, base=replace(pool.base, annual=annual), rows=rows)
        for column, rule in enumerate(RULES):
            excess = maxima[~seen, None] - _fitted(half, rule, 1).quantile(_SCORED_AEPS)
            quantile_loss = np.maximum(excess * (1 - _SCORED_AEPS), -excess * _SCORED_AEPS)
            loss[column] += (quantile_loss / _SCORED_AEPS**0.5).mean()
    return loss / loss[0]


def _summary(scores: Array) -> list[str]:
    """Return each rule's RMSE, coverage and median number of peaks a year."""
    cells = []
    for log_error, below, above, rate in scores.transpose(1, 2, 0):
        rmse = np.sqrt(np.mean(log_error**2))
        coverage = 1 - below.mean() - above.mean()
        cells.append(f"{rmse:.1%} / {coverage:.1%} / {np.median(rate):.1f}")
    return cells


def _print_simulations(records: int) -> None:
    cases = list(product(RIVERS, _YEARS))
    results = Parallel(-1)(delayed(simulated)(river, years, records) for river, years in cases)
    groups: dict[str, list[Array]] = {}
    for (river, _), scores in zip(cases, results, strict=True):
        rate, _, small = river
        label = "snowmelt" if small == "snowmelt" else f"{rate} a year, small floods {small}"
        groups.setdefault(label, []).append(scores)
    groups["all"] = results
    rows = [[label, *_summary(np.concatenate(group))] for label, group in groups.items()]
    print("RMSE of ln Q100 / coverage / median peaks a year")
    print(markdown_table(["river", *RULES], rows))
    _, _, above, _ = np.concatenate(results).mean(axis=0).T
    print("True flood above the interval:", above.round(3))


def _print_split_samples(paths: list[str]) -> None:
    losses = Parallel(-1)(delayed(split_sample_loss)(path) for path in paths)
    names = [Path(path).name for path in paths]
    rows = []
    for name, by_rule in zip([*names, "mean"], [*losses, np.mean(losses, axis=0)], strict=True):
        rows.append([name, *(f"{loss:.3f}" for loss in by_rule)])
    print(markdown_table(["record", *RULES], rows))


def main(records: int, paths: list[str]) -> None:
    _print_simulations(records)
    if paths:
        _print_split_samples(paths)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200, sys.argv[2:])
