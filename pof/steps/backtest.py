"""`pof backtest`: each model fitted to some of a gauge's years, and scored on the others."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pof.codes import Code
from pof.diagnostics.backtest import BLOCK_YEARS, FEWEST_UNSEEN, Tally, own_splits, ratios, scored, withheld_years
from pof.errors import DataError, UsageError
from pof.models.fitting import fit_models
from pof.models.inference.rivers import RIVERS, RiverPriors
from pof.models.method import DONORS, REGION, FitTask, ModelName
from pof.models.methods import parse_model
from pof.models.options import FitOptions, RegionalPrior
from pof.models.targets import Target
from pof.notes import collect, inform
from pof.numerics.arrays import Array, random_stream
from pof.peaks.series import AnnualSeries, Peaks
from pof.records.site import Site
from pof.records.years import year_of
from pof.regions.gauges import GaugeSummary, summarise
from pof.regions.priors import network_of, regional_priors
from pof.report.network_figures import backtest_chart
from pof.settings.options import Settings
from pof.steps.choices import check_options, fit_options
from pof.steps.extraction import design_peaks, pool_threshold
from pof.steps.inputs import Opened
from pof.steps.outcome import Outcome
from pof.steps.requests import interval_options
from pof.steps.route import Checked, Plan, SiteTask, adopted_floods, checked_peaks, each_series
from pof.steps.stations import Stations
from pof.tables.results import BACKTEST_COLUMNS
from pof.tables.table import Row, Table
from pof.wording import counted

DEFAULT_MODELS = ("design", "gev:lmom", "lp3:mom")
_ALONE, _REFERENCE = "design alone", "reference"
# With fewer exceedances than this to be expected, a ratio is mostly luck.
_FEWEST_EXPECTED = 10
REFERENCE = parse_model("gev:lmom")
_TRAIN_YEARS, _PERIODS = (15, 30), (10.0, 100.0)
# By default each model gets about this many fits, within these numbers of splits.
_FITS, _FEWEST_SPLITS, _MOST_SPLITS, _POOLED_SPLITS = 2000, 2, 20, 4


@dataclass(frozen=True)
class Trial:
    """What is tested. The reference is the last of the models."""

    settings: Settings
    models: tuple[tuple[str, ModelName], ...]
    splits: int
    learned: RiverPriors

    @property
    def periods(self) -> Array:
        """The return periods that are scored."""
        return np.array(list(dict.fromkeys(self.settings.return_period)) or _PERIODS)

    @property
    def train_years(self) -> tuple[int, ...]:
        """The lengths of record that are fitted."""
        return tuple(dict.fromkeys(self.settings.train_years)) or _TRAIN_YEARS

    def options(self, site: Checked, regional: RegionalPrior | None = None) -> FitOptions:
        """Return the site's own options, with the priors that this trial may know."""
        priors = replace(site.options.priors, learned=self.learned, regional=regional or RegionalPrior())
        return replace(site.options, priors=priors)

    def seen(self, loaded: Checked, years: Array, chooses_threshold: bool = False) -> Peaks:
        """Keep a gauge's peaks of these years. Nothing of the others is left, not even in the threshold."""
        pool = loaded.extraction.pool
        if pool is None or pool.rule is None:
            return loaded.peaks.in_years(years)
        rows = pool.rows[np.isin(year_of(pool.gauge.time[pool.rows], pool.gauge.site.year_start), years)]
        pool = replace(pool, base=pool.base.in_years(years), rows=rows)
        if not chooses_threshold:
            return design_peaks(pool).in_years(years)
        try:
            chosen = pool_threshold(pool, self.settings)
        except DataError:
            chosen = None
        return pool.peaks(chosen[0]).in_years(years) if chosen else pool.base

    def floods(self, loaded: Checked, years: Array, regional: RegionalPrior) -> Array:
        """Return the floods that `pof design` would adopt from these years, with a row for each model."""
        seen = {pot: self.seen(loaded, years, pot) for pot in {bool(name.counts) for _, name in self.models}}
        pooled, alone = self.options(loaded, regional), self.options(loaded)
        own = {_ALONE: alone, _REFERENCE: replace(alone, seasons=())}
        tasks = [FitTask(seen[bool(n.counts)], n, own.get(label, pooled)) for label, n in self.models]
        target, options = Target("quantile", 1 / self.periods), interval_options(self.settings)
        return np.array([adopted_floods(fit, target, options) for fit in fit_models(tasks)])


