"""Each command as a function from opened inputs and settings to tables, for the command line and `import pof`."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import chain
from typing import Any, cast

import numpy as np

from pof.diagnostics.checks import all_tests
from pof.diagnostics.hazard import TailFunctions
from pof.diagnostics.positions import Observations
from pof.diagnostics.suspects import findings
from pof.diagnostics.verdict import verdict
from pof.errors import DataError, UsageError
from pof.models.fitting import Fit
from pof.readers.assembly import NoValues, by_kind
from pof.readers.formats import own_records
from pof.readers.reading import Reading
from pof.records.record import Record
from pof.records.site import Site
from pof.records.units import conversion
from pof.report.chart import Chart
from pof.report.frequency_figures import comparison_chart, frequency_chart
from pof.report.threshold_figures import thresholds_chart
from pof.settings.options import BULLETIN_KEYS, SKEW_KEYS, Settings
from pof.steps.answers import compare_row, converted, curve_rows, flow_factor, probability_rows, test_row
from pof.steps.backtest import backtest
from pof.steps.design import design
from pof.steps.diagnosis import comparison, observations, threshold_diagnostics
from pof.steps.executors import in_groups, scheduled, singly
from pof.steps.gathering import gather_evidence
from pof.steps.hydrograph import hydrograph
from pof.steps.inputs import Opened, PeaksRows, station_fits
from pof.steps.outcome import Outcome, only_one
from pof.steps.region import region
from pof.steps.requests import (
    FloodRequest,
    compared_periods,
    flood_request,
    interval_options,
    warn_unused_interval_options,
)
from pof.steps.route import Analysis, Plan, SiteTask, checked_peaks, informed_peaks
from pof.steps.side_data import SideData
from pof.steps.simulation import simulation_rows
from pof.steps.stations import Stations
from pof.steps.weighting import periods_of
from pof.tables.fits import FIT_COLUMNS, fit_rows
from pof.tables.gauges import FINDING_COLUMNS, INSPECT_COLUMNS, POSITION_COLUMNS, gauge_row, position_rows, record_rows
from pof.tables.note_cells import note_cells
from pof.tables.peaks import PEAK_COLUMNS, peak_rows
from pof.tables.results import (
    PROBABILITY_COLUMNS,
    QUANTILE_COLUMNS,
    SIMULATION_COLUMNS,
    SWEEP_COLUMNS,
    TEST_COLUMNS,
    compare_columns,
)
from pof.tables.side_files import check_rows, read_estimates
from pof.tables.table import Blocks, Row, Table, compact
from pof.uncertainty.weighting import Independent

_RECORD = Plan(extracts=True, shows_record=True)
_COMPARISON = Plan(compares=True)


def _joined(parts: Iterable[Sequence[Row]]) -> list[Row]:
    return [row for rows in parts for row in rows]


def _from_record(task: SiteTask) -> SiteTask:
    if any(isinstance(part, PeaksRows) for part in task.input.parts):
        raise DataError("This is a peaks table already", "Give it to `pof fit`, or give the gauge's own file here")
    return task


def _peak_rows(task: SiteTask) -> Blocks:
    checked = informed_peaks(_RECORD, _from_record(task))
    return peak_rows(checked.peaks, checked.carried)


def extract(opened: Opened, settings: Settings) -> Outcome:
    """Give each station's independent peaks and annual series."""
    outcome = Outcome()
    rows = Stations.of(opened, settings).rows(_RECORD, _peak_rows, outcome)
    outcome.table = Table(PEAK_COLUMNS, Blocks(block for own in rows for block in own.blocks))
    return outcome


def _fit_rows(analysis: Analysis) -> list[Row]:
    return compact(_joined(fit_rows(fit) for own in analysis.series for fit in own.fits), FIT_COLUMNS)


def fit(opened: Opened, settings: Settings) -> Outcome:
    """Fit each model at each station."""
    outcome = Outcome()
    rows = Stations.of(opened, settings).analyse(Plan(fits=True), _fit_rows, outcome)
    outcome.table = Table(FIT_COLUMNS, _joined(rows.values()))
    return outcome


def _answered(fits: list[Fit], answer: Callable[[list[Fit]], list[list[Row]]], settings: Settings) -> list[Row]:
    """Return the rows of every fit, in the unit asked for. One model's durations are answered together."""
    groups, seen = defaultdict(list), Counter[tuple]()
    for index, own in enumerate(fits):
        # `auto` may choose other counts at another duration, so models that differ only in those go by their order.
        model = own.site.station, own.name.distribution, own.name.method, own.variable
        seen[model, own.site.duration] += 1
        groups[(model, seen[model, own.site.duration]) if own.site.duration else index].append(own)
    found = in_groups(singly(answer), groups.values(), len(groups), settings.jobs, "Estimating")
    pairs = zip(chain(*groups.values()), chain.from_iterable(found), strict=True)
    return _joined(converted(rows, own, settings.to_unit) if settings.to_unit else rows for own, rows in pairs)


