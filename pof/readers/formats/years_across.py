"""Annual maxima with the years across the page, and a row for each station or each quantity."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from pof.codes import Code
from pof.errors import DataError
from pof.notes import inform
from pof.readers.formats import general
from pof.readers.meaning import QUANTITIES, meaning_of
from pof.readers.reading import Reading, ReadOptions
from pof.readers.text import time_words, words
from pof.readers.text.grid import Grid, split_line
from pof.readers.text.source import Source
from pof.wording import listed

_SEARCHED_LINES = 30
_FEWEST_YEARS = 8
_YEAR = re.compile(r"(1[89]|20)\d\d(\.0)?")
# The cells of each row, by the number of its line.
_Rows: TypeAlias = dict[int, list[str]]


class _Heading(NamedTuple):
    """A line that lists years, among other titles."""

    line: int
    separator: str
    titles: list[str]

    @property
    def year_columns(self) -> list[int]:
        return [column for column, title in enumerate(self.titles) if _YEAR.fullmatch(title)]

    @property
    def years(self) -> list[str]:
        return [self.titles[column] for column in self.year_columns]

    @property
    def other_columns(self) -> list[int]:
        return [column for column, title in enumerate(self.titles) if not _YEAR.fullmatch(title)]

    def named(self, pattern: re.Pattern[str]) -> list[int]:
        return [column for column in self.other_columns if pattern.match(words.folded(self.titles[column]))]


def _lines_of_years(source: Source) -> Iterator[_Heading]:
    """Yield each line near the top of a source that holds many years."""
    for number, line in enumerate(source.head.split("\n", _SEARCHED_LINES)[:_SEARCHED_LINES], 1):
        for separator in ",;\t":
            if line.count(separator) >= _FEWEST_YEARS:
                heading = _Heading(number, separator, split_line(line, separator))
                if len(heading.years) >= _FEWEST_YEARS:
                    yield heading


def _are_rising(years: list[str]) -> bool:
    return years == sorted(set(years))


def _says_what_rows_are(heading: _Heading) -> bool:
    """Tell whether a heading's other titles make each row a station or a quantity, and not a time."""
    if heading.named(time_words.YEAR)[:1] == [0]:
        # Beside further labels, such as a month, the years run down the page and the headings are gauges' numbers.
        labels = [column for column in heading.other_columns if 0 < column < heading.year_columns[0]]
        return set(labels) <= set(heading.named(words.UNIT_COLUMN))
    if heading.named(time_words.TIME) or heading.named(time_words.MONTH):
        return False
    return bool(heading.named(words.STATION) or heading.named(words.VARIABLE))


def _heading(source: Source) -> _Heading | None:
    return next(
        (line for line in _lines_of_years(source) if _are_rising(line.years) and _says_what_rows_are(line)), None
    )


def lists_years(source: Source) -> bool:
    """Tell whether a line near the top of a source lists years in order, whatever the rows below it are."""
    if source.is_parquet:
        return False
    return any(_are_rising(line.years) or _are_rising(line.years[::-1]) for line in _lines_of_years(source))


def recognises(source: Source) -> bool:
    """Tell whether a line near the top of a source lists rising years, over rows of stations or quantities."""
    return not source.is_parquet and _heading(source) is not None


def _check_titles(label: str, heading: _Heading) -> None:
    """Refuse a title such as `1975*`, whose column would otherwise be left out with its floods."""
    for column in heading.other_columns:
        title = heading.titles[column]
        is_among_years = heading.year_columns[0] < column < heading.year_columns[-1]
        if title[:1].isdigit() or (is_among_years and not words.SUMMARY.search(words.folded(title))):
            cause = f"{label}, line {heading.line}: the heading '{title}' of column {column + 1} is not a year"
            raise DataError(cause, "Write the year alone, or delete the column")


def _rows_below(label: str, heading: _Heading, lines: list[str]) -> _Rows:
    """Return the rows under the heading, without blank lines and remarks."""
    rows = {}
    for number, line in enumerate(lines[heading.line :], heading.line + 1):
        cells = split_line(line, heading.separator)
        if not any(cells[1:]):
            continue
        if len(cells) != len(heading.titles):
            cause = f"{label}, line {number}: the row needs a cell for each of {len(heading.years)} years"
            if len(heading.other_columns) > 1:
                cause += f" and {len(heading.other_columns)} other columns"
            raise DataError(cause, "Write NA for a missing value")
        rows[number] = cells
    return rows


