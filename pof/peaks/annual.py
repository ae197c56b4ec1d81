"""Annual maxima or minima, with each year's coverage."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from pof.codes import Code
from pof.notes import inform, warn
from pof.numerics.arrays import Array, run_starts, segment_argmax
from pof.peaks.decluster import local_maxima
from pof.peaks.series import AT_LEAST, AnnualSeries, least_large
from pof.records.coverage import yearly_coverage
from pof.records.months import parse_season
from pof.records.quantity import quantity_of
from pof.records.record import GapEffects, PeakList, Record
from pof.records.years import MONTH_NAMES, NO_TIME, calendar_month, iso, year_begins, year_of
from pof.wording import listed, year_ranges

_ROUNDING = 1e-10


def _possible_extremes(record: Record, rows: Array, period_starts: Array, period_ends: Array, sign: int) -> Array:
    """Return what each period's extreme, at `rows`, may have been within a long gap. NaN where no gap affects it."""
    effects = record.gap_effects
    if effects is None:
        return np.full(len(rows), np.nan)
    period = np.searchsorted(period_starts, effects.doubtful_time, side="right") - 1
    within = (period >= 0) & (effects.doubtful_time < period_ends[period])
    possible = np.full(len(rows), -np.inf)
    np.maximum.at(possible, period[within], sign * effects.possible_value[within])
    observed = sign * record.value[rows]
    # In a steady flow the two means are equal, and the rounding of one unit or another must not decide.
    reaches_extreme = (possible >= observed) | np.isclose(possible, observed, rtol=_ROUNDING, atol=0)
    affected = reaches_extreme | np.isin(record.time[rows], effects.doubtful_time)
    # A dry river can fall no further, and a gap beside it shows no sign of a flood.
    if quantity_of(record.site).has_zero:
        affected &= record.value[rows] != 0
    return np.where(affected, sign * np.maximum(possible, observed), np.nan)


def _years_interpolated(record: Record, rows: Array, minima: bool) -> Array:
    """Return the years in which the extreme, or another flood as large as some year's, rests on interpolation."""
    if record.gap_effects is None or not len(record.gap_effects.interpolated_time):
        return np.empty(0, dtype=int)
    if not minima:
        floods = local_maxima(record)
        rows = np.union1d(rows, floods[record.value[floods] >= record.value[rows].min()])
    return year_of(np.intersect1d(record.time[rows], record.gap_effects.interpolated_time), record.site.year_start)


def warn_of_hidden_crests(times: Array) -> None:
    """Flag the gaps, beside these times, that may hide the crest of a large flood."""
    if len(times):
        message = (
            "The flow is high beside a gap in the record near {days}, so the gap may hide the peak of a large flood. "
            "The result may be too low"
        )
        remedy = "Fill the gap from another source"
        warn(Code.GAP_IN_FLOOD, message, remedy, days=listed(np.unique(iso(times, dates_only=True)).tolist()))


def _check_crests_of_means(effects: GapEffects, annual: AnnualSeries, year_start: int) -> None:
    """Flag the hidden crests that would give a large mean flow, in the years that no bound has flagged already."""
    large = least_large(annual.maxima)
    flagged = (annual.at_least | annual.in_part) & (annual.possible_value >= large)
    unflagged = np.isin(year_of(effects.crest_time, year_start), annual.year[~flagged])
    warn_of_hidden_crests(effects.crest_time[unflagged & (effects.crest_mean >= large)])


def _of_record(record: Record, min_coverage: float, minima: bool) -> AnnualSeries:
    year_start = record.site.year_start
    sign = -1 if minima else 1
    may_be_seasonal = record.gap_effects is None or record.gap_effects.seasonal
    months = parse_season(record.site.months).months if record.site.months else []
    coverage = yearly_coverage(record.observed, year_start, may_be_seasonal, months)
    # The last value's step may reach into a year that has no value of its own.
    starts = np.unique(np.searchsorted(record.time, year_begins(coverage.year, year_start)))
    rows = segment_argmax(sign * record.value, starts[starts < len(record.time)])
    year = year_of(record.time[rows], year_start)
    place = np.searchsorted(coverage.year, year)
    possible = _possible_extremes(record, rows, year_begins(year, year_start), year_begins(year + 1, year_start), sign)
    annual = AnnualSeries.of(
        year,
        record.value[rows],
        time=record.clock(rows),
        coverage=coverage.share[place],
        month_coverage=coverage.by_month[place],
        complete=coverage.share[place] >= min_coverage,
        possible_value=possible,
        interpolated=np.isin(year, _years_interpolated(record, rows, minima)),
    )
    is_bound = annual.complete & np.isfinite(possible)
    if not record.site.duration:
        # A mean across a gap lacks some of its volume. An observed value is doubted only if it is an extreme one.
        is_bound &= sign * possible >= least_large(sign * annual.maxima)
    annual = annual.with_bounds(is_bound, minima)
    if record.gap_effects is not None:
        _check_crests_of_means(record.gap_effects, annual, year_start)
    return annual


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
    value[place] = peaks.value[rising]
    time[place] = peaks.time[rising]
    known = {"time": time, "coverage": coverage.share, "month_coverage": coverage.by_month}
    return AnnualSeries.of(coverage.year, value, complete=coverage.share >= min_coverage, **known)


