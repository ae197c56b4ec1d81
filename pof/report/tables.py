"""The tables of a report: headings in words, and cells as text."""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from pof.codes import Code
from pof.models.methods import parse_model
from pof.notes import Note, Severity
from pof.records.means import volume_of
from pof.records.years import iso
from pof.report.study import Study
from pof.report.style import typeset
from pof.report.words import TESTS, Wording, capitalised, number_text
from pof.tables.display import footnotes
from pof.tables.table import Row

Cell = Callable[[Row], str]
_MOST_PEAKS, _PEAK_COLUMNS = 400, 4
_LONGEST_PERIOD = 1e6
_TEXT_HEADINGS = {"Duration", "Model", "Part", "Test", "Finding", "Detail", "Notes", "Gauge", "Years", "Year", "Kind"}


class ReportTable(NamedTuple):
    """A table as text, with its footnotes."""

    headings: list[str]
    rows: list[tuple[str, ...]]
    notes: list[str]
    # Whether each column holds words.
    words: list[bool]


def _serious(own: Note) -> bool:
    return own.severity == Severity.SERIOUS


def report_table(
    rows: Sequence[Row], columns: dict[str, Cell], wording: Wording | None = None, noted: Callable = _serious
) -> ReportTable:
    """Format rows as a table without its empty columns. Given a wording, notes that pass `noted` become footnotes."""
    cells, notes = {heading: [cell(row) for row in rows] for heading, cell in columns.items()}, list[str]()
    if wording:
        cells["Notes"], notes = footnotes([[wording.sentence(x) for x in row["notes"] if noted(x)] for row in rows])
    cells = {heading: texts for heading, texts in cells.items() if any(texts)}
    words = [heading in _TEXT_HEADINGS for heading in cells]
    return ReportTable([h.strip() for h in cells], list(zip(*cells.values(), strict=True)), notes, words)


def _cell(word: Callable[[Any], str], *keys: str) -> Cell:
    """Word one cell of a row, or two as a range."""
    return lambda row: " to ".join(filter(None, (word(row.get(key)) for key in keys)))


def _percent(share: float | None) -> str:
    if share is not None and 0 <= share < 1 / _LONGEST_PERIOD:
        return f"under {100 / _LONGEST_PERIOD:.4f}%"
    return f"{text}%" if (text := number_text(100 * np.float64(share), 2)) else ""


def _period(years: float | None) -> str:
    return f"over {_LONGEST_PERIOD:,.0f}" if np.float64(years) > _LONGEST_PERIOD else number_text(years, 2)


def _chance(p: float | None) -> str:
    return "under 0.01" if np.float64(p) < 0.01 else number_text(p, 2)


def _model(row: Row) -> str:
    return parse_model(row["model"]).title()


def _interval(study: Study) -> str:
    return f"{study.options.level * 100:g}% interval"


def _bounds(lower: float, upper: float, wording: Wording) -> str:
    low, high = wording.measured(lower), wording.measured(upper)
    return (
        f"over {low}" if np.isinf(upper) else low if low == high else f"{low} to {high}" if lower else f"under {high}"
    )


def _plain_rows(study: Study, name: str) -> list[Row]:
    """Return one row for each flood of a design table, which has each of them again for each further allowance."""
    rows = study.tables[name].rows
    return [row for row in rows if row.get("allowance") == rows[0].get("allowance")]


def _adopted_columns(study: Study, title: str, value: Callable[[Row], float], word: Callable) -> dict[str, Cell]:
    """Return the column of the value to adopt; or with allowances, that of the value before them and one for each."""

    def raised(share: float) -> Cell:
        return lambda row: word(value(row) / (1 + (row.get("allowance") or 0)) * (1 + share))

    each = {f"{title}, with {share * 100:g}%": raised(share) for share in study.allowances}
    return each | {"Before the allowance" if each else title: raised(0)}


def design_table(study: Study, noun: str) -> ReportTable:
    """Tabulate the design floods. The best estimate is shown only if it differs from them."""
    rows, flood = _plain_rows(study, "design"), study.wording.flood
    columns = {
        "Return period (years)": _cell(number_text, "return_period"),
        "Chance in any year": _cell(_percent, "aep"),
        f"Risk in {number_text(rows[0].get('lifetime'))} years": _cell(_percent, "risk"),
        **_adopted_columns(study, f"Design {noun}", lambda row: row["design"], flood),
        "Estimate at the site": _cell(flood, "site_estimate"),
        "Independent estimate": _cell(flood, "independent_estimate"),
    }
    if study.adopted.name.method.predictive:
        columns["Weighted estimate" if study.is_weighted else "Best estimate"] = _cell(flood, "estimate")
    return report_table(rows, columns | {_interval(study): _cell(flood, "lower", "upper")})


def weighting_table(study: Study) -> ReportTable:
    """Tabulate the variances by which the two estimates were weighted."""
    columns = {
        "Return period (years)": _cell(number_text, "return_period"),
        "Variance of log₁₀ at the site": _cell(number_text, "site_variance"),
        "That of the independent estimate": _cell(number_text, "independent_variance"),
    }
    return report_table([row for row in _plain_rows(study, "design") if "site_estimate" in row], columns)


