"""The description of a method that has no page of its own."""

from pof.codes import Code
from pof.report.blocks import Block, paragraph_of
from pof.report.sections.context import Context
from pof.report.sections.method_dry_years import dry_years_method
from pof.uncertainty.estimates import interval_name

_INTERVALS = {
    "calibrated": "The confidence limits come from simulating the sampling distribution of the fit.",
    "bootstrap": "The confidence limits come from a parametric bootstrap.",
    "taylor": "The confidence limits come from the standard error of the estimate, by a Taylor expansion.",
    "profile": "The confidence limits come from the profile likelihood.",
    "regional": "The confidence limits allow for the errors of the index flood and of the growth curve.",
    "combined": "The confidence limits come from simulating the sampling distribution of each part.",
}


def chosen_method(context: Context) -> list[Block]:
    """Name the adopted model, and say who chose it and what its estimate means."""
    study = context.study
    name = study.adopted.name
    sample = "independent peaks over a threshold" if name.counts else context.terms.series
    sentences = [f"The adopted model is {name.title()}, fitted to the {sample}."]
    if "model" in study.settings:
        sentences.append("It was chosen by the analyst.")
    else:
        sentences.append("It is pof's default for this kind of study.")
    if Code.GROWTH_CURVE in context.basis:
        sentences.append("The gauge's mean flood is multiplied by the region's growth curve (Hosking and Wallis 1997).")
    sentences.append(_INTERVALS.get(interval_name(study.adopted.model, study.options), ""))
    if not name.method.predictive:
        sentences.append(
            f"The design {context.noun} is the model's estimate, as most standards prescribe. Because of sampling "
            f"error, the expected probability of such an estimate is higher than its stated "
            f"{context.terms.abbreviation} (Beard 1960)."
        )
    assert study.adopted.model is not None
    return [paragraph_of(sentences), *dry_years_method(study.adopted.model)]
