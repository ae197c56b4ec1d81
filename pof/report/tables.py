"""The tables of a report: headings in words, and cells as text."""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from pof.codes import Code
from pof.models.methods import parse_model
from pof.notes import Note, Severity
from pof.peaks.flood_intervals import FloodIntervals
from pof.records.means import volume_of
from pof.report.blocks import Column, Table
from pof.report.study import Study
from pof.report.style import typeset
from pof.report.words import TESTS, Wording, capitalised, number_text
from pof.tables.display import footnotes
from pof.tables.table import Row

# Words one value, such as a flow or a probability.
Format: TypeAlias = Callable[[Any], str]

_LONGEST_PERIOD = 1e6


class _Field(NamedTuple):
    """A column, with the function that words its cell from a row of results."""

    column: Column
    cell: Callable[[Row], str]


def _numbers(heading: str, as_text: Format, *keys: str, bold: bool = False) -> _Field:
    """Return a column of one value of each row, or of two values as a range."""

    def cell(row: Row) -> str:
        texts = [as_text(row.get(key)) for key in keys]
        return " to ".join(filter(None, texts))

    return _Field(Column(heading, bold=bold), cell)


def _words(heading: str, cell: Callable[[Row], str]) -> _Field:
    return _Field(Column(heading, "left"), cell)


def _tabulate(
    key: str, rows: Sequence[Row], fields: Sequence[_Field], notes_by_row: list[list[str]] | None = None
) -> Table:
    """Word rows as a table without its empty columns. The notes of each row become footnotes."""
    columns = [(field.column, [field.cell(row) for row in rows]) for field in fields]
    marks, footnote_texts = footnotes(notes_by_row or [])
    columns.append((Column("Notes", "left"), marks))
    filled = [(column, cells) for column, cells in columns if any(cells)]
    text_rows = list(zip(*(cells for _, cells in filled), strict=True))
    return Table(key, [column for column, _ in filled], text_rows, footnotes=footnote_texts)


def _is_serious(note: Note) -> bool:
    return note.severity == Severity.SERIOUS


def _worded_notes(rows: Sequence[Row], wording: Wording, is_shown: Callable[[Note], bool]) -> list[list[str]]:
    return [[wording.sentence(note) for note in row["notes"] if is_shown(note)] for row in rows]


def _two_digits(value: float | None) -> str:
    return number_text(value, 2)


def _percent(share: float | None) -> str:
    if share is None or np.isnan(share):
        return ""
    if 0 <= share < 1 / _LONGEST_PERIOD:
        return f"under {100 / _LONGEST_PERIOD:.4f}%"
    return f"{_two_digits(100 * share)}%"


def _period(years: float | None) -> str:
    if years is not None and years > _LONGEST_PERIOD:
        return f"over {_LONGEST_PERIOD:,.0f}"
    return _two_digits(years)


def _p_value(p: float | None) -> str:
    if p is not None and p < 0.01:
        return "under 0.01"
    return _two_digits(p)


_MODEL = _words("Model", lambda row: parse_model(row["model"]).title())
_RETURN_PERIOD = _numbers("Return period (years)", number_text, "return_period")


def _interval(study: Study, as_text: Format, prefix: str = "") -> _Field:
    return _numbers(f"{study.options.level * 100:g}% interval", as_text, f"{prefix}lower", f"{prefix}upper")


def _record_unit(study: Study) -> str:
    return typeset(study.peaks.site.unit) or "unit of the record"


def _one_row_per_flood(study: Study, name: str) -> list[Row]:
    """Return one row for each flood of a design table, which has each of them again for each further allowance."""
    rows = study.tables[name].rows
    return [row for row in rows if row.get("allowance") == rows[0].get("allowance")]


def _adopted_fields(study: Study, heading: str, key: str, as_text: Format) -> list[_Field]:
    """Return the column of the value to adopt; or with allowances, one for each and that of the value before them."""

    def with_allowance(share: float) -> Callable[[Row], str]:
        def cell(row: Row) -> str:
            before_allowance = row.get(key, np.nan) / (1 + (row.get("allowance") or 0))
            return as_text(before_allowance * (1 + share))

        return cell

    if not study.allowances:
        return [_Field(Column(heading, bold=True), with_allowance(0))]
    fields = [
        _Field(Column(f"{heading}, with {share * 100:g}%", bold=True), with_allowance(share))
        for share in study.allowances
    ]
    return [*fields, _Field(Column("Before the allowance"), with_allowance(0))]


