"""`pof backtest`: each model fitted to some of a gauge's years, and scored on the others."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from pof.codes import Code
from pof.diagnostics.backtest import BLOCK_YEARS, FEWEST_UNSEEN, Tally, own_splits, ratios, scored, withheld_years
from pof.errors import DataError
from pof.models.inference.rivers import RIVERS, RiverPriors
from pof.models.low_flows import are_low_flows
from pof.models.method import DONORS, FitTask
from pof.notes import collect, inform
from pof.numerics.arrays import Array, random_stream
from pof.peaks.series import AnnualSeries
from pof.regions.gauges import GaugeSummary, summarise
from pof.report.network_figures import backtest_chart
from pof.settings.options import Settings
from pof.steps.choices import check_options, fit_options
from pof.steps.inputs import Opened
from pof.steps.outcome import Outcome
from pof.steps.plans import Plan
from pof.steps.series import each_series
from pof.steps.site_task import PreparedSeries, SiteTask
from pof.steps.sources.donors import Donors, donor_network
from pof.steps.stations import Stations
from pof.steps.trial import Trial, trial_of
from pof.tables.results import BACKTEST_COLUMNS
from pof.tables.table import Row, Table
from pof.wording import counted

# With fewer exceedances than this to be expected, a ratio is mostly luck.
_FEWEST_EXPECTED = 10
_HOW_TO_READ = [
    "An exceedance ratio of 1 meets the target AEP. A higher ratio means that the floods are underestimated.",
    "A loss ratio below 1 means that the model does better than gev:lmom.",
]
_HOW_TO_READ_MINIMA = [
    "The exceedance ratio counts the years below the low flow. A ratio of 1 meets the target probability, and a higher "
    "ratio means that the low flows are overestimated.",
    "A loss ratio below 1 means that the model does better than lp3:mom.",
]
# A gauge's scores, by the number of years that were fitted.
Tallies: TypeAlias = dict[int, Tally]


def _years(series: PreparedSeries) -> Array:
    return series.peaks.annual.year[series.peaks.annual.systematic]


def _prepared(task: SiteTask) -> PreparedSeries:
    """Prepare a gauge's whole record, with all its independent peaks and no threshold."""
    with collect():
        without_choices = replace(task, settings=task.settings.without("threshold", "model", "trend"))
        series_task, *others = each_series(Plan.DESIGN, without_choices)
        if others:
            raise DataError("The peaks table holds several durations", "Name those to test with --duration")
        series = series_task.prepare()
    if series.peaks.minima and not task.settings.minima:
        raise DataError("The table holds annual minima", "Add --minima")
    if series.peaks.minima and not are_low_flows(series.peaks):
        raise DataError(
            "A backtest of minima scores their logarithms, so it needs values with a true zero",
            "Give a record of flows",
        )
    if series.peaks.annual.censored.any():
        raise DataError("A backtest needs the maximum of every year that it tests", "Give a record or annual maxima")
    return replace(series, options=fit_options(task.settings, series.options.priors, None))


def _tally(trial: Trial, series: PreparedSeries, floods: Array, is_tested: Array) -> Tally:
    peaks = series.peaks
    return Tally(_years(series), scored(floods, trial.periods, peaks.annual.maxima, is_tested, peaks.minima))


def _add(tallies: Tallies, train_years: int, tally: Tally) -> None:
    if train_years in tallies:
        tally = tally._replace(sums=tally.sums + tallies[train_years].sums)
    tallies[train_years] = tally


def scored_splits(trial: Trial, task: SiteTask) -> list[tuple[AnnualSeries, Tally]]:
    """Return the fitted years and the score of each split of a gauge that stands alone."""
    series = _prepared(task)
    annual = series.peaks.annual
    years = _years(series)
    splits = []
    with collect():
        for train_years in trial.train_years:
            rng = random_stream(trial.settings.seed, "split", task.station, train_years)
            for fitted_years in own_splits(years, train_years, trial.settings.split, trial.splits, rng):
                tally = _tally(trial, series, trial.floods(series, fitted_years), ~np.isin(years, fitted_years))
                splits.append((annual.rows(np.isin(annual.year, fitted_years)), tally))
    return splits


def _tallies_alone(trial: Trial, task: SiteTask) -> Tallies:
    tallies: Tallies = {}
    for fitted, tally in scored_splits(trial, task):
        _add(tallies, len(fitted.year), tally)
    return tallies


class _Summaries(NamedTuple):
    """A gauge without the withheld years: as a donor, and as a short record of each length."""

    as_donor: GaugeSummary | None
    as_recipient: dict[int, GaugeSummary]


def _summaries(trial: Trial, withheld: Array, split: int, series: PreparedSeries) -> _Summaries:
    def summary_of(years: Array) -> GaugeSummary:
        with collect():
            return summarise(next(task for task in trial.fit_tasks(series, years) if DONORS in task.name.method.takes))

    years = _years(series)
    remaining = years[~np.isin(years, withheld)]
    rng = random_stream(trial.settings.seed, "split", series.site.station, split)
    as_recipient = {}
    for train_years in trial.train_years:
        if not train_years <= len(remaining) < len(years):
            continue
        latest_start = len(remaining) - train_years
        if trial.settings.split == "random":
            start = int(rng.integers(latest_start + 1))
        else:
            # The years next to the withheld ones, which are the last in the first split.
            start = 0 if split else latest_start
        as_recipient[train_years] = summary_of(remaining[start : start + train_years])
    return _Summaries(summary_of(remaining) if len(remaining) else None, as_recipient)


