"""Independent peaks: local maxima taken from the largest down, each kept if independent of its kept neighbours."""

from collections.abc import Iterator

import numpy as np

from pof.numerics.arrays import Array
from pof.peaks.independence import Independence
from pof.records.record import Record
from pof.records.years import seconds

_FIRST_BLOCK = 64
_MOST_BLOCKS = 16


def local_maxima(record: Record) -> Array:
    """Return the rows of the local maxima. A flat top counts at its first point, and a gap or an end as lower."""
    value = record.value
    joined = record.joined[:-1]
    starts = np.flatnonzero(np.append(True, (value[1:] != value[:-1]) | ~joined))
    values = value[starts]
    linked = joined[starts[1:] - 1]
    rising = values[1:] > values[:-1]
    return starts[np.append(True, rising | ~linked) & np.append(~rising | ~linked, True)]


def _troughs(record: Record, candidates: Array, rule: Independence) -> Array:
    """Return the least value from each candidate to the next, above the rule's zero. A long gap gives -inf."""
    troughs = np.minimum.reduceat(record.value, candidates) - rule.zero
    start, end = record.observed
    long_gaps = record.breaks[0][:-1][seconds(start)[1:] - seconds(end)[:-1] >= rule.separation]
    troughs[np.searchsorted(candidates, long_gaps, side="right") - 1] = -np.inf
    return troughs


def _blocks(order: Array) -> Iterator[Array]:
    start = 0
    size = _FIRST_BLOCK
    while start < len(order):
        yield order[start : start + size]
        start = start + size
        size = min(2 * size, max(len(order) // _MOST_BLOCKS, _FIRST_BLOCK))


def _least_since(values: Array, restarts: Array) -> Array:
    """Return a running minimum that begins again at each restart. Complex numbers order by real part first."""
    keyed = np.empty(len(values), dtype=complex)
    keyed.real = -np.cumsum(restarts)
    keyed.imag = values
    return np.minimum.accumulate(keyed).imag


def _still_possible(block: Array, kept: Array, time: Array, limit: Array, troughs: Array, rule: Independence) -> Array:
    """Drop at once the candidates that depend on a peak already kept. Keeping more peaks cannot free them."""
    if not len(kept):
        return block
    order = np.argsort(block)
    rows = block[order]
    place = np.searchsorted(kept, rows)
    has_left = place > 0
    has_right = place < len(kept)
    left = kept[place - 1]
    right = kept[np.minimum(place, len(kept) - 1)]
    dependent = has_left & (time[rows] - time[left] < rule.separation)
    dependent |= has_right & (time[right] - time[rows] < rule.separation)
    if rule.trough_ratio is not None:
        points = np.insert(kept, place, rows)
        at = place + np.arange(len(rows))
        is_kept = np.ones(len(points), dtype=bool)
        is_kept[at] = False
        between = np.minimum.reduceat(troughs, points)
        before = _least_since(between, is_kept)[at - 1]
        after = _least_since(between[::-1], np.roll(is_kept, -1)[::-1])[::-1][at]
        dependent |= has_left & (before > limit[left if rule.of_earlier_peak else rows])
        dependent |= has_right & (after > limit[rows])
    return block[np.sort(order[~dependent])]


def decluster(record: Record, rule: Independence) -> Array:
    """Return the rows of the independent peaks, in order of time. No threshold plays a part."""
    candidates = local_maxima(record)
    value = record.value[candidates] - rule.zero
    time = seconds(record.time)[candidates]
    troughs = _troughs(record, candidates, rule)
    by_trough = rule.trough_ratio is not None
    limit = value * (rule.trough_ratio or 0)
    # Each choice depends on the one before, so the few candidates that survive a block's filter are taken singly.
    is_kept = bytearray(len(candidates))
    flags = np.frombuffer(is_kept, dtype=bool)
    times = time.data
    limits = limit.data
    lows = troughs.data
    separation = rule.separation
    of_earlier = rule.of_earlier_peak

    def too_high(first: int, last: int, level: float) -> bool:
        if lows[first] <= level or lows[last - 1] <= level:
            return False
        return (min(lows[first:last]) if last - first < 40 else troughs[first:last].min()) > level

    for block in _blocks(np.argsort(-value, kind="stable")):
        for row in _still_possible(block, np.flatnonzero(flags), time, limit, troughs, rule).tolist():
            left = is_kept.rfind(1, 0, row)
            right = is_kept.find(1, row)
            if left >= 0 and times[row] - times[left] < separation:
                continue
            if right >= 0 and times[right] - times[row] < separation:
                continue
            if by_trough and left >= 0 and too_high(left, row, limits[left if of_earlier else row]):
                continue
            if by_trough and right >= 0 and too_high(row, right, limits[row]):
                continue
            is_kept[row] = 1
    return candidates[flags]
