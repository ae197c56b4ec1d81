"""What every model answers. Parameters may be batches; levels and probabilities broadcast against them."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from pof.models.counts import Counts
from pof.models.sizes import Sizes
from pof.models.transform import Transform
from pof.numerics.arrays import Array, Numeric, allow_nonfinite


@allow_nonfinite
def hazard_of(aep: Numeric) -> Array:
    return -np.log1p(-aep)


def aep_of(hazard: Numeric) -> Array:
    return -np.expm1(-hazard)


def risk_of(aep: Numeric, years: Numeric) -> Array:
    """The chance of at least one exceedance in `years`; with 1 / years, the inverse."""
    return aep_of(hazard_of(aep) * years)


@dataclass(frozen=True, eq=False)
class Model(ABC):
    """Independent parts, which the methods of uncertainty vary without knowing the model."""

    sizes: tuple[Sizes, ...]
    counts: tuple[Counts, ...] = ()
    # A POT model's is the identity.
    transform: Transform = field(default=Transform(), kw_only=True)

    @abstractmethod
    def quantile(self, aep: Numeric) -> Array: ...

    @abstractmethod
    def aep(self, value: Numeric) -> Array: ...

    def rate(self, value: Numeric) -> Array:
        """Exceedances a year, the inverse of the ARI. Annual maxima tell it only if floods are Poisson."""
        return hazard_of(self.aep(value))

    def value_at_rate(self, rate: Numeric) -> Array:
        return self.quantile(aep_of(rate))

    @property
    def floor(self) -> float:
        """The model says nothing of values under this one."""
        return -np.inf

    @property
    def n_years(self) -> float:
        return max(part.n_years for part in self.counts) if self.counts else self.sizes[0].n

    def member(self, index: int) -> Self:
        """One model of a batch."""
        counts = (replace(part, rate=part.rate[index], dispersion=part.dispersion[index]) for part in self.counts)
        return replace(self, sizes=tuple(part.member(index) for part in self.sizes), counts=tuple(counts))
