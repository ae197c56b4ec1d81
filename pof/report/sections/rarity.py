"""The section on how rare the largest flood is, or each value that was asked about."""

from pof.records.site import ESTIMATED_PEAKS
from pof.report.blocks import Section
from pof.report.result_tables import rarity_table
from pof.report.sections.context import Context


def rarity_section(context: Context) -> Section | None:
    """Return the probabilities of those values by the adopted curve."""
    study = context.study
    if not study.rarity or not study.adopted.model:
        return None
    subject = f"the {context.extreme} gauged value"
    if study.historic.any() or study.peaks.site.values_are == ESTIMATED_PEAKS:
        subject = f"the {context.extreme} value on record"
    if "value" in study.settings:
        subject = "the values that were asked about"
    caption = f"{context.terms.probability.capitalize()} of {subject}, by the adopted curve"
    caption += " before any allowance." if study.allowances else "."
    if study.transfer and "value" in study.settings:
        caption += " The values are those at the site."
    elif study.transfer:
        caption += f" The value is that of {study.record_source}, multiplied by the transfer factor."
    table = rarity_table(study, context.terms, caption, context.unit)
    return Section(f"Probability of {subject}", [table], "rarity", keep_together=True)
