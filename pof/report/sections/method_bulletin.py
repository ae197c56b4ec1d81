"""A Bulletin 17C analysis: its description, and a section with all that PeakFQ's output has."""

from collections import Counter
from dataclasses import replace

import numpy as np

from pof.models.b17c.fit import fit_ema
from pof.models.b17c.model import EmaModel
from pof.models.targets import Target
from pof.notes import collect
from pof.peaks.flood_intervals import FloodIntervals
from pof.report.annual_values import Treatment, annual_values, main_series
from pof.report.blocks import Block, Column, Heading, Paragraph, Reference, Section, Table, Text
from pof.report.evidence_tables import design_aeps
from pof.report.sections.context import Context
from pof.report.study import Study
from pof.report.words import number_text
from pof.wording import counted

_PILF_TESTS = {
    "mgbt": "Multiple Grubbs-Beck test (Cohn and others 2013)",
    "single": "Single Grubbs-Beck test",
    "fixed": "No test: the threshold was set by the analyst",
    "none": "No test",
}
_SKEW_WEIGHTINGS = {
    "inv": "by the inverse of the mean square errors",
    "hwn": "by the inverse of the mean square errors, adjusted for censoring (PeakFQ's option HWN)",
}
# The annual exceedance probabilities that PeakFQ prints.
_AEPS = (0.995, 0.99, 0.95, 0.9, 0.8, 0.6667, 0.5, 0.4292, 0.2, 0.1, 0.04, 0.02, 0.01, 0.005, 0.002)
_EXAMPLE_AEP = 0.01


def bulletin_method(context: Context) -> list[Block]:
    """Describe the Expected Moments Algorithm."""
    opening = "This is a Bulletin 17C study" if context.is_bulletin else "Each population follows Bulletin 17C"
    text: list[str | Reference] = [
        f"{opening} (England and others 2018). A log-Pearson type III distribution is fitted to the annual maxima by "
        "the Expected Moments Algorithm (EMA), which uses historical information, intervals and perception "
        "thresholds. The confidence limits are those of Cohn, Lane and Stedinger (2001). As the Bulletin prescribes, "
        "no margin for uncertainty is added to the estimate."
    ]
    if isinstance(context.study.adopted.model, EmaModel) and context.study.years is not None:
        text += [" ", Reference("section", "bulletin"), " gives the details of the analysis."]
    return [Paragraph(text)]


def bulletin_section(context: Context) -> Section | None:
    """Return the details of a Bulletin 17C analysis of one population."""
    study = context.study
    model = study.adopted.model
    if not isinstance(model, EmaModel) or study.years is None:
        return None
    introduction: Text = [
        Reference("table", "bulletin-input"),
        " summarises the input. The perception thresholds are in ",
        Reference("section", "record"),
        ". The flow intervals, the Hirsch-Stedinger plotting positions and any qualification codes are in ",
        Reference("section", "data"),
        ".",
    ]
    blocks = [
        Paragraph(introduction, keep_with_next=True),
        _input_table(context, model, study.years),
        Heading("Moments and skew"),
        _moments_table(study, model),
        _skew_table(study, model),
        Heading("Frequency curve"),
        *_frequency_curve(context, model),
    ]
    return Section(context.at_gauge("Bulletin 17C analysis"), blocks, key="bulletin")


def _pilf_rows(context: Context, model: EmaModel) -> list[tuple[str, str]]:
    study = context.study
    rows = [
        ("Test for potentially influential low floods (PILFs)", _PILF_TESTS[model.low_outlier_test]),
        ("PILFs (low outliers) censored", str(model.low_outlier_count)),
    ]
    if model.low_outlier_count:
        threshold = context.flow_text(model.low_outlier_threshold).rstrip()
        values = annual_values(main_series(study), study.plotting_position)
        years = ", ".join(str(value.year) for value in values if value.treatment is Treatment.PILF)
        rows.append(("PILF threshold", threshold))
        rows.append(("Years of the PILFs", years))
        rows.append(("Treatment of the PILFs", f"Intervals from 0 to {threshold}, the lowest perception threshold"))
    return rows


def _input_table(context: Context, model: EmaModel, years: FloodIntervals) -> Table:
    study = context.study
    treatments = Counter(value.treatment for value in annual_values(main_series(study), study.plotting_position))
    n_estimated = int(study.peaks.annual.estimated.sum())
    n_span = int(years.year[-1] - years.year[0] + 1)
    rows = [
        ("Analysis period", f"{years.year[0]} to {years.year[-1]} ({counted(n_span, 'year')})"),
        ("Years in the systematic record", str(years.gauged.sum() - n_estimated)),
        ("Years estimated by MOVE.3", str(n_estimated or "")),
        ("Years with a historical value", str((years.has_peak & ~years.gauged).sum())),
        ("Years below a perception threshold", str((~years.has_peak).sum())),
        ("Years without information", str(n_span - len(years.year))),
        ("Values known only as an interval", str((years.has_peak & (years.lower < years.upper)).sum())),
        ("Listed values that are not used", str(treatments[Treatment.LEFT_OUT] + treatments[Treatment.INCOMPLETE])),
        ("Skew option", model.skew_option.capitalize()),
        *_pilf_rows(context, model),
    ]
    columns = [Column("Item", "left"), Column("Value", "left")]
    return Table("bulletin-input", columns, [row for row in rows if row[1]], "Summary of the input to EMA.")


