"""The one route from a site to its flood: gather, extract, check, fit and adopt. Every command takes its result."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from pof.diagnostics.assumptions import check_history, check_independence, check_stationarity
from pof.diagnostics.contradiction import check_contradiction
from pof.diagnostics.sense import check_annual
from pof.errors import DataError, PofError
from pof.models.fitting import Fit, fit_models
from pof.models.method import PEAKS, SKEW, FitTask, ModelName
from pof.models.options import FitOptions, Region, RegionalPrior
from pof.models.targets import IntervalOptions, Target
from pof.notes import Attempt, Note, Result, attempt, carry_on, cautions, collect, note, passing, send, warn
from pof.numerics.arrays import Array
from pof.peaks.series import SHORT_RECORD, Peaks
from pof.records.quantity import quantity_of
from pof.records.record import PeakList
from pof.records.site import DAILY_MEANS, ESTIMATED_PEAKS
from pof.regions.scaling import scaling
from pof.settings.options import Settings
from pof.steps.choices import adopted_model, check_options, default_models, fit_options, named_models, skew_options
from pof.steps.extraction import ANNUAL, LEVELS, THRESHOLD, Extraction, annual_extraction, with_independent_peaks
from pof.steps.gathering import gather
from pof.steps.inputs import StationInput
from pof.steps.side_data import SideData
from pof.uncertainty.estimates import predictive_for
from pof.wording import listed

_DAILY_SHORTFALL = note(
    "daily_means",
    "these are daily means, which at real gauges are about a fifth under the true peaks, and at one in ten under half",
    "--instantaneous estimates the peaks",
)


@dataclass(frozen=True)
class Plan:
    """What a command wants of each site."""

    # The flood to adopt; the fits of --model, or the usual ones; and the broad set of a comparison.
    adopts: bool = False
    fits: bool = False
    compares: bool = False
    # Whether it takes records as well as peaks, and whether it shows the record and chooses a threshold.
    extracts: bool = False
    shows_record: bool = False


@dataclass(frozen=True)
class Checked:
    """A site's peaks, ready to be fitted, with the cautions that go with any flood from them."""

    extraction: Extraction
    options: FitOptions
    cautions: tuple[Note, ...]
    # Those of the cautions that only the record could show, which a peaks table must carry.
    carried: tuple[Note, ...] = ()
    # What comes after a fit's own basis, and what comes before it.
    basis: tuple[Note, ...] = ()
    origin: tuple[Note, ...] = ()

    @property
    def peaks(self) -> Peaks:
        """What the models are fitted to."""
        return self.extraction.peaks


@dataclass(frozen=True)
class SiteTask:
    """All that the route needs for one site. It names no file that must be read, so it can go to any worker."""

    station: str
    settings: Settings
    input: StationInput = StationInput()
    # The error, if the site's share of the side files could not be read; and what reading it had to say.
    side: SideData | PofError = SideData()
    side_notes: Sequence[Note] = ()
    # What the other stations say: a regional prior, a growth curve, or the gauge that the site is scaled from.
    regional: RegionalPrior = RegionalPrior()
    region: Region | None = None
    source: "SiteTask | None" = None
    # The first steps, if they were taken already for the other stations' sake.
    checked: Attempt[Checked] | None = None


@dataclass(frozen=True)
class Analysis:
    """The route's result for one site. A model that is wanted twice is fitted once."""

    task: SiteTask
    checked: Checked
    adopted: Fit | None
    fits: list[Fit]
    compared: list[Fit]

    @property
    def peaks(self) -> Peaks:
        """What the models were fitted to."""
        return self.checked.peaks


def _wanted(plan: Plan, settings: Settings) -> int:
    name = adopted_model(settings)
    if plan.shows_record or plan.adopts and name.counts:
        return THRESHOLD
    return LEVELS if plan.adopts and PEAKS in name.method.takes and not settings.trend else ANNUAL


