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
    """Draw each method's coverage for each case, and how often the true flood is above its interval."""
    labelled_cases = Axis("", (len(results), -1), list(enumerate(results)))
    unlabelled_cases = Axis("", labelled_cases.limits, [])
    coverage = Panel("", Axis("Coverage (%)"), labelled_cases)
    above = Panel("", Axis("True flood above the interval (%)"), unlabelled_cases)
    for panel, measure, target in ((coverage, "coverage", 95), (above, "miss_high", 2.5)):
        panel.upright(target, colour=GREY)
        for method, (label, colour, marker) in _METHODS.items():
            percentages = [100 * getattr(by_method[method], measure)[0] for by_method in results.values()]
            legend_label = label if panel is above else ""
            panel.points(percentages, range(len(results)), marker, colour=colour, label=legend_label)
    return saved(as_figure(Chart([coverage, above], 450, (1, 1))), "png")
