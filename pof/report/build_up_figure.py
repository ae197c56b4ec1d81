"""The build-up of a design flood, as a bar for each step."""

from collections.abc import Sequence

from pof.report.chart import Axis, Chart, Panel
from pof.report.style import BLUE, GREEN, GREY, INK, VERMILION

_BAR_HALF_HEIGHT = 0.3
_ROW_HEIGHT = 22


def build_up_chart(steps: Sequence[tuple[str, float]], adopted: str, axis_label: str) -> Chart:
    """Chart each step, given with its title, as the move from the value before it, and mark the value to adopt."""
    titles = [*(title for title, _ in steps), adopted]
    values = [value for _, value in steps]
    rows = Axis("", (len(titles) - 0.5, -0.5), [(float(row), title) for row, title in enumerate(titles)])
    panel = Panel("", Axis(axis_label), rows)
    panel.points(values[0], 0, "s", filled=True, colour=INK)
    labels = {BLUE: "Raises the value", GREEN: "Lowers the value"}
    for row in range(1, len(values)):
        before = values[row - 1]
        colour = BLUE if values[row] >= before else GREEN
        left, right = sorted((before, values[row]))
        top = row - _BAR_HALF_HEIGHT
        panel.segments(before, row - 1, before, row, colour=GREY, width=0.8)
        panel.bars(left, right, top, row + _BAR_HALF_HEIGHT, colour=colour, label=labels.pop(colour, ""))
    panel.segments(values[-1], len(values) - 1, values[-1], len(values), colour=GREY, width=0.8)
    panel.points(values[-1], len(values), "s", filled=True, colour=VERMILION)
    return Chart([panel], _ROW_HEIGHT * len(titles))
