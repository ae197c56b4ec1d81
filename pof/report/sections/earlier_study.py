"""The section that sets the results beside those of another study."""

from dataclasses import replace

from pof.records.years import duration_adjective
from pof.report.blocks import Paragraph, Phrase, Reference, Section
from pof.report.sections.context import Context
from pof.report.tabulate import ALLOWANCE, RETURN_PERIOD, numbers, tabulate, words
from pof.report.terms import interval_name
from pof.report.words import capitalised
from pof.tables.table import Row


def earlier_study_section(context: Context) -> Section | None:
    """Return the comparison that --compare-with asks for."""
    study = context.study
    rows = study.earlier_comparison
    if not rows:
        return None
    introduction: list[Phrase] = [
        Reference("table", "earlier"),
        " compares the design values with those of another study. That study has no effect on the results.",
    ]
    if study.earlier_floods:
        introduction += [" Its values are also marked on ", Reference("figure", "design"), "."]
    fields = [
        RETURN_PERIOD,
        words("Duration", lambda row: duration_adjective(row["duration"]) if row["duration"] else ""),
        ALLOWANCE,
        numbers("Other study", study.wording.measured, "old"),
        numbers("This study", study.wording.flood, "new", bold=True),
        numbers("Change", lambda share: "" if share is None else f"{100 * share:+z.1f}%", "change"),
        words(f"Other study within the {interval_name(study.curve)}", _is_within),
    ]
    if study.site.quantity != "flow":
        # A share of a level depends on the datum.
        del fields[-2]
    table = tabulate("earlier", rows, fields, list(map(_known_reasons, rows)))
    legend = "The interval does not include the allowance." if study.allowances else ""
    table = replace(table, caption=f"Comparison with another study, in {context.unit}.", legend=legend)
    return Section("Comparison with another study", [Paragraph(introduction, keep_with_next=True), table], "earlier")


def _known_reasons(row: Row) -> list[str]:
    reasons = row["reason"].split("; ")
    return [
        f"{capitalised(reason)}."
        for reason in reasons
        if reason and "old results" not in reason and not reason.startswith("unknown")
    ]


def _is_within(row: Row) -> str:
    if "old_in_interval" not in row:
        return ""
    return "yes" if row["old_in_interval"] else "no"
