"""A chart as a matplotlib figure, for `--plot` and for Python."""

import io
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pof.codes import Code
from pof.notes import warn
from pof.report.chart import WIDTH, Chart, Mark, Panel
from pof.report.style import GRID

_UNITS_AN_INCH = 84
_SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": GRID,
    "legend.fontsize": 8,
    "legend.edgecolor": "none",
    # Station names and units come from files, and must stay text.
    "text.parse_math": False,
    "svg.hashsalt": "pof",
    "svg.fonttype": "none",
}
_NO_DATES = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
# matplotlib's settings are global.
_DRAWING = threading.RLock()


class ShownFigure(Figure):
    """A figure that a notebook can show without pyplot."""

    def _repr_png_(self) -> bytes:
        return saved(self, "png")


@contextmanager
def _styled() -> Iterator[None]:
    with _DRAWING, matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_SETTINGS)
        yield


def _draw_mark(axes: Axes, panel: Panel, mark: Mark) -> None:
    def finite(values: np.ndarray, limits: Any) -> np.ndarray:
        return np.where(np.isinf(values), np.clip(values, min(limits), max(limits)), values)

    x = finite(mark.x, panel.x.limits)
    x2 = finite(mark.x2, panel.x.limits)
    y = finite(mark.y, panel.y.limits)
    y2 = finite(mark.y2, panel.y.limits)
    looks: dict[str, Any] = {"color": mark.colour, "label": mark.label or None, "alpha": mark.opacity}
    if mark.kind == "band":
        axes.fill_between(x, y, y2, linewidth=0.4 if mark.opacity == 1 else 0.0, **looks)
    elif mark.kind == "bars":
        axes.bar(x, y2 - y, x2 - x, y, align="edge", **looks)
    elif mark.kind == "points":
        fill = "full" if mark.filled or mark.style == "." else "none"
        size = 9 if mark.style == "O" else 4.5
        axes.plot(x, y, mark.style.lower(), fillstyle=fill, markersize=size, markeredgewidth=0.8, **looks)
    else:
        if mark.kind == "segments":
            # One line, which a NaN breaks after each segment.
            x = np.column_stack([x, x2, x * np.nan]).ravel()
            y = np.column_stack([y, y2, y * np.nan]).ravel()
        axes.plot(x, y, mark.style, linewidth=mark.width, **looks)


def _draw_panel(axes: Axes, panel: Panel) -> None:
    for mark in panel.marks:
        _draw_mark(axes, panel, mark)
    for name, axis in (("x", panel.x), ("y", panel.y)):
        axes.set(**{f"{name}scale": "log" if axis.log else "linear", f"{name}label": axis.label})
        ticks = axis.ticks or []
        getattr(axes, f"set_{name}ticks")([at for at, _ in ticks], [text for _, text in ticks])
        axes.set(**{f"{name}lim": axis.limits})
    axes.minorticks_off()
    axes.set_title(panel.title)
    if panel.legend:
        axes.legend(loc="best")


def as_figure(chart: Chart) -> Figure:
    """Draw a chart as a matplotlib figure."""
    rows = chart.rows()
    with _styled():
        size = WIDTH / _UNITS_AN_INCH, (len(rows) * (chart.height + 70) + 30) / _UNITS_AN_INCH
        figure = ShownFigure(figsize=size, layout="constrained")
        grid = figure.add_gridspec(len(rows), len(chart.columns), width_ratios=chart.columns)
        for index, panel in enumerate(chart.panels):
            _draw_panel(figure.add_subplot(grid[index]), panel)
        figure.suptitle(chart.title[:100], x=0.01, ha="left")
    return figure


def drawn_on(chart: Chart, axes: Axes | Sequence[Axes]) -> Figure:
    """Draw a chart's panels on the caller's axes, as far as there are axes, in the caller's style."""
    chart.rows()
    each = np.ravel(np.array(axes, dtype=object))
    with _DRAWING, matplotlib.rc_context({"text.parse_math": False}):
        for panel_axes, panel in zip(each, chart.panels, strict=False):
            title = panel.title
            if not title and panel_axes is each[0]:
                title = chart.title[:100]
            _draw_panel(panel_axes, replace(panel, title=title))
    return each[0].figure.figure


def saved(figure: Figure, form: str) -> bytes:
    """Render a figure as `svg`, `pdf` or `png`, giving the same bytes each time."""
    stream = io.BytesIO()
    with _styled(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(stream, format=form, dpi=130, metadata=_NO_DATES[form])
    if form != "svg" and any("Glyph" in str(warning.message) for warning in caught):
        message = "The figure's font lacks some letters of a name, and shows boxes for them"
        warn(Code.MISSING_GLYPHS, message, "An .svg file keeps them")
    return stream.getvalue()
