"""All that one site's report tells of."""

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
    # None for an ungauged site.
    gauge: Record | PeakList | None
    peaks: Peaks
    adopted: Fit
    options: IntervalOptions
    # Beside the adopted model.
    observed: Observations | None
    tables: dict[str, Table]
    messages: list[Note]
    settings: dict[str, Any]
    checksums: dict[str, str]
    # How rare the largest flood, or each value asked about, is by the adopted model.
    rarity: list[Row] = field(default_factory=list)
    fits: list[Fit] = field(default_factory=list)
    entries: list[ComparedFit] = field(default_factory=list)
    periods: list[float] = field(default_factory=list)
    sentences: list[Note] = field(default_factory=list)
    diagnostics: tuple[list[dict[str, float]], TailFunctions] | None = None
