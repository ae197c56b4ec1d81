"""One station's two samples: peaks over a threshold, and annual maxima."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from pof.numerics.arrays import Array
from pof.records import codes
from pof.records.history import History
from pof.records.record import scaled_parts
from pof.records.site import Site
from pof.records.years import MONTH_NAMES, NO_TIME

MEASURES = ("duration_days", "rise_days", "volume")
FEWEST_VALUES = 5
SHORT_RECORD = 10
# A year farther than this from the rest, and not marked as historic, is probably mistyped.
LONGEST_GAP = 150
# The design flood uses this many peaks a year, whatever the threshold.
DESIGN_RATES = (1.0, 2.0, 3.0)
# A flood is large, or a drought severe, if it is among this share of the annual extremes.
_LARGE_SHARE = 0.25
# After a month's name, this marks its maximum as a lower bound. A peaks table then reads `Mar>=120.5`.
AT_LEAST = ">"


def least_large(maxima: Array) -> float:
    """Return the least flow that counts as a large flood, which is the upper quartile of the annual maxima."""
    return float(np.quantile(maxima, 1 - _LARGE_SHARE)) if len(maxima) else np.inf


def _is_sorted(values: Array) -> bool:
    """Tell whether values that are not all equal never rise, or never fall."""
    return len(set(np.sign(np.diff(values))) - {0}) == 1


def design_count(n_years: float) -> int:
    """Return how many of the largest peaks the design flood needs. The last one is its lowest level."""
    return round(max(DESIGN_RATES) * n_years) + 1


@dataclass(frozen=True)
class PotSeries:
    """The independent peaks over a threshold."""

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
    # The year's peak was measured, but the continuous record lacks some or all of that year.
    peak_only: Array
    # The cause that the year's maximum is labelled with; and by name each cause's own maximum, or each month's.
    cause: Array
    part_maxima: Array
    # The last two columns are known only from a continuous record, and a peaks table does not hold them.
    # Where a long gap makes the value a bound: the extreme if the gap held the nearest observed value. Otherwise NaN.
    possible_value: Array
    # Whether the year's extreme, or another of its floods, rests on interpolated values.
    interpolated: Array

    @classmethod
    def of(cls, year: Array, value: Array, **known: Any) -> Self:
        """Make a series from the columns that are known. By default its years are complete, exact and undated."""
        count = len(year)
        columns = {
            "time": np.full(count, NO_TIME),
            "coverage": np.ones(count),
            "complete": np.ones(count, dtype=bool),
            "lower": np.full(count, np.nan),
            "upper": np.full(count, np.nan),
            "code": np.full(count, "", dtype=object),
            "peak_only": np.zeros(count, dtype=bool),
            "cause": np.full(count, "", dtype=object),
            "part_maxima": np.full(count, None, dtype=object),
            "possible_value": np.full(count, np.nan),
            "interpolated": np.zeros(count, dtype=bool),
            **{name: column for name, column in known.items() if column is not None},
        }
        columns.setdefault("month_coverage", np.repeat(columns["coverage"][:, None], 12, axis=1))
        return cls(np.asarray(year, dtype=int), np.asarray(value, dtype=float), **columns)

    def rows(self, chosen: Array) -> Self:
        """Return the chosen rows."""
        return type(self)(*(getattr(self, column.name)[chosen] for column in fields(self)))

    def joined(self, other: "AnnualSeries") -> Self:
        """Add the years of another series, in order."""
        both = type(self)(*(np.concatenate([getattr(self, f.name), getattr(other, f.name)]) for f in fields(self)))
        return both.rows(np.argsort(both.year, kind="stable"))

    @property
    def counted(self) -> Array:
        """The years whose number of peaks is known."""
        return self.complete & ~self.peak_only

    @cached_property
    def systematic(self) -> Array:
        """The rows that form a random sample of annual maxima."""
        is_excluded = codes.coded(self.code, codes.HISTORIC | codes.UNREPRESENTATIVE)
        return self.complete & np.isfinite(self.value) & ~is_excluded

    @property
    def estimated(self) -> Array:
        """The years whose maxima were estimated from another gauge's."""
        return codes.coded(self.code, codes.EXTENDED)

    @property
    def unmeasured(self) -> Array:
        """The years that are listed as having had a flood, of which no flow is known."""
        return ~self.complete & np.isnan(self.value) & np.isnan(self.lower)

    @property
    def in_part(self) -> Array:
        """The years that were observed in part, and not rejected. Their largest flood is a lower bound."""
        return ~self.complete & np.isfinite(self.value) & (self.coverage > 0)

    @property
    def has_cause_labels(self) -> bool:
        """Whether annual maxima are labelled with their causes."""
        return any(self.cause)

    @property
    def has_monthly_maxima(self) -> bool:
        """Whether the years hold each month's maximum, from which those of any seasons follow."""
        months = {name + mark for name in MONTH_NAMES for mark in ("", AT_LEAST)}
        return any(maxima and set(maxima) <= months for maxima in self.part_maxima)

    @property
    def has_maxima_by_cause(self) -> bool:
        """Whether the years hold each cause's own maximum."""
        return any(self.part_maxima) and not self.has_monthly_maxima

    @property
    def at_least(self) -> Array:
        """The years whose maximum is only a lower bound."""
        return (self.lower == self.value) & np.isposinf(self.upper)

    @property
    def at_most(self) -> Array:
        """The years whose minimum is only an upper bound."""
        return np.isnan(self.lower) & (self.upper == self.value)

    def with_bounds(self, rows: Array, minima: bool = False) -> Self:
        """Make the values of these rows lower bounds, or in a series of minima upper bounds."""
        if minima:
            return replace(self, upper=np.where(rows, self.value, self.upper))
        return replace(self, lower=np.where(rows, self.value, self.lower), upper=np.where(rows, np.inf, self.upper))

    def months_with_gaps(self, year_start: int) -> Array:
        """Return a mask, by calendar month, of the incomplete months that do not merely begin or end the record."""
        in_order = np.roll(self.month_coverage, 1 - year_start, axis=1).ravel()
        observed = np.flatnonzero(in_order > 0)
        place = np.arange(len(in_order))
        within_record = (place > observed.min(initial=len(place))) & (place < observed.max(initial=0))
        return np.roll((within_record & (in_order < 1)).reshape(-1, 12), year_start - 1, axis=1)

    def broken_by_gaps(self, year_start: int) -> Array:
        """Return a mask of the years that are incomplete and have a gap."""
        return self.in_part & self.months_with_gaps(year_start).any(axis=1)

    @property
    def is_time_series(self) -> bool:
        """Whether the values can be tested for change. A list without years may have been sorted."""
        value = self.maxima
        if len(value) < FEWEST_VALUES:
            return False
        is_numbered_from_one = self.year[0] == 1
        return not (is_numbered_from_one and _is_sorted(value))

    @property
    def censored(self) -> Array:
        """The years of a list of peaks in which none passed its threshold."""
        return self.complete & np.isnan(self.value) & np.isnan(self.lower)

    @property
    def maxima(self) -> Array:
        """The values of the systematic years, which are minima in a series of those."""
        return self.value[self.systematic]


