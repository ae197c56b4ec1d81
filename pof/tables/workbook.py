"""Tables as the sheets of an Excel workbook."""

import io
import math
from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import cache
from typing import Any, NamedTuple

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
_COVER_WIDTH = 16
_COVER_NAME_WIDTH = 30
# Three lines, in points.
_COVER_HEADING_HEIGHT = 45


class CoverPart(NamedTuple):
    """Rows of a cover sheet under a title. They need have no column headings."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Any]]


class Cover(NamedTuple):
    """The first sheet of a workbook, which says what the others hold."""

    title: str
    parts: Sequence[CoverPart]


def _write_cell(sheet: Any, row: int, column: int, cell: Any, cell_format: Any = None) -> None:
    if isinstance(cell, bool):
        sheet.write_boolean(row, column, cell, cell_format)
    elif isinstance(cell, str) or math.isinf(cell):
        # Never `write`, which would take some text for a formula, a link or a number.
        text = str(cell)
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would copy such text into the file as the XML of a rich string.
            text += " "
        sheet.write_string(row, column, text, cell_format)
    else:
        sheet.write_number(row, column, cell, cell_format)


def _write_column(sheet: Any, index: int, kind: ColumnType, cells: list[Any], date_format: Any) -> None:
    for row, cell in enumerate(cells, 1):
        if cell is None:
            continue
        if kind == "time" and cell >= _FIRST_DATE:
            sheet.write_datetime(row, index, datetime.fromisoformat(cell), date_format)
        else:
            _write_cell(sheet, row, index, cell)


def _column_width(name: str, kind: ColumnType, cells: list[Any]) -> int:
    """Return a width that holds the heading and the first hundred cells."""
    text_widths = [len(cell) for cell in cells[:100] if isinstance(cell, str)]
    width = max(len(name), max(text_widths, default=_NUMBER_WIDTH))
    if kind == "time":
        width = max(width, _TIME_WIDTH)
    return min(width, _WIDEST) + _PADDING


def _cover_number_format(number: float) -> str:
    """Return a format that shows about four significant digits. The cell keeps them all."""
    if not math.isfinite(number) or number == float(f"{number:.3g}"):
        return "General"
    decimals = max(0, 3 - math.floor(math.log10(abs(number))))
    return f"#,##0.{'0' * decimals}".removesuffix(".")


def _write_cover(book: Any, cover: Cover) -> None:
    sheet = book.add_worksheet("cover")
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    labels = [cells[0] for part in cover.parts for cells in part.rows]
    sheet.set_column(0, 0, _column_width("", "text", labels))
    sheet.set_column(1, 1, _COVER_NAME_WIDTH)
    sheet.set_column(2, max(2, *(len(part.headings) for part in cover.parts)), _COVER_WIDTH)
    title_format = book.add_format({"bold": True, "font_size": 12})
    heading_format = book.add_format({"bold": True, "bottom": 1, "text_wrap": True})

    @cache
    def cell_format(number_format: str) -> Any:
        return book.add_format({"align": "left", "num_format": number_format})

    sheet.write_string(0, 0, cover.title, book.add_format({"bold": True, "font_size": 16}))
    row = 0
    for part in cover.parts:
        row += 2
        sheet.write_string(row, 0, part.title, title_format)
        if part.headings:
            row += 1
            sheet.set_row(row, _COVER_HEADING_HEIGHT)
            for column, heading in enumerate(part.headings):
                sheet.write_string(row, column, heading, heading_format)
        for cells in part.rows:
            row += 1
            for column, cell in enumerate(cells):
                if cell is not None:
                    number_format = _cover_number_format(cell) if isinstance(cell, float) else "General"
                    _write_cell(sheet, row, column, cell, cell_format(number_format))


def workbook_bytes(tables: Mapping[str, Table], cover: Cover | None = None) -> bytes:
    """Return a workbook with a sheet for each table after any cover, in the same bytes each time."""
    stream = io.BytesIO()
    with Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})
        if cover:
            _write_cover(book, cover)
        heading_format = book.add_format({"bold": True})
        date_format = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        for title, table in tables.items():
            if len(table.rows) > MOST_ROWS:
                cause = f"The table has {len(table.rows):,} rows, and an Excel sheet holds at most {MOST_ROWS:,}"
                raise DataError(cause, "Write it as a .csv or .parquet file")
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 1)
            for index, name in enumerate(table.columns):
                kind = table.kind(name)
                cells = table.column(name)
                sheet.write_string(0, index, name, heading_format)
                _write_column(sheet, index, kind, cells, date_format)
                sheet.set_column(index, index, _column_width(name, kind, cells))
    return stream.getvalue()
