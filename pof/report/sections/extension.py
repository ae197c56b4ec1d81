"""The section on a record that is extended by MOVE.3: the concurrent years, the line and the estimated years."""

import numpy as np

from pof.peaks.extension import RecordExtension
from pof.report.blocks import Block, Column, Equation, Figure, Paragraph, Reference, Section, Table, Text
from pof.report.record_figures import extension_chart
from pof.report.sections.context import Context
from pof.report.study import Study
from pof.report.style import typeset
from pof.report.tabulate import record_unit
from pof.report.terms import period_adjective
from pof.report.words import number_text
from pof.wording import year_ranges


def extension_section(context: Context) -> Section | None:
    """Return the section on record extension, if this run estimated any years."""
    study = context.study
    extension = study.fit_options.extension
    if extension is None:
        return None
    station = extension.long.station
    introduction: Text = [
        f"The record is extended from gauge {station} by the maintenance of variance extension, MOVE.3 (England and "
        "others 2018, appendix 8). The estimated years are not observations. Their number is limited to the gain in "
        "effective record length. ",
        Reference("figure", "extension"),
        " shows the concurrent years, and ",
        Reference("table", "extension"),
        " gives the constants of the line",
    ]
    y = "log₁₀ y" if extension.is_short_logarithmic else "y"
    x = "log₁₀ x" if extension.is_long_logarithmic else "x"
    extreme = "minimum" if study.peaks.minima else "maximum"
    symbols: Text = [
        f"Here x is the annual {extreme} at {station}, and y is the estimate at {study.peaks.site.station}. The line "
        "is not a least-squares regression. It gives the extended record the mean and the variance of the "
        "Matalas-Jacobs estimators. ",
        Reference("table", "estimated-years"),
        " lists the estimates.",
    ]
    caption = f"The concurrent years at {study.peaks.site.station} and {station}, and the estimates."
    blocks: list[Block] = [
        Paragraph(introduction, keep_with_next=True),
        Equation(f"{y} = a + b ({x} − m)"),
        Paragraph(symbols),
        Figure("extension", extension_chart(extension, study.peaks.site, extreme), caption),
        _constants_table(extension),
        _estimates_table(study, extension),
        *_effect(context),
    ]
    return Section(context.at_gauge("Record extension"), blocks, key="extension")


def _effect(context: Context) -> list[Block]:
    """Compare the headline estimate with that of the gauged years alone."""
    study = context.study
    row = context.headline
    if row is None or not study.unextended or not study.unextended.model or not study.adopted.model:
        return []
    without, extended = (
        context.result_text(float(np.ravel(model.quantile(np.array([row["aep"]])))[0]))
        for model in (study.unextended.model, study.adopted.model)
    )
    text = (
        f"The {period_adjective(row['return_period'])} estimate at the gauge is {without} without the estimated "
        f"years, and {extended} with them."
    )
    return [Paragraph(text)]


def _constants_table(extension: RecordExtension) -> Table:
    move3 = extension.move3
    of_values = "of the logarithms" if extension.is_short_logarithmic else "of the values"
    years = extension.concurrent_years
    rows = [
        ("Concurrent years", f"{len(years)} ({year_ranges(years)})"),
        (f"Further years at {extension.long.station}", str(len(extension.further_years))),
        (f"Correlation {of_values}", f"{move3.correlation:.4f}"),
        (f"Matalas-Jacobs mean {of_values}", number_text(move3.mean, 6)),
        (f"Matalas-Jacobs standard deviation {of_values}", number_text(np.sqrt(move3.variance), 6)),
        ("Effective record length (years)", f"{move3.effective_years:.1f}"),
        ("Years estimated", str(len(move3.added))),
        ("Intercept a", number_text(move3.intercept, 6)),
        ("Slope b", number_text(move3.slope, 6)),
        ("Centre m", number_text(move3.centre, 6)),
    ]
    return Table("extension", [Column("Quantity", "left"), Column("Value")], rows, "Constants of MOVE.3.")


def _estimates_table(study: Study, extension: RecordExtension) -> Table:
    years = extension.estimated_years
    annual = study.peaks.annual
    is_used = np.isin(years, annual.year[annual.estimated])
    rows = [
        (str(year) if used else f"{year}*", number_text(x, 6), number_text(y, study.wording.flood_digits + 1))
        for year, used, x, y in zip(years, is_used, extension.long.at(years), extension.move3.added, strict=True)
    ]
    columns = [
        Column("Year", "left"),
        Column(f"Recorded at {extension.long.station} ({typeset(extension.long.unit) or 'unit of the record'})"),
        Column(f"Estimated ({record_unit(study)})"),
    ]
    legend = "" if is_used.all() else "* Not used, because historical information covers the year."
    return Table("estimated-years", columns, rows, "Annual values estimated by MOVE.3.", legend=legend)