def volume_table(study: Study) -> ReportTable:
    """Tabulate the design flow and the volume of each duration, with the intervals of the best estimates."""
    size = {fit.site.duration: volume_of(fit.site)[1] for _, fit in study.durations}
    rows: list[Row] = [
        {**row, **{x: row.get(x, np.nan) * size[row["duration"]] for x in ("estimate", "lower", "upper")}}
        for row in _plain_rows(study, "volumes")
    ]
    unit, flow_unit = typeset(rows[0].get("volume_unit", "")), typeset(study.peaks.site.unit) or "unit of the record"
    share = f", with {study.allowances[0] * 100:g}%" if study.allowances else ""
    columns: dict[str, Cell] = {
        "Duration": lambda row: row["duration"],
        "Return period (years)": _cell(number_text, "return_period"),
        f"Design mean ({flow_unit}){share}": _cell(study.wording.flood, "design"),
        **_adopted_columns(study, f"Design volume ({unit})", lambda row: row.get("volume", np.nan), number_text),
    }
    if study.adopted.name.method.predictive:
        columns["Best estimate of the volume"] = _cell(number_text, "estimate")
    return report_table(rows, columns | {_interval(study): _cell(number_text, "lower", "upper")})


def rarity_table(study: Study) -> ReportTable:
    """Tabulate how rare the largest flood or each value asked about is, on the terms of the design floods."""
    end = "_predictive" if study.adopted.name.method.predictive else ""
    columns = {
        "Value": _cell(study.wording.measured, "value"),
        "Return period (years)": lambda row: _period(1 / max(row.get(f"aep{end}", np.nan), 1e-300)),
        "Chance in any year": _cell(_percent, f"aep{end}"),
        f"Risk in {number_text(study.rarity[0]['lifetime'])} years": _cell(_percent, f"risk{end}"),
        "Return period by the best estimate": _cell(_period, "return_period" if end else ""),
        _interval(study): _cell(_period, "return_period_lower", "return_period_upper"),
    }
    return report_table(study.rarity, columns, study.wording)


def comparison_table(study: Study, period: float) -> ReportTable:
    """Tabulate each model's rank, test of fit and estimate at one return period."""
    flood = f"q{period:g}"
    columns = {
        "Rank": _cell(number_text, "rank"),
        "Model": _model,
        "Test of fit, p": lambda row: _chance(row.get("ad_p")) or ("not tested" if flood in row else ""),
        f"{period:g}-year value": _cell(study.wording.flood, flood),
        _interval(study): _cell(study.wording.flood, f"{flood}_lower", f"{flood}_upper"),
    }
    column, rows = study.periods.index(period), []
    for row, entry in zip(study.tables["compare"].rows, study.entries, strict=True):
        # The row also has the notes of return periods that are not shown.
        own = [*entry.notes, *(entry.floods.notes[column] if entry.floods else ())]
        rows.append({**row, "notes": [x for x in row["notes"] if x in own]})
    return report_table(rows, columns, study.wording, lambda x: _serious(x) or x.model and x.code != Code.UNTESTED)


def estimates_table(study: Study, period: float | None) -> ReportTable:
    """Tabulate the fitted models' estimates at one return period, omitting a bias of exactly zero."""
    columns = {
        "Model": _model,
        "Estimate": _cell(study.wording.flood, "estimate"),
        "Bias": lambda row: number_text(row.get("bias") or None, 2),
        "Standard error": lambda row: number_text(row.get("se"), 2),
        _interval(study): _cell(study.wording.flood, "lower", "upper"),
    }
    rows = [row for row in study.tables["quantiles"].rows if row.get("return_period") == period]
    return report_table(rows, columns, study.wording)


def parameter_table(rows: Sequence[Row], wording: Wording) -> ReportTable:
    """Tabulate the parameters of fits, with their standard errors."""

    def with_error(key: str, digits: int) -> Cell:
        return lambda row: " ± ".join(filter(None, map(number_text, (row.get(key), row.get(f"{key}_se")), (digits, 2))))

    columns: dict[str, Cell] = {"Model": _model, "Part": lambda row: row.get("cause") or row.get("season") or ""}
    columns |= {"Share of years": _cell(_percent, "share"), "Peaks a year": _cell(number_text, "rate")}
    columns |= {"Location": with_error("location", wording.flood_digits + 1)}
    columns |= {"Scale": with_error("scale", 3), "Shape": with_error("shape", 3)}
    return report_table(rows, columns, wording, lambda own: own.code == Code.NOT_FITTED)


