"""Hydrographs as the time series of a HEC-DSS file."""

import unicodedata
from collections import Counter

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import inform
from pof.numerics.arrays import Array
from pof.readers.dss.library import UNDEFINED, TimeSeries, opened_copy
from pof.readers.dss.pathnames import RESULTS_GROUP, Pathname
from pof.records.units import CUBIC_METRES_A_SECOND, discharge_size, is_us_customary, standard_spelling
from pof.records.years import DAY, HOUR, seconds
from pof.tables.hydrographs import Ordinates, separate_hydrographs
from pof.tables.table import Table
from pof.wording import counted, listed

# A design hydrograph has no date, but a time series needs one.
_START = np.datetime64("2000-01-01T00:00:00")
_MINUTE = 60
# The E part of each regular time step, by its seconds.
_INTERVALS = {
    **{count: f"{count}Second" for count in (1, 2, 3, 4, 5, 6, 10, 15, 20, 30)},
    **{count * _MINUTE: f"{count}Minute" for count in (1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30)},
    **{count * HOUR: f"{count}Hour" for count in (1, 2, 3, 4, 6, 8, 12)},
    DAY: "1Day",
}
_IRREGULAR = "IR-Year"
# The C part of each column, and the column that holds its unit.
_DESIGN_PARAMETERS = {"flow": ("FLOW", "unit")}
_ROUTED_PARAMETERS = {
    "inflow": ("FLOW-IN", "unit"),
    "flow": ("FLOW-OUT", "unit"),
    "stage": ("ELEV", "stage_unit"),
    "storage": ("STORAGE", "storage_unit"),
}
# HEC's spelling of each of pof's units, and the factor for one that HEC's programs do not use.
# Any other unit of discharge is converted to CFS if it is a US unit, and otherwise to CMS.
_UNITS = {
    "ft3/s": ("CFS", 1.0),
    "m": ("M", 1.0),
    "ft": ("FT", 1.0),
    "acre-ft": ("AC-FT", 1.0),
    "ft3": ("AC-FT", 1 / 43_560),
    "m3": ("1000 M3", 1e-3),
    "1000 m3": ("1000 M3", 1.0),
    "ML": ("1000 M3", 1.0),
    "hm3": ("1000 M3", 1e3),
}
# HEC-DSS allows 393 characters in a pathname. This leaves room for its other parts.
_LONGEST_PART = 160


def _as_part(text: str) -> str:
    """Return text as a part of a pathname, which holds only ASCII and no slash. Other letters become their numbers."""
    unaccented = (sign for sign in unicodedata.normalize("NFKD", text) if not unicodedata.combining(sign))
    part = "".join(sign if " " <= sign <= "~" else f"U{ord(sign):04X}" for sign in unaccented)
    return part.replace("/", "-").upper()[:_LONGEST_PART].strip()


def _stored_unit(unit: str) -> tuple[str, float]:
    """Return the unit in which values are stored, and the factor that converts them to it."""
    if unit in _UNITS:
        return _UNITS[unit]
    cubic_metres_a_second = discharge_size(unit)
    if cubic_metres_a_second is None:
        cause = f"HEC's programs need flows in m3/s or ft3/s, and these are in {unit or 'no stated unit'}"
        raise DataError(cause, "Name the record's unit with --unit, or convert it with --to-unit")
    if is_us_customary(standard_spelling(unit)):
        return "CFS", cubic_metres_a_second / CUBIC_METRES_A_SECOND["ft3/s"]
    return "CMS", cubic_metres_a_second


def _times(hydrograph: Ordinates) -> Array:
    if "time" in hydrograph.columns:
        return np.array(hydrograph.columns["time"], dtype="datetime64[s]")
    return _START + np.round(np.array(hydrograph.columns["hours"]) * HOUR).astype("timedelta64[s]")


def _regular_step(hydrograph: Ordinates, time: Array) -> int | None:
    """Return the seconds between the values, if HEC-DSS has that interval. Only a gauge record may have gaps."""
    steps = np.diff(seconds(time))
    if (steps <= 0).any():
        cause = f"The time {time[1:][steps <= 0][0]} is repeated, which HEC-DSS cannot store"
        raise DataError(cause, "Write a .csv file, or give the record in standard time")
    step = int(steps.min(initial=DAY + 1))
    is_even = not (steps % step).any() if "time" in hydrograph.columns else (steps == step).all()
    return step if is_even and step in _INTERVALS else None


def _holds_daily_means(hydrograph: Ordinates, step: int | None) -> bool:
    flags = (hydrograph.columns["flags"][0] or "").split()
    return step == DAY and ("time" in hydrograph.columns or Code.DAILY_MEANS in flags)


