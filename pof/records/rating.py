"""A rating curve: the relation between the water level and the flow at a site.

Each part is a power law Q = C (h - e)^b, which is a straight line on logarithmic paper once the offset e is taken from
the stage h (Kennedy 1984, Discharge ratings at gaging stations; ISO 18320).
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from pof.errors import DataError
from pof.numerics.arrays import Array, Numeric
from pof.records.quantity import cubic_metres_a_second
from pof.records.site import Site
from pof.records.units import conversion

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
# The share of the range of stages whose rows give the law above the table.
_UPPER_PART = 1 / 3
# The stage of zero flow is sought this far below the lowest row, in multiples of the range of the stages.
_DEPTHS = (1e-4, 10.0)
# Natural channels seldom have an exponent above 3. Scattered rows could otherwise put zero flow far below any bed.
_LARGEST_EXPONENT = 4.0


def fitted_zero_flow_stage(stage: Array, flow: Array) -> float:
    """Return the offset that makes the lower half of the rows straightest in logarithms. It needs three rows."""
    count = max(3, (len(stage) + 1) // 2)
    height = stage[:count] - stage[0]
    log_flow = np.log(flow[:count]) - np.log(flow[:count]).mean()
    low, high = np.array(_DEPTHS) * height[-1]
    # Each pass narrows the search to the neighbours of the best depth.
    for _ in range(6):
        depths = np.geomspace(low, high, 41)
        log_head = np.log(height + depths[:, None])
        log_head -= log_head.mean(axis=1, keepdims=True)
        slopes = log_head @ log_flow / (log_head**2).sum(axis=1)
        misfit = ((log_flow - slopes[:, None] * log_head) ** 2).sum(axis=1)
        best = int(np.argmin(np.where(slopes <= _LARGEST_EXPONENT, misfit, np.inf)))
        low = depths[max(best - 1, 0)]
        high = depths[min(best + 1, len(depths) - 1)]
    return float(stage[0] - depths[best])


@dataclass(frozen=True, eq=False)
class RatingCurve:
    """At least two rows of stage and flow, both rising, with every flow above zero."""

    stage: Array
    flow: Array
    # The offset of the law from each row upwards. The first is the stage of zero flow.
    offset: Array
    # Both are empty if the table states neither.
    stage_unit: str
    flow_unit: str
    # Whether the table itself goes down to zero flow, so that nothing is extrapolated below it.
    reaches_zero: bool = False

    @cached_property
    def upper_part(self) -> Array:
        """The rows that give the law above the table, of which there are at least two."""
        lowest = self.stage[-1] - _UPPER_PART * np.ptp(self.stage) * (1 + 1e-9)
        rows = np.flatnonzero((self.stage >= lowest) & (self.offset == self.offset[-1]))
        return rows if len(rows) > 1 else np.arange(len(self.stage))[-2:]

    @cached_property
    def exponent(self) -> Array:
        """The exponent from each row upwards. The last is fitted to the upper part, through the highest row."""
        heads = (self.stage[1:] - self.offset[:-1]) / (self.stage[:-1] - self.offset[:-1])
        between_rows = np.diff(np.log(self.flow)) / np.log(heads)
        log_head = np.log((self.stage[self.upper_part] - self.offset[-1]) / (self.stage[-1] - self.offset[-1]))
        log_flow = np.log(self.flow[self.upper_part] / self.flow[-1])
        return np.append(between_rows, log_head @ log_flow / (log_head @ log_head))

    def flow_at(self, stage: Numeric) -> Array:
        """Return the flows at these stages."""
        row = np.maximum(np.searchsorted(self.stage, stage, side="right") - 1, 0)
        head = np.maximum(stage - self.offset[row], 0) / (self.stage[row] - self.offset[row])
        return self.flow[row] * head ** self.exponent[row]

    def stage_at(self, flow: Numeric) -> Array:
        """Return the stages of these flows. A dry river is at the stage of zero flow."""
        row = np.maximum(np.searchsorted(self.flow, flow, side="right") - 1, 0)
        head = (np.maximum(flow, 0) / self.flow[row]) ** (1 / self.exponent[row])
        return self.offset[row] + head * (self.stage[row] - self.offset[row])

    def is_beyond(self, flow: Numeric) -> Array:
        """Tell which flows lie above or below the table."""
        flows = np.asarray(flow)
        is_below = (flows < self.flow[0] * (1 - 1e-9)) & (not self.reaches_zero)
        return is_below | (flows > self.flow[-1] * (1 + 1e-9))

    @property
    def stage_label(self) -> str:
        """The unit of the stages, as a reader is told it."""
        return self.stage_unit or "units of the rating curve"

    def in_unit_of(self, site: Site) -> Self:
        """Return the curve with its flows in a site's unit. It stays as it is if the site names no unit."""
        if not site.unit:
            return self
        if not self.flow_unit:
            # Such flows are in the unit of the record, as it was before any conversion.
            factor = conversion(site.record_unit or site.unit, site.unit, site.area_km2)
            return replace(self, flow=self.flow * factor, flow_unit=site.unit)
        site_unit = cubic_metres_a_second(site)
        if not site_unit:
            raise DataError(
                f"The rating curve is in {self.flow_unit}, which cannot be converted to the record's {site.unit}",
                "Name a unit of flow with --unit, or give the catchment area if the values are per unit area",
            )
        factor = conversion(self.flow_unit, "m3/s") / site_unit
        return replace(self, flow=self.flow * factor, flow_unit=site.unit)
