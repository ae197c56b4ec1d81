"""A curve whose floods are those of another times a factor, as in another unit."""

from dataclasses import dataclass, replace
from typing import ClassVar

from pof.curves.answers import Chances, Floods, Step, StepResult
from pof.curves.curve import Adjustment, FrequencyCurve
from pof.models.targets import Target
from pof.notes import Note
from pof.numerics.arrays import Array
from pof.records.quantity import quantity_of
from pof.records.site import Site


@dataclass(frozen=True, eq=False)
class ScaledCurve(Adjustment):
    """The base's floods times a factor, at the site or in the unit that the factor leads to."""

    factor: float
    new_site: Site
    step: ClassVar[Step | None] = None

    @property
    def site(self) -> Site:
        """The site and the unit after the factor."""
        return self.new_site

    @property
    def scale(self) -> float:
        """That of the base, times the factor."""
        return self.base.scale * self.factor

    def floods(self, target: Target) -> Floods:
        """Return the base's floods, multiplied."""
        return self.base.floods(target).scaled(self.factor)

    def design_floods(self, target: Target) -> Array:
        """Return the base's design floods, multiplied."""
        return self.base.design_floods(target) * self.factor

    def build_up(self, target: Target) -> list[StepResult]:
        """Return every step of the base, multiplied."""
        return [result._replace(floods=result.floods * self.factor) for result in self.base.build_up(target)]

    def _for_base(self, target: Target) -> Target:
        return replace(target, at=target.at / self.factor)

    def chances(self, target: Target) -> Chances:
        """Return the base's AEPs of the values, divided."""
        return self.base.chances(self._for_base(target))

    def predictive_aep(self, target: Target) -> Array:
        """Return the base's expected probabilities of the values, divided."""
        return self.base.predictive_aep(self._for_base(target))

    def design_aep(self, target: Target) -> Array:
        """Return the AEPs at which the values, divided, are the base's design floods."""
        return self.base.design_aep(self._for_base(target))


@dataclass(frozen=True, eq=False)
class _CurveWithCaution(ScaledCurve):
    caution: Note

    @property
    def notes(self) -> tuple[Note, ...]:
        return (*self.base.notes, self.caution)


def with_caution(curve: FrequencyCurve, caution: Note) -> FrequencyCurve:
    """Return the same curve with a further caution, such as that an adjustment does not apply to it."""
    return _CurveWithCaution(curve, 1.0, curve.site, caution)


def factor_on_values(curve: FrequencyCurve, factor_on_flows: float) -> float:
    """Return what a factor on a river's flows does to a curve's values: nothing, if they are times."""
    return factor_on_flows if quantity_of(curve.site, curve.variable).follows_flow else 1.0


def in_unit(curve: FrequencyCurve, unit: str | None) -> FrequencyCurve:
    """Return a curve in another unit of flow, if one is given."""
    if not unit:
        return curve
    factor, site = curve.site.in_unit(unit)
    return ScaledCurve(curve, factor_on_values(curve, factor), site)