def _quantile_rows(
    settings: Settings, request: FloodRequest, weights: dict[str, Independent], fits: list[Fit]
) -> list[list[Row]]:
    site = fits[0].site
    own = weights.get(site.station) or weights.get("")
    own = own and own.at_site(site, settings.to_unit)
    return curve_rows(fits, request, interval_options(settings), independent=own)


def quantiles(opened: Opened, settings: Settings) -> Outcome:
    """Give the floods of each fit."""
    request, options = flood_request(settings), interval_options(settings)
    fits = station_fits(opened, settings)
    warn_unused_interval_options(fits, settings)
    weights = read_estimates(settings.weight_with) if settings.weight_with else {}
    if weights:
        check_rows(str(settings.weight_with), weights, [own.site.station for own in fits], bool(settings.station))
        request = flood_request(settings, periods_of(weights.values()))
    rows = _answered(fits, partial(_quantile_rows, settings, request, weights), settings)

    def figure() -> Chart:
        only_one({own.site.station for own in fits})
        if settings.to_unit and any(own.site.unit != settings.to_unit for own in fits):
            raise UsageError("A figure is in the unit of its fit", "Give --to-unit to `pof fit` instead")
        longest = np.fmax.reduce([row.get("return_period", np.nan) for row in rows], initial=100)
        return frequency_chart(fits, options, None, longest if np.isfinite(longest) else 100, settings.year, rows)

    return Outcome(Table(QUANTILE_COLUMNS, rows), figure=figure)


def _probability_rows(settings: Settings, own: Fit) -> list[Row]:
    factor = flow_factor(own, conversion(own.site.typed_unit(settings.to_unit), own.site.unit))
    return probability_rows(own, [value * factor for value in settings.value], settings)


def probability(opened: Opened, settings: Settings) -> Outcome:
    """Give the probability of each value by each fit."""
    if not settings.value:
        raise UsageError("Give the flood whose probability is wanted, such as --value 7689")
    fits = station_fits(opened, settings)
    warn_unused_interval_options(fits, settings)
    return Outcome(Table(PROBABILITY_COLUMNS, _answered(fits, singly(partial(_probability_rows, settings)), settings)))


def _compared(site: Analysis) -> tuple[list[Row], list[Row], str]:
    rows, tests, said = list[Row](), list[Row](), []
    for analysis in site.series:
        peaks, settings, station = analysis.peaks, analysis.task.settings, analysis.task.station
        entries, periods = comparison(analysis), compared_periods(settings)
        warn_unused_interval_options(analysis.compared, settings, seeded=True)
        tests += [test_row(peaks.site, test) for test in all_tests(peaks, settings.seed)] if settings.tests else []
        rows += [compare_row(entry, periods) for entry in entries]
        said.append(f"{f'{station} {peaks.site.duration}'.strip()}: {' '.join(map(str, verdict(entries, periods)))}")
    return rows, tests, " ".join(said)


def compare(opened: Opened, settings: Settings) -> Outcome:
    """Rank the models at each station, and test its record."""
    outcome, stations, periods = Outcome(), Stations.of(opened, settings), compared_periods(settings)
    if settings.plot:
        only_one(stations.wanted)
    found = stations.analyse(_COMPARISON, _compared, outcome)
    rows, tests, sentences = zip(*found.values(), strict=True)
    outcome.table = Table(compare_columns(periods), _joined(rows))
    outcome.extras["tests"] = Table(TEST_COLUMNS, _joined(tests))
    advice = "A close fit says little about rare floods, so take the flood to adopt from `pof design`."
    outcome.sentences = [*sentences, advice]

    def figure() -> Chart:
        own = stations.analysis(_COMPARISON, only_one(found))
        only_one(own.series, "--duration", "duration")
        return comparison_chart(comparison(own), cast(Observations, observations(own, own.compared)), periods)

    outcome.figure = figure
    return outcome


def _position_rows(task: SiteTask) -> list[Row]:
    checked, settings = informed_peaks(Plan(), task), task.settings
    peaks, flags = checked.peaks, note_cells(checked.cautions)["flags"]
    with_history = bool(settings.given(*BULLETIN_KEYS, "low_outlier_positions")) or peaks.has_bounds_or_history
    rows = position_rows(peaks, settings.plotting_position, with_history, bool(settings.low_outlier_positions))
    return [{**row, "flags": flags, "duration": task.duration} for row in rows]


