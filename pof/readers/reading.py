"""What a format reads from a file, and the steps that all formats share."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import count, takewhile
from unicodedata import normalize

import numpy as np

from pof.errors import DataError
from pof.numerics.arrays import Array
from pof.readers.meaning import Meaning, meaning_of
from pof.readers.remarks import check_later_headers, check_later_units, with_remarks
from pof.readers.text.damaged_rows import commented_rows, shifted_rows
from pof.readers.text.dates import Times, parse_times
from pof.readers.text.grid import Grid
from pof.readers.text.numbers import evident_mark, parse_numbers
from pof.readers.text.sentinels import blank_sentinels
from pof.readers.text.words import FLAG, STATION, VARIABLE, folded
from pof.readers.undated import Columns, UndatedRows
from pof.records.site import Site
from pof.records.years import iso

_LARGE_FLOODS = 5
_SUSPECT_FLAG = re.compile(r"(?i)suspect|doubt|douteu|estim|poor|bad|unreliable|not recommended|^(\w+[:, ] ?)?e$")


@dataclass(frozen=True)
class ReadOptions:
    """The options that override what the readers would infer from a file."""

    sheet: str | None = None
    skip_rows: int | None = None
    # The conditions that a row must meet, each as COLUMN=VALUE.
    where: tuple[str, ...] = ()
    time_column: str | None = None
    value_column: str | None = None
    station_column: str | None = None
    date_format: str | None = None
    missing_values: tuple[str, ...] = ()
    decimal: str | None = None
    encoding: str | None = None
    minima: bool = False
    # The stations asked for, where a file of many need not be read whole.
    stations: tuple[str, ...] = ()
    # The columns of each cause's own maxima, or the one that labels each maximum with its cause.
    causes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Listing:
    """What a file of peaks says of the time that it covers."""

    annual: bool | None = None
    threshold: float | None = None
    # The first and the last day.
    period: tuple[np.datetime64, np.datetime64] | None = None
    gaps: tuple[tuple[np.datetime64, np.datetime64], ...] = ()
    rejected_years: tuple[int, ...] = ()


@dataclass(frozen=True)
class Reading:
    """One station's rows of one file, in the file's order. A station without a name has an empty one."""

    site: Site
    label: str
    times: Times
    value: Array
    line: Array
    marks: Counter[str]
    column: str = ""
    format: str = ""
    # Whether the format fixes the start of the year, so that it is not to be inferred.
    year_stated: bool = False
    listing: Listing = Listing()
    # By row, for peaks: `code`, `lower`, `upper`, and the `stage` in metres of a flood that has no flow.
    extras: dict[str, Array] = field(default_factory=dict)

    # Those of its largest values that the agency doubts: the value, its time and the flag.
    doubted: tuple[tuple[float, str, str], ...] = ()
    # Annual peaks that a database holds beside the station's daily record.
    companion: bool = False
    # For a service's reply: whether it says that a further page follows.
    continues: bool | None = None

    @property
    def meaning(self) -> Meaning:
        """What the values hold, judged from the column's name and the unit."""
        return meaning_of(self.column, self.site.unit)

    def named(self, station: str) -> "Reading":
        """Return the reading under another station name."""
        if station == self.site.station:
            return self
        return replace(self, site=replace(self.site, station=station))


def dated_rows(
    grid: Grid,
    times: Times,
    time_column: int,
    value_columns: list[int],
    parts: Sequence[int] = (),
    options: ReadOptions | None = None,
    station: int | None = None,
) -> tuple[Grid, Times]:
    """Return the rows that have a date, and report each other row that holds a value, as `UndatedRows` describes.

    `parts` are the columns of the year, the month and the day, if the date is in parts. `station` is the column of
    stations, which need not be given if its name shows what it is.
    """
    options = options or ReadOptions()
    dated = times.known & ~shifted_rows(grid, value_columns[0])
    if time_column > 0:
        dated &= ~commented_rows(grid)
    if not dated.any():
        texts = grid.cells(time_column).rows(np.arange(min(len(grid), 50))).texts()
        example = next((f"; the first is '{text[:40]}'" for text in texts if text), "")
        raise DataError(f"{grid.label}: no row has a date{example}", "Check --time-column and --date-format")
    if dated.all():
        return grid, times
    names = list(map(folded, grid.header))
    series = [c for c, name in enumerate(names) if c == station or STATION.match(name) or VARIABLE.match(name)]
    columns = Columns(time_column, value_columns, parts, series)
    data = with_remarks(grid, dated)
    check_later_headers(data, [*value_columns, *series, *(parts if len(parts) > 1 else ())])
    UndatedRows(grid, times, dated, columns, options.minima, options.decimal, options.missing_values).report()
    return data, times.rows(dated)


def rows_by_name(grid: Grid, time: int | None, value: int | None, options: ReadOptions) -> Iterator[dict[str, str]]:
    """Return the cells of each row of a service's table by the names of their columns.

    If the columns of times and values are given, rows without a date are reported here, where their lines are known.
    """
    if time is not None and value is not None and len(grid):
        grid, _ = dated_rows(grid, parse_times(grid, time, options.date_format), time, [value], options=options)
    columns = [grid.cells(column).texts() for column in range(len(grid.header))]
    return (dict(zip(grid.header, row, strict=True)) for row in zip(*columns, strict=True) if any(row))


