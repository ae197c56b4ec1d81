"""The threshold sweep, the ratio diagrams, and the hazard and mean-excess functions."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from pof.diagnostics.hazard import TailFunctions
from pof.distributions import FAMILIES
from pof.distributions.base import SummaryKind
from pof.models.counts import TEST_LEVEL
from pof.numerics.arrays import Array, allow_nonfinite
from pof.records.quantity import quantity_of
from pof.records.site import Site
from pof.report.chart import Axis, Chart, Panel
from pof.report.style import BLUE, COLOURS, DASHES, GREEN, GREY, INK, VERMILION, labelled, titled, typeset
from pof.tables.results import SWEEP_COLUMNS

_PARETO_SHAPES = np.linspace(-0.9, 1.5, 120)
_WEIBULL_SHAPES = np.geomspace(0.3, 5, 80)
_CURVES = {"gp": (_PARETO_SHAPES, "Pareto", VERMILION, "-"), "weibull": (_WEIBULL_SHAPES, "Weibull", GREEN, "--")}
_NUMBER_COLUMNS = [name for name in SWEEP_COLUMNS if name not in ("station", "flags", "duration")]
_TESTS = {"gp_ad_p": "Pareto", "dispersion_p": "Poisson", "gp_shape_p": "Exponential"}


@allow_nonfinite
def _ratio_diagram(panel: Panel, kind: SummaryKind, x: Array, y: Array, chosen: Array) -> Panel:
    for name, (shapes, label, colour, dash) in _CURVES.items():
        least_shape = -0.3 if kind == "moments" else -1
        mean, spread, asymmetry = FAMILIES[name].summary(kind, shapes[shapes > least_shape])
        ratio = asymmetry * (mean / spread if kind == "moments" else 1)
        panel.line(spread / mean, ratio, style=dash, colour=colour, label=label, framed=False)
    exponential = (1.0, 2.0) if kind == "moments" else (1 / 2, 1 / 3)
    panel.points(*exponential, "s", filled=True, label="Exponential")
    panel.points(x, y, ".", colour=BLUE, label="Thresholds")
    panel.points(x[chosen], y[chosen], "O")
    return panel


def _sweep_panel(
    site: Site, column: Mapping[str, Array], title: str, ylabel: str, name: str = "", label: str = ""
) -> Panel:
    """Return a panel that marks the chosen threshold, and draws the column `name` with its band if it has one."""
    threshold = column["threshold"]
    panel = Panel(title, Axis(labelled("Threshold", site.unit)), Axis(ylabel))
    if f"{name}_se" in column:
        reach = 2 * column[f"{name}_se"]
        panel.band(threshold, column[name] - reach, column[name] + reach, colour=BLUE)
    elif f"{name}_lower" in column:
        colour = GREY if name == "dispersion" else BLUE
        panel.band(threshold, column[f"{name}_lower"], column[f"{name}_upper"], colour=colour)
    if name:
        panel.line(threshold, column[name], colour=BLUE, label=label)
    panel.upright(threshold[column["chosen"] == 1][0], colour=INK, style=":")
    return panel


def _tail_panel(site: Site, tail: TailFunctions, name: str, title: str, ylabel: str) -> Panel:
    """Return the sample's tail function `name` beside that of the fitted Pareto distribution."""
    sample = getattr(tail, name)
    x = Axis(labelled(quantity_of(site).label, site.unit))
    y = Axis(ylabel, (0, 1.6 * np.nanmax(sample)))
    panel = Panel(title, x, y)
    panel.line(tail.value, sample, colour=BLUE, label="Sample")
    panel.line(tail.value, getattr(tail, f"gp_{name}"), style="--", colour=VERMILION, label="Pareto")
    return panel


def thresholds_chart(site: Site, rows: Sequence[Mapping[str, float]], tail: TailFunctions, hazard_of: str) -> Chart:
    """Chart the sweep's statistics against the threshold, with the ratio diagrams and the tail functions."""
    column = {name: np.array([row.get(name, np.nan) for row in rows], dtype=float) for name in _NUMBER_COLUMNS}
    threshold = column["threshold"]
    chosen = column["chosen"] == 1
    unit = typeset(site.unit) or "unit of the record"
    against_threshold = partial(_sweep_panel, site, column)

    excess = against_threshold("Excess", unit, "mean_excess", "Mean")
    excess.line(threshold, column["median_excess"], style="--", colour=VERMILION, label="Median")

    flood = against_threshold("100-year flood, with interval", unit, "q100")
    flood.y.log = bool((column["q100_upper"] > 3 * column["q100"]).any() and not (column["q100_lower"] <= 0).any())

    tests = against_threshold("Tests", "p-value")
    for (name, label), colour, dash in zip(_TESTS.items(), COLOURS, DASHES, strict=False):
        tests.line(threshold, column[name], style=dash, colour=colour, label=label)
    tests.level(TEST_LEVEL, colour=INK)

    moments = Panel("Moment ratios", Axis("Cv"), Axis("Cs / Cv"))
    lmoments = Panel("L-moment ratios", Axis("L-CV"), Axis("L-skewness"))
    panels = [
        against_threshold("Rate", "Peaks per year", "rate"),
        against_threshold("Dispersion index", "Variance / mean", "dispersion"),
        flood,
        against_threshold("Pareto shape, ± 2 s.e.", "k", "gp_shape"),
        against_threshold("Modified scale, ± 2 s.e.", unit, "modified_scale"),
        excess,
        tests,
        _ratio_diagram(moments, "moments", column["cv"], column["cs"] / column["cv"], chosen),
        _ratio_diagram(lmoments, "lmoments", column["l_cv"], column["l_skewness"], chosen),
        _tail_panel(site, tail, "hazard", f"Hazard of the {hazard_of}", f"per {unit}"),
        _tail_panel(site, tail, "mean_excess", f"Mean excess of the {hazard_of}", unit),
    ]
    return Chart(panels, 105, (1, 1, 1), titled(site))
