"""Estimate the prior on the spread, and the allowance for multi-decadal variability (the drift), from real records.

The first years of each record are fitted, and then its last years. The constants are those whose design floods have the
least quantile loss in the other years. A penalty applies to any length of record, band of L-CV or network whose floods
are exceeded more or less often than their AEP states. Every network has the same weight.
"""

from collections.abc import Callable
from functools import cache, lru_cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed
from scipy.optimize import minimize

from pof.diagnostics.backtest import FEWEST_UNSEEN
from pof.errors import DataError
from pof.models.design import trend_score
from pof.models.design_evidence import regional_posterior
from pof.models.inference.evidence import Prior
from pof.models.inference.posterior import Posterior, weighted_moments
from pof.models.inference.priors import l_cv
from pof.models.inference.rivers import RIVERS, SHORTEST_LEARNED, Drift, ShapePrior
from pof.models.method import FitTask
from pof.models.methods import parse_model
from pof.notes import collect
from pof.numerics.arrays import Array, allow_nonfinite
from pof.peaks.series import AnnualSeries, Peaks
from pof.records.site import Site
from pof.uncertainty.predictive import LOGISTIC_SCALE
from scripts import rivers

LENGTHS = (SHORTEST_LEARNED, 30, 50)
PERIODS = np.array([10.0, 100.0, 1000.0])
# The limits of the bands of L-CV.
BANDS = (0.15, 0.2, 0.3, 0.45)
_MOST_GAUGES = 600
_MOST_TEST_YEARS = 200
# The number of draws from each posterior, and of the flows at which each draw's AEP is tabulated.
_POINTS = 500
_LEVELS = 40
# The networks exclude lake outlets and dams, so they cannot show how heavy the prior's tail must be. With four
# degrees of freedom it scores no better, and raises the floods of a river with very little variation by more.
_DEGREES_OF_FREEDOM = 2
# The weight of each return period in the loss, and in the penalty.
_LOSS_WEIGHTS = (1, 1, 0.5)
_PENALTY_WEIGHTS = (8, 2, 1)
# A single network has little weight in the penalty, because networks also differ by sampling error.
_NETWORK_WEIGHT = 0.1
# Every exceedance ratio is shrunk towards 1 by this many years.
_PRIOR_YEARS = 300
# The position of the 100-year flood in PERIODS.
_HUNDRED_YEARS = 1
_NO_PRIOR = Prior("spread", 0, np.inf)
_NO_DRIFT = Drift(0, 0, 0, 0)
# Nodes and weights for the mean over a standard logistic.
_NODES = np.sinh(np.linspace(-2.4, 2.4, 13))
_WEIGHTS = np.gradient(_NODES) / np.cosh(_NODES / LOGISTIC_SCALE / 2) ** 2


class Fits(NamedTuple):
    """A row for each fit, with its posterior under the prior on the shape alone."""

    network: Array
    place: Array
    years: Array
    l_cv: Array
    trend_score: Array
    points: Array
    weights: Array
    # Each draw's probability of exceeding the levels of ln flow that start at `lowest` and rise by `step`.
    lowest: Array
    step: Array
    aeps: Array
    # The logarithms of the annual maxima of the test years, padded with NaN.
    unseen: Array


def _fit(seen: Array, unseen: Array) -> tuple | None:
    """Fit the training years, and return the fields of `Fits` from `years` on, or None if the fit fails."""
    annual = AnnualSeries.of(2001 + np.arange(len(seen)), seen)
    try:
        with collect():
            posterior = regional_posterior(FitTask(Peaks(Site(""), annual), parse_model("design")))
        points, weights, _ = Posterior((posterior,), 1).draws(_POINTS)[0]
    except DataError:
        return None

    # Every fit needs the same number of draws, so a shortfall is made up by repeats that have no weight.
    n_draws = len(weights)
    padded = np.arange(_POINTS) % n_draws
    points = points[:, padded]
    weights = weights[padded]
    weights[n_draws:] = 0

    log_index, log_spread, _ = points @ weights / weights.sum()
    unit = np.log1p(np.exp(log_spread)) + 0.15
    lowest = log_index - 2.5 * unit
    step = 10 * unit / _LEVELS
    flows = np.exp(lowest + step * np.arange(_LEVELS))
    aeps = posterior.with_dry_years(posterior.model(points)).aep(flows[:, None])

    log_unseen = np.log(np.maximum(unseen[:_MOST_TEST_YEARS], 1e-9))
    log_unseen = np.pad(log_unseen, (0, _MOST_TEST_YEARS - len(log_unseen)), constant_values=np.nan)
    statistics = (len(seen), l_cv(seen), trend_score(annual))
    return (*statistics, points.astype("f4"), weights, lowest, step, aeps.astype("f4"), log_unseen)


