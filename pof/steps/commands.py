"""Each command as a function from opened inputs and settings to tables, for the command line and `import pof`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from pof.diagnostics.checks import all_tests
from pof.diagnostics.hazard import TailFunctions
from pof.diagnostics.suspects import findings
from pof.diagnostics.verdict import verdict
from pof.errors import UsageError
from pof.models.fitting import Fit, fit_models
from pof.models.method import FitTask
from pof.models.methods import parse_model
from pof.models.options import Region
from pof.notes import Attempt, attempt, carry_on, send
from pof.readers.assembly import NoValues, by_kind
from pof.readers.reading import Reading
from pof.report.frequency_figures import comparison_chart, frequency_chart
from pof.report.threshold_figures import thresholds_chart
from pof.settings.ema_options import EMA_KEYS
from pof.settings.fit_options import fit_options
from pof.settings.options import Settings
from pof.steps import analysis
from pof.steps.answers import compare_row, converted, probability_rows, quantile_rows, test_row
from pof.steps.backtest import backtest
from pof.steps.design import design
from pof.steps.executors import in_groups, in_order
from pof.steps.extraction import extract_peaks, load_gauge
from pof.steps.inputs import Loaded, Opened, gauge_readings, station_fits, station_peaks
from pof.steps.outcome import Outcome
from pof.steps.region import region, region_for
from pof.steps.simulation import simulation_rows
from pof.tables import results
from pof.tables.fits import FIT_COLUMNS, fit_rows
from pof.tables.gauges import FINDING_COLUMNS, INSPECT_COLUMNS, POSITION_COLUMNS, gauge_row, position_rows
from pof.tables.peaks import PEAK_COLUMNS, peak_rows
from pof.tables.table import Blocks, Row, Table


def _joined(parts: Mapping[str, list[Row]]) -> list[Row]:
    return [row for rows in parts.values() for row in rows]


def _check_one_station(stations: Mapping[str, object], settings: Settings) -> None:
    if settings.plot and len(stations) > 1:
        raise UsageError(f"--plot draws one station, and there are {len(stations)}. Choose one with --station.")


def _extracted(settings: Settings, readings: list[Reading]) -> Blocks:
    return peak_rows(extract_peaks(load_gauge(readings, settings), settings).peaks)


def extract(opened: Opened, settings: Settings) -> Outcome:
    outcome = Outcome()
    rows = outcome.each(gauge_readings(opened, settings), partial(_extracted, settings), settings)
    outcome.table = Table(PEAK_COLUMNS, Blocks(block for own in rows.values() for block in own.blocks))
    return outcome


def _fitted(settings: Settings, region: Region | None, group: Sequence[Callable]) -> list[Attempt[list[Row]]]:
    def tasks_of(load: Callable[[], Loaded]) -> list[FitTask]:
        peaks = load().peaks
        names = analysis.asked_models(peaks, settings)
        options = replace(fit_options(peaks.site, names, settings), region=region)
        return [FitTask(peaks, name, options) for name in names]

    def rows_of(tasks: list[FitTask]) -> list[Row]:
        own = analysis.distinct_fits(list(islice(fits, len(tasks))))
        send(*(note for fitted in own for note in fitted.notes))
        return [row for fitted in own for row in fit_rows(fitted)]

    asked = [attempt(tasks_of, load) for load in group]
    fits = iter(fit_models([task for tasks, _ in asked if isinstance(tasks, list) for task in tasks]))
    return [carry_on(rows_of, own) for own in asked]


def fit(opened: Opened, settings: Settings) -> Outcome:
    outcome, stations = Outcome(), station_peaks(opened, settings)
    shared = region_for(list(map(parse_model, settings.model)), stations, settings)
    tried = in_groups(partial(_fitted, settings, shared), list(stations.values()), settings.jobs, "Analysing")
    outcome.table = Table(FIT_COLUMNS, _joined(outcome.gather(list(stations), tried)))
    return outcome


def _answered(fits: list[Fit], answer: Callable[[Fit], list[Row]], settings: Settings) -> list[Row]:
    """In the unit asked for."""
    rows: list[Row] = []
    for fitted, own in zip(fits, in_order(answer, fits, settings.jobs, "Estimating"), strict=True):
        rows += converted(own, fitted, settings.to_unit) if settings.to_unit else own
    return rows


def quantiles(opened: Opened, settings: Settings) -> Outcome:
    request = analysis.flood_request(settings)
    options = analysis.interval_options(settings)
    fits = station_fits(opened, settings)
    analysis.warn_unused_interval_options(fits, settings)
    _check_one_station({fitted.site.station: fitted for fitted in fits}, settings)
    if settings.plot and settings.to_unit:
        raise UsageError("A figure is in the unit of its fit. Give --to-unit to `pof fit` instead.")
    rows = _answered(fits, partial(quantile_rows, request=request, options=options), settings)
    longest = max((row["return_period"] for row in rows if np.isfinite(row.get("return_period", np.nan))), default=100)
    return Outcome(
        Table(results.QUANTILE_COLUMNS, rows),
        figure=partial(frequency_chart, fits, options, None, longest, settings.year),
    )


def probability(opened: Opened, settings: Settings) -> Outcome:
    if not settings.value:
        raise UsageError("Give the flood whose probability is wanted, such as --value 7689.")
    options = analysis.interval_options(settings)
    fits = station_fits(opened, settings)
    analysis.warn_unused_interval_options(fits, settings)
    lifetime = settings.lifetime or analysis.DEFAULT_LIFETIME
    asked: dict = {"values": settings.value, "lifetime": lifetime, "options": options, "year": settings.year}
    rows = _answered(fits, partial(probability_rows, **asked), settings)
    return Outcome(Table(results.PROBABILITY_COLUMNS, rows))


def compare(opened: Opened, settings: Settings) -> Outcome:
    outcome = Outcome()
    periods = analysis.compared_periods(settings)
    stations = station_peaks(opened, settings)
    _check_one_station(stations, settings)
    tests: list[Row] = []

    def work(load: Callable[[], Loaded]) -> list[Row]:
        peaks = load().peaks
        entries = analysis.compare_peaks(peaks, settings)
        station = peaks.site.station
        analysis.warn_unused_interval_options([entry.fit for entry in entries], settings, seeded=True)
        tests.extend(test_row(station, test) for test in (all_tests(peaks, settings.seed) if settings.tests else []))
        outcome.sentences.append(f"{station}: " + " ".join(map(str, verdict(entries, periods))))
        if settings.plot:
            observed = analysis.observations(peaks, [entry.fit for entry in entries], settings)
            outcome.figure = partial(comparison_chart, entries, observed, periods)
        return [compare_row(entry, periods) for entry in entries]

    outcome.table = Table(results.compare_columns(periods), _joined(outcome.each(stations, work)))
    outcome.sentences.append("A close fit says little about rare floods, so take the flood to adopt from `pof design`.")
    outcome.extras["tests"] = Table(results.TEST_COLUMNS, tests)
    return outcome


def positions(opened: Opened, settings: Settings) -> Outcome:
    def work(load: Callable[[], Loaded]) -> list[Row]:
        peaks = load().peaks
        censored = settings.given(*EMA_KEYS, "low_outlier_positions") or np.isfinite(peaks.annual.lower).any()
        return position_rows(peaks, settings.plotting_position, bool(censored), bool(settings.low_outlier_positions))

    settings.warn_unused(("skew", "regional_skew", "regional_skew_mse", "skew_weighting"), "on plotting positions")
    outcome = Outcome()
    outcome.table = Table(POSITION_COLUMNS, _joined(outcome.each(station_peaks(opened, settings), work)))
    return outcome


def inspect(opened: Opened, settings: Settings) -> Outcome:
    found: list[Row] = []

    def describe(readings: list[Reading]) -> list[Row]:
        site = readings[0].site
        try:
            gauge = load_gauge(readings, settings)
        except NoValues:
            missing = sum(len(reading.value) for reading in readings)
            return [
                {
                    "station": site.station,
                    "name": site.name,
                    "format": readings[0].format,
                    "n_values": 0,
                    "n_missing": missing,
                }
            ]
        own = findings(gauge)
        found.extend(dict(zip(FINDING_COLUMNS, (site.station, *finding), strict=True)) for finding in own)
        return [gauge_row(gauge, own)]

    def work(readings: list[Reading]) -> list[Row]:
        return [
            row
            for group in by_kind([reading for reading in readings if not reading.companion])
            for row in describe(group)
        ]

    outcome = Outcome()
    outcome.table = Table(INSPECT_COLUMNS, _joined(outcome.each(gauge_readings(opened, settings), work)))
    outcome.extras["findings"] = Table(FINDING_COLUMNS, found)
    return outcome


def thresholds(opened: Opened, settings: Settings) -> Outcome:
    outcome, stations = Outcome(), gauge_readings(opened, settings)
    _check_one_station(stations, settings)
    if not settings.plot and not settings.hazard:
        settings.warn_unused(("hazard_of",), "without --plot or --hazard")
    tails: list[Row] = []

    def work(readings: list[Reading]) -> list[Row]:
        extraction = extract_peaks(load_gauge(readings, settings), settings)
        rows, tail = analysis.threshold_diagnostics(extraction, settings)
        site = extraction.peaks.site
        tails.extend(
            {"station": site.station, "of": settings.hazard_of, **dict(zip(tail._fields, row, strict=True))}
            for row in zip(*tail, strict=True)
        )
        outcome.figure = partial(thresholds_chart, site, rows, tail, settings.hazard_of)
        return [{"station": site.station, **row} for row in rows]

    outcome.table = Table(results.SWEEP_COLUMNS, _joined(outcome.each(stations, work)))
    outcome.extras["hazard"] = Table(("station", "of", *TailFunctions._fields), tails)
    return outcome


def simulate(opened: Opened, settings: Settings) -> Outcome:
    request = analysis.flood_request(settings, default=[100])
    fits = station_fits(opened, settings)
    analysis.warn_unused_interval_options([], settings, seeded=True)
    return Outcome(
        Table(results.SIMULATION_COLUMNS, [row for truth in fits for row in simulation_rows(truth, request, settings)])
    )


COMMANDS: dict[str, Callable[[Opened, Settings], Outcome]] = {
    command.__name__: command
    for command in (
        design,
        extract,
        fit,
        quantiles,
        probability,
        compare,
        backtest,
        region,
        inspect,
        thresholds,
        positions,
        simulate,
    )
}
