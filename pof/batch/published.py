"""The tables of an output folder, read back. A table that was changed since a run wrote it is taken as empty."""

import csv
import io
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from pof.batch.folder import Folder
from pof.diagnostics.verdict import nearest_century
from pof.tables.results import STATUS_COLUMNS
from pof.tables.table import Table, column_type, restored


def _text_rows(folder: Folder, file_name: str) -> Iterator[dict[str, str]]:
    if folder.ledger.owns(file_name):
        with (folder.path / file_name).open(encoding="utf-8", newline="") as stream:
            yield from csv.DictReader(stream)


def _typed_cell(column: str, text: str) -> Any:
    if not text:
        return None
    match column_type(column):
        case "real":
            return float(text)
        case "whole":
            return int(text)
        case "flag":
            return text == "true"
        case _:
            return restored(text)


def published_rows(folder: Folder, file_name: str) -> list[dict[str, Any]]:
    """Read the rows of a table, with each cell in the type of its column."""
    rows = _text_rows(folder, file_name)
    return [{column: _typed_cell(column, text) for column, text in row.items()} for row in rows]


def published_floods(folder: Folder) -> dict[str, list[dict[str, Any]]]:
    """Read the rows of the design table, by station."""
    floods = defaultdict(list)
    for row in published_rows(folder, "design.csv"):
        floods[row["station"]].append(row)
    return dict(floods)


def published_status(folder: Folder) -> Table:
    """Read the status table, with each site's headline design flood."""
    floods = published_floods(folder)
    rows = published_rows(folder, "status.csv")
    for row in rows:
        row["headline"] = nearest_century(floods.get(row["station"], []))
    return Table(STATUS_COLUMNS, rows)


def published_csv(folder: Folder, file_name: str, columns: Sequence[str], stations: Collection[str]) -> dict[str, str]:
    """Return the rows of each of these stations as CSV under `columns`, which an earlier release may not all have."""
    if not stations:
        return {}
    streams: dict[str, io.StringIO] = defaultdict(io.StringIO)
    for row in _text_rows(folder, file_name):
        station = restored(row["station"])
        if station in stations:
            writer = csv.writer(streams[station], lineterminator="\n")
            writer.writerow(row.get(column) for column in columns)
    return {station: stream.getvalue() for station, stream in streams.items()}
