"""The one route from a site to its flood: gather, extract, check, fit and adopt. Every command takes its result."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, islice
from typing import Any, NamedTuple, cast

import numpy as np

from pof.codes import Code
from pof.diagnostics.assumptions import check_history, check_independence, check_rating_limit, check_stationarity
from pof.diagnostics.contradiction import check_contradiction
from pof.diagnostics.plausibility import check_annual, check_unmeasured
from pof.errors import DataError, PofError
from pof.models.fitting import Fit, fit_models
from pof.models.method import DONORS, PEAKS, SKEW, FitTask, ModelName
from pof.models.options import FitOptions, PriorOptions, Region, RegionalPrior
from pof.models.targets import IntervalOptions, Target
from pof.notes import (
    Attempt,
    Item,
    Note,
    Result,
    Severity,
    attempt,
    carry_on,
    cautions,
    collect,
    note,
    passing,
    send,
    warn,
)
from pof.numerics.arrays import Array
from pof.peaks.extension import LongRecord, extended, without_overruled_estimates
from pof.peaks.flood_intervals import with_counted_floods
from pof.peaks.hydrograph import USUAL_DURATIONS, suited_durations
from pof.peaks.series import SHORT_RECORD, Peaks
from pof.records.quantity import quantity_of
from pof.records.record import PeakList, Record
from pof.records.site import DAILY_MEANS, ESTIMATED_PEAKS
from pof.records.years import DAY, MONTH_NAMES, parse_duration
from pof.regions.scaling import scaling
from pof.settings.options import Settings
from pof.steps.choices import adopted_model, check_options, default_models, fit_options, named_models, skew_options
from pof.steps.extraction import ANNUAL, LEVELS, THRESHOLD, Extraction, annual_extraction, with_independent_peaks
from pof.steps.gathering import gather_evidence
from pof.steps.inputs import PeaksRows, StationInput
from pof.steps.side_data import SideData
from pof.uncertainty.estimates import predictive_for
from pof.wording import listed

_DAILY_SHORTFALL = note(
    Code.DAILY_MEANS,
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
    # Whether it wants the peaks as well as any durations, and durations even where none is asked for.
    with_peaks: bool = False
    shapes: bool = False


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
    # The continuous record as it was measured, if a hydrograph is to take its shape.
    record: Record | None = None
    # For a site that is scaled from a gauge: what that gauge measured.
    source: Extraction | None = None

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
    long_record: LongRecord | None = None
    # The first steps, if they were taken already for the other stations' sake.
    checked: Attempt[Checked] | None = None
    # Which of the site's series this is: the means over a duration, or else the peaks.
    duration: str = ""
    # For each of its series, the fields above that the other stations have given.
    shared: Mapping[str, dict[str, Any]] = field(default_factory=dict)


@dataclass(frozen=True)
class Analysis:
    """The route's result for one site. A model that is wanted twice is fitted once."""

    task: SiteTask
    checked: Checked
    adopted: Fit | None
    fits: list[Fit]
    compared: list[Fit]
    # The site's further durations.
    others: tuple["Analysis", ...] = ()

    @property
    def series(self) -> tuple["Analysis", ...]:
        """The result for each series of the site, this one first."""
        return (self, *self.others)

    @property
    def peaks(self) -> Peaks:
        """What the models were fitted to."""
        return self.checked.peaks


def _durations(plan: Plan, task: SiteTask) -> Sequence[str]:
    settings, parts = task.settings, (task.source or task).input.parts
    if parts and isinstance(parts[0], PeaksRows):
        held = {text and parse_duration(text): text for text in parts[0].durations}
        if lacking := [text for text in settings.duration if parse_duration(text) not in held]:
            raise DataError(f"The peaks table has no means over {lacking[0]}", "Give --duration to `pof extract`")
        return [held[parse_duration(text)] for text in settings.duration] or list(held.values())
    asked = list(settings.duration)
    if plan.shapes and not asked:
        with collect():
            # Gauges that inform each other must share their durations.
            record = None if settings.sites else gather_evidence(parts, SideData(), settings).series
        asked = list(suited_durations(record) if record else USUAL_DURATIONS)
    asked = list({parse_duration(text): text for text in asked}.values())
    return [""] * (plan.with_peaks or not asked) + asked


def each_series(plan: Plan, task: SiteTask) -> list[SiteTask]:
    """Return a task for each series that is wanted of a site: its peaks, or its means over each duration."""

    def of(own: SiteTask, duration: str) -> SiteTask:
        parts = [part.of_duration(duration) if isinstance(part, PeaksRows) else part for part in own.input.parts]
        own = replace(own, input=own.input._replace(parts=parts), source=own.source and of(own.source, duration))
        return replace(own, duration=duration, **own.shared.get(duration, {}))

    if task.settings.duration and not plan.with_peaks:
        task.settings.warn_unused(("instantaneous",), "on mean flows")
    return [of(task, duration) for duration in (task.source or task).shared or _durations(plan, task)]


