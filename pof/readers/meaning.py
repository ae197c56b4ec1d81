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
from pof.records.units import CELSIUS, flow_unit, specific_unit
from pof.wording import listed

# `value` is named as the values of something unsaid, and `unknown` has a name that pof does not know.
_UNSTATED = ("value", "unknown")
NOT_FLOWS = ("stage", "rain", "temperature", "other")
QUANTITIES = ("flow", *NOT_FLOWS)
# What can be analysed, the likeliest to be wanted first.
MEASUREMENTS = ("flow", *_UNSTATED, *NOT_FLOWS)
_CALENDAR = (
    time_words.YEAR,
    time_words.MONTH,
    time_words.DAY_OF_MONTH,
    time_words.HOUR,
    time_words.DAY_OF_YEAR,
    time_words.ZONE,
)
_BY_UNIT = {"m": "stage", "cm": "stage", "ft": "stage", CELSIUS: "temperature", "m/s": "other", "ft/s": "other"}
_OTHER_QUANTITIES = {"rain": words.RAINFALL, "temperature": words.TEMPERATURE, "other": words.OTHER_QUANTITY}
_STATISTICS = {"min": words.MINIMUM, "max": words.MAXIMUM, "mean": words.MEAN}
_USGS_PARAMETERS = {"00060", "72137", "00065", "00045", "00010"}
_FEWEST_TO_JUDGE = 12
_MOST_FLAGS = 6
_EARLIEST_YEAR = 1600
_LATEST_YEAR = 2200
# These words are said of stages and of rain too, as in `peak stage` and `flood level`.
_OF_ANY_QUANTITY = re.compile(r"\b(peaks?|floods?|amax|ams)\b")
_NUMBERED = re.compile(r"\b(no|nr|id|number|num|series|record) \w")
_USGS_SERIES = re.compile(r"(\d+ )?\d{5} 000\d\d")


class Meaning(NamedTuple):
    """What a column or a series holds, which statistic of it, and whether it comes from a model."""

    # One of MEASUREMENTS; or flag, id, counter or time.
    holds: str
    statistic: str = ""
    modelled: bool = False

    @property
    def quantity(self) -> str:
        """The quantity that is measured. Values of which nothing else is known are taken for flows."""
        return self.holds if self.holds in NOT_FLOWS else "flow"

    @property
    def is_unstated(self) -> bool:
        """Whether the values are measurements, but nothing says of what."""
        return self.holds in _UNSTATED


def names_discharge(label: str) -> bool:
    """Tell whether a name has a word that can only mean discharge."""
    return bool(words.DISCHARGE.search(_OF_ANY_QUANTITY.sub("", words.folded(label))))


def _is_bookkeeping(name: str, says_flow: bool) -> bool:
    """Tell whether a name is that of a flag, a code or an id."""
    if not words.NOT_A_MEASUREMENT.search(name):
        return False
    # `Flow at gauge no 5` is still a flow, and `no 1234` may be a gauge's column.
    return not (_NUMBERED.search(name) if says_flow else re.search(r"\d{3}", name))


def _holds(name: str, unit: str) -> str:
    """Return what a column of this folded name and this unit holds. The firmest evidence is tried first."""
    has_flow_unit = bool(flow_unit(unit) or specific_unit(unit))
    says_flow = has_flow_unit or names_discharge(name)
    if re.search(r"\b(date|time)s?$", name) or words.DECIMAL_YEAR.search(name):
        return "time"
    if words.DERIVED.search(name) or words.NOT_DISCHARGE.search(name) and not _is_bookkeeping(name, says_flow):
        return "other"
    if _is_bookkeeping(name, says_flow):
        return "id" if words.STATION.match(name) else "flag"
    if has_flow_unit:
        return "flow"
    if words.STAGE.search(name) and not re.search(r"\bm ?3\b|\bq\b", name):
        return "stage"
    if says_flow and not words.TEMPERATURE.search(name.replace(" t ", " ")) and "velocity" not in name:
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
    is_bare_statistic = any(pattern.fullmatch(name) for pattern in _STATISTICS.values())
    return "value" if words.PLAIN_VALUE.search(name) or is_bare_statistic else "unknown"


