"""Cohn's confidence limits for `lp3:ema`, as PeakFQ 7.5.1 computes them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit, ndtri, stdtrit

from pof.distributions.base import Parameters
from pof.models.b17c.covariance import SMALL_SKEW, Perception, moment_covariance, quadrature_grid
from pof.models.b17c.skew import station_skew_mse
from pof.models.b17c.truncated import PEARSON
from pof.models.base import Model
from pof.models.low_outliers import EXACT_T_UP_TO
from pof.models.risk import aep_of
from pof.models.targets import Errors, Target, no_interval
from pof.numerics.arrays import Array, allow_nonfinite
from pof.numerics.roots import invert

# PeakFQ's cap on the size of the skew at which the covariance is found.
_LARGEST_SKEW = 1.5
# The log-odds over which limits are searched, and the steps at which they are made monotone.
_REACH = 25.0
_STEP = 0.5


class Sampling(NamedTuple):
    """What the sampling errors of the expected moments depend on, besides the moments themselves."""

    perception: Perception
    skew_option: str
    regional_skew_mse: float
    censored_by_test: bool


def _parameters(points: Array) -> Parameters:
    return Parameters(points[..., 0], np.sqrt(points[..., 1]), points[..., 2])


@allow_nonfinite
def weighted_covariance(sampling: Sampling, points: Array) -> Array:
    """Return the covariance of (mean, variance, skew), allowing for a regional skew of mean square error M.

    With r = M / (M + the station skew's), or 0 for a regional skew alone, the skew's covariances are multiplied by r,
    and its variance V becomes r^2 V + (1 - r)^2 M. As in PeakFQ, the skew is first clipped to 1.5 in size.
    """
    points = np.clip(points, [-np.inf, 0, -_LARGEST_SKEW], [np.inf, np.inf, _LARGEST_SKEW])
    covariance = moment_covariance(points, sampling.perception)
    # PeakFQ gives a regional skew, used alone, the limits of a station skew.
    if sampling.skew_option == "station" or np.isnan(sampling.regional_skew_mse):
        return covariance
    regional = sampling.regional_skew_mse
    share = np.zeros(len(points))
    if sampling.skew_option == "weighted":
        share = regional / (regional + station_skew_mse(points, sampling.perception, sampling.censored_by_test))
    covariance[:, 2, :] *= share[:, None]
    covariance[:, :, 2] *= share[:, None]
    covariance[:, 2, 2] = np.maximum(covariance[:, 2, 2] + (1 - share) ** 2 * regional, 1e-20)
    return covariance


def _covariance(x: Array, y: Array, weights: Array) -> Array:
    x, y = (z - (weights * z).sum(axis=-1, keepdims=True) for z in (x, y))
    return (weights * x * y).sum(axis=-1)


def _student_quantile(level: float, freedom: Array) -> Array:
    z = ndtri((1 + level) / 2)
    approximate = z / np.sqrt((1 - 1 / (4 * freedom)) ** 2 - z * z / (2 * freedom))
    return np.where(freedom > EXACT_T_UP_TO, approximate, stdtrit(freedom, (1 + level) / 2))


@dataclass(frozen=True)
class _Grids:
    """Quadrature about one or two centres, and again about each of their nodes."""

    centres: Array
    shares: Array
    outer: tuple[Array, Array]
    inner: tuple[Array, Array]

    @classmethod
    def about(cls, model: Model, sampling: Sampling) -> "_Grids":
        mean, deviation, skew = model.magnitudes[0].parameters
        skews = [skew]
        shares = [1.0]
        if abs(skew) <= SMALL_SKEW:
            skews = [-SMALL_SKEW, SMALL_SKEW]
            shares = [(1 - skew / SMALL_SKEW) / 2, (1 + skew / SMALL_SKEW) / 2]
        centres = np.array([[mean, deviation**2, value] for value in skews])
        nodes, weights = quadrature_grid(centres, weighted_covariance(sampling, centres))
        if not (np.isfinite(nodes).all() and (nodes[..., 1] > 0).all()):
            raise np.linalg.LinAlgError
        covariance = weighted_covariance(sampling, nodes.reshape(-1, 3)).reshape(*nodes.shape, 3)
        return cls(centres, np.array(shares), (nodes, weights), quadrature_grid(nodes, covariance))

    def raw_limits(self, log_odds: Array, level: float) -> tuple[Array, Array]:
        """Return the lower and upper limits in two rows, and the variance, all in log10."""
        odds = log_odds[:, None]
        nodes, weights = self.outer
        inner_nodes, inner_weights = self.inner
        flood = PEARSON.value(odds[..., None], _parameters(nodes))
        inner = PEARSON.value(odds[..., None, None], _parameters(inner_nodes))
        error = np.sqrt(_covariance(inner, inner, inner_weights))
        variance = _covariance(flood, flood, weights)
        slope = _covariance(flood, error, weights) / variance
        freedom = np.maximum(5, variance / (2 * (_covariance(error, error, weights) - slope**2 * variance)))
        t = np.array([-1, 1])[:, None, None] * _student_quantile(level, np.minimum(freedom, 1e9))
        limits = PEARSON.value(odds, _parameters(self.centres)) + t * np.sqrt(variance) / np.maximum(0.5, 1 - slope * t)
        return limits @ self.shares, variance[:, -1]

    def limits(self, log_odds: Array, level: float, steps: Array, at_steps: Array) -> Array:
        """Return limits made monotone outwards from the median, at fixed steps so that none depends on another."""
        limits = self.raw_limits(log_odds, level)[0]
        passed = (steps * log_odds[:, None] >= 0) & (np.abs(steps) <= np.abs(log_odds[:, None]))
        sign = np.where(log_odds >= 0, 1, -1)
        reached = np.where(passed, sign[:, None] * at_steps[:, None, :], -np.inf).max(axis=2)
        return sign * np.maximum(sign * limits, reached)


@allow_nonfinite
def cohn_errors(model: Model, sampling: Sampling, target: Target, level: float) -> Errors:
    """Return the standard error and the confidence limits of Cohn, Lane and Stedinger (2001).

    The limits of a log10 flood Q are Q + t s / max(0.5, 1 - kappa t), at either sign of Student's t. Here s is the
    standard error and kappa = cov(Q, s) / var(Q), both by quadrature. t has var(Q) / (2 (var(s) - kappa^2 var(Q)))
    degrees of freedom, and at least 5. The limits of a probability invert those of the floods.
    """
    try:
        grids = _Grids.about(model, sampling)
    except np.linalg.LinAlgError:
        return Errors.unknown(
            target,
            no_interval("the record is too short or too heavily censored to estimate the covariance of the parameters"),
        )
    transform = model.transform
    if target.is_flood:
        log_odds = -logit(target.at if target.kind == "quantile" else aep_of(target.at))
        span = np.clip([min(log_odds.min(), 0), max(log_odds.max(), 0)], -_REACH, _REACH)
    else:
        span = np.array([-_REACH / 2, _REACH])
    steps = _STEP * np.arange(np.ceil(span[0] / _STEP), np.floor(span[1] / _STEP) + 1)
    at_steps = grids.raw_limits(steps, level)[0]
    if target.is_flood:
        se = np.sqrt(grids.raw_limits(log_odds, level)[1]) * transform.stretch(model.answer(target)[:, 0])
        lower, upper = transform.back(grids.limits(log_odds, level, steps, at_steps))
        return Errors(se * 0, se, lower, upper)

    x = transform.forward(target.at)

    def aep_where_limit_is_x(side: int) -> Array:
        odds = invert(lambda t: grids.limits(t, level, steps, at_steps)[side], x, *span)
        return np.where(np.isnan(odds), x < at_steps[side, len(steps) // 2], expit(-odds))

    nodes, weights = (part[-1] for part in grids.outer)
    chance = expit(-PEARSON.log_odds(x[:, None], _parameters(nodes)))
    se = np.sqrt(_covariance(chance, chance, weights))
    return Errors(se * 0, se, aep_where_limit_is_x(0), aep_where_limit_is_x(1))
