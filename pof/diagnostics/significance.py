"""p-values from simulated statistics, and the result of a test."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pof.notes import Note
from pof.numerics.arrays import Array, batch_sizes, random_stream

SIMULATIONS = 999


class TestResult(NamedTuple):
    """A test's statistic and p-value, with the words for either outcome."""

    name: str
    statistic: float
    p_value: float
    # What the record shows if the test rejects, and if it does not.
    meanings: tuple[str, str]
    detail: str = ""
    # The detail as a note, where it quotes a value of the record.
    finding: Note | None = None


@lru_cache(maxsize=256)
def _orders(n: int, seed: int, purpose: str) -> Array:
    return random_stream(seed, purpose).permuted(np.tile(np.arange(n, dtype=np.uint8), (SIMULATIONS, 1)), axis=1)


def shuffles(values: Array, seed: int, purpose: str) -> Iterable[Array]:
    """Give a random order of the values for each simulation, as rows in batches. Short records share their orders."""
    n = len(values)
    if n <= 256:
        return [values.take(_orders(n, seed, purpose))]
    rng = random_stream(seed, purpose)
    return (rng.permuted(np.tile(values, (rows, 1)), axis=1) for rows in batch_sizes(SIMULATIONS, n))


def upper_tail(observed: float, simulated: Array) -> float:
    """Return the Monte Carlo p-value (1 + larger + ties / 2) / (1 + simulations).

    Ties count half, which keeps the level of a discrete statistic. Failed simulations (NaN) are left out.
    """
    simulated = simulated[~np.isnan(simulated)]
    if np.isnan(observed) or not len(simulated):
        return np.nan
    tied = np.abs(simulated - observed) <= 1e-9 * abs(observed) if np.isfinite(observed) else simulated == observed
    return float((1 + (simulated > observed)[~tied].sum() + tied.sum() / 2) / (len(simulated) + 1))


def both_tails(observed: float, simulated: Array) -> float:
    """Return the two-sided Monte Carlo p-value: twice that of the smaller tail, and at most 1."""
    return float(np.minimum(1, 2 * np.minimum(upper_tail(observed, simulated), upper_tail(-observed, -simulated))))
