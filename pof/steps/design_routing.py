"""A run's design hydrographs, routed through a reservoir, and checked against the routed record."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from pof.codes import Code
from pof.curves.curve import FrequencyCurve
from pof.curves.fitted import FittedCurve
from pof.errors import DataError
from pof.models.fitting import fit_models
from pof.models.method import FitTask
from pof.models.targets import Target
from pof.notes import Note, attempt, note, send
from pof.peaks.level_pool import routed, routed_record
from pof.records.record import Record
from pof.records.reservoir import Reservoir
from pof.records.site import DAILY_MEANS
from pof.records.years import DAY, HOUR, parse_duration
from pof.report.study import Routing
from pof.report.volume_figures import separate_hydrographs
from pof.settings.options import Settings
from pof.steps.choices import adopted_model
from pof.steps.evidence import SiteEvidence
from pof.steps.extraction import LEVELS, annual_extraction, with_independent_peaks
from pof.steps.hydrograph import distance_from_century
from pof.steps.requests import interval_options
from pof.steps.reservoir import ready_to_route, rising_notes, routed_columns, step_notes, table_notes
from pof.steps.route import Analysis
from pof.steps.series import reservoir_of
from pof.tables.note_cells import note_cells, noted, read_notes
from pof.tables.table import Row

# The hydrograph and the routed record disagree if their outflows differ by more than this share.
_LARGE_DISAGREEMENT = 0.2
# The high starting level is that of the flow which is exceeded for this share of the time.
_WET_SHARE = 0.05
# The longest duration should be at least this many times the reservoir's storage time.
_LEAST_STORAGE_TIMES = 2
_NO_GATES = note(
    Code.LEVEL_POOL,
    "the reservoir is a level pool whose outflow depends on its level alone, so gates and operating rules are not "
    "modelled",
)


def _pattern_row(site: Analysis, reservoir: Reservoir, starts: dict[str, float], ordinates: Sequence[Row]) -> Row:
    """Route one hydrograph from each starting storage. The key of a start is the ending of its columns."""
    first = ordinates[0]
    hours = np.array([ordinate["hours"] for ordinate in ordinates])
    inflow = np.array([ordinate["flow"] for ordinate in ordinates])
    results = {ending: routed(reservoir, hours * HOUR, inflow, start) for ending, start in starts.items()}
    # Daily means say nothing of the time within a day, so their outflows are daily values too.
    is_daily = site.peaks.site.values_are == DAILY_MEANS
    row = {key: first[key] for key in ("station", "return_period", "allowance", "pattern")}
    for ending, result in results.items():
        row[f"peak_outflow{ending}"] = result.outflow.max() if is_daily else result.peak_outflow
        storage = result.storage.max() if is_daily else result.peak_storage
        row[f"peak_stage{ending}"] = float(reservoir.stage_at(np.array(storage)))
    adopted = results[""]
    columns = routed_columns(reservoir, inflow, adopted)
    row_notes = [*table_notes(reservoir, adopted), *rising_notes(adopted), _NO_GATES]
    if is_daily and step_notes(adopted, adopted):
        text = (
            "the results are read once a day, as the inflows are daily means. With the pattern of {day}, the outflow "
            "reaches {outflow} {unit} between two readings, at a level of {stage:5} {stage_unit}"
        )
        highest = float(reservoir.stage_at(np.array(adopted.peak_storage)))
        values = {"day": first["pattern"], "outflow": float(adopted.peak_outflow), "stage": highest}
        units = {"unit": reservoir.flow_unit, "stage_unit": reservoir.stage_unit}
        row_notes.append(note(Code.ROUTING_STEP, text, "For hourly results, give --instantaneous", **values, **units))
        row["between_readings"] = (float(adopted.peak_outflow), highest)
    return row | {
        "peak_inflow": inflow.max(),
        "initial_stage": columns["stage"][0],
        "unit": reservoir.flow_unit,
        "stage_unit": reservoir.stage_unit,
        "ordinates": {"hours": hours, **columns},
        "row_notes": row_notes,
        **note_cells([*read_notes(first["note"], first["flags"]), *row_notes]),
    }


def _outflow_curve(outflows: Record, settings: Settings) -> FittedCurve:
    """Fit a routed record as `pof design` would."""
    plain = Settings().updated({"min_coverage": settings.min_coverage})
    evidence = SiteEvidence(outflows.site, series=outflows)
    extraction = with_independent_peaks(annual_extraction(evidence, plain), outflows, plain, LEVELS)
    (fit,) = fit_models([FitTask(extraction.peaks, adopted_model(plain))])
    if fit.error:
        raise fit.error
    return FittedCurve.of(fit, interval_options(settings))


def _record_cells(
    site: Analysis, reservoir: Reservoir, record: Record, start: float, periods: Sequence[float]
) -> tuple[dict[float, Row], list[Note]]:
    """Route a whole record. Return the design flood of its outflows by return period, and the notes on it."""
    result = routed_record(reservoir, record, start)
    notes = table_notes(reservoir, result, "the routed record")
    outflows = replace(record, value=result.outflow, gap_effects=None)
    curve, _ = attempt(lambda series: _outflow_curve(series, site.settings), outflows)
    if isinstance(curve, DataError):
        text = "the routed hydrographs are not checked, as the routed record could not be fitted. {cause}"
        return {}, [*notes, note(Code.ROUTING_UNCHECKED, text, cause=curve.cause)]
    if site.prepared.transfer:
        # The design hydrographs allow for the error of the transfer, so their check must too.
        curve = curve.with_shared_error(site.prepared.transfer.error)
    floods = curve.floods(Target("quantile", 1 / np.array(periods)))
    cells = zip(periods, floods.design, floods.lower, floods.upper, strict=True)
    return {
        period: {"record_outflow": design, "record_outflow_lower": lower, "record_outflow_upper": upper}
        for period, design, lower, upper in cells
    }, notes


def _disagreement_notes(critical: Row, of_record: Row, settings: Settings) -> list[Note]:
    outflow = float(critical["peak_outflow"])
    record_outflow = float(of_record.get("record_outflow", np.nan))
    if not abs(outflow - record_outflow) > _LARGE_DISAGREEMENT * record_outflow:
        return []
    text = (
        "the peak outflow of the critical hydrograph, {outflow} {unit}, differs by more than {share:.0%} from the "
        "{record} {unit} that the frequency curve of the routed record gives"
    )
    values = {"outflow": outflow, "record": record_outflow, "unit": critical["unit"], "share": _LARGE_DISAGREEMENT}
    if settings.instantaneous and outflow > record_outflow:
        text += (
            ". The record holds daily means and the hydrograph has the estimated instantaneous peak, so some of this "
            "difference is expected, and is no reason to adopt the lower outflow"
        )
    return [note(Code.ROUTING_DISAGREES, text, "Check --initial-stage, --duration and --pattern", **values)]


def _duration_notes(site: Analysis, storage_time: float) -> list[Note]:
    longest = max(parse_duration(series.task.duration) for series in site.others)
    if longest >= _LEAST_STORAGE_TIMES * storage_time:
        return []
    text = (
        "the longest duration is short for a reservoir that stores {days:3} days of the mean annual flood, so the "
        "outflow may be too low"
    )
    return [note(Code.SHORT_DURATIONS, text, "Give a longer --duration", days=storage_time / DAY)]


def design_routing(site: Analysis, curve: FrequencyCurve, hydrographs: Sequence[Row]) -> Routing:
    """Route each design hydrograph of a site, name the critical ones, and compare them with the routed record."""
    settings = site.settings
    assert site.prepared.record is not None
    reservoir = reservoir_of(site.task.site).for_flows_of(site.site)
    record, _, site_notes = ready_to_route(site.prepared.record.scaled(curve.scale), settings)
    starts = {
        "": reservoir.starting_storage(settings.initial_stage, record.value.mean()),
        "_low_start": reservoir.storage_passing(0),
        "_high_start": reservoir.storage_passing(float(np.quantile(record.value, 1 - _WET_SHARE))),
    }
    storage_time = reservoir.storage_time(float(site.peaks.annual.maxima.mean()) * curve.scale)
    site_notes += _duration_notes(site, storage_time)
    if not site.site.unit:
        text = "the record names no unit, so it is routed as if it were in {unit}, the unit of the reservoir's outflow"
        site_notes.append(note(Code.ROUTING_UNIT, text, "Name it with --unit", unit=reservoir.flow_unit))

    by_pattern = [_pattern_row(site, reservoir, starts, ordinates) for ordinates in separate_hydrographs(hydrographs)]
    periods = list(dict.fromkeys(row["return_period"] for row in by_pattern))
    headline_period = min(periods, key=distance_from_century)
    checks = {
        share: _record_cells(site, reservoir, record.scaled(1 + (share or 0)), starts[""], periods)
        for share in dict.fromkeys(row["allowance"] for row in by_pattern)
    }

    rows: list[Row] = []
    for (share, period), group in groupby(by_pattern, lambda row: (row["allowance"], row["return_period"])):
        patterns = list(group)
        critical = max(patterns, key=lambda row: row["peak_stage"])
        cells_by_period, record_notes = checks[share]
        of_record = cells_by_period.get(period, {})
        notes = [*site_notes, *record_notes]
        if period == headline_period:
            notes += _disagreement_notes(critical, of_record, settings)
        for row in patterns:
            row_notes = [*row["row_notes"], *notes]
            rows.append(noted(row, *notes, **of_record, critical=row is critical, row_notes=row_notes))
    send(*{caution.template: caution for row in rows for caution in row["row_notes"]}.values())
    headline = next(row for row in rows if row["critical"] and row["return_period"] == headline_period)
    low_stage, high_stage = reservoir.stage_at(np.array([starts["_low_start"], starts["_high_start"]]))
    return Routing(rows, headline, storage_time / DAY, low_stage, high_stage, _WET_SHARE, reservoir)
