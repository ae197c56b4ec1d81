"""Many one-dimensional searches at once. Every search is bounded, and one that fails gives NaN."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from pof.numerics.arrays import Array, Numeric, allow_nonfinite

# Called with trial points and the indices of the problems that they belong to.
Residual: TypeAlias = Callable[[Array, Array], Array]

_MAX_STEPS = 120
_SECANT_STEPS = 8
_BRACKET_STEP = 0.3
_SCAN_STEP = 0.1


@allow_nonfinite
def find_roots(
    residual: Residual, low: Array, high: Array, tolerance: float = 1e-13, at_ends: tuple[Array, Array] | None = None
) -> Array:
    """Find the root in each bracket by Chandrupatla's method, or NaN where the ends have the same sign.

    scipy has the same method, but importing scipy.optimize takes longer than a whole analysis.
    """
    rows = np.arange(len(low))
    at_low, at_high = at_ends or (residual(low, rows), residual(high, rows))
    roots = np.where(at_low == 0, low, np.where(at_high == 0, high, np.nan))
    live = np.sign(at_low) * np.sign(at_high) < 0
    rows, a, b, fa, fb = (array[live] for array in (rows, low, high, at_low, at_high))
    share = np.full(len(rows), 0.5)
    for _ in range(_MAX_STEPS):
        if not len(rows):
            break
        trial = a + share * (b - a)
        at_trial = residual(trial, rows)
        same_side = np.sign(at_trial) == np.sign(fa)
        c = np.where(same_side, a, b)
        fc = np.where(same_side, fa, fb)
        b = np.where(same_side, b, a)
        fb = np.where(same_side, fb, fa)
        a = trial
        fa = at_trial
        least = tolerance * (1 + np.abs(a)) / np.abs(b - a)
        done = (least > 0.5) | (fa == 0)
        roots[rows[done]] = np.where(np.abs(fa) < np.abs(fb), a, b)[done]
        along = (a - b) / (c - b)
        up = (fa - fb) / (fc - fb)
        quadratic = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        trusted = (up**2 < along) & ((1 - up) ** 2 < 1 - along)
        share = np.clip(np.where(trusted, quadratic, 0.5), least, 1 - least)
        live = ~done & ~np.isnan(fa)
        rows, a, b, fa, fb, share = (array[live] for array in (rows, a, b, fa, fb, share))
    return roots


@allow_nonfinite
def refine_roots(
    residual: Residual, first: Array, second: Array, tolerance: float, at_first: Array | None = None
) -> Array:
    """Find roots from two good guesses each by the secant method, or NaN where a few steps do not converge."""
    rows = np.arange(len(first))
    roots = np.full(len(first), np.nan)
    at_first = residual(first, rows) if at_first is None else at_first
    for _ in range(_SECANT_STEPS):
        at_second = residual(second, rows)
        step = np.where(at_second == 0, 0, at_second * (second - first) / (at_first - at_second))
        done = (np.abs(step) < tolerance) & (np.abs(at_second) < 100 * tolerance)
        roots[rows[done]] = (second + step)[done]
        live = ~done & np.isfinite(step)
        rows = rows[live]
        first = second[live]
        at_first = at_second[live]
        second = (second + step)[live]
        if not len(rows):
            break
    return roots


def solve_together(function: Callable[[Array], Array], low: Array, high: Array, tolerance: float) -> Array:
    """Find the roots of a function that takes and gives a whole array of the brackets' shape."""
    trials = low.flatten()

    def residual(at: Array, rows: Array) -> Array:
        trials[rows] = at
        return function(trials.reshape(low.shape)).ravel()[rows]

    return find_roots(residual, low.flatten(), high.flatten(), tolerance).reshape(low.shape)


def invert(function: Callable[[Array], Array], target: Numeric, low: float, high: float) -> Array:
    """Find where a monotone function takes each target value, between `low` and `high`."""
    flat = np.ravel(target)
    ends = np.full(flat.shape, float(low)), np.full(flat.shape, float(high))
    return find_roots(lambda x, rows: function(x) - flat[rows], *ends).reshape(np.shape(target))


@allow_nonfinite
def find_modes(slope: Residual, start: Array, reach: float) -> Array:
    """Find the local maximum of each function that lies uphill of `start`, within +-`reach`, from its slope.

    Where the slope leads to the edge instead, the whole range is scanned for a mode elsewhere.
    """
    rows = np.arange(len(start))
    here = start.copy()
    at_here = slope(start, rows)
    there = here.copy()
    at_there = at_here.copy()
    ascending = rows[np.isfinite(at_here) & (at_here != 0)]
    while len(ascending):
        here[ascending] = there[ascending]
        at_here[ascending] = at_there[ascending]
        there[ascending] += _BRACKET_STEP * np.sign(at_here[ascending]) * np.maximum(1, np.abs(here[ascending]) / 2)
        at_there[ascending] = slope(there[ascending], ascending)
        ascending = ascending[(at_here[ascending] * at_there[ascending] > 0) & (np.abs(there[ascending]) < reach)]

    lost = rows[~(at_here * at_there <= 0) & np.isfinite(start)]
    if len(lost):
        edge = np.arcsinh(reach / 2)
        for point in 2 * np.sinh(np.linspace(-edge, edge, int(4 * edge / _SCAN_STEP))):
            here[lost] = there[lost]
            at_here[lost] = at_there[lost]
            there[lost] = point
            at_there[lost] = slope(there[lost], lost)
            lost = lost[~((here[lost] < point) & (at_here[lost] > 0) & (at_there[lost] <= 0) & (point > 1 - reach))]
            if not len(lost):
                break
        at_here[lost] = np.nan
    return find_roots(slope, here, there, tolerance=1e-10, at_ends=(at_here, at_there))


@allow_nonfinite
def iterate(step: Callable[[Array], Array], start: Array, tolerance: float = 1e-9) -> Array:
    """Apply Newton-like steps to parameters (in rows) of many problems (in columns) until all rest.

    A problem at rest is left alone, so that its answer does not depend on the others.
    """
    point = start
    moving: Numeric = True
    for _ in range(_MAX_STEPS):
        change = np.where(moving, step(point), 0)
        point = point + change
        moving = (np.abs(change) > tolerance).any(axis=0)
        if not moving.any():
            break
    return np.where(moving, np.nan, point)
