"""The normal distribution."""

import numpy as np
from scipy.special import expit, log_ndtr, ndtri

from pof.distributions.base import LocationScaleFamily, Parameters
from pof.numerics.arrays import Array, Numeric
from pof.numerics.samples import Samples, Summary


class Normal(LocationScaleFamily):
    """The normal distribution, whose location and scale are its mean and standard deviation."""

    name = "normal"
    title = "Normal"

    def standard_value(self, log_odds: Numeric, shape: Numeric) -> Array:
        """Return the normal score, from the smaller tail for precision."""
        return np.copysign(ndtri(expit(-np.abs(log_odds))), log_odds)

    def standard_log_odds(self, y: Numeric, shape: Numeric) -> Array:
        """Return ln Phi(y) - ln Phi(-y)."""
        return log_ndtr(y) - log_ndtr(-y)

    def standard_log_density(self, y: Numeric, shape: Numeric) -> Array:
        """Return ln f = -(y^2 + ln(2 pi)) / 2."""
        return -(y * y + np.log(2 * np.pi)) / 2

    def density_slope(self, y: Array) -> Array:
        """Return d ln f / dy = -y."""
        return -y

    def moments(self, shape: Numeric) -> Summary:
        """Return mean 0, deviation 1 and skew 0."""
        return Summary(0.0, 1.0, 0.0)

    def lmoments(self, shape: Numeric) -> Summary:
        """Return l1 = 0, l2 = 1 / sqrt(pi) and t3 = 0."""
        return Summary(0.0, 1 / np.sqrt(np.pi), 0.0)

    def maximise_likelihood(self, samples: Samples) -> Parameters:
        """Return the sample mean, and the standard deviation with divisor n."""
        mean = samples.mean()
        return Parameters(mean, np.sqrt(samples.mean((samples.values - mean[:, None]) ** 2)), np.zeros_like(mean))
