"""The section on the method: the adopted model, and then each further step that the study took."""

from collections.abc import Callable

from pof.codes import Code
from pof.report.blocks import Block, Paragraph, Section, introduced
from pof.report.evidence_tables import donor_table
from pof.report.result_tables import weighting_table
from pof.report.sections.context import Context
from pof.report.sections.method_bulletin import bulletin_method
from pof.report.sections.method_chosen import chosen_method
from pof.report.sections.method_design import design_method
from pof.report.study import Study
from pof.report.words import number_text

# The description of each method, by the `page` that the method declares.
METHOD_PAGES: dict[str, Callable[[Context], list[Block]]] = {
    "bulletin": bulletin_method,
    "chosen": chosen_method,
    "design": design_method,
}

_SCALED = (
    "The site has no record. It takes all the evidence of the gauge on its river, with every flow multiplied by a "
    "power of the ratio of the two catchment areas. The error of that transfer is part of the interval, and the "
    "gauge's cautions hold here too."
)
_ESTIMATED_PEAKS = (
    "The record holds daily means. Each peak is estimated from its day and the days either side "
    "(Fill and Steiner 2003), and the error of that estimate is part of the interval."
)


def method_section(context: Context) -> Section | None:
    """Return the section on the method, unless there is neither a model nor a donor to describe."""
    blocks = [*_model_and_steps(context), *_donors(context.study)]
    return Section("The method", blocks) if blocks else None


def _model_and_steps(context: Context) -> list[Block]:
    study = context.study
    model = study.adopted.model
    if not model:
        return []
    method = study.adopted.name.method
    blocks = METHOD_PAGES[method.page](context)
    if Code.CAUSES in context.basis:
        blocks.append(_causes(context, model.cells(0)["combination"]))
    if Code.RATING in context.basis:
        blocks.append(_rating_error(context))
    if Code.EXTENDED in context.basis:
        blocks.append(_record_extension(context))
    if study.is_weighted:
        blocks += _weighting(study)
    if method.predictive:
        blocks.append(_expected_probability(context))
    if Code.SCALED in context.basis:
        blocks.append(Paragraph(_SCALED))
    if Code.ESTIMATED_PEAKS in context.basis:
        blocks.append(Paragraph(_ESTIMATED_PEAKS))
    if model.trend:
        blocks.append(_trend(model.cells(0).get("trend_p")))
    return blocks


def _causes(context: Context, combination: str) -> Paragraph:
    counts = context.basis[Code.CAUSES]["counts"]
    if combination == "product":
        how = "Each cause has its own maximum in a year, so the chances that none passes a flow multiply."
    else:
        how = "Each year's maximum has one cause, so the causes' curves are mixed in their shares of the years."
    return Paragraph(
        f"The floods have several causes, and each is fitted apart: {counts}. {how} The causes are taken as "
        "independent. The first figure shows each with the combined curve, and the first appendix has their parameters."
    )


def _rating_error(context: Context) -> Paragraph:
    rating = context.basis[Code.RATING]
    affected = f"Above {context.flow_text(rating['limit'])}, the excess" if rating["limit"] else "Every flow"
    return Paragraph(
        f"The largest flows come from the extension of the rating curve, whose error they share. {affected} "
        f"bears one unknown factor of error, of mean 1 and standard deviation {number_text(100 * rating['error'])}% "
        f"(Kuczera 1996). It is part of the interval and of the design {context.noun}."
    )


def _record_extension(context: Context) -> Paragraph:
    extension = context.basis[Code.EXTENDED]
    return Paragraph(
        f"The record is lengthened from {extension['station']} by MOVE.3 (England and others 2018, appendix 8). "
        f"The logarithms of their shared years have a correlation of {extension['r']:.3f}. That is worth "
        f"{extension['count']} further years, which are estimated for {extension['years']} and marked as such in the "
        "tables and the figures."
    )


def _weighting(study: Study) -> list[Block]:
    text = (
        "The estimate at the site and the independent one are weighted by the inverse of the variances of their "
        "logarithms (England and others 2018, appendix 9). The first table has all three values, and the interval of "
        "the weighted one."
    )
    return [Paragraph(text), weighting_table(study)]


def _expected_probability(context: Context) -> Paragraph:
    return Paragraph(
        "Bayes' rule weighs every possible curve by how well it agrees with the evidence. The best estimate is the "
        "central curve, and the interval holds the true value with the stated probability. The design "
        f"{context.noun} is the one whose chance, averaged over all these curves, is the chance stated. This is the "
        "expected-probability flood of Beard (1960) and of Australian Rainfall and Runoff (Ball and others 2019)."
    )


def _trend(p_value: float | None) -> Paragraph:
    chance = number_text(p_value, 2) or "not known"
    return Paragraph(
        f"The distribution moves with time. The chance of so clear a trend in an unchanging river is {chance}. "
        "The risk over a design life multiplies the chances of its years (Rootzén and Katz 2013)."
    )


def _donors(study: Study) -> list[Block]:
    if "donors" not in study.tables or study.is_scaled:
        return []
    text = (
        "These gauges are the site's donors. A weight can be negative where nearer gauges already tell the same, "
        "and what the weights leave over goes to the mean of the network."
    )
    return introduced(text, donor_table(study))
