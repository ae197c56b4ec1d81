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
    failure: str
    # The kind of summary that `recover` gives.
    kind: SummaryKind = "lmoments"

    @abstractmethod
    def estimate(self, family: Family, samples: Samples) -> Parameters: ...

    @allow_nonfinite
    def fit(self, family: Family, samples: Samples) -> Parameters:
        """Parameters for each sample; NaN where the estimator has no answer."""
        fitted = np.array(np.broadcast_arrays(*self.estimate(family, samples)))
        varied = samples.values[:, -1] > samples.values[:, 0]
        valid = np.isfinite(fitted).all(axis=0) & (fitted[1] > 0) & varied & (samples.size >= 3)
        return Parameters(*np.where(valid, fitted, np.nan))

    def recover(self, family: Family, fitted: Parameters, size: int) -> Summary:
        """The sample's summary, as far as the fitted parameters tell it."""
        standard = family.summary(self.kind, fitted.shape)
        centre = fitted.location + fitted.scale * standard.centre
        return Summary(centre, fitted.scale * standard.spread, standard.asymmetry)


class StatisticEstimator(Estimator):
    """A smooth function of unbiased sample statistics."""

    @abstractmethod
    def from_statistics(self, family: Family, statistics: Array, size: int) -> Parameters: ...

    @abstractmethod
    def influence(self, family: Family, at: Parameters) -> tuple[list[Numeric], list[Array]]:
        """The statistics' true values, and their influence functions at the quadrature nodes."""

    @abstractmethod
    def moments_needed(self, family: Family) -> int:
        """The order of the moment that the statistics' variances need."""


def _three(statistics: Array) -> list[Array]:
    return [*statistics, np.zeros_like(statistics[0]), np.zeros_like(statistics[0])][:3]


class Moments(StatisticEstimator):
    kind = "moments"
    failure = "no member of the family has the sample's moments"

    def from_summary(self, family: Family, summary: Summary, size: Numeric) -> Parameters:
        return family.match("moments", summary)

    def estimate(self, family: Family, samples: Samples) -> Parameters:
        return self.from_summary(family, samples.moments(), samples.size)

    @allow_nonfinite
    def from_statistics(self, family: Family, statistics: Array, size: int) -> Parameters:
        mean, variance, third = _three(statistics)
        return self.from_summary(family, Summary(mean, np.sqrt(variance), third / variance**1.5), size)

    @allow_nonfinite
    def influence(self, family: Family, at: Parameters) -> tuple[list[Numeric], list[Array]]:
        mean, deviation, skew = Estimator.recover(self, family, at, 0)
        x, count = family.value(quadrature.LOG_ODDS, at) - mean, len(family.free)
        values = [mean, deviation**2, skew * deviation**3]
        return values[:count], [x, x * x, x**3 - 3 * deviation**2 * x][:count]

    def moments_needed(self, family: Family) -> int:
        return 2 * len(family.free)


def reduced_gumbel_moments(size: int) -> Summary:
    """Mean and population deviation of the Gumbel variate at Weibull's plotting positions."""
    reduced = -np.log(-np.log(np.arange(1, size + 1) / (size + 1)))
    return Summary(reduced.mean(), reduced.std(), 0.0)


class SmallSampleGumbel(Moments):
    """Gumbel's frequency factor for a record of finite length."""

    def from_summary(self, family: Family, summary: Summary, size: Numeric) -> Parameters:
        sizes, row = np.unique(size, return_inverse=True)
        standard = np.array(list(map(reduced_gumbel_moments, sizes)))[row]
        return family.stretch(Summary(*standard.T), summary, np.zeros_like(summary.centre))

    def recover(self, family: Family, fitted: Parameters, size: int) -> Summary:
        mean, deviation, _ = reduced_gumbel_moments(size)
        return Summary(fitted.location + fitted.scale * mean, fitted.scale * deviation, 0.0)


class LMoments(StatisticEstimator):
    failure = "no member of the family has the sample's L-moments"

    def estimate(self, family: Family, samples: Samples) -> Parameters:
        return family.match("lmoments", samples.lmoments())

    @allow_nonfinite
    def from_statistics(self, family: Family, statistics: Array, size: int) -> Parameters:
        l1, l2, l3 = _three(statistics)
        return family.match("lmoments", Summary(l1, l2, l3 / l2))

    @allow_nonfinite
    def influence(self, family: Family, at: Parameters) -> tuple[list[Numeric], list[Array]]:
        l1, l2, t3 = self.recover(family, at, 0)
        x, u = family.value(quadrature.LOG_ODDS, at) - l1, quadrature.PROBABILITY
        second = x * (2 * u - 1) + quadrature.integral_above(2 * x)
        third = x * (6 * u * u - 6 * u + 1) + quadrature.integral_above((12 * u - 6) * x)
        count = len(family.free)
        return [l1, l2, t3 * l2][:count], [x, second, third][:count]

    def moments_needed(self, family: Family) -> int:
        return 2


class GrowthCurve(LMoments):
    """The Flood Estimation Handbook's fit: L-moments, rescaled to pass through the sample median."""

    failure = "a growth curve needs a positive median"

    @allow_nonfinite
    def _rescale(self, family: Family, fitted: Parameters, median: Array) -> Parameters:
        factor = median / family.value(0.0, fitted)
        return Parameters(fitted.location * factor, fitted.scale * factor, fitted.shape)

    def estimate(self, family: Family, samples: Samples) -> Parameters:
        return self._rescale(family, super().estimate(family, samples), samples.median())

    def from_statistics(self, family: Family, statistics: Array, size: int) -> Parameters:
        return self._rescale(family, super().from_statistics(family, statistics[:-1], size), statistics[-1])

    def influence(self, family: Family, at: Parameters) -> tuple[list[Numeric], list[Array]]:
        values, functions = super().influence(family, at)
        median = family.value(0.0, at)
        jump = np.sign(quadrature.LOG_ODDS) / (2 * np.exp(family.log_density(median, at)))
        return [*values, median], [*functions, jump]


class Likelihood(Estimator):
    failure = "the likelihood has no maximum for this sample, so the search did not converge"

    @allow_nonfinite
    def estimate(self, family: Family, samples: Samples) -> Parameters:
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
