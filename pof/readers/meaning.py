"""The one decision on what a column or a series holds, and on which of several is the record.

The evidence is its name, with any agency's codes in it; its unit; and its values.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import inform, warn
from pof.numerics.arrays import Array
from pof.readers.text import time_words, words
from pof.records.units import flow_unit, specific_unit
from pof.wording import listed

# What can be analysed, the likeliest to be wanted first. `value` is named as the values of something unsaid.
MEASUREMENTS = ("flow", "value", "unknown", "stage", "rain", "temperature", "other")
_CALENDAR = (
    time_words.YEAR,
    time_words.MONTH,
    time_words.DAY_OF_MONTH,
    time_words.HOUR,
    time_words.DAY_OF_YEAR,
    time_words.ZONE,
)
_BY_UNIT = {"m": "stage", "cm": "stage", "ft": "stage", "°C": "temperature"}
_OTHER_QUANTITIES = {"rain": words.RAINFALL, "temperature": words.TEMPERATURE, "other": words.OTHER_QUANTITY}
_STATISTICS = {"min": words.MINIMUM, "max": words.MAXIMUM, "mean": words.MEAN}
_USGS_PARAMETERS = {"00060", "72137", "00065", "00045", "00010"}
_FEWEST_TO_JUDGE = 12
_MOST_FLAGS = 6


class Meaning(NamedTuple):
    """What a column or a series holds, which statistic of it, and whether it comes from a model."""

    # One of MEASUREMENTS; or flag, id, counter or time.
    holds: str
    statistic: str = ""
    modelled: bool = False

    @property
    def quantity(self) -> str:
        """The quantity that is measured. Values of which nothing else is known are taken for flows."""
        return self.holds if self.holds in MEASUREMENTS[3:] else "flow"


def _named(name: str, unit: str) -> str:
    flows = bool(flow_unit(unit) or specific_unit(unit))
    # "Peak stage" and "flood level" are stages, and "peak rainfall" is rain.
    firmly = flows or bool(words.DISCHARGE.search(re.sub(r"\b(peaks?|floods?|amax|ams)\b", "", name)))
    if words.DERIVED.search(name):
        return "other"
    # "Flow at gauge no 5" is still a flow.
    numbered = firmly and re.search(r"\b(no|nr|id|number|num|series|record) \w", name)
    if words.NOT_A_MEASUREMENT.search(name) and (firmly or not re.search(r"\d{3}", name)) and not numbered:
        return "id" if words.STATION.match(name) else "flag"
    if words.STAGE.search(name) and not flows and not re.search(r"\bm ?3\b|\bq\b", name):
        return "stage"
    if firmly and not (words.TEMPERATURE.search(name.replace(" t ", " ")) or "velocity" in name) or flows:
        return "flow"
    for holds, pattern in _OTHER_QUANTITIES.items():
        if pattern.search(name):
            return holds
    if unit in _BY_UNIT:
        return _BY_UNIT[unit]
    if words.STATION.match(name):
        return "id"
    if words.DISCHARGE.search(name):
        return "flow"
    if any(pattern.match(name) for pattern in _CALENDAR):
        return "time"
    bare = any(pattern.fullmatch(name) for pattern in _STATISTICS.values())
    return "value" if words.PLAIN_VALUE.search(name) or bare else "unknown"


@cache
def meaning_of(label: str, unit: str = "") -> Meaning:
    """Infer what a column or a series holds from its name and its unit."""
    name = words.folded(label)
    # In `15 min flow`, min is a length of time.
    about = re.sub(r"\d+ min\b", "", name)
    statistic = next((key for key, pattern in _STATISTICS.items() if pattern.search(about)), "")
    # A USGS series is named by codes, and any that pof does not know is not of a flow or a stage.
    if re.fullmatch(r"(\d+ )?\d{5} 000\d\d", name) and not _USGS_PARAMETERS & set(name.split()):
        return Meaning("other", statistic)
    holds = "time" if re.search(r"\b(date|time)s?$", name) else _named(name, unit or words.unit_in(label))
    return Meaning(holds, statistic, bool(words.MODELLED.search(name)))


def pattern_of(values: Array) -> str:
    """Return `counter`, `id` or `flag` if a column's first values look like one, and otherwise an empty text."""
    steps = np.diff(values)
    if len(values) < 3 or (values != np.round(values)).any():
        return "id" if len(values) >= _FEWEST_TO_JUDGE and not steps.any() else ""
    if steps[0] and np.mean(steps == steps[0]) >= 0.9:
        return "counter"
    if len(values) >= _FEWEST_TO_JUDGE and np.mean(steps == 0) >= 0.9:
        return "id"
    few_distinct = len(np.unique(values)) <= min(_MOST_FLAGS, len(values) / 4)
    return "flag" if len(values) >= _FEWEST_TO_JUDGE and few_distinct else ""


