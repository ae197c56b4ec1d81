"""Learn the prior on the spread and the drift between decades, from the first and the last years of real records.

They are those whose floods have the least quantile loss in the other years, with a penalty on any length of record,
band of L-CV or network whose floods are passed more or less often than promised. Every network weighs the same.
"""

from collections.abc import Callable
from functools import cache, lru_cache, partial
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

LENGTHS, PERIODS = (SHORTEST_LEARNED, 30, 50), np.array([10.0, 100.0, 1000.0])
BANDS = (0.15, 0.2, 0.3, 0.45)
_MOST_GAUGES, _POINTS, _LEVELS = 600, 500, 40
# The networks are screened of lake outlets and dams, so they cannot show how heavy the prior's tail must be. With
# four degrees of freedom it scores no better, and lifts a truly steady river by more.
_FREEDOM = 2
# The weight of each return period in the loss and in the penalty; and a network's in the penalty, as networks differ
# by luck too. Every ratio is drawn towards 1 by this many years.
_IN_LOSS, _IN_PENALTY, _NETWORKS, _PRIOR_YEARS = (1, 1, 0.5), (8, 2, 1), 0.1, 300
_NO_PRIOR, _NO_DRIFT = Prior("spread", 0, np.inf), Drift(0, 0, 0, 0)
# Nodes and weights for the mean over a standard logistic.
_NODES = np.sinh(np.linspace(-2.4, 2.4, 13))
_WEIGHTS = np.gradient(_NODES) / np.cosh(_NODES / LOGISTIC_SCALE / 2) ** 2


class Fits(NamedTuple):
    """A row for each fit, with its posterior under the prior on the shape alone."""

    network: Array
    place: Array
    years: Array
    l_cv: Array
    score: Array
    points: Array
    weights: Array
    # Each draw's chance of passing the levels of ln flow that start at `lowest` and rise by `step`.
    lowest: Array
    step: Array
    chances: Array
    # The logarithms of the years that the fit did not see, padded with NaN.
    unseen: Array


def _fit(seen: Array, unseen: Array) -> tuple | None:
    annual = AnnualSeries.of(2001 + np.arange(len(seen)), seen)
    try:
        with collect():
            posterior = regional_posterior(FitTask(Peaks(Site(""), annual), parse_model("design")))
        points, weights, _ = Posterior((posterior,), 1).draws(_POINTS)[0]
    except DataError:
        return None
    kept = np.arange(_POINTS) % len(weights)
    points, weights = points[:, kept], weights[kept] * (np.arange(_POINTS) < len(weights))
    index, spread, _ = points @ weights / weights.sum()
    unit = np.log1p(np.exp(spread)) + 0.15
    lowest, step = index - 2.5 * unit, 10 * unit / _LEVELS
    chances = posterior.with_dry_years(posterior.model(points)).aep(np.exp(lowest + step * np.arange(_LEVELS))[:, None])
    tested = np.pad(np.log(np.maximum(unseen[:200], 1e-9)), (0, 200 - len(unseen[:200])), constant_values=np.nan)
    return (
        len(seen),
        l_cv(seen),
        trend_score(annual),
        points.astype("f4"),
        weights,
        lowest,
        step,
        chances.astype("f4"),
        tested,
    )


@cache
def _fits() -> Fits:
    cases = []
    for name in rivers.ANNUAL:
        places, gauges = rivers.positions(name), list(rivers.long_records(name).groupby("station").flow)
        for row in np.random.default_rng(0).permutation(len(gauges))[:_MOST_GAUGES]:
            place, flows = places.loc[gauges[row][0]].to_numpy(), gauges[row][1].to_numpy()
            lengths = [n for n in LENGTHS if len(flows) >= n + FEWEST_UNSEEN]
            cases += [(name, place, own[:n], own[n:]) for n in lengths for own in (flows, flows[::-1])]
    found = Parallel(-1, batch_size=50)(delayed(_fit)(*case[2:]) for case in cases)
    rows = [(*case[:2], *fit) for case, fit in zip(cases, found, strict=True) if fit]
    return Fits(*map(np.array, zip(*rows, strict=True)))


def _chosen(rows: Array, shape: ShapePrior) -> Fits:
    """These fits, reweighted to another prior on the shape."""
    fits = Fits(*(column[rows] for column in _fits()))
    new, old = (((fits.points[:, 2] - p.mean(fits.l_cv)[:, None]) / p.sd) ** 2 for p in (shape, RIVERS.shape["gev"]))
    weights = (fits.weights * np.exp((old - new) / 2)).astype("f4")
    return fits._replace(weights=weights / weights.sum(axis=1, keepdims=True))


def _shares(groups: Array, sizes: Array) -> Array:
    """Weights under which each group's sizes add up alike. A remnant counts for no more than its few fits."""
    _, member, count = np.unique(groups, return_inverse=True, return_counts=True)
    return (np.minimum(count / 200, 1) / np.bincount(member, sizes))[member]


def _curves(fits: Fits, spread: Prior) -> Array:
    """ln of each fit's predictive chance of passing its levels."""
    weights = fits.weights * np.exp(spread.log_density(fits.points[:, 1]))
    weights = (weights / weights.sum(axis=1, keepdims=True)).astype("f4")
    return np.log(np.clip((fits.chances @ weights[..., None])[..., 0], 1e-12, 1), dtype=float)


