"""Pearson type III: a gamma variable of shape 4 / skew^2, set to mean 0 and deviation 1.

The shape is the skew, of either sign or zero. The support is 1 + skew * y / 2 > 0.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander
from scipy.special import betainc, digamma, expit, gammainc, gammaincc, gammainccinv, gammaincinv, gammaln, poch

from pof.distributions.base import Family, Parameters, SummaryKind, sinh_grid
from pof.distributions.normal import Normal
from pof.distributions.profile import maximise_profile
from pof.numerics.arrays import Array, Numeric, allow_nonfinite
from pof.numerics.roots import iterate
from pof.numerics.samples import Samples, Summary
from pof.numerics.special import across_zero, log1p_remainder

# Below this skew the incomplete gamma function loses accuracy, and Wilson-Hilferty is good to 1e-6.
_NEARLY_NORMAL = 0.004
# Below this inverse gamma shape, Stirling's series is more exact than a difference of logarithms.
_STIRLING_BELOW = 0.02
_NORMAL = Normal()
# The reach of the series for simulated samples, and its length.
_SERIES_SCORE = 4.0
_SERIES_SKEW = 3.5
_SCORE_TERMS = 22
_SKEW_TERMS = 56


@allow_nonfinite
def _stirling_error(inverse: Numeric) -> Array:
    """Return ln Gamma(a) less Stirling's approximation to it, given 1 / a."""
    a = 1 / np.asarray(inverse, dtype=float)
    exact = gammaln(a) - (a - 0.5) * np.log(a) + a - np.log(2 * np.pi) / 2
    return np.where(inverse < _STIRLING_BELOW, inverse / 12 - inverse**3 / 360 + inverse**5 / 1260, exact)


@allow_nonfinite
def _digamma_gap(inverse: Numeric) -> Array:
    """Return a (ln a - digamma(a)), given 1 / a. It rises from 1/2 to 1."""
    a = 1 / np.asarray(inverse, dtype=float)
    series = 0.5 + inverse / 12 - inverse**3 / 120 + inverse**5 / 252
    return np.where(inverse < _STIRLING_BELOW, series, a * (np.log(a) - digamma(a)))


