"""Array types, seeded random streams and batch sizes."""

from collections.abc import Callable, Iterator
from contextvars import ContextVar
from functools import wraps
from typing import Any, TypeAlias, TypeVar, cast
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
# A number, or a batch of them: whatever numpy broadcasts.
Numeric: TypeAlias = Any

Function = TypeVar("Function", bound=Callable[..., Any])

_BATCH_VALUES = 400_000
_allowed = ContextVar("allowed", default=False)


def allow_nonfinite(function: Function) -> Function:
    """Silence numpy's warnings in a function: a failed member of a batch is NaN, and a value past a bound infinite."""

    @wraps(function)
    def silenced(*arguments: Any, **keywords: Any) -> Any:
        # Most calls are nested, and setting numpy's state again would cost more than many of them.
        if _allowed.get():
            return function(*arguments, **keywords)
        token = _allowed.set(True)
        try:
            with np.errstate(all="ignore"):
                return function(*arguments, **keywords)
        finally:
            _allowed.reset(token)

    return cast(Function, silenced)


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
