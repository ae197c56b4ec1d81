"""The analyst's own text, from `--notes`."""

from pof.report.blocks import Section
from pof.report.sections.context import Context


def analyst_section(context: Context) -> Section | None:
    """Return the analyst's notes, if any were given."""
    text = context.study.analyst_notes
    if not text:
        return None
    from pof.report.markdown import markdown_blocks

    return Section("Analyst's notes", markdown_blocks(text), key="analyst")
