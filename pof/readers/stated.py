"""The table that the user points to with --sheet, --skip-rows and --where, in place of the one that pof would find."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np

from pof.codes import Code
from pof.errors import DataError, UsageError
from pof.notes import warn, warn_idle
from pof.readers.layout import YEAR_TEXT
from pof.readers.reading import Reading, ReadOptions
from pof.readers.skipped import SkippedRow, Yardstick, notable_event
from pof.readers.text.dates import is_date
from pof.readers.text.grid import COMMENT_MARKS, SEPARATORS, Grid, chosen_rows, split_body, split_line
from pof.readers.text.kinds import is_binary
from pof.readers.text.numbers import is_number
from pof.readers.text.row_choice import RowChoice, conditions
from pof.readers.text.source import Source, stem_of
from pof.readers.text.time_words import names_a_time
from pof.wording import counted, listed

_SAMPLED_LINES = 30
_MOST_UNIT_LINES = 3


def sheet_names(sources: list[Source]) -> list[str]:
    """Return the names by which --sheet can choose among the sheets and members of a file."""
    return list(dict.fromkeys(source.names[-1] for source in sources if source.names))


def _chosen_sheets(sources: list[Source], wanted: str) -> list[Source]:
    """Return the sheets or members of this name. A member's folder and ending, and the case, may be left out."""
    exact_to_loose: list[Callable[[str], bool]] = [
        lambda name: name.strip() == wanted,
        lambda name: PurePosixPath(name).name.casefold().strip() == wanted.casefold(),
        lambda name: stem_of(name).casefold().strip() == wanted.casefold(),
    ]
    for is_wanted in exact_to_loose:
        chosen = [source for source in sources if any(map(is_wanted, source.names))]
        if chosen:
            return chosen
    known = listed((f"'{name}'" for name in sheet_names(sources)), 30)
    raise UsageError(f"{sources[0].file}: --sheet '{wanted}' is not a sheet or a member", f"Use one of: {known}")


def narrowed(sources: list[Source], options: ReadOptions) -> list[Source]:
    """Return the sources that --sheet chooses, each with the choice of rows that --skip-rows and --where make."""
    if options.sheet is None and options.skip_rows is None and not options.where:
        return sources
    if all(source.choice for source in sources):
        return sources
    conditions(options.where)
    if options.sheet is not None and sheet_names(sources):
        sources = _chosen_sheets(sources, options.sheet.strip())
    elif options.sheet is not None:
        warn_idle("sheet", "--sheet has no effect on {file}, which is no workbook or archive", file=sources[0].label)
    chosen = []
    for source in sources:
        skip_rows = options.skip_rows
        if skip_rows is not None and is_binary(source.data):
            warn_idle("skip_rows", "--skip-rows has no effect on {file}, which has no lines", file=source.label)
            skip_rows = None
        chosen.append(replace(source, choice=RowChoice(skip_rows, options.where)))
    return chosen


def is_data(fields: list[str]) -> bool:
    """Tell whether a line is plainly data. A header may hold numbers too, as the names of stations."""
    if not fields or fields[0].startswith(COMMENT_MARKS):
        return False
    if names_a_time([text for text in fields if not is_date(text)]) and not fields[0][:1].isdigit():
        return any(is_date(text) and not text.isdecimal() for text in fields)
    return any(is_date(text) or is_number(text) for text in fields)


def separator_of(source: Source, lines: list[str]) -> str:
    """Return the first separator that divides most of these lines. Blanks are the last resort."""
    if source.typed:
        return "\t"
    rows = [line for line in lines if line.strip() and not line.startswith(COMMENT_MARKS)][:_SAMPLED_LINES]
    for separator in SEPARATORS:
        if sum(len(split_line(line, separator)) > 1 for line in rows) > len(rows) / 2:
            return separator
    return ";"


def _column_names(line: str, separator: str, width: int) -> list[str]:
    """Split a header. Between blanks, the names are used only if there is one for each column."""
    line = line.lstrip("#%! ")
    if separator != " ":
        return split_line(line, separator)
    attempts = (split_line(line, " "), re.split(r"\s{2,}", line.strip()), re.split(r"\s+(?![(\[\s])", line.strip()))
    return next((names for names in attempts if len(names) == width), [])


def _before_next_table(grid: Grid) -> Grid:
    """End a table where a different header begins another one, and warn of the rows that are then not read."""
    columns = [grid.cells(column) for column in range(len(grid.columns))]
    has_number = np.any([cells.matches(r"^[-+.]?\d") for cells in columns], axis=0)
    filled = np.sum([cells.filled() for cells in columns], axis=0)
    for row in np.flatnonzero(~has_number & (filled > 1))[:_SAMPLED_LINES]:
        fields = [cells[row] for cells in columns]
        is_header = names_a_time(fields) and not fields[0].startswith(COMMENT_MARKS)
        if is_header and fields != grid.header and has_number[:row].any() and has_number[row:].any():
            message = "{where}: another table begins here, and is not read"
            remedy = "To read it instead, give --skip-rows {count}"
            warn(Code.SKIPPED_FILE, message, remedy, where=grid.where(row), count=int(grid.line[row]) - 1)
            return grid.rows(slice(row))
    return grid


