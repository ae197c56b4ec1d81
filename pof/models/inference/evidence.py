"""All that a likelihood is made of, in the record's unit."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from pof.models.inference.shared_errors import SampledErrors, UnbiasedRating
from pof.models.transform import Transform
from pof.models.trend import Trend
from pof.numerics.arrays import Array, Numeric

# Evidence is rounded once, so that a fit and its row of the fit table hold the very same numbers.
DIGITS = 12
# A longer sample keeps this many values at each end, and the rest are grouped.
_MOST_ROWS = 600
_KEPT_AT_ENDS = 150


def kept(values: Numeric) -> Array:
    """Round values to the significant digits that the `evidence` cell keeps."""
    numbers = np.ravel(values).tolist()
    # Most numbers occur twice or more, as both bounds of a flood or as the weights of many.
    rounded = {number: float(f"{number:.{DIGITS}g}") for number in set(numbers)}
    return np.array([rounded[number] for number in numbers], dtype=float)


class CensoredObservations(NamedTuple):
    """Floods between bounds, exact where the two are equal. A weight counts repeats, or a share of the evidence."""

    lower: Array
    upper: Array
    weight: Array
    year: Array

    @classmethod
    def of(cls, lower: Numeric = (), upper: Numeric = None, weight: Numeric = 1.0, year: Numeric = 0) -> Self:
        """Make rows by broadcasting their columns. Without `upper`, the floods are exact."""
        if upper is None:
            upper = lower
        size = np.broadcast(np.atleast_1d(lower), upper, weight, year).shape
        floats = (np.full(size, column, float) for column in (lower, upper, weight))
        return cls._make([*floats, np.full(size, year, int)])

    @classmethod
    def under(cls, level: Numeric, weight: Numeric = 1.0, year: Numeric = 0) -> Self:
        """Make rows for years in which no flood exceeded `level`, other than the floods that are listed as events."""
        return cls.of(-np.inf, level, weight, year)

    @classmethod
    def joined(cls, *parts: "CensoredObservations") -> Self:
        """Concatenate the rows of several parts."""
        return cls(*map(np.concatenate, zip(NONE, *parts, strict=True)))

    @property
    def exact(self) -> Array:
        """A mask of the floods that are known exactly."""
        return self.lower == self.upper

    def where(self, chosen: Array) -> Self:
        """Return the chosen rows."""
        return type(self)(self.lower[chosen], self.upper[chosen], self.weight[chosen], self.year[chosen])

    def weighted(self, share: Numeric) -> Self:
        """Multiply the weights by a share."""
        return self._replace(weight=self.weight * share)

    def scaled(self, factor: float) -> Self:
        """Multiply both bounds by a factor."""
        return self._replace(lower=self.lower * factor, upper=self.upper * factor)

    def transformed(self, transform: Transform) -> Self:
        """Give the bounds in the variable that a distribution describes. For minima they change places."""
        ends = transform.forward(self.lower), transform.forward(self.upper)
        return type(self)(np.minimum(*ends), np.maximum(*ends), self.weight, self.year)

    def condensed(self, by_year: bool) -> "CensoredObservations":
        """Sort and round the rows, and merge repeats. The years are kept only if `by_year`, as for a trend."""
        is_used = self.weight > 0
        if not is_used.any():
            return NONE
        used = self.where(is_used)
        years = used.year if by_year else np.zeros_like(used.year)
        keys = np.array([years, used.lower, used.upper])
        order = np.lexsort(keys[::-1])
        keys = keys[:, order]
        starts = np.flatnonzero(np.append(True, (keys[:, 1:] != keys[:, :-1]).any(axis=0)))
        year, lower, upper = keys[:, starts]
        rows = CensoredObservations(lower, upper, np.add.reduceat(used.weight[order], starts), year.astype(int))
        if not by_year and rows.exact.sum() > _MOST_ROWS:
            rows = CensoredObservations.joined(rows.where(~rows.exact), rows.where(rows.exact)._grouped())
        lower, upper, weight = kept([rows.lower, rows.upper, rows.weight]).reshape(3, -1)
        return CensoredObservations(lower, upper, weight, rows.year)

    def _grouped(self) -> "CensoredObservations":
        """Replace neighbours in the middle of a long sorted sample by their mean, with an error of second order."""
        size = len(self.weight)
        ends = np.arange(_KEPT_AT_ENDS)
        middle = np.linspace(_KEPT_AT_ENDS, size - _KEPT_AT_ENDS, _MOST_ROWS - 2 * _KEPT_AT_ENDS, endpoint=False)
        starts = np.concatenate([ends, middle.astype(int), size - _KEPT_AT_ENDS + ends])
        weight = np.add.reduceat(self.weight, starts)
        return CensoredObservations.of(np.add.reduceat(self.lower * self.weight, starts) / weight, weight=weight)


NONE = CensoredObservations.of()


class Prior(NamedTuple):
    """A density on `shape`, on a flood such as `q500`, or on a site's `index` or `spread`."""

    on: str
    mean: float
    sd: float
    # It is normal. With finite degrees of freedom it is Student's t under `mean`, of scale `sd`, and flat above.
    freedom: float = np.inf

    @property
    def is_on_flood(self) -> bool:
        """Whether it is on a T-year flood."""
        return self.on.startswith("q")

    def log_density(self, values: Array) -> Array:
        """Return the log density, up to a constant."""
        score = (values - self.mean) / self.sd
        freedom = self.freedom
        if freedom == np.inf:
            return -(score**2) / 2
        return -(freedom + 1) / 2 * np.log1p(np.minimum(score, 0) ** 2 / freedom)

    def scaled(self, factor: float) -> "Prior":
        """Return the same prior for floods that are `factor` times as large."""
        if self.on == "index":
            return self._replace(mean=self.mean + np.log(factor))
        if self.is_on_flood:
            return Prior(self.on, self.mean * factor, self.sd * factor)
        return self


