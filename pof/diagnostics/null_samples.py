"""Samples from a family that have a record's own L-moments, against which the record's fit is judged.

Plain draws from the fit do not hold a test's level: a distance such as Anderson-Darling's depends on the shape, whose
estimate errs most in the very samples that fit worst.
"""

import numpy as np

from pof.models.magnitudes import Magnitudes
from pof.numerics.arrays import Array, allow_nonfinite
from pof.numerics.samples import Samples

# Each correction moves a sample's shape by what its estimate still misses. More do not change the levels.
_CORRECTIONS = 2


@allow_nonfinite
def null_fits(magnitudes: Magnitudes, rng: np.random.Generator, rows: int) -> tuple[Magnitudes, Array]:
    """Draw `rows` samples with nearly the record's L-moments, and return their refits and sorted values."""
    family, observed = magnitudes.family, magnitudes.lmoments
    assert observed is not None
    values = family.by_shape(np.sort(rng.logistic(size=(rows, magnitudes.n)), axis=1))
    size = np.full(rows, magnitudes.n)
    wanted = family.match("lmoments", observed).shape
    shape = np.full(rows, np.where(np.isnan(wanted), magnitudes.parameters.shape, wanted))
    for _ in range(_CORRECTIONS if family.has_shape else 0):
        found = family.match("lmoments", Samples(values(shape), size).lmoments())
        shape = np.clip(shape + np.nan_to_num(wanted - found.shape), *family.shape_grid[[0, -1]])
    standard = Samples(values(shape), size)
    location, scale, _ = family.stretch(standard.lmoments(), observed, shape)
    samples = standard.with_values(location[:, None] + scale[:, None] * standard.values)
    return Magnitudes.fit_batch(family, magnitudes.method, samples), samples.values
