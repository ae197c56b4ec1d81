"""Annual maxima with the years across the page, and a row for each station or each quantity."""

import re

from pof.codes import Code
from pof.errors import DataError
from pof.notes import inform
from pof.readers.formats import general
from pof.readers.reading import Reading, ReadOptions
from pof.readers.text import time_words, words
from pof.readers.text.grid import Grid, split_line
from pof.readers.text.source import Source

_SEARCHED_LINES = 10
_FEWEST_YEARS = 8


def _heading(source: Source) -> tuple[int, str] | None:
    """Find the index and the separator of the line of years, whose first field must say what the rows are."""
    for index, line in enumerate(source.head.split("\n", _SEARCHED_LINES)[:_SEARCHED_LINES]):
        for separator in ",;\t":
            label, *years = split_line(line, separator) if line.count(separator) >= _FEWEST_YEARS else [""]
            rising = years == sorted(set(years)) and all(re.fullmatch(r"(1[89]|20)\d\d(\.0)?", year) for year in years)
            if years and rising and any(kind.match(words.folded(label)) for kind in (time_words.YEAR, words.STATION)):
                return index, separator
    return None


def recognises(source: Source) -> bool:
    """Tell whether a line near the top of a source lists rising years."""
    return not source.is_parquet and _heading(source) is not None


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Rearrange the table to one year a row, and read that."""
    start, separator = _heading(source) or (0, ",")
    lines = source.data.decode().split("\n")
    label, *years = split_line(lines[start], separator)
    rows = {n: split_line(line, separator) for n, line in enumerate(lines, 1) if n > start + 1 and line.strip()}
    rows = {number: row for number, row in rows.items() if any(row[1:])}
    for number, row in rows.items():
        if len(row) != len(years) + 1:
            raise DataError(
                f"{source.label}, line {number}: the row needs a cell for each of {len(years)} years",
                "Write NA for a missing value",
            )
    if words.STATION.match(words.folded(label)):
        columns = {"station": [row[0] for row in rows.values() for _ in years], "year": years * len(rows)}
        columns["value"] = [cell for row in rows.values() for cell in row[1:]]
        numbers = [number for number in rows for _ in years]
    else:
        columns = {"year": years} | {row[0]: row[1:] for row in rows.values()}
        numbers = [start + 2] * len(years)
        if len(columns) <= len(rows):
            raise DataError(f"{source.label}: two rows under the years have the same name", "Give each its own")
    inform(Code.TABLE_LAYOUT, "{file}: the file is read as a table with a column for each year", file=source.label)
    grid = Grid.of(source.label, columns, numbers, source.typed)
    return general.read_grid(grid, [""] * len(columns), "\n".join(lines[:start]), options)
