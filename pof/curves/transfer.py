"""A gauge's curve, transferred by catchment area to a site on the same river."""

from dataclasses import dataclass
from typing import ClassVar

from pof.curves.answers import Step, StepResult
from pof.curves.fitted import FittedCurve
from pof.curves.scaled import ScaledCurve, factor_on_values
from pof.models.targets import Target
from pof.notes import Note
from pof.regions.scaling import Transfer

TRANSFER = Step(
    "transfer",
    "Transfer to the site",
    "The flood is multiplied by a power of the ratio of the catchment areas.",
    "pof manual, Ungauged sites",
)
TRANSFER_ERROR = Step(
    "transfer_error",
    "Uncertainty of the transfer",
    "The standard error of the transfer is added to the uncertainty, which makes the design flood more cautious.",
    TRANSFER.source,
)


@dataclass(frozen=True, eq=False)
class TransferredCurve(ScaledCurve):
    """The site's curve. Its base is the gauge's curve with the error of the transfer added."""

    at_gauge: FittedCurve
    transfer: Transfer
    step: ClassVar[Step] = TRANSFER

    @property
    def notes(self) -> tuple[Note, ...]:
        """The gauge's cautions, and those of the transfer."""
        return (*self.base.notes, *self.transfer.notes)

    @property
    def basis(self) -> tuple[Note, ...]:
        """The transfer, and then what the gauge's curve rests on."""
        return (*self.transfer.basis, *self.base.basis)

    def build_up(self, target: Target) -> list[StepResult]:
        """Return the steps at the gauge, in the gauge's flows, and then the transfer."""
        results = self.at_gauge.build_up(target)
        if self.name.method.predictive and self.transfer.error:
            results.append(StepResult(TRANSFER_ERROR, self.base.design_floods(target)))
        return [*results, StepResult(self.step, self.design_floods(target))]


def transferred(at_gauge: FittedCurve, transfer: Transfer) -> TransferredCurve:
    """Return the curve of a site from that of its gauge."""
    with_error = at_gauge.with_shared_error(transfer.error)
    factor = factor_on_values(at_gauge, transfer.factor)
    return TransferredCurve(with_error, factor, transfer.site, at_gauge, transfer)
