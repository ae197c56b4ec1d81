"""A non-stationary model over a design life (Rootzén and Katz 2013)."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from pof.models.risk import aep_of, hazard_of
from pof.numerics.arrays import Array, Numeric, allow_nonfinite
from pof.numerics.roots import solve_together

_MARGIN = 1e-9


class YearlyModel(Protocol):
    """What a life needs of the model of its years."""

    def aep(self, value: Numeric) -> Array:
        """Return the annual exceedance probability of a value."""

    def rate(self, value: Numeric) -> Array:
        """Return the mean number of exceedances a year."""

    def quantile(self, aep: Numeric) -> Array:
        """Return the value that has an annual exceedance probability."""


@dataclass(frozen=True)
class Life:
    """A non-stationary model over a design life, as the AEP of equal risk: 1 - (product of F_t)^(1 / years)."""

    # Its parameters have a first axis for the years.
    yearly: YearlyModel
    # Each year's share of the life. Only the last can be a part of a year.
    shares: Array

    def _hazard(self, value: Numeric) -> Array:
        return np.einsum("y,y...->...", self.shares, hazard_of(self.yearly.aep(value)))

    def aep(self, value: Numeric) -> Array:
        """Return the constant AEP that has the same risk of exceeding a value over the life."""
        return aep_of(self._hazard(value))

    def rate(self, value: Numeric) -> Array:
        """Return the mean number of exceedances a year over the life."""
        return np.einsum("y,y...->...", self.shares, self.yearly.rate(value))

    @allow_nonfinite
    def quantile(self, aep: Numeric) -> Array:
        """Return the flood whose risk over the life is that of this constant AEP."""
        floods = self.yearly.quantile(aep)
        low = floods.min(axis=0)
        span = np.ptp(floods, axis=0)

        def residual(share: Array) -> Array:
            return np.clip(np.log(self._hazard(low + share * span) / hazard_of(aep)), -50, 50)

        ends = np.full(low.shape, -_MARGIN), np.full(low.shape, 1 + _MARGIN)
        # There is no root where every year has the same flood.
        return low + span * np.nan_to_num(solve_together(residual, *ends, tolerance=1e-8))
