"""The section on the steps that lead from a conventional estimate to the design flood."""

from collections.abc import Sequence

import numpy as np

from pof.curves.answers import Step
from pof.records.quantity import quantity_of
from pof.records.years import duration_adjective
from pof.report.blocks import Block, Column, Figure, Paragraph, Phrase, Reference, Section, Table
from pof.report.build_up_figure import build_up_chart
from pof.report.sections.context import Context
from pof.report.style import labelled
from pof.report.terms import period_adjective
from pof.report.words import padded_number_text
from pof.tables.fits import unit_of
from pof.tables.table import Row
from pof.wording import allowance_text


def build_up_section(context: Context) -> Section | None:
    """Return the build-up of the headline result, and its values for the other return periods and durations."""
    study = context.study
    if context.headline is None:
        return None
    rows = study.tables["build_up"].rows
    period = context.headline["return_period"]
    main_rows = [row for row in rows if row["duration"] == study.site.duration]
    steps = _distinct([row for row in main_rows if row["return_period"] == period])
    if len(steps) < 2 or not any(row["value"] for row in steps):
        return None
    subject = f"the {period_adjective(period)} design {context.noun}"
    introduction: list[Phrase] = [
        Reference("table", "build-up"),
        " and ",
        Reference("figure", "build-up"),
        f" show how {subject} is built up. Each value includes all the steps above it.",
    ]
    if study.transfer:
        introduction.append(f" The values before the transfer are those of {study.record_source}.")
    blocks: list[Block] = [
        Paragraph(introduction, keep_with_next=True),
        _steps_table(context, steps, f"Build-up of {subject}."),
        _figure(context, steps, f"Build-up of {subject}."),
    ]
    by_period = {period_adjective(row["return_period"]): row["return_period"] for row in main_rows}
    if len(by_period) > 1:
        columns = {name: [row for row in main_rows if row["return_period"] == at] for name, at in by_period.items()}
        caption = f"The value after each step at every return period, in {context.unit}."
        blocks.append(_values_table(context, "build-up-periods", columns, caption))
    durations = dict.fromkeys(row["duration"] for row in rows if row["duration"] != study.site.duration)
    at_period = [row for row in rows if row["return_period"] == period]
    columns = {duration_adjective(text): [row for row in at_period if row["duration"] == text] for text in durations}
    if any(columns.values()):
        caption = f"The {period_adjective(period)} mean flow of each duration after each step, in {context.unit}."
        blocks.append(_values_table(context, "build-up-durations", columns, caption))
    return Section(f"Build-up of the design {context.noun}", blocks, key="build-up")


def _title(context: Context, row: Row) -> str:
    step: Step = row["about"]
    title = context.terms.adapted(step.title)
    return f"{title} of {allowance_text(row['allowance'])}" if step.name == "allowance" else title


def _distinct(rows: Sequence[Row]) -> list[Row]:
    """Return each step once, though the table repeats the steps for each further allowance."""
    return [row for row in rows if row["allowance"] == rows[0]["allowance"] or row["step"] == "allowance"]


def _steps_table(context: Context, steps: Sequence[Row], caption: str) -> Table:
    study = context.study
    has_zero = quantity_of(study.site, study.adopted.variable).has_zero
    digits = study.wording.flood_digits + 1
    rows = []
    for index, row in enumerate(steps):
        change = ""
        if has_zero and np.isfinite(row["change"]):
            change = f"{100 * row['change']:+z.1f}%"
        elif index and not has_zero:
            # A share of a level depends on the datum.
            change = f"{row['value'] - steps[index - 1]['value']:+z.3f}"
        step: Step = row["about"]
        explanation = context.terms.adapted(step.explanation)
        rows.append((_title(context, row), padded_number_text(row["value"], digits), change, explanation, step.source))
    columns = [
        Column("Step", "left"),
        Column(f"Value ({context.unit})", bold=True),
        Column("Change"),
        Column("What the step does", "left"),
        Column("Source", "left"),
    ]
    legend = "Each allowance applies to the value before the allowances." if len(study.allowances) > 1 else ""
    return Table("build-up", columns, rows, caption, legend=legend)


def _figure(context: Context, steps: Sequence[Row], caption: str) -> Figure:
    curve = context.study.curve
    with_first_allowance = [
        (_title(context, row), row["value"]) for row in steps if row["allowance"] == steps[0]["allowance"]
    ]
    axis_label = labelled(quantity_of(curve.site, curve.variable).label, unit_of(curve))
    return Figure("build-up", build_up_chart(with_first_allowance, f"Design {context.noun}", axis_label), caption)


def _values_table(context: Context, key: str, columns: dict[str, list[Row]], caption: str) -> Table:
    """Tabulate the values of several build-ups side by side. A step that one of them lacks has an empty cell."""
    values = [{_title(context, row): row["value"] for row in _distinct(rows)} for rows in columns.values()]
    titles = dict.fromkeys(title for by_title in sorted(values, key=len, reverse=True) for title in by_title)
    digits = context.study.wording.flood_digits + 1
    rows = [(title, *(padded_number_text(by_title.get(title), digits) for by_title in values)) for title in titles]
    return Table(key, [Column("Step", "left"), *map(Column, columns)], rows, caption)
