"""Tables as the sheets of an Excel workbook."""

import io
import math
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from xlsxwriter import Workbook

from pof.errors import DataError
from pof.tables.table import ColumnType, Table

MOST_ROWS = 2**20 - 1
# Excel has no earlier dates, and counts a 29 February 1900.
_FIRST_DATE = "1900-03"
# Widths of columns, in characters.
_NUMBER_WIDTH = 9
_TIME_WIDTH = 15
_WIDEST = 60
_PADDING = 2


def _write_column(sheet: Any, index: int, kind: ColumnType, cells: list[Any], date_format: Any) -> None:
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


def _column_width(name: str, kind: ColumnType, cells: list[Any]) -> int:
    """Return a width that holds the heading and the first hundred cells."""
    text_widths = [len(cell) for cell in cells[:100] if isinstance(cell, str)]
    width = max(len(name), max(text_widths, default=_NUMBER_WIDTH))
    if kind == "time":
        width = max(width, _TIME_WIDTH)
    return min(width, _WIDEST) + _PADDING


def workbook_bytes(tables: Mapping[str, Table]) -> bytes:
    """Return a workbook with a sheet for each table, in the same bytes each time."""
    stream = io.BytesIO()
    with Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})
        heading_format = book.add_format({"bold": True})
        date_format = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        for title, table in tables.items():
            if len(table.rows) > MOST_ROWS:
                raise DataError(f"A sheet holds {MOST_ROWS:,} rows, and there are {len(table.rows):,}", "Write a .csv")
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 1)
            for index, name in enumerate(table.columns):
                kind = table.kind(name)
                cells = table.column(name)
                sheet.write_string(0, index, name, heading_format)
                _write_column(sheet, index, kind, cells, date_format)
                sheet.set_column(index, index, _column_width(name, kind, cells))
    return stream.getvalue()
