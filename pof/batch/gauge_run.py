"""The whole analysis of one gauge. It touches no output file, so it runs alike here, on other cores or on a cluster."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from pof.batch.earlier_study import add_earlier_study
from pof.batch.site_tables import fill_for_report, fill_tables
from pof.codes import Code
from pof.diagnostics.verdict import nearest_century, warn_of_disagreement
from pof.errors import DataError, PofError, UsageError, reason_of
from pof.notes import Note, Severity, collect, send
from pof.report.formats import chosen_formats, written_as
from pof.report.study import Study
from pof.settings.file_roles import SIDE_ROLES, FileRole
from pof.settings.options import Settings, file_options
from pof.steps.adoption import present_day_curves
from pof.steps.plans import Plan
from pof.steps.route import Analysis, analyse, no_design_flood
from pof.steps.site_task import SiteTask
from pof.tables.note_cells import note_cells
from pof.tables.table import names

# These steer the run, not its results.
OPERATIONAL_KEYS = names("input output format quiet verbose debug stations jobs scheduler force station site version")
_OF_OTHER_COMMANDS = (
    *file_options(FileRole.FIGURE, FileRole.EXTRA_TABLE),
    *names("records fit_model low_outlier_positions split service_url tolerance"),
)


class SiteFiles(NamedTuple):
    """The files that a site's result depends on."""

    # The SHA-256 of each file that the report names.
    cited: dict[str, str]
    # The paths of the site's own records.
    record_paths: tuple[str, ...]
    # The SHA-256 of every file, however many there are. Only a comparison with an earlier run needs them.
    compared: dict[str, str]


@dataclass
class GaugeResult:
    """All that a run keeps of one site."""

    status: dict[str, Any]
    # The rows of each table as CSV, without the header.
    tables: dict[str, str] = field(default_factory=dict)
    # For a site that is scaled from a gauge: that gauge's id, and its rows in the same form.
    gauge: str = ""
    gauge_tables: dict[str, str] = field(default_factory=dict)
    messages: list[Note] = field(default_factory=list)
    # For the index page and the terminal.
    floods: list[dict[str, Any]] = field(default_factory=list)
    design: list[dict[str, Any]] = field(default_factory=list)
    # The file of the report in each of its formats.
    reports: dict[str, bytes] = field(default_factory=dict)


def recorded_settings(settings: Settings) -> dict[str, Any]:
    """Return all that bears on the results, defaults included."""
    recorded = settings.model_dump(mode="json", exclude={*OPERATIONAL_KEYS, *_OF_OTHER_COMMANDS})
    return {key: value for key, value in recorded.items() if value not in (None, [])}


def _site_status(site: Analysis) -> dict[str, Any]:
    status = {key: getattr(site.site, key) for key in ("name", "unit", "lat", "lon", "area_km2")}
    if not site.task.is_gauged:
        feh = None if site.prepared.transfer else site.prepared.feh
        return status | {"n_years": feh.site.feh.get("N", 0) if feh else 0}
    status["n_years"] = site.peaks.n_years
    if site.peaks.pot:
        status["threshold"] = site.peaks.pot.threshold
        status["n_peaks"] = len(site.peaks.pot.value)
    return status


def _flag_status(study: Study, warnings: list[Note]) -> dict[str, Any]:
    """Return the site's flags, whether it needs review, and the serious cautions of its headline flood in words.

    The flags are those of the design floods and their routing, and any other that needs review.
    """
    rows = study.tables["design"].rows
    headline = nearest_century([row for row in rows if np.isfinite(row["estimate"])]) or {}
    serious = [note for note in headline.get("notes", ()) if note.severity == Severity.SERIOUS]
    volume_rows = study.tables["volumes"].rows if "volumes" in study.tables else ()
    others = [note for row in volume_rows for note in row["notes"]]
    others += [note for note in warnings if note.model in ("", str(study.adopted.name))]
    notes = [note for row in rows for note in row["notes"]]
    if study.routing:
        notes += [note for row in study.routing.rows for note in row["row_notes"]]
    cells = note_cells([*notes, *(note for note in others if note.needs_review)])
    return {
        "flags": cells["flags"],
        "needs_review": cells["needs_review"],
        "serious": list(map(study.wording.sentence, serious)),
    }


