"""A short record of annual extremes, lengthened from a longer one nearby by MOVE.3 (Bulletin 17C, appendix 8)."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import Note, note, send, warn
from pof.numerics.arrays import Array
from pof.numerics.samples import correlation
from pof.peaks.series import AnnualSeries, Peaks
from pof.records import codes
from pof.records.quantity import quantity_of
from pof.wording import counted, year_ranges

# The Bulletin's conditions.
_FEWEST_SHARED = 10
_LEAST_CORRELATION = 0.8


class LongRecord(NamedTuple):
    """The annual maxima of the gauge that others are extended from."""

    station: str
    year: Array
    maxima: Array
    # Whether its values have a true zero, as flows have and stages have not. None if they are like the short record's.
    has_zero: bool | None = None
    unit: str = ""

    def at(self, years: Array) -> Array:
        """Return the maxima of some of its years."""
        return self.maxima[np.isin(self.year, years)]


class Move3(NamedTuple):
    """The correlation of the shared years; the extended record's moments; and the values that are added."""

    correlation: float
    mean: float
    variance: float
    effective_years: float
    added: Array
    # The values added are intercept + slope (x - centre).
    intercept: float = np.nan
    slope: float = np.nan
    centre: float = np.nan


class RecordExtension(NamedTuple):
    """All that went into the extension of one record. The added values of `move3` are in the site's unit."""

    long: LongRecord
    concurrent_years: Array
    concurrent_values: Array
    # The years that only the long record has, of which the last are estimated.
    further_years: Array
    is_short_logarithmic: bool
    is_long_logarithmic: bool
    move3: Move3

    @property
    def estimated_years(self) -> Array:
        """The years of the added values."""
        return self.further_years[len(self.further_years) - len(self.move3.added) :]


def _effective_years(n1: int, n2: int, r: float) -> float:
    """Return the years of record that the variance of Matalas and Jacobs (1964) is worth.

    There are n1 shared years with correlation r, and n2 further years of the long record.
    """
    n = n1 + n2
    g = n1 * n2 * (n1 - 4) / ((n1 - 3) * (n1 - 2))
    h = (n2 + 2) / (n1 - 5)
    j = 2 * n2 / (n1 - 3)
    a = h * (n1 - 6) * (n1 - 8) + (n1 - 4) * (g - j * (n1 - 4) - 4)
    b = 6 * h * (n1 - 6) + 2 * (n1**2 - n1 - 14) + (n1 - 4) * (j * (n1 - 5) - 2 * (n1 + 3) - 2 * g)
    c = 2 * (n1 + 1) + 3 * h - (n1 + 1) * (2 * n1 + n2 - 2) * (n1 - 3) / (n1 - 1) + (n1 - 4) * (j + 2 * (n1 + 1) + g)
    return 1 + 2 / (2 / (n1 - 1) + n2 * (a * r**4 + b * r**2 + c) / ((n - 1) ** 2 * (n1 - 3)))


def move3(y: Array, x: Array, further: Array) -> Move3:
    """Extend y from the x of the same years and from `further` ones, of which the last are used.

    The values added give the record the mean and the variance of Matalas and Jacobs, and are as many as that variance
    is worth (Vogel and Stedinger 1985).
    """
    n1 = len(y)
    n2 = len(further)
    n = n1 + n2
    r = float(correlation(x, y))
    slope = r * y.std() / x.std()
    shift = slope * (further.mean() - x.mean())
    short_squares = (n1 - 1) * y.var(ddof=1)

    mean = y.mean() + shift * n2 / n
    noise = n2 * (n1 - 4) / ((n1 - 3) * (n1 - 2)) * (1 - r**2) * short_squares
    variance = (short_squares + n2 * slope**2 * further.var() + noise + shift**2 * n1 * n2 / n) / (n - 1)
    effective_years = _effective_years(n1, n2, r)
    unextended = Move3(r, mean, variance, effective_years, np.empty(0))

    n_added = min(round(effective_years - n1), n2)
    if n_added < 2 or not r > 0:
        return unextended
    used = further[-n_added:]
    added_mean = ((n1 + n_added) * mean - y.sum()) / n_added
    between_squares = n1 * (y.mean() - mean) ** 2 + n_added * (added_mean - mean) ** 2
    added_squares = (n1 + n_added - 1) * variance - short_squares - between_squares
    if not (added_squares >= 0 and used.var() > 0):
        return unextended
    added_slope = np.sqrt(added_squares / n_added / used.var())
    added = added_mean + added_slope * (used - used.mean())
    return unextended._replace(added=added, intercept=added_mean, slope=added_slope, centre=used.mean())


