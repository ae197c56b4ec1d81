"""The standard spellings of units, their sizes, and conversion between units of flow."""

import re

from pof.errors import DataError
from pof.records.unit_grammar import FOOT, Dimension, Unit, parse_unit
from pof.records.unit_grammar import KM2_PER_MI2 as KM2_PER_MI2
from pof.records.years import DAY

# The usual units of discharge. `discharge_size` gives the size of any.
CUBIC_METRES_A_SECOND = {"m3/s": 1.0, "ft3/s": FOOT**3, "l/s": 0.001, "ML/d": 1000 / DAY}
CELSIUS = "°C"
_M2_PER_KM2 = 1e6
_STAGE_UNITS = ("m", "cm", "mm", "ft")
_DEPTH_UNITS = ("mm", "in")
# A datum may follow the unit of a water level, as in `m AOD` or `ft NAVD88`.
_DATUM = re.compile(r"(?i)[ _,]*(?:a\.?[osh]\.?[dl]\.?|a?msl|od|n[ag]vd ?\d*)$|[ _]above[ _].*")


def unit_of(text: str, dimension: Dimension) -> Unit | None:
    """Return the unit that is the whole of a text, if it has this dimension."""
    unit = parse_unit(text)
    return unit if unit and unit.dimension is dimension else None


def flow_unit(text: str) -> str | None:
    """Return the standard spelling of a unit of discharge, or None if it is not one."""
    unit = unit_of(text, Dimension.DISCHARGE)
    return unit.name if unit else None


def specific_unit(text: str) -> str | None:
    """Return the standard spelling of a unit of discharge per unit area, or None if it is not one."""
    unit = unit_of(text, Dimension.SPECIFIC_DISCHARGE)
    return unit.name if unit else None


def length_unit(text: str) -> str | None:
    """Return the standard spelling of a unit of water level, or None if it is not one."""
    unit = unit_of(_DATUM.sub("", text), Dimension.LENGTH)
    return unit.name if unit and unit.name in _STAGE_UNITS else None


def standard_spelling(text: str) -> str:
    """Return pof's spelling of a unit. One that is not fully understood stays as it is written."""
    unit = parse_unit(text)
    return unit.name if unit else length_unit(text) or text


def is_understood(text: str) -> bool:
    """Tell whether the whole of a text is a unit that pof knows."""
    return bool(parse_unit(text) or length_unit(text)) or text == CELSIUS


def km2_in(text: str) -> float:
    """Return the square kilometres in a unit of area, or zero if it is none."""
    unit = unit_of(text, Dimension.AREA)
    # Rounding removes the error of the arithmetic, so that a square mile is KM2_PER_MI2 exactly.
    return float(f"{unit.size / _M2_PER_KM2:.14g}") if unit else 0.0


def discharge_size(text: str) -> float | None:
    """Return the m3/s in a unit of discharge, or None if it is not one."""
    unit = unit_of(text, Dimension.DISCHARGE)
    return unit.size if unit else None


def _depth_rate(text: str) -> Unit | None:
    """Return a unit of runoff depth per time. A flow that is given as a depth alone is that of one day."""
    unit = unit_of(text, Dimension.LENGTH_PER_TIME) or unit_of(f"{text}/day", Dimension.LENGTH_PER_TIME)
    return unit if unit and unit.name.partition("/")[0] in _DEPTH_UNITS else None


def discharge_per_km2(text: str) -> float | None:
    """Return the m3/s from one km2 that a unit of specific discharge or of runoff depth stands for, or None."""
    unit = unit_of(text, Dimension.SPECIFIC_DISCHARGE) or _depth_rate(text)
    return unit.size * _M2_PER_KM2 if unit else None


def is_us_customary(unit: str) -> bool:
    """Tell whether a unit of flow, in pof's spelling, is based on the foot or the US gallon."""
    return bool(re.search("ft|cfs|US", unit))


def volume_of_a_second(text: str) -> tuple[str, float]:
    """Return the unit of volume that suits a unit of flow, and how much of it passes in one second of that flow."""
    depth = _depth_rate(text)
    if depth and depth.name.startswith("mm"):
        return "mm", depth.size * 1000
    flow = unit_of(text, Dimension.DISCHARGE)
    if flow is None:
        return f"{text or 'unit'} × s", 1.0
    name = "m3"
    if is_us_customary(flow.name):
        name = "acre-ft"
    elif re.search("[MG]L", flow.name):
        name = "ML"
    volume = parse_unit(name)
    assert volume is not None
    return name, flow.size / volume.size


def conversion(unit: str, to_unit: str, area_km2: float | None = None) -> float:
    """Return the factor that turns values in one unit into another, or raise DataError.

    The catchment's area is needed only to turn a specific discharge into a discharge.
    """
    if unit == to_unit:
        return 1.0
    if not unit:
        raise DataError(f"The unit is not known, so the values cannot be given in {to_unit}", "Name it with --unit")
    specific = unit_of(unit, Dimension.SPECIFIC_DISCHARGE)
    wanted_specific = unit_of(to_unit, Dimension.SPECIFIC_DISCHARGE)
    if specific and wanted_specific:
        return specific.size / wanted_specific.size
    size = discharge_size(unit)
    wanted_size = discharge_size(to_unit)
    if specific and wanted_size:
        if not area_km2:
            cause = f"{unit} is a discharge per unit area, so the catchment area is needed to give it in {to_unit}"
            raise DataError(cause, "Give --area-km2 or a sites file with the record, or leave out --to-unit")
        return specific.size * area_km2 * _M2_PER_KM2 / wanted_size
    if size is None or wanted_size is None:
        odd = to_unit if size else unit
        cause = f"{odd} is not a unit of flow that pof converts, so {unit} cannot be given in {to_unit}"
        remedy = "Leave out --to-unit" if is_understood(odd) else "Name the unit with --unit, or leave out --to-unit"
        raise DataError(cause, remedy)
    return size / wanted_size
