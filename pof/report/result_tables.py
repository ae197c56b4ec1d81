"""The tables of the results: design floods, volumes, probabilities, other models and tests."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from pof.notes import Note
from pof.records.means import volume_of
from pof.records.rating import RatingCurve
from pof.records.years import duration_adjective
from pof.report.blocks import Column, Table
from pof.report.study import Study
from pof.report.style import typeset
from pof.report.tabulate import (
    MODEL,
    RETURN_PERIOD,
    Field,
    Format,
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
from pof.report.terms import Terms, period_adjective
from pof.report.words import TESTS, capitalised, number_text
from pof.tables.table import Row
from pof.wording import allowance_text


def _one_row_per_flood(study: Study, name: str) -> list[Row]:
    """Return one row for each flood of a design table, which has each of them again for each further allowance."""
    rows = study.tables[name].rows
    return [row for row in rows if row.get("allowance") == rows[0].get("allowance")]


def _limits(study: Study, as_text: Format, prefix: str = "", is_bayesian: bool = False) -> Field:
    kind = "credible" if is_bayesian else "confidence"
    return numbers(f"{study.options.level * 100:g}% {kind} limits", as_text, f"{prefix}lower", f"{prefix}upper")


def _adopted_fields(study: Study, heading: str, key: str, as_text: Format) -> list[Field]:
    """Return the column of the value to adopt, or one for each allowance."""

    def with_allowance(share: float) -> Callable[[Row], str]:
        def cell(row: Row) -> str:
            before_allowance = row.get(key, np.nan) / (1 + (row.get("allowance") or 0))
            return as_text(before_allowance * (1 + share))

        return cell

    if not study.allowances:
        return [Field(Column(heading, bold=True), with_allowance(0))]
    headings = {share: f"{heading} with {allowance_text(share)} allowance" for share in study.allowances}
    return [Field(Column(text, bold=True), with_allowance(share)) for share, text in headings.items()]


def _estimate_fields(study: Study, estimate_heading: str) -> list[Field]:
    """Return the columns of the flow before any allowance, of the best estimate if it differs, and of its limits."""
    flood = study.wording.flood
    is_predictive = study.adopted.name.method.predictive
    fields = [numbers("Before the allowance", flood, "design_before_allowance")] if study.allowances else []
    if is_predictive:
        fields.append(numbers(estimate_heading, flood, "estimate"))
    return [*fields, _limits(study, flood, is_bayesian=is_predictive)]


def design_table(study: Study, terms: Terms, caption: str, legend: str) -> Table:
    """Tabulate the design values of the main series."""
    rows = _one_row_per_flood(study, "design")
    fields = [
        RETURN_PERIOD,
        numbers(terms.abbreviation, percent_text, "aep"),
        numbers(f"Risk in {number_text(rows[0].get('lifetime'))} years", percent_text, "risk"),
        *_adopted_fields(study, f"Design {terms.noun}", "design", study.wording.flood),
        *_estimate_fields(study, "Weighted estimate" if study.is_weighted else "Best estimate"),
        *_level_fields(study),
    ]
    table = tabulate("design", rows, fields)
    if any("*" in str(cell) for row in table.rows for cell in row):
        legend += " A level with an asterisk is extrapolated beyond the rating curve."
    return replace(table, caption=caption, legend=legend)


def level_format(rating: RatingCurve) -> Format:
    """Return the wording of water levels, to a hundredth of a metre or of a foot."""
    decimals = 2 if rating.stage_unit not in ("cm", "mm") else 0

    def as_text(stage: float | None) -> str:
        return "" if stage is None or not np.isfinite(stage) else f"{stage:z,.{decimals}f}".replace("-", "−")

    return as_text


def _level_fields(study: Study) -> list[Field]:
    """Return the columns of the design level under each allowance and of its limits, if there is a rating curve."""
    rating = study.curve.rating
    if rating is None:
        return []
    level = level_format(rating)

    def level_of_flow(flow: float | None) -> str:
        if flow is None:
            return ""
        return level(float(rating.stage_at(flow))) + ("*" if rating.is_beyond(flow) else "")

    return [
        *_adopted_fields(study, f"Water level ({rating.stage_label})", "design", level_of_flow),
        numbers(f"Water levels at the limits ({rating.stage_label})", level_of_flow, "lower", "upper"),
    ]


def _has_volumes(study: Study) -> bool:
    return not study.peaks.minima and bool(volume_of(study.durations[0][1].site)[0])


def durations_overview(study: Study, terms: Terms) -> Table:
    """Tabulate the design value of each further duration in its own column: a flood's volume, or else the mean."""
    rows = _one_row_per_flood(study, "volumes")
    durations = [curve.site.duration for _, curve in study.durations if curve is not study.curve]
    by_duration = [[row for row in rows if row["duration"] == duration] for duration in durations]
    key = "volume" if _has_volumes(study) else "design"
    as_text = number_text if _has_volumes(study) else study.wording.flood
    cells = []
    for alike in zip(*by_duration, strict=True):
        probability = (number_text(alike[0]["return_period"]), percent_text(alike[0]["aep"]))
        cells.append((*probability, *(as_text(row[key]) for row in alike)))
    columns = [RETURN_PERIOD.column, Column(terms.abbreviation)]
    columns += [Column(duration_adjective(duration), bold=True) for duration in durations]
    subject = "Design flood volumes" if _has_volumes(study) else "Design values of the other durations"
    if study.allowances:
        subject += f" with the allowance of {allowance_text(study.allowances[0])}"
    unit = typeset(rows[0]["volume_unit"]) if _has_volumes(study) else record_unit(study)
    return Table("durations", columns, cells, f"{subject}, in {unit}.")


