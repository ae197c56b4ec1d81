"""The separate hydrographs of a table that holds several, and the sheets that set them side by side."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from pof.tables.table import Blocks, Table

# The commands whose table is one of hydrographs.
HYDROGRAPH_COMMANDS = ("hydrograph", "route")
SIDE_BY_SIDE = "side_by_side"
# The columns that tell one hydrograph from another.
_KEYS = ("station", "return_period", "pattern", "allowance", "scale", "event", "name")
# An Excel sheet has 16,384 columns, and the first is for the hours.
_MOST_ON_A_SHEET = 2**14 - 1


class Ordinates(NamedTuple):
    """The rows of one hydrograph."""

    # Its cells in the columns that tell it from the others, without the empty ones.
    keys: dict[str, Any]
    columns: dict[str, list[Any]]

    @property
    def description(self) -> str:
        """What tells it from the other hydrographs of its station, such as `100-year, pattern 1997-01-02`."""
        return ", ".join(_worded(key, cell) for key, cell in self.keys.items() if key != "station")


def _worded(key: str, cell: Any) -> str:
    if key == "return_period":
        return f"{cell:.10g}-year"
    if key == "allowance":
        return f"allowance {100 * cell:+.10g}%"
    return f"{key} {cell}"


def separate_hydrographs(table: Table) -> list[Ordinates]:
    """Split a table into its hydrographs. A new one begins where a key changes, or where the hours start again."""
    columns = {name: table.column(name) for name in table.columns}
    key_names = [name for name in _KEYS if name in columns]

    def begins(row: int) -> bool:
        if row == 0 or any(columns[name][row] != columns[name][row - 1] for name in key_names):
            return True
        return "hours" in columns and columns["hours"][row] <= columns["hours"][row - 1]

    starts = [row for row in range(len(table.rows)) if begins(row)]
    hydrographs = []
    for start, end in zip(starts, [*starts[1:], len(table.rows)], strict=False):
        keys = {name: columns[name][start] for name in key_names if columns[name][start] is not None}
        hydrographs.append(Ordinates(keys, {name: cells[start:end] for name, cells in columns.items()}))
    return hydrographs


def _heading(hydrograph: Ordinates, taken: Mapping[str, object]) -> str:
    words = ", ".join(filter(None, (hydrograph.keys.get("station"), hydrograph.description))) or "hydrograph"
    unit = hydrograph.columns.get("unit", [None])[0]
    heading = f"{words} ({unit or 'unit unknown'})"
    return f"{heading}, number {len(taken)}" if heading in taken else heading


def _share_hours(first: Ordinates, second: Ordinates) -> bool:
    """Tell whether two hydrographs have the same times, for as long as the shorter one lasts."""
    return all(one == other for one, other in zip(first.columns["hours"], second.columns["hours"], strict=False))


def _sheet(hydrographs: list[Ordinates]) -> Table:
    """Return the flows of hydrographs beside the hours of the longest."""
    hours = max((hydrograph.columns["hours"] for hydrograph in hydrographs), key=len)
    columns = {"hours": np.array(hours)}
    for hydrograph in hydrographs:
        flows = np.full(len(hours), np.nan)
        flows[: len(hydrograph.columns["flow"])] = hydrograph.columns["flow"]
        columns[_heading(hydrograph, columns)] = flows
    return Table(list(columns), Blocks([columns]))


def side_by_side(table: Table) -> dict[str, Table]:
    """Return a sheet with a column of flows for each hydrograph, if there are several. Each time step has its own."""
    hydrographs = separate_hydrographs(table) if "hours" in table.columns else []
    if len(hydrographs) < 2:
        return {}
    groups: list[list[Ordinates]] = []
    for hydrograph in hydrographs:
        for group in groups:
            longest = max(group, key=lambda member: len(member.columns["hours"]))
            if len(group) < _MOST_ON_A_SHEET and _share_hours(longest, hydrograph):
                group.append(hydrograph)
                break
        else:
            groups.append([hydrograph])
    titles = [SIDE_BY_SIDE, *(f"{SIDE_BY_SIDE}_{number}" for number in range(2, len(groups) + 1))]
    return {title: _sheet(group) for title, group in zip(titles, groups, strict=True)}
