"""The tables, the summary, the index, the status and the manifest of a run.

A gauge that fails keeps the rows and the report that an earlier run gave it, marked as stale in the status.
"""

import csv
import io
import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from itertools import cycle
from typing import Any

from pof.batch.folder import Folder
from pof.batch.gauge_run import GaugeResult, table_columns
from pof.batch.ledger import MANIFEST, read_json
from pof.codes import Code
from pof.diagnostics.verdict import nearest_century
from pof.notes import Severity, inform, warn
from pof.settings.options import Settings
from pof.tables.files import RUN_OUTPUTS
from pof.tables.results import STATUS_COLUMNS
from pof.tables.table import Row, Table, column_type, names, restored

# Each station's row of the status table.
_Statuses = dict[str, dict[str, Any]]
_SUMMARY = names("station name status unit n_years area_km2 lat lon model")
_WORKBOOK = "results.xlsx"
# In bytes of CSV. A sheet is held in memory, and those of a large batch would take longer to write than to compute.
_LARGEST_SHEET = {"": 2 * 10**6, "design.csv": 20 * 10**6, "summary.csv": 20 * 10**6, "status.csv": 20 * 10**6}
_STALE = "The results of an earlier run are kept, and are stale."


def _lines(folder: Folder, name: str) -> Iterator[dict[str, str]]:
    if folder.ledger.owns(name):
        with (folder.path / name).open(encoding="utf-8", newline="") as stream:
            yield from csv.DictReader(stream)


def _published(folder: Folder, name: str) -> list[dict[str, Any]]:
    """Read the typed rows of a table that a run wrote, or none if it was changed since."""
    convert: dict[str, Any] = {"real": float, "whole": int, "flag": "true".__eq__}
    return [
        {key: convert.get(column_type(key), restored)(text) if text else None for key, text in line.items()}
        for line in _lines(folder, name)
    ]


def published_status(folder: Folder) -> Table:
    """Read back the last run's status table, with each site's headline design flood."""
    floods = defaultdict(list)
    for row in _published(folder, "design.csv"):
        floods[row["station"]].append(row)
    rows = _published(folder, "status.csv")
    return Table(STATUS_COLUMNS, [row | {"headline": nearest_century(floods[row["station"]])} for row in rows])


def _earlier_rows(folder: Folder, name: str, columns: Sequence[str], stations: set[str]) -> dict[str, str]:
    """Return each station's rows of an earlier table, as CSV under the current columns."""
    found: dict[str, io.StringIO] = defaultdict(io.StringIO)
    for line in _lines(folder, f"{name}.csv") if stations else ():
        if restored(line["station"]) in stations:
            csv.writer(found[restored(line["station"])], lineterminator="\n").writerow(line.get(key) for key in columns)
    return {station: text.getvalue() for station, text in found.items()}


def _status_row(result: GaugeResult) -> dict[str, Any]:
    notes = " ".join(str(own) for own in result.messages if own.severity > Severity.REMARK)
    return result.status | {"note": notes, "design": result.design}


def _with_stale(failures: Mapping[str, GaugeResult], known: Sequence[str], folder: Folder) -> _Statuses:
    """Return the status of each gauge that has no current result. `known` are all the gauges of this run."""
    statuses = _published(folder, "status.csv")
    earlier = {row["station"]: row for row in statuses if row["status"] == "ok" or row.get("stale")}
    rows = {station: _status_row(result) for station, result in failures.items()}
    # A file that cannot be read may have held any of the gauges that are now missing.
    if any(result.status.get("unread") for result in failures.values()) or len(failures) == len(known):
        missing = {"status": "stale", "reason": "No input of this run gave this gauge."}
        rows |= {station: {"station": station, **missing} for station in earlier.keys() - set(known)}
    for station in rows.keys() & earlier.keys():
        own = {key: rows[station][key] for key in ("status", "reason")}
        rows[station] = earlier[station] | own | {"stale": True, "reason": f"{own['reason']} {_STALE}", "design": []}
    for row in _published(folder, "design.csv") if rows.keys() & earlier.keys() else ():
        if row["station"] in rows.keys() & earlier.keys():
            rows[row["station"]] |= {"lat": row["lat"], "lon": row["lon"]}
            rows[row["station"]]["design"].append(row)
    return dict(sorted(rows.items()))


