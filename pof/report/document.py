"""One gauge's report: a single HTML file, with its figures inside it."""

import logging
from base64 import b64encode
from dataclasses import dataclass
from typing import Any

from pof.diagnostics.comparison import Entry
from pof.diagnostics.hazard import TailFunctions
from pof.diagnostics.positions import Observations
from pof.messages import Message
from pof.models.fitting import Fit
from pof.models.targets import IntervalOptions
from pof.peaks.series import Peaks
from pof.records.record import PeakList, Record
from pof.report.fit_figures import draw_fits, panels
from pof.report.html import render
from pof.report.pages import figure_bytes
from pof.report.style import rendered, typeset
from pof.tables.display import footnotes, shown
from pof.tables.table import Table, names

_SHOWN = {
    "quantiles": "model return_period risk estimate lower upper bias se rmse note",
    "probability": (
        "model value return_period return_period_lower return_period_upper aep risk risk_lower risk_upper note"
    ),
    "fit": (
        "model season n_years n_peaks rate dispersion location location_se scale scale_se shape shape_se "
        "low_outlier_count note"
    ),
    "compare": "rank model ks_p ad_p ppcc_p aic am_rmse am_ad {q} {q}_lower {q}_upper {q}_variance_ratio note",
    "tests": "test statistic p_value verdict detail",
}
_MOST_PANELS = 4


@dataclass(frozen=True)
class Analysis:
    gauge: Record | PeakList
    peaks: Peaks
    independence: str
    threshold_reason: str
    diagnostics: tuple[list[dict[str, float]], TailFunctions] | None
    fits: list[Fit]
    entries: list[Entry]
    periods: list[float]
    options: IntervalOptions
    observed: Observations
    tables: dict[str, Table]
    sentences: list[str]
    messages: list[Message]
    settings: dict[str, Any]
    checksums: dict[str, str]


def _inline(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + b64encode(svg).decode()


def _figures(analysis: Analysis) -> dict[str, str]:
    peaks, observed = analysis.peaks, analysis.observed
    longest = max(filter(None, analysis.tables["quantiles"].column("return_period")), default=100)
    wanted: dict[str, tuple[Any, ...]] = {
        "record": (analysis.gauge, peaks),
        "frequency": (analysis.fits, analysis.options, observed, longest),
    }
    if peaks.pot:
        wanted["counts"] = (
            peaks,
            next((fit.model.counts[0] for fit in analysis.fits if fit.model and len(fit.model.counts) == 1), None),
        )
    if analysis.diagnostics:
        wanted["thresholds"] = peaks.site, *analysis.diagnostics, analysis.settings["hazard_of"]
    if analysis.entries:
        wanted["comparison"] = analysis.entries, observed, analysis.periods
    if observed.censored:
        wanted["perception"] = observed, peaks.site.unit
    figures = {name: figure_bytes(name, arguments, "svg") for name, arguments in wanted.items()}
    if rows := panels(peaks, analysis.fits)[:_MOST_PANELS]:
        figures["fits"] = rendered(
            lambda figure: draw_fits(figure, rows, analysis.settings["plotting_position"]), 2.6 * len(rows), "svg"
        )
    return {name: _inline(svg) for name, svg in figures.items()}


def _table(table: Table, columns: str) -> dict[str, Any]:
    cells = shown(table, list(names(columns)))
    notes: list[str] = []
    if "note" in cells:
        cells["note"], notes = footnotes(cells["note"])
    return {"columns": list(cells), "rows": list(zip(*cells.values(), strict=True)), "notes": notes}


def render_report(analysis: Analysis) -> str:
    period = 100 if 100 in analysis.periods else analysis.periods[-1]
    floods = analysis.tables["quantiles"].records()
    return render(
        "report.html",
        a=analysis,
        site=analysis.peaks.site,
        unit=typeset(floods[0]["unit"] or "") or "the unit of the record",
        variable=floods[0]["variable"],
        methods=sorted({row["uncertainty"] for row in floods}),
        lifetime=analysis.tables["probability"].rows[0]["lifetime"],
        tables={
            name: _table(analysis.tables[name], columns.format(q=f"q{period:g}"))
            for name, columns in _SHOWN.items()
            if name in analysis.tables
        },
        figures=_figures(analysis),
        warnings=[text for level, text in analysis.messages if level >= logging.WARNING],
        remarks=[text for level, text in analysis.messages if level < logging.WARNING],
    )
