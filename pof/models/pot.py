"""Peaks over a threshold: counts and excesses, for the whole year or for each season."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self, TypeAlias

import numpy as np
from scipy.special import logit

from pof.errors import DataError
from pof.models.base import Model
from pof.models.counts import Counts, fit_counts
from pof.models.covariance import count_covariance
from pof.models.magnitudes import Magnitudes, Sample
from pof.models.method import FitTask
from pof.models.risk import aep_of, hazard_of
from pof.numerics.arrays import Array, Numeric, allow_nonfinite
from pof.numerics.roots import find_roots
from pof.peaks.series import Peaks, PotSeries
from pof.records.months import Season
from pof.records.site import ESTIMATED_PEAKS
from pof.records.years import calendar_month

# A year's count of a season is used for the dispersion index if this much of the season was observed.
_SEASON_COVERAGE = 0.8
# Turns a season's survival probability into its hazard or its rate, or the other way.
_Term: TypeAlias = Callable[[Counts, Array], Array]


@dataclass(frozen=True, eq=False)
class PotModel(Model):
    """Counts and excesses for each season: F is the product of (1 + c rate S(z))^(-1/c) (Plavšić 2004).

    It holds only above the threshold. A flood under that is given as the threshold, which keeps a batch in order.
    """

    threshold: float = 0.0

    @property
    def floor(self) -> float:
        """The threshold."""
        return self.threshold

    def to_value(self, x: Numeric) -> Array:
        """Return the flow at an excess."""
        return self.threshold + x

    def samples(self, peaks: Peaks) -> list[Array]:
        """Return each season's excesses."""
        assert peaks.pot is not None
        sample = excesses(peaks.pot, self.variable)
        return [sample[season_rows(peaks.pot, s)] for s in self.seasons] if len(self.seasons) > 1 else [sample]

    def parameter_cells(self, part: int) -> dict[str, Any]:
        """Add the threshold, the counts and the season to the cells of the excesses."""
        counts = self.counts[part]
        return super().parameter_cells(part) | {
            "n_years": counts.n_years,
            "threshold": self.threshold,
            "variable": self.variable,
            "rate": counts.rate,
            "dispersion": counts.dispersion,
            "season": str(self.seasons[part]) if self.seasons else None,
        }

    def error_cells(self, part: int) -> dict[str, Any]:
        """Add the standard errors of the rate and the dispersion index."""
        counts = self.counts[part]
        rate_se, contagion_se = count_covariance(counts).se
        dispersion_se = np.hypot(counts.rate * contagion_se, counts.contagion * rate_se) or None
        return super().error_cells(part) | {"rate_se": rate_se, "dispersion_se": dispersion_se}

    def _total(self, excess: Numeric, term: _Term) -> Array:
        parts = zip(self.counts, self.magnitudes, strict=True)
        return np.sum([term(counts, magnitudes.survival(excess)) for counts, magnitudes in parts], axis=0)

    def aep(self, value: Numeric) -> Array:
        """Return the annual exceedance probability of a value, from the sum of the seasons' hazards."""
        return aep_of(self._total(value - self.threshold, Counts.hazard))

    def hazard(self, x: Array) -> Array:
        """Return H = rate S(x - threshold), for one season with Poisson counts."""
        return self.counts[0].rate * self.magnitudes[0].survival(x - self.threshold)

    def log_intensity(self, x: Array) -> Array:
        """Return ln(rate f(x - threshold)), for one season."""
        magnitudes = self.magnitudes[0]
        return np.log(self.counts[0].rate) + magnitudes.family.log_density(x - self.threshold, magnitudes.parameters)

    def rate(self, value: Numeric) -> Array:
        """Return the mean number of peaks a year above a value."""
        return self._total(value - self.threshold, _rate)

    def quantile(self, aep: Numeric) -> Array:
        """Return the flood that has an annual exceedance probability."""
        return self.threshold + self._solve(hazard_of(aep), Counts.hazard, Counts.survival)

    def value_at_rate(self, rate: Numeric) -> Array:
        """Return the flood that this many peaks a year exceed."""
        return self.threshold + self._solve(rate, _rate, lambda counts, total: total / counts.rate)

    @allow_nonfinite
    def _solve(self, total: Numeric, term: _Term, survival: _Term) -> Array:
        """Return the excess at which the seasons' terms add up to `total`. `survival` is the inverse of `term`."""

        def highest_alone(share: Array) -> Array:
            log_odds = [-logit(np.minimum(survival(counts, share), 1)) for counts in self.counts]
            return np.max([part.value(odds) for part, odds in zip(self.magnitudes, log_odds, strict=True)], axis=0)

        low = highest_alone(total)
        if len(self.magnitudes) == 1:
            return low
        high = highest_alone(total / len(self.magnitudes))
        start, span, wanted = (np.broadcast_to(array, low.shape).ravel() for array in (low, high - low, total))

        def residual(share: Array, rows: Array) -> Array:
            return self._members(low.shape, rows)._total(start[rows] + share * span[rows], term) / wanted[rows] - 1

        ends = (np.zeros(low.size), np.ones(low.size))
        rows = np.arange(low.size)
        # Rounding, or a flood under the threshold, can put the root just outside the bracket.
        at_ends = np.maximum(residual(ends[0], rows), 0), np.minimum(residual(ends[1], rows), 0)
        return (start + span * find_roots(residual, *ends, at_ends=at_ends)).reshape(low.shape)

    def _members(self, shape: tuple[int, ...], rows: Array) -> Self:
        """Return these rows of the batch, once it is broadcast to `shape` and flattened."""

        def chosen(values: Numeric) -> Array:
            return np.broadcast_to(values, shape).ravel()[rows]

        magnitudes = tuple(part.at(*map(chosen, part.parameters)) for part in self.magnitudes)
        counts = (replace(part, rate=chosen(part.rate), dispersion=chosen(part.dispersion)) for part in self.counts)
        return replace(self, magnitudes=magnitudes, counts=tuple(counts))


