"""p-values from simulated statistics, and the result of a test."""

from typing import NamedTuple

import numpy as np

from pof.numerics.arrays import Array

SIMULATIONS = 999


class TestResult(NamedTuple):
    """A test's statistic and p-value, with the words for either outcome."""

    name: str
    statistic: float
    p_value: float
    # What the record shows if the test rejects, and if it does not.
    meanings: tuple[str, str]
    detail: str = ""


def upper_tail(observed: float, simulated: Array) -> float:
    """Return the Monte Carlo p-value (1 + larger + ties / 2) / (1 + simulations).

    Ties count half, which keeps the level of a discrete statistic. Failed simulations (NaN) are left out.
    """
    simulated = simulated[~np.isnan(simulated)]
    if np.isnan(observed) or not len(simulated):
        return np.nan
    tied = np.isclose(simulated, observed, rtol=1e-9, atol=0)
    return float((1 + (simulated > observed)[~tied].sum() + tied.sum() / 2) / (len(simulated) + 1))


def both_tails(observed: float, simulated: Array) -> float:
    """Return the two-sided Monte Carlo p-value: twice that of the smaller tail, and at most 1."""
    return float(np.minimum(1, 2 * np.minimum(upper_tail(observed, simulated), upper_tail(-observed, -simulated))))
