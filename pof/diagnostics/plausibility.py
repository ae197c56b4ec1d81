"""One check of sense on every record, whatever its format. It warns, and changes nothing."""

from datetime import date

import numpy as np

from pof.codes import Code
from pof.diagnostics.year_boundary import check_year_boundary
from pof.notes import warn
from pof.numerics.arrays import Array, run_starts, segment_argmax
from pof.peaks.annual import warn_of_hidden_crests
from pof.peaks.series import LONGEST_GAP, AnnualSeries, Peaks, least_large
from pof.records import codes
from pof.records.crests import hidden_crests
from pof.records.gaps import Gaps, rows_beside
from pof.records.quantity import quantity_of
from pof.records.record import PeakList, Record
from pof.records.years import DAY, iso, year_of
from pof.wording import listed, year_ranges

# A value this many times the next largest year's, and this many times the median year's, is far beyond the rest.
_BEYOND_NEXT = 8
_BEYOND_MEDIAN = 15
_LARGE_FLOODS = 5
# Floods look remembered if they stand so many years before the rest, and are as large only by this chance.
_OLD_GAP = 10
_OLD_CHANCE = 0.1
# In a list of peaks over a threshold the least are crowded just above it, and the median is never this many times it.
_SPOT_RATIO = 4
# A gap of under a day matters if its crest may be higher than the values beside it by this share.
_CREST_SHARE = 0.05
# A day stands alone if the nearest other value is more than this many days away.
_LONE_DAYS_APART = 183


def _check_years(annual: AnnualSeries) -> None:
    years = annual.year[~codes.coded(annual.code, codes.HISTORIC) & np.isfinite(annual.value)]
    if len(years) < 3:
        return
    next_year = date.today().year + 1
    is_far_from_previous = years[1:] - years[:-1] > LONGEST_GAP
    if not is_far_from_previous.any() and years.max() <= next_year:
        return
    parts = np.split(years, np.flatnonzero(is_far_from_previous) + 1)
    main = max(parts, key=len)
    # A record that lies largely in the future is a simulation.
    late = main[main > next_year]
    odd = np.setdiff1d(years, main)
    if len(late) <= 2:
        odd = np.append(odd, late)
    if len(odd):
        message = "These years are far from the rest of the record, or in the future: {years}. Check for a typing error"
        warn(Code.ODD_YEARS, message, years=year_ranges(odd))


def _check_old_floods(annual: AnnualSeries) -> None:
    """Warn of a few large floods that stand long before the rest, as remembered ones do."""
    year = annual.year[annual.systematic]
    value = annual.maxima
    gaps = np.flatnonzero(np.diff(year) > _OLD_GAP) + 1
    for count in gaps[::-1]:
        # Were they ordinary years, all would so seldom be among the largest.
        chance = ((1 + (value[count:] >= value[:count].min()).sum()) / (len(value) - count + 1)) ** count
        if 4 * count <= len(year) and chance < _OLD_CHANCE and year[count - 1] - year[0] >= 2 * (count - 1):
            message = (
                "The floods of {years} occurred long before the systematic record and are among its largest, so they "
                "may be historical floods. Treating them as systematic years makes the result too high"
            )
            remedy = "Give their perception period with --perception, or leave them out with --start"
            warn(Code.OLD_FLOODS, message, remedy, years=year_ranges(year[:count]))
            return


