"""The sampling covariance of the expected moments (Cohn, Lane and Stedinger, 2001).

Points (mean, variance, skew) come in batches, one a row.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from pof.models.b17c.moments import LEAST_SKEW
from pof.models.b17c.truncated import interval_moments
from pof.numerics.arrays import Array, allow_nonfinite

# PeakFQ's least size of skew for the covariance: the skew of a gamma distribution of shape 1000.
SMALL_SKEW = 0.06324555
_SIGNS = np.array(list(product((1.0, -1.0), repeat=3)))
_VARIANCE_FIRST = [1, 0, 2]
_TRIANGLE = np.tril_indices(3)
# As in PeakFQ, a tail that is no more probable than this is left out of the censoring slope.
_SMALLEST_TAIL = 1e-6
_NEWTON_STEPS = 100
_HALVINGS = 40


class Perception(NamedTuple):
    """The distinct perception ranges, and the number of years with each."""

    lower: Array
    upper: Array
    years: Array

    @classmethod
    def complete(cls, years: float) -> "Perception":
        """Return the perception of a record in which every flood is measured."""
        return cls(np.array([-np.inf]), np.array([np.inf]), np.array([years]))


def _raw_moments(points: Array) -> Array:
    mean, variance, skew = np.moveaxis(points, -1, 0)
    return np.stack([mean, variance + mean**2, skew * variance**1.5 + 3 * mean * variance + mean**3], axis=-1)


def _raw_slope(points: Array) -> Array:
    """Return the derivative of the raw moments in (mean, variance, skew), at zero mean."""
    _, variance, skew = points.T
    slope = np.tile(np.eye(3), (len(points), 1, 1))
    slope[:, 2] = np.column_stack([3 * variance, 1.5 * skew * np.sqrt(variance), variance**1.5])
    return slope


def _zones(points: Array, perception: Perception) -> tuple[Array, Array]:
    """Return the ends of the zones below, inside and above each range, less the mean, as (point, zone, range)."""
    edges = np.array([np.full(len(perception.years), -np.inf), perception.lower, perception.upper])
    low = edges[None] - points[:, :1, None]
    return low, np.concatenate([low[:, 1:], np.full_like(low[:, :1], np.inf)], axis=1)


@allow_nonfinite
def censoring_slope(points: Array, perception: Perception) -> Array:
    """Return J, the derivative of the censored floods' expected raw moments in (mean, variance, skew).

    J = sum over years of (p_below de_below + p_above de_above) / n, where p is a tail's probability and e its
    conditional mean of (X, X^2, X^3). The thresholds are held fixed.
    """
    low, high = (ends[:, ::2] for ends in _zones(points, perception))
    steps = 1e-4 * np.column_stack([np.sqrt(points[:, 1]), points[:, 1], np.ones(len(points))])
    offsets = np.vstack([np.zeros(3), np.eye(3), -np.eye(3)])[:, None, :] * steps
    mean, variance, skew = np.moveaxis(points * [0, 1, 1] + offsets, -1, 0)[..., None, None]
    chance, moments = interval_moments(low, high, mean, variance, skew, 3)
    weight = np.where(chance[0] > _SMALLEST_TAIL, chance[0], 0) * perception.years / perception.years.sum()
    return np.einsum("pzr,jpzri->pij", weight, moments[1:4] - moments[4:]) / (2 * steps[:, None, :])


@allow_nonfinite
def _raw_covariance(points: Array, perception: Perception) -> Array:
    skew = np.copysign(np.clip(np.abs(points[:, 2]), SMALL_SKEW, -LEAST_SKEW), points[:, 2])
    points = np.column_stack([points[:, :2], skew])
    low, high = _zones(points, perception)
    chance, moments = interval_moments(low, high, 0.0, points[:, 1, None, None], skew[:, None, None], 6)
    products = moments[..., :3, None] * moments[..., None, :3]
    products[:, 1] = moments[:, 1][..., np.add.outer(np.arange(3), np.arange(3)) + 1]
    raw = _raw_moments(points * [0, 1, 1])
    n = perception.years.sum()
    spread = np.einsum("pzr,pzrij->pij", chance * perception.years, products) - n * raw[:, :, None] * raw[:, None, :]
    gain = np.linalg.inv(np.eye(3) - censoring_slope(points, perception) @ np.linalg.inv(_raw_slope(points)))
    return gain @ spread @ gain.mT / n**2


@allow_nonfinite
def cholesky(matrix: Array) -> Array:
    """Return the lower Cholesky factor of each 3 x 3 matrix, with NaN where numpy would raise for the whole batch."""
    factor = np.zeros_like(matrix)
    for row, column in zip(*_TRIANGLE, strict=True):
        rest = matrix[..., row, column] - (factor[..., row, :column] * factor[..., column, :column]).sum(axis=-1)
        factor[..., row, column] = np.sqrt(rest) if row == column else rest / factor[..., column, column]
    return factor


@allow_nonfinite
def quadrature_grid(points: Array, covariance: Array) -> tuple[Array, Array]:
    """Return PeakFQ's eight nodes and weights about each point: normal in mean and skew, gamma in variance."""
    a = np.minimum(160, points[..., 1] ** 2 / covariance[..., 1, 1])[..., None]
    root = np.sqrt(a + 1)
    sign = _SIGNS[:, 0]
    standard = np.stack(np.broadcast_arrays((1 + sign * root) / np.sqrt(a), _SIGNS[:, 1], _SIGNS[:, 2]), axis=-1)
    factor = cholesky(covariance[..., _VARIANCE_FIRST, :][..., _VARIANCE_FIRST])
    return points[..., None, :] + (standard @ factor.mT)[..., _VARIANCE_FIRST], (1 - sign / root) / 8


