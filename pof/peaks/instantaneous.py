"""Instantaneous peaks, estimated from daily means."""

from dataclasses import fields, replace
from typing import NamedTuple

import numpy as np

from pof.numerics.arrays import Array, Numeric, allow_nonfinite
from pof.peaks.annual import annual_series
from pof.peaks.calibration import FEWEST_PAIRS, Calibration, Floods
from pof.peaks.decluster import local_maxima
from pof.peaks.series import AnnualSeries
from pof.records import codes
from pof.records.record import Record
from pof.records.site import ESTIMATED_PEAKS
from pof.records.years import year_of

# The error of ln Q at a gauge grows with the correction: the flashier the river, the less its daily means show.
_LEAST_ERROR = 0.05
_ERROR_PER_FLASHINESS = 0.7
# Even where every year's peak was measured, the lesser peaks are estimates.
_LEAST_CALIBRATED_ERROR = 0.01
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


class EstimatedPeaks(NamedTuple):
    """A daily record whose peaks have been raised to estimates of the instantaneous peaks."""

    record: Record
    # The mean ratio of peak to daily mean in the large floods.
    factor: float
    # The number of years that calibrated the estimates, and the standard deviation of ln(peak) about the calibration.
    n_pairs: int = 0
    scatter: float = np.nan


@allow_nonfinite
def fill_steiner(peak: Array, beside: Array) -> Array:
    """Estimate a peak from its daily mean q and the sum s of the days either side (Fill and Steiner 2003).

    Q = (0.8 q + 0.25 s) / (0.9123 s / (2 q) + 0.362), and never under q.
    """
    return np.fmax((0.8 * peak + 0.25 * beside) / (0.9123 * beside / (2 * peak) + 0.362), peak)


