"""One backtest's models and splits, and the floods that they give from some of a gauge's years."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pof.curves.fitted import FittedCurve
from pof.errors import DataError, UsageError
from pof.models.fitting import fit_models
from pof.models.inference.rivers import RiverPriors
from pof.models.method import DONORS, REGION, FitTask, ModelName
from pof.models.methods import parse_model
from pof.numerics.arrays import Array
from pof.peaks.series import Peaks
from pof.settings.options import Settings
from pof.steps.extraction import design_peaks, pool_threshold
from pof.steps.requests import flood_request, interval_options
from pof.steps.site_task import PreparedSeries
from pof.steps.sources.donors import Donors

DEFAULT_MODELS = ("design", "gev:lmom", "lp3:mom")
REFERENCE = parse_model("gev:lmom")
LOW_FLOW_MODELS = ("design", "lp3:mom")
LOW_FLOW_REFERENCE = parse_model("lp3:mom")
_TRAIN_YEARS = (15, 30)
_PERIODS = (10.0, 100.0)
# By default each model gets about this many fits, within these numbers of random splits.
_FITS = 2000
_FEWEST_SPLITS = 2
_MOST_SPLITS = 20
_POOLED_SPLITS = 4
_FIXED_SPLITS = {"time": 1, "successive": 2}


class Contestant(NamedTuple):
    """A model of a backtest, and what it is allowed to know."""

    label: str
    name: ModelName
    takes_donors: bool = True
    takes_seasons: bool = True


@dataclass(frozen=True)
class Trial:
    """What is tested. The reference is the last of the contestants."""

    settings: Settings
    contestants: tuple[Contestant, ...]
    splits: int
    # A study may use priors that were learned without the network that it tests.
    learned: RiverPriors

    @property
    def periods(self) -> Array:
        """The return periods that are scored."""
        return np.array(list(dict.fromkeys(self.settings.return_period)) or _PERIODS)

    @property
    def train_years(self) -> tuple[int, ...]:
        """The lengths of record that are fitted."""
        return tuple(dict.fromkeys(self.settings.train_years)) or _TRAIN_YEARS

    def _peaks_in(self, series: PreparedSeries, years: Array, chooses_threshold: bool) -> Peaks:
        """Keep a gauge's peaks of these years. Nothing of the others is left, not even in the threshold."""
        pool = series.extraction.pool
        if pool is None or pool.rule is None:
            return series.peaks.in_years(years)
        pool = pool.in_years(years)
        if not chooses_threshold and not pool.depends_on_threshold:
            return design_peaks(pool).in_years(years)
        try:
            choice = pool_threshold(pool, self.settings)
        except DataError:
            choice = None
        return pool.peaks(choice[0]).in_years(years) if choice else pool.base

    def fit_tasks(self, series: PreparedSeries, years: Array, donors: Donors | None = None) -> list[FitTask]:
        """Return each contestant's task, on these years of a series alone."""
        uses_pot = {bool(contestant.name.counts) for contestant in self.contestants}
        peaks = {is_pot: self._peaks_in(series, years, chooses_threshold=is_pot) for is_pot in uses_pot}
        tasks = []
        for contestant in self.contestants:
            options = (donors.added_to(series) if donors and contestant.takes_donors else series).options
            options = replace(options, priors=replace(options.priors, learned=self.learned))
            if not contestant.takes_seasons:
                options = replace(options, seasons=())
            tasks.append(FitTask(peaks[bool(contestant.name.counts)], contestant.name, options))
        return tasks

    def floods(self, series: PreparedSeries, years: Array, donors: Donors | None = None) -> Array:
        """Return the floods that `pof design` would adopt from these years, with a row for each contestant."""
        target = flood_request(Settings(), self.periods.tolist()).target
        options = interval_options(self.settings)
        curves = (FittedCurve.of(fit, options) for fit in fit_models(self.fit_tasks(series, years, donors)))
        return np.array([curve.design_floods(target) for curve in curves])


def _number_of_splits(settings: Settings, n_gauges: int) -> int:
    if settings.split in _FIXED_SPLITS:
        settings.warn_unused(("splits",), "without --split random")
        return _FIXED_SPLITS[settings.split]
    if settings.splits:
        return settings.splits
    if settings.sites:
        return _POOLED_SPLITS
    return int(np.clip(_FITS // n_gauges, _FEWEST_SPLITS, _MOST_SPLITS))


def trial_of(settings: Settings, n_gauges: int, learned: RiverPriors) -> Trial:
    """Name the models and count the splits that the settings ask for."""
    flood_request(settings)
    if settings.minima and settings.sites:
        raise UsageError("Regional pooling with --sites applies only to floods", "Leave out --minima or --sites")
    default_models = LOW_FLOW_MODELS if settings.minima else DEFAULT_MODELS
    names = dict.fromkeys(map(parse_model, settings.model or default_models))
    if any(REGION in name.method.takes for name in names):
        raise UsageError("A backtest pools gauges through --sites, not by the index-flood method", "Use --model design")
    contestants = [Contestant(str(name), name) for name in names]
    if settings.sites:
        pooled = [name for name in names if DONORS in name.method.takes]
        if not pooled or settings.trend:
            raise UsageError(
                "Regional pooling with --sites applies only to the model design, without a trend", "Use --model design"
            )
        contestants.append(Contestant("design alone", pooled[0], takes_donors=False))
    reference = LOW_FLOW_REFERENCE if settings.minima else REFERENCE
    contestants.append(Contestant("reference", reference, takes_donors=False, takes_seasons=False))
    return Trial(settings, tuple(contestants), _number_of_splits(settings, n_gauges), learned)