def _check(peaks: Peaks, settings: Settings) -> None:
    check_annual(peaks)
    if len(peaks.annual.year) and max(peaks.n_years, peaks.annual.complete.sum()) < SHORT_RECORD:
        warn("short_record", "A record of under {years} years says little about rare events", years=SHORT_RECORD)
    if settings.variable == "value":
        check_stationarity(peaks.annual, settings.seed, moving=bool(settings.trend))
    if peaks.history.given and not peaks.minima:
        check_history(peaks)


def checked_peaks(plan: Plan, task: SiteTask) -> Checked:
    """Gather a site's evidence, extract its peaks, and check them."""
    settings, side, like = task.settings, task.side, task.regional.like
    if task.checked:
        result, notes = task.checked
        send(*notes)
        if isinstance(result, DataError):
            raise result
        return result
    send(*task.side_notes)
    if isinstance(side, PofError) or task.regional.failure:
        raise side if isinstance(side, PofError) else DataError(task.regional.failure)
    with passing() as carried:
        evidence = gather(task.input.parts, side, settings, like and replace(like, station=task.station))
        extraction = annual_extraction(evidence, settings)
    gauge = extraction.gauge
    if gauge and not plan.extracts and not (isinstance(gauge, PeakList) and gauge.annual):
        kind = "a list with several peaks a year" if isinstance(gauge, PeakList) else f"a {gauge.kind} record"
        files = listed(gauge.provenance.files)
        raise DataError(f"{files} is {kind}, not annual maxima. Run `pof extract` on it first.")
    if plan.extracts:
        extraction = with_independent_peaks(extraction, evidence.series, settings, _wanted(plan, settings))
    peaks, basis = extraction.peaks, []
    with passing() as found:
        _check(peaks, settings)
    if peaks.site.values_are == ESTIMATED_PEAKS:
        said = "peaks estimated from daily means, give or take {error:.0%}"
        basis.append(note("estimated_peaks", said, error=peaks.site.value_error))
    elif peaks.site.values_are == DAILY_MEANS and not peaks.minima and settings.variable == "value":
        found, basis = [*found, _DAILY_SHORTFALL], [note("daily_means", "daily mean flows")]
    options = replace(fit_options(settings, evidence.priors, side.covariates), skew=side.skew)
    carried = cautions([*task.input.notes, *task.side_notes, *carried])
    return Checked(extraction, options, (*carried, *cautions(found)), tuple(carried), tuple(basis))


def _informed(plan: Plan, task: SiteTask) -> Checked:
    """Add what the other stations say. A site that is scaled from a gauge has that gauge's evidence, scaled whole."""
    if task.source is None:
        alone = checked_peaks(plan, task)
        priors = replace(alone.options.priors, regional=task.regional)
        return replace(alone, options=replace(alone.options, priors=priors, region=task.region))
    own, said = attempt(partial(_informed, replace(plan, shows_record=False)), task.source)
    if isinstance(own, DataError):
        raise DataError(f"It is to be scaled from {task.source.station}, which has no usable record. {own}")
    assert isinstance(task.side, SideData) and task.side.place
    site, factor, basis, notes = scaling(own.peaks.site, task.side.place)
    send(*cautions(said), *notes)
    peaks = replace(own.peaks.scaled(factor), site=site)
    options = replace(own.options, priors=own.options.priors.scaled(factor))
    return Checked(Extraction(peaks), options, (*own.cautions, *notes), (), own.basis, tuple(basis))


class _Asked(NamedTuple):
    task: SiteTask
    checked: Checked
    # The adopted, the fitted and the compared models; and a task for each different one.
    roles: list[list[ModelName]]
    fit_tasks: list[FitTask]


