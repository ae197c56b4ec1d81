"""The tables of the evidence: parameters, donors, perception thresholds and historical floods."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from pof.codes import Code
from pof.peaks.flood_intervals import FloodIntervals
from pof.report.blocks import Column, Table
from pof.report.study import Study
from pof.report.tabulate import (
    MODEL,
    Field,
    numbers,
    percent_text,
    record_unit,
    tabulate,
    two_digits,
    worded_notes,
    words,
)
from pof.report.words import Wording, number_text
from pof.tables.table import Row


def area_text(study: Study, area_km2: float | None) -> str:
    """Word an area with the unit that the report uses. An unknown area is empty."""
    return f"{study.wording.extent(area_km2, 2)} {study.wording.length_unit}²" if area_km2 else ""


def _with_standard_error(heading: str, key: str, digits: int) -> Field:
    def cell(row: Row) -> str:
        texts = [number_text(row.get(key), digits), two_digits(row.get(f"{key}_se"))]
        return " ± ".join(filter(None, texts))

    return Field(Column(heading), cell)


def parameter_table(rows: Sequence[Row], wording: Wording) -> Table:
    """Tabulate the parameters of fits, with their standard errors."""
    fields = [
        MODEL,
        words("Part", lambda row: row.get("cause") or row.get("season") or ""),
        numbers("Share of years", percent_text, "share"),
        numbers("Peaks a year", number_text, "rate"),
        _with_standard_error("Location", "location", wording.flood_digits + 1),
        _with_standard_error("Scale", "scale", 3),
        _with_standard_error("Shape", "shape", 3),
    ]
    notes = worded_notes(rows, wording, lambda note: note.code == Code.NOT_FITTED)
    return tabulate("parameters", rows, fields, notes)


def donor_table(study: Study) -> Table:
    """Tabulate the donors of the regional prior, with their weights."""
    wording = study.wording
    weight_text = "{:z.2f}".format
    fields = [
        words("Gauge", lambda row: row["donor"]),
        numbers(f"Distance ({wording.length_unit})", wording.extent, "distance_km"),
        numbers(f"Area ({wording.length_unit}²)", lambda area: wording.extent(area, 2), "area_km2"),
        numbers("Years of record", number_text, "n_years"),
        numbers("Weight on the index flood", weight_text, "index_weight"),
        numbers("Weight on the spread", weight_text, "weight"),
    ]
    return tabulate("donors", study.tables["donors"].rows, fields)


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
        numbers("Years with a recorded value", str, "n_peaks"),
    ]
    return replace(tabulate("perception", rows, fields), caption=f"Perception thresholds ({record_unit(study)}).")


def history_table(study: Study, years: FloodIntervals) -> Table:
    """Tabulate the floods that the adopted model takes from beyond the gauged years."""
    history = study.peaks.history
    is_given = np.isin(years.year, [flood.year for flood in history.floods])
    is_undated = np.isin(years.year, [flood.year for flood in history.floods if not flood.dated])
    is_listed = years.has_peak & (~years.gauged | is_given) & ~is_undated
    rows = []
    for index in np.flatnonzero(is_listed):
        rows.append((str(years.year[index]), study.wording.bounds(years.lower[index], years.upper[index])))
    for period in history.perception:
        if period.exceeded:
            span = f"{period.exceeded} of the years {period.start_year} to {period.end_year}"
            rows.append((span, study.wording.bounds(period.lower, period.upper)))
    columns = [Column("Year", "left"), Column(f"Value or interval ({record_unit(study)})")]
    return Table("history", columns, rows, "Historical information, with its bounds.")
