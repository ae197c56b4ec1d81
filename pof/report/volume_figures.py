"""The frequency curves of several durations, and design hydrographs."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from pof.curves.curve import FrequencyCurve
from pof.diagnostics.positions import annual_positions
from pof.peaks.series import Peaks
from pof.report.chart import Axis, Chart, Panel
from pof.report.frequency_figures import drawn_range
from pof.report.paper import Paper
from pof.report.style import COLOURS, DASHES, GREY, INK, labelled, titled
from pof.tables.table import Row


def durations_chart(series: Sequence[tuple[Peaks, FrequencyCurve]], rows: Sequence[Row]) -> Chart:
    """Chart each duration's best estimate with its annual means, and mark the design flows of `rows`."""
    periods, design = np.array([(row["return_period"], row["design"]) for row in rows], dtype=float).T
    _, first = series[0]
    paper = Paper.suited(first, np.fmax.reduce(periods, initial=0))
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
        panel.line(paper.place(target.at), flows, colour=colour, style=style, label=curve.site.duration)
        observed = annual_positions(peaks, "weibull")
        panel.points(paper.place(observed.aep), observed.value * curve.scale, ".", colour=colour)
    paper.frame(panel, np.concatenate([design, *(mark.y for mark in panel.marks)]), np.empty(0))
    label = "Adopted, with the allowance" if rows[0].get("allowance") else "Adopted"
    panel.points(paper.place(1 / periods), design, "s", colour=INK, filled=True, label=label)
    panel.y.label = panel.y.label.replace(f" over {first.site.duration}", "")
    return Chart([panel], 280, title=titled(replace(first.site, duration="")))


def hydrograph_chart(rows: Sequence[Row]) -> Chart:
    """Chart each design hydrograph, and the observed floods that gave the shapes."""
    in_days = max(row["hours"] for row in rows) > 96
    hours_per_unit = 24 if in_days else 1
    panel = Panel("", Axis("Days" if in_days else "Hours"), Axis(labelled("Flow", rows[0]["unit"]), from_zero=True))
    drawn_patterns: set[str] = set()
    floods = groupby(rows, lambda row: (row["return_period"], row["allowance"], row["pattern"]))
    for index, ((period, allowance, pattern), ordinates) in enumerate(floods):
        points = [(row["hours"] / hours_per_unit, row["flow"], row["observed_flow"]) for row in ordinates]
        time, flow, observed_flow = np.array(points).T
        name = f"{period:.4g}-year"
        if allowance:
            name += f" + {allowance:.0%}"
        panel.line(time, flow, colour=COLOURS[index % len(COLOURS)], label=f"{name}, shaped as {pattern}")
        if pattern not in drawn_patterns:
            dash = DASHES[1 + len(drawn_patterns) % 3]
            panel.line(time, observed_flow, colour=GREY, style=dash, width=1, label=f"Observed, {pattern}")
            drawn_patterns.add(pattern)
    return Chart([panel], 250, title=rows[0]["station"])
