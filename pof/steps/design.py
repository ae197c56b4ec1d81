"""`pof design`: the flood to adopt, at a gauge alone or among its neighbours, and its build-up."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from pof.codes import Code
from pof.curves.curve import FrequencyCurve
from pof.curves.levels import why_no_level
from pof.diagnostics.verdict import nearest_century
from pof.errors import DataError
from pof.notes import Severity, send, warn_idle, warn_unused
from pof.numerics.arrays import allow_nonfinite
from pof.report.chart import Chart
from pof.report.frequency_figures import design_chart
from pof.report.table_figures import floods_chart
from pof.report.volume_figures import durations_chart
from pof.settings.options import Settings
from pof.steps.adoption import independent_estimates, present_day_curves, with_allowances
from pof.steps.answers import flood_rows
from pof.steps.choices import adopted_feh_year, adopted_model, check_pooling
from pof.steps.diagnosis import observations
from pof.steps.extraction import INDEPENDENCE_KEYS
from pof.steps.inputs import Opened
from pof.steps.outcome import Outcome
from pof.steps.plans import Plan
from pof.steps.requests import FloodRequest, flood_request, warn_unused_interval_options
from pof.steps.route import Analysis
from pof.steps.stations import Stations
from pof.steps.weighting import periods_of
from pof.tables.note_cells import joined_text
from pof.tables.results import BUILD_UP_COLUMNS, DESIGN_COLUMNS, DONOR_COLUMNS, FEH_DONOR_COLUMNS
from pof.tables.table import Row, Table, compact

_NO_FLOOD = DataError("None of the requested values can be estimated", "The column `note` gives the reason")


def design_request(analysis: Analysis) -> FloodRequest:
    """Return the floods that are asked for. By default they are those of any independent estimates, or the method's."""
    independent = None if analysis.task.duration else independent_estimates(analysis)
    periods = periods_of([independent]) if independent else adopted_model(analysis.settings).method.periods
    return flood_request(analysis.settings, periods)


def _site_cells(analysis: Analysis, curve: FrequencyCurve) -> Row:
    cells = {"lat": curve.site.lat, "lon": curve.site.lon}
    model = curve.fit.model
    if model is None:
        return cells
    index_flood = curve.name.method.index_flood(model, analysis.prepared.options) * curve.scale
    return cells | {"n_years": 0 if analysis.prepared.transfer else model.n_years, "index_flood": index_flood}


@allow_nonfinite
def design_rows(analysis: Analysis, curve: FrequencyCurve) -> list[Row]:
    """Return a row for each flood that is asked for of one series, under each allowance."""
    request = design_request(analysis).with_design_aeps(curve)
    site_cells = _site_cells(analysis, curve)
    rows: list[Row] = []
    for share, adopted in with_allowances(curve, analysis.settings):
        floods = adopted.floods(request.target)
        # Most rows add nothing to the basis of the curve, and can share one text.
        curve_basis = joined_text(adopted.basis)
        for row, row_basis in zip(flood_rows(adopted, request, floods, "design"), floods.basis, strict=True):
            row |= site_cells
            row["basis"] = joined_text([*adopted.basis, *row_basis]) if row_basis else curve_basis
            row["allowance"] = share if curve.fit.model else None
            row["growth_factor"] = row.get("design_before_allowance", row["design"]) / row.get("index_flood", np.nan)
            rows.append(row)
    return rows


@allow_nonfinite
def build_up_rows(analysis: Analysis, curve: FrequencyCurve, request: FloodRequest | None = None) -> list[Row]:
    """Return a row for each step by which each design flood of one series is built up."""
    request = request or design_request(analysis).with_design_aeps(curve)
    rows: list[Row] = []
    for share, adopted in with_allowances(curve, analysis.settings):
        floods = adopted.floods(request.target)
        results = adopted.build_up(request.target)
        for index, flood in enumerate(flood_rows(adopted, request, floods, "design")):
            if np.isnan(flood["design"]):
                continue
            common = {key: flood[key] for key in ("station", "return_period", "aep", "unit", "duration")}
            previous = np.nan
            for step, values in results:
                value = values[index]
                change = value / previous - 1 if previous else np.nan
                cells = {"step": step.name, "value": value, "change": change, "allowance": share, "about": step}
                rows.append(common | cells)
                previous = value
    return rows


