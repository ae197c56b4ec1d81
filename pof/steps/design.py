"""`pof design`: the flood to adopt, at a gauge alone or among its neighbours."""

from collections.abc import Sequence
from itertools import product
from typing import cast

import numpy as np

from pof.codes import Code
from pof.diagnostics.verdict import nearest_century
from pof.models.fitting import Fit
from pof.notes import Note, note, warn_unused
from pof.report.chart import Chart
from pof.report.frequency_figures import design_chart
from pof.report.table_figures import floods_chart
from pof.report.volume_figures import durations_chart
from pof.settings.options import Settings
from pof.steps.answers import adopted_column, curve_rows, with_volume
from pof.steps.choices import adopted_model, check_pooling
from pof.steps.diagnosis import observations
from pof.steps.extraction import INDEPENDENCE_KEYS
from pof.steps.inputs import Opened
from pof.steps.outcome import Outcome
from pof.steps.requests import flood_request, interval_options, warn_unused_interval_options
from pof.steps.route import Analysis, Plan
from pof.steps.side_data import SideData
from pof.steps.stations import Stations
from pof.steps.weighting import periods_of
from pof.tables.note_cells import joined_text
from pof.tables.results import DESIGN_COLUMNS, DONOR_COLUMNS
from pof.tables.table import Row, Table, compact
from pof.uncertainty.weighting import Independent

_PLAN = Plan(adopts=True, extracts=True)


def design_basis(fit: Fit, allowance: float | None, weighted: bool) -> tuple[Note, ...]:
    """Say what the adopted flood rests on."""
    more = [note(Code.WEIGHTED, "weighted with an independent estimate")] * weighted
    more += [note(Code.ALLOWANCE, "raised by an allowance of {share:g}%", share=allowance * 100)] if allowance else []
    return (*fit.basis, *more) if fit.model else fit.basis


def _independent(analysis: Analysis) -> Independent | None:
    """Return a site's independent estimates in its unit: its own, or else those of its gauge, scaled."""
    task, site, gauge = analysis.task, analysis.peaks.site, analysis.checked.source
    if own := cast(SideData, task.side).independent:
        return own.at_site(site, task.settings.to_unit)
    if not (gauge and task.source and (own := cast(SideData, task.source.side).independent)):
        return None
    factor = next(x.values["ratio"] ** x.values["power"] for x in analysis.checked.origin if x.code == Code.SCALED)
    transfer = np.sqrt(max(site.value_error**2 - gauge.peaks.site.value_error**2, 0))
    return own.at_site(site, task.settings.to_unit).scaled(factor, transfer)


def design_rows(series: Sequence[Analysis], periods: Sequence[float] = ()) -> list[Row]:
    """Return a row for each flood that is asked for of each series, and for each allowance on the flood to adopt."""
    fits, found = [cast(Fit, own.adopted) for own in series], list[Row]()
    task, settings = series[0].task, series[0].task.settings
    independent = _independent(series[0])
    usual = periods_of([independent]) if independent and not task.duration else fits[0].name.method.periods
    request, options = flood_request(settings, periods or usual), interval_options(settings)
    for fit, rows in zip(fits, curve_rows(fits, request, options, False, independent), strict=True):
        years = fit.model and (0 if task.source else fit.model.n_years)
        for allowance, row in product(settings.allowance or [None], rows):
            flood, basis = row.get(adopted_column(fit), np.nan), design_basis(fit, allowance, "site_estimate" in row)
            own = {"n_years": years, "lat": fit.site.lat, "lon": fit.site.lon, "basis": joined_text(basis)}
            own |= {"allowance": fit.model and allowance, "design": flood * (1 + (allowance or 0))}
            own["design_before_allowance"] = flood if settings.allowance else None
            found.append(with_volume({**row, **own}, fit, "design"))
    return found


def donor_rows(analysis: Analysis) -> list[Row]:
    """Return a row for each gauge that informs a site."""
    task, source = analysis.task, analysis.task.source
    if source is None:
        return list(task.regional.donors)
    area = next(own.values["area"] for own in analysis.checked.origin if own.code == Code.SCALED)
    row = {"station": task.station, "donor": source.station, "weight": 1.0, "index_weight": 1.0, "area_km2": area}
    return [row | {"n_years": len(analysis.peaks.annual.maxima)}]


def _rows(analysis: Analysis) -> tuple[list[Row], list[Row]]:
    fit, settings = cast(Fit, analysis.adopted), analysis.task.settings
    warn_unused_interval_options([fit], settings)
    if analysis.peaks.pot and not fit.name.counts and not any(own.code == Code.INDEPENDENT_PEAKS for own in fit.basis):
        settings.warn_unused(INDEPENDENCE_KEYS if not settings.sites else (), "here, as the fit uses no such peaks")
    donors: list[Row] = [{**row, "duration": x.task.duration} for x in analysis.series for row in donor_rows(x)]
    return compact(design_rows(analysis.series), DESIGN_COLUMNS), donors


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
        if len(found) > 1:
            each = (nearest_century(Table(DESIGN_COLUMNS, rows).records()) for rows, _ in found.values())
            return floods_chart([row for row in each if row])
        own = stations.analysis(_PLAN, *found)
        if own.others:
            return durations_chart([(x.peaks, cast(Fit, x.adopted)) for x in own.series], outcome.table.rows)
        fit = cast(Fit, own.adopted)
        return design_chart(fit, interval_options(settings), observations(own, [fit]), outcome.table.rows)

    outcome.figure = figure
    return outcome