def _is_idle_on_another_model(note: Note, study: Study) -> bool:
    """Tell whether a note says that an option has no effect on a model which is neither adopted nor named."""
    is_named = "model" in study.stated
    return bool(note.idle_options) and note.model not in ("", str(study.adopted.name)) and not is_named


def _study(result: GaugeResult, files: SiteFiles, site: Analysis) -> Study:
    """Fill in a site's result, and return the contents of its report."""
    settings = site.settings
    result.status |= _site_status(site)
    curves = present_day_curves(site, explained=True)
    if curves[0].fit.model is None:
        send(Note.verbatim(Code.NO_DESIGN_FLOOD, str(no_design_flood(curves[0].fit))))
    recorded = recorded_settings(settings)
    study = Study(
        curve=curves[0],
        peaks=site.peaks,
        gauged=site.peaks if site.task.at_gauge.is_gauged else None,
        record=site.prepared.extraction.gauge,
        transfer=site.prepared.transfer,
        fit_options=site.prepared.options,
        fits=site.fits,
        feh=site.prepared.feh,
        settings=recorded,
        stated=settings.given(*recorded),
        file_settings=file_options(*SIDE_ROLES),
        checksums=files.cited,
        analyst_notes=site.task.site.side_data.analyst_notes,
    )
    fill_tables(site, curves, study)
    if settings.report:
        fill_for_report(site, study)
        if earlier := site.task.site.side_data.earlier_study:
            add_earlier_study(study, earlier, files.compared, files.record_paths)
    else:
        settings.warn_unused(("notes", "compare_with", "report_format"), "with --no-report")
    result.tables = {name: table.to_csv(header=False) for name, table in study.tables.items()}
    if study.gauge_tables:
        result.gauge = site.task.at_gauge.station
        result.gauge_tables = {name: table.to_csv(header=False) for name, table in study.gauge_tables.items()}
    result.floods = study.tables["quantiles"].records()
    result.design = study.tables["design"].records()
    warn_of_disagreement(result.floods)
    return study


def _add_reports(result: GaugeResult, study: Study, settings: Settings) -> None:
    from pof.report.document import describe_report

    document = describe_report(replace(study, notes=result.messages))
    with collect() as notes:
        result.reports = {form: written_as(document, form) for form in chosen_formats(settings.report_format)}
    for note in notes:
        if note not in result.messages:
            result.messages.append(note)


def run_gauge(item: tuple[SiteTask, SiteFiles]) -> GaugeResult:
    """Analyse one site, given its task and the files that its result depends on."""
    task, files = item
    result = GaugeResult({"station": task.station, "status": "ok"}, messages=list(task.input.notes))
    try:
        ((study, notes),) = analyse(Plan.RUN, partial(_study, result, files), [task])
        result.messages += [note for note in notes if note not in result.messages]
        if isinstance(study, DataError):
            raise study
        result.messages = [note for note in result.messages if not _is_idle_on_another_model(note, study)]
        result.status |= _flag_status(study, result.messages)
        if task.settings.report:
            _add_reports(result, study, task.settings)
    except Exception as error:
        # Whatever goes wrong at one gauge, the other thousands must finish.
        if task.settings.debug and not isinstance(error, PofError):
            raise
        failure = {"status": "failed", "reason": reason_of(error), "wrong_usage": isinstance(error, UsageError)}
        result = GaugeResult(result.status | failure, messages=result.messages)
    result.status["warnings"] = sum(note.severity > Severity.REMARK for note in result.messages)
    return result
