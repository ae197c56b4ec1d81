"""What a record's values measure, and so what may be done to them."""

from typing import NamedTuple

from pof.codes import Code
from pof.notes import warn
from pof.records.site import Site
from pof.records.units import discharge_per_km2, discharge_size, flow_unit, is_understood, specific_unit
from pof.records.years import duration_adjective


class Quantity(NamedTuple):
    """A kind of value."""

    label: str
    plural: str
    # With a true zero, ratios mean something: a value may be raised by a share, and is never negative.
    has_zero: bool = True
    # The discharge is the value times the area to this power. None where it is no river's flow, which then is
    # neither scaled by area nor given the rivers' priors.
    area_power: int | None = None
    # Whether it changes with the unit of flow.
    follows_flow: bool = True

    @property
    def is_flow(self) -> bool:
        """Whether the values are a river's flow, as a discharge or as a depth of runoff."""
        return self.area_power is not None


_QUANTITIES = {
    "flow": Quantity("Flow", "flows", area_power=0),
    "stage": Quantity("Stage", "water levels", has_zero=False),
    "rain": Quantity("Rainfall", "rainfall"),
    "temperature": Quantity("Temperature", "temperatures", has_zero=False),
    "other": Quantity("Value", "another quantity"),
    "volume": Quantity("Volume above the threshold", "volumes"),
    "duration_days": Quantity("Duration", "durations", follows_flow=False),
    "rise_days": Quantity("Time to peak", "times to rise", follows_flow=False),
}


def quantity_of(site: Site, variable: str = "value") -> Quantity:
    """Return the quantity of a site's values, or of another measure of its floods."""
    quantity = _QUANTITIES.get(site.quantity if variable == "value" else variable, _QUANTITIES["other"])
    if quantity.is_flow and specific_unit(site.unit):
        quantity = Quantity("Specific discharge", "specific discharges", area_power=1)
    elif quantity.is_flow and discharge_per_km2(site.unit):
        quantity = Quantity("Runoff", "depths of runoff", area_power=1)
    elif quantity.is_flow and flow_unit(site.unit):
        quantity = quantity._replace(label="Discharge")
    if site.duration and variable == "value":
        return quantity._replace(label=f"{duration_adjective(site.duration)} mean {quantity.label.lower()}")
    return quantity


def cubic_metres_a_second(site: Site) -> float | None:
    """Return the discharge that one of the site's units stands for, if its unit and area tell it."""
    if per_km2 := discharge_per_km2(site.unit):
        return site.area_km2 and per_km2 * site.area_km2
    return discharge_size(site.unit)


def warn_of_unknown_unit(site: Site) -> None:
    """Warn if a site's flows or stages are in a unit that is not fully understood."""
    if site.unit and site.quantity in ("flow", "stage") and not is_understood(site.unit):
        message = "The unit '{unit}' is not fully understood. The results are in that unit, and cannot be converted"
        warn(Code.UNKNOWN_UNIT, message, "If it is a usual unit, name it with --unit", unit=site.unit)
