"""The section on the limitations that are given for information."""

from pof.report.blocks import BulletList, Paragraph, Section
from pof.report.sections.context import Context


def limitations_section(context: Context) -> Section | None:
    """Return the limitations that need no decision, if there are any. The first page has the others."""
    items = [limitation.text for limitation in context.limitations if not limitation.needs_review]
    if not items:
        return None
    introduction = "These limitations are given for information. Any that need a decision are on the first page."
    return Section(
        "Further limitations", [Paragraph(introduction, keep_with_next=True), BulletList(items)], "limitations"
    )
