"""The quantities that a user asks of a model, and their errors."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from pof.codes import Code
from pof.notes import Note, Severity, note
from pof.numerics.arrays import Array, batch_sizes

DEFAULT_DRAWS = 4000
DEFAULT_SEED = 1


@dataclass(frozen=True)
class IntervalOptions:
    """The method and the level of an interval, with the number and the seed of its draws."""

    uncertainty: str
    level: float
    draws: int
    seed: int


@dataclass(frozen=True)
class Target:
    """What is asked of a model: its method named `kind`, at each value of `at`."""

    kind: Literal["quantile", "value_at_rate", "aep", "rate"]
    at: Array
    # For a model with a trend: the year, by default the last observed, and the length of a life that starts then.
    year: int | None = None
    lifetime: float | None = None

    @property
    def is_flood(self) -> bool:
        """Whether the answers are floods, and not probabilities or rates."""
        return self.kind in ("quantile", "value_at_rate")

    def pieces(self, draws: int) -> list["Target"]:
        """Split the target into parts small enough to evaluate on `draws` models at once."""
        sizes = list(batch_sizes(len(self.at), draws * (self.lifetime or 1)))
        return [replace(self, at=at) for at in np.split(self.at, np.cumsum(sizes)[:-1])] if len(sizes) > 1 else [self]


class Errors(NamedTuple):
    """The bias, standard error and limits of a target, each in the order of its values."""

    bias: Array
    se: Array
    lower: Array
    upper: Array
    notes: tuple[Note, ...] = ()

    @classmethod
    def unknown(cls, target: Target, *notes: Note) -> "Errors":
        """Return errors that are all NaN, with any notes on why."""
        blank = np.full(len(target.at), np.nan)
        return cls(blank, blank, blank, blank, notes)


def no_interval(cause: str) -> Note:
    """Say why an estimate has no limits."""
    return note(Code.NO_INTERVAL, "no interval: {cause}", "", Severity.SERIOUS, cause=cause)


def _weighted_range(values: Array, weights: Array, level: float) -> tuple[Array, Array]:
    order = np.argsort(values, axis=1)
    rows = np.arange(len(values))
    shares = weights[order]
    # A member without an answer is sorted last, and has no weight.
    if np.isnan(values[rows, order[:, -1]]).any():
        shares[np.isnan(np.take_along_axis(values, order, axis=1))] = 0
    below = np.cumsum(shares, axis=1)
    tail = below[:, -1:] * (1 - level) / 2
    first = (below >= tail).argmax(axis=1)
    last = (below >= below[:, -1:] - tail).argmax(axis=1)
    return values[rows, order[rows, first]], values[rows, order[rows, last]]


def central_range(values: Array, level: float, weights: Array | None = None) -> tuple[Array, Array]:
    """Return the ends of the central share `level` of each row.

    They are order statistics, without interpolation, so that a flood's limits and its AEP's agree exactly.
    """
    if weights is not None:
        return _weighted_range(values, weights, level)
    ordered = np.sort(values, axis=1)
    count = (~np.isnan(ordered)).sum(axis=1)
    outside = np.maximum(np.floor((count + 1) * (1 - level) / 2 + 1e-9).astype(int) - 1, 0)
    rows = np.arange(len(ordered))
    return ordered[rows, outside], ordered[rows, count - 1 - outside]
