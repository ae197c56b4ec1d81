"""The large-sample mean and covariance of a model's fitted parameters."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pof.distributions.base import Parameters
from pof.distributions.estimators import StatisticEstimator
from pof.models.counts import Counts
from pof.models.magnitudes import Magnitudes
from pof.numerics import quadrature
from pof.numerics.arrays import Array, allow_nonfinite
from pof.numerics.expansion import expand


class NoVariance(Exception):
    """The estimates have no finite variance; the message says why."""


class AsymptoticCovariance(NamedTuple):
    """The mean of some estimates, and a root of their covariance."""

    mean: Array
    root: Array

    @property
    def se(self) -> Array:
        """The standard error of each estimate."""
        return np.linalg.norm(self.root, axis=1)


def block_diagonal(roots: Sequence[Array]) -> Array:
    """Join the covariance roots of independent parts into one."""
    rows = [[root if root is other else np.zeros((len(root), other.shape[1])) for other in roots] for root in roots]
    return np.block(rows)


@allow_nonfinite
def _root(covariance: Array) -> Array:
    spread = np.sqrt(np.diag(covariance))
    correlation = covariance / np.outer(spread, spread)
    if not np.isfinite(correlation).all():
        raise NoVariance("the variance of the estimates is too large to compute")
    values, vectors = np.linalg.eigh(correlation)
    return spread[:, None] * vectors * np.sqrt(np.maximum(values, 0))


@allow_nonfinite
def magnitude_covariance(magnitudes: Magnitudes) -> AsymptoticCovariance:
    """Return the large-sample mean and covariance of location, scale and shape, or raise NoVariance.

    For likelihood it is the inverse of Fisher's information, without bias. Other estimators are expanded in their
    sample statistics (Plavšić 2004), whose covariance is that of their influence functions over n.
    """
    family = magnitudes.family
    estimator = magnitudes.estimator
    location, scale, shape = magnitudes.parameters
    unit = np.array([scale, scale, 1.0])
    if not isinstance(estimator, StatisticEstimator):
        if not family.has_information(shape):
            raise NoVariance(
                f"the variance of the maximum likelihood estimates does not exist at a shape of {shape:.3g}"
            )
        root = np.zeros((3, len(family.free)))
        information = quadrature.covariance(family.scores(quadrature.LOG_ODDS, shape))
        root[family.free] = _root(np.linalg.pinv(information) / magnitudes.n)
        return AsymptoticCovariance(np.array(magnitudes.parameters), unit[:, None] * root)
    if not family.has_moment(estimator.moments_needed(family), shape):
        raise NoVariance(f"the estimator's variance does not exist for a tail as heavy as k = {shape:.3g}")
    standard = Parameters(location / scale, 1.0, shape)
    values, influences = estimator.influence(family, standard)

    def estimates(statistics: Array) -> Array:
        return np.array(np.broadcast_arrays(*estimator.from_statistics(family, statistics, magnitudes.n)))

    statistics_root = _root(quadrature.covariance(influences) / magnitudes.n)
    mean, root = expand(estimates, np.array(values, dtype=float), statistics_root)
    return AsymptoticCovariance(unit * mean, unit[:, None] * root)


def count_covariance(counts: Counts) -> AsymptoticCovariance:
    """Return the large-sample mean and covariance of the rate and the contagion c, which are uncorrelated.

    Over N years the rate has variance rate I / N. Unless counts are Poisson, c has bias I (1 - I) / (N rate^2) and
    variance 2 (1 + c) I^2 / (N rate^2).
    """
    rate = counts.rate
    index = counts.dispersion
    years = counts.n_years
    contagion = counts.contagion
    if counts.kind == "poisson":
        bias = 0.0
        variance = 0.0
    else:
        bias = index * (1 - index) / (years * rate**2)
        variance = 2 * max(1 + contagion, 0) * index**2 / (years * rate**2)
    return AsymptoticCovariance(np.array([rate, contagion + bias]), np.diag(np.sqrt([rate * index / years, variance])))
