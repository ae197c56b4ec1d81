"""The yearly number of peaks: Poisson, binomial and negative binomial under one formula."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import chdtr, chdtrc

from pof.errors import DataError
from pof.numerics.arrays import Array, Numeric, allow_nonfinite, random_stream
from pof.numerics.special import expm1_ratio, log1p_ratio

TEST_LEVEL = 0.05
# Jeffreys' prior for a Poisson rate, rate^(-1/2), adds this to the shape of the gamma posterior.
_JEFFREYS_SHAPE = 0.5


@dataclass(frozen=True)
class Counts:
    """A model of the peaks in a year (Plavšić 2004): their mean `rate`, and `dispersion` I = variance / mean."""

    kind: str
    rate: Numeric
    dispersion: Numeric
    n_years: float

    @property
    def contagion(self) -> Numeric:
        """The contagion c = (I - 1) / rate: -1 / trials for the binomial, and 1 / order for the negative binomial."""
        return (self.dispersion - 1) / self.rate

    @allow_nonfinite
    def hazard(self, survival: Numeric) -> Array:
        """Return -ln F = ln(1 + c rate S) / c of the annual maximum, at a level that the share S of peaks exceeds."""
        return self.rate * survival * log1p_ratio((self.dispersion - 1) * survival)

    @allow_nonfinite
    def survival(self, hazard: Numeric) -> Array:
        """Return S = (exp(c H) - 1) / (c rate), the share of peaks above the level where -ln F is H."""
        return hazard / self.rate * expm1_ratio(self.contagion * hazard)

    def probabilities(self, most: int) -> Array:
        """Return the probabilities of 0 to `most` peaks in a year, along the last axis."""
        rate = np.asarray(self.rate)[..., None]
        dispersion = np.asarray(self.dispersion)[..., None]
        count = np.arange(most)
        ratios = np.maximum(rate + (dispersion - 1) * count, 0) / ((count + 1) * dispersion)
        none = np.exp(-self.hazard(1.0))[..., None]
        return np.concatenate([none, none * np.cumprod(ratios, axis=-1)], axis=-1)

    def draw(self, rng: np.random.Generator, records: int) -> Array:
        """Draw yearly counts, one record a row. A fraction of a year is spread over the whole years."""
        years = max(round(self.n_years), 2)
        mean = self.rate * self.n_years / years
        size = (records, years)
        if self.dispersion == 1:
            return rng.poisson(mean, size)
        if self.dispersion > 1:
            return rng.negative_binomial(mean / (self.dispersion - 1), 1 / self.dispersion, size)
        # Trials need not be whole: the last one is a trial with a smaller chance, which keeps the mean.
        chance = 1 - self.dispersion
        trials, rest = divmod(mean / chance, 1)
        return rng.binomial(int(trials), chance, size) + rng.binomial(1, chance * rest, size)

    def parameter_draws(self, draws: int, seed: int, part: int) -> Self:
        """Draw rates and dispersion indices that could have given M peaks in N years.

        Under Jeffreys' prior the rate is Gamma(M / I + 1/2) I / N. An estimated index is drawn as I (N - 1) /
        chi-square, with N - 1 degrees of freedom.
        """
        rng = random_stream(seed, "rate", part)
        index = self.dispersion
        years = self.n_years
        independent_peaks = self.rate * years / index
        rate = rng.gamma(independent_peaks + _JEFFREYS_SHAPE, index / years, draws)
        if self.kind != "poisson" and years > 2:
            index = index * (years - 1) / rng.chisquare(years - 1, draws)
        return replace(self, rate=rate, dispersion=index)


@allow_nonfinite
def dispersion_index(yearly: Array) -> Array:
    """Return I = variance / mean of each row of yearly counts, with divisor n - 1; NaN for under two years."""
    if yearly.shape[-1] < 2:
        return np.full(yearly.shape[:-1], np.nan)
    return yearly.var(axis=-1, ddof=1) / yearly.mean(axis=-1)


def dispersion_test(yearly: Array) -> tuple[Array, Array]:
    """Return D = (n - 1) I and its two-sided p-value. For Poisson counts D is chi-square on n - 1 degrees."""
    freedom = yearly.shape[-1] - 1
    statistic = freedom * dispersion_index(yearly)
    return statistic, 2 * np.minimum(chdtr(freedom, statistic), chdtrc(freedom, statistic))


def kind_of(dispersion: float) -> str:
    """Name the count model that has this dispersion index."""
    if dispersion == 1:
        return "poisson"
    if dispersion < 1:
        return "binomial"
    return "negbin"


def model_dispersion(kind: str, yearly: Array) -> Array:
    """Return the dispersion that a count model takes from each row. `auto` keeps 1 unless the test rejects it."""
    index = dispersion_index(yearly)
    if kind == "auto":
        return np.where((dispersion_test(yearly)[1] < TEST_LEVEL) & (index > 0), index, 1.0)
    return np.ones_like(index) if kind == "poisson" else index


def fit_counts(kind: str, n_peaks: int, n_years: float, yearly: Array) -> Counts:
    """Fit a count model by moments, or raise DataError if the dispersion index lies on the wrong side of 1."""
    dispersion = float(model_dispersion(kind, yearly))
    if not dispersion > 0:
        raise DataError(f"{kind} counts need two or more complete years whose counts differ", "Use poisson")
    fitting = kind_of(dispersion)
    if kind != "auto" and fitting not in (kind, "poisson"):
        side = "below" if kind == "binomial" else "above"
        raise DataError(
            f"{kind} counts need a dispersion index {side} 1, and here I = {dispersion:.3f}",
            f"Use poisson, {fitting} or auto",
        )
    return Counts(fitting if kind == "auto" else kind, n_peaks / n_years, dispersion, n_years)
