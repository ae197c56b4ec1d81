"""The normal distribution."""

import numpy as np
from scipy.special import expit, log_ndtr, ndtri

from pof.distributions.base import LocationScaleFamily, Parameters
from pof.numerics.arrays import Array, Numeric
from pof.numerics.samples import Samples, Summary


class Normal(LocationScaleFamily):
    name, title = "normal", "Normal"

    def standard_value(self, log_odds: Numeric, shape: Numeric) -> Array:
        return np.copysign(ndtri(expit(-np.abs(log_odds))), log_odds)

    def standard_log_odds(self, y: Numeric, shape: Numeric) -> Array:
        return log_ndtr(y) - log_ndtr(-y)

    def standard_log_density(self, y: Numeric, shape: Numeric) -> Array:
        return -(y * y + np.log(2 * np.pi)) / 2

    def density_slope(self, y: Array) -> Array:
        return -y

    def moments(self, shape: Numeric) -> Summary:
        return Summary(0.0, 1.0, 0.0)

    def lmoments(self, shape: Numeric) -> Summary:
        return Summary(0.0, 1 / np.sqrt(np.pi), 0.0)

    def maximise_likelihood(self, samples: Samples) -> Parameters:
        mean = samples.mean()
        return Parameters(mean, np.sqrt(samples.mean((samples.values - mean[:, None]) ** 2)), np.zeros_like(mean))
