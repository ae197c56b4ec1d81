"""The section on mixed populations: each cause's share and quantiles, and how they are combined."""

from calendar import month_name

from pof.models.mixed import Combination, MixedModel
from pof.report.blocks import Block, Column, Equation, Paragraph, Phrase, Reference, Section, Table, Text
from pof.report.evidence_tables import aep_text, design_aeps
from pof.report.populations import FittedPopulation, fitted_populations, season_label
from pof.report.sections.context import Context
from pof.report.words import number_text

_COMBINATIONS = {
    Combination.PRODUCT: (
        "Each population has its own maximum in a year. The populations are taken as independent, so the combined "
        "annual exceedance probability (AEP) of a value x is",
        "P(x) = 1 − ∏ [1 − sᵢ Pᵢ(x)]",
        "has an event of population i",
    ),
    Combination.MIXTURE: (
        "Only the annual maxima are known, and each belongs to one population. The combined annual exceedance "
        "probability (AEP) of a value x is therefore",
        "P(x) = ∑ sᵢ Pᵢ(x)",
        "has its maximum from population i",
    ),
}
_USE_OF_KNOWN_CAUSE = {
    Combination.PRODUCT: (
        "Where its population is known, it is a value of that population and an upper bound on the others in that year."
    ),
    Combination.MIXTURE: "Where its population is known, it is a value of that population and informs its share.",
}
_GAUGED_ONLY = (
    "The years and the highest values are those of the gauged record. The shares are estimated with the historical "
    "information too."
)


def populations_section(context: Context) -> Section | None:
    """Return the section on mixed populations, if the adopted model has several."""
    study = context.study
    model = study.adopted.model
    if not isinstance(model, MixedModel):
        return None
    populations = fitted_populations(study)
    explanation, formula, meaning_of_share = _COMBINATIONS[model.combination]
    treatment = "has its own distribution" if model.joint else "is fitted separately"
    introduction: list[Phrase] = [
        f"The events have several causes or seasons, and each population {treatment} (",
        Reference("table", "populations"),
        "). ",
        Reference("section", "parameters"),
        " gives their parameters, and ",
        Reference("section", "data"),
        f" their series. {explanation}",
    ]
    year_start = study.peaks.site.year_start
    for season in study.fit_options.seasons:
        if year_start in season.months[1:]:
            introduction.append(
                f" The year begins on 1 {month_name[year_start]}, within the season {season_label(season)}. "
                "That season's value for a year therefore comes from the year's first and last months."
            )
    symbols: Text = [
        f"Here sᵢ is the probability that a year {meaning_of_share}, and Pᵢ is the exceedance probability by that "
        "population's distribution. ",
        Reference("table", "population-quantiles"),
        " gives the terms at each combined quantile.",
    ]
    blocks: list[Block] = [
        Paragraph(introduction, keep_with_next=True),
        Equation(formula),
        Paragraph(symbols),
        *_use_of_history(model),
        _share_table(context, populations, is_gauged_only=model.joint is not None),
        _quantile_table(context, model, populations),
    ]
    return Section(context.at_gauge("Mixed populations"), blocks, key="populations")


def _use_of_history(model: MixedModel) -> list[Block]:
    if model.joint is None:
        return []
    text = (
        "The populations are fitted together, in one likelihood of the gauged values and the historical information. "
        f"A historical event is taken as the largest of its year. {_USE_OF_KNOWN_CAUSE[model.combination]} An event "
        "of unknown population, and a year below a perception threshold, are evidence on the combined distribution."
    )
    return [Paragraph(text)]


def _share_table(context: Context, populations: list[FittedPopulation], is_gauged_only: bool) -> Table:
    measured = context.study.wording.measured
    rows = []
    for population in populations:
        values = population.series.peaks.annual.value
        threshold = measured(population.series.censoring_threshold) or "none"
        rows.append((population.label, str(len(values)), f"{population.share:.4f}", measured(values.max()), threshold))
    headings = ["Years with an event", "Share of years, s", "Highest value", "Censoring threshold"]
    return Table(
        "populations",
        [Column("Population", "left"), *map(Column, headings)],
        rows,
        f"The populations ({context.unit}).",
        legend=_GAUGED_ONLY if is_gauged_only else "",
    )


def _quantile_table(context: Context, model: MixedModel, populations: list[FittedPopulation]) -> Table:
    study = context.study
    digits = study.wording.flood_digits + 1
    aeps = design_aeps(study)
    combined = model.quantile(aeps)
    columns = {
        "Return period (years)": [number_text(1 / aep, 4) for aep in aeps],
        "AEP": list(map(aep_text, aeps)),
        "Combined quantile": [number_text(value, digits) for value in combined],
    }
    for population, alone in zip(populations, model.parts.values(), strict=True):
        columns[f"{population.label}: AEP"] = [aep_text(aep) for aep in alone.aep(combined)]
        columns[f"{population.label}: own quantile"] = [number_text(value, digits) for value in alone.quantile(aeps)]
    caption = f"Quantiles of each population and of their combination ({context.unit}), before any adjustment."
    legend = (
        "The AEP of a population is sᵢ Pᵢ at the combined quantile. Its own quantile is the value at which sᵢ Pᵢ "
        "equals the AEP of the row, so F = 1 − AEP / sᵢ in its quantile function."
    )
    rows = list(zip(*columns.values(), strict=True))
    return Table("population-quantiles", list(map(Column, columns)), rows, caption, legend=legend)
