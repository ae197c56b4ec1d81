"""Read rating curves from a table of stage and flow, or from a USGS rating table."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import warn
from pof.numerics.arrays import Array, run_starts
from pof.readers.text.source import open_sources
from pof.readers.text.words import unit_in
from pof.records.rating import RatingCurve, fitted_zero_flow_stage
from pof.records.units import flow_unit, length_unit
from pof.tables.side_files import check_rows
from pof.tables.side_table import SideFile

_EXAMPLE = "stage (m),flow (m3/s)"
_FEWEST_ROWS = 3


class RatingFile(NamedTuple):
    """The curves of one file."""

    # By station. One that names no station is under "".
    curves: dict[str, RatingCurve]
    # The gauge that the heading of a USGS table names.
    gauge: str = ""

    def by_station(self, path: str, known: list[str], chosen: Sequence[str], is_subset: bool) -> dict[str, RatingCurve]:
        """Give each curve to its station. One that names no station belongs to the `chosen` sites."""
        if self.gauge in known:
            return {self.gauge: self.curves[""]}
        if self.gauge:
            text = "The rating table is that of gauge {gauge}, which is not among the stations, and is used anyway"
            warn(Code.SHARED_HISTORY, text, "Check that it is the right table", gauge=self.gauge)
        check_rows(path, self.curves, known, is_subset)
        if "" not in self.curves:
            return self.curves
        owners = [station for station in chosen if station not in self.curves]
        if len(owners) > 1:
            text = "One rating curve is applied to all {count} sites, though it names none"
            remedy = "Give the file a column station, or choose one site with --station or --site"
            warn(Code.SHARED_HISTORY, text, remedy, count=len(owners))
        named = {station: curve for station, curve in self.curves.items() if station}
        return dict.fromkeys(owners, self.curves[""]) | named


def _units(file: SideFile) -> tuple[str, str]:
    """Return the units of the stages and of the flows. The titles must state both, or be `stage` and `flow` alone."""
    if (file.title("stage").lower(), file.title("flow").lower()) == ("stage", "flow"):
        return "", ""
    of_stage = length_unit(file.unit("stage"))
    of_flow = flow_unit(file.unit("flow"))
    if of_stage and of_flow:
        return of_stage, of_flow
    role, units = ("flow", "a unit of flow such as m3/s or ft3/s") if of_stage else ("stage", "m, cm, mm or ft")
    raise DataError(
        f"{file.sheet.grid.label}: the unit of column '{file.title(role)}' is not clear",
        f"State {units} in its title, as in {_EXAMPLE}",
    )


def _rising_rows(file: SideFile, is_rounded: bool) -> tuple[Array, Array]:
    """Return the stages and the flows, which must both rise. Rounded flows may repeat, and are then merged."""
    stage = file.numbers("stage", (-998, np.inf))
    flow = file.numbers("flow", (-9, np.inf))
    require = file.sheet.require
    require(np.isfinite(stage) & np.isfinite(flow), "the row needs both a stage and a flow")
    require(flow >= 0, "the flow is negative")
    remedy = "List the rows from the lowest stage to the highest, and correct or remove this one"
    require(np.diff(stage, prepend=-np.inf) > 0, "the stage does not rise from the row before", remedy)
    rise = np.diff(flow, prepend=-np.inf)
    may_repeat = (flow == 0) | is_rounded
    require((rise > 0) | (rise == 0) & may_repeat, "the flow does not rise from the row before", remedy)
    first = run_starts(flow)
    last = np.append(first[1:], len(flow)) - 1
    if len(first) < _FEWEST_ROWS:
        cause = f"{file.sheet.grid.where(0)}: a rating curve needs at least {_FEWEST_ROWS} rows with different flows"
        raise DataError(cause, "Add rows")
    merged = np.where(flow[first] == 0, stage[last], (stage[first] + stage[last]) / 2)
    return merged, flow[first]


def _curve(stage: Array, flow: Array, units: tuple[str, str], stated_offset: Array | None = None) -> RatingCurve:
    """Make a curve. Its stage of zero flow is that of a row without flow, or else the stated one, or else fitted."""
    flows = flow > 0
    if stated_offset is not None and (stated_offset < stage)[flows].all():
        offset = stated_offset[flows]
    elif flows.all():
        offset = np.full(len(stage), fitted_zero_flow_stage(stage, flow))
    else:
        offset = np.full(flows.sum(), stage[0])
    if not flows.all():
        offset[0] = stage[0]
    return RatingCurve(stage[flows], flow[flows], offset, *units, reaches_zero=not flows.all())


def _usgs_offsets(file: SideFile, heading: str, stage: Array) -> Array | None:
    """Return the offset above each stage, if the heading states it. A breakpoint is where the next offset begins."""
    offsets = np.array(re.findall(r'\bOFFSET\d+="?([-+]?[\d.]+(?:E[-+]?\d+)?)', heading), dtype=float)
    breakpoints = np.array(re.findall(r'\bBREAKPOINT\d+="?([-+]?[\d.]+(?:E[-+]?\d+)?)', heading), dtype=float)
    if len(offsets) != len(breakpoints) + 1:
        return None
    # The flows of a shifted table include the shift, and its offsets do not.
    shift = np.interp(stage, file.numbers("stage"), np.nan_to_num(file.sheet.numbers("SHIFT")))
    return offsets[np.searchsorted(breakpoints, stage + shift, side="right")] - shift[-1]


def _usgs_table(file: SideFile, heading: str) -> RatingFile:
    """Read a base or an expanded table, which is in feet and cubic feet per second."""
    for column, unit in (("INDEP", "ft"), ("DEP", "ft3/s")):
        stated = re.search(rf'RATING_{column} .*PARAMETER="([^"]+)"', heading)
        if stated and unit_in(stated[1]) != unit:
            cause = f"{file.sheet.grid.label}: column {column} holds '{stated[1]}'"
            raise DataError(cause, f"Give a rating of stage in ft and discharge in ft3/s, or a table with {_EXAMPLE}")
    stage, flow = _rising_rows(file, is_rounded=True)
    curve = _curve(stage, flow, ("ft", "ft3/s"), _usgs_offsets(file, heading, stage))
    gauge = re.search(r'STATION .*NUMBER="\s*(\d+)', heading)
    return RatingFile({"": curve}, gauge[1] if gauge else "")


def read_ratings(path: str) -> RatingFile:
    """Read each station's rating curve."""
    file = SideFile.read(path, ("stage", "flow"), ("station",), _EXAMPLE)
    if file.title("stage").upper() == "INDEP":
        source = open_sources(path)[0]
        return _usgs_table(file, "" if source.is_parquet else source.head)
    units = _units(file)
    file.others(lambda *_: "it is none of station, stage and flow")
    stations = file.texts("station")
    curves = {}
    for station in dict.fromkeys(stations):
        rows = replace(file, sheet=file.sheet.rows(stations == station))
        curves[station] = _curve(*_rising_rows(rows, is_rounded=False), units)
    return RatingFile(curves)
