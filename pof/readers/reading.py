"""What a format reads from a file, and the steps that all formats share."""

import calendar
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from unicodedata import normalize

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import warn
from pof.numerics.arrays import Array
from pof.readers.meaning import Meaning, meaning_of
from pof.readers.text.dates import Times, is_date
from pof.readers.text.grid import COMMENT_MARKS, Grid
from pof.readers.text.numbers import evident_mark, is_number, parse_numbers
from pof.readers.text.sentinels import blank_sentinels
from pof.readers.text.time_words import month_number
from pof.readers.text.words import FLAG, SUMMARY, folded
from pof.records.site import Site
from pof.records.years import iso
from pof.wording import counted, listed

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
        return replace(self, site=replace(self.site, station=station))


def _impossible(undated: Grid, row: int, parts: Sequence[int]) -> str:
    year, month, day = (undated.cells(column)[row] for column in parts[:3])
    number = int(month) if month.isdecimal() else month_number(month) or 0
    return f"there is no {day} {calendar.month_name[number] if 1 <= number <= 12 else f'of month {month} of'} {year}"


def dated_rows(
    grid: Grid, times: Times, time_column: int, value_columns: list[int], parts: Sequence[int] = ()
) -> tuple[Grid, Times]:
    """Drop comments, footers and empty rows. A value without a readable date is an error, not a loss.

    `parts` are the columns of the year, the month and the day, if the date is in parts.
    """
    known = times.known
    if known.all() and len(known):
        return grid, times
    if not known.any():
        texts = grid.cells(time_column).rows(np.arange(min(len(grid), 50))).texts()
        example = next((f"; the first is '{text[:40]}'" for text in texts if text), "")
        raise DataError(f"{grid.label}: no row has a date{example}", "Check --time-column and --date-format")
    undated = grid.rows(~known)
    last = grid.line[known][-1]
    skipped = []
    cells = [undated.cells(column).texts() for column in (0, time_column, *value_columns)]
    for row, (start, when, *values) in enumerate(zip(*cells, strict=True)):
        if start.startswith(COMMENT_MARKS):
            continue
        valued = any(is_number(value) and not value.startswith("-9") for value in values)
        words = " ".join(undated.cells(column)[row] for column in range(min(len(grid.columns), 4))) if valued else ""
        aside = (
            SUMMARY.search(folded(words if not re.match(r"\d", when) else start))
            or undated.line[row] > last
            and not re.match(r"\d", when)
        )
        if valued and not aside:
            cause = f"'{when[:40]}' is not a date" if when else "the value has no date"
            if when and len(parts) > 2:
                cause = _impossible(undated, row, parts)
                raise DataError(f"{undated.where(row)}: {cause}", "Correct or remove the line")
            raise DataError(f"{undated.where(row)}: {cause}", "Correct the line, or give --date-format")
        if valued or re.search(r"\d", when) and not is_date(when):
            skipped.append(undated.line[row])
    if skipped:
        message = "{file}: skipped {count} without a date and a value: {lines}"
        warn(Code.SKIPPED_LINES, message, file=grid.label, count=counted(len(skipped), "line"), lines=listed(skipped))
    return grid.rows(known), times.rows(known)


def _check_split_numbers(grid: Grid, column: int) -> None:
    """Raise DataError where an unquoted decimal or thousands comma may have cut a number in two."""
    if grid.separator not in ", " or grid.typed or column + 1 >= len(grid.columns):
        return
    named = max((index + 1 for index, name in enumerate(grid.header) if name), default=0)
    widths = np.full(len(grid), len(grid.columns)) if grid.widths is None else grid.widths
    wide = widths > (named if named > column else widths[grid.cells(column).filled()].min(initial=len(grid.columns)))
    if wide.any() and (named == column + 1 or grid.widths is not None):
        rest = r"^\d+(\.\d+)?$" if grid.separator == "," else r"^\d{3}([.,]\d+)?$"
        cut = wide & grid.cells(column).matches(r"^-?\d+$") & grid.cells(column + 1).matches(rest)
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
    flags = [index for index in flags if index - column == sum(column < other <= index for other in flags)] or flags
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
    grid, times = dated_rows(grid, times, time, [value])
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
    with suppress(ValueError):
        return degrees if abs(degrees := float(str(text).replace(",", "."))) <= limit else None
    return None


def located(site: Site, lat: object, lon: object) -> Site:
    """Return the site with the decimal degrees that a file states. One that is unreadable or out of range is None."""
    east = _degrees(lon, 360)
    return replace(site, lat=_degrees(lat, 90), lon=round(east - 360, 9) if east and east > 180 else east)
