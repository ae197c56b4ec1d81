"""Which columns of an unknown table hold the values and the station."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import collect, warn
from pof.numerics.arrays import Array
from pof.numerics.samples import correlation
from pof.readers.meaning import (
    MEASUREMENTS,
    Candidate,
    Meaning,
    ask,
    likeliest,
    meaning_of,
    names_discharge,
    pattern_of,
    tell_choice,
)
from pof.readers.reading import ReadOptions
from pof.readers.text import words
from pof.readers.text.cells import Cells
from pof.readers.text.dates import Times
from pof.readers.text.grid import Grid
from pof.readers.text.month_names import month_number
from pof.readers.text.numbers import is_number, parse_numbers
from pof.readers.time_columns import Survey
from pof.records.units import flow_unit

EVERY_COLUMN = "all"
_JUDGED_ROWS = 2000
# The correlation that rounding alone leaves.
_ONE_FLOW = 0.9995
_STATION_ID = re.compile(
    r"(?:[a-z]{1,8} ?)?(?!(?:18|19|20)\d\d$)\d{3,}\w*(?: \w+)*$|\d\d[a-z]{2}\d{3}$|(?:station|site|gauge|"
    r"gage|stn|s|st|g) ?\w?\d+$"
)
_OF_A_FLOW = "|".join(
    p.pattern for p in (words.DISCHARGE, words.MEAN, words.MAXIMUM, words.MINIMUM, words.QUALIFIER, words.PLAIN_VALUE)
)


def first_values(survey: Survey, column: int) -> Array:
    """Return the numbers in a column's first rows, or none if they cannot be read. No note is sent."""
    try:
        with collect():
            values = parse_numbers(survey.grid.rows(slice(_JUDGED_ROWS)), column).value
    except DataError:
        return np.empty(0)
    return values[~np.isnan(values)]


def filled_count(cells: Cells) -> int:
    """Count the cells that are not empty."""
    return int(cells.filled().sum())


def column_candidates(grid: Grid, meanings: dict[int, Meaning], columns: list[int]) -> dict[int, Candidate]:
    """Return each of these columns as a candidate for the record."""
    return {
        column: Candidate(grid.title(column), meanings[column], partial(filled_count, grid.columns[column]))
        for column in columns
    }


def _holds_numbers(survey: Survey, column: int, meaning: Meaning) -> bool:
    """Tell whether a column holds numbers. Other cells may be marks of missing values."""
    if not any(map(is_number, survey.samples[column])):
        # The sample may have missed the few flows among many such marks.
        return meaning.holds == "flow" and any(map(is_number, survey.grid.cells(column).distinct()[0]))
    if meaning.holds in ("flow", "value", "stage") or survey.mostly(column, is_number):
        return True
    return not survey.mostly(column, re.compile(r".*\d").match)


def column_meanings(survey: Survey, units: list[str], taken: list[int]) -> dict[int, Meaning]:
    """Infer the meaning of each column of numbers that is not `taken`, and of empty ones named as flows."""
    meanings = {}
    for column, title in enumerate(survey.grid.header):
        if column in taken:
            continue
        unit = words.unit_in(title) or words.unit_in(f" {units[column]}")
        meaning = meaning_of(f"{title} {units[column]}".strip(), unit)
        is_empty_flow = meaning.holds == "flow" and not survey.samples[column]
        if is_empty_flow or _holds_numbers(survey, column, meaning):
            # The values decide only where the name and the unit do not.
            pattern = pattern_of(first_values(survey, column)) if meaning.holds == "unknown" else ""
            meanings[column] = meaning._replace(holds=pattern or meaning.holds)
    return meanings


def measured(meanings: dict[int, Meaning]) -> list[int]:
    """Return the columns that hold measurements. A lone column of numbers counts, whatever it looks like."""
    measurements = [column for column, meaning in meanings.items() if meaning.holds in MEASUREMENTS]
    return list(meanings) if len(meanings) == 1 else measurements


