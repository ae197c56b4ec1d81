"""One check of sense on every record, whatever its format. It warns, and changes nothing."""

from datetime import date

import numpy as np

from pof.notes import warn
from pof.numerics.arrays import Array
from pof.peaks.series import LONGEST_GAP, AnnualSeries
from pof.records import codes
from pof.records.record import PeakList, Record
from pof.records.site import Site
from pof.wording import listed, rounded, year_ranges

_QUANTITIES = {"stage": "water levels", "rain": "rainfall", "temperature": "temperatures", "other": "another quantity"}
# A value this many times the next largest year's, and this many times the median year's, is far beyond the rest.
_BEYOND_NEXT, _BEYOND_MEDIAN = 8, 15
_LARGE_FLOODS = 5


def _check_years(annual: AnnualSeries) -> None:
    years = annual.year[~codes.coded(annual.code, codes.HISTORIC) & np.isfinite(annual.value)]
    if len(years) < 3:
        return
    parts = np.split(years, np.flatnonzero(np.diff(years) > LONGEST_GAP) + 1)
    main = max(parts, key=len)
    # A record that lies largely in the future is a simulation.
    late = main[main > date.today().year + 1]
    if len(odd := np.concatenate([np.setdiff1d(years, main), late[: len(late) * (len(late) <= 2)]])):
        warn(f"These years are far from the rest or still to come: {year_ranges(odd)}. Check them for a typing error.")


def _check_largest(annual: AnnualSeries) -> None:
    rows = np.flatnonzero(annual.value > 0)
    rows = rows[np.argsort(-annual.value[rows], kind="stable")]
    if len(rows) < _LARGE_FLOODS:
        return
    top, second, middle = annual.value[rows[[0, 1, len(rows) // 2]]]
    if top > _BEYOND_NEXT * second and top > _BEYOND_MEDIAN * middle:
        warn(
            f"The value {top:,.10g} of {annual.year[rows[0]]} is {rounded(top / second, 2)} times the next "
            "largest year's. "
            "Check it for a typing error or a change of unit: it rules the result."
        )
    large = rows[:_LARGE_FLOODS]
    if len(estimated := large[codes.coded(annual.code[large], codes.ESTIMATED)]):
        warn(
            f"Of the {len(large)} largest floods, the agency flags those of "
            f"{year_ranges(annual.year[estimated])} as estimates."
        )


def check_annual(site: Site, annual: AnnualSeries, minima: bool) -> None:
    if site.quantity != "flow":
        warn(f"The values are {_QUANTITIES.get(site.quantity, site.quantity)}, not discharge, and so are the results.")
    _check_years(annual)
    if not minima:
        _check_largest(annual)
    peaks = np.isfinite(annual.value)
    if means := int(codes.coded(annual.code[peaks], codes.DAILY_MEAN).sum()):
        warn(
            f"{means} of {peaks.sum()} peaks are daily means (code 1), which are under the true peaks, so "
            "the floods are understated."
        )
    dry = int((annual.maxima == 0).sum())
    if not minima and 10 * dry > len(annual.maxima):
        warn(
            f"{dry} of {len(annual.maxima)} years are dry. The design flood counts them as such; ordinary "
            "fits take them for small floods."
        )


def _check_counter(value: Array) -> None:
    value = value[np.isfinite(value)][:5000]
    if len(value) < _LARGE_FLOODS:
        return
    steps, whole = np.diff(np.sort(value)), bool((value == np.round(value)).all())
    if whole and np.mean(steps == 1) >= 0.8:
        kind = "a run of years" if value.min() >= 1700 and value.max() <= 2200 else "a counter"
        warn(
            f"The values, {value.min():.0f} to {value.max():.0f}, look like {kind}, not like flows. Check "
            "the column with `pof inspect`."
        )


def check_gauge(gauge: Record | PeakList) -> None:
    _check_counter(gauge.value)
    largest = (
        np.sort(gauge.value[np.isfinite(gauge.value)])[-_LARGE_FLOODS:] if gauge.provenance.doubted else np.empty(0)
    )
    if doubted := [(value, time, flag) for value, time, flag in gauge.provenance.doubted if value in largest]:
        which = (
            "The largest value is"
            if doubted[0][0] == largest[-1] and len(doubted) == 1
            else f"Of the {len(largest)} largest values, {len(doubted)} {'is' if len(doubted) == 1 else 'are'}"
        )
        warn(
            f"{which} flagged by the agency: "
            f"{listed(f'{value:.10g} on {time} ({flag})' for value, time, flag in doubted)}."
        )
    if isinstance(gauge, PeakList) and gauge.unmeasured_years:
        warn(
            f"The floods of {year_ranges(gauge.unmeasured_years)} have no flow, as when only the stage is "
            "known. They are "
            "left out, and never counted as years under a threshold. If they were large, give bounds in "
            "historical_floods."
        )
