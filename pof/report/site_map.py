"""The map of a batch: each site in the colour of its design value, with a legend and a scale."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from pof.numerics.arrays import Array
from pof.records.units import flow_unit
from pof.report.style import GREY, typeset
from pof.report.words import number_text
from pof.tables.table import Row

_WIDTH = 800
_HEIGHT = 460
_MARGIN = 40
_LEGEND = 200
_KM_A_DEGREE = 111.2
# ColorBrewer's yellow to blue, by Cynthia Brewer.
_COLOURS = ("#ffffcc", "#a1dab4", "#41b6c4", "#2c7fb8", "#253494")
_MOST_LABELS = 60
_RADIUS = 7
_LONGEST_LABEL = 14
# Labels are in a monospaced font, so that their size is known here.
_CHARACTER_WIDTH = 6.8
_LABEL_HEIGHT = 13


def _class_labels(edges: Sequence[float]) -> list[str]:
    if not edges:
        return []
    words = [number_text(edge) for edge in edges]
    between = [f"{lower} to {upper}" for lower, upper in pairwise(words)]
    return [f"under {words[0]}", *between, f"{words[-1]} or more"]


def _mapped_values(rows: Sequence[Row]) -> tuple[Array, str, str]:
    """Return the value that colours each site, its name and its unit. It is NaN for a site in an unusual unit.

    Discharges are divided by the catchment area if most sites have one. Otherwise the map would only show their size.
    """
    results = [row.get("headline") or {} for row in rows]
    units = Counter(result.get("unit") for result in results if result.get("design") is not None)
    unit = units.most_common(1)[0][0] if units else None
    values = np.array([result.get("design") if result.get("unit") == unit else None for result in results], dtype=float)
    areas = np.array([row.get("area_km2") or None for row in rows], dtype=float)
    is_discharge = flow_unit(unit or "") is not None
    is_flow_without_unit = not unit and all(result.get("quantity", "flow") == "flow" for result in results)
    if (is_discharge or is_flow_without_unit) and 2 * np.isfinite(values / areas).sum() > np.isfinite(values).sum():
        return values / areas, "Design flow per km²", f"{typeset(unit)} per km²" if unit else ""
    return values, "Design value", typeset(unit or "")


def _classes(values: Array) -> tuple[list[str], list[tuple[str, str]]]:
    """Return each value's colour, and the legend. The classes hold about as many sites each."""
    known = values[np.isfinite(values)]
    cuts = np.quantile(known, [0.2, 0.4, 0.6, 0.8]) if len(known) else known
    edges = sorted({float(f"{cut:.2g}") for cut in cuts})
    colours = [_COLOURS[np.searchsorted(edges, x, side="right")] if np.isfinite(x) else GREY for x in values]
    legend = list(zip(_COLOURS, _class_labels(edges), strict=False))
    if len(known) < len(values):
        legend.append((GREY, "not comparable"))
    return colours, legend


class _Box(NamedTuple):
    """A rectangle of the map, whose y runs downwards."""

    left: float
    top: float
    right: float
    bottom: float

    def overlaps(self, other: "_Box") -> bool:
        """Tell whether the two share any area."""
        shares_columns = self.left < other.right and other.left < self.right
        return shares_columns and self.top < other.bottom and other.top < self.bottom


class _Label(NamedTuple):
    """A site's name, and the box that it fills."""

    text: str
    box: _Box


def _boxes_beside(x: float, y: float, width: float) -> Iterator[_Box]:
    """Yield the places on the map where a label could stand beside a point, the best first."""
    gap = _RADIUS + 3
    right = x + gap
    left = x - gap - width
    level = y - _LABEL_HEIGHT / 2
    above = y - gap - _LABEL_HEIGHT
    below = y + gap
    centred = x - width / 2
    for start, top in ((right, level), (left, level), (centred, above), (centred, below)):
        if start >= 0 and start + width <= _WIDTH:
            yield _Box(start, top, start + width, top + _LABEL_HEIGHT)


def _labels(stations: Sequence[str], xs: Array, ys: Array) -> list[_Label]:
    """Place each station's name where it covers no site and no other name. A name without such a place is left out."""
    taken = [_Box(x - _RADIUS, y - _RADIUS, x + _RADIUS, y + _RADIUS) for x, y in zip(xs, ys, strict=True)]
    labels = []
    for station, x, y in zip(stations, xs, ys, strict=True):
        text = station if len(station) <= _LONGEST_LABEL else f"{station[: _LONGEST_LABEL - 1]}…"
        for box in _boxes_beside(x, y, _CHARACTER_WIDTH * len(text)):
            if not any(map(box.overlaps, taken)):
                taken.append(box)
                labels.append(_Label(text, box))
                break
    return labels


def site_map(rows: Sequence[Row]) -> dict[str, Any] | None:
    """Lay out the sites on an equirectangular projection, true to scale at the middle latitude."""
    placed = [index for index, row in enumerate(rows) if row.get("lat") is not None and row.get("lon") is not None]
    if not placed:
        return None
    lat, lon = np.array([[rows[index]["lat"], rows[index]["lon"]] for index in placed]).T
    # A network may straddle the date line.
    lon = min(lon, lon % 360, key=np.ptp)
    middle_lon = (lon.min() + lon.max()) / 2
    middle_lat = (lat.min() + lat.max()) / 2
    squeeze = np.cos(np.radians(middle_lat))
    width = max(np.ptp(lon) * squeeze, 0.1)
    height = max(np.ptp(lat), 0.1)
    scale = min((_WIDTH - 4 * _MARGIN) / width, (_HEIGHT - 2 * _MARGIN) / height)

    def x(east: Array) -> Array:
        return np.round(_WIDTH / 2 + (east - middle_lon) * squeeze * scale, 1)

    def y(north: Array) -> Array:
        return np.round(_HEIGHT / 2 - (north - middle_lat) * scale, 1)

    step = next((s for s in (0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20) if s * scale * squeeze > 100), 30)
    east = step * (np.round(middle_lon / step) + np.arange(-20, 21))
    north = step * (np.round(middle_lat / step) + np.arange(-20, 21))
    round_lengths = np.outer(10 ** np.arange(5), (1, 2, 5)).ravel()
    km = max(length for length in round_lengths if length == 1 or length / _KM_A_DEGREE * scale < 160)
    values, title, unit = _mapped_values([rows[index] for index in placed])
    colours, legend = _classes(values)
    stations = [rows[index]["station"] for index in placed]
    return {
        "points": list(zip(placed, x(lon), y(lat), colours, strict=True)),
        "radius": _RADIUS if len(placed) < 300 else 3,
        "labels": _labels(stations, x(lon), y(lat)) if len(placed) <= _MOST_LABELS else [],
        "meridians": [(x(e), f"{(e + 180) % 360 - 180:z.4g}°") for e in east if 40 < x(e) < _WIDTH - 40],
        "parallels": [(y(n), f"{n:z.4g}°") for n in north if 20 < y(n) < _HEIGHT - 20 and abs(n) <= 90],
        "size": (_WIDTH, _HEIGHT, _LEGEND),
        "bar": (round(km / _KM_A_DEGREE * scale, 1), f"{km:,} km"),
        "legend": legend,
        "title": title,
        "unit": unit,
        "unplaced": len(rows) - len(placed),
    }
