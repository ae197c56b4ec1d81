"""Measure an estimator and its interval on records simulated from a known parent distribution."""

from dataclasses import dataclass, replace

import numpy as np

from pof.models.base import Model
from pof.models.counts import kind_of
from pof.models.fitting import fit_model
from pof.models.method import ModelName
from pof.models.targets import IntervalOptions, Target
from pof.numerics.arrays import Array, allow_nonfinite, random_stream
from pof.peaks.series import FEWEST_VALUES, AnnualSeries, Peaks, PotSeries
from pof.records.site import Site
from pof.records.years import NO_TIME
from pof.uncertainty.estimates import interval
from pof.uncertainty.resampling import refitted


@dataclass(frozen=True)
class Performance:
    """How an estimator and its interval did at each value of a target. Shares are of records with an interval."""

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
    magnitudes = (replace(part, lmoments=None) if typed else part for part in model.magnitudes)
    return replace(model, counts=tuple(counts), magnitudes=tuple(magnitudes))


def _drawn(truth: Model, rng: np.random.Generator) -> Peaks:
    """Draw one record. Its peaks over a threshold are those of all seasons together."""
    years = np.arange(round(truth.n_years)) + 1
    if not truth.counts:
        annual = AnnualSeries.of(years, truth.quantile(rng.random(len(years))))
        return Peaks(Site(""), annual, minima=truth.transform.minima)
    counts = [part.draw(rng, 1)[0] for part in truth.counts]
    year = np.concatenate([np.repeat(np.arange(len(yearly)) + 1, yearly) for yearly in counts])
    parts = zip(truth.magnitudes, counts, strict=True)
    excesses = [part.family.draw(rng, (yearly.sum(),), part.parameters) for part, yearly in parts]
    value = truth.floor + np.concatenate(excesses)
    maxima = np.full(len(counts[0]), truth.floor)
    np.maximum.at(maxima, year - 1, value)
    pot = PotSeries(truth.floor, year, np.full(len(year), NO_TIME), value)
    return Peaks(Site(""), AnnualSeries.of(np.arange(len(maxima)) + 1, maxima), pot)


def _one_by_one(
    truth: Model, name: ModelName, target: Target, records: int, options: IntervalOptions
) -> tuple[Array, Array, Array]:
    """Do as `_together` does, a record at a time, as a posterior or a profile needs each record's likelihood."""
    rng = random_stream(options.seed, "simulate")
    estimates = np.full((len(target.at), records), np.nan)
    limits = np.full((2, len(target.at), records), np.nan)
    for index in range(records):
        model = fit_model(_drawn(truth, rng), name).model
        if model is not None:
            errors = interval(model, target, options)
            estimates[:, index] = model.answer(target)[:, 0]
            limits[:, :, index] = errors.lower, errors.upper
    return estimates, limits, np.flatnonzero(np.isfinite(estimates).all(axis=0))


def _together(
    truth: Model, name: ModelName, target: Target, records: int, options: IntervalOptions, typed: bool
) -> tuple[Array, Array, Array]:
    """Fit simulated records in one batch, and return the estimates, the limits, and which were fitted."""
    batch = refitted(truth, records, random_stream(options.seed, "simulate"), name)
    estimates = batch.answer(target)
    enough = np.all([part.n >= FEWEST_VALUES for part in batch.magnitudes], axis=0)
    fitted = np.flatnonzero(np.isfinite(estimates).all(axis=0) & enough)
    limits = np.full((2, len(target.at), records), np.nan)
    if options.uncertainty != "none":
        # Records of one size share a table of pivots, so they are taken together.
        for index in fitted[np.argsort(batch.magnitudes[0].n[fitted], kind="stable")]:
            errors = interval(_member(batch, index, typed), target, options)
            limits[:, :, index] = errors.lower, errors.upper
    return estimates, limits, fitted


def _median_of_known(values: Array) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else np.nan


@allow_nonfinite
def simulate(
    truth: Model, name: ModelName, target: Target, records: int, options: IntervalOptions, typed: bool = False
) -> Performance:
    """Measure the bias, error and coverage of a model's fits to records drawn from `truth`.

    With `typed`, each interval is computed from the parameters alone, as for a row typed from a report.
    """
    true_values = truth.answer(target)
    if not name.method.resampled or name.method.interval(options.uncertainty) == "profile":
        estimates, limits, fitted = _one_by_one(truth, name, target, records, options)
    else:
        estimates, limits, fitted = _together(truth, name, target, records, options, typed)
    lower, upper = limits
    with_interval = (~np.isnan(limits).any(axis=0)).sum(axis=1)
    miss_low = (true_values < lower).sum(axis=1) / with_interval
    miss_high = (true_values > upper).sum(axis=1) / with_interval

    error = estimates[:, fitted] - true_values
    count = np.float64(len(fitted))
    bias = error.sum(axis=1) / count
    mean_square_error = (error**2).sum(axis=1) / count
    return Performance(
        truth=true_values[:, 0],
        bias=bias,
        se=np.sqrt((mean_square_error - bias**2) * count / (count - 1)),
        rmse=np.sqrt(mean_square_error),
        coverage=1 - miss_low - miss_high,
        miss_low=miss_low,
        miss_high=miss_high,
        median_width=np.array([_median_of_known(widths) for widths in upper - lower]),
        failed=records - len(fitted),
        without_interval=len(fitted) - with_interval,
    )
