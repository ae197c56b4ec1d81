"""NetCDF time series, of one station or of many, as Caravan and the GRDC write them."""

import re
import warnings
from collections import Counter
from functools import partial
from typing import Any

import numpy as np

from pof.errors import DataError, UsageError, suggest
from pof.limits import MAX_STATIONS, MAX_UNPACKED_BYTES
from pof.numerics.arrays import Array, groups_of
from pof.readers.meaning import Candidate, ask, likeliest, meaning_of, tell_choice
from pof.readers.reading import Reading, ReadOptions, located, stated_number
from pof.readers.skipped import SkippedRow, Yardstick, report_skipped
from pof.readers.text.cells import as_written
from pof.readers.text.dates import Times
from pof.readers.text.kinds import NETCDF
from pof.readers.text.sentinels import blank_sentinels
from pof.readers.text.source import Source
from pof.readers.text.words import unit_in
from pof.records.site import Site
from pof.records.units import km2_in
from pof.records.years import NO_TIME

_DESCRIPTIONS = (("name", "station_name"), ("area",), ("lat", "latitude", "geo_y"), ("lon", "longitude", "geo_x"))


def recognises(source: Source) -> bool:
    """Tell whether a source is NetCDF or HDF5."""
    return source.data.startswith(NETCDF)


def _unit(variable: Any) -> str:
    text = str(getattr(variable, "units", getattr(variable, "unit", "")))
    return unit_in(text) or text


def _values(variable: Any, label: str) -> Any:
    if variable.size * 8 > MAX_UNPACKED_BYTES:
        raise DataError(f"{label}: the unpacked size of {variable.name} is over the limit of 1 GiB", "Split the file")
    return variable[:]


def _texts(variable: Any, label: str, library: Any) -> list[str]:
    values = _values(variable, label)
    values = library.chartostring(values) if values.dtype == "S1" else values
    return ["" if value is None else str(value).strip().removesuffix(".0") for value in np.ma.ravel(values).tolist()]


def _chosen(variables: list[Any], label: str, options: ReadOptions) -> Any:
    names = [variable.name for variable in variables]
    if options.value_column:
        if options.value_column not in names:
            hint = suggest(options.value_column, names)
            raise UsageError(f"{label}: --value-column '{options.value_column}' is not a variable", hint)
        return variables[names.index(options.value_column)]
    meanings = [meaning_of(f"{v.name} {getattr(v, 'standard_name', '')}", _unit(v)) for v in variables]
    candidates = [
        Candidate(f"'{v.name}'", meaning, partial(int, v.size)) for v, meaning in zip(variables, meanings, strict=True)
    ]
    best = likeliest(candidates, options.minima)
    if len(best) != 1:
        raise ask(label, candidates)
    tell_choice(label, best[0], candidates)
    return variables[candidates.index(best[0])]


def _times(variable: Any, label: str, library: Any) -> Array:
    """Return the times on the file's own clock, with NaT for a masked one."""
    calendar = str(getattr(variable, "calendar", "standard")).lower()
    if calendar not in ("standard", "gregorian", "proleptic_gregorian"):
        raise DataError(
            f"{label}: its {calendar} calendar has no real dates", "Convert it, or export the record as CSV"
        )
    counts = np.ma.filled(_values(variable, label).astype(float), np.nan)
    known = np.isfinite(counts)
    units = re.sub(r"(?<=:\d\d)(\.\d+)?\s*([+-]\d{1,2}(:?\d\d)?|Z|UTC)$", "", variable.units.strip())
    # The library makes an object of each date, which is slow, so it converts only two.
    first = np.floor(counts[known].min())
    start, after = (np.datetime64(x.isoformat(), "us") for x in library.num2date([first, first + 1], units, calendar))
    elapsed = np.round(np.where(known, counts - first, 0) * ((after - start) / np.timedelta64(1, "s")))
    return np.where(known, start.astype("datetime64[s]") + elapsed.astype(np.int64), NO_TIME)


def _ragged(variables: Any, dimension: str, label: str) -> tuple[str, list[Array]] | None:
    """Return the stations' dimension and each one's rows, where their series lie end to end or are indexed (CF 9.3)."""
    for layout_variable in variables.values():
        if getattr(layout_variable, "sample_dimension", "") == dimension:
            ends = np.cumsum(_values(layout_variable, label))
            return layout_variable.dimensions[0], np.split(np.arange(ends[-1]), ends[:-1])
        if hasattr(layout_variable, "instance_dimension"):
            groups = groups_of(np.ma.filled(_values(layout_variable, label), -1))
            count = layout_variable.group().dimensions[layout_variable.instance_dimension]
            return layout_variable.instance_dimension, [groups.get(row, np.arange(0)) for row in range(len(count))]
    return None


