"""The appendix on the models that were fitted for comparison, and that the result does not use."""

import numpy as np

from pof.diagnostics.verdict import headline_column
from pof.records.site import ESTIMATED_PEAKS
from pof.report.blocks import Block, Figure, Paragraph, Phrase, Reference, Section, introduced
from pof.report.frequency_figures import comparison_chart
from pof.report.result_tables import comparison_table, estimates_table
from pof.report.sections.context import Context
from pof.report.study import Study


def other_models_appendix(context: Context) -> Section | None:
    """Return the comparison of models. A study by a national method has it only if the analyst named other models."""
    study = context.study
    names_others = len(study.settings.get("model", ())) > 1
    if context.is_bulletin and not names_others:
        return None
    blocks = [*_ranking(context), *_comparison_figure(study)]
    if not blocks and names_others:
        blocks = _named_models(context)
    if not blocks:
        return None
    note = Paragraph(f"Nothing in this appendix is used for the design {context.noun}s.", keep_with_next=True)
    return Section(
        context.at_gauge("Other models, for comparison only,").removesuffix(","), [note, *blocks], "other-models"
    )


def _ranking(context: Context) -> list[Block]:
    study = context.study
    if not study.entries:
        return []
    introduction: list[Phrase] = [
        Reference("table", "compare"),
        " ranks conventional fits by how closely they follow the observations. A close fit says little about rare "
        "events, so no model is adopted for its rank. The values are best estimates, without any adjustment.",
    ]
    if study.peaks.site.values_are == ESTIMATED_PEAKS:
        introduction.append(
            " They are fitted to the estimated instantaneous peaks, whereas the conventional estimate of the build-up "
            "is of daily mean flows."
        )
    if any(entry.fit.model and entry.fit.model.parts for entry in study.entries):
        introduction.append(
            " Each model of annual maxima is fitted to the populations separately, unlike the conventional estimate "
            "of the build-up. There is no test of fit for such a combination."
        )
    period = study.periods[headline_column(study.periods)]
    return introduced(introduction, comparison_table(study, period, context.unit))


def _named_models(context: Context) -> list[Block]:
    if context.headline is None:
        return []
    table = estimates_table(context.study, context.headline["return_period"], context.unit)
    return [table] if table.rows else []


def _comparison_figure(study: Study) -> list[Block]:
    if not study.observed or not any(entry.floods for entry in study.entries):
        return []
    # Only the adopted model censors low values.
    observed = study.observed._replace(cutoff=np.nan)
    chart = comparison_chart(study.entries, observed, study.periods)
    return [Figure("comparison", chart, "The frequency curve of each model, and its estimate with confidence limits.")]
