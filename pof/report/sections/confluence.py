"""The section on a site below a confluence: the sum of the records, and each tributary's coincident flow."""

from dataclasses import replace

from pof.report.blocks import Block, Paragraph, Phrase, Reference, Section
from pof.report.sections.context import Context
from pof.report.tabulate import RETURN_PERIOD, numbers, tabulate, words


def confluence_section(context: Context) -> Section | None:
    """Return the section on the tributaries, if the site's record is their sum."""
    study = context.study
    rows = study.tables["tributaries"].rows if "tributaries" in study.tables else ()
    if not rows:
        return None
    extreme = "lowest" if study.peaks.minima else "largest"
    method = (
        "The record of the site is the sum of its tributaries' flows at each time when all were measured. No travel "
        f"time is allowed for. The tributaries' own design {context.noun}s seldom coincide, so they must not be added."
    )
    introduction: list[Phrase] = [
        Reference("table", "tributaries"),
        f" divides each design {context.noun} among the tributaries, by their mean shares in the {rows[0]['n']} "
        f"{extreme} annual values of the sum. The range comes from the least and the greatest of those shares, and "
        "is not a confidence interval. When one tributary is at the top of its range, the others carry the rest.",
    ]
    flow = study.wording.flood
    fields = [
        RETURN_PERIOD,
        numbers("Allowance", lambda share: f"{100 * share:g}%" if share else "", "allowance"),
        words("Tributary", lambda row: row["tributary"]),
        numbers("Share", lambda share: f"{share:.1%}", "share"),
        numbers("Coincident flow", flow, "flow", bold=True),
        numbers("Range", flow, "lower", "upper"),
    ]
    table = replace(tabulate("tributaries", rows, fields), caption=f"Coincident flows, in {context.unit}.")
    blocks: list[Block] = [Paragraph(method), Paragraph(introduction, keep_with_next=True), table]
    return Section("Flows of the tributaries", blocks, key="tributaries")
