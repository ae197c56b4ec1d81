"""The first page, which stands alone: the results, their basis, the limitations to decide on, and the signatures."""

from pof.codes import Code
from pof.records.months import parse_season
from pof.records.years import DAY
from pof.report.blocks import (
    Block,
    Callout,
    Column,
    Figure,
    Heading,
    Paragraph,
    Phrase,
    Reference,
    Run,
    Table,
    Text,
    Title,
)
from pof.report.frequency_figures import design_chart
from pof.report.populations import season_label
from pof.report.result_tables import design_table, durations_overview, level_format
from pof.report.sections.context import COVER_KEYS, Context
from pof.report.sections.record import record_summary
from pof.report.study import Routing
from pof.report.style import typeset
from pof.report.tabulate import percent_text
from pof.report.terms import interval_name, period_adjective
from pof.report.words import capitalised, joined, number_text, site_name
from pof.tables.table import Row
from pof.wording import allowance_text, counted

# The rows of the table of the basis, with the statements that each holds. Any other statement is of the data.
_BASIS_ROWS = {
    "Priors": (Code.RIVERS_PRIOR, Code.SPREAD_PRIOR, Code.WEAK_PRIOR, Code.STATED_PRIOR, Code.DONORS),
    "Adjustments": (Code.SCALED, Code.CLIMATE_ADJUSTMENT, Code.RATING, Code.DRIFT, Code.WEIGHTED),
}
_SIGNATORIES = ("Prepared", "Checked", "Approved")


def first_page(context: Context) -> list[Block]:
    """Return the blocks of the first page."""
    study = context.study
    opening: list[Block] = [*_cover_line(context), Title(f"{context.subject} at {site_name(study.site)}")]
    if not study.adopted.model:
        return [*opening, Heading(f"There is no design {context.noun}"), _decisions(context), _signatures(context)]
    return [
        *opening,
        _headline(context),
        *_results(context),
        _basis_table(context),
        _decisions(context),
        _signatures(context),
        _frequency_figure(context),
    ]


def _cover_line(context: Context) -> list[Block]:
    settings = context.study.settings
    parts = [settings[key] for key in COVER_KEYS if key in settings]
    if context.is_bulletin:
        parts.append("Bulletin 17C study")
    return [Paragraph(" · ".join(parts), small=True)] if parts else []


def _routed_results(context: Context, routing: Routing) -> list[Phrase]:
    """State the outflow and the level of each flood that has the headline's allowance."""
    text: list[Phrase] = [" The design flood is the inflow to the reservoir."]
    for row in routing.rows:
        if not row["critical"] or row["allowance"] != routing.headline["allowance"]:
            continue
        outflow = Run(context.result_text(row["peak_outflow"]), bold=True)
        level = Run(f"{row['peak_stage']:,.2f} {row['stage_unit']}", bold=True)
        text += [
            f" The {period_adjective(row['return_period'])} peak outflow is ",
            outflow,
            ", at a level of ",
            level,
            ".",
        ]
        if "between_readings" in row:
            higher_outflow, higher_level = row["between_readings"]
            text.append(
                f" Between two daily readings, these reach {context.result_text(higher_outflow)} and "
                f"{higher_level:,.2f} {row['stage_unit']}."
            )
    return text


def _headline(context: Context) -> Paragraph:
    """State the result nearest to 100 years in a sentence."""
    study = context.study
    row = context.headline
    if row is None:
        return Paragraph(f"The model gives no design {context.noun} at the return periods that were asked for.")
    terms = context.terms
    probability = f"{terms.probability} ({terms.abbreviation}) of {percent_text(row['aep'])}"
    text: list[Phrase] = [f"The {period_adjective(row['return_period'])} design {context.noun}, with an {probability}"]
    if row.get("year"):
        text.append(f" in {row['year']}")
    text += [", is ", Run(context.result_text(row["design"]), bold=True)]
    if row.get("allowance"):
        text.append(f", including a climate change allowance of {allowance_text(row['allowance'])}")
    text.append(".")
    rating = study.curve.rating
    if rating and "stage" in row:
        level = Run(f"{level_format(rating)(row['stage'])} {rating.stage_label}", bold=True)
        how = "an extrapolation of the rating curve" if rating.is_beyond(row["design"]) else "the rating curve"
        text += [" Its water level is ", level, f", by {how}."]
    if Code.DAILY_MEANS in context.basis:
        text.append(" It is a daily mean flow, which is lower than the instantaneous peak.")
    if study.routing:
        text += _routed_results(context, study.routing)
    if study.site.months:
        text.append(f" It describes only the months {season_label(parse_season(study.site.months))}.")
    text.append(_name_of_low_flow(context, row))
    if study.site.quantity == "stage":
        text.append(" Levels are measured from the datum of the gauge.")
    if study.adopted.variable != "value" and study.peaks.pot:
        threshold = context.flow_text(study.peaks.pot.threshold)
        text.append(f" Each value describes one flood, and only its part above the threshold of {threshold}.")
    if study.adopted.variable == "volume":
        text.append(" It is not the whole volume of the flood, for which storage must be sized.")
    return Paragraph(text)


