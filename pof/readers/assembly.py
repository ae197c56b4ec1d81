"""One station's readings, from one file or several, as a record or a list of peaks."""

from collections import Counter
from dataclasses import replace

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import inform, warn
from pof.numerics.arrays import Array, run_starts
from pof.readers.clock_changes import squeeze_repeated_hours
from pof.readers.meaning import likeliest, tell_choice
from pof.readers.peak_lists import assemble_peaks
from pof.readers.reading import Listing, Reading
from pof.readers.repeats import Origins, largest_of_repeats
from pof.readers.series import candidate_of
from pof.readers.skipped import Yardstick
from pof.readers.text.dates import Times
from pof.records.codes import GREATER_THAN, coded
from pof.records.record import PeakList, Provenance, Record
from pof.records.units import conversion, flow_unit
from pof.records.years import DAY, iso, seconds
from pof.wording import counted, listed

_MOST_CONFLICTS = 0.2
_CONFLICTS_SHOWN = 5
_NO_TEXT = np.array("", dtype=object)
# What stands in each of a reading's extra columns for the rows of a file that lacks it.
_BLANK_EXTRAS = {
    "code": _NO_TEXT,
    "lower": np.nan,
    "upper": np.nan,
    "stated_year": 0,
    "cause": _NO_TEXT,
    "part_maxima": None,
    "stage": np.nan,
}


def _joined_column(readings: list[Reading], columns: list[Array | None], blank: object) -> Array | None:
    """Join a column that only some of the readings have, or return None if none has it."""
    if all(column is None for column in columns):
        return None
    pairs = zip(readings, columns, strict=True)
    return np.concatenate([np.full(len(part.value), blank) if column is None else column for part, column in pairs])


def _joined_times(readings: list[Reading]) -> Times:
    parts = [reading.times for reading in readings]
    standard_offset = min((part.offset.min() for part in parts if part.offset is not None), default=0)
    return Times(
        np.concatenate([part.time for part in parts]),
        year=_joined_column(readings, [part.year for part in parts], 0),
        dated=_joined_column(readings, [part.dated for part in parts], True),
        offset=_joined_column(readings, [part.offset for part in parts], standard_offset),
    )


def _converted(reading: Reading, unit: str) -> Reading:
    factor = conversion(reading.site.unit, unit)
    bounds = {name: factor * reading.extras[name] for name in ("lower", "upper") if name in reading.extras}
    return replace(
        reading,
        site=replace(reading.site, unit=unit),
        value=factor * reading.value,
        extras=reading.extras | bounds,
        doubted=tuple((factor * flow, day, flag) for flow, day, flag in reading.doubted),
    )


def _in_one_unit(readings: list[Reading], may_convert: bool) -> list[Reading]:
    """Return the parts of a station's series in the unit of the first, or raise DataError."""
    units = {reading.site.unit for reading in readings} - {""}
    if len(units) < 2:
        return readings
    files = listed(reading.label for reading in readings)
    cause = f"{files} give one station in {' and '.join(sorted(units))}"
    for reading in readings:
        if not flow_unit(reading.site.unit) or "part_maxima" in reading.extras or reading.listing.threshold:
            raise DataError(cause, "Use one unit")
    if not may_convert:
        raise DataError(cause, "Give --to-unit to convert them to one unit")
    unit = readings[0].site.unit
    message = "{cause}. The parts are converted. Flows given in the settings are read in the first part's unit, {unit}"
    inform(Code.TABLE_LAYOUT, message, cause=cause, unit=unit)
    return [_converted(reading, unit) for reading in readings]


def _joined(readings: list[Reading]) -> Reading:
    if len(readings) == 1:
        return readings[0]
    extras = {
        name: _joined_column(readings, [reading.extras.get(name) for reading in readings], blank)
        for name, blank in _BLANK_EXTRAS.items()
    }
    return replace(
        readings[0],
        times=_joined_times(readings),
        value=np.concatenate([reading.value for reading in readings]),
        line=np.concatenate([reading.line for reading in readings]),
        doubted=tuple(flood for reading in readings for flood in reading.doubted),
        marks=sum((reading.marks for reading in readings), Counter[str]()),
        extras={name: column for name, column in extras.items() if column is not None},
    )


