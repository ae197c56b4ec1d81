"""Compare rules for `--threshold auto`: on simulated records, and by split-sample validation on real ones.

usage: python -m scripts.threshold_study [RECORDS] [GAUGE...]
"""

import sys
from collections.abc import Callable
from dataclasses import replace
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
RIVERS = [(rate, shape, small) for rate in (1, 2, 4) for shape in (-0.2, 0.1) for small in ("even", "low")] + [
    (1, 0.0, "snowmelt")
]
_YEARS, _SPLITS = (30, 60), 40
_SCORED = np.array([0.2, 0.1, 0.05, 0.02])
_DEFAULTS = Settings()


def _pool(record: Record) -> PeakPool:
    with collect():
        annual = annual_extraction(SiteEvidence(record.site, record), _DEFAULTS)
        pool = with_independent_peaks(annual, record, _DEFAULTS, LEVELS).pool
    assert pool is not None
    return pool


def _fitted(pool: PeakPool, rule: str, seed: int) -> PotModel:
    task = FitTask(pool.peaks(RULES[rule](pool, seed)), parse_model("auto+gp:pwm"))
    return pot_model(task, [part.checked() for part in fit_samples(pot_samples(task))])


def simulated(river: tuple[float, float, str], years: int, records: int) -> Array:
    """By record and rule: the log error of Q100, whether it lies under and over the interval, and the rate."""
    rng = random_stream(1, "thresholds", river, years)
    rate, shape, small = river
    found = []
    truth = float(synthetic.snowmelt_flood(0.01)) if small == "snowmelt" else synthetic.true_flood(rate, shape)
    target = Target("quantile", np.array([0.01]))
    options = IntervalOptions("calibrated", 0.95, 2000, 1)
    for _ in range(records):
        flow = (
            synthetic.snowmelt_river(rng, years)
            if small == "snowmelt"
            else synthetic.rain_river(rng, years, rate, shape, small)
        )
        time = np.datetime64("1951-01-01", "s") + DAY * np.arange(len(flow))
        pool = _pool(Record(Site("synthetic"), Provenance((), "", "", {}), time, flow))
        for rule in RULES:
            model = _fitted(pool, rule, _DEFAULTS.seed)
            limits = interval(model, target, options)
            found.append(
                [
                    np.log(model.quantile(0.01) / truth),
                    truth < limits.lower[0],
                    truth > limits.upper[0],
                    model.counts[0].rate,
                ]
            )
    return np.reshape(found, (records, len(RULES), 4))


def split_sample_loss(path: str) -> Array:
    """Each rule's quantile loss on the annual maxima of the years that it did not see, over that of rate:3."""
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
        half = replace(pool, base=replace(pool.base, annual=AnnualSeries.of(years[seen], maxima[seen])), rows=rows)
        for column, rule in enumerate(RULES):
            gap = maxima[~seen, None] - _fitted(half, rule, 1).quantile(_SCORED)
            loss[column] += (np.maximum(gap * (1 - _SCORED), -gap * _SCORED) / _SCORED**0.5).mean()
    return loss / loss[0]


def _summary(found: Array) -> list[str]:
    error, low, high, rate = found.transpose(2, 1, 0)
    return [
        f"{np.sqrt(np.mean(e**2)):.1%} / {1 - a.mean() - b.mean():.1%} / {np.median(r):.1f}"
        for e, a, b, r in zip(error, low, high, rate, strict=True)
    ]


def main(records: int, paths: list[str]) -> None:
    cells = [(river, years) for river in RIVERS for years in _YEARS]
    results = dict(zip(cells, Parallel(-1)(delayed(simulated)(*cell, records) for cell in cells), strict=True))
    groups: dict[str, list[Array]] = {}
    for ((rate, _, small), _), found in results.items():
        groups.setdefault("snowmelt" if small == "snowmelt" else f"{rate} a year, small floods {small}", []).append(
            found
        )
    groups["all"] = list(results.values())
    print("RMSE of ln Q100 / coverage / median peaks a year")
    print(
        markdown_table(["river", *RULES], [[name, *_summary(np.concatenate(parts))] for name, parts in groups.items()])
    )
    print("True flood above the interval:", np.concatenate(groups["all"])[:, :, 2].mean(axis=0).round(3))
    if paths:
        losses = Parallel(-1)(delayed(split_sample_loss)(path) for path in paths)
        rows = zip([*(Path(path).name for path in paths), "mean"], [*losses, np.mean(losses, axis=0)], strict=True)
        print(markdown_table(["record", *RULES], [[name, *(f"{x:.3f}" for x in loss)] for name, loss in rows]))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200, sys.argv[2:])
