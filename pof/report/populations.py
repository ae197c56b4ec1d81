"""The populations of a mixed model: their names as a reader sees them, their series and their fits."""

from calendar import month_name
from typing import NamedTuple

from pof.models.base import Model
from pof.models.method import FitTask
from pof.models.mixed import MixedModel
from pof.models.populations import populations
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


def fitted_populations(study: Study) -> list[FittedPopulation]:
    """Return the populations of the adopted model, or none if it has only one."""
    fit = study.adopted
    if not isinstance(fit.model, MixedModel):
        return []
    with collect():
        tasks = {part.name: part.task for part in populations(FitTask(study.peaks, fit.name, study.fit_options))}
    seasons = {str(season): season_label(season) for season in study.fit_options.seasons}
    return [
        FittedPopulation(
            seasons.get(name) or cause_label(name),
            FittedSeries(tasks[name].peaks, fit.name, model),
            model,
            float(share),
        )
        for name, model, share in fit.model.causes
    ]
