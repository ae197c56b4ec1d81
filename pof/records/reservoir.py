"""A reservoir: its storage and its outflow at each water level."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pof.errors import DataError
from pof.numerics.arrays import Array
from pof.records.quantity import cubic_metres_a_second
from pof.records.site import Site


def _extended(at: Array, known_at: Array, known: Array) -> Array:
    """Interpolate linearly, and continue the last segment above the table."""
    slope = (known[-1] - known[-2]) / (known_at[-1] - known_at[-2])
    return np.interp(at, known_at, known) + slope * np.maximum(at - known_at[-1], 0)


@dataclass(frozen=True)
class Reservoir:
    """A stage-storage-outflow table. The storage is in the unit of the outflow multiplied by seconds."""

    stage: Array
    storage: Array
    outflow: Array
    stage_unit: str
    flow_unit: str
    # The unit in which the file gives the storage, and how much of `storage` one of it is.
    storage_unit: str
    storage_unit_size: float

    def for_flows_of(self, site: Site) -> Self:
        """Return the reservoir in the unit of a site's flows. Flows that have no unit are taken to be in its own."""
        if not site.unit:
            return self
        unit_size = cubic_metres_a_second(site)
        if not unit_size:
            remedy = "Give the inflow as a discharge, or give the catchment area"
            raise DataError(f"Flows in {site.unit} cannot be converted to the reservoir's {self.flow_unit}", remedy)
        table_unit_size = cubic_metres_a_second(Site("", unit=self.flow_unit))
        assert table_unit_size
        factor = table_unit_size / unit_size
        return replace(
            self,
            storage=self.storage * factor,
            outflow=self.outflow * factor,
            flow_unit=site.unit,
            storage_unit_size=self.storage_unit_size * factor,
        )

    def stage_at(self, storage: Array) -> Array:
        """Return the water level at each storage."""
        return _extended(storage, self.storage, self.stage)

    def storage_passing(self, flow: float) -> float:
        """Return the largest storage within the table at which the outflow does not exceed a flow."""
        above = int(np.searchsorted(self.outflow, flow, side="right"))
        if above == len(self.outflow):
            return float(self.storage[-1])
        rows = slice(max(above - 1, 0), above + 1)
        return float(np.interp(flow, self.outflow[rows], self.storage[rows]))

    def starting_storage(self, initial_stage: float | None, flow: float) -> float:
        """Return the storage at the stated level, or else that at which the reservoir passes a flow."""
        if initial_stage is None:
            return self.storage_passing(flow)
        if not self.stage[0] <= initial_stage <= self.stage[-1]:
            remedy = f"Give a level from {self.stage[0]:g} to {self.stage[-1]:g} {self.stage_unit}"
            raise DataError(f"--initial-stage {initial_stage:g} is outside the reservoir's table", remedy)
        return float(np.interp(initial_stage, self.stage, self.storage))

    def storage_time(self, flow: float) -> float:
        """Return the storage above the lowest outlet at which a flow is passed, in seconds of that flow."""
        return (self.storage_passing(flow) - self.storage_passing(0)) / flow if flow > 0 else 0.0