def _with_gaps_marked(time: Array, values: Array, step: int) -> tuple[Array, Array]:
    rows = (seconds(time) - seconds(time)[0]) // step
    filled = np.full(rows[-1] + 1, UNDEFINED)
    filled[rows] = values
    return time[0] + np.arange(len(filled)) * np.timedelta64(step, "s"), filled


def _series_of(hydrograph: Ordinates) -> list[TimeSeries]:
    """Return the flows of a design hydrograph, or the inflow, outflow, level and storage of a routed one."""
    is_routed = "inflow" in hydrograph.columns
    time = _times(hydrograph)
    step = _regular_step(hydrograph, time)
    are_means = _holds_daily_means(hydrograph, step)
    if are_means:
        # HEC-DSS stamps a day's mean at the end of that day.
        time = time + np.timedelta64(1, "D")
    location = _as_part(hydrograph.keys.get("station", "hydrograph"))
    version = _as_part(", ".join(filter(None, ("routed" if is_routed else "", hydrograph.description))))

    series = []
    for column, (parameter, unit_column) in (_ROUTED_PARAMETERS if is_routed else _DESIGN_PARAMETERS).items():
        unit, factor = _stored_unit(hydrograph.columns[unit_column][0] or "")
        values = np.array(hydrograph.columns[column]) * factor
        stored_time, stored_values = _with_gaps_marked(time, values, step) if step else (time, values)
        pathname = Pathname(RESULTS_GROUP, location, parameter, _INTERVALS[step] if step else _IRREGULAR, version)
        data_type = "PER-AVER" if are_means and unit_column == "unit" else "INST-VAL"
        series.append(TimeSeries(pathname, stored_time, stored_values, unit, data_type))
    return series


def hydrograph_series(table: Table) -> list[TimeSeries]:
    """Return the time series of every hydrograph of a table, each with a pathname of its own."""
    series = [each for hydrograph in separate_hydrographs(table) for each in _series_of(hydrograph)]
    for key, uses in Counter(each.pathname.key for each in series).items():
        if uses > 1:
            remedy = "Give the stations or the hydrographs names that differ in more than case and accents"
            raise DataError(f"{uses} hydrographs would have the same pathname, {key}", remedy)
    return series


def _is_same(stored: TimeSeries, wanted: TimeSeries) -> bool:
    same_description = (stored.unit, stored.data_type) == (wanted.unit, wanted.data_type)
    return (
        same_description and np.array_equal(stored.time, wanted.time) and np.array_equal(stored.values, wanted.values)
    )


def with_series(earlier: bytes | None, series: list[TimeSeries], label: str) -> bytes:
    """Return the bytes of a file with these series in place of any of the same pathnames, checked by reading back."""
    replaced = {each.pathname.key for each in series}
    with opened_copy(earlier, label) as file:
        # Storing a shorter series over a longer one would leave the end of the longer.
        for block in file.blocks:
            if block.pathname.key in replaced:
                file.delete(block)
        others = {block for block in file.blocks if block.pathname.key not in replaced}
        for each in series:
            file.put(each)
        data = file.saved()

        lost = others - set(file.blocks)
        if lost or not all(_is_same(file.get(each.pathname), each) for each in series):
            cause = f"{label} is left as it was, because HEC's library did not store the hydrographs correctly"
            raise DataError(cause, "Write them to a new .dss file, or to a .csv file")
    return data


def _tell_of_conversions(table: Table) -> None:
    columns = [hydrograph.columns for hydrograph in separate_hydrographs(table)]
    units = (each[name][0] for each in columns for name in ("unit", "storage_unit") if name in each)
    for unit in dict.fromkeys(filter(None, units)):
        stored_unit, factor = _stored_unit(unit)
        if factor != 1:
            text = "Values in {unit} are multiplied by {factor:6} and stored in {stored_unit}, which HEC's programs use"
            inform(Code.HYDROGRAPH, text, unit=unit, factor=factor, stored_unit=stored_unit)


def tell_of_series(table: Table, series: list[TimeSeries], label: str) -> None:
    """Say which records were written, which units were converted, and when they start."""
    text = "{file} now holds {count}: {pathnames}"
    pathnames = listed((each.pathname for each in series), 4)
    inform(Code.HYDROGRAPH, text, file=label, count=counted(len(series), "new record"), pathnames=pathnames)
    _tell_of_conversions(table)
    if "hours" in table.columns:
        text = "Hour 0 is 1 January 2000 at 00:00, which HEC's programs may show as 31Dec1999 24:00"
        if any(each.data_type == "PER-AVER" for each in series):
            text += ". A daily mean is stored at 24:00 of its day"
        inform(Code.HYDROGRAPH, text)
