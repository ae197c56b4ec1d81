"""The tables of the results: design floods, volumes, probabilities, other models and tests."""

from collections.abc import Callable

import numpy as np

from pof.codes import Code
from pof.notes import Note
from pof.records.means import volume_of
from pof.report.blocks import Column, Table
from pof.report.study import Study
from pof.report.style import typeset
from pof.report.tabulate import (
    MODEL,
    RETURN_PERIOD,
    Field,
    Format,
    interval_field,
    is_serious,
    numbers,
    p_value_text,
    percent_text,
    period_text,
    record_unit,
    tabulate,
    two_digits,
    worded_notes,
    words,
)
from pof.report.words import TESTS, capitalised, number_text
from pof.tables.table import Row


def _one_row_per_flood(study: Study, name: str) -> list[Row]:
    """Return one row for each flood of a design table, which has each of them again for each further allowance."""
    rows = study.tables[name].rows
    return [row for row in rows if row.get("allowance") == rows[0].get("allowance")]


def _adopted_fields(study: Study, heading: str, key: str, as_text: Format) -> list[Field]:
    """Return the column of the value to adopt; or with allowances, one for each and that of the value before them."""

    def with_allowance(share: float) -> Callable[[Row], str]:
        def cell(row: Row) -> str:
            before_allowance = row.get(key, np.nan) / (1 + (row.get("allowance") or 0))
            return as_text(before_allowance * (1 + share))

        return cell

    if not study.allowances:
        return [Field(Column(heading, bold=True), with_allowance(0))]
    fields = [
        Field(Column(f"{heading}, with {share * 100:g}%", bold=True), with_allowance(share))
        for share in study.allowances
    ]
    return [*fields, Field(Column("Before the allowance"), with_allowance(0))]


def design_table(study: Study, noun: str) -> Table:
    """Tabulate the design floods. The best estimate is shown only if it differs from them."""
    rows = _one_row_per_flood(study, "design")
    flood = study.wording.flood
    fields = [
        RETURN_PERIOD,
        numbers("Chance in any year", percent_text, "aep"),
        numbers(f"Risk in {number_text(rows[0].get('lifetime'))} years", percent_text, "risk"),
        *_adopted_fields(study, f"Design {noun}", "design", flood),
        numbers("Estimate at the site", flood, "site_estimate"),
        numbers("Independent estimate", flood, "independent_estimate"),
    ]
    if study.adopted.name.method.predictive:
        fields.append(numbers("Weighted estimate" if study.is_weighted else "Best estimate", flood, "estimate"))
    fields.append(interval_field(study, flood))
    return tabulate("design", rows, fields)


def weighting_table(study: Study) -> Table:
    """Tabulate the variances by which the two estimates were weighted."""
    rows = [row for row in _one_row_per_flood(study, "design") if "site_estimate" in row]
    fields = [
        RETURN_PERIOD,
        numbers("Variance of log₁₀ at the site", number_text, "site_variance"),
        numbers("That of the independent estimate", number_text, "independent_variance"),
    ]
    return tabulate("weighting", rows, fields)


def volume_table(study: Study) -> Table:
    """Tabulate the design flow and the volume of each duration, with the intervals of the best estimates."""
    volume_per_flow = {fit.site.duration: volume_of(fit.site)[1] for _, fit in study.durations}
    rows: list[Row] = []
    for row in _one_row_per_flood(study, "volumes"):
        factor = volume_per_flow[row["duration"]]
        volumes = {key: row.get(key, np.nan) * factor for key in ("estimate", "lower", "upper")}
        rows.append({**row, **volumes})
    mean_heading = f"Design mean ({record_unit(study)})"
    if study.allowances:
        mean_heading += f", with {study.allowances[0] * 100:g}%"
    volume_unit = typeset(rows[0].get("volume_unit", ""))
    fields = [
        words("Duration", lambda row: row["duration"]),
        RETURN_PERIOD,
        numbers(mean_heading, study.wording.flood, "design", bold=True),
        *_adopted_fields(study, f"Design volume ({volume_unit})", "volume", number_text),
    ]
    if study.adopted.name.method.predictive:
        fields.append(numbers("Best estimate of the volume", number_text, "estimate"))
    fields.append(interval_field(study, number_text))
    return tabulate("volumes", rows, fields)


