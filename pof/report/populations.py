"""The populations of a mixed model: their names as a reader sees them, their series and their fits."""

from calendar import month_name
from typing import NamedTuple

from pof.models.base import Model
from pof.models.historical_causes import causes_by_year, split_record
from pof.models.method import FitTask
from pof.models.mixed import MixedModel
from pof.models.populations import is_fitted_jointly, populations
from pof.notes import collect
from pof.records.months import Season
from pof.report.annual_values import FittedSeries
from pof.report.study import Study


class FittedPopulation(NamedTuple):
    """One cause or season, fitted to the years in which it had an event."""

    label: str
    series: FittedSeries
    model: Model
    share: float


def season_label(season: Season) -> str:
    """Name a season by its first and last months."""
    return " to ".join(dict.fromkeys((month_name[season.months[0]], month_name[season.months[-1]])))


def cause_label(name: str) -> str:
    """Turn the heading of a column into words."""
    words = name.replace("_", " ")
    return words[:1].upper() + words[1:]


def _population_label(study: Study, name: str) -> str:
    seasons = {str(season): season_label(season) for season in study.fit_options.seasons}
    return seasons.get(name) or cause_label(name)


def _adopted_task(study: Study) -> FitTask:
    return FitTask(study.peaks, study.adopted.name, study.fit_options)


def historical_populations(study: Study) -> dict[int, str] | None:
    """Return the population of each year that a mixed model takes as history, or None if it takes none.

    The label is empty where the year is evidence on the combined distribution.
    """
    model = study.adopted.model
    if not isinstance(model, MixedModel) or model.joint is None:
        return None
    task = _adopted_task(study)
    with collect():
        history = split_record(task).history
        causes = causes_by_year(task, history, list(model.parts))
    return {year: _population_label(study, causes.get(year, "")) for year in history.year.tolist()}


def fitted_populations(study: Study) -> list[FittedPopulation]:
    """Return the populations of the adopted model, or none if it has only one."""
    fit = study.adopted
    if not isinstance(fit.model, MixedModel):
        return []
    task = _adopted_task(study)
    with collect():
        gauged_task = split_record(task).gauged if is_fitted_jointly(task) else task
        tasks = {part.name: part.task for part in populations(gauged_task)}
    return [
        FittedPopulation(
            _population_label(study, name),
            FittedSeries(tasks[name].peaks, fit.name, model),
            model,
            float(share),
        )
        for name, model, share in fit.model.causes
    ]
