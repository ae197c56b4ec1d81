"""Exponential excesses: S(y) = exp(-y) for y >= 0."""

import numpy as np

from pof.distributions.base import LocationScaleFamily, Parameters
from pof.numerics.arrays import Array, Numeric
from pof.numerics.samples import Samples, Summary
from pof.numerics.special import inverse_softplus, softplus


class Exponential(LocationScaleFamily):
    """The exponential distribution of excesses, which has a scale alone."""

    name = "exp"
    title = "exponential"
    has_location = False

    def standard_value(self, log_odds: Numeric, shape: Numeric) -> Array:
        """Return y = -ln(1 - F)."""
        return softplus(log_odds)

    def standard_log_odds(self, y: Numeric, shape: Numeric) -> Array:
        """Return ln(exp(y) - 1)."""
        return inverse_softplus(np.maximum(y, 0))

    def standard_log_density(self, y: Numeric, shape: Numeric) -> Array:
        """Return ln f = -y, for y >= 0."""
        return np.where(y < 0, -np.inf, -y)

    def standard_survival(self, y: Numeric, shape: Numeric) -> Array:
        """Return S = exp(-y), for y >= 0."""
        return np.exp(-np.maximum(y, 0))

    def density_slope(self, y: Array) -> Array:
        """Return d ln f / dy = -1."""
        return np.full_like(y, -1.0)

    def moments(self, shape: Numeric) -> Summary:
        """Return mean 1, deviation 1 and skew 2."""
        return Summary(1.0, 1.0, 2.0)

    def lmoments(self, shape: Numeric) -> Summary:
        """Return l1 = 1, l2 = 1/2 and t3 = 1/3."""
        return Summary(1.0, 0.5, 1 / 3)

    def maximise_likelihood(self, samples: Samples) -> Parameters:
        """Return the sample mean as the scale."""
        mean = samples.mean()
        return Parameters(np.zeros_like(mean), mean, np.zeros_like(mean))
