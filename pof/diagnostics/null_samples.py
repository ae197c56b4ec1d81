"""Samples from a family that have a record's own L-moments, against which the record's fit is judged.

Plain draws from the fit do not hold a test's level: a distance such as Anderson-Darling's depends on the shape, whose
estimate errs most in the very samples that fit worst.
"""

import numpy as np

from pof.distributions.base import Family
from pof.models.magnitudes import Magnitudes
from pof.numerics.arrays import Array, allow_nonfinite
from pof.numerics.samples import Samples, Summary

# Each correction moves a sample's shape by what its estimate still misses. More do not change the levels.
_CORRECTIONS = 2
_KEPT = 4


class NullSamples:
    """Sorted standard draws, which every family and estimator that is tested on as many values can share."""

    def __init__(self, rng: np.random.Generator, rows: int, size: int) -> None:
        self._log_odds = np.sort(rng.logistic(size=(rows, size)), axis=1)
        self._made: dict[tuple, Samples] = {}

    @allow_nonfinite
    def _like(self, family: Family, observed: Summary, wanted: Array, start: float) -> Samples:
        rows, n = self._log_odds.shape
        values = family.by_shape(self._log_odds)
        size = np.full(rows, n)
        shape = np.full(rows, start)
        for _ in range(_CORRECTIONS if family.has_shape else 0):
            matched = family.match("lmoments", Samples(values(shape), size).lmoments())
            shape = np.clip(shape + np.nan_to_num(wanted - matched.shape), *family.shape_grid[[0, -1]])
        standard = Samples(values(shape), size)
        location, scale, _ = family.stretch(standard.lmoments(), observed, shape)
        return standard.with_values(location[:, None] + scale[:, None] * standard.values)

    def fits(self, magnitudes: Magnitudes) -> tuple[Magnitudes, Array]:
        """Make samples with nearly the record's L-moments, and return their refits and sorted values."""
        family = magnitudes.family
        observed = magnitudes.lmoments
        assert observed is not None
        wanted = family.match("lmoments", observed).shape
        start = float(magnitudes.parameters.shape if np.isnan(wanted) else wanted)
        key = (family, start, *map(float, observed))
        samples = self._made.get(key) or self._like(family, observed, wanted, start)
        self._made = {key: samples} | dict([*self._made.items()][: _KEPT - 1])
        return Magnitudes.fit_batch(family, magnitudes.estimator_key, samples), samples.values
