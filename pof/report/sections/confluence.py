"""The section on a site below a confluence: the sum of the records, and each tributary's coincident flow."""

from dataclasses import replace

from pof.records.confluence import Tributaries
from pof.records.years import duration_adjective
from pof.report.blocks import Block, Column, Paragraph, Phrase, Reference, Section, Table
from pof.report.evidence_tables import area_text
from pof.report.sections.context import Context
from pof.report.study import Study
from pof.report.style import typeset
from pof.report.tabulate import ALLOWANCE, RETURN_PERIOD, numbers, tabulate, words


def confluence_section(context: Context) -> Section | None:
    """Return the section on the tributaries, if the site's record is their sum."""
    study = context.study
    if not study.tributaries:
        return None
    method = (
        "The record is the sum of the tributaries' flows at each time when all were measured, so it is no "
        "longer than their common period. No travel time is allowed for."
    )
    blocks: list[Block] = [Paragraph(method), _records_table(study, study.tributaries), *_coincident_flows(context)]
    return Section("Flows of the tributaries", blocks, key="tributaries")


def _records_table(study: Study, tributaries: Tributaries) -> Table:
    rows = [
        (gauge.station, period, typeset(gauge.unit) or "not stated", area_text(study, gauge.area_km2) or "not known")
        for gauge, period in zip(tributaries.sites, tributaries.periods, strict=True)
    ]
    columns = [Column(heading, "left") for heading in ("Gauge", "Period of record", "Unit", "Catchment area")]
    return Table("tributary-records", columns, rows, "The records that are added.")


def _coincident_flows(context: Context) -> list[Block]:
    study = context.study
    rows = study.tables["tributaries"].rows
    if not rows:
        return []
    extreme = "lowest" if study.peaks.minima else "largest"
    introduction: list[Phrase] = [
        Reference("table", "tributaries"),
        f" divides each design {context.noun} among the tributaries, by their mean shares in the {rows[0]['n']} "
        f"{extreme} {context.terms.series} of the sum. The range comes from the least and the greatest of those "
        "shares, and is not a confidence interval. When one tributary is at the top of its range, the others carry "
        "the rest.",
    ]
    flow = study.wording.flood
    fields = [
        words("Duration", lambda row: duration_adjective(row["duration"]) if row["duration"] else ""),
        RETURN_PERIOD,
        ALLOWANCE,
        words("Tributary", lambda row: row["tributary"]),
        numbers("Share", lambda share: f"{share:.1%}", "share"),
        numbers("Coincident flow", flow, "flow", bold=True),
        numbers("Range", flow, "lower", "upper"),
    ]
    legend = "The ungauged area's share is 1 − 1 / f, where f is the transfer factor." if study.transfer else ""
    table = replace(
        tabulate("tributaries", rows, fields), caption=f"Coincident flows, in {context.unit}.", legend=legend
    )
    return [Paragraph(introduction, keep_with_next=True), table]
