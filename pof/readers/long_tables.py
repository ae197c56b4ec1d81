"""The columns that tell apart the variables of a long table."""

from collections.abc import Collection

import numpy as np

from pof.readers.meaning import NOT_FLOWS, meaning_of
from pof.readers.text import words
from pof.readers.text.dates import Times
from pof.readers.text.numbers import is_number
from pof.readers.time_columns import Survey

_MOST_VARIABLES = 40
# In a table of several variables, at least this share of the rows repeat the time of another row.
_FEWEST_REPEATS = 0.1


def _labels(survey: Survey, column: int) -> list[str]:
    """Return the different texts of a column, or none if they are numbers or too many to be variables."""
    if survey.mostly(column, is_number):
        return []
    texts = [text for text in survey.grid.cells(column).distinct()[0] if text]
    return texts if len(texts) <= _MOST_VARIABLES else []


def names_a_variable(survey: Survey, choice: str) -> bool:
    """Tell whether a choice is no column's name but the words of a label in the rows, as `stage` may be."""
    if survey.grid.named(choice.strip()) is not None or choice.strip().isdecimal():
        return False
    # Notes call a series by its column and its label together, as in `value stage`.
    wanted = set(words.folded(choice).split()) - set(" ".join(survey.names).split())
    labels = (label for column in range(len(survey.names)) for label in _labels(survey, column))
    return any(wanted & set(words.folded(label).split()) for label in labels)


def _names_flow_and_more(labels: list[str]) -> bool:
    held = {meaning_of(label).holds for label in labels}
    return "flow" in held and not held.isdisjoint(NOT_FLOWS)


def _is_unit_of_flow(text: str) -> bool:
    return meaning_of("", words.unit_in(f" {text}") or text).holds == "flow"


def _times_repeat(times: Times) -> bool:
    when = times.keys[times.known]
    return len(np.unique(when)) < (1 - _FEWEST_REPEATS) * len(when)


def variable_columns(survey: Survey, times: Times, taken: Collection[int | None]) -> list[int]:
    """Return the columns that tell a table's variables apart: by their names, their contents or their units."""
    free = [column for column in range(len(survey.names)) if column not in taken]
    named = [column for column in survey.all_named(words.VARIABLE) if column in free]
    # The column `flow` holds nothing else, whatever letters its flags are.
    titled_as_flow = (
        column for column in free if meaning_of(survey.grid.header[column]).holds == "flow" and column not in named
    )
    if any(survey.mostly(column, is_number) for column in titled_as_flow):
        return named
    unit = survey.named(words.UNIT_COLUMN)
    others = [
        column
        for column in free
        if column not in (*named, unit)
        and not words.STATION.match(survey.names[column])
        and not words.FLAG.search(survey.names[column])
    ]
    unnamed = [column for column in others if _names_flow_and_more(_labels(survey, column))]
    if unnamed and _times_repeat(times):
        return [*named, unnamed[0]]
    if named or unit is None or not survey.grid.cells(unit).filled()[times.known].all():
        return named
    units = _labels(survey, unit)
    # Two units of flow may be one record whose unit changes, which must not be split in silence.
    units_of_flow = {words.unit_in(f" {text}") or text for text in units if _is_unit_of_flow(text)}
    has_other_unit = not all(map(_is_unit_of_flow, units))
    return [unit] if len(units_of_flow) == 1 and has_other_unit and _times_repeat(times) else []
