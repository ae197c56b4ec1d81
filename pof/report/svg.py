"""A chart as SVG. A report holds several, and matplotlib would take ten times as long as the analysis to draw them."""

import re
from dataclasses import replace
from html import escape

import numpy as np

from pof.numerics.arrays import Array
from pof.report.chart import WIDTH, Chart, Mark, Panel
from pof.report.style import GRID, INK

# The width of a character and the height of a line, generously.
_CHARACTER = 6.1
_LINE = 15
_SWATCH = 26
_BELOW = 40
_DASHES = {"-": "none", "--": "6 3", "-.": "6 2 1.5 2", ":": "1.5 2.5"}
# Each marker as a path from its centre.
_MARKERS = {
    "o": "m-2.8 0a2.8 2.8 0 1 0 5.6 0a2.8 2.8 0 1 0 -5.6 0",
    "O": "m-6 0a6 6 0 1 0 12 0a6 6 0 1 0 -12 0",
    ".": "m-1.3 0a1.3 1.3 0 1 0 2.6 0a1.3 1.3 0 1 0 -2.6 0",
    "s": "m-2.7 -2.7h5.4v5.4h-5.4z",
    "D": "m0 -3.6l3.6 3.6l-3.6 3.6l-3.6 -3.6z",
    "^": "m0 -3.4l3.2 6h-6.4z",
    "v": "m0 3.4l3.2 -6h-6.4z",
    "+": "m-2.6 0h5.2m-2.6 -2.6v5.2",
    "x": "m-2.6 -2.6l5.2 5.2m0 -5.2l-5.2 5.2",
}


def _safe(words: str) -> str:
    return escape(re.sub(r"[\x00-\x1f]", " ", words))


