"""A target's estimate with its errors by the chosen method, and the cautions that go with them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pof.codes import Code
from pof.models.base import Model
from pof.models.targets import DEFAULT_DRAWS, DEFAULT_SEED, Errors, IntervalOptions, Target, no_interval
from pof.notes import Note, Severity, note
from pof.numerics.arrays import Array, allow_nonfinite
from pof.uncertainty.bootstrap import bootstrap_errors
from pof.uncertainty.predictive import predictive
from pof.uncertainty.taylor import taylor_errors
from pof.uncertainty.widening import widened, widened_standard_error

_FAR_BEYOND_RECORD = 3
_WIDE_FLOOD_RATIO = 2
_WIDE_AEP_RATIO = 100
_UNSUPPORTED_RATIO = 10
# The intervals that --draws and --seed bear on.
DRAWN = ("calibrated", "bootstrap", "posterior", "regional", "combined")
# The intervals that are a range of `Model.parameter_draws`, which hold the shared errors already.
_OF_PARAMETER_DRAWS = ("calibrated", "posterior", "regional", "combined")
# The intervals that cannot follow a curve which drops to zero at an uncertain share of dry years.
_OF_SMOOTH_CURVES = ("taylor", "profile")


@dataclass(frozen=True)
class Estimates:
    """The estimate, errors and notes at each value of a target, and the name of the interval's method."""

    estimate: Array
    bias: Array
    se: Array
    lower: Array
    upper: Array
    method: str
    notes: list[list[Note]]

    @property
    def rmse(self) -> Array:
        """The root mean square error, sqrt(bias^2 + se^2)."""
        return np.hypot(self.bias, self.se)


def interval_name(model: Model | None, options: IntervalOptions) -> str:
    """Name the interval that a model gets, which may differ from the one asked for."""
    if model is None or options.uncertainty == "none":
        return options.uncertainty
    name = model.model_interval(options.uncertainty) or options.uncertainty.replace("profile", "calibrated")
    if model.has_dry_years and name in _OF_SMOOTH_CURVES:
        return "calibrated" if model.plain_sample else "posterior"
    return name


def _errors_by_method(model: Model, target: Target, options: IntervalOptions) -> Errors:
    """Return the limits by the model's method, with whatever bias and standard error that method gives itself."""
    method = interval_name(model, options)
    if method == "none":
        return Errors.unknown(target)
    if method == model.model_interval(options.uncertainty):
        return model.model_errors(target, options)
    if method == "taylor":
        return taylor_errors(model, target, options.level)
    if method == "bootstrap":
        return bootstrap_errors(model, target, options.level, options.draws, options.seed)
    batch = model.parameter_draws(options.draws, options.seed)
    lower, upper = batch.limits(target, options.level, options.draws)
    return Errors.unknown(target)._replace(lower=lower, upper=upper)


def interval(model: Model, target: Target, options: IntervalOptions) -> Errors:
    """Return the limits by the model's method, with any error that all its values share."""
    if interval_name(model, options) in _OF_PARAMETER_DRAWS:
        return _errors_by_method(model, target, options)
    return widened(model, target, options.level, partial(_errors_by_method, model, options=options))


def _undefined(model: Model, target: Target) -> tuple[Array, list[Note]]:
    """Return a mask of the target's values at which the model has no answer, and the reason."""
    if model.shortfall:
        remedy = "Give a longer record. This one shows only how often the flow is zero"
        reason = note(Code.NO_ANSWER, "no answer: {cause}", remedy, Severity.SERIOUS, cause=model.shortfall)
        return np.isnan(model.answer(target)[:, 0]), [reason]
    if not model.counts:
        return np.zeros(len(target.at), dtype=bool), []
    floor = model.floor
    if target.kind == "aep":
        text = "no answer: the value is below the threshold, {threshold:6}"
        return target.at < floor, [note(Code.NO_ANSWER, text, "", Severity.SERIOUS, threshold=floor)]
    river = model.during(target.year, target.lifetime)
    if target.kind == "quantile":
        name = "return period"
        at_threshold = np.ravel(river.aep(floor))[0]
    else:
        name = "ARI"
        at_threshold = np.ravel(river.rate(floor))[0]
    text = "no answer: this flood is below the threshold, {threshold:6}, whose {name} is {years} years"
    reason = note(Code.NO_ANSWER, text, "", Severity.SERIOUS, threshold=floor, name=name, years=1 / at_threshold)
    return target.at > at_threshold * (1 + 1e-12), [reason]


