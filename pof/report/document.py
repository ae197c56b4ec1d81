"""One site's report: a single HTML file, with its figures inside it."""

from base64 import b64encode
from typing import Any

import numpy as np

from pof.diagnostics.verdict import headline_column, nearest_century
from pof.models.methods import parse_model
from pof.models.trend import TREND_EXTRAPOLATED
from pof.notes import Severity, cautions, note
from pof.records.quantity import quantity_of
from pof.records.record import Record
from pof.records.site import ESTIMATED_PEAKS
from pof.records.years import iso
from pof.report import tables as report_tables
from pof.report.chart import Chart
from pof.report.fit_figures import fits_chart, fitted_parts
from pof.report.frequency_figures import comparison_chart, design_chart, trend_panels
from pof.report.html import render
from pof.report.record_figures import counts_chart, perception_chart, record_chart
from pof.report.study import Study
from pof.report.style import typeset
from pof.report.svg import as_svg
from pof.report.threshold_figures import thresholds_chart
from pof.report.volume_figures import durations_chart, hydrograph_chart
from pof.report.words import number_text, sentence
from pof.tables.fits import fit_rows, unit_of
from pof.wording import counted, year_ranges

_MOST_PARTS = 4
# Page 1 has room for about this many characters of cautions. The rest follow under the checks.
_CAUTION_ROOM, _CAUTION_COST = 800, 50
_OF_THE_LONGEST_PERIOD = (TREND_EXTRAPOLATED, "extrapolated")
_ON_THE_COVER = ("project", "author", "date")


def _charts(study: Study) -> dict[str, Chart]:
    peaks, observed, adopted = study.peaks, study.observed, study.adopted
    charts = {}
    if adopted.model:
        charts["design"] = design_chart(adopted, study.options, observed, study.tables["design"].rows, with_trend=False)
    if study.gauge:
        charts["record"] = record_chart(study.gauge, peaks)
    if observed and observed.censored and observed.censored[1].perceived_from.any():
        charts["perception"] = perception_chart(observed, peaks.site)
    if moving := trend_panels([adopted]):
        charts["trend"] = Chart(moving, 190)
    if study.entries and observed:
        charts["comparison"] = comparison_chart(study.entries, observed._replace(cutoff=np.nan), study.periods)
    if peaks.pot and study.gauged:
        counts = (fit.model.counts[0] for fit in study.fits if fit.model and len(fit.model.counts) == 1)
        charts["counts"] = counts_chart(peaks, next(counts, None))
    if any(fit.model for _, fit in study.durations):
        charts["durations"] = durations_chart(study.durations, study.tables["volumes"].rows)
    if study.durations and (ordinates := study.tables["hydrographs"].rows):
        period = (nearest_century(ordinates) or ordinates[0])["return_period"]
        charts["hydrograph"] = hydrograph_chart([row for row in ordinates if row["return_period"] == period])
    if study.diagnostics:
        charts["thresholds"] = thresholds_chart(peaks.site, *study.diagnostics, study.settings["hazard_of"])
    if parts := fitted_parts(peaks, study.fits)[:_MOST_PARTS]:
        charts["fits"] = fits_chart(parts, study.settings["plotting_position"])
    return charts


def _tables(study: Study, noun: str) -> dict[str, report_tables.ReportTable]:
    tables = study.tables
    others = [row for fit in study.fits if fit.name != study.adopted.name for row in fit_rows(fit)]
    found = {"parameters": report_tables.parameter_table([*fit_rows(study.adopted), *others])}
    if study.adopted.model:
        found["design"] = report_tables.design_table(study, noun)
    if study.rarity:
        found["rarity"] = report_tables.rarity_table(study)
    if study.entries:
        found["compare"] = report_tables.comparison_table(study, study.periods[headline_column(study.periods)])
        found["tests"] = report_tables.test_table(study)
    if headline := nearest_century(tables["quantiles"].records()):
        found["estimates"] = report_tables.estimates_table(study, headline["return_period"])
    if study.durations:
        found["volumes"] = report_tables.volume_table(study)
    if "donors" in tables:
        found["donors"] = report_tables.donor_table(study)
    if study.observed and study.observed.censored:
        found["perception"] = report_tables.perception_table(study)
    if study.gauged:
        found["peaks"] = report_tables.peak_table(study)
    return {name: own for name, own in found.items() if own.rows}


