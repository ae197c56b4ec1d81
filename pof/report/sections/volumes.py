"""The section on the mean flows over durations, their volumes and the design hydrograph."""

from pof.report.blocks import Block, Figure, Paragraph, Section
from pof.report.result_tables import volume_table
from pof.report.sections.context import Context
from pof.report.study import Study
from pof.report.volume_figures import durations_chart, hydrograph_chart

# Beyond this many hydrographs, only those of the rarest flood are drawn.
_MOST_HYDROGRAPHS = 6


def volumes_section(context: Context) -> Section | None:
    """Return the section on durations, if the study has any."""
    study = context.study
    if not study.durations:
        return None
    introduction = (
        f"The {context.extreme} mean flow of each year over each duration is analysed by the same method. "
        "A window belongs to the year of its last day. A volume is the whole flow in its window."
    )
    hydrograph = _hydrograph_figure(study)
    if study.peaks.minima:
        title = "Low flows over a duration"
    elif hydrograph:
        title = "Volumes and the hydrograph"
    else:
        title = "Volumes"
    blocks = [Paragraph(introduction, keep_with_next=True), *_durations_figure(study), volume_table(study), *hydrograph]
    return Section(title, blocks)


def _durations_figure(study: Study) -> list[Block]:
    if not any(curve.fit.model for _, curve in study.durations):
        return []
    caption = "The best estimate of each duration's curve, with its observed years and the adopted flows."
    return [Figure("durations", durations_chart(study.durations, study.tables["volumes"].rows), caption)]


def _hydrograph_figure(study: Study) -> list[Block]:
    ordinates = study.tables["hydrographs"].rows
    if not ordinates:
        return []
    n_hydrographs = sum(row["hours"] == 0 for row in ordinates)
    if n_hydrographs > _MOST_HYDROGRAPHS:
        rarest = max(row["return_period"] for row in ordinates)
        ordinates = [row for row in ordinates if row["return_period"] == rarest]
    caption = "The design hydrograph beside the observed flood that gave its shape"
    caption += ", scaled to the site." if study.is_scaled else "."
    caption += " Its peak and its largest mean over each duration are the design values,"
    caption += " unless a caution says otherwise."
    return [Figure("hydrograph", hydrograph_chart(ordinates), caption)]
