"""The frequency curves of several durations, and design hydrographs."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from pof.diagnostics.positions import Positions, annual_positions
from pof.models.base import Model
from pof.models.fitting import Fit
from pof.peaks.series import Peaks
from pof.report.chart import Axis, Chart, Panel
from pof.report.paper import Paper
from pof.report.style import COLOURS, DASHES, GREY, INK, labelled, titled
from pof.tables.table import Row


def curves_panel(paper: Paper, curves: Sequence[tuple[str, Model, Positions | None]], year: int | None = None) -> Panel:
    """Draw named curves on one paper, each in a colour of its own with its observations."""
    panel, target, shown = Panel(), paper.curve(year), []
    for index, (label, model, seen) in enumerate(curves):
        colour, floods = COLOURS[index % len(COLOURS)], np.maximum(model.answer(target)[:, 0], model.least_value)
        floods = np.where((floods < model.fitted_above) & paper.fit.name.method.predictive, np.nan, floods)
        panel.line(paper.place(target.at), floods, colour=colour, style=DASHES[index % len(DASHES)], label=label)
        shown.append(floods)
        if seen:
            panel.points(paper.place(seen.aep), seen.value, ".", colour=colour)
            shown.append(seen.value)
    paper.frame(panel, np.concatenate(shown), np.empty(0))
    return panel


def durations_chart(series: Sequence[tuple[Peaks, Fit]], rows: Sequence[Row]) -> Chart:
    """Chart each duration's best estimate with its annual means, and mark the design flows of `rows`."""
    period, design = np.array([(row.get("return_period", np.nan), row["design"]) for row in rows], dtype=float).T
    first = replace(series[0][1], site=replace(series[0][1].site, duration=""))
    paper = Paper.suited(first, np.fmax.reduce(period, initial=0))
    curves = [(fit.site.duration, fit.model, annual_positions(peaks, "weibull")) for peaks, fit in series if fit.model]
    panel = curves_panel(paper, curves, rows[0].get("year"))
    paper.frame(panel, np.concatenate([design, *(mark.y for mark in panel.marks)]), np.empty(0))
    adopted = "Adopted, with the allowance" if rows[0].get("allowance") else "Adopted"
    panel.points(paper.place(1 / period), design, "s", colour=INK, filled=True, label=adopted)
    panel.y.label = f"Mean {panel.y.label[0].lower()}{panel.y.label[1:]}"
    return Chart([panel], 280, title=titled(first.site))


def hydrograph_chart(rows: Sequence[Row]) -> Chart:
    """Chart each design hydrograph, and the observed floods that gave the shapes."""
    days = max(row["hours"] for row in rows) > 96
    panel, drawn = (
        Panel("", Axis("Days" if days else "Hours"), Axis(labelled("Flow", rows[0]["unit"]), from_zero=True)),
        set[str](),
    )
    floods = groupby(rows, lambda row: (row["return_period"], row["allowance"], row["pattern"]))
    for index, ((period, allowance, pattern), own) in enumerate(floods):
        time, flow, seen = np.array(
            [(row["hours"] / (24 if days else 1), row["flow"], row["observed_flow"]) for row in own]
        ).T
        label = f"{period:.4g}-year{f' + {allowance:.0%}' if allowance else ''}, shaped as {pattern}"
        panel.line(time, flow, colour=COLOURS[index % len(COLOURS)], label=label)
        if pattern not in drawn:
            panel.line(time, seen, colour=GREY, style=DASHES[1 + len(drawn) % 3], width=1, label=f"Observed, {pattern}")
            drawn.add(pattern)
    return Chart([panel], 250, title=rows[0]["station"])
