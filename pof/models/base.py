"""What every model answers. Parameters may be batches; levels and probabilities broadcast against them."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

import numpy as np

from pof.distributions.base import Parameters
from pof.models.counts import Counts
from pof.models.scatter import NoVariance, size_scatter
from pof.models.seasons import Season
from pof.models.sizes import Sizes
from pof.models.targets import Errors, IntervalOptions, Target
from pof.models.transform import Transform
from pof.numerics.arrays import Array, Numeric, allow_nonfinite
from pof.peaks.series import Peaks

PARAMETERS = Parameters._fields
LMOMENTS = ("l1", "l2", "t3")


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
    seasons: tuple[Season, ...] = field(default=(), kw_only=True)
    variable: str = field(default="value", kw_only=True)
    # Whether it was fitted to every value of a plain sample, which the tests of fit need.
    plain_sample: ClassVar[bool] = True

    @abstractmethod
    def quantile(self, aep: Numeric) -> Array: ...

    @abstractmethod
    def aep(self, value: Numeric) -> Array: ...

    @abstractmethod
    def samples(self, peaks: Peaks) -> list[Array]:
        """The values that each of its distributions describes."""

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
    def fitted_above(self) -> float:
        """Floods under this one were censored. NaN if none were."""
        return np.nan

    def to_value(self, x: Numeric) -> Array:
        """From the variable that a distribution describes to the flow."""
        return self.transform.back(x)

    @property
    def n_years(self) -> float:
        return max(part.n_years for part in self.counts) if self.counts else self.sizes[0].n

    def member(self, index: int) -> Self:
        """One model of a batch."""
        counts = (replace(part, rate=part.rate[index], dispersion=part.dispersion[index]) for part in self.counts)
        return replace(self, sizes=tuple(part.member(index) for part in self.sizes), counts=tuple(counts))

    def plausible(self, draws: int, seed: int) -> "Model":
        """A batch of equally plausible truths."""
        return replace(
            self,
            sizes=tuple(sizes.plausible(draws, seed, part) for part, sizes in enumerate(self.sizes)),
            counts=tuple(counts.plausible(draws, seed, part) for part, counts in enumerate(self.counts)),
        )

    def own_method(self, asked: str) -> str | None:
        """The name of the model's own interval, if that takes the place of the one asked for."""
        return None

    def own_errors(self, target: Target, options: IntervalOptions) -> Errors:
        return Errors.unknown(target)

    def parameter_cells(self, part: int) -> dict[str, Any]:
        sizes = self.sizes[part]
        return {
            "n_years": sizes.n,
            "n_peaks": sizes.n,
            **{PARAMETERS[i]: sizes.parameters[i] for i in sizes.family.free},
            **dict(zip(LMOMENTS, sizes.lmoments or (), strict=False)),
            "as_fitted": " ".join(f"{value:.9g}" for value in sizes.parameters),
            "extreme": "min" if self.transform.minima else "max",
        }

    def error_cells(self, part: int) -> dict[str, Any]:
        sizes = self.sizes[part]
        try:
            errors = size_scatter(sizes).se
        except NoVariance as reason:
            return {"note": f"no standard errors: {reason}"}
        return {f"{PARAMETERS[i]}_se": errors[i] for i in sizes.family.free}

    def cells(self, part: int) -> dict[str, Any]:
        """Its row of the fit table, for one season."""
        return self.parameter_cells(part) | self.error_cells(part)