def _label_columns(label: str, heading: _Heading, rows: _Rows, options: ReadOptions) -> dict[str, int]:
    """Return the columns of the station, the variable and the unit, for those that the table has."""

    def texts(column: int) -> set[str]:
        return {cells[column] for cells in rows.values()}

    stations = sorted(heading.named(words.STATION), key=lambda column: -len(texts(column)))
    if options.station_column:
        titles = replace(Grid.of(label, {str(n): [] for n in range(len(heading.titles))}), header=heading.titles)
        stations = [titles.chosen(options.station_column, "--station-column")]
    units = heading.named(words.UNIT_COLUMN)
    naming_quantities = [
        column
        for column in heading.other_columns
        if column not in stations + units and all(meaning_of(text).holds in QUANTITIES for text in texts(column))
    ]
    variables = heading.named(words.VARIABLE) + naming_quantities
    if not stations:
        variables = heading.named(words.VARIABLE) or [0]
    candidates = {"station": stations, "variable": variables, "unit": units}
    return {role: columns[0] for role, columns in candidates.items() if columns}


def _check_rows_differ(label: str, heading: _Heading, rows: _Rows, labels: dict[str, int]) -> None:
    """Refuse two rows of one name that only an unread column tells apart, as they may measure different things."""
    unread = [column for column in heading.other_columns if column not in labels.values() and heading.titles[column]]
    names = [tuple(cells[column] for column in labels.values()) for cells in rows.values()]
    if len(set(names)) == len(names):
        return
    if unread:
        raise DataError(f"{label}: two rows under the years have the same name", "Choose among them with --where")
    if "station" not in labels:
        raise DataError(f"{label}: two rows under the years have the same name", "Give each its own")


def _by_station(source: Source, heading: _Heading, rows: _Rows, labels: dict[str, int]) -> Grid:
    """Return a long table, with a row for each cell under a year."""
    columns = {
        role: [cells[column] for cells in rows.values() for _ in heading.years] for role, column in labels.items()
    }
    columns["year"] = heading.years * len(rows)
    year_columns = heading.year_columns
    columns["value"] = [cells[column] for cells in rows.values() for column in year_columns]
    return Grid.of(source.label, columns, [number for number in rows for _ in year_columns], source.typed)


def _by_quantity(source: Source, heading: _Heading, rows: _Rows, labels: dict[str, int]) -> Grid:
    """Return a table with a row for each year and a column for each quantity."""
    columns = {"year": heading.years}
    for cells in rows.values():
        title = cells[labels["variable"]]
        if "unit" in labels and cells[labels["unit"]]:
            title += f" ({cells[labels['unit']]})"
        columns[title] = [cells[column] for column in heading.year_columns]
    return Grid.of(source.label, columns, [heading.line + 1] * len(heading.years), source.typed)


def _tell_layout(label: str, heading: _Heading, labels: dict[str, int]) -> None:
    titles = [heading.titles[column] for column in heading.other_columns if column not in labels.values()]
    unread = [f"'{title}'" for title in titles if title]
    message = "{file}: the file is read as a table with a column for each year"
    if unread:
        message += ". These other columns are not read: {unread}"
    inform(Code.TABLE_LAYOUT, message, file=label, unread=listed(unread))


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Rearrange the table to one year a row, and read that."""
    heading = _heading(source)
    assert heading is not None
    _check_titles(source.label, heading)
    lines = source.data.decode().split("\n")
    rows = _rows_below(source.label, heading, lines)
    labels = _label_columns(source.label, heading, rows, options)
    _check_rows_differ(source.label, heading, rows, labels)
    _tell_layout(source.label, heading, labels)

    rearranged = _by_station if "station" in labels else _by_quantity
    grid = rearranged(source, heading, rows, labels)
    if options.station_column:
        options = replace(options, station_column="station")
    return general.read_grid(grid, [""] * len(grid.header), "\n".join(lines[: heading.line - 1]), options)
