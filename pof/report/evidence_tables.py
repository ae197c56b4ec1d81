"""The tables of the evidence: parameters, donors, perception thresholds and historical floods."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from pof.codes import Code
from pof.models.methods import parse_model
from pof.numerics.arrays import Array
from pof.peaks.flood_intervals import FloodIntervals
from pof.records.record import PeakList
from pof.records.years import duration_adjective
from pof.report.blocks import Column, Table
from pof.report.parameter_names import stated_parameters
from pof.report.populations import cause_label, historical_populations
from pof.report.study import Study
from pof.report.style import labelled
from pof.report.tabulate import (
    numbers,
    percent_text,
    record_unit,
    tabulate,
    two_digits,
    worded_notes,
    words,
)
from pof.report.words import Wording, number_text
from pof.tables.fits import fit_rows
from pof.tables.table import Row


def area_text(study: Study, area_km2: float | None) -> str:
    """Word an area with the unit that the report uses. An unknown area is empty."""
    return f"{study.wording.extent(area_km2, 2)} {study.wording.length_unit}²" if area_km2 else ""


def aep_text(aep: float) -> str:
    """Word an annual probability as a percentage, with the digits that a check by hand needs."""
    return f"{number_text(100 * round(aep, 9), 4)}%"


def design_aeps(study: Study) -> Array:
    """Return the annual probabilities of the study's results, from the most frequent to the rarest."""
    aeps = {row["aep"] for row in study.tables["design"].rows if 0 < (row.get("aep") or 0) < 1}
    return np.array(sorted(aeps, reverse=True))


def _named_parameters(row: Row, wording: Wording) -> str:
    texts = []
    for name, value, error in stated_parameters(parse_model(row["model"]), row):
        number = " ± ".join(filter(None, (number_text(value, wording.flood_digits + 1), two_digits(error))))
        texts.append(f"{name[0].lower()}{name[1:]} = {number}")
    return "; ".join(texts)


def duration_parameter_table(study: Study) -> Table:
    """Tabulate the parameters of each further duration under their usual names, with their standard errors."""
    wording = study.wording
    rows = [row for _, curve in study.durations if curve is not study.curve for row in fit_rows(curve.fit)]
    fields = [
        words("Duration", lambda row: duration_adjective(row["duration"])),
        words("Population", lambda row: cause_label(row.get("cause") or row.get("season") or "")),
        numbers("Share of years", percent_text, "share"),
        numbers("Events a year", number_text, "rate"),
        words("Parameters ± standard error", lambda row: _named_parameters(row, wording)),
    ]
    notes = worded_notes(rows, wording, lambda note: note.code == Code.NOT_FITTED)
    caption = f"Parameters of the adopted model for each duration at the gauge, in {record_unit(study)}."
    return replace(tabulate("duration-parameters", rows, fields, notes), caption=caption)


def _decimals(value: float | None) -> str:
    return "" if value is None or np.isnan(value) else f"{value:z.3f}"


def donor_table(study: Study) -> Table:
    """Tabulate the donors of the regional prior, with their weights."""
    wording = study.wording
    prior = study.fit_options.priors.regional
    fields = [
        words("Gauge", lambda row: row["donor"]),
        numbers(f"Distance ({wording.length_unit})", wording.extent, "distance_km"),
        numbers(f"Area ({wording.length_unit}²)", lambda area: wording.extent(area, 2), "area_km2"),
        numbers("Years of record", number_text, "n_years"),
    ]
    if prior.index_prediction:
        fields += [
            numbers(labelled("Index flood", prior.index_prediction.unit), number_text, "donor_index_flood"),
            numbers("Residual r", _decimals, "donor_residual"),
            numbers("Weight w, index flood", _decimals, "index_weight"),
        ]
    fields.append(numbers("Weight, relative spread", _decimals, "weight"))
    return replace(tabulate("donors", prior.donors, fields), caption="Donor gauges and their weights.")


def perception_table(study: Study, years: FloodIntervals) -> Table:
    """Tabulate each run of consecutive years that shares its perception thresholds."""

    def run_of(index: int) -> tuple[int, float, float]:
        # The year less its index is constant along consecutive years.
        return years.year[index] - index, years.perceived_from[index], years.perceived_to[index]

    rows = []
    for (_, lower, upper), run in groupby(range(len(years.year)), run_of):
        indices = list(run)
        first = years.year[indices[0]]
        last = years.year[indices[-1]]
        span = str(first) if first == last else f"{first} to {last}"
        n_peaks = years.has_peak[indices].sum()
        rows.append({"span": span, "n_years": len(indices), "lower": lower, "upper": upper, "n_peaks": n_peaks})
    fields = [
        words("Period", lambda row: row["span"]),
        numbers("Years", str, "n_years"),
        numbers("Lower threshold", study.wording.measured, "lower"),
        numbers("Upper threshold", study.wording.measured, "upper"),
        numbers("Years with a value", str, "n_peaks"),
    ]
    legend = ""
    if study.observed and study.observed.cutoff > 0:
        legend = f"In the fit, censoring raises any lower threshold to {study.wording.measured(study.observed.cutoff)}."
    caption = f"Perception thresholds ({record_unit(study)})."
    return replace(tabulate("perception", rows, fields), caption=caption, legend=legend)


def _with_populations(table: Table, populations: list[str]) -> Table:
    """Add to a table of historical floods the population of each, and how the fit uses it."""
    rows = []
    for row, population in zip(table.rows, populations, strict=True):
        use = "the year's maximum, from this population" if population else "the year's maximum, from any population"
        rows.append((*row, population or "Unknown", use))
    columns = [*table.columns, Column("Cause or season", "left"), Column("Used as", "left")]
    return replace(table, columns=columns, rows=rows)


def history_table(study: Study, years: FloodIntervals) -> Table:
    """Tabulate the floods that the adopted model takes from beyond the gauged years."""
    history = study.peaks.history
    is_given = np.isin(years.year, [flood.year for flood in history.floods])
    is_undated = np.isin(years.year, [flood.year for flood in history.floods if not flood.dated])
    population_of_year = historical_populations(study) or {}
    is_fitted_jointly = np.isin(years.year, list(population_of_year))
    is_listed = years.has_peak & (~years.gauged | is_given | is_fitted_jointly) & ~is_undated
    rows = []
    populations = []
    stage_only_years = study.record.stage_only_years if isinstance(study.record, PeakList) else ()
    for index in np.flatnonzero(is_listed):
        size = study.wording.bounds(years.lower[index], years.upper[index])
        source = "the analyst" if is_given[index] else "the record"
        if years.year[index] in stage_only_years:
            source += ", as a stage that the rating curve converts"
        rows.append((str(years.year[index]), size, source))
        populations.append(population_of_year.get(years.year[index], ""))
    for period in history.perception:
        if period.exceeded:
            span = f"{period.exceeded} of the years {period.start_year} to {period.end_year}"
            rows.append((span, study.wording.bounds(period.lower, period.upper), "the analyst"))
            populations.append("")
    columns = [Column("Year", "left"), Column(f"Value or interval ({record_unit(study)})")]
    columns.append(Column("Given by", "left"))
    table = Table("history", columns, rows, "Historical information, with its bounds.")
    return _with_populations(table, populations) if population_of_year else table
