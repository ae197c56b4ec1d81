"""The figure of the coverage study: three methods side by side."""

from pof.report.chart import Axis, Chart, Panel
from pof.report.plotting import as_figure, saved
from pof.report.style import BLUE, GREEN, GREY, VERMILION
from pof.uncertainty.simulation import Performance

_METHODS = {
    "lmom": ("calibrated", BLUE, "o"),
    "taylor": ("taylor", VERMILION, "x"),
    "bootstrap": ("bootstrap", GREEN, "^"),
}


def coverage_figure(results: dict[str, dict[str, Performance]]) -> bytes:
    names, panels = Axis("", (len(results), -1), list(enumerate(results))), list[Panel]()
    for measure, aim, title in (
        ("coverage", 95, "Coverage (%)"),
        ("miss_high", 2.5, "True flood above the interval (%)"),
    ):
        panel = Panel("", Axis(title), Axis("", names.limits, []) if panels else names)
        panel.upright(aim, colour=GREY)
        for key, (label, colour, marker) in _METHODS.items():
            shares = [100 * getattr(own[key], measure)[0] for own in results.values()]
            panel.points(shares, range(len(results)), marker, colour=colour, label=label * bool(panels))
        panels.append(panel)
    return saved(as_figure(Chart(panels, 450, (1, 1))), "png")
