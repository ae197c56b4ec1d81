"""The tables of one site of a run, and the study that its report describes."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pof.codes import Code
from pof.curves.curve import FrequencyCurve
from pof.curves.fitted import FittedCurve
from pof.curves.levels import with_rating
from pof.curves.scaled import factor_on_values
from pof.curves.stages import without_estimated_years
from pof.diagnostics.verdict import warn_of_poor_fits
from pof.errors import DataError
from pof.models.fitting import fit_models
from pof.models.method import FitTask
from pof.notes import collect, warn
from pof.peaks.flood_intervals import assemble_years
from pof.report.study import Study
from pof.settings.options import Settings
from pof.steps.answers import probability_rows, quantile_rows
from pof.steps.comparison import compare_row, comparison, record_test_rows
from pof.steps.design import build_up_rows, design_rows, donor_columns, donor_rows, warn_of_missing_levels
from pof.steps.design_routing import design_routing
from pof.steps.diagnosis import observations, threshold_diagnostics
from pof.steps.hydrograph import hydrograph_rows
from pof.steps.requests import compared_periods, flood_request, warn_unused_interval_options
from pof.steps.route import Analysis
from pof.steps.tributaries import tributary_rows
from pof.tables import results
from pof.tables.fits import FIT_COLUMNS, fit_rows
from pof.tables.peaks import PEAK_COLUMNS, peak_rows
from pof.tables.sites import read_sites
from pof.tables.table import Row, Table

_Rows = dict[str, Sequence[Row]]
_DURATION_COLUMNS = {"volumes": results.DESIGN_COLUMNS, "hydrographs": results.HYDROGRAPH_COLUMNS}
# A site that has rows for these tables gets them, whatever its settings: a peaks table may hold durations.
_OCCASIONAL_COLUMNS = {"tributaries": results.TRIBUTARY_COLUMNS} | _DURATION_COLUMNS


def table_columns(settings: Settings) -> dict[str, tuple[str, ...]]:
    """Name the tables that every site of a run has, with their columns."""
    columns = {"design": results.DESIGN_COLUMNS, "build_up": results.BUILD_UP_COLUMNS}
    if settings.sites:
        columns["donors"] = donor_columns(settings)
    if settings.duration or settings.reservoir:
        columns |= _DURATION_COLUMNS
    if settings.reservoir:
        columns["routing"] = results.ROUTING_COLUMNS
    columns["peaks"] = PEAK_COLUMNS
    columns["fit"] = FIT_COLUMNS
    columns["quantiles"] = results.QUANTILE_COLUMNS
    columns["probability"] = results.PROBABILITY_COLUMNS
    if settings.compare:
        columns["compare"] = results.compare_columns(compared_periods(settings))
        columns["tests"] = results.TEST_COLUMNS
    return columns


def run_tables(settings: Settings) -> dict[str, tuple[str, ...]]:
    """Name the tables of a whole run: those of every site, and that of the tributaries if a site has any."""
    columns = table_columns(settings)
    if settings.sites and Path(settings.sites).is_file():
        # The table was parsed for the analysis, which also sent its notes.
        with collect():
            places = read_sites(settings.sites)
        if any(places[station].sum_of for station in places.linked):
            columns["tributaries"] = results.TRIBUTARY_COLUMNS
    return columns


def _values_asked_about(site: Analysis, curve: FrequencyCurve) -> list[float]:
    """Return the values of --value, or else the most extreme value on record, brought to the curve's site."""
    peaks = site.peaks
    settings = site.settings
    if settings.value:
        return [value * factor_on_values(curve, peaks.site.converted_by) for value in settings.value]
    if peaks.minima:
        return [np.nanmin(peaks.annual.maxima) * curve.scale]
    if peaks.pot and settings.variable in peaks.pot.events:
        values = peaks.pot.events[settings.variable]
    else:
        values = np.append(peaks.annual.value[~peaks.annual.estimated], peaks.pot.value if peaks.pot else ())
    return [np.fmax.reduce(values, initial=-np.inf) * curve.scale]


def _rarity(site: Analysis, curve: FrequencyCurve) -> list[Row]:
    return list(probability_rows(curve, _values_asked_about(site, curve), site.settings))


def _gauge_rows(site: Analysis, study: Study) -> _Rows:
    """Return what `extract`, `fit`, `quantiles` and `compare` give of the gauge whose record was analysed."""
    settings = site.settings
    warn_unused_interval_options(site.fits, settings, seeded=True)
    request = flood_request(settings)
    rows: _Rows = {
        "peaks": peak_rows(site.peaks, site.prepared.carried),
        "fit": [row for fit in site.fits for row in fit_rows(fit)],
        "quantiles": [row for curve in _fitted_curves(site, study) for row in quantile_rows(curve, request)],
    }
    if not settings.compare:
        return rows
    study.tests = record_test_rows(site.peaks, settings.seed)
    study.periods = compared_periods(settings)
    study.entries = comparison(site)
    warn_of_poor_fits(study.adopted, site.fits, study.entries)
    return rows | {"compare": [compare_row(entry, study.periods) for entry in study.entries], "tests": study.tests}


