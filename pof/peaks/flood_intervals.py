"""Each year's flood interval and perception range, from the peaks and the history."""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import inform, warn, warn_idle, warn_unused
from pof.numerics.arrays import Array
from pof.peaks.series import LONGEST_GAP, AnnualSeries
from pof.records import codes
from pof.records.history import Flood, History, PeakFq, Period
from pof.wording import rounded, year_ranges

# Each year's lower and upper bound.
Floods = dict[int, tuple[float, float]]
# The least and the largest flow that would have been recorded in each year.
Ranges = dict[int, tuple[float, float]]


@dataclass(frozen=True)
class FloodIntervals:
    """Each year's flood interval and perception range, in the record's unit. Equal bounds are an exact flood."""

    year: Array
    lower: Array
    upper: Array
    perceived_from: Array
    perceived_to: Array
    # False in a year known only to have stayed under its threshold.
    has_peak: Array
    historic: Array

    @property
    def gauged(self) -> Array:
        """A mask of the random sample. A flood that was noted because it exceeded a threshold is no part of it."""
        rows = self.has_peak & ~self.historic & ~((self.lower == 0) & np.isinf(self.upper))
        return rows & (self.perceived_from <= np.median(self.upper[rows])) if rows.any() else rows

    def as_observed(self, annual: AnnualSeries) -> "FloodIntervals":
        """Return the intervals with the floods that gaps have bounded at their observed values.

        The test for low outliers takes only exact floods, and without the largest it would censor different ones.
        """
        beside_gap = annual.at_least & ~codes.coded(annual.code, codes.GREATER_THAN)
        rows = np.isin(self.year, annual.year[beside_gap]) & np.isinf(self.upper)
        return replace(self, upper=np.where(rows, self.lower, self.upper))


def period_of_each_year(periods: tuple[Period, ...]) -> dict[int, Period]:
    """Map each year to its perception period, or raise DataError if periods overlap or are malformed."""
    by_year: dict[int, Period] = {}
    overlap = []
    for period in periods:
        span = f"{period.start_year}-{period.end_year}"
        if period.start_year > period.end_year:
            raise DataError(f"the perception period {span} ends before it starts", "Swap its years")
        if not 0 <= period.lower < period.upper and period.lower != np.inf:
            fault = f"the perception period {span} runs from {rounded(period.lower)} to {rounded(period.upper)}"
            raise DataError(fault, "Its lower threshold must be zero or more, and below its upper threshold")
        years = range(period.start_year, period.end_year + 1)
        overlap += [year for year in years if year in by_year]
        by_year.update(dict.fromkeys(years, period))
    if overlap:
        raise DataError(f"perception periods overlap in {year_ranges(overlap)}", "Give each year one period")
    return by_year


