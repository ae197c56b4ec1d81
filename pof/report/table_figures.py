"""Figures of the tables that need nothing but their own rows."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import cycle

import numpy as np

from pof.errors import UsageError
from pof.numerics.arrays import Array
from pof.records.years import decimal_years
from pof.report.chart import Axis, Chart, Panel
from pof.report.style import BLUE, COLOURS, INK, VERMILION, labelled
from pof.tables.table import Row

_MOST_SERIES = 12
_MOST_LINES = 60


def _numbers(rows: Sequence[Row], *keys: str) -> Array:
    return np.array([[row.get(key) for key in keys] for row in rows], dtype=float).T


def _series(rows: Sequence[Row], *keys: str) -> Iterator[tuple[str, list[Row], str]]:
    """Yield the label, the rows and the colour of each group that these columns tell apart."""
    varying = [key for key in ("station", "duration", *keys) if len({row.get(key) for row in rows}) > 1]
    groups = defaultdict(list)
    for row in rows:
        groups[" ".join(str(row[key]) for key in varying if row.get(key))].append(row)
    if len(groups) > _MOST_SERIES:
        raise UsageError(
            f"A figure shows {_MOST_SERIES} series at most, and there are {len(groups)}", "Choose some rows"
        )
    return zip(groups, groups.values(), cycle(COLOURS))


def _values(rows: Sequence[Row], name: str = "Value") -> Axis:
    units = {row.get("unit") or "" for row in rows}
    return Axis(labelled(name, units.pop()) if len(units) == 1 else f"{name} (in each station's unit)")


def _titled(panel: Panel, rows: Sequence[Row], height: float = 280) -> Chart:
    stations = {row["station"] for row in rows}
    return Chart([panel], height, title=stations.pop() if len(stations) == 1 else "")


def _points(panel: Panel, rows: Sequence[Row], x: Array, colour: str, label: str) -> None:
    value = _numbers(rows, "value")[0]
    estimated = np.array([bool(row.get("estimated")) for row in rows])
    gauged_label = label
    if not label and estimated.any():
        gauged_label = "gauged"
    panel.points(x[~estimated], value[~estimated], colour=colour, label=gauged_label)
    panel.points(x[estimated], value[estimated], "x", colour=colour, label=f"{label} estimated".strip())


def _through_time(rows: Sequence[Row]) -> Chart:
    panel = Panel("", Axis("Year", whole=True), _values(rows))
    for label, group, colour in _series(rows, "series", "kind"):
        time = np.array([row.get("time") for row in group], dtype="datetime64[s]")
        x = np.where(np.isnat(time), _numbers(group, "year")[0] + 0.5, decimal_years(time))
        if group[0].get("kind") == "record":
            panel.line(x, _numbers(group, "value")[0], colour=colour, label=label, width=0.6)
        else:
            _points(panel, group, x, colour, label)
    return _titled(panel, rows)


def _positions(rows: Sequence[Row]) -> Chart:
    panel = Panel("", Axis("Return period (years)", log=True), _values(rows))
    for label, group, colour in _series(rows, "series"):
        _points(panel, group, _numbers(group, "return_period")[0], colour, label)
    return _titled(panel, rows)


def _probabilities(rows: Sequence[Row]) -> Chart:
    panel = Panel("", Axis("Return period (years), with its interval", log=True), _values(rows))
    for label, group, colour in _series(rows, "model"):
        value, period, *limits = _numbers(group, "value", "return_period", "return_period_lower", "return_period_upper")
        panel.segments(limits[0], value, limits[1], value, colour=colour, width=1)
        panel.points(period, value, colour=colour, filled=True, label=label)
    return _titled(panel, rows)


def _coverage(rows: Sequence[Row]) -> Chart:
    panel = Panel("", Axis("Return period (years)", log=True), Axis("Share of the intervals that hold the truth"))
    for label, group, colour in _series(rows, "model", "fit_model"):
        period, share, count = _numbers(group, "return_period", "coverage", "records")
        reach = 2 * np.sqrt(share * (1 - share) / count)
        panel.segments(period, share - reach, period, np.minimum(share + reach, 1), colour=colour, width=1)
        panel.points(period, share, colour=colour, filled=True, label=label)
    panel.level(rows[0].get("level") or np.nan, colour=INK, label="Stated level")
    return _titled(panel, rows)


def _by_station(rows: Sequence[Row], axis: Axis) -> tuple[Panel, Array]:
    """Return a panel with a line for each station, and the place of each line."""
    names = [(float(line), str(row["station"])[:24]) for line, row in enumerate(rows)]
    lines_per_name = math.ceil(len(rows) / _MOST_LINES)
    stations = Axis("", (len(rows) - 0.5, -0.5), names[::lines_per_name])
    return Panel("", axis, stations), np.arange(len(rows))


def _dates(rows: Sequence[Row], key: str) -> Array:
    return np.array([str(row.get(key) or "")[:10] for row in rows], "datetime64[s]")


def _spans(rows: Sequence[Row]) -> Chart:
    panel, line = _by_station(rows, Axis("Years of record", whole=True))
    first = _dates(rows, "first")
    last = _dates(rows, "last")
    known = ~np.isnat(first)
    panel.segments(
        decimal_years(first[known]), line[known], decimal_years(last[known]), line[known], colour=BLUE, width=4
    )
    return Chart([panel], 60 + 12 * min(len(rows), _MOST_LINES))


def floods_chart(rows: Sequence[Row]) -> Chart:
    """Chart one design flood of each of several sites, with its best estimate and interval."""
    if not rows:
        raise UsageError("No site has a design flood to draw", "Leave out --plot to see why")
    periods = {row["return_period"] for row in rows}
    name = f"{periods.pop():.4g}-year value" if len(periods) == 1 else "Value"
    panel, line = _by_station(rows, _values(rows, name))
    design, estimate, lower, upper = _numbers(rows, "design", "estimate", "lower", "upper")
    panel.x.log = bool(np.nanmax(design) > 10 * np.fmin(lower, design).min() > 0)
    panel.segments(lower, line, upper, line, colour=BLUE, width=1, label="Interval")
    panel.points(estimate, line, colour=BLUE, label="Best estimate")
    panel.points(design, line, "s", colour=VERMILION, filled=True, label="Adopted")
    return Chart([panel], 100 + 12 * min(len(rows), _MOST_LINES))


# By the verb whose table they draw.
TABLE_CHARTS: dict[str, Callable[[Sequence[Row]], Chart]] = {
    "read": _through_time,
    "extract": _through_time,
    "positions": _positions,
    "probability": _probabilities,
    "simulate": _coverage,
    "inspect": _spans,
    "fetch": _spans,
}
