"""Measure an estimator and its interval on records simulated from a known truth."""

from dataclasses import dataclass, replace

import numpy as np

from pof.models.base import Model
from pof.models.counts import kind_of
from pof.models.names import ModelName
from pof.models.targets import IntervalOptions, Target
from pof.numerics.arrays import Array, allow_nonfinite, random_stream
from pof.peaks.series import FEWEST_VALUES
from pof.uncertainty.estimates import interval
from pof.uncertainty.resampling import refitted


@dataclass(frozen=True)
class Performance:
    """An array each, in the order of the target's values. Shares are of the records that gave an interval."""

    truth: Array
    bias: Array
    se: Array
    rmse: Array
    coverage: Array
    miss_low: Array
    miss_high: Array
    median_width: Array
    failed: int
    without_interval: Array


def _member(batch: Model, index: int, typed: bool) -> Model:
    model = batch.member(index)
    counts = (replace(part, kind=kind_of(part.dispersion)) if part.kind == "auto" else part for part in model.counts)
    sizes = (replace(part, lmoments=None) if typed else part for part in model.sizes)
    return replace(model, counts=tuple(counts), sizes=tuple(sizes))


@allow_nonfinite
def simulate(
    truth: Model, name: ModelName, target: Target, records: int, options: IntervalOptions, typed: bool = False
) -> Performance:
    """With `typed`, each interval is computed from the parameters alone, as for a row typed from a report."""
    batch = refitted(truth, records, random_stream(options.seed, "simulate"), name)
    true, estimates = target(truth), target(batch)
    enough = np.all([part.n >= FEWEST_VALUES for part in batch.sizes], axis=0)
    fitted = np.flatnonzero(np.isfinite(estimates).all(axis=0) & enough)
    limits = np.full((2, len(target.at), records), np.nan)
    if options.method != "none":
        # Records of one size share a table of pivots, so they are taken together.
        for index in fitted[np.argsort(batch.sizes[0].n[fitted], kind="stable")]:
            errors = interval(_member(batch, index, typed), target, options)
            limits[:, :, index] = errors.lower, errors.upper
    lower, upper = limits
    given = (~np.isnan(limits).any(axis=0)).sum(axis=1)
    low = (true < lower).sum(axis=1) / given
    high = (true > upper).sum(axis=1) / given
    width = np.array(
        [np.median(row[~np.isnan(row)]) if count else np.nan for row, count in zip(upper - lower, given, strict=True)]
    )
    error, count = estimates[:, fitted] - true, np.float64(len(fitted))
    bias, square = error.sum(axis=1) / count, (error**2).sum(axis=1) / count
    se = np.sqrt((square - bias**2) * count / (count - 1))
    return Performance(
        true[:, 0],
        bias,
        se,
        np.sqrt(square),
        1 - low - high,
        low,
        high,
        width,
        records - len(fitted),
        len(fitted) - given,
    )
