"""The curves of several durations, kept from crossing.

The largest mean flow over a longer time cannot exceed that over a shorter time, and its volume cannot be smaller. The
lowest mean flow over a longer time cannot be lower.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import ClassVar

import numpy as np

from pof.codes import Code
from pof.curves.answers import Floods, Step, StepResult
from pof.curves.curve import Adjustment, FrequencyCurve
from pof.models.targets import Target
from pof.notes import note
from pof.numerics.arrays import Array, allow_nonfinite
from pof.records.quantity import quantity_of
from pof.records.years import duration_adjective

_LARGE_MOVE = 0.1

CONSISTENCY = Step(
    "duration_consistency",
    "Consistency between durations",
    "The flow is moved just far enough that its curve does not cross the curve of the next shorter duration.",
    "pof manual, Volumes and hydrographs",
)


@dataclass(frozen=True, eq=False)
class UncrossedCurve(Adjustment):
    """A duration's curve, within what the next shorter duration allows. A prescribed model is only flagged."""

    shorter: FrequencyCurve
    step: ClassVar[Step] = CONSISTENCY

    def _allowed_range(self, target: Target) -> tuple[Array, Array]:
        limit = self.shorter.design_floods(target)
        unlimited = np.full(len(limit), np.inf)
        if self.is_of_minima:
            return limit, unlimited
        if not quantity_of(self.site).has_zero:
            return -unlimited, limit
        same_volume = np.abs(limit) * self.shorter.site.duration_seconds / self.site.duration_seconds
        return same_volume, limit

    @allow_nonfinite
    def floods(self, target: Target) -> Floods:
        """Return the base's floods, with any design flow that crosses moved or flagged."""
        floods = self.base.floods(target)
        least, most = self._allowed_range(target)
        crosses = (floods.design < least) | (floods.design > most)
        other = duration_adjective(self.shorter.site.duration)
        if self.name.method.prescribed:
            text = "this curve crosses the {other} curve, and is not adjusted because the method is prescribed"
            return floods.with_note(note(Code.CURVES_CROSS, text, other=other), crosses)
        text = "the design flow was adjusted from {flow}, so that its curve does not cross the {other} curve"
        for row in np.flatnonzero(crosses):
            moved = note(Code.CURVE_MOVED, text, flow=floods.design[row], other=other)
            floods = floods.with_note(moved, np.arange(len(crosses)) == row)
        design = np.where(crosses, np.clip(floods.design, least, most), floods.design)
        text = (
            "the {length} design flow was adjusted by more than {share:.0%} to agree with the {other} one, so the fits "
            "of the two durations contradict each other"
        )
        length = duration_adjective(self.site.duration)
        large_move = note(Code.LARGE_MOVE, text, length=length, share=_LARGE_MOVE, other=other)
        floods = floods.with_note(large_move, np.abs(design - floods.design) > _LARGE_MOVE * np.abs(floods.design))
        return replace(floods, design=design, predictive=design)

    @allow_nonfinite
    def design_floods(self, target: Target) -> Array:
        """Return the base's design flows, within the allowed range unless the model is prescribed."""
        flows = self.base.design_floods(target)
        if self.name.method.prescribed:
            return flows
        least, most = self._allowed_range(target)
        return np.where((flows < least) | (flows > most), np.clip(flows, least, most), flows)

    def build_up(self, target: Target) -> list[StepResult]:
        """Return the steps of the base, and this one only if it moves a flow."""
        if np.array_equal(self.design_floods(target), self.base.design_floods(target), equal_nan=True):
            return self.base.build_up(target)
        return super().build_up(target)


def without_crossing(curves: Sequence[FrequencyCurve]) -> list[FrequencyCurve]:
    """Return one model's curves at one site in the same order, with those of mean flows kept from crossing."""
    result = list(curves)
    of_means = [
        index
        for index, curve in enumerate(curves)
        if curve.site.duration and curve.fit.model and curve.variable == "value"
    ]
    of_means.sort(key=lambda index: curves[index].site.duration_seconds)
    for shorter, longer in pairwise(of_means):
        result[longer] = UncrossedCurve(result[longer], result[shorter])
    return result
