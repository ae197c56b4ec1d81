"""The appendix of data: each annual series that was fitted, and the independent peaks if the fit uses them."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pof.numerics.positions import PLOTTING_POSITIONS
from pof.peaks.series import PotSeries
from pof.records.years import iso
from pof.report.annual_values import AnnualValue, FittedSeries, Treatment, annual_values, evidence_of, main_series
from pof.report.blocks import Block, Column, Heading, Paragraph, Section, Table, paragraph_of
from pof.report.populations import cause_label, fitted_populations, historical_populations
from pof.report.sections.context import Context
from pof.report.sections.record import datum_sentence, extremes_name
from pof.report.study import Study
from pof.report.style import typeset
from pof.report.tabulate import record_unit
from pof.report.words import Wording, number_text

_MOST_ROWS = 600
# A narrow list is printed in several parts side by side, with at most this many columns in all.
_MOST_COLUMNS = 14
_MOST_PARTS = 3
# The peak qualification codes of the US Geological Survey, and pof's own code.
_CODES = {
    "1": "maximum daily mean",
    "2": "estimate",
    "3": "affected by dam failure",
    "4": "less than the value shown",
    "5": "affected to an unknown degree by regulation or diversion",
    "6": "affected by regulation or diversion",
    "7": "historic peak",
    "8": "greater than the value shown",
    "9": "due to snowmelt, hurricane, ice jam or the failure of a debris dam",
    "A": "year unknown or not exact",
    "B": "month or day unknown or not exact",
    "Bd": "day unknown or not exact",
    "Bm": "month unknown or not exact",
    "C": "affected by urbanisation, mining, agriculture or channel changes",
    "D": "base discharge changed during the year",
    "E": "only the annual maximum is available for the year",
    "F": "supplied by another agency",
    "O": "opportunistic value, not from systematic data collection",
    "R": "revised",
    "MOVE3": "estimated from another gauge",
}


def annual_series_appendix(context: Context) -> Section | None:
    """Return the appendix of data, if there is a gauge and it has any annual values."""
    study = context.study
    if not study.gauged or not len(study.gauged.annual.year):
        return None
    series = main_series(study)
    blocks = [
        paragraph_of([_plotting_position_sentence(study, series), datum_sentence(study)], keep_with_next=True),
        _series_table(study, "peaks", series, f"{extremes_name(study.peaks).capitalize()}."),
        *_population_tables(study),
        *_duration_tables(study),
        *_independent_peaks(study),
    ]
    return Section(context.at_gauge("Data"), blocks, key="data")


def _plotting_position_sentence(study: Study, series: FittedSeries) -> str:
    a, b = PLOTTING_POSITIONS[study.plotting_position]
    # The constants describe F for ranks from the smallest value. Counted from the other end, a becomes 1 - a - b.
    offset = round(1 - a - b, 6)
    numerator = f"(i − {offset:g})" if offset else "i"
    denominator = f"(n + {b:g})" if b else "n"
    formula = f"the {study.plotting_position.capitalize()} formula, {numerator} / {denominator}"
    if study.peaks.minima:
        return (
            f"The plotting position is the empirical annual non-exceedance probability by {formula}, where i is the "
            "rank from the lowest of the n values."
        )
    text = (
        f"The plotting position is the empirical annual exceedance probability (AEP) by {formula}, where i is the "
        "rank from the highest of the n values."
    )
    if series.positions is None:
        return text
    return (
        "The Hirsch-Stedinger plotting position is the empirical annual exceedance probability (AEP). The values "
        f"between two successive perception thresholds are spread between their probabilities by {formula}, where i "
        "is the rank from the highest of those n values. A value between two bounds is ranked at their midpoint, and "
        "one with only a lower bound at that bound."
    )


def _side_by_side(key: str, columns: dict[Column, list[str]], caption: str, legend: Sequence[str]) -> Table:
    """Lay out the columns that have entries, in parts that are read downwards."""
    filled = {column: cells for column, cells in columns.items() if any(cells)}
    entries = list(zip(*filled.values(), strict=True))
    if len(entries) > _MOST_ROWS:
        legend = [
            *legend,
            f"These are the last {_MOST_ROWS} of {len(entries):,} entries. The peaks table has them all.",
        ]
        entries = entries[-_MOST_ROWS:]
    n_parts = min(_MOST_COLUMNS // len(filled), _MOST_PARTS)
    n_rows = math.ceil(len(entries) / n_parts)
    padded = [*entries, *[("",) * len(filled)] * (n_rows * n_parts - len(entries))]
    rows = [[cell for entry in padded[row::n_rows] for cell in entry] for row in range(n_rows)]
    return Table(key, list(filled) * n_parts, rows, caption, legend=" ".join(legend))


def _value_text(value: AnnualValue, wording: Wording) -> str:
    if np.isnan(value.lower):
        return "–"
    if np.isneginf(value.lower):
        return f"under {wording.measured(value.upper)}"
    if value.is_estimated:
        return number_text(value.lower, wording.flood_digits + 1)
    return wording.bounds(value.lower, value.upper)


def _marks(value: AnnualValue) -> str:
    return f"E {value.treatment.mark}".rstrip() if value.is_estimated else value.treatment.mark


def _legend(values: Sequence[AnnualValue], series: FittedSeries, wording: Wording) -> list[str]:
    """Explain the marks and the codes that a table holds."""
    present = {value.treatment for value in values}
    marks = [f"{kind.mark} = {kind.description}" for kind in Treatment if kind.mark and kind in present]
    if any(value.is_estimated for value in values):
        marks.append("E = estimated from another gauge by MOVE.3")
    sentences = [f"Years are marked by their use: {'; '.join(marks)}."] if marks else []
    if present & {Treatment.CENSORED, Treatment.PILF}:
        threshold = number_text(series.censoring_threshold, wording.measured_digits)
        sentences.append(f"The censoring threshold is {threshold} {typeset(series.peaks.site.unit)}".rstrip() + ".")
    used_codes = sorted({code.strip() for value in values for code in value.code.split(",")} - {""})
    if used_codes:
        meanings = (f"{code}, {_CODES.get(code, 'see the key of the agency')}" for code in used_codes)
        sentences.append(f"Codes, as the US Geological Survey defines them: {'; '.join(meanings)}.")
    return sentences


def _as_fitted_jointly(value: AnnualValue, historical_causes: dict[int, str]) -> AnnualValue:
    """Give a year the cause with which a mixed model takes it. Such a model takes bounds as bounds."""
    if value.year not in historical_causes:
        return value
    is_bounded = value.treatment is Treatment.EXACT and value.lower < value.upper
    treatment = Treatment.BOUNDED if is_bounded else value.treatment
    return replace(value, cause=historical_causes[value.year], treatment=treatment)


def _series_table(study: Study, key: str, series: FittedSeries, caption: str) -> Table:
    values = annual_values(series, study.plotting_position)
    wording = study.wording
    if series.peaks is not study.peaks and series.peaks.site.duration:
        # Means over a duration are computed, and have more digits than were measured.
        wording = replace(wording, measured_digits=4, given_digits=4)
    # The mark of an estimated year already says what its code would.
    values = [replace(value, code="") if value.is_estimated else value for value in values]
    historical_causes = historical_populations(study) if series.peaks is study.peaks else None
    if historical_causes:
        values = [_as_fitted_jointly(value, historical_causes) for value in values]
    columns = {
        Column("Year", "left"): [str(value.year) for value in values],
        Column("Date", "left"): [value.date for value in values],
        Column("Cause", "left"): [cause_label(value.cause) for value in values],
        Column(typeset(series.peaks.site.unit) or "Value"): [_value_text(value, wording) for value in values],
        Column("Rank"): [str(value.rank or "") for value in values],
        Column("Plotting position"): [f"{value.plotting_position:.4f}" if value.rank else "" for value in values],
        Column("Code"): [value.code for value in values],
        Column("Use"): list(map(_marks, values)),
    }
    return _side_by_side(key, columns, caption, _legend(values, series, wording))


def _population_tables(study: Study) -> list[Block]:
    tables = [
        _series_table(study, f"peaks-population-{number}", part.series, f"Maxima of one population: {part.label}.")
        for number, part in enumerate(fitted_populations(study), 1)
    ]
    if not tables:
        return []
    text = "Each population is ranked among the years in which it had an event."
    return [Heading("Series of each population"), Paragraph(text, keep_with_next=True), *tables]


def _duration_tables(study: Study) -> list[Block]:
    tables = []
    for peaks, curve in study.durations:
        if peaks.site.duration != study.peaks.site.duration and len(peaks.annual.year):
            adjustment = study.climate_adjustments.get(peaks.site.duration, 1.0)
            series = FittedSeries(peaks, curve.name, curve.fit.model, climate_adjustment=adjustment)
            caption = f"{extremes_name(peaks).capitalize()}."
            tables.append(_series_table(study, f"peaks-{peaks.site.duration}", series, caption))
    return [Heading("Series of each duration"), *tables] if tables else []


def _fitted_peak_count(study: Study, pot: PotSeries) -> int:
    """Return how many of the largest independent peaks the adopted fit uses."""
    if study.adopted.name.counts:
        return len(pot.value)
    evidence = evidence_of(study.adopted.model)
    if evidence is None or not len(evidence.floods.lower):
        return 0
    least = evidence.floods.lower.min() * study.fit_options.priors.regional.climate_adjustment
    values = np.append(pot.value, pot.lesser_value)
    return int(((values > least) | np.isclose(values, least, rtol=1e-9, atol=0)).sum())


def _independent_peaks(study: Study) -> list[Block]:
    pot = study.peaks.pot
    count = _fitted_peak_count(study, pot) if pot else 0
    if pot is None or not count:
        return []
    years = np.append(pot.year, pot.lesser_year)
    values = np.append(pot.value, pot.lesser_value)
    dates = [*iso(pot.time, dates_only=True).tolist(), *[""] * len(pot.lesser_year)]
    largest = np.argsort(-values, kind="stable")[:count]
    rank_of = {row: rank for rank, row in enumerate(largest, 1)}
    rows = sorted(largest, key=lambda row: (years[row], not dates[row], dates[row]))
    columns = {
        Column("Year", "left"): [str(years[row]) for row in rows],
        Column("Date", "left"): [dates[row] for row in rows],
        Column(record_unit(study)): [study.wording.measured(values[row]) for row in rows],
        Column("Rank"): [str(rank_of[row]) for row in rows],
    }
    variable = study.adopted.variable
    if variable in pot.events:
        columns[Column(cause_label(variable))] = [number_text(pot.events[variable][row], 4) for row in rows]
    legend = ["Dates are kept only for the events above the threshold of extraction."] if count > len(pot.value) else []
    caption = f"The {count:,} independent events that the adopted fit uses (peaks over threshold)."
    return [Heading("Independent events"), _side_by_side("peaks-independent", columns, caption, legend)]
