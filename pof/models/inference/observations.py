"""From a station's peaks and its history to the evidence of a likelihood."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.models.annual import warn_of_qualified_peaks
from pof.models.inference.evidence import NONE, CensoredObservations
from pof.models.low_outliers import low_outlier_cutoff
from pof.models.method import annual_basis
from pof.notes import Note, note, warn
from pof.numerics.arrays import Array
from pof.peaks.flood_intervals import assemble_years, missing_thresholds, period_of_each_year
from pof.peaks.series import Peaks
from pof.records.history import Flood
from pof.records.quantity import quantity_of
from pof.wording import counted, year_ranges


@dataclass(frozen=True)
class Maxima:
    """The gauged years, which are a random sample, and the years known from history."""

    gauged: CensoredObservations
    old: CensoredObservations
    # How many gauged years were dry, if those are counted apart from the distribution.
    dry: int | None = None
    # Floods below this flow are censored.
    cutoff: float = -np.inf

    @cached_property
    def sample(self) -> Array:
        """The gauged values, with a bound or the middle of two standing for an inexact one."""
        lower, upper, *_ = self.gauged
        return (np.where(np.isinf(lower), upper, lower) + np.where(np.isinf(upper), lower, upper)) / 2

    @cached_property
    def wet(self) -> CensoredObservations:
        """The gauged years that the distribution describes, with the low ones censored."""
        rows = self.gauged if self.dry is None else self.gauged.where(self.gauged.upper > 0)
        low = rows.upper < self.cutoff
        return rows._replace(lower=np.where(low, -np.inf, rows.lower), upper=np.where(low, self.cutoff, rows.upper))

    @cached_property
    def n_censored(self) -> int:
        """The number of gauged years that are censored as low floods."""
        return int(((self.gauged.upper < self.cutoff) & ((self.gauged.upper > 0) | (self.dry is None))).sum())

    @cached_property
    def history(self) -> CensoredObservations:
        """The historical years. Of those below a threshold some were dry, and say nothing of the wet ones."""
        if not len(self.old.year):
            return NONE
        rows = self.old if self.dry is None else self.old.where(self.old.upper > 0)
        wet_share = 1 - (self.dry or 0) / max(len(self.sample), 1)
        return rows.weighted(np.where(np.isinf(rows.lower), wet_share, 1))

    def with_dry_years_apart(self) -> "Maxima":
        """Return the same years with those of zero flow, if there are any, counted apart from the distribution."""
        dry = int((self.gauged.upper == 0).sum())
        return replace(self, dry=dry) if dry else self

    def basis(self, minima: bool) -> list[Note]:
        """Describe the gauged years."""
        if not len(self.sample):
            return []
        basis = [annual_basis(len(self.sample), minima)]
        if self.n_censored:
            message = "{count} low annual {noun} censored below {flow:6}"
            noun = "maximum" if self.n_censored == 1 else "maxima"
            basis.append(note(Code.CENSORED, message, count=self.n_censored, noun=noun, flow=self.cutoff))
        if minima:
            message = "the minima of {years} as upper bounds"
            bounded = np.isinf(self.gauged.lower)
        else:
            message = "the maxima of {years} as lower bounds"
            bounded = np.isinf(self.gauged.upper)
        if bounded.any():
            basis.append(note(Code.LOWER_BOUNDS, message, years=year_ranges(self.gauged.year[bounded])))
        return basis


def annual_maxima(peaks: Peaks, counts_dry_years: bool) -> Maxima:
    """Sort the annual series and the history into the rows of a likelihood."""
    annual = peaks.annual
    history = peaks.history
    warn_of_qualified_peaks(peaks, plain=not peaks.has_bounds_or_history)
    # A low flow beside a long gap is an upper bound.
    lower = np.where(annual.at_most & peaks.minima, -np.inf, annual.value)[annual.systematic]
    maxima = Maxima(CensoredObservations.of(lower, annual.maxima, year=annual.year[annual.systematic]), NONE)
    if peaks.has_bounds_or_history:
        if peaks.minima:
            raise DataError("bounds can be given for floods, but not for minima", "Give exact values, or use L-moments")
        years = assemble_years(annual, replace(history, keep_regulated=True), for_likelihood=True)
        unbounded = (years.lower == 0) & (years.upper > 0)
        rows = CensoredObservations.of(np.where(unbounded, -np.inf, years.lower), years.upper, year=years.year)
        is_informative = ~(np.isinf(rows.lower) & np.isinf(rows.upper))
        gauged = years.gauged
        cutoff = low_outlier_cutoff(years.as_observed(annual), history.low_outliers) if history.censors_low else 0.0
        maxima = Maxima(rows.where(gauged), rows.where(~gauged & is_informative), cutoff=cutoff or -np.inf)
    if counts_dry_years and not peaks.minima and quantity_of(peaks.site).has_zero and (maxima.sample >= 0).all():
        return replace(maxima, dry=int((maxima.gauged.upper == 0).sum()))
    return maxima


def without_historic_years(peaks: Peaks) -> Peaks:
    """Turn the peaks from before the gauge into historical floods, for a POT model."""
    annual = peaks.annual
    pot = peaks.pot
    history = peaks.history
    is_historic = peaks.historic
    if pot is None or not is_historic.any():
        return peaks
    moved = np.isin(pot.year, annual.year[is_historic])
    floods = [Flood(year, value, value) for year, value in zip(pot.year[moved], pot.value[moved], strict=True)]
    only_annual = is_historic & ~np.isin(annual.year, pot.year) & np.isfinite(annual.value)
    for year, value in zip(annual.year[only_annual], annual.value[only_annual], strict=True):
        floods.append(Flood(year, value, value))
    pot = replace(pot, year=pot.year[~moved], time=pot.time[~moved], value=pot.value[~moved], events={})
    history = replace(history, floods=(*history.floods, *floods))
    return replace(peaks, annual=annual.rows(~is_historic), pot=pot, history=history)


def flood_history(peaks: Peaks, threshold: float) -> tuple[CensoredObservations, CensoredObservations]:
    """Return the ungauged years that were watched for floods over some level, and their floods, for a POT model."""
    gauged = set(peaks.annual.year.tolist())
    history = peaks.history
    periods = period_of_each_year(history.perception)
    levels = {
        year: period.lower for year, period in periods.items() if year not in gauged and 0 < period.lower < np.inf
    }
    if history.missing_years is not None:
        known = gauged | set(levels)
        missing = [year for year in range(min(known), max(known)) if year not in known]
        levels |= missing_thresholds(missing, history.missing_years, peaks.annual.maxima)
    unplaced = [flood.year for flood in history.floods if flood.year not in levels]
    if unplaced:
        message = "Models of peaks over a threshold leave out the historical floods of {years}"
        remedy = "To be used, a flood must be in a year outside the gauged record that has a perception threshold"
        warn(Code.HISTORY_LEFT_OUT, message, remedy, years=year_ranges(unplaced))
    floods = [flood for flood in history.floods if flood.year in levels and flood.upper > threshold]
    year, lower, upper = np.array([flood[:3] for flood in floods], dtype=float).reshape(-1, 3).T
    watched = CensoredObservations.under(np.maximum(list(levels.values()), threshold), year=list(levels))
    return watched, CensoredObservations.of(np.maximum(lower, threshold), upper, year=year)


def history_basis(watched: CensoredObservations, floods: CensoredObservations = NONE) -> list[Note]:
    """Describe the history, given its rows of annual maxima and of events."""
    if not len(watched.year):
        return []
    years = counted(len(watched.year), "year")
    known = counted(len(floods.year) + int(np.isfinite(watched.lower).sum()), "known flood")
    return [note(Code.HISTORY, "a historical period of {years} with {floods}", years=years, floods=known)]
