"""A figure as plain data. `svg` draws it for reports, and `plotting` as a matplotlib figure, on the same axes."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from pof.numerics.arrays import Array, Numeric, allow_nonfinite
from pof.report.style import INK

Ticks = list[tuple[float, str]]
# The width of a chart, in the unit of its height and of its text, which is 11 high.
WIDTH = 720


@dataclass
class Mark:
    """A line, points, a band, bars or segments. Bands and bars span `y` to `y2`; segments end at (`x2`, `y2`)."""

    kind: Literal["line", "points", "band", "bars", "segments"]
    x: Array
    y: Array
    x2: Array
    y2: Array
    colour: str = INK
    label: str = ""
    # A dash pattern or a marker, in matplotlib's signs.
    style: str = "-"
    width: float = 1.5
    filled: bool = False
    opacity: float = 1.0
    # Whether the axes widen to hold it.
    framed: bool = True


# The width of one character of a tick label.
_TICK_CHARACTER = 7.5


def tick_text(value: float) -> str:
    """Word a tick's value, with thousands separators, and without an exponent."""
    if abs(value) < 1000:
        return np.format_float_positional(value + 0, 6, False, False, trim="-")
    return f"{value:,.6f}".rstrip("0").rstrip(".")


@dataclass
class Axis:
    """An axis of a panel. Limits and ticks that are None are chosen by `settle`."""

    label: str = ""
    limits: tuple[float, float] | None = None
    ticks: Ticks | None = None
    log: bool = False
    whole: bool = False
    from_zero: bool = False

    @allow_nonfinite
    def settle(self, values: Array, most_ticks: int) -> None:
        """Choose whatever limits and ticks were left open, from the values shown."""
        values = values[np.isfinite(values) & ((values > 0) | (not self.log))]
        if self.limits is None or not np.isfinite(self.limits).all() or self.limits[0] == self.limits[1]:
            self.limits = self._limits_around(values)
        low, high = sorted(self.limits)
        if self.ticks is None:
            at = _log_ticks(low, high, most_ticks) if self.log else _even_ticks(low, high, most_ticks, self.whole)
            self.ticks = [(x, f"{x + 0:.0f}" if self.whole else tick_text(x)) for x in at]
        self.ticks = [tick for tick in self.ticks if low - 1e-9 * (high - low) <= tick[0] <= high + 1e-9 * (high - low)]

    def thin_ticks(self, width: float) -> None:
        """Drop every other tick of a horizontal axis of this width, until the labels have room side by side."""
        while self.ticks and len(self.ticks) > 2:
            if sum(len(text) + 1 for _, text in self.ticks) * _TICK_CHARACTER <= width:
                return
            self.ticks = self.ticks[::2]

    def _limits_around(self, values: Array) -> tuple[float, float]:
        """Return limits that hold the values, with a margin of 4% at each end."""
        ends = self.forward(np.array([values.min(), values.max()]) if len(values) else np.ones(2))
        span = np.ptp(ends) or 5 * abs(ends[0]) or 1
        low, high = ends + np.array([-0.04, 0.04]) * span
        if self.log:
            return 10**low, 10**high
        if self.from_zero:
            return 0, high
        return low, high

    @allow_nonfinite
    def forward(self, values: Numeric) -> Array:
        """Return values on the axis's own scale: their log10 if it is logarithmic."""
        return np.log10(np.maximum(values, 1e-300)) if self.log else np.asarray(values, dtype=float)

    @allow_nonfinite
    def share(self, values: Numeric) -> Array:
        """Return how far along the axis values lie, from 0 to 1, clipped to a range that any renderer can draw."""
        low, high = self.forward(self.limits)
        return np.clip((self.forward(values) - low) / (high - low), -20, 20)


def _even_ticks(low: float, high: float, most: int, whole: bool) -> list[float]:
    power = 10.0 ** np.floor(np.log10((high - low) / most))
    step = next(power * size for size in (1, 2, 5, 10) if (high - low) / (power * size) <= most)
    if whole:
        step = max(step, 1)
    return [float(f"{step * count:.12g}") for count in np.arange(np.ceil(low / step), np.floor(high / step) + 1)]


