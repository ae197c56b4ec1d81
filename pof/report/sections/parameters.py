"""The section on the adopted model's parameters, from which a checker can recompute its quantiles."""

import numpy as np

from pof.models.annual import AnnualModel
from pof.models.base import Model
from pof.models.inference.evidence import Prior
from pof.models.low_flows import is_low_flow_design
from pof.models.method import SKEW
from pof.models.pot import PotModel
from pof.report.annual_values import evidence_of, main_series
from pof.report.blocks import Block, Column, Equation, Heading, Paragraph, Reference, Section, Table, Text
from pof.report.evidence_tables import aep_text, design_aeps
from pof.report.parameter_names import DISTRIBUTIONS, PARAMETER_DIGITS, stated_parameters
from pof.report.populations import fitted_populations, season_label
from pof.report.sections.context import Context
from pof.report.study import Study
from pof.report.words import number_text
from pof.tables.fits import LOGARITHMS


def parameters_section(context: Context) -> Section | None:
    """Return the section on the parameters, if the adopted model was fitted."""
    study = context.study
    model = study.adopted.model
    if model is None or model.shortfall:
        return None
    blocks = [
        _introduction(context, model),
        _parameter_table(study, model),
        *_formula(study, model),
        *_worked_quantiles(context, model),
        *_priors(context, model),
    ]
    return Section(context.at_gauge("Fitted parameters"), blocks, key="parameters")


def _introduction(context: Context, model: Model) -> Paragraph:
    study = context.study
    text = f" gives the parameters of the adopted model, {study.adopted.name.title()}. Values are in {context.unit}."
    if study.adopted.name.method.predictive:
        text += (
            " The parameters give the best estimate. The design value also depends on their uncertainty, and cannot "
            "be recomputed from them alone."
        )
    if model.trend:
        text += f" The model is non-stationary, and the parameters are those of {model.trend.last_year}."
    return Paragraph([Reference("table", "adopted-parameters"), text], keep_with_next=True)


def _share_above_zero(model: Model) -> float:
    return float(model.wet) if isinstance(model, AnnualModel) and model.wet is not None else 1.0


def _parameter_rows(study: Study, model: Model, part: int) -> list[tuple[str, float, float | None]]:
    """Return the name, the value and the standard error of all that one part's quantiles depend on."""
    cells = model.cells(part)
    if is_low_flow_design(study.adopted.name, model):
        cells["variable"] = LOGARITHMS
    rows = stated_parameters(study.adopted.name, cells)
    if isinstance(model, PotModel):
        rows.insert(0, ("Threshold u", model.threshold, None))
        rows.append(("Mean number of events a year, λ", cells["rate"], cells.get("rate_se")))
        if cells["dispersion"] != 1:
            rows.append(("Dispersion index I of the yearly counts", cells["dispersion"], cells.get("dispersion_se")))
    if _share_above_zero(model) < 1:
        rows.append(("Probability w of a year above zero", _share_above_zero(model), None))
    if model.trend:
        for name, slopes in zip(model.trend.parts, model.trend.slopes, strict=True):
            moved = name if name == "location" else f"ln {name}"
            for regressor, slope in zip(model.trend.names, slopes, strict=True):
                step = "year" if regressor == "year" else f"unit of {regressor.replace('_', ' ')}"
                label = f"Change in {moved} per {step}"
                rows.append((label, float(slope), cells.get(f"{name}_slope_se")))
    return rows


def _labelled_parts(study: Study, model: Model) -> list[tuple[str, Model, int]]:
    """Return the label of each population or season, with the model and the part of it that describe it."""
    if model.parts:
        return [(population.label, population.model, 0) for population in fitted_populations(study)]
    if len(model.seasons) > 1:
        return [(season_label(season), model, part) for part, season in enumerate(model.seasons)]
    return [("", model, 0)]


def _parameter_table(study: Study, model: Model) -> Table:
    parts = _labelled_parts(study, model)
    rows = [
        [label, name, number_text(value, PARAMETER_DIGITS), number_text(error, 3)]
        for label, part_model, part in parts
        for name, value, error in _parameter_rows(study, part_model, part)
    ]
    columns = [Column("Population", "left"), Column("Parameter", "left"), Column("Value"), Column("Standard error")]
    shown = [index for index in range(len(columns)) if any(row[index] for row in rows)]
    shown_rows = [[row[index] for index in shown] for row in rows]
    caption = "Parameters of the adopted model."
    return Table("adopted-parameters", [columns[index] for index in shown], shown_rows, caption)


def _probability_of_minima(study: Study, model: Model) -> str:
    """Define F for a model of annual minima."""
    probability = "1 / T"
    dry_years = ""
    if model.has_dry_years:
        probability = "(1 / T − (1 − w)) / w"
        dry_years = " The quantile is zero where 1 / T ≤ 1 − w."
    if DISTRIBUTIONS[study.adopted.name.family.name].is_of_moments:
        years = " in the years above zero" if model.has_dry_years else ""
        return f"F is the annual non-exceedance probability{years}, {probability} for the return period T.{dry_years}"
    definition = f"F = 1 − {probability} for the return period T.{dry_years}"
    if model.transform.logarithmic:
        return f"The distribution describes the negated logarithm of the annual minimum x. {definition}"
    return (
        f"The distribution describes the negated annual minima, so the minimum is −x. {definition} "
        "An upper bound of x is a lower bound of the minima."
    )


