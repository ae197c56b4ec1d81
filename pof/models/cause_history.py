"""One cause's part of the history of a mixed population, and its text in the `evidence` cell of the cause's row."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from pof.models.annual import AnnualModel
from pof.models.inference.cell import evidence_text, read_evidence
from pof.models.inference.evidence import CensoredObservations, Evidence

# A release that cannot use this history refuses the cell, because of the labels between its sections.
_CELL = re.compile(r"(.*) causes\((\d+)\) this_cause: (.*) any_cause: (.*)")


class CauseHistory(NamedTuple):
    """What joins one cause to the others in a likelihood."""

    # The gauged years in which it is known whether the cause had a flood.
    watched_years: int
    floods: CensoredObservations
    # These two are the same for every cause. The rows are floods of unknown cause, and years under a threshold.
    n_causes: int
    of_any_cause: CensoredObservations


@dataclass(frozen=True, eq=False)
class CauseModel(AnnualModel):
    """A cause that is still to be fitted together with the others. Its inference holds its gauged floods."""

    history: CauseHistory = field(kw_only=True)


def cell_with_history(gauged: Evidence, history: CauseHistory) -> str:
    """Write a cause's gauged evidence and its history as one cell."""
    this_cause = evidence_text(Evidence(history.floods, n_years=history.watched_years))
    any_cause = evidence_text(Evidence(history.of_any_cause))
    return f"{evidence_text(gauged)} causes({history.n_causes}) this_cause: {this_cause} any_cause: {any_cause}"


def read_cell_with_history(text: str) -> tuple[Evidence, CauseHistory] | None:
    """Read a cause's gauged evidence and its history, or return None if the cell has no such history."""
    match = _CELL.fullmatch(text)
    if match is None:
        return None
    gauged, n_causes, this_cause, any_cause = match.groups()
    of_cause = read_evidence(this_cause)
    history = CauseHistory(round(of_cause.n_years), of_cause.maxima, int(n_causes), read_evidence(any_cause).maxima)
    return read_evidence(gauged), history
