"""A chart as SVG. A report holds several, and matplotlib would take ten times as long as the analysis to draw them."""

import re
from dataclasses import replace
from html import escape

import numpy as np

from pof.numerics.arrays import Array
from pof.report.chart import WIDTH, Chart, Mark, Panel
from pof.report.style import GRID, INK

# The width of a character and the height of a line, generously.
_CHARACTER, _LINE = 6.1, 15
_SWATCH, _BELOW = 26, 40
_DASHES = {"-": "none", "--": "6 3", "-.": "6 2 1.5 2", ":": "1.5 2.5"}
# Each marker as a path from its centre.
_MARKERS = {
    "o": "m-2.8 0a2.8 2.8 0 1 0 5.6 0a2.8 2.8 0 1 0 -5.6 0",
    "O": "m-6 0a6 6 0 1 0 12 0a6 6 0 1 0 -12 0",
    ".": "m-1.3 0a1.3 1.3 0 1 0 2.6 0a1.3 1.3 0 1 0 -2.6 0",
    "s": "m-2.7 -2.7h5.4v5.4h-5.4z",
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
        runs = [corners[run[known[run]]].tolist() for run in np.split(np.arange(len(x)), np.flatnonzero(~known))]
        paths = (
            [f"{a} {b}" for a, b, _, _ in run] + [f"{c} {d}" for _, _, c, d in run[::-1] if mark.kind == "band"]
            for run in runs
        )
        return "".join("M" + "L".join(path) for path in paths if path)
    forms = {"bars": "M{0} {1}H{2}V{3}H{0}z", "segments": "M{0} {1}L{2} {3}"}
    form = forms.get(mark.kind) or "M{0} {1}" + _MARKERS[mark.style]
    return "".join(dict.fromkeys(form.format(*corner) for corner in corners[known].tolist()))


def _path(mark: Mark, *coordinates: Array) -> str:
    if mark.kind in ("band", "bars"):
        paint = f'fill="{mark.colour}"' + (f' stroke="{mark.colour}" stroke-width="0.5"' if mark.opacity == 1 else "")
    elif mark.kind == "points":
        fill = mark.colour if mark.filled or mark.style == "." else "none"
        paint = f'fill="{fill}" stroke="{mark.colour}" stroke-width="0.9"'
    else:
        dashes = _DASHES[mark.style]
        paint = f'fill="none" stroke="{mark.colour}" stroke-width="{mark.width}" stroke-dasharray="{dashes}"'
    return f'<path d="{_outline(mark, *coordinates)}" {paint} opacity="{mark.opacity}"/>'


def _legend(panel: Panel, left: float, top: float, width: float) -> tuple[str, int]:
    """Return the SVG of a legend above the plot, where it hides nothing, and its number of lines."""
    parts, x, line = [], 0.0, 0
    for mark in panel.legend:
        length = _SWATCH + _CHARACTER * 0.92 * len(mark.label) + 10
        if x and x + length > width:
            x, line = 0.0, line + 1
        at, y = left + x, top + _LINE * line + 7
        box = {"points": (10, 0, 10, 0), "band": (0, -4, 20, 4), "bars": (0, -4, 20, 4)}.get(mark.kind, (0, 0, 20, 0))
        swatch = replace(mark, kind="segments" if mark.kind == "line" else "bars" if mark.kind == "band" else mark.kind)
        parts += [_path(swatch, *(np.array(box) + [at, y, at, y])[:, None]), _text(at + _SWATCH - 2, y + 4, mark.label)]
        x += length
    return "".join(parts), line + bool(parts)


def _margin(panel: Panel) -> float:
    return 8 + 18 * bool(panel.y.label) + _CHARACTER * max((len(text) for _, text in panel.y.ticks or []), default=0)


def _plot(panel: Panel, left: float, top: float, width: float, height: float) -> str:
    parts, grid, right = [], [], -np.inf
    for value, words in panel.x.ticks or []:
        x = left + width * float(panel.x.share(value))
        grid.append(f"M{x:.1f} {top:.1f}v{height}")
        # A label that would touch its neighbour, or leave the figure, is left out.
        if x - _CHARACTER * len(words) / 2 > right + 3 and x + _CHARACTER * len(words) / 2 < WIDTH:
            parts.append(_text(x, top + height + 14, words, "middle"))
            right = x + _CHARACTER * len(words) / 2
    for value, words in panel.y.ticks or []:
        y = top + height * (1 - float(panel.y.share(value)))
        grid.append(f"M{left:.1f} {y:.1f}h{width:.1f}")
        parts.append(_text(left - 5, y + 4, words, "end"))
    marks = []
    for mark in panel.marks:
        left_end, right_end = width * panel.x.share(mark.x), width * panel.x.share(mark.x2)
        low_end, high_end = height * (1 - panel.y.share(mark.y)), height * (1 - panel.y.share(mark.y2))
        marks.append(_path(mark, left_end, low_end, right_end, high_end))
    side, middle = left - _margin(panel) + 11, top + height / 2
    return (
        f'<path d="{"".join(grid)}" stroke="{GRID}" fill="none"/>'
        f'<svg x="{left:.1f}" y="{top:.1f}" width="{width:.1f}" height="{height}">{"".join(marks)}</svg>'
        f'<path d="M{left:.1f} {top:.1f}v{height}h{width:.1f}" stroke="{INK}" stroke-width="0.8" fill="none"/>'
        + "".join(parts)
        + _text(left + width / 2, top + height + 30, panel.x.label, "middle")
        + _text(side, middle, panel.y.label, "middle", f' transform="rotate(-90 {side:.1f} {middle:.1f})"')
    )


def as_svg(chart: Chart) -> str:
    """Draw a chart as an SVG element."""
    parts, top = [], 4.0
    for row in chart.rows():
        starts = np.cumsum([0, *(width for _, width in row)])
        cells = list(zip(row, starts, strict=False))
        titled = _LINE + 3 if any(panel.title for panel, _ in row) else 0
        legends = [_legend(panel, x + 20, top + titled, width - 24) for (panel, width), x in cells]
        plots = top + titled + _LINE * max(lines for _, lines in legends) + 6
        for ((panel, width), x), (legend, _) in zip(cells, legends, strict=True):
            parts += [_text(x + 20, top + 11, panel.title, more=' font-weight="bold"'), legend]
            parts.append(_plot(panel, x + _margin(panel), plots, width - _margin(panel) - 18, chart.height))
        top = plots + chart.height + _BELOW
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {top:.0f}" width="{WIDTH}" height="{top:.0f}" '
        f'font-family="Helvetica, Arial, sans-serif" font-size="11" fill="{INK}">'
        f"<title>{_safe(chart.title)}</title>{''.join(parts)}</svg>"
    )