def with_counted_floods(history: History, annual: AnnualSeries) -> History:
    """Give each period as many floods over its threshold as its count has beyond the known ones, spread evenly."""
    annual = annual.rows(~annual.estimated)
    known = dict(zip(annual.year.tolist(), np.fmax(annual.value, annual.lower), strict=True))
    known |= {flood.year: flood.lower for flood in history.floods}
    floods = list(history.floods)
    for period in (period for period in history.perception if period.exceeded is not None):
        years = range(period.start_year, period.end_year + 1)
        free = [year for year in years if year not in known]
        seen = sum(known.get(year, 0) >= period.lower for year in years)
        count = cast(int, period.exceeded) - seen
        if not 0 <= count <= len(free) or not 0 < period.lower < np.inf:
            fault = f"{seen} of its known floods exceed its threshold, and {len(free)} of its years are not known"
            raise DataError(f"The period {years[0]}-{years[-1]} has a wrong `exceeded`: {fault}", "Correct it")
        places = ((2 * index + 1) * len(free) // (2 * count) for index in range(count))
        floods += [Flood(free[place], period.lower, period.upper, dated=False) for place in places]
    return replace(history, floods=tuple(floods))


def _recorded_bounds(annual: AnnualSeries, as_peakfq: bool) -> tuple[Array, Array]:
    """Return the lower and the upper bound of each year's peak. They are equal if it is exact."""
    lower = np.where(np.isnan(annual.lower), annual.value, annual.lower)
    upper = np.where(np.isnan(annual.upper), annual.value, annual.upper)
    is_coded_bound = np.isfinite(annual.lower) & np.isfinite(annual.value)
    if as_peakfq and is_coded_bound.any():
        lower, upper = np.where(is_coded_bound, annual.value, [lower, upper])
        message = (
            "PeakFQ 7.5.1 takes the peaks of {years} as exact, though they are coded as bounds, and so does pof. "
            "Version 8 does not. An Interval line gives bounds in both versions"
        )
        warn(Code.AS_PEAKFQ, message, years=year_ranges(annual.year[is_coded_bound]))
    return lower, upper


def _without_coded_peaks(annual: AnnualSeries, usable: Array, keep_regulated: bool) -> Array:
    """Return a mask of the usable peaks that no qualification code leaves out, and warn of the others."""
    exclusions = [(codes.UNREPRESENTATIVE, "coded as dam failures or opportunistic measurements", "")]
    if not keep_regulated:
        remedy = "To keep them, give --keep-regulated"
        exclusions.append((codes.REGULATED, "coded as affected by regulation or urbanisation", remedy))
    used = usable.copy()
    for excluded_codes, reason, remedy in exclusions:
        rows = used & codes.coded(annual.code, excluded_codes)
        if rows.any():
            message = "The peaks of {years} are left out: they are {why}"
            warn(Code.PEAKS_LEFT_OUT, message, remedy, years=year_ranges(annual.year[rows]), why=reason)
        used &= ~rows
    return used


def _recorded_floods(annual: AnnualSeries, history: History) -> tuple[Floods, set[int]]:
    """Return each year's flood interval, and the years that are set aside."""
    lower, upper = _recorded_bounds(annual, history.as_peakfq is not None)
    usable = annual.complete & np.isfinite(lower)
    used = _without_coded_peaks(annual, usable, history.keep_regulated)
    aside = set(annual.year[usable & ~used].tolist())
    floods = {int(annual.year[row]): (lower[row], upper[row]) for row in np.flatnonzero(used)}
    lowered = [flood.year for flood in history.floods if floods.get(flood.year, (0, 0))[0] > flood.upper]
    if lowered:
        warn(Code.FLOOD_LEFT_OUT, "Smaller historical floods replace the peaks of {years}", years=year_ranges(lowered))
    floods.update({flood.year: (flood.lower, flood.upper) for flood in sorted(history.floods)})
    # Water levels may be negative. Zero has a meaning only for the history and for a bound of "less than".
    least = -np.inf if annual.at_least.any() and not history.given else 0
    wrong = [year for year, (low, high) in floods.items() if not least <= low <= high]
    if wrong:
        raise DataError(
            f"the floods of {year_ranges(wrong)} are negative or have a lower bound above their upper bound",
            "Correct them",
        )
    # A year whose highest flow was seen in part had a flood at least that large, but is no exact peak.
    aside.update(annual.year[~annual.complete].tolist())
    return floods, aside - set(floods)


def missing_thresholds(missing: list[int], choice: float | str | None, exact: Array) -> dict[int, float]:
    """Give the missing years the threshold of --missing-years: a flow, or a named statistic of the exact peaks."""
    gaps = np.split(missing, np.flatnonzero(np.diff(missing) > 1) + 1)
    far = [int(year) for gap in gaps if len(gap) > LONGEST_GAP for year in gap]
    if choice is not None and far:
        message = (
            "The floods of {years} are treated as unknown, because a gap of more than {most} years suggests a "
            "mistyped year"
        )
        remedy = (
            "--missing-years leaves them out. If a large flood would have been noticed in those years, give them a "
            "threshold with --perception"
        )
        warn(Code.ODD_YEARS, message, remedy, years=year_ranges(far), most=LONGEST_GAP)
        missing = sorted(set(missing) - set(far))
    if missing and choice is not None:
        flow = float(getattr(np, choice)(exact if len(exact) else np.nan)) if isinstance(choice, str) else choice
        if not flow > 0:
            raise DataError(
                "--missing-years gives a threshold of zero, which carries no information", "Give a positive flow"
            )
        message = "The floods of {years} are censored below {flow:6}"
        inform(Code.MISSING_YEARS, message, years=year_ranges(missing), flow=flow)
        return dict.fromkeys(missing, flow)
    if missing:
        remedy = "To give such years a perception threshold, use --missing-years"
        inform(Code.MISSING_YEARS, "The floods of {years} are treated as unknown", remedy, years=year_ranges(missing))
    elif choice is not None:
        warn_idle("missing_years", "--missing-years has no effect: no year is missing")
    return {}


def _as_peakfq(
    floods: Floods, aside: set[int], historic: set[int], periods: dict[int, Period], rules: PeakFq
) -> Floods:
    """Return the floods that PeakFQ 7.5.1 keeps. Any other year that has a threshold counts as under it."""
    first, last = rules.span
    clipped = [year for year in floods if not first <= year <= last]
    if clipped:
        message = "BegYear and EndYear leave out the peaks of {years}, as in PeakFQ 7.5.1. Version 8 would keep them"
        warn(Code.AS_PEAKFQ, message, years=year_ranges(clipped))
    removed = {*clipped, *rules.dropped_years, *(() if rules.uses_history else historic)}
    unseen = {year for year, period in periods.items() if period.lower == np.inf}
    kept = {year: flood for year, flood in floods.items() if year not in removed | unseen}
    counted = [year for year in (aside | removed) - set(kept) - unseen if year in periods and periods[year].lower > 0]
    if counted:
        message = (
            "As in PeakFQ, the floods of {years} are censored below their perception threshold, although their "
            "recorded peaks are left out"
        )
        warn(Code.AS_PEAKFQ, message, years=year_ranges(counted))
    return kept


def _historic_years(annual: AnnualSeries, history: History, floods: Floods) -> set[int]:
    """Return the years whose floods the agency or the user calls historic."""
    absent = set(history.historic_years) - set(floods)
    if absent:
        raise DataError(f"--historic-years names {year_ranges(absent)}, where there is no peak", "Correct the years")
    coded = annual.year[codes.coded(annual.code, codes.HISTORIC)].tolist()
    return {*history.historic_years, *coded, *(flood.year for flood in history.floods if flood.historic)}


def _perception_ranges(floods: Floods, periods: dict[int, Period]) -> Ranges:
    """Return the range of flows that would have been recorded in each year that has a period or a flood."""
    outside = [year for year in floods if year not in periods]
    if periods and outside:
        message = (
            "No perception period covers {years}, so those peaks are treated as part of the systematic record, with "
            "no threshold"
        )
        warn(Code.NO_PERCEPTION, message, years=year_ranges(outside))
    ranges = {year: (period.lower, period.upper) for year, period in periods.items()}
    least = min(0.0, *(low for low, _ in floods.values()))
    for year in outside:
        low, high = floods[year]
        # A gauge that reports "less than" a flow cannot perceive smaller ones; likewise "greater than".
        perceived_from = high if low == 0 else least
        perceived_to = low if high == np.inf and low > 0 else np.inf
        ranges[year] = (perceived_from, perceived_to)
    return ranges


def _check_perceived(floods: Floods, ranges: Ranges, tolerant: bool) -> None:
    """Raise DataError if an exact flood lies outside its own perception range, or only warn if `tolerant`."""
    exact = {year: low for year, (low, high) in floods.items() if low == high}
    unseen = [year for year, flow in exact.items() if not ranges[year][0] <= flow <= ranges[year][1]]
    if not unseen:
        return
    fault = f"peaks of {year_ranges(unseen)} lie outside their own perception thresholds"
    if not tolerant:
        raise DataError(f"the {fault}", "Widen those thresholds, or give the peaks as intervals")
    warn(Code.UNDER_PERCEPTION, "The {fault}. They are treated as exact", "Check the thresholds", fault=fault)


def _informative_ranges(floods: Floods, ranges: Ranges, aside: set[int], history: History) -> Ranges:
    """Keep the years that have a flood or a usable threshold, and add those that --missing-years gives one."""
    # Neither "under zero" nor "under infinity" says anything about a year.
    with_threshold = {year for year, (lower, _) in ranges.items() if 0 < lower < np.inf} - aside
    kept = {year: bounds for year, bounds in ranges.items() if year in floods or year in with_threshold}
    missing = [year for year in range(min(kept), max(kept) + 1) if year not in kept and year not in aside]
    exact = np.array([low for low, high in floods.values() if low == high])
    thresholds = missing_thresholds(missing, history.missing_years, exact)
    return kept | {year: (flow, np.inf) for year, flow in thresholds.items()}


def _warn_of_unmeasured_floods(annual: AnnualSeries, aside: set[int], periods: dict[int, Period]) -> None:
    without_flow = annual.year[np.isnan(annual.value)]
    unknown = [year for year in without_flow if year in aside and year in periods and periods[year].lower]
    if unknown:
        message = (
            "The floods of {years} have no recorded flow, and are treated as unknown. If they exceeded the "
            "perception threshold, the result is too low"
        )
        warn(Code.UNMEASURED_FLOOD, message, "Give each a lower bound in historical_floods", years=year_ranges(unknown))


def warn_of_unused_causes(history: History) -> None:
    """Warn of the historical floods that have a cause, for a fit that does not split the floods by cause."""
    years = [flood.year for flood in history.floods if flood.cause]
    if years:
        message = "The `cause` of the historical floods of {years} has no effect, as the floods are not split by cause"
        remedy = "Give --causes. With --seasons, give each flood its `month` or `date`"
        warn_unused(message, remedy, years=year_ranges(years))


def assemble_years(annual: AnnualSeries, history: History, for_likelihood: bool = False) -> FloodIntervals:
    """Join the annual series and the history into a flood interval and a perception range for each year.

    A flood outside its own perception range is an error, unless `for_likelihood` or under PeakFQ's rules.
    """
    if not (annual.has_cause_labels or annual.has_maxima_by_cause):
        warn_of_unused_causes(history)
    floods, aside = _recorded_floods(annual, history)
    periods = period_of_each_year(history.perception)
    historic = _historic_years(annual, history, floods)
    if history.as_peakfq:
        floods = _as_peakfq(floods, aside, historic, periods, history.as_peakfq)
        aside = set()
        historic -= {year for year in historic if year in periods and periods[year].lower == 0}

    gauged = set(annual.year[annual.systematic].tolist()) - {*history.historic_years, *periods}
    doubled = [year for year in floods if year in historic and year in gauged]
    if doubled:
        message = "Historical floods replace the gauged peaks of {years}"
        warn(Code.FLOOD_LEFT_OUT, message, "Check those years for a typing error", years=year_ranges(doubled))
        historic -= set(doubled)
    unplaced = [year for year in floods if year in historic and year not in periods]
    if unplaced:
        message = "The historic peaks of {years} are left out: no perception threshold covers them"
        warn(Code.HISTORY_LEFT_OUT, message, "Give one with --perception", years=year_ranges(unplaced))
        floods = {year: flood for year, flood in floods.items() if year not in unplaced}
        aside.update(unplaced)
    if not floods:
        raise DataError("no annual peak is left to fit", "Check the period of analysis and the codes of the peaks")

    ranges = _perception_ranges(floods, periods)
    _check_perceived(floods, ranges, tolerant=for_likelihood or history.as_peakfq is not None)
    ranges = _informative_ranges(floods, ranges, aside, history)
    _warn_of_unmeasured_floods(annual, aside, periods)

    years = np.array(sorted(ranges))
    perceived_from, perceived_to = np.array([ranges[year] for year in years], dtype=float).T
    # A year without a flood stayed under its perception threshold.
    lower, upper = np.array([floods.get(year, (0.0, ranges[year][0])) for year in years], dtype=float).T
    has_peak = np.isin(years, list(floods))
    return FloodIntervals(years, lower, upper, perceived_from, perceived_to, has_peak, np.isin(years, list(historic)))
