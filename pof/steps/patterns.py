"""The observed floods that give a design hydrograph its shape."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pof.errors import DataError
from pof.numerics.arrays import Array
from pof.peaks.hydrograph import Targets, large_floods, nested_windows, window_means
from pof.records.record import Record
from pof.records.years import DAY, iso, seconds, year_of
from pof.settings.values import year_or_date

# A date names the largest flow within so many seconds of it.
_NEAR = 3 * DAY
# A pattern reaches beyond its longest window by this share of that window, on each side.
_MARGIN_DIVISOR = 8
# A pattern that is cut short must still show the river under this share of the peak's height on that side.
_LIMB_SHARE = 0.5


class Pattern(NamedTuple):
    """An observed flood at even steps, around its longest window."""

    # The date of its peak.
    name: str
    flows: Array
    # The index of its peak.
    peak: int
    # Whether a gap or an end of the record may have taken some of it.
    cut_short: bool = False


def _has_limb(flows: Array, peak_flow: float, base_flow: float) -> bool:
    """Tell whether the flows on one side of a peak come well down towards the base flow."""
    return bool(len(flows)) and flows.min() <= base_flow + _LIMB_SHARE * max(peak_flow - base_flow, 0)


def _pattern(record: Record, row: int, step: int, lengths: list[int]) -> Pattern | None:
    """Return the flood that peaks at a row, or None if a gap leaves it too short, or takes its rise or recession."""
    time = seconds(record.time)
    stretch = np.searchsorted(record.breaks[0], row)
    stretch_start, stretch_end = (seconds(times)[stretch] for times in record.observed)

    longest = lengths[-1]
    margin = max(longest // _MARGIN_DIVISOR, record.step // step)
    offsets = np.arange(-longest - margin, longest + margin + 1)
    middles = time[row] + offsets * step + record.step / 2
    within = (middles >= stretch_start) & (middles <= stretch_end)
    offsets = offsets[within]
    if len(offsets) < longest or not record.value[row] > 0:
        return None

    observed = slice(*np.searchsorted(time, [stretch_start, stretch_end]))
    flows = np.maximum(np.interp(time[row] + offsets * step, time[observed], record.value[observed]), 0)
    peak = int(-offsets[0])
    window = nested_windows(flows, peak, lengths)[-1]
    start_is_cut = not within[0] and window.start < margin
    end_is_cut = not within[-1] and window.stop + margin > len(flows)
    base_flow = float(np.median(record.value))
    lacks_rise = start_is_cut and not _has_limb(flows[:peak], flows[peak], base_flow)
    lacks_recession = end_is_cut and not _has_limb(flows[peak + 1 :], flows[peak], base_flow)
    if lacks_rise or lacks_recession:
        return None
    first = max(window.start - margin, 0)
    name = str(iso(record.time[row], dates_only=True))
    return Pattern(name, flows[first : window.stop + margin], peak - first, start_is_cut or end_is_cut)


def _rows_named_by(record: Record, text: str) -> Array:
    """Return the rows of a year, or those near a date."""
    when = year_or_date(text)
    if isinstance(when, int):
        return np.flatnonzero(year_of(record.time, record.site.year_start) == when)
    noon = seconds(np.array(when, "datetime64[s]")) + DAY / 2
    return np.flatnonzero(np.abs(seconds(record.time) - noon) <= _NEAR + DAY / 2)


def named_patterns(record: Record, dates: Sequence[str], step: int, targets: Targets) -> list[Pattern]:
    """Return the flood at each of the dates, each flood once."""
    by_name = {}
    for text in dates:
        rows = _rows_named_by(record, text)
        pattern = _pattern(record, rows[record.value[rows].argmax()], step, sorted(targets)) if len(rows) else None
        if pattern is None:
            cause = f"The record has no complete flood at {text}, with its rise, its recession and the longest duration"
            raise DataError(cause, "Give --pattern a day of a flood without a gap, or give a longer --max-gap")
        by_name[pattern.name] = pattern
    return list(by_name.values())


def typical_patterns(record: Record, step: int, targets: Targets, count: int) -> list[Pattern]:
    """Return up to `count` large floods, whose largest means are most nearly in the proportions of the targets.

    A flood that is cut short is taken only if no large flood is whole.
    """
    lengths = sorted(targets)

    def misfit(pattern: Pattern) -> float:
        return float(
            np.std([np.log(window_means(pattern.flows, length).max() / targets[length]) for length in lengths])
        )

    patterns = list(filter(None, (_pattern(record, row, step, lengths) for row in large_floods(record))))
    if not patterns:
        raise DataError("Every large flood has a gap within the longest duration", "Give shorter ones with --duration")
    whole = [pattern for pattern in patterns if not pattern.cut_short]
    return sorted(whole or patterns, key=misfit)[:count]