NO_YEARS = AnnualSeries.of(np.empty(0), np.empty(0))


@dataclass(frozen=True)
class Peaks:
    """A site's annual series, its peaks over a threshold if it has them, and its history."""

    site: Site
    annual: AnnualSeries
    pot: PotSeries | None = None
    minima: bool = False
    history: History = History()

    @cached_property
    def n_years(self) -> float:
        """The observed time in years, which leaves out the gaps."""
        return float(np.nansum(self.annual.coverage))

    @property
    def historic(self) -> Array:
        """A mask of the annual peaks that the agency or the history calls historic."""
        return codes.coded(self.annual.code, codes.HISTORIC) | np.isin(self.annual.year, self.history.historic_years)

    @property
    def gauged(self) -> AnnualSeries:
        """The annual series without the years that the history calls historic."""
        historic_years = self.history.historic_years
        return self.annual.rows(~np.isin(self.annual.year, historic_years)) if historic_years else self.annual

    @property
    def tested(self) -> AnnualSeries:
        """The years that the tests of a record take: the gauged ones, without any that are estimated."""
        annual = self.gauged
        estimated = annual.estimated
        return annual.rows(~estimated) if estimated.any() else annual

    @cached_property
    def has_bounds_or_history(self) -> bool:
        """Whether there is anything to use beyond a plain sample of exact values."""
        return self.history.given or self.history.censors_low or bool(np.isfinite(self.annual.lower).any())

    def scaled(self, factor: float) -> Self:
        """Multiply every flow and volume, those of the history too."""
        annual = self.annual
        pot = self.pot
        columns = ("value", "lower", "upper", "possible_value")
        annual = replace(annual, **{name: getattr(annual, name) * factor for name in columns})
        annual = replace(annual, part_maxima=scaled_parts(annual.part_maxima, factor))
        if pot:
            events = {name: x * factor if name == "volume" else x for name, x in pot.events.items()}
            flows = {name: getattr(pot, name) * factor for name in ("threshold", "value", "lesser_value")}
            pot = replace(pot, events=events, **flows)
        return replace(self, annual=annual, pot=pot, history=self.history.scaled(factor))

    def in_years(self, years: Array) -> Self:
        """Keep the annual values and the peaks of these years."""
        pot = self.pot
        if pot is not None:
            rows = np.isin(pot.year, years)
            lesser = np.isin(pot.lesser_year, years)
            events = {name: measure[rows] for name, measure in pot.events.items()}
            kept = pot.year[rows], pot.time[rows], pot.value[rows]
            pot = PotSeries(pot.threshold, *kept, events, pot.lesser_year[lesser], pot.lesser_value[lesser])
        return replace(self, annual=self.annual.rows(np.isin(self.annual.year, years)), pot=pot)

    def yearly_counts(self, years: Array, counted: Array | None = None) -> Array:
        """Count how many of `years` fall in each complete year, or in each `counted` one."""
        used = self.annual.year[self.annual.counted if counted is None else counted]
        ordered = np.sort(years)
        return np.searchsorted(ordered, used, side="right") - np.searchsorted(ordered, used)