def _wanted(plan: Plan, settings: Settings) -> int:
    name = adopted_model(settings)
    if plan.shows_record or plan.adopts and name.counts:
        return THRESHOLD
    return LEVELS if plan.adopts and PEAKS in name.method.takes and not settings.trend else ANNUAL


def _for_series(plan: Plan, task: SiteTask) -> Plan:
    """Beside the peaks, a duration gets only its flood to adopt."""
    return Plan(adopts=True, extracts=True) if plan.with_peaks and task.duration else plan


def _check(peaks: Peaks, settings: Settings, priors: PriorOptions) -> None:
    check_annual(peaks)
    check_unmeasured(peaks)
    if len(peaks.annual.year) and max(peaks.n_years, peaks.annual.complete.sum()) < SHORT_RECORD:
        warn(Code.SHORT_RECORD, "A record of under {years} years says little about rare events", years=SHORT_RECORD)
    if settings.variable == "value":
        check_stationarity(peaks.tested, settings.seed, moving=bool(settings.trend))
    if peaks.history.given and not peaks.minima:
        check_history(peaks)
    if priors.rating:
        check_rating_limit(peaks, priors.rating.limit)
    if peaks.site.duration_seconds > DAY and settings.regional_skew is not None:
        warn(
            Code.SKEW_OF_PEAKS, "The regional skew is applied to mean flows, though one of peaks does not hold for them"
        )


def checked_peaks(plan: Plan, task: SiteTask) -> Checked:
    """Gather a site's evidence, extract its peaks, and check them."""
    settings, side, like = task.settings, task.side, task.regional.like
    plan = _for_series(plan, task)
    if task.checked:
        result, notes = task.checked
        send(*notes)
        if isinstance(result, DataError):
            raise result
        return result
    send(*task.side_notes)
    if isinstance(side, PofError) or task.regional.failure:
        raise side if isinstance(side, PofError) else cast(DataError, task.regional.failure)
    with passing() as carried:
        evidence = gather_evidence(
            task.input.parts, side, settings, like and replace(like, station=task.station), task.duration
        )
        extraction = annual_extraction(evidence, settings, by_month=plan.shows_record)
        if evidence.history.given:
            history = with_counted_floods(extraction.peaks.history, extraction.peaks.annual)
            extraction = replace(extraction, peaks=replace(extraction.peaks, history=history))
    gauge = extraction.gauge
    if gauge and not plan.extracts and not (isinstance(gauge, PeakList) and gauge.annual):
        kind = "a list with several peaks a year" if isinstance(gauge, PeakList) else f"a {gauge.kind} record"
        files = listed(gauge.provenance.files)
        raise DataError(f"{files} is {kind}, not annual maxima", "Run `pof extract` on it first")
    if plan.extracts:
        extraction = with_independent_peaks(extraction, evidence.series, settings, _wanted(plan, settings))
    peaks, basis = extraction.peaks, []
    with passing() as found:
        _check(peaks, settings, evidence.priors)
    if peaks.site.values_are == ESTIMATED_PEAKS:
        said = "peaks estimated from daily means, give or take {error:.0%}"
        basis.append(note(Code.ESTIMATED_PEAKS, said, error=peaks.site.value_error))
    elif peaks.site.values_are == DAILY_MEANS and not peaks.minima and settings.variable == "value":
        found, basis = [*found, _DAILY_SHORTFALL], [note(Code.DAILY_MEANS, "daily mean flows")]
    if task.duration:
        said = "mean flows over {duration}, in years that start in {month}"
        basis.append(note(Code.DURATION, said, duration=task.duration, month=MONTH_NAMES[peaks.site.year_start - 1]))
    options = replace(fit_options(settings, evidence.priors, side.covariates), skew=side.skew)
    record = evidence.series if plan.shapes and not task.duration else None
    carried = cautions([*task.input.notes, *task.side_notes, *carried])
    return Checked(extraction, options, (*carried, *cautions(found)), tuple(carried), tuple(basis), record=record)


def _with_estimated_years(own: Checked, long: LongRecord | None) -> Checked:
    """Extend the record, and let the history overrule any estimated year that it tells of."""
    if not (long or own.peaks.history.given):
        return own
    with passing() as said:
        peaks, basis = extended(own.peaks, long) if long else (own.peaks, [])
    with passing() as overruled:
        peaks = without_overruled_estimates(peaks)
    own = replace(own, extraction=replace(own.extraction, peaks=peaks), basis=(*own.basis, *basis))
    return replace(own, cautions=(*own.cautions, *cautions(said), *overruled), carried=(*own.carried, *cautions(said)))