def _name_of_low_flow(context: Context, row: Row) -> str:
    """Give a low flow its usual name, such as 7Q10, and say how it differs from that statistic."""
    study = context.study
    days = study.site.duration_seconds / DAY
    if not (study.peaks.minima and study.site.quantity == "flow" and days and days.is_integer()):
        return ""
    name = f"{days:g}Q{row['return_period']:g}"
    if study.site.months:
        name = f"seasonal {name}, not the annual one"
    if row.get("allowance"):
        return f" The value before the allowance, {context.result_text(row['design_before_allowance'])}, is the {name}."
    return f" This statistic is the {name}."


def _how_to_read_the_table(context: Context) -> str:
    study = context.study
    sentences = []
    if study.adopted.name.method.predictive:
        sentences.append(
            f"The design {context.noun} allows for the uncertainty of the fit, so it differs from the best estimate. "
            "The credible limits are those of the best estimate."
        )
    elif study.is_weighted:
        sentences.append(f"The design {context.noun} is the weighted estimate, where there is an independent estimate.")
    else:
        with_allowance = ", with the allowance" if study.allowances else ""
        sentences.append(f"The design {context.noun} is the estimate of the adopted model{with_allowance}.")
    if study.allowances:
        sentences.append(
            f"Each {context.terms.abbreviation} and its limits are those of the present climate, before the allowance."
        )
    return " ".join(sentences)


def _results(context: Context) -> list[Block]:
    study = context.study
    caption = f"Design {context.noun}s, in {context.unit}."
    if study.allowances:
        shares = joined([allowance_text(share) for share in study.allowances])
        allowance = "a climate change allowance" if len(study.allowances) == 1 else "climate change allowances"
        caption = f"Design {context.noun}s with {allowance} of {shares}, in {context.unit}."
    tables: list[Block] = [design_table(study, context.terms, caption, _how_to_read_the_table(context))]
    if any(curve is not study.curve for _, curve in study.durations):
        tables.append(durations_overview(study, context.terms))
    return tables


def _what_the_interval_covers(context: Context) -> str:
    study = context.study
    if study.options.uncertainty == "none":
        return "No interval was asked for, so the uncertainty is not shown."
    covered = ["sampling error"] if study.gauged else []
    if study.feh:
        covered = ["the errors of QMED and of the pooled L-moment ratios"]
    elif not study.gauged:
        covered.append("the error of the prediction from other gauges")
    if study.transfer:
        covered.append("the error of the transfer to the site")
    if Code.ESTIMATED_PEAKS in context.basis:
        covered.append("the error of the estimated peaks")
    left_out = ["the choice of distribution", "future changes in the climate or at the site"]
    if Code.EXTENDED in context.basis:
        left_out.insert(0, "the errors of single estimated years, which count as exact")
    if Code.TREND in context.basis:
        left_out[-1] += " beyond the fitted trend"
    if Code.RATING in context.basis:
        covered.append("the stated error of the rating curve")
    elif study.site.quantity == "flow":
        left_out.insert(0, "errors in the rating curve")
    return f"The {interval_name(study.curve)} allows for {joined(covered)}. It leaves out {joined(left_out)}."


def _has_only_statistics(context: Context) -> bool:
    """Tell whether the sites file gives the statistics of a record that is not in the input."""
    study = context.study
    return not study.gauged and study.feh is not None and study.feh.is_gauged