def _record_sentence(study: Study) -> str:
    peaks, site, annual = study.peaks, study.peaks.site, study.peaks.annual
    area = f" drains {number_text(site.area_km2, 4)} km², and" if site.area_km2 else ""
    if not study.gauged:
        return f"The site{area} has no gauge. Its floods are transferred from gauged rivers."
    quantity = quantity_of(site).label.lower()
    kind = f"annual {'minima' if peaks.minima else 'peaks'} of {quantity}"
    if isinstance(gauge := study.gauge, Record):
        daily = "daily peak" if gauge.provenance.statistic == "max" else "daily"
        kind = f"{daily if gauge.kind == 'daily' else 'continuous'} {quantity}"
    elif peaks.pot:
        kind = f"peaks of {quantity}"
    text = f"The gauge{area} has {peaks.n_years:.0f} years of {kind}, from {annual.year[0]} to {annual.year[-1]}."
    if annual.peak_only.any():
        text = f"The gauge{area} has {peaks.n_years:.0f} years of {kind}, and measured peaks of "
        text += f"{counted(annual.peak_only.sum(), 'further year')}, all from {annual.year[0]} to {annual.year[-1]}."
    if np.isnan(annual.value).all():
        return text
    row = np.nanargmin(annual.value) if peaks.minima else np.nanargmax(annual.value)
    day = iso(annual.time[row], dates_only=True).item()
    value = f"{number_text(annual.value[row], 5)} {typeset(site.unit)}".rstrip()
    value += " (estimated)" if site.values_are == ESTIMATED_PEAKS and not annual.peak_only[row] else ""
    when = f"on {day}" if day else f"in {annual.year[row]}"
    return f"{text} The {'lowest' if peaks.minima else 'highest'} is {value}, {when}."


def _cautions(study: Study) -> tuple[list[str], list[str]]:
    """Return the cautions of page 1, and the rest, which include those about the other models."""
    rows, said = study.tables["design"].records(), cautions([*study.adopted.notes, *study.notes])
    aside = [x for x in said if x.model not in ("", str(study.adopted.name)) or x.code == "models_disagree"]
    own = [x for x in said if x not in aside]
    headline = nearest_century(rows)
    if headline and headline["upper"] and headline["lower"] and headline["upper"] > 2 * headline["lower"] > 0:
        loose = "The true {period:3}-year value is known only loosely: its upper limit is {ratio:.1f} times its lower"
        ratio = headline["upper"] / headline["lower"]
        own.append(note("wide_interval", loose, period=headline["return_period"], ratio=ratio))
    own += [more for more in study.tables["design"].rows[-1]["notes"] if more.code in _OF_THE_LONGEST_PERIOD]
    texts = list(map(sentence, own))
    fitting = max(int((np.cumsum([len(text) + _CAUTION_COST for text in texts]) <= _CAUTION_ROOM).sum()), 1)
    others = [f"{parse_model(x.model).title()}: {sentence(x)}" if x.model else sentence(x) for x in aside]
    return texts[:fitting], texts[fitting:] + others


def _fit_cells(study: Study) -> dict[str, Any]:
    """Return the cells of the adopted fit and its years of low outliers, for its method's page."""
    if not (study.adopted.model and study.observed and study.observed.censored):
        return {}
    years = study.observed.censored[1]
    low = years.year[years.has_peak & (years.upper < study.adopted.model.fitted_above)]
    return study.adopted.model.cells(0) | {"low_years": year_ranges(low)}


def render_report(study: Study) -> str:
    """Return a site's report as HTML."""
    peaks, adopted, site = study.peaks, study.adopted, study.peaks.site
    floods = site.quantity == "flow" and not peaks.minima and adopted.variable == "value"
    noun, unit = "flood" if floods else "value", typeset(unit_of(adopted))
    first_cautions, more_cautions = _cautions(study)
    quantity = quantity_of(site, adopted.variable)
    subject = "Flood" if floods else "Low-flow" if peaks.minima and quantity.is_flow else quantity.label
    drawings = {name: as_svg(chart).encode() for name, chart in _charts(study).items()}
    return render(
        "report.html",
        study=study,
        site=site,
        adopted=adopted,
        method=adopted.name.title(),
        subject=subject,
        noun=noun,
        unit=unit or "the unit of the record",
        cover={key: study.settings[key] for key in _ON_THE_COVER if key in study.settings},
        record=_record_sentence(study),
        basis={own.code for own in adopted.basis},
        bulletin=any(own.code == "bulletin" for own in adopted.basis),
        rests_on=sentence(*study.basis),
        year=study.tables["design"].rows[0].get("year"),
        headline=nearest_century(study.tables["quantiles"].records()),
        cautions=first_cautions,
        more_cautions=more_cautions,
        fit=_fit_cells(study),
        tables=_tables(study, noun),
        figures={name: f"data:image/svg+xml;base64,{b64encode(svg).decode()}" for name, svg in drawings.items()},
        verdict=" ".join(map(sentence, study.sentences)),
        remarks=[sentence(own) for own in study.notes if own.severity == Severity.REMARK],
        settings={key: value for key, value in study.settings.items() if key not in _ON_THE_COVER},
    )
