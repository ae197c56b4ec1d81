"""The section on a transfer by catchment area from a gauge on the same river, or from a sum of tributaries."""

from pof.records.quantity import quantity_of
from pof.report.blocks import Block, Column, Equation, Paragraph, Reference, Run, Section, Table, Text
from pof.report.evidence_tables import area_text
from pof.report.sections.context import Context
from pof.report.words import number_text


def transfer_section(context: Context) -> Section | None:
    """Return the section on the transfer, if the site is scaled by area."""
    study = context.study
    transfer = study.transfer
    if transfer is None:
        return None
    source = study.record_source if study.tributaries else f"gauge {transfer.gauge.station}"
    source_in_full = f"{source} ({transfer.gauge.station})" if study.tributaries else f"{source} on the same river"
    introduction: Text = [
        f"The site is ungauged. Its quantiles are scaled from those of {source_in_full}, by the "
        "drainage-area ratio method (",
        Reference("table", "transfer"),
        "):",
    ]
    at_site = Run("site", subscript=True)
    at_gauge = Run("sum" if study.tributaries else "gauge", subscript=True)
    formula: Text = ["Q", at_site, " = Q", at_gauge, " (A", at_site, " / A", at_gauge, ")", Run("b", superscript=True)]
    rows = [
        ("Catchment area of the site", area_text(study, transfer.site.area_km2)),
        (f"Catchment area of {source}", area_text(study, transfer.gauge.area_km2)),
        ("Ratio of the areas", number_text(transfer.area_ratio, 5)),
        ("Exponent b", number_text(transfer.power, 4)),
        ("Transfer factor", number_text(transfer.factor, 5)),
        ("Standard error of the natural logarithm of the factor", f"{transfer.error:.4f}"),
    ]
    remarks = (
        f"The record and the fitted parameters in this report are those of {study.record_source}, and its limitations "
        "apply to the site. The standard error of the transfer is included in the site's interval. It grows with the "
        "difference between the areas."
    )
    if quantity_of(transfer.gauge).area_power:
        remarks += " The values are per unit area, so b is the exponent for discharge less one."
    if not quantity_of(transfer.gauge, study.adopted.variable).follows_flow:
        remarks += " The results here are times, which the factor does not change."
    caption = f"Transfer from {study.record_source} to the site."
    blocks: list[Block] = [
        Paragraph(introduction, keep_with_next=True),
        Equation(formula),
        Table("transfer", [Column("Quantity", "left"), Column("Value")], rows, caption),
        Paragraph(remarks),
    ]
    return Section("Transfer to the site", blocks, key="transfer")
