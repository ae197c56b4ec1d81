"""Logarithms and negation, by which one distribution of maxima serves log families and minima."""

from dataclasses import dataclass

import numpy as np

from pof.numerics.arrays import Array, Numeric, allow_nonfinite

_LEAST_LOGARITHM = -300.0


@dataclass(frozen=True)
class Transform:
    """The map from flows to the variable that the distribution describes."""

    logarithmic: bool = False
    minima: bool = False

    @allow_nonfinite
    def forward(self, value: Numeric) -> Array:
        """Return a flow as the fitted variable: its log10 for a log family, and negated for minima."""
        x = np.log10(np.maximum(value, 0)) if self.logarithmic else np.asarray(value)
        return -x if self.minima else x

    @allow_nonfinite
    def back(self, x: Numeric) -> Array:
        """Return the flow at a value of the fitted variable."""
        x = -x if self.minima else x
        if not self.logarithmic:
            return x
        # Underflow must not turn a very small flow into a dry river.
        return 10.0 ** np.maximum(x, np.where(np.isneginf(x), -np.inf, _LEAST_LOGARITHM))

    def stretch(self, value: Numeric) -> Numeric:
        """Return the absolute derivative of `back`, at a flow."""
        return value * np.log(10) if self.logarithmic else np.ones_like(value)