def _moments_table(study: Study, model: EmaModel) -> Table:
    fits = {"EMA without regional skew": model}
    if model.skew_option != "station":
        with collect():
            at_station = fit_ema(study.peaks, replace(study.fit_options.skew, skew="station"))
        fits = {"EMA without regional skew": at_station, f"EMA with the {model.skew_option} skew": model}
    rows = [
        [f"{label} (adopted)" if fit is model else label, *(f"{x:z.5f}" for x in fit.magnitudes[0].parameters)]
        for label, fit in fits.items()
    ]
    columns = [Column("Fit", "left"), Column("Mean"), Column("Standard deviation"), Column("Skew")]
    return Table("moments", columns, rows, "Moments of the base-10 logarithms.")


def _skew_table(study: Study, model: EmaModel) -> Table:
    def row(kind: str, skew: float, mean_square_error: float) -> tuple[str, str, str]:
        label = f"{kind.capitalize()} skew"
        if kind == model.skew_option:
            label += " (adopted)"
        return label, f"{skew:z.4f}", number_text(mean_square_error, 4)

    rows = [row("station", model.station_skew, model.station_skew_mse)]
    legend = "No regional skew is used, so there is no weighted skew."
    if model.skew_option != "station":
        rows.append(row("regional", model.regional_skew, model.regional_skew_mse))
        legend = ""
    if model.skew_option == "weighted":
        combined_error = 1 / (1 / model.station_skew_mse + 1 / model.regional_skew_mse)
        rows.append(row("weighted", float(model.magnitudes[0].parameters.shape), combined_error))
        weighting = _SKEW_WEIGHTINGS[study.fit_options.skew.skew_weighting]
        legend = (
            f"The station and regional skews are weighted {weighting}. This is done in each iteration of EMA. "
            "With censored years, the station skew of the last iteration is not that of the fit without regional skew, "
            "so the result is not the weighted mean of the two values above. The MSE of the weighted skew is the "
            "product of the other two over their sum. The regional skew and its MSE were given by the analyst."
        )
    columns = [Column("Skew", "left"), Column("Value"), Column("Mean square error (MSE)")]
    return Table("skew", columns, rows, "Skew coefficients and their mean square errors.", legend=legend)


def _frequency_curve(context: Context, model: EmaModel) -> list[Block]:
    study = context.study
    aeps = np.array(sorted({*_AEPS, *(float(f"{aep:.12g}") for aep in design_aeps(study))}, reverse=True))
    estimates = model.quantile(aeps)
    errors = model.model_errors(Target("quantile", aeps), study.options)
    mean, deviation, _ = model.magnitudes[0].parameters
    factors = (np.log10(estimates) - mean) / deviation
    variances = (errors.se / model.transform.stretch(estimates)) ** 2
    rows = []
    for index, aep in enumerate(aeps):
        mark = "*" if estimates[index] < model.low_outlier_threshold else ""
        rows.append(
            (
                number_text(aep, 4),
                number_text(1 / aep, 4),
                f"{factors[index]:z.4f}",
                number_text(estimates[index], 4) + mark,
                f"{variances[index]:.5f}" if np.isfinite(variances[index]) else "",
                number_text(errors.lower[index], 4),
                number_text(errors.upper[index], 4),
            )
        )
    level = study.options.level
    headings = ["AEP", "Return period (years)", "Frequency factor K", "Estimate", "Variance of log₁₀"]
    headings += [
        f"Lower confidence limit ({50 * (1 - level):.4g}%)",
        f"Upper confidence limit ({50 * (1 + level):.4g}%)",
    ]
    caption = (
        f"The EMA frequency curve ({context.unit}) with its {100 * level:g}% confidence limits, before any adjustment."
    )
    legend = ""
    if (estimates < model.low_outlier_threshold).any():
        legend = "* Below the PILF threshold, where the curve is not fitted to the data."
    example = int(np.flatnonzero(aeps == _EXAMPLE_AEP)[0])
    text: Text = [
        "Each estimate in ",
        Reference("table", "bulletin-curve"),
        " is 10 to the power (mean + K × standard deviation). For the annual exceedance probability (AEP) of 0.01, "
        f"{mean:z.5f} + {factors[example]:z.4f} × {deviation:.5f} = {np.log10(estimates[example]):z.4f}, "
        f"which gives {number_text(estimates[example], 4)} {context.unit}.",
    ]
    table = Table("bulletin-curve", list(map(Column, headings)), rows, caption, legend=legend)
    return [Paragraph(text, keep_with_next=True), table]