def _is_continuous(reading: Reading) -> bool:
    if reading.listing.annual is not None or reading.times.dated is not None and not reading.times.dated.all():
        return False
    steps = np.diff(seconds(reading.times.time[:20_000]))
    steps = steps if (steps > 0).all() else np.diff(np.unique(seconds(reading.times.time)))
    if not len(steps):
        return True
    if len(reading.value) < 4 and steps.max() <= 31 * DAY:
        return True
    usual = np.median(steps)
    regular = (np.abs(steps - usual) <= 0.1 * usual).mean() > 0.8
    return bool(usual <= 1.5 * DAY or regular and usual <= 31 * DAY)


def by_kind(readings: list[Reading]) -> list[list[Reading]]:
    """Group a station's readings that can be joined: its record, its annual peaks, its peaks over a threshold."""
    groups: dict[object, list[Reading]] = {}
    for reading in readings:
        kind = "record" if len(readings) == 1 or _is_continuous(reading) else "peaks"
        # A list's period, gaps and rejected years belong to it alone.
        stands_alone = reading.listing not in (Listing(), Listing(annual=True))
        statistic = reading.meaning.statistic if kind == "record" and reading.meaning.statistic != "mean" else ""
        key = reading.listing if stands_alone else kind, reading.site.quantity, statistic
        groups.setdefault(key, []).append(reading)
    return list(groups.values())


def rivals_settled(readings: list[Reading], minima: bool) -> list[list[Reading]]:
    """Return the groups of `by_kind`, less those passed over for a better one, such as stages for flows."""
    groups = by_kind(readings)
    if len(groups) == 1:
        return groups
    candidates = [candidate_of(group) for group in groups]
    everything = list(range(len(groups)))
    eligible = [index for index in everything if groups[index][0].site.quantity == "flow"] or everything
    records = [index for index in eligible if _is_continuous(groups[index][0])]
    best = likeliest([candidates[index] for index in records], minima)
    # Continuous records are rivals of one another, but not of a list of peaks.
    kept = [index for index in eligible if index not in records or not best or candidates[index] in best]
    passed_over = [candidates[index] for index in everything if index not in kept]
    if passed_over:
        tell_choice(listed(dict.fromkeys(reading.label for reading in readings)), candidates[kept[0]], passed_over)
    return [groups[index] for index in kept]


def _warn_of_exceeded_values(reading: Reading, origins: Origins) -> None:
    """Warn of values written as `>500`. A continuous record has no bounds, so the true flow is lost."""
    if "code" not in reading.extras:
        return
    rows = np.flatnonzero(coded(reading.extras["code"], GREATER_THAN) & np.isfinite(reading.value))
    yardstick = Yardstick.of([reading])
    floods = [row for row in rows if yardstick.is_notable(reading.value[row])]
    if floods:
        message = "Floods that are known only to exceed a value are read as that value ({lines})"
        remedy = "To treat them as bounds, give a list of annual peaks"
        warn(Code.SKIPPED_FLOOD, message, remedy, lines=origins.of(np.array(floods)))


