"""A climate change allowance: the design value, changed by a share."""

from dataclasses import dataclass, replace
from typing import ClassVar

from pof.codes import Code
from pof.curves.answers import Chances, Floods, Step
from pof.curves.curve import Adjustment
from pof.models.targets import Target
from pof.notes import Note, note
from pof.numerics.arrays import Array

ALLOWANCE = Step(
    "allowance",
    "Climate change allowance",
    "The flood is changed by the percentage that the analyst has chosen for the future climate.",
    "The analyst's choice",
)


@dataclass(frozen=True, eq=False)
class CurveWithAllowance(Adjustment):
    """Only the design value is changed. The best estimate and its interval still describe today's river."""

    share: float
    step: ClassVar[Step] = ALLOWANCE

    @property
    def basis(self) -> tuple[Note, ...]:
        """That of the base, and the allowance."""
        if not self.share or self.fit.model is None:
            return self.base.basis
        return (
            *self.base.basis,
            note(Code.ALLOWANCE, "a climate change allowance of {share:g}%", share=self.share * 100),
        )

    def floods(self, target: Target) -> Floods:
        """Return the base's floods, with the design flood raised."""
        floods = self.base.floods(target)
        return replace(
            floods,
            design=floods.design * (1 + self.share),
            extra_flows={**floods.extra_flows, "design_before_allowance": floods.design},
        )

    def design_floods(self, target: Target) -> Array:
        """Return the base's design floods, raised."""
        return self.base.design_floods(target) * (1 + self.share)

    def design_aep(self, target: Target) -> Array:
        """Return the AEPs at which the values, less the allowance, are the base's design floods."""
        return self.base.design_aep(replace(target, at=target.at / (1 + self.share)))

    def chances(self, target: Target) -> Chances:
        """Return those of the base."""
        return self.base.chances(target)

    def predictive_aep(self, target: Target) -> Array:
        """Return those of the base."""
        return self.base.predictive_aep(target)
