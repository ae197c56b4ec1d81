"""The tables of a report: headings in words, and cells as text."""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from pof.diagnostics.comparison import UNTESTED
from pof.models.fitting import NOT_FITTED
from pof.models.methods import parse_model
from pof.notes import Note, Severity
from pof.records.means import volume_of
from pof.records.years import iso
from pof.report.study import Study
from pof.report.style import typeset
from pof.report.words import TESTS, capitalised, number_text, sentence
from pof.tables.display import footnotes
from pof.tables.table import Row, Table

Cell = Callable[[Row], str]
_MOST_PEAKS, _PEAK_COLUMNS = 400, 4
_OF_VOLUMES = ("curve_moved", "curves_cross", "evidence_unused", "record_contradicts", "above_interval")
_TEXT_HEADINGS = ("Duration", "Model", "Season", "Test", "Finding", "Detail", "Notes", "Gauge", "Years", "Date", "Skew")


class ReportTable(NamedTuple):
    """A table as text, with its footnotes."""

    headings: list[str]
    rows: list[tuple[str, ...]]
    notes: list[str]
    # Whether each column holds words.
    words: list[bool]


def report_table(
    rows: Sequence[Row], columns: dict[str, Cell], noted: Callable[[Note], bool] | None = None
) -> ReportTable:
    """Format rows as a table without its empty columns. Notes that pass `noted` become footnotes."""
    cells, notes = {heading: [cell(row) for row in rows] for heading, cell in columns.items()}, list[str]()
    if noted:
        cells["Notes"], notes = footnotes([[sentence(own) for own in row["notes"] if noted(own)] for row in rows])
    cells = {heading: texts for heading, texts in cells.items() if any(texts)}
    words = [heading in _TEXT_HEADINGS for heading in cells]
    return ReportTable([h.strip() for h in cells], list(zip(*cells.values(), strict=True)), notes, words)


def _number(key: str, digits: int = 3) -> Cell:
    return lambda row: number_text(row.get(key), digits)


def _percent(key: str) -> Cell:
    return lambda row: text + "%" if (text := number_text(100 * np.float64(row.get(key)), 2)) else ""


def _span(lower: str, upper: str, digits: int = 3) -> Cell:
    return lambda row: " to ".join(filter(None, (number_text(row.get(key), digits) for key in (lower, upper))))


def _chance(key: str) -> Cell:
    return lambda row: "under 0.01" if np.float64(row.get(key)) < 0.01 else number_text(row.get(key), 2)


def _model(row: Row) -> str:
    return parse_model(row["model"]).title()


def _serious(own: Note) -> bool:
    return own.severity == Severity.SERIOUS


def _noted_records(table: Table) -> list[Row]:
    return [record | {"notes": row["notes"]} for record, row in zip(table.records(), table.rows, strict=True)]


def _flood_digits(study: Study) -> int:
    """Return the significant digits of floods: three, or more if they differ little, as levels do."""
    known = np.array([x for x in study.tables["design"].column("design") if x is not None and np.isfinite(x)])
    if study.peaks.site.quantity == "flow" or len(known) < 2 or not np.ptp(known):
        return 3
    return int(np.clip(3 + np.floor(np.log10(np.abs(known).max() / np.ptp(known))), 3, 6))


def design_table(study: Study, noun: str) -> ReportTable:
    """Tabulate the design floods. The best estimate is shown only if it differs from them."""
    rows, digits = _noted_records(study.tables["design"]), _flood_digits(study)
    differs = any(row["design"] != row["estimate"] for row in rows)
    columns = {
        "Return period (years)": _number("return_period"),
        "Chance in any year": _percent("aep"),
        f"Risk in {number_text(rows[0]['lifetime'])} years": _percent("risk"),
        f"Design {noun}": _number("design", digits),
        "Best estimate": _number("estimate" if differs else "", digits),
        f"{study.options.level * 100:g}% interval": _span("lower", "upper", digits),
    }
    return report_table(rows, columns, _serious)


def volume_table(study: Study) -> ReportTable:
    """Tabulate the design flow and the volume of each duration, with the intervals of the best estimates."""
    rows, level = _noted_records(study.tables["volumes"]), f"{study.options.level * 100:g}% interval"
    size = {fit.site.duration: volume_of(fit.site)[1] for _, fit in study.durations}
    rows = [
        row | {f"{x}_volume": np.float64(row[x]) * size[row["duration"]] for x in ("estimate", "lower", "upper")}
        for row in map(dict, rows)
    ]
    unit = typeset(rows[0]["volume_unit"] or "")
    columns: dict[str, Cell] = {
        "Duration": lambda row: row["duration"],
        "Return period (years)": _number("return_period"),
        "Allowance": _percent("allowance"),
        f"Design mean ({typeset(study.peaks.site.unit) or 'unit of the record'})": _number(
            "design", _flood_digits(study)
        ),
        f"Design volume ({unit})": _number("volume"),
        "Best estimate of the volume": _number("estimate_volume"),
        level: _span("lower_volume", "upper_volume"),
    }
    return report_table(rows, columns, lambda own: _serious(own) or own.code in _OF_VOLUMES)


