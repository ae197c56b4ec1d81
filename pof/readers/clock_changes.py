"""The hour that repeats in local times when the clocks go back."""

import numpy as np

from pof.codes import Code
from pof.notes import inform
from pof.numerics.arrays import Array
from pof.records.years import HOUR, calendar_month, seconds

# The months in which clocks go back, north and south of the equator.
_AUTUMN = (3, 4, 9, 10, 11)


def squeeze_repeated_hours(time: Array) -> Array | None:
    """Fit both passes of an hour that repeats in autumn into that hour, for times without a zone.

    Return the seconds to subtract from each time to do so, or None if no hour repeats.
    """
    order = np.argsort(time, kind="stable")
    ordered = seconds(time)[order]
    hours = np.unique(ordered[1:][np.diff(ordered) == 0] // HOUR)
    hours = hours[(hours % 24 <= 3) & np.isin(calendar_month((hours * HOUR).astype("datetime64[s]")), _AUTUMN)]
    shift = np.zeros(len(time), dtype=np.int32)
    for hour in hours[:1000]:
        first, last = np.searchsorted(ordered, [hour * HOUR, (hour + 1) * HOUR])
        stamps = ordered[first:last]
        is_sunday = hour // 24 % 7 == 3
        around = ordered[max(first - 2, 0) : last + 2]
        twice = np.array_equal(stamps[::2], stamps[1::2]) and 2 * len(np.unique(stamps)) == len(stamps)
        alone = len(around) - len(np.unique(around)) == len(stamps) // 2
        if twice and alone and (len(stamps) > 2 or is_sunday) and 0 < np.ptp(around) <= 5 * HOUR:
            squeezed = hour * HOUR + (stamps % HOUR + np.arange(len(stamps)) % 2 * HOUR) // 2
            shift[order[first:last]] = stamps - squeezed
    if not shift.any():
        return None
    inform(Code.CLOCK_CHANGE, "An hour repeats where the clocks go back, and the values of both hours are kept")
    return shift