def _years(loaded: Checked) -> Array:
    return loaded.peaks.annual.year[loaded.peaks.annual.systematic]


def _loaded(task: SiteTask) -> Checked:
    with collect():
        settings = task.settings.without("threshold", "model", "trend")
        plan = Plan(adopts=True, extracts=True)
        series = each_series(plan, replace(task, settings=settings))
        if len(series) > 1:
            raise DataError("The peaks table holds several durations", "Name those to test with --duration")
        loaded = checked_peaks(plan, series[0])
    if loaded.peaks.minima or loaded.peaks.annual.censored.any():
        raise DataError("A backtest needs the maximum of every year that it tests", "Give a record or annual maxima")
    return replace(loaded, options=fit_options(task.settings, loaded.options.priors, None))


def scored_splits(trial: Trial, task: SiteTask) -> list[tuple[AnnualSeries, Tally]]:
    """Return the fitted years and the score of each split of a gauge that stands alone."""
    loaded, settings, found = _loaded(task), trial.settings, []
    with collect():
        years, annual = _years(loaded), loaded.peaks.annual
        for train in trial.train_years:
            rng = random_stream(settings.seed, "split", loaded.peaks.site.station, train)
            for seen in own_splits(years, train, settings.split, trial.splits, rng):
                sums = scored(
                    trial.floods(loaded, seen, RegionalPrior()), trial.periods, annual.maxima, ~np.isin(years, seen)
                )
                found.append((annual.rows(np.isin(annual.year, seen)), Tally(years, sums)))
    return found


def _added(tallies: dict[int, Tally], train: int, tally: Tally) -> None:
    tallies[train] = tally._replace(sums=tally.sums + tallies[train].sums) if train in tallies else tally


def _alone(trial: Trial, task: SiteTask) -> dict[int, Tally]:
    tallies: dict[int, Tally] = {}
    for seen, tally in scored_splits(trial, task):
        _added(tallies, len(seen.year), tally)
    return tallies


def _summaries(trial: Trial, withheld: Array, split: int, loaded: Checked) -> dict[int, GaugeSummary]:
    """Summarise a gauge as a donor, under the key 0, and from each length of successive years."""
    years = _years(loaded)
    left = years[~np.isin(years, withheld)]
    rng = random_stream(trial.settings.seed, "split", loaded.peaks.site.station, split)
    seen = {0: left}
    for train in trial.train_years:
        if len(years) > len(left) >= train:
            # The years next to the withheld ones, or any.
            last = len(left) - train
            start = rng.integers(last + 1) if trial.settings.split == "random" else 0 if split else last
            seen[train] = left[start : start + train]
    with collect():
        name, options = next(name for _, name in trial.models if DONORS in name.method.takes), trial.options(loaded)
        return {n: summarise(FitTask(trial.seen(loaded, own), name, options)) for n, own in seen.items() if len(own)}


def _pooled_scores(
    trial: Trial, withheld: Array, item: tuple[Checked, dict[int, tuple[Array, RegionalPrior]]]
) -> dict[int, Tally]:
    loaded, cases = item
    years, maxima = _years(loaded), loaded.peaks.annual.maxima
    with collect():
        return {
            train: Tally(years, scored(trial.floods(loaded, *case), trial.periods, maxima, np.isin(years, withheld)))
            for train, case in cases.items()
        }


def _pooled(trial: Trial, gauges: Mapping[str, Checked], outcome: Outcome) -> Iterator[tuple[str, dict[int, Tally]]]:
    settings = trial.settings
    every_year = np.concatenate(list(map(_years, gauges.values())))
    for split in range(trial.splits):
        withheld = withheld_years(every_year, settings.split, split, settings.seed)
        found = outcome.each(partial(_summaries, trial, withheld, split), gauges, settings.jobs)
        network = network_of([(own[0].site, own[0]) for own in found.values() if own])
        if network is None:
            raise DataError("Too few gauges have coordinates and a usable record to pool them", "Check the sites file")
        cases: dict[str, dict[int, tuple[Array, RegionalPrior]]] = {station: {} for station in found}
        for train in trial.train_years:
            short = [own[train] for own in found.values() if train in own]
            regionals = regional_priors(network, [(own.site, own) for own in short], trial.learned.shape["gev"])
            for own in short:
                cases[own.site.station][train] = own.year, replace(regionals[own.site.station], donors=())
        items = {station: (gauges[station], own) for station, own in cases.items()}
        yield from outcome.each(partial(_pooled_scores, trial, withheld), items, settings.jobs).items()


