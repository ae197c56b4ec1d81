"""A file of peaks: which year each belongs to, and whether they are annual maxima."""

from dataclasses import replace

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import inform
from pof.numerics.arrays import Array
from pof.readers.reading import Listing, Reading
from pof.readers.repeats import Origins, largest_of_repeats
from pof.records import codes
from pof.records.record import PeakList, Provenance
from pof.records.years import DAY, MONTH_NAMES, NO_TIME, iso, seconds, year_begins, year_of
from pof.wording import counted, listed

# With more repeated years than this share, a list is of peaks over a threshold.
_MOST_REPEATED_YEARS = 0.25
_MOST_PEAKS_A_YEAR = 11
_SLIPS = 0.06
_USUAL_STARTS_FIRST = (1, 10, 11, 9, 4, 7, 12, 8, 6, 5, 3, 2)


def _years(reading: Reading, year_start: int) -> Array:
    time = reading.times.time
    written = reading.times.year
    by_date = np.where(np.isnat(time), 0, year_of(time, year_start))
    return by_date if written is None else np.where(written > 0, written, by_date)


def _inferred_start(reading: Reading, valued: Array) -> int:
    """Return the first month of the year that agrees with a column of years, or leaves each year one peak."""
    default_start = reading.site.year_start
    stated = reading.extras.get("stated_year")
    if np.isnat(reading.times.time).all():
        return default_start
    years = {start: _years(reading, start)[valued] for start in (default_start, *_USUAL_STARTS_FIRST)}
    repeats = {start: len(year) - len(np.unique(year)) for start, year in years.items()}
    # A peak that slipped over the turn of a year should not hide when the others' years start.
    fewest = (
        min(repeats.values()) if min(repeats.values()) <= min(_SLIPS * valued.sum(), repeats[default_start] / 3) else 0
    )
    single = [start for start, count in repeats.items() if count == fewest]
    agreeing = [start for start in single if stated is not None and np.array_equal(years[start], stated[valued])]
    start = (agreeing or single or [default_start])[0]
    if start != default_start:
        message = "Years start in {month}, which puts one peak in " + ("nearly every year" if fewest else "every year")
        inform(
            Code.YEAR_START_INFERRED,
            message,
            "To choose another month, give --year-start",
            month=MONTH_NAMES[start - 1],
        )
    return start


def _observed(listing: Listing, year: Array, year_start: int) -> tuple[Array, Array]:
    """Return the spans of the listed period less its gaps, or of every year from the first peak to the last."""
    start, end = year_begins(np.array([year.min(), year.max() + 1]), year_start)
    if listing.period:
        start = listing.period[0]
        end = listing.period[1] + DAY
    stretches = []
    for gap_start, gap_end in sorted(listing.gaps):
        stretches.append((start, min(gap_start, end)))
        start = max(start, gap_end + DAY)
    stretches = [span for span in [*stretches, (start, end)] if span[0] < span[1]]
    spans = np.array(stretches, dtype="datetime64[s]").reshape(-1, 2)
    return spans[:, 0], spans[:, 1]


def assemble_peaks(reading: Reading, provenance: Provenance, origins: Origins, infer_start: bool) -> PeakList:
    """Build a list of annual maxima or of peaks over a threshold, with each peak's year, codes and bounds."""
    value = reading.value
    listing = reading.listing
    blank = np.full(len(reading.value), np.nan)
    code = reading.extras.get("code", np.full(len(value), "", dtype=object))
    lower = reading.extras.get("lower", blank)
    upper = reading.extras.get("upper", blank)
    less = codes.coded(code, codes.LESS_THAN) & (value > 0)
    more = codes.coded(code, codes.GREATER_THAN) & (value > 0)
    lower = np.where(less, 0, np.where(more, value, lower))
    upper = np.where(less, value, np.where(more, np.inf, upper))
    size = np.where(np.isnan(value), lower, value)
    valued = ~np.isnan(size)

    site = (
        replace(reading.site, year_start=_inferred_start(reading, valued))
        if infer_start and listing.annual is not False
        else reading.site
    )
    year = _years(reading, site.year_start)
    dated = reading.times.dated
    time = reading.times.time if dated is None else np.where(dated, reading.times.time, NO_TIME)
    distinct = len(np.unique(year[valued]))
    annual = listing.annual
    if annual is None:
        annual = valued.sum() - distinct <= max(_MOST_REPEATED_YEARS * valued.sum(), 1)
    if not annual and np.isnat(time).any() and valued.sum() > _MOST_PEAKS_A_YEAR * distinct:
        cause = f"there are {valued.sum() / distinct:.0f} values a year but no full dates"
        remedy = "Name the date's columns with --time-column, or the station's with --station-column"
        raise DataError(f"{listed(provenance.files)}: {cause}", remedy)
    observed = _observed(listing, year[valued], site.year_start)
    if annual:
        rows, conflicts = largest_of_repeats(year, size, origins, lambda row: f"Year {year[row]}")
    else:
        placeholder = seconds(year_begins(year, site.year_start)) + np.arange(len(year)) + 1
        key = np.where(np.isnat(time), placeholder, seconds(time))
        rows, conflicts = largest_of_repeats(key, value, origins, lambda row: str(iso(time[row])))
        begun, ended = (np.searchsorted(ends, time[rows], side="right") for ends in observed)
        if (outside := (begun <= ended) & ~np.isnat(time[rows])).any():
            message = "The analysis leaves out {count} in gaps or rejected periods ({lines})"
            inform(Code.PEAKS_IN_GAPS, message, count=counted(outside.sum(), "peak"), lines=origins.of(rows[outside]))
            rows = rows[~outside]
    if not len(rows):
        raise DataError(
            f"{listed(provenance.files)}: every peak lies in a gap or a rejected period",
            "Check the periods that the file lists",
        )
    provenance = replace(provenance, conflicts=conflicts)
    unmeasured = ~valued & (codes.coded(code, codes.HISTORIC) | bool(listing.annual and "code" in reading.extras))
    unmeasured_years = tuple(np.setdiff1d(year[unmeasured], year[valued]).tolist())
    causes = {key: column for key, column in reading.extras.items() if key in ("cause", "part_maxima")}
    peaks = PeakList(site, provenance, bool(annual), year, time, value, code, lower, upper, observed, listing.threshold)
    peaks = replace(peaks, rejected_years=listing.rejected_years, unmeasured_years=unmeasured_years, causes=causes)
    is_from_stage = ~np.isnan(reading.extras.get("stage", blank)[rows])
    return replace(peaks, stage_only_years=tuple(year[rows][is_from_stage].tolist())).rows(rows)
