"""Figures of the tables that need nothing but their own rows."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np

from pof.diagnostics.verdict import nearest_century
from pof.errors import UsageError
from pof.numerics.arrays import Array
from pof.records.years import decimal_years
from pof.report.chart import Axis, Chart, Panel
from pof.report.diff_figure import changes_chart
from pof.report.network_figures import backtest_chart
from pof.report.routing_figures import routing_chart
from pof.report.style import BLUE, COLOURS, GREY, INK, VERMILION, labelled
from pof.report.volume_figures import hydrograph_chart
from pof.tables.table import Row
from pof.wording import allowance_text

_MOST_SERIES = 12
_MOST_LINES = 60
_CHOOSE_ROWS = "Choose some rows"
# The columns of a threshold sweep that are drawn, with their labels.
_SWEEP_LABELS = {
    "rate": "Peaks per year",
    "dispersion": "Index of dispersion",
    "q100": "100-year flood",
    "gp_shape": "Pareto shape, k",
    "modified_scale": "Modified scale",
    "mean_excess": "Mean excess",
}


def _numbers(rows: Sequence[Row], *keys: str) -> Array:
    return np.array([[row.get(key) for key in keys] for row in rows], dtype=float).T


def _grouped(rows: Sequence[Row], *keys: str) -> list[list[Row]]:
    """Split the rows by their values in these columns, wherever in the table each stands."""
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row.get(key) for key in keys)].append(row)
    return list(groups.values())


def _only_group(rows: Sequence[Row], noun: str, *keys: str) -> list[Row]:
    groups = _grouped(rows, *keys)
    if len(groups) > 1:
        raise UsageError(f"This figure shows one {noun}, and there are {len(groups)}", _CHOOSE_ROWS)
    return groups[0]


def _part_of_label(key: str, cell: str | float) -> str:
    return f"{allowance_text(float(cell))} allowance" if key == "allowance" else str(cell)


def _series(rows: Sequence[Row], *keys: str) -> Iterator[tuple[str, list[Row], str]]:
    """Yield the label, the rows and the colour of each group that these columns tell apart."""
    varying = [key for key in ("station", "duration", *keys) if len({row.get(key) for row in rows}) > 1]
    groups = defaultdict(list)
    for row in rows:
        groups[" ".join(_part_of_label(key, row[key]) for key in varying if row.get(key))].append(row)
    if len(groups) > _MOST_SERIES:
        raise UsageError(f"A figure shows {_MOST_SERIES} series at most, and there are {len(groups)}", _CHOOSE_ROWS)
    return zip(groups, groups.values(), cycle(COLOURS))


def _values(rows: Sequence[Row], name: str = "Value") -> Axis:
    units = {row.get("unit") or "" for row in rows}
    return Axis(labelled(name, units.pop()) if len(units) == 1 else f"{name} (in each station's unit)")


def _titled(panel: Panel, rows: Sequence[Row], height: float = 280) -> Chart:
    stations = {str(row.get("station") or "") for row in rows}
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
            order = np.argsort(x)
            panel.line(x[order], _numbers(group, "value")[0][order], colour=colour, label=label, width=0.6)
        else:
            _points(panel, group, x, colour, label)
    return _titled(panel, rows)


def _positions(rows: Sequence[Row]) -> Chart:
    panel = Panel("", Axis("Return period (years)", log=True), _values(rows))
    for label, group, colour in _series(rows, "series"):
        _points(panel, group, _numbers(group, "return_period")[0], colour, label)
    return _titled(panel, rows)


def _probabilities(rows: Sequence[Row]) -> Chart:
    panel = Panel("", Axis("Return period (years), with its confidence interval", log=True), _values(rows))
    for label, group, colour in _series(rows, "model"):
        value, period, *limits = _numbers(group, "value", "return_period", "return_period_lower", "return_period_upper")
        panel.segments(limits[0], value, limits[1], value, colour=colour, width=1)
        panel.points(period, value, colour=colour, filled=True, label=label)
    return _titled(panel, rows)


def _coverage(rows: Sequence[Row]) -> Chart:
    panel = Panel("", Axis("Return period (years)", log=True), Axis("Coverage of the confidence intervals"))
    for label, group, colour in _series(rows, "model", "fit_model"):
        period, share, count = _numbers(group, "return_period", "coverage", "records")
        reach = 2 * np.sqrt(share * (1 - share) / count)
        panel.segments(period, share - reach, period, np.minimum(share + reach, 1), colour=colour, width=1)
        panel.points(period, share, colour=colour, filled=True, label=label)
    panel.level(rows[0].get("level") or np.nan, colour=INK, label="Nominal level")
    return _titled(panel, rows)


def _by_station(rows: Sequence[Row], axis: Axis, key: str = "station") -> tuple[Panel, Array]:
    """Return a panel with a line for each row, named by the column `key`, and the place of each line."""
    names = [(float(line), str(row[key])[:24]) for line, row in enumerate(rows)]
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


def _against_return_period(rows: Sequence[Row]) -> Chart:
    """Chart the estimates with their intervals, and any design values."""
    panel = Panel("", Axis("Return period (years)", log=True), _values(rows))
    for label, group, colour in _series(rows, "model", "allowance", "year"):
        period, estimate, lower, upper, design = _numbers(
            group, "return_period", "estimate", "lower", "upper", "design"
        )
        suffix = f": {label}" if label else ""
        panel.segments(period, lower, period, upper, colour=colour, width=1)
        panel.points(period, estimate, colour=colour, label=f"Best estimate and interval{suffix}")
        design_colour = colour if label else VERMILION
        panel.points(period, design, "s", colour=design_colour, filled=True, label=f"Design value{suffix}")
    return _titled(panel, rows)


def _design_floods(rows: Sequence[Row]) -> Chart:
    """Chart the floods of one site, or of several sites the flood nearest to 100 years, as `design --plot` does."""
    sites = _grouped(rows, "station")
    if len(sites) == 1:
        return _against_return_period(rows)
    floods = []
    for site in sites:
        # In any order of the rows, every site shows its peak flow and its smallest allowance first.
        site.sort(key=lambda row: (row.get("duration") or "", abs(row.get("allowance") or 0)))
        floods.append(nearest_century([row for row in site if row["return_period"]]))
    return floods_chart([dict(flood) for flood in floods if flood])


def _hydrographs(rows: Sequence[Row]) -> Chart:
    ordinates = []
    for hydrograph in _grouped(_only_group(rows, "station", "station"), "return_period", "allowance", "pattern"):
        ordinates += sorted(hydrograph, key=lambda row: row["hours"])
    blanks = {"station": "", "unit": "", "allowance": 0, "observed_flow": np.nan}
    return hydrograph_chart([{**blanks, **_filled_cells(row)} for row in ordinates])


def _filled_cells(row: Row) -> Row:
    return {key: cell for key, cell in row.items() if cell is not None}


def _routing(rows: Sequence[Row]) -> Chart:
    # The columns before the time tell one inflow from another.
    names = list(rows[0])
    clock = "hours" if "hours" in names else "time"
    if clock not in names:
        raise UsageError("The routed flows have no times", "Keep the column hours or time")
    rows = _only_group(rows, "inflow", *names[: names.index(clock)])
    times = np.array([row[clock] for row in rows], dtype=float if clock == "hours" else "datetime64[s]")
    order = np.argsort(times)
    inflow, outflow = _numbers(rows, "inflow", "flow")[:, order]
    labels = {key: rows[0].get(key) or "" for key in ("station", "unit")}
    return routing_chart({clock: times[order], "inflow": inflow, "flow": outflow, **labels})


def _compared_models(rows: Sequence[Row]) -> Chart:
    """Chart each model's estimate and interval at the return period nearest to 100 years."""
    rows = _only_group(rows, "series", "station", "duration")
    periods = [name[1:] for name in rows[0] if re.fullmatch(r"q[\d.e+]+", name)]
    if not periods:
        raise UsageError("The comparison has no estimates to draw", "Keep a column such as q100")
    period = min(periods, key=lambda years: abs(float(years) - 100))
    panel, line = _by_station(rows, Axis(f"{period}-year estimate"), "model")
    estimate, lower, upper = _numbers(rows, f"q{period}", f"q{period}_lower", f"q{period}_upper")
    panel.segments(lower, line, upper, line, colour=INK, width=1)
    panel.points(estimate, line, colour=INK, filled=True)
    return _titled(panel, rows, 100 + 16 * len(rows))


