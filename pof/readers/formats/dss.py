"""HEC-DSS version 7, the store of HEC-SSP, HEC-HMS and HEC-RAS: flows, stages and annual peaks."""

from collections import Counter
from dataclasses import replace

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import inform, warn
from pof.numerics.arrays import Array
from pof.readers.dss.choice import chosen_records, codes_of, holds_peaks
from pof.readers.dss.library import UNDEFINED, TimeSeries, opened_copy
from pof.readers.reading import Listing, Reading, ReadOptions
from pof.readers.text.cells import as_written
from pof.readers.text.dates import Times
from pof.readers.text.kinds import DSS
from pof.readers.text.sentinels import blank_sentinels
from pof.readers.text.source import Source
from pof.records.site import Site
from pof.records.units import standard_spelling
from pof.records.years import DAY, iso, seconds, year_of

# HEC-SSP's water year begins in October.
_YEAR_START = 10
# Version 6 marked a missing value by -901 and a missing block by -902, and converted files may still do so.
_OLD_MISSING = (-901.0, -902.0)
# Bits 1, 3 and 5 of a quality flag (HEC-DSS Java Programmer's Guide, "Quality Flags").
_SCREENED = 0b00001
_MISSING_OR_REJECTED = 0b10100
_STATISTICS = {"PER-AVER": "mean", "PER-MAX": "maximum", "PER-MIN": "minimum"}


def recognises(source: Source) -> bool:
    """Tell whether a source is a HEC-DSS file, of any version."""
    return source.data.startswith(DSS)


def _is_missing(values: Array) -> Array:
    # The library rounds its undefined value in more than one way.
    return ~(values > UNDEFINED / 2) | np.isin(values, _OLD_MISSING)


def _blank_rejected(series: TimeSeries, value: Array, label: str) -> int:
    """Turn the values that the quality flags reject into NaN, in place, and count them."""
    if series.quality is None:
        return 0
    rejected = (series.quality & _SCREENED > 0) & (series.quality & _MISSING_OR_REJECTED > 0) & ~np.isnan(value)
    if not rejected.any():
        return 0
    row = np.where(rejected, value, -np.inf).argmax()
    largest = float(value[row])
    value[rejected] = np.nan
    kept = ~np.isnan(value)
    time = _clock_times(series)
    years = year_of(time, _YEAR_START)
    if not (value[kept & (years == years[row])] >= largest).any():
        text = "{file}: {flow} at {when} would be the largest value of its year, but its quality flag rejects it"
        remedy = "If it is a real flood, clear the flag in HEC-DSSVue"
        warn(Code.SKIPPED_FLOOD, text, remedy, file=label, flow=largest, when=str(iso(time[row])))
    return int(rejected.sum())


def _values(series: TimeSeries, label: str, options: ReadOptions) -> tuple[Array, Counter[str]]:
    """Return the values, with NaN for each that is missing, and a count of these by their mark."""
    missing = _is_missing(series.values)
    value = np.where(missing, np.nan, series.values)
    with np.errstate(over="ignore"):
        single = value.astype(np.float32)
    if np.array_equal(single, value, equal_nan=True):
        value = as_written(single)
    marks = Counter(missing=int(missing.sum()), rejected=_blank_rejected(series, value, label))
    return value, marks + blank_sentinels(value, label, options.missing_values)


def _clock_times(series: TimeSeries) -> Array:
    """Return the times. In a series of days or of peaks, midnight is 24:00 of the day that the value belongs to."""
    stamps = seconds(series.time)
    is_sub_daily = len(stamps) > 1 and np.median(np.diff(stamps)) < DAY
    if is_sub_daily and not holds_peaks(series.pathname):
        return series.time
    return np.where(stamps % DAY == 0, series.time - np.timedelta64(1, "D"), series.time)


def _peak_codes(peaks: TimeSeries, codes: TimeSeries) -> Array:
    """Return each peak's USGS codes. HEC-DSS runs them together as one number, so 27 is 2 and 7."""
    known = ~_is_missing(codes.values) & (codes.values > 0)
    by_time = dict(zip(codes.time[known].tolist(), codes.values[known].tolist(), strict=True))
    texts = [",".join(f"{by_time[time]:.0f}") if time in by_time else "" for time in peaks.time.tolist()]
    return np.array(texts, dtype=object)


def _of_whole_years(reading: Reading) -> Reading:
    """Return a series with a step of one year as years without dates, since its times only mark each year's end."""
    last_days = reading.times.time
    months = (last_days + np.timedelta64(1, "D")).astype("datetime64[M]").astype(int)
    year_start = int(months[0]) % 12 + 1
    site = replace(reading.site, year_start=year_start)
    return replace(reading, site=site, times=Times.of_years(year_of(last_days, year_start)), year_stated=True)


def _reading(station: str, series: TimeSeries, label: str, options: ReadOptions) -> Reading:
    pathname = series.pathname
    if holds_peaks(pathname) and series.data_type in ("PER-AVER", "PER-CUM") and not pathname.is_irregular:
        cause = f"{label}: {pathname} holds the means or the totals of whole years ({series.data_type}), and not peaks"
        raise DataError(cause, "Choose another record with --where, or correct its type in HEC-DSSVue")
    text = "{file}: reading {pathname}, of type {data_type}"
    inform(Code.TABLE_LAYOUT, text, file=label, pathname=str(pathname), data_type=series.data_type or "unknown")

    site = Site(station, unit=standard_spelling(series.unit), year_start=_YEAR_START)
    value, marks = _values(series, label, options)
    column = f"{pathname.parameter} {_STATISTICS.get(series.data_type, '')}".strip()
    line = np.arange(1, len(value) + 1)
    reading = Reading(site, label, Times(_clock_times(series)), value, line, marks, f"'{column}'")
    if not holds_peaks(pathname) or not len(value):
        return reading
    if not pathname.is_irregular:
        return _of_whole_years(replace(reading, listing=Listing(annual=True)))
    listing = Listing(annual=True) if "ANNUAL" in pathname.parameter.upper() else Listing()
    return replace(reading, listing=listing, year_stated=pathname.version.upper() == "USGS")


def _name_alone(station: str, label: str) -> Reading:
    """Return an empty reading of a station that is not wanted, so that a mistyped name can be corrected."""
    return Reading(Site(station), label, Times(np.array([], "datetime64[s]")), np.array([]), np.arange(0), Counter())


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Read each station's flows, or else its stages. This needs the `dss` extra."""
    readings = []
    with opened_copy(source.data, source.label) as file:
        for station, pathnames in chosen_records(file.blocks, options, source.label).items():
            if not pathnames:
                readings.append(_name_alone(station, source.label))
            for pathname in pathnames:
                series = file.get(pathname)
                reading = _reading(station, series, source.label, options)
                codes = codes_of(pathname, file.blocks)
                if codes:
                    reading = replace(reading, extras={"code": _peak_codes(series, file.get(codes))})
                readings.append(reading)
    return readings
