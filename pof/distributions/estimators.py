"""The estimators, each written once for every family.

All but likelihood are functions of a few sample statistics. That form gives their sampling errors too.
"""

from abc import ABC, abstractmethod

import numpy as np

from pof.distributions.base import Family, Parameters, SummaryKind
from pof.numerics import quadrature
from pof.numerics.arrays import Array, Numeric, allow_nonfinite
from pof.numerics.samples import Samples, Summary


class Estimator(ABC):
    """A way to fit any family to a batch of samples. `failure` says why a fit may not exist."""

    failure: str
    # The kind of summary that `recover` gives.
    kind: SummaryKind = "lmoments"

    @abstractmethod
    def estimate(self, family: Family, samples: Samples) -> Parameters:
        """Return the parameters for each sample, unchecked."""

    @allow_nonfinite
    def fit(self, family: Family, samples: Samples) -> Parameters:
        """Return the parameters for each sample, or NaN where it is constant, under 3 long, or has no estimate."""
        fitted = np.array(np.broadcast_arrays(*self.estimate(family, samples)))
        varied = samples.values[:, -1] > samples.values[:, 0]
        valid = np.isfinite(fitted).all(axis=0) & (fitted[1] > 0) & varied & (samples.size >= 3)
        return Parameters(*np.where(valid, fitted, np.nan))

    def recover(self, family: Family, fitted: Parameters, size: int) -> Summary:
        """Return the sample's moments or L-moments, as far as the fitted parameters tell them."""
        standard = family.summary(self.kind, fitted.shape)
        centre = fitted.location + fitted.scale * standard.centre
        return Summary(centre, fitted.scale * standard.spread, standard.asymmetry)


class StatisticEstimator(Estimator):
    """An estimator that is a smooth function of unbiased sample statistics."""

    @abstractmethod
    def from_statistics(self, family: Family, statistics: Array, size: int) -> Parameters:
        """Return the parameters for the given statistics, which run along the first axis."""

    @abstractmethod
    def influence(self, family: Family, at: Parameters) -> tuple[list[Numeric], list[Array]]:
        """Return the statistics' true values, and their influence functions at the quadrature nodes."""

    @abstractmethod
    def moments_needed(self, family: Family) -> int:
        """Return the order of the moment that must be finite for the statistics to have variances."""


def _three(statistics: Array) -> list[Array]:
    return [*statistics, np.zeros_like(statistics[0]), np.zeros_like(statistics[0])][:3]


class Moments(StatisticEstimator):
    """The method of moments, with divisor n - 1 and the bias-corrected skew."""

    kind = "moments"
    failure = "no member of the family has the sample's moments"

    def from_summary(self, family: Family, summary: Summary, size: Numeric) -> Parameters:
        """Return the parameters that have this mean, standard deviation and skew."""
        return family.match("moments", summary)

    def estimate(self, family: Family, samples: Samples) -> Parameters:
        """Match each sample's moments."""
        return self.from_summary(family, samples.moments(), samples.size)

    @allow_nonfinite
    def from_statistics(self, family: Family, statistics: Array, size: int) -> Parameters:
        """Match a mean, a variance and a third central moment."""
        mean, variance, third = _three(statistics)
        return self.from_summary(family, Summary(mean, np.sqrt(variance), third / variance**1.5), size)

    @allow_nonfinite
    def influence(self, family: Family, at: Parameters) -> tuple[list[Numeric], list[Array]]:
        """Return the moments and their influence functions d, d^2 and d^3 - 3 variance d, with d = x - mean."""
        mean, deviation, skew = Estimator.recover(self, family, at, 0)
        x = family.value(quadrature.LOG_ODDS, at) - mean
        count = len(family.free)
        values = [mean, deviation**2, skew * deviation**3]
        return values[:count], [x, x * x, x**3 - 3 * deviation**2 * x][:count]

    def moments_needed(self, family: Family) -> int:
        """Return twice the order of the highest moment that is matched."""
        return 2 * len(family.free)


def reduced_gumbel_moments(size: int) -> Summary:
    """Return the mean and population deviation of -ln(-ln(i / (n + 1))), for i = 1 to n."""
    reduced = -np.log(-np.log(np.arange(1, size + 1) / (size + 1)))
    return Summary(reduced.mean(), reduced.std(), 0.0)


