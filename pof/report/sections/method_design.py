"""The description of pof's default method, the Bayesian GEV."""

from typing import Any

from pof.codes import Code
from pof.report.blocks import Block, Paragraph, Run, paragraph_of
from pof.report.sections.context import Context
from pof.report.words import number_text

# What is said of each kind of evidence that the fit uses.
_EVIDENCE = {
    Code.CENSORED: (
        "Small floods have other causes than large ones, so the lowest years count only as small, and cannot bend "
        "the top of the curve."
    ),
    Code.INDEPENDENT_PEAKS: (
        "The independent peaks over three thresholds are fitted together with the annual maxima, as events of the "
        "same distribution (Smith 1989), so the answer hangs on no one threshold."
    ),
    Code.HISTORY: (
        "The historical floods, and the years in which no flood passed its perception threshold, are part of the "
        "same likelihood."
    ),
    Code.RIVERS_PRIOR: (
        "A record of a few decades says little about the tail, so the tail starts from that of some 4,000 long "
        "records of Europe and the United States, and the record then moves it. Martins and Stedinger (2000) showed "
        "the worth of such a prior."
    ),
}
_DRIFT = (
    "Rivers have wet and dry decades, and a record is one run of them. The design flood therefore allows for the "
    "floods ahead to differ from the record's by an uncertain factor, whose size was learned from the years before "
    "and after the records of other rivers. The best estimate and its interval are those of the river as the "
    "evidence shows it."
)


def design_method(context: Context) -> list[Block]:
    """Describe the distribution, the evidence and the priors of the design method."""
    basis = context.basis
    opening = f"A generalised extreme-value (GEV) distribution describes the {context.extreme} value of each year"
    opening += " from each cause." if Code.CAUSES in basis else "."
    evidence = [sentence for code, sentence in _EVIDENCE.items() if code in basis]
    blocks: list[Block] = [paragraph_of([opening, *evidence])]
    if Code.DRIFT in basis:
        blocks.append(Paragraph(_DRIFT))
    if Code.DONORS in basis:
        blocks.append(_regional_prior(context))
        if Code.CLIMATE_ADJUSTMENT in basis:
            blocks.append(_climate_adjustment(basis[Code.CLIMATE_ADJUSTMENT]))
    return blocks


def _regional_prior(context: Context) -> Paragraph:
    parameters = context.basis[Code.DONORS]["what"]
    opening = "At the gauge, the" if context.study.is_scaled else "The"
    verb = "have" if " and " in parameters else "has"
    text: list[str | Run] = [
        f"{opening} {parameters} {verb} a regional prior, estimated from gauges that are near and alike, by kriging. "
        "The weights are those that best predict each gauge of the network from its own neighbours, and the error of "
        "that prediction is part of the interval."
    ]
    if Code.ANNUAL_SERIES in context.basis:
        text.append(" The record is then weighed against this by Bayes' rule.")
    descriptors = context.study.peaks.site.descriptors
    if descriptors:
        text.append(" Besides its place and area, the site is described by ")
        for name, value in descriptors.items():
            text += [Run(name, code=True), f" {number_text(value) or '(not known)'}", ", "]
        text[-1] = "."
    return Paragraph(text)


def _climate_adjustment(adjustment: dict[str, Any]) -> Paragraph:
    were_wetter = adjustment["kind"] == "wetter"
    moved = "lowered" if were_wetter else "raised"
    side = "under" if were_wetter else "above"
    text = (
        f"The neighbours' records show that this gauge's years were {adjustment['kind']} than usual, by enough to "
        f"change its floods by {round(100 * adjustment['change'])}%. They are {moved} in that proportion before the "
        f"fit, so the curve lies {side} what the record alone would give."
    )
    if were_wetter:
        text += " If the wetter years are a lasting change and not a spell, the design flood is too low."
    return Paragraph(text)
