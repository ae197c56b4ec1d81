"""The contents of one site's report."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from pof.diagnostics.comparison import ComparedFit
from pof.diagnostics.hazard import TailFunctions
from pof.diagnostics.positions import Observations
from pof.models.fitting import Fit
from pof.models.targets import IntervalOptions
from pof.notes import Note
from pof.numerics.arrays import Array
from pof.peaks.flood_intervals import FloodIntervals
from pof.peaks.series import Peaks
from pof.records.record import PeakList, Record
from pof.records.site import ESTIMATED_PEAKS
from pof.report.words import Wording
from pof.tables.table import Row, Table


@dataclass
class Study:
    """A site's analysis, with the tables and the settings of its run."""

    # What was fitted; and the peaks as they were gauged, at the site or at the gauge that it is scaled from.
    peaks: Peaks
    gauged: Peaks | None
    # That gauge's record, unless it came as a peaks table.
    record: Record | PeakList | None
    adopted: Fit
    fits: list[Fit]
    options: IntervalOptions
    # All that bear on the results, and the keys of those that the user gave.
    settings: dict[str, Any]
    stated: Sequence[str]
    checksums: dict[str, str]
    # The keys of the settings that name files.
    file_settings: Sequence[str] = ()
    basis: Sequence[Note] = ()
    tables: dict[str, Table] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    # Beside the adopted model; and what it knows of each year, if that is more than the gauged values.
    observed: Observations | None = None
    years: FloodIntervals | None = None
    # How rare the largest flood, or each value asked about, is by the adopted model.
    rarity: list[Row] = field(default_factory=list)
    tests: list[Row] = field(default_factory=list)
    entries: list[ComparedFit] = field(default_factory=list)
    periods: list[float] = field(default_factory=list)
    sentences: list[Note] = field(default_factory=list)
    # The annual means and the adopted fit of each duration.
    durations: list[tuple[Peaks, Fit]] = field(default_factory=list)
    diagnostics: tuple[list[dict[str, float]], TailFunctions] | None = None

    @property
    def is_scaled(self) -> bool:
        """Whether the site has its evidence from another gauge."""
        return self.gauged is not None and self.gauged.site.station != self.peaks.site.station

    @property
    def historic(self) -> Array:
        """A mask of the gauge's annual peaks that are no part of its systematic record."""
        peaks, years = self.gauged or self.peaks, self.years
        if years is None:
            return peaks.historic
        return peaks.historic | np.isin(peaks.annual.year, years.year[years.has_peak & ~years.gauged])

    @property
    def allowances(self) -> list[float]:
        """The shares by which the design flood was raised."""
        return list(dict.fromkeys(row["allowance"] for row in self.tables["design"].rows if row.get("allowance")))

    @property
    def is_weighted(self) -> bool:
        """Whether any flood is weighted with an independent estimate."""
        return any("site_estimate" in row for row in self.tables["design"].rows)

    @cached_property
    def wording(self) -> Wording:
        """Floods get three digits, or more if they differ little, as levels do. Computed records get one more."""
        site, digits = self.peaks.site, 3
        floods = np.array([x for x in self.tables["design"].column("design") if x is not None and np.isfinite(x)])
        if site.quantity != "flow" and len(floods):
            spread = np.ptp(np.append(floods, self.peaks.annual.maxima))
            digits = int(np.clip(3 + np.floor(np.log10(np.abs(floods).max() / spread)), 3, 6)) if spread else 3
        computed = bool(site.record_unit) or site.values_are == ESTIMATED_PEAKS or self.adopted.variable != "value"
        miles = "area_mi2" in self.stated or site.unit == "ft3/s" and "area_km2" not in self.stated
        seen = frozenset((self.gauged or self.peaks).annual.value.tolist())
        measured, given = (digits + 1 if rounded else 6 for rounded in (computed, computed or self.is_scaled))
        return Wording(digits, measured, given, seen, miles, tuple(sorted(self.checksums, key=len, reverse=True)))
