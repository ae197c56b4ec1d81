"""Widen a model's own interval by an error that all its values share, such as that of a transfer by area.

The error is a factor whose logarithm is normal, with mean 0 and standard deviation s. It is independent of the sampling
error, so the two add in squares, on each side of the estimate Q apart. For a limit L at the normal score z,

    |ln(L' / Q)| = sqrt(ln(L / Q)^2 + (z s)^2).

The interval keeps its skew, and L' tends to L as s tends to zero.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from pof.models.base import Model
from pof.models.targets import Errors, Target
from pof.numerics.arrays import Array, allow_nonfinite

_DOWN = -1.0
_UP = 1.0
# The search for a probability's limits ends when the flow moves by less than this share.
_TOLERANCE = 1e-4
_MOST_STEPS = 12


@allow_nonfinite
def _log_widening(limit: Array, estimate: Array, side: float | Array, reach: float) -> Array:
    """Return ln(L' / L) for limits on one side of their estimates, where `reach` is z s."""
    outwards = side * np.sign(limit)
    distance = outwards * np.log(limit / estimate)
    # A limit across zero from its estimate is infinitely far off in logarithms, and no factor adds to that.
    distance = np.where(np.isnan(distance), np.inf, np.maximum(distance, 0))
    # This is sqrt(d^2 + r^2) - d, in a form that holds for an infinite d.
    return outwards * reach**2 / (np.hypot(distance, reach) + distance)


def _flood_limits(model: Model, target: Target, errors: Errors, reach: float) -> tuple[Array, Array]:
    """Return the widened lower and upper limits of floods."""
    estimate = model.answer(target)[:, 0]
    lower = errors.lower * np.exp(_log_widening(errors.lower, estimate, _DOWN, reach))
    upper = errors.upper * np.exp(_log_widening(errors.upper, estimate, _UP, reach))
    return lower, upper


def _probability_limits(
    model: Model, target: Target, errors: Errors, reach: float, errors_of: Callable[[Target], Errors]
) -> tuple[Array, Array]:
    """Return the widened lower and upper limits of probabilities or rates, which agree with those of the floods.

    The widened limit at a flow x is the model's own limit at the flow that the widening carries to x. That flow is
    found by repeated substitution.
    """
    count = len(target.at)
    flows = np.tile(target.at, 2)
    # The lower limit of an exceedance probability belongs to the lower limit of a flood. For minima it is the reverse.
    sides = np.repeat([_UP, _DOWN] if model.transform.minima else [_DOWN, _UP], count)
    inverse = replace(target, kind="quantile") if target.kind == "aep" else replace(target, kind="value_at_rate")
    limits = np.concatenate([errors.lower, errors.upper])
    shift = np.zeros(2 * count)
    for step in range(_MOST_STEPS):
        estimate = model.answer(replace(inverse, at=limits))[:, 0]
        next_shift = _log_widening(flows * np.exp(-shift), estimate, sides, reach)
        # Each flow stops by itself, so that no answer depends on which others were asked for.
        moving = np.abs(next_shift - shift) > (_TOLERANCE if step else 0.0)
        if not moving.any():
            break
        shift = np.where(moving, next_shift, shift)
        shifted = errors_of(replace(target, at=(flows * np.exp(-shift))[moving]))
        next_limits = np.where(np.flatnonzero(moving) < count, shifted.lower, shifted.upper)
        limits[moving] = np.where(np.isnan(next_limits), limits[moving], next_limits)
    lower = np.minimum(limits[:count], errors.lower)
    upper = np.maximum(limits[count:], errors.upper)
    return lower, upper


@allow_nonfinite
def widened_standard_error(model: Model, target: Target, se: Array) -> Array:
    """Add the shared error to a target's standard error, to first order."""
    error = model.error_after_fit
    if not error:
        return se
    if target.is_flood:
        return np.hypot(se, error * model.answer(target)[:, 0])
    at_larger = model.answer(replace(target, at=target.at * np.exp(error)))[:, 0]
    at_smaller = model.answer(replace(target, at=target.at * np.exp(-error)))[:, 0]
    return np.hypot(se, (at_smaller - at_larger) / 2)


@allow_nonfinite
def widened(model: Model, target: Target, level: float, errors_of: Callable[[Target], Errors]) -> Errors:
    """Return a target's errors with the model's shared error. `errors_of` gives them without it."""
    errors = errors_of(target)
    if not model.error_after_fit:
        return errors
    reach = ndtri((1 + level) / 2) * model.error_after_fit
    if target.is_flood:
        lower, upper = _flood_limits(model, target, errors, reach)
    else:
        lower, upper = _probability_limits(model, target, errors, reach, errors_of)
    return errors._replace(se=widened_standard_error(model, target, errors.se), lower=lower, upper=upper)
