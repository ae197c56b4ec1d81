"""The units of flow that convert into one another."""

from pof.errors import DataError

CUBIC_METRES_A_SECOND = {"m3/s": 1.0, "ft3/s": 0.3048**3, "l/s": 0.001, "ML/d": 1000 / 86_400}
# In m3/s from one km2. A flow that is given as a length is the depth of one day.
DEPTH_OF_RUNOFF = {"mm/h": 1 / 3.6, "l/s/km2": 0.001, "m3/s/km2": 1.0, "in": 25.4 / 86.4, "in/day": 25.4 / 86.4}
DEPTH_OF_RUNOFF |= dict.fromkeys(("mm", "mm/d", "mm/day"), 1 / 86.4)
_SPELLINGS = {
    **{unit.lower(): unit for unit in CUBIC_METRES_A_SECOND},
    **dict.fromkeys(("cumecs", "cms", "m3s-1", "m3/sec"), "m3/s"),
    **dict.fromkeys(("cfs", "cusecs", "ft3s-1"), "ft3/s"),
    "ml/day": "ML/d",
}


def flow_unit(text: str) -> str | None:
    """Return the standard spelling of a unit of flow, or None if it is not one."""
    return _SPELLINGS.get(text.lower().replace("³", "3").replace("^", "").replace(" ", ""))


def conversion(unit: str, to_unit: str) -> float:
    """Return the factor that turns values in one unit into another, or raise DataError."""
    known, wanted = flow_unit(unit), flow_unit(to_unit)
    if unit == to_unit:
        return 1.0
    if not unit:
        raise DataError(f"The unit is not known, so the values cannot be given in {to_unit}", "Name it with --unit")
    if known is None or wanted is None:
        odd = to_unit if known else unit
        raise DataError(f"{odd} is not a unit of flow that pof converts, so {unit} cannot be given in {to_unit}")
    return CUBIC_METRES_A_SECOND[known] / CUBIC_METRES_A_SECOND[wanted]
