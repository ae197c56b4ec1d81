"""`pof hydrograph`: an observed flood, scaled to the design peak and the design flow of each duration."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pof.codes import Code
from pof.curves.curve import FrequencyCurve
from pof.errors import DataError
from pof.notes import Note, inform, note, send
from pof.numerics.arrays import Array
from pof.peaks.hydrograph import Targets, balanced, window_means
from pof.records.gaps import interpolated, longest_interpolated
from pof.records.quantity import quantity_of
from pof.records.record import Record
from pof.records.site import DAILY_MEANS
from pof.records.years import HOUR, duration_adjective, duration_text, parse_duration, seconds
from pof.report.volume_figures import hydrograph_chart
from pof.settings.options import Settings
from pof.steps.adoption import present_day_curves, with_allowances
from pof.steps.choices import check_pooling
from pof.steps.inputs import Opened
from pof.steps.outcome import Outcome, only_one
from pof.steps.pasting import option_text, tell_how_to_take_one
from pof.steps.patterns import Pattern, named_patterns, typical_patterns
from pof.steps.plans import Plan
from pof.steps.requests import flood_request, warn_unused_interval_options
from pof.steps.route import Analysis
from pof.steps.stations import Stations
from pof.tables.note_cells import note_cells
from pof.tables.results import HYDROGRAPH_COLUMNS
from pof.tables.table import Row, Table
from pof.wording import listed

_DEFAULT_PERIODS = (100.0,)
# The shape of a flood matters to a reservoir, so this many are routed.
_ROUTED_PATTERNS = 3
_MOST_ORDINATES = 50_000
# A largest mean may miss its design flow by this share.
_TOLERANCE = 0.01
# A hydrograph has lost its shape where an ordinate is scaled this many times more, or less, than the peak.
_DISTORTION = 10
# A pattern under this share of the median annual flood is hardly a flood.
_SMALL_PATTERN = 0.5


class _DesignFlows(NamedTuple):
    """The design peak and the design mean flows of one return period and allowance."""

    return_period: float
    allowance: float | None
    peak: float
    # By duration, as it was typed.
    mean_flows: dict[str, float]
    notes: list[Note]


def _design_floods(curves: Sequence[FrequencyCurve], settings: Settings) -> list[_DesignFlows]:
    """Read each flood that is asked for from the curve of the peaks, which is the first, and from the others."""
    request = flood_request(settings, _DEFAULT_PERIODS).with_design_aeps(curves[0])
    floods = []
    for adopted in zip(*(with_allowances(curve, settings) for curve in curves), strict=True):
        (share, peak_curve), *others = adopted
        peaks = peak_curve.floods(request.target)
        means = [(curve, curve.floods(request.target)) for _, curve in others]
        periods = request.stated.get("return_period", 1 / peaks.aep)
        for index, period in enumerate(periods):
            notes = [*peak_curve.notes, *peaks.notes[index]]
            codes_of_peak = {caution.code for caution in notes}
            for curve, flows in means:
                more = (caution for caution in (*curve.notes, *flows.notes[index]) if caution.code not in codes_of_peak)
                notes += [replace(caution, template=f"for the mean flows: {caution.template}") for caution in more]
            mean_flows = {curve.site.duration: flows.design[index] for curve, flows in means}
            floods.append(_DesignFlows(period, share, peaks.design[index], mean_flows, notes))
    return floods


def _step(site: Analysis, record: Record) -> int:
    """Return the seconds between ordinates."""
    stated = site.settings.step
    durations = [parse_duration(series.task.duration) for series in site.others]
    peak_is_finer_than_record = record.kind == "daily" and site.peaks.site.values_are != DAILY_MEANS
    if stated:
        step = round(parse_duration(stated))
    elif peak_is_finer_than_record:
        step = HOUR
        inform(
            Code.HYDROGRAPH,
            "The hydrograph is hourly, because a daily mean cannot show the instantaneous peak",
            "See --step",
        )
    else:
        step = record.step
    fits_durations = 0 < step <= record.step and not any(duration % step for duration in durations)
    if not fits_durations or peak_is_finer_than_record and step in durations:
        limit = "under" if peak_is_finer_than_record else "of at most"
        remedy = f"Give a --step {limit} {duration_text(record.step)} that divides each duration"
        raise DataError(f"A step of {duration_text(step)} cannot show the peak and every duration", remedy)
    if max(durations) / step > _MOST_ORDINATES:
        raise DataError(f"The hydrograph would have over {_MOST_ORDINATES:,} ordinates", "Give a longer --step")
    return step


def _targets(flood: _DesignFlows, step: int, peak_length: int) -> tuple[Targets, list[Note]]:
    """Return the largest mean that each length of window must have. The peak lasts for `peak_length` ordinates."""
    targets = {1: flood.peak, peak_length: flood.peak}
    notes = []
    for duration in sorted(flood.mean_flows, key=parse_duration):
        design_flow = flood.mean_flows[duration]
        length = round(parse_duration(duration) / step)
        shorter = max(targets)
        if length > shorter:
            same_volume = targets[shorter] * shorter / length
            targets[length] = float(np.clip(design_flow, same_volume, targets[shorter]))
        if abs(targets.get(length, design_flow) / design_flow - 1) > 1e-9:
            text = (
                "in the hydrograph, the {length} mean flow was adjusted from {old} to {new}, so that it is "
                "consistent with the peak and the shorter durations"
            )
            notes.append(
                note(
                    Code.CURVE_MOVED,
                    text,
                    duration=duration,
                    length=duration_adjective(duration),
                    old=design_flow,
                    new=targets[length],
                )
            )
    return targets, notes


def _cautions(site: Analysis, pattern: Pattern, flows: Array, targets: Targets) -> list[Note]:
    notes = []
    if pattern.cut_short:
        text = "the flood of {day} is cut short by a gap or an end of the record, so its hydrograph is incomplete"
        notes.append(note(Code.GAP_IN_FLOOD, text, "Try another --pattern, or a longer --max-gap", day=pattern.name))
    miss = max(abs(window_means(flows, length).max() / flow - 1) for length, flow in targets.items())
    if miss > _TOLERANCE:
        text = "for one duration, the hydrograph's largest mean flow differs from the design flow by {miss:.0%}"
        notes.append(note(Code.UNBALANCED, text, "Try another --pattern", miss=miss))
    is_flowing = pattern.flows > 0
    factors = flows[is_flowing] / pattern.flows[is_flowing] / (flows.max() / pattern.flows.max())
    if factors.min() < 1 / _DISTORTION or factors.max() > _DISTORTION:
        text = (
            "the design volumes do not suit the flood of {day}, so the hydrograph has lost that flood's shape. "
            "It may fall to zero or have a false second peak"
        )
        notes.append(note(Code.SHAPE_LOST, text, "Try another --pattern, or fewer durations", day=pattern.name))
    if site.settings.pattern and pattern.flows.max() < _SMALL_PATTERN * np.median(site.peaks.annual.maxima):
        text = "the flow of {day} was not a large flood, so the shape of the hydrograph may not be typical of floods"
        notes.append(note(Code.SMALL_PATTERN, text, "Try another --pattern", day=pattern.name))
    return notes


def _record_of_flows(site: Analysis) -> Record:
    record = site.prepared.record
    if (
        record is None
        or not quantity_of(record.site).is_flow
        or site.settings.minima
        or site.settings.variable != "value"
    ):
        raise DataError(
            "A hydrograph takes its shape from a record of flows", "Give a daily or sub-daily one, and ask for floods"
        )
    return record


def _with_short_gaps_filled(site: Analysis, record: Record) -> tuple[Record, Array]:
    """Interpolate the gaps that the longest mean flow spans. Return the record, and a mask of its interpolated rows."""
    longest_duration = max(parse_duration(series.task.duration) for series in site.others)
    return interpolated(record, longest_interpolated(record, longest_duration, site.settings.max_gap_seconds))


def _interpolation_notes(record: Record, filled: Array, pattern: Pattern, step: int) -> list[Note]:
    """Say if a pattern holds interpolated values."""
    peak_day = np.flatnonzero(record.time.astype("datetime64[D]") == np.datetime64(pattern.name))
    peak_time = seconds(record.time)[peak_day[record.value[peak_day].argmax()]]
    ordinates = (seconds(record.time[filled]) - peak_time) / step + pattern.peak
    if not ((ordinates >= 0) & (ordinates < len(pattern.flows))).any():
        return []
    text = "the shape of the flood of {day} is based on values that were interpolated across short gaps"
    return [note(Code.GAP_FILLED, text, "See --max-gap", day=pattern.name)]


def distance_from_century(return_period: float) -> float:
    """Return how far a return period is from 100 years, on a logarithmic scale."""
    return abs(np.log(return_period / 100))


def _chosen_patterns(
    site: Analysis, record: Record, floods: Sequence[_DesignFlows], step: int, peak_length: int
) -> list[Pattern]:
    """Return the observed floods that --pattern names, or else typical ones, and say which they are."""
    # One pattern serves every return period, so that their hydrographs can be compared.
    deciding = max(floods, key=lambda flood: flood.return_period)
    if site.settings.reservoir:
        # The 100-year outflow must not depend on which other floods are asked for.
        deciding = min(floods, key=lambda flood: distance_from_century(flood.return_period))
    pattern_targets, _ = _targets(deciding, step, peak_length)
    patterns = named_patterns(record, site.settings.pattern, step, pattern_targets)
    if not patterns:
        patterns = typical_patterns(record, step, pattern_targets, _ROUTED_PATTERNS if site.settings.reservoir else 1)
    text = "The hydrograph has the shape of the flood of {days}, and the design flows over {durations}"
    if len(patterns) > 1:
        text = "The hydrographs have the shapes of the floods of {days}, and the design flows over {durations}"
    days = listed(pattern.name for pattern in patterns)
    inform(Code.HYDROGRAPH, text, "See --pattern and --duration", days=days, durations=listed(floods[0].mean_flows))
    return patterns


def hydrograph_rows(site: Analysis, curves: Sequence[FrequencyCurve]) -> list[Row]:
    """Return the ordinates of a hydrograph for each design flood and each pattern, given the curve of each series."""
    record, filled = _with_short_gaps_filled(site, _record_of_flows(site))
    step = _step(site, record)
    peak_length = record.step // step if site.peaks.site.values_are == DAILY_MEANS else 1
    floods = _design_floods(curves, site.settings)
    if not all(flow > 0 for flood in floods for flow in (flood.peak, *flood.mean_flows.values())):
        raise DataError("A design flow is zero or missing, so there is no hydrograph", "Ask for a rarer flood")

    patterns = _chosen_patterns(site, record, floods, step, peak_length)

    rows: list[Row] = []
    for flood in floods:
        targets, notes_on_targets = _targets(flood, step, peak_length)
        for pattern in patterns:
            observed = pattern.flows * curves[0].scale
            flows = balanced(observed, pattern.peak, targets)
            shape_notes = [*notes_on_targets, *_cautions(site, pattern, flows, targets)]
            shape_notes += _interpolation_notes(record, filled, pattern, step)
            send(*shape_notes)
            common = {
                "station": site.site.station,
                "return_period": flood.return_period,
                "allowance": flood.allowance,
                "unit": site.site.unit,
                "pattern": pattern.name,
                "row_notes": shape_notes,
                **note_cells([*flood.notes, *shape_notes]),
            }
            hours = np.arange(len(flows)) * step / HOUR
            ordinates = zip(hours, flows, observed, strict=True)
            for hour, flow, observed_flow in ordinates:
                # Every ordinate has the flags, and the first has their words.
                words = "" if hour else common["note"]
                rows.append(common | {"hours": hour, "flow": flow, "observed_flow": observed_flow, "note": words})
    return rows


def _site_rows(site: Analysis) -> list[Row]:
    assert site.adopted is not None
    warn_unused_interval_options([site.adopted], site.settings)
    return hydrograph_rows(site, present_day_curves(site))


def _options_for_one(firsts: Sequence[Row], settings: Settings) -> list[str]:
    """Return the options that give one hydrograph alone, from the first row of each."""
    first = firsts[0]
    options = []
    if len({row["station"] for row in firsts}) > 1:
        options.append(option_text("site", first["station"]))
    for key in ("return_period", "aep", "ari", "risk", "allowance"):
        values = getattr(settings, key)
        if len(values) > 1:
            options.append(option_text(key, float(values[0])))
    # The default pattern depends on the rarest flood that is asked for.
    return [*options, option_text("pattern", first["pattern"])]


def hydrograph(opened: Opened, settings: Settings) -> Outcome:
    """Give the design hydrographs of every wanted site."""
    check_pooling(settings)
    flood_request(settings)
    outcome = Outcome()
    by_station = Stations.of(opened, settings).analyse(Plan.HYDROGRAPH, _site_rows, outcome)
    outcome.table = Table(HYDROGRAPH_COLUMNS, [row for rows in by_station.values() for row in rows])
    firsts = [row for row in outcome.table.rows if not row["hours"]]
    tell_how_to_take_one(len(firsts), _options_for_one(firsts, settings), settings)
    outcome.figure = lambda: hydrograph_chart(by_station[only_one(by_station, "--site")])
    return outcome
