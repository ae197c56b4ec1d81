"""The type of a site's frequency curve, and of an adjustment to one."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from pof.curves.answers import Chances, Floods, Step, StepResult
from pof.curves.inversion import aep_on_line
from pof.models.fitting import Fit
from pof.models.method import ModelName
from pof.models.risk import hazard_of
from pof.models.targets import IntervalOptions, Target
from pof.notes import Note
from pof.numerics.arrays import Array, allow_nonfinite
from pof.records.rating import RatingCurve
from pof.records.site import Site


class FrequencyCurve(ABC):
    """Flow as a function of AEP, with its inverse and its interval. No flood depends on which others are asked for.

    For low flows, the AEP is the annual probability of a lower value.
    """

    @property
    @abstractmethod
    def fitted(self) -> "FittedModel":
        """The fit that the curve starts from, with the choice of its interval."""

    @abstractmethod
    def floods(self, target: Target) -> Floods:
        """Return the floods of a target, with their intervals and cautions."""

    @abstractmethod
    def chances(self, target: Target) -> Chances:
        """Return the AEPs of a target's values by the best estimate, with their intervals."""

    @abstractmethod
    def predictive_aep(self, target: Target) -> Array:
        """Return the AEPs at which a target's values are the expected-probability floods."""

    @abstractmethod
    def design_aep(self, target: Target) -> Array:
        """Return the AEPs at which a target's values are the design floods."""

    @abstractmethod
    def build_up(self, target: Target) -> list[StepResult]:
        """Return the floods after each step, of which the last are the design floods."""

    def design_floods(self, target: Target) -> Array:
        """Return the floods to adopt, and nothing else. A curve may save the work of the intervals here."""
        return self.floods(target).design

    @property
    def fit(self) -> Fit:
        """The fit that the curve starts from. For a site that is scaled from a gauge, it is the gauge's."""
        return self.fitted.fit

    @property
    def options(self) -> IntervalOptions:
        """The kind and the level of its interval."""
        return self.fitted.options

    @property
    def name(self) -> ModelName:
        """The model that the curve starts from."""
        return self.fit.name

    @property
    def variable(self) -> str:
        """The measure of each flood that the curve describes."""
        return self.fit.variable

    @property
    def is_of_minima(self) -> bool:
        """Whether the curve is one of low flows."""
        return self.fit.model is not None and self.fit.model.transform.minima

    @property
    def site(self) -> Site:
        """The site and the unit of its floods."""
        return self.fit.site

    @property
    def scale(self) -> float:
        """The factor that brings the fit's values, and the record's, to the curve's site and unit."""
        return 1.0

    @property
    def notes(self) -> tuple[Note, ...]:
        """The cautions that concern the whole curve."""
        return self.fit.notes

    @property
    def basis(self) -> tuple[Note, ...]:
        """What the whole curve rests on."""
        return self.fit.basis

    @property
    def rating(self) -> RatingCurve | None:
        """The rating curve that gives the water levels of its floods, in their unit, if there is one."""
        return None


@dataclass(frozen=True, eq=False)
class FittedModel:
    """A fit, and how its uncertainty is to be found."""

    fit: Fit
    options: IntervalOptions


@dataclass(frozen=True, eq=False)
class Adjustment(FrequencyCurve):
    """A curve that is made from another. A subclass declares its `step` and says how `floods` differ from the base's.

    The inverse is then found numerically, so a subclass overrides it only if it has a closed form.
    """

    base: FrequencyCurve
    # None for an adjustment that is no step of a design, such as a change of unit.
    step: ClassVar[Step | None]

    @property
    def fitted(self) -> FittedModel:
        """That of the base."""
        return self.base.fitted

    @property
    def site(self) -> Site:
        """That of the base."""
        return self.base.site

    @property
    def scale(self) -> float:
        """That of the base."""
        return self.base.scale

    @property
    def notes(self) -> tuple[Note, ...]:
        """Those of the base."""
        return self.base.notes

    @property
    def basis(self) -> tuple[Note, ...]:
        """That of the base."""
        return self.base.basis

    @property
    def rating(self) -> RatingCurve | None:
        """That of the base."""
        return self.base.rating

    def build_up(self, target: Target) -> list[StepResult]:
        """Return the steps of the base, and then this one."""
        earlier = self.base.build_up(target)
        if self.step is None:
            return earlier
        return [*earlier, StepResult(self.step, self.design_floods(target))]

    def _inverted(self, line: str, target: Target, of_base: Array) -> Array:
        """Find the AEPs at which one line of the floods has a target's values. Far out, they are the base's."""

        def flows_at(aep: Array) -> Array:
            return getattr(self.floods(replace(target, kind="quantile", at=aep)), line)

        aep = aep_on_line(flows_at, target.at, rises_with_aep=self.is_of_minima)
        return np.where(np.isnan(aep), of_base, aep)

    @allow_nonfinite
    def chances(self, target: Target) -> Chances:
        """Invert the best estimate and its limits. Such AEPs have no bias and no standard error."""
        of_base = self.base.chances(target)
        # A flood is more likely on the upper line, and a low flow on the lower one.
        rare_line, likely_line = ("upper", "lower") if self.is_of_minima else ("lower", "upper")
        estimate = self._inverted("estimate", target, of_base.estimate)
        blank = np.full(len(estimate), np.nan)
        return Chances(
            estimate=estimate,
            lower=self._inverted(rare_line, target, of_base.lower),
            upper=self._inverted(likely_line, target, of_base.upper),
            bias=blank,
            se=blank,
            ari=1 / hazard_of(estimate),
            notes=of_base.notes,
        )

    def predictive_aep(self, target: Target) -> Array:
        """Invert the expected-probability floods."""
        return self._inverted("predictive", target, self.base.predictive_aep(target))

    def design_aep(self, target: Target) -> Array:
        """Invert the design floods."""
        return self._inverted("design", target, self.base.design_aep(target))