@dataclass(frozen=True)
class Candidate:
    """A column or a series that could be the record."""

    title: str
    meaning: Meaning
    count: Callable[[], int]


def _of_best_statistic(candidates: list[Candidate], minima: bool) -> list[Candidate]:
    """Keep the candidates of the best statistic. Maxima beat means, unless they cover under half as many days."""
    if len(candidates) > 1:
        most = max(candidate.count() for candidate in candidates)
        candidates = [
            candidate
            for candidate in candidates
            if candidate.meaning.statistic != "max" or 2 * candidate.count() >= most
        ]
    for statistic in ("mean", "", "min", "max") if minima else ("max", "mean", "", "min"):
        if matching := [candidate for candidate in candidates if candidate.meaning.statistic == statistic]:
            return matching
    return candidates


def ask(where: str, candidates: Sequence[Candidate], more: str = "") -> DataError:
    """Return the error that asks the user to choose among several columns."""
    titles = listed((candidate.title for candidate in candidates), most=60)
    return DataError(f"{where}: columns {titles} could each be the values", f"Choose one with --value-column{more}")


def likeliest(candidates: Sequence[Candidate], minima: bool) -> list[Candidate]:
    """Return the candidate likeliest to be the record, or several if the evidence does not tell them apart."""
    usable = [candidate for candidate in candidates if candidate.meaning.holds in MEASUREMENTS]
    usable = usable if len(usable) < 2 else [candidate for candidate in usable if candidate.count()] or usable
    if not usable:
        return []
    first = min(MEASUREMENTS.index(candidate.meaning.holds) for candidate in usable)
    best = [candidate for candidate in usable if candidate.meaning.holds == MEASUREMENTS[first]]
    if MEASUREMENTS[first] == "unknown":
        # A name that says nothing is no likelier the record than a stage is.
        return [candidate for candidate in usable if candidate.meaning.holds in ("unknown", "stage", "rain")]
    if {candidate.title.strip("'") for candidate in best} == {"inflow", "flow"}:
        # In a workbook of `pof route`, the flow is the reservoir's outflow.
        return [candidate for candidate in best if candidate.title.strip("'") == "flow"]
    return _of_best_statistic([candidate for candidate in best if not candidate.meaning.modelled] or best, minima)


def tell_choice(where: str, chosen: Candidate, candidates: Sequence[Candidate]) -> None:
    """Note which column is read in place of others: as a remark if the choice is clear, or else as a warning."""
    others = list(
        dict.fromkeys(
            candidate.title for candidate in candidates if candidate is not chosen and candidate.title != chosen.title
        )
    )
    if not others:
        return
    holds = chosen.meaning.holds
    means = any(candidate.meaning[:2] in ((holds, "mean"), ("value", "mean")) for candidate in candidates)
    why = ", which holds the instantaneous peaks" if chosen.meaning.statistic == "max" and means else ""
    clear = holds == "value" and all(o is chosen or o.meaning.holds in MEASUREMENTS[3:] for o in candidates)
    tell = inform if holds == "flow" or clear or why else warn
    values = {"file": where, "column": chosen.title, "why": why, "others": listed(others, 12)}
    message = "{file}: reading column {column}{why}, not {others}"
    tell(Code.VALUE_COLUMN_ASSUMED, message, "To choose another column, give --value-column", **values)
