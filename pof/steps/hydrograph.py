"""`pof hydrograph`: an observed flood, scaled to the design peak and the design flow of each duration."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple, cast

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.models.fitting import Fit
from pof.notes import Note, inform, note, send
from pof.numerics.arrays import Array
from pof.peaks.hydrograph import Targets, balanced, large_floods, nested_windows, window_means
from pof.records.quantity import quantity_of
from pof.records.record import Record
from pof.records.site import DAILY_MEANS
from pof.records.years import DAY, duration_text, iso, parse_duration, seconds, year_of
from pof.report.volume_figures import hydrograph_chart
from pof.settings.options import Settings
from pof.settings.values import year_or_date
from pof.steps.choices import check_pooling
from pof.steps.design import design_rows
from pof.steps.inputs import Opened
from pof.steps.outcome import Outcome, only_one
from pof.steps.requests import flood_request, warn_unused_interval_options
from pof.steps.route import Analysis, Plan
from pof.steps.stations import Stations
from pof.tables.note_cells import note_cells
from pof.tables.results import HYDROGRAPH_COLUMNS
from pof.tables.table import Row, Table
from pof.wording import listed

HYDROGRAPH = Plan(adopts=True, extracts=True, with_peaks=True, shapes=True)
PERIODS = (100.0,)
_HOUR, _MOST_ORDINATES, _TOLERANCE = 3600, 50_000, 0.01
# A date names the largest flow within so many seconds of it.
_NEAR = 3 * DAY
# A pattern under this share of the median annual flood is hardly a flood.
_SMALL_PATTERN = 0.5


class Pattern(NamedTuple):
    """An observed flood at even steps, around its longest window."""

    name: str
    flows: Array
    peak: int


def _pattern(record: Record, row: int, step: int, lengths: list[int]) -> Pattern | None:
    """Return the flood that peaks at a row, or None if the record has too little of it without a gap."""
    time, stretch = seconds(record.time), np.searchsorted(record.breaks[0], row)
    start, end = (seconds(own)[stretch] for own in record.observed)
    margin = max(lengths[-1] // 8, record.step // step)
    offsets = np.arange(-lengths[-1] - margin, lengths[-1] + margin + 1)
    times = time[row] + offsets * step + record.step / 2
    offsets = offsets[(times >= start) & (times <= end)]
    if len(offsets) < lengths[-1] or not record.value[row] > 0:
        return None
    rows = slice(*np.searchsorted(time, [start, end]))
    flows, peak = np.maximum(np.interp(time[row] + offsets * step, time[rows], record.value[rows]), 0), int(-offsets[0])
    window = nested_windows(flows, peak, lengths)[-1]
    first = max(window.start - margin, 0)
    return Pattern(str(iso(record.time[row], dates_only=True)), flows[first : window.stop + margin], peak - first)


def _named_patterns(record: Record, dates: Sequence[str], step: int, lengths: list[int]) -> Iterator[Pattern]:
    for text in dates:
        when = year_or_date(text)
        if isinstance(when, int):
            rows = np.flatnonzero(year_of(record.time, record.site.year_start) == when)
        else:
            noon = seconds(np.array(when, "datetime64[s]")) + DAY / 2
            rows = np.flatnonzero(np.abs(seconds(record.time) - noon) <= _NEAR + DAY / 2)
        found = _pattern(record, rows[record.value[rows].argmax()], step, lengths) if len(rows) else None
        if found is None:
            raise DataError(f"The record has no whole flood at {text}", "Give --pattern a day of a flood without a gap")
        yield found


def _typical_pattern(record: Record, step: int, targets: Targets) -> Pattern:
    """Return the large flood whose largest means are most nearly in the proportions of the targets."""
    lengths = sorted(targets)

    def misfit(own: Pattern) -> float:
        return float(np.std([np.log(window_means(own.flows, n).max() / targets[n]) for n in lengths]))

    found = [own for row in large_floods(record) if (own := _pattern(record, row, step, lengths))]
    if not found:
        raise DataError("Every large flood has a gap within the longest duration", "Give shorter ones with --duration")
    return min(found, key=misfit)


def _step(site: Analysis, record: Record, lengths: Sequence[float]) -> int:
    settings, true_peaks = site.task.settings, record.kind == "daily" and site.peaks.site.values_are != DAILY_MEANS
    usual = _HOUR if true_peaks else record.step
    step = round(parse_duration(settings.step)) if settings.step else usual
    if true_peaks and not settings.step and step < record.step:
        inform(Code.HYDROGRAPH, "The hydrograph is hourly, as a day's mean cannot show a true peak", "See --step")
    if not 0 < step <= record.step or any(length % step for length in lengths) or true_peaks and step in lengths:
        most = "under" if true_peaks else "of at most"
        remedy = f"Give a --step {most} {duration_text(record.step)} that divides each duration"
        raise DataError(f"A step of {duration_text(step)} cannot show the peak and every duration", remedy)
    if max(lengths) / step > _MOST_ORDINATES:
        raise DataError(f"The hydrograph would have over {_MOST_ORDINATES:,} ordinates", "Give a longer --step")
    return step


def _targets(peak: Row, means: Sequence[Row], step: int, held: int) -> tuple[Targets, list[Note]]:
    """Return the targets of one flood. A peak that is a mean over `held` ordinates lasts that long."""
    targets, notes = {1: peak["design"], held: peak["design"]}, []
    for row in sorted(means, key=lambda row: parse_duration(row["duration"])):
        length, last = round(parse_duration(row["duration"]) / step), max(targets)
        if length > last:
            targets[length] = float(np.clip(row["design"], targets[last] * last / length, targets[last]))
        if abs(targets.get(length, row["design"]) / row["design"] - 1) > 1e-9:
            said = "in the hydrograph, the mean over {duration} was moved from {own} to {flow}, to agree with the rest"
            notes.append(
                note(Code.CURVE_MOVED, said, duration=row["duration"], own=row["design"], flow=targets[length])
            )
    return targets, notes


def hydrograph_rows(site: Analysis, peaks: Sequence[Row], means: Sequence[Row]) -> list[Row]:
    """Return the ordinates of a hydrograph for each design peak and each pattern, given the design flows too."""
    record, settings, rows = site.checked.record, site.task.settings, list[Row]()
    if record is None or not quantity_of(record.site).is_flow or settings.minima or settings.variable != "value":
        raise DataError(
            "A hydrograph takes its shape from a record of flows", "Give a daily or sub-daily one, and ask for floods"
        )
    durations = [own.task.duration for own in site.others]
    step = _step(site, record, list(map(parse_duration, durations)))
    held = record.step // step if site.peaks.site.values_are == DAILY_MEANS else 1
    floods = [(peak, means[index :: len(peaks)]) for index, peak in enumerate(peaks)]
    if not all(row["design"] > 0 for row in (*peaks, *means)):
        raise DataError("A design flow is zero or missing, so there is no hydrograph", "Ask for a rarer flood")
    # One pattern serves every return period, so that their hydrographs compare.
    rarest = _targets(*min(floods, key=lambda flood: flood[0]["aep"]), step, held)[0]
    named = _named_patterns(record, settings.pattern, step, sorted(rarest))
    patterns = list({own.name: own for own in named}.values()) or [_typical_pattern(record, step, rarest)]
    said = "The hydrograph has the shape of the flood of {days}, and the design flows over {durations}"
    days = listed(own.name for own in patterns)
    inform(Code.HYDROGRAPH, said, "See --pattern and --duration", days=days, durations=listed(durations))
    for (peak, own), pattern in product(floods, patterns):
        targets, notes = _targets(peak, own, step, held)
        flows = balanced(pattern.flows, pattern.peak, targets)
        if (miss := max(abs(window_means(flows, n).max() / flow - 1) for n, flow in targets.items())) > _TOLERANCE:
            said = "a largest mean of the hydrograph misses its design flow by {miss:.0%}"
            notes.append(note(Code.UNBALANCED, said, "Try another --pattern", miss=miss))
        if settings.pattern and pattern.flows.max() < _SMALL_PATTERN * np.median(site.peaks.annual.maxima):
            said = "the flow of {day} was no large flood, so the hydrograph may not have a flood's shape"
            notes.append(note(Code.SMALL_PATTERN, said, "Try another --pattern", day=pattern.name))
        send(*notes)
        of_means = (x for row in own for x in row["notes"] if x.code not in peak["flags"].split())
        prefixed = (replace(x, template=f"for the mean flows: {x.template}") for x in of_means)
        common = {key: peak[key] for key in ("station", "return_period", "unit", "allowance")}
        common |= {"pattern": pattern.name, "own_notes": notes} | note_cells([*peak["notes"], *prefixed, *notes])
        rows += [
            common | {"hours": index * step / _HOUR, "flow": flow, "observed_flow": seen}
            for index, (flow, seen) in enumerate(zip(flows, pattern.flows, strict=True))
        ]
    return rows


def _rows(site: Analysis) -> list[Row]:
    warn_unused_interval_options([cast(Fit, site.adopted)], site.task.settings)
    return hydrograph_rows(site, design_rows([site], PERIODS), design_rows(site.others, PERIODS) if site.others else [])


def hydrograph(opened: Opened, settings: Settings) -> Outcome:
    """Give the design hydrographs of every wanted site."""
    check_pooling(settings)
    flood_request(settings)
    outcome = Outcome()
    found = Stations.of(opened, settings).analyse(HYDROGRAPH, _rows, outcome)
    outcome.table = Table(HYDROGRAPH_COLUMNS, [row for rows in found.values() for row in rows])
    outcome.figure = lambda: hydrograph_chart(found[only_one(found, "--site")])
    return outcome
