"""Plotting positions: F = (i - a) / (n + b) for the i-th smallest of n values."""

from typing import NamedTuple

import numpy as np

from pof.numerics.arrays import Array


class PlottingPosition(NamedTuple):
    """The constants of a plotting position, F = (i - a) / (n + b)."""

    a: float
    b: float

    def exceedance(self, size: int) -> Array:
        """Return 1 - F for each value of a sample, from the largest down."""
        return (np.arange(size) + self.a + self.b) / (size + self.b)


_SYMMETRIC = {"weibull": 0.0, "median": 0.3, "cunnane": 0.4, "gringorten": 0.44, "hazen": 0.5}
PLOTTING_POSITIONS = {
    **{name: PlottingPosition(a, 1 - 2 * a) for name, a in _SYMMETRIC.items()},
    "california": PlottingPosition(0.0, 0.0),
    "adamowski": PlottingPosition(0.26, 0.5),
}
