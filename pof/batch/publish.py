"""Write the files that all the sites of a run share: its tables, summary, index, workbook and manifest."""

import json
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from typing import IO, Any

from pof.batch.folder import Folder, report_file
from pof.batch.gauge_run import GaugeResult
from pof.batch.ledger import MANIFEST
from pof.batch.published import published_csv
from pof.batch.site_tables import run_tables
from pof.batch.status import StatusRow, status_row, unfinished_statuses
from pof.batch.storage import read_json
from pof.batch.summary import summary_table
from pof.diagnostics.verdict import nearest_century
from pof.report.formats import REPORT_FORMATS
from pof.settings.options import Settings
from pof.tables.files import RUN_OUTPUTS
from pof.tables.results import STATUS_COLUMNS
from pof.tables.table import Table


def publish(
    folder: Folder,
    settings: Settings,
    stations: list[str],
    failures: Mapping[str, GaugeResult],
    manifest: dict[str, Any],
) -> Table:
    """Write the shared files of a run, delete those of earlier runs that it outdates, and return its status table.

    `stations` are the sites of this run. Each is either among the `failures` or has its result stored in the folder.
    """
    ledger = folder.ledger
    statuses = unfinished_statuses(folder, stations, failures)
    all_stations = list(dict.fromkeys([*stations, *statuses]))
    any_finished = len(failures) < len(stations)
    any_stale = any(row.get("stale") for row in statuses.values())

    table_files = []
    if any_finished:
        table_files = [f"{name}.csv" for name in run_tables(settings)]
        statuses |= _write_tables(folder, settings, all_stations, statuses)
    rows = [statuses[station] for station in all_stations]
    for row in rows:
        row["headline"] = nearest_century(row.get("design", ()))

    has_index = len(stations) > 1 or (any_stale and ledger.owns("index.html"))
    overviews = _write_overviews(folder, settings, rows, has_summary=any_finished, has_index=has_index)

    if any_stale and not any_finished:
        # The tables are still those that the earlier settings and inputs gave.
        manifest = manifest | read_json(folder.path / MANIFEST)

    outputs = list(table_files)
    if settings.report and (any_finished or any_stale):
        from pof.batch.run_workbook import write_workbook

        sheet_files = [*overviews, *table_files] if any_finished else RUN_OUTPUTS
        outputs += write_workbook(folder, sheet_files, rows, manifest)
    outputs += overviews
    outputs += [name for row in rows for name in _report_files(row) if ledger.owns(name)]
    if any_stale:
        outputs += [name for name in RUN_OUTPUTS if name not in (*outputs, MANIFEST) and ledger.owns(name)]

    ledger.remove_all_but(outputs)
    _write_manifest(folder, manifest, outputs)
    return Table(STATUS_COLUMNS, rows)


def _write_overviews(
    folder: Folder, settings: Settings, rows: list[StatusRow], has_summary: bool, has_index: bool
) -> list[str]:
    """Write the files that have one row for each site, and return their names."""
    texts = {"status.csv": Table(STATUS_COLUMNS, rows).to_csv()}
    if has_summary:
        texts |= _summaries(rows, settings)
    if has_index:
        from pof.report.index import render_index

        texts["index.html"] = render_index(rows, settings.project)
    for name, text in texts.items():
        folder.ledger.write(name, text.encode())
    return list(texts)


def _report_files(row: StatusRow) -> list[str]:
    """Name the reports of a site. A stale site keeps its report in any format that an earlier run wrote."""
    if row.get("stale") and row.get("report"):
        return [report_file(row["report"], form) for form in REPORT_FORMATS]
    return row.get("report_files", [])


def _append(drafts: Mapping[str, IO[bytes]], csv_by_table: Mapping[str, str]) -> None:
    for name, draft in drafts.items():
        draft.write(csv_by_table.get(name, "").encode())


def _write_tables(
    folder: Folder, settings: Settings, stations: Sequence[str], unfinished: Mapping[str, StatusRow]
) -> dict[str, StatusRow]:
    """Join the sites' rows into the run's tables, and return the status of each site that finished.

    Each stored result is loaded once and passed straight to drafts on disk, so memory does not grow with the tables.
    """
    tables = run_tables(settings)
    stale = {station for station, row in unfinished.items() if row.get("stale")}
    stale_gauges = dict(map(folder.stored_gauge, sorted(stale)))
    stale_csv = {}
    for name, columns in tables.items():
        gauges = {gauge for gauge, table_names in stale_gauges.items() if name in table_names}
        stale_csv[name] = published_csv(folder, f"{name}.csv", columns, stale | gauges)
    # A gauge's rows are written once, though it may be a site itself and many sites may be scaled from it.
    written = set(stations)
    finished = {}
    with ExitStack() as stack:
        drafts = {name: stack.enter_context((folder.spool / name).open("w+b")) for name in tables}
        for name, draft in drafts.items():
            header = Table(tables[name], []).to_csv()
            draft.write(header.encode())
        for station in stations:
            if station in unfinished:
                _append(drafts, {name: stale_csv[name].get(station, "") for name in tables})
                continue
            result = folder.load(station)
            finished[station] = status_row(result)
            _append(drafts, result.tables)
            if result.gauge and result.gauge not in written:
                _append(drafts, result.gauge_tables)
                written.add(result.gauge)
        for gauge in sorted(stale_gauges.keys() - written):
            _append(drafts, {name: stale_csv[name].get(gauge, "") for name in tables})
        for name, draft in drafts.items():
            draft.seek(0)
            folder.ledger.write(f"{name}.csv", draft)
    return finished


def _summaries(rows: Sequence[StatusRow], settings: Settings) -> dict[str, str]:
    """Return the text of the summary by file name: as CSV, and as GeoJSON too if any site has coordinates."""
    summary = summary_table(rows, settings.ari)
    texts = {"summary.csv": summary.to_csv()}
    if any(row.get("lat") is not None for row in rows):
        texts["summary.geojson"] = summary.to_geojson()
    return texts


def _write_manifest(folder: Folder, manifest: dict[str, Any], outputs: list[str]) -> None:
    """Write the manifest with the checksum of each output. It takes the place of the ledger's journal."""
    checksums = {name: folder.ledger.digest(name) for name in outputs}
    complete = manifest | {"outputs": outputs, "output_sha256": checksums}
    text = json.dumps(complete, indent=1, ensure_ascii=False, default=str) + "\n"
    folder.ledger.write(MANIFEST, text.encode())
    folder.ledger.close()
