"""Errors that many values of a record share, and that therefore never average out.

The record cannot reveal such an error. The model is fitted to the values as they were recorded, and the error is then
applied to its floods. A stated prior on a flood, or a measured flood, describes the true flows. Where there is one, the
error is a coordinate of the posterior, so that this evidence can reduce it.
"""

from typing import NamedTuple

import numpy as np

from pof.numerics.arrays import Array, Numeric


class RatingCorrection(NamedTuple):
    """The map from rated to true flows: above `limit`, the true flow is limit + factor (rated flow - limit)."""

    limit: Numeric
    # One for each member of a batch.
    factor: Numeric

    def true_flow(self, rated: Array) -> Array:
        """Return the true flow at a rated flow."""
        return np.where(rated > self.limit, self.limit + self.factor * (rated - self.limit), rated)

    def rated_flow(self, true: Array) -> Array:
        """Return the rated flow at a true flow."""
        return np.where(true > self.limit, self.limit + (true - self.limit) / self.factor, true)


class UnbiasedRating(NamedTuple):
    """A rating whose excess over `limit` is the true excess times a lognormal error, of mean 1 and deviation `error`.

    The correcting factor is the reciprocal of that error. The AEP is a convex function of a rare flood, so by Jensen's
    inequality an error of mean 1 cannot lower its mean, nor therefore the design flood.
    """

    error: float
    limit: float

    @property
    def log_deviation(self) -> float:
        """The standard deviation of the logarithm of the correcting factor."""
        return float(np.sqrt(np.log1p(self.error**2)))

    @property
    def log_mean(self) -> float:
        """The mean of the logarithm of the correcting factor."""
        return self.log_deviation**2 / 2

    def correction(self, score: Numeric) -> RatingCorrection:
        """Return the correction at a standard normal score of its factor."""
        return RatingCorrection(self.limit, np.exp(self.log_mean + self.log_deviation * score))


class SampledErrors(NamedTuple):
    """The shared errors that are coordinates of a posterior. Each coordinate is a standard normal score."""

    rating: UnbiasedRating | None = None
    # The standard error of the logarithm of a factor on the recorded values.
    value_error: float = 0.0
    # The rows of annual maxima that have one of these years were measured, and do not bear that factor.
    measured_years: tuple[int, ...] = ()

    @property
    def size(self) -> int:
        """The number of coordinates: the rating's comes first, and that of the factor on the values last."""
        return (self.rating is not None) + (self.value_error > 0)

    def log_factor(self, scores: Array) -> Array | None:
        """Return the logarithm of the factor on the recorded values, or None if there is no such factor."""
        return self.value_error * scores[-1] if self.value_error else None
