"""The generalised logistic distribution: y = (1 - ((1 - F) / F)^k) / k. Either tail can be heavy."""

import numpy as np

from pof.distributions.base import SummaryKind, sinh_grid
from pof.distributions.generalised import GeneralisedFamily
from pof.distributions.logistic import Logistic
from pof.numerics.arrays import Array, Numeric, allow_nonfinite
from pof.numerics.samples import Summary


class GeneralisedLogistic(GeneralisedFamily):
    """The GLO distribution: Hosking's generalised family on the logistic."""

    name = "glo"
    title = "Generalised logistic"
    base = Logistic()
    shape_range = {"moments": (-0.33333, 0.33333)}
    likely_shapes = (-1.0, 1.0)
    shape_grid = sinh_grid(-5, 5, fine=0.4)

    @allow_nonfinite
    def cumulant(self, s: Array) -> Array:
        """Return K(s) = ln(pi s / sin(pi s)), for |s| < 1."""
        return np.where(np.abs(s) < 1, -np.log(np.sinc(s)), np.nan)

    def lmoments(self, shape: Numeric) -> Summary:
        """Return l1, l2 = pi k / sin(pi k) and t3 = -k, for |k| < 1 (Hosking and Wallis 1997)."""
        return Summary(self.mean(shape), np.exp(self.cumulant(shape)), -shape)

    def solve_shape(self, kind: SummaryKind, statistic: Array) -> Array:
        """Return k = -t3, or search for the k that has this skew."""
        return -statistic if kind == "lmoments" else super().solve_shape(kind, statistic)

    def has_moment(self, order: int, shape: float) -> bool:
        """Tell whether the moment is finite, which needs |k| < 1 / order."""
        return order * abs(shape) < 1

    def has_information(self, shape: float) -> bool:
        """Tell whether Fisher's information is finite, which needs |k| < 1/2."""
        return abs(shape) < 0.5
