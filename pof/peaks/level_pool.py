"""Level-pool routing, by the storage indication (modified Puls) method; see Chow, Maidment and Mays (1988), 8.2.

Over a step t, the storage S, the inflow I and the outflow O obey S2 - S1 = t ((1 - w) (I1 - O1) + w (I2 - O2)).
The weight w is a half, unless the pool responds so quickly that the outflow would then oscillate.
"""

import math
from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from pof.numerics.arrays import Array
from pof.records.record import Record
from pof.records.reservoir import Reservoir
from pof.records.years import seconds

# A step is divided until the pool's response time, dS/dO, spans this many parts, or until it has the most parts.
_PARTS_OF_RESPONSE = 10
_MOST_PARTS = 24
# A step of up to an hour is fine enough as it stands if the storage time at every level spans this many steps.
_LONGEST_KEPT_STEP = 3600
_STEPS_OF_STORAGE_TIME = 3


class Routed(NamedTuple):
    """A reservoir's outflow and storage at the times of its inflow."""

    outflow: Array
    storage: Array
    # The largest of each, which may fall between those times.
    peak_outflow: float
    peak_storage: float


def is_fine_enough(reservoir: Reservoir, step: float) -> bool:
    """Tell whether a hydrograph can be routed at its own step, as other programs would route it."""
    storage_time = min(reservoir.storage_time(flow) for flow in reservoir.outflow if flow > 0)
    return step <= min(_LONGEST_KEPT_STEP, storage_time / _STEPS_OF_STORAGE_TIME)


def routed(reservoir: Reservoir, time: Array, inflow: Array, start: float, refine: bool = True) -> Routed:
    """Route an inflow that is linear between its times, which are in seconds, from the storage `start`.

    Above the table its last segment is continued. At the foot of the table the pool passes no more than flows in.
    """
    # Python's own numbers are several times quicker than numpy's in a loop.
    storages = reservoir.storage.tolist()
    outflows = reservoir.outflow.tolist()
    if outflows[0] > 0:
        storages.insert(0, storages[0])
        outflows.insert(0, 0.0)
    with np.errstate(divide="ignore"):
        responses = (np.diff(storages) / np.diff(outflows)).tolist()
    top = len(responses) - 1

    storage = start
    outflow = float(np.interp(start, reservoir.storage, reservoir.outflow))
    row = min(bisect_right(storages, start) - 1, top)
    routed_outflows = [outflow]
    routed_storages = [storage]
    peak_outflow = outflow
    peak_storage = storage
    flows = inflow.tolist()
    for step, flow, next_flow in zip(np.diff(time).tolist(), flows, flows[1:], strict=False):
        parts = 1
        weight = 0.5
        if refine:
            # The pool stays between its present level and the levels that would pass the inflow.
            lowest = min(row, bisect_right(outflows, min(flow, next_flow)) - 1)
            highest = max(row, bisect_right(outflows, max(flow, next_flow)) - 1)
            response = min(responses[lowest : highest + 1])
            parts = _MOST_PARTS
            if response * _MOST_PARTS > step * _PARTS_OF_RESPONSE:
                parts = max(math.ceil(step * _PARTS_OF_RESPONSE / response), 1)
            weight = max(0.5, 1 - response * parts / step)
        late = weight * step / parts
        early = step / parts - late
        rise = (next_flow - flow) / parts
        for _ in range(parts):
            indication = storage + early * (flow - outflow) + late * (flow + rise)
            flow += rise
            while row < top and storages[row + 1] + late * outflows[row + 1] < indication:
                row += 1
            while row and storages[row] + late * outflows[row] > indication:
                row -= 1
            outflow = outflows[row] + (indication - storages[row] - late * outflows[row]) / (responses[row] + late)
            if outflow < 0:
                outflow = 0.0
            storage = indication - late * outflow
            if outflow > peak_outflow:
                peak_outflow = outflow
            if storage > peak_storage:
                peak_storage = storage
        routed_outflows.append(outflow)
        routed_storages.append(storage)
    return Routed(np.array(routed_outflows), np.array(routed_storages), peak_outflow, peak_storage)


def routed_record(reservoir: Reservoir, record: Record, start: float) -> Routed:
    """Route each unbroken stretch of a record. After a gap the pool starts again at the level of the mean flow."""
    firsts = record.breaks[0][:-1] + 1
    restart = reservoir.storage_passing(float(record.value.mean()))
    starts = [start] + [restart] * len(firsts)
    stretches = zip(np.split(seconds(record.time), firsts), np.split(record.value, firsts), starts, strict=True)
    outflows, storages, peak_outflows, peak_storages = zip(
        *(routed(reservoir, *stretch) for stretch in stretches), strict=True
    )
    return Routed(np.concatenate(outflows), np.concatenate(storages), max(peak_outflows), max(peak_storages))
