"""`pof run`: every gauge analysed or found unchanged, then the tables, the status and the manifest."""

import json
import logging
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pof.batch.folder import Folder, locked_folder, safe_name
from pof.batch.gauge_run import GaugeResult, Task, recorded_settings, run_gauge, table_columns
from pof.batch.station_list import station_list
from pof.batch.survey import Gauge, checksum, survey
from pof.diagnostics.verdict import nearest_century
from pof.errors import UsageError
from pof.messages import about, counted, inform, send
from pof.readers.text.source import read_bytes
from pof.settings.options import Settings
from pof.steps import analysis
from pof.steps.executors import Mapper, Progress, executor
from pof.steps.inputs import expanded
from pof.tables.files import check_output, write_file
from pof.tables.results import STATUS_COLUMNS
from pof.tables.table import Table
from pof.version import __version__

_OUTPUTS = ("peaks", "fit", "quantiles", "probability", "compare", "tests", "status")


@dataclass(frozen=True)
class RunOutcome:
    status: Table
    # The result, if there was just one gauge.
    single: GaugeResult | None

    @property
    def failures(self) -> list[str]:
        return [f"{row['station']}: {row['reason']}" for row in self.status.rows if row["status"] != "ok"]


def _side_files(settings: Settings) -> list[str]:
    return [path for path in (settings.perception, settings.psf) if isinstance(path, str)]


def _task(gauge: Gauge, settings: Settings, loaded: bool) -> Task:
    own = settings.updated(gauge.changes) if gauge.changes else settings
    parts = [path.read_bytes() for path in gauge.spooled] if loaded else []
    checksums = gauge.checksums | {path: checksum(read_bytes(path)) for path in _side_files(own)}
    return Task(gauge.station, parts, own.model_copy(update={"input": (), "stations": None}), checksums, gauge.messages)


def _report_path(gauge: Gauge, alone: bool) -> str:
    return "report.html" if alone else f"reports/{safe_name(gauge.station)}.html"


def _fingerprint(gauge: Gauge, settings: Settings, alone: bool) -> str:
    task = _task(gauge, settings, loaded=False)
    recorded = recorded_settings(task.settings)
    return checksum(json.dumps([__version__, task.checksums, recorded, task.settings.given(*recorded), alone]).encode())


def _analyse_changed(gauges: list[Gauge], settings: Settings, folder: Folder, run: Mapper, progress: Progress) -> int:
    alone = len(gauges) == 1
    prints = {gauge.station: _fingerprint(gauge, settings, alone) for gauge in gauges}
    for gauge in gauges:
        if gauge.failure:
            status = {
                "station": gauge.station,
                "status": "failed",
                "reason": gauge.failure,
                "files": "; ".join(gauge.checksums),
            }
            folder.save(gauge.station, "", GaugeResult(status))
    due = [
        g for g in gauges if not g.failure and (settings.force or not folder.is_current(g.station, prints[g.station]))
    ]
    results = run(run_gauge, (_task(gauge, settings, loaded=True) for gauge in due), len(due))
    for gauge, result in zip(due, progress(results, len(due), "Analysing"), strict=True):
        result.status |= {
            "files": "; ".join(gauge.checksums),
            "report": _report_path(gauge, alone) if result.report else "",
        }
        folder.save(gauge.station, prints[gauge.station], result)
    return sum(not gauge.failure for gauge in gauges) - len(due)


def _write_table(folder: Folder, name: str, columns: tuple[str, ...], stations: list[str]) -> None:
    def pieces() -> Iterator[bytes]:
        yield Table(columns, []).to_csv().encode()
        for station in stations:
            yield folder.load(station).tables[name].encode()

    write_file(folder.path / f"{name}.csv", pieces())


def _publish(gauges: list[Gauge], settings: Settings, folder: Folder) -> Table:
    rows: list[dict[str, Any]] = []
    for gauge in gauges:
        result = folder.load(gauge.station)
        notes = " ".join(text for level, text in result.messages if level >= logging.WARNING)
        rows.append(result.status | {"headline": nearest_century(result.floods), "note": notes})
    status = Table(STATUS_COLUMNS, rows)
    done = [row["station"] for row in rows if row["status"] == "ok"]
    tables = table_columns(settings) if done else {}
    for name, columns in tables.items():
        _write_table(folder, name, columns, done)
    outputs = [*(f"{name}.csv" for name in (*tables, "status")), *(row["report"] for row in rows if row.get("report"))]
    if len(gauges) > 1:
        from pof.report.html import render

        write_file(folder.path / "index.html", render("index.html", rows=rows).encode())
        outputs.append("index.html")
    write_file(folder.path / "status.csv", status.to_csv().encode())
    # What an earlier run wrote and this one did not would pass for a current result.
    for stale in set(folder.previous_outputs()) - set(outputs):
        (folder.path / stale).unlink(missing_ok=True)
    manifest = {
        "version": __version__,
        "settings": recorded_settings(settings),
        "station_settings": {gauge.station: gauge.changes for gauge in gauges if gauge.changes},
        "sha256": {
            path: digest for gauge in gauges for path, digest in _task(gauge, settings, loaded=False).checksums.items()
        },
        "outputs": outputs,
    }
    write_file(
        folder.path / "manifest.json", (json.dumps(manifest, indent=1, ensure_ascii=False, default=str) + "\n").encode()
    )
    return status


def run_batch(settings: Settings, progress: Progress = lambda results, count, title: results) -> RunOutcome:
    if not settings.output:
        raise UsageError("A run writes a folder. Name it with -o DIR, or with `output` in the config.")
    # Wrong usage is found before any work is done.
    analysis.flood_request(settings), analysis.interval_options(settings)
    entries = station_list(settings)
    inputs = [*expanded(settings.input), *(path for entry in entries for path in entry.files), *_side_files(settings)]
    inputs += [settings.stations] if isinstance(settings.stations, str) else []
    if not settings.input and not any(entry.files for entry in entries):
        raise UsageError("There is no gauge to run. Name gauge files, a config with `input`, or a --stations list.")
    for name in (*(f"{name}.csv" for name in _OUTPUTS), "manifest.json", "report.html", "index.html"):
        check_output(Path(settings.output, name), inputs, ())
    with locked_folder(settings.output) as folder:
        with executor(settings) as run:
            gauges = survey(settings, entries, folder.spool, run, progress)
            unchanged = _analyse_changed(gauges, settings, folder, run, progress)
        status = _publish(gauges, settings, folder)
        single = folder.load(gauges[0].station) if len(gauges) == 1 else None
    if single:
        with about(gauges[0].station):
            for message in single.messages:
                send(message)
        if single.status.get("wrong_usage"):
            raise UsageError(single.status["reason"])
    outcome = RunOutcome(status, single)
    warned = sum(bool(row.get("warnings")) for row in status.rows)
    failed = len(outcome.failures)
    inform(
        f"{counted(len(gauges), 'gauge')}: "
        f"{len(gauges) - failed - unchanged} analysed, {unchanged} skipped as unchanged, "
        f"{failed} failed, {warned} with warnings. "
        f"See {Path(settings.output, 'status.csv' if failed or not single else '')}."
    )
    return outcome