class _PooledGauge(NamedTuple):
    """A gauge's record, and for each length of record its fitted years and their donors."""

    series: PreparedSeries
    cases: dict[int, tuple[Array, Donors]]


def _pooled_scores(trial: Trial, withheld: Array, gauge: _PooledGauge) -> Tallies:
    is_tested = np.isin(_years(gauge.series), withheld)
    with collect():
        return {
            train_years: _tally(trial, gauge.series, trial.floods(gauge.series, years, donors), is_tested)
            for train_years, (years, donors) in gauge.cases.items()
        }


def _pooled_gauges(
    trial: Trial, gauges: Mapping[str, PreparedSeries], summaries: Mapping[str, _Summaries]
) -> dict[str, _PooledGauge]:
    """Give each gauge's short records their donors, just as `pof design` does."""
    with collect():
        network = donor_network([gauge.as_donor for gauge in summaries.values() if gauge.as_donor])
    if network is None:
        raise DataError("Too few gauges have coordinates and a usable record to pool them", "Check the sites file")
    pooled = {station: _PooledGauge(gauges[station], {}) for station in summaries}
    duration = next(iter(gauges.values())).site.duration
    for train_years in trial.train_years:
        records = [gauge.as_recipient[train_years] for gauge in summaries.values() if train_years in gauge.as_recipient]
        donors = Donors.from_network(network, [(record.site, record) for record in records], duration, trial.learned)
        for record in records:
            # The rows of the donors are not needed, and would all be sent to the workers.
            prior = replace(donors[record.site.station].prior, donors=())
            pooled[record.site.station].cases[train_years] = record.year, Donors(prior)
    return pooled


def _tallies_pooled(trial: Trial, gauges: Mapping[str, PreparedSeries], outcome: Outcome) -> dict[str, Tallies]:
    """Score the gauges with the same years withheld from all, since floods come to a region together."""
    settings = trial.settings
    every_year = np.concatenate(list(map(_years, gauges.values())))
    by_station: dict[str, Tallies] = defaultdict(dict)
    for split in range(trial.splits):
        withheld = withheld_years(every_year, settings.split, split, settings.seed)
        summaries = outcome.each(partial(_summaries, trial, withheld, split), gauges, settings.jobs)
        pooled = _pooled_gauges(trial, gauges, summaries)
        for station, scores in outcome.each(partial(_pooled_scores, trial, withheld), pooled, settings.jobs).items():
            tallies = by_station[station]
            for train_years, tally in scores.items():
                _add(tallies, train_years, tally)
    return by_station


def _rows(trial: Trial, by_station: Mapping[str, Tallies]) -> Iterator[Row]:
    settings = trial.settings
    block_years = BLOCK_YEARS if settings.split == "successive" else 1
    for model_index, contestant in enumerate(trial.contestants[:-1]):
        for train_years in trial.train_years:
            tallies = [by_length[train_years] for by_length in by_station.values() if train_years in by_length]
            for period_index, period in enumerate(trial.periods):
                scores: Row = {"n_gauges": 0, "n_tested": 0}
                if tallies:
                    scores = ratios(
                        tallies, model_index, period_index, period, settings.level, settings.seed, block_years
                    )
                yield {
                    "model": contestant.label,
                    "train_years": train_years,
                    "return_period": period,
                    "split": settings.split,
                    "duration": "".join(settings.duration),
                    "flags": Code.FEW_EXCEEDANCES if scores["n_tested"] < _FEWEST_EXPECTED * period else "",
                    **scores,
                }


def _backtest_series(opened: Opened, settings: Settings, learned: RiverPriors, outcome: Outcome) -> list[Row]:
    """Return the scores of the peaks, or of one duration."""
    stations = Stations.of(opened, settings)
    trial = trial_of(settings, len(stations.recorded), learned)
    no_peaks = PreparedSeries.empty("").peaks
    check_options([FitTask(no_peaks, contestant.name) for contestant in trial.contestants], settings.without("seasons"))
    if settings.sites:
        by_station = _tallies_pooled(trial, stations.each(_prepared, outcome), outcome)
    else:
        by_station = stations.each(partial(_tallies_alone, trial), outcome)

    n_tested = sum(map(bool, by_station.values()))
    if not n_tested:
        shortest = min(trial.train_years)
        extremes = "minima" if settings.minima else "maxima"
        raise DataError(
            f"No gauge has the {shortest + FEWEST_UNSEEN} annual {extremes} that are needed to fit {shortest} "
            f"and test {FEWEST_UNSEEN}",
            "Give longer records, or fewer --train-years",
        )
    inform(
        Code.BACKTEST,
        "The backtest used {tested} and {splits}. Records that were too short: {short:,}",
        tested=counted(n_tested, "gauge"),
        splits=counted(trial.splits, "split"),
        short=len(by_station) - n_tested,
    )
    return list(_rows(trial, by_station))


def backtest(opened: Opened, settings: Settings, learned: RiverPriors = RIVERS) -> Outcome:
    """Score each model on unseen years. `learned` lets a study use priors that were learned without its network."""
    if settings.splits and not settings.given("split"):
        # Only random splits can be counted.
        settings = settings.updated({"split": "random"})
    each_duration = [settings.updated({"duration": duration}) for duration in settings.duration] or [settings]
    outcome = Outcome(sentences=list(_HOW_TO_READ_MINIMA if settings.minima else _HOW_TO_READ))
    rows = [row for of_series in each_duration for row in _backtest_series(opened, of_series, learned, outcome)]
    outcome.table = Table(BACKTEST_COLUMNS, rows)
    outcome.figure = partial(backtest_chart, rows, settings.minima)
    return outcome
