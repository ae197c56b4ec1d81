"""The AEP at which a line of floods has a given value, for curves whose inverse has no closed form."""

from collections.abc import Callable

import numpy as np
from scipy.special import expit

from pof.numerics.arrays import Array, allow_nonfinite
from pof.numerics.roots import find_roots

# The log-odds of AEPs from 0.999 down to about one in ten million.
_GRID = np.linspace(7, -16, 24)
_TOLERANCE = 1e-7


@allow_nonfinite
def aep_on_line(flows_at: Callable[[Array], Array], values: Array, rises_with_aep: bool) -> Array:
    """Return the AEP at which a monotone line has each value, or NaN if it has that value at no AEP of the grid."""
    sign = -1 if rises_with_aep else 1
    severity = sign * flows_at(expit(_GRID))
    is_known = np.isfinite(severity)
    log_odds = _GRID[is_known]
    wanted = sign * values

    after = np.searchsorted(np.maximum.accumulate(severity[is_known]), wanted, side="right")
    inside = np.flatnonzero((after > 0) & (after < len(log_odds)))
    aep = np.full(len(values), np.nan)
    if not len(inside):
        return aep

    def residual(trial: Array, rows: Array) -> Array:
        return sign * flows_at(expit(trial)) - wanted[inside[rows]]

    roots = find_roots(residual, log_odds[after[inside]], log_odds[after[inside] - 1], _TOLERANCE)
    aep[inside] = expit(roots)
    return aep
