"""The commands that describe a record and fit nothing: `extract`, `positions`, `inspect`, `read` and `thresholds`."""

from typing import Any, NamedTuple

from pof.diagnostics.hazard import TailFunctions
from pof.diagnostics.suspects import findings
from pof.errors import DataError
from pof.readers.assembly import NoValues, by_kind
from pof.readers.formats import own_records
from pof.readers.reading import Reading
from pof.records.site import Site
from pof.report.chart import Chart
from pof.report.threshold_figures import thresholds_chart
from pof.settings.options import BULLETIN_KEYS, SKEW_KEYS, Settings
from pof.steps.diagnosis import threshold_diagnostics
from pof.steps.gathering import gather_evidence
from pof.steps.inputs import Opened, PeaksRows, StationInput
from pof.steps.outcome import Outcome, only_one
from pof.steps.plans import Plan
from pof.steps.side_data import SideData
from pof.steps.site_task import SeriesTask, SiteTask
from pof.steps.stations import Stations
from pof.tables.gauges import FINDING_COLUMNS, INSPECT_COLUMNS, POSITION_COLUMNS, gauge_row, position_rows, record_rows
from pof.tables.note_cells import note_cells
from pof.tables.peaks import PEAK_COLUMNS, peak_rows
from pof.tables.results import SWEEP_COLUMNS
from pof.tables.table import Blocks, Row, Table

_HAZARD_COLUMNS = ("station", "of", *TailFunctions._fields, "duration")


def _refuse_peaks_table(station_input: StationInput) -> None:
    if any(isinstance(part, PeaksRows) for part in station_input.parts):
        raise DataError("This is a peaks table already", "Give it to `pof fit`, or give the gauge's own file here")


def _peak_rows(task: SeriesTask) -> Blocks:
    _refuse_peaks_table(task.input)
    series = task.prepare()
    return peak_rows(series.peaks, series.carried)


def extract(opened: Opened, settings: Settings) -> Outcome:
    """Give each station's independent peaks and annual series."""
    outcome = Outcome()
    by_series = Stations.of(opened, settings).rows(Plan.RECORD, _peak_rows, outcome)
    outcome.table = Table(PEAK_COLUMNS, Blocks(block for rows in by_series for block in rows.blocks))
    return outcome


def _position_rows(task: SeriesTask) -> list[Row]:
    settings = task.settings
    series = task.prepare()
    with_history = bool(settings.given(*BULLETIN_KEYS, "low_outlier_positions")) or series.peaks.has_bounds_or_history
    rows = position_rows(series.peaks, settings.plotting_position, with_history, bool(settings.low_outlier_positions))
    common = {"flags": note_cells(series.cautions)["flags"], "duration": task.duration}
    return [{**row, **common} for row in rows]


def positions(opened: Opened, settings: Settings) -> Outcome:
    """Give each observed peak its plotting position."""
    settings.warn_unused(SKEW_KEYS, "on plotting positions")
    outcome = Outcome()
    by_series = Stations.of(opened, settings).rows(Plan.GIVEN_PEAKS, _position_rows, outcome)
    outcome.table = Table(POSITION_COLUMNS, [row for rows in by_series for row in rows])
    return outcome


class _Inspection(NamedTuple):
    records: list[Row]
    findings: list[Row]


def _inspection(task: SiteTask) -> _Inspection:
    _refuse_peaks_table(task.input)
    readings = [part for part in task.input.parts if isinstance(part, Reading) and not part.companion]
    result = _Inspection([], [])
    for group in by_kind(readings):
        try:
            evidence = gather_evidence(group, SideData(), task.settings)
        except NoValues:
            empty = {"station": task.station, "name": group[0].site.name, "format": group[0].format, "n_values": 0}
            result.records.append(empty | {"n_missing": sum(len(reading.value) for reading in group)})
            continue
        gauge: Any = evidence.series or evidence.listed
        gaps_and_suspects = findings(gauge)
        result.records.append(gauge_row(gauge, gaps_and_suspects))
        for finding in gaps_and_suspects:
            result.findings.append(dict(zip(FINDING_COLUMNS, (task.station, *finding), strict=True)))
    return result


def inspect(opened: Opened, settings: Settings) -> Outcome:
    """Describe each record as it was read, with its gaps and suspect values."""
    outcome = Outcome()
    inspections = Stations.of(opened, settings).each(_inspection, outcome).values()
    outcome.table = Table(INSPECT_COLUMNS, [row for station in inspections for row in station.records])
    outcome.extras["findings"] = Table(FINDING_COLUMNS, [row for station in inspections for row in station.findings])
    return outcome


def _record_blocks(task: SiteTask) -> list[Row]:
    _refuse_peaks_table(task.input)
    evidence = gather_evidence(task.input.parts, SideData(), task.settings)
    return [record_rows(gauge) for gauge in (evidence.series, evidence.listed) if gauge]


def read(opened: Opened, settings: Settings) -> Outcome:
    """Give each station's values as they were understood."""
    outcome = Outcome()
    by_station = Stations.of(opened, settings).each(_record_blocks, outcome)
    blocks = Blocks(block for station_blocks in by_station.values() for block in station_blocks)
    outcome.table = Table(own_records.COLUMNS, blocks, text=("statistic",))
    return outcome


class _Sweep(NamedTuple):
    """The statistics of one series at each candidate threshold."""

    site: Site
    rows: list[dict[str, Any]]
    tail: TailFunctions


def _sweep(task: SeriesTask) -> _Sweep:
    _refuse_peaks_table(task.input)
    series = task.prepare()
    statistics, tail = threshold_diagnostics(series.extraction, task.settings)
    common = {"station": task.station, "duration": task.duration, "flags": note_cells(series.cautions)["flags"]}
    return _Sweep(series.peaks.site, [{**row, **common} for row in statistics], tail)


def _hazard_rows(sweep: _Sweep, hazard_of: str) -> list[Row]:
    points = zip(*sweep.tail, strict=True)
    cells = ((sweep.site.station, hazard_of, *point, sweep.site.duration) for point in points)
    return [dict(zip(_HAZARD_COLUMNS, row, strict=True)) for row in cells]


def thresholds(opened: Opened, settings: Settings) -> Outcome:
    """Give the statistics of each station's peaks at each candidate threshold."""
    if not settings.plot and not settings.hazard:
        settings.warn_unused(("hazard_of",), "without --plot or --hazard")
    outcome = Outcome()
    sweeps = Stations.of(opened, settings).rows(Plan.RECORD, _sweep, outcome)
    outcome.table = Table(SWEEP_COLUMNS, [row for sweep in sweeps for row in sweep.rows])
    hazard_rows = [row for sweep in sweeps for row in _hazard_rows(sweep, settings.hazard_of)]
    outcome.extras["hazard"] = Table(_HAZARD_COLUMNS, hazard_rows)

    def figure() -> Chart:
        sweep = only_one(sweeps, "--station and --duration", "series")
        return thresholds_chart(sweep.site, sweep.rows, sweep.tail, settings.hazard_of)

    outcome.figure = figure
    return outcome
