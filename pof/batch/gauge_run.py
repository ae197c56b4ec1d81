"""The whole analysis of one gauge. It touches no output file, so it runs alike here, on other cores or on a cluster."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, cast

import numpy as np

from pof.codes import Code
from pof.diagnostics.checks import all_tests
from pof.diagnostics.verdict import nearest_century, verdict, warn_of_disagreement, warn_of_poor_fits
from pof.errors import DataError, PofError, UsageError, reason_of
from pof.models.fitting import Fit
from pof.notes import Note, Severity, collect, inform, send, warn
from pof.peaks.flood_intervals import assemble_years
from pof.report.study import Study
from pof.settings.file_roles import SIDE_ROLES, FileRole
from pof.settings.options import Settings, file_options
from pof.steps.answers import compare_row, flow_factor, probability_rows, quantile_rows, test_row
from pof.steps.design import design_basis, design_rows, donor_rows
from pof.steps.diagnosis import comparison, observations, threshold_diagnostics
from pof.steps.hydrograph import PERIODS, hydrograph_rows
from pof.steps.requests import compared_periods, flood_request, interval_options, warn_unused_interval_options
from pof.steps.route import Analysis, Plan, SiteTask, analyse, no_design_flood
from pof.tables import results
from pof.tables.fits import FIT_COLUMNS, fit_rows
from pof.tables.note_cells import note_cells
from pof.tables.peaks import PEAK_COLUMNS, peak_rows
from pof.tables.table import Row, Table, names

# These steer the run, not its results.
OPERATIONAL_KEYS = names("input output format quiet debug stations jobs scheduler force station site version")
_OF_OTHER_COMMANDS = (
    *file_options(FileRole.FIGURE, FileRole.EXTRA_TABLE),
    *names("records fit_model low_outlier_positions split service_url"),
)


@dataclass
class GaugeResult:
    """All that a run keeps of one site."""

    status: dict[str, Any]
    # The rows of each table as CSV, without the header.
    tables: dict[str, str] = field(default_factory=dict)
    messages: list[Note] = field(default_factory=list)
    # For the index page and the terminal.
    floods: list[dict[str, Any]] = field(default_factory=list)
    design: list[dict[str, Any]] = field(default_factory=list)
    report: str = ""


def table_columns(settings: Settings) -> dict[str, tuple[str, ...]]:
    """Name the tables of a run, with their columns."""
    columns = {"design": results.DESIGN_COLUMNS}
    if settings.sites:
        columns["donors"] = results.DONOR_COLUMNS
    if settings.duration:
        columns |= {"volumes": results.DESIGN_COLUMNS, "hydrographs": results.HYDROGRAPH_COLUMNS}
    columns |= {"peaks": PEAK_COLUMNS, "fit": FIT_COLUMNS}
    columns |= {"quantiles": results.QUANTILE_COLUMNS, "probability": results.PROBABILITY_COLUMNS}
    compared = {"compare": results.compare_columns(compared_periods(settings)), "tests": results.TEST_COLUMNS}
    return columns | compared if settings.compare else columns


def recorded_settings(settings: Settings) -> dict[str, Any]:
    """Return all that bears on the results, defaults included."""
    recorded = settings.model_dump(mode="json", exclude={*OPERATIONAL_KEYS, *_OF_OTHER_COMMANDS})
    return {key: value for key, value in recorded.items() if value not in (None, [])}


def run_plan(settings: Settings) -> Plan:
    """Return what a run wants of each site."""
    return Plan(
        adopts=True,
        fits=True,
        compares=settings.compare,
        extracts=True,
        shows_record=True,
        with_peaks=True,
        shapes=bool(settings.duration),
    )


def _asked_values(analysis: Analysis, fit: Fit) -> list[float]:
    """Return the values of --value, or else the largest on record."""
    peaks, settings = analysis.peaks, analysis.task.settings
    if settings.value:
        return [value * flow_factor(fit, peaks.site.converted_by) for value in settings.value]
    if peaks.minima:
        return [np.nanmin(peaks.annual.maxima)]
    events = peaks.pot.events.get(settings.variable) if peaks.pot else None
    flows = np.append(peaks.annual.value, peaks.pot.value if peaks.pot else ())
    return [np.fmax.reduce(flows if events is None else events, initial=-np.inf)]


def _gauge_rows(analysis: Analysis, study: Study) -> dict[str, Sequence[Row]]:
    """Return the rows of the tables of the chain. The study gets what its report needs of them."""
    peaks, settings, fits = analysis.peaks, analysis.task.settings, analysis.fits
    warn_unused_interval_options(fits, settings, seeded=True)
    rows: dict[str, list[Row]] = {"fit": [], "quantiles": [], "probability": []}
    for fit in fits:
        rows["fit"] += fit_rows(fit)
        rows["quantiles"] += quantile_rows(fit, flood_request(settings), study.options)
        rows["probability"] += probability_rows(fit, _asked_values(analysis, fit), settings)
    if settings.value and study.adopted.name not in [fit.name for fit in fits]:
        said = "probability.csv answers by the fitted models, and the design flood comes from another"
        inform(Code.PROBABILITY, said, "--model {model} adds that one", model=study.adopted.name)
    if settings.compare:
        study.periods, study.entries = compared_periods(settings), comparison(analysis)
        rows["compare"] = [compare_row(entry, study.periods) for entry in study.entries]
        rows["tests"] = study.tests
        study.sentences = list(verdict(study.entries, study.periods))
        warn_of_poor_fits(study.adopted, fits, study.entries)
    return {"peaks": peak_rows(peaks, analysis.checked.carried), **rows}


def _volume_rows(analysis: Analysis, study: Study) -> dict[str, Sequence[Row]]:
    """Return the design flows of the durations, and the hydrographs of the floods asked for or the 100-year."""
    study.durations = [(own.peaks, cast(Fit, own.adopted)) for own in analysis.others]
    rows: dict[str, Sequence[Row]] = {"volumes": design_rows(analysis.others)}
    try:
        floods = design_rows([analysis], PERIODS), design_rows(analysis.others, PERIODS)
        rows["hydrographs"] = [] if analysis.peaks.minima else hydrograph_rows(analysis, *floods)
    except DataError as error:
        warn(Code.NO_HYDROGRAPH, "No hydrograph was made. {cause}", "{remedy}", cause=error.cause, remedy=error.remedy)
    return rows


def _for_report(analysis: Analysis, study: Study) -> None:
    """Add to a study what only its report shows."""
    peaks, settings, adopted = analysis.peaks, analysis.task.settings, study.adopted
    study.basis = design_basis(adopted, None, study.is_weighted)
    study.observed = observations(analysis, [adopted])
    if study.observed and study.observed.censored:
        study.years = study.observed.censored[1]
    elif any(own.code == Code.HISTORY for own in adopted.basis):
        with collect():
            study.years = assemble_years(peaks.annual, peaks.history, for_likelihood=True)
    if adopted.model and (analysis.task.input.parts or settings.value):
        study.rarity = probability_rows(adopted, _asked_values(analysis, adopted), settings)
    if peaks.pot and analysis.checked.extraction.pool:
        study.diagnostics = threshold_diagnostics(analysis.checked.extraction, settings, for_figure=True)


def _tables(result: GaugeResult, checksums: dict[str, str], analysis: Analysis) -> Study:
    """Fill in a site's result, and return the contents of its report."""
    peaks, settings, adopted = analysis.peaks, analysis.task.settings, cast(Fit, analysis.adopted)
    gauged, recorded = bool(analysis.task.input.parts), recorded_settings(settings)
    result.status |= {key: getattr(peaks.site, key) for key in ("name", "unit", "lat", "lon", "area_km2")}
    result.status["n_years"] = peaks.n_years if gauged else 0
    if gauged and peaks.pot:
        result.status |= {"threshold": peaks.pot.threshold, "n_peaks": len(peaks.pot.value)}
    if adopted.model is None:
        send(Note.verbatim(Code.NO_DESIGN_FLOOD, str(no_design_flood(adopted))))
    measured = analysis.checked.source or analysis.checked.extraction
    seen = measured.peaks if gauged or analysis.checked.source else None
    options, stated = interval_options(settings), settings.given(*recorded)
    study = Study(peaks, seen, measured.gauge, adopted, analysis.fits, options, recorded, stated, checksums)
    study.file_settings = file_options(*SIDE_ROLES)
    if seen and settings.compare:
        study.tests = [test_row(seen.site, test) for test in all_tests(seen, settings.seed)]
    rows: dict[str, Sequence[Row]] = {"design": design_rows([analysis]), "donors": donor_rows(analysis)}
    rows |= _volume_rows(analysis, study) if analysis.others else {}
    if not analysis.others:
        settings.warn_unused(("pattern", "step"), "without --duration")
    if gauged:
        rows |= _gauge_rows(analysis, study)
    elif settings.value:
        rows["probability"] = probability_rows(adopted, _asked_values(analysis, adopted), settings)
    study.tables = {name: Table(columns, rows.get(name, [])) for name, columns in table_columns(settings).items()}
    if settings.report:
        _for_report(analysis, study)
    result.tables = {name: table.to_csv(header=False) for name, table in study.tables.items()}
    result.floods, result.design = (study.tables[name].records() for name in ("quantiles", "design"))
    headline = nearest_century([row for row in rows["design"] if np.isfinite(row.get("estimate", np.nan))]) or {}
    result.status["flags"] = note_cells(own for row in rows["design"] for own in row["notes"])["flags"]
    result.status["serious"] = [
        study.wording.sentence(x) for x in headline.get("notes", ()) if x.severity == Severity.SERIOUS
    ]
    warn_of_disagreement(result.floods)
    return study


def run_gauge(item: tuple[SiteTask, dict[str, str]]) -> GaugeResult:
    """Analyse one site, given its task and the SHA-256 of each file that its result depends on."""
    task, checksums = item
    result = GaugeResult({"station": task.station, "status": "ok"}, messages=list(task.input.notes))
    try:
        ((study, notes),) = analyse(run_plan(task.settings), partial(_tables, result, checksums), [task])
        result.messages += [own for own in notes if own not in result.messages]
        if isinstance(study, DataError):
            raise study
        if task.settings.report:
            from pof.report.document import render_report

            result.report = render_report(replace(study, notes=result.messages))
    except Exception as error:
        # Whatever goes wrong at one gauge, the other thousands must finish.
        if task.settings.debug and not isinstance(error, PofError):
            raise
        result.status |= {"status": "failed", "reason": reason_of(error), "wrong_usage": isinstance(error, UsageError)}
        result.tables, result.floods, result.design = {}, [], []
    result.status["warnings"] = sum(own.severity > Severity.REMARK for own in result.messages)
    return result
