"""The section on the rating curve that gives the water levels."""

import numpy as np

from pof.records.rating import RatingCurve
from pof.report.blocks import Block, Column, Equation, Figure, Paragraph, Reference, Run, Section, Table, Text
from pof.report.chart import Axis, Chart, Panel
from pof.report.result_tables import level_format
from pof.report.sections.context import Context
from pof.report.style import typeset
from pof.report.words import number_text

_MOST_ROWS = 20


def _curve_table(rating: RatingCurve) -> Table:
    count = len(rating.stage)
    shown = np.unique(np.linspace(0, count - 1, min(count, _MOST_ROWS)).round().astype(int))
    level = level_format(rating)
    rows = [
        (level(stage), number_text(flow, 4))
        for stage, flow in zip(rating.stage[shown], rating.flow[shown], strict=True)
    ]
    columns = [Column(f"Stage ({rating.stage_label})"), Column(f"Flow ({typeset(rating.flow_unit)})")]
    caption = "Rating curve." if len(shown) == count else f"Rating curve: {len(shown)} of its {count:,} rows."
    return Table("rating", columns, rows, caption)


def _curve_figure(context: Context, rating: RatingCurve) -> Figure:
    rows = [row for row in context.study.tables["design"].rows if "stage" in row]
    flows = [row["design"] for row in rows]
    stages = [row["stage"] for row in rows]
    panel = Panel(
        x=Axis(f"Flow ({typeset(rating.flow_unit)})", from_zero=True), y=Axis(f"Stage ({rating.stage_label})")
    )
    within = np.linspace(rating.offset[0] if rating.reaches_zero else rating.stage[0], rating.stage[-1], 200)
    panel.line(rating.flow_at(within), within, label="Rating curve")
    highest = max(stages, default=-np.inf)
    if highest > rating.stage[-1]:
        above = np.linspace(rating.stage[-1], highest, 50)
        panel.line(rating.flow_at(above), above, style="--", label="Extrapolation")
    panel.points(np.array(flows), np.array(stages), filled=True, label=f"Design {context.noun}s")
    return Figure("rating_curve", Chart([panel], 260), f"Rating curve, with the design {context.noun}s.")


def _upper_law(rating: RatingCurve) -> Equation:
    offset = rating.offset[-1]
    head = f"h {'+' if offset < 0 else '−'} {level_format(rating)(abs(offset))}"
    coefficient = rating.flow[-1] / (rating.stage[-1] - offset) ** rating.exponent[-1]
    return Equation(
        [f"Q = {number_text(coefficient, 4)} ({head})", Run(f"{rating.exponent[-1]:.3f}", superscript=True)]
    )


def levels_section(context: Context) -> Section | None:
    """Return the section on the water levels, if the site has a rating curve."""
    rating = context.study.curve.rating
    if rating is None:
        return None
    level = level_format(rating)
    unit = rating.stage_label
    introduction: Text = [
        "The water levels are read from the rating curve (",
        Reference("table", "rating"),
        " and ",
        Reference("figure", "rating_curve"),
        "), and are measured from its datum. Between its rows, the logarithm of the flow is interpolated against that "
        f"of the height above the stage of zero flow, {level(rating.offset[0])} {unit}, or above any other offset that "
        f"the table states. Above {level(rating.stage[-1])} {unit}, the curve is extrapolated by a power law. That "
        f"passes through the highest row, and is fitted to the rows from {level(rating.stage[rating.upper_part[0]])} "
        f"{unit} upwards. With the flow Q in {typeset(rating.flow_unit)} and the stage h in {unit}, it is:",
    ]
    remarks = (
        "The extrapolation knows nothing of a floodplain, a bridge or backwater above the highest row. The limits of "
        "a level are the levels of the limits of the flow, so they leave out the error of reading a level from the "
        "curve. The levels include no freeboard."
    )
    blocks: list[Block] = [
        Paragraph(introduction, keep_with_next=True),
        _upper_law(rating),
        Paragraph(remarks),
        _curve_table(rating),
        _curve_figure(context, rating),
    ]
    return Section("Water levels", blocks, key="levels")