def stated_table(source: Source, skip_rows: int) -> tuple[Grid, list[str], str]:
    """Return the table that follows the skipped lines, the text under each column's name, and the text above it."""
    lines = source.lines(skip_rows, _SAMPLED_LINES + _MOST_UNIT_LINES)
    filled = [index for index, line in enumerate(lines) if line.strip(" \t,;|")]
    if not filled:
        total = counted(source.data.rstrip().count(b"\n") + 1, "line")
        raise DataError(f"{source.label}: no table follows line {skip_rows:,}, of {total}", "Lower --skip-rows")
    separator = separator_of(source, lines)
    rows = [split_line(line, separator) for line in lines]
    top = filled[0]
    start = top
    names: list[str] = []
    # pandas writes no name over its dates, and the other names may be the numbers of stations.
    over_an_index = (
        not rows[top][0] and all(rows[index][0] for index in filled[1:]) and not any(map(is_date, rows[top]))
    )
    if over_an_index or not is_data(rows[top]):
        start = next((index for index in filled[1 : _MOST_UNIT_LINES + 2] if is_data(rows[index])), top + 1)
        names = _column_names(lines[top], separator, max(map(len, rows[start : start + 3]), default=0))
    grid = split_body(replace(source, choice=None), skip_rows + start, separator, names)
    grid = chosen_rows(_before_next_table(grid) if len(grid) else grid, source)

    below = [row for row in rows[top + 1 : start] if separator != " " or len(row) == len(grid.header)]
    units = [" ".join(row[column] for row in below if column < len(row)) for column in range(len(grid.header))]
    # Lines about the station still describe the table, unless they belong to an earlier one.
    above = source.lines(0, skip_rows)
    follows_a_table = sum(line[:1].isdigit() for line in above) > 2
    return grid, units, "" if follows_a_table else "\n".join(above)


def _rows_cut_off(source: Source, skip_rows: int, separator: str) -> dict[int, list[str]]:
    """Return the skipped lines that run on into the table with no header between, by their numbers."""
    first = next((line for line in source.lines(skip_rows, _SAMPLED_LINES) if line.strip(" \t,;|")), "")
    first_row = split_line(first, separator)
    dated = [column for column, text in enumerate(first_row) if is_date(text) or YEAR_TEXT.fullmatch(text)]
    if not dated or not is_data(first_row):
        return {}
    rows = {}
    for number, line in reversed(list(enumerate(source.lines(0, skip_rows), 1))):
        fields = split_line(line, separator)
        time = fields[dated[0]] if dated[0] < len(fields) else ""
        if is_data(fields) and len(fields) > 1 and (is_date(time) or YEAR_TEXT.fullmatch(time)):
            rows[number] = fields
        elif sum(map(bool, fields)) > 1 and not is_data(fields) and not line.startswith(COMMENT_MARKS):
            break
    return rows


def warn_of_rows_cut_off(source: Source, skip_rows: int, grid: Grid, readings: list[Reading], minima: bool) -> None:
    """Warn if --skip-rows leaves out rows of the table that is read, and ask for a review if one may be a flood."""
    rows = _rows_cut_off(source, skip_rows, grid.separator)
    if not rows:
        return
    titles = {reading.column for reading in readings}
    value_columns = {column for column in range(len(grid.header)) if grid.title(column) in titles}
    yardstick = Yardstick.of(readings, minima)
    skipped = (
        SkippedRow(number, [text for column, text in enumerate(fields) if column in value_columns])
        for number, fields in rows.items()
    )
    code = Code.SKIPPED_LINES
    message = "{file}: --skip-rows leaves out {count} of the table that is read, from line {first} to line {last}"
    if any(yardstick.notable_value(row) is not None for row in skipped):
        code = Code.SKIPPED_FLOOD
        message += ", and they may hold {event}"
    remedy = "Skip only the lines above the header. To analyse part of the record, give --start"
    values = {"count": counted(len(rows), "dated row"), "first": min(rows), "last": max(rows)}
    warn(code, message, remedy, file=source.label, event=notable_event(minima), **values)


def with_unmatched_lines_blank(source: Source, is_header: Callable[[str], bool]) -> Source:
    """Apply --where to the lines of a yearbook, whose headers and titles must stay, since they state the years."""
    lines = source.data.decode().split("\n")
    top = next(index for index, line in enumerate(lines) if is_header(line))
    separator = separator_of(source, lines[top:])
    matching = set(split_body(source, top + 1, separator, split_line(lines[top], separator)).line.tolist())
    for index in range(top + 1, len(lines)):
        # A title holds no number but a year.
        fields = split_line(lines[index], separator)
        is_row = any(is_number(field) and not YEAR_TEXT.fullmatch(field) for field in fields)
        is_row = is_row or sum(map(is_number, fields)) > 1
        if index + 1 not in matching and is_row and not is_header(lines[index]):
            lines[index] = ""
    return replace(source, data="\n".join(lines).encode(), choice=RowChoice(was_applied=True))
