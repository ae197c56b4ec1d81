"""The empirical annual exceedance probability of each observed peak."""

from typing import NamedTuple

import numpy as np

from pof.models.low_outliers import low_outlier_cutoff
from pof.models.risk import aep_of
from pof.numerics.arrays import Array
from pof.numerics.positions import PLOTTING_POSITIONS
from pof.peaks.flood_intervals import FloodIntervals, assemble_years
from pof.peaks.series import Peaks


class Positions(NamedTuple):
    """The year, the value and the plotting position of each flood."""

    year: Array
    value: Array
    aep: Array


def _ranked(size: Array, formula: str) -> Array:
    """Return each value's plotting position, as a chance of exceedance. Among ties the later ranks larger."""
    exceedance = np.empty(len(size))
    exceedance[np.argsort(size, kind="stable")[::-1]] = PLOTTING_POSITIONS[formula].exceedance(len(size))
    return exceedance


def annual_positions(peaks: Peaks, formula: str) -> Positions:
    """Return the plotting positions of the annual series: for minima, the chance of a lower value.

    Years known only to be under a list's threshold rank last.
    """
    annual = peaks.annual
    counted = annual.systematic | annual.censored
    value = annual.value[counted]
    aep = _ranked(np.nan_to_num(-value if peaks.minima else value, nan=-np.inf), formula)
    known = ~np.isnan(value)
    return Positions(annual.year[counted][known], value[known], aep[known])


def pot_positions(peaks: Peaks, formula: str, values: Array | None = None) -> Positions:
    """Return each peak's AEP, 1 - exp(-rate position). `values` may be another measure of the same events."""
    assert peaks.pot is not None
    values = peaks.pot.value if values is None else values
    return Positions(peaks.pot.year, values, aep_of(len(values) / peaks.n_years * _ranked(values, formula)))


def flood_values(years: FloodIntervals) -> Array:
    """Return the value at which each year's flood is ranked and drawn: its middle, or a lone lower bound."""
    return np.where(np.isinf(years.upper), years.lower, (years.lower + years.upper) / 2)


def hirsch_stedinger(years: FloodIntervals, formula: str, median_under: float = 0.0) -> Array:
    """Return each year's AEP by Hirsch and Stedinger's formula, or NaN if its flood was not seen.

    From the highest perception threshold down, P_j = P_(j-1) + (1 - P_(j-1)) A / (A + B). A floods lie between
    threshold j and the one above, and B years are known to be under it. `formula` spreads the A floods between those
    two probabilities. Floods under `median_under` get the median position among the floods observed, as in HEC-SSP.
    """
    value = flood_values(years)
    threshold = years.perceived_from
    seen = value >= threshold
    aep = np.full(len(value), np.nan)
    above = 0.0
    top = np.inf
    for level in np.unique(threshold)[::-1]:
        band = np.flatnonzero(seen & (value >= level) & (value < top))
        under = (seen & (value < level)).sum() + (~seen & (threshold <= level)).sum()
        width = (1 - above) * len(band) / max(len(band) + under, 1)
        aep[band] = above + width * _ranked(value[band], formula)
        above = above + width
        top = level
    aep[seen] = np.where(value[seen] < median_under, _ranked(value[seen], "median"), aep[seen])
    return aep


def censored_positions(
    peaks: Peaks, formula: str, median_outliers: bool = False, for_likelihood: bool = False
) -> tuple[Positions, FloodIntervals]:
    """Return the Hirsch-Stedinger position and the interval of each year. A flood that was not seen has NaN."""
    years = assemble_years(peaks.annual, peaks.history, for_likelihood)
    cutoff = low_outlier_cutoff(years.as_observed(peaks.annual), peaks.history.low_outliers) if median_outliers else 0.0
    return Positions(years.year, flood_values(years), hirsch_stedinger(years, formula, cutoff)), years


class Observations(NamedTuple):
    """The observed floods that a frequency figure shows."""

    annual: Positions | None
    pot: Positions | None
    # For `lp3:ema`: the years with their intervals and thresholds, their positions, and the low-outlier threshold.
    censored: tuple[Positions, FloodIntervals] | None
    cutoff: float
    # The years that are estimated from another gauge.
    estimated: tuple[int, ...] = ()


def observe(peaks: Peaks, formula: str, variable: str, with_history: bool, cutoff: float) -> Observations:
    """Find the plotting positions of the annual series, of the peaks and, if wanted, of the history."""
    annual = annual_positions(peaks, formula) if variable == "value" else None
    pot = pot_positions(peaks, formula, peaks.pot.events.get(variable)) if peaks.pot else None
    censored = censored_positions(peaks, formula, for_likelihood=True) if with_history else None
    return Observations(annual, pot, censored, cutoff, tuple(peaks.annual.year[peaks.annual.estimated]))
