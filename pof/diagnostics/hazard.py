"""The sample's hazard and mean-excess functions (Kuźmiński), beside a generalised Pareto's."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, ndtr

from pof.distributions import FAMILIES
from pof.models.magnitudes import Magnitudes
from pof.numerics.arrays import Array, allow_nonfinite

_POINTS = 60
# The curves stop where this many values remain above.
_FEWEST_ABOVE = 5
_MOST_KERNELS = 20_000


class TailFunctions(NamedTuple):
    """The hazard and the mean excess at each value, of the sample and of its generalised Pareto fit."""

    value: Array
    hazard: Array
    mean_excess: Array
    gp_hazard: Array
    gp_mean_excess: Array


@allow_nonfinite
def tail_functions(excesses: Array) -> TailFunctions:
    """Estimate the hazard f / S by Gaussian kernels, and the mean excess E[Z - z | Z > z].

    The generalised Pareto, fitted by L-moments, has hazard 1 / (scale - k z) and mean excess (scale - k z) / (1 + k).
    """
    ordered = np.sort(excesses)
    gp = Magnitudes.fit(FAMILIES["gp"], "lmom", ordered, "values above the threshold")
    z = np.linspace(0, ordered[-min(_FEWEST_ABOVE, len(ordered))], _POINTS, endpoint=False)
    above = np.searchsorted(ordered, z, side="right")
    mean_excess = np.append(np.cumsum(ordered[::-1])[::-1], 0)[above] / (len(ordered) - above) - z

    # Silverman's bandwidth, and no finer than the points. Mirroring each kernel about zero mends the boundary.
    spread = min(ordered.std(), np.subtract(*np.percentile(ordered, [75, 25])) / 1.34)
    width = max(0.9 * spread * len(ordered) ** -0.2, z[1])
    centres = ordered[::-1][:: len(ordered) // _MOST_KERNELS + 1]
    distance = (z[:, None] - np.concatenate([centres, -centres])) / width
    density = np.exp(FAMILIES["normal"].standard_log_density(distance, 0.0)).sum(axis=1) / width

    gp_hazard = np.exp(gp.family.log_density(z, gp.parameters)) / expit(-gp.log_odds(z))
    hazard = density / ndtr(-distance).sum(axis=1)
    return TailFunctions(z, hazard, mean_excess, gp_hazard, 1 / (gp_hazard * (1 + gp.parameters.shape)))