def donor_columns(settings: Settings) -> tuple[str, ...]:
    """Return the columns of the table of donors, which has more for an FEH pooling group."""
    return FEH_DONOR_COLUMNS if adopted_feh_year(settings) else DONOR_COLUMNS


def donor_rows(site: Analysis) -> list[Row]:
    """Return a row for each gauge that informs each series of a site."""
    return [{**row, "duration": series.task.duration} for series in site.series for row in series.prepared.donors]


def warn_of_missing_levels(site: Analysis) -> None:
    """Say why a rating curve gives the site's main series no water levels, if it gives none."""
    if not site.settings.rating_curve:
        return
    has_curve = site.task.site.side_data.rating is not None
    reason = why_no_level(site.site, site.settings.variable) if has_curve else "it has no rows for this site"
    if reason:
        warn_idle("rating_curve", "--rating-curve gives no water levels, because {reason}", reason=reason)


def warn_of_idle_options(site: Analysis) -> None:
    """Warn of the options for intervals, levels and independent peaks that the adopted fit does not use."""
    fit = site.adopted
    assert fit is not None
    warn_unused_interval_options([fit], site.settings)
    warn_of_missing_levels(site)
    if fit.name.counts == "poisson":
        why = "on the rate of a Poisson model, which counts all the time that was observed"
        site.settings.warn_unused(("min_coverage",), why, Severity.REMARK)
    uses_peaks = fit.name.counts or any(statement.code == Code.INDEPENDENT_PEAKS for statement in fit.basis)
    if site.peaks.pot and not uses_peaks and not site.settings.sites:
        site.settings.warn_unused(INDEPENDENCE_KEYS, "here, because the fit does not use the independent peaks")


def check_design_options(settings: Settings) -> None:
    """Stop at options that cannot go together, before any work is done."""
    check_pooling(settings)
    flood_request(settings)
    if len(settings.model) > 1:
        text = "The design value comes from one model, so only the first is used: {model}"
        warn_unused(text, "`pof compare` shows the others", model=adopted_model(settings))


class _SiteRows(NamedTuple):
    design: list[Row]
    build_up: list[Row]
    donors: list[Row]


def _site_rows(site: Analysis) -> _SiteRows:
    warn_of_idle_options(site)
    explained = bool(site.settings.explain)
    rows = _SiteRows([], [], donor_rows(site))
    for series, curve in zip(site.series, present_day_curves(site, explained), strict=True):
        send(*(caution for caution in curve.notes if caution.idle_options))
        rows.design.extend(compact(design_rows(series, curve), DESIGN_COLUMNS))
        if explained:
            rows.build_up.extend(build_up_rows(series, curve))
    return rows


def site_chart(site: Analysis, curves: Sequence[FrequencyCurve], rows: Sequence[Row]) -> Chart:
    """Chart a site's curve with its observations, or the curves of its several durations, and mark the design rows."""
    if len(curves) > 1:
        return durations_chart([(series.peaks, curve) for series, curve in zip(site.series, curves, strict=True)], rows)
    (curve,) = curves
    return design_chart(curve, observations(site, [curve.fit], curve.scale), rows)


def _figure(stations: Stations, by_station: dict[str, _SiteRows]) -> Chart:
    if len(by_station) > 1:
        headlines = (nearest_century(Table(DESIGN_COLUMNS, rows.design).records()) for rows in by_station.values())
        return floods_chart(list(filter(None, headlines)))
    ((station, rows),) = by_station.items()
    site = stations.analysis(Plan.DESIGN, station)
    return site_chart(site, present_day_curves(site), rows.design)


def design(opened: Opened, settings: Settings) -> Outcome:
    """Give the flood to adopt at every wanted site."""
    check_design_options(settings)
    outcome = Outcome()
    stations = Stations.of(opened, settings)
    by_station = stations.analyse(Plan.DESIGN, _site_rows, outcome)
    for station, rows in by_station.items():
        if not np.isfinite([row["design"] for row in rows.design]).any():
            outcome.failures.append(f"{station}: {_NO_FLOOD}")
    sites = by_station.values()
    outcome.table = Table(DESIGN_COLUMNS, [row for site in sites for row in site.design])
    outcome.extras["explain"] = Table(BUILD_UP_COLUMNS, [row for site in sites for row in site.build_up])
    outcome.extras["donors"] = Table(donor_columns(settings), [row for site in sites for row in site.donors])
    outcome.figure = partial(_figure, stations, by_station)
    return outcome