@allow_nonfinite
def _floods(fits: Fits, curves: Array, deviation: Array) -> Array:
    """ln of each fit's predictive floods, by cubic interpolation of its curve and the secant method."""
    rows, wanted = np.arange(len(curves))[:, None, None], -np.log(PERIODS)

    def miss(level: Array) -> Array:
        at = level[..., None] - (deviation / fits.step)[:, None, None] * _NODES
        first = np.clip(np.floor(at).astype(int), 1, _LEVELS - 3)
        (a, b, c, d), f = (curves[rows, first + i] for i in (-1, 0, 1, 2)), at - first
        line = b + f * (c - b)
        cubic = line + f * (f - 1) * ((2 - f) * (a - 2 * b + c) + (1 + f) * (b - 2 * c + d)) / 6
        chance = np.exp(np.minimum(np.where((f >= 0) & (f <= 1), np.clip(cubic, c, b), line), 0))
        return np.log(chance @ _WEIGHTS / _WEIGHTS.sum()) - wanted

    last = (curves[..., None] > wanted).sum(axis=1) - 0.5
    level, missed = last + 0.3, miss(last)
    for _ in range(5):
        now = miss(level)
        change = np.where(abs(now - missed) > 1e-10, now * (level - last) / (missed - now), 0)
        last, missed, level = level, now, level + np.clip(change, -3, 3)
    return fits.lowest[:, None] + fits.step[:, None] * level


def _scores(fits: Fits, curves: Array, drift: Drift) -> tuple[Array, Array]:
    """Each fit's quantile loss, and its exceedances times T. A near miss counts in part, for the search."""
    floods = _floods(fits, curves, drift.deviation(fits.l_cv, fits.years, fits.score))
    owner, _ = known = np.nonzero(~np.isnan(fits.unseen))
    gaps = (fits.unseen[known][:, None] - floods[owner]).T
    loss = [np.bincount(owner, gap * (gap > -9) * ((gap > 0) - 1 / t)) for gap, t in zip(gaps, PERIODS, strict=True)]
    return np.array(loss), np.array([np.bincount(owner, np.clip(gap / 0.04 + 0.5, 0, 1)) for gap in gaps]) * PERIODS[
        :, None
    ]


def _objective(fits: Fits) -> Callable[[Prior, Drift], float]:
    network, tested = np.unique(fits.network, return_inverse=True)[1], np.isfinite(fits.unseen).sum(axis=1)
    curves = lru_cache(4)(partial(_curves, fits))
    plain = _scores(fits, curves(_NO_PRIOR), _NO_DRIFT)[0]
    share = np.array([_shares(network * 100 + fits.years, loss) * w for loss, w in zip(plain, _IN_LOSS, strict=True)])
    share *= np.where(fits.years == max(LENGTHS), 0.5, 1)
    share *= 100 / (share * plain).sum()

    def objective(spread: Prior, drift: Drift) -> float:
        loss, passed = _scores(fits, curves(spread), drift)
        total = (share * loss).sum()
        for rows in (fits.years == years for years in LENGTHS[:2]):

            def ratios(groups: Array, period: int, rows: Array = rows) -> Array:
                top, bottom = (np.bincount(groups[rows], x[rows]) + _PRIOR_YEARS for x in (passed[period], tested))
                return top / bottom

            total += sum(w * np.log(ratios(network, period).mean()) ** 2 for period, w in enumerate(_IN_PENALTY))
            total += (np.log(ratios(np.digitize(fits.l_cv, BANDS), 1)) ** 2).sum()
            total += _NETWORKS * ((ratios(network, 1) - 1) ** 2).sum()
        return total

    return objective


def learn_spread_and_drift(
    shape: ShapePrior, without: str = "", free: str = "base gain years slope"
) -> tuple[Prior, Drift]:
    """With `without`, from neither that network nor any gauge near it. The terms that are not `free` are zero."""
    fits = _chosen(rivers.apart_from(_fits().network, _fits().place, without), shape)
    objective, used = _objective(fits), np.append(np.isin(Drift._fields, free.split()), True)
    # The loss alone would make the prior a wall. It can be no sharper than the longest fits measure the spread.
    spreads, weights = (x[fits.years == max(LENGTHS)] for x in (fits.points[:, 1], fits.weights))
    scale = float(np.median(weighted_moments(spreads, weights)[1]))

    def constants(x: Array, digits: int = 17) -> tuple[Prior, Drift]:
        # The search is in the deviation at 30 years, which the data fix best, and in steps of like effect.
        base, gain, years, slope, under = np.abs(x) * used * [0.1, 1, 200, 0.5, 1]
        at_30 = np.sqrt(1 + years / 30)
        found = [float(f"{own:.{digits}g}") for own in (-under, scale, base / at_30, gain / at_30, years, slope)]
        return Prior("spread", found[0], found[1], _FREEDOM), Drift(*found[2:])

    start, options = [1, 0.5, 0.3, 0.2, 0.7], {"eps": 0.02, "gtol": 0.03, "maxiter": 8}
    return constants(minimize(lambda x: objective(*constants(x)), start, options=options).x, digits=2)


def loss_at(name: str, shape: ShapePrior, spread: Prior, drift: Drift) -> float:
    """A network's quantile loss at T = 100 from 15 and 30 years, as a share of that with neither prior nor drift."""
    fits = _chosen((_fits().network == name) & (_fits().years < max(LENGTHS)), shape)
    pairs = (spread, drift), (_NO_PRIOR, _NO_DRIFT)
    learned, plain = (_scores(fits, _curves(fits, prior), own)[0][1].sum() for prior, own in pairs)
    return learned / plain
