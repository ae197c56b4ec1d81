"""The units of flow that convert into one another."""

import re
import unicodedata
from functools import lru_cache

from pof.errors import DataError

CUBIC_METRES_A_SECOND = {"m3/s": 1.0, "ft3/s": 0.3048**3, "l/s": 0.001, "ML/d": 1000 / 86_400}
KM2_PER_MI2 = 2.589988110336
_SQUARE_KILOMETRES = {"km2": 1.0, "mi2": KM2_PER_MI2, "ha": 0.01, "acre": KM2_PER_MI2 / 640, "m2": 1e-6}
# Units of discharge per unit area, and units of runoff depth. Each is given in m3/s from one km2.
SPECIFIC_DISCHARGE = {
    f"{flow}/{area}": cubic_metres / square_kilometres
    for flow, cubic_metres in CUBIC_METRES_A_SECOND.items()
    for area, square_kilometres in _SQUARE_KILOMETRES.items()
}
# A flow that is given as a length is the depth of one day.
DEPTH_OF_RUNOFF = {"mm/h": 1 / 3.6, "in": 25.4 / 86.4, "in/day": 25.4 / 86.4}
DEPTH_OF_RUNOFF |= dict.fromkeys(("mm", "mm/d", "mm/day"), 1 / 86.4)
_SPELLINGS = {
    **{unit.lower(): unit for unit in CUBIC_METRES_A_SECOND},
    **dict.fromkeys(("cumecs", "cms", "m3s-1", "m3/sec"), "m3/s"),
    **dict.fromkeys(("cfs", "cusecs", "ft3s-1"), "ft3/s"),
    "ml/day": "ML/d",
}
# The two parts of a specific discharge, as they read with each mark replaced by a space: l s-1 km-2 is `l s 1 km 2`.
_PER_SECOND = r" ?(?:per )?s(?:e[ckg]|econd)?(?: 1)?"
_FLOW_WORDS = {
    "m3/s": rf"(?:m ?3|cubic met(?:er|re)s?){_PER_SECOND}|cms|cumecs?",
    "ft3/s": rf"(?:ft ?3|cubic f(?:ee|oo)t){_PER_SECOND}|cfs|cusecs?",
    "l/s": rf"(?:l|dm ?3|lit(?:er|re)s?){_PER_SECOND}|lps",
    "ML/d": r"ml d(?:ay)?(?: 1)?",
}
_AREA_WORDS = {
    "km2": r"km ?2|qkm|sq(?:uare)? ?(?:km|kilomet(?:er|re)s?)",
    "mi2": r"mi(?:le)? ?2|sq(?:uare)? ?mi(?:les?)?",
    "ha": r"ha|hectares?",
    "acre": r"ac(?:res?)?",
    "m2": r"m ?2",
}
_SPECIFIC_WORDS = {
    f"{flow}/{area}": rf"(?:{flow_words}) ?(?:per |x )?(?:{area_words})"
    for flow, flow_words in _FLOW_WORDS.items()
    for area, area_words in _AREA_WORDS.items()
}
_SPECIFIC_WORDS["ft3/s/mi2"] += "|cfsm|csm"
_SPECIFIC_WORDS["l/s/km2"] += f"|l km ?2{_PER_SECOND}"
_SPECIFIC_WORDS["m3/s/km2"] += f"|m ?3 km ?2{_PER_SECOND}"


def flow_unit(text: str) -> str | None:
    """Return the standard spelling of a unit of flow, or None if it is not one."""
    return _SPELLINGS.get(text.lower().replace("³", "3").replace("^", "").replace(" ", ""))


@lru_cache(maxsize=1024)
def specific_unit(text: str) -> str | None:
    """Return the standard spelling of the unit of discharge per unit area that a text holds, or None."""
    # Commas and the like are kept, because they separate two units in a list.
    words = re.sub(r"[^a-z0-9,;|\t\n]+", " ", unicodedata.normalize("NFKC", text).lower())
    for unit, pattern in _SPECIFIC_WORDS.items():
        if re.search(rf"\b(?:{pattern})\b", words):
            return unit
    return None


def discharge_per_km2(unit: str) -> float | None:
    """Return the m3/s from one km2 that a unit of specific discharge or of runoff depth stands for, or None."""
    if specific := specific_unit(unit):
        return SPECIFIC_DISCHARGE[specific]
    return DEPTH_OF_RUNOFF.get(unit.lower())


def conversion(unit: str, to_unit: str, area_km2: float | None = None) -> float:
    """Return the factor that turns values in one unit into another, or raise DataError.

    The catchment's area is needed only to turn a specific discharge into a discharge.
    """
    if unit == to_unit:
        return 1.0
    if not unit:
        raise DataError(f"The unit is not known, so the values cannot be given in {to_unit}", "Name it with --unit")
    known = flow_unit(unit)
    wanted = flow_unit(to_unit)
    specific = specific_unit(unit)
    if specific and (wanted_specific := specific_unit(to_unit)):
        return SPECIFIC_DISCHARGE[specific] / SPECIFIC_DISCHARGE[wanted_specific]
    if specific and wanted:
        if not area_km2:
            cause = f"{unit} is a discharge per unit area, so the catchment area is needed to give it in {to_unit}"
            raise DataError(cause, "Give --area-km2 or a sites file with the record, or leave out --to-unit")
        return SPECIFIC_DISCHARGE[specific] * area_km2 / CUBIC_METRES_A_SECOND[wanted]
    if known is None or wanted is None:
        odd = to_unit if known else unit
        raise DataError(
            f"{odd} is not a unit of flow that pof converts, so {unit} cannot be given in {to_unit}",
            "Leave out --to-unit",
        )
    return CUBIC_METRES_A_SECOND[known] / CUBIC_METRES_A_SECOND[wanted]
