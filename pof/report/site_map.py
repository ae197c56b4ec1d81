"""The map of a batch: each site in the colour of its flood, with a legend and a scale."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from pof.numerics.arrays import Array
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


def _class_labels(edges: Sequence[float]) -> list[str]:
    if not edges:
        return []
    words = [number_text(edge) for edge in edges]
    between = [f"{lower} to {upper}" for lower, upper in pairwise(words)]
    return [f"under {words[0]}", *between, f"{words[-1]} or more"]


def _classes(floods: Sequence[Row]) -> tuple[list[str], list[tuple[str, str]], str]:
    """Return each flood's colour, the legend and the unit. Classes hold about as many sites each, of the usual unit."""
    units = Counter(flood.get("unit") for flood in floods if flood.get("design") is not None)
    unit = units.most_common(1)[0][0] if units else None
    values = np.array([flood.get("design") if flood.get("unit") == unit else None for flood in floods], dtype=float)
    known = values[np.isfinite(values)]
    cuts = np.quantile(known, [0.2, 0.4, 0.6, 0.8]) if len(known) else known
    edges = sorted({float(f"{cut:.2g}") for cut in cuts})
    colours = [_COLOURS[np.searchsorted(edges, x, side="right")] if np.isfinite(x) else GREY for x in values]
    legend = list(zip(_COLOURS, _class_labels(edges), strict=False))
    if len(known) < len(values):
        legend.append((GREY, "none, or in another unit"))
    return colours, legend, typeset(unit or "")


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
    colours, legend, unit = _classes([rows[index].get("headline") or {} for index in placed])
    return {
        "points": list(zip(placed, x(lon), y(lat), colours, strict=True)),
        "radius": 7 if len(placed) < 300 else 3,
        "labelled": len(placed) <= _MOST_LABELS,
        "meridians": [(x(e), f"{(e + 180) % 360 - 180:z.4g}°") for e in east if 40 < x(e) < _WIDTH - 40],
        "parallels": [(y(n), f"{n:z.4g}°") for n in north if 20 < y(n) < _HEIGHT - 20 and abs(n) <= 90],
        "size": (_WIDTH, _HEIGHT, _LEGEND),
        "bar": (round(km / _KM_A_DEGREE * scale, 1), f"{km:,} km"),
        "legend": legend,
        "unit": unit,
        "unplaced": len(rows) - len(placed),
    }
