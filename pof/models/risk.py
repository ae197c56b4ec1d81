"""Annual probability, hazard and the risk over a life, each from the others."""

import numpy as np

from pof.numerics.arrays import Array, Numeric, allow_nonfinite


@allow_nonfinite
def hazard_of(aep: Numeric) -> Array:
    """Return H = -ln(1 - AEP), the yearly rate of exceedance if floods are Poisson."""
    return -np.log1p(-aep)


def aep_of(hazard: Numeric) -> Array:
    """Return AEP = 1 - exp(-H)."""
    return -np.expm1(-hazard)


def risk_of(aep: Numeric, years: Numeric) -> Array:
    """Return 1 - (1 - AEP)^years, the probability of at least one exceedance; with 1 / years, the inverse."""
    return aep_of(hazard_of(aep) * years)
