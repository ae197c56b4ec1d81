"""The interface of a family of distributions.

A family describes its standard member (location 0, scale 1). Probabilities are passed as log-odds,
ln(F / (1 - F)), which keep their precision in both tails. All arguments broadcast.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from scipy.special import expit

from pof.numerics.arrays import Array, Numeric, allow_nonfinite
from pof.numerics.roots import invert, refine_roots
from pof.numerics.samples import Samples, Summary
from pof.numerics.special import softplus

SummaryKind: TypeAlias = Literal["moments", "lmoments"]


class Parameters(NamedTuple):
    """Location, scale and shape. A family without a location or a shape holds 0 there."""

    location: Numeric
    scale: Numeric
    shape: Numeric


class Family(ABC):
    """A family of distributions, defined by its standard member y = (x - location) / scale."""

    name: str
    # As a report names it.
    title: str = ""
    # Families for excesses start at zero and have no location.
    has_location: bool = True
    has_shape: bool = False
    # The shapes that each kind of summary can be solved for.
    shape_range: dict[SummaryKind, tuple[float, float]]
    # Ascending shapes, wide enough for any parameter draw and close enough to interpolate between.
    shape_grid: Array = np.zeros(1)
    # The shapes that a likelihood is searched and sampled over, and the one that it starts from.
    likely_shapes: tuple[float, float] = (-np.inf, np.inf)
    plain_shape: float = 0.0
    # The standard deviation of a weak prior about the plain shape, where no prior from gauged rivers applies.
    weak_prior_sd: float = 0.25

    @abstractmethod
    def standard_value(self, log_odds: Numeric, shape: Numeric) -> Array:
        """Return the standard member's quantile at the given log-odds."""

    @abstractmethod
    def standard_log_odds(self, y: Numeric, shape: Numeric) -> Array:
        """Return ln(F / (1 - F)) of the standard member."""

    @abstractmethod
    def standard_log_density(self, y: Numeric, shape: Numeric) -> Array:
        """Return ln f of the standard member, which is -inf outside its support."""

    @abstractmethod
    def moments(self, shape: Numeric) -> Summary:
        """Return the standard member's mean, standard deviation and skew."""

    @abstractmethod
    def lmoments(self, shape: Numeric) -> Summary:
        """Return the standard member's l1, l2 and L-skewness t3."""

    @abstractmethod
    def scores(self, log_odds: Array, shape: float) -> list[Array]:
        """Return the derivative of the log density in each free parameter, at the given log-odds."""

    @abstractmethod
    def maximise_likelihood(self, samples: Samples) -> Parameters:
        """Return the maximum-likelihood parameters of each sample, or NaN where there is no maximum.

        The samples must be of unit scale, and of zero mean if the family has a location.
        """

    def by_shape(self, log_odds: Array) -> Callable[[Array], Array]:
        """Return a function from a shape for each row to the standard quantiles, with shared work done once."""
        return lambda shape: self.standard_value(log_odds, shape[:, None])

    def standard_hazard(self, y: Numeric, shape: Numeric) -> Array:
        """Return H = -ln F of the standard member."""
        return softplus(-self.standard_log_odds(y, shape))

    def standard_log_intensity(self, y: Numeric, shape: Numeric) -> Array:
        """Return ln h of the standard member, where h = -dH/dy = f / F."""
        return self.standard_log_density(y, shape) + self.standard_hazard(y, shape)

    def standard_survival(self, y: Numeric, shape: Numeric) -> Array:
        """Return S = 1 - F of the standard member."""
        return expit(-self.standard_log_odds(y, shape))

    def has_moment(self, order: int, shape: float) -> bool:
        """Tell whether the moment of this order is finite."""
        return True

    def has_information(self, shape: float) -> bool:
        """Tell whether Fisher's information is finite."""
        return True

    @property
    def free(self) -> list[int]:
        """The positions in `Parameters` that are estimated."""
        return [index for index, used in enumerate((self.has_location, True, self.has_shape)) if used]

    def summary(self, kind: SummaryKind, shape: Numeric) -> Summary:
        """Return the standard member's moments or L-moments, as `kind` says."""
        return self.moments(shape) if kind == "moments" else self.lmoments(shape)

    @allow_nonfinite
    def shape_statistic(self, summary: Summary) -> Array:
        """Return the ratio that depends on the shape alone: the skewness, or without a location the CV or L-CV."""
        return summary.asymmetry if self.has_location else summary.spread / summary.centre

    def solve_shape(self, kind: SummaryKind, statistic: Array) -> Array:
        """Return the shape that has this shape statistic, or NaN if none in `shape_range` has."""
        return invert(lambda shape: self.shape_statistic(self.summary(kind, shape)), statistic, *self.shape_range[kind])

    @allow_nonfinite
    def refined_shape(self, l_skewness: Array, guess: Array, of_shape: Callable[[Array], Array]) -> Array:
        """Solve for the shape that has an L-skewness from a good guess, or by a full search where that fails."""
        t3 = np.ravel(l_skewness)
        guess = np.ravel(guess)
        least, most = self.shape_range["lmoments"]
        shape = refine_roots(lambda k, rows: of_shape(k) - t3[rows], guess + 1e-3, guess, 1e-11)
        unsettled = ~((shape > least) & (shape < most))
        if unsettled.any():
            shape[unsettled] = Family.solve_shape(self, "lmoments", t3[unsettled])
        return shape.reshape(np.shape(l_skewness))

    @allow_nonfinite
    def stretch(self, standard: Summary, observed: Summary, shape: Numeric) -> Parameters:
        """Return the parameters whose location and scale carry a standard summary onto an observed one."""
        if not self.has_location:
            scale = observed.centre / standard.centre
            return Parameters(np.zeros_like(scale), scale, shape)
        scale = observed.spread / standard.spread
        return Parameters(observed.centre - scale * standard.centre, scale, shape)

    def match(self, kind: SummaryKind, observed: Summary) -> Parameters:
        """Return the parameters of the member that has the observed moments or L-moments."""
        statistic = self.shape_statistic(observed)
        shape = self.solve_shape(kind, statistic) if self.has_shape else np.zeros_like(observed.centre)
        return self.stretch(self.summary(kind, shape), observed, shape)

    @allow_nonfinite
    def value(self, log_odds: Numeric, at: Parameters) -> Array:
        """Return the quantile at the given log-odds."""
        return at.location + at.scale * self.standard_value(log_odds, at.shape)

    def draw(self, rng: np.random.Generator, size: tuple[int, ...], at: Parameters) -> Array:
        """Draw random values, by inverting the distribution function."""
        return self.value(rng.logistic(size=size), at)

    @allow_nonfinite
    def log_odds(self, x: Numeric, at: Parameters) -> Array:
        """Return ln(F / (1 - F)) at x."""
        return self.standard_log_odds((x - at.location) / at.scale, at.shape)

    @allow_nonfinite
    def hazard(self, x: Numeric, at: Parameters) -> Array:
        """Return H = -ln F at x."""
        return self.standard_hazard((x - at.location) / at.scale, at.shape)

    @allow_nonfinite
    def log_intensity(self, x: Numeric, at: Parameters) -> Array:
        """Return ln h at x, where h = -dH/dx = f / F."""
        return self.standard_log_intensity((x - at.location) / at.scale, at.shape) - np.log(at.scale)

    @allow_nonfinite
    def survival(self, x: Numeric, at: Parameters) -> Array:
        """Return S = 1 - F at x."""
        return self.standard_survival((x - at.location) / at.scale, at.shape)

    @allow_nonfinite
    def log_density(self, x: Numeric, at: Parameters) -> Array:
        """Return ln f at x."""
        return self.standard_log_density((x - at.location) / at.scale, at.shape) - np.log(at.scale)


class LocationScaleFamily(Family):
    """A family without a shape."""

    @abstractmethod
    def density_slope(self, y: Array) -> Array:
        """Return d ln f / dy of the standard member."""

    @allow_nonfinite
    def scores(self, log_odds: Array, shape: float) -> list[Array]:
        """Return -s for the location, if there is one, and -1 - y s for the scale, where s = d ln f / dy."""
        y = self.standard_value(log_odds, shape)
        slope = self.density_slope(y)
        return [-slope, -1 - y * slope][self.free[0] :]


def sinh_grid(low: float, high: float, fine: float) -> Array:
    """Return shapes from `low` to `high`, closest together within +-`fine` of zero."""
    return fine * np.sinh(np.linspace(np.arcsinh(low / fine), np.arcsinh(high / fine), 56))
