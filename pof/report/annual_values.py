"""Each year of an annual series, with its plotting position and how the fit treats it."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from pof.diagnostics.positions import Positions, annual_positions
from pof.models.base import Model
from pof.models.inference.engine import Engine
from pof.models.inference.evidence import Evidence
from pof.models.method import SKEW, ModelName
from pof.peaks.flood_intervals import FloodIntervals
from pof.peaks.series import Peaks
from pof.records import codes
from pof.records.years import iso
from pof.report.study import Study

# The evidence of a fit is rounded, so a value is matched to it within this share.
_ROUNDING = 1e-9


class Treatment(Enum):
    """How a fit uses one year: the mark in the table of data, and the words for such years."""

    EXACT = ("", "fitted as exact values")
    HISTORICAL = ("H", "historical, from outside the systematic record")
    CENSORED = ("C", "censored below the censoring threshold")
    PILF = ("PILF", "censored as potentially influential low floods")
    BOUNDED = ("B", "fitted as bounds")
    DRY = ("Z", "of zero flow, counted in the probability of zero")
    UNDER_THRESHOLD = ("U", "without an independent peak above the threshold")
    INCOMPLETE = ("I", "incomplete or rejected, and not fitted as annual values")
    LEFT_OUT = ("X", "not used in the fit")

    def __init__(self, mark: str, description: str) -> None:
        self.mark = mark
        self.description = description


@dataclass(frozen=True)
class AnnualValue:
    """One year. Equal bounds are an exact value, and NaN bounds an unknown one."""

    year: int
    date: str
    lower: float
    upper: float
    code: str
    cause: str
    # From the most extreme value. None for a year without a plotting position.
    rank: int | None
    plotting_position: float
    treatment: Treatment
    # Whether the value was estimated from another gauge.
    is_estimated: bool


@dataclass(frozen=True)
class FittedSeries:
    """An annual series with the model that was fitted to it."""

    peaks: Peaks
    name: ModelName
    model: Model | None
    # What is known of each year and its plotting position, if the fit takes more than the gauged values.
    years: FloodIntervals | None = None
    positions: Positions | None = None
    # The gauged values were divided by this before the fit.
    climate_adjustment: float = 1.0

    @property
    def censoring_threshold(self) -> float:
        """The value below which the record was censored, or NaN. Each of several populations has its own."""
        if self.model is None or self.model.parts:
            return np.nan
        return self.model.fitted_above * self.climate_adjustment


def main_series(study: Study) -> FittedSeries:
    """Return the series of a study's adopted fit."""
    positions = study.observed.censored[0] if study.observed and study.observed.censored else None
    adjustment = study.fit_options.priors.regional.climate_adjustment
    return FittedSeries(study.peaks, study.adopted.name, study.adopted.model, study.years, positions, adjustment)


def evidence_of(model: Model | None) -> Evidence | None:
    """Return the observations and the priors of a model that was fitted by its likelihood."""
    if model is None or not isinstance(model.inference, Engine):
        return None
    return model.inference.log_posteriors[0].evidence


def _is_fitted_lower_bound(series: FittedSeries, value: float) -> bool:
    evidence = evidence_of(series.model)
    if evidence is None:
        return False
    bounds = evidence.maxima.lower[np.isposinf(evidence.maxima.upper)] * series.climate_adjustment
    return bool(np.isclose(bounds, value, rtol=_ROUNDING, atol=0).any())


def _treatment_of_fitted_year(series: FittedSeries, lower: float, upper: float) -> Treatment:
    if series.model and series.model.has_dry_years and upper == 0:
        return Treatment.DRY
    threshold = series.censoring_threshold
    if upper < threshold - _ROUNDING * abs(threshold):
        return Treatment.PILF if SKEW in series.name.method.takes else Treatment.CENSORED
    takes_bounds = series.model is not None and not series.model.plain_sample and not series.model.parts
    return Treatment.BOUNDED if lower < upper and takes_bounds else Treatment.EXACT


def _recorded_bounds(peaks: Peaks, row: int) -> tuple[float, float]:
    annual = peaks.annual
    if annual.at_most[row] and peaks.minima:
        return -np.inf, annual.value[row]
    if np.isfinite(annual.lower[row]):
        return annual.lower[row], annual.upper[row]
    return annual.value[row], annual.value[row]


def _recorded_year(series: FittedSeries, row: int) -> tuple[float, float, Treatment]:
    """Return the bounds and the treatment of a year of which only the record tells."""
    annual = series.peaks.annual
    lower, upper = _recorded_bounds(series.peaks, row)
    if annual.censored[row]:
        return lower, upper, Treatment.UNDER_THRESHOLD
    if annual.in_part[row] and _is_fitted_lower_bound(series, annual.value[row]):
        return annual.value[row], np.inf, Treatment.BOUNDED
    if not annual.complete[row]:
        return lower, upper, Treatment.LEFT_OUT if annual.unmeasured[row] else Treatment.INCOMPLETE
    # Only Bulletin 17C leaves out regulated peaks.
    is_kept = SKEW not in series.name.method.takes and codes.coded(annual.code[[row]], codes.REGULATED)[0]
    if not annual.systematic[row] or series.positions is not None and not is_kept:
        return lower, upper, Treatment.LEFT_OUT
    return lower, upper, _treatment_of_fitted_year(series, lower, upper)


def _assembled_years(series: FittedSeries) -> dict[int, tuple[float, float, Treatment]]:
    """Return the bounds and the treatment of each dated flood of a fit that joins the record and the history."""
    years = series.years
    if years is None:
        return {}
    undated = [flood.year for flood in series.peaks.history.floods if not flood.dated]
    assembled = {}
    is_gauged = years.gauged
    for index in np.flatnonzero(years.has_peak & ~np.isin(years.year, undated)):
        lower = years.lower[index]
        upper = years.upper[index]
        treatment = _treatment_of_fitted_year(series, lower, upper) if is_gauged[index] else Treatment.HISTORICAL
        assembled[int(years.year[index])] = (lower, upper, treatment)
    return assembled


def annual_values(series: FittedSeries, formula: str) -> list[AnnualValue]:
    """List the years of a series in order, with the historical floods that its fit uses."""
    annual = series.peaks.annual
    positions = series.positions or annual_positions(series.peaks, formula)
    position_of = dict(zip(positions.year.tolist(), positions.aep.tolist(), strict=True))
    ranked_years = sorted((year for year, aep in position_of.items() if aep > 0), key=position_of.__getitem__)
    rank_of = {year: rank for rank, year in enumerate(ranked_years, 1)}
    row_of = {year: row for row, year in enumerate(annual.year.tolist())}
    assembled = _assembled_years(series)
    estimated_years = set(annual.year[annual.estimated].tolist())

    values = []
    for year in sorted({*row_of, *assembled}):
        row = row_of.get(year)
        lower, upper, treatment = assembled.get(year) or _recorded_year(series, row_of[year])
        values.append(
            AnnualValue(
                year=year,
                date="" if row is None else str(iso(annual.time[row], dates_only=True)),
                lower=lower,
                upper=upper,
                code="" if row is None else annual.code[row],
                cause="" if row is None else annual.cause[row],
                rank=rank_of.get(year),
                plotting_position=position_of.get(year, np.nan),
                treatment=treatment,
                is_estimated=year in estimated_years,
            )
        )
    return values
