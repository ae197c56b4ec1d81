"""A chart as a picture for a Word report."""

import re
from dataclasses import replace

import matplotlib
from matplotlib.axes import Axes

from pof.report.chart import Chart
from pof.report.plotting import as_figure, saved
from pof.report.svg import as_svg

# The width of a figure, and of the swatch and the gap of a legend's entry, in characters of the legend.
_LINE_LENGTH = 120
_SWATCH_LENGTH = 8


def _aspect_in_html(chart: Chart) -> float:
    """Return the height of the chart in the HTML report, as a share of its width."""
    width, height = re.findall(r'viewBox="0 0 (\S+) (\S+)"', as_svg(chart))[0]
    return float(height) / float(width)


def _lift_legend(axes: Axes) -> None:
    """Move a legend above its plot, where it hides nothing."""
    _, labels = axes.get_legend_handles_labels()
    n_columns = max(1, _LINE_LENGTH // (max(map(len, labels)) + _SWATCH_LENGTH))
    with matplotlib.rc_context({"text.parse_math": False}):
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=n_columns, fontsize=8, frameon=False, borderpad=0)


def as_png(chart: Chart) -> bytes:
    """Draw a chart in the shape that it has in the HTML report. Its caption takes the place of its title."""
    figure = as_figure(replace(chart, title=""))
    figure.set_figheight(figure.get_figwidth() * _aspect_in_html(chart))
    for axes in figure.axes:
        if len(chart.columns) == 1 and axes.get_legend_handles_labels()[1] and not axes.get_title("left"):
            _lift_legend(axes)
    return saved(figure, "png")