def _statistic(name: str) -> str:
    # In `15 min flow` and in `l/min`, min is a length of time.
    name = re.sub(r"(\d+|\b(l|m3|gal|per)) min\b", "", name)
    return next((statistic for statistic, pattern in _STATISTICS.items() if pattern.search(name)), "")


@cache
def meaning_of(label: str, unit: str = "") -> Meaning:
    """Infer what a column or a series holds from its name and its unit."""
    name = words.folded(label)
    # A USGS series is named by codes, and any that pof does not know is not of a flow or a stage.
    if _USGS_SERIES.fullmatch(name) and not _USGS_PARAMETERS & set(name.split()):
        return Meaning("other", _statistic(name))
    holds = _holds(name, unit or words.unit_in(label))
    if holds in _UNSTATED and re.search(r"[(\[]%[)\]]", label):
        holds = "other"
    return Meaning(holds, _statistic(name), bool(words.MODELLED.search(name)))


def _are_decimal_years(values: Array) -> bool:
    steps = np.diff(values)
    in_order = (steps > 0).all() or (steps < 0).all()
    return bool(in_order and values.min() >= _EARLIEST_YEAR and values.max() <= _LATEST_YEAR)


def pattern_of(values: Array) -> str:
    """Return `counter`, `id`, `flag` or `time` if a column's first values look like one, or else an empty text."""
    if len(values) < 3:
        return ""
    steps = np.diff(values)
    are_many = len(values) >= _FEWEST_TO_JUDGE
    if (values != np.round(values)).any():
        if are_many and not steps.any():
            return "id"
        return "time" if _are_decimal_years(values) else ""
    if steps[0] and np.mean(steps == steps[0]) >= 0.9:
        return "counter"
    if are_many and np.mean(steps == 0) >= 0.9:
        return "id"
    has_few_values = len(np.unique(values)) <= min(_MOST_FLAGS, len(values) / 4)
    return "flag" if are_many and has_few_values else ""


@dataclass(frozen=True, eq=False)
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
    if len(usable) > 1:
        usable = [candidate for candidate in usable if candidate.count()] or usable
    if not usable:
        return []
    holds = min((candidate.meaning.holds for candidate in usable), key=MEASUREMENTS.index)
    if holds == "unknown":
        # A name that says nothing is no likelier the record than a stage is.
        return [candidate for candidate in usable if candidate.meaning.holds in ("unknown", "stage", "rain")]
    best = [candidate for candidate in usable if candidate.meaning.holds == holds]
    observed = [candidate for candidate in best if not candidate.meaning.modelled]
    return _of_best_statistic(observed or best, minima)


def tell_choice(where: str, chosen: Candidate, candidates: Sequence[Candidate]) -> None:
    """Note which column is read in place of others: as a remark if the choice is clear, or else as a warning."""
    others = list(dict.fromkeys(candidate.title for candidate in candidates if candidate.title != chosen.title))
    if not others:
        return
    holds = chosen.meaning.holds
    rivals = [candidate.meaning for candidate in candidates if candidate is not chosen]
    beats_means = chosen.meaning.statistic == "max" and any(
        rival.statistic == "mean" and rival.holds in (holds, "value") for rival in rivals
    )
    is_only_possible = holds == "value" and all(rival.holds in NOT_FLOWS for rival in rivals)
    tell = inform if holds == "flow" or is_only_possible or beats_means else warn
    why = ", which holds the instantaneous peaks" if beats_means else ""
    values = {"file": where, "column": chosen.title, "why": why, "others": listed(others, 12)}
    message = "{file}: reading column {column}{why}, not {others}"
    tell(Code.VALUE_COLUMN_ASSUMED, message, "To choose another column, give --value-column", **values)