def design_table(study: Study, noun: str) -> Table:
    """Tabulate the design floods. The best estimate is shown only if it differs from them."""
    rows = _one_row_per_flood(study, "design")
    flood = study.wording.flood
    fields = [
        _RETURN_PERIOD,
        _numbers("Chance in any year", _percent, "aep"),
        _numbers(f"Risk in {number_text(rows[0].get('lifetime'))} years", _percent, "risk"),
        *_adopted_fields(study, f"Design {noun}", "design", flood),
        _numbers("Estimate at the site", flood, "site_estimate"),
        _numbers("Independent estimate", flood, "independent_estimate"),
    ]
    if study.adopted.name.method.predictive:
        fields.append(_numbers("Weighted estimate" if study.is_weighted else "Best estimate", flood, "estimate"))
    fields.append(_interval(study, flood))
    return _tabulate("design", rows, fields)


def weighting_table(study: Study) -> Table:
    """Tabulate the variances by which the two estimates were weighted."""
    rows = [row for row in _one_row_per_flood(study, "design") if "site_estimate" in row]
    fields = [
        _RETURN_PERIOD,
        _numbers("Variance of log₁₀ at the site", number_text, "site_variance"),
        _numbers("That of the independent estimate", number_text, "independent_variance"),
    ]
    return _tabulate("weighting", rows, fields)


def volume_table(study: Study) -> Table:
    """Tabulate the design flow and the volume of each duration, with the intervals of the best estimates."""
    volume_per_flow = {fit.site.duration: volume_of(fit.site)[1] for _, fit in study.durations}
    rows: list[Row] = []
    for row in _one_row_per_flood(study, "volumes"):
        factor = volume_per_flow[row["duration"]]
        volumes = {key: row.get(key, np.nan) * factor for key in ("estimate", "lower", "upper")}
        rows.append({**row, **volumes})
    mean_heading = f"Design mean ({_record_unit(study)})"
    if study.allowances:
        mean_heading += f", with {study.allowances[0] * 100:g}%"
    volume_unit = typeset(rows[0].get("volume_unit", ""))
    fields = [
        _words("Duration", lambda row: row["duration"]),
        _RETURN_PERIOD,
        _numbers(mean_heading, study.wording.flood, "design", bold=True),
        *_adopted_fields(study, f"Design volume ({volume_unit})", "volume", number_text),
    ]
    if study.adopted.name.method.predictive:
        fields.append(_numbers("Best estimate of the volume", number_text, "estimate"))
    fields.append(_interval(study, number_text))
    return _tabulate("volumes", rows, fields)


def rarity_table(study: Study) -> Table:
    """Tabulate how rare the largest flood or each value asked about is, on the terms of the design floods."""
    rows = study.rarity
    is_predictive = study.adopted.name.method.predictive
    aep_key = "aep_predictive" if is_predictive else "aep"
    risk_key = "risk_predictive" if is_predictive else "risk"

    def return_period(row: Row) -> str:
        # A value beyond the distribution's bound has a probability of zero.
        return _period(1 / max(row.get(aep_key, np.nan), 1e-300))

    fields = [
        _numbers("Value", study.wording.measured, "value"),
        _Field(Column("Return period (years)"), return_period),
        _numbers("Chance in any year", _percent, aep_key),
        _numbers(f"Risk in {number_text(rows[0]['lifetime'])} years", _percent, risk_key),
    ]
    if is_predictive:
        fields.append(_numbers("Return period by the best estimate", _period, "return_period"))
    fields.append(_interval(study, _period, prefix="return_period_"))
    return _tabulate("rarity", rows, fields, _worded_notes(rows, study.wording, _is_serious))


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
        text = _p_value(row.get("ad_p"))
        if not text and flood_key in row:
            return "not tested"
        return text

    def is_shown(note: Note) -> bool:
        return _is_serious(note) or (bool(note.model) and note.code != Code.UNTESTED)

    fields = [
        _numbers("Rank", number_text, "rank"),
        _MODEL,
        _Field(Column("Test of fit, p"), test_of_fit),
        _numbers(f"{period:g}-year value", study.wording.flood, flood_key),
        _interval(study, study.wording.flood, prefix=f"{flood_key}_"),
    ]
    return _tabulate("compare", rows, fields, _worded_notes(rows, study.wording, is_shown))


