"""Seasons: runs of months that share the year between them."""

import re
from collections import Counter
from typing import NamedTuple

from pof.errors import UsageError
from pof.records.years import MONTH_NAMES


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
        raise UsageError(f"'{word}' is not a month", "Write seasons as months from 1 to 12, such as 11-4,5-10")
    return number


def parse_seasons(text: str) -> tuple[Season, ...]:
    """Parse text such as `11-4,5-10` or `Nov to Apr, May to Oct`. Each month must be in exactly one season."""
    seasons = []
    for part in text.split(","):
        ends = [_month(word.strip()) for word in re.split(r"-| to ", part, maxsplit=1)]
        seasons.append(Season(ends[0], ends[-1]))
    uses = Counter(month for season in seasons for month in season.months)
    left_out = [name for month, name in enumerate(MONTH_NAMES, 1) if uses[month] == 0]
    repeated = [name for month, name in enumerate(MONTH_NAMES, 1) if uses[month] > 1]
    remedy = "Put each month in exactly one season"
    if left_out:
        raise UsageError(f"The seasons {text} leave out {', '.join(left_out)}", remedy)
    if repeated:
        raise UsageError(f"The seasons {text} overlap in {', '.join(repeated)}", remedy)
    return tuple(seasons)