def _probability_sentence(study: Study, model: Model) -> str:
    """Define F, the argument of the quantile function, for this kind of model."""
    if isinstance(model, PotModel):
        text = "F is the non-exceedance probability of one event."
        if len(model.seasons) > 1:
            return f"{text} The annual non-exceedance probabilities of the seasons are multiplied."
        if model.counts[0].dispersion == 1:
            return f"{text} For an annual exceedance probability (AEP) p, F = 1 + ln(1 − p) / λ."
        return f"{text} For an AEP p, F = 1 − ((1 − p)^((1 − I) / λ) − 1) / (I − 1)."
    if model.transform.minima:
        return _probability_of_minima(study, model)
    text = "F = 1 − p, where p is the annual exceedance probability (AEP)."
    if any(_share_above_zero(part) < 1 for _, part, _ in _labelled_parts(study, model)):
        text += " Where the table gives w, F = 1 − p / w, and the quantile is zero where p ≥ w."
    return text


def _formula(study: Study, model: Model) -> list[Block]:
    name = study.adopted.name
    distribution = DISTRIBUTIONS.get(name.family.name)
    if distribution is None:
        return []
    variable = "log₁₀ x" if name.logarithmic else "x"
    if is_low_flow_design(name, model):
        variable = "−log₁₀ x"
    subject = "The quantile function of each population" if model.parts else "The quantile function"
    return [
        Paragraph(f"{subject} is", keep_with_next=True),
        Equation(f"{variable} = {distribution.quantile}"),
        Paragraph(f"{_probability_sentence(study, model)} {distribution.remark}".rstrip()),
    ]


def _worked_quantiles(context: Context, model: Model) -> list[Block]:
    """Tabulate what the formula gives. Bulletin 17C, mixed populations and pooling have such tables of their own."""
    study = context.study
    method = study.adopted.name.method
    is_pooled = np.isfinite(method.index_flood(model, study.fit_options))
    if model.parts or SKEW in method.takes or is_pooled:
        return []
    aeps = design_aeps(study)
    quantiles = np.ravel(model.quantile(aeps))
    digits = study.wording.flood_digits + 2
    rows = [
        (number_text(1 / aep, 4), aep_text(aep), number_text(quantile, digits))
        for aep, quantile in zip(aeps, quantiles, strict=True)
        if quantile > model.floor or model.floor == 0
    ]
    if not rows:
        return []
    probability = "Non-exceedance probability" if model.transform.minima else "AEP"
    columns = [Column("Return period (years)"), Column(probability), Column(f"Quantile ({context.unit})")]
    caption = "Quantiles from the formula, before any adjustment, for checking."
    if model.trend:
        caption += f" They are those of {model.trend.last_year}."
    return [Table("worked-quantiles", columns, rows, caption)]


def _prior_row(prior: Prior) -> tuple[str, str, str, str]:
    subjects = {
        "shape": "Shape parameter",
        "index": "ln Q₄, the index flood",
        "spread": "ln((Q₁₀ − Q₂) / Q₄), the relative spread",
    }
    subject = subjects.get(prior.on) or f"The {prior.on.removeprefix('q')}-year quantile"
    form = "Normal"
    if np.isfinite(prior.freedom):
        form = f"Student's t ({prior.freedom:g} degrees of freedom) below the centre, flat above"
    return subject, form, number_text(prior.mean, 4), number_text(prior.sd, 4)


def _priors(context: Context, model: Model) -> list[Block]:
    study = context.study
    rows: list[tuple[str, ...]] = []
    for label, part_model, _ in _labelled_parts(study, model) if model.parts else [("", model, 0)]:
        evidence = evidence_of(part_model)
        for prior in evidence.priors if evidence else ():
            subject, *cells = _prior_row(prior)
            rows.append((f"{label}: {subject}" if label else subject, *cells))
    blocks: list[Block] = []
    if rows:
        columns = [Column("Quantity", "left"), Column("Prior", "left"), Column("Centre"), Column("Scale")]
        legend: Text = "The centre and scale of a normal prior are its mean and standard deviation."
        if any("Q₄" in row[0] for row in rows):
            legend = f"{legend} Q₂, Q₄ and Q₁₀ are the 2-, 4- and 10-year quantiles."
        blocks.append(Table("priors", columns, rows, "Prior distributions.", legend=legend))
    threshold = main_series(study).censoring_threshold
    if np.isfinite(threshold) and SKEW not in study.adopted.name.method.takes:
        text = (
            f"The censoring threshold is {number_text(threshold, study.wording.measured_digits)} {context.unit}. "
            "A year below it enters the likelihood only through the probability of a value below the threshold."
        )
        blocks.append(Paragraph(text))
    if not blocks:
        return []
    return [Heading("Priors and censoring" if rows else "Censoring"), *blocks]
