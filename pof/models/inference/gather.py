"""From a station's peaks and its history to the evidence of a likelihood."""

from dataclasses import dataclass, replace

import numpy as np

from pof.errors import DataError
from pof.models.inference.evidence import CensoredObservations
from pof.models.low_outliers import low_outlier_cutoff
from pof.models.options import FitOptions
from pof.notes import warn
from pof.numerics.arrays import Array
from pof.peaks.flood_intervals import assemble_years, missing_threshold, period_of_each_year
from pof.peaks.series import Peaks
from pof.records import codes
from pof.records.history import EmaOptions, Flood
from pof.wording import counted, rounded, year_ranges


def has_more_evidence(peaks: Peaks, options: FitOptions) -> bool:
    """Whether there is anything to use beyond a plain sample of exact values."""
    return options.ema.has_history or options.censors_low or bool(np.isfinite(peaks.annual.lower).any())


@dataclass(frozen=True)
class Maxima:
    """The years that are a random sample, and those known from history."""

    gauged: CensoredObservations
    history: CensoredObservations
    # Under this flow the user has floods censored. None if that was left open.
    cutoff: float | None = None

    @property
    def sample(self) -> Array:
        """The gauged values, with a bound or the middle of two standing for an inexact one."""
        ends = np.array([self.gauged.lower, self.gauged.upper])
        return np.where(np.isinf(ends), ends[::-1], ends).mean(axis=0)


def annual_maxima(peaks: Peaks, options: FitOptions) -> Maxima:
    annual = peaks.annual
    if not has_more_evidence(peaks, options):
        return Maxima(
            CensoredObservations.of(annual.maxima, year=annual.year[annual.systematic]), CensoredObservations.of()
        )
    if peaks.minima:
        raise DataError("bounds belong to floods, not to minima; give the values, or use L-moments")
    years = assemble_years(annual, replace(options.ema, keep_regulated=True), for_likelihood=True)
    unbounded = (years.lower == 0) & (years.upper > 0)
    rows = CensoredObservations.of(np.where(unbounded, -np.inf, years.lower), years.upper, year=years.year)
    told = ~(np.isinf(rows.lower) & np.isinf(rows.upper))
    gauged = years.has_peak & ~years.historic & told
    if gauged.any():
        # A flood that was noted because it passed a high threshold is no part of a random sample.
        gauged &= years.perceived_from <= np.median(years.upper[gauged])
    cutoff = low_outlier_cutoff(years, options.ema.low_outliers) if options.censors_low else None
    return Maxima(rows.where(gauged), rows.where(~gauged & told), cutoff)


def censored(rows: CensoredObservations, cutoff: float) -> CensoredObservations:
    low = rows.upper < cutoff
    return rows._replace(lower=np.where(low, -np.inf, rows.lower), upper=np.where(low, cutoff, rows.upper))


def without_historic_years(peaks: Peaks, options: EmaOptions) -> tuple[Peaks, EmaOptions]:
    """For POT: peaks that the table holds from before the gauge become historical floods."""
    annual, pot = peaks.annual, peaks.pot
    old = np.isin(annual.year, options.historic_years) | codes.coded(annual.code, codes.HISTORIC)
    if pot is None or not old.any():
        return peaks, options
    moved = np.isin(pot.year, annual.year[old])
    floods = [Flood(year, value, value) for year, value in zip(pot.year[moved], pot.value[moved], strict=True)]
    only_annual = old & ~np.isin(annual.year, pot.year) & np.isfinite(annual.value)
    floods += [Flood(y, x, x) for y, x in zip(annual.year[only_annual], annual.value[only_annual], strict=True)]
    pot = replace(pot, year=pot.year[~moved], time=pot.time[~moved], value=pot.value[~moved], events={})
    return replace(peaks, annual=annual.rows(~old), pot=pot), replace(options, floods=(*options.floods, *floods))


def flood_history(
    peaks: Peaks, options: EmaOptions, threshold: float
) -> tuple[CensoredObservations, CensoredObservations]:
    """For POT: the ungauged years that were watched for floods over some level, and the floods that they had."""
    gauged = set(peaks.annual.year.tolist())
    periods = period_of_each_year(options.perception)
    levels = {y: period.lower for y, period in periods.items() if y not in gauged and 0 < period.lower < np.inf}
    if options.missing_years is not None:
        known = gauged | set(levels)
        level = missing_threshold(options.missing_years, peaks.annual.maxima)
        levels |= {year: level for year in range(min(known), max(known)) if year not in known}
    if unplaced := [flood.year for flood in options.floods if flood.year not in levels]:
        warn(
            f"POT models leave out the historical floods of {year_ranges(unplaced)}: each needs a year outside "
            "the gauged record, with a perception threshold."
        )
    floods = [flood for flood in options.floods if flood.year in levels and flood.upper > threshold]
    year, lower, upper = np.array([flood[:3] for flood in floods], dtype=float).reshape(-1, 3).T
    watched = CensoredObservations.under(np.maximum(list(levels.values()), threshold), year=list(levels))
    return watched, CensoredObservations.of(np.maximum(lower, threshold), upper, year=year)


def history_words(watched: CensoredObservations, floods: CensoredObservations) -> str:
    """`watched` are the rows of annual maxima, and `floods` those of events."""
    if not len(watched.year):
        return ""
    count = len(floods.year) + int(np.isfinite(watched.lower).sum())
    return f"{counted(len(watched.year), 'year')} of history with {counted(count, 'known flood')}"


def censoring_words(count: int, cutoff: float) -> str:
    return f"the {count} lowest counted only as under {rounded(cutoff, 4)}" if count else ""