def _transformed(values: Array, has_zero: bool, long_station: str) -> Array:
    """Return the logarithms of flows. Stages stay as they are, because their logarithms depend on the datum."""
    if not has_zero:
        return values
    if values.min() <= 0:
        cause = f"MOVE.3 needs the logarithms of the flows, and here or at {long_station} a year is dry"
        raise DataError(cause, "Leave out --extend-from. Floods can be pooled with --sites instead")
    return np.log10(values)


def _extension(peaks: Peaks, long: LongRecord, further: Array) -> RecordExtension:
    """Apply MOVE.3 to the shared years and the long record's rows `further`, and return values in the site's unit."""
    annual = peaks.gauged
    exact = annual.rows(annual.systematic & np.isnan(annual.lower) & np.isnan(annual.upper))
    years, short_rows, long_rows = np.intersect1d(exact.year, long.year, return_indices=True)
    if len(short_rows) < _FEWEST_SHARED:
        cause = f"It shares {counted(len(short_rows), 'year')} with {long.station}, and MOVE.3 needs {_FEWEST_SHARED}"
        raise DataError(cause, "Extend from another gauge, or pool with --sites")

    has_zero = quantity_of(peaks.site).has_zero
    y = _transformed(exact.value[short_rows], has_zero, long.station)
    long_has_zero = has_zero if long.has_zero is None else long.has_zero
    x = _transformed(long.maxima, long_has_zero, long.station)
    if not (np.ptp(y) and np.ptp(x[long_rows])):
        cause = f"MOVE.3 needs values that vary, and here or at {long.station} the shared years are all alike"
        raise DataError(cause, "Pool with --sites")
    result = move3(y, x[long_rows], x[further]) if len(further) else Move3(np.nan, np.nan, np.nan, 0, np.empty(0))
    if has_zero:
        result = result._replace(added=10**result.added)
    return RecordExtension(long, years, exact.value[short_rows], long.year[further], has_zero, long_has_zero, result)


def _estimated_years(years: Array, values: Array, beside_continuous_record: bool) -> AnnualSeries:
    code = np.full(len(years), min(codes.EXTENDED), dtype=object)
    if not beside_continuous_record:
        return AnnualSeries.of(years, values, code=code)
    # A continuous record lacks these years, so they add to its annual maxima and not to its peaks.
    return AnnualSeries.of(years, values, code=code, coverage=np.zeros(len(years)), peak_only=np.ones(len(years), bool))


def extended(peaks: Peaks, long: LongRecord) -> tuple[Peaks, list[Note], RecordExtension | None]:
    """Add estimated years to a site's annual series, and return it with its basis and how the years came about."""
    if peaks.gauged.estimated.any():
        return peaks, [], None
    if peaks.gauged.censored.any():
        raise DataError("--extend-from lengthens a record of annual maxima", "Give the maximum of every year")
    further = np.flatnonzero(~np.isin(long.year, peaks.annual.year))
    extension = _extension(peaks, long, further)

    n_added = len(extension.move3.added)
    values = {"station": long.station, "r": extension.move3.correlation, "count": n_added}
    if extension.move3.correlation <= _LEAST_CORRELATION:
        message = "The correlation with {station} is only {r:.2f}, and Bulletin 17C extends a record only above 0.8"
        warn(Code.WEAK_EXTENSION, message, "Try another gauge, or --sites", **values)
    if not n_added:
        message = "The record is not extended: by MOVE.3, {station} adds under two years' worth, or has no solution"
        send(note(Code.NOT_EXTENDED, message, **values).about_options("extend_from"))
        return peaks, [], None

    years = extension.estimated_years
    added = _estimated_years(years, extension.move3.added, beside_continuous_record=bool(peaks.pot))
    message = "{count} years ({years}) estimated from {station} by MOVE.3, with a correlation of {r:.3f}"
    values["years"] = year_ranges(years)
    warn(Code.EXTENDED, f"The record has {message}", **values)
    return replace(peaks, annual=peaks.annual.joined(added)), [note(Code.EXTENDED, message, **values)], extension


def without_overruled_estimates(peaks: Peaks) -> Peaks:
    """Drop the estimated years that a historical flood or a perception threshold covers, so that none counts twice."""
    historical_years = [flood.year for flood in peaks.history.floods]
    for period in peaks.history.perception:
        if period.lower:
            historical_years.extend(range(period.start_year, period.end_year + 1))
    annual = peaks.annual
    overruled = annual.estimated & np.isin(annual.year, historical_years)
    if not overruled.any():
        return peaks
    message = "The estimated years {years} are not used, because historical information covers them"
    warn(Code.EVIDENCE_UNUSED, message, years=year_ranges(annual.year[overruled]))
    return replace(peaks, annual=annual.rows(~overruled))
