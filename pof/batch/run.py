"""`pof run`: every gauge analysed or found unchanged, and then the folder published."""

import json
import os
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from pof.batch.folder import Folder, locked_folder, safe_name
from pof.batch.gauge_run import GaugeResult, recorded_settings, run_gauge, run_plan
from pof.batch.ledger import MANIFEST, checksum, read_json
from pof.batch.publish import publish, published_status
from pof.batch.station_list import station_list
from pof.batch.survey import Spool, SurveyedStation, survey
from pof.codes import Code
from pof.errors import MachineError, PofError, UsageError, reason_of
from pof.notes import collect, inform, send_about, warn
from pof.readers.text.source import read_bytes
from pof.settings.options import Settings
from pof.steps.choices import check_pooling
from pof.steps.executors import in_groups, scheduled, singly
from pof.steps.inputs import expanded
from pof.steps.requests import flood_request, interval_options
from pof.steps.stations import Stations
from pof.tables.files import RUN_OUTPUTS, check_output, write_file
from pof.tables.table import Row, Table
from pof.version import __version__
from pof.wording import counted

_MOST_NAMED = 30


@dataclass(frozen=True)
class RunOutcome:
    """The status of every gauge of a run."""

    status: Table
    # The result, if there was just one gauge.
    single: GaugeResult | None

    @property
    def headlines(self) -> list[Row]:
        """Each analysed site's design flood nearest to 100 years."""
        return [row["headline"] for row in self.status.rows if row["status"] == "ok" and row.get("headline")]

    @property
    def failures(self) -> list[str]:
        """The station and the reason of each failure."""
        return [f"{row['station']}: {row['reason']}" for row in self.status.rows if row["status"] == "failed"]


@dataclass
class _Batch:
    settings: Settings
    folder: Folder
    spool: Spool
    # Every gauge that was read. All of them may be donors, though --site may want the results of only some.
    gauges: dict[str, SurveyedStation]
    # What the station list changes, for the sites that it gives no file.
    listed: dict[str, dict[str, Any]]
    failures: dict[str, GaugeResult] = field(default_factory=dict)
    finished: set[str] = field(default_factory=set)
    _checksums: dict[str, str] = field(default_factory=dict)

    @cached_property
    def _shared(self) -> Settings:
        return self.settings.without("input", "stations", "site")

    @cached_property
    def _own(self) -> dict[str, Settings]:
        shared = defaultdict[str, Settings](lambda: self._shared)
        changes = self.listed | {name: own.changes for name, own in self.gauges.items()}
        return shared | {name: self._shared.updated(own) for name, own in changes.items() if own}

    @cached_property
    def stations(self) -> Stations:
        return Stations(self.settings, self.gauges, lambda name: self.spool.input_of(self.gauges[name]), self._own)

    @cached_property
    def wanted(self) -> list[SurveyedStation]:
        return [self.gauges.get(x) or SurveyedStation(x, self.listed.get(x, {})) for x in self.stations.wanted]

    def checksums(self, gauge: SurveyedStation) -> dict[str, str]:
        """Return the SHA-256 of a site's own files, of those of a gauge that it is scaled from, and of side files."""
        side, source = self._own[gauge.station].side_files, self.gauges.get(self.stations.source_of(gauge.station))
        for path in set(side) - set(self._checksums):
            self._checksums[path] = checksum(read_bytes(path))
        return (source or gauge).checksums | {path: self._checksums[path] for path in side}

    @cached_property
    def _informing(self) -> dict[str, str]:
        """The SHA-256 of the files of the gauges that inform the others. Very many are left to the manifest."""
        long, pooled = self.settings.extend_from, self.stations.pools
        files = (own.checksums for name, own in self.gauges.items() if pooled or name == long)
        found = {path: digest for own in files for path, digest in own.items()}
        together = {f"the {len(found):,} files that {MANIFEST} lists": checksum("".join(found.values()).encode())}
        return found if len(found) <= _MOST_NAMED else together

    def report_path(self, gauge: SurveyedStation) -> str:
        return "report.html" if len(self.wanted) == 1 else f"reports/{safe_name(gauge.station)}.html"

    @cached_property
    def fingerprints(self) -> dict[str, str]:
        """A checksum for each gauge of all that its result depends on. With pooling, that is every gauge."""
        recorded = recorded_settings(self._shared)
        common = json.dumps([__version__, recorded, self._shared.given(*recorded), len(self.wanted) == 1])

        def own(gauge: SurveyedStation) -> str:
            reading = [gauge.station, self.checksums(gauge), gauge.changes, gauge.failure]
            return json.dumps([reading, [number for _, number in gauge.parts]], default=str)

        pooled = self.gauges.values() if self.stations.depend_on_each_other else ()
        network = checksum("".join(map(own, pooled)).encode())
        return {gauge.station: checksum(f"{common}{network}{own(gauge)}".encode()) for gauge in self.wanted}

    def fail(self, gauge: SurveyedStation, reason: str, unread: bool = False) -> None:
        status = {"station": gauge.station, "status": "failed", "reason": reason, "files": "; ".join(gauge.checksums)}
        self.failures[gauge.station] = GaugeResult(status | {"unread": unread})

    def analyse(self) -> int:
        """Analyse the gauges that have no current result, and return the number found unchanged."""
        due = []
        for gauge in self.wanted:
            if gauge.failure:
                self.fail(gauge, gauge.failure, unread=True)
            elif self.settings.force or not self.folder.is_current(gauge.station, self.fingerprints[gauge.station]):
                due.append(gauge)
            else:
                self.finished.add(gauge.station)
        unchanged = len(self.finished)
        self.folder.ledger.check(map(self.report_path, due if self.settings.report else []))
        if due and self.stations.depend_on_each_other:
            self.spool.prepare([gauge for gauge in self.gauges.values() if not gauge.failure])
            self.stations.share(run_plan(self.settings), [name for name, own in self.gauges.items() if own.failure])
        self.spool.prepare(due)
        items = ((self.stations.task(gauge.station), self.checksums(gauge) | self._informing) for gauge in due)
        results = in_groups(singly(run_gauge), items, len(due), self.settings.jobs, "Analysing", slow=True)
        for gauge, result in zip(due, results, strict=True):
            report = self.report_path(gauge) if result.report else ""
            result.status |= {"files": "; ".join(gauge.checksums), "report": report}
            if result.status["status"] == "ok":
                self.folder.save(gauge.station, self.fingerprints[gauge.station], result)
                self.finished.add(gauge.station)
            else:
                self.failures[gauge.station] = result
        return unchanged

    @property
    def _state(self) -> dict[str, Any]:
        inputs = checksum(json.dumps(self.fingerprints).encode())
        return {"inputs": inputs, "manifest": self.folder.ledger.digest(MANIFEST)}

    def is_published(self) -> bool:
        """Tell whether the last run had the same inputs and no failure, and its files are as it left them."""
        written = read_json(self.folder.path / MANIFEST).get("output_sha256", {})
        intact = (self.folder.ledger.digest(name) == digest for name, digest in written.items())
        return not self.settings.force and read_json(self.folder.state) == self._state and all(intact)

    def publish(self) -> Table:
        gauges = self.gauges.values()
        manifest: dict[str, Any] = {"version": __version__, "settings": recorded_settings(self.settings)}
        manifest["station_settings"] = {gauge.station: gauge.changes for gauge in gauges if gauge.changes}
        manifest["sha256"] = {path: digest for gauge in gauges for path, digest in self.checksums(gauge).items()}
        status = publish(self.folder, self.settings, [gauge.station for gauge in self.wanted], self.failures, manifest)
        write_file(self.folder.state, json.dumps({} if self.failures else self._state).encode())
        return status

    def finish(self) -> tuple[Table, int]:
        """Return the status and the number of unchanged gauges. A run that is cut short publishes what finished."""
        if self.is_published():
            return published_status(self.folder), len(self.wanted)
        try:
            unchanged = self.analyse()
        except (MachineError, OSError, MemoryError, KeyboardInterrupt) as error:
            cause = reason_of(error) if isinstance(error, Exception) else "The run was stopped."
            for gauge in self.wanted:
                if gauge.station not in self.finished and gauge.station not in self.failures:
                    self.fail(gauge, f"Not analysed. {cause}")
            with suppress(PofError, OSError):
                self.publish()
                said = "{done} of {all} gauges finished. The same command does the rest"
                inform(Code.STOPPED, said, done=len(self.finished), all=len(self.wanted))
            raise
        return self.publish(), unchanged