def _check_largest(annual: AnnualSeries) -> None:
    rows = np.flatnonzero(annual.value > 0)
    rows = rows[np.argsort(-annual.value[rows], kind="stable")]
    if len(rows) < _LARGE_FLOODS:
        return
    top, second, middle = annual.value[rows[[0, 1, len(rows) // 2]]]
    if top > _BEYOND_NEXT * second and top > _BEYOND_MEDIAN * middle:
        message = "The value {top:10} of {year} is {ratio:2} times the next largest annual maximum. "
        message += "It dominates the result, so check it for a typing error or a change of unit"
        warn(Code.OUTLYING_VALUE, message, top=top, year=annual.year[rows[0]], ratio=top / second)
    large = rows[:_LARGE_FLOODS]
    estimated = large[codes.coded(annual.code[large], codes.ESTIMATED)]
    if len(estimated):
        message = "Of the {count} largest annual maxima, the agency marks those of {years} as estimates"
        warn(Code.AGENCY_FLAG, message, count=len(large), years=year_ranges(annual.year[estimated]))


def _check_incomplete_years(peaks: Peaks) -> None:
    """Warn where a gap leaves the year of a large flood incomplete."""
    annual = peaks.annual
    if annual.complete.all():
        return
    large = annual.broken_by_gaps(peaks.site.year_start) & (annual.value >= least_large(annual.maxima))
    # A gap within the flood itself has been reported already.
    large &= np.isnan(annual.possible_value)
    if large.any():
        message = "Long gaps leave the record of {years} incomplete, so the large maxima observed then are lower bounds"
        remedy = "Fill the gaps from other evidence, or count such years with a lower --min-coverage"
        warn(Code.GAP_IN_FLOOD, message, remedy, years=year_ranges(annual.year[large]))


def _check_crests(record: Record, large: float, flagged_rows: Array) -> None:
    """Warn of the gaps that may hide a crest of at least `large`, apart from those beside the flagged rows."""
    gaps, higher_row, height = hidden_crests(record)
    beside = record.value[higher_row]
    # An hour that is missing from a broad crest hides next to nothing.
    matters = (gaps.length >= DAY) | (height - beside > _CREST_SHARE * (beside - record.value.min()))
    rows = higher_row[matters & (height >= large)]
    warn_of_hidden_crests(record.clock(np.setdiff1d(rows, flagged_rows)))


def check_short_gaps(record: Record, longest: float) -> None:
    """Warn of the gaps that may hide a large peak and give no bound.

    A gap gives a bound if it lasts over `longest` seconds and lies beside a large annual peak.
    """
    gaps = Gaps.of(record)
    if not len(gaps.start):
        return
    peaks = segment_argmax(record.value, run_starts(year_of(record.time, record.site.year_start)))
    large = least_large(record.value[peaks])
    large_peaks = peaks[record.value[peaks] >= large]
    beside_any_gap = rows_beside(record, gaps.where((gaps.length >= DAY) | (gaps.length > longest)), None)
    _check_crests(record, large, np.intersect1d(large_peaks, beside_any_gap))
    short_gaps = gaps.where((gaps.length >= DAY) & (gaps.length <= longest))
    rows = np.intersect1d(large_peaks, rows_beside(record, short_gaps, None))
    if len(rows):
        message = "A short gap lies beside the large flood of {days}, and may hide its peak. The observed value is used"
        remedy = "Check that flood. With --max-gap 0 its value is a lower bound"
        warn(Code.GAP_IN_FLOOD, message, remedy, days=listed(iso(record.clock(rows), dates_only=True).tolist()))


def check_annual(peaks: Peaks) -> None:
    """Warn of what is odd in an annual series."""
    annual = peaks.annual
    minima = peaks.minima
    quantity = quantity_of(peaks.site)
    if not quantity.is_flow:
        warn(Code.NOT_FLOW, "The values are {kind}, not discharge. The results are {kind} too", kind=quantity.plural)
    _check_years(annual)
    check_year_boundary(peaks)
    if not minima:
        _check_largest(annual)
        _check_incomplete_years(peaks)
    if not (minima or peaks.history.given):
        _check_old_floods(annual)
    valued = np.isfinite(annual.value)
    means = int(codes.coded(annual.code[valued], codes.DAILY_MEAN).sum())
    if means:
        kind = "is a daily mean flow" if means == 1 else "are daily mean flows"
        message = f"Of the {{count}} annual peaks, {{means}} {kind} (code 1). Daily means are lower than the "
        message += "instantaneous peaks, so the floods are underestimated"
        remedy = "--instantaneous estimates the peaks of those years that a daily record covers"
        warn(Code.DAILY_MEANS, message, remedy, means=means, count=valued.sum())
    if valued.sum() <= 4 * means and means < valued.sum():
        message = "The series mixes {means} daily mean flows with {peaks} instantaneous peaks, so the result is neither"
        remedy = "Give the daily record with --instantaneous, or choose the years of measured peaks with --start"
        warn(Code.MIXED_PEAKS, message, remedy, means=means, peaks=valued.sum() - means)
    is_partly_regulated = valued & codes.coded(annual.code, codes.PARTLY_REGULATED)
    if is_partly_regulated.any():
        message = "Regulation or diversion affects the record to an unknown degree in {years} (code 5)"
        warn(Code.PARTLY_REGULATED, message, years=year_ranges(annual.year[is_partly_regulated]))
    dry = int((annual.maxima == 0).sum())
    if not minima and 10 * dry > len(annual.maxima):
        message = (
            "The river was dry in {dry} of {count} years. The model `design` allows for years of zero flow, "
            "but a fit without that allowance treats them as small floods"
        )
        warn(Code.DRY_YEARS, message, dry=dry, count=len(annual.maxima))


def _check_counter(value: Array) -> None:
    value = value[np.isfinite(value)][:5000]
    if len(value) < _LARGE_FLOODS:
        return
    steps = np.diff(np.sort(value))
    whole = (value == np.round(value)).all()
    if whole and np.mean(steps == 1) >= 0.8:
        kind = "a run of years" if value.min() >= 1700 and value.max() <= 2200 else "a counter"
        message = "The values, {least:.0f} to {most:.0f}, look like {kind}, not like flows"
        warn(
            Code.NOT_FLOW,
            message,
            "Check the column with `pof inspect`",
            least=value.min(),
            most=value.max(),
            kind=kind,
        )


def _check_doubted_values(gauge: Record | PeakList) -> None:
    """Warn where the agency flags some of the largest values as unreliable."""
    largest = np.sort(gauge.value[np.isfinite(gauge.value)])[-_LARGE_FLOODS:]
    flagged = [(flow, day, flag) for flow, day, flag in gauge.provenance.doubted if flow in largest]
    if not flagged:
        return
    if len(flagged) > 1:
        subject = f"Of the {len(largest)} largest values, {len(flagged)} are"
    elif flagged[0][0] == largest[-1]:
        subject = "The largest value is"
    else:
        subject = f"Of the {len(largest)} largest values, 1 is"
    values: dict[str, float | str] = {}
    for index, (flow, day, flag) in enumerate(flagged):
        values |= {f"flow{index}": flow, f"day{index}": day, f"flag{index}": flag}
    each = listed(f"{{flow{index}:6}} on {{day{index}}} ({{flag{index}}})" for index in range(len(flagged)))
    warn(Code.AGENCY_FLAG, f"{subject} flagged by the agency as estimated or doubtful: {each}", **values)


def _check_lone_days(record: Record) -> None:
    """Warn of the single days that lie so far from the rest of a continuous record that their year may be mistyped."""
    if len(record.time) < _LONE_DAYS_APART or record.step > DAY:
        return
    days = record.time.astype("datetime64[D]")
    days = days[run_starts(days)]
    steps = np.diff(days).astype(int)
    to_nearest = np.minimum(np.append(np.inf, steps), np.append(steps, np.inf))
    # A row whose year is mistyped leaves a gap of one day, on the same date of its true year.
    vacated = {str(day + np.timedelta64(1, "D"))[-5:] for day in days[:-1][steps == 2]}
    lone = [
        str(days[row])
        for row in np.flatnonzero(np.isfinite(to_nearest) & (to_nearest > _LONE_DAYS_APART))
        if str(days[row])[-5:] in vacated or to_nearest[row] > 366 * _OLD_GAP
    ]
    if lone:
        message = "The record has no other value within six months of {days}, so the year may be a typing error"
        warn(Code.LONE_DAY, message, "Check the date, and correct or delete its row", days=listed(lone))


def check_gauge(gauge: Record | PeakList) -> None:
    """Warn of what is odd in a record or a list of peaks, and cannot be seen in its annual series."""
    _check_counter(gauge.value)
    if isinstance(gauge, Record):
        _check_lone_days(gauge)
    if gauge.provenance.doubted:
        _check_doubted_values(gauge)
    if isinstance(gauge, PeakList) and not gauge.annual and gauge.threshold is None:
        least, middle = np.nanquantile(gauge.value, [0, 0.5])
        if middle > _SPOT_RATIO * least >= 0:
            message = "The values, from {least} to {most}, look like occasional gaugings rather than peaks over a "
            message += "threshold. If they are, they miss the floods, and the result is far too low"
            remedy = "Give a continuous record or annual maxima"
            warn(Code.SPOT_GAUGINGS, message, remedy, least=least, most=np.nanmax(gauge.value))


def check_unmeasured(peaks: Peaks) -> None:
    """Warn of the floods that the record lists without a flow, unless the history gives them one."""
    annual = peaks.annual
    years = set(annual.year[annual.unmeasured]) - {flood.year for flood in peaks.history.floods}
    if years:
        message = "The floods of {years} have no flow in the file, perhaps because only their stage is known. "
        message += "They may be the largest floods known. "
        message += "They are left out, and their years are not treated as below a perception threshold"
        warn(
            Code.UNMEASURED_FLOOD,
            message,
            "If they were large, give bounds in historical_floods",
            years=year_ranges(years),
        )