def volume_table(study: Study, terms: Terms) -> Table:
    """Tabulate the design mean of each duration with its estimate and limits, and a flood's volume."""
    rows = _one_row_per_flood(study, "volumes")
    fields = [
        words("Duration", lambda row: duration_adjective(row["duration"])),
        RETURN_PERIOD,
        numbers(terms.abbreviation, percent_text, "aep"),
        *_adopted_fields(study, "Design mean", "design", study.wording.flood),
        *_estimate_fields(study, "Best estimate"),
    ]
    legend = ""
    if _has_volumes(study):
        fields += _adopted_fields(study, f"Design volume ({typeset(rows[0]['volume_unit'])})", "volume", number_text)
        legend = "A volume is the mean flow times the duration, and so includes the base flow."
    caption = f"Design mean values over each duration, in {record_unit(study)}."
    return replace(tabulate("volumes", rows, fields), caption=caption, legend=legend)


def weighting_table(study: Study, unit: str) -> Table:
    """Tabulate the two estimates, their variances and the weighted estimate."""

    def flow(value: float) -> str:
        return number_text(value, study.wording.flood_digits + 1)

    rows = [row for row in _one_row_per_flood(study, "design") if "site_estimate" in row]
    fields = [
        RETURN_PERIOD,
        numbers("Estimate at the site", flow, "site_estimate"),
        numbers("Its variance of log₁₀", number_text, "site_variance"),
        numbers("Independent estimate", flow, "independent_estimate"),
        numbers("Its variance of log₁₀", number_text, "independent_variance"),
        numbers("Weighted estimate", flow, "estimate", bold=True),
    ]
    return replace(tabulate("weighting", rows, fields), caption=f"Weighting with the independent estimates, in {unit}.")


def rarity_table(study: Study, terms: Terms, caption: str, unit: str) -> Table:
    """Tabulate how rare the largest flood or each value asked about is, on the terms of the design floods."""
    rows = study.rarity
    is_predictive = study.adopted.name.method.predictive
    aep_key = "aep_predictive" if is_predictive else "aep"
    risk_key = "risk_predictive" if is_predictive else "risk"

    def return_period(row: Row) -> str:
        # A value beyond the distribution's bound has a probability of zero.
        return period_text(1 / max(row.get(aep_key, np.nan), 1e-300))

    is_computed = study.transfer and "value" not in study.settings
    fields = [
        numbers(f"Value ({unit})", study.wording.flood if is_computed else study.wording.measured, "value"),
        Field(Column("Return period (years)"), return_period),
        numbers(terms.abbreviation, percent_text, aep_key),
        numbers(f"Risk in {number_text(rows[0]['lifetime'])} years", percent_text, risk_key),
    ]
    legend = "The limits are those of the return period, in years."
    if is_predictive:
        fields.append(numbers("Return period by the best estimate", period_text, "return_period"))
        legend = (
            f"The return period, the {terms.abbreviation} and the risk are expected probabilities, as for the design "
            f"{terms.noun}. The limits are those of the return period by the best estimate. The risk is averaged over "
            f"the uncertainty of the fit, so it is less than 1 − (1 − {terms.abbreviation})ⁿ for n years."
        )
    fields.append(_limits(study, period_text, "return_period_", is_predictive))
    table = tabulate("rarity", rows, fields, worded_notes(rows, study.wording, is_serious))
    return replace(table, caption=caption, legend=legend)


def comparison_table(study: Study, period: float, unit: str) -> Table:
    """Tabulate each model's rank, test of fit and estimate at one return period."""
    flood_key = f"q{period:g}"
    period_index = study.periods.index(period)
    rows: list[Row] = []
    for row, entry in zip(study.tables_at_gauge["compare"].rows, study.entries, strict=True):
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
        return is_serious(note) or (bool(note.model) and note.needs_review)

    fields = [
        numbers("Rank", number_text, "rank"),
        MODEL,
        Field(Column("Anderson-Darling p-value"), test_of_fit),
        numbers(f"{period_adjective(period)} estimate", study.wording.flood, flood_key),
        _limits(study, study.wording.flood, f"{flood_key}_"),
    ]
    table = tabulate("compare", rows, fields, worded_notes(rows, study.wording, is_shown))
    return replace(table, caption=f"Estimates by other models, in {unit}.")


def estimates_table(study: Study, period: float, unit: str) -> Table:
    """Tabulate the estimates at one return period of the models that the analyst named."""
    rows = [row for row in study.tables_at_gauge["quantiles"].rows if row["return_period"] == period]
    fields = [
        MODEL,
        numbers(f"{period_adjective(period)} estimate", study.wording.flood, "estimate"),
        numbers("Standard error", two_digits, "se"),
        _limits(study, study.wording.flood),
    ]
    table = tabulate("estimates", rows, fields, worded_notes(rows, study.wording, is_serious))
    return replace(table, caption=f"Estimates by the models that the analyst named, in {unit}.")


def test_table(study: Study, rows: Sequence[Row]) -> Table:
    """Tabulate statistical tests of the record."""
    sample = "independent peaks" if study.gauged and study.gauged.pot else "annual series"
    titles = TESTS | {"serial_correlation": f"Serial correlation of the {sample}"}

    def detail(row: Row) -> str:
        if row["finding"]:
            return study.wording.sentence(row["finding"]).removesuffix(".")
        return capitalised(row["detail"])

    fields = [
        words("Test", lambda row: titles[row["test"]]),
        numbers("p-value", p_value_text, "p_value"),
        words("Finding", lambda row: capitalised(row["verdict"])),
        words("Detail", detail),
    ]
    legend = f"Values and slopes are in {record_unit(study)}."
    return replace(tabulate("tests", rows, fields), caption="Statistical tests of the record.", legend=legend)
