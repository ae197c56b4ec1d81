"""The evidence of the design flood: a GEV fitted to the upper part of the record.

Small floods come from other causes than large ones, so the lowest third of the annual maxima count only as small.
Peaks over a threshold are events of the same GEV (Smith 1989). The annual maxima and the peaks over each of several
thresholds tell the same story, so each gets a share of the weight, and the shares add up to one at most.
"""

import numpy as np

from pof.models.counts import dispersion_index
from pof.models.inference.evidence import CensoredObservations
from pof.numerics.arrays import Array, allow_nonfinite
from pof.peaks.series import DESIGN_RATES, FEWEST_VALUES, Peaks
from pof.records.years import DAY, seconds

_CENSORED_SHARE = 1 / 3
ANNUAL_SHARE = 0.5
# Peaks that mostly follow one another sooner than this are days of one flood.
_LEAST_GAP = 3 * DAY


def lowest_fitted(wet: Array) -> float:
    """The least annual maximum that is taken at its value. Enough different values are left to fit."""
    if len(wet) <= FEWEST_VALUES:
        return -np.inf
    by_share = np.sort(wet)[int(len(wet) * _CENSORED_SHARE)]
    return float(min(by_share, np.unique(wet)[-FEWEST_VALUES:][0]))


@allow_nonfinite
def peak_events(peaks: Peaks, share: float) -> tuple[CensoredObservations, CensoredObservations] | None:
    """The observed time under each level, and the peaks. None if the record has no independent peaks to add."""
    pot = peaks.pot
    if pot is None or len(pot.value) < FEWEST_VALUES:
        return None
    gaps = np.diff(np.sort(seconds(pot.time[~np.isnat(pot.time)])))
    if len(gaps) and np.median(gaps) < _LEAST_GAP:
        return None
    year, value = np.concatenate([pot.year, pot.lesser_year]), np.concatenate([pot.value, pot.lesser_value])
    descending = np.sort(value)[::-1]
    counts = [round(rate * peaks.n_years) for rate in DESIGN_RATES]
    levels = [descending[count] for count in counts if FEWEST_VALUES <= count < len(descending)]
    if not levels and not peaks.annual.censored.any():
        return None
    at = np.array(levels or [pot.threshold])
    # Floods that bunch in wet years tell less than their number suggests: a quasi-likelihood.
    share /= float(np.fmax(dispersion_index(peaks.yearly_counts(year[value > np.median(at)])), 1))
    events = CensoredObservations.of(descending, weight=(descending[:, None] > at).mean(axis=1) * share)
    return CensoredObservations.under(at, peaks.n_years * share / len(at)), events