def _record_rows(context: Context) -> list[tuple[str, str]]:
    study = context.study
    rows = dict(record_summary(study))
    if _has_only_statistics(context):
        rows["Record"] = f"The sites file gives the statistics of the annual maxima at {study.peaks.site.station}."
    elif study.feh and not study.gauged:
        rows["Record"] = "The site is ungauged, and its estimate comes from its catchment descriptors."
    return list(rows.items())


def _qmed_rows(context: Context) -> list[tuple[str, str]]:
    """Give the QMED of an FEH study, in the unit of the results, and say where it comes from."""
    study = context.study
    feh = study.feh
    model = study.adopted.model
    if feh is None or model is None:
        return []
    qmed = study.adopted.name.method.index_flood(model, study.fit_options)
    text = f"{number_text(qmed, 4)} {typeset(study.peaks.site.unit)}".rstrip()
    if feh.is_gauged:
        text += f", the median of {feh.site.feh['N']:.0f} annual maxima"
    else:
        text += ", estimated from the catchment descriptors"
    if feh.donors and len(feh.donors.gauges):
        text += f" and adjusted by {counted(len(feh.donors.gauges), 'donor gauge')}"
    if study.is_scaled:
        text += ", before the transfer to the site"
    return [("Median annual flood (QMED)", f"{text}.")]


def _basis_table(context: Context) -> Table:
    study = context.study
    rows: list[tuple[Text, Text]] = [*_record_rows(context), ("Method", f"{study.adopted.name.title()}.")]
    rows += _qmed_rows(context)
    placed = {Code.UNGAUGED, *(code for codes in _BASIS_ROWS.values() for code in codes)}
    statements = {"Data used": [note for note in study.basis if note.code not in placed]}
    for label, codes in _BASIS_ROWS.items():
        statements[label] = [note for note in study.basis if note.code in codes]
    texts = {label: study.wording.sentence(*notes) for label, notes in statements.items() if notes}
    if "Adjustments" in texts and len(study.tables["build_up"].rows) > len(study.tables["design"].rows):
        texts["Adjustments"] += " The build-up shows how much the result is changed."
    rows += texts.items()
    rows.append(("Uncertainty", _what_the_interval_covers(context)))
    return Table("basis", [Column("", "left", bold=True), Column("", "left")], rows, "Basis of the estimate.")


def _decisions(context: Context) -> Callout:
    items: list[Text] = [limitation.text for limitation in context.limitations if limitation.needs_review]
    if _has_only_statistics(context):
        items.append("The annual maxima are not in the input, so the estimate could not be checked against them.")
    elif not context.study.gauged:
        items.append("The site has no record, so the estimate could not be checked against its own floods.")
    items = items or ["The checks of the record and of the fit found nothing that needs a decision."]
    if not all(limitation.needs_review for limitation in context.limitations):
        items.append([Reference("section", "limitations"), " lists further limitations, for information."])
    return Callout("Limitations that need a decision", items)


def _signatures(context: Context) -> Table:
    author = context.study.settings.get("author", "")
    columns = [Column(heading, "left") for heading in ("", "Name", "Signature", "Date")]
    return Table("signatures", columns, [(role, author if role == "Prepared" else "", "", "") for role in _SIGNATORIES])


def _frequency_figure(context: Context) -> Figure:
    study = context.study
    caption = "Frequency curve of the adopted model"
    formula = capitalised(study.settings["plotting_position"])
    if study.observed and study.observed.censored:
        formula = "Hirsch-Stedinger"
    if study.gauged:
        caption += f", with the observations at their {formula} plotting positions"
    caption += ", on normal probability paper." if context.is_bulletin else ", on Gumbel probability paper."
    if study.transfer and study.gauged:
        caption += f" The observations are those of {study.record_source}, multiplied by the transfer factor."
    if study.peaks.minima and study.gauged and (study.gauged.annual.maxima == 0).any():
        caption += " A logarithmic axis cannot show the years of zero flow."
    if Code.CLIMATE_ADJUSTMENT in context.basis:
        caption += " They do not include the adjustment for unusually wet or dry years, which the curve does."
    rows = study.tables["design"].rows
    chart = design_chart(study.curve, study.observed_at_site, rows, with_trend=False, earlier=study.earlier_floods)
    return Figure("design", chart, caption)
