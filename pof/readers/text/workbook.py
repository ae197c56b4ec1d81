"""The sheets of a workbook as tab-separated text, which then reads like any other file."""

import io
import re
import zipfile
from datetime import date, time, timedelta

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.limits import MAX_WORKBOOK_CELLS
from pof.notes import warn
from pof.numerics.arrays import Array
from pof.wording import listed

_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,9})"(?:[^>]*/>|.*?</c>)', re.DOTALL)
_UNCALCULATED = re.compile(rb"<f\b(?:[^<]*</f>|[^>]*/>)(?:<v ?/>|<v></v>)?</c>")
# A sheet of more cells than this is searched for strays: at most a few, beyond so many empty rows or columns.
_ROOMY = 1_000_000
_MOST_STRAYS = 20
_EMPTY_BETWEEN = 200


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _extent(sheet: bytes) -> tuple[Array, Array]:
    """Return the row and the column of each cell."""
    places = re.findall(rb'<c r="([A-Z]{1,3})(\d{1,9})"', sheet)
    numbers = {letters: _column_number(letters) for letters in {letters for letters, _ in places}}
    return np.array([int(row) for _, row in places], dtype=int), np.array([numbers[at] for at, _ in places], dtype=int)


def _last_of_the_table(places: Array) -> int:
    tail = np.sort(places)[-_MOST_STRAYS - 1 :]
    return int(tail[np.append(np.diff(tail) > _EMPTY_BETWEEN, True).argmax()])


def _without_strays(sheet: bytes, label: str) -> bytes:
    """Drop stray cells far from the table, which would make a sheet take the memory of the whole rectangle."""
    rows, columns = _extent(sheet)
    if rows.max(initial=0) * columns.max(initial=0) <= _ROOMY:
        return sheet
    last_row = _last_of_the_table(rows)
    last_column = _last_of_the_table(columns)
    strays = []
    if last_row * last_column > MAX_WORKBOOK_CELLS:
        raise DataError(f"{label}: a sheet spans over {MAX_WORKBOOK_CELLS:,} cells, the limit", "Save it as CSV")

    def kept(cell: re.Match[bytes]) -> bytes:
        if int(cell[2]) <= last_row and _column_number(cell[1]) <= last_column:
            return cell[0]
        strays.append((cell[1] + cell[2]).decode())
        return b""

    if (last_row, last_column) != (rows.max(), columns.max()):
        sheet = _CELL.sub(kept, sheet)
        warn(
            Code.STRAY_CELLS, "{file}: cells far from the table are not read: {cells}", file=label, cells=listed(strays)
        )
    return sheet


def prepared(archive: zipfile.ZipFile, data: bytes, label: str) -> tuple[bytes, bool]:
    """Return the workbook without stray cells, and whether it has formulas that were never calculated."""
    names = [name for name in archive.namelist() if "worksheets/" in name and name.endswith(".xml")]
    sheets = {name: archive.read(name) for name in names}
    trimmed = {name: _without_strays(sheet, label) for name, sheet in sheets.items()}
    if trimmed != sheets:
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w") as copy:
            for name in archive.namelist():
                copy.writestr(name, trimmed.get(name) or archive.read(name))
        data = stream.getvalue()
    return data, any(map(_UNCALCULATED.search, sheets.values()))


def _cell_text(cell: object) -> str:
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        minutes, second = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{second:02}"
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    text = re.sub(r"[\t\r\n]", " ", str(cell))
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def sheets_as_text(data: bytes, label: str) -> dict[str, bytes]:
    """Return each sheet that has rows as tab-separated UTF-8, by its name."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    except BaseException as error:
        # The reader's own panics on damaged files derive from BaseException alone.
        if not isinstance(error, CalamineError) and type(error).__name__ != "PanicException":
            raise
        raise DataError(f"{label}: the workbook cannot be read ({error})", "Save it again, or as CSV") from error
    lines = {name: ["\t".join(map(_cell_text, row)) for row in rows] for name, rows in sheets.items() if rows}
    return {name: "\n".join(sheet_lines).encode() for name, sheet_lines in lines.items()}
