"""Functions that keep their precision where the plain formula divides zero by zero."""

from collections.abc import Callable

import numpy as np

from pof.numerics.arrays import Array, Numeric, allow_nonfinite

_SERIES_BELOW = 1e-4


@allow_nonfinite
def log1p_ratio(x: Numeric) -> Array:
    """Return ln(1 + x) / x, which is 1 at 0."""
    return np.where(x == 0, 1.0, np.log1p(x) / x)


@allow_nonfinite
def expm1_ratio(x: Numeric) -> Array:
    """Return (exp(x) - 1) / x, which is 1 at 0."""
    return np.where(x == 0, 1.0, np.expm1(x) / x)


@allow_nonfinite
def log1p_remainder(x: Numeric) -> Array:
    """Return (x - ln(1 + x)) / x^2, which is 1/2 at 0."""
    x = np.asarray(x)
    remainder = np.asarray((x - np.log1p(x)) / (x * x))
    near = np.abs(x) < _SERIES_BELOW
    small = x[near]
    remainder[near] = 0.5 - small * (1 / 3 - small / 4)
    return remainder


@allow_nonfinite
def expm1_remainder(x: Numeric) -> Array:
    """Return (exp(x) - 1 - x) / x^2, which is 1/2 at 0."""
    return np.where(np.abs(x) < _SERIES_BELOW, 0.5 + x * (1 / 6 + x / 24), (np.expm1(x) - x) / (x * x))


@allow_nonfinite
def softplus(x: Numeric) -> Array:
    """Return ln(1 + exp(x)). Of log-odds x, this is -ln(1 - F); of -x, it is -ln F."""
    return np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x)))


@allow_nonfinite
def inverse_softplus(y: Numeric) -> Array:
    """Return ln(exp(y) - 1), for y >= 0."""
    return y + np.log(-np.expm1(-y))


@allow_nonfinite
def across_zero(function: Callable[[Array], Array], x: Numeric, width: float) -> Array:
    """Evaluate a smooth function whose formula cancels at 0, using a polynomial through six nodes within `width`."""
    x = np.asarray(x, dtype=float)
    near = np.abs(x) < width
    if not near.any():
        return function(x)
    nodes = np.array([-3.0, -2.0, -1.0, 1.0, 2.0, 3.0])
    coefficients = np.linalg.solve(np.vander(nodes), function(nodes * width))
    return np.where(near, np.polyval(coefficients, x / width), function(x))
