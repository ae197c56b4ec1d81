"""The first rows of a refused file as pof sees them, and the lines at which its tables may begin."""

import re
from dataclasses import replace

from pof.errors import PofError, Preview
from pof.readers.layout import find_table
from pof.readers.stated import is_data, separator_of, stated_table
from pof.readers.text.dates import is_date
from pof.readers.text.grid import Grid, parquet_grid, split_line
from pof.readers.text.kinds import is_binary
from pof.readers.text.row_choice import RowChoice
from pof.readers.text.source import Source
from pof.readers.text.time_words import names_a_time

_SEARCHED_LINES = 3000
_JUDGED_ROWS = 100
_TOP_LINES = 3
_TABLE_LINES = 4
_FEWEST_ROWS = 3
_LONGEST_LINE = 2000


def is_table_text(source: Source) -> bool:
    """Tell whether a source is text in rows and columns, and not binary, JSON or XML."""
    return not is_binary(source.data) and not re.match(r"\s*(\{|\[\s*[\[{]|<)", source.head)


def whole_table(source: Source) -> Grid | None:
    """Return the table of a source before --where has chosen its rows, or None if none is found."""
    unfiltered = replace(source, choice=RowChoice(source.skip_rows))
    try:
        if source.is_parquet:
            return parquet_grid(unfiltered)
        if not is_table_text(source):
            return None
        if source.skip_rows is not None:
            return stated_table(unfiltered, source.skip_rows)[0]
        return find_table(unfiltered)[0]
    except PofError:
        return None


def _first_lines(source: Source) -> tuple[list[str], str]:
    """Return the lines in which tables are looked for, and the separator of the last of them that hold numbers."""
    lines = [line[:_LONGEST_LINE] for line in source.lines(0, _SEARCHED_LINES)]
    with_digits = [line for line in lines if re.search(r"\d", line)]
    return lines, separator_of(source, (with_digits or lines)[::-1])


def _is_row(fields: list[str]) -> bool:
    return is_data(fields) and sum(bool(re.search(r"\d", field)) for field in fields) > 1


def _begin_with_dates(rows: list[list[str]]) -> bool:
    first_cells = [fields[0] for fields in rows if _is_row(fields)]
    return 2 * sum(is_date(text) and not text.isdecimal() for text in first_cells) > len(first_cells)


def table_starts(source: Source) -> list[int]:
    """Return the values of --skip-rows that reach the top of each table. None of them cuts a table in two."""
    lines, separator = _first_lines(source)
    rows = [[field for field in split_line(line, separator) if field] for line in lines]
    dates_come_first = _begin_with_dates(rows[-_JUDGED_ROWS:])
    headers: list[list[str]] = []
    # The number of rows of each table, by the line that it begins with.
    sizes: dict[int, int] = {}
    start = None
    text_above = None
    for index, fields in enumerate(rows):
        is_section_title = len(fields) == 1 and re.fullmatch(r"\[.*\]", fields[0])
        is_stated_fact = dates_come_first and is_data(fields) and not re.search(r"\d", fields[0])
        if is_section_title or is_stated_fact:
            # Names above such a line are not those of the rows below it.
            text_above = None
            start = start if start in sizes else None
        elif _is_row(fields):
            if start is None:
                start = index if text_above is None else text_above
            sizes[start] = sizes.get(start, 0) + 1
        elif len(fields) > 1 and not is_data(fields):
            text_above = index
            follows_header = start == index - 1 and start not in sizes
            if names_a_time(fields) and fields not in headers and not follows_header:
                headers.append(fields)
                start = index
    return [start for start, size in sizes.items() if size >= _FEWEST_ROWS]


def _parquet_preview(grid: Grid, faulty: list[int]) -> Preview:
    numbers = sorted(number for number in {*range(1, _TABLE_LINES + 1), *faulty} if 1 <= number <= len(grid))
    rows = [(number, [cells[number - 1] for cells in grid.columns]) for number in numbers]
    return Preview(grid.label, [(None, grid.header), *rows])


def preview_of(source: Source, cause: str) -> Preview | None:
    """Return the top of a source, the top of its table, and any line that the cause of its refusal names."""
    faulty = [int(number) for number in re.findall(r", line (\d+)", cause)[:1]]
    grid = whole_table(source)
    if source.is_parquet and grid is not None:
        return _parquet_preview(grid, faulty)
    if is_binary(source.data):
        return None
    lines, separator = _first_lines(source)
    filled = [number for number, line in enumerate(lines, 1) if line.strip()]
    tops = [start + 1 for start in table_starts(source)[:1]] or [1]
    if grid is not None and len(grid):
        separator = grid.separator
        tops = [max(int(grid.line[0]) - 1, 1)]
    above = enumerate(lines[: tops[0]], 1) if grid is not None and any(grid.header) else ()
    headers = [number for number, line in above if grid and split_line(line, separator) == grid.header]
    numbers = {*filled[:_TOP_LINES], *headers[-1:], *range(tops[0], tops[0] + _TABLE_LINES), *faulty}
    rows: list[tuple[int | None, list[str]]] = []
    for number in sorted(numbers):
        for line in source.lines(number - 1, 1):
            line = line[:_LONGEST_LINE]
            is_divided = is_table_text(source) and (separator != " " or grid is not None)
            rows.append((number, split_line(line, separator) if is_divided else [line.strip()]))
    return Preview(source.label, rows)
