"""True peaks, estimated from daily means."""

from dataclasses import fields, replace
from typing import NamedTuple

import numpy as np

from pof.numerics.arrays import Array, Numeric, allow_nonfinite
from pof.peaks.annual import annual_series
from pof.peaks.decluster import local_maxima
from pof.peaks.series import AnnualSeries
from pof.records import codes
from pof.records.record import Record
from pof.records.site import ESTIMATED_PEAKS
from pof.records.years import year_of

# The error of ln Q at a gauge grows with the correction: the flashier the river, the less its daily means show.
_LEAST_ERROR, _ERROR_A_CORRECTION = 0.05, 0.7
FEWEST_PAIRS = 3
# No gauge that the shortfall was learned from is flashier.
_FLASHIEST = 0.6
# A river seldom dries if under this share of its days are zero. It then recedes to zero, and does not drop there
# from over this share of its median flow.
_SELDOM_DRY = 0.1
_ABRUPT_STOP = 0.2


class Shortfall(NamedTuple):
    """The amount by which Fill and Steiner's ln Q falls short on flashy rivers, as it at most doubles a mean."""

    onset: float
    slope: float

    def __call__(self, flashy: Numeric) -> Numeric:
        """Return the addition to ln Q: the slope times the flashiness beyond the onset, up to a cap."""
        return self.slope * np.maximum(np.minimum(flashy, _FLASHIEST) - self.onset, 0)


# As `make neighbours` learns it from gauges of the US Geological Survey that have both records.
SHORTFALL = Shortfall(0.35, 4.8)


@allow_nonfinite
def fill_steiner(peak: Array, beside: Array) -> Array:
    """Estimate a true peak from its daily mean q and the sum s of the days either side (Fill and Steiner 2003).

    Q = (0.8 q + 0.25 s) / (0.9123 s / (2 q) + 0.362), and never under q.
    """
    return np.fmax((0.8 * peak + 0.25 * beside) / (0.9123 * beside / (2 * peak) + 0.362), peak)


