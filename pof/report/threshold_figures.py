"""The threshold sweep, the ratio diagrams, and the hazard and mean-excess functions."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pof.diagnostics.hazard import TailFunctions
from pof.distributions import FAMILIES
from pof.distributions.base import SummaryKind
from pof.models.counts import TEST_LEVEL
from pof.numerics.arrays import Array, allow_nonfinite
from pof.records.site import Site
from pof.report.style import BLUE, COLOURS, DASHES, GREEN, GREY, INK, VERMILION, labelled, quantity_of, typeset
from pof.tables.results import SWEEP_COLUMNS

_CURVES = {
    "gp": (np.linspace(-0.9, 1.5, 400), "GP", VERMILION, "-"),
    "weibull": (np.geomspace(0.3, 5, 200), "Weibull", GREEN, "--"),
}
_TESTS = {"gp_ad_p": "GP (A-D)", "dispersion_p": "Poisson", "gp_shape_p": "Exponential"}


@allow_nonfinite
def _ratio_diagram(axes: Axes, kind: SummaryKind, x: Array, y: Array, chosen: Array) -> None:
    for name, (shapes, label, colour, dash) in _CURVES.items():
        usable = shapes > -0.3 if kind == "moments" else shapes > -1
        mean, spread, asymmetry = FAMILIES[name].summary(kind, shapes[usable])
        axes.plot(
            spread / mean, asymmetry * (mean / spread if kind == "moments" else 1), dash, color=colour, label=label
        )
    point = (1, 2) if kind == "moments" else (1 / 2, 1 / 3)
    axes.plot(*point, "s", color=INK, label="Exponential")
    axes.plot(x, y, ".-", color=BLUE, linewidth=0.7, label="Thresholds")
    axes.plot(x[chosen], y[chosen], "o", color=INK, fillstyle="none", markersize=9)
    for values, centre, set_limits in ((x, point[0], axes.set_xlim), (y, point[1], axes.set_ylim)):
        low = np.nanmin(np.append(values, 0.9 * centre))
        high = np.nanmax(np.append(values, 1.1 * centre))
        set_limits(low - 0.15 * (high - low), high + 0.15 * (high - low))


def draw_thresholds(
    figure: Figure, site: Site, rows: Sequence[Mapping[str, float]], tail: TailFunctions, hazard_of: str
) -> None:
    column = {name: np.array([row.get(name, np.nan) for row in rows], dtype=float) for name in SWEEP_COLUMNS[1:]}
    x = column["threshold"]
    chosen = column["chosen"] == 1
    unit = typeset(site.unit) or "unit of the record"
    axes = figure.subplots(4, 3).ravel()
    rate, dispersion, excess, shape, scale, tests, flood, moments, lmoments, hazard, mean_excess, key = axes

    def line(
        panel: Axes,
        name: str,
        title: str,
        ylabel: str,
        band: tuple[Array, Array] | None = None,
        label: str | None = None,
    ) -> None:
        panel.plot(x, column[name], ".-", color=BLUE, label=label)
        if band:
            panel.fill_between(x, *band, color=GREY if name == "dispersion" else BLUE, alpha=0.18, linewidth=0)
        panel.set(title=title, ylabel=ylabel)

    def within(name: str) -> tuple[Array, Array]:
        if f"{name}_se" in column:
            return column[name] - 2 * column[f"{name}_se"], column[name] + 2 * column[f"{name}_se"]
        return column[f"{name}_lower"], column[f"{name}_upper"]

    line(rate, "rate", "Rate", "Peaks a year")
    line(dispersion, "dispersion", "Dispersion, and Poisson's band", "Variance / mean", within("dispersion"))
    line(excess, "mean_excess", "Excess", unit, within("mean_excess"), "Mean")
    excess.plot(x, column["median_excess"], ".--", color=VERMILION, label="Median")
    line(shape, "gp_shape", "GP shape, ± 2 se", "k", within("gp_shape"))
    line(scale, "modified_scale", "GP modified scale, ± 2 se", unit, within("modified_scale"))
    line(flood, "q100", "100-year flood, with interval", unit, within("q100"))
    if np.isfinite(column["q100"]).any() and flood.get_ylim()[1] > 3 * np.nanmax(column["q100"]) > 0:
        flood.set_ylim(0, 3 * np.nanmax(column["q100"]))
    for (name, label), colour, dash in zip(_TESTS.items(), COLOURS, DASHES, strict=False):
        tests.plot(x, column[name], dash, color=colour, marker=".", markersize=3, label=label)
    tests.axhline(TEST_LEVEL, color=INK, linewidth=0.7)
    tests.set(title="Tests", ylabel="p-value", ylim=(0, 1.35), yticks=[0, 0.5, 1])
    tests.legend(ncols=2, loc="upper left", fontsize=7, columnspacing=0.8, borderaxespad=0)
    for panel in axes[:7]:
        panel.axvline(x[chosen][0], color=INK, linestyle=":", linewidth=1)
        panel.set_xlabel(labelled("Threshold", site.unit))

    _ratio_diagram(moments, "moments", column["cv"], column["cs"] / column["cv"], chosen)
    moments.set(title="Moment ratios", xlabel="Cv", ylabel="Cs / Cv")
    _ratio_diagram(lmoments, "lmoments", column["l_cv"], column["l_skewness"], chosen)
    lmoments.set(title="L-moment ratios", xlabel="L-CV", ylabel="L-skewness")
    for panel, name, title, ylabel in (
        (hazard, "hazard", "Hazard", f"per {unit}"),
        (mean_excess, "mean_excess", "Mean excess", unit),
    ):
        panel.plot(tail.value, getattr(tail, name), color=BLUE, label="Sample")
        panel.plot(tail.value, getattr(tail, f"gp_{name}"), "--", color=VERMILION, label="Fitted GP")
        panel.set(
            title=f"{title} of the {hazard_of}",
            xlabel=labelled(quantity_of(site.unit), site.unit),
            ylabel=ylabel,
            ylim=(0, 1.6 * np.nanmax(getattr(tail, name))),
        )
    for panel in (excess, hazard):
        panel.legend()
    for panel in axes:
        panel.locator_params(axis="x", nbins=4)
    key.axis("off")
    key.legend(*moments.get_legend_handles_labels(), title="Ratio diagrams", loc="upper left", alignment="left")
    key.text(
        0.04,
        0.05,
        f"The dotted line and the ring mark\nthe chosen threshold, {x[chosen][0]:.6g}.",
        fontsize=8,
        transform=key.transAxes,
    )
    figure.suptitle(f"{site.station} {site.name}"[:100], x=0.01, ha="left")
