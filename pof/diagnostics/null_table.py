"""The tabulated null distributions of the tests of fit, which spare most records a simulation.

The samples of `null_samples.py` depend on a record only through its size and its L-skewness (for excesses, its
L-CV). PPCC compares flows, so in a model of logarithms it depends on their L-scale too. `make null-table` simulates the
quantiles of each statistic on a grid of these three, and a record's quantiles are interpolated between the nodes.
"""

from functools import cache
from importlib.resources import files

import numpy as np
from scipy.special import ndtr

from pof.diagnostics.significance import SIMULATIONS
from pof.models.magnitudes import Magnitudes
from pof.numerics.arrays import Array

FILE_NAME = "null_table.npz"
# The plotting position that PPCC is tabulated for.
TABULATED_POSITION = "weibull"
# The quantiles are at the probabilities of these standard normal deviates.
DEVIATES = np.linspace(-3.25, 3.25, 27)
# The last axis of a table runs over DEVIATES. Those before it run over these, and only PPCC has the third.
AXES = ("log_size", "shape_statistic", "log_spread")
# A p-value has the range and the precision of a simulated one.
_LEAST_P_VALUE = 1 / (SIMULATIONS + 1)
_DECIMALS = 3


@cache
def _arrays() -> dict[str, Array]:
    """Return each table and axis, by a name such as `gev.lmom.ad`."""
    with files("pof.diagnostics").joinpath(FILE_NAME).open("rb") as file, np.load(file) as archive:
        return dict(archive)


def _interpolated(table: Array, nodes: Array, at: float) -> Array:
    """Interpolate linearly along a table's first axis."""
    below, share = divmod(float(np.interp(at, nodes, np.arange(len(nodes)))), 1)
    lower = table[int(below)].astype(float)
    return lower + share * (table[int(below) + 1] - lower) if share else lower


def null_quantiles(magnitudes: Magnitudes, statistic: str, logarithmic: bool = False) -> Array | None:
    """Return the quantiles of a statistic's score at `DEVIATES`, or None if the fit is beyond the table."""
    family = magnitudes.family
    model = f"{family.name}.{magnitudes.estimator_key}"
    table = _arrays().get(f"{model}.{statistic}")
    lmoments = magnitudes.lmoments
    if table is None or lmoments is None:
        return None
    # As the spread of the logarithms tends to zero, the flows become a linear function of them.
    log_spread = lmoments.spread if logarithmic else 0.0
    shape_statistic = family.shape_statistic(lmoments) if family.has_shape else 0.0
    place = np.log(magnitudes.n), shape_statistic, log_spread
    for axis, at in zip(AXES[: table.ndim - 1], place, strict=False):
        nodes = _arrays()[f"{model}.{axis}"]
        if not nodes[0] <= at <= nodes[-1]:
            return None
        table = _interpolated(table, nodes, float(at))
    return table


def tabulated_p_value(score: float, quantiles: Array) -> float:
    """Return the probability of a larger score, by interpolating between its null quantiles."""
    p_value = ndtr(-np.interp(score, quantiles, DEVIATES))
    return float(np.maximum(p_value, _LEAST_P_VALUE).round(_DECIMALS))
