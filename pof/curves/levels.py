"""A frequency curve with the rating curve that gives the water level of each of its floods."""

from dataclasses import dataclass, replace

import numpy as np

from pof.codes import Code
from pof.curves.answers import Floods
from pof.curves.curve import FrequencyCurve
from pof.curves.scaled import ScaledCurve
from pof.notes import Note, note
from pof.numerics.arrays import Array
from pof.records.rating import RatingCurve
from pof.records.site import Site


@dataclass(frozen=True, eq=False)
class _RatedCurve(ScaledCurve):
    """The floods are those of the base."""

    site_rating: RatingCurve

    @property
    def rating(self) -> RatingCurve:
        return self.site_rating

    @property
    def notes(self) -> tuple[Note, ...]:
        if not self.rating.stage_unit:
            text = "the rating curve names no units, so its flows are taken to be in {unit}"
            unit = self.site.record_unit or self.site.unit or "the unit of the record"
            return (*self.base.notes, note(Code.TYPED_UNIT, text, "State the units in its titles", unit=unit))
        if self.site.unit:
            return self.base.notes
        text = "the record names no unit, so its flows are taken to be in {unit}, as those of the rating curve are"
        return (*self.base.notes, note(Code.TYPED_UNIT, text, "Name it with --unit", unit=self.rating.flow_unit))


def why_no_level(site: Site, variable: str) -> str:
    """Say why a series has no water level, or return an empty text if it has one."""
    if site.quantity != "flow":
        return "the values are not flows"
    if variable != "value":
        return "only the peak flow of a flood has a level"
    if site.duration:
        return "a mean flow over a duration has no single level"
    return ""


def with_rating(curve: FrequencyCurve, rating: RatingCurve | None) -> FrequencyCurve:
    """Return the same curve with a rating curve, if there is one and the curve's values have a level."""
    if rating is None or why_no_level(curve.site, curve.variable):
        return curve
    return _RatedCurve(curve, 1.0, curve.site, rating.in_unit_of(curve.site))


def with_levels(floods: Floods, flows: Array, rating: RatingCurve) -> Floods:
    """Add the water levels of the adopted flows and of the limits, and flag those that are extrapolated."""
    by_column = {"stage": flows, "stage_lower": floods.lower, "stage_upper": floods.upper}
    levels = {name: rating.stage_at(column) for name, column in by_column.items()}
    floods = replace(floods, extra_numbers={**floods.extra_numbers, **levels})
    is_beyond = rating.is_beyond(flows)
    has_limit_beyond = rating.is_beyond(floods.lower) | rating.is_beyond(floods.upper)
    for subject, applies in (
        ("The water level", is_beyond),
        ("A limit of the water level", has_limit_beyond & np.logical_not(is_beyond)),
    ):
        floods = floods.with_note(extrapolation_note(f"{subject} is", rating), applies)
    return floods


def extrapolation_note(subject: str, rating: RatingCurve) -> Note:
    """Return the caution that something lies beyond a rating curve. The subject ends with its verb."""
    return note(
        Code.BEYOND_RATING,
        "{subject} extrapolated beyond the rating curve, which covers stages from {lowest:6} to {highest:6} {unit}",
        "Extend the curve with a hydraulic model",
        subject=subject,
        lowest=float(rating.offset[0] if rating.reaches_zero else rating.stage[0]),
        highest=float(rating.stage[-1]),
        unit=rating.stage_label,
    )
