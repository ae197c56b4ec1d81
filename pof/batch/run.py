"""`pof run`: survey the inputs, analyse every gauge that has changed, and publish the output folder."""

import json
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pof.batch.folder import Folder, locked_folder
from pof.batch.gauge_run import GaugeResult
from pof.batch.ledger import MANIFEST
from pof.batch.progress import Progress
from pof.batch.provenance import Provenance
from pof.batch.publish import publish
from pof.batch.published import published_rows, published_status
from pof.batch.roster import Roster
from pof.batch.spool import Spool
from pof.batch.station_list import ListEntry, station_list, supporting_files
from pof.batch.storage import checksum, read_json
from pof.batch.survey import survey
from pof.codes import Code
from pof.errors import MachineError, PofError, UsageError, reason_of
from pof.notes import collect, inform, send_about, warn
from pof.settings.options import Settings
from pof.steps.choices import check_pooling, needs_no_input
from pof.steps.executors import scheduled
from pof.steps.inputs import expanded
from pof.steps.requests import flood_request, interval_options
from pof.tables.files import RUN_OUTPUTS, check_dss_output, check_output, write_file
from pof.tables.table import Row, Table
from pof.wording import counted


@dataclass(frozen=True)
class RunOutcome:
    """The status of every gauge of a run."""

    status: Table
    # The result, if there was just one gauge.
    single: GaugeResult | None
    # How many gauges kept the result of an earlier run.
    n_unchanged: int
    # The design rows of the only gauge, with those of its durations.
    design_rows: Sequence[Row] = ()

    @property
    def flags(self) -> dict[str, list[str]]:
        """The flags of each site of this run."""
        flags: dict[str, list[str]] = {}
        for row in self.status.rows:
            if row["status"] == "ok":
                flags[row["station"]] = (row.get("flags") or "").split()
            elif row["status"] == "failed":
                flags[row["station"]] = [Code.FAILED]
        return flags

    @property
    def headlines(self) -> list[Row]:
        """Each analysed site's design flood nearest to 100 years."""
        return [row["headline"] for row in self.status.rows if row["status"] == "ok" and row.get("headline")]

    @property
    def failures(self) -> list[str]:
        """The station and the reason of each failure."""
        return [f"{row['station']}: {row['reason']}" for row in self.status.rows if row["status"] == "failed"]


def run_batch(settings: Settings) -> RunOutcome:
    """Analyse every gauge that has changed, and publish the output folder."""
    settings = settings.with_long_record()
    if not settings.output:
        raise UsageError("A run writes a folder", "Name it with -o DIR, or with `output` in the config")
    check_dss_output(settings.output, "run")
    if settings.output.lower().endswith(".xlsx"):
        warn(Code.FOLDER, "A run writes a folder, so the workbook will be inside {name}", name=settings.output)
    entries = station_list(settings)
    _check_usage(settings, entries)
    with locked_folder(settings.output, RUN_OUTPUTS) as folder, scheduled(settings):
        spool = Spool(folder.spool, folder.surveyed, settings.jobs)
        gauges = survey(settings, entries, spool)
        outcome = _bring_up_to_date(folder, Roster(settings, entries, gauges, spool))
    if outcome.single:
        _relay_messages(outcome.single)
    _tell_counts(outcome, settings.output)
    return outcome


def _check_usage(settings: Settings, entries: list[ListEntry]) -> None:
    """Raise UsageError for wrong options or outputs, before any work is done."""
    has_gauges = settings.input or any(entry.files or entry.failure for entry in entries)
    if not has_gauges and not needs_no_input(settings):
        remedy = "Name gauge files, a config with `input`, or a --stations list"
        if settings.sites:
            remedy += ". For a sites file of the NRFA's statistics, give --model glo:feh2025"
        raise UsageError("There is no gauge to run", remedy)
    flood_request(settings)
    interval_options(settings)
    check_pooling(settings)
    # The notes about the input folders are sent by the survey.
    with collect():
        inputs = expanded(settings.input)
    inputs += [path for entry in entries for path in entry.files]
    inputs += supporting_files(settings)
    for name in RUN_OUTPUTS:
        namesakes = [path for path in inputs if Path(path).name == name]
        check_output(Path(str(settings.output), name), namesakes, endings=())


