"""The contents of one site's report."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from pof.diagnostics.comparison import ComparedFit
from pof.diagnostics.hazard import TailFunctions
from pof.diagnostics.positions import Observations
from pof.models.fitting import Fit
from pof.models.targets import IntervalOptions
from pof.notes import Note
from pof.peaks.series import Peaks
from pof.records.record import PeakList, Record
from pof.tables.table import Row, Table


@dataclass
class Study:
    """A site's analysis, with the tables and the settings of its run."""

    # None for a peaks table, and for a site that is not `gauged`.
    gauge: Record | PeakList | None
    peaks: Peaks
    gauged: bool
    adopted: Fit
    basis: Sequence[Note]
    fits: list[Fit]
    options: IntervalOptions
    settings: dict[str, Any]
    checksums: dict[str, str]
    tables: dict[str, Table] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    # Beside the adopted model.
    observed: Observations | None = None
    # How rare the largest flood, or each value asked about, is by the adopted model.
    rarity: list[Row] = field(default_factory=list)
    entries: list[ComparedFit] = field(default_factory=list)
    periods: list[float] = field(default_factory=list)
    sentences: list[Note] = field(default_factory=list)
    # The annual means and the adopted fit of each duration.
    durations: list[tuple[Peaks, Fit]] = field(default_factory=list)
    diagnostics: tuple[list[dict[str, float]], TailFunctions] | None = None