@cache
def _fits() -> Fits:
    """Fit the first and the last years of a sample of each network's long records."""
    origins = []
    splits = []
    for name in rivers.ANNUAL:
        places = rivers.positions(name)
        gauges = list(rivers.long_records(name).groupby("station").flow)
        for row in np.random.default_rng(0).permutation(len(gauges))[:_MOST_GAUGES]:
            station, flows = gauges[row]
            maxima = flows.to_numpy()
            lengths = [years for years in LENGTHS if len(maxima) >= years + FEWEST_UNSEEN]
            for years, ordered in product(lengths, (maxima, maxima[::-1])):
                origins.append((name, places.loc[station].to_numpy()))
                splits.append((ordered[:years], ordered[years:]))
    fits = Parallel(-1, batch_size=50)(delayed(_fit)(seen, unseen) for seen, unseen in splits)
    rows = [(*origin, *fit) for origin, fit in zip(origins, fits, strict=True) if fit]
    return Fits(*map(np.array, zip(*rows, strict=True)))


def _chosen(rows: Array, shape: ShapePrior) -> Fits:
    """Return the given rows of the fits, reweighted to another prior on the shape."""
    fits = Fits(*(column[rows] for column in _fits()))

    def squared_deviates(prior: ShapePrior) -> Array:
        return ((fits.points[:, 2] - prior.mean(fits.l_cv)[:, None]) / prior.sd) ** 2

    density_ratio = np.exp((squared_deviates(RIVERS.shape["gev"]) - squared_deviates(shape)) / 2)
    weights = (fits.weights * density_ratio).astype("f4")
    return fits._replace(weights=weights / weights.sum(axis=1, keepdims=True))


def _balancing_weights(groups: Array, losses: Array) -> Array:
    """Return weights that give each group the same total loss, or less if it has fewer than 200 fits."""
    _, member, count = np.unique(groups, return_inverse=True, return_counts=True)
    return (np.minimum(count / 200, 1) / np.bincount(member, losses))[member]


def _curves(fits: Fits, spread: Prior) -> Array:
    """Return ln of each fit's expected AEP at its levels, under a prior on the spread."""
    weights = fits.weights * np.exp(spread.log_density(fits.points[:, 1]))
    weights = (weights / weights.sum(axis=1, keepdims=True)).astype("f4")
    expected_aeps = (fits.aeps @ weights[..., None])[..., 0]
    return np.log(np.clip(expected_aeps, 1e-12, 1), dtype=float)


def _interpolated(curves: Array, levels: Array) -> Array:
    """Interpolate each curve at fractional levels by a cubic through four points, or extrapolate it linearly."""
    rows = np.arange(len(curves))[:, None, None]
    below = np.clip(np.floor(levels).astype(int), 1, _LEVELS - 3)
    fraction = levels - below
    before, left, right, after = (curves[rows, below + offset] for offset in (-1, 0, 1, 2))
    line = left + fraction * (right - left)
    curvature = (2 - fraction) * (before - 2 * left + right) + (1 + fraction) * (left - 2 * right + after)
    cubic = line + fraction * (fraction - 1) * curvature / 6
    is_inside = (fraction >= 0) & (fraction <= 1)
    return np.where(is_inside, np.clip(cubic, right, left), line)


@allow_nonfinite
def _floods(fits: Fits, curves: Array, drift_sd: Array) -> Array:
    """Return ln of each fit's design floods, which the secant method finds on its curve."""
    target_log_aep = -np.log(PERIODS)
    shifts = (drift_sd / fits.step)[:, None, None] * _NODES

    def residual_at(level: Array) -> Array:
        aeps = np.exp(np.minimum(_interpolated(curves, level[..., None] - shifts), 0))
        return np.log(aeps @ _WEIGHTS / _WEIGHTS.sum()) - target_log_aep

    last_level = (curves[..., None] > target_log_aep).sum(axis=1) - 0.5
    last_residual = residual_at(last_level)
    level = last_level + 0.3
    for _ in range(5):
        residual = residual_at(level)
        secant_step = residual * (level - last_level) / (last_residual - residual)
        change = np.where(abs(residual - last_residual) > 1e-10, secant_step, 0)
        last_level = level
        last_residual = residual
        level = level + np.clip(change, -3, 3)
    return fits.lowest[:, None] + fits.step[:, None] * level


def _scores(fits: Fits, curves: Array, drift: Drift) -> tuple[Array, Array]:
    """Return the quantile loss, and the number of exceedances times the return period, by return period and fit."""
    floods = _floods(fits, curves, drift.deviation(fits.l_cv, fits.years, fits.trend_score))
    fit_index, year_index = np.nonzero(~np.isnan(fits.unseen))
    log_ratios = fits.unseen[fit_index, year_index][:, None] - floods[fit_index]
    losses = []
    exceedances = []
    for log_ratio, period in zip(log_ratios.T, PERIODS, strict=True):
        # A year of zero flow adds no loss, because its logarithm is arbitrary.
        loss = np.where(log_ratio > -9, log_ratio * ((log_ratio > 0) - 1 / period), 0)
        losses.append(np.bincount(fit_index, loss))
        # A year within 2% of the design flood counts in part, so that the objective is continuous.
        exceeded = np.clip(log_ratio / 0.04 + 0.5, 0, 1)
        exceedances.append(np.bincount(fit_index, exceeded) * period)
    return np.array(losses), np.array(exceedances)


