"""Fit models by name, many at once. A failure is a result with a note, so that it stops no other model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.models.base import Model
from pof.models.low_flows import titled_for
from pof.models.magnitudes import Magnitudes, fit_samples
from pof.models.method import HISTORY, PEAKS, PRIOR, RATING, TREND, FitTask, ModelName, sample_basis
from pof.models.mixed import Combination, Component, MixedModel
from pof.models.options import FitOptions
from pof.models.populations import Population, combination_of, populations, with_unassigned_bounds
from pof.notes import Note, Severity, attempt, carry_on, note
from pof.numerics.arrays import Array
from pof.peaks.series import Peaks
from pof.records.history import History
from pof.records.quantity import quantity_of
from pof.records.site import Site
from pof.wording import listed, year_ranges

# An upper bound is near the largest value if it lies within this share of the sample's range above it.
_NEAR_BOUND = 0.1
# What a mixed model rests on, if its first cause does.
_OF_EVERY_PART = (Code.RIVERS_PRIOR, Code.SPREAD_PRIOR, Code.WEAK_PRIOR, Code.STATED_PRIOR, Code.RATING)
# What may be true of one cause's sample, and says nothing of the mixed model.
_OF_ONE_PART_ONLY = (Code.SHORT_RECORD, Code.NEAR_BOUND, Code.MISSING_YEARS)


@dataclass(frozen=True)
class Fit:
    """One model at one site, with all that should be said of it."""

    site: Site
    name: ModelName
    # None if the fit failed, and the first note then says why.
    model: Model | None
    notes: tuple[Note, ...] = ()
    # What it rests on.
    basis: tuple[Note, ...] = ()
    # Whether it had to pass over history, bounds or a trend that other methods use.
    partial: bool = False
    # Why there is no model. A fit that was read from a table has only the note.
    error: DataError | None = None

    @property
    def variable(self) -> str:
        """The measure of each flood that the model describes."""
        return self.model.variable if self.model else "value"


def _bound_notes(peaks: Peaks, model: Model) -> Iterator[Note]:
    """Warn where the fitted distribution ends near the most extreme value observed, or short of it."""
    for magnitudes, values in zip(model.magnitudes, model.samples(peaks), strict=True):
        sample = values[np.isfinite(values)]
        bound = magnitudes.value(np.inf)
        if not (len(sample) and bound < sample.max() + _NEAR_BOUND * np.ptp(sample)):
            continue
        limit, seen = model.to_value(np.array([bound, sample.max()]))
        if peaks.minima and limit <= 0 and quantity_of(peaks.site).has_zero:
            # No flow can be lower than such a bound.
            continue
        if peaks.minima:
            words = {"side": "lower", "extreme": "smallest", "how": "above"}
        else:
            words = {"side": "upper", "extreme": "largest", "how": "below"}
        if bound > sample.max():
            words["how"] = "close to"
        message = (
            "the fitted {side} bound, {limit}, is {how} the {extreme} value observed, {seen}, "
            "so the severity of rare events is probably underestimated"
        )
        yield note(Code.NEAR_BOUND, message, limit=limit, seen=seen, **words)


def _unused_evidence(task: FitTask) -> list[str]:
    """Name the kinds of evidence that were given and that this fit cannot use."""
    takes = task.name.method.takes_in(task)
    kinds = {
        HISTORY: ("historical floods, bounds or censoring", task.has_history),
        TREND: ("a trend", task.options.trend),
        PRIOR: ("a prior", task.options.priors.stated),
        RATING: ("the error of the rating curve", task.options.priors.rating),
    }
    return [kind for key, (kind, given) in kinds.items() if given and key not in takes]


def _unused_annual_maxima(task: FitTask) -> Iterator[Note]:
    """Name what the annual series knows and a model of peaks over a threshold cannot use."""
    if not task.name.counts:
        return
    annual = task.peaks.annual
    measured = annual.rows(annual.peak_only & annual.systematic & ~annual.estimated)
    if task.options.variable == "value" and len(measured.year):
        message = (
            "this fit cannot use the measured peaks of {years}, up to {flood:6}, which are missing from the "
            "continuous record"
        )
        yield note(Code.FLOOD_LEFT_OUT, message, years=year_ranges(measured.year), flood=measured.value.max())
    threshold = task.peaks.pot.threshold if task.peaks.pot else np.inf
    bounded = annual.at_least & ~annual.peak_only & (annual.value > threshold)
    if bounded.any():
        message = "the largest peaks of {years} are known only as lower bounds, but this fit treats them as exact"
        yield note(
            Code.BOUNDS_AS_EXACT, message, "The model design uses the bounds", years=year_ranges(annual.year[bounded])
        )
    if annual.estimated.any():
        yield note(Code.EVIDENCE_UNUSED, "this fit cannot use the annual maxima that are estimated from another gauge")


def _known_values(task: FitTask) -> Array:
    """Return every value of the fitted variable that is known to have been reached."""
    peaks = task.peaks
    if task.options.variable != "value" and peaks.pot:
        return peaks.pot.events[task.options.variable]
    over_threshold = peaks.pot.value if peaks.pot else np.empty(0)
    historical = [flood.lower for flood in peaks.history.floods]
    return np.concatenate([peaks.annual.value, peaks.annual.lower, over_threshold, historical])


def _with_incomplete_years(task: FitTask) -> FitTask:
    """Count as a lower bound each flood above the median whose year a gap has left incomplete."""
    peaks = task.peaks
    annual = peaks.annual
    if not len(annual.maxima):
        return task
    rows = annual.broken_by_gaps(peaks.site.year_start) & (annual.value > np.median(annual.maxima))
    if task.options.trend:
        for covariate_by_year in task.options.trend.covariates.values():
            rows &= np.isin(annual.year, list(covariate_by_year))
    if not rows.any():
        return task
    annual = replace(annual.with_bounds(rows), complete=annual.complete | rows)
    return task._replace(peaks=replace(peaks, annual=annual))


def _as_taken(task: FitTask) -> FitTask:
    """Give a method the bounds that it can take, and hide the history or the rating error that it cannot."""
    method = task.name.method
    takes = method.takes_in(task)
    # The design methods, which take the independent peaks too, have their own rule for incomplete years.
    if HISTORY in takes and PEAKS not in takes and not (task.name.counts or task.peaks.minima or combination_of(task)):
        task = _with_incomplete_years(task)
    if task.options.priors.rating and RATING not in method.takes:
        priors = replace(task.options.priors, rating=None)
        task = task._replace(options=replace(task.options, priors=priors))
    if HISTORY in method.takes and HISTORY not in takes:
        task = task._replace(peaks=replace(task.peaks, history=History()))
    return task


def _at_its_site(task: FitTask, model: Model) -> Model:
    """Tell a model the site's largest flood, the least value possible, and the error that all its values share."""
    peaks = task.peaks
    values = _known_values(task)
    never_negative = quantity_of(peaks.site, task.options.variable).has_zero and not (values < 0).any()
    return replace(
        model,
        largest=np.nan if peaks.minima else float(np.fmax.reduce(values, initial=np.nan)),
        least_value=0.0 if never_negative else -np.inf,
        value_error=float(np.hypot(peaks.site.value_error, model.value_error)),
    )


