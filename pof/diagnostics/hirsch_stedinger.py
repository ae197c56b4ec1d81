"""Hirsch-Stedinger plotting positions, for floods perceived above different thresholds."""

import numpy as np

from pof.numerics.arrays import Array
from pof.numerics.positions import PLOTTING_POSITIONS
from pof.peaks.flood_intervals import FloodIntervals


def flood_values(years: FloodIntervals) -> Array:
    """The value at which each year's flood is ranked and drawn."""
    return np.where(np.isinf(years.upper), years.lower, (years.lower + years.upper) / 2)


def hirsch_stedinger(years: FloodIntervals, formula: str, median_under: float = 0.0) -> Array:
    """Each year's AEP, or NaN if its flood was not seen.

    Floods under `median_under` get the median position among the floods observed, as in HEC-SSP.
    """
    value, threshold = flood_values(years), years.perceived_from
    seen = value >= threshold
    aep = np.full(len(value), np.nan)
    above, top = 0.0, np.inf
    for level in np.unique(threshold)[::-1]:
        band = np.flatnonzero(seen & (value >= level) & (value < top))
        under = (seen & (value < level)).sum() + (~seen & (threshold <= level)).sum()
        width = (1 - above) * len(band) / max(len(band) + under, 1)
        aep[_largest_first(band, value)] = above + width * PLOTTING_POSITIONS[formula].exceedance(len(band))
        above, top = above + width, level
    observed = _largest_first(np.flatnonzero(seen), value)
    low = value[observed] < median_under
    aep[observed[low]] = PLOTTING_POSITIONS["median"].exceedance(len(observed))[low]
    return aep


def _largest_first(rows: Array, value: Array) -> Array:
    """Among ties the later year ranks larger."""
    return rows[np.argsort(value[rows], kind="stable")[::-1]]