def _symmetric(entries: Array) -> Array:
    matrix = np.zeros((*entries.shape[:-1], 3, 3))
    matrix[..., _TRIANGLE[0], _TRIANGLE[1]] = matrix[..., _TRIANGLE[1], _TRIANGLE[0]] = entries
    return matrix


@allow_nonfinite
def moment_covariance(points: Array, perception: Perception) -> Array:
    """Return the covariance of the estimated (mean, variance, skew) at each point, or NaN if there is none.

    As in PeakFQ 7.5.1, it is the matrix whose quadrature grid gives the raw moments their large-sample covariance.
    Newton's method finds it, from the delta method's value.
    """
    target = _raw_covariance(points, perception)
    points = points * [0, 1, 1]
    back = np.linalg.inv(_raw_slope(points))
    start = back @ target @ back.mT
    spread = np.sqrt(np.diagonal(start, axis1=1, axis2=2))
    unit = (spread[:, :, None] * spread[:, None, :])[:, _TRIANGLE[0], _TRIANGLE[1]]

    def residual(scaled: Array) -> Array:
        nodes, weights = quadrature_grid(points, _symmetric(scaled * unit))
        raw = _raw_moments(nodes)
        raw = raw - (weights[..., None] * raw).sum(axis=-2, keepdims=True)
        gap = back @ ((weights[..., None] * raw).mT @ raw - target) @ back.mT
        return gap[..., _TRIANGLE[0], _TRIANGLE[1]] / unit

    scaled = start[:, _TRIANGLE[0], _TRIANGLE[1]] / unit
    moving = np.ones(len(points), dtype=bool)
    for _ in range(_NEWTON_STEPS):
        gaps = residual(scaled + np.vstack([np.zeros(6), 1e-7 * np.eye(6)])[:, None, :])
        slope = np.moveaxis(gaps[1:] - gaps[0], 0, -1) / 1e-7
        # Short, heavily censored records may have no solution: the matrix then turns singular, and is kept.
        moving &= np.isfinite(slope).all(axis=(1, 2)) & (np.abs(gaps[0]).max(axis=1) > 1e-9)
        if not moving.any():
            break
        change = np.zeros_like(scaled)
        change[moving] = -(np.linalg.pinv(slope[moving]) @ gaps[0, moving, :, None])[..., 0]
        trials = scaled + 0.5 ** np.arange(_HALVINGS)[:, None, None] * change
        definite = np.isfinite(cholesky(_symmetric(trials))).all(axis=(2, 3))
        moving &= definite.any(axis=0)
        scaled = np.where(moving[:, None], trials[definite.argmax(axis=0), np.arange(len(points))], scaled)
    return _symmetric(scaled * unit)
