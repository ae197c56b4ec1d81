"""The section on the record: its figure, the rarity of its largest flood, and any historical information."""

from pof.report.blocks import Block, Figure, Heading, Section, introduced
from pof.report.chart import Chart
from pof.report.evidence_tables import history_table, perception_table
from pof.report.frequency_figures import trend_panels
from pof.report.record_figures import perception_chart, record_chart
from pof.report.result_tables import rarity_table
from pof.report.sections.context import Context
from pof.report.study import Study

_TREND_CHART_HEIGHT = 190


def record_section(context: Context) -> Section | None:
    """Return the section on the record, unless the site has none and no value was asked about."""
    study = context.study
    if not study.gauged and not study.rarity:
        return None
    blocks = [
        *_record_figure(study),
        *_rarity(context),
        *_trend_figure(study),
        *_historical_floods(study),
        *_perception_thresholds(context),
    ]
    return Section(context.at_gauge("The record"), blocks)


def _record_figure(study: Study) -> list[Block]:
    if not study.gauged:
        return []
    caption = "The record, with its gaps and its independent peaks." if study.gauged.pot else "The annual series."
    return [Figure("record", record_chart(study.record, study.gauged, study.historic), caption)]


def _rarity(context: Context) -> list[Block]:
    study = context.study
    if not study.rarity:
        return []
    text = "By the adopted model"
    if study.is_scaled:
        text = "At the site itself, and not at the gauge, by the adopted model"
    if study.allowances:
        text += " before any allowance"
    if "value" in study.settings:
        text += ", the values asked about are this rare:"
    else:
        text += f", the {context.extreme} value on record is this rare:"
    return introduced(text, rarity_table(study))


def _trend_figure(study: Study) -> list[Block]:
    panels = trend_panels([study.curve])
    if not panels:
        return []
    return [Figure("trend", Chart(panels, _TREND_CHART_HEIGHT), "The record, under the values of each of its years.")]


def _historical_floods(study: Study) -> list[Block]:
    if study.years is None:
        return []
    table = history_table(study, study.years)
    if not table.rows:
        return []
    text = "The adopted model uses these floods from beyond the systematic record."
    return [Heading("Historical floods"), *introduced(text, table)]


def _perception_figure(study: Study) -> list[Block]:
    if not study.observed or study.years is None or not study.years.perceived_from.any():
        return []
    caption = "What is known of each year."
    if any(not flood.dated for flood in study.peaks.history.floods):
        caption += " Floods that are only counted are drawn at evenly spaced years."
    return [Figure("perception", perception_chart(study.years, study.observed, study.peaks.site), caption)]


def _perception_thresholds(context: Context) -> list[Block]:
    study = context.study
    figure = _perception_figure(study)
    # Bulletin 17C asks for the thresholds even where all are zero.
    if study.years is None or not (figure or context.is_bulletin):
        return []
    text = (
        "In each period, any flood between the two thresholds would have been recorded. "
        "A year without a peak was under the lower one."
    )
    return [Heading("Perception thresholds"), *introduced(text, perception_table(study, study.years)), *figure]
