"""`pof design`: the flood to adopt, at a gauge alone or among its neighbours."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from pof.models.fitting import Fit
from pof.notes import Note, note, warn_unused
from pof.report.chart import Chart
from pof.report.frequency_figures import design_chart
from pof.report.volume_figures import durations_chart
from pof.settings.options import Settings
from pof.steps.answers import adopted_column, curve_rows, with_volume
from pof.steps.choices import adopted_model, check_pooling
from pof.steps.diagnosis import observations
from pof.steps.extraction import INDEPENDENCE_KEYS
from pof.steps.inputs import Opened
from pof.steps.outcome import Outcome, only_one
from pof.steps.requests import flood_request, interval_options, warn_unused_interval_options
from pof.steps.route import Analysis, Plan
from pof.steps.stations import Stations
from pof.tables.note_cells import joined_text
from pof.tables.results import DESIGN_COLUMNS, DONOR_COLUMNS
from pof.tables.table import Row, Table

_PLAN = Plan(adopts=True, extracts=True)


def design_basis(fit: Fit, settings: Settings) -> tuple[Note, ...]:
    """Say what the adopted flood rests on."""
    if not (settings.allowance and fit.model):
        return fit.basis
    return (*fit.basis, note("allowance", "raised by an allowance of {share:g}%", share=settings.allowance * 100))


def design_rows(series: Sequence[Analysis], periods: Sequence[float] = ()) -> list[Row]:
    """Return a row for each flood that is asked for of each series, with any allowance on the flood to adopt."""
    fits, found = [cast(Fit, own.adopted) for own in series], list[Row]()
    task, settings = series[0].task, series[0].task.settings
    request, options = flood_request(settings, periods or fits[0].name.method.periods), interval_options(settings)
    for fit, rows in zip(fits, curve_rows(fits, request, options, predicts=False), strict=True):
        common: dict[str, Any] = {
            "n_years": fit.model and (0 if task.source else fit.model.n_years),
            "lat": fit.site.lat,
        }
        common |= {"lon": fit.site.lon, "basis": joined_text(design_basis(fit, settings))}
        common["allowance"] = fit.model and settings.allowance or None
        for row in rows:
            flood = row.get(adopted_column(fit), np.nan) * (1 + (settings.allowance or 0))
            found.append(with_volume({**row, **common, "design": flood}, fit, "design"))
    return found


def donor_rows(analysis: Analysis) -> list[Row]:
    """Return a row for each gauge that informs a site."""
    task, source = analysis.task, analysis.task.source
    if source is None:
        return list(task.regional.donors)
    area = next(own.values["area"] for own in analysis.checked.origin if own.code == "scaled")
    row = {"station": task.station, "donor": source.station, "weight": 1.0, "index_weight": 1.0, "area_km2": area}
    return [row | {"n_years": len(analysis.peaks.annual.maxima)}]


def _rows(analysis: Analysis) -> tuple[list[Row], list[Row]]:
    fit, settings = cast(Fit, analysis.adopted), analysis.task.settings
    warn_unused_interval_options([fit], settings)
    if analysis.peaks.pot and not fit.name.counts and not any(own.code == "independent_peaks" for own in fit.basis):
        settings.warn_unused(INDEPENDENCE_KEYS if not settings.sites else (), "here, as the fit uses no such peaks")
    return design_rows(analysis.series), [
        {**row, "duration": own.task.duration} for own in analysis.series for row in donor_rows(own)
    ]


def design(opened: Opened, settings: Settings) -> Outcome:
    """Give the flood to adopt at every wanted site."""
    check_pooling(settings)
    flood_request(settings)
    if len(settings.model) > 1:
        said = "One model gives the design flood, so only the first is used: {model}"
        warn_unused(said, "`pof compare` shows the others", model=adopted_model(settings))
    outcome, stations = Outcome(), Stations.of(opened, settings)
    found = stations.analyse(_PLAN, _rows, outcome)
    outcome.table = Table(DESIGN_COLUMNS, [row for rows, _ in found.values() for row in rows])
    outcome.extras["donors"] = Table(DONOR_COLUMNS, [row for _, rows in found.values() for row in rows])

    def figure() -> Chart:
        own = stations.analysis(_PLAN, only_one(found, "--site"))
        if own.others:
            return durations_chart([(x.peaks, cast(Fit, x.adopted)) for x in own.series], outcome.table.rows)
        fit = cast(Fit, own.adopted)
        return design_chart(fit, interval_options(settings), observations(own, [fit]), outcome.table.rows)

    outcome.figure = figure
    return outcome
