"""The figure of the coverage study: three methods side by side."""

from matplotlib.figure import Figure

from pof.report.style import BLUE, GREEN, GREY, VERMILION, rendered
from pof.uncertainty.simulation import Performance

_METHODS = {
    "lmom": ("calibrated", BLUE, "o"),
    "taylor": ("taylor", VERMILION, "x"),
    "bootstrap": ("bootstrap", GREEN, "^"),
}


def coverage_figure(results: dict[str, dict[str, Performance]]) -> bytes:
    def draw(figure: Figure) -> None:
        left, right = figure.subplots(1, 2, sharey=True)
        for axes, measure, aim, title in (
            (left, "coverage", 95, "Truth inside the interval (%)"),
            (right, "miss_high", 2.5, "Truth above the interval (%)"),
        ):
            axes.axvline(aim, color=GREY)
            for key, (label, colour, marker) in _METHODS.items():
                axes.plot(
                    [100 * getattr(own[key], measure)[0] for own in results.values()],
                    list(results),
                    marker,
                    color=colour,
                    label=label,
                )
            axes.set_xlabel(title)
        left.set(ylim=(len(results), -1), ylabel="Distribution, shape and years of record")
        figure.legend(*left.get_legend_handles_labels(), loc="outside upper center", ncols=3)

    return rendered(draw, 6.5, "png")
