"""True peaks, estimated from daily means."""

from dataclasses import replace

import numpy as np

from pof.numerics.arrays import Array, allow_nonfinite
from pof.peaks.annual import annual_series
from pof.peaks.decluster import local_maxima
from pof.peaks.series import AnnualSeries
from pof.records.record import Record
from pof.records.site import ESTIMATED_PEAKS

# The error of ln Q at a gauge grows with the correction: the flashier the river, the less its daily means show.
_LEAST_ERROR, _ERROR_A_CORRECTION = 0.05, 0.7
FEWEST_PAIRS = 3


@allow_nonfinite
def fill_steiner(peak: Array, beside: Array) -> Array:
    """Fill and Steiner (2003): (0.8 q + 0.25 (a + b)) / (0.9123 (a + b) / (2 q) + 0.362), with a + b `beside`."""
    return np.fmax((0.8 * peak + 0.25 * beside) / (0.9123 * beside / (2 * peak) + 0.362), peak)


def _upper_log_ratios(larger: Array, smaller: Array) -> Array:
    """In the wetter half of the years, which the design flood rests on."""
    wet = (larger > 0) & (smaller > 0)
    ratios, size = np.log(larger[wet] / smaller[wet]), larger[wet] * smaller[wet]
    return ratios[np.argsort(size)[min(len(size) // 2, max(len(size) - 5, 0)) :]]


def with_estimated_peaks(record: Record, true: AnnualSeries | None, min_coverage: float) -> tuple[Record, float, int]:
    """The record with each daily peak raised, the mean factor on large floods, and the years that calibrated it."""
    rows, value = local_maxima(record), record.value.copy()
    before = np.where(record.joined[rows - 1], value[rows - 1], np.nan)
    after = np.where(record.joined[rows], value[np.minimum(rows + 1, len(value) - 1)], np.nan)
    # At a gap the other side stands for both, and a lone day is left as it is.
    value[rows] = fill_steiner(value[rows], np.fmax(before, after) + np.fmin(before, after))
    daily, estimated = (annual_series(replace(record, value=x), min_coverage, False) for x in (record.value, value))
    corrections = _upper_log_ratios(estimated.value, daily.value)
    correction = corrections.mean() if len(corrections) else 0.0
    error, pairs = _LEAST_ERROR + _ERROR_A_CORRECTION * correction, 0
    if true is not None:
        exact = true.systematic & np.isnan(true.lower)
        _, own, theirs = np.intersect1d(estimated.year[estimated.complete], true.year[exact], return_indices=True)
        misses = _upper_log_ratios(true.value[exact][theirs], estimated.value[estimated.complete][own])
        if len(misses) >= FEWEST_PAIRS:
            variance = (misses.var(ddof=1) + 0.01**2) / len(misses)
            trust = error**2 / (error**2 + variance)
            value[rows] = np.maximum(value[rows] * np.exp(trust * misses.mean()), record.value[rows])
            correction, error, pairs = correction + trust * misses.mean(), np.sqrt(trust * variance), len(own)
    site = replace(record.site, values_are=ESTIMATED_PEAKS, value_error=round(float(error), 4))
    return replace(record, site=site, value=value), float(np.exp(correction)), pairs
