"""The section on the mean flows over durations and their volumes, and the design hydrographs with their ordinates."""

import math
from collections.abc import Sequence

import numpy as np

from pof.codes import Code
from pof.records.years import duration_adjective
from pof.report.blocks import Block, Column, Figure, Paragraph, Phrase, Reference, Section, Table
from pof.report.evidence_tables import duration_parameter_table
from pof.report.result_tables import volume_table
from pof.report.sections.context import Context
from pof.report.study import Study
from pof.report.volume_figures import durations_chart, hydrograph_chart, hydrograph_label, separate_hydrographs
from pof.report.words import joined, number_text
from pof.tables.table import Row

# Beyond this many hydrographs, only those of the rarest flood are shown.
_MOST_HYDROGRAPHS = 6
_MOST_ORDINATES = 56


def volumes_section(context: Context) -> Section | None:
    """Return the section on durations, unless the study has none beside that of its first page."""
    study = context.study
    if all(curve is study.curve for _, curve in study.durations):
        return None
    introduction: list[Phrase] = [
        f"The {context.extreme} mean value of each year is found for each duration, and each of these series is "
        "analysed by the adopted method. A window belongs to the year of its last day. ",
        Reference("table", "volumes"),
        " and ",
        Reference("figure", "durations"),
        " give the results.",
    ]
    if any(note.code == Code.GAP_FILLED for _, curve in study.durations for note in curve.notes):
        introduction.append(" Short gaps in the record are interpolated.")
    caption = "The best estimate of each duration's curve, with the observations. The squares are the design values."
    blocks: list[Block] = [
        Paragraph(introduction, keep_with_next=True),
        volume_table(study, context.terms),
        duration_parameter_table(study),
        Figure("durations", durations_chart(study.durations, study.tables["volumes"].rows), caption),
        *_hydrograph(study),
    ]
    title = "Other durations"
    if study.site.quantity == "flow" and not study.peaks.minima:
        title = "Flood volumes and the design hydrograph" if _hydrographs(study) else "Flood volumes"
    return Section(title, blocks, "volumes")


def _hydrographs(study: Study) -> list[list[Row]]:
    """Return the ordinates of each hydrograph that the report shows."""
    hydrographs = separate_hydrographs(study.tables["hydrographs"].rows) if study.durations else []
    if len(hydrographs) <= _MOST_HYDROGRAPHS:
        return hydrographs
    rarest = max(rows[0]["return_period"] for rows in hydrographs)
    return [rows for rows in hydrographs if rows[0]["return_period"] == rarest][:_MOST_HYDROGRAPHS]


def _hydrograph(study: Study) -> list[Block]:
    hydrographs = _hydrographs(study)
    if not hydrographs:
        return []
    patterns = list(dict.fromkeys(rows[0]["pattern"] for rows in hydrographs))
    shape = f"It takes its shape from the observed flood of {patterns[0]}. That flood"
    if len(patterns) > 1:
        shape = f"There is one for each of the observed floods of {joined(patterns)}. Each flood"
    durations = joined([duration_adjective(curve.site.duration) for _, curve in study.durations])
    description: list[Phrase] = [
        f"The design hydrograph is a balanced hydrograph. {shape} "
        f"is scaled until its peak and its largest {durations} mean flows equal the design values. ",
        Reference("figure", "hydrograph"),
        " shows it, and ",
        Reference("table", "hydrograph"),
        " lists its ordinates.",
    ]
    caption = "The design hydrograph, with the observed flood that gave its shape."
    if study.transfer:
        caption += " The observed flows are multiplied by the transfer factor."
    return [Paragraph(description), Figure("hydrograph", hydrograph_chart(sum(hydrographs, [])), caption)]


def _listed_ordinates(hydrographs: Sequence[Sequence[Row]]) -> list[int]:
    """Return evenly spaced ordinates that fit on a page, with the peak of each hydrograph among them."""
    count = max(map(len, hydrographs))
    peaks = {int(np.argmax([row["flow"] for row in rows])) for rows in hydrographs}
    return sorted({*range(0, count, math.ceil(count / _MOST_ORDINATES)), *peaks})


def hydrograph_appendix(context: Context) -> Section | None:
    """Return the table of the hydrographs' ordinates."""
    hydrographs = _hydrographs(context.study)
    if not hydrographs:
        return None
    longest = max(hydrographs, key=len)
    ordinates = _listed_ordinates(hydrographs)
    rows = []
    for index in ordinates:
        flows = [hydrograph[index]["flow"] if index < len(hydrograph) else None for hydrograph in hydrographs]
        rows.append((number_text(longest[index]["hours"], 6), *map(context.study.wording.flood, flows)))
    columns = [Column("Time (hours)"), *(Column(hydrograph_label(hydrograph[0])) for hydrograph in hydrographs)]
    caption = f"Ordinates of the design hydrograph, in {context.unit}."
    if len(ordinates) < len(longest):
        caption += f" These are {len(ordinates)} of its {len(longest):,} ordinates, including the peak."
        caption += " The file hydrographs.csv has them all."
    return Section("Design hydrograph", [Table("hydrograph", columns, rows, caption)], "ordinates")
