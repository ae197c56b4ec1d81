"""The figures that `--plot` and the report share, by name, with their heights in inches."""

from collections.abc import Callable
from typing import Any

from pof.report.frequency_figures import draw_comparison, draw_frequency
from pof.report.record_figures import draw_counts, draw_perception, draw_record
from pof.report.style import rendered
from pof.report.threshold_figures import draw_thresholds

_FIGURES: dict[str, tuple[Callable[..., None], float]] = {
    "frequency": (draw_frequency, 4.8),
    "comparison": (draw_comparison, 4.4),
    "thresholds": (draw_thresholds, 9.4),
    "record": (draw_record, 3.4),
    "counts": (draw_counts, 3.0),
    "perception": (draw_perception, 3.2),
}


def figure_bytes(name: str, arguments: tuple[Any, ...], form: str) -> bytes:
    draw, height = _FIGURES[name]
    return rendered(lambda figure: draw(figure, *arguments), height, form)