def _exceedance_ratios(groups: Array, exceedances: Array, test_years: Array) -> Array:
    """Return each group's exceedance ratio, shrunk towards 1."""
    return (np.bincount(groups, exceedances) + _PRIOR_YEARS) / (np.bincount(groups, test_years) + _PRIOR_YEARS)


def _objective(fits: Fits) -> Callable[[Prior, Drift], float]:
    """Return the function to minimise: the weighted quantile loss, plus the penalties on the exceedance ratios."""
    _, network = np.unique(fits.network, return_inverse=True)
    band = np.digitize(fits.l_cv, BANDS)
    test_years = np.isfinite(fits.unseen).sum(axis=1)
    curves = lru_cache(4)(partial(_curves, fits))

    # The weights make the loss 100 with neither the prior nor the drift.
    baseline_losses, _ = _scores(fits, curves(_NO_PRIOR), _NO_DRIFT)
    network_and_length = network * 100 + fits.years
    weights = np.array([_balancing_weights(network_and_length, losses) for losses in baseline_losses])
    weights *= np.array(_LOSS_WEIGHTS)[:, None]
    weights *= np.where(fits.years == max(LENGTHS), 0.5, 1)
    weights *= 100 / (weights * baseline_losses).sum()

    def objective(spread: Prior, drift: Drift) -> float:
        losses, exceedances = _scores(fits, curves(spread), drift)
        total = (weights * losses).sum()
        for years in LENGTHS[:2]:
            rows = fits.years == years
            by_network = [_exceedance_ratios(network[rows], counts[rows], test_years[rows]) for counts in exceedances]
            by_band = _exceedance_ratios(band[rows], exceedances[_HUNDRED_YEARS, rows], test_years[rows])
            by_period = zip(_PENALTY_WEIGHTS, by_network, strict=True)
            total += sum(weight * np.log(ratios.mean()) ** 2 for weight, ratios in by_period)
            total += (np.log(by_band) ** 2).sum()
            total += _NETWORK_WEIGHT * ((by_network[_HUNDRED_YEARS] - 1) ** 2).sum()
        return total

    return objective


def learn_spread_and_drift(
    shape: ShapePrior, without: str = "", free: str = "base gain years slope"
) -> tuple[Prior, Drift]:
    """Estimate the prior on the spread and the `free` terms of the drift; its other terms are zero.

    The network `without` is left out, with every gauge near it.
    """
    fits = _chosen(rivers.apart_from(_fits().network, _fits().place, without), shape)
    objective = _objective(fits)
    # The last variable of the search is the centre of the prior, which is always free.
    is_free = np.append(np.isin(Drift._fields, free.split()), True)
    # The loss alone would shrink the prior's scale to zero. It is set to the precision of the longest fits instead.
    is_longest = fits.years == max(LENGTHS)
    posterior_sds = weighted_moments(fits.points[is_longest, 1], fits.weights[is_longest])[1]
    scale = float(np.median(posterior_sds))

    def constants(variables: Array, digits: int = 17) -> tuple[Prior, Drift]:
        def rounded(value: float) -> float:
            return float(f"{value:.{digits}g}")

        # The search is in the standard deviation at 30 years, which the data determine best. Its variables are scaled
        # to have similar effects.
        base, gain, years, slope, minus_centre = np.abs(variables) * is_free * [0.1, 1, 200, 0.5, 1]
        factor_at_30 = np.sqrt(1 + years / 30)
        spread = Prior("spread", rounded(-minus_centre), rounded(scale), _DEGREES_OF_FREEDOM)
        drift = Drift(rounded(base / factor_at_30), rounded(gain / factor_at_30), rounded(years), rounded(slope))
        return spread, drift

    start = [1, 0.5, 0.3, 0.2, 0.7]
    options = {"eps": 0.02, "gtol": 0.03, "maxiter": 8}
    solution = minimize(lambda variables: objective(*constants(variables)), start, options=options)
    return constants(solution.x, digits=2)


def loss_at(name: str, shape: ShapePrior, spread: Prior, drift: Drift) -> float:
    """Return a network's 100-year quantile loss from 15 and 30 years, relative to that with neither prior nor drift."""
    fits = _chosen((_fits().network == name) & (_fits().years < max(LENGTHS)), shape)
    losses, _ = _scores(fits, _curves(fits, spread), drift)
    baseline_losses, _ = _scores(fits, _curves(fits, _NO_PRIOR), _NO_DRIFT)
    return losses[_HUNDRED_YEARS].sum() / baseline_losses[_HUNDRED_YEARS].sum()