def informed_peaks(plan: Plan, task: SiteTask) -> Checked:
    """Add what the other stations say. A site that is scaled from a gauge has that gauge's evidence, scaled whole."""
    if task.source is None:
        alone = checked_peaks(plan, task)
        alone = _with_estimated_years(alone, task.long_record)
        priors = replace(alone.options.priors, regional=task.regional)
        return replace(alone, options=replace(alone.options, priors=priors, region=task.region))
    own, said = attempt(partial(informed_peaks, replace(plan, shows_record=False)), task.source)
    if isinstance(own, DataError):
        raise DataError(
            f"It is to be scaled from {task.source.station}, which has no usable record. {own.cause}", own.remedy
        )
    if isinstance(task.side, PofError):
        raise task.side
    assert task.side.place
    site, factor, basis, notes = scaling(own.peaks.site, task.side.place)
    send(*(said if plan.shows_record else cautions(said)), *notes)
    peaks = replace(own.peaks.scaled(factor), site=site)
    options = replace(own.options, priors=own.options.priors.scaled(factor))
    record = own.record and own.record.scaled(factor)
    said = [*own.cautions, *notes]
    return Checked(Extraction(peaks), options, tuple(said), (), own.basis, tuple(basis), record, own.extraction)


class _Asked(NamedTuple):
    task: SiteTask
    checked: Checked
    # The adopted, the fitted and the compared models; and a task for each different one.
    roles: list[list[ModelName]]
    fit_tasks: list[FitTask]


def _fit_tasks(plan: Plan, task: SiteTask) -> _Asked:
    """Check a site, and name its adopted, fitted and compared models."""
    own, settings, plan = informed_peaks(plan, task), task.settings, _for_series(plan, task)
    peaks, named, gauged = own.peaks, named_models(settings), bool(task.input.parts)
    if not plan.shows_record:
        own = replace(own, extraction=Extraction(peaks))
    quantity = quantity_of(peaks.site, settings.variable)
    if any(settings.allowance) and not quantity.has_zero:
        raise DataError(
            f"--allowance raises a flow by a share, and {quantity.plural} have no true zero", "Add a margin"
        )
    if any(settings.allowance) and peaks.minima:
        warn(Code.ALLOWANCE_ON_MINIMA, "The allowance raises the low flow too, which is its unsafe side")
    if settings.rating_error and not (quantity_of(peaks.site).has_zero or settings.rating_limit):
        raise DataError(f"{quantity.plural.capitalize()} have no true zero for a rating error", "Give --rating-limit")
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
    pot, pooled = own.peaks.pot, DONORS in fit.name.method.takes
    adjustment = own.options.priors.regional.climate_adjustment if pooled else 1.0
    with collect() as found:
        check_contradiction(own.peaks, fit.model, adjustment)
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
        assert first.error is not None
        if adopted:
            raise no_design_flood(first)
        raise DataError(f"{first.name} was not fitted: {first.error.cause}", first.error.remedy)
    send(*(said for fit in (*adopted, *fitted) for said in fit.notes if said not in own.cautions))
    return Analysis(task, own, next(iter(adopted), None), fitted, compared)


def in_turn(work: Callable[[Item], Result], series: Sequence[Item], durations: Sequence[str]) -> list[Result]:
    """Work on each series of a site. Of the later ones, only new kinds of warning are told; their rows have all."""
    if len(series) == 1:
        return [work(series[0])]
    results, told = [], set[str]()
    for index, (item, duration) in enumerate(zip(series, durations, strict=True)):
        result, notes = attempt(work, item)
        new = [x for x in notes if x.code not in told and x.severity > Severity.REMARK] if index else notes
        send(*(replace(x, template=f"Over {duration}: {x.template}") if index else x for x in new))
        told |= {x.code for x in notes}
        if isinstance(result, DataError):
            raise result.about(f"Over {duration}") if index else result
        results.append(result)
    return results


def _site_tasks(plan: Plan, task: SiteTask) -> list[_Asked]:
    series = each_series(plan, task)
    return in_turn(partial(_fit_tasks, plan), series, [own.duration for own in series])


def _site_analysis(fits: Iterator[Fit], asked: list[_Asked]) -> Analysis:
    # Every fit is taken first, so that a failure leaves none for the next site.
    shares = [(iter(list(islice(fits, len(own.fit_tasks)))), own) for own in asked]
    first, *others = in_turn(lambda share: _analysis(*share), shares, [own.task.duration for own in asked])
    return replace(first, others=tuple(others))


def analyse(plan: Plan, answer: Callable[[Analysis], Result], tasks: Sequence[SiteTask]) -> list[Attempt[Result]]:
    """Take a group of sites along the route, with all their fits in one batch, and `answer` for each."""
    asked = [attempt(partial(_site_tasks, plan), task) for task in tasks]
    series = (own for found, _ in asked if isinstance(found, list) for own in found)
    fits = iter(fit_models([one for own in series for one in own.fit_tasks]))
    return [carry_on(answer, carry_on(partial(_site_analysis, fits), own)) for own in asked]


def no_design_flood(fit: Fit) -> DataError:
    """Say why an adopted model could not be fitted."""
    assert fit.error is not None
    return fit.error.about("There is no design flood")


def adopted_floods(fit: Fit, target: Target, options: IntervalOptions) -> Array:
    """Return the floods to adopt: the predictive ones or the estimates, as the method declares."""
    if fit.model is None:
        return np.full(len(target.at), np.nan)
    estimates = np.maximum(fit.model.answer(target)[:, 0], fit.model.least_value)
    return predictive_for(fit.model, target, options, estimates) if fit.name.method.predictive else estimates
