"""The figure of a comparison of two studies."""

from collections.abc import Sequence

import numpy as np

from pof.report.chart import Axis, Chart, Panel
from pof.report.style import BLUE
from pof.tables.table import Row


def changes_chart(rows: Sequence[Row]) -> Chart:
    """Chart the change of each design flood against its return period."""
    compared = [row for row in rows if "change" in row]
    periods = np.array([row["return_period"] for row in compared])
    percentages = np.array([100 * row["change"] for row in compared])
    panel = Panel("", Axis("Return period (years)", log=True), Axis("Change of the design value (%)"))
    panel.points(periods, percentages, colour=BLUE)
    return Chart([panel], 280)
