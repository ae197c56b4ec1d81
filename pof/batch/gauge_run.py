"""The whole analysis of one gauge. It touches no output file, so it runs alike here, on other cores or on a cluster."""

import logging
import pickle
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pof.diagnostics.checks import all_tests
from pof.diagnostics.verdict import verdict, warn_of_disagreement, warn_of_findings
from pof.errors import PofError, UsageError, reason_of
from pof.messages import Message, collect, send
from pof.readers.reading import Reading
from pof.settings.options import Settings
from pof.steps import analysis
from pof.steps.commands import threshold_diagnostics
from pof.steps.extraction import extract_peaks, load_gauge
from pof.tables import results
from pof.tables.fits import FIT_COLUMNS, fit_rows
from pof.tables.peaks import PEAK_COLUMNS, peak_rows
from pof.tables.table import Table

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
    messages: list[Message]


@dataclass
class GaugeResult:
    status: dict[str, Any]
    # The rows of each table as CSV, without the header.
    tables: dict[str, str] = field(default_factory=dict)
    messages: list[Message] = field(default_factory=list)
    # For the index page and the terminal.
    floods: list[dict[str, Any]] = field(default_factory=list)
    sentences: list[str] = field(default_factory=list)
    report: str = ""


def table_columns(settings: Settings) -> dict[str, tuple[str, ...]]:
    columns = {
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
    )
    return {
        key: value
        for key, value in settings.model_dump(mode="json", exclude=set(idle)).items()
        if value not in (None, [])
    }


def _analyse(task: Task, result: GaugeResult) -> None:
    settings, station = task.settings, task.station
    readings: list[Reading] = [reading.named(station) for part in task.parts for reading in pickle.loads(part)]
    extraction = extract_peaks(load_gauge(readings, settings), settings)
    peaks, options = extraction.peaks, analysis.interval_options(settings)
    result.status |= {"name": peaks.site.name, "unit": peaks.site.unit, "n_years": peaks.n_years}
    result.status |= {"threshold": peaks.pot.threshold, "n_peaks": len(peaks.pot.value)} if peaks.pot else {}
    fits = analysis.fit_peaks(peaks, settings)
    request = analysis.flood_request(settings)
    analysis.warn_unused_interval_options(fits, settings, seeded=True)
    sample = peaks.pot.events.get(settings.variable, peaks.pot.value) if peaks.pot else peaks.annual.value
    values = settings.value or [
        np.nanmin(peaks.annual.maxima) if peaks.minima else np.nanmax(np.append(sample, -np.inf))
    ]
    lifetime = settings.lifetime or analysis.DEFAULT_LIFETIME
    rows = {"peaks": peak_rows(peaks), "fit": [], "quantiles": [], "probability": []}
    for fit in fits:
        rows["fit"] += fit_rows(fit)
        rows["quantiles"] += results.quantile_rows(fit, request, options)
        rows["probability"] += results.probability_rows(fit, values, lifetime, options)
    periods, entries = analysis.compared_periods(settings), []
    if settings.compare:
        entries = analysis.compare_peaks(peaks, settings, broad=True)
        tests = all_tests(peaks, settings.seed)
        rows["compare"] = [results.compare_row(entry, periods) for entry in entries]
        rows["tests"] = [results.test_row(station, test) for test in tests]
        result.sentences = verdict(entries, periods, settings.level)
        warn_of_findings(fits, entries, tests)
    tables = {name: Table(columns, rows[name]) for name, columns in table_columns(settings).items()}
    result.tables = {name: table.to_csv(header=False) for name, table in tables.items()}
    result.floods = tables["quantiles"].records()
    warn_of_disagreement(result.floods)
    if settings.report:
        from pof.report.document import Analysis, render_report

        diagnostics = threshold_diagnostics(extraction, settings) if peaks.pot else None
        pool = extraction.pool
        content = Analysis(
            gauge=extraction.gauge,
            peaks=peaks,
            independence=str(pool.rule) if pool and pool.rule else "",
            threshold_reason=extraction.reason,
            diagnostics=diagnostics,
            fits=fits,
            entries=entries,
            periods=periods,
            options=options,
            observed=analysis.observations(peaks, fits, settings),
            tables=tables,
            sentences=result.sentences,
            messages=result.messages,
            settings=recorded_settings(settings),
            checksums=task.checksums,
        )
        result.report = render_report(content)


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
            result.tables, result.floods = {}, []
    result.status["warnings"] = sum(message.level >= logging.WARNING for message in result.messages)
    return result
