"""Likelihoods of families with a movable bound, reduced to a search in one dimension.

The shape ratio is one over the bound. With it fixed, the other parameters have a unique best value. It passes through 0
as the bound moves from below the sample to above it, so one search covers both signs of the shape.
"""

from collections.abc import Callable

import numpy as np

from pof.distributions.base import Parameters
from pof.numerics.arrays import Array, allow_nonfinite
from pof.numerics.roots import find_modes
from pof.numerics.samples import Samples

# The bound may come within exp(-_REACH) of the nearest value; nearer still, the likelihood is degenerate.
_REACH = 14.0


@allow_nonfinite
def maximise_profile(
    samples: Samples, profile: Callable[[Samples, Array], tuple[Array, Parameters]], start_ratio: Array
) -> Parameters:
    """Return the parameters at a local maximum of the profile likelihood, or NaN where there is none.

    `profile` gives the slope of the profile log likelihood at a shape ratio, and the best parameters there.
    """
    least = samples.values[:, 0]
    largest = samples.values[:, -1]
    # Excesses are positive, so no negative shape ratio can put their bound inside the sample.
    floor = np.minimum(least, 0)

    def ratio_at(position: Array, rows: Array) -> Array:
        growth = np.expm1(position)
        return growth / (largest[rows] * (1 + growth) - floor[rows])

    start = np.log((1 - start_ratio * floor) / (1 - start_ratio * largest))
    start = np.clip(np.nan_to_num(start, nan=0.0), -3, 3)
    mode = find_modes(lambda at, rows: profile(samples.rows(rows), ratio_at(at, rows))[0], start, _REACH)
    return profile(samples, ratio_at(mode, np.arange(len(mode))))[1]
