"""The section on regional pooling: the index flood, the growth curve, the regression and the donor gauges."""

from dataclasses import replace

import numpy as np

from pof.models.base import Model
from pof.models.method import REGION
from pof.models.options import IndexPrediction, Region, RegionalPrior
from pof.records.site import Site
from pof.report.blocks import (
    Block,
    Column,
    Equation,
    Figure,
    Heading,
    Paragraph,
    Reference,
    Section,
    Table,
    Text,
    paragraph_of,
)
from pof.report.evidence_tables import aep_text, design_aeps, donor_table
from pof.report.network_figures import donor_map
from pof.report.sections.context import Context
from pof.report.sections.feh import feh_blocks
from pof.report.style import typeset
from pof.report.words import number_text


def pooling_section(context: Context) -> Section | None:
    """Return the section on regional pooling, if other gauges inform the adopted model."""
    study = context.study
    model = study.adopted.model
    if model is None:
        return None
    index_flood = study.adopted.name.method.index_flood(model, study.fit_options)
    if np.isnan(index_flood):
        return None
    if study.feh:
        blocks = [*feh_blocks(context, study.feh), *_growth_curve(context, model, index_flood, "the median (QMED)")]
        return Section(context.at_gauge("QMED and the pooled growth curve"), blocks, key="pooling")
    prior = study.fit_options.priors.regional
    region = study.fit_options.region
    if region and REGION in study.adopted.name.method.takes:
        blocks = [_regional_moments(region), *_growth_curve(context, model, index_flood, "the mean annual maximum")]
    else:
        blocks = [
            *_growth_curve(context, model, index_flood, "the 4-year quantile"),
            *_regression(context, prior.index_prediction),
            *_donors(context, prior),
        ]
    return Section(context.at_gauge("Regional pooling"), blocks, key="pooling")


def _regional_moments(region: Region) -> Paragraph:
    return Paragraph(
        f"The growth curve is fitted to the regional L-moment ratios of {region.n_sites:.0f} gauges (Hosking and "
        f"Wallis 1997). The regional L-CV is {region.t:.4f}, and the regional L-skewness is {region.t3:z.4f}."
    )


def _growth_curve(context: Context, model: Model, index_flood: float, definition: str) -> list[Block]:
    study = context.study
    aeps = design_aeps(study)
    rows = [
        (number_text(1 / aep, 4), aep_text(aep), f"{quantile / index_flood:.3f}", number_text(quantile, 4))
        for aep, quantile in zip(aeps, np.ravel(model.quantile(aeps)), strict=True)
    ]
    text: Text = [
        f"The index flood is {definition}, {number_text(index_flood, 4)} {context.unit}. "
        "Each best estimate is the index flood times the growth factor of ",
        Reference("table", "growth-curve"),
        ".",
    ]
    headings = ("Return period (years)", "AEP", "Growth factor", f"Quantile ({context.unit})")
    table = Table(
        "growth-curve", list(map(Column, headings)), rows, "The growth curve, before any transfer or allowance."
    )
    return [Paragraph(text, keep_with_next=True), table]


def _regression(context: Context, prediction: IndexPrediction | None) -> list[Block]:
    if prediction is None:
        return [Paragraph("The donors inform only the growth curve. The index flood comes from the site's own record.")]
    rows = [["Intercept", "", "", "", "", "", f"{prediction.intercept:z.4f}"]]
    for term in prediction.terms:
        name = term.name.replace("_", " ")
        rows.append(
            [
                f"ln({name})" if term.is_logarithmic else name,
                number_text(term.value, 5) or "not known",
                f"{term.centre:z.4f}",
                f"{term.scale:.4f}",
                f"{term.standardised:z.4f}",
                f"{term.coefficient:z.4f}",
                f"{term.coefficient * term.standardised:z.4f}",
            ]
        )
    totals = [("Kriged residual of the donors", prediction.kriged_residual)]
    if prediction.unit_shift:
        totals.append(("Conversion to the unit of the site", prediction.unit_shift))
    totals.append(("Total, ln(index flood)", prediction.log_index_flood))
    rows += [[label, "", "", "", "", "", f"{value:z.4f}"] for label, value in totals]
    headings = ("Site's value", "Centre c", "Scale s", "z", "Coefficient β", "Contribution")
    legend = (
        "z = (v − c) / s, where v is the term at the site. For descriptors other than the area, z is limited to ±4. "
        f"An unknown descriptor has z = 0. The regression is in {typeset(prediction.unit) or 'the recorded unit'}."
    )
    caption = "Regression of the index flood on catchment descriptors, and its prediction for the site."
    introduction: Text = [
        "The donors' prediction of the index flood is a regression on catchment descriptors, plus the donors' "
        "residuals r with weights w found by kriging (",
        Reference("table", "regression"),
        "):",
    ]
    result = f"The predicted index flood is {number_text(np.exp(prediction.log_index_flood), 4)} {context.unit}."
    if context.study.gauged:
        result += " It is the centre of a prior, which the record then updates."
    else:
        result += " It is the centre of a prior, from which the fitted index flood can differ slightly."
    return [
        Heading("Regression for the index flood"),
        Paragraph(introduction, keep_with_next=True),
        Equation("ln(index flood) = intercept + ∑ β z + ∑ w r"),
        Table("regression", [Column("Term", "left"), *map(Column, headings)], rows, caption, legend=legend),
        Paragraph([f"{result} The priors are listed in ", Reference("section", "parameters"), "."]),
    ]


def _position(site: Site) -> str:
    return f"The site is at latitude {site.lat:g}, longitude {site.lon:g}." if site.located else ""


def _donors(context: Context, prior: RegionalPrior) -> list[Block]:
    study = context.study
    if not prior.donors:
        return []
    text: Text = [
        Reference("table", "donor-gauges"),
        " lists the donor gauges, and ",
        Reference("figure", "donor-map"),
        " shows where they are. The weights are found by kriging, and need not add up to one: the remainder goes to "
        "the regression. A weight can be negative where nearer gauges carry the same information. Gauges with "
        "negligible weights are not listed.",
    ]
    caption = "The site and its donor gauges. The donors with the largest weights are named."
    return [
        Heading("Donor gauges"),
        paragraph_of([_position(study.peaks.site), *map(study.wording.sentence, prior.network_notes)]),
        Paragraph(text, keep_with_next=True),
        replace(donor_table(study), key="donor-gauges"),
        Figure("donor-map", donor_map(study.peaks.site, prior.donors), caption),
    ]
