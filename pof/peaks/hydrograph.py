"""A balanced hydrograph: an observed flood, scaled so that its peak and its largest means are the design values.

Beard's single pass scales ring after ring of nested windows. It leaves a jump between rings, and a window that it did
not set can end above its target. So its factors are then smoothed, and no window may exceed its target.
"""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from pof.numerics.arrays import Array, run_starts, segment_argmax
from pof.records.record import Record
from pof.records.years import duration_text, parse_duration, seconds, year_of

# The largest mean over each number of ordinates. That over one is the peak.
Targets: TypeAlias = Mapping[int, float]
USUAL_DURATIONS = ("1d", "3d", "7d", "15d")
_LADDER = ("1h", "3h", "6h", "12h", "1d", "3d", "7d", "15d", "30d", "60d", "90d")
# The longest default duration is at least this many times as long as a large flood stays over half its height.
_WIDTHS = 4
_LARGE_FLOODS = 10
# No ordinate of a pattern is under this share of the longest mean, or a dry spell could not be scaled.
_LEAST_FLOW = 0.02
_MOST_KNOTS = 60
_PENALTIES = 10.0 ** np.arange(2, 12, 1.5)


def large_floods(record: Record) -> Array:
    """Return the rows of the largest annual maxima, largest first."""
    rows = segment_argmax(record.value, run_starts(year_of(record.time, record.site.year_start)))
    return rows[np.argsort(-record.value[rows], kind="stable")][:_LARGE_FLOODS]


def _flood_width(record: Record) -> float:
    """Return the median time, in seconds, for which the large floods stay over half their height."""
    base_flow = np.median(record.value)
    time = seconds(record.time)
    widths = []
    for row in large_floods(record):
        low = np.flatnonzero(record.value <= (record.value[row] + base_flow) / 2)
        before = low[low < row].max(initial=0)
        after = low[low > row].min(initial=len(time) - 1)
        widths.append(time[after] - time[before] - record.step)
    return float(np.median(widths))


def suited_durations(record: Record) -> tuple[str, ...]:
    """Return up to four durations that span a river's large floods."""
    width = _flood_width(record)
    usable = [text for text in _LADDER if not parse_duration(text) % record.step] or [duration_text(record.step)]
    count = 1 + sum(parse_duration(text) < _WIDTHS * width for text in usable)
    usable = usable[: max(count, 3)]
    usable = [text for text in usable[:-3] if parse_duration(text) >= width / _WIDTHS**2] + usable[-3:]
    return tuple(usable[round(index)] for index in np.linspace(0, len(usable) - 1, min(len(usable), 4)))


def window_means(flows: Array, length: int) -> Array:
    """Return the mean of every run of so many ordinates, along the first axis."""
    sums = np.concatenate([np.zeros((1, *flows.shape[1:])), np.cumsum(flows, axis=0)])
    return (sums[length:] - sums[:-length]) / length


def nested_windows(pattern: Array, peak: int, lengths: list[int]) -> list[slice]:
    """Return the largest window of each rising length that holds the one before."""
    windows = []
    inner = slice(peak, peak + 1)
    for length in lengths:
        first = max(inner.stop - length, 0)
        start = first + int(window_means(pattern, length)[first : inner.start + 1].argmax())
        inner = slice(start, start + length)
        windows.append(inner)
    return windows


def beard_factors(pattern: Array, peak: int, targets: Targets) -> Array:
    """Return the factor on each ordinate by Beard's single pass. The outermost one goes on to the ends."""
    factors = np.ones(len(pattern))
    done = np.zeros(len(pattern), dtype=bool)
    lengths = sorted(targets)
    for length, window in zip(lengths, nested_windows(pattern, peak, lengths), strict=True):
        lacking = length * targets[length] - (factors * pattern)[done].sum()
        factors[~done] = max(lacking, 0) / pattern[window][~done[window]].sum()
        done[window] = True
    return factors


def _hats(size: int, peak: int, windows: list[slice]) -> tuple[Array, Array]:
    """Return knots that crowd about the peak and the windows' edges, and the lines that join values at them."""
    if size > 2 * _MOST_KNOTS:
        away = np.unique(np.round(np.geomspace(1, size, _MOST_KNOTS))).astype(int)
    else:
        away = np.arange(size)
    edges = [end + step for window in windows for end in (window.start, window.stop) for step in (-1, 0)]
    knots = np.unique(np.clip([peak, *(peak - away), *(peak + away), *edges, 0, size - 1], 0, size - 1))
    return knots, np.column_stack([np.interp(np.arange(size), knots, unit) for unit in np.eye(len(knots))])


def balanced(pattern: Array, peak: int, targets: Targets) -> Array:
    """Scale a pattern by smooth factors near Beard's, so that its largest means are the targets and none is negative.

    The conditions enter as ever heavier penalties, each solved by Newton's method. Targets that no hydrograph of this
    pattern can meet are missed by as little as can be.
    """
    lengths = sorted(targets)
    windows = nested_windows(pattern, peak, lengths)
    least = _LEAST_FLOW * targets[lengths[-1]]
    pattern = np.maximum(pattern * targets[lengths[-1]] / pattern[windows[-1]].mean(), least)
    knots, hats = _hats(len(pattern), peak, windows)
    flows = hats * pattern[:, None]
    wanted = beard_factors(pattern, peak, targets)
    # A factor may change over about half its distance from the peak, or a quarter of the shortest window.
    reach = np.abs(knots[1:] + knots[:-1] - 2 * peak) / 4 + lengths[min(1, len(lengths) - 1)] / 4
    slopes = np.diff(np.eye(len(knots)), axis=0) * (reach / np.sqrt(np.diff(knots)))[:, None]
    curvature = (hats.T @ hats + slopes.T @ slopes) / len(pattern)
    pull = hats.T @ wanted / len(pattern)
    means = [window_means(flows, length) / targets[length] for length in lengths]
    exact = np.array([mean[window.start] for mean, window in zip(means, windows, strict=True)])
    # No window may exceed its target, and no factor may be negative.
    capped = np.vstack([*means, -np.eye(len(knots))])
    caps = np.append(np.ones(sum(map(len, means))), np.zeros(len(knots)))
    factors = wanted[knots]

    def cost(x: Array, weight: float) -> float:
        misses = np.append(exact @ x - 1, np.maximum(capped @ x - caps, 0))
        return x @ (curvature @ x - 2 * pull) + weight * misses @ misses

    for weight in _PENALTIES:
        for _ in range(40):
            over = capped @ factors > caps
            rows = np.vstack([exact, capped[over]])
            sides = np.append(np.ones(len(exact)), caps[over])
            step = np.linalg.solve(curvature + weight * rows.T @ rows, pull + weight * rows.T @ sides) - factors
            before = cost(factors, weight)
            share = next((x for x in 0.5 ** np.arange(30) if cost(factors + x * step, weight) <= before), 0)
            factors = factors + share * step
            if not share or share == 1 and ((capped @ factors > caps) == over).all():
                break
    return np.maximum(flows @ factors, 0)
