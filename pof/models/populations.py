"""A site's annual series, split by season or by cause into the samples of a mixed model."""

from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.models.annual import warn_of_qualified_peaks
from pof.models.method import FitTask
from pof.models.mixed import MIXTURE, PRODUCT
from pof.notes import warn
from pof.numerics.arrays import Array
from pof.numerics.samples import rank_correlation
from pof.peaks.series import FEWEST_VALUES, SHORT_RECORD, AnnualSeries, Peaks
from pof.records.history import History
from pof.records.years import MONTH_NAMES, calendar_month
from pof.wording import counted, year_ranges

# A season counts in a year that has this share of it.
_OBSERVED = 0.8
# Two causes are clearly dependent beyond this rank correlation, and this normal score of it.
_DEPENDENT, _CLEARLY = 0.3, 2.58


class Population(NamedTuple):
    """The task of fitting one cause, and the share of the years that have such a flood."""

    name: str
    task: FitTask
    share: float


def _by_months(annual: AnnualSeries) -> bool:
    return any(own and set(own) <= set(MONTH_NAMES) for own in annual.part_maxima)


def combination_of(task: FitTask) -> str:
    """Say how a task's causes combine, or nothing if its floods are fitted as one population."""
    peaks, annual = task.peaks, task.peaks.annual
    if task.name.counts or not task.name.method.splits or peaks.minima:
        return ""
    if len(task.options.seasons) < 2:
        return MIXTURE if any(annual.cause) else PRODUCT if any(annual.part_maxima) and not _by_months(annual) else ""
    # A list of dated annual maxima tells the season of each, and nothing of the other seasons.
    listed = peaks.pot is None and not peaks.site.values_are and not np.isnat(annual.time).all()
    return PRODUCT if _by_months(annual) else MIXTURE if listed else ""


def _flows_by_cause(task: FitTask, combination: str) -> dict[str, Array]:
    """Return each cause's flow in each year: zero if it had no flood, and NaN if that is not known."""
    annual, seasons = task.peaks.annual, task.options.seasons
    if combination == MIXTURE:
        labels, usable = annual.cause, annual.systematic
        if len(seasons) > 1:
            names = {month: str(season) for season in seasons for month in season.months}
            labels = np.array([names[month] for month in calendar_month(annual.time).tolist()], dtype=object)
            usable = usable & ~np.isnat(annual.time)
        usable = usable & (labels != "")
        return {
            name: np.where(usable, np.where(labels == name, annual.value, 0), np.nan)
            for name in sorted(set(labels[usable]))
        }
    parts = [own or {} for own in annual.part_maxima]
    if len(seasons) < 2:
        causes = dict.fromkeys(name for own in parts for name in own)
        return {name: np.where(annual.systematic, [own.get(name, np.nan) for own in parts], np.nan) for name in causes}
    found = {}
    for season in seasons:
        flows = np.fmax.reduce([[own.get(MONTH_NAMES[month - 1], np.nan) for own in parts] for month in season.months])
        seen = annual.month_coverage[:, np.array(season.months) - 1].mean(axis=1) >= _OBSERVED
        found[str(season)] = np.where(seen, flows, np.nan)
    return found


def _warn_of_dependence(flows: dict[str, Array]) -> None:
    for (one, x), (other, y) in combinations(flows.items(), 2):
        both = np.isfinite(x) & np.isfinite(y)
        rho = rank_correlation(x[both], y[both]) if both.sum() > FEWEST_VALUES else 0.0
        if abs(rho) > max(_DEPENDENT, _CLEARLY / np.sqrt(max(both.sum() - 1, 1))):
            said = "the maxima of {one} and {other} are correlated (Spearman's {rho:.2f}), not independent"
            warn(
                Code.DEPENDENT_CAUSES, said, "Compare the fit of the annual maxima alone", one=one, other=other, rho=rho
            )


def populations(task: FitTask) -> list[Population]:
    """Return the task of each cause, or none if the floods are fitted as one population."""
    if not (combination := combination_of(task)):
        return []
    peaks, annual, options, priors = task.peaks, task.peaks.annual, task.options, task.options.priors
    on_floods = any(prior.on != "shape" for prior in priors.stated)
    if options.trend or priors.regional.priors or on_floods or annual.estimated.any():
        cause = "a trend, other gauges and priors on floods belong to all causes together"
        raise DataError(cause, "Leave them out, or --seasons and --causes")
    warn_of_qualified_peaks(peaks, plain=True)
    flows, found = _flows_by_cause(task, combination), []
    if (lost := annual.systematic & np.isnan(list(flows.values())).all(axis=0)).any():
        said = "the floods of {years}, up to {flood:6}, have no known season or cause, and are left out"
        warn(Code.FLOOD_LEFT_OUT, said, years=year_ranges(annual.year[lost]), flood=annual.value[lost].max())
    if combination == PRODUCT:
        _warn_of_dependence(flows)
    history = History(low_outliers=peaks.history.low_outliers, censors_low=peaks.history.censors_low)
    for name, own in flows.items():
        present = np.isfinite(own) & (own != 0)
        if present.sum() < FEWEST_VALUES:
            cause = f"{name} has {counted(present.sum(), 'flood')}, and a fit needs {FEWEST_VALUES}"
            raise DataError(cause, "Join it to another season or cause")
        if present.sum() < SHORT_RECORD:
            warn(
                Code.FEW_FLOODS, "{name} has only {count} floods, so its curve is rough", name=name, count=present.sum()
            )
        alone = Peaks(peaks.site, AnnualSeries.of(annual.year[present], own[present]), history=history)
        share = present.sum() / np.isfinite(own).sum()
        found.append(Population(name, FitTask(alone, task.name, replace(options, seasons=())), share))
    return found
