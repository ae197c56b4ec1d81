"""The rows of a run's status table.

Besides the columns of `status.csv`, a row has the site's design rows under `design`, for the summary and the index.
A gauge that fails keeps the rows and the report that an earlier run gave it, and is marked as stale.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from pof.batch.folder import Folder
from pof.batch.gauge_run import GaugeResult
from pof.batch.published import published_floods, published_rows
from pof.batch.station_list import station_list
from pof.errors import Refusal
from pof.notes import Severity, collect
from pof.settings.options import Settings
from pof.steps.remedies import refusal_in, refusal_of

StatusRow: TypeAlias = dict[str, Any]


def status_row(result: GaugeResult) -> StatusRow:
    """Return the status row of a site's result."""
    warnings = [str(note) for note in result.messages if note.severity > Severity.REMARK]
    row = result.status | {"note": " ".join(warnings), "design": result.design}
    if row["status"] != "ok":
        row["needs_review"] = True
    return row


def _stale_row(earlier: StatusRow, current: StatusRow, floods: list[dict[str, Any]]) -> StatusRow:
    """Return the status that an earlier run gave a site, with the reason why this run gave it no result."""
    row = earlier | {
        "status": current["status"],
        "reason": f"{current['reason']} The results of an earlier run are kept, and are marked as stale.",
        "stale": True,
        "needs_review": True,
        "design": floods,
    }
    if floods:
        row["lat"] = floods[-1]["lat"]
        row["lon"] = floods[-1]["lon"]
    return row


def unfinished_statuses(
    folder: Folder, stations: Sequence[str], failures: Mapping[str, GaugeResult]
) -> dict[str, StatusRow]:
    """Return the status of each gauge that has no current result. `stations` are all the sites of this run."""
    earlier_rows = published_rows(folder, "status.csv")
    earlier = {row["station"]: row for row in earlier_rows if row["status"] == "ok" or row.get("stale")}
    rows = {station: status_row(result) for station, result in failures.items()}

    # A file that cannot be read may have held any of the gauges that are now missing.
    any_unread = any(result.status.get("unread") for result in failures.values())
    if any_unread or len(failures) == len(stations):
        for station in earlier.keys() - set(stations):
            rows[station] = {
                "station": station,
                "status": "stale",
                "reason": "This gauge is in none of the inputs of this run.",
            }

    stale_stations = rows.keys() & earlier.keys()
    if stale_stations:
        floods = published_floods(folder)
        for station in stale_stations:
            rows[station] = _stale_row(earlier[station], rows[station], floods.get(station, []))
    return dict(sorted(rows.items()))


def first_refusal(rows: Sequence[Mapping[str, Any]], settings: Settings) -> Refusal | None:
    """Explain the first failure of a run that names a gauge file, with the options by which that file was read."""
    for row in rows:
        paths = [path for path in (row.get("files") or "").split("; ") if Path(path).is_file()]
        refused = [path for path in paths if row["status"] == "failed" and path in row["reason"]]
        if not refused:
            continue
        if not settings.stations:
            return refusal_in(row["reason"], [], settings)
        with collect():
            changes = next((entry.changes for entry in station_list(settings) if refused[0] in entry.files), {})
        refusal = refusal_of(refused[0], [], settings.updated(changes), row["reason"])
        return refusal and replace(refusal, is_only_input=False)
    return None
