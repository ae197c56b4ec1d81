"""A file of peaks: which year each belongs to, and whether they are annual maxima."""

from collections.abc import Sequence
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
from pof.records.years import MONTH_NAMES, NO_TIME, ONE_DAY, iso, seconds, year_begins
from pof.wording import counted, listed

# With more repeated years than this share, a list is of peaks over a threshold.
_MOST_REPEATED_YEARS = 0.25
_MOST_PEAKS_A_YEAR = 11
_SLIPS = 0.06
_USUAL_STARTS_FIRST = (1, 10, 11, 9, 4, 7, 12, 8, 6, 5, 3, 2)


def _inferred_start(reading: Reading, valued: Array) -> int:
    """Return the first month of the year that agrees with a column of years, or leaves each year one peak."""
    default_start = reading.site.year_start
    stated = reading.extras.get("stated_year")
    if np.isnat(reading.times.time).all():
        return default_start
    years = {start: reading.times.years(start)[valued] for start in (default_start, *_USUAL_STARTS_FIRST)}
    repeats = {start: len(year) - len(np.unique(year)) for start, year in years.items()}
    # A peak that slipped over the turn of a year should not hide when the others' years start.
    fewest = min(repeats.values())
    if fewest > min(_SLIPS * valued.sum(), repeats[default_start] / 3):
        fewest = 0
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
        end = listing.period[1] + ONE_DAY
    stretches = []
    for gap_start, gap_end in sorted(listing.gaps):
        stretches.append((start, min(gap_start, end)))
        start = max(start, gap_end + ONE_DAY)
    stretches = [span for span in [*stretches, (start, end)] if span[0] < span[1]]
    spans = np.array(stretches, dtype="datetime64[s]").reshape(-1, 2)
    return spans[:, 0], spans[:, 1]


def _bounds(reading: Reading, code: Array) -> tuple[Array, Array]:
    """Return the lower and upper bound of each peak that is not known exactly, from its columns or its codes."""
    value = reading.value
    less = codes.coded(code, codes.LESS_THAN) & (value > 0)
    more = codes.coded(code, codes.GREATER_THAN) & (value > 0)
    lower = np.full(len(value), reading.extras.get("lower", np.nan), dtype=float)
    upper = np.full(len(value), reading.extras.get("upper", np.nan), dtype=float)
    lower[more] = value[more]
    upper[more] = np.inf
    lower[less] = 0
    upper[less] = value[less]
    return lower, upper


def _is_annual(listing: Listing, year: Array, time: Array, files: Sequence[str]) -> bool:
    """Tell whether peaks are annual maxima, from what their file says or else from how often the years repeat."""
    year_count = len(set(year.tolist()))
    has_few_repeats = len(year) - year_count <= max(_MOST_REPEATED_YEARS * len(year), 1)
    annual = has_few_repeats if listing.annual is None else listing.annual
    if not annual and np.isnat(time).any() and len(year) > _MOST_PEAKS_A_YEAR * year_count:
        cause = f"there are {len(year) / year_count:.0f} values a year but no full dates"
        remedy = "Name the date's columns with --time-column, or the station's with --station-column"
        raise DataError(f"{listed(files)}: {cause}", remedy)
    return bool(annual)


def _outside_gaps(rows: Array, time: Array, observed: tuple[Array, Array], origins: Origins) -> Array:
    """Return those of the rows whose peaks lie in an observed span, and name the others."""
    begun, ended = (np.searchsorted(ends, time[rows], side="right") for ends in observed)
    in_gap = (begun <= ended) & ~np.isnat(time[rows])
    if in_gap.any():
        message = "The analysis leaves out {count} in gaps or rejected periods ({lines})"
        inform(Code.PEAKS_IN_GAPS, message, count=counted(in_gap.sum(), "peak"), lines=origins.of(rows[in_gap]))
    return rows[~in_gap]


def _distinct_times(time: Array, year: Array, year_start: int) -> Array:
    """Return each peak's time in seconds. One that has only a year gets a time of its own, so that it repeats none."""
    placeholder = seconds(year_begins(year, year_start)) + np.arange(len(year)) + 1
    return np.where(np.isnat(time), placeholder, seconds(time))


def _unmeasured_years(reading: Reading, code: Array, year: Array, valued: Array) -> tuple[int, ...]:
    """Return the years that are listed as having had a flood, but have neither a flow nor a bound."""
    every_row_is_a_flood = bool(reading.listing.annual and "code" in reading.extras)
    unmeasured = ~valued & (codes.coded(code, codes.HISTORIC) | every_row_is_a_flood)
    return tuple(sorted(set(year[unmeasured].tolist()) - set(year[valued].tolist())))


def assemble_peaks(reading: Reading, provenance: Provenance, origins: Origins, infer_start: bool) -> PeakList:
    """Build a list of annual maxima or of peaks over a threshold, with each peak's year, codes and bounds."""
    value = reading.value
    listing = reading.listing
    code = reading.extras.get("code", np.full(len(value), "", dtype=object))
    lower, upper = _bounds(reading, code)
    size = np.where(np.isnan(value), lower, value)
    valued = ~np.isnan(size)

    site = reading.site
    if infer_start and listing.annual is not False:
        site = replace(site, year_start=_inferred_start(reading, valued))
    year = reading.times.years(site.year_start)
    dated = reading.times.dated
    time = reading.times.time if dated is None else np.where(dated, reading.times.time, NO_TIME)
    annual = _is_annual(listing, year[valued], time, provenance.files)
    observed = _observed(listing, year[valued], site.year_start)
    if annual:
        rows, conflicts = largest_of_repeats(year, size, origins, lambda row: f"Year {year[row]}")
    else:
        key = _distinct_times(time, year, site.year_start)
        rows, conflicts = largest_of_repeats(key, value, origins, lambda row: str(iso(time[row])))
        rows = _outside_gaps(rows, time, observed, origins)
    if not len(rows):
        raise DataError(
            f"{listed(provenance.files)}: every peak lies in a gap or a rejected period",
            "Check the periods that the file lists",
        )
    if conflicts:
        provenance = replace(provenance, conflicts=conflicts)
    causes = {key: column for key, column in reading.extras.items() if key in ("cause", "part_maxima")}
    is_from_stage = ~np.isnan(reading.extras.get("stage", np.full(len(value), np.nan))[rows])
    peaks = PeakList(
        site,
        provenance,
        annual,
        year,
        time,
        value,
        code,
        lower,
        upper,
        observed,
        listing.threshold,
        rejected_years=listing.rejected_years,
        unmeasured_years=_unmeasured_years(reading, code, year, valued),
        causes=causes,
        stage_only_years=tuple(year[rows][is_from_stage].tolist()),
    )
    return peaks.rows(rows)
