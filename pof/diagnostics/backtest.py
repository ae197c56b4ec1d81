"""Design floods against the years that their fit never saw.

With d = ln x - ln q for an unseen annual maximum x and a T-year flood q, the quantile loss is (1 - 1/T) d where d > 0,
and -d / T otherwise. It is least for the true T-year flood, so it punishes too high an answer as well as too low.

A low flow is scored in the same way with the sign of d reversed, and is "exceeded" when a year falls below it.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pof.numerics.arrays import Array, allow_nonfinite, random_stream

FEWEST_UNSEEN = 10
WITHHELD_SHARE = 0.25
_RESAMPLES = 400
# Successive years are resampled in blocks of this many.
BLOCK_YEARS = 5
# This share of the mean annual minimum is added to every low flow in the loss, so that zero has a logarithm.
LOW_FLOW_OFFSET = 0.01
EXCEEDED, TESTED, LOSS, REFERENCE_LOSS = range(4)


class Tally(NamedTuple):
    """One gauge's sums over its splits: by model, return period, the four measures above, and year."""

    year: Array
    sums: Array


def own_splits(years: Array, train: int, how: str, count: int, rng: np.random.Generator) -> Iterator[Array]:
    """Yield the years to fit in each split of a record: random ones, or the first and then the last."""
    if len(years) >= train + FEWEST_UNSEEN:
        shuffled = (np.sort(rng.permutation(years)[:train]) for _ in range(count))
        yield from shuffled if how == "random" else [years[:train], years[-train:]][:count]


def withheld_years(years: Array, how: str, split: int, seed: int) -> Array:
    """Return the calendar years that no gauge of a network may see: the last quarter and then the first, or any."""
    if how != "random":
        early, late = np.quantile(years, [WITHHELD_SHARE, 1 - WITHHELD_SHARE])
        return np.unique(years[years < early if split else years > late])
    folds = round(1 / WITHHELD_SHARE)
    return random_stream(seed, "withheld", split // folds).permutation(np.unique(years))[split % folds :: folds]


def _quantile_loss(gap: Array, periods: Array) -> Array:
    return gap * ((gap > 0) - 1 / periods[:, None])


def _flood_loss(floods: Array, periods: Array, maxima: Array) -> Array:
    # A dry year has no logarithm, and costs every model alike. A flood of zero counts as the least on record.
    gap = np.log(maxima / np.maximum(floods, maxima[maxima > 0].min(initial=np.inf))[..., None])
    return np.where(maxima > 0, _quantile_loss(gap, periods), 0)


def _low_flow_loss(flows: Array, periods: Array, minima: Array) -> Array:
    # A river that is dry in every year has no scale, and any offset gives its answers of zero no loss.
    offset = LOW_FLOW_OFFSET * minima.mean() or 1.0
    return _quantile_loss(np.log((flows[..., None] + offset) / (minima + offset)), periods)


@allow_nonfinite
def scored(floods: Array, periods: Array, maxima: Array, unseen: Array, are_minima: bool = False) -> Array:
    """Return one split's part of a tally. `floods` has a row a model, the reference last, and NaN for no answer."""
    answered = (np.isfinite(floods) & np.isfinite(floods[-1]))[..., None] & unseen
    if are_minima:
        is_beyond = maxima < floods[..., None]
        loss = _low_flow_loss(floods, periods, maxima)
    else:
        is_beyond = maxima > floods[..., None]
        loss = _flood_loss(floods, periods, maxima)
    measures = (is_beyond, answered, loss, loss[-1])
    return np.stack([np.where(answered, measure, 0) for measure in measures], axis=2).astype(np.float32)


@allow_nonfinite
def ratios(
    tallies: Sequence[Tally], model: int, column: int, period: float, level: float, seed: int, block: int = 1
) -> dict[str, float]:
    """Return the exceedances over those expected, and the quantile loss over the reference's, with limits.

    The limits come from resampling gauges and each `block` of calendar years at once, since floods come to a region
    together, and in spells.
    """
    years = np.unique(np.concatenate([tally.year // block for tally in tallies]))
    table = np.zeros((4, len(tallies), len(years)))
    for row, tally in enumerate(tallies):
        np.add.at(table[:, row].T, np.searchsorted(years, tally.year // block), tally.sums[model, column].T)
    rng = random_stream(seed, "backtest")
    gauges, blocks = (rng.multinomial(n, np.full(n, 1 / n), _RESAMPLES).astype(float) for n in table.shape[1:])
    total = table.sum(axis=(1, 2))
    resampled = ((gauges @ table) * blocks).sum(axis=2)
    columns = {"n_gauges": int(table[TESTED].any(axis=1).sum()), "n_tested": total[TESTED]}
    for name, top, bottom, factor in (("exceedance", EXCEEDED, TESTED, period), ("loss", LOSS, REFERENCE_LOSS, 1)):
        spread = resampled[top] / resampled[bottom]
        spread = spread[np.isfinite(spread)]
        limits = np.quantile(spread, [(1 - level) / 2, (1 + level) / 2]) if len(spread) else [np.nan] * 2
        if top == EXCEEDED and total[TESTED] and not total[top]:
            # Resampling cannot show what a count of zero leaves open, and Poisson's upper limit does.
            limits = [0, -np.log((1 - level) / 2) / total[TESTED]]
        values = np.round(factor * np.array([total[top] / total[bottom], *limits]), 4)
        columns |= {f"{name}_ratio{end}": value for end, value in zip(("", "_lower", "_upper"), values, strict=True)}
    return columns