def positions(opened: Opened, settings: Settings) -> Outcome:
    """Give each observed peak its plotting position."""
    settings.warn_unused(SKEW_KEYS, "on plotting positions")
    outcome = Outcome()
    rows = Stations.of(opened, settings).rows(Plan(), _position_rows, outcome)
    outcome.table = Table(POSITION_COLUMNS, _joined(rows))
    return outcome


def _inspected(task: SiteTask) -> tuple[list[Row], list[Row]]:
    readings = [part for part in _from_record(task).input.parts if isinstance(part, Reading) and not part.companion]
    rows, found = list[Row](), list[Row]()
    for group in by_kind(readings):
        try:
            evidence = gather_evidence(group, SideData(), task.settings)
        except NoValues:
            row = {"station": task.station, "name": group[0].site.name, "format": group[0].format, "n_values": 0}
            rows.append(row | {"n_missing": sum(len(reading.value) for reading in group)})
            continue
        own = findings(gauge := cast(Record, evidence.series or evidence.listed))
        rows.append(gauge_row(gauge, own))
        found += [dict(zip(FINDING_COLUMNS, (task.station, *finding), strict=True)) for finding in own]
    return rows, found


def inspect(opened: Opened, settings: Settings) -> Outcome:
    """Describe each record as it was read, with its gaps and suspect values."""
    outcome = Outcome()
    rows, found = zip(*Stations.of(opened, settings).each(_inspected, outcome).values(), strict=True)
    outcome.table = Table(INSPECT_COLUMNS, _joined(rows))
    outcome.extras["findings"] = Table(FINDING_COLUMNS, _joined(found))
    return outcome


def _record_blocks(task: SiteTask) -> list[Row]:
    evidence = gather_evidence(_from_record(task).input.parts, SideData(), task.settings)
    return [record_rows(gauge) for gauge in (evidence.series, evidence.listed) if gauge]


def read(opened: Opened, settings: Settings) -> Outcome:
    """Give each station's values as they were understood."""
    outcome = Outcome()
    blocks = Stations.of(opened, settings).each(_record_blocks, outcome)
    outcome.table = Table(own_records.COLUMNS, Blocks(_joined(blocks.values())), text=("statistic",))
    return outcome


def _swept(task: SiteTask) -> tuple[Site, list[dict[str, Any]], TailFunctions, Row]:
    checked = checked_peaks(_RECORD, _from_record(task))
    rows, tail = threshold_diagnostics(checked.extraction, task.settings)
    common = {"station": task.station, "duration": task.duration, "flags": note_cells(checked.cautions)["flags"]}
    return checked.peaks.site, rows, tail, common


def thresholds(opened: Opened, settings: Settings) -> Outcome:
    """Give the statistics of each station's peaks at each candidate threshold."""
    if not settings.plot and not settings.hazard:
        settings.warn_unused(("hazard_of",), "without --plot or --hazard")
    outcome, columns = Outcome(), ("station", "of", *TailFunctions._fields, "duration")
    found = Stations.of(opened, settings).rows(_RECORD, _swept, outcome)
    of = settings.hazard_of
    points = ((site.station, of, *row, site.duration) for site, _, tail, _ in found for row in zip(*tail, strict=True))
    outcome.table = Table(SWEEP_COLUMNS, [{**row, **common} for _, rows, _, common in found for row in rows])
    outcome.extras["hazard"] = Table(columns, [dict(zip(columns, point, strict=True)) for point in points])
    outcome.figure = lambda: thresholds_chart(*only_one(found, "--station and --duration", "series")[:3], of)
    return outcome


def simulate(opened: Opened, settings: Settings) -> Outcome:
    """Measure an estimator on records that are simulated from each fit."""
    answer = partial(simulation_rows, request=flood_request(settings, default=[100]), settings=settings)
    warn_unused_interval_options([], settings, seeded=True)
    return Outcome(Table(SIMULATION_COLUMNS, _answered(station_fits(opened, settings), singly(answer), settings)))


_STEPS = (design, extract, fit, quantiles, probability, compare, backtest, region, inspect, thresholds, positions)
_COMMANDS = {command.__name__: command for command in (*_STEPS, simulate, read, hydrograph)}


def run_command(name: str, opened: Opened, settings: Settings) -> Outcome:
    """Run any command but `run`, on the local cores or on the settings' scheduler."""
    with scheduled(settings):
        return _COMMANDS[name](opened, settings.with_long_record())