def _flood_cautions(model: Model, estimate: float, lower: float, upper: float) -> Iterator[Note]:
    if model.transform.minima and model.least_value == 0:
        if estimate > 0 and estimate > _WIDE_FLOOD_RATIO * lower:
            text = "the interval is very wide: the estimate is more than {times} times its lower limit"
            yield note(Code.WIDE_INTERVAL, text, times=_WIDE_FLOOD_RATIO)
    elif model.largest > 0 and np.fmax(upper, estimate) > _UNSUPPORTED_RATIO * model.largest:
        text = "the upper limit is more than {times} times the largest known value, which the record cannot support"
        yield note(Code.UNSUPPORTED, text, "", Severity.SERIOUS, times=_UNSUPPORTED_RATIO)
    elif estimate > 0 and upper > _WIDE_FLOOD_RATIO * estimate:
        text = "the interval is very wide: its upper limit is more than {times} times the estimate"
        yield note(Code.WIDE_INTERVAL, text, times=_WIDE_FLOOD_RATIO)
    if lower == model.floor and model.counts:
        yield note(Code.LIMIT_AT_THRESHOLD, "the lower limit is at or below the threshold")
    if estimate < model.least_value:
        yield note(Code.FLOORED, "the fitted curve is below zero here, so zero is reported", "", Severity.SERIOUS)
    elif estimate < 0:
        yield note(Code.NEGATIVE, "the estimate is negative", "", Severity.SERIOUS)
    if model.floor < estimate < model.fitted_above:
        text = "the estimate is below the low-outlier threshold, where the curve is not fitted"
        yield note(Code.UNDER_FITTED_RANGE, text, "", Severity.SERIOUS)


def _cautions(model: Model, target: Target, row: int, estimate: float, errors: Errors) -> Iterator[Note]:
    yield from errors.notes
    lower = errors.lower[row]
    upper = errors.upper[row]
    period = 1 / (target.at[row] if target.is_flood else estimate)
    if np.isinf(period):
        text = "the value is beyond the bound of the fitted distribution, but it may still occur"
        yield note(Code.BEYOND_BOUND, text)
    elif model.n_years > 0 and period > _FAR_BEYOND_RECORD * model.n_years:
        text = "the return period is much longer than the record of {years:.0f} years"
        yield note(Code.EXTRAPOLATED, text, years=model.n_years)
    if target.is_flood:
        yield from _flood_cautions(model, estimate, lower, upper)
    elif upper > _WIDE_AEP_RATIO * lower:
        yield note(Code.WIDE_INTERVAL, "the interval is very wide: the record says little about how rare this value is")
    if estimate < lower or estimate > upper:
        text = "the estimate lies outside its interval, a sign that this model does not suit the record"
        yield note(Code.OUTSIDE_INTERVAL, text, "", Severity.SERIOUS)
    if abs(errors.bias[row]) > errors.se[row]:
        yield note(Code.LARGE_BIAS, "the bias exceeds the standard error, so both are only approximate")
    if model.trend:
        yield from model.trend.cautions(target.year, target.lifetime)


def _with_taylor_errors(model: Model, target: Target, options: IntervalOptions, limits: Errors) -> Errors:
    """Complete a calibrated interval with Taylor's bias and standard error, and with any caution on its limits."""
    if model.has_dry_years:
        taylor = taylor_errors(model, target, options.level)
    else:
        taylor = _errors_by_method(model, target, replace(options, uncertainty="taylor"))
    errors = taylor._replace(
        se=widened_standard_error(model, target, taylor.se), lower=limits.lower, upper=limits.upper
    )
    if np.isnan(errors.lower).all():
        return errors._replace(
            notes=(no_interval("the row lacks l1, l2 and t3, and they cannot be derived from its shape parameter"),)
        )
    if model.plain_sample and any(part.lacks_lmoments for part in model.magnitudes):
        text = (
            "without the sample's l1, l2 and t3, the confidence interval of a maximum likelihood fit can be too narrow"
        )
        return errors._replace(notes=(*errors.notes, note(Code.NARROW_INTERVAL, text)))
    return errors


@allow_nonfinite
def estimate(model: Model, target: Target, options: IntervalOptions) -> Estimates:
    """Estimate a target with its errors and cautions. A calibrated interval takes Taylor's bias and error."""
    method = interval_name(model, options)
    values = model.answer(target)[:, 0]
    errors = interval(model, target, options)
    if method == "profile" and model.plain_sample:
        taylor = taylor_errors(model, target, options.level)
        errors = errors._replace(bias=taylor.bias, se=widened_standard_error(model, target, taylor.se))
    if method == "calibrated":
        errors = _with_taylor_errors(model, target, options, errors)

    undefined, reason = _undefined(model, target)
    notes = []
    for row, value in enumerate(values):
        notes.append(reason if undefined[row] else list(_cautions(model, target, row, value, errors)))
    columns = [values, errors.bias, errors.se, errors.lower, errors.upper]
    values, bias, se, lower, upper = np.where(undefined, np.nan, columns)
    if target.is_flood:
        values, lower, upper = np.maximum([values, lower, upper], model.least_value)
    return Estimates(values, bias, se, lower, upper, method, notes)


@allow_nonfinite
def predictive_for(
    model: Model, target: Target, options: IntervalOptions, estimates: Array, with_drift: bool = True
) -> Array:
    """Return the predictive values: NaN where the estimate is, or if a non-Bayesian model gets no uncertainty."""
    if options.uncertainty == "none" and model.model_interval("none") != "posterior":
        return np.full(len(estimates), np.nan)
    # Under a method that draws nothing, --draws and --seed stay without effect.
    if interval_name(model, options) not in DRAWN:
        options = replace(options, draws=DEFAULT_DRAWS, seed=DEFAULT_SEED)
    return np.where(np.isnan(estimates), np.nan, predictive(model, target, options.draws, options.seed, with_drift))
