"""Find the separator, the header and the first row of data in a table of unknown layout."""

import re
from collections import Counter
from dataclasses import replace
from itertools import islice

from pof.errors import DataError
from pof.readers.text import time_words, words
from pof.readers.text.dates import is_date
from pof.readers.text.grid import COMMENT_MARKS, SEPARATORS, Grid, split_body, split_line
from pof.readers.text.numbers import is_number
from pof.readers.text.source import Source

_TOP_LINES = 400
_SPREAD_LINES = 40
_MOST_HEADER_LINES = 4
YEAR_TEXT = re.compile(r"(1\d|2[01])\d\d(\.0)?([-/–]\d\d(\d\d)?)?")


def _is_time(text: str) -> bool:
    return bool(YEAR_TEXT.fullmatch(text)) or is_date(text)


def _is_header(fields: list[str]) -> bool:
    return any(time_words.TIME.search(name) or time_words.YEAR.match(name) for name in map(words.folded, fields))


def _sample(source: Source) -> list[str]:
    """Return lines from all through the file, so that its preamble cannot outnumber its data."""
    data = source.data
    line_at = {}
    for step in range(_SPREAD_LINES):
        start = data.rfind(b"\n", 0, len(data) * step // _SPREAD_LINES) + 1
        line_at[start] = data[start : start + 50_000].split(b"\n")[0].decode(errors="replace")
    lines = [*line_at.values(), *data[-2000:].decode(errors="replace").split("\n")[-6:]]
    return [line for line in lines if line.strip() and not line.lstrip().startswith(COMMENT_MARKS)]


def _separator(source: Source, lines: list[str]) -> str:
    if stated := re.match(r'"?sep=(.)"?\n', source.head):
        return stated[1] if stated[1].isascii() else ","

    def score(separator: str) -> tuple[int, int, int]:
        rows = [split_line(line, separator)[:60] for line in lines if separator in line]
        timed = [row for row in rows if len(row) > 1 and any(map(_is_time, row))]
        numeric = sum(any(map(is_number, row)) for row in rows if len(row) > 1)
        # Blanks also pad other separators, so they win only where no other finds the times.
        return (len(timed) > len(lines) / 3) * (1 + (separator != " ")), len(timed), numeric

    return max(SEPARATORS, key=score)


def _first_data_line(rows: list[list[str]], sample: list[list[str]]) -> int | None:
    def is_data(row: list[str]) -> bool:
        return len(row) > 1 and not row[0].startswith(COMMENT_MARKS) and any(is_number(x) or is_date(x) for x in row)

    for test in (is_date, _is_time, is_number):
        votes = Counter(column for row in sample for column, text in enumerate(row[:60]) if test(text))
        if votes and max(votes.values()) > len(sample) / 3:
            break
    if not votes:
        return None
    column = min(column for column, count in votes.items() if count >= 0.9 * max(votes.values()))

    def is_timed(row: list[str]) -> bool:
        text = row[column] if len(row) > column else ""
        return text[:1].isalnum() and (test(text) or _is_time(text)) and is_data(row)

    if not (timed := list(islice((index for index, row in enumerate(rows) if is_timed(row)), 5))):
        return None
    start = timed[0]
    # A title or an export note may hold a date; the real header then follows it.
    for before, after in zip(timed[:4], timed[1:5], strict=False):
        if any(len(row) > 1 and _is_header(row) and not is_data(row) for row in rows[before + 1 : after]):
            start = after
    # A first row whose date is mistyped is still data, and must not pass for a header.
    while start and len(row := rows[start - 1]) > column and re.match(r"\d", row[column]) and is_data(row):
        start -= 1
    if start and len(row := rows[start - 1]) == len(rows[start]) and test is not is_number and is_data(row):
        start -= not row[column] and not _is_header(row) and any(map(_is_header, rows[: start - 1]))
    return start


def _header(above: list[list[str]], width: int) -> tuple[list[str], list[str]]:
    """Return the columns' names, and the text between them and the data, such as units."""
    rows = [row for row in above if any(row) and not re.fullmatch(r"[-=:+ ]*", "".join(row))][-_MOST_HEADER_LINES:]
    plain = [row for row in rows if not row[0].startswith(COMMENT_MARKS) and len(row) > 1]
    if not plain and rows:
        remark = [rows[-1][0].lstrip("#%/! "), *rows[-1][1:]]
        remark = remark[1:] if len(remark) == width + 1 and not remark[0] else remark
        return (remark if len(remark) == width and _is_header(remark) else []), []
    fitting = [row for row in plain if sum(map(bool, row)) > 1 or row is plain[-1] and not row[0]]
    # A title with a separator in it is no header.
    fitting = [row for row in fitting if _is_header(row) or len(row) >= width - 1 and len(row) > 2 or len(row) == width]
    named = [row for row in fitting if _is_header(row)]
    if not fitting:
        return [], []
    candidates = named or fitting[-1:]
    most = max(sum(map(bool, row)) for row in candidates)
    names = [row for row in candidates if sum(map(bool, row)) == most][-1]
    # A row of formats and units (`yyyy-mm-dd, m3/s`) passes for names; the names are above it.
    if len(candidates) > 1 and names is candidates[-1] and re.search(r"yy|\bdd\b", " ".join(names), re.I):
        names = candidates[-2]
    below = plain[next(index for index, row in enumerate(plain) if row is names) + 1 :]
    return names, [" ".join(row[column] for row in below if column < len(row)) for column in range(len(names))]


def find_table(source: Source) -> tuple[Grid, list[str], str]:
    """Return a source's table, the text under each column's name, and the text above the data."""
    sample = _sample(source)
    separator = _separator(source, sample)
    lines = source.head.split("\n")
    comments = next((i for i, line in enumerate(lines) if line.strip() and not line.startswith(COMMENT_MARKS)), 0)
    rows = [split_line(line, separator) for line in lines[: comments + _TOP_LINES]]
    start = _first_data_line(rows, [split_line(line, separator) for line in sample])
    if start is None and sum(map(is_number, map(str.strip, sample))) > len(sample) / 2:
        # One number a line, perhaps under a name.
        start = next(index for index, line in enumerate(lines) if is_number(line.strip()))
        return split_body(source, start, ";", [lines[start - 1].strip("# ") if start else ""]), [""], ""
    if start is None:
        remedy = "A gauge file needs a column of dates or years and a column of values"
        raise DataError(f"{source.label}: no rows with a date or a year and a value were found", remedy)
    names, units = _header(rows[:start], len(rows[start]))
    if separator == " " and len(names) != len(rows[start]):
        wordy = re.split(r"\s{2,}|\t| (?![(\[])", lines[start - 1].strip()) if start else []
        spaced = re.split(r"\s{2,}|\t", lines[start - 1].strip()) if start else []
        fewer = [name for name in wordy if words.folded(name) not in ("time", "zeit", "uhrzeit", "hora")]
        fallback = names if _is_header(names) and len(names) > len(rows[start]) else []
        names = next((row for row in (wordy, spaced, fewer) if len(row) == len(rows[start])), fallback)
        units = []
    # R writes no name over its row numbers.
    if names and len(names) == len(rows[start]) - 1 and rows[start][0] == "1":
        names = ["", *names]
        units = ["", *units]
    grid = split_body(source, start, separator, names)
    units = units + [""] * (len(grid.header) - len(units))
    return (replace(grid, header=[name.lstrip("#").strip() for name in grid.header]), units, "\n".join(lines[:start]))
