"""Times of day, and time zones."""

import re

import numpy as np

from pof.numerics.arrays import Array
from pof.readers.text.cells import Cells

# Without capturing groups, and in the syntax that Python and RE2 share.
CLOCK = r"\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AaPp]\.?[Mm]\.?)?(?: ?[A-Z]{1,5})?(?: ?[+-]\d\d?(?::?\d\d)?)?"
_CLOCK_PARTS = re.compile(r"(\d{1,2})(?::?(\d\d))?(?::?(\d\d)(?:[.,]\d+)?)?(?: ?([AaPp])\.?[Mm]\.?)? ?(.*)")
_HOURS_EAST: dict[str, float] = dict.fromkeys(("", "Z", "UTC", "GMT", "WET"), 0)
_HOURS_EAST |= dict.fromkeys(("BST", "WEST", "CET", "MEZ"), 1) | dict.fromkeys(("CEST", "MESZ", "EET"), 2)
_HOURS_EAST |= {"EEST": 3, "AWST": 8, "ACST": 9.5, "ACDT": 10.5, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13}
_AMERICAN = {"N": -3.5, "A": -4, "E": -5, "C": -6, "M": -7, "P": -8, "AK": -9, "H": -10}
_HOURS_EAST |= {f"{zone}ST": hours for zone, hours in _AMERICAN.items()}
_HOURS_EAST |= {f"{zone}DT": hours + 1 for zone, hours in _AMERICAN.items()}


def _seconds_east(zone: str) -> int:
    if match := re.search(r"([+-])(\d\d?):?(\d\d)?$", zone):
        return int(f"{match[1]}1") * (int(match[2]) * 3600 + int(match[3] or 0) * 60)
    return int(_HOURS_EAST.get(zone.upper(), 0) * 3600)


def _per_row(zones: list[str], index: Array) -> Array | None:
    east = np.array([_seconds_east(zone) for zone in zones], dtype=np.int32)
    stated = np.array([bool(zone) for zone in zones], dtype=bool)
    if len(set(east[stated])) < 2:
        return None
    return np.where(stated, east, east[stated].min())[index]


def parse_zones(cells: Cells) -> Array | None:
    """Return each row's seconds east of UTC, or None if they do not differ between rows."""
    return _per_row(*cells.distinct())


def parse_clocks(cells: Cells) -> tuple[Array, Array | None]:
    """Return the time since midnight (NaT if there is no such time), and the zones as `parse_zones` does."""
    texts, index = cells.distinct()
    clock = np.full(len(texts), "NaT", dtype="timedelta64[s]")
    zones = [""] * len(texts)
    for row, text in enumerate(texts):
        if match := _CLOCK_PARTS.fullmatch(text):
            hour, minute, second = (int(part or 0) for part in match.groups()[:3])
            hour = hour % 12 + 12 * (match[4] in "Pp") if match[4] else hour
            if minute < 60 and second <= 60 and hour * 60 + minute <= 24 * 60:
                clock[row] = hour * 3600 + minute * 60 + second
                zones[row] = match[5]
        elif not re.search(r"\d", text):
            clock[row] = 0
    return clock[index], _per_row(zones, index)