def _check_split_numbers(grid: Grid, column: int) -> None:
    """Raise DataError where an unquoted decimal or thousands comma may have cut a number in two."""
    if grid.separator not in ", " or grid.typed or column + 1 >= len(grid.columns):
        return
    named_count = grid.named_width
    if grid.widths is None and named_count != column + 1:
        return
    widths = np.full(len(grid), len(grid.columns)) if grid.widths is None else grid.widths
    narrowest = widths[grid.cells(column).filled()].min(initial=len(grid.columns))
    too_wide = widths > (named_count if named_count > column else narrowest)
    if not too_wide.any():
        return
    second_half = r"^\d+(\.\d+)?$" if grid.separator == "," else r"^\d{3}([.,]\d+)?$"
    cut = too_wide & grid.cells(column).matches(r"^-?\d+$") & grid.cells(column + 1).matches(second_half)
    if cut.any():
        row = np.argmax(cut)
        text = grid.separator.join(grid.cells(index)[row] for index in (column, column + 1))
        cause = f"the row has too many fields, so '{text}' may be one number cut in two"
        raise DataError(f"{grid.where(row)}: {cause}", "Put such numbers in quotation marks, or name every column")


def _flagged_floods(grid: Grid, times: Times, column: int, value: Array) -> tuple[tuple[float, str, str], ...]:
    """Return the value, time and flag of each of the largest floods that the agency flags as suspect.

    A column's flags are the columns of flags that follow it or, if none does, any of the table's.
    """
    flags = [index for index, name in enumerate(grid.header) if _is_flag(name) and index != column]
    flags = list(takewhile(flags.__contains__, count(column + 1))) or flags
    if not flags:
        return ()
    known = np.nan_to_num(value, nan=-np.inf)
    largest = np.argsort(-known, kind="stable")[:_LARGE_FLOODS]
    flagged = [
        (row, grid.columns[index][row].strip()) for row in largest[np.isfinite(known[largest])] for index in flags
    ]
    suspect = [(row, flag) for row, flag in flagged if _SUSPECT_FLAG.search(flag)]
    return tuple((float(value[row]), str(iso(times.time[row])), flag) for row, flag in suspect)


@cache
def _is_flag(name: str) -> bool:
    return bool(FLAG.search(folded(name))) and folded(name) not in ("agency cd", "peak cd", "tz cd")


def read_column(grid: Grid, times: Times, column: int, site: Site, options: ReadOptions) -> Reading:
    """Read one column of values from rows that all have dates."""
    check_later_units(grid, column, site.unit)
    _check_split_numbers(grid, column)
    value, marks, bound = parse_numbers(grid, column, options.decimal, options.missing_values)
    marks += blank_sentinels(value, grid.label, options.missing_values)
    extras = {} if bound is None else {"code": np.array(["4", "", "8"], dtype=object)[bound + 1]}
    doubted = _flagged_floods(grid, times, column, value)
    return Reading(site, grid.label, times, value, grid.line, marks, grid.title(column), extras=extras, doubted=doubted)


def settled(options: ReadOptions, grid: Grid, columns: list[int], station: int | None) -> ReadOptions:
    """Return the options with one decimal mark for all of a table's stations, whose own values may not show it."""
    if options.decimal or grid.typed or station is None and len(columns) < 2:
        return options
    return replace(options, decimal=evident_mark([grid.columns[column] for column in columns]))


def by_station(grid: Grid, times: Times, column: int | None) -> list[tuple[str, Grid, Times]]:
    """Split a table and its times by the names in a column. Without a column there is one unnamed part."""
    if column is None:
        return [("", grid, times)]
    names, index = grid.cells(column).distinct()
    # Names that differ only in blanks or in signs that do not show are one.
    plain = [" ".join(re.sub("[\u200b-\u200f\u2060\xad]", "", normalize("NFC", name)).split()) for name in names]
    if plain != names:
        numbers = {name: number for number, name in enumerate(dict.fromkeys(plain))}
        names = list(numbers)
        index = np.array([numbers[name] for name in plain])[index]
    if len(names) == 1:
        return [(names[0], grid, times)]
    if "" in names:
        row = np.argmax(index == names.index(""))
        raise DataError(f"{grid.where(row)}: the row has no station in column {grid.title(column)}", "Fill it in")
    return [(name, part, times.rows(rows)) for name, (part, rows) in zip(names, grid.groups(index), strict=True)]


def read_stations(
    grid: Grid, times: Times, columns: tuple[int, int, int | None], site: Site, options: ReadOptions
) -> list[Reading]:
    """Read a table whose (time, value, station) columns are known. Options override the last two."""
    time, value, station = columns
    value = grid.chosen(options.value_column, "--value-column") if options.value_column else value
    station = grid.chosen(options.station_column, "--station-column") if options.station_column else station
    grid, times = dated_rows(grid, times, time, [value], options=options, station=station)
    options = settled(options, grid, [value], station)
    return [
        read_column(part, part_times, value, replace(site, station=name or site.station), options)
        for name, part, part_times in by_station(grid, times, station)
    ]


def stated_number(text: str) -> float | None:
    """Parse a positive number from a file's header, such as an area, or return None."""
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return None
    return number if 0 < number < np.inf else None


def _degrees(text: object, limit: float) -> float | None:
    try:
        degrees = float(str(text).replace(",", "."))
    except ValueError:
        return None
    return degrees if abs(degrees) <= limit else None


def located(site: Site, lat: object, lon: object) -> Site:
    """Return the site with the decimal degrees that a file states. One that is unreadable or out of range is None."""
    east = _degrees(lon, 360)
    return replace(site, lat=_degrees(lat, 90), lon=round(east - 360, 9) if east and east > 180 else east)
