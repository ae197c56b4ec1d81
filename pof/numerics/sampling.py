"""Adaptive importance sampling on quasi-random points, for densities of a few dimensions.

The proposal is a multivariate Student t. Pilot rounds move it onto the density, with the weights tempered while it is
still far off (Koblents and Míguez 2015). The effective size, (sum w)^2 / sum w^2, says when there are enough draws.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.special import gammaincinv, ndtri

from pof.numerics.arrays import Array, allow_nonfinite, random_stream

# Of points in columns.
LogDensity: TypeAlias = Callable[[Array], Array]

_FREEDOM = 6
_PILOT_A_DIMENSION = 96
_MOST_PILOTS = 40
_TEMPERS = 0.6 ** np.arange(28)
# Effective sizes, as shares of the draws: to learn a proposal from, to end the pilots, and to trust the result.
_LEARNS_FROM = 0.15
_SETTLED = 0.35
_ENOUGH = 0.25
# The limits lie in the tails, which a wider proposal gives more of the points.
_WIDENING = 1.25
_DOUBLINGS = 4
_MOST_POINTS = 1_000_000


class Proposal(NamedTuple):
    """The centre of a Student t proposal, and a root of its scale matrix."""

    centre: Array
    root: Array

    def place(self, standard: Array) -> Array:
        """Return centre + root @ standard, for points with their coordinates on the first axis."""
        return np.einsum("ij,j...->i...", self.root, standard) + self.centre.reshape(-1, *[1] * (standard.ndim - 1))


class Draws(NamedTuple):
    """A weighted sample, with its points in columns."""

    points: Array
    # They add up to 1.
    weights: Array
    converged: bool = True

    @property
    def effective_size(self) -> float:
        """The effective sample size, 1 / sum w^2."""
        return float(1 / (self.weights**2).sum())

    def proposal(self) -> Proposal:
        """Return the proposal that has the draws' weighted mean and covariance as its centre and scale."""
        centre = (self.points * self.weights).sum(axis=1)
        offsets = (self.points - centre[:, None]) * np.sqrt(self.weights)
        covariance = np.einsum("in,jn->ij", offsets, offsets)
        return Proposal(centre, np.linalg.cholesky(covariance + 1e-9 * np.diag(np.diag(covariance))))

    def resampled(self, count: int, rng: np.random.Generator) -> Array:
        """Return equally weighted points in random order, by systematic resampling."""
        chosen = np.searchsorted(np.cumsum(self.weights), (np.arange(count) + 0.5) / count)
        return self.points[:, rng.permutation(np.minimum(chosen, len(self.weights) - 1))]


def quasi_uniform(dimensions: int, count: int, seed: int) -> Array:
    """Return Kronecker's sequence on powers of the generalised golden ratio (Roberts 2018), with a seeded shift."""
    ratio = 2.0
    for _ in range(60):
        ratio = (1 + ratio) ** (1 / (dimensions + 1))
    steps = ratio ** -np.arange(1.0, dimensions + 1)
    shift = random_stream(seed, "shift").random(dimensions)
    return np.clip((shift[:, None] + steps[:, None] * np.arange(count)) % 1, 1e-12, 1 - 1e-12)


@lru_cache(maxsize=32)
def student_points(dimensions: int, count: int, seed: int) -> tuple[Array, Array]:
    """Return quasi-random points of the standard multivariate t, and their log density up to a constant."""
    uniform = quasi_uniform(dimensions + 1, count, seed)
    points = ndtri(uniform[:-1]) / np.sqrt(gammaincinv(_FREEDOM / 2, uniform[-1]) * 2 / _FREEDOM)
    return points, -(_FREEDOM + dimensions) / 2 * np.log1p((points**2).sum(axis=0) / _FREEDOM)


def _log_weights(log_density: LogDensity, proposal: Proposal, count: int, seed: int) -> tuple[Array, Array]:
    """Return the proposed points that have a positive density, and their log weights less the largest."""
    standard, proposed = student_points(len(proposal.centre), count, seed)
    points = proposal.place(standard)
    ratio = log_density(points) - proposed
    allowed = np.isfinite(ratio)
    return points[:, allowed], ratio[allowed] - ratio[allowed].max(initial=-np.inf)


def _weighted(points: Array, log_weights: Array) -> Draws:
    weights = np.exp(log_weights)
    return Draws(points, weights / weights.sum())


@allow_nonfinite
def adapt(log_density: LogDensity, start: Proposal) -> Proposal | None:
    """Move a proposal to about the density's mean and covariance, or return None if no point near it is possible."""
    count = _PILOT_A_DIMENSION * len(start.centre)
    proposal = start
    has_moved = False
    last_share = 0.0
    for pilot in range(_MOST_PILOTS):
        points, log_weights = _log_weights(log_density, proposal, count, pilot % 4)
        if len(log_weights) < 4 * len(points):
            proposal = proposal._replace(root=proposal.root * 2)
            continue
        for temper in _TEMPERS:
            draws = _weighted(points, temper * log_weights)
            if draws.effective_size >= _LEARNS_FROM * len(log_weights):
                break
        try:
            proposal = draws.proposal()
            has_moved = True
        except np.linalg.LinAlgError:
            return None
        share = draws.effective_size / count if temper == 1 else 0.0
        if share >= _SETTLED or 0 < share <= last_share:
            break
        last_share = share
    return proposal if has_moved else None


@allow_nonfinite
def sample(log_density: LogDensity, proposal: Proposal, count: int, seed: int) -> Draws | None:
    """Draw at least `count` weighted points, or return None if none has a positive density.

    The draws are doubled, from a better proposal, until their effective size is a quarter of `count`. If it never is,
    they are marked as not converged.
    """
    draws = None
    for doubling in range(_DOUBLINGS + 1):
        wide = proposal._replace(root=proposal.root * _WIDENING ** (3 / max(len(proposal.centre), 3)))
        points, log_weights = _log_weights(log_density, wide, min(count << doubling, _MOST_POINTS), seed)
        if not len(log_weights):
            break
        draws = _weighted(points, log_weights)
        if draws.effective_size >= _ENOUGH * count:
            return draws
        if draws.effective_size > 10 * len(points):
            proposal = draws.proposal()
    return draws and draws._replace(converged=False)