def _station_values(stored: Any) -> Array:
    """Return a station's stored values as plain numbers, with NaN for the masked ones."""
    if stored.dtype == np.float32:
        return as_written(np.ma.filled(stored.astype(np.float32), np.nan))
    return np.ma.filled(stored.astype(float), np.nan)


def _dated_reading(site: Site, label: str, name: str, time: Array, value: Array, options: ReadOptions) -> Reading:
    """Return one station's values that have a time, and report the others."""
    marks = Counter(blank=int(np.isnan(value).sum())) + blank_sentinels(value, label, options.missing_values)
    dated = ~np.isnat(time)
    reading = Reading(site, label, Times(time[dated]), value[dated], np.flatnonzero(dated) + 1, marks, f"'{name}'")
    skipped = [SkippedRow(step + 1, [f"{value[step]:f}"]) for step in np.flatnonzero(~dated).tolist()]
    report_skipped(label, skipped, "without a time", Yardstick.of([reading], options.minima))
    return reading


def _is_series(variable: Any, clock: Any) -> bool:
    over_time = variable is not clock and clock.dimensions[0] in variable.dimensions and variable.ndim <= 2
    over_time &= not hasattr(variable, "instance_dimension")
    return over_time and "bnds" not in variable.name and variable.dtype not in (str, "S1")


def _readings(data: Any, label: str, options: ReadOptions, library: Any) -> list[Reading]:
    variables = data.variables
    clock = next((v for v in variables.values() if v.ndim == 1 and " since " in str(getattr(v, "units", ""))), None)
    series = [v for v in variables.values() if clock is not None and _is_series(v, clock)]
    if clock is None or not series:
        cause = "this NetCDF or HDF5 file has no series of stations over time"
        raise DataError(f"{label}: {cause}", "Export the record as CSV")
    variable = _chosen(series, label, options)
    time = _times(clock, label, library)
    across = [name for name in variable.dimensions if name != clock.dimensions[0]]
    ragged = _ragged(variables, clock.dimensions[0], label)
    if max(variable.size // len(time), len(ragged[1]) if ragged else 0) > MAX_STATIONS:
        raise DataError(f"{label}: it has over {MAX_STATIONS:,} stations, the limit", "Cut out those that you need")
    whole = np.moveaxis(_values(variable, label), variable.dimensions.index(clock.dimensions[0]), -1)
    stored = [(station_values, time) for station_values in whole.reshape(-1, len(time))]
    if ragged:
        across = [ragged[0]]
        stored = [(whole[rows], time[rows]) for rows in ragged[1]]

    def described(*names: str) -> list[str]:
        present = (variables[name] for name in names if name in variables)
        by_station = (candidate for candidate in present if candidate.dimensions[: len(across)] == tuple(across))
        texts = next((_texts(candidate, label, library) for candidate in by_station), [])
        return texts if len(texts) == len(stored) else [""] * len(stored)

    roles = [name for name, v in variables.items() if getattr(v, "cf_role", "") == "timeseries_id"]
    ids = described(*roles, *across, "station_id", "gauge_id", "id")
    readings = []
    km2 = km2_in(str(getattr(variables.get("area"), "units", "km2")))
    stations = zip(ids, *(described(*names) for names in _DESCRIPTIONS), strict=True)
    for row, (station, name, area, lat, lon) in enumerate(stations):
        raw_values, when = stored[row]
        number = str(row + 1) if len(stored) > 1 else ""
        area_km2 = (stated_number(area) or 0) * km2 or None
        site = located(Site(station or number, name, _unit(variable), area_km2), lat, lon)
        readings.append(_dated_reading(site, label, variable.name, when, _station_values(raw_values), options))
    return readings


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Read the likeliest variable over time, for each station. This needs the `netcdf` extra."""
    try:
        with warnings.catch_warnings():
            # A compiled module may remark on the size of numpy's arrays as it is imported.
            warnings.simplefilter("ignore", RuntimeWarning)
            import netCDF4
    except ImportError as error:
        cause = "this is NetCDF, which needs pof's `netcdf` extra"
        raise DataError(f"{source.label}: {cause}", "Install pof[netcdf]") from error
    try:
        with netCDF4.Dataset("memory", memory=source.data) as data:
            return _readings(data, source.label, options, netCDF4)
    except (OSError, RuntimeError, ValueError, TypeError, OverflowError) as error:
        raise DataError(f"{source.label}: the NetCDF file cannot be read ({error})", "Fetch it again") from error
