"""Fit models by name, many at once. A failure is a result with a note, so that it stops no other model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.models.base import Model
from pof.models.magnitudes import Magnitudes, fit_samples
from pof.models.method import HISTORY, PRIOR, RATING, TREND, FitTask, ModelName, sample_basis
from pof.models.mixed import PRODUCT, Component, MixedModel
from pof.models.options import FitOptions
from pof.models.populations import Population, combination_of, populations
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
    for magnitudes, sample in zip(model.magnitudes, model.samples(peaks), strict=True):
        sample, bound = sample[np.isfinite(sample)], magnitudes.value(np.inf)
        if len(sample) and bound < sample.max() + _NEAR_BOUND * np.ptp(sample):
            limit, seen = model.to_value(np.array([bound, sample.max()]))
            side, extreme = ("lower", "smallest") if peaks.minima else ("upper", "largest")
            how = "close to" if bound > sample.max() else "beyond" if peaks.minima else "under"
            said = "the fitted {side} bound, {limit}, is {how} the {extreme} value observed, {seen}, "
            said += "so rare events are probably understated"
            yield note(Code.NEAR_BOUND, said, side=side, limit=limit, how=how, extreme=extreme, seen=seen)


def _passed_over(task: FitTask) -> list[Note]:
    """Name what was given and this fit cannot use."""
    takes, options = task.name.method.takes_in(task), task.options
    kinds = {
        HISTORY: ("historical floods, bounds or censoring", task.has_history),
        TREND: ("a trend", options.trend),
        PRIOR: ("a prior", options.priors.stated),
        RATING: ("the error of the rating", options.priors.rating),
    }
    said = "this fit cannot use {kind}, and rests on the gauged values alone"
    unused = (kind for key, (kind, given) in kinds.items() if given and key not in takes)
    return [note(Code.EVIDENCE_UNUSED, said, kind=kind) for kind in unused]


def _unseen_peaks(task: FitTask) -> Iterator[Note]:
    annual = task.peaks.annual
    if (
        task.name.counts
        and task.options.variable == "value"
        and (rows := annual.peak_only & annual.systematic & ~annual.estimated).any()
    ):
        said = "this fit cannot use the measured peaks of {years}, up to {flood:6}, which the continuous record lacks"
        yield note(Code.FLOOD_LEFT_OUT, said, years=year_ranges(annual.year[rows]), flood=annual.value[rows].max())


def _unseen_years(task: FitTask) -> Iterator[Note]:
    if task.name.counts and task.peaks.annual.estimated.any():
        yield note(Code.EVIDENCE_UNUSED, "this fit cannot use the annual maxima that are estimated from another gauge")


def _known_values(task: FitTask) -> Array:
    peaks, annual = task.peaks, task.peaks.annual
    if task.options.variable != "value" and peaks.pot:
        return peaks.pot.events[task.options.variable]
    floods = [flood.lower for flood in peaks.history.floods]
    return np.concatenate([annual.value, annual.lower, peaks.pot.value if peaks.pot else [], floods])


def _taken(task: FitTask) -> FitTask:
    """Hide from a method the history or the rating error that it cannot take."""
    if task.options.priors.rating and RATING not in task.name.method.takes:
        task = task._replace(options=replace(task.options, priors=replace(task.options.priors, rating=None)))
    if HISTORY in task.name.method.takes - task.name.method.takes_in(task):
        return task._replace(peaks=replace(task.peaks, history=History()))
    return task


def _at_its_site(task: FitTask, model: Model) -> Model:
    peaks, known = task.peaks, _known_values(task)
    least = 0.0 if quantity_of(peaks.site, task.options.variable).has_zero and not (known < 0).any() else -np.inf
    largest = np.nan if peaks.minima else float(np.fmax.reduce(known, initial=np.nan))
    error = float(np.hypot(peaks.site.value_error, model.value_error))
    return replace(model, largest=largest, value_error=error, least_value=least)


def _finished(task: FitTask, magnitudes: Sequence[Magnitudes]) -> Fit:
    peaks, name = task.peaks, task.name
    model, basis, notes = name.method.fit(_taken(task), [part.checked() for part in magnitudes])
    name, model = replace(name, counts=model.counts[0].kind) if model.counts else name, _at_its_site(task, model)
    bounds = () if name.method.predictive or model.trend else _bound_notes(peaks, model)
    unused = _passed_over(task)
    notes = tuple(
        replace(own, model=str(name)) for own in (*notes, *bounds, *unused, *_unseen_peaks(task), *_unseen_years(task))
    )
    return Fit(peaks.site, name, model, notes, tuple(basis or [sample_basis(model)]), bool(unused))


def _failed(task: FitTask, error: DataError) -> Fit:
    name = replace(task.name, counts=task.name.counts.replace("auto", "poisson"))
    values = {"cause": error.cause, "remedy": error.remedy}
    why = Note(Code.NOT_FITTED, "not fitted: {cause}", "{remedy}", values, Severity.SERIOUS, str(name))
    return Fit(task.peaks.site, name, None, (why,), error=error)


def _fit_each(tasks: Sequence[FitTask]) -> list[Fit]:
    asked = [attempt(task.name.method.samples, _taken(task)) for task in tasks]
    batch = iter(fit_samples([sample for samples, _ in asked if isinstance(samples, list) for sample in samples]))
    fits = []
    for task, (samples, said) in zip(tasks, asked, strict=True):
        own = samples if isinstance(samples, DataError) else list(islice(batch, len(samples)))
        result, said = carry_on(partial(_finished, task), (own, said))
        fit = _failed(task, result) if isinstance(result, DataError) else result
        fits.append(replace(fit, notes=(*fit.notes, *said)))
    return fits


def _mixed(task: FitTask, causes: list[Population], fits: list[Fit], said: list[Note]) -> Fit:
    """Join the fits of a site's causes."""
    pairs, combination, parts = list(zip(causes, fits, strict=True)), combination_of(task), []
    for own, fit in pairs:
        if fit.model is None:
            assert fit.error is not None
            return _failed(task, DataError(f"for {own.name}, {fit.error.cause}", fit.error.remedy))
        parts.append(Component(own.name, fit.model, own.share))
    model = _at_its_site(task, MixedModel.of(parts, combination, seasons=task.options.seasons))
    how = "each with its own maximum" if combination == PRODUCT else "as the annual maxima are labelled"
    counts = listed(f"{own.name} ({len(own.task.peaks.annual.year)})" for own in causes)
    basis = [note(Code.CAUSES, "the floods of {counts}, fitted apart and combined, {how}", counts=counts, how=how)]
    basis += [x for x in fits[0].basis if x.code in _OF_EVERY_PART]
    basis += [replace(x, values={"drift": model.drift}) for x in fits[0].basis if x.code == Code.DRIFT]
    if any(x.code == Code.CENSORED for fit in fits for x in fit.basis):
        basis.insert(1, note(Code.CENSORED, "the lowest floods of each counted only as low"))
    notes = []
    for own, fit in pairs:
        for x in (x for x in fit.notes if x.code not in (Code.SHORT_RECORD, Code.NEAR_BOUND, Code.MISSING_YEARS)):
            of_all = all(x in other.notes for other in fits)
            notes.append(
                x
                if of_all
                else replace(x, template=f"for {{part}}, {x.template}", values=x.values | {"part": own.name})
            )
    if partly := bool(task.peaks.history.given or np.isfinite(task.peaks.annual.lower).any()):
        said.append(
            note(Code.EVIDENCE_UNUSED, "historical floods and bounds have no season or cause, and are not used")
        )
    notes = [*(replace(own, model=str(task.name)) for own in said), *notes]
    return Fit(task.peaks.site, task.name, model, tuple(notes), tuple(basis), partly or fits[0].partial)


def fit_models(tasks: Sequence[FitTask]) -> list[Fit]:
    """Fit each task. The plain samples of them all, from any number of sites and causes, are fitted in one batch."""
    split, found = [attempt(populations, task) for task in tasks], []
    each = (
        [x.task for x in causes] or [task]
        for task, (causes, _) in zip(tasks, split, strict=True)
        if isinstance(causes, list)
    )
    fits = iter(_fit_each([task for own in each for task in own]))
    for task, (causes, said) in zip(tasks, split, strict=True):
        if isinstance(causes, DataError):
            found.append(_failed(task, causes))
        else:
            found.append(_mixed(task, causes, list(islice(fits, len(causes))), said) if causes else next(fits))
    return found


def fit_model(peaks: Peaks, name: ModelName, options: FitOptions | None = None) -> Fit:
    """Fit one model to one site."""
    return fit_models([FitTask(peaks, name, options or FitOptions())])[0]