def _log_ticks(low: float, high: float, most: int) -> list[float]:
    decades = 10.0 ** np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1)
    for digits in ((1, 1.5, 2, 3, 4, 5, 7), (1, 2, 5), (1, 3), (1,)):
        ticks = [decade * digit for decade in decades for digit in digits if low <= decade * digit <= high]
        if len(ticks) <= most + 2:
            return ticks
    return ticks[:: math.ceil(len(ticks) / most)]


@dataclass
class Panel:
    """One pair of axes and its marks. The keywords `looks` of its methods are fields of `Mark`."""

    title: str = ""
    x: Axis = field(default_factory=Axis)
    y: Axis = field(default_factory=Axis)
    marks: list[Mark] = field(default_factory=list)

    def _add(self, kind: Any, coordinates: tuple[Numeric, ...], looks: dict[str, Any]) -> None:
        x, y, x2, y2 = np.broadcast_arrays(*(np.atleast_1d(np.asarray(part, dtype=float)) for part in coordinates))
        if (~np.isnan(x) & ~np.isnan(y) & ~np.isnan(y2)).any():
            self.marks.append(Mark(kind, x, y, x2, y2, **looks))

    def line(self, x: Numeric, y: Numeric, **looks: Any) -> None:
        """Add a line through the points, broken at any NaN."""
        self._add("line", (x, y, x, y), looks)

    def points(self, x: Numeric, y: Numeric, style: str = "o", **looks: Any) -> None:
        """Add a marker at each point."""
        self._add("points", (x, y, x, y), {"style": style, **looks})

    def band(self, x: Numeric, lower: Numeric, upper: Numeric, **looks: Any) -> None:
        """Add a shaded band between two curves."""
        self._add("band", (x, lower, x, upper), {"opacity": 0.16, **looks})

    def bars(self, left: Numeric, right: Numeric, top: Numeric, bottom: Numeric = 0.0, **looks: Any) -> None:
        """Add rectangles from `left` to `right` and from `bottom` to `top`."""
        self._add("bars", (left, bottom, right, top), looks)

    def segments(self, x: Numeric, y: Numeric, x2: Numeric, y2: Numeric, **looks: Any) -> None:
        """Add a straight segment from each (x, y) to its (x2, y2)."""
        self._add("segments", (x, y, x2, y2), looks)

    def level(self, y: float, **looks: Any) -> None:
        """Add a horizontal line across the panel."""
        self.segments(-np.inf, y, np.inf, y, **{"width": 1.0, **looks})

    def upright(self, x: float, **looks: Any) -> None:
        """Add a vertical line across the panel."""
        self.segments(x, -np.inf, x, np.inf, **{"width": 1.0, **looks})

    @property
    def legend(self) -> list[Mark]:
        """The marks that have a label."""
        return [mark for mark in self.marks if mark.label]

    def settle(self, width: float, height: float) -> None:
        """Choose both axes' limits and ticks, for a plotting area of this size."""
        framed = [mark for mark in self.marks if mark.framed]
        across = np.concatenate([[], *(m.x for m in framed), *(m.x2 for m in framed)])
        up = np.concatenate([[], *(m.y for m in framed), *(m.y2 for m in framed)])
        self.x.settle(across, int(np.clip(width / 55, 5, 10)))
        self.x.thin_ticks(width)
        self.y.settle(up, int(np.clip(height / 30, 5, 8)))


@dataclass
class Chart:
    """A figure's panels, which fill a grid row by row."""

    panels: list[Panel]
    # Of each row's plotting area.
    height: float
    # The relative width of each column.
    columns: tuple[float, ...] = (1,)
    title: str = ""

    def rows(self) -> list[list[tuple[Panel, float]]]:
        """Settle every panel's axes, and return the rows of the grid as pairs of a panel and its width."""
        widths = [WIDTH * share / sum(self.columns) for share in self.columns] * len(self.panels)
        cells = list(zip(self.panels, widths, strict=False))
        for panel, width in cells:
            panel.settle(width - 60, self.height)
        return [cells[start : start + len(self.columns)] for start in range(0, len(cells), len(self.columns))]