def _check_usage(settings: Settings, listed_files: list[str]) -> None:
    """Raise UsageError for wrong options or outputs, before any work is done."""
    flood_request(settings), interval_options(settings)
    check_pooling(settings)
    with collect():
        inputs = [*expanded(settings.input), *listed_files, *settings.side_files]
    inputs += [settings.stations] if isinstance(settings.stations, str) else []
    for name in RUN_OUTPUTS:
        check_output(Path(str(settings.output), name), [path for path in inputs if Path(path).name == name], ())


def _tell(outcome: RunOutcome, unchanged: int, folder: str) -> None:
    single, rows = outcome.single, [row for row in outcome.status.rows if row["status"] != "stale"]
    if single:
        send_about(single.status["station"], single.messages)
        if single.status.get("wrong_usage"):
            raise UsageError(single.status["reason"])
    failed, stale = len(outcome.failures), sum(bool(row.get("stale")) for row in outcome.status.rows)
    page = "status.csv" if failed else "index.html" if not single else single.status["report"] or "design.csv"
    said = "{gauges}: {done} analysed, {unchanged} skipped as unchanged, {failed} failed, {warned} with warnings. "
    said += f"The earlier results of {counted(stale, 'gauge')} are kept, and are stale. " if stale else ""
    counts = {"done": len(rows) - failed - unchanged, "unchanged": unchanged, "failed": failed}
    warned, page = sum(bool(row.get("warnings")) for row in rows), os.path.normpath(Path(folder, page))
    inform(Code.RUN, said + "See {page}", gauges=counted(len(rows), "gauge"), warned=warned, page=page, **counts)


def run_batch(settings: Settings) -> RunOutcome:
    """Analyse every gauge that has changed, and publish the output folder."""
    settings = settings.with_long_record()
    if not settings.output:
        raise UsageError("A run writes a folder", "Name it with -o DIR, or with `output` in the config")
    if settings.output.lower().endswith(".xlsx"):
        warn(Code.FOLDER, "A run writes a folder, so the workbook will be inside {name}", name=settings.output)
    entries = station_list(settings)
    if not settings.input and not any(entry.files or entry.failure for entry in entries):
        raise UsageError("There is no gauge to run", "Name gauge files, a config with `input`, or a --stations list")
    _check_usage(settings, [path for entry in entries for path in entry.files])
    with locked_folder(settings.output, RUN_OUTPUTS) as folder, scheduled(settings):
        spool = Spool(folder.spool, folder.surveyed, settings.jobs)
        gauges = {gauge.station: gauge for gauge in survey(settings, entries, spool)}
        batch = _Batch(settings, folder, spool, gauges, {x.station: x.changes for x in entries if x.station})
        status, unchanged = batch.finish()
        only = batch.wanted[0].station
        single = (batch.failures.get(only) or folder.load(only)) if len(batch.wanted) == 1 else None
    outcome = RunOutcome(status, single)
    _tell(outcome, unchanged, settings.output)
    return outcome
