"""A reservoir's inflow and outflow."""

from pof.records.years import seconds
from pof.report.chart import Axis, Chart, Panel
from pof.report.style import COLOURS, DASHES, labelled
from pof.tables.table import Row

_LONGEST_IN_HOURS = 96


def routing_chart(columns: Row) -> Chart:
    """Chart the inflow and the outflow of one routed hydrograph or record, given its columns."""
    hours = columns["hours"] if "hours" in columns else (seconds(columns["time"]) - seconds(columns["time"])[0]) / 3600
    in_days = hours[-1] > _LONGEST_IN_HOURS
    time = hours / 24 if in_days else hours
    time_axis = Axis("Time (days)" if in_days else "Time (hours)")
    panel = Panel("", time_axis, Axis(labelled("Flow", columns["unit"]), from_zero=True))
    panel.line(time, columns["inflow"], colour=COLOURS[0], style=DASHES[1], label="Inflow")
    panel.line(time, columns["flow"], colour=COLOURS[1], label="Outflow")
    return Chart([panel], 250, title=columns.get("station", ""))
