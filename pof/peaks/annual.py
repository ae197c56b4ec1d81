"""Annual maxima or minima, with each year's coverage."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from pof.codes import Code
from pof.notes import inform, warn
from pof.numerics.arrays import segment_argmax
from pof.peaks.series import AnnualSeries
from pof.records.coverage import yearly_coverage
from pof.records.record import PeakList, Record
from pof.records.years import MONTH_NAMES, NO_TIME, calendar_month, year_begins, year_of
from pof.wording import year_ranges


def _of_record(record: Record, min_coverage: float, minima: bool) -> AnnualSeries:
    year_start = record.site.year_start
    coverage = yearly_coverage(record.observed, year_start)
    # The last value's step may reach into a year that has no value of its own.
    starts = np.unique(np.searchsorted(record.time, year_begins(coverage.year, year_start)))
    rows = segment_argmax(-record.value if minima else record.value, starts[starts < len(record.time)])
    year = year_of(record.time[rows], year_start)
    share, months = (part[np.searchsorted(coverage.year, year)] for part in (coverage.share, coverage.by_month))
    known = {"time": record.clock(rows), "coverage": share, "month_coverage": months}
    return AnnualSeries.of(year, record.value[rows], complete=share >= min_coverage, **known)


def _of_list(peaks: PeakList, min_coverage: float) -> AnnualSeries:
    if peaks.annual:
        used = ~np.isin(peaks.year, peaks.rejected_years)
        known = {"time": peaks.time, "lower": peaks.lower, "upper": peaks.upper, "code": peaks.code, **peaks.causes}
        return AnnualSeries.of(peaks.year, peaks.value, complete=used, coverage=np.where(used, 1.0, np.nan), **known)
    coverage = yearly_coverage(peaks.observed, peaks.site.year_start, may_be_seasonal=False)
    # A year without a listed peak has a row, since it counts as observed time, but no known maximum.
    value = np.full(len(coverage.year), np.nan)
    time = np.full(len(coverage.year), NO_TIME)
    rising = np.argsort(peaks.value, kind="stable")
    rising = rising[np.isin(peaks.year[rising], coverage.year)]
    place = np.searchsorted(coverage.year, peaks.year[rising])
    value[place], time[place] = peaks.value[rising], peaks.time[rising]
    known = {"time": time, "coverage": coverage.share, "month_coverage": coverage.by_month}
    return AnnualSeries.of(coverage.year, value, complete=coverage.share >= min_coverage, **known)


def annual_series(gauge: Record | PeakList, min_coverage: float, minima: bool) -> AnnualSeries:
    """Return each year's largest value, or its least, with the share of the year that was observed."""
    if isinstance(gauge, Record):
        return _of_record(gauge, min_coverage, minima)
    annual, years = _of_list(gauge, min_coverage), np.array(gauge.unmeasured_years)
    if not len(years):
        return annual
    # Floods without a flow become rows that are left out, so that no threshold takes them for years without a flood.
    blank = np.full(len(years), np.nan)
    return annual.joined(AnnualSeries.of(years, blank, coverage=blank, complete=np.zeros(len(years), bool)))


def with_monthly_maxima(annual: AnnualSeries, record: Record) -> AnnualSeries:
    """Add each month's largest value, from which those of any seasons follow."""
    months = np.arange(record.time[0].astype("datetime64[M]"), record.time[-1].astype("datetime64[M]") + 1)
    starts = np.searchsorted(record.time, months.astype(record.time.dtype))
    starts = starts[np.diff(starts, append=len(record.time)) > 0]
    when, parts = record.time[starts], defaultdict[int, dict[str, float]](dict)
    columns = year_of(when, record.site.year_start), calendar_month(when), np.maximum.reduceat(record.value, starts)
    for year, month, flow in zip(*(column.tolist() for column in columns), strict=True):
        parts[year][MONTH_NAMES[month - 1]] = flow
    own = [None if only else parts.get(year) for year, only in zip(annual.year.tolist(), annual.peak_only, strict=True)]
    return replace(annual, part_maxima=np.array(own, dtype=object))


def tell_of_years_left_out(annual: AnnualSeries, reason: str, minima: bool) -> None:
    """Name the incomplete years, and warn if they hold large floods."""
    annual = annual.rows(annual.complete | np.isfinite(annual.value) | np.isfinite(annual.coverage))
    if not annual.complete.all():
        years = year_ranges(annual.year[~annual.complete])
        inform(
            Code.YEARS_LEFT_OUT, "Left out of the annual series, because {reason}: {years}", reason=reason, years=years
        )
    if len(annual.maxima) and not minima:
        above = ~annual.complete & (annual.value > np.median(annual.maxima))
        if len((large := annual.rows(above & annual.in_part)).year):
            said = "The part years {years} hold floods above the median annual maximum, up to {flood:6}. The design "
            said += (
                "method counts them as lower bounds. Other models of annual maxima leave them out, and may be too low"
            )
            warn(Code.PART_YEAR, said, "See --min-coverage", years=year_ranges(large.year), flood=large.value.max())
        if len((large := annual.rows(above & ~annual.in_part)).year):
            said = "Years left out ({years}) hold floods above the median annual maximum, up to {flood:6}. "
            said += "Floods destroy gauges, so leaving them out may understate the annual maxima"
            warn(Code.FLOOD_LEFT_OUT, said, years=year_ranges(large.year), flood=large.value.max())