def annual_series(gauge: Record | PeakList, min_coverage: float, minima: bool) -> AnnualSeries:
    """Return each year's largest value, or its least, with the share of the year that was observed."""
    if isinstance(gauge, Record):
        return _of_record(gauge, min_coverage, minima)
    annual = _of_list(gauge, min_coverage)
    years = np.array(gauge.unmeasured_years)
    if not len(years):
        return annual
    # Floods without a flow become rows that are left out, so that no threshold takes them for years without a flood.
    blank = np.full(len(years), np.nan)
    return annual.joined(AnnualSeries.of(years, blank, coverage=blank, complete=np.zeros(len(years), bool)))


def with_monthly_maxima(annual: AnnualSeries, record: Record) -> AnnualSeries:
    """Add each month's largest value, from which those of any seasons follow."""
    months = record.time[run_starts(record.time.astype("datetime64[M]"))].astype("datetime64[M]")
    month_starts = months.astype(record.time.dtype)
    rows = segment_argmax(record.value, np.searchsorted(record.time, month_starts))
    is_bound = np.isfinite(
        _possible_extremes(record, rows, month_starts, (months + np.timedelta64(1, "M")).astype(record.time.dtype), 1)
    )
    columns = year_of(months, record.site.year_start), calendar_month(months), record.value[rows], is_bound
    by_year = defaultdict[int, dict[str, float]](dict)
    for year, month, flow, bound in zip(*(column.tolist() for column in columns), strict=True):
        name = MONTH_NAMES[month - 1]
        by_year[year][name + AT_LEAST if bound else name] = flow
    parts = np.array([by_year.get(year) for year in annual.year.tolist()], dtype=object)
    parts[annual.peak_only] = None
    return replace(annual, part_maxima=parts)


def _warn_of_gaps(annual: AnnualSeries, minima: bool) -> None:
    """Flag the extremes that rest on interpolation, and the large ones that a long gap leaves as bounds."""
    noun = "low flows" if minima else "floods"
    if annual.interpolated.any():
        message = "The {noun} of {years} are based on values that were interpolated across short gaps"
        warn(Code.GAP_FILLED, message, "See --max-gap", noun=noun, years=year_ranges(annual.year[annual.interpolated]))
    sign = -1 if minima else 1
    # A measured peak takes the place of a bound, and then the gap no longer matters.
    is_bound = annual.at_least | annual.at_most | annual.in_part
    if not is_bound.any():
        return
    large = is_bound & (sign * annual.possible_value >= least_large(sign * annual.maxima))
    if not large.any():
        return
    if minima:
        message = "A long gap may hide part of a severe drought in {years}. The observed minimum is an upper bound"
    else:
        message = "A long gap may hide part of a large flood in {years}. The observed maximum is a lower bound"
    remedy = "Fill the gap from another source, or interpolate it with a longer --max-gap"
    warn(Code.GAP_IN_FLOOD, message, remedy, years=year_ranges(annual.year[large]))


def _warn_of_floods_left_out(annual: AnnualSeries) -> None:
    above_median = ~annual.complete & (annual.value > np.median(annual.maxima))
    incomplete = annual.rows(above_median & annual.in_part)
    if len(incomplete.year):
        message = (
            "The record has floods above the median annual maximum, up to {flood:6}, in incomplete years ({years}). "
            "The design method treats them as lower bounds. A model of annual maxima that leaves them out may "
            "underestimate floods"
        )
        years = year_ranges(incomplete.year)
        warn(Code.PART_YEAR, message, "See --min-coverage", years=years, flood=incomplete.value.max())
    rejected = annual.rows(above_median & ~annual.in_part)
    if len(rejected.year):
        message = (
            "The record has floods above the median annual maximum, up to {flood:6}, in years that are left out "
            "({years}). Large floods can destroy gauges, so leaving out these years may bias the estimates low"
        )
        warn(Code.FLOOD_LEFT_OUT, message, years=year_ranges(rejected.year), flood=rejected.value.max())


def tell_of_years_left_out(annual: AnnualSeries, reason: str, minima: bool) -> None:
    """Name the incomplete years, and warn if they hold large floods or if gaps affect the extremes."""
    has_data = annual.complete | np.isfinite(annual.value) | np.isfinite(annual.coverage)
    if not has_data.all():
        annual = annual.rows(has_data)
    if not annual.complete.all():
        message = "These years are left out of the annual series, because {reason}: {years}"
        inform(Code.YEARS_LEFT_OUT, message, reason=reason, years=year_ranges(annual.year[~annual.complete]))
        if len(annual.maxima) and not minima:
            _warn_of_floods_left_out(annual)
    _warn_of_gaps(annual, minima)
