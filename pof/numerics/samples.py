"""Batches of sorted samples, and their moments and L-moments."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from pof.numerics.arrays import Array, Numeric, allow_nonfinite


class Summary(NamedTuple):
    """Mean, standard deviation and skew; or l1, l2 and the L-skewness t3."""

    centre: Numeric
    spread: Numeric
    asymmetry: Numeric


@allow_nonfinite
def lmoment_weights(rank: Numeric, size: Numeric) -> tuple[Array, Array]:
    """Return the weights whose mean product with the order statistics is the unbiased l2 and l3.

    They are 2 w1 - 1 and 6 w2 - 6 w1 + 1, with w1 = i / (n - 1) and w2 = w1 (i - 1) / (n - 2), for ranks i from 0 and n
    >= 3 (Hosking and Wallis 1997).
    """
    first = rank / (size - 1)
    second = first * (rank - 1) / (size - 2)
    return 2 * first - 1, 6 * second - 6 * first + 1


@allow_nonfinite
def corrected_moments(mean: Numeric, second: Numeric, third: Numeric, size: Numeric) -> Summary:
    """Return the mean, deviation and bias-corrected skew, from central moments with divisor n.

    s^2 = m2 n / (n - 1), and skew = m3 n^2 / ((n - 1) (n - 2) s^3), for n >= 3.
    """
    variance = second * size / (size - 1)
    return Summary(mean, np.sqrt(variance), third * size**2 / ((size - 1) * (size - 2)) / variance**1.5)


@dataclass(frozen=True)
class Samples:
    """One ascending sample a row. A row shorter than the widest repeats its largest value as padding."""

    values: Array
    size: Array

    @classmethod
    def of(cls, values: Numeric) -> Self:
        """Sort one sample, or rows of equal length, into a batch."""
        rows = np.sort(np.atleast_2d(np.asarray(values, dtype=float)), axis=1)
        return cls(rows, np.full(len(rows), rows.shape[1]))

    @classmethod
    def ragged(cls, values: Array, size: Array) -> Self:
        """Sort the first `size` values of each row into a batch."""
        used = np.arange(values.shape[1]) < np.maximum(size, 1)[:, None]
        rows = np.sort(np.where(used, values, np.inf), axis=1)
        largest = np.take_along_axis(rows, np.maximum(size - 1, 0)[:, None], axis=1)
        return cls(np.minimum(rows, largest), size)

    def with_values(self, values: Array) -> Self:
        """Return samples of the same sizes with other values, which are not sorted again."""
        return replace(self, values=values)

    def rows(self, index: Array) -> Self:
        """Return the samples at distinct ascending indices."""
        if len(index) == len(self.size):
            return self
        return type(self)(self.values[index], self.size[index])

    @allow_nonfinite
    def mean(self, terms: Array | None = None) -> Array:
        """Return the mean of each row of the values, or of terms computed from them, leaving out the padding."""
        terms = self.values if terms is None else terms
        return (terms.sum(axis=1) if self._used is None else np.einsum("ij,ij->i", terms, self._used)) / self.size

    @cached_property
    def _used(self) -> Array | None:
        width = self.values.shape[1]
        return None if (self.size == width).all() else (np.arange(width) < self.size[:, None]).astype(float)

    def median(self) -> Array:
        """Return the median of each sample."""
        middle = np.stack([(self.size - 1) // 2, self.size // 2], axis=1)
        return np.take_along_axis(self.values, middle, axis=1).mean(axis=1)

    def moments(self) -> Summary:
        """Return each sample's mean, standard deviation (divisor n - 1) and bias-corrected skew."""
        mean = self.mean()
        deviation = self.values - mean[:, None]
        square = deviation * deviation
        return corrected_moments(mean, self.mean(square), self.mean(square * deviation), self.size)

    @allow_nonfinite
    def lmoments(self) -> Summary:
        """Return each sample's unbiased l1 and l2, and t3 = l3 / l2."""
        mean = self.mean()
        rank = np.arange(self.values.shape[1])
        deviation = self.values - mean[:, None]
        if self._used is None:
            l2, l3 = (np.einsum("ij,j->i", deviation, part) / self.size for part in lmoment_weights(rank, len(rank)))
        else:
            sizes, row = np.unique(self.size, return_inverse=True)
            l2, l3 = (self.mean(deviation * part[row]) for part in lmoment_weights(rank, sizes[:, None]))
        return Summary(mean, l2, l3 / l2)


def median(values: Array) -> float:
    """Return what `np.median` does for one sample, in a fraction of its time if the sample is small."""
    ordered = np.sort(values)
    if not len(ordered) or np.isnan(ordered[-1]):
        return np.nan
    return float(ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2


def _doubled_ranks(values: Array) -> Array:
    """Return twice each value's rank, less one, with ties at their mean rank."""
    ordered = np.sort(values)
    below = ordered.searchsorted(values)
    at_or_below = ordered.searchsorted(values, side="right")
    return (below + at_or_below).astype(float)


def rank_correlation(x: Array, y: Array) -> float:
    """Return Spearman's correlation, with ties at their mean rank."""
    return float(correlation(_doubled_ranks(x), _doubled_ranks(y)))


@allow_nonfinite
def correlation(x: Array, y: Array) -> Array:
    """Return Pearson's correlation along the last axis."""
    x = x - x.sum(axis=-1, keepdims=True) / x.shape[-1]
    y = y - y.sum(axis=-1, keepdims=True) / y.shape[-1]
    xy, xx, yy = (np.einsum("...i,...i->...", a, b) for a, b in ((x, y), (x, x), (y, y)))
    return xy / np.sqrt(xx * yy)