def _is_hydrograph(values: Array) -> bool:
    """Tell whether values are never negative, skewed towards floods, and serially correlated."""
    skewed = len(values) > 60 and values.min() >= 0 and values.mean() > np.median(values)
    return skewed and float(correlation(values[1:], values[:-1])) > 0.3


def _proportional(survey: Survey, columns: list[int]) -> bool:
    """Tell whether columns hold one flow in different units."""
    first, *others = (first_values(survey, column) for column in columns)
    units = {words.unit_in(survey.grid.header[column]) for column in columns}
    if len(units) < 2 or len(first) < 3 or any(len(other) != len(first) for other in others):
        return False
    return all(np.ptp(other) > 0 < np.ptp(first) and correlation(first, other) > _ONE_FLOW for other in others)


def _are_stations(survey: Survey, meanings: dict[int, Meaning], best: list[int], annual: bool) -> bool:
    """Tell whether columns are stations: their names are gauges' numbers, or are words and all hold flows."""
    names = [re.sub(_OF_A_FLOW, "", survey.names[column]).strip() for column in best]
    if not all(names) or len(set(names)) < len(names) or len({meanings[column].holds for column in best}) > 1:
        return False
    if all(map(_STATION_ID.match, names)):
        return True
    are_months = sum(map(bool, map(month_number, names))) >= 12
    # A few rivers have short names, as the Ob and the Po have.
    are_words = 2 * sum(bool(re.search(r"[^\W\d]{4}", name)) for name in names) > len(names) + 1
    if are_months or not (are_words or all(re.search(r"[^\W\d]{4}", name) for name in names)):
        return False
    if meanings[best[0]].holds == "flow":
        return True
    alone = len(best) == len(measured(meanings))
    return alone and (len(best) > 2 if annual else all(_is_hydrograph(first_values(survey, column)) for column in best))


def _warn_of_empty_flows(survey: Survey, chosen: int) -> None:
    """Say why a column that does not hold flows is read from a table that has a column named as flows."""
    grid = survey.grid
    for column, title in enumerate(grid.header):
        if names_discharge(title) and meaning_of(title).holds == "flow" and not len(first_values(survey, column)):
            message = "{file}: column {flows} holds no value, so column {column} is read"
            titles = {"flows": grid.title(column), "column": grid.title(chosen)}
            warn(
                Code.VALUE_COLUMN_ASSUMED, message, "Check that this is the record you want", file=grid.label, **titles
            )


def value_columns(
    survey: Survey, meanings: dict[int, Meaning], annual: bool, options: ReadOptions, uncalculated: bool
) -> list[int]:
    """Choose the column of values, or several if each is a station. If it is unclear, raise DataError."""
    grid = survey.grid
    measurements = measured(meanings)
    measurements = [column for column in measurements if survey.names[column]] or measurements
    if not measurements:
        raise DataError(f"{grid.label}: no column holds numbers beside the dates", "Name it with --value-column")
    empty = [grid.title(column) for column in measurements if not survey.samples[column]]
    if empty and uncalculated:
        remedy = "Open the workbook in a spreadsheet and save it again, so that they are calculated"
        raise DataError(f"{grid.label}: column {empty[0]} has formulas without values", remedy)
    if options.value_column == EVERY_COLUMN:
        return measurements
    candidates = column_candidates(grid, meanings, measurements)
    chosen = likeliest(list(candidates.values()), options.minima)
    best = [column for column in measurements if candidates[column] in chosen] or measurements
    if len(best) > 1 and all(meanings[column].holds == "flow" for column in best) and _proportional(survey, best):
        best = [max(best, key=lambda column: bool(flow_unit(words.unit_in(grid.header[column]))))]
    if len(best) == 1:
        if meanings[best[0]].holds != "flow":
            _warn_of_empty_flows(survey, best[0])
        tell_choice(grid.label, candidates[best[0]], list(candidates.values()))
        return best
    if _are_stations(survey, meanings, best, annual) or set(options.stations) & {grid.header[c] for c in best}:
        message = "{file}: its {count} columns of values are read as stations"
        warn(
            Code.COLUMNS_AS_STATIONS, message, "To read only one, give --value-column", file=grid.label, count=len(best)
        )
        return best
    raise ask(
        grid.label,
        [candidates[column] for column in best],
        f", or read each as a station with --value-column {EVERY_COLUMN}",
    )


