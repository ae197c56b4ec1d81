"""Weibull excesses: S(y) = exp(-y^shape) for y >= 0."""

from collections.abc import Callable

import numpy as np
from scipy.special import gamma, gammaln, xlogy

from pof.distributions.base import Family, Parameters, SummaryKind, sinh_grid
from pof.distributions.gumbel import Gumbel
from pof.numerics.arrays import Array, Numeric, allow_nonfinite
from pof.numerics.samples import Samples, Summary
from pof.numerics.special import inverse_softplus, softplus


class Weibull(Family):
    """The two-parameter Weibull distribution of excesses, which is the exponential at a shape of 1."""

    name = "weibull"
    title = "Weibull"
    weak_prior_sd = 0.5
    has_location = False
    has_shape = True
    shape_range = {"moments": (0.05, 500.0)}
    likely_shapes = (0.05, 50.0)
    plain_shape = 1.0
    shape_grid = np.exp(sinh_grid(-2.8, 4.5, fine=0.8))

    @allow_nonfinite
    def standard_value(self, log_odds: Numeric, shape: Numeric) -> Array:
        """Return y = (-ln(1 - F))^(1 / shape)."""
        return softplus(log_odds) ** (1 / shape)

    def by_shape(self, log_odds: Array) -> Callable[[Array], Array]:
        """Return the quantiles as a function of the shapes, taking the logarithms once."""
        logarithm = np.log(softplus(log_odds))
        return lambda shape: np.exp(logarithm / shape[:, None])

    @allow_nonfinite
    def standard_log_odds(self, y: Numeric, shape: Numeric) -> Array:
        """Return ln(exp(y^shape) - 1)."""
        return inverse_softplus(np.maximum(y, 0) ** shape)

    @allow_nonfinite
    def standard_log_density(self, y: Numeric, shape: Numeric) -> Array:
        """Return ln f = ln shape + (shape - 1) ln y - y^shape, for y >= 0."""
        return np.where(y < 0, -np.inf, np.log(shape) + xlogy(shape - 1, y) - np.abs(y) ** shape)

    @allow_nonfinite
    def moments(self, shape: Numeric) -> Summary:
        """Return the mean, deviation and skew, from E[y^r] = Gamma(1 + r / shape)."""
        mean = gamma(1 + 1 / shape)
        second, third = (np.expm1(gammaln(1 + r / shape) - r * gammaln(1 + 1 / shape)) for r in (2, 3))
        return Summary(mean, mean * np.sqrt(second), (third - 3 * second) / second**1.5)

    @allow_nonfinite
    def lmoments(self, shape: Numeric) -> Summary:
        """Return l1 = Gamma(1 + c), l2 = l1 (1 - 2^-c) and t3 = 3 - 2 (1 - 3^-c) / (1 - 2^-c), with c = 1 / shape."""
        mean = gamma(1 + 1 / shape)
        halves, thirds = (-np.expm1(-np.log(n) / shape) for n in (2, 3))
        return Summary(mean, mean * halves, 3 - 2 * thirds / halves)

    @allow_nonfinite
    def solve_shape(self, kind: SummaryKind, statistic: Array) -> Array:
        """Return -ln 2 / ln(1 - L-CV), or search for the shape that has this CV."""
        if kind == "lmoments":
            return -np.log(2) / np.log1p(-statistic)
        return super().solve_shape(kind, statistic)

    def scores(self, log_odds: Array, shape: float) -> list[Array]:
        """Return the derivatives of ln f in the scale and the shape."""
        power = softplus(log_odds)
        return [shape * (power - 1), (1 + (1 - power) * np.log(power)) / shape]

    @allow_nonfinite
    def maximise_likelihood(self, samples: Samples) -> Parameters:
        """Fit the Gumbel to -ln x, which follows it if x is Weibull."""
        location, scale, zero = Gumbel().maximise_likelihood(samples.with_values(-np.log(samples.values)))
        return Parameters(zero, np.exp(-location), 1 / scale)