def _text(x: float, y: float, words: str, anchor: str = "start", more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"{more}>{_safe(words)}</text>' if words else ""


def _outline(mark: Mark, x: Array, y: Array, x2: Array, y2: Array) -> str:
    known = ~np.isnan(x + y + x2 + y2)
    corners = np.round([x, y, x2, y2], 1).T
    if mark.kind in ("line", "band"):
        paths = []
        for run in np.split(np.arange(len(x)), np.flatnonzero(~known)):
            points = corners[run[known[run]]].tolist()
            path = [f"{across} {up}" for across, up, _, _ in points]
            if mark.kind == "band":
                # A band goes out along one edge and comes back along the other.
                path += [f"{across} {up}" for _, _, across, up in reversed(points)]
            if path:
                paths.append("M" + "L".join(path))
        return "".join(paths)
    forms = {"bars": "M{0} {1}H{2}V{3}H{0}z", "segments": "M{0} {1}L{2} {3}"}
    form = forms.get(mark.kind) or "M{0} {1}" + _MARKERS[mark.style]
    return "".join(dict.fromkeys(form.format(*corner) for corner in corners[known].tolist()))


def _path(mark: Mark, *coordinates: Array) -> str:
    if mark.kind in ("band", "bars"):
        paint = f'fill="{mark.colour}"'
        if mark.opacity == 1:
            paint += f' stroke="{mark.colour}" stroke-width="0.5"'
    elif mark.kind == "points":
        fill = mark.colour if mark.filled or mark.style == "." else "none"
        paint = f'fill="{fill}" stroke="{mark.colour}" stroke-width="0.9"'
    else:
        dashes = _DASHES[mark.style]
        paint = f'fill="none" stroke="{mark.colour}" stroke-width="{mark.width}" stroke-dasharray="{dashes}"'
    return f'<path d="{_outline(mark, *coordinates)}" {paint} opacity="{mark.opacity}"/>'


def _swatch(mark: Mark, x: float, y: float) -> str:
    """Return the small sample of a mark that stands before its label in a legend."""
    if mark.kind == "points":
        box = (10, 0, 10, 0)
    elif mark.kind in ("band", "bars"):
        box = (0, -4, 20, 4)
        mark = replace(mark, kind="bars")
    else:
        box = (0, 0, 20, 0)
        mark = replace(mark, kind="segments")
    corners = np.array(box) + [x, y, x, y]
    return _path(mark, *corners[:, None])


def _legend(panel: Panel, left: float, top: float, width: float) -> tuple[str, int]:
    """Return the SVG of a legend above the plot, where it hides nothing, and its number of lines."""
    parts = []
    x = 0.0
    line = 0
    for mark in panel.legend:
        length = _SWATCH + _CHARACTER * 0.92 * len(mark.label) + 10
        if x and x + length > width:
            x = 0.0
            line = line + 1
        at = left + x
        y = top + _LINE * line + 7
        parts.append(_swatch(mark, at, y))
        parts.append(_text(at + _SWATCH - 2, y + 4, mark.label))
        x += length
    lines = line + 1 if parts else 0
    return "".join(parts), lines


def _margin(panel: Panel) -> float:
    label_width = 18 if panel.y.label else 0
    longest_tick = max((len(text) for _, text in panel.y.ticks or []), default=0)
    return 8 + label_width + _CHARACTER * longest_tick


def _ticks(panel: Panel, left: float, top: float, width: float, height: float) -> tuple[str, str]:
    """Return the path of a panel's grid lines, and the SVG of their labels."""
    labels = []
    grid = []
    last_label_end = -np.inf
    for value, words in panel.x.ticks or []:
        x = left + width * float(panel.x.share(value))
        grid.append(f"M{x:.1f} {top:.1f}v{height}")
        # A label that would touch its neighbour, or leave the figure, is left out.
        if x - _CHARACTER * len(words) / 2 > last_label_end + 3 and x + _CHARACTER * len(words) / 2 < WIDTH:
            labels.append(_text(x, top + height + 14, words, "middle"))
            last_label_end = x + _CHARACTER * len(words) / 2
    for value, words in panel.y.ticks or []:
        y = top + height * (1 - float(panel.y.share(value)))
        grid.append(f"M{left:.1f} {y:.1f}h{width:.1f}")
        labels.append(_text(left - 5, y + 4, words, "end"))
    return "".join(grid), "".join(labels)


def _plot(panel: Panel, left: float, top: float, width: float, height: float) -> str:
    grid, tick_labels = _ticks(panel, left, top, width, height)
    marks = []
    for mark in panel.marks:
        left_end = width * panel.x.share(mark.x)
        right_end = width * panel.x.share(mark.x2)
        low_end = height * (1 - panel.y.share(mark.y))
        high_end = height * (1 - panel.y.share(mark.y2))
        marks.append(_path(mark, left_end, low_end, right_end, high_end))
    side = left - _margin(panel) + 11
    middle = top + height / 2
    return (
        f'<path d="{grid}" stroke="{GRID}" fill="none"/>'
        f'<svg x="{left:.1f}" y="{top:.1f}" width="{width:.1f}" height="{height}">{"".join(marks)}</svg>'
        f'<path d="M{left:.1f} {top:.1f}v{height}h{width:.1f}" stroke="{INK}" stroke-width="0.8" fill="none"/>'
        + tick_labels
        + _text(left + width / 2, top + height + 30, panel.x.label, "middle")
        + _text(side, middle, panel.y.label, "middle", f' transform="rotate(-90 {side:.1f} {middle:.1f})"')
    )


def as_svg(chart: Chart) -> str:
    """Draw a chart as an SVG element."""
    parts = []
    top = 4.0
    for row in chart.rows():
        starts = np.cumsum([0, *(width for _, width in row)])
        cells = list(zip(row, starts, strict=False))
        title_height = _LINE + 3 if any(panel.title for panel, _ in row) else 0
        legends = [_legend(panel, x + 20, top + title_height, width - 24) for (panel, width), x in cells]
        plot_top = top + title_height + _LINE * max(lines for _, lines in legends) + 6
        for ((panel, width), x), (legend, _) in zip(cells, legends, strict=True):
            parts += [_text(x + 20, top + 11, panel.title, more=' font-weight="bold"'), legend]
            parts.append(_plot(panel, x + _margin(panel), plot_top, width - _margin(panel) - 18, chart.height))
        top = plot_top + chart.height + _BELOW
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {top:.0f}" width="{WIDTH}" height="{top:.0f}" '
        f'font-family="Helvetica, Arial, sans-serif" font-size="11" fill="{INK}">'
        f"<title>{_safe(chart.title)}</title>{''.join(parts)}</svg>"
    )
