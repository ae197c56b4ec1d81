"""Floods at an ungauged site, from those of a gauge on the same river: Q = Q_gauge (A / A_gauge)^b."""

from dataclasses import dataclass, replace

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import Note, note
from pof.numerics.arrays import Numeric
from pof.records.quantity import quantity_of
from pof.records.site import Site
from pof.records.years import DAY
from pof.regions.area_exponent import DURATION_EXPONENT, LOW_FLOW_EXPONENT
from pof.regions.priors import UNGAUGED

# The standard error of the exponent b, and that of the logarithm of any transfer to another catchment.
_EXPONENT_ERROR = 0.2
_CATCHMENT_ERROR = 0.05
# Low flows depend on geology and abstractions, so their errors are this many times larger. See docs/low-flows.md.
_LOW_FLOW_FACTOR = 1.5
_LARGEST_USUAL_RATIO = 2.0


def transfer_error(log_area_ratio: Numeric, of_low_flows: bool) -> Numeric:
    """Return the standard error of the logarithm of a transfer factor."""
    distance = np.abs(log_area_ratio)
    error = np.hypot(np.minimum(_CATCHMENT_ERROR, distance), _EXPONENT_ERROR * distance)
    return _LOW_FLOW_FACTOR * error if of_low_flows else error


@dataclass(frozen=True)
class Transfer:
    """How a gauge's floods become those of a site on the same river."""

    gauge: Site
    site: Site
    area_ratio: float
    # The power of that ratio. It is b for a discharge, and b - 1 for a depth of runoff.
    power: float
    of_low_flows: bool = False

    @property
    def factor(self) -> float:
        """The site's floods over the gauge's."""
        return self.area_ratio**self.power

    @property
    def error(self) -> float:
        """The standard error of the logarithm of the factor. At the gauge's own area it is zero."""
        return round(float(transfer_error(np.log(self.area_ratio), self.of_low_flows)), 4)

    @property
    def basis(self) -> tuple[Note, ...]:
        """The transfer, as the basis of an estimate states it."""
        text = (
            "the flows at {gauge} on the same river, multiplied by the ratio of the catchment areas, {ratio:3}, to "
            "the power {power}"
        )
        return UNGAUGED, note(Code.SCALED, text, gauge=self.gauge.station, ratio=self.area_ratio, power=self.power)

    @property
    def notes(self) -> tuple[Note, ...]:
        """A caution, if the two areas are very different."""
        if abs(np.log(self.area_ratio)) <= np.log(_LARGEST_USUAL_RATIO):
            return ()
        text = (
            "the site's catchment area is {ratio:2} times that of its gauge, which is too different for a reliable "
            "transfer"
        )
        return (note(Code.AREA_RATIO, text, ratio=self.area_ratio),)


def transfer_between(gauge: Site, place: Site, of_low_flows: bool = False) -> Transfer:
    """Return the transfer from a gauge to the site that a row of the sites file describes."""
    quantity = quantity_of(gauge)
    if quantity.area_power is None:
        cause = f"The site is to be scaled from {gauge.station}, whose {quantity.plural} do not scale with area"
        remedy = "Give a record of flows, or a --rating-curve whose column station names the gauge"
        raise DataError(cause, remedy)
    if not place.area_km2 or not gauge.area_km2:
        lacking = gauge.station if place.area_km2 else "it"
        raise DataError(
            f"The site is to be scaled from {gauge.station}, and {lacking} has no area", "Give its area_km2"
        )
    exponent = place.area_exponent
    if exponent is None and of_low_flows:
        exponent = LOW_FLOW_EXPONENT
    elif exponent is None:
        # It is rounded as the basis prints it, so that a checker can repeat the arithmetic.
        exponent = round(float(DURATION_EXPONENT.over(gauge.duration_seconds / DAY)), 3)
    site = replace(gauge, station=place.station, name="", lat=None, lon=None).described_by(place)
    return Transfer(gauge, site, place.area_km2 / gauge.area_km2, exponent - quantity.area_power, of_low_flows)