def _bring_up_to_date(folder: Folder, roster: Roster) -> RunOutcome:
    """Analyse and publish, unless the folder already holds the results of these inputs."""
    provenance = Provenance(roster)
    progress = Progress(roster, provenance, folder)
    if not roster.settings.force and _is_published(folder, provenance):
        status = published_status(folder)
        n_unchanged = len(roster.wanted)
    else:
        status = _analyse_and_publish(folder, roster, provenance, progress)
        n_unchanged = progress.n_unchanged
    single = progress.result_of(roster.wanted[0].station) if len(roster.wanted) == 1 else None
    return RunOutcome(status, single, n_unchanged, _design_rows(folder, single) if single else ())


def _design_rows(folder: Folder, result: GaugeResult) -> list[Row]:
    """Return a gauge's design rows, followed by those of its other durations."""
    if not result.design:
        return []
    first = result.design[0]
    volumes = [row for row in published_rows(folder, "volumes.csv") if row["station"] == first["station"]]
    return [*result.design, *(row for row in volumes if row["duration"] != first["duration"])]


def _state(folder: Folder, provenance: Provenance) -> dict[str, str | None]:
    """Return the checksums that tie the folder's manifest to the inputs of this run."""
    return {
        "inputs": checksum(json.dumps(provenance.fingerprints).encode()),
        "manifest": folder.ledger.digest(MANIFEST),
    }


def _is_published(folder: Folder, provenance: Provenance) -> bool:
    """Tell whether the last run had the same inputs and no failure, and its files are as it left them."""
    if read_json(folder.state) != _state(folder, provenance):
        return False
    outputs = read_json(folder.path / MANIFEST).get("output_sha256", {})
    return all(folder.ledger.digest(name) == digest for name, digest in outputs.items())


def _analyse_and_publish(folder: Folder, roster: Roster, provenance: Provenance, progress: Progress) -> Table:
    """Return the status table. A run that is cut short publishes the sites that finished, and then raises."""
    stations = [site.station for site in roster.wanted]

    def publish_results() -> Table:
        status = publish(folder, roster.settings, stations, progress.failures, provenance.manifest())
        state = {} if progress.failures else _state(folder, provenance)
        write_file(folder.state, json.dumps(state).encode())
        return status

    try:
        progress.analyse()
    except (MachineError, OSError, MemoryError, KeyboardInterrupt) as error:
        cause = reason_of(error) if isinstance(error, Exception) else "The run was stopped."
        progress.abandon(f"Not analysed. {cause}")
        with suppress(PofError, OSError):
            publish_results()
            template = "{done} of {all} gauges finished. Run the same command again to analyse the rest"
            inform(Code.STOPPED, template, done=len(progress.finished), all=len(stations))
        raise
    return publish_results()


def _relay_messages(result: GaugeResult) -> None:
    """Send the notes of a run's only gauge, and raise UsageError if a wrong option made it fail."""
    send_about(result.status["station"], result.messages)
    if result.status.get("wrong_usage"):
        raise UsageError(result.status["reason"])


def _page_to_open(outcome: RunOutcome) -> str:
    if outcome.failures:
        return "status.csv"
    if outcome.single is None:
        return "index.html"
    return outcome.single.status["report"] or "design.csv"


def _tell_counts(outcome: RunOutcome, output: str) -> None:
    """Say how many gauges were analysed, skipped and failed, and which file to open first."""
    rows_of_this_run = [row for row in outcome.status.rows if row["status"] != "stale"]
    n_failed = len(outcome.failures)
    n_stale = sum(bool(row.get("stale")) for row in outcome.status.rows)
    template = "{gauges}: {done} analysed, {unchanged} skipped as unchanged, {failed} failed. "
    n_without_result = sum(Code.NO_DESIGN_FLOOD in (row.get("flags") or "").split() for row in rows_of_this_run)
    if n_without_result:
        template += f"The adopted model gives no design flood at {counted(n_without_result, 'gauge')}. "
    if n_stale:
        template += f"The earlier results of {counted(n_stale, 'gauge')} are kept, and are marked as stale. "
    inform(
        Code.RUN,
        template + "See {page}",
        gauges=counted(len(rows_of_this_run), "gauge"),
        done=len(rows_of_this_run) - n_failed - outcome.n_unchanged,
        unchanged=outcome.n_unchanged,
        failed=n_failed,
        page=os.path.normpath(Path(output, _page_to_open(outcome))),
    )
