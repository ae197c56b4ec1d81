"""Newton's method with differences for derivatives, on many smooth functions at once."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from pof.numerics.arrays import Array, allow_nonfinite

_STEP = 1e-3
_MOST_STEPS = 60
_LONGEST_STEP = 3.0
_SHARES = 0.4 ** np.arange(8)


class Modes(NamedTuple):
    """The maximum of each function: its point (a column), its value and curvature, and whether it was reached."""

    point: Array
    value: Array
    # Minus the second derivatives.
    curvature: Array
    reached: Array


@cache
def _stencil(size: int) -> Array:
    axes = np.eye(size)
    first, second = np.triu_indices(size, 1)
    half = np.hstack([axes, axes[:, first] + axes[:, second]])
    return _STEP * np.hstack([np.zeros((size, 1)), half, -half])


def _derivatives(values: Array, size: int) -> tuple[Array, Array]:
    """Return the gradient and minus the Hessian, from a row of values on the stencil."""
    up, down = np.split(values[:, 1:] - values[:, :1], 2, axis=1)
    curvatures = -(up + down) / _STEP**2
    first, second = np.triu_indices(size, 1)
    axes = np.arange(size)
    curvature = np.empty((len(values), size, size))
    curvature[:, axes, axes] = curvatures[:, :size]
    mixed = (curvatures[:, size:] - curvatures[:, first] - curvatures[:, second]) / 2
    curvature[:, first, second] = curvature[:, second, first] = mixed
    return (up - down)[:, :size] / (2 * _STEP), curvature


@allow_nonfinite
def maximise(function: Callable[[Array], Array], start: Array, tolerance: float = 1e-10) -> Modes:
    """Find a local maximum of each function from its column of `start`, by Newton's method with a line search.

    `function` maps points (coordinate, function, trial) to values (function, trial). Scales should be near 1.
    """
    point = start
    size, count = start.shape
    rows = np.arange(count)
    for _ in range(_MOST_STEPS):
        values = function(point[:, :, None] + _stencil(size)[:, None, :])
        slope, curvature = _derivatives(values, size)
        smooth: Array = np.asarray(np.isfinite(values).all(axis=1))
        curvatures, axes = np.linalg.eigh(np.where(smooth[:, None, None], curvature, np.eye(size)))
        # With the size of each curvature in place of its sign, a step goes uphill from a saddle too.
        slope_along = np.einsum("pij,pi->pj", axes, np.where(smooth[:, None], slope, 0))
        along = slope_along / np.maximum(np.abs(curvatures), 1e-6)
        gain = (along**2 * np.abs(curvatures)).sum(axis=1) / 2
        step = np.einsum("pij,pj->ip", axes, along)
        step /= np.maximum(np.linalg.norm(step, axis=0) / _LONGEST_STEP, 1)
        if (gain < tolerance).all():
            break
        trials = function(point[:, :, None] + step[:, :, None] * _SHARES)
        best = np.where(np.isnan(trials), -np.inf, trials).argmax(axis=1)
        rises = (trials[rows, best] > values[:, 0]) & (gain >= tolerance)
        if not rises.any():
            break
        point = point + step * _SHARES[best] * rises
    return Modes(point, values[:, 0], curvature, smooth & (gain < 1e4 * tolerance) & (curvatures.min(axis=1) > 0))
