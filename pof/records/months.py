"""A run of months, and the part of a record that lies within it."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pof.errors import DataError, UsageError
from pof.numerics.arrays import Array
from pof.records.record import Record
from pof.records.years import MONTH_NAMES, calendar_month


class Season(NamedTuple):
    """A run of calendar months from `first` to `last`, which may cross the new year."""

    first: int
    last: int

    @property
    def months(self) -> list[int]:
        """The season's months in order, numbered from 1 to 12."""
        return [(self.first - 1 + step) % 12 + 1 for step in range((self.last - self.first) % 12 + 1)]

    def __str__(self) -> str:
        # Names and "to", because a spreadsheet turns `11-4` into a date.
        return f"{MONTH_NAMES[self.first - 1]} to {MONTH_NAMES[self.last - 1]}"


def _month(word: str) -> int:
    number = int(word) if word.isdecimal() else 0
    number = MONTH_NAMES.index(word[:3].title()) + 1 if word[:3].title() in MONTH_NAMES else number
    if not 1 <= number <= 12:
        raise UsageError(f"'{word}' is not a month", "Write months from 1 to 12, such as 11-4")
    return number


def parse_season(text: str) -> Season:
    """Parse text such as `11-4`, `Nov to Apr` or `7`."""
    ends = [_month(word.strip()) for word in re.split(r"-| to ", text, maxsplit=1)]
    return Season(ends[0], ends[-1])


def in_months(record: Record, season: Season) -> Record:
    """Return the values of these months, as if the gauge were shut for the rest of each year."""

    def is_within(time: Array) -> Array:
        return np.isin(calendar_month(time), season.months)

    rows = is_within(record.time)
    if not rows.any():
        raise DataError(f"The record has no value in {season}", "Choose other --months")
    effects = record.gap_effects
    if effects is not None:
        doubtful = is_within(effects.doubtful_time)
        crests = is_within(effects.crest_time)
        effects = effects._replace(
            doubtful_time=effects.doubtful_time[doubtful],
            possible_value=effects.possible_value[doubtful],
            crest_time=effects.crest_time[crests],
            crest_mean=effects.crest_mean[crests],
        )
    shift = None if record.clock_shift is None else record.clock_shift[rows]
    return replace(
        record, time=record.time[rows], value=record.value[rows], clock_shift=shift, missing=None, gap_effects=effects
    )
