"""Array types, seeded random streams and batch sizes."""

from collections.abc import Iterator
from typing import Any, TypeAlias
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
# A number, or a batch of them: whatever numpy broadcasts.
Numeric: TypeAlias = Any

# In a batch a failed member is NaN and a value beyond a bound is infinite; neither is worth a warning.
allow_nonfinite = np.errstate(all="ignore")

_BATCH_VALUES = 400_000


def random_stream(seed: int, *labels: object) -> np.random.Generator:
    """Return a generator fixed by the seed and its purpose, so that no result depends on what ran before it."""
    return np.random.default_rng([seed, *(crc32(str(label).encode()) for label in labels)])


def batch_sizes(total: int, width: float) -> Iterator[int]:
    """Split `total` rows of `width` values into batches of bounded memory."""
    rows = max(1, int(_BATCH_VALUES // max(width, 1)))
    for start in range(0, total, rows):
        yield min(rows, total - start)


def run_starts(values: Array) -> Array:
    """Return the index at which each run of equal values begins."""
    return np.flatnonzero(np.concatenate(([True], values[1:] != values[:-1]))[: len(values)])


def segment_argmax(values: Array, starts: Array) -> Array:
    """Return the index of the first largest value in each segment. `starts` rises from 0."""
    tops = np.repeat(np.maximum.reduceat(values, starts), np.diff(starts, append=len(values)))
    hits = np.flatnonzero(values == tops)
    return hits[np.searchsorted(hits, starts)]


def groups_of(labels: Array) -> dict[Any, Array]:
    """Return the ascending indices of each label, in the order in which the labels first appear."""
    starts = run_starts(labels)
    numbers: dict[Any, int] = {}
    of_run = [numbers.setdefault(label, len(numbers)) for label in labels[starts].tolist()]
    number = np.repeat(of_run, np.diff(starts, append=len(labels))).astype(int)
    groups = np.split(np.argsort(number, kind="stable"), np.cumsum(np.bincount(number))[:-1])
    return dict(zip(numbers, groups, strict=False))
