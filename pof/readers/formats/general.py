"""Any other table with a column of times and a column of values."""

import re
from dataclasses import replace

import numpy as np

from pof.errors import DataError
from pof.messages import inform, listed
from pof.readers.layout import find_table
from pof.readers.reading import Reading, ReadOptions, by_station, dated_rows, read_column
from pof.readers.text import words
from pof.readers.text.dates import Times
from pof.readers.text.grid import Grid, parquet_grid
from pof.readers.text.numbers import parse_numbers
from pof.readers.text.source import Source
from pof.readers.time_columns import Survey, date_columns, find_times, written_years
from pof.readers.value_columns import numeric_columns, station_column, value_columns
from pof.records.site import Site

# No daily record is this short, so in a table with fewer rows a "maximum" column is preferred to a "mean".
_FEWER_ROWS_THAN_A_YEAR = 300


def recognises(source: Source) -> bool:
    return True


def _own_dates(survey: Survey, chosen: int | None) -> list[int]:
    """Where gauges stand side by side, each with its dates, those of the chosen column."""
    dates = date_columns(survey)
    values = numeric_columns(survey, dates)
    owners = [
        d
        for d, after in zip(dates, [*dates[1:], len(survey.names)], strict=False)
        if any(d < v < after for v in values)
    ]
    if len({tuple(survey.samples[column]) for column in owners}) < 2:
        return dates
    if chosen is None:
        raise DataError(
            f"{survey.grid.label}: {len(owners)} records stand side by side, each with its own dates. "
            f"Choose one with --value-column: {listed([column + 1 for column in values], 12)}."
        )
    return [max((column for column in owners if column < chosen), default=owners[0])]


def _one_variable(survey: Survey, grid: Grid, times: Times) -> tuple[Grid, Times]:
    """Keep the discharge rows of a long table that has a column naming the variable."""
    column = survey.named(words.VARIABLE)
    names, index = ([], np.empty(0)) if column is None else grid.cells(column).distinct()
    if len(names) < 2:
        return grid, times
    flows = [i for i, name in enumerate(names) if words.DISCHARGE.search(words.folded(name)) or name == "60"]
    if len(flows) != 1:
        raise DataError(
            f"{grid.label}: the rows mix the variables {listed(names)}. Keep one, or read each as a station "
            f"with --station-column."
        )
    inform(f"{grid.label}: reading the rows of variable '{names[flows[0]]}'.")
    return grid.rows(index == flows[0]), times.rows(index == flows[0])


def _check_blank_separated(grid: Grid, column: int, numeric: list[int]) -> None:
    if grid.separator == " " and grid.widths is not None and len(numeric) > 1:
        short = (grid.widths <= max(numeric)) & (grid.widths > min(column, *numeric))
        if short.any():
            raise DataError(
                f"{grid.where(np.argmax(short))}: a field is missing, and blanks do not show which. "
                "Write NA in its place, or separate the columns with commas."
            )


def _with_peak_columns(reading: Reading, grid: Grid, survey: Survey, options: ReadOptions) -> Reading:
    """Bounds, qualification codes and a stated year, which a list of peaks may have."""
    lower = grid.named("lower")
    upper = grid.named("upper")
    code = grid.named("peak_cd")
    year = survey.named(words.YEAR)
    extras = dict(reading.extras)
    if code is not None:
        extras["code"] = np.array(grid.cells(code).texts(), dtype=object)
    if year is not None and reading.times.year is None:
        extras["stated_year"] = written_years(grid, year)
    if lower is None or upper is None or options.value_column or reading.column != grid.title(lower):
        return replace(reading, extras=extras)
    low = reading.value
    high = parse_numbers(grid, upper, options.decimal, infinite=True).value
    if (wrong := (low > high) | (np.isnan(low) != np.isnan(high))).any():
        raise DataError(
            f"{grid.where(np.argmax(wrong))}: give both bounds, with `lower` no more than `upper` (or inf)."
        )
    exact = low == high
    extras.update(lower=np.where(exact, np.nan, low), upper=np.where(exact, np.nan, high))
    return replace(reading, value=np.where(exact, low, np.nan), extras=extras)


def read(source: Source, options: ReadOptions) -> list[Reading]:
    if source.is_parquet:
        grid = parquet_grid(source)
        return read_grid(grid, [""] * len(grid.header), "", options)
    return read_grid(*find_table(source), options)


def read_grid(grid: Grid, units: list[str], preamble: str, options: ReadOptions) -> list[Reading]:
    if not len(grid):
        raise DataError(f"{grid.label}: the table has no rows.")
    if grid.named("series") is not None and grid.named("threshold") is not None:
        raise DataError(
            f"{grid.label}: this is a peaks table, not a gauge record. Give it to `pof fit` or `pof compare`."
        )
    survey = Survey.of(grid)
    chosen = grid.chosen(options.value_column, "--value-column") if options.value_column else None
    dates = [] if options.time_column else _own_dates(survey, chosen)
    times, time_columns = find_times(survey, options, dates)
    taken = [*time_columns, *date_columns(survey)]
    station = grid.chosen(options.station_column, "--station-column") if options.station_column else None
    lower = (
        grid.named("lower")
        if grid.named("upper") is not None and grid.named("value", "flow", "discharge") is None
        else None
    )
    if station is None:
        labels = [c for c in numeric_columns(survey, taken) if survey.names[c] or c > min(time_columns)]
        station = station_column(
            survey, times, taken + labels + [c for c in [chosen, survey.named(words.VARIABLE)] if c is not None]
        )
    taken += [] if station is None else [station]
    annual = times.year is not None or len(grid) < _FEWER_ROWS_THAN_A_YEAR
    columns = [column for column in (chosen, lower) if column is not None][:1] or value_columns(
        survey, units, taken, annual
    )

    grid, times = dated_rows(grid, times, time_columns[0], columns)
    if station is None or station != survey.named(words.VARIABLE):
        grid, times = _one_variable(survey, grid, times)
    _check_blank_separated(grid, columns[0], numeric_columns(survey, taken))
    unit_column = survey.named(words.UNIT_COLUMN)
    remark = re.search(r"(?im)\b(?:units?|einheit)\b.*$", preamble)
    readings = []
    for name, part, part_times in by_station(grid, times, station):
        stated = [] if unit_column is None else [text for text in part.cells(unit_column).distinct()[0] if text]
        if len({words.unit_in(text) or text for text in stated}) > 1:
            raise DataError(f"{grid.label}: the rows mix the units {listed(stated)}. Convert them to one unit.")
        for column in columns:
            title = grid.header[column]
            unit = next(
                filter(None, map(words.unit_in, (title, f" {units[column]}", *stated, remark[0] if remark else ""))),
                "".join(stated[:1]),
            )
            coded = re.match(r"USGS[_-](\d{8,15})|(\d{6,15})$", title)
            own = coded[1] or coded[2] if coded and len(columns) == 1 else title * (len(columns) > 1)
            reading = read_column(part, part_times, column, Site(f"{name} {own}".strip(), unit=unit), options)
            readings.append(_with_peak_columns(reading, part, survey, options))
    return readings
