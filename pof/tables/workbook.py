"""Tables as the sheets of an Excel workbook."""

import io
import math
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from xlsxwriter import Workbook

from pof.errors import DataError
from pof.tables.table import Table

MOST_ROWS = 2**20 - 1
# Excel has no earlier dates, and counts a 29 February 1900.
_FIRST_DATE = "1900-03"
_WIDEST = 60


def _write_column(sheet: Any, index: int, kind: str, cells: list[Any], date_format: Any) -> None:
    for row, cell in enumerate(cells, 1):
        if cell is None:
            continue
        if kind == "time" and cell >= _FIRST_DATE:
            sheet.write_datetime(row, index, datetime.fromisoformat(cell), date_format)
        elif kind == "flag":
            sheet.write_boolean(row, index, cell)
        elif isinstance(cell, str) or math.isinf(cell):
            # Never `write`, which would take some text for a formula, a link or a number.
            sheet.write_string(row, index, str(cell))
        else:
            sheet.write_number(row, index, cell)


def workbook_bytes(tables: Mapping[str, Table]) -> bytes:
    """Return a workbook with a sheet for each table, in the same bytes each time."""
    stream = io.BytesIO()
    with Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})
        bold, dated = book.add_format({"bold": True}), book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        for title, table in tables.items():
            if len(table.rows) > MOST_ROWS:
                raise DataError(f"A sheet holds {MOST_ROWS:,} rows, and there are {len(table.rows):,}", "Write a .csv")
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 1)
            for index, name in enumerate(table.columns):
                cells = table.column(name)
                sheet.write_string(0, index, name, bold)
                _write_column(sheet, index, table.kind(name), cells, dated)
                width = max((len(cell) for cell in cells[:100] if isinstance(cell, str)), default=9)
                sheet.set_column(
                    index, index, 2 + min(max(width, len(name), 15 * (table.kind(name) == "time")), _WIDEST)
                )
    return stream.getvalue()
