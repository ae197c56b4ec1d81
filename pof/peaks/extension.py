"""A short record of annual maxima, lengthened from a longer one nearby by MOVE.3 (Bulletin 17C, appendix 8)."""

from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import Note, note, warn
from pof.numerics.arrays import Array
from pof.numerics.samples import correlation
from pof.peaks.series import AnnualSeries, Peaks
from pof.records import codes
from pof.wording import counted, year_ranges

# The Bulletin's conditions.
_FEWEST_SHARED, _LEAST_CORRELATION = 10, 0.8


class LongRecord(NamedTuple):
    """The annual maxima of the gauge that others are extended from."""

    station: str
    year: Array
    maxima: Array


class Move3(NamedTuple):
    """The correlation of the shared years; the extended record's moments; and the values that are added."""

    correlation: float
    mean: float
    variance: float
    effective_years: float
    added: Array


def _effective_years(n1: int, n2: int, r: float) -> float:
    """Return the years of record that the variance of Matalas and Jacobs (1964) is worth."""
    n, g = n1 + n2, n1 * n2 * (n1 - 4) / ((n1 - 3) * (n1 - 2))
    h, j = (n2 + 2) / (n1 - 5), 2 * n2 / (n1 - 3)
    a = h * (n1 - 6) * (n1 - 8) + (n1 - 4) * (g - j * (n1 - 4) - 4)
    b = 6 * h * (n1 - 6) + 2 * (n1**2 - n1 - 14) + (n1 - 4) * (j * (n1 - 5) - 2 * (n1 + 3) - 2 * g)
    c = 2 * (n1 + 1) + 3 * h - (n1 + 1) * (2 * n1 + n2 - 2) * (n1 - 3) / (n1 - 1) + (n1 - 4) * (j + 2 * (n1 + 1) + g)
    return 1 + 2 / (2 / (n1 - 1) + n2 * (a * r**4 + b * r**2 + c) / ((n - 1) ** 2 * (n1 - 3)))


def move3(y: Array, x: Array, further: Array) -> Move3:
    """Extend y from the x of the same years and from `further` ones, of which the last are used. All are logarithms.

    The values added give the record the mean and the variance of Matalas and Jacobs, and are as many as that variance
    is worth (Vogel and Stedinger 1985).
    """
    (n1, n2), r, own = (len(y), len(further)), float(correlation(x, y)), y.var(ddof=1)
    n, slope, gap = n1 + n2, r * y.std() / x.std(), further.mean() - x.mean()
    mean = y.mean() + slope * gap * n2 / n
    noise = n2 * (n1 - 4) * (n1 - 1) / ((n1 - 3) * (n1 - 2)) * (1 - r**2) * own
    variance = ((n1 - 1) * own + n2 * slope**2 * further.var() + noise + (slope * gap) ** 2 * n1 * n2 / n) / (n - 1)
    worth = _effective_years(n1, n2, r)
    count = min(round(worth - n1), n2)
    nothing = Move3(r, mean, variance, worth, np.empty(0))
    if count < 2 or not r > 0:
        return nothing
    used, level = further[-count:], ((n1 + count) * mean - y.sum()) / count
    spread = (n1 + count - 1) * variance - (n1 - 1) * own - n1 * (y.mean() - mean) ** 2 - count * (level - mean) ** 2
    if not spread >= 0 < used.var():
        return nothing
    return Move3(r, mean, variance, worth, level + np.sqrt(spread / count / used.var()) * (used - used.mean()))


def extended(peaks: Peaks, long: LongRecord) -> tuple[Peaks, list[Note]]:
    """Add estimated years to a site's annual series, and say what it then rests on."""
    annual, name = peaks.gauged, long.station
    if annual.estimated.any():
        return peaks, []
    if peaks.minima or annual.censored.any():
        raise DataError("--extend-from lengthens a record of annual maxima", "Give the maximum of every year")
    exact = annual.rows(annual.systematic & np.isnan(annual.lower))
    _, own, theirs = np.intersect1d(exact.year, long.year, return_indices=True)
    further = np.flatnonzero(~np.isin(long.year, peaks.annual.year))
    if len(own) < _FEWEST_SHARED:
        cause = f"It shares {counted(len(own), 'year')} with {name}, and MOVE.3 needs {_FEWEST_SHARED}"
        raise DataError(cause, "Extend from another gauge, or pool with --sites")
    y, x = exact.value[own], long.maxima[theirs]
    if min(y.min(), long.maxima.min()) <= 0 or not np.ptp(y) * np.ptp(x):
        raise DataError(f"MOVE.3 needs logarithms that vary, and here or at {name} a year is dry", "Pool with --sites")
    logarithms = map(np.log10, (y, x, long.maxima[further]))
    found = move3(*logarithms) if len(further) else Move3(np.nan, np.nan, np.nan, 0, np.empty(0))
    values = {"station": name, "r": found.correlation, "count": len(found.added)}
    if found.correlation <= _LEAST_CORRELATION:
        said = "The correlation with {station} is only {r:.2f}, and Bulletin 17C extends a record only above 0.8"
        warn(Code.WEAK_EXTENSION, said, "Try another gauge, or --sites", **values)
    if not len(found.added):
        said = "The record is not extended: by MOVE.3, {station} adds under two years' worth, or has no solution"
        warn(Code.NOT_EXTENDED, said, **values)
        return peaks, []
    years, count = long.year[further][-len(found.added) :], len(found.added)
    # A continuous record lacks these years, so they add to its annual maxima and not to its peaks.
    unseen = {"coverage": np.zeros(count), "peak_only": np.ones(count, bool)} if peaks.pot else {}
    added = AnnualSeries.of(years, 10**found.added, code=np.full(count, min(codes.EXTENDED), dtype=object), **unseen)
    said = "{count} years gained ({years}), estimated from {station} by MOVE.3, at a correlation of {r:.3f}"
    values["years"] = year_ranges(years)
    warn(Code.EXTENDED, f"The record has {said}", **values)
    return replace(peaks, annual=peaks.annual.joined(added)), [note(Code.EXTENDED, said, **values)]


def without_overruled_estimates(peaks: Peaks) -> Peaks:
    """Drop the estimated years that a historical flood or a perception threshold tells of, lest they count twice."""
    annual, history = peaks.annual, peaks.history
    watched = (range(period.start_year, period.end_year + 1) for period in history.perception if period.lower)
    rows = annual.estimated & np.isin(annual.year, [*chain(*watched), *(flood.year for flood in history.floods)])
    if not rows.any():
        return peaks
    said = "The estimated years {years} are not used, as the history tells of them"
    warn(Code.EVIDENCE_UNUSED, said, years=year_ranges(annual.year[rows]))
    return replace(peaks, annual=annual.rows(~rows))