def trial_of(settings: Settings, gauges: int, learned: RiverPriors) -> Trial:
    """Name the models and count the splits that the settings ask for."""
    names = dict.fromkeys(map(parse_model, settings.model or DEFAULT_MODELS))
    if any(REGION in name.method.takes for name in names):
        raise UsageError("A backtest pools gauges through --sites, not by the index flood", "Use --model design")
    pooled = [name for name in names if DONORS in name.method.takes]
    if settings.sites and (not pooled or settings.trend):
        raise UsageError("--sites informs the model design alone, and without a trend", "Use --model design")
    models = [(str(name), name) for name in names] + [(_ALONE, name) for name in pooled[:1] if settings.sites]
    splits = _POOLED_SPLITS if settings.sites else int(np.clip(_FITS // gauges, _FEWEST_SPLITS, _MOST_SPLITS))
    if settings.split != "random":
        settings.warn_unused(("splits",), "without --split random")
    splits = {"time": 1, "successive": 2}.get(settings.split) or settings.splits or splits
    return Trial(settings, (*models, (_REFERENCE, REFERENCE)), splits, learned)


def _rows(trial: Trial, tallies: Mapping[str, dict[int, Tally]]) -> Iterator[Row]:
    settings = trial.settings
    block = BLOCK_YEARS if settings.split == "successive" else 1
    for index, (label, _) in enumerate(trial.models[:-1]):
        for train in trial.train_years:
            own = [found[train] for found in tallies.values() if train in found]
            for column, period in enumerate(trial.periods):
                row = {"model": label, "train_years": train, "return_period": period, "split": settings.split}
                row["duration"] = "".join(settings.duration)
                none = {"n_gauges": 0, "n_tested": 0}
                found = ratios(own, index, column, period, settings.level, settings.seed, block) if own else none
                yield (
                    row | found | {"flags": Code.FEW_EXCEEDANCES * bool(found["n_tested"] < _FEWEST_EXPECTED * period)}
                )


def backtest(opened: Opened, settings: Settings, learned: RiverPriors = RIVERS) -> Outcome:
    """Score each model on unseen years. `learned` lets a study use priors that were learned without its network."""
    if settings.splits and not settings.given("split"):
        # Only random splits can be counted.
        settings = settings.updated({"split": "random"})
    if len(settings.duration) > 1:
        parts = [backtest(opened, settings.updated({"duration": own}), learned) for own in settings.duration]
        rows, failures = [row for own in parts for row in own.table.rows], [x for own in parts for x in own.failures]
        return Outcome(Table(BACKTEST_COLUMNS, rows), {}, parts[0].sentences, partial(backtest_chart, rows), failures)
    outcome, stations = Outcome(), Stations.of(opened, settings)
    trial = trial_of(settings, len(stations.recorded), learned)
    nowhere = Peaks(Site(""), AnnualSeries.of(np.empty(0), np.empty(0)))
    check_options([FitTask(nowhere, name) for _, name in trial.models], settings.without("seasons"))
    if settings.sites:
        tallies: dict[str, dict[int, Tally]] = {}
        for station, found in _pooled(trial, stations.each(_loaded, outcome), outcome):
            own = tallies.setdefault(station, {})
            for train, tally in found.items():
                _added(own, train, tally)
    else:
        tallies = stations.each(partial(_alone, trial), outcome)
    if not any(tallies.values()):
        raise DataError(
            f"No gauge has the {min(trial.train_years) + FEWEST_UNSEEN} annual maxima that it takes to fit "
            f"{min(trial.train_years)} and test {FEWEST_UNSEEN}",
            "Give longer records, or fewer --train-years",
        )
    short = sum(not own for own in tallies.values())
    tested, splits = counted(len(tallies) - short, "gauge"), counted(trial.splits, "split")
    inform(Code.BACKTEST, "{tested} tested on {splits}; {short:,} too short", tested=tested, splits=splits, short=short)
    outcome.table = Table(BACKTEST_COLUMNS, list(_rows(trial, tallies)))
    outcome.sentences = ["An exceedance ratio of 1 keeps the promise, and more means too low a flood."]
    outcome.sentences.append("A loss ratio under 1 beats gev:lmom.")
    outcome.figure = partial(backtest_chart, outcome.table.rows)
    return outcome