def _about_model(name: ModelName, notes: Sequence[Note]) -> list[Note]:
    return [replace(remark, model=str(name)) for remark in notes]


def _finished(task: FitTask, magnitudes: Sequence[Magnitudes]) -> Fit:
    """Make a task's model from the fits of its plain samples, and add what should be said of it."""
    name = task.name
    fitted = name.method.fit(_as_taken(task), [part.checked() for part in magnitudes])
    model = _at_its_site(task, fitted.model)
    name = titled_for(name, model)
    if model.counts:
        name = replace(name, counts=model.counts[0].kind)
    notes = list(fitted.notes)
    if not (name.method.predictive or model.trend):
        notes += _bound_notes(task.peaks, model)
    unused = _unused_evidence(task)
    message = "this fit cannot use {kind}, and is based on the gauged values alone"
    notes += [note(Code.EVIDENCE_UNUSED, message, kind=kind) for kind in unused]
    notes += _unused_annual_maxima(task)
    basis = fitted.basis or [sample_basis(model)]
    return Fit(task.peaks.site, name, model, tuple(_about_model(name, notes)), tuple(basis), partial=bool(unused))


def _failed(task: FitTask, error: DataError) -> Fit:
    name = replace(task.name, counts=task.name.counts.replace("auto", "poisson"))
    values = {"cause": error.cause, "remedy": error.remedy}
    why = Note(Code.NOT_FITTED, "not fitted: {cause}", "{remedy}", values, Severity.SERIOUS, str(name))
    return Fit(task.peaks.site, name, None, (why,), error=error)