def _summary(rows: Sequence[Row], settings: Settings) -> Table:
    summaries, floods = [], dict[str, None]()
    for row in rows:
        design = row.get("design", ())
        labels = [f"ari{ari:g}" for ari in settings.ari] or [f"q{own['return_period'] or 0:g}" for own in design]
        # The first allowance keeps the plain names.
        more = [flood.get("allowance") != design[0].get("allowance") for flood in design]
        labels = [
            f"{x}_{own['allowance'] * 100:g}%" if other else x for x, own, other in zip(cycle(labels), design, more)
        ]
        own = {label: flood["design"] for label, flood in zip(labels, design, strict=False)}
        first = {key: flood.get(key) for flood in design[:1] for key in ("model", "unit", "allowance", "duration")}
        floods |= dict.fromkeys(own)
        summaries.append({**row, **first, **own, "note": " ".join(row.get("serious", ()))})
    return Table((*_SUMMARY, *floods, "warnings", "stale", "note", "flags", "allowance", "duration"), summaries)


def _write_tables(folder: Folder, settings: Settings, stations: Sequence[str], rows: _Statuses) -> list[str]:
    """Write the run's tables and return their names. Each result is loaded once, and its status joins `rows`."""
    tables, stale = table_columns(settings), {station for station, row in rows.items() if row.get("stale")}
    earlier = {name: _earlier_rows(folder, name, columns, stale) for name, columns in tables.items()}
    with ExitStack() as stack:
        drafts = {name: stack.enter_context((folder.spool / name).open("w+b")) for name in tables}
        for name, columns in tables.items():
            drafts[name].write(Table(columns, []).to_csv().encode())
        for station in stations:
            result = None if station in rows else folder.load(station)
            for name, draft in drafts.items():
                draft.write((result.tables[name] if result else earlier[name].get(station, "")).encode())
            if result:
                rows[station] = _status_row(result)
        for name, draft in drafts.items():
            draft.seek(0)
            folder.ledger.write(f"{name}.csv", draft)
    return [f"{name}.csv" for name in tables]


def _write_workbook(folder: Folder, files: Sequence[str]) -> list[str]:
    """Write the published tables as one workbook, and return its name. One that the user has changed is left."""
    from pof.tables.workbook import workbook_bytes

    if folder.ledger.digest(_WORKBOOK) is not None and not folder.ledger.owns(_WORKBOOK):
        said = "{name} is not as a run wrote it, so it is left as it is, and lacks these results"
        warn(Code.WORKBOOK_KEPT, said, "Move it, and run again with --force", name=_WORKBOOK)
        return []
    sheets = {}
    for name in (name for name in RUN_OUTPUTS if name.endswith(".csv") and name in files and folder.ledger.owns(name)):
        if (folder.path / name).stat().st_size > _LARGEST_SHEET.get(name, _LARGEST_SHEET[""]):
            inform(Code.WORKBOOK, "{name} is too long for the workbook", name=name)
        elif rows := _published(folder, name):
            sheets[name.removesuffix(".csv")] = Table(list(rows[0]), rows)
    folder.ledger.write(_WORKBOOK, workbook_bytes(sheets))
    return [_WORKBOOK]


def publish(
    folder: Folder, settings: Settings, known: list[str], failures: Mapping[str, GaugeResult], manifest: dict[str, Any]
) -> Table:
    """Write a run's tables, summary, index and manifest, and return its status table."""
    ledger, by_station = folder.ledger, _with_stale(failures, known, folder)
    stations = list(dict.fromkeys([*known, *by_station]))
    any_done = len(failures) < len(known)
    outputs = _write_tables(folder, settings, stations, by_station) if any_done else []
    rows = [by_station[station] for station in stations]
    for row in rows:
        row["headline"] = nearest_century(row.get("design", ()))
    status, any_stale = Table(STATUS_COLUMNS, rows), any(row.get("stale") for row in rows)
    pages = {"status.csv": status.to_csv()}
    if any_done:
        summary = _summary(rows, settings)
        pages["summary.csv"] = summary.to_csv()
        if any(row.get("lat") is not None for row in rows):
            pages["summary.geojson"] = summary.to_geojson()
    if len(known) > 1 or ledger.owns("index.html") and any_stale:
        from pof.report.index import render_index

        pages["index.html"] = render_index(rows, settings.project)
    for name, text in pages.items():
        ledger.write(name, text.encode())
    if settings.report and (any_done or any_stale):
        outputs += _write_workbook(folder, [*pages, *outputs] if any_done else RUN_OUTPUTS)
    outputs += [*pages, *(row["report"] for row in rows if row.get("report") and ledger.owns(row["report"]))]
    if any_stale:
        outputs += [name for name in RUN_OUTPUTS if name not in (*outputs, MANIFEST) and ledger.owns(name)]
        if not any_done:
            # The tables are still those that the earlier settings and inputs gave.
            manifest = read_json(folder.path / MANIFEST) or manifest
    ledger.remove_all_but(outputs)
    manifest |= {"outputs": outputs, "output_sha256": {name: ledger.digest(name) for name in outputs}}
    ledger.write(MANIFEST, (json.dumps(manifest, indent=1, ensure_ascii=False, default=str) + "\n").encode())
    ledger.close()
    return status
