"""`pof fit`, and the commands that read its table: `quantiles`, `probability` and `simulate`."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from functools import partial

import numpy as np

from pof.curves.curve import FrequencyCurve
from pof.curves.durations import without_crossing
from pof.curves.fitted import FittedCurve
from pof.curves.levels import why_no_level, with_rating
from pof.curves.scaled import factor_on_values, in_unit
from pof.curves.weighting import weighted_with
from pof.errors import UsageError
from pof.models.fitting import Fit
from pof.notes import warn_idle
from pof.records.rating import RatingCurve
from pof.records.units import conversion
from pof.report.chart import Chart
from pof.report.frequency_figures import frequency_chart
from pof.settings.options import Settings
from pof.steps.answers import probability_rows, quantile_rows
from pof.steps.executors import in_groups, singly
from pof.steps.inputs import Opened, station_fits
from pof.steps.outcome import Outcome, only_one
from pof.steps.plans import Plan
from pof.steps.requests import FloodRequest, flood_request, interval_options, warn_unused_interval_options
from pof.steps.route import Analysis
from pof.steps.simulation import simulation_rows
from pof.steps.stations import Stations
from pof.steps.weighting import estimates_by_station, periods_of
from pof.tables.fits import FIT_COLUMNS, fit_rows
from pof.tables.ratings import read_ratings
from pof.tables.results import PROBABILITY_COLUMNS, QUANTILE_COLUMNS, SIMULATION_COLUMNS
from pof.tables.side_files import read_estimates
from pof.tables.table import Row, Table, compact
from pof.uncertainty.weighting import Independent


def _fit_rows(site: Analysis) -> list[Row]:
    rows = [row for series in site.series for fitted in series.fits for row in fit_rows(fitted)]
    return compact(rows, FIT_COLUMNS)


def fit(opened: Opened, settings: Settings) -> Outcome:
    """Fit each model at each station."""
    outcome = Outcome()
    by_station = Stations.of(opened, settings).analyse(Plan.FITS, _fit_rows, outcome)
    outcome.table = Table(FIT_COLUMNS, [row for rows in by_station.values() for row in rows])
    return outcome


def _by_model(fits: Sequence[Fit]) -> list[list[Fit]]:
    """Group the fits of one model at one station, which are those of its several durations."""
    groups: dict[Hashable, list[Fit]] = defaultdict(list)
    times_seen: Counter[Hashable] = Counter()
    for index, fitted in enumerate(fits):
        duration = fitted.site.duration
        # `auto` may choose other counts at another duration, so models that differ only in those go by their order.
        model = (fitted.site.station, fitted.name.distribution, fitted.name.method, fitted.variable)
        times_seen[model, duration] += 1
        groups[(model, times_seen[model, duration]) if duration else index].append(fitted)
    return list(groups.values())


def _answered(fits: Sequence[Fit], answer: Callable[[list[Fit]], list[Row]], settings: Settings) -> list[Row]:
    """Return the rows of every fit. One model's durations are answered together."""
    groups = _by_model(fits)
    rows_by_group = in_groups(singly(answer), groups, len(groups), settings.jobs, "Estimating")
    return [row for rows in rows_by_group for row in rows]


def _curves(settings: Settings, estimates: dict[str, Independent], fits: list[Fit]) -> list[FrequencyCurve]:
    """Return the curves of one model at one station, with the adjustments that a fit table can take."""
    site = fits[0].site
    independent = estimates.get(site.station)
    if independent:
        independent = independent.at_site(site, settings.to_unit)
    fitted = [FittedCurve.of(one_fit, interval_options(settings), always_predictive=True) for one_fit in fits]
    weighted = [weighted_with(curve, independent) for curve in fitted]
    return [in_unit(curve, settings.to_unit) for curve in without_crossing(weighted)]


def _ratings(fits: Sequence[Fit], stations: list[str], settings: Settings) -> dict[str, RatingCurve]:
    """Return each station's rating curve, and warn of the fits that get no water levels."""
    path = settings.rating_curve
    if not path:
        return {}
    ratings = read_ratings(path).by_station(path, stations, stations, bool(settings.station))
    reasons = [
        why_no_level(fitted.site, fitted.variable) if fitted.site.station in ratings else "it has no rows for the site"
        for fitted in fits
    ]
    for reason in dict.fromkeys(filter(None, reasons)):
        warn_idle("rating_curve", "--rating-curve gives no water levels where {reason}", reason=reason)
    return ratings


def _quantile_rows(
    settings: Settings,
    request: FloodRequest,
    estimates: dict[str, Independent],
    ratings: dict[str, RatingCurve],
    fits: list[Fit],
) -> list[Row]:
    curves = [with_rating(curve, ratings.get(curve.site.station)) for curve in _curves(settings, estimates, fits)]
    return [row for curve in curves for row in quantile_rows(curve, request)]


def quantiles(opened: Opened, settings: Settings) -> Outcome:
    """Give the floods of each fit."""
    request = flood_request(settings)
    interval_options(settings)
    fits = station_fits(opened, settings)
    stations = list(dict.fromkeys(fitted.site.station for fitted in fits))
    warn_unused_interval_options(fits, settings)
    estimates = {}
    if settings.weight_with:
        in_file = read_estimates(settings.weight_with)
        estimates = estimates_by_station(settings.weight_with, in_file, stations, stations, bool(settings.station))
        request = flood_request(settings, periods_of(in_file.values()))
    ratings = _ratings(fits, stations, settings)
    rows = _answered(fits, partial(_quantile_rows, settings, request, estimates, ratings), settings)

    def figure() -> Chart:
        only_one(stations)
        curves = [curve for group in _by_model(fits) for curve in _curves(settings, estimates, group)]
        longest = np.fmax.reduce([row["return_period"] for row in rows], initial=100)
        return frequency_chart(curves, longest if np.isfinite(longest) else 100, settings.year, rows)

    return Outcome(Table(QUANTILE_COLUMNS, rows), figure=figure)


def _probability_rows(settings: Settings, fits: list[Fit]) -> list[Row]:
    rows: list[Row] = []
    for fitted, curve in zip(fits, _curves(settings, {}, fits), strict=True):
        typed_unit = fitted.site.typed_unit(settings.to_unit)
        factor = factor_on_values(curve, conversion(typed_unit, curve.site.unit, curve.site.area_km2))
        rows += probability_rows(curve, [value * factor for value in settings.value], settings)
    return rows


def probability(opened: Opened, settings: Settings) -> Outcome:
    """Give the probability of each value by each fit."""
    if not settings.value:
        raise UsageError("No flood is named", "Give the flood whose probability is wanted, such as --value 7689")
    fits = station_fits(opened, settings)
    warn_unused_interval_options(fits, settings)
    return Outcome(Table(PROBABILITY_COLUMNS, _answered(fits, partial(_probability_rows, settings), settings)))


def _simulation_rows(settings: Settings, request: FloodRequest, fits: list[Fit]) -> list[Row]:
    return [row for truth in fits for row in simulation_rows(truth, request, settings)]


def simulate(opened: Opened, settings: Settings) -> Outcome:
    """Measure an estimator on records that are simulated from each fit."""
    answer = partial(_simulation_rows, settings, flood_request(settings, default=[100]))
    warn_unused_interval_options([], settings, seeded=True)
    return Outcome(Table(SIMULATION_COLUMNS, _answered(station_fits(opened, settings), answer, settings)))
