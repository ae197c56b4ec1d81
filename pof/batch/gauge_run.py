"""The whole analysis of one gauge. It touches no output file, so it runs alike here, on other cores or on a cluster."""

import pickle
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from pof.diagnostics.assumptions import check_stationarity
from pof.diagnostics.checks import all_tests
from pof.diagnostics.verdict import nearest_century, verdict, warn_of_disagreement, warn_of_poor_fits
from pof.errors import PofError, UsageError, reason_of
from pof.models.options import RegionalPrior
from pof.notes import Note, Severity, collect, send, warn
from pof.readers.reading import Reading
from pof.records.site import Site
from pof.regions.gauges import GaugeSummary
from pof.report.study import Study
from pof.report.words import sentence
from pof.settings.fit_options import fit_options
from pof.settings.options import Settings
from pof.steps import analysis
from pof.steps.answers import compare_row, probability_rows, quantile_rows, test_row
from pof.steps.design import adopted_name, design_fit, design_rows, gauge_summary, no_design_flood, ungauged
from pof.steps.extraction import Extraction, extract_peaks, load_gauge
from pof.tables import results
from pof.tables.fits import FIT_COLUMNS, fit_rows
from pof.tables.note_cells import note_cells
from pof.tables.peaks import PEAK_COLUMNS, peak_rows
from pof.tables.table import Row, Table

# These steer the run, not its results.
OPERATIONAL_KEYS = (
    "input",
    "output",
    "format",
    "quiet",
    "debug",
    "stations",
    "jobs",
    "scheduler",
    "force",
    "station",
    "site",
    "version",
)


@dataclass(frozen=True)
class Task:
    station: str
    # Each a pickled list of readings, as the survey of the inputs left it.
    parts: list[bytes]
    settings: Settings
    # The SHA-256 of each file that the result depends on.
    checksums: dict[str, str]
    # What reading the files had to say.
    messages: list[Note]
    # Its row of the sites file, and what its neighbours lend to it.
    place: Site | None = None
    regional: RegionalPrior = RegionalPrior()


@dataclass
class GaugeResult:
    status: dict[str, Any]
    # The rows of each table as CSV, without the header.
    tables: dict[str, str] = field(default_factory=dict)
    messages: list[Note] = field(default_factory=list)
    # For the index page and the terminal.
    floods: list[dict[str, Any]] = field(default_factory=list)
    design: list[dict[str, Any]] = field(default_factory=list)
    report: str = ""


def table_columns(settings: Settings) -> dict[str, tuple[str, ...]]:
    columns = {
        "design": results.DESIGN_COLUMNS,
        **({"donors": results.DONOR_COLUMNS} if settings.sites else {}),
        "peaks": PEAK_COLUMNS,
        "fit": FIT_COLUMNS,
        "quantiles": results.QUANTILE_COLUMNS,
        "probability": results.PROBABILITY_COLUMNS,
    }
    compared = {"compare": results.compare_columns(analysis.compared_periods(settings)), "tests": results.TEST_COLUMNS}
    return columns | compared if settings.compare else columns


def recorded_settings(settings: Settings) -> dict[str, Any]:
    """All that bears on the results, defaults included."""
    idle = (
        *OPERATIONAL_KEYS,
        "tests",
        "plot",
        "hazard",
        "findings",
        "records",
        "fit_model",
        "n_years",
        "low_outlier_positions",
        "split",
    )
    return {
        key: value
        for key, value in settings.model_dump(mode="json", exclude=set(idle)).items()
        if value not in (None, [])
    }


def _extracted(task: Task, for_design: bool = False) -> Extraction:
    readings: list[Reading] = [reading.named(task.station) for part in task.parts for reading in pickle.loads(part)]
    gauge = load_gauge(readings, task.settings)
    return extract_peaks(replace(gauge, site=gauge.site.described_by(task.place)), task.settings, for_design)


def summarise_gauge(task: Task) -> GaugeSummary | None:
    """What the gauge lends. If that fails, its own analysis will say why."""
    with collect(), suppress(Exception):
        return gauge_summary(_extracted(task, for_design=True).peaks, task.settings)
    return None


