"""Any other table with a column of times and a column of values."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from pof.codes import Code
from pof.errors import DataError, UsageError
from pof.notes import inform, warn
from pof.numerics.samples import correlation
from pof.readers.blocks import gauges_side_by_side, stacked
from pof.readers.causes import with_causes
from pof.readers.description import described_site, stated_unit, variable_above, with_titles
from pof.readers.layout import find_table
from pof.readers.long_tables import names_a_variable, variable_columns
from pof.readers.meaning import likeliest, meaning_of, tell_choice
from pof.readers.reading import (
    Listing,
    Reading,
    ReadOptions,
    by_station,
    dated_rows,
    read_column,
    settled,
    stated_number,
)
from pof.readers.series import chosen_series, without_weather_stations
from pof.readers.text import time_words, words
from pof.readers.text.cells import Cells
from pof.readers.text.dates import Times
from pof.readers.text.grid import Grid, parquet_grid
from pof.readers.text.numbers import parse_numbers
from pof.readers.text.source import Source
from pof.readers.time_columns import NoTimes, Survey, date_columns, find_times, written_years, year_columns
from pof.readers.value_columns import (
    EVERY_COLUMN,
    column_candidates,
    column_meanings,
    first_values,
    measured,
    station_column,
    value_columns,
    warn_of_changing_ids,
    with_whole_station_ids,
)
from pof.wording import listed

_MOST_UNDATED = 500
_PEAK_CODES = {"H": "maximum", "L": "minimum"}
_WSC_LEGEND = re.compile(r"((?:Discharge|Water Level) \(.*?\)) \(PARAM = (\d)\)")


def recognises(source: Source) -> bool:
    """Accept any source, as this format is tried last."""
    return True


def _dates_of(column: int, dates: list[int], dates_come_last: bool) -> int:
    """Return the column of dates that belongs to a column of values: the nearest on the side where dates stand."""
    on_that_side = (other for other in dates if (other > column) == dates_come_last)
    return min(on_that_side, key=lambda other: abs(other - column), default=dates[0])


def _dates_and_values(survey: Survey, chosen: int | None, minima: bool) -> tuple[list[int], int | None]:
    """Return the columns of dates to consider, and the column of values if it is `chosen` or must be chosen now.

    Where series stand side by side, each with its own dates, one is chosen and only its dates are returned.
    """
    dates = date_columns(survey) or [c for c in year_columns(survey) if survey.names.count(survey.names[c]) > 1]
    if len(dates) < 2 or not survey.names[dates[0]] and not date_columns(survey):
        return date_columns(survey), chosen
    meanings = column_meanings(survey, [""] * len(survey.names), dates)
    values = measured(meanings)
    dates_come_last = bool(values) and values[0] < dates[0]
    dates_by_column = {column: _dates_of(column, dates, dates_come_last) for column in values}
    if len({tuple(survey.samples[column]) for column in dates_by_column.values()}) < 2:
        return dates, chosen
    candidates = column_candidates(survey.grid, meanings, values)
    if chosen is None and len(best := likeliest(list(candidates.values()), minima)) == 1:
        tell_choice(survey.grid.label, best[0], list(candidates.values()))
        chosen = next(column for column, candidate in candidates.items() if candidate is best[0])
    if chosen is None:
        count = len(set(dates_by_column.values()))
        raise DataError(
            f"{survey.grid.label}: {count} records stand side by side, each with its own dates",
            f"Choose one with --value-column: {listed([column + 1 for column in values], 12)}",
        )
    return [dates_by_column.get(chosen, dates[0])], chosen


def _variables(
    survey: Survey, grid: Grid, times: Times, columns: list[int], preamble: str
) -> list[tuple[str, Grid, Times]]:
    """Split a long table by the columns that name the variable or the statistic of each row."""
    # The Water Survey of Canada explains its codes above the table.
    legend = {code: name for name, code in _WSC_LEGEND.findall(preamble)}
    parts = [("", grid, times)]
    for column in columns:
        codes = _PEAK_CODES if survey.names[column].startswith("peak") else legend | {"60": "00060", "65": "00065"}
        parts = [
            (f"{before} {codes.get(name, name)}".strip(), part, part_times)
            for before, outer_part, outer_times in parts
            for name, part, part_times in by_station(outer_part, outer_times, column)
        ]
    return parts


def _check_blank_separated(grid: Grid, column: int, numeric: list[int]) -> None:
    if grid.separator == " " and grid.widths is not None and len(numeric) > 1:
        short = (grid.widths <= max(numeric)) & (grid.widths > min(column, *numeric))
        if short.any():
            remedy = "Write NA in its place, or separate the columns with commas"
            where = grid.where(np.argmax(short))
            raise DataError(f"{where}: a field is missing, and the spaces between fields do not show which one", remedy)


def _with_peak_columns(reading: Reading, grid: Grid, survey: Survey, options: ReadOptions) -> Reading:
    """Add to a reading the bounds, qualification codes and stated years that a list of peaks may have."""
    lower = grid.named("lower")
    upper = grid.named("upper")
    code = grid.named("peak_cd")
    year = survey.named(time_words.YEAR)
    extras = dict(reading.extras)
    threshold = survey.named(words.THRESHOLD)
    if threshold is not None and len(stated := grid.cells(threshold).distinct()[0]) == 1:
        level = stated_number(stated[0])
        # Every value of a list of peaks is over its threshold, as those of a record beside an alarm level are not.
        if level and np.nanmin(reading.value, initial=np.inf) >= level:
            reading = replace(reading, listing=Listing(annual=False, threshold=level))
    if code is not None:
        extras["code"] = np.array(grid.cells(code).texts(), dtype=object)
    if year is not None and reading.times.year is None:
        extras["stated_year"] = written_years(grid, year)
    if lower is None or upper is None or options.value_column or reading.column != grid.title(lower):
        return replace(reading, extras=extras)
    low = reading.value
    high = parse_numbers(grid, upper, options.decimal, infinite=True).value
    if (wrong := (low > high) | (np.isnan(low) != np.isnan(high))).any():
        where = grid.where(np.argmax(wrong))
        raise DataError(
            f"{where}: a bound is missing, or `lower` is above `upper`", "Give both bounds. `upper` may be inf"
        )
    exact = low == high
    extras.update(lower=np.where(exact, np.nan, low), upper=np.where(exact, np.nan, high))
    return replace(reading, value=np.where(exact, low, np.nan), extras=extras)


def _numbered(grid: Grid, units: list[str], options: ReadOptions) -> Grid | None:
    """Give years from 1 to a list of annual maxima that has none, or return None if it is no such list."""
    survey = Survey.of(grid)
    candidates = measured(column_meanings(survey, units, []))
    candidates = [grid.chosen(options.value_column, "--value-column")] if options.value_column else candidates
    grid = grid.rows(grid.cells(candidates[0]).filled()) if len(candidates) == 1 else grid
    values = first_values(survey, candidates[0]) if len(candidates) == 1 else np.empty(0)
    if len(values) < 2 or len(grid) > (9999 if grid.typed else _MOST_UNDATED):
        return None
    # Days follow one another as years do not, unless the list is sorted.
    ranks = np.searchsorted(np.sort(values), values).astype(float)
    steps = np.diff(values)
    unsorted = (steps > 0).any() and (steps < 0).any()
    if unsorted and correlation(ranks[1:], ranks[:-1]) > 0.25 + 2.5 / np.sqrt(len(values)):
        return None
    message = "{file}: the {count} values have no dates. "
    message += "They are taken as annual maxima, and their years are numbered from 1"
    warn(Code.UNDATED_VALUES, message, file=grid.label, count=len(grid))
    years = Cells.of([str(year) for year in range(1, len(grid) + 1)])
    header = ["year", grid.header[candidates[0]] or "value"]
    return replace(grid, header=header, columns=[years, grid.columns[candidates[0]]], widths=None)


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Find the table in a text or Parquet source, and read it."""
    if source.is_parquet:
        grid = parquet_grid(source)
        return read_grid(grid, [""] * len(grid.header), "", options)
    grid, units, preamble = find_table(source)
    return read_grid(grid, units, preamble, options, source.uncalculated)