def _fitted_curves(site: Analysis, study: Study) -> list[FrequencyCurve]:
    rating = site.task.site.gauge.side_data.rating
    return [with_rating(FittedCurve.of(fit, study.options, always_predictive=True), rating) for fit in site.fits]


def _probability_rows(site: Analysis, study: Study) -> list[Row]:
    """Return the rows of the adopted curve, and at a gauge those of the other fits. The order is that of the fits."""
    curves = _fitted_curves(site, study) if site.task.is_gauged else []
    by_others = [row for curve in curves if curve.name != study.adopted.name for row in _rarity(site, curve)]
    is_adopted_first = bool(curves) and curves[0].name == study.adopted.name
    return study.rarity + by_others if is_adopted_first else by_others + study.rarity


def _hydrographs(site: Analysis, curves: Sequence[FrequencyCurve]) -> list[Row]:
    if site.peaks.minima or site.task.duration:
        return []
    try:
        return hydrograph_rows(site, curves)
    except DataError as error:
        warn(Code.NO_HYDROGRAPH, "No hydrograph was made. {cause}", "{remedy}", cause=error.cause, remedy=error.remedy)
        return []


def _routing_rows(site: Analysis, study: Study, hydrographs: Sequence[Row]) -> list[Row]:
    """Give a study the routing of its hydrographs through any reservoir, and return the rows of its table."""
    if not site.settings.reservoir:
        site.settings.warn_unused(("initial_stage",), "without --reservoir")
        return []
    if not hydrographs:
        text = "No flood was routed through the reservoir, because there is no design hydrograph"
        warn(Code.NO_HYDROGRAPH, text, "A hydrograph needs the floods of a daily or sub-daily record of flows")
        return []
    study.routing = design_routing(site, study.curve, hydrographs)
    return study.routing.rows


def _duration_rows(site: Analysis, curves: Sequence[FrequencyCurve], floods: Sequence[Sequence[Row]]) -> _Rows:
    """Return the volumes and the hydrographs of a site that has durations."""
    if not any(series.task.duration for series in site.series):
        return {}
    volumes = [row for series_rows in floods for row in series_rows if row["duration"]]
    return {"volumes": volumes, "hydrographs": _hydrographs(site, curves)}


def _confluence_rows(site: Analysis, floods: Sequence[Sequence[Row]]) -> _Rows:
    """Return the coincident flows of the tributaries of a site below a confluence."""
    if not site.prepared.tributaries:
        return {}
    return {"tributaries": [row for series_rows in map(tributary_rows, site.series, floods) for row in series_rows]}


def fill_tables(site: Analysis, curves: Sequence[FrequencyCurve], study: Study) -> None:
    """Give a study the tables of its site, from the curve of each series."""
    settings = site.settings
    warn_of_missing_levels(site)
    series_and_curves = list(zip(site.series, curves, strict=True))
    study.durations = [(series.peaks, curve) for series, curve in series_and_curves if series.task.duration]
    study.tributaries = site.prepared.tributaries
    floods = [design_rows(series, curve) for series, curve in series_and_curves]
    rows: _Rows = {
        "design": floods[0],
        "build_up": [row for series, curve in series_and_curves for row in build_up_rows(series, curve)],
        "donors": donor_rows(site),
    }

    rows |= _duration_rows(site, curves, floods)
    if not rows.get("hydrographs"):
        settings.warn_unused(("pattern", "step"), "without a hydrograph")
    rows["routing"] = _routing_rows(site, study, rows.get("hydrographs", ()))

    if study.gauged or settings.value:
        study.rarity = _rarity(site, study.curve)
        rows["probability"] = _probability_rows(site, study)
    columns = table_columns(settings)
    gauge_rows = _gauge_rows(site, study) if study.gauged else {}
    if site.task.is_gauged:
        rows |= gauge_rows
    else:
        study.gauge_tables = {name: Table(columns[name], of_gauge) for name, of_gauge in gauge_rows.items()}
    rows |= _confluence_rows(site, floods)

    columns |= {name: names for name, names in _OCCASIONAL_COLUMNS.items() if name in rows}
    study.tables = {name: Table(names, rows.get(name, [])) for name, names in columns.items()}


def fill_for_report(site: Analysis, study: Study) -> None:
    """Give a study what only its report shows."""
    peaks = site.peaks
    study.plotting_position = site.settings.plotting_position
    for series in site.series:
        study.climate_adjustments[series.task.duration] = series.prepared.options.priors.regional.climate_adjustment
    study.observed = observations(site, [study.adopted])
    study.observed_at_site = study.observed
    if site.prepared.transfer:
        study.observed_at_site = observations(site, [study.adopted], study.curve.scale)
    if study.observed and study.observed.censored:
        _, study.years = study.observed.censored
    elif any(statement.code == Code.HISTORY for statement in study.adopted.basis):
        with collect():
            study.years = assemble_years(peaks.annual, peaks.history, for_likelihood=True)
    if peaks.annual.estimated.any():
        with collect():
            task = without_estimated_years(FitTask(peaks, study.adopted.name, study.fit_options))
            (study.unextended,) = fit_models([task])
    if study.adopted.name.counts and peaks.pot and site.prepared.extraction.pool:
        study.diagnostics = threshold_diagnostics(site.prepared.extraction, site.settings, for_figure=True)
