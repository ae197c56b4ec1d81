"""The logistic distribution, F(y) = 1 / (1 + exp(-y)): the base of the generalised logistic."""

import numpy as np

from pof.distributions.base import LocationScaleFamily, Parameters
from pof.numerics.arrays import Array, Numeric, allow_nonfinite
from pof.numerics.roots import iterate
from pof.numerics.samples import Samples, Summary
from pof.numerics.special import softplus


class Logistic(LocationScaleFamily):
    """The logistic distribution, whose standard value is its own log-odds."""

    name = "logistic"

    def standard_value(self, log_odds: Numeric, shape: Numeric) -> Array:
        """Return y = ln(F / (1 - F))."""
        return np.asarray(log_odds, dtype=float)

    def standard_log_odds(self, y: Numeric, shape: Numeric) -> Array:
        """Return y itself."""
        return np.asarray(y, dtype=float)

    def standard_log_density(self, y: Numeric, shape: Numeric) -> Array:
        """Return ln f = ln F + ln(1 - F)."""
        return -softplus(y) - softplus(-y)

    def density_slope(self, y: Array) -> Array:
        """Return d ln f / dy = -tanh(y / 2)."""
        return -np.tanh(y / 2)

    def moments(self, shape: Numeric) -> Summary:
        """Return mean 0, deviation pi / sqrt(3) and skew 0."""
        return Summary(0.0, np.pi / np.sqrt(3), 0.0)

    def lmoments(self, shape: Numeric) -> Summary:
        """Return l1 = 0, l2 = 1 and t3 = 0."""
        return Summary(0.0, 1.0, 0.0)

    @allow_nonfinite
    def maximise_likelihood(self, samples: Samples) -> Parameters:
        """Apply Newton's method to y = gain * x - offset, in which the log likelihood is concave."""
        mean, l2, _ = samples.lmoments()
        x = (samples.values - mean[:, None]) / l2[:, None]

        def newton_step(point: Array) -> Array:
            gain, offset = point
            slope = self.density_slope(gain[:, None] * x - offset[:, None])
            curvature = (1 - slope * slope) / 2
            by_gain = 1 / gain + samples.mean(slope * x)
            by_offset = -samples.mean(slope)
            gains = 1 / gain**2 + samples.mean(curvature * x * x)
            both = samples.mean(curvature * x)
            offsets = samples.mean(curvature)
            step = np.array([offsets * by_gain + both * by_offset, both * by_gain + gains * by_offset])
            step /= gains * offsets - both**2
            return step / np.maximum(1, np.maximum(2 * np.abs(step[0]) / gain, np.abs(step[1])))

        gain, offset = iterate(newton_step, np.array([np.ones(len(x)), np.zeros(len(x))]))
        return Parameters(mean + l2 * offset / gain, l2 / gain, np.zeros_like(gain))
