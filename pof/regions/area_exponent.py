"""The power of the catchment area with which floods grow along a river, for peaks and for longer durations."""

from typing import NamedTuple

import numpy as np

from pof.numerics.arrays import Numeric

# Peak flows grow as about this power of the area.
AREA_EXPONENT = 0.75
# Low flows are taken in proportion to the area, as in the drainage-area ratio method.
LOW_FLOW_EXPONENT = 1.0


class DurationExponent(NamedTuple):
    """The exponent for the mean flow over d days: b = 0.75 + gain (d - 1) / (d - 1 + half_days).

    A peak is attenuated as it travels, and the peaks of tributaries do not coincide. Neither changes the volume of a
    long flood, so that grows nearly in proportion to the area. A day or less counts as a peak.
    """

    gain: float
    half_days: float

    def over(self, days: Numeric) -> Numeric:
        """Return the exponent for a duration in days."""
        beyond_one_day = np.maximum(days - 1, 0)
        return AREA_EXPONENT + self.gain * beyond_one_day / (beyond_one_day + self.half_days)


# As `python -m scripts.area_exponent_study` learns it from pairs of gauges in Bavaria and the USA.
DURATION_EXPONENT = DurationExponent(0.19, 0.79)