def estimates_table(study: Study, period: float | None) -> Table:
    """Tabulate the fitted models' estimates at one return period, omitting a bias of exactly zero."""
    rows = [row for row in study.tables["quantiles"].rows if row.get("return_period") == period]
    fields = [
        _MODEL,
        _numbers("Estimate", study.wording.flood, "estimate"),
        _numbers("Bias", lambda bias: _two_digits(bias or None), "bias"),
        _numbers("Standard error", _two_digits, "se"),
        _interval(study, study.wording.flood),
    ]
    return _tabulate("estimates", rows, fields, _worded_notes(rows, study.wording, _is_serious))


def _with_standard_error(heading: str, key: str, digits: int) -> _Field:
    def cell(row: Row) -> str:
        texts = [number_text(row.get(key), digits), _two_digits(row.get(f"{key}_se"))]
        return " ± ".join(filter(None, texts))

    return _Field(Column(heading), cell)


def parameter_table(rows: Sequence[Row], wording: Wording) -> Table:
    """Tabulate the parameters of fits, with their standard errors."""
    fields = [
        _MODEL,
        _words("Part", lambda row: row.get("cause") or row.get("season") or ""),
        _numbers("Share of years", _percent, "share"),
        _numbers("Peaks a year", number_text, "rate"),
        _with_standard_error("Location", "location", wording.flood_digits + 1),
        _with_standard_error("Scale", "scale", 3),
        _with_standard_error("Shape", "shape", 3),
    ]
    notes = _worded_notes(rows, wording, lambda note: note.code == Code.NOT_FITTED)
    return _tabulate("parameters", rows, fields, notes)


def test_table(study: Study) -> Table:
    """Tabulate the statistical tests of the record."""
    sample = "independent peaks" if study.gauged and study.gauged.pot else "annual series"
    titles = TESTS | {"serial_correlation": f"Serial correlation of the {sample}"}

    def detail(row: Row) -> str:
        if row["finding"]:
            return study.wording.sentence(row["finding"]).removesuffix(".")
        return capitalised(row["detail"])

    fields = [
        _words("Test", lambda row: titles[row["test"]]),
        _numbers("p", _p_value, "p_value"),
        _words("Finding", lambda row: capitalised(row["verdict"])),
        _words("Detail", detail),
    ]
    return _tabulate("tests", study.tests, fields)


def donor_table(study: Study) -> Table:
    """Tabulate the donors of the regional prior, with their weights."""
    wording = study.wording
    weight_text = "{:z.2f}".format
    fields = [
        _words("Gauge", lambda row: row["donor"]),
        _numbers(f"Distance ({wording.length_unit})", wording.extent, "distance_km"),
        _numbers(f"Area ({wording.length_unit}²)", lambda area: wording.extent(area, 2), "area_km2"),
        _numbers("Years of record", number_text, "n_years"),
        _numbers("Weight on the index flood", weight_text, "index_weight"),
        _numbers("Weight on the spread", weight_text, "weight"),
    ]
    return _tabulate("donors", study.tables["donors"].rows, fields)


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
        rows.append({"span": span, "lower": lower, "upper": upper, "n_peaks": years.has_peak[indices].sum()})
    fields = [
        _words("Years", lambda row: row["span"]),
        _numbers("Lower threshold", study.wording.measured, "lower"),
        _numbers("Upper threshold", study.wording.measured, "upper"),
        _numbers("Peaks known", str, "n_peaks"),
    ]
    return _tabulate("perception", rows, fields)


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
    return Table("history", [Column("Year", "left"), Column(f"Flood ({_record_unit(study)})")], rows)
