"""The look of every figure, and saving it as the same bytes each time."""

import io
import threading
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib
from matplotlib.figure import Figure

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY)
DASHES = ("-", "--", "-.", ":")
INK, GREY = "#222222", "#999999"
WIDTH = 8.6

_SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.limits": (-5, 8),
    "axes.formatter.useoffset": False,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "figure.constrained_layout.use": True,
    # Station names and units come from files, and must stay text.
    "text.parse_math": False,
    "svg.hashsalt": "pof",
    "svg.fonttype": "none",
}
_NO_DATES = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
# matplotlib's settings are global, and a cluster's worker draws on several threads.
_DRAWING = threading.Lock()


def rendered(draw: Callable[[Figure], None], height: float, form: str) -> bytes:
    with _DRAWING, matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_SETTINGS)
        warnings.filterwarnings("ignore", message="Glyph")
        figure, stream = Figure(figsize=(WIDTH, height)), io.BytesIO()
        draw(figure)
        figure.savefig(stream, format=form, dpi=130, metadata=_NO_DATES[form])
        return stream.getvalue()


def typeset(unit: str) -> str:
    return unit.replace("m3", "m³").replace("ft3", "ft³")


def labelled(quantity: str, unit: str) -> str:
    return f"{quantity} ({typeset(unit) or 'unit of the record'})"


def quantity_of(unit: str, variable: str = "value") -> str:
    if variable != "value":
        return {"volume": "Volume above the threshold", "duration_days": "Duration", "rise_days": "Time to peak"}[
            variable
        ]
    return "Discharge" if unit.endswith(("3/s", "l/s", "ML/day")) else "Value"
