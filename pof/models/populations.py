"""A site's annual series, split by season or by cause into the samples of a mixed model."""

from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.models.annual import warn_of_qualified_peaks
from pof.models.combination import Combination
from pof.models.method import FitTask
from pof.models.seasons import season_of_month
from pof.notes import warn
from pof.numerics.arrays import Array, allow_nonfinite
from pof.numerics.samples import rank_correlation
from pof.peaks.series import AT_LEAST, FEWEST_VALUES, SHORT_RECORD, AnnualSeries, Peaks, least_large
from pof.records.history import History
from pof.records.months import Season
from pof.records.years import MONTH_NAMES, calendar_month
from pof.wording import counted, year_ranges

# What a method takes if it can fit all the causes together with their history.
HISTORY_OF_CAUSES = "history of causes"
# A season counts in a year that has this share of it.
_OBSERVED = 0.8
# Two causes are clearly dependent beyond this rank correlation, and this normal score of it.
_LEAST_CORRELATION = 0.3
_LEAST_SCORE = 2.58


class Population(NamedTuple):
    """The task of fitting one cause, and the share of the years that have such a flood."""

    name: str
    task: FitTask
    share: float


def censoring_only(history: History) -> History:
    """Return a history that keeps the choice of low outliers, and has no historical floods or thresholds."""
    return History(low_outliers=history.low_outliers, censors_low=history.censors_low)


def _is_list_of_dated_maxima(peaks: Peaks) -> bool:
    """Tell whether only the annual maxima and their dates are known, and nothing of the other seasons."""
    return peaks.pot is None and not peaks.site.values_are and not np.isnat(peaks.annual.time).all()


def combination_of(task: FitTask) -> Combination | None:
    """Say how a task's causes or seasons combine. Return None if its floods are fitted as one population."""
    annual = task.peaks.annual
    if task.name.counts or not task.name.method.splits or task.peaks.minima:
        return None
    if len(task.options.seasons) > 1:
        if annual.has_monthly_maxima:
            return Combination.PRODUCT
        if _is_list_of_dated_maxima(task.peaks):
            return Combination.MIXTURE
        return None
    if annual.has_cause_labels:
        return Combination.MIXTURE
    if annual.has_maxima_by_cause:
        return Combination.PRODUCT
    return None


def is_fitted_jointly(task: FitTask) -> bool:
    """Tell whether a history couples a task's causes, so that its method fits them all in one likelihood."""
    can_couple = HISTORY_OF_CAUSES in task.name.method.takes_in(task)
    return can_couple and task.peaks.history.given and combination_of(task) is not None


def _labelled_maxima(annual: AnnualSeries, seasons: tuple[Season, ...]) -> dict[str, AnnualSeries]:
    """Give each annual maximum to its cause, or to the season of its date."""
    labels = annual.cause
    usable = annual.systematic
    if len(seasons) > 1:
        months = calendar_month(annual.time).tolist()
        labels = np.array([str(season_of_month(seasons, month)) for month in months], dtype=object)
        usable = usable & ~np.isnat(annual.time)
    usable = usable & (labels != "")
    series = {}
    for name in sorted(set(labels[usable])):
        flows = np.where(labels == name, annual.value, 0)
        series[name] = AnnualSeries.of(annual.year, np.where(usable, flows, np.nan))
    return series


def _part_flows(annual: AnnualSeries, name: str) -> Array:
    """Return each year's maximum of one cause or month, or NaN where it has none."""
    return np.array([(maxima or {}).get(name, np.nan) for maxima in annual.part_maxima], dtype=float)


def _maxima_by_cause(annual: AnnualSeries) -> dict[str, AnnualSeries]:
    names = dict.fromkeys(name for maxima in annual.part_maxima for name in maxima or ())
    flows = {name: np.where(annual.systematic, _part_flows(annual, name), np.nan) for name in names}
    return {name: AnnualSeries.of(annual.year, flows[name]) for name in names}


@allow_nonfinite
def _season_coverage(annual: AnnualSeries, season: Season) -> Array:
    """Return the observed share of a season in each year, apart from the months in which a seasonal gauge is shut."""
    months = annual.month_coverage[:, np.array(season.months) - 1]
    return np.nansum(months, axis=1) / np.isfinite(months).sum(axis=1)


