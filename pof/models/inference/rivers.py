"""The shape of real rivers' floods, as `make prior` learns it. Only these constants ship.

They derive from the annual maxima of the US Geological Survey, the UK National River Flow Archive, Blöschl and others
(2019), INRAE's HydroPortail and the Norwegian Water Resources and Energy Directorate.
"""

from typing import NamedTuple

import numpy as np

from pof.numerics.arrays import Numeric

# Beyond this the L-CV tells of dry years, not of the tail.
LARGEST_L_CV = 0.6


class ShapePrior(NamedTuple):
    """A prior on the shape, Normal(base + gain L-CV^power, sd): floods that vary more have heavier tails."""

    base: float
    gain: float
    power: float
    sd: float

    def mean(self, l_cv: Numeric) -> Numeric:
        """Return the prior mean of the shape at an L-CV."""
        return self.base + self.gain * np.clip(l_cv, 0, LARGEST_L_CV) ** self.power


RIVERS = {
    "gev": ShapePrior(0.039, -1.38, 2, 0.185),
    "glo": ShapePrior(-0.129, -1.81, 2, 0.109),
    "p3": ShapePrior(0.444, 2.58, 1, 0.322),
    "lp3": ShapePrior(0.129, -1.05, 1, 0.553),
}