def _upper_log_ratios(larger: Array, smaller: Array) -> Array:
    """Return ln(larger / smaller) in the wetter half of the years, which the design flood rests on."""
    wet = (larger > 0) & (smaller > 0)
    ratios = np.log(larger[wet] / smaller[wet])
    by_size = np.argsort(larger[wet] * smaller[wet])
    n_left_out = min(len(ratios) // 2, max(len(ratios) - 5, 0))
    return ratios[by_size[n_left_out:]]


def _put_measured(value: Array, record: Record, years: Array, peaks: Array) -> None:
    """Make each measured peak its year's largest value, in place. No value falls below its daily mean."""
    year = year_of(record.time, record.site.year_start)
    for start, end, peak in zip(np.searchsorted(year, years), np.searchsorted(year, years + 1), peaks, strict=True):
        capped = np.minimum(value[start:end], peak)
        capped[np.nanargmax(value[start:end])] = peak
        value[start:end] = np.maximum(capped, record.value[start:end])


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


def _annual_maxima(record: Record, value: Array, min_coverage: float) -> AnnualSeries:
    return annual_series(replace(record, value=value), min_coverage, False)


def _mean_log_factor(record: Record, value: Array, min_coverage: float) -> float:
    """Return the mean of ln(raised value / daily mean), in the years of large floods."""
    raised = _annual_maxima(record, value, min_coverage)
    daily = annual_series(record, min_coverage, False)
    ratios = _upper_log_ratios(raised.value, daily.value)
    return float(ratios.mean()) if len(ratios) else 0.0


def flashiness(record: Record, min_coverage: float) -> float:
    """Return the mean of ln(peak by the formula / daily mean), in the years of large floods."""
    _, value = _by_formula(record)
    return _mean_log_factor(record, value, min_coverage)


def _as_estimates(record: Record, value: Array, error: float) -> Record:
    site = replace(record.site, values_are=ESTIMATED_PEAKS, value_error=round(float(error), 4))
    return replace(record, site=site, value=value)


def with_estimated_peaks(record: Record, measured: AnnualSeries | None, min_coverage: float) -> EstimatedPeaks:
    """Raise a daily record's peaks by the formula, and calibrate them on any measured annual peaks."""
    rows, value = _by_formula(record)
    flashy = _mean_log_factor(record, value, min_coverage)
    value[rows] *= np.exp(SHORTFALL(flashy))
    error = _LEAST_ERROR + _ERROR_PER_FLASHINESS * flashy
    uncalibrated = EstimatedPeaks(_as_estimates(record, value, error), float(np.exp(flashy + SHORTFALL(flashy))))
    if measured is None:
        return uncalibrated
    is_exact = measured.systematic & np.isnan(measured.lower) & ~codes.coded(measured.code, codes.DAILY_MEAN)
    return _calibrated(uncalibrated, record, rows, measured.rows(is_exact), min_coverage)


def _calibrated(
    uncalibrated: EstimatedPeaks, means: Record, rows: Array, measured: AnnualSeries, min_coverage: float
) -> EstimatedPeaks:
    """Calibrate the estimates in `rows` if enough years have a measured peak, and put in the measured peaks."""
    value = uncalibrated.record.value.copy()
    prior_error = uncalibrated.record.site.value_error
    daily = annual_series(means, min_coverage, False)
    estimated = annual_series(uncalibrated.record, min_coverage, False)
    _, daily_rows, measured_rows = np.intersect1d(daily.year, measured.year, return_indices=True)
    peak = np.full(len(daily.year), np.nan)
    peak[daily_rows] = measured.value[measured_rows]
    is_measured = daily.complete & ~np.isnan(peak)
    has_flood = daily.complete & (daily.value > 0)
    n_pairs = int((has_flood & (peak > 0)).sum())
    if n_pairs < FEWEST_PAIRS:
        _put_measured(value, means, daily.year[is_measured], peak[is_measured])
        return uncalibrated._replace(record=replace(uncalibrated.record, value=value))

    annual = Floods(daily.value, estimated.value).rows(has_flood)
    calibration = Calibration.fit(annual, np.where(peak > 0, peak, np.nan)[has_flood], prior_error)
    value[rows] = calibration.peaks(Floods(means.value[rows], value[rows]))
    factor = float(np.exp(_mean_log_factor(means, value, min_coverage)))
    _put_measured(value, means, daily.year[is_measured], peak[is_measured])

    n_estimated = (daily.complete & ~is_measured).sum()
    error = calibration.error(estimated_share=n_estimated / (n_estimated + len(measured.year)))
    record = _as_estimates(means, value, max(error, _LEAST_CALIBRATED_ERROR))
    return EstimatedPeaks(record, factor, n_pairs, calibration.regression.scatter)


def _without_daily_mean_code(code: str) -> str:
    return ",".join(part for part in code.split(",") if part.strip() not in codes.DAILY_MEAN)


def with_measured_years(annual: AnnualSeries, measured: AnnualSeries) -> AnnualSeries:
    """Join a peak file to the annual series of a daily record, so that none of its floods is lost.

    A year that the daily record lacks, or holds only in part, takes the file's row. A shared year takes its bounds
    and its codes, but for that of a daily mean, which has been estimated.
    """
    _, shared, measured_rows = np.intersect1d(annual.year, measured.year, return_indices=True)
    listed = measured.rows(measured_rows)
    file_is_fuller = ~annual.complete[shared] & listed.complete
    columns = {field.name: getattr(annual, field.name).copy() for field in fields(annual)}
    columns["lower"][shared] = listed.lower
    columns["upper"][shared] = listed.upper
    for row, code, is_fuller in zip(shared, listed.code, file_is_fuller, strict=True):
        columns["code"][row] = code if is_fuller else _without_daily_mean_code(code)
    completed = shared[file_is_fuller]
    columns["value"][completed] = np.fmax(annual.value[completed], listed.value[file_is_fuller])
    columns["complete"][completed] = True
    columns["peak_only"][completed] = True

    beyond = measured.rows(~np.isin(measured.year, annual.year))
    unseen = replace(beyond, coverage=beyond.coverage * 0, month_coverage=beyond.month_coverage * 0)
    return AnnualSeries(**columns).joined(replace(unseen, peak_only=beyond.complete))
