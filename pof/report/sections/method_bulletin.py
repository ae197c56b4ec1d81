"""The description of a Bulletin 17C analysis, with its skews and its low outliers."""

from pof.report.blocks import Block, Column, Paragraph, Table, paragraph_of
from pof.report.sections.context import Context
from pof.report.words import number_text
from pof.tables.table import Row
from pof.wording import year_ranges

_LOW_OUTLIER_TESTS = {
    "mgbt": "the Multiple Grubbs-Beck test (Cohn and others 2013)",
    "single": "the single Grubbs-Beck test",
}


def bulletin_method(context: Context) -> list[Block]:
    """Describe the Expected Moments Algorithm and, for a single population, the choices that it was run with."""
    opening = "This is a Bulletin 17C study" if context.is_bulletin else "Each part follows Bulletin 17C"
    description = Paragraph(
        f"{opening} (England and others 2018). A Pearson III distribution is fitted to the logarithms of the annual "
        "peaks by the Expected Moments Algorithm, which uses historical floods, floods within bounds and years known "
        "only to be under a threshold. The limits are those of Cohn, Lane and Stedinger (2001). As the Bulletin "
        "prescribes, the flood is the estimate, with no margin for its uncertainty."
    )
    model = context.study.adopted.model
    years = context.study.years
    if model is None or model.parts or years is None:
        return [description]
    fit = model.cells(0)
    is_low_outlier = years.has_peak & (years.upper < model.fitted_above)
    is_censored = is_low_outlier | (years.lower < years.upper)
    remarks = [
        _skew_remark(fit["skew_option"], bool(is_censored.any())),
        _low_outliers(context, fit, year_ranges(years.year[is_low_outlier])),
    ]
    return [description, _skew_table(fit), paragraph_of(remarks)]


def _skew_table(fit: Row) -> Table:
    adopted = fit["skew_option"]

    def row(kind: str, skew: float, mean_square_error: float | None) -> tuple[str, str, str]:
        label = f"{kind.capitalize()} skew"
        if kind == adopted:
            label += " (adopted)"
        return label, f"{skew:z.3f}", number_text(mean_square_error)

    rows = [row("station", fit["station_skew"], fit["station_skew_mse"])]
    if adopted != "station":
        rows.append(row("regional", fit["regional_skew"], fit["regional_skew_mse"]))
    if adopted == "weighted":
        rows.append(row("weighted", fit["shape"], None))
    return Table("skew", [Column("Skew", "left"), Column("Value"), Column("Mean square error")], rows)


def _skew_remark(skew_option: str, any_censored: bool) -> str:
    if skew_option == "station":
        return "No regional skew is used, so there is no weighted skew."
    if skew_option == "weighted" and any_censored:
        return (
            "The skews are weighted at each step of the algorithm, so the result differs a little from the weighted "
            "mean of the two above."
        )
    return ""


def _low_outliers(context: Context, fit: Row, low_years: str) -> str:
    if fit["low_outlier_count"]:
        test = _LOW_OUTLIER_TESTS.get(fit["low_outlier_test"], "a fixed threshold")
        threshold = context.study.wording.measured(fit["low_outlier_threshold"])
        text = f"Low outliers: {test} censors {fit['low_outlier_count']} under {threshold} {context.unit}"
        return f"{text}, those of {low_years}." if low_years else f"{text}."
    if fit["low_outlier_test"] == "none":
        return "Low outliers were not looked for."
    return "The test for low outliers finds none."
