"""Generalised pivots: the parameters at which each of many standard samples has the observed summary.

Solving each sample afresh costs samples x size x iterations. Instead each sample's summary is tabulated over
the family's grid of shapes, by one product of matrices, and the table is inverted by interpolation.
"""

from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np
from scipy.special import expit, logit

from pof.distributions.base import Family, Parameters, SummaryKind
from pof.numerics.arrays import Array, Numeric, allow_nonfinite, random_stream
from pof.numerics.samples import Summary, corrected_moments, lmoment_weights

CHUNK = 2000
# A longer sample is drawn at this many ranks, crowded towards both ends, and interpolated between them.
_KNOTS = 96
_REACH = 20.0
_SPACING = 0.25
_LOG_ODDS = np.arange(-_REACH, _REACH + _SPACING, _SPACING)


def _knot_weights(size: int) -> tuple[Array, Array]:
    """Return the ranks that are drawn, and the weights on them that give a sample's mean, l2 and l3."""
    rank = np.arange(size)
    position = logit((rank + 0.5) / size)
    knots = rank
    if size > _KNOTS:
        knots = np.unique(np.round(expit(np.linspace(position[0], position[-1], _KNOTS)) * size - 0.5).astype(int))
    place = np.interp(position, position[knots], np.arange(len(knots)))
    weights = np.array([np.ones(size), *lmoment_weights(rank, size)]) / size
    return knots, np.array([*map(_spreader(place, len(knots)), weights)])


def _spreader(place: Array, length: int) -> Callable[[Array], Array]:
    """Return a function that shares each weight between the two cells about its fractional place."""
    cell = place.astype(np.intp)
    share = place - cell

    def spread(weight: Array) -> Array:
        upper = weight * share
        whole = np.zeros(length + 1)
        np.add.at(whole, cell.ravel(), (weight - upper).ravel())
        np.add.at(whole[1:], cell.ravel(), upper.ravel())
        return whole[:-1]

    return spread


@lru_cache(maxsize=8)
def _grid_values(family: Family) -> Array:
    return family.standard_value(_LOG_ODDS[:, None], family.shape_grid)


@lru_cache(maxsize=2)
@allow_nonfinite
def _gatherer(size: int, stream: tuple[int, ...]) -> Callable[[int], Array]:
    """Return a function that gives each sample's weights on the grid of log-odds, which all families share.

    Its argument chooses the mean (0), l2 (1) or l3 (2).
    """
    knots, weights = _knot_weights(size)
    # Uniform order statistics are running sums of gamma gaps, over their total.
    rng = random_stream(stream[0], "pivots", *stream[1:])
    gaps = rng.standard_gamma(np.diff(knots, prepend=-1, append=size), (CHUNK, len(knots) + 1))
    sums = np.cumsum(gaps, axis=1)
    log_odds = np.log(sums[:, :-1] / (sums[:, -1:] - sums[:, :-1]))
    place = (np.clip(log_odds, -_REACH, _REACH - 1e-6) + _REACH) / _SPACING + len(_LOG_ODDS) * np.arange(CHUNK)[:, None]
    spread = _spreader(place, CHUNK * len(_LOG_ODDS))
    return cache(lambda order: spread(weights[order]).reshape(CHUNK, -1))


@lru_cache(maxsize=32)
@allow_nonfinite
def _table(family: Family, kind: SummaryKind, size: int, stream: tuple[int, ...]) -> Array:
    """Tabulate centre / spread, ln spread and the shape statistic, with samples in rows and shapes in columns."""
    values = _grid_values(family)
    gathered = _gatherer(size, stream)
    plain = gathered(0)
    mean = plain @ values
    if kind == "moments":
        second = plain @ values**2
        third = plain @ values**3
        summary = corrected_moments(mean, second - mean**2, third - 3 * mean * second + 2 * mean**3, size)
    else:
        l2 = gathered(1) @ values
        summary = Summary(mean, l2, gathered(2) @ values / l2 if len(family.free) == 3 else l2)
    # Single precision hides the last bits, in which a product of matrices varies with the number of threads.
    return np.array([mean / summary.spread, np.log(summary.spread), family.shape_statistic(summary)], np.float32)


def _invert_table(table: Array, grid: Array, statistic: Numeric) -> tuple[Array, Array, Array]:
    """Return each sample's centre / spread, ln spread and shape, at the point where it has this shape statistic."""
    middle = len(grid) // 2
    direction = np.sign(table[2, 0, middle + 1] - table[2, 0, middle])
    flat = table.reshape(3, -1)
    row_starts = np.arange(CHUNK) * len(grid)

    # Bisect all the rows at once, for the two shapes of the grid that lie about the statistic.
    low = row_starts
    high = row_starts + len(grid) - 1
    for _ in range(len(grid).bit_length()):
        half = (low + high) // 2
        falls_short = direction * (flat[2, half] - statistic) < 0
        high = np.where(falls_short, high, np.maximum(half, low + 1))
        low = np.where(falls_short, half, low)

    # Interpolate between the two.
    before = flat[:, low].astype(float)
    after = flat[:, low + 1].astype(float)
    share = np.clip(np.nan_to_num((statistic - before[2]) / (after[2] - before[2])), 0, 1)
    ratio, log_spread, _ = before + share * (after - before)
    column = low - row_starts
    return ratio, log_spread, grid[column] + share * np.diff(grid)[column]


@allow_nonfinite
def pivot_parameters(
    family: Family, kind: SummaryKind, observed: Summary, size: int, stream: tuple[int, ...]
) -> Parameters:
    """Return CHUNK parameter draws. A sample that cannot reach the observed statistic gets an end of the grid."""
    table = _table(family, kind, size, stream)
    if not family.has_shape:
        ratio, log_spread, _ = table[:, :, 0].astype(float)
        shape = np.zeros(CHUNK)
    else:
        ratio, log_spread, shape = _invert_table(table, family.shape_grid, np.float64(family.shape_statistic(observed)))
    spread = np.exp(log_spread)
    return family.stretch(Summary(ratio * spread, spread, None), observed, shape)