def _rate(counts: Counts, survival: Array) -> Array:
    return counts.rate * survival


def excesses(pot: PotSeries, variable: str) -> Array:
    """Return each peak's excess over the threshold, or another measure of its flood."""
    if variable == "value":
        return pot.value - pot.threshold
    measure = pot.events.get(variable)
    if measure is None or np.isnan(measure).any():
        raise DataError(f"the peaks lack their {variable}", "Make the table from a gauge record with `pof extract`")
    return measure


def season_rows(pot: PotSeries, season: Season) -> Array:
    """Return a mask of the peaks that fall in a season."""
    if np.isnat(pot.time).any():
        raise DataError("seasons need the date of every peak", "Add a `time` column")
    return np.isin(calendar_month(pot.time), season.months)


def _peaks_by_season(task: FitTask) -> list[tuple[Season, Array]]:
    pot = task.peaks.pot
    seasons = task.options.seasons
    if pot is None:
        raise DataError("there are no peaks over a threshold", "Extract them from a daily or sub-daily record")
    if len(seasons) < 2:
        return [(Season(1, 12), np.ones(len(pot.value), dtype=bool))]
    return [(season, season_rows(pot, season)) for season in seasons]


def pot_samples(task: FitTask) -> list[Sample]:
    """Return each season's excesses."""
    peaks, name, options = task
    parts = _peaks_by_season(task)
    assert peaks.pot is not None
    if options.variable != "value" and peaks.site.values_are == ESTIMATED_PEAKS:
        raise DataError(f"estimated peaks have no {options.variable}", "Extract the peaks without --instantaneous")
    sample = excesses(peaks.pot, options.variable)
    estimator = name.method.estimator
    if name.distribution == "weibull" and estimator == "mle" and (sample == 0).any():
        raise DataError("a peak equals the threshold, so the Weibull likelihood has no maximum", "Use pwm or mom")
    nouns = [f"peaks in {season}" for season, _ in parts] if len(parts) > 1 else ["peaks"]
    return [Sample(name.family, estimator, sample[rows], noun) for (_, rows), noun in zip(parts, nouns, strict=True)]


def _season_counts(peaks: Peaks, kind: str, season: Season, rows: Array) -> Counts:
    assert peaks.pot is not None
    n_years = peaks.n_years
    counted = None
    if len(season.months) < 12:
        coverage = peaks.annual.month_coverage[:, np.array(season.months) - 1]
        # Months in which a seasonal gauge is shut are NaN.
        coverage = np.nansum(coverage, axis=1) / np.maximum(np.isfinite(coverage).sum(axis=1), 1)
        n_years = float(coverage.sum())
        counted = peaks.annual.counted & (coverage >= _SEASON_COVERAGE)
    return fit_counts(kind, int(rows.sum()), n_years, peaks.yearly_counts(peaks.pot.year[rows], counted))


def pot_model(task: FitTask, magnitudes: Sequence[Magnitudes]) -> PotModel:
    """Join each season's fitted excesses with a model of its counts."""
    peaks, name, options = task
    parts = _peaks_by_season(task)
    counts = [_season_counts(peaks, name.counts, *part) for part in parts]
    if len({part.kind for part in counts}) > 1:
        # One name covers all seasons, so `auto` leaves Poisson only where every season does so the same way.
        counts = [_season_counts(peaks, "poisson", *part) for part in parts]
    threshold = peaks.pot.threshold if peaks.pot and options.variable == "value" else 0.0
    return PotModel(tuple(magnitudes), tuple(counts), threshold, seasons=options.seasons, variable=options.variable)