def rarity_table(study: Study) -> ReportTable:
    """Tabulate the return period of the largest flood, or of each value asked about."""

    def period(row: Row) -> str:
        return number_text(1 / np.float64(row.get("aep")), 2) if row.get("aep") else ""

    columns = {
        "Value": _number("value", max(_flood_digits(study), 4)),
        "Return period (years)": period,
        f"{study.options.level * 100:g}% interval": _span("return_period_lower", "return_period_upper", 2),
        "Chance in any year": _percent("aep"),
        f"Risk in {number_text(study.rarity[0]['lifetime'])} years": _percent("risk"),
    }
    return report_table(study.rarity, columns, _serious)


def comparison_table(study: Study, period: float) -> ReportTable:
    """Tabulate each model's rank, test of fit and estimate at one return period."""
    flood, digits = f"q{period:g}", _flood_digits(study)
    columns = {
        "Rank": _number("rank"),
        "Model": _model,
        "Test of fit, p": _chance("ad_p"),
        f"{period:g}-year value": _number(flood, digits),
        f"{study.options.level * 100:g}% interval": _span(f"{flood}_lower", f"{flood}_upper", digits),
    }
    rows = _noted_records(study.tables["compare"])
    return report_table(rows, columns, lambda own: _serious(own) or bool(own.model) and own.code != UNTESTED)


def estimates_table(study: Study, period: float | None) -> ReportTable:
    """Tabulate the fitted models' estimates at one return period, omitting a bias of exactly zero."""
    rows = [row for row in _noted_records(study.tables["quantiles"]) if row["return_period"] == period]
    digits = _flood_digits(study)
    columns = {
        "Model": _model,
        "Estimate": _number("estimate", digits),
        "Bias": lambda row: number_text(row["bias"] or None, 2),
        "Standard error": _number("se", 2),
        f"{study.options.level * 100:g}% interval": _span("lower", "upper", digits),
    }
    return report_table(rows, columns, _serious)


def parameter_table(rows: Sequence[Row]) -> ReportTable:
    """Tabulate the parameters of fits, with their standard errors."""

    def with_error(key: str, digits: int) -> Cell:
        parts = (_number(key, digits), _number(f"{key}_se", 2))
        return lambda row: " ± ".join(filter(None, (part(row) for part in parts)))

    columns: dict[str, Cell] = {"Model": _model, "Season": lambda row: row.get("season") or ""}
    columns |= {"Peaks a year": _number("rate"), "Location": with_error("location", 4)}
    columns |= {"Scale": with_error("scale", 3), "Shape": with_error("shape", 3)}
    return report_table(rows, columns, lambda own: own.code == NOT_FITTED)


def test_table(study: Study) -> ReportTable:
    """Tabulate the statistical tests of the record."""
    columns: dict[str, Cell] = {
        "Test": lambda row: TESTS[row["test"]],
        "p": _chance("p_value"),
        "Finding": lambda row: capitalised(row["verdict"]),
        "Detail": lambda row: capitalised(row["detail"] or ""),
    }
    return report_table(study.tables["tests"].records(), columns)


def donor_table(study: Study) -> ReportTable:
    """Tabulate the donors of the regional prior, with their weights."""
    columns: dict[str, Cell] = {
        "Gauge": lambda row: row["donor"],
        "Distance (km)": _number("distance_km"),
        "Area (km²)": _number("area_km2"),
        "Years of record": _number("n_years"),
        "Weight on the size": lambda row: f"{row['index_weight']:.2f}",
        "Weight on the spread": lambda row: f"{row['weight']:.2f}",
    }
    return report_table(study.tables["donors"].rows, columns)


def perception_table(study: Study) -> ReportTable:
    """Tabulate each run of years that shares its perception thresholds."""
    assert study.observed and study.observed.censored
    years, rows = study.observed.censored[1], []
    keys = list(zip(years.year - np.arange(len(years.year)), years.perceived_from, years.perceived_to, strict=True))
    for (_, lower, upper), run in groupby(range(len(keys)), keys.__getitem__):
        own = list(run)
        span = " to ".join(map(str, dict.fromkeys(years.year[[own[0], own[-1]]])))
        rows.append({"span": span, "lower": lower, "upper": upper, "peaks": years.has_peak[own].sum()})
    thresholds = {"Lower threshold": _number("lower", 6), "Upper threshold": _number("upper", 6)}
    return report_table(rows, {"Years": lambda row: row["span"], **thresholds, "Peaks known": _number("peaks")})


def peak_table(study: Study) -> ReportTable:
    """Tabulate the annual series, in columns side by side."""
    annual = study.peaks.annual
    cells = []
    for row in range(len(annual.year))[-_MOST_PEAKS:]:
        value = number_text(annual.value[row], 6)
        if np.isfinite(annual.lower[row]):
            lower, upper = number_text(annual.lower[row], 6), number_text(annual.upper[row], 6)
            value = f"over {lower}" if np.isinf(annual.upper[row]) else f"{lower} to {upper}"
        day = str(iso(annual.time[row], dates_only=True))
        cells.append((str(annual.year[row]), day, value if annual.complete[row] else f"{value}*"))
    depth, dated = -(-len(cells) // _PEAK_COLUMNS), any(day for _, day, _ in cells)
    cells += [("", "", "")] * (depth * _PEAK_COLUMNS - len(cells))
    kept = [0, 1, 2] if dated else [0, 2]
    rows = [tuple(cell[part] for cell in cells[line::depth] for part in kept) for line in range(depth)]
    headings: Any = np.array(["Year", "Date", typeset(study.peaks.site.unit) or "Value"])[kept].tolist() * _PEAK_COLUMNS
    return ReportTable(headings, rows, [], [part < 2 for part in kept] * _PEAK_COLUMNS)
