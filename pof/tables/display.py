"""A table's cells for people: sensible digits, and only the columns that say something."""

from typing import Any

from pof.tables.table import Table, column_type
from pof.wording import rounded

# Values that were observed or typed, which keep their digits.
_AS_GIVEN = ("value", "threshold", "max_value", "area_km2")
# Water levels keep their centimetres, however far they are above their datum.
_LEVELS = ("stage", "stage_lower", "stage_upper")
# Errors, test statistics and the like, by their names and by the endings of their names.
_ROUGH_NAMES = ("se", "rmse")
_ROUGH_ENDINGS = ("_p", "_se", "p_value", "bias", "_ratio", "rate", "dispersion", "_days", "coverage", "ad", "ks")


def _significant_digits(name: str) -> int:
    if name in _AS_GIVEN:
        return 7
    if name in _ROUGH_NAMES or name.endswith(_ROUGH_ENDINGS):
        return 3
    return 4


def cell_text(name: str, cell: Any) -> str:
    """Format a cell for people, with the digits that its column deserves."""
    if cell is False and name == "old_in_interval":
        return "no"
    if cell is None or cell is False:
        return ""
    if cell is True:
        return "yes"
    if isinstance(cell, float) and name == "change":
        return f"{cell:+z.1%}"
    if isinstance(cell, float) and name in _LEVELS and abs(cell) >= 100:
        return f"{cell:.2f}"
    if isinstance(cell, float):
        return rounded(cell, _significant_digits(name))
    if column_type(name) == "time":
        return str(cell).replace("T", " ")
    return str(cell)


def shown(table: Table, columns: list[str] | None = None) -> dict[str, list[str]]:
    """Return the text of each column that is not empty throughout."""
    texts = {name: [cell_text(name, cell) for cell in table.column(name)] for name in columns or table.columns}
    return {name: cells for name, cells in texts.items() if any(cells)}


def footnotes(notes_by_row: list[list[str]]) -> tuple[list[str], list[str]]:
    """Return each row's footnote numbers, such as `1,3`, and the text of each footnote in the order of its number."""
    numbers: dict[str, int] = {}
    marks = []
    for notes in notes_by_row:
        for text in notes:
            numbers.setdefault(text, len(numbers) + 1)
        marks.append(",".join(str(numbers[text]) for text in notes))
    return marks, list(numbers)