class SmallSampleGumbel(Moments):
    """Gumbel's frequency factor for a record of n years: x = mean + sd (y - mean_n) / sd_n."""

    def from_summary(self, family: Family, summary: Summary, size: Numeric) -> Parameters:
        """Match the sample's mean and deviation to mean_n and sd_n, those of the reduced variate y."""
        sizes, row = np.unique(size, return_inverse=True)
        standard = np.array(list(map(reduced_gumbel_moments, sizes)))[row]
        return family.stretch(Summary(*standard.T), summary, np.zeros_like(summary.centre))

    def recover(self, family: Family, fitted: Parameters, size: int) -> Summary:
        """Return the sample's mean and deviation, from the parameters and the record's length."""
        mean, deviation, _ = reduced_gumbel_moments(size)
        return Summary(fitted.location + fitted.scale * mean, fitted.scale * deviation, 0.0)


class LMoments(StatisticEstimator):
    """The method of unbiased L-moments (Hosking and Wallis 1997), which is that of probability-weighted moments."""

    failure = "no member of the family has the sample's L-moments"

    def estimate(self, family: Family, samples: Samples) -> Parameters:
        """Match each sample's L-moments."""
        return family.match("lmoments", samples.lmoments())

    @allow_nonfinite
    def from_statistics(self, family: Family, statistics: Array, size: int) -> Parameters:
        """Match l1, l2 and l3."""
        l1, l2, l3 = _three(statistics)
        return family.match("lmoments", Summary(l1, l2, l3 / l2))

    @allow_nonfinite
    def influence(self, family: Family, at: Parameters) -> tuple[list[Numeric], list[Array]]:
        """Return the L-moments and their influence functions.

        Each function is x P(u) plus the integral of x P' from u to 1, with P the shifted Legendre polynomial.
        """
        l1, l2, t3 = self.recover(family, at, 0)
        x = family.value(quadrature.LOG_ODDS, at) - l1
        u = quadrature.PROBABILITY
        second = x * (2 * u - 1) + quadrature.integral_above(2 * x)
        third = x * (6 * u * u - 6 * u + 1) + quadrature.integral_above((12 * u - 6) * x)
        count = len(family.free)
        return [l1, l2, t3 * l2][:count], [x, second, third][:count]

    def moments_needed(self, family: Family) -> int:
        """Return 2, as L-moments have variances whenever the distribution has one."""
        return 2


class GrowthCurve(LMoments):
    """The Flood Estimation Handbook's fit: L-moments, rescaled to pass through the sample median."""

    failure = "a growth curve needs a positive median"

    @allow_nonfinite
    def _rescale(self, family: Family, fitted: Parameters, median: Array) -> Parameters:
        factor = median / family.value(0.0, fitted)
        return Parameters(fitted.location * factor, fitted.scale * factor, fitted.shape)

    def estimate(self, family: Family, samples: Samples) -> Parameters:
        """Match each sample's L-moments, then rescale to its median."""
        return self._rescale(family, super().estimate(family, samples), samples.median())

    def from_statistics(self, family: Family, statistics: Array, size: int) -> Parameters:
        """Match the L-moments, then rescale to the median, which is the last statistic."""
        return self._rescale(family, super().from_statistics(family, statistics[:-1], size), statistics[-1])

    def influence(self, family: Family, at: Parameters) -> tuple[list[Numeric], list[Array]]:
        """Add the median to the L-moments, with its influence function sign(u - 1/2) / (2 f(median))."""
        values, functions = super().influence(family, at)
        median = family.value(0.0, at)
        jump = np.sign(quadrature.LOG_ODDS) / (2 * np.exp(family.log_density(median, at)))
        return [*values, median], [*functions, jump]


class Likelihood(Estimator):
    """The method of maximum likelihood."""

    failure = "the likelihood has no maximum for this sample, so the search did not converge"

    @allow_nonfinite
    def estimate(self, family: Family, samples: Samples) -> Parameters:
        """Maximise the likelihood of each sample after standardising it."""
        # Standardised data make the search, and so the fit, independent of the unit.
        mean = samples.mean()
        origin = mean if family.has_location else np.zeros_like(mean)
        shifted = samples.values - origin[:, None]
        unit = samples.mean(np.abs(shifted))
        location, scale, shape = family.maximise_likelihood(samples.with_values(shifted / unit[:, None]))
        return Parameters(origin + unit * location, unit * scale, shape)


ESTIMATORS: dict[str, Estimator] = {
    "mom": Moments(),
    "lmom": LMoments(),
    "mle": Likelihood(),
    "small-sample": SmallSampleGumbel(),
    "feh": GrowthCurve(),
}