class Rating(NamedTuple):
    """A rating whose flows above `limit` share one unknown factor e: the true flow is limit + e (flow - limit).

    The factor is lognormal with mean 1 and standard deviation `error` (Kuczera 1996), or else triangular within
    1 ± `error` (Neppel et al. 2010). It covers the given years, or all.
    """

    error: float
    limit: float = 0.0
    years: tuple[int, ...] = ()
    triangular: bool = False

    @property
    def log_deviation(self) -> float:
        """The standard deviation of ln e."""
        return float(self.error / np.sqrt(6) if self.triangular else np.sqrt(np.log1p(self.error**2)))

    def log_density(self, log_factor: Array) -> Array:
        """Return the log density of ln e, up to a constant."""
        if self.triangular:
            return np.log(np.maximum(1 - np.abs(np.expm1(log_factor)) / self.error, 0)) + log_factor
        return -((log_factor / self.log_deviation + self.log_deviation / 2) ** 2) / 2

    def covers(self, flows: Array, years: Array) -> Array:
        """Return a mask of the flows that bear its factor."""
        return (flows > self.limit) & np.isfinite(flows) & (np.isin(years, self.years) | (not self.years))


@dataclass(frozen=True, eq=False)
class Evidence:
    """The observations and the priors of one season's log posterior."""

    # Annual maxima, and floods as the events of a Poisson process.
    maxima: CensoredObservations = NONE
    floods: CensoredObservations = NONE
    priors: tuple[Prior, ...] = ()
    # The gauged record: its length, its number of peaks, and how many of its years were dry.
    n_years: float = 0.0
    n_peaks: int = 0
    # None if the values may be negative.
    dry: int | None = None
    fitted_above: float = np.nan
    trend: Trend | None = None
    # Whether it is a complete sample of exact values, and nothing more.
    plain: bool = False
    # The standard deviation of ln of the factor by which the floods of the decades ahead may differ.
    drift: float = 0.0
    # The ratings whose factors the record updates.
    ratings: tuple[Rating, ...] = ()
    # A rating error that is applied to the fitted floods, and takes no part in the fit.
    rating_after_fit: UnbiasedRating | None = None
    sampled_errors: SampledErrors = SampledErrors()

    def prior_on(self, subject: str) -> Prior | None:
        """Return the prior on a subject, if there is one."""
        return next((prior for prior in self.priors if prior.on == subject), None)

    @property
    def is_relative(self) -> bool:
        """Whether a prior is on the index flood or the relative spread, which are then coordinates of the posterior."""
        return any(prior.on in ("index", "spread") for prior in self.priors)

    @property
    def has_rivers_spread_prior(self) -> bool:
        """Whether the prior on the spread is the one learned from rivers, which alone is a Student's t.

        This follows from the prior and is not stored, so that it holds for the fit tables of every release.
        """
        prior = self.prior_on("spread")
        return prior is not None and bool(np.isfinite(prior.freedom))

    def has_flows_above(self, limit: float) -> bool:
        """Say whether any flood, or any bound on one, lies above a flow."""
        rows = CensoredObservations.joined(self.maxima, self.floods)
        ends = np.concatenate([rows.lower, rows.upper])
        return bool((ends[np.isfinite(ends)] > limit).any())
