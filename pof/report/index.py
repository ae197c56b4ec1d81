"""The page of a batch: its results to sort and filter, a map, and its failures by cause."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from pof.report.html import render
from pof.report.style import typeset
from pof.tables.table import Row

_MAP_WIDTH, _MAP_HEIGHT, _MAP_MARGIN = 1000, 420, 30


def _cause(row: Row) -> str:
    """Return a failure's reason without what is particular to its gauge: file, line, quoted values and numbers."""
    reason = row["reason"]
    for name in filter(None, (row.get("files") or "").split("; ")):
        reason = re.sub(re.escape(name) + r"[^:]{0,60}: ", "", reason, count=1)
    reason = re.sub(r"(?<![\w-])\d[\d,.:-]*(?<![,.])", "…", re.sub(r"(?<!\w)'[^']*'", "…", reason))
    return re.sub(r"\bvalues?\b|\byears?\b|\bpeaks?\b", lambda match: match[0].rstrip("s") + "s", reason)


def _map(rows: Sequence[Row]) -> dict[str, Any] | None:
    """Lay out the sites on an equirectangular projection, true to scale at the middle latitude."""
    placed = [index for index, row in enumerate(rows) if row.get("lat") is not None and row.get("lon") is not None]
    if not placed:
        return None
    lat, lon = np.array([[rows[index]["lat"], rows[index]["lon"]] for index in placed]).T
    # A network may straddle the date line.
    lon = min(lon, lon % 360, key=np.ptp)
    squeeze, middle = np.cos(np.radians(lat.mean())), [(x.min() + x.max()) / 2 for x in (lon, lat)]
    width, height = max(np.ptp(lon) * squeeze, 0.1), max(np.ptp(lat), 0.1)
    scale = min((_MAP_WIDTH - 4 * _MAP_MARGIN) / width, (_MAP_HEIGHT - 2 * _MAP_MARGIN) / height)

    def x(east: Any) -> Any:
        return np.round(_MAP_WIDTH / 2 + (east - middle[0]) * squeeze * scale, 1)

    def y(north: Any) -> Any:
        return np.round(_MAP_HEIGHT / 2 - (north - middle[1]) * scale, 1)

    step = next((s for s in (0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20) if s * scale * squeeze > 70), 30)
    east, north = (step * (np.round(centre / step) + np.arange(-20, 21)) for centre in middle)
    return {
        "points": list(zip(placed, x(lon), y(lat), strict=True)),
        "radius": 5 if len(placed) < 300 else 2.5,
        "meridians": [(x(e), f"{(e + 180) % 360 - 180:.4g}°") for e in east if 40 < x(e) < _MAP_WIDTH - 40],
        "parallels": [(y(n), f"{n:.4g}°") for n in north if 20 < y(n) < _MAP_HEIGHT - 20 and abs(n) <= 90],
        "size": (_MAP_WIDTH, _MAP_HEIGHT),
    }


def render_index(rows: Sequence[Row], project: str | None) -> str:
    """Return a batch's page from its status rows, whose `headline` is the design flood nearest to 100 years."""
    answered = [row for row in rows if row["status"] == "ok" or row.get("stale")]
    causes: dict[str, list[Row]] = {}
    for row in rows:
        if row["status"] == "failed":
            causes.setdefault(_cause(row), []).append(row)
    periods = {row["headline"]["return_period"] for row in answered if row.get("headline")}
    period = periods.pop() if len(periods) == 1 else None
    commonest_first = sorted(causes.items(), key=lambda cause: -len(cause[1]))
    contents = {"rows": answered, "period": period, "causes": commonest_first, "chart": _map(answered)}
    return render("index.html", project=project, typeset=typeset, **contents)
