"""The USGS qualification codes of an annual peak, which the `code` column holds between commas."""

import re

import numpy as np

from pof.numerics.arrays import Array

DAILY_MEAN = {"1"}
ESTIMATED = {"2"}
LESS_THAN = {"4"}
GREATER_THAN = {"8"}
HISTORIC = {"7"}
# A dam failure, or a peak recorded only by chance: neither belongs to the river's population of floods.
UNREPRESENTATIVE = {"3", "O"}
REGULATED = {"6", "C"}
PARTLY_REGULATED = {"5"}
# pof's own code, for a peak that is estimated from another gauge's.
EXTENDED = {"MOVE3"}


def with_commas(text: str) -> str:
    """Separate a peak's codes by commas. Older files run them together, so that `27` is 2 and 7."""
    return ",".join(re.findall(r"B[dm]|\w", text))


def coded(codes: Array, wanted: set[str]) -> Array:
    """Return a mask of the peaks that have any of the wanted codes."""
    if not any(codes):
        return np.zeros(len(codes), dtype=bool)
    return np.array([not wanted.isdisjoint(code.replace(" ", "").split(",")) for code in codes], dtype=bool)