def _gauge_rows(extraction: Extraction, study: Study, settings: Settings) -> dict[str, Sequence[Row]]:
    """The rows of the tables of the chain. The study gets what its report needs of them."""
    peaks, options = extraction.peaks, study.options
    # Where the adopted model is among them, its draws are not made twice.
    study.fits = [
        replace(fit, model=study.adopted.model) if fit.name == study.adopted.name else fit
        for fit in analysis.fit_peaks(peaks, settings)
    ]
    request = analysis.flood_request(settings)
    analysis.warn_unused_interval_options(study.fits, settings, seeded=True)
    sample = peaks.pot.events.get(settings.variable, peaks.pot.value) if peaks.pot else peaks.annual.value
    values = [value * peaks.site.converted_by for value in settings.value] or [
        np.nanmin(peaks.annual.maxima) if peaks.minima else np.nanmax(np.append(sample, -np.inf))
    ]
    asked = values, settings.lifetime or analysis.DEFAULT_LIFETIME, options, settings.year
    rows: dict[str, list[Row]] = {"fit": [], "quantiles": [], "probability": []}
    for fit in study.fits:
        rows["fit"] += fit_rows(fit)
        rows["quantiles"] += quantile_rows(fit, request, options)
        rows["probability"] += probability_rows(fit, *asked)
    if settings.report and study.adopted.model:
        study.rarity = probability_rows(study.adopted, *asked)
    if settings.compare:
        study.periods, study.entries = (
            analysis.compared_periods(settings),
            analysis.compare_peaks(peaks, settings, broad=True),
        )
        tests = all_tests(peaks, settings.seed)
        rows["compare"] = [compare_row(entry, study.periods) for entry in study.entries]
        rows["tests"] = [test_row(peaks.site.station, test) for test in tests]
        study.sentences = list(verdict(study.entries, study.periods))
        warn_of_poor_fits(study.fits, study.entries)
        check_stationarity(peaks.annual, settings.seed, bool(settings.trend))
    if settings.report and peaks.pot:
        study.diagnostics = analysis.threshold_diagnostics(extraction, settings, for_figure=True)
    return {"peaks": peak_rows(peaks), **rows}


def _analyse(task: Task, result: GaugeResult) -> None:
    settings = task.settings
    extraction = None if task.place and not task.parts else _extracted(task)
    peaks = extraction.peaks if extraction else ungauged(task.place or Site(task.station), task.regional)
    site = peaks.site
    result.status |= {key: getattr(site, key) for key in ("name", "unit", "lat", "lon", "area_km2")} | {
        "n_years": peaks.n_years
    }
    result.status |= {"threshold": peaks.pot.threshold, "n_peaks": len(peaks.pot.value)} if peaks.pot else {}
    with collect():
        # The other models may use an option that the adopted one does not.
        fitting = fit_options(site, [adopted_name(settings)], settings)
    adopted = design_fit(peaks, settings, task.regional, fitting)
    if adopted.model is None:
        warn(no_design_flood(adopted))
    recorded = recorded_settings(settings)
    study = Study(
        extraction.gauge if extraction else None,
        peaks,
        adopted,
        analysis.interval_options(settings),
        None,
        {},
        result.messages,
        recorded | {"stated": [key for key in settings.given(*recorded) if key not in ("project", "author", "date")]},
        task.checksums,
    )
    rows: dict[str, Sequence[Row]] = {"design": design_rows(adopted, settings), "donors": list(task.regional.donors)}
    rows |= _gauge_rows(extraction, study, settings) if extraction else {}
    study.tables = {name: Table(columns, rows.get(name, [])) for name, columns in table_columns(settings).items()}
    result.tables = {name: table.to_csv(header=False) for name, table in study.tables.items()}
    result.floods, result.design = (study.tables[name].records() for name in ("quantiles", "design"))
    headline = nearest_century([row for row in rows["design"] if np.isfinite(row.get("estimate", np.nan))])
    result.status["flags"] = note_cells(own for row in rows["design"] for own in row["notes"])["flags"]
    serious = (own for own in (headline or {}).get("notes", ()) if own.severity == Severity.SERIOUS)
    result.status["serious"] = list(map(sentence, serious))
    warn_of_disagreement(result.floods)
    if settings.report:
        from pof.report.document import render_report

        study.observed = analysis.observations(peaks, [adopted], settings) if extraction else None
        result.report = render_report(study)


def run_gauge(task: Task) -> GaugeResult:
    result = GaugeResult({"station": task.station, "status": "ok"})
    with collect() as result.messages:
        for message in task.messages:
            send(message)
        try:
            _analyse(task, result)
        except Exception as error:
            # Whatever goes wrong at one gauge, the other thousands must finish.
            if task.settings.debug and not isinstance(error, PofError):
                raise
            result.status |= {
                "status": "failed",
                "reason": reason_of(error),
                "wrong_usage": isinstance(error, UsageError),
            }
            result.tables, result.floods, result.design = {}, [], []
    result.status["warnings"] = sum(message.severity > Severity.REMARK for message in result.messages)
    return result
