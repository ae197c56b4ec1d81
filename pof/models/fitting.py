"""Fit a model by name. A failure is a result with a note, so that it stops no other model."""

import re
from dataclasses import dataclass, replace

import numpy as np

from pof.errors import DataError
from pof.messages import rounded
from pof.models.annual import fit_annual
from pof.models.b17c.fit import fit_ema
from pof.models.b17c.options import EmaOptions
from pof.models.base import Model
from pof.models.names import ModelName
from pof.models.pot import PotModel, fit_pot
from pof.models.seasons import Season
from pof.peaks.series import Peaks
from pof.records.site import Site

# An upper bound is near the largest value if it lies within this share of the sample's range above it.
_NEAR_BOUND = 0.1


@dataclass(frozen=True)
class FitOptions:
    seasons: tuple[Season, ...] = ()
    variable: str = "value"
    ema: EmaOptions = EmaOptions()


@dataclass(frozen=True)
class Fit:
    site: Site
    name: ModelName
    # None if the fit failed.
    model: Model | None
    notes: tuple[str, ...] = ()

    @property
    def variable(self) -> str:
        return self.model.variable if self.model else "value"


def _bound_notes(peaks: Peaks, model: Model) -> list[str]:
    notes = []
    for sizes, sample in zip(model.sizes, model.samples(peaks), strict=True):
        sample = sample[np.isfinite(sample)]
        bound = sizes.value(np.inf)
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


def fit_model(peaks: Peaks, name: ModelName, options: FitOptions) -> Fit:
    model: Model
    try:
        if name.counts:
            model = fit_pot(peaks, name, options.seasons, options.variable)
            if len(model.counts) == 1:
                name = replace(name, counts=model.counts[0].kind)
            elif name.counts == "auto":
                name, model = _with_common_counts(peaks, name, model)
        elif name.estimator == "ema":
            model = fit_ema(peaks, options.ema)
        else:
            model = fit_annual(peaks, name)
    except DataError as error:
        name = replace(name, counts=name.counts.replace("auto", "poisson"))
        return Fit(peaks.site, name, None, (f"not fitted: {_one_note(error)}",))
    return Fit(peaks.site, name, model, tuple(_bound_notes(peaks, model)))


def _with_common_counts(peaks: Peaks, name: ModelName, model: PotModel) -> tuple[ModelName, PotModel]:
    """One name covers all seasons, so `auto` leaves Poisson only where every season does so the same way."""
    kinds = {part.kind for part in model.counts}
    name = replace(name, counts=kinds.pop() if len(kinds) == 1 else "poisson")
    return name, fit_pot(peaks, name, model.seasons, model.variable)
