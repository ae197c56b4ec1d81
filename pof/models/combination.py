"""How the distributions of several causes give that of the annual maximum.

Where each cause has its own maximum, F = product of (1 - s + s G), with s its share of the years (HEC-SSP's rule).
Where only the annual maxima are known, labelled by cause, F = sum of s G. The G of the one are not those of the other.
"""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

from pof.models.base import Model
from pof.numerics.arrays import Array, Numeric


class Combination(StrEnum):
    """How the distributions of the causes combine. As text, it is the column `combination` of a fit table."""

    # Each cause has its own maximum in each year.
    PRODUCT = "product"
    # Only the annual maxima are known, each labelled with its cause.
    MIXTURE = "mixture"


class Component(NamedTuple):
    """One cause: its model, and the share of the years that have such a flood."""

    name: str
    model: Model
    share: Numeric


def combined_aep(causes: Sequence[Component], combination: Combination, value: Numeric) -> Array:
    """Return the annual probability that a flood of any of these causes exceeds a value."""
    total: Numeric = 0.0
    for part in causes:
        chance = part.share * part.model.aep(value)
        total = total + chance * (1 - total if combination is Combination.PRODUCT else 1)
    return total
