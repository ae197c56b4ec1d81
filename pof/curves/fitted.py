"""The frequency curve of one fitted model, from which every adjusted curve starts."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from pof.codes import Code
from pof.curves.answers import Chances, Floods, Step, StepResult
from pof.curves.curve import FittedModel, FrequencyCurve
from pof.models.base import Model
from pof.models.fitting import Fit
from pof.models.risk import aep_of
from pof.models.targets import IntervalOptions, Target
from pof.notes import Severity, note
from pof.numerics.arrays import Array, allow_nonfinite
from pof.uncertainty.estimates import estimate, predictive_for

PRESCRIBED = Step(
    "conventional",
    "Estimate of the adopted model",
    "The adopted model is fitted to all the evidence at the gauge.",
    "",
)
UNCERTAINTY = Step(
    "uncertainty",
    "Expected probability",
    "The flood is set so that its AEP, averaged over the uncertainty of the fit, equals the target AEP.",
    "pof manual, The design method, equation (7)",
)
DRIFT = Step(
    "drift",
    "Multi-decadal variability",
    "The flood allows for future decades that are wetter or drier than the years of the record.",
    "pof manual, The design method, equation (6)",
)

_NOT_FOUND = note(
    Code.NO_ANSWER,
    "no answer: the numerical search for the design value did not converge",
    "Try another --seed",
    Severity.SERIOUS,
)
_ABOVE_INTERVAL = note(
    Code.ABOVE_INTERVAL,
    "the expected-probability estimate is above the credible interval, because it allows for unlikely but very steep "
    "frequency curves",
)
_ABOVE_INTERVAL_WITH_DRIFT = replace(
    _ABOVE_INTERVAL,
    template=f"{_ABOVE_INTERVAL.template} and for multi-decadal variability, which the interval does not include",
)
_MAY_RUN_DRY = note(Code.FLOORED, "the design low flow is zero, because the river may stop flowing")
_EQUIVALENT_AEP = note(
    Code.EQUIVALENT_AEP, "the AEP shown is the constant AEP that gives the same risk over the design life"
)


class Stage(NamedTuple):
    """A fit to the evidence up to one step of the build-up."""

    step: Step
    model: Model


def _best_estimates(model: Model, target: Target) -> Array:
    return np.maximum(model.answer(target)[:, 0], model.least_value)


@dataclass(frozen=True, eq=False)
class FittedCurve(FrequencyCurve):
    """A model's curve. Its design flood is the expected-probability flood or the estimate, as its method declares."""

    source: FittedModel
    # The fits that led up to this one, ending with its own. Without them, its estimate is the first step.
    stages: tuple[Stage, ...] = ()
    # Whether to find the expected-probability flood even where it is not the design flood.
    always_predictive: bool = False

    @classmethod
    def of(cls, fit: Fit, options: IntervalOptions, always_predictive: bool = False) -> Self:
        """Return the curve of a fit."""
        return cls(FittedModel(fit, options), always_predictive=always_predictive)

    @property
    def fitted(self) -> FittedModel:
        """The fit, with the choice of its interval."""
        return self.source

    def with_shared_error(self, error: float) -> "FittedCurve":
        """Return the curve with a further uncertain factor on all its floods, whose logarithm has this error."""
        model = self.fit.model
        if model is None or not error:
            return self
        model = replace(model, value_error=float(np.hypot(model.value_error, error)))
        return replace(self, source=FittedModel(replace(self.fit, model=model), self.options))

    @allow_nonfinite
    def floods(self, target: Target) -> Floods:
        """Return the model's floods, with their errors and cautions."""
        model = self.fit.model
        count = len(target.at)
        if model is None:
            return Floods.unknown(count)
        estimates = estimate(model, target, self.options)
        is_predictive = self.name.method.predictive
        predictive = np.full(count, np.nan)
        if is_predictive or self.always_predictive:
            predictive = predictive_for(model, target, self.options, estimates.estimate)

        at_estimates = replace(target, at=estimates.estimate)
        if target.kind == "quantile":
            aep = target.at
        elif model.counts:
            aep = model.answer(replace(at_estimates, kind="aep"))[:, 0]
        else:
            # A flow of zero has a whole range of AEPs, so the estimate cannot tell which was asked for.
            aep = aep_of(target.at)
        floods = Floods(
            aep=aep,
            ari=1 / model.answer(replace(at_estimates, kind="rate"))[:, 0],
            design=predictive if is_predictive else estimates.estimate,
            estimate=estimates.estimate,
            predictive=predictive,
            lower=estimates.lower,
            upper=estimates.upper,
            bias=estimates.bias,
            se=estimates.se,
            fitted_estimate=estimates.estimate,
            notes=estimates.notes,
            basis=[()] * count,
        )
        if is_predictive:
            floods = _with_predictive_cautions(floods, model)
        if model.trend and target.lifetime:
            floods = floods.with_note(_EQUIVALENT_AEP, np.full(count, True))
        return floods

    def design_floods(self, target: Target) -> Array:
        """Return the floods to adopt, without the work of their intervals."""
        model = self.fit.model
        if model is None:
            return np.full(len(target.at), np.nan)
        estimates = _best_estimates(model, target)
        if not self.name.method.predictive:
            return estimates
        return predictive_for(model, target, self.options, estimates)

    @allow_nonfinite
    def chances(self, target: Target) -> Chances:
        """Return the model's AEPs, with their errors and cautions."""
        model = self.fit.model
        if model is None:
            blank = np.full(len(target.at), np.nan)
            return Chances(blank, blank, blank, blank, blank, blank, [()] * len(blank))
        aep = estimate(model, target, self.options)
        rate = model.answer(replace(target, kind="rate"))[:, 0]
        ari = np.where(np.isnan(aep.estimate), np.nan, 1 / rate)
        return Chances(aep.estimate, aep.lower, aep.upper, aep.bias, aep.se, ari, aep.notes)

    @allow_nonfinite
    def _best_aep(self, target: Target) -> Array:
        model = self.fit.model
        if model is None:
            return np.full(len(target.at), np.nan)
        is_under_threshold = (target.at < model.floor) & bool(model.counts)
        return np.where(is_under_threshold, np.nan, model.answer(target)[:, 0])

    def predictive_aep(self, target: Target) -> Array:
        """Return the AEPs, averaged over the uncertainty of the fit."""
        best_aep = self._best_aep(target)
        if self.fit.model is None:
            return best_aep
        return predictive_for(self.fit.model, target, self.options, best_aep)

    def design_aep(self, target: Target) -> Array:
        """Return the expected probabilities or the best estimates, as the method declares."""
        return self.predictive_aep(target) if self.name.method.predictive else self._best_aep(target)

    def build_up(self, target: Target) -> list[StepResult]:
        """Return the estimate of each stage, and then what the uncertainty and the drift add to the last."""
        model = self.fit.model
        if model is None:
            return []
        stages = self.stages or (Stage(PRESCRIBED, model),)
        results = [StepResult(stage.step, _best_estimates(stage.model, target)) for stage in stages]
        if not self.name.method.predictive:
            return results
        estimates = results[-1].floods
        without_drift = predictive_for(model, target, self.options, estimates, with_drift=False)
        results.append(StepResult(UNCERTAINTY, without_drift))
        if model.drift:
            results.append(StepResult(DRIFT, self.design_floods(target)))
        return results


def _with_predictive_cautions(floods: Floods, model: Model) -> Floods:
    floods = floods.with_note(_NOT_FOUND, np.isnan(floods.predictive) & ~np.isnan(floods.estimate))
    if model.transform.minima:
        is_dry = (floods.predictive == model.least_value) & (floods.estimate > model.least_value)
        return floods.with_note(_MAY_RUN_DRY, is_dry)
    above_interval = _ABOVE_INTERVAL_WITH_DRIFT if model.drift else _ABOVE_INTERVAL
    return floods.with_note(above_interval, floods.predictive > floods.upper)
