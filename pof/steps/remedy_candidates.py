"""The options that are worth trying on a refused file.

A column, a format or a mark is tried only if the error names its option. Otherwise a mistyped flow would be
"remedied" by reading the stage instead.
"""

import re
from collections.abc import Callable, Iterator
from datetime import datetime
from difflib import get_close_matches
from itertools import permutations
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from pof.errors import PofError
from pof.readers.meaning import meaning_of
from pof.readers.preview import is_table_text, table_starts
from pof.readers.stated import sheet_names
from pof.readers.text.dates import is_date
from pof.readers.text.grid import Grid
from pof.readers.text.numbers import is_number
from pof.readers.text.row_choice import conditions, matching_cells
from pof.readers.text.source import Source
from pof.readers.time_columns import Survey
from pof.readers.value_columns import EVERY_COLUMN
from pof.settings.options import Settings, flag

# Settings to add to the user's own.
Changes: TypeAlias = dict[str, Any]
_MOST_OF_A_KIND = 8
_RECORD_KINDS = ("flow", "value", "stage", "unknown")
_YEAR = re.compile(r"(1[6-9]|20)\d\d(\.0)?").fullmatch
_COMPACT_DATES = {7: ("%Y%j",), 8: ("%d%m%Y", "%m%d%Y"), 10: ("%Y%m%d%H",)}


class Refused(NamedTuple):
    """A refusal, with the settings that led to it and a survey of the table, if one was found."""

    error: PofError
    settings: Settings
    survey: Survey | None

    @property
    def quoted(self) -> list[str]:
        """The texts that the error quotes, such as the names of rival columns."""
        return re.findall(r"(?<!\w)'([^']+)'", str(self.error))


def _column_name(grid: Grid, column: int) -> str:
    """Return a column's name if that can identify it in an option, and otherwise its number."""
    name = grid.header[column]
    is_unique = [title.casefold() for title in grid.header].count(name.casefold()) == 1
    return name if is_unique and re.fullmatch(r"\w[^=,\"'$`!%\\]*", name) else str(column + 1)


def _value_columns(refused: Refused) -> list[str]:
    survey = refused.survey
    if survey is None:
        return refused.quoted
    header = survey.grid.header
    kinds = {
        column: meaning_of(title).holds
        for column, title in enumerate(header)
        if survey.mostly(column, is_number) and not survey.mostly(column, is_date)
    }
    columns = [column for kind in _RECORD_KINDS for column in kinds if kinds[column] == kind]
    columns = [column for column in columns if header[column] in refused.quoted] or columns
    names = [_column_name(survey.grid, column) for column in columns]
    if f"--value-column {EVERY_COLUMN}" in refused.error.remedy and len(names) > 2:
        names.insert(2, EVERY_COLUMN)
    return names + [text for text in refused.quoted if text not in header]


def _time_columns(refused: Refused) -> Iterator[str]:
    """Yield the columns that hold dates or years, and each column of years with those of months and days."""
    survey = refused.survey
    if survey is None:
        return
    columns = range(len(survey.names))
    for column in columns:
        if survey.mostly(column, is_date):
            yield _column_name(survey.grid, column)
    small = [column for column in columns if survey.counts_to(column, 31)]
    for year in columns:
        if not survey.mostly(year, _YEAR):
            continue
        for month, day in permutations(small[:4], 2):
            if survey.counts_to(month, 12) and not survey.counts_to(day, 12):
                yield ",".join(_column_name(survey.grid, column) for column in (year, month, day))
        title = survey.grid.header[year]
        # The numbers under a year, or under a gauge's number, are flows.
        if meaning_of(title).holds not in ("flow", "stage") and not is_number(title):
            yield _column_name(survey.grid, year)


def _patterns_like(text: str) -> list[str]:
    """Return the strptime patterns that have the shape of a text, with its day and month in either order."""
    if text.isdecimal():
        return list(_COMPACT_DATES.get(len(text), ()))
    pieces = re.split(r"(\d+)", text.replace("%", "%%"))
    lengths = [len(digits) for digits in pieces[1::2]]
    if lengths == [4, 3]:
        orders = ["Yj"]
    elif lengths[:1] == [4]:
        orders = ["YmdHMS"]
    else:
        orders = ["dmYHMS", "mdYHMS"]
    if not 2 <= len(lengths) <= len(orders[0]):
        return []
    patterns = []
    for order in orders:
        pieces[1::2] = [f"%{letter}" for letter in order[: len(lengths)]]
        patterns.append("".join(pieces))
    return [pattern for pattern in patterns if "%d" in pattern or "%j" in pattern]


def _fits(pattern: str, text: str) -> bool:
    try:
        datetime.strptime(text, pattern)
    except ValueError:
        return False
    return True


def _unusual_dates(survey: Survey) -> Iterator[tuple[int, str]]:
    """Yield each column whose cells are dates only by some strptime pattern, with that pattern."""
    for column, sample in enumerate(survey.samples):
        if sample and not survey.mostly(column, is_date):
            for pattern in _patterns_like(sample[0]):
                if all(_fits(pattern, text) for text in sample):
                    yield column, pattern