def _sweep(rows: Sequence[Row]) -> Chart:
    rows = sorted(_only_group(rows, "series", "station", "duration"), key=lambda row: row["threshold"])
    threshold, chosen = _numbers(rows, "threshold", "chosen")
    panels = []
    for name, label in _SWEEP_LABELS.items():
        value, lower, upper = _numbers(rows, name, f"{name}_lower", f"{name}_upper")
        panel = Panel("", Axis("Threshold"), Axis(label))
        # The limits of the dispersion are those of a Poisson process, and no interval of the estimate.
        panel.band(threshold, lower, upper, colour=GREY if name == "dispersion" else BLUE)
        panel.points(threshold, value, ".", colour=BLUE)
        for chosen_threshold in threshold[chosen == 1]:
            panel.upright(chosen_threshold, colour=INK, style=":")
        panels.append(panel)
    return Chart(panels, 130, (1, 1, 1), rows[0].get("station") or "")


def _lmoment_ratios(rows: Sequence[Row]) -> Chart:
    """Chart the sites alone, since the regional average and the discordancy depend on the sites left out."""
    l_skewness = _numbers(rows, "t3")[0]
    panels = []
    for name, label in (("t4", "L-kurtosis"), ("t", "L-CV")):
        panel = Panel("", Axis("L-skewness"), Axis(label))
        panel.points(l_skewness, _numbers(rows, name)[0], colour=BLUE)
        panels.append(panel)
    return Chart(panels, 280, (1, 1), "L-moment ratios of the sites")