def _upper_log_ratios(larger: Array, smaller: Array) -> Array:
    """Return ln(larger / smaller) in the wetter half of the years, which the design flood rests on."""
    wet = (larger > 0) & (smaller > 0)
    ratios, size = np.log(larger[wet] / smaller[wet]), larger[wet] * smaller[wet]
    return ratios[np.argsort(size)[min(len(size) // 2, max(len(size) - 5, 0)) :]]


def _put_measured(value: Array, record: Record, years: Array, peaks: Array) -> None:
    """Make each measured peak its year's largest value, in place."""
    year = year_of(record.time, record.site.year_start)
    for start, end, peak in zip(np.searchsorted(year, years), np.searchsorted(year, years + 1), peaks, strict=True):
        own = value[start:end]
        own[np.nanargmax(own)] = np.inf
        own[:] = np.maximum(np.minimum(own, peak), record.value[start:end])


def _is_usable_neighbour(flow: Array) -> Array:
    """Tell which days can show the shape of a flood beside them.

    A negative flow cannot. Nor can a run of zeros that starts abruptly on a river that seldom dries, because such
    zeros stand for missing values.
    """
    usable = flow >= 0
    is_zero = flow == 0
    if is_zero.mean() < _SELDOM_DRY:
        last_flowing_day = np.maximum.accumulate(np.where(is_zero, 0, np.arange(len(flow))))
        usable &= ~(is_zero & (flow[last_flowing_day] > _ABRUPT_STOP * np.median(flow)))
    return usable


def _with_usual_ratio(neighbour: Array, peak: Array, n_floods: int) -> Array:
    """Fill in the unknown days on one side of the peaks, by the median ratio of that day to the largest peaks."""
    known = np.flatnonzero(~np.isnan(neighbour))
    if not len(known):
        return neighbour
    floods = known[np.argsort(-peak[known], kind="stable")[:n_floods]]
    usual_ratio = np.median(neighbour[floods] / peak[floods])
    return np.where(np.isnan(neighbour), usual_ratio * peak, neighbour)


def _by_formula(record: Record) -> tuple[Array, Array]:
    """Return the rows of the daily peaks, and the record's values with those raised by `fill_steiner`."""
    rows = local_maxima(record)
    rows = rows[record.value[rows] > 0]
    peak = record.value[rows]
    usable_flow = np.where(_is_usable_neighbour(record.value), record.value, np.nan)
    before = np.where(record.joined[rows - 1], usable_flow[rows - 1], np.nan)
    after = np.where(record.joined[rows], np.roll(usable_flow, -1)[rows], np.nan)
    n_years = max(len(record.value) // 365, 1)
    beside = _with_usual_ratio(before, peak, n_years) + _with_usual_ratio(after, peak, n_years)
    value = record.value.copy()
    value[rows] = fill_steiner(peak, beside)
    return rows, value


def flashiness(record: Record, min_coverage: float) -> float:
    """Return the mean of ln(peak by the formula / daily mean), in the years of large floods."""
    values = _by_formula(record)[1], record.value
    ratios = _upper_log_ratios(*(annual_series(replace(record, value=x), min_coverage, False).value for x in values))
    return float(ratios.mean()) if len(ratios) else 0.0


def with_estimated_peaks(record: Record, true: AnnualSeries | None, min_coverage: float) -> tuple[Record, float, int]:
    """Return the record with its peaks raised, the mean factor on large floods, and how many years calibrated it."""
    (rows, value), flashy = _by_formula(record), flashiness(record, min_coverage)
    value[rows] *= np.exp(SHORTFALL(flashy))
    estimated, correction = annual_series(replace(record, value=value), min_coverage, False), flashy + SHORTFALL(flashy)
    error, pairs = _LEAST_ERROR + _ERROR_A_CORRECTION * flashy, 0
    if true is not None:
        exact = true.systematic & np.isnan(true.lower) & ~codes.coded(true.code, codes.DAILY_MEAN)
        _, own, theirs = np.intersect1d(estimated.year[estimated.complete], true.year[exact], return_indices=True)
        misses = _upper_log_ratios(true.value[exact][theirs], estimated.value[estimated.complete][own])
        if len(misses) >= FEWEST_PAIRS:
            variance = (misses.var(ddof=1) + 0.01**2) / len(misses)
            weight = error**2 / (error**2 + variance)
            value[rows] = np.maximum(value[rows] * np.exp(weight * misses.mean()), record.value[rows])
            correction, error, pairs = correction + weight * misses.mean(), np.sqrt(weight * variance), len(own)
        _put_measured(value, record, estimated.year[estimated.complete][own], true.value[exact][theirs])
    site = replace(record.site, values_are=ESTIMATED_PEAKS, value_error=round(float(error), 4))
    return replace(record, site=site, value=value), float(np.exp(correction)), pairs


def with_measured_years(annual: AnnualSeries, measured: AnnualSeries) -> AnnualSeries:
    """Join a peak file to the annual series of a daily record, so that none of its floods is lost.

    A year that the daily record lacks, or holds only in part, takes the file's row. A shared year takes its bounds
    and its codes, but for that of a daily mean, which has been estimated.
    """
    _, own, theirs = np.intersect1d(annual.year, measured.year, return_indices=True)
    fuller = ~annual.complete[own] & measured.complete[theirs]
    columns = {part.name: getattr(annual, part.name).copy() for part in fields(annual)}
    columns["lower"][own], columns["upper"][own] = measured.lower[theirs], measured.upper[theirs]
    for row, code, whole in zip(own, measured.code[theirs], fuller, strict=True):
        columns["code"][row] = ",".join(x for x in code.split(",") if whole or x.strip() not in codes.DAILY_MEAN)
    columns["value"][own[fuller]] = np.fmax(annual.value[own], measured.value[theirs])[fuller]
    columns["complete"][own[fuller]] = columns["peak_only"][own[fuller]] = True
    beyond = measured.rows(~np.isin(measured.year, annual.year))
    unseen = replace(beyond, coverage=beyond.coverage * 0, month_coverage=beyond.month_coverage * 0)
    return AnnualSeries(**columns).joined(replace(unseen, peak_only=beyond.complete))
