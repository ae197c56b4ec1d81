"""The contents of one site's report."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pof.codes import Code
from pof.curves.curve import FrequencyCurve
from pof.diagnostics.comparison import ComparedFit
from pof.diagnostics.hazard import TailFunctions
from pof.diagnostics.positions import Observations
from pof.models.fitting import Fit
from pof.models.options import FitOptions
from pof.models.targets import IntervalOptions
from pof.notes import Note, note
from pof.numerics.arrays import Array
from pof.peaks.flood_intervals import FloodIntervals
from pof.peaks.series import Peaks
from pof.records.confluence import Tributaries
from pof.records.record import PeakList, Record
from pof.records.reservoir import Reservoir
from pof.records.site import ESTIMATED_PEAKS, Site
from pof.regions.feh.study import FehStudy
from pof.regions.scaling import Transfer
from pof.report.words import Wording
from pof.tables.table import Row, Table


class Routing(NamedTuple):
    """A site's design floods, routed through a reservoir."""

    rows: list[Row]
    # The row of the critical pattern at the return period nearest 100 years. It has its columns under `ordinates`.
    headline: Row
    # The storage at which the reservoir passes the mean annual flood, in days of that flood.
    storage_days: float
    # The other starting levels, and the share of the time for which the flow of the high one is exceeded.
    low_stage: float
    high_stage: float
    wet_share: float
    reservoir: Reservoir


@dataclass
class Study:
    """A site's analysis, with the tables and the settings of its run."""

    # The adopted curve of the main series, before any allowance.
    curve: FrequencyCurve
    # What was fitted. For a site that is scaled from a gauge, these are the gauge's peaks.
    peaks: Peaks
    # The same, or None if neither the site nor such a gauge has a record.
    gauged: Peaks | None
    # That record, unless it came as a peaks table.
    record: Record | PeakList | None
    transfer: Transfer | None
    # What the fits took into account besides those peaks, such as priors and donors.
    fit_options: FitOptions
    fits: list[Fit]
    # All that bear on the results; the keys of those that the user gave; and the keys of those that name files.
    settings: dict[str, Any]
    stated: Sequence[str]
    file_settings: Sequence[str]
    checksums: dict[str, str]
    tables: dict[str, Table] = field(default_factory=dict)
    # For a site that is scaled from a gauge: the tables of that gauge's record and fits.
    gauge_tables: dict[str, Table] = field(default_factory=dict)
    # From another study: the rows of its diff table, and its return periods and floods for the figure.
    earlier_comparison: Sequence[Row] = ()
    earlier_floods: Sequence[tuple[float, float]] = ()
    # The steps to the adopted estimate, if that is an FEH model's.
    feh: FehStudy | None = None
    notes: list[Note] = field(default_factory=list)
    # The analyst's own text, in Markdown.
    analyst_notes: str = ""
    # Beside the adopted model; and what it knows of each year, if that is more than the gauged values.
    observed: Observations | None = None
    observed_at_site: Observations | None = None
    years: FloodIntervals | None = None
    plotting_position: str = "weibull"
    # By duration, the factor by which donor gauges show the gauged years to have been wetter than usual.
    climate_adjustments: dict[str, float] = field(default_factory=dict)
    # For an extended record: the adopted model, fitted without the estimated years.
    unextended: Fit | None = None
    # Below a confluence: the records that were added.
    tributaries: Tributaries | None = None
    # How rare the largest flood, or each value asked about, is by the adopted model.
    rarity: list[Row] = field(default_factory=list)
    tests: list[Row] = field(default_factory=list)
    entries: list[ComparedFit] = field(default_factory=list)
    periods: list[float] = field(default_factory=list)
    # The annual means and the adopted curve of each duration.
    durations: list[tuple[Peaks, FrequencyCurve]] = field(default_factory=list)
    routing: Routing | None = None
    diagnostics: tuple[list[dict[str, float]], TailFunctions] | None = None

    @property
    def is_scaled(self) -> bool:
        """Whether the results are transferred by area, from another gauge or from a sum of tributaries."""
        return self.transfer is not None

    @property
    def record_source(self) -> str:
        """What the fitted record is of, in the words of a report."""
        return "the sum of the tributaries" if self.tributaries else "the gauge"

    @property
    def tables_at_gauge(self) -> dict[str, Table]:
        """The tables that hold the record and the fits, whether those are the site's own or its gauge's."""
        return self.gauge_tables or self.tables

    @property
    def site(self) -> Site:
        """The site that the report is about."""
        return self.curve.site

    @property
    def adopted(self) -> Fit:
        """The fit that the adopted curve starts from."""
        return self.curve.fit

    @property
    def options(self) -> IntervalOptions:
        """The kind and the level of the intervals."""
        return self.curve.options

    @property
    def basis(self) -> Sequence[Note]:
        """What the adopted curve rests on."""
        weighting = [note(Code.WEIGHTED, "weighted with an independent estimate")] if self.is_weighted else []
        return [*self.curve.basis, *weighting]

    @property
    def historic(self) -> Array:
        """A mask of the gauge's annual peaks that are no part of its systematic record."""
        peaks = self.peaks
        years = self.years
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
        site = self.peaks.site
        digits = 3
        floods = np.array([x for x in self.tables["design"].column("design") if x is not None and np.isfinite(x)])
        if site.quantity != "flow" and len(floods):
            spread = np.ptp(np.append(floods, self.peaks.annual.maxima))
            digits = int(np.clip(3 + np.floor(np.log10(np.abs(floods).max() / spread)), 3, 6)) if spread else 3
        computed = (
            bool(site.record_unit or site.duration)
            or site.values_are == ESTIMATED_PEAKS
            or self.adopted.variable != "value"
        )
        miles = "area_mi2" in self.stated or site.unit == "ft3/s" and "area_km2" not in self.stated
        seen = frozenset((self.gauged or self.peaks).annual.value.tolist())
        measured = digits + 1 if computed else 6
        return Wording(digits, measured, measured, seen, miles, tuple(sorted(self.checksums, key=len, reverse=True)))