@dataclass(frozen=True)
class _Table:
    """A table, with the text that stands around it."""

    survey: Survey
    units: list[str]
    preamble: str
    uncalculated: bool

    @property
    def grid(self) -> Grid:
        return self.survey.grid


@dataclass(frozen=True)
class _Roles:
    """The columns that play each part in a table."""

    time: list[int]
    station: int | None
    # Those that name the variable or the statistic of each row.
    variables: list[int]
    # Those that are read, and all that hold measurements.
    values: list[int]
    measurements: list[int]
    causes: list[int]


def _check_is_record(grid: Grid) -> None:
    if not len(grid):
        raise DataError(f"{grid.label}: the table has no rows", "Check that the whole file was saved")
    if grid.named("series") is not None and grid.named("threshold") is not None:
        remedy = "Give it to `pof fit` or `pof compare`"
        raise DataError(f"{grid.label}: this is a peaks table, not a gauge record", remedy)


def _read_blocks(table: _Table, options: ReadOptions) -> list[Reading] | None:
    """Read side-by-side blocks of columns as several gauges or as one record, or return None if there are none."""
    if options.value_column or options.time_column:
        return None
    grid = table.grid
    gauges = gauges_side_by_side(table.survey, table.preamble)
    if gauges:
        message = "{file}: its side-by-side blocks of columns are read as {names}"
        inform(Code.TABLE_LAYOUT, message, file=grid.label, names=listed(gauges))
        units = table.units[: len(grid.header) // len(gauges) + 1]
        return [reading.named(name) for name, part in gauges.items() for reading in read_grid(part, units, "", options)]
    whole = stacked(table.survey)
    if whole:
        return read_grid(whole, table.units[: len(whole.header)], table.preamble, options, table.uncalculated)
    return None


def _cause_columns(grid: Grid, options: ReadOptions) -> list[int]:
    return list(dict.fromkeys(grid.chosen(name, "--causes") for name in options.causes))


def _stated_value_column(grid: Grid, options: ReadOptions) -> int | None:
    """Return the column of values that --value-column or --causes names, if either does."""
    column = None
    means_every_column = options.value_column == EVERY_COLUMN and grid.named(EVERY_COLUMN) is None
    if options.value_column and not means_every_column:
        column = grid.chosen(options.value_column, "--value-column")
    causes = _cause_columns(grid, options)
    return causes[0] if len(causes) > 1 else column


def _find_roles(
    table: _Table, times: Times, time_columns: list[int], value_column: int | None, options: ReadOptions
) -> _Roles:
    """Find the columns of variables, of the station and of values, in that order, among those that hold no time."""
    survey = table.survey
    grid = table.grid
    causes = _cause_columns(grid, options)
    station = grid.chosen(options.station_column, "--station-column") if options.station_column else None
    variables = variable_columns(survey, times, [*time_columns, *causes, station])
    taken = [*time_columns, *date_columns(survey), *variables, *survey.all_named(words.THRESHOLD), *causes]
    meanings = column_meanings(survey, table.units, taken)

    values = [] if value_column is None else [value_column]
    if station is None:
        numeric = [column for column in measured(meanings) if survey.names[column] or column > min(time_columns)]
        station = station_column(survey, times, taken + numeric + values, variables)
    if station is None:
        warn_of_changing_ids(survey, meanings)
    else:
        meanings.pop(station, None)

    lower = grid.named("lower")
    has_bounds_only = grid.named("upper") is not None and grid.named("value", "flow", "discharge") is None
    if not values and has_bounds_only and lower is not None:
        values = [lower]
    if not values:
        values = value_columns(survey, meanings, times.year is not None, options, table.uncalculated)
    return _Roles(time_columns, station, variables, values, measured(meanings) or values, causes)


def _station_name(table: _Table, roles: _Roles, in_rows: str, column: int) -> str:
    """Name a column's station from its rows and its title, or else from a line above the table."""
    in_title = table.grid.header[column]
    if len(roles.values) == 1:
        number = re.match(r"USGS[_-](\d{8,15})|(\d{6,15})$", in_title)
        in_title = number[1] or number[2] if number else ""
    above = re.search(r"(?im)^#\s*station_no\s*[;,\t]\s*(\S+)", table.preamble)
    return f"{in_rows} {in_title}".strip() or (above[1] if above else "")


def _read_station(
    table: _Table, roles: _Roles, station: str, rows: Grid, times: Times, options: ReadOptions
) -> Iterator[Reading]:
    """Read each variable of one station's rows, in each column of values."""
    survey = table.survey
    described = described_site(survey, rows, table.preamble)
    for variable_in_rows, part, part_times in _variables(survey, rows, times, roles.variables, table.preamble):
        for column in roles.values:
            title = rows.header[column]
            under_title = f" {table.units[column]}"
            variable = variable_in_rows or variable_above(table.preamble, meaning_of(title, words.unit_in(under_title)))
            unit = stated_unit(survey, part, [title, under_title, variable], table.preamble)
            site = replace(described, station=_station_name(table, roles, station, column), unit=unit)
            reading = read_column(part, part_times, column, site, options)
            reading = _with_peak_columns(reading, part, survey, options)
            if roles.causes:
                reading = with_causes(reading, part, roles.causes, options)
            if variable:
                reading = replace(reading, column=f"'{f'{title} {variable}'.strip()}'")
            yield reading


def _read_rows(table: _Table, times: Times, roles: _Roles, variable: str | None, options: ReadOptions) -> list[Reading]:
    """Read the dated rows station by station, and keep each station's `variable`, or else its likeliest one."""
    if variable and not roles.variables:
        remedy = "To read the rows that have this label, give --where COLUMN=VALUE"
        raise UsageError(f"{table.grid.label}: --value-column '{variable}' is not a column", remedy)
    grid, times = dated_rows(table.grid, times, roles.time[0], roles.values, roles.time, options, roles.station)
    _check_blank_separated(grid, roles.values[0], roles.measurements)
    options = settled(options, grid, roles.values, roles.station)
    readings: list[Reading] = []
    for station, rows, row_times in by_station(grid, times, roles.station):
        readings += _read_station(table, roles, station, rows, row_times, options)
    if not roles.variables:
        return readings
    if not variable:
        readings = without_weather_stations(readings, options.stations)
    return chosen_series(readings, replace(options, value_column=variable))


def read_grid(
    grid: Grid, units: list[str], preamble: str, options: ReadOptions, uncalculated: bool = False
) -> list[Reading]:
    """Read a table after finding its columns of times, stations and values.

    `units` is the text under each column's name, and `preamble` the text above the table. `uncalculated` says that its
    workbook has formulas without values.
    """
    _check_is_record(grid)
    grid = with_titles(with_whole_station_ids(grid))
    table = _Table(Survey.of(grid), units, preamble, uncalculated)
    of_blocks = _read_blocks(table, options)
    if of_blocks is not None:
        return of_blocks

    variable = None
    if (
        options.value_column
        and options.value_column != EVERY_COLUMN
        and names_a_variable(table.survey, options.value_column)
    ):
        variable = options.value_column
        options = replace(options, value_column=None)
    value_column = _stated_value_column(grid, options)
    dates: list[int] = []
    if not options.time_column:
        dates, value_column = _dates_and_values(table.survey, value_column, options.minima)
    try:
        times, time_columns = find_times(table.survey, options, dates)
    except NoTimes:
        numbered = _numbered(grid, units, options)
        if numbered is None or variable:
            raise
        return read_grid(numbered, ["", ""], preamble, replace(options, value_column=None))

    roles = _find_roles(table, times, time_columns, value_column, options)
    return _read_rows(table, times, roles, variable, options)
