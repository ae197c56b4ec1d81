"""A fixed margin on the design flood: the example of an adjustment in docs/architecture.md."""

from dataclasses import dataclass, replace

from pof.curves.answers import Step
from pof.curves.curve import Adjustment


@dataclass(frozen=True, eq=False)
class WithMargin(Adjustment):
    margin: float
    step = Step("margin", "Safety margin", "A fixed flow is added to the flood.", "The analyst's choice")

    def floods(self, target):
        floods = self.base.floods(target)
        return replace(floods, design=floods.design + self.margin)
