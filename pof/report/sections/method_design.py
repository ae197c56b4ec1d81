"""The description of pof's default method, the Bayesian GEV."""

from pof.codes import Code
from pof.models.base import Model
from pof.models.low_flows import is_low_flow_design
from pof.report.blocks import Block, Paragraph, paragraph_of
from pof.report.sections.context import Context
from pof.report.sections.method_dry_years import dry_years_method

# What is said of each kind of evidence that the fit uses.
_EVIDENCE = {
    Code.CENSORED: (
        "The lowest annual maxima are censored, which means that the fit uses only the fact that they are below a "
        "threshold. The lowest floods often have other causes than the highest, and would otherwise distort the "
        "upper tail."
    ),
    Code.INDEPENDENT_PEAKS: (
        "The independent peaks over up to three thresholds are fitted together with the annual maxima, as events of "
        "the same distribution (Smith 1989)."
    ),
    Code.HISTORY: (
        "The likelihood includes the historical floods, and the years in which no flood exceeded the perception "
        "threshold."
    ),
    Code.RIVERS_PRIOR: (
        "A record of a few decades says little about the upper tail. The shape parameter therefore has a prior "
        "distribution, as Martins and Stedinger (2000) recommend. It was derived from about 4,000 long records in "
        "Europe and the United States. Its centre depends on the coefficient of L-variation (L-CV) of the site's own "
        "floods."
    ),
    Code.SPREAD_PRIOR: (
        "A second prior, on the relative spread, guards against a record whose floods happen to vary unusually little."
    ),
    Code.WEAK_PRIOR: "The shape parameter has a weakly informative prior distribution.",
}
_LOW_FLOWS = (
    "A generalised extreme value (GEV) distribution describes the negated logarithms of the annual minima. This suits "
    "skewed low flows, and gives a value above zero wherever the record has no zeros. With a shape of zero it is the "
    "Weibull distribution of the minima themselves."
)
_LOW_FLOW_PRIOR = (
    "A record of a few decades says little about the lower tail. The shape parameter therefore has a prior "
    "distribution, which was chosen by tests on the 7-day low flows of 98 rivers in the United States."
)


def _low_flow_method(context: Context, model: Model) -> list[Block]:
    if model.shortfall:
        return dry_years_method(model)
    prior = [_LOW_FLOW_PRIOR] if Code.RIVERS_PRIOR in context.basis else []
    return [paragraph_of([_LOW_FLOWS, *prior]), *dry_years_method(model)]


def design_method(context: Context) -> list[Block]:
    """Describe the distribution, the evidence and the priors of the design method."""
    terms = context.terms
    model = context.study.adopted.model
    assert model is not None
    if is_low_flow_design(context.study.adopted.name, model):
        return _low_flow_method(context, model)
    sample = terms.series if context.study.gauged else "annual maxima that donor gauges suggest for the site"
    opening = f"A generalised extreme value (GEV) distribution describes the {sample}"
    opening += " of each cause." if model.parts else "."
    evidence = [terms.adapted(sentence) for code, sentence in _EVIDENCE.items() if code in context.basis]
    blocks: list[Block] = [paragraph_of([opening, *evidence])]
    if model.drift:
        blocks.append(
            Paragraph(
                "Rivers have wet and dry decades, and a record covers only some of them. The design flood includes an "
                "allowance for this multi-decadal variability. Future floods are taken as the fitted floods times an "
                f"uncertain factor, whose logarithm has a standard deviation of {model.drift:.3f}. That value follows "
                "from the site's L-CV, by a relation that was fitted to the records of other rivers. The best "
                "estimate and its credible interval do not include the allowance, which is not an allowance for "
                "climate change."
            )
        )
    return blocks
