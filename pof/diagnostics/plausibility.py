"""One check of sense on every record, whatever its format. It warns, and changes nothing."""

from datetime import date

import numpy as np

from pof.codes import Code
from pof.notes import warn
from pof.numerics.arrays import Array
from pof.peaks.series import LONGEST_GAP, AnnualSeries, Peaks
from pof.records import codes
from pof.records.quantity import quantity_of
from pof.records.record import PeakList, Record
from pof.wording import listed, year_ranges

# A value this many times the next largest year's, and this many times the median year's, is far beyond the rest.
_BEYOND_NEXT, _BEYOND_MEDIAN = 8, 15
_LARGE_FLOODS = 5
_OLD_GAP, _OLD_CHANCE = 10, 0.1
# In a list of peaks over a threshold the least are crowded just above it, and the median is never this many times it.
_DOUBT = ("flow", "day", "flag")
_SPOT_RATIO = 4


def _check_years(annual: AnnualSeries) -> None:
    years = annual.year[~codes.coded(annual.code, codes.HISTORIC) & np.isfinite(annual.value)]
    if len(years) < 3:
        return
    parts = np.split(years, np.flatnonzero(np.diff(years) > LONGEST_GAP) + 1)
    main = max(parts, key=len)
    # A record that lies largely in the future is a simulation.
    late = main[main > date.today().year + 1]
    if len(odd := np.concatenate([np.setdiff1d(years, main), late if len(late) <= 2 else late[:0]])):
        said = "These years are far from the rest or still to come: {years}. Check them for a typing error"
        warn(Code.ODD_YEARS, said, years=year_ranges(odd))


def _check_old_floods(annual: AnnualSeries) -> None:
    """Warn of a few large floods that stand long before the rest, as remembered ones do."""
    year, value = annual.year[annual.systematic], annual.maxima
    gaps = np.flatnonzero(np.diff(year) > _OLD_GAP) + 1
    for count in gaps[::-1]:
        # Were they ordinary years, all would so seldom be among the largest.
        chance = ((1 + (value[count:] >= value[:count].min()).sum()) / (len(value) - count + 1)) ** count
        if 4 * count <= len(year) and chance < _OLD_CHANCE and year[count - 1] - year[0] >= 2 * (count - 1):
            said = "The floods of {years} stand long before the record and are among its largest, as remembered floods "
            said += "are. Counted as ordinary years, they make the result too high"
            remedy = "Give their perception period with --perception, or cut them with --start"
            warn(Code.OLD_FLOODS, said, remedy, years=year_ranges(year[:count]))
            return


def _check_largest(annual: AnnualSeries) -> None:
    rows = np.flatnonzero(annual.value > 0)
    rows = rows[np.argsort(-annual.value[rows], kind="stable")]
    if len(rows) < _LARGE_FLOODS:
        return
    top, second, middle = annual.value[rows[[0, 1, len(rows) // 2]]]
    if top > _BEYOND_NEXT * second and top > _BEYOND_MEDIAN * middle:
        said = "The value {top:10} of {year} is {ratio:2} times the next largest year's. "
        said += "Check it for a typing error or a change of unit: it rules the result"
        warn(Code.OUTLYING_VALUE, said, top=top, year=annual.year[rows[0]], ratio=top / second)
    large = rows[:_LARGE_FLOODS]
    if len(estimated := large[codes.coded(annual.code[large], codes.ESTIMATED)]):
        said = "Of the {count} largest floods, the agency flags those of {years} as estimates"
        warn(Code.AGENCY_FLAG, said, count=len(large), years=year_ranges(annual.year[estimated]))


def check_annual(peaks: Peaks) -> None:
    """Warn of what is odd in an annual series."""
    site, annual, minima = peaks.site, peaks.annual, peaks.minima
    if not (quantity := quantity_of(site)).is_flow:
        warn(Code.NOT_FLOW, "The values are {kind}, not discharge, and so are the results", kind=quantity.plural)
    _check_years(annual)
    if not minima:
        _check_largest(annual)
    if not (minima or peaks.history.given):
        _check_old_floods(annual)
    valued = np.isfinite(annual.value)
    if means := int(codes.coded(annual.code[valued], codes.DAILY_MEAN).sum()):
        said = "{means} of {count} peaks are daily means (code 1), which are under the true peaks, "
        said += "so the floods are understated"
        remedy = "--instantaneous estimates the peaks of those years that a daily record covers"
        warn(Code.DAILY_MEANS, said, remedy, means=means, count=valued.sum())
    dry = int((annual.maxima == 0).sum())
    if not minima and 10 * dry > len(annual.maxima):
        said = "{dry} of {count} years are dry. The design flood counts them as such, and ordinary fits as small floods"
        warn(Code.DRY_YEARS, said, dry=dry, count=len(annual.maxima))


def _check_counter(value: Array) -> None:
    value = value[np.isfinite(value)][:5000]
    if len(value) < _LARGE_FLOODS:
        return
    steps, whole = np.diff(np.sort(value)), bool((value == np.round(value)).all())
    if whole and np.mean(steps == 1) >= 0.8:
        kind = "a run of years" if value.min() >= 1700 and value.max() <= 2200 else "a counter"
        said = "The values, {least:.0f} to {most:.0f}, look like {kind}, not like flows"
        warn(Code.NOT_FLOW, said, "Check the column with `pof inspect`", least=value.min(), most=value.max(), kind=kind)


def check_gauge(gauge: Record | PeakList) -> None:
    """Warn of what is odd in a record or a list of peaks, and cannot be seen in its annual series."""
    _check_counter(gauge.value)
    if gauge.provenance.doubted:
        largest = np.sort(gauge.value[np.isfinite(gauge.value)])[-_LARGE_FLOODS:]
        if flagged := [own for own in gauge.provenance.doubted if own[0] in largest]:
            which = f"Of the {len(largest)} largest values, {len(flagged)} {'is' if len(flagged) == 1 else 'are'}"
            which = "The largest value is" if flagged[0][0] == largest[-1] and len(flagged) == 1 else which
            each = listed(f"{{flow{i}:6}} on {{day{i}}} ({{flag{i}}})" for i in range(len(flagged)))
            values = {f"{key}{i}": x for i, own in enumerate(flagged) for key, x in zip(_DOUBT, own, strict=True)}
            warn(Code.AGENCY_FLAG, f"{which} flagged by the agency: {each}", **values)
    if isinstance(gauge, PeakList) and not gauge.annual and gauge.threshold is None:
        least, middle = np.nanquantile(gauge.value, [0, 0.5])
        if middle > _SPOT_RATIO * least >= 0:
            said = "The values, from {least} to {most}, look like occasional gaugings and not like the peaks over a "
            said += "threshold. If they are, they miss the floods, and the result is far too low"
            remedy = "Give a continuous record or annual maxima"
            warn(Code.SPOT_GAUGINGS, said, remedy, least=least, most=np.nanmax(gauge.value))


def check_unmeasured(peaks: Peaks) -> None:
    """Warn of the floods that the record lists without a flow, unless the history gives them one."""
    annual = peaks.annual
    if years := set(annual.year[annual.unmeasured]) - {flood.year for flood in peaks.history.floods}:
        said = "The floods of {years} have no flow, as when only the stage is known. "
        said += "They are left out, and never counted as years under a threshold"
        warn(
            Code.UNMEASURED_FLOOD,
            said,
            "If they were large, give bounds in historical_floods",
            years=year_ranges(years),
        )