def _date_formats(refused: Refused) -> Iterator[Changes]:
    survey = refused.survey
    if survey is None or any(survey.mostly(column, is_date) for column in range(len(survey.names))):
        yield {"date_format": "dmy"}
        yield {"date_format": "mdy"}
    if survey is not None:
        for column, pattern in _unusual_dates(survey):
            yield {"time_column": _column_name(survey.grid, column), "date_format": pattern}


def _label_columns(survey: Survey) -> list[int]:
    """Return the columns that may sort the rows into a few groups, such as stations or variables."""
    return [
        column
        for column, title in enumerate(survey.grid.header)
        if 1 < len(set(survey.samples[column])) <= len(survey.samples[column]) / 2
        and not survey.mostly(column, is_date)
        and (meaning_of(title).holds == "id" or not survey.mostly(column, re.compile(r"[-\d.,:]+").fullmatch))
    ]


def _mended_conditions(refused: Refused, grid: Grid) -> Iterator[Changes]:
    """Yield the user's --where with one condition changed to the nearest column, or to a value that is there."""
    pairs = conditions(refused.settings.where)
    for index, (name, value) in enumerate(pairs):
        try:
            texts = grid.cells(grid.chosen(name, "--where")).distinct()[0][:1000]
            mended = [] if value in texts else [(name, text) for text in get_close_matches(value, texts) or texts]
        except PofError:
            mended = [(title, value) for title in get_close_matches(name, grid.header, n=1)]
        for pair in mended[:_MOST_OF_A_KIND]:
            yield {"where": tuple(map("=".join, [*pairs[:index], pair, *pairs[index + 1 :]]))}


def _row_choices(refused: Refused) -> Iterator[Changes]:
    """Yield each way to part rows that repeat their times: as stations, or by keeping those of one label."""
    survey = refused.survey
    if survey is None:
        return
    for column in _label_columns(survey):
        name = _column_name(survey.grid, column)
        if meaning_of(survey.grid.header[column]).holds in ("id", "unknown"):
            yield {"station_column": name}
        for text in survey.grid.cells(column).distinct()[0][:_MOST_OF_A_KIND]:
            yield {"where": (*refused.settings.where, f"{name}={text}")}


def _missing_marks(refused: Refused) -> Iterator[Changes]:
    for text in refused.quoted[:1]:
        yield {"missing_value": (*refused.settings.missing_value, text)}


def _conditions(refused: Refused) -> Iterator[Changes]:
    """Yield mended conditions for a table. For a file that is none, such as HEC-DSS, take those of the remedy."""
    given = refused.settings.where
    if not all("=" in text[1:] for text in given):
        return
    if refused.survey is not None:
        yield from _mended_conditions(refused, refused.survey.grid)
        return
    for choice in refused.error.remedy.split("; "):
        spelled = re.findall(r"--where (?:\"([^\"]+)\"|'([^']+)'|(\S+=\S*))", choice)
        if spelled:
            yield {"where": (*given, *map("".join, spelled))}


def _listed_values(refused: Refused) -> Iterator[Changes]:
    """Yield the user's --where with the value that an error quotes replaced by each other one that it quotes."""
    given = refused.settings.where
    for index, condition in enumerate(given):
        name, _, value = condition.partition("=")
        if f"'{value}'".upper() in refused.error.cause.upper():
            for text in refused.quoted[1:]:
                yield {"where": (*given[:index], f"{name}={text}", *given[index + 1 :])}


_CANDIDATES: dict[str, Callable[[Refused], Iterator[Changes]]] = {
    "encoding": lambda _: ({"encoding": name} for name in ("utf-8", "utf-16", "cp1252", "cp1250")),
    "where": _conditions,
    "decimal": lambda _: ({"decimal": mark} for mark in ("point", "comma")),
    "station_column": _row_choices,
    "date_format": _date_formats,
    "time_column": lambda refused: ({"time_column": name} for name in _time_columns(refused)),
    "value_column": lambda refused: ({"value_column": name} for name in _value_columns(refused)),
    "missing_value": _missing_marks,
}


def named_candidates(refused: Refused) -> Iterator[Changes]:
    """Yield values for each option that an error names."""
    if refused.survey is None:
        yield from _listed_values(refused)
    for key, candidates in _CANDIDATES.items():
        if flag(key) in str(refused.error):
            yield from candidates(refused)


def faulty_row_left_out(refused: Refused) -> Iterator[Changes]:
    """Yield the --where that leaves out the row which an error names, by a cell that marks no good row."""
    named = re.search(r", line (\d+): ", refused.error.cause)
    if refused.survey is None or named is None:
        return
    grid = refused.survey.grid
    for row in np.flatnonzero(grid.line == int(named[1])):
        for column in range(len(grid.columns)):
            text = grid.cells(column)[row]
            is_bad_date = refused.survey.mostly(column, is_date) and not text
            if is_bad_date or (text and matching_cells(grid.cells(column), text).sum() == 1):
                yield {"where": (*refused.settings.where, f"{_column_name(grid, column)}!={text}")}
                return


def other_tables(sources: list[Source]) -> list[Changes]:
    """Return the choice of each sheet of a file or, if it has only one, of the top of each of its tables."""
    if len(sources) > 1:
        return [{"sheet": name} for name in sheet_names(sources)]
    if not sources or not is_table_text(sources[0]):
        return []
    return [{"skip_rows": start} for start in table_starts(sources[0])[:_MOST_OF_A_KIND]]
