"""A table's cells for people: sensible digits, and only the columns that say something."""

from typing import Any

from pof.tables.table import Table
from pof.wording import rounded

_AS_GIVEN = ("value", "threshold", "max_value", "area_km2")
_FEWER_DIGITS = ("_p", "_se", "p_value", "bias", "_ratio", "rate", "dispersion", "_days", "coverage", "ad", "ks")


def cell_text(name: str, cell: Any) -> str:
    """Format a cell for people, with the digits that its column deserves."""
    if cell is None or cell is False:
        return ""
    if cell is True:
        return "yes"
    if not isinstance(cell, float):
        return str(cell).replace("T", " ") if name in ("time", "start", "end") else str(cell)
    return rounded(cell, 7 if name in _AS_GIVEN else 3 if name.endswith(_FEWER_DIGITS) or name in ("se", "rmse") else 4)


def shown(table: Table, columns: list[str] | None = None) -> dict[str, list[str]]:
    """Return the text of each column that is not empty throughout."""
    texts = {name: [cell_text(name, cell) for cell in table.column(name)] for name in columns or table.columns}
    return {name: cells for name, cells in texts.items() if any(cells)}


def footnotes(parts: list[list[str]]) -> tuple[list[str], list[str]]:
    """Return each row's footnote numbers, and the different notes in that order."""
    different = list(dict.fromkeys(part for row in parts for part in row))
    return [",".join(str(different.index(part) + 1) for part in row) for row in parts], different