class PearsonIII(Family):
    """The Pearson III distribution, whose parameters are its mean, standard deviation and skew."""

    name = "p3"
    title = "Pearson III"
    weak_prior_sd = 1.0
    has_shape = True
    shape_range = {"lmoments": (-40.0, 40.0)}
    likely_shapes = (-2.0, 2.0)
    shape_grid = sinh_grid(-16, 16, fine=1.5)

    @allow_nonfinite
    def standard_value(self, log_odds: Numeric, shape: Numeric) -> Array:
        """Return the frequency factor skew (G - a) / 2, where G is the gamma quantile of shape a = 4 / skew^2.

        Near zero skew, Wilson-Hilferty's approximation takes its place.
        """
        odds, skew = np.broadcast_arrays(np.asarray(log_odds, dtype=float), np.asarray(shape, dtype=float))
        a = 4 / skew**2
        tail = expit(-np.abs(odds))
        near = np.abs(skew) < _NEARLY_NORMAL
        upper = odds * skew > 0
        variate = np.full(odds.shape, np.nan)
        for inverse, chosen in ((gammainccinv, upper & ~near), (gammaincinv, ~upper & ~near)):
            variate[chosen] = inverse(a[chosen], tail[chosen])
        shifted = _NORMAL.standard_value(odds, 0.0) - skew / 6
        step = skew * shifted / 6
        cubed = np.where(np.isinf(shifted), shifted, shifted * (1 + step + step * step / 3))
        return np.where(near, cubed, skew * (variate - a) / 2)

    @allow_nonfinite
    def _wilson_hilferty(self, z: Array, skew: Array) -> Array:
        """Return w such that y = w (1 + s + s^2 / 3), with s = skew w / 6. It is nearly z - skew / 6."""
        y = self.standard_value(_NORMAL.standard_log_odds(z, 0.0), skew)
        root = np.cbrt(np.maximum(1 + skew * y / 2, 0))
        return 3 * y / (1 + root + root * root)

    @cached_property
    def _series(self) -> Array:
        """The coefficients of w, by Chebyshev term in the skew and by falling power of the normal score."""
        skew = chebpts1(_SKEW_TERMS)
        z = chebpts1(_SCORE_TERMS)
        w = self._wilson_hilferty(_SERIES_SCORE * z, _SERIES_SKEW * skew[:, None])
        by_skew = np.linalg.solve(chebvander(skew, _SKEW_TERMS - 1), w)
        return np.linalg.solve(np.vander(z), by_skew.T).T

    def by_shape(self, log_odds: Array) -> Callable[[Array], Array]:
        """Return the quantiles as a function of the skews, by a Chebyshev series.

        The series is good to 0.00002, and several times as fast as inverting the gamma distribution.
        """
        z = _NORMAL.standard_value(log_odds, 0.0) / _SERIES_SCORE

        @allow_nonfinite
        def values(shape: Array) -> Array:
            terms = np.einsum("rk,kj->jr", chebvander(shape / _SERIES_SKEW, _SKEW_TERMS - 1), self._series)
            w = np.zeros(np.broadcast_shapes(z.shape, (len(shape), 1)))
            # Horner's rule in place is faster than numpy's chebval, which makes new arrays for each term.
            for term in terms:
                w *= z
                w += term[:, None]
            step = shape[:, None] / 6 * w
            y = w * (1 + step + step * step / 3)
            beyond = (np.abs(z) > 1) | (np.abs(shape) > _SERIES_SKEW)[:, None]
            y[beyond] = self.standard_value(*(np.broadcast_to(x, y.shape)[beyond] for x in (log_odds, shape[:, None])))
            return y

        return values

    @allow_nonfinite
    def standard_log_odds(self, y: Numeric, shape: Numeric) -> Array:
        """Return the log-odds from the incomplete gamma function, or near zero skew by Wilson-Hilferty."""
        skew = np.asarray(shape, dtype=float)
        reach = np.maximum(1 + skew * y / 2, 0)
        a, reach = np.broadcast_arrays(4 / skew**2, reach)
        # One tail gives the other, at half the cost. Neither rounds to 1 on its own side of the mean.
        below = reach < 1
        tail = np.empty(reach.shape)
        for integral, chosen in ((gammainc, below), (gammaincc, ~below)):
            tail[chosen] = integral(a[chosen], a[chosen] * reach[chosen])
        exact = np.sign(skew) * np.log(np.where(below, tail / (1 - tail), (1 - tail) / tail))
        if np.abs(skew).min(initial=np.inf) >= _NEARLY_NORMAL:
            return exact
        root = np.cbrt(reach)
        normal = np.where(np.isinf(y), y, 3 * y / (1 + root + root * root) + skew / 6)
        return np.where(np.abs(skew) < _NEARLY_NORMAL, _NORMAL.standard_log_odds(normal, 0.0), exact)

    @allow_nonfinite
    def standard_log_density(self, y: Numeric, shape: Numeric) -> Array:
        """Return the gamma's log density, in a form that tends to the normal's at zero skew."""
        scaled = shape * y / 2
        inside = -y * y * log1p_remainder(scaled) - np.log1p(scaled) - _stirling_error(shape**2 / 4)
        return np.where(scaled <= -1, -np.inf, inside - np.log(2 * np.pi) / 2)

    def draw(self, rng: np.random.Generator, size: tuple[int, ...], at: Parameters) -> Array:
        """Draw gamma variables, which is far faster than inverting their distribution."""
        if abs(at.shape) < _NEARLY_NORMAL:
            return super().draw(rng, size, at)
        a = 4 / at.shape**2
        return at.location + at.scale * at.shape * (rng.standard_gamma(a, size) - a) / 2

    def moments(self, shape: Numeric) -> Summary:
        """Return mean 0, deviation 1 and the shape as the skew."""
        return Summary(0.0, 1.0, shape)

    def lmoments(self, shape: Numeric) -> Summary:
        """Return the L-moments (Hosking and Wallis 1997).

        With a = 4 / skew^2, l2 = Gamma(a + 1/2) / (Gamma(a) sqrt(pi a)) and |t3| = 6 I(1/3; a, 2a) - 3, where I is the
        regularised incomplete beta function.
        """

        def l2(skew: Array) -> Array:
            return poch(4 / skew**2, 0.5) * np.abs(skew) / (2 * np.sqrt(np.pi))

        def t3(skew: Array) -> Array:
            return np.sign(skew) * (6 * betainc(4 / skew**2, 8 / skew**2, 1 / 3) - 3)

        return Summary(0.0, across_zero(l2, shape, 0.05), across_zero(t3, shape, 0.05))

    def solve_shape(self, kind: SummaryKind, statistic: Array) -> Array:
        """Return the skew itself, or solve exactly for the skew that has this L-skewness."""
        if kind == "moments":
            return statistic
        skews, t3 = self._l_skewness_table
        return self.refined_shape(statistic, np.interp(statistic, t3, skews), lambda x: self.lmoments(x).asymmetry)

    @cached_property
    def _l_skewness_table(self) -> tuple[Array, Array]:
        skews = np.linspace(-8, 8, 401)
        return skews, self.lmoments(skews).asymmetry

    def has_information(self, shape: float) -> bool:
        """Tell whether Fisher's information is finite, which needs |skew| < sqrt(2)."""
        return shape**2 < 2

    @allow_nonfinite
    def scores(self, log_odds: Array, shape: float) -> list[Array]:
        """Return the derivatives of ln f in the mean, the deviation and the skew."""
        skew = np.copysign(max(abs(shape), 1e-4), shape)
        y = self.standard_value(log_odds, skew)
        # So near the bound, the distance to it is rounding error.
        scaled = np.where(skew * y / 2 > 1e-13 - 1, skew * y / 2, np.nan)
        by_location = (y + skew / 2) / (1 + scaled)
        by_skew = 2 * (y * y * log1p_remainder(scaled) + 0.5 - _digamma_gap(skew**2 / 4)) - y * by_location
        return [by_location, y * by_location - 1, by_skew / skew]

    @allow_nonfinite
    def _profile(self, samples: Samples, shape_ratio: Array) -> tuple[Array, Parameters]:
        """Return the slope of the profile log likelihood at a shape ratio, and the best parameters there.

        Given the bound, the best mean is the sample's, and the variance solves the equation of the gamma's shape.
        """
        shape_ratio = np.copysign(np.maximum(np.abs(shape_ratio), 1e-6), shape_ratio)
        scaled = -shape_ratio[:, None] * samples.values
        square = samples.values**2
        spread = samples.mean(square * log1p_remainder(scaled))
        variance = iterate(lambda v: spread / _digamma_gap(shape_ratio**2 * v) - v, 2 * spread[None], 1e-11)[0]
        slope = (1 - (1 / variance - shape_ratio**2) * samples.mean(square / (1 + scaled))) / shape_ratio
        return slope, Parameters(np.zeros_like(shape_ratio), np.sqrt(variance), -2 * shape_ratio * np.sqrt(variance))

    @allow_nonfinite
    def maximise_likelihood(self, samples: Samples) -> Parameters:
        """Maximise the profile likelihood over the bound, starting from the fit by moments."""
        _, deviation, skew = samples.moments()
        return maximise_profile(samples, self._profile, -skew / (2 * deviation))