def station_column(survey: Survey, times: Times, taken: list[int], variables: list[int]) -> int | None:
    """Find the column that names each row's station, by its name or by how the times repeat, or return None."""
    grid = survey.grid
    known = times.known
    free = [column for column in range(len(survey.names)) if column not in taken and survey.samples[column]]

    def groups(column: int) -> tuple[int, np.ndarray]:
        index = grid.cells(column).rows(known).distinct()[1]
        return index.max(initial=0) + 1, index

    named = [column for column in free if words.STATION.match(survey.names[column])]
    for column in sorted(named, key=lambda column: bool(re.search("name|nom|river|^id$", survey.names[column]))):
        # An `id` may only number the rows.
        most = known.sum() // 2 if survey.mostly(column, is_number) else known.sum() - 1
        if survey.names[column] != "id" or groups(column)[0] <= max(most, 1):
            return column
    unnamed = 0 in free and not survey.names[0] and survey.mostly(0, re.compile(r"(?=.*\d)[\w-]{5,}$").match)
    if unnamed and groups(0)[0] == 1:
        return 0
    # Times that repeat, but never within the groups of some column, show that column to be the station.
    when = times.keys[known]
    if not free or (np.diff(when) > 0).all() or len(np.unique(when)) > 0.9 * len(when):
        return None
    if variables:
        # Times that repeat only from one variable to the next need no station.
        by_variable = np.column_stack([when, *(groups(column)[1] for column in variables)])
        if len(np.unique(by_variable, axis=0)) > 0.9 * len(when):
            return None
    for column in free:
        count, index = groups(column)
        if 1 < count <= len(when) // 3 and len(np.unique(np.column_stack([index, when]), axis=0)) > 0.98 * len(when):
            if meaning_of(grid.header[column]).holds == "time":
                continue
            message = "{file}: column {column} is read as the station"
            remedy = "To choose another column, give --station-column"
            warn(Code.STATION_COLUMN_ASSUMED, message, remedy, file=grid.label, column=grid.title(column))
            return column
    return None


def with_whole_station_ids(grid: Grid) -> Grid:
    """Join the two columns, basin and number, in which NVE may give a station such as 2.11."""
    basin = grid.named("regine", "regine_area")
    number = grid.named("main", "main_no", "main_nr")
    if basin is None or number is None:
        return grid
    ids = Cells.of(list(map("{}.{}".format, grid.cells(basin).texts(), grid.cells(number).texts())))
    header = list(grid.header)
    columns = list(grid.columns)
    header[basin] = "station"
    header[number] = "number"
    columns[basin] = ids
    return replace(grid, header=header, columns=columns)


def warn_of_changing_ids(survey: Survey, meanings: dict[int, Meaning]) -> None:
    """Warn of a column that looks like an id and varies, in a table that is read as one gauge."""
    grid = survey.grid
    for column in (column for column, meaning in meanings.items() if meaning.holds == "id"):
        if 1 < (count := len(grid.cells(column).distinct()[0])) <= len(grid) / 3:
            message = (
                "{file}: all rows are read as one gauge, although column {column} looks like an id and has {count} "
                "values"
            )
            remedy = "If they are stations, give --station-column"
            warn(Code.POSSIBLE_MIXED_STATIONS, message, remedy, file=grid.label, column=grid.title(column), count=count)
