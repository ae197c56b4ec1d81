"""Which columns of an unknown table hold the values and the station."""

import re

import numpy as np

from pof.errors import DataError
from pof.messages import inform, listed, warn
from pof.readers.text import words
from pof.readers.text.dates import Times
from pof.readers.text.numbers import is_number
from pof.readers.time_columns import Survey
from pof.records.years import seconds

_CALENDAR = (words.YEAR, words.MONTH, words.DAY_OF_MONTH, words.HOUR, words.DAY_OF_YEAR, words.ZONE)
_DISCHARGE, _PLAIN, _STAGE, _UNKNOWN, _OTHER = range(5)


def _rank(name: str) -> int:
    if words.OTHER_QUANTITY.search(name) and not words.DISCHARGE.search(name):
        return _OTHER
    # "Peak stage" is a stage; "flow height" is not a flow.
    if words.STAGE.search(name) and not words.unit_in(name).endswith("3/s") and not re.search(r"\bm ?3\b|\bq\b", name):
        return _STAGE
    if words.RAINFALL.search(name):
        return _STAGE
    return _DISCHARGE if words.DISCHARGE.search(name) else _PLAIN if words.PLAIN_VALUE.search(name) else _UNKNOWN


def _is_row_number(survey: Survey, column: int) -> bool:
    first = survey.grid.cells(column).rows(np.arange(min(len(survey.grid), 8))).floats()
    return first is not None and len(first) > 2 and bool((np.diff(first) == 1).all()) and not survey.names[column]


def numeric_columns(survey: Survey, taken: list[int]) -> list[int]:
    """Columns that could be measurements."""
    found = [
        column
        for column, name in enumerate(survey.names)
        if column not in taken
        and any(map(is_number, survey.samples[column]))
        and not any(pattern.match(name) for pattern in (*_CALENDAR, words.STATION) if _rank(name) > _STAGE)
        and (
            survey.mostly(column, is_number)
            or _rank(name) <= _STAGE
            or not survey.mostly(column, re.compile(r".*\d").match)
        )
    ]

    def is_label(column: int) -> bool:
        name = survey.names[column]
        if name:
            flag = words.NOT_A_MEASUREMENT.search(name)
            return bool(flag and (_rank(name) <= _STAGE or not re.search(r"\d{3}", name)))
        return len(set(survey.samples[column])) == 1 or _is_row_number(survey, column)

    return [column for column in found if not is_label(column)] or found[-1:] * (len(found) == 1)


def value_columns(survey: Survey, units: list[str], taken: list[int], annual: bool) -> list[int]:
    """One column; or several, each a station."""
    grid, found = survey.grid, numeric_columns(survey, taken)
    if not found:
        raise DataError(f"{grid.label}: no column holds numbers beside the dates. Name it with --value-column.")
    names = {column: f"{survey.names[column]} {words.folded(units[column])}".strip() for column in found}
    found = [column for column in found if survey.names[column]] or found
    rank = min(_rank(names[column]) for column in found)
    best = [column for column in found if _rank(names[column]) == rank]
    if rank <= _STAGE:
        statistic = words.MAXIMUM if annual else words.MEAN
        best = [column for column in best if statistic.search(names[column])] or best
    if len(best) == 1:
        if others := [grid.title(column) for column in found if column != best[0]]:
            tell = inform if rank == _DISCHARGE else warn
            tell(
                f"{grid.label}: reading column {grid.title(best[0])}, not {listed(others, 3)}; "
                "--value-column overrides that."
            )
        return best
    quantity = "|".join(
        p.pattern for p in (words.DISCHARGE, words.STAGE, words.RAINFALL, words.MEAN, words.MAXIMUM, words.STATISTIC)
    )
    stations = [re.sub(quantity, "", survey.names[column]).strip() for column in best]
    calendar = (
        all(words.month_number(name) or name.isdecimal() and int(name) <= 31 for name in stations) and len(best) >= 12
    )
    if rank != _OTHER and all(stations) and len(set(stations)) == len(stations) and not calendar:
        warn(f"{grid.label}: its {len(best)} columns of values are read as stations; --value-column picks one.")
        return best
    raise DataError(
        f"{grid.label}: columns {listed(map(grid.title, best))} could each be the values. "
        "Choose one with --value-column."
    )


def station_column(survey: Survey, times: Times, taken: list[int]) -> int | None:
    grid = survey.grid
    known = times.known
    free = [column for column in range(len(survey.names)) if column not in taken and survey.samples[column]]

    def groups(column: int) -> tuple[int, np.ndarray]:
        index = grid.cells(column).rows(known).distinct()[1]
        return index.max(initial=0) + 1, index

    named = [column for column in free if words.STATION.match(survey.names[column])]
    for column in sorted(named, key=lambda column: bool(re.search("name|river|^id$", survey.names[column]))):
        if groups(column)[0] <= max(known.sum() // 2, 1) or survey.names[column] != "id":
            return column
    unnamed = 0 in free and not survey.names[0] and survey.mostly(0, re.compile(r"(?=.*\d)[\w-]{5,}$").match)
    if unnamed and groups(0)[0] == 1:
        return 0
    # Times that repeat, but never within the groups of some column, show that column to be the station.
    when = (
        seconds(times.time)[known]
        if times.year is None
        else np.where(times.year > 0, times.year, seconds(times.time))[known]
    )
    if not free or (np.diff(when) > 0).all() or len(np.unique(when)) > 0.8 * len(when):
        return None
    for column in free:
        count, index = groups(column)
        if 1 < count <= len(when) // 3 and len(np.unique(np.column_stack([index, when]), axis=0)) > 0.98 * len(when):
            if any(pattern.match(survey.names[column]) for pattern in _CALENDAR):
                continue
            warn(f"{grid.label}: column {grid.title(column)} is read as the station; --station-column overrides that.")
            return column
    return None
