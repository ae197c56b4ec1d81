"""The sheets of a workbook as tab-separated text, which then reads like any other file."""

import io
import re
import zipfile
from datetime import date, time

from pof.errors import DataError
from pof.limits import MAX_WORKBOOK_CELLS


def check_workbook_size(archive: zipfile.ZipFile, label: str) -> None:
    """One stray cell far away makes a sheet take the memory of the whole rectangle."""
    for name in archive.namelist():
        if "worksheets/" in name and name.endswith(".xml"):
            sheet = archive.read(name)
            rows = max(map(int, re.findall(rb'<row [^>]*?r="(\d{1,9})"', sheet)), default=0)
            last = max(set(re.findall(rb'<c r="([A-Z]{1,3})\d', sheet)), key=lambda x: (len(x), x), default=b"")
            columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last)))
            if rows * columns > MAX_WORKBOOK_CELLS:
                raise DataError(f"{label}: a sheet spans over {MAX_WORKBOOK_CELLS:,} cells, the limit. Save it as CSV.")


def _cell_text(cell: object) -> str:
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    text = re.sub(r"[\t\r\n]", " ", str(cell))
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def sheets_as_text(data: bytes, label: str) -> dict[str, bytes]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    except BaseException as error:
        # The reader's own panics on damaged files derive from BaseException alone.
        if not isinstance(error, CalamineError) and type(error).__name__ != "PanicException":
            raise
        raise DataError(f"{label}: the workbook cannot be read ({error}). Save it again, or as CSV.") from error
    return {
        name: "\n".join("\t".join(map(_cell_text, row)) for row in rows).encode()
        for name, rows in sheets.items()
        if rows
    }
