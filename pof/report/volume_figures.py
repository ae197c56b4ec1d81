"""The frequency curves of several durations, and design hydrographs."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from pof.curves.curve import FrequencyCurve
from pof.diagnostics.positions import annual_positions
from pof.peaks.series import Peaks
from pof.records.quantity import quantity_of
from pof.records.years import duration_adjective
from pof.report.chart import Axis, Chart, Panel
from pof.report.frequency_figures import drawn_range
from pof.report.paper import Paper
from pof.report.style import COLOURS, DASHES, GREY, labelled, titled
from pof.report.terms import period_adjective
from pof.tables.table import Row
from pof.wording import allowance_text

_LONGEST_IN_HOURS = 96


def durations_chart(series: Sequence[tuple[Peaks, FrequencyCurve]], rows: Sequence[Row]) -> Chart:
    """Chart each duration's best estimate with its annual means, and mark the design flows of `rows`."""
    periods, design = np.array([(row["return_period"], row["design"]) for row in rows], dtype=float).T
    _, first = series[0]
    longest_record = max(len(peaks.annual.year) for peaks, _ in series)
    paper = Paper.suited(first, np.fmax.reduce(periods, initial=longest_record + 1))
    target = paper.curve(rows[0].get("year"))
    panel = Panel()
    for index, (peaks, curve) in enumerate(series):
        model = curve.fit.model
        if model is None:
            continue
        colour = COLOURS[index % len(COLOURS)]
        flows = np.maximum(model.answer(target)[:, 0], model.least_value) * curve.scale
        flows *= drawn_range(curve, flows)
        style = DASHES[index % len(DASHES)]
        panel.line(
            paper.place(target.at), flows, colour=colour, style=style, label=duration_adjective(curve.site.duration)
        )
        observed = annual_positions(peaks, "weibull")
        panel.points(paper.place(observed.aep), observed.value * curve.scale, ".", colour=colour)
        is_own = np.array([row["duration"] == curve.site.duration for row in rows])
        panel.points(paper.place(1 / periods[is_own]), design[is_own], "s", colour=colour, filled=True)
    paper.frame(panel, np.concatenate([design, *(mark.y for mark in panel.marks)]), np.empty(0))
    panel.y.label = labelled(f"Mean {quantity_of(replace(first.site, duration='')).label.lower()}", first.site.unit)
    return Chart([panel], 280, title=titled(replace(first.site, duration="")))


def separate_hydrographs(rows: Sequence[Row]) -> list[list[Row]]:
    """Split a table of ordinates into its hydrographs."""
    groups = groupby(rows, lambda row: (row["return_period"], row["allowance"], row["pattern"]))
    return [list(ordinates) for _, ordinates in groups]


def hydrograph_label(row: Row) -> str:
    """Name the hydrograph that an ordinate belongs to."""
    allowance = f" with {allowance_text(row['allowance'])}" if row["allowance"] else ""
    return f"{period_adjective(row['return_period'])}{allowance}, pattern of {row['pattern']}"


def hydrograph_chart(rows: Sequence[Row]) -> Chart:
    """Chart each design hydrograph, and the observed floods that gave the shapes."""
    in_days = max(row["hours"] for row in rows) > _LONGEST_IN_HOURS
    time_axis = Axis("Time (days)" if in_days else "Time (hours)")
    panel = Panel("", time_axis, Axis(labelled("Flow", rows[0]["unit"]), from_zero=True))
    patterns_drawn: set[str] = set()
    for index, ordinates in enumerate(separate_hydrographs(rows)):
        hours, flow, observed_flow = np.array(
            [(row["hours"], row["flow"], row["observed_flow"]) for row in ordinates]
        ).T
        time = hours / 24 if in_days else hours
        panel.line(time, flow, colour=COLOURS[index % len(COLOURS)], label=hydrograph_label(ordinates[0]))
        pattern = ordinates[0]["pattern"]
        if pattern not in patterns_drawn:
            dash = DASHES[1 + len(patterns_drawn) % 3]
            panel.line(time, observed_flow, colour=GREY, style=dash, width=1, label=f"Observed flood of {pattern}")
            patterns_drawn.add(pattern)
    return Chart([panel], 250, title=rows[0]["station"])
