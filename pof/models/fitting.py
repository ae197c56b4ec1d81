"""Fit a model by name. A failure is a result with a note, so that it stops no other model."""

import re
from dataclasses import dataclass, replace

import numpy as np

from pof.distributions.estimators import ESTIMATORS
from pof.errors import DataError
from pof.models.annual import fit_annual
from pof.models.b17c.fit import fit_ema
from pof.models.base import Model
from pof.models.index_flood import fit_index_flood
from pof.models.inference.fit import fit_likelihood
from pof.models.inference.gather import has_more_evidence
from pof.models.magnitudes import Request
from pof.models.names import ModelName
from pof.models.options import FitOptions
from pof.models.pot import excesses, fit_pot
from pof.models.transform import Transform
from pof.peaks.series import Peaks
from pof.records.history import EmaOptions
from pof.records.site import Site
from pof.wording import counted, rounded

# An upper bound is near the largest value if it lies within this share of the sample's range above it.
_NEAR_BOUND = 0.1


@dataclass(frozen=True)
class Fit:
    site: Site
    name: ModelName
    # None if the fit failed.
    model: Model | None
    notes: tuple[str, ...] = ()
    # What it rests on, in words.
    basis: str = ""
    # Whether it had to pass over history, bounds or a trend that other estimators use.
    partial: bool = False

    @property
    def variable(self) -> str:
        return self.model.variable if self.model else "value"


def _bound_notes(peaks: Peaks, model: Model) -> list[str]:
    notes = []
    for magnitudes, sample in zip(model.magnitudes, model.samples(peaks), strict=True):
        sample = sample[np.isfinite(sample)]
        bound = magnitudes.value(np.inf)
        if len(sample) and bound < sample.max() + _NEAR_BOUND * np.ptp(sample):
            shown = model.to_value(np.array([bound, sample.max()]))
            side, extreme = ("lower", "smallest") if peaks.minima else ("upper", "largest")
            relation = "close to" if bound > sample.max() else "beyond" if peaks.minima else "under"
            notes.append(
                f"the fitted {side} bound, {rounded(shown[0])}, is {relation} the {extreme} value observed, "
                f"{rounded(shown[1])}, so rare events are probably understated"
            )
    return notes


def _one_note(error: DataError) -> str:
    """Semicolons part the notes of a row, so within a note the remedy becomes its own sentence."""
    return re.sub(r"; (.)", lambda match: f". {match[1].upper()}", str(error))


def _takes_history(peaks: Peaks, name: ModelName, options: FitOptions) -> bool:
    """History tells of the peak flows of whole years."""
    whole = not name.counts or len(options.seasons) < 2 and options.variable == "value"
    return name.estimator == "ema" or name.by_likelihood and whole and not peaks.minima


def _passed_over(peaks: Peaks, name: ModelName, options: FitOptions) -> list[str]:
    """What was given and this fit cannot use."""
    more = options.ema.has_history if name.counts else has_more_evidence(peaks, options)
    kinds = {
        "historical floods, bounds or censoring": more and not _takes_history(peaks, name, options),
        "a trend": options.trend and not name.by_likelihood,
        "a prior": options.priors.stated and not name.by_likelihood,
    }
    return [
        f"this fit cannot use {kind}, and rests on the gauged values alone" for kind, given in kinds.items() if given
    ]


def _largest(peaks: Peaks, options: FitOptions) -> float:
    if options.variable != "value" and peaks.pot:
        return float(peaks.pot.events[options.variable].max())
    known: list = [peaks.annual.value, peaks.annual.lower, peaks.pot.value if peaks.pot else []]
    largest = np.fmax.reduce(np.concatenate([*known, [flood.lower for flood in options.ema.floods]]), initial=np.nan)
    return np.nan if peaks.minima else float(largest)


def _fitted(peaks: Peaks, name: ModelName, options: FitOptions) -> tuple[Model, list[str], str]:
    if name.by_likelihood:
        usable = _takes_history(peaks, name, options)
        return fit_likelihood(peaks, name, options if usable else replace(options, ema=EmaOptions(), censors_low=False))
    if name.counts:
        return fit_pot(peaks, name, options.seasons, options.variable), [], ""
    if name.estimator == "regional":
        model = fit_index_flood(peaks, name, options.region)
        assert options.region is not None
        return model, [], f"{_plain_basis(peaks, model)}; the growth curve of {options.region.n_sites:.0f} stations"
    if name.estimator == "ema":
        ema = fit_ema(peaks, options.ema)
        return ema, [], ema.basis
    return fit_annual(peaks, name, options.ema.has_history), [], ""


def _plain_basis(peaks: Peaks, model: Model) -> str:
    if model.counts:
        return f"{counted(sum(part.n for part in model.magnitudes), 'peak')} in {model.n_years:.0f} years"
    return f"{model.magnitudes[0].n} annual {'minima' if peaks.minima else 'maxima'}"


def foreseen_fits(peaks: Peaks, name: ModelName) -> list[Request]:
    """What an ordinary fit of the whole year will ask of `Sizes.fit`."""
    if name.estimator not in ESTIMATORS:
        return []
    if not name.counts:
        maxima = Transform(name.logarithmic, peaks.minima).forward(peaks.annual.maxima)
        return [Request(name.family, name.estimator, maxima)]
    # The likelihood engine starts from the L-moment fit.
    methods = ("mle", "lmom") if name.by_likelihood else (name.estimator,)
    return [Request(name.family, method, excesses(peaks.pot, "value")) for method in methods] if peaks.pot else []


def fit_model(peaks: Peaks, name: ModelName, options: FitOptions) -> Fit:
    try:
        model, notes, basis = _fitted(peaks, name, options)
        kinds = {part.kind for part in model.counts}
        name = replace(name, counts=min(kinds, default="") if len(kinds) < 2 else "poisson")
        if len(kinds) > 1:
            # One name covers all seasons, so `auto` leaves Poisson only where every season does so the same way.
            model, notes, basis = _fitted(peaks, name, options)
    except DataError as error:
        name = replace(name, counts=name.counts.replace("auto", "poisson"))
        return Fit(peaks.site, name, None, (f"not fitted: {_one_note(error)}",))
    model = replace(model, largest=_largest(peaks, options), value_error=peaks.site.value_error)
    if not name.bayesian and not model.trend:
        notes += _bound_notes(peaks, model)
    passed_over = _passed_over(peaks, name, options)
    return Fit(peaks.site, name, model, (*notes, *passed_over), basis or _plain_basis(peaks, model), bool(passed_over))
