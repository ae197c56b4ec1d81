"""One station's two samples: peaks over a threshold, and annual maxima."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from pof.numerics.arrays import Array
from pof.records import codes
from pof.records.site import Site
from pof.records.years import NO_TIME

MEASURES = ("duration_days", "rise_days", "volume")
FEWEST_VALUES = 5
SHORT_RECORD = 10
# A year farther than this from the rest, and not marked as historic, is probably mistyped.
LONGEST_GAP = 150
# The design flood uses this many peaks a year, whatever the threshold.
DESIGN_RATES = (1.0, 2.0, 3.0)


def design_count(n_years: float) -> int:
    """How many of the largest peaks the design flood needs. The last one is its lowest level."""
    return round(max(DESIGN_RATES) * n_years) + 1


@dataclass(frozen=True)
class PotSeries:
    threshold: float
    year: Array
    time: Array
    value: Array
    # `start`, `end` and MEASURES, where the hydrograph is known.
    events: dict[str, Array] = field(default_factory=dict)
    # The independent peaks at or under the threshold that the design flood needs.
    lesser_year: Array = field(default_factory=lambda: np.empty(0, dtype=int))
    lesser_value: Array = field(default_factory=lambda: np.empty(0))


@dataclass(frozen=True)
class AnnualSeries:
    """A row for each year with data. The value is NaN where only bounds, or nothing, is known of it."""

    year: Array
    value: Array
    time: Array
    coverage: Array
    complete: Array
    lower: Array
    upper: Array
    code: Array
    # By calendar month, January first.
    month_coverage: Array

    @classmethod
    def of(cls, year: Array, value: Array, **known: Any) -> Self:
        count = len(year)
        columns = {
            "time": np.full(count, NO_TIME),
            "coverage": np.ones(count),
            "complete": np.ones(count, dtype=bool),
            "lower": np.full(count, np.nan),
            "upper": np.full(count, np.nan),
            "code": np.full(count, "", dtype=object),
            **{name: column for name, column in known.items() if column is not None},
        }
        columns.setdefault("month_coverage", np.repeat(columns["coverage"][:, None], 12, axis=1))
        return cls(np.asarray(year, dtype=int), np.asarray(value, dtype=float), **columns)

    def rows(self, chosen: Array) -> Self:
        return type(self)(*(getattr(self, column.name)[chosen] for column in fields(self)))

    @cached_property
    def systematic(self) -> Array:
        """The rows that form a random sample of annual maxima."""
        chosen = codes.coded(self.code, codes.HISTORIC | codes.UNREPRESENTATIVE)
        return self.complete & np.isfinite(self.value) & ~chosen

    @property
    def censored(self) -> Array:
        """The years of a list of peaks in which none passed its threshold."""
        return self.complete & np.isnan(self.value) & np.isnan(self.lower)

    @property
    def maxima(self) -> Array:
        return self.value[self.systematic]


@dataclass(frozen=True)
class Peaks:
    site: Site
    annual: AnnualSeries
    pot: PotSeries | None = None
    minima: bool = False

    @property
    def n_years(self) -> float:
        """Observed time: a gap is never flood-free time."""
        return float(np.nansum(self.annual.coverage))

    def converted(self, to_unit: str) -> Self:
        (factor, site), annual, pot = self.site.in_unit(to_unit), self.annual, self.pot
        annual = replace(annual, **{name: getattr(annual, name) * factor for name in ("value", "lower", "upper")})
        if pot:
            events = {name: x * factor if name == "volume" else x for name, x in pot.events.items()}
            flows = {name: getattr(pot, name) * factor for name in ("threshold", "value", "lesser_value")}
            pot = replace(pot, events=events, **flows)
        return replace(self, site=site, annual=annual, pot=pot)

    def yearly_counts(self, years: Array, counted: Array | None = None) -> Array:
        """How many of `years` fall in each complete year, or in each `counted` one."""
        used = self.annual.year[self.annual.complete if counted is None else counted]
        ordered = np.sort(years)
        return np.searchsorted(ordered, used, side="right") - np.searchsorted(ordered, used)
