"""What a frequency curve answers: floods, probabilities, and the steps by which a design flood was built up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from pof.notes import Note
from pof.numerics.arrays import Array


class Step(NamedTuple):
    """One kind of step in the build-up of a design flood."""

    # As the column `step` holds it.
    name: str
    title: str
    # One sentence that says what the step does.
    explanation: str
    # Where the step is published.
    source: str


class StepResult(NamedTuple):
    """The floods after a step, at each AEP that was asked for."""

    step: Step
    floods: Array


@dataclass(frozen=True)
class Floods:
    """A curve's floods at several AEPs. Each array and list has an entry for each AEP."""

    aep: Array
    # The average recurrence interval of the estimate, in years.
    ari: Array
    # The flood to adopt.
    design: Array
    estimate: Array
    # The expected-probability flood.
    predictive: Array
    lower: Array
    upper: Array
    bias: Array
    se: Array
    # The estimate of the fitted model itself, before any adjustment.
    fitted_estimate: Array
    # The cautions, and the additions to the curve's basis, that concern single floods.
    notes: Sequence[Sequence[Note]]
    basis: Sequence[Sequence[Note]]
    # Further columns that adjustments add to a table: those in the unit of the floods, and the others.
    extra_flows: Mapping[str, Array] = field(default_factory=dict)
    extra_numbers: Mapping[str, Array] = field(default_factory=dict)

    @classmethod
    def unknown(cls, count: int) -> Self:
        """Return floods that are all NaN, for a model that could not be fitted."""
        blank = np.full(count, np.nan)
        return cls(blank, blank, blank, blank, blank, blank, blank, blank, blank, blank, [()] * count, [()] * count)

    def scaled(self, factor: float) -> Self:
        """Multiply every flow by a factor."""
        names = ("design", "estimate", "predictive", "lower", "upper", "bias", "se")
        flows = {name: getattr(self, name) * factor for name in names}
        extra_flows = {name: column * factor for name, column in self.extra_flows.items()}
        return replace(self, extra_flows=extra_flows, **flows)

    def with_note(self, note: Note, applies: Array) -> Self:
        """Add a caution to the floods that a mask chooses."""
        return replace(self, notes=_appended(self.notes, note, applies))

    def with_basis(self, statement: Note, applies: Array) -> Self:
        """Add a statement to the basis of the floods that a mask chooses."""
        return replace(self, basis=_appended(self.basis, statement, applies))


def _appended(lists: Sequence[Sequence[Note]], note: Note, applies: Array) -> list[Sequence[Note]]:
    return [(*notes, note) if is_chosen else notes for notes, is_chosen in zip(lists, applies, strict=True)]


@dataclass(frozen=True)
class Chances:
    """The annual exceedance probabilities of several values. Each array and list has an entry for each value."""

    estimate: Array
    lower: Array
    upper: Array
    bias: Array
    se: Array
    # The average recurrence interval, in years.
    ari: Array
    notes: Sequence[Sequence[Note]]