def _fit_tasks(plan: Plan, task: SiteTask) -> _Asked:
    """Check a site, and name its adopted, fitted and compared models."""
    own, settings = _informed(plan, task), task.settings
    peaks, named, gauged = own.peaks, named_models(settings), bool(task.input.parts)
    if not plan.shows_record:
        own = replace(own, extraction=Extraction(peaks))
    quantity = quantity_of(peaks.site, settings.variable)
    if settings.allowance and not quantity.has_zero:
        raise DataError(f"--allowance raises a flow by a share, and {quantity.plural} have no true zero. Add a margin.")
    if settings.allowance and peaks.minima:
        warn("allowance_on_minima", "The allowance raises the low flow too, which is its unsafe side")
    if not (quantity.follows_flow or plan.shows_record):
        settings.warn_unused(("unit", "to_unit"), "on results in days")
    fitted = named or default_models(peaks, settings, broad=False) if plan.fits and gauged else []
    compared = named if plan.compares and gauged else []
    if plan.compares and gauged and (plan.adopts or not named):
        compared = named + default_models(peaks, settings, broad=True)
    roles = [[adopted_model(settings)] if plan.adopts else [], fitted, compared]
    names, options = dict.fromkeys(chain(*roles)), own.options
    if any(SKEW in name.method.takes for name in names):
        options = replace(options, skew=skew_options(settings, options.skew))
    tasks = [FitTask(peaks, name, options) for name in names]
    check_options(tasks, settings)
    return _Asked(task, own, roles, tasks)


def _with_cautions(fit: Fit, own: Checked, settings: Settings) -> Fit:
    if fit.model is None:
        return fit
    pot = own.peaks.pot
    with collect() as found:
        check_contradiction(own.peaks, fit.model)
        if pot and fit.name.counts:
            check_independence(pot.value, settings.seed, "For a continuous record, try a longer --separation")
    notes = (*fit.notes, *(replace(more, model=str(fit.name)) for more in found), *own.cautions)
    return replace(fit, notes=notes, basis=(*own.origin, *fit.basis, *own.basis))


def _distinct(fits: Iterable[Fit]) -> list[Fit]:
    """Keep one fit of each name, as `auto` counts may turn out to be ones that were named too."""
    by_name: dict[ModelName, Fit] = {}
    for fit in fits:
        if fit.model or fit.name not in by_name:
            by_name[fit.name] = fit
    return list(by_name.values())


def _analysis(fits: Iterator[Fit], asked: _Asked) -> Analysis:
    task, own, roles, tasks = asked
    by_name = {one.name: _with_cautions(next(fits), own, task.settings) for one in tasks}
    adopted, fitted, compared = (_distinct(by_name[name] for name in role) for role in roles)
    if all(fit.model is None for fit in by_name.values()):
        first = next(iter(by_name.values()))
        raise DataError(no_design_flood(first) if adopted else f"{first.name} was {first.notes[0].text}.")
    send(*(said for fit in (*adopted, *fitted) for said in fit.notes if said not in own.cautions))
    return Analysis(task, own, next(iter(adopted), None), fitted, compared)


def analyse(plan: Plan, answer: Callable[[Analysis], Result], tasks: Sequence[SiteTask]) -> list[Attempt[Result]]:
    """Take a group of sites along the route, with all their fits in one batch, and `answer` for each."""
    asked = [attempt(partial(_fit_tasks, plan), task) for task in tasks]
    fits = iter(fit_models([one for found, _ in asked if isinstance(found, _Asked) for one in found.fit_tasks]))
    return [carry_on(answer, carry_on(partial(_analysis, fits), own)) for own in asked]


def no_design_flood(fit: Fit) -> str:
    """Say why an adopted model could not be fitted."""
    return f"There is no design flood: {'. '.join(filter(None, fit.notes[0].values.values()))}."


def adopted_floods(fit: Fit, target: Target, options: IntervalOptions) -> Array:
    """Return the floods to adopt: the predictive ones or the estimates, as the method declares."""
    if fit.model is None:
        return np.full(len(target.at), np.nan)
    estimates = np.maximum(fit.model.answer(target)[:, 0], fit.model.least_value)
    return predictive_for(fit.model, target, options, estimates) if fit.name.method.predictive else estimates