def _fit_each(tasks: Sequence[FitTask]) -> list[Fit]:
    """Fit tasks of one population each. All their plain samples are fitted first, in one batch."""
    requests = [attempt(task.name.method.samples, _as_taken(task)) for task in tasks]
    all_samples = [sample for samples, _ in requests if not isinstance(samples, DataError) for sample in samples]
    batch = iter(fit_samples(all_samples))
    fits = []
    for task, (samples, sample_notes) in zip(tasks, requests, strict=True):
        magnitudes = samples if isinstance(samples, DataError) else list(islice(batch, len(samples)))
        result, notes = carry_on(partial(_finished, task), (magnitudes, sample_notes))
        fit = _failed(task, result) if isinstance(result, DataError) else result
        fits.append(replace(fit, notes=(*fit.notes, *notes)))
    return fits


def _mixed_basis(model: MixedModel, causes: Sequence[Population], first_fit: Fit) -> list[Note]:
    """Describe what a mixed model rests on. Its causes share their priors, so the first one speaks for all."""
    if model.combination is Combination.PRODUCT:
        how = "each from its own annual maximum series"
    else:
        how = "according to the cause of each annual maximum"
    counts = listed(f"{cause.name} ({len(cause.task.peaks.annual.year)})" for cause in causes)
    basis = [note(Code.CAUSES, "the floods of {counts}, fitted separately and combined, {how}", counts=counts, how=how)]
    if any(np.isfinite(part.model.fitted_above) for part in model.causes):
        basis.append(note(Code.CENSORED, "the low floods of each population censored"))
    basis += [remark for remark in first_fit.basis if remark.code in _OF_EVERY_PART]
    # The wording is that of the first cause, and the amount is the mixed model's.
    drift_notes = [remark for remark in first_fit.basis if remark.code == Code.DRIFT]
    return basis + [replace(remark, values={"drift": model.drift}) for remark in drift_notes]


def _notes_of_causes(causes: Sequence[Population], fits: Sequence[Fit]) -> Iterator[Note]:
    """Pass on the notes of the causes' fits. One that is not true of every cause names its own."""
    for cause, fit in zip(causes, fits, strict=True):
        for remark in fit.notes:
            if remark.code in _OF_ONE_PART_ONLY:
                continue
            if all(remark in other.notes for other in fits):
                yield remark
            else:
                template = f"for {{part}}, {remark.template}"
                yield replace(remark, template=template, values=remark.values | {"part": cause.name})


def _mixed(task: FitTask, causes: list[Population], fits: list[Fit], split_notes: list[Note]) -> Fit:
    """Join the fits of a site's causes."""
    components = []
    for cause, fit in zip(causes, fits, strict=True):
        if fit.model is None:
            assert fit.error is not None
            return _failed(task, DataError(f"for {cause.name}, {fit.error.cause}", fit.error.remedy))
        if fit.model.shortfall:
            return _failed(task, DataError(f"for {cause.name}, {fit.model.shortfall}", "Give a longer record"))
        components.append(Component(cause.name, fit.model, cause.share))
    combination = combination_of(task)
    assert combination is not None
    model = MixedModel.of(components, combination, seasons=task.options.seasons)
    notes = list(split_notes)
    leaves_out_history = bool(task.peaks.history.given or np.isfinite(with_unassigned_bounds(task).annual.lower).any())
    if leaves_out_history:
        message = "this fit of mixed populations cannot use historical floods or bounds"
        remedy = "The model design and the estimators mle and bayes use them if a history is given"
        notes.append(note(Code.EVIDENCE_UNUSED, message, remedy).about_options(*task.peaks.history.option_keys))
    return Fit(
        task.peaks.site,
        task.name,
        _at_its_site(task, model),
        notes=(*_about_model(task.name, notes), *_notes_of_causes(causes, fits)),
        basis=tuple(_mixed_basis(model, causes, fits[0])),
        partial=leaves_out_history or fits[0].partial,
    )


def fit_models(tasks: Sequence[FitTask]) -> list[Fit]:
    """Fit each task. The plain samples of them all, from any number of sites and causes, are fitted in one batch."""
    splits = [attempt(populations, task) for task in tasks]
    single_tasks: list[FitTask] = []
    for task, (causes, _) in zip(tasks, splits, strict=True):
        if not isinstance(causes, DataError):
            single_tasks += [cause.task for cause in causes] or [task]
    single_fits = iter(_fit_each(single_tasks))
    fits = []
    for task, (causes, split_notes) in zip(tasks, splits, strict=True):
        if isinstance(causes, DataError):
            fits.append(_failed(task, causes))
        elif causes:
            fits.append(_mixed(task, causes, list(islice(single_fits, len(causes))), split_notes))
        else:
            fits.append(next(single_fits))
    return fits


def fit_model(peaks: Peaks, name: ModelName, options: FitOptions | None = None) -> Fit:
    """Fit one model to one site."""
    return fit_models([FitTask(peaks, name, options or FitOptions())])[0]