def rarity_table(study: Study) -> Table:
    """Tabulate how rare the largest flood or each value asked about is, on the terms of the design floods."""
    rows = study.rarity
    is_predictive = study.adopted.name.method.predictive
    aep_key = "aep_predictive" if is_predictive else "aep"
    risk_key = "risk_predictive" if is_predictive else "risk"

    def return_period(row: Row) -> str:
        # A value beyond the distribution's bound has a probability of zero.
        return period_text(1 / max(row.get(aep_key, np.nan), 1e-300))

    fields = [
        numbers("Value", study.wording.measured, "value"),
        Field(Column("Return period (years)"), return_period),
        numbers("Chance in any year", percent_text, aep_key),
        numbers(f"Risk in {number_text(rows[0]['lifetime'])} years", percent_text, risk_key),
    ]
    if is_predictive:
        fields.append(numbers("Return period by the best estimate", period_text, "return_period"))
    fields.append(interval_field(study, period_text, prefix="return_period_"))
    return tabulate("rarity", rows, fields, worded_notes(rows, study.wording, is_serious))


def comparison_table(study: Study, period: float) -> Table:
    """Tabulate each model's rank, test of fit and estimate at one return period."""
    flood_key = f"q{period:g}"
    period_index = study.periods.index(period)
    rows: list[Row] = []
    for row, entry in zip(study.tables["compare"].rows, study.entries, strict=True):
        # The row also has the notes of return periods that are not shown.
        relevant = list(entry.notes)
        if entry.floods:
            relevant += entry.floods.notes[period_index]
        rows.append({**row, "notes": [note for note in row["notes"] if note in relevant]})

    def test_of_fit(row: Row) -> str:
        text = p_value_text(row.get("ad_p"))
        if not text and flood_key in row:
            return "not tested"
        return text

    def is_shown(note: Note) -> bool:
        return is_serious(note) or (bool(note.model) and note.code != Code.UNTESTED)

    fields = [
        numbers("Rank", number_text, "rank"),
        MODEL,
        Field(Column("Test of fit, p"), test_of_fit),
        numbers(f"{period:g}-year value", study.wording.flood, flood_key),
        interval_field(study, study.wording.flood, prefix=f"{flood_key}_"),
    ]
    return tabulate("compare", rows, fields, worded_notes(rows, study.wording, is_shown))


def estimates_table(study: Study, period: float | None) -> Table:
    """Tabulate the fitted models' estimates at one return period, omitting a bias of exactly zero."""
    rows = [row for row in study.tables["quantiles"].rows if row.get("return_period") == period]
    fields = [
        MODEL,
        numbers("Estimate", study.wording.flood, "estimate"),
        numbers("Bias", lambda bias: two_digits(bias or None), "bias"),
        numbers("Standard error", two_digits, "se"),
        interval_field(study, study.wording.flood),
    ]
    return tabulate("estimates", rows, fields, worded_notes(rows, study.wording, is_serious))


def test_table(study: Study) -> Table:
    """Tabulate the statistical tests of the record."""
    sample = "independent peaks" if study.gauged and study.gauged.pot else "annual series"
    titles = TESTS | {"serial_correlation": f"Serial correlation of the {sample}"}

    def detail(row: Row) -> str:
        if row["finding"]:
            return study.wording.sentence(row["finding"]).removesuffix(".")
        return capitalised(row["detail"])

    fields = [
        words("Test", lambda row: titles[row["test"]]),
        numbers("p", p_value_text, "p_value"),
        words("Finding", lambda row: capitalised(row["verdict"])),
        words("Detail", detail),
    ]
    return tabulate("tests", study.tests, fields)
