"""The description of a method that has no page of its own."""

from pof.codes import Code
from pof.report.blocks import Block, paragraph_of
from pof.report.sections.context import Context


def chosen_method(context: Context) -> list[Block]:
    """Name the adopted model, and say who chose it and what its estimate means."""
    name = context.study.adopted.name
    sample = "the independent peaks over a threshold" if name.counts else "the annual series"
    sentences = [f"The adopted model is {name.title()}, fitted to {sample}."]
    if "model" in context.study.settings:
        sentences.append("It was chosen by the analyst.")
    else:
        sentences.append("It is pof's default for this kind of study.")
    if Code.GROWTH_CURVE in context.basis:
        sentences.append("The gauge's mean flood is multiplied by the region's growth curve (Hosking and Wallis 1997).")
    if not name.method.predictive:
        sentences.append(
            "The adopted value is its estimate, as most standards prescribe. Such an estimate is passed more often "
            "than its return period says, because the record is short (Beard 1960)."
        )
    return [paragraph_of(sentences)]
