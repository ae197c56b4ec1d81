"""The description of pof's default method, the Bayesian GEV."""

from pof.codes import Code
from pof.report.blocks import Block, Paragraph, paragraph_of
from pof.report.sections.context import Context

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


def design_method(context: Context) -> list[Block]:
    """Describe the distribution, the evidence and the priors of the design method."""
    terms = context.terms
    model = context.study.adopted.model
    assert model is not None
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
