"""The section on the method: the adopted model, and then each further step that has no section of its own."""

from collections.abc import Callable

from pof.codes import Code
from pof.report.blocks import Block, Equation, Paragraph, Phrase, Reference, Run, Section
from pof.report.result_tables import weighting_table
from pof.report.sections.context import Context
from pof.report.sections.feh import feh_method
from pof.report.sections.method_bulletin import bulletin_method
from pof.report.sections.method_chosen import chosen_method
from pof.report.sections.method_design import design_method
from pof.report.words import number_text

# The description of each method, by the `page` that the method declares.
METHOD_PAGES: dict[str, Callable[[Context], list[Block]]] = {
    "bulletin": bulletin_method,
    "chosen": chosen_method,
    "design": design_method,
    "feh": feh_method,
}

_ESTIMATED_PEAKS = (
    "The record holds daily mean flows. Each instantaneous peak is estimated from the mean flow of its day and of the "
    "days on either side (Fill and Steiner 2003). The error of that estimate is included in the interval."
)


def method_section(context: Context) -> Section | None:
    """Return the section on the method, if a model was fitted."""
    study = context.study
    model = study.adopted.model
    if not model:
        return None
    method = study.adopted.name.method
    blocks = METHOD_PAGES[method.page](context)
    if Code.ESTIMATED_PEAKS in context.basis:
        blocks.append(Paragraph(_ESTIMATED_PEAKS))
    if model.trend:
        blocks.append(_trend(model.cells(0).get("trend_p")))
    if Code.RATING in context.basis:
        blocks.append(_rating_error(context))
    if method.predictive:
        blocks.append(_expected_probability(context))
    if study.is_weighted:
        blocks += _weighting(context)
    return Section("Method", blocks, "method")


def _rating_error(context: Context) -> Paragraph:
    rating = context.study.fit_options.priors.rating
    assert rating is not None
    affected = f"the part of each flow above {context.flow_text(rating.limit)}" if rating.limit else "every flow"
    return Paragraph(
        "The largest flows come from the extrapolated part of the rating curve, so they share its error. "
        f"One uncertain lognormal factor therefore applies to {affected} (Kuczera 1996). Its standard deviation is "
        f"{number_text(100 * rating.error)}%. It is included in the interval and in the design {context.noun}."
    )


def _weighting(context: Context) -> list[Block]:
    def indexed(symbol: str, index: str) -> list[str | Run]:
        return [Run(symbol, italic=True), Run(index, subscript=True)]

    introduction: list[Phrase] = [
        "The estimate at the site and an independent estimate are weighted by the inverse of their variances "
        "(England and others 2018, appendix 9). In the formula, X is the base-10 logarithm of an estimate and V is "
        "its variance. ",
        Reference("table", "weighting"),
        " gives the values.",
    ]
    site_x = indexed("X", "site")
    site_v = indexed("V", "site")
    other_x = indexed("X", "indep")
    other_v = indexed("V", "indep")
    formula = [Run("X", italic=True), " = (", *other_v, " ", *site_x, " + ", *site_v, " ", *other_x, ") / ("]
    formula += [*site_v, " + ", *other_v, ")"]
    return [Paragraph(introduction), Equation(formula), weighting_table(context.study, context.unit)]


def _expected_probability(context: Context) -> Paragraph:
    terms = context.terms
    return Paragraph(
        "Bayesian inference weights every possible frequency curve by how well it agrees with the evidence. The best "
        "estimate is the central curve of this posterior distribution. The credible interval, which is the Bayesian "
        "counterpart of a confidence interval, contains the true value with the stated probability. The design "
        f"{context.noun} is the value whose {terms.abbreviation}, averaged over all these curves, equals the stated "
        f"{terms.abbreviation}. This is the expected-probability estimate of Beard (1960) and of Australian Rainfall "
        "and Runoff (Ball and others 2019)."
    )


def _trend(p_value: float | None) -> Paragraph:
    return Paragraph(
        "The model is non-stationary: its parameters change with time or with a covariate. The likelihood-ratio test "
        f"against a stationary model has the p-value {number_text(p_value, 2) or 'not known'}. The risk over a design "
        "life combines the probabilities of its years (Rootzén and Katz 2013)."
    )
