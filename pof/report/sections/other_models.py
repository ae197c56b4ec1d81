"""The section that compares the adopted model with the others."""

import numpy as np

from pof.diagnostics.verdict import headline_column
from pof.report.blocks import Block, BulletList, Figure, Paragraph, Section, introduced
from pof.report.frequency_figures import comparison_chart
from pof.report.result_tables import comparison_table
from pof.report.sections.context import Context
from pof.report.sentences import other_cautions
from pof.report.study import Study


def other_models_section(context: Context) -> Section | None:
    """Return the section on the other models, if they were compared or any has a caution."""
    blocks = [*_ranking(context), *_cautions(context.study)]
    if not blocks:
        return None
    return Section("The evidence of other models", [*blocks, *_comparison_figure(context.study)])


def _ranking(context: Context) -> list[Block]:
    study = context.study
    if not study.entries:
        return []
    verdict = " ".join(study.wording.sentence(note) for note in study.sentences)
    text = (
        f"{verdict} A close fit to the observed years says little about rare events, so no value of this table is "
        f"adopted for its rank. Values are best estimates in {context.unit}"
    )
    text += ", before any weighting or allowance." if context.is_adjusted else "."
    period = study.periods[headline_column(study.periods)]
    return introduced(text.lstrip(), comparison_table(study, period))


def _cautions(study: Study) -> list[Block]:
    cautions = other_cautions(study)
    if not cautions:
        return []
    return [
        Paragraph("These cautions are about models that are not adopted:", keep_with_next=True),
        BulletList(cautions, small=True),
    ]


def _comparison_figure(study: Study) -> list[Block]:
    if not study.observed or not any(entry.floods for entry in study.entries):
        return []
    # Only the adopted model censors low values.
    observed = study.observed._replace(cutoff=np.nan)
    chart = comparison_chart(study.entries, observed, study.periods)
    return [Figure("comparison", chart, "Every model's curve, and its estimate with the interval.")]
