"""The workbook of a run: a cover sheet, a key to the columns, and a sheet for each table that has rows."""

from collections.abc import Mapping, Sequence
from pathlib import PureWindowsPath
from typing import Any

from pof.batch.folder import Folder
from pof.batch.published import published_rows
from pof.batch.status import StatusRow
from pof.codes import Code
from pof.notes import inform, warn
from pof.tables.files import RUN_OUTPUTS
from pof.tables.hydrographs import side_by_side
from pof.tables.meanings import TABLE_CONTENTS, column_meaning
from pof.tables.table import Table, names
from pof.tables.workbook import Cover, CoverPart, workbook_bytes

_WORKBOOK = "results.xlsx"
# In bytes of CSV. A sheet is held in memory, and those of a large batch would take longer to write than to compute.
_LARGEST_SHEET = 2 * 10**6
_LARGEST_MAIN_SHEET = 20 * 10**6
_MAIN_TABLES = ("design.csv", "summary.csv", "status.csv")
_KEY_COLUMNS = names("sheet column meaning")
# The columns of a site's headline design row and of its status, with their headings on the cover.
_HEADLINE_HEADINGS = {
    "station": "Site",
    "name": "Name",
    "return_period": "Return period (years)",
    "duration": "Duration",
    "design": "Design value",
    "unit": "Unit",
    "allowance": "Climate change allowance (fraction)",
    "estimate": "Best estimate",
    "lower": "Lower confidence limit",
    "upper": "Upper confidence limit",
    "level": "Confidence level",
    "needs_review": "Needs review",
    "status": "Status",
}


def write_workbook(
    folder: Folder, file_names: Sequence[str], statuses: Sequence[StatusRow], manifest: Mapping[str, Any]
) -> list[str]:
    """Write the tables among these files as one workbook, and return its name. One that the user changed is left."""
    if folder.ledger.is_foreign(_WORKBOOK):
        template = "{name} was changed since a run wrote it, so it is left as it is and does not have these results"
        warn(Code.WORKBOOK_KEPT, template, "Move it, and run again with --force", name=_WORKBOOK)
        return []
    table_files = [name for name in RUN_OUTPUTS if name.endswith(".csv") and name in file_names]
    sheets = {}
    too_large = []
    for name in filter(folder.ledger.owns, table_files):
        largest = _LARGEST_MAIN_SHEET if name in _MAIN_TABLES else _LARGEST_SHEET
        if (folder.path / name).stat().st_size > largest:
            inform(Code.WORKBOOK, "{name} is too large for the workbook, so it is written only as CSV", name=name)
            too_large.append(name)
            continue
        rows = published_rows(folder, name)
        if rows:
            sheets[name.removesuffix(".csv")] = _without_empty_columns(Table(list(rows[0]), rows))
    wide_sheets = side_by_side(sheets["hydrographs"]) if "hydrographs" in sheets else {}
    contents = _contents(sheets, wide_sheets, too_large)
    parts = [_project(manifest, statuses), contents, _headlines(statuses), _inputs(manifest)]
    cover = Cover("Frequency analysis results", parts)
    folder.ledger.write(_WORKBOOK, workbook_bytes({"key": _key(sheets), **sheets, **wide_sheets}, cover))
    return [_WORKBOOK]


def _without_empty_columns(table: Table) -> Table:
    columns = [name for name in table.columns if any(row.get(name) not in (None, "") for row in table.rows)]
    return Table(columns, table.rows)


def _key(sheets: Mapping[str, Table]) -> Table:
    rows = [
        {"sheet": title, "column": column, "meaning": column_meaning(title, column)}
        for title, table in sheets.items()
        for column in table.columns
    ]
    return Table(_KEY_COLUMNS, rows, text=_KEY_COLUMNS)


def _project(manifest: Mapping[str, Any], statuses: Sequence[StatusRow]) -> CoverPart:
    settings = manifest["settings"]
    rows = [[key.capitalize(), settings[key]] for key in ("project", "author", "date") if key in settings]
    n_analysed = sum(row["status"] == "ok" for row in statuses)
    rows.append(["Software", f"pof {manifest['version']}"])
    rows.append(["Sites analysed", f"{n_analysed:,} of {len(statuses):,}"])
    return CoverPart("Study", [], rows)


def _contents(sheets: Mapping[str, Table], wide_sheets: Mapping[str, Table], too_large: Sequence[str]) -> CoverPart:
    rows: list[list[str | None]] = [["key", "The meaning of each column of the sheets that follow."]]
    rows += [[title, TABLE_CONTENTS.get(title)] for title in sheets]
    rows += [[title, "The flows of the design hydrographs again, with a column for each."] for title in wide_sheets]
    rows += [[name, "This table is too large for the workbook. Open the CSV file."] for name in too_large]
    return CoverPart("Sheets", [], rows)


def _headlines(statuses: Sequence[StatusRow]) -> CoverPart:
    rows = []
    for status in statuses:
        row = {column: status.get(column) for column in ("station", "name", "status")}
        row.update(status.get("headline") or {})
        row["needs_review"] = status.get("needs_review")
        if row["needs_review"] is not None:
            row["needs_review"] = "yes" if row["needs_review"] else "no"
        if status.get("stale"):
            row["status"] = "stale: from an earlier run"
        rows.append(row)
    table = _without_empty_columns(Table(list(_HEADLINE_HEADINGS), rows))
    headings = [_HEADLINE_HEADINGS[column] for column in table.columns]
    cells = [[row.get(column) for column in table.columns] for row in rows]
    return CoverPart("Design value of each site, for the return period nearest to 100 years", headings, cells)


def _inputs(manifest: Mapping[str, Any]) -> CoverPart:
    # The folders are left out, as in the report, since the workbook is passed on to others.
    rows = [[PureWindowsPath(path).name, digest] for path, digest in manifest["sha256"].items()]
    return CoverPart("Input files, each with its SHA-256 checksum", [], rows)
