"""Models side by side: each on its own sample, and all on the same annual maxima."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
from scipy.special import logit

from pof.codes import Code
from pof.diagnostics.goodness import anderson_darling, goodness_of_fit, quantile_errors
from pof.diagnostics.positions import Positions, annual_positions, censored_positions, pot_positions
from pof.models.base import Model
from pof.models.counts import TEST_LEVEL
from pof.models.fitting import Fit, fit_model
from pof.models.method import ModelName
from pof.models.targets import IntervalOptions, Target
from pof.notes import Note, collect, note
from pof.numerics.arrays import Array, allow_nonfinite
from pof.peaks.series import Peaks
from pof.records.history import History
from pof.uncertainty.estimates import Estimates, estimate
from pof.uncertainty.taylor import taylor_errors

SOUND, REJECTED, IMPOSSIBLE = range(3)
# The annual-maximum distribution that each excess distribution implies, or is nearest to.
_COUNTERPARTS = {"exp": "gumbel"}


@dataclass(frozen=True)
class ComparedFit:
    """A fit with its statistics, its floods and its place in a comparison."""

    fit: Fit
    statistics: dict[str, float]
    floods: Estimates | None = None
    # For a POT model: its variance of each flood over that of this annual-maximum model.
    variance_ratio: Array | None = None
    counterpart: ModelName | None = None
    standing: int = SOUND
    rank: int | None = None
    notes: tuple[Note, ...] = ()


def _n_parameters(model: Model) -> int:
    return sum(len(part.family.free) for part in model.magnitudes)


def _untested_statistics(peaks: Peaks, model: Model, formula: str) -> dict[str, float]:
    """Return the errors of the fitted quantiles, for a fit whose goodness cannot be simulated."""
    if model.counts:
        _, value, aep = pot_positions(peaks, formula, np.concatenate(model.samples(peaks)) + model.floor)
        size: float = len(value)
        used = aep > 0
    elif model.plain_sample or peaks.minima or peaks.annual.maxima.min(initial=0) < 0:
        _, value, aep = annual_positions(peaks, formula)
        size = len(value)
        used = aep > 0
    else:
        with collect():
            (_, value, aep), years = censored_positions(peaks, formula, for_likelihood=model.inference is not None)
        size = model.n_years
        used = (years.lower == years.upper) & (aep > 0) & ~(value < model.fitted_above)
    return {"n": size} | quantile_errors(value[used], model.quantile(aep[used]), _n_parameters(model))


@allow_nonfinite
def _sample_statistics(peaks: Peaks, model: Model, tested: bool, formula: str, seed: int) -> dict[str, float]:
    """Return how well a model fits the sample that it was fitted to."""
    if model.trend or model.shortfall:
        return {"n": sum(part.n for part in model.magnitudes)}
    if not tested:
        return _untested_statistics(peaks, model, formula)
    parameters = _n_parameters(model)
    transform = model.transform
    samples = model.samples(peaks)
    result = goodness_of_fit(model.magnitudes, samples, transform, formula, seed)
    # The density of the flows, not of their logarithms, so that all families can be compared.
    deviance = -2 * sum(
        (part.family.log_density(x, part.parameters) - np.log(transform.stretch(transform.back(x)))).sum()
        for part, x in zip(model.magnitudes, samples, strict=True)
    )
    # A likelihood of the wet years alone cannot be compared with one of all the years.
    if model.has_dry_years or not np.isfinite(deviance):
        return result
    return result | {"aic": deviance + 2 * parameters, "bic": deviance + parameters * np.log(result["n"])}


@allow_nonfinite
def _common_statistics(model: Model, maxima: Positions, threshold: float | None) -> dict[str, float]:
    """Return the RMSE and Anderson-Darling on the annual maxima above the threshold, given that they are above it."""
    used = np.ones(len(maxima.value), dtype=bool) if threshold is None else maxima.value > threshold
    if used.sum() < 2 or model.shortfall:
        return {}
    value = maxima.value[used]
    aep = maxima.aep[used]
    if model.trend:
        # Each maximum is judged against the river of its own year.
        model = model.moved(model.trend.shifts(model.trend.regressors(maxima.year[used])))
    chance = model.aep(value) / (1.0 if threshold is None else model.aep(threshold))
    gaps = (value - model.quantile(aep))[aep > 0]
    return {"am_rmse": np.sqrt(np.mean(gaps**2)), "am_ad": float(anderson_darling(np.sort(-logit(chance))))}


def _standing(peaks: Peaks, model: Model, statistics: dict[str, float]) -> tuple[int, list[Note]]:
    if "ad_p" not in statistics:
        reason = "There are no p-values or likelihood, because they apply only to a standard fit to a complete sample"
        return SOUND, [note(Code.UNTESTED, reason)]
    standing = REJECTED if statistics["ad_p"] < TEST_LEVEL else SOUND
    message = "An observed value lies {side} of the fitted distribution, so the model has no likelihood"
    for part, sample in zip(model.magnitudes, model.samples(peaks), strict=True):
        if sample.max() >= part.value(np.inf):
            return IMPOSSIBLE, [note(Code.OUTSIDE_SUPPORT, message, side="above the upper bound")]
        # A lower bound above the least value spoils the likelihood, but not the floods.
        if sample.min() < part.value(-np.inf):
            return standing, [note(Code.OUTSIDE_SUPPORT, message, side="below the lower bound")]
    if standing == REJECTED:
        return standing, [note(Code.POOR_FIT, "The Anderson-Darling test rejects the model at the 5% level")]
    return standing, []


def _with_variance_ratio(entry: ComparedFit, peaks: Peaks, target: Target) -> ComparedFit:
    name = entry.fit.name
    model = entry.fit.model
    counterpart = ModelName("", _COUNTERPARTS.get(name.distribution, "gev"), name.method)
    annual = fit_model(replace(peaks, history=History()), counterpart).model
    if annual is None or model is None:
        return entry
    ratio = (taylor_errors(model, target, 0.5).se / taylor_errors(annual, target, 0.5).se) ** 2
    return replace(entry, variance_ratio=ratio, counterpart=counterpart)


def compare_fits(
    peaks: Peaks, fits: list[Fit], target: Target, intervals: IntervalOptions, formula: str, each: Callable = map
) -> list[ComparedFit]:
    """Compare fits, and order them by standing and then by Anderson-Darling on the common annual maxima.

    `each` maps a function over the series, which share nothing and may be worked on side by side.
    """
    maxima = annual_positions(peaks, formula)
    on_flows = all(fit.variable == "value" for fit in fits)
    threshold = peaks.pot.threshold if peaks.pot and any(fit.name.counts for fit in fits) else None

    def compared(fit: Fit) -> ComparedFit:
        if fit.model is None:
            return ComparedFit(fit, {}, notes=fit.notes)
        # A test of fit refits simulated samples, which only an estimator can do.
        tested = fit.model.plain_sample and fit.name.method.resampled
        statistics = _sample_statistics(peaks, fit.model, tested, formula, intervals.seed)
        statistics |= _common_statistics(fit.model, maxima, threshold) if on_flows else {}
        standing, notes = _standing(peaks, fit.model, statistics)
        notes = [*fit.notes, *(replace(remark, model=str(fit.name)) for remark in notes)]
        entry = ComparedFit(fit, statistics, estimate(fit.model, target, intervals), standing=standing, notes=(*notes,))
        has_counterpart = fit.name.counts and on_flows and tested
        return _with_variance_ratio(entry, peaks, target) if has_counterpart else entry

    by_series = [list(group) for _, group in groupby(fits, lambda fit: fit.name.series)]
    compared_groups = each(lambda group: [compared(fit) for fit in group], by_series)
    return _ranked([entry for group in compared_groups for entry in group])


def _ranked(entries: list[ComparedFit]) -> list[ComparedFit]:
    """Rank the fits that use all the evidence, if they can be compared, and put the others after them."""
    fitted = [entry for entry in entries if entry.fit.model is not None]
    if not all(entry.fit.partial for entry in fitted):
        fitted = [entry for entry in fitted if not entry.fit.partial]
    common = all("am_ad" in entry.statistics for entry in fitted)
    if not common and len({entry.fit.name.series for entry in fitted}) > 1:
        return entries
    key = "am_ad" if common else "ad"
    fitted.sort(key=lambda entry: (entry.standing, np.nan_to_num(entry.statistics.get(key, np.inf), nan=np.inf)))
    unranked = [entry for entry in entries if not any(entry is ranked for ranked in fitted)]
    return [replace(entry, rank=rank) for rank, entry in enumerate(fitted, 1)] + unranked
