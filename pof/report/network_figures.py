"""Figures of many gauges: the L-moment diagram of a region, and the scores of a backtest."""

from collections.abc import Sequence

import numpy as np

from pof.distributions import FAMILIES
from pof.regions.homogeneity import TESTED_FAMILIES, Sites, l_kurtosis
from pof.report.chart import Axis, Chart, Panel
from pof.report.style import COLOURS, DASHES, GREY, INK, VERMILION
from pof.tables.table import Row


def region_chart(sites: Sites) -> Chart:
    """Chart the L-moment ratios of a region's sites, with the curves of the tested families."""
    (t, t3, t4), odd, middle = sites.ratios.T, sites.discordancy() >= sites.critical_discordancy, sites.regional
    panels = [Panel("", Axis("L-skewness"), Axis(label)) for label in ("L-kurtosis", "L-CV")]
    skews = np.linspace(max(t3.min() - 0.05, -0.8), min(t3.max() + 0.05, 0.85), 30)
    for name, colour, dash in zip(TESTED_FAMILIES, COLOURS, DASHES, strict=False):
        curve = [l_kurtosis(FAMILIES[name], skew) for skew in skews]
        panels[0].line(skews, curve, colour=colour, style=dash, label=FAMILIES[name].title)
    for panel, y, mean, named in zip(panels, (t4, t), middle[[2, 0]], (False, True), strict=True):
        panel.points(t3[~odd], y[~odd], colour=GREY, label="Sites" if named else "")
        panel.points(t3[odd], y[odd], "x", colour=VERMILION, label="Discordant" if named else "")
        panel.points(middle[1], mean, "s", colour=INK, filled=True, label="Region" if named else "")
    return Chart(panels, 280, (1, 1), f"L-moment ratios of {len(t)} sites")


def scores_chart(rows: Sequence[Row], across: str, cases: Sequence[str], title: str) -> Chart:
    """Chart each model's exceedances and loss, with a line for each of the `cases` in the column `across`."""
    ticks = [(float(line), case) for line, case in enumerate(cases)]
    models, panels = list(dict.fromkeys(row["model"] for row in rows)), list[Panel]()
    labels = ("Exceedances, as a multiple of those promised", "Loss, against GEV by L-moments")
    for name, label in zip(("exceedance_ratio", "loss_ratio"), labels, strict=True):
        first = not panels
        case_axis = Axis("", (len(cases) - 0.5, -0.5 - 0.3 * len(models)), ticks if first else [])
        panel = Panel("", Axis(label, from_zero=first), case_axis)
        panel.upright(1, colour=INK)
        for index, model in enumerate(models):
            own = [row for row in rows if row["model"] == model]
            y = np.array([cases.index(row[across]) for row in own]) + 0.6 * ((index + 0.5) / len(models) - 0.5)
            keys = (name, f"{name}_lower", f"{name}_upper")
            value, lower, upper = np.array([[row.get(key) for row in own] for key in keys], dtype=float)
            colour = COLOURS[index % len(COLOURS)]
            panel.segments(lower, y, upper, y, colour=colour, width=1)
            panel.points(value, y, "os^v"[index % 4], colour=colour, filled=True, label=model if first else "")
        panels.append(panel)
    return Chart(panels, 60 + 14 * len(cases) * max(len(models), 2), (1.5, 1), title)


def backtest_chart(rows: Sequence[Row]) -> Chart:
    """Chart a backtest's scores for each return period and length of training record."""
    named = [
        {**row, "case": f"{row['return_period']:g}-year {row['duration'] or 'flood'} from {row['train_years']} years"}
        for row in rows
    ]
    return scores_chart(named, "case", list(dict.fromkeys(row["case"] for row in named)), "Scores on unseen years")
