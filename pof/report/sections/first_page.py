"""The first page, which stands alone: the design floods, what they rest on, the cautions and the curve."""

from pof.codes import Code
from pof.report import sentences
from pof.report.blocks import Block, Callout, Figure, Heading, Paragraph, Title, paragraph_of
from pof.report.frequency_figures import design_chart
from pof.report.result_tables import design_table
from pof.report.sections.context import COVER_KEYS, Context


def first_page(context: Context) -> list[Block]:
    """Return the blocks of the first page."""
    study = context.study
    blocks: list[Block] = [
        _cover_line(context),
        Title(f"{context.subject} at {sentences.site_name(study.site)}"),
        Paragraph(sentences.record_sentence(study)),
    ]
    if study.adopted.variable != "value" and study.peaks.pot:
        blocks.append(_above_threshold(context, study.peaks.pot.threshold))
    if not study.adopted.model:
        return [*blocks, Heading(f"There is no design {context.noun}"), _cautions(context)]
    method = "" if context.is_bulletin else f"{study.adopted.name.title()}."
    return [
        *blocks,
        _design_heading(context),
        design_table(study, context.noun),
        _how_to_read_the_table(context),
        Heading("What the answer rests on"),
        paragraph_of([method, study.wording.sentence(*study.basis)]),
        _cautions(context),
        _frequency_figure(context),
    ]


def _cover_line(context: Context) -> Paragraph:
    settings = context.study.settings
    parts = [settings[key] for key in COVER_KEYS if key in settings]
    if context.is_bulletin:
        parts.append("Bulletin 17C study")
    return Paragraph(" · ".join(parts), small=True)


def _above_threshold(context: Context, threshold: float) -> Paragraph:
    text = (
        f"Each value is that of one flood, and only of its part above the threshold of {context.flow_text(threshold)}."
    )
    if context.study.adopted.variable == "volume":
        text += " It is not the flood's whole volume, which storage must be sized for."
    return Paragraph(text)


def _design_heading(context: Context) -> Heading:
    study = context.study
    text = f"Design {context.noun}s"
    if study.allowances:
        shares = sentences.joined([f"{share * 100:g}%" for share in study.allowances])
        text += f" with an allowance of {shares}" if len(study.allowances) == 1 else f" with allowances of {shares}"
    text += f", in {context.unit}"
    year = study.tables["design"].rows[0].get("year")
    if year:
        text += f", for {year}"
    return Heading(text)


def _how_to_read_the_table(context: Context) -> Paragraph:
    study = context.study
    parts = [f"Adopt the design {context.noun}."]
    it = "Before the allowance, it" if study.allowances else "It"
    if study.adopted.name.method.predictive:
        parts.append(f"{it} has the stated chance once the uncertainty is counted, and so differs from the estimate.")
        parts.append("The interval is that of the estimate.")
    elif study.is_weighted:
        parts.append(f"{it} is the weighted estimate, where a row has two.")
    else:
        parts.append(f"{it} is the model's estimate.")
    if study.allowances:
        parts.append(
            "The allowance is a margin that the analyst adds. It is in neither the chance nor the interval, "
            f"so the design {context.noun} can stand above the interval."
        )
    if study.durations:
        durations = ", ".join(curve.site.duration for _, curve in study.durations)
        parts.append(f"The values over {durations} have a section of their own.")
    return paragraph_of(parts, small=True)


def _what_the_interval_covers(context: Context) -> str:
    if context.study.options.uncertainty == "none":
        return "No interval was asked for, so the uncertainty is not shown."
    covered = "the length of the record" if context.study.gauged else "the error of the transfer"
    left_out = "future changes in the climate or the catchment"
    if Code.RATING in context.basis:
        covered += " and the stated error of the rating"
    else:
        left_out = f"errors in the rating curve or for {left_out}"
    if Code.TREND in context.basis:
        left_out += " beyond the fitted trend"
    return f"The interval allows for {covered}, and not for {left_out}."


def _cautions(context: Context) -> Callout:
    cautions = sentences.first_cautions(context.study)
    if context.study.adopted.model:
        cautions.append(_what_the_interval_covers(context))
    return Callout("What to beware of", cautions)


def _frequency_figure(context: Context) -> Figure:
    study = context.study
    caption = "The adopted model's frequency curve"
    if study.is_scaled:
        caption += ", with the gauge's years scaled to the site"
    elif study.gauged:
        caption += ", with the observations"
    caption += ", on normal probability paper." if context.is_bulletin else "."
    if Code.CLIMATE_ADJUSTMENT in context.basis:
        caption += " They are shown as gauged, without the climate adjustment that the curve has."
    chart = design_chart(study.curve, study.observed_at_site, study.tables["design"].rows, with_trend=False)
    return Figure("design", chart, caption)