def _scores(rows: Sequence[Row]) -> Chart:
    """Chart a backtest in words that suit floods and low flows, since its rows do not say which they are."""
    chart = backtest_chart([{**row, "duration": row.get("duration") or "value"} for row in rows])
    chart.panels[0].x.label = "Observed frequency, as a multiple of the target"
    chart.panels[1].x.label = "Relative quantile loss"
    return chart


def _changes(rows: Sequence[Row]) -> Chart:
    return changes_chart([_filled_cells(row) for row in rows])


def _record_lengths(rows: Sequence[Row]) -> Chart:
    panel, line = _by_station(rows, Axis("Record length (years)", whole=True, from_zero=True))
    panel.points(_numbers(rows, "n_years")[0], line, colour=BLUE, filled=True)
    return Chart([panel], 60 + 12 * min(len(rows), _MOST_LINES))


class TableFigure(NamedTuple):
    """How the table of one command is recognised, and drawn from its rows."""

    # The columns that the table is known by, between blanks.
    columns: str
    chart: Callable[[Sequence[Row]], Chart]


# By command. A table is that of the first command whose columns it has.
TABLE_FIGURES = {
    "probability": TableFigure("aep_se", _probabilities),
    "simulate": TableFigure("truth coverage", _coverage),
    "positions": TableFigure("series aep", _positions),
    "extract": TableFigure("series table_version", _through_time),
    "read": TableFigure("kind statistic flag", _through_time),
    "inspect": TableFigure("station n_gaps first", _spans),
    "fetch": TableFigure("station source file first", _spans),
    "design": TableFigure("return_period design", _design_floods),
    "quantiles": TableFigure("return_period estimate", _against_return_period),
    "route": TableFigure("inflow flow storage_unit", _routing),
    "hydrograph": TableFigure("return_period pattern hours flow", _hydrographs),
    "compare": TableFigure("model rank", _compared_models),
    "thresholds": TableFigure("threshold chosen", _sweep),
    "region": TableFigure("t3 t4 discordancy", _lmoment_ratios),
    "backtest": TableFigure("model train_years return_period exceedance_ratio", _scores),
    "diff": TableFigure("return_period change", _changes),
    "run": TableFigure("station status n_years", _record_lengths),
}
