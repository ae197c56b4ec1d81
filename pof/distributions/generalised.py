"""Hosking's generalised families: x = (1 - exp(-k y)) / k, with y from a family without a shape.

k < 0 gives a heavy upper tail, and k > 0 an upper bound at 1 / k.
"""

from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from pof.distributions.base import Family, LocationScaleFamily, Parameters
from pof.distributions.profile import maximise_profile
from pof.numerics.arrays import Array, Numeric, allow_nonfinite
from pof.numerics.samples import Samples, Summary
from pof.numerics.special import across_zero, expm1_ratio, expm1_remainder, log1p_remainder

# For smaller shapes the formulas of the moments lose their digits, and are interpolated across zero.
_CANCELS_BELOW = 0.004
_AS_ZERO = 1e-30
# Above this shape, the plain formulas err by under 1e-10.
_PLAIN_ABOVE = 1e-6
_LARGE_BATCH = 200


def _minus(shape: Numeric) -> Array:
    return np.subtract(_AS_ZERO, shape)


def _is_plain(shape: Numeric) -> bool:
    """Tell whether a batch can do with exp and log, which take under half the time of expm1 and log1p."""
    return np.size(shape) >= _LARGE_BATCH and np.abs(shape).min() > _PLAIN_ABOVE


@allow_nonfinite
def _from_reduced(y: Array, shape: Numeric) -> Array:
    minus_k = _minus(shape)
    if _is_plain(shape):
        return (np.exp(minus_k * y) - 1) / minus_k
    x = np.expm1(minus_k * y) / minus_k
    # Without a shape there is no bound.
    return x if np.all(shape) else np.where(shape == 0, y, x)


class GeneralisedFamily(Family):
    """A family whose reduced variate, -ln(1 - k x) / k, follows the family `base`."""

    has_shape = True
    base: LocationScaleFamily

    @abstractmethod
    def cumulant(self, s: Array) -> Array:
        """Return K(s) = ln E[exp(-s y)] under the base family."""

    def standard_value(self, log_odds: Numeric, shape: Numeric) -> Array:
        """Return (1 - exp(-k y)) / k, where y is the base family's quantile."""
        return _from_reduced(self.base.standard_value(log_odds, 0.0), shape)

    def by_shape(self, log_odds: Array) -> Callable[[Array], Array]:
        """Return the quantiles as a function of the shapes, computing the reduced variate once."""
        y = self.base.standard_value(log_odds, 0.0)
        return lambda shape: _from_reduced(y, shape[:, None])

    @allow_nonfinite
    def _reduced_variate(self, x: Numeric, shape: Numeric) -> Array:
        """Return y = -ln(1 - k x) / k, which is infinite beyond the bound."""
        minus_k = _minus(shape)
        # In place, as this is the inner loop of every likelihood.
        y = np.asarray(minus_k * x)
        np.maximum(y, -1.0, out=y)
        logarithm = np.log(np.add(y, 1, out=y), out=y) if _is_plain(shape) else np.log1p(y, out=y)
        return np.divide(logarithm, minus_k, out=y)

    def standard_hazard(self, y: Numeric, shape: Numeric) -> Array:
        """Return the base family's -ln F at the reduced variate."""
        return self.base.standard_hazard(self._reduced_variate(y, shape), 0.0)

    def standard_survival(self, y: Numeric, shape: Numeric) -> Array:
        """Return the base family's 1 - F at the reduced variate."""
        return self.base.standard_survival(self._reduced_variate(y, shape), 0.0)

    def standard_log_odds(self, y: Numeric, shape: Numeric) -> Array:
        """Return the base family's log-odds at the reduced variate."""
        return self.base.standard_log_odds(self._reduced_variate(y, shape), 0.0)

    @allow_nonfinite
    def standard_log_density(self, y: Numeric, shape: Numeric) -> Array:
        """Return the base family's ln f at the reduced variate, plus k times that variate."""
        reduced = self._reduced_variate(y, shape)
        return np.where(np.isinf(reduced), -np.inf, self.base.standard_log_density(reduced, 0.0) + shape * reduced)

    def mean(self, shape: Numeric) -> Array:
        """Return the standard member's mean, (1 - exp(K(k))) / k."""
        return across_zero(lambda k: -np.expm1(self.cumulant(k)) / k, shape, _CANCELS_BELOW)

    def moments(self, shape: Numeric) -> Summary:
        """Return the mean, deviation and skew, from E[(1 - k x)^r] = exp(K(r k))."""

        def relative(order: int, k: Array) -> Array:
            return np.expm1(self.cumulant(order * k) - order * self.cumulant(k))

        def deviation(k: Array) -> Array:
            return np.exp(self.cumulant(k)) * np.sqrt(relative(2, k)) / np.abs(k)

        def skew(k: Array) -> Array:
            return np.sign(k) * (3 * relative(2, k) - relative(3, k)) / relative(2, k) ** 1.5

        return Summary(self.mean(shape), *(across_zero(part, shape, _CANCELS_BELOW) for part in (deviation, skew)))

    def has_moment(self, order: int, shape: float) -> bool:
        """Tell whether the moment is finite, which needs k > -1 / order."""
        return order * shape > -1

    def has_information(self, shape: float) -> bool:
        """Tell whether Fisher's information is finite, which needs k < 1/2."""
        return shape < 0.5

    @allow_nonfinite
    def scores(self, log_odds: Array, shape: float) -> list[Array]:
        """Return the derivatives of ln f in location, scale and k, in forms that hold at k = 0."""
        y = self.base.standard_value(log_odds, 0.0)
        slope = self.base.density_slope(y) + shape
        ky = shape * y
        by_location = -slope * np.exp(ky)
        by_scale = -slope * y * expm1_ratio(ky) - 1
        by_shape = slope * y * y * expm1_remainder(ky) + y
        return [by_location, by_scale, by_shape][self.free[0] :]

    @allow_nonfinite
    def _profile(self, samples: Samples, shape_ratio: Array) -> tuple[Array, Parameters]:
        """Return the slope of the profile log likelihood at a shape ratio, and the best parameters there."""
        x = samples.values
        scaled = -shape_ratio[:, None] * x
        remainder = x * log1p_remainder(scaled)
        y = x - scaled * remainder
        location, scale, _ = self.base.maximise_likelihood(samples.with_values(y))
        score = self.base.density_slope((y - location[:, None]) / scale[:, None]) / scale[:, None]
        quotient = x / (1 + scaled)
        slope = samples.mean(score * x * (quotient - remainder) + quotient)
        shift = -shape_ratio * location
        return slope, Parameters(location * expm1_ratio(shift), scale * np.exp(shift), shape_ratio * scale)

    @allow_nonfinite
    def maximise_likelihood(self, samples: Samples) -> Parameters:
        """Maximise the profile likelihood over the bound, starting from the L-moment fit."""
        location, scale, shape = self.match("lmoments", samples.lmoments())
        return maximise_profile(samples, self._profile, shape / (scale + shape * location))
