"""Integration over probability, on nodes that reach far enough into both tails for heavy ones."""

import numpy as np
from scipy.special import expit

from pof.numerics.arrays import Array, allow_nonfinite

# An even count keeps a node off the median, where the median's influence function jumps.
_AXIS, _STEP = np.linspace(-7.2, 7.2, 720, retstep=True)

LOG_ODDS = np.sinh(_AXIS)
PROBABILITY = expit(LOG_ODDS)
WEIGHTS = PROBABILITY * expit(-LOG_ODDS) * np.cosh(_AXIS) * _STEP


def integral_above(values: Array) -> Array:
    """Integrate from each node's probability up to 1, by trapezoids with Euler-Maclaurin's correction."""
    terms = values * WEIGHTS
    return np.cumsum(terms[::-1])[::-1] - terms / 2 + np.gradient(terms) / 12


@allow_nonfinite
def covariance(functions: list[Array]) -> Array:
    """Return the covariance matrix of functions of one uniform variable, each given at the nodes."""
    values = np.nan_to_num(np.array(functions), nan=0.0, posinf=0.0, neginf=0.0)
    scaled = (values - (values * WEIGHTS).sum(axis=1, keepdims=True)) * np.sqrt(WEIGHTS)
    return np.einsum("in,jn->ij", scaled, scaled)