def test_table(study: Study) -> ReportTable:
    """Tabulate the statistical tests of the record."""
    sample = "independent peaks" if study.gauged and study.gauged.pot else "annual series"
    names = TESTS | {"serial_correlation": f"Serial correlation of the {sample}"}
    columns: dict[str, Cell] = {
        "Test": lambda row: names[row["test"]],
        "p": _cell(_chance, "p_value"),
        "Finding": lambda row: capitalised(row["verdict"]),
        "Detail": lambda row: (
            study.wording.sentence(row["finding"])[:-1] if row["finding"] else capitalised(row["detail"])
        ),
    }
    return report_table(study.tests, columns)


def donor_table(study: Study) -> ReportTable:
    """Tabulate the donors of the regional prior, with their weights."""
    words = study.wording
    columns: dict[str, Cell] = {
        "Gauge": lambda row: row["donor"],
        f"Distance ({words.length_unit})": _cell(words.extent, "distance_km"),
        f"Area ({words.length_unit}²)": lambda row: words.extent(row.get("area_km2"), 2),
        "Years of record": _cell(number_text, "n_years"),
        "Weight on the index flood": lambda row: f"{row['index_weight']:z.2f}",
        "Weight on the spread": lambda row: f"{row['weight']:z.2f}",
    }
    return report_table(study.tables["donors"].rows, columns)


def perception_table(study: Study) -> ReportTable:
    """Tabulate each run of years that shares its perception thresholds."""
    years, rows = study.years, []
    assert years is not None
    keys = list(zip(years.year - np.arange(len(years.year)), years.perceived_from, years.perceived_to, strict=True))
    for (_, lower, upper), run in groupby(range(len(keys)), keys.__getitem__):
        own = list(run)
        span = " to ".join(map(str, dict.fromkeys(years.year[[own[0], own[-1]]])))
        rows.append({"span": span, "lower": lower, "upper": upper, "peaks": years.has_peak[own].sum()})
    thresholds = {f"{end.capitalize()} threshold": _cell(study.wording.measured, end) for end in ("lower", "upper")}
    return report_table(rows, {"Years": _cell(str, "span"), **thresholds, "Peaks known": _cell(str, "peaks")})


def history_table(study: Study) -> ReportTable:
    """Tabulate the floods that the adopted model takes from beyond the gauged years."""
    years, history = study.years, study.peaks.history
    assert years is not None
    given, undated = {flood.year for flood in history.floods}, {x.year for x in history.floods if not x.dated}
    old = years.has_peak & (~years.gauged | np.isin(years.year, list(given))) & ~np.isin(years.year, list(undated))
    floods = zip(years.year[old], years.lower[old], years.upper[old], strict=True)
    rows: list[tuple[str, ...]] = [(str(year), _bounds(lower, upper, study.wording)) for year, lower, upper in floods]
    for period in (period for period in history.perception if period.exceeded):
        span = f"{period.exceeded} of the years {period.start_year} to {period.end_year}"
        rows.append((span, _bounds(period.lower, period.upper, study.wording)))
    return ReportTable(
        ["Year", f"Flood ({typeset(study.peaks.site.unit) or 'unit of the record'})"], rows, [], [True, False]
    )


def peak_table(study: Study) -> ReportTable:
    """Tabulate the gauge's annual series in columns side by side, with a mark on each year that is not ordinary."""
    peaks, wording = study.gauged, study.wording
    assert peaks is not None
    annual, cells, said = peaks.annual, [], dict[str, None]()
    kinds = (
        ("§", annual.unmeasured, "The record lists a flood without its flow."),
        (
            "*",
            ~annual.complete & ~annual.unmeasured,
            "An incomplete or rejected year, which does not count as an exact annual value.",
        ),
        ("†", study.historic & ~annual.unmeasured, "A historic peak, which is no part of the systematic record."),
        ("‡", annual.estimated, "Not gauged, but estimated from another gauge."),
    )
    for row in range(len(annual.year))[-_MOST_PEAKS:]:
        bounded = np.isfinite(annual.lower[row])
        value = (
            _bounds(annual.lower[row], annual.upper[row], wording) if bounded else wording.measured(annual.value[row])
        )
        marks = {mark: f"{mark} {meaning}" for mark, rows, meaning in kinds if rows[row]}
        said |= dict.fromkeys(marks.values())
        day = str(iso(annual.time[row], dates_only=True))
        cells.append((str(annual.year[row]), " ".join(filter(None, (day, annual.cause[row]))), value + "".join(marks)))
    depth, dated = -(-len(cells) // _PEAK_COLUMNS), any(day for _, day, _ in cells)
    cells += [("", "", "")] * (depth * _PEAK_COLUMNS - len(cells))
    kept = [0, 1, 2] if dated else [0, 2]
    rows = [tuple(cell[part] for cell in cells[line::depth] for part in kept) for line in range(depth)]
    titles = "Year", "Cause" if any(annual.cause) else "Date", typeset(peaks.site.unit) or "Value"
    notes = [*said, *[f"These are the last {_MOST_PEAKS} years."] * (len(annual.year) > _MOST_PEAKS)]
    return ReportTable([titles[x] for x in kept] * _PEAK_COLUMNS, rows, notes, [x < 2 for x in kept] * _PEAK_COLUMNS)
