"""Logarithms and negation, by which one distribution of maxima serves log families and minima."""

from dataclasses import dataclass

import numpy as np

from pof.numerics.arrays import Array, Numeric, allow_nonfinite


@dataclass(frozen=True)
class Transform:
    """Between flows and the variable that the distribution describes."""

    logarithmic: bool = False
    minima: bool = False

    @allow_nonfinite
    def forward(self, value: Numeric) -> Array:
        x = np.log10(np.maximum(value, 0)) if self.logarithmic else np.asarray(value)
        return -x if self.minima else x

    @allow_nonfinite
    def back(self, x: Numeric) -> Array:
        x = -x if self.minima else x
        return 10.0**x if self.logarithmic else x

    def stretch(self, value: Numeric) -> Numeric:
        """The size of the derivative of `back`, at a flow."""
        return value * np.log(10) if self.logarithmic else np.ones_like(value)
