"""A target's estimate with its errors by the chosen method, and the plain words that go with them."""

from dataclasses import dataclass, replace

import numpy as np

from pof.models.base import Model
from pof.models.targets import DEFAULT_DRAWS, DEFAULT_SEED, Errors, IntervalOptions, Target
from pof.numerics.arrays import Array, allow_nonfinite
from pof.uncertainty.bootstrap import bootstrap_errors
from pof.uncertainty.predictive import predictive
from pof.uncertainty.taylor import taylor_errors
from pof.wording import rounded

_FAR_BEYOND_RECORD = 3
_WIDE_FLOOD_RATIO = 2
_WIDE_AEP_RATIO = 100
_UNSUPPORTED_RATIO = 10
OUTSIDE_INTERVAL = "the estimate lies outside its interval, a sign that this model does not suit the record"
UNSUPPORTED = (
    f"the upper limit is over {_UNSUPPORTED_RATIO} times the largest flood known, which the record cannot support"
)
# These go wherever the number goes.
FLAGS = (OUTSIDE_INTERVAL, UNSUPPORTED)


@dataclass(frozen=True)
class Estimates:
    estimate: Array
    bias: Array
    se: Array
    lower: Array
    upper: Array
    method: str
    notes: list[list[str]]

    @property
    def rmse(self) -> Array:
        return np.hypot(self.bias, self.se)


def method_for(model: Model | None, options: IntervalOptions) -> str:
    if model is None or options.method == "none":
        return options.method
    own = model.own_method(options.method)
    # Only draws can carry an error that all the values share.
    if model.value_error and own != "posterior":
        return "calibrated"
    return own or options.method.replace("profile", "calibrated")


def interval(model: Model, target: Target, options: IntervalOptions) -> Errors:
    """The limits by the chosen method, with whatever bias and standard error that method gives itself."""
    method = method_for(model, options)
    if method == "none":
        return Errors.unknown(target)
    if method == model.own_method(options.method):
        return model.own_errors(target, options)
    if method == "taylor":
        return taylor_errors(model, target, options.level)
    if method == "bootstrap":
        return bootstrap_errors(model, target, options.level, options.draws, options.seed)
    batch = model.parameter_draws(options.draws, options.seed)
    lower, upper = batch.limits(target, options.level, options.draws)
    return Errors.unknown(target)._replace(lower=lower, upper=upper)


def _undefined(model: Model, target: Target) -> tuple[Array, str]:
    """Where a POT model has no answer, and why."""
    threshold = rounded(model.floor, 6)
    if not model.counts:
        return np.zeros(len(target.at), dtype=bool), ""
    floor, river = model.floor, model.during(target.year, target.lifetime)
    if target.kind == "aep":
        return target.at < model.floor, f"no answer: the value is under the threshold, {threshold}"
    most, name = (river.aep(floor), "return period") if target.kind == "quantile" else (river.rate(floor), "ARI")
    most = np.ravel(most)[0]
    reason = f"no answer: this flood is under the threshold, {threshold}, whose {name} is {rounded(1 / most)} years"
    return target.at > most * (1 + 1e-12), reason


def _cautions(model: Model, target: Target, row: int, estimate: float, errors: Errors) -> list[str]:
    lower, upper, notes = errors.lower[row], errors.upper[row], [errors.note]
    period = 1 / (target.at[row] if target.is_flood else estimate)
    if np.isinf(period):
        notes.append("the value is beyond the fitted distribution's bound, which does not make it impossible")
    elif period > _FAR_BEYOND_RECORD * model.n_years > 0:
        notes.append(f"the return period is far beyond the record of {model.n_years:.0f} years")
    if target.is_flood:
        if np.fmax(upper, estimate) > _UNSUPPORTED_RATIO * model.largest > 0:
            notes.append(UNSUPPORTED)
        elif upper > _WIDE_FLOOD_RATIO * estimate > 0:
            notes.append(f"the interval is very wide: it reaches over {_WIDE_FLOOD_RATIO} times the estimate")
        if lower == model.floor and model.counts:
            notes.append("the lower limit is at or under the threshold")
        if estimate < 0:
            notes.append("the estimate is negative")
        if model.floor < estimate < model.fitted_above:
            notes.append("the estimate is under the low-outlier threshold, where the curve is not fitted")
    elif upper > _WIDE_AEP_RATIO * lower:
        notes.append("the interval is very wide: the record says little about how rare this value is")
    if estimate < lower or estimate > upper:
        notes.append(OUTSIDE_INTERVAL)
    if abs(errors.bias[row]) > errors.se[row]:
        notes.append("the bias exceeds the standard error, so both are rough")
    return [note for note in (*notes, model.trend and model.trend.caution(target.year, target.lifetime)) if note]


@allow_nonfinite
def estimate(model: Model, target: Target, options: IntervalOptions) -> Estimates:
    method, values = method_for(model, options), model.answer(target)[:, 0]
    errors = interval(model, target, options)
    if method == "profile" and model.plain_sample:
        taylor = taylor_errors(model, target, options.level)
        errors = errors._replace(bias=taylor.bias, se=taylor.se)
    if method == "calibrated":
        as_taylor = replace(options, method="taylor")
        taylor = interval(replace(model, value_error=0.0), target, as_taylor)
        se = np.hypot(taylor.se, values * model.value_error * target.is_flood)
        errors = taylor._replace(se=se, lower=errors.lower, upper=errors.upper)
        if np.isnan(errors.lower).all():
            errors = errors._replace(note="no interval: the row lacks l1, l2 and t3, and its shape implies none")
        elif model.plain_sample and any(
            part.method == "mle" and part.family.has_shape and part.lmoments is None for part in model.magnitudes
        ):
            rough = "without the sample's l1, l2 and t3, the interval of a likelihood fit can be too narrow"
            errors = errors._replace(note="; ".join(filter(None, (errors.note, rough))))
    undefined, reason = _undefined(model, target)
    notes = [[reason] if undefined[row] else _cautions(model, target, row, x, errors) for row, x in enumerate(values)]
    values, bias, se, lower, upper = np.where(undefined, np.nan, [values, *errors[:4]])
    return Estimates(values, bias, se, lower, upper, method, notes)


@allow_nonfinite
def predictive_for(model: Model, target: Target, options: IntervalOptions, estimates: Array) -> Array:
    """Blank where the estimate is, and where no uncertainty is wanted of a model that is not Bayesian."""
    if options.method == "none" and model.own_method("none") != "posterior":
        return np.full(len(estimates), np.nan)
    # Under a method that draws nothing, --draws and --seed stay without effect.
    drawn = method_for(model, options) in ("calibrated", "bootstrap", "posterior", "regional")
    draws, seed = (options.draws, options.seed) if drawn else (DEFAULT_DRAWS, DEFAULT_SEED)
    return np.where(
        np.isnan(estimates),
        np.nan,
        predictive(model, replace(target, lifetime=target.lifetime if model.trend else None), draws, seed),
    )
