"""One site's report: a single HTML file, with its figures inside it."""

from base64 import b64encode
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from pof.diagnostics.verdict import headline_column, nearest_century
from pof.records.quantity import quantity_of
from pof.report import sentences
from pof.report import tables as report_tables
from pof.report.chart import Chart
from pof.report.fit_figures import fit_chart
from pof.report.frequency_figures import comparison_chart, design_chart, trend_panels
from pof.report.html import render
from pof.report.record_figures import counts_chart, perception_chart, record_chart
from pof.report.study import Study
from pof.report.style import typeset
from pof.report.svg import as_svg
from pof.report.threshold_figures import thresholds_chart
from pof.report.volume_figures import durations_chart, hydrograph_chart
from pof.tables.fits import fit_rows, unit_of
from pof.wording import year_ranges

_MOST_HYDROGRAPHS = 6
_ON_THE_COVER = ("project", "author", "date")
# The report has tables of these.
_TABULATED = ("historical_floods", "perception")


def _charts(study: Study) -> dict[str, Chart]:
    peaks, observed, adopted = study.peaks, study.observed, study.adopted
    charts = {}
    if adopted.model:
        charts["design"] = design_chart(adopted, study.options, observed, study.tables["design"].rows, with_trend=False)
    if study.gauged:
        charts["record"] = record_chart(study.record, study.gauged, study.historic)
    if observed and study.years is not None and study.years.perceived_from.any():
        charts["perception"] = perception_chart(study.years, observed, peaks.site)
    if moving := trend_panels([adopted]):
        charts["trend"] = Chart(moving, 190)
    if any(entry.floods for entry in study.entries) and observed:
        charts["comparison"] = comparison_chart(study.entries, observed._replace(cutoff=np.nan), study.periods)
    if peaks.pot and study.fits:
        counts = (fit.model.counts[0] for fit in study.fits if fit.model and len(fit.model.counts) == 1)
        charts["counts"] = counts_chart(peaks, next(counts, None))
    if any(fit.model for _, fit in study.durations):
        charts["durations"] = durations_chart(study.durations, study.tables["volumes"].rows)
    if study.durations and (ordinates := study.tables["hydrographs"].rows):
        if sum(row["hours"] == 0 for row in ordinates) > _MOST_HYDROGRAPHS:
            rarest = max(row["return_period"] for row in ordinates)
            ordinates = [row for row in ordinates if row["return_period"] == rarest]
        charts["hydrograph"] = hydrograph_chart(ordinates)
    if study.diagnostics:
        charts["thresholds"] = thresholds_chart(peaks.site, *study.diagnostics, study.settings["hazard_of"])
    if observed and adopted.model and not adopted.model.trend and (chart := fit_chart(adopted, observed)):
        charts["fit"] = chart
    return charts


def _tables(study: Study, noun: str) -> dict[str, report_tables.ReportTable]:
    others = [row for fit in study.fits if fit.name != study.adopted.name for row in fit_rows(fit)]
    found = {"parameters": report_tables.parameter_table([*fit_rows(study.adopted), *others], study.wording)}
    if study.adopted.model:
        found["design"] = report_tables.design_table(study, noun)
    if study.is_weighted:
        found["weighting"] = report_tables.weighting_table(study)
    if study.rarity:
        found["rarity"] = report_tables.rarity_table(study)
    if study.entries:
        found["compare"] = report_tables.comparison_table(study, study.periods[headline_column(study.periods)])
    if study.tests:
        found["tests"] = report_tables.test_table(study)
    if headline := nearest_century(study.tables["quantiles"].records()):
        found["estimates"] = report_tables.estimates_table(study, headline["return_period"])
    if study.durations:
        found["volumes"] = report_tables.volume_table(study)
    if "donors" in study.tables and not study.is_scaled:
        found["donors"] = report_tables.donor_table(study)
    if study.years is not None:
        found |= {"perception": report_tables.perception_table(study), "history": report_tables.history_table(study)}
    if study.gauged:
        found["peaks"] = report_tables.peak_table(study)
    return {name: own for name, own in found.items() if own.rows}


def _fit_cells(study: Study) -> dict[str, Any]:
    """Return the cells of the adopted fit and its years of low outliers, for its method's page."""
    model, years = study.adopted.model, study.years
    if model is None or model.parts or years is None:
        return {}
    low = years.has_peak & (years.upper < model.fitted_above)
    censored = (low | (years.lower < years.upper)).any()
    return model.cells(0) | {"low_years": year_ranges(years.year[low]), "censored": censored}


def _stated_settings(study: Study) -> dict[str, str]:
    found = {}
    for key in (key for key in study.stated if key not in _ON_THE_COVER):
        value = study.settings[key]
        if key in study.file_settings and isinstance(value, str):
            value = PureWindowsPath(value).name
        elif isinstance(value, list):
            value = f"{len(value)} given" if key in _TABULATED else ", ".join(str(x).removesuffix(".0") for x in value)
        found[key] = str(value).removesuffix(".0")
    return found


def render_report(study: Study) -> str:
    """Return a site's report as HTML."""
    peaks, adopted, site = study.peaks, study.adopted, study.peaks.site
    floods = site.quantity == "flow" and not peaks.minima and adopted.variable == "value"
    noun, quantity = "flood" if floods else "value", quantity_of(site, adopted.variable)
    subject = "Flood frequency" if floods else f"Frequency of {quantity.label.lower()}"
    subject = "Low-flow frequency" if peaks.minima and quantity.is_flow else subject
    drawings = {name: as_svg(chart).encode() for name, chart in _charts(study).items()}
    basis = {own.code: own.values for own in study.basis}
    return render(
        "report.html",
        study=study,
        site=site,
        adopted=adopted,
        method=adopted.name.title(),
        subject=subject,
        noun=noun,
        unit=typeset(unit_of(adopted)) or "the unit of the record",
        flow_unit=typeset(site.unit),
        cover=[study.settings[key] for key in _ON_THE_COVER if key in study.settings],
        record=sentences.record_sentence(study),
        basis=basis,
        bulletin="bulletin" in basis,
        rests_on=study.wording.sentence(*study.basis),
        allowances=study.allowances and sentences.joined([f"{share * 100:g}%" for share in study.allowances]),
        year=study.tables["design"].rows[0].get("year"),
        headline=nearest_century(study.tables["quantiles"].records()),
        cautions=sentences.first_cautions(study),
        other_cautions=sentences.other_cautions(study),
        adjustment=basis.get("climate_adjustment"),
        fit=_fit_cells(study),
        tables=_tables(study, noun),
        figures={name: f"data:image/svg+xml;base64,{b64encode(svg).decode()}" for name, svg in drawings.items()},
        verdict=" ".join(map(study.wording.sentence, study.sentences)),
        remarks=sentences.remarks(study),
        files=[(PureWindowsPath(path).name, digest) for path, digest in study.checksums.items()],
        settings=_stated_settings(study),
    )
