"""What real rivers' floods are like, as `make prior` learns it. Only these constants ship.

They derive from the annual maxima of the US Geological Survey, the UK National River Flow Archive, Blöschl and others
(2019), INRAE's HydroPortail and the Norwegian Water Resources and Energy Directorate.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pof.models.inference.evidence import Prior
from pof.numerics.arrays import Numeric
from pof.records.years import DAY

# Beyond this the L-CV tells of dry years, not of the tail.
LARGEST_L_CV = 0.6
SHORTEST_LEARNED = 15
# The mean size of a standard normal score.
USUAL_SCORE = 0.8


def _limited(l_cv: Numeric) -> Numeric:
    return np.minimum(np.maximum(l_cv, 0), LARGEST_L_CV)


class ShapePrior(NamedTuple):
    """A prior on the shape, Normal(base + gain L-CV^power, sd): floods that vary more have heavier tails."""

    base: float
    gain: float
    power: float
    sd: float

    def mean(self, l_cv: Numeric) -> Numeric:
        """Return the prior mean of the shape at an L-CV."""
        return self.base + self.gain * _limited(l_cv) ** self.power


class Drift(NamedTuple):
    """How far the floods of other decades lie from a record's: the standard deviation of the logarithm of a factor.

    It is (base + gain L-CV^2) sqrt(1 + years / n) exp(slope (z - 0.8)), for n years whose trend has the normal score
    z, of which 0.8 is the usual size. The years of a short record are themselves an unusual spell more often.
    """

    base: float
    gain: float
    years: float
    slope: float

    def deviation(self, l_cv: Numeric, n: Numeric, z: Numeric) -> Numeric:
        """Return the standard deviation. It cannot exceed the CV of single years, which is sqrt(pi) L-CV."""
        usual = self.base + self.gain * _limited(l_cv) ** 2
        for_length = np.sqrt(1 + self.years / np.maximum(n, SHORTEST_LEARNED))
        for_trend = np.exp(self.slope * (z - USUAL_SCORE))
        return np.minimum(usual * (for_length * for_trend), np.sqrt(np.pi) * l_cv)


class RiverPriors(NamedTuple):
    """The prior on the shape of each family, that on ln relative spread, and the drift between decades."""

    shape: Mapping[str, ShapePrior]
    spread: Prior
    drift: Drift
    # Means over longer times have lighter tails: the GEV's shape gains this much for each unit of ln days.
    duration_gain: float = 0.0

    def shape_over(self, family: str, seconds: float) -> ShapePrior | None:
        """Return the prior on a family's shape for means over a time, or for peaks if that is a day or less."""
        prior = self.shape.get(family)
        gain = self.duration_gain if family == "gev" else 0.0
        return prior and prior._replace(base=prior.base + gain * float(np.log(max(seconds / DAY, 1))))


RIVERS = RiverPriors(
    # `design:v1` rests on that of the GEV, so a new one needs a new name.
    {
        "gev": ShapePrior(0.039, -1.38, 2, 0.185),
        "glo": ShapePrior(-0.129, -1.81, 2, 0.109),
        "p3": ShapePrior(0.444, 2.58, 1, 0.322),
        "lp3": ShapePrior(0.129, -1.05, 1, 0.553),
    },
    Prior("spread", -0.88, 0.14, 2),
    Drift(0.042, 0.45, 82, 0.2),
    0.035,
)
