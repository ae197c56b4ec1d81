"""Floods at an ungauged site, from those of a gauge on the same river: Q = Q_gauge (A / A_gauge)^b."""

from dataclasses import replace

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import Note, note
from pof.records.quantity import quantity_of
from pof.records.site import Site
from pof.regions.network import AREA_EXPONENT
from pof.regions.priors import UNGAUGED

# The error of the exponent b; that of any transfer to another catchment; and the ratios of area that are usual.
_EXPONENT_SD, _TRANSFER_SD, _USUAL_RATIO = 0.2, 0.05, 2.0


def scaling(gauge: Site, place: Site) -> tuple[Site, float, list[Note], list[Note]]:
    """Return the site with the error of the transfer, the factor on the gauge's flows, the basis and any caution.

    A depth of runoff is a discharge over the area, so its power is b - 1. At the gauge's own area nothing changes.
    """
    quantity = quantity_of(gauge)
    if quantity.area_power is None:
        raise DataError(f"It is to be scaled from {gauge.station}, whose {quantity.plural} do not scale with area")
    if not place.area_km2 or not gauge.area_km2:
        lacking = gauge.station if place.area_km2 else "it"
        raise DataError(f"It is to be scaled from {gauge.station}, and {lacking} has no area", "Give its area_km2")
    exponent = AREA_EXPONENT if place.area_exponent is None else place.area_exponent
    ratio, power = place.area_km2 / gauge.area_km2, exponent - quantity.area_power
    apart = abs(np.log(ratio))
    error = float(np.linalg.norm([gauge.value_error, min(_TRANSFER_SD, apart), _EXPONENT_SD * apart]))
    site = replace(gauge, station=place.station, name="", lat=None, lon=None, value_error=round(error, 4))
    said = "the floods at {gauge} on the same river, times the ratio of the areas, {ratio:3}, to the power {power}"
    basis = [UNGAUGED, note(Code.SCALED, said, gauge=gauge.station, ratio=ratio, power=power, area=gauge.area_km2)]
    said = "the site's area is {ratio:2} times its gauge's, which is too unlike for a safe scaling"
    notes = [note(Code.AREA_RATIO, said, ratio=ratio)] if apart > np.log(_USUAL_RATIO) else []
    return site.described_by(place), ratio**power, basis, notes