def _assemble_record(reading: Reading, provenance: Provenance, origins: Origins) -> Record:
    _warn_of_exceeded_values(reading, origins)
    time = reading.times.time
    value = reading.value
    offset = reading.times.offset
    shift = None if offset is None else offset - offset.min()
    valid = ~np.isnan(value)
    if shift is None and not (time[1:] > time[:-1]).all():
        shift = squeeze_repeated_hours(time)
    even = time if shift is None else time - shift
    rows: Array | slice = slice(None) if valid.all() else np.flatnonzero(valid)
    if not (even[1:] > even[:-1]).all():
        kept, conflicts = largest_of_repeats(seconds(even), value, origins, lambda row: str(iso(time[row])))
        if len(conflicts) > max(_MOST_CONFLICTS * len(kept), 10):
            cause = f"{counted(len(conflicts), 'time')} appear with different values, first {conflicts[0][0]}"
            remedy = "If the rows mix stations, give --station-column; if they lack the hour, --time-column"
            raise DataError(f"{listed(provenance.files)}: {cause}", remedy)
        rows = kept
        provenance = replace(provenance, conflicts=conflicts)
    shift = None if shift is None else shift[rows]
    record = Record(reading.site, provenance, even[rows], value[rows], shift, even[~valid])
    # One value a day is a daily record, at whatever hour it is stamped.
    if len(record.time) > 1 and 0.9 * DAY < record.step <= DAY:
        days = time[rows].astype("datetime64[D]").astype("datetime64[s]")
        if len(run_starts(days)) == len(days):
            missing = time[~valid].astype("datetime64[D]").astype("datetime64[s]")
            return Record(reading.site, provenance, days, record.value, None, missing)
    return record


def _tell_of_missing_and_conflicting_values(provenance: Provenance) -> None:
    if provenance.missing_marks:
        marks = listed(f"{mark} × {count:,}" for mark, count in provenance.missing_marks.items())
        total = counted(sum(provenance.missing_marks.values()), "missing value")
        if len(provenance.missing_marks) == 1:
            (mark,) = provenance.missing_marks
            how = "left blank" if mark == "blank" else f"marked as '{mark}'"
            inform(Code.MISSING_VALUES, "{count}, {how}", count=total, how=how)
        else:
            inform(Code.MISSING_VALUES, "{count}: {marks}", count=total, marks=marks)
    for when, fate in provenance.conflicts[:_CONFLICTS_SHOWN]:
        warn(Code.CONFLICTING_VALUES, "{when} {fate}", when=when, fate=fate)
    unshown = len(provenance.conflicts) - _CONFLICTS_SHOWN
    if unshown > 0:
        message = "There are further duplicates: {count} more"
        warn(Code.CONFLICTING_VALUES, message, "`pof inspect` lists them", count=unshown)


def assemble(readings: list[Reading], year_start: int | None = None, may_convert: bool = False) -> Record | PeakList:
    """Join one station's readings into a record or a list of peaks, noting missing and conflicting values.

    With `may_convert`, parts in different units of flow are converted to the unit of the first.
    """
    reading = _joined(_in_one_unit(readings, may_convert))
    if year_start:
        reading = replace(reading, site=replace(reading.site, year_start=year_start))
    labels = [part.label for part in readings]
    origins = Origins(labels, np.cumsum([len(part.value) for part in readings]), reading.line)
    files = tuple(dict.fromkeys(labels))
    counts = dict(reading.marks.most_common())
    statistic = reading.meaning.statistic
    doubted = reading.doubted
    provenance = Provenance(files, reading.format, reading.column, counts, statistic=statistic, doubted=doubted)
    if np.isnan(reading.value).all() and np.isnan(reading.extras.get("lower", reading.value)).all():
        raise NoValues(f"{listed(files)}: column {reading.column} holds no value", "Choose another with --value-column")
    if len(by_kind(readings)) > 1:
        raise DataError(f"{listed(files)} hold different kinds of series for one station", "Analyse them one at a time")
    if _is_continuous(reading):
        gauge: Record | PeakList = _assemble_record(reading, provenance, origins)
    else:
        gauge = assemble_peaks(reading, provenance, origins, infer_start=year_start is None and not reading.year_stated)
    if {part.continues for part in readings} - {None} == {True}:
        message = "{file}: this is one page of a longer reply, so the record is cut short"
        warn(Code.PARTIAL_DOWNLOAD, message, "Give the other pages too", file=listed(files))
    _tell_of_missing_and_conflicting_values(gauge.provenance)
    return gauge


class NoValues(DataError):
    """Every value of a station is missing."""