def _season_maxima(peaks: Peaks, season: Season) -> AnnualSeries:
    """Return a season's maxima. Where a gap leaves it incomplete, a flood above the median is a lower bound."""
    annual = peaks.annual
    months = [MONTH_NAMES[month - 1] for month in season.months]
    largest_bound = np.fmax.reduce([_part_flows(annual, month + AT_LEAST) for month in months])
    flows = np.fmax.reduce([largest_bound, *(_part_flows(annual, month) for month in months)])
    complete = np.isfinite(flows) & (_season_coverage(annual, season) >= _OBSERVED)
    if not complete.any():
        return AnnualSeries.of(annual.year, np.full(len(flows), np.nan))

    large = flows >= least_large(flows[complete])
    has_gap = annual.months_with_gaps(peaks.site.year_start)[:, np.array(season.months) - 1].any(axis=1)
    incomplete = ~complete & has_gap & (flows > np.median(flows[complete]))
    beside_gap = complete & (flows == largest_bound)
    if not peaks.site.duration:
        beside_gap &= large
    doubtful = large & (incomplete | beside_gap)
    if doubtful.any():
        message = "in {years}, a long gap may hide a large flood of the season {season}"
        remedy = "Fill the gap from another source"
        warn(Code.GAP_IN_FLOOD, message, remedy, years=year_ranges(annual.year[doubtful]), season=str(season))

    # A flood that stands as its year's maximum stands as its season's too, and with the same bound.
    is_annual_maximum = annual.complete & (flows == annual.value)
    is_bound = beside_gap | np.where(is_annual_maximum, annual.at_least, incomplete)
    kept = complete | incomplete
    return AnnualSeries.of(annual.year, np.where(kept, flows, np.nan)).with_bounds(kept & is_bound)


def with_unassigned_bounds(task: FitTask) -> Peaks:
    """Return a task's peaks with only those bounds that its causes or seasons do not take."""
    annual = task.peaks.annual
    if len(task.options.seasons) < 2 or not annual.has_monthly_maxima:
        return task.peaks
    lower = np.where(annual.at_least & ~annual.peak_only, np.nan, annual.lower)
    return replace(task.peaks, annual=replace(annual, lower=lower))


def _series_by_cause(task: FitTask, combination: Combination) -> dict[str, AnnualSeries]:
    """Return each cause's flow in each year: zero if it had no flood, and NaN if that is not known."""
    annual = task.peaks.annual
    seasons = task.options.seasons
    if combination is Combination.MIXTURE:
        return _labelled_maxima(annual, seasons)
    if len(seasons) < 2:
        return _maxima_by_cause(annual)
    return {str(season): _season_maxima(task.peaks, season) for season in seasons}


def _check_separable(task: FitTask) -> None:
    """Raise DataError if some evidence describes all the causes together, and so cannot be shared among them."""
    priors = task.options.priors
    has_prior_on_floods = any(prior.on != "shape" for prior in priors.stated)
    if task.options.trend or priors.regional.priors or has_prior_on_floods or task.peaks.annual.estimated.any():
        cause = (
            "a trend, other gauges and priors on flood quantiles apply to all floods together, not to one season or "
            "cause"
        )
        raise DataError(cause, "Leave them out, or leave out --seasons and --causes")


def _warn_of_unassigned_floods(annual: AnnualSeries, by_cause: dict[str, AnnualSeries]) -> None:
    lost = annual.systematic & np.isnan([series.value for series in by_cause.values()]).all(axis=0)
    if lost.any():
        message = "the floods of {years}, up to {flood:6}, have no known season or cause, and are left out"
        warn(Code.FLOOD_LEFT_OUT, message, years=year_ranges(annual.year[lost]), flood=annual.value[lost].max())


def _warn_of_dependence(by_cause: dict[str, AnnualSeries]) -> None:
    for (one, first), (other, second) in combinations(by_cause.items(), 2):
        both = np.isfinite(first.value) & np.isfinite(second.value)
        if both.sum() <= FEWEST_VALUES:
            continue
        rho = rank_correlation(first.value[both], second.value[both])
        if abs(rho) > max(_LEAST_CORRELATION, _LEAST_SCORE / np.sqrt(both.sum() - 1)):
            message = (
                "the maxima of {one} and {other} are correlated (Spearman's {rho:.2f}), but the model assumes that "
                "they are independent"
            )
            remedy = "Compare the result with a fit to the annual maxima as one population"
            warn(Code.DEPENDENT_CAUSES, message, remedy, one=one, other=other, rho=rho)


def _population(task: FitTask, name: str, series: AnnualSeries) -> Population:
    """Make the task of fitting one cause to the years in which it had a flood."""
    known = np.isfinite(series.value)
    has_flood = known & (series.value != 0)
    count = has_flood.sum()
    if count < FEWEST_VALUES:
        cause = f"{name} has {counted(count, 'flood')}, and a fit needs at least {FEWEST_VALUES}"
        raise DataError(cause, "Combine it with another season or cause")
    if count < SHORT_RECORD:
        warn(
            Code.FEW_FLOODS,
            "{name} has only {count} floods, so its frequency curve is very uncertain",
            name=name,
            count=count,
        )
    peaks = Peaks(task.peaks.site, series.rows(has_flood), history=censoring_only(task.peaks.history))
    return Population(name, FitTask(peaks, task.name, replace(task.options, seasons=())), count / known.sum())


def populations(task: FitTask) -> list[Population]:
    """Return the task of each cause, or none if the floods are fitted as one population or in one likelihood."""
    combination = combination_of(task)
    if combination is None or is_fitted_jointly(task):
        return []
    _check_separable(task)
    warn_of_qualified_peaks(with_unassigned_bounds(task), plain=True)
    by_cause = _series_by_cause(task, combination)
    _warn_of_unassigned_floods(task.peaks.annual, by_cause)
    if combination is Combination.PRODUCT:
        _warn_of_dependence(by_cause)
    return [_population(task, name, series) for name, series in by_cause.items()]
