"""The predictive flood: the x at which the mean of AEP(x) over the parameter draws is the AEP asked for.

It is the expected-probability flood of the US Army Corps of Engineers and of Australian Rainfall and Runoff.
"""

from dataclasses import replace
from functools import lru_cache, partial

import numpy as np
from scipy.special import logit

from pof.models.annual import AnnualModel
from pof.models.base import Model
from pof.models.risk import aep_of, risk_of
from pof.models.targets import Target
from pof.models.transform import Transform
from pof.numerics.arrays import Array, allow_nonfinite
from pof.numerics.roots import find_roots, refine_roots

# About how much ln of the mean AEP falls while that of the estimate falls to a third.
_FALL = 0.85
_GOLDEN = (np.sqrt(5) - 1) / 2
# The factors of the drift are drawn this many times too wide.
_WIDENING = 1.5
# The scale of a logistic distribution whose standard deviation is 1.
LOGISTIC_SCALE = np.sqrt(3) / np.pi


def _mean_of_known(values: Array, weights: Array | None) -> Array:
    """Return the weighted mean of each row, without its NaNs."""
    if weights is not None:
        mean = np.einsum("tn,n->t", values, weights) / weights.sum()
        if not np.isnan(mean).any():
            return mean
    known = ~np.isnan(values)
    known_weights = known if weights is None else known * weights
    return (np.where(known, values, 0) * known_weights).sum(axis=1) / known_weights.sum(axis=1)


@allow_nonfinite
def expected(batch: Model, target: Target) -> Array:
    """Average a probability over a batch, leaving out members that have no answer.

    Over a life it is the risk that is averaged, and the result is the constant AEP that has that risk.
    """
    means = []
    for piece in target.pieces(len(batch.magnitudes[0].parameters.scale)):
        values = risk_of(batch.answer(piece), target.lifetime) if target.lifetime else batch.answer(piece)
        means.append(_mean_of_known(values, batch.weights))
    mean = np.concatenate(means)
    # Rounding can lift a mean of ones over 1, which is no risk.
    return risk_of(np.minimum(mean, 1), 1 / target.lifetime) if target.lifetime else mean


@lru_cache(maxsize=64)
def _drift_draws(count: int) -> tuple[Array, Array]:
    """Return the standard logistic draw of each rank in a batch, and the weight that undoes its widening."""
    odds = _WIDENING * logit(((np.arange(count) + 0.5) * _GOLDEN + 0.5 / count) % 1)
    return odds, (np.cosh(odds / _WIDENING / 2) / np.cosh(odds / 2)) ** 2


def drifted(batch: Model, deviation: float) -> Model:
    """Give each member of a weighted batch its own factor for the decades ahead, whose logarithm is logistic.

    The factors follow the golden ratio through the members in the order of their floods, which spreads them far more
    evenly than chance would. They are drawn too wide and weighted back, as rare floods come from their upper tail.
    """
    rank = batch.flood_ranks()
    odds, weights = _drift_draws(len(rank))
    factor = np.exp(deviation * LOGISTIC_SCALE * odds[rank])
    return replace(batch, factor=batch.factor * factor, weights=batch.weights * weights[rank])


def _floods_with_mean_chance(model: Model, batch: Model, target: Target) -> Array:
    """Find the floods whose AEP or rate, averaged over a batch, is the target's."""
    chance = replace(target, kind="aep") if target.kind == "quantile" else replace(target, kind="rate")
    # The floods a third and a thirtieth as likely give the search a scale, in any unit.
    rarer = replace(target, at=np.concatenate([target.at, target.at / 3, target.at / 30]))
    # Low flows are sought among their logarithms, which keeps every trial above zero.
    scale = Transform(model.transform.logarithmic and model.transform.minima)
    guide = replace(model, wet=None) if scale.logarithmic and isinstance(model, AnnualModel) else model
    centre, near, far = scale.forward(guide.answer(rarer)[:, 0]).reshape(3, -1)
    unit = np.where(near != centre, np.abs(near - centre), np.abs(far - centre) + model.magnitudes[0].parameters.scale)
    if model.transform.minima:
        unit = -unit

    def flood_at(rows: Array, position: Array) -> Array:
        """Return the floods at a position of the search, which is asinh of the distance from the estimate."""
        return scale.back(centre[rows] + unit[rows] * np.sinh(position))

    def log_miss(searched: Array, position: Array, among_them: Array) -> Array:
        rows = searched[among_them]
        mean_chance = expected(batch, replace(chance, at=flood_at(rows, position)))
        return np.maximum(np.log(mean_chance / target.at[rows]), -50)

    floods = np.full(len(centre), np.nan)
    if np.isfinite(model.floor):
        chance_at_floor = expected(batch, replace(chance, at=np.array([model.floor])))
        at_floor = chance_at_floor >= target.at if model.transform.minima else chance_at_floor <= target.at
        floods[at_floor] = model.floor

    # Secants from the estimate find nearly every flood.
    pending = np.flatnonzero(np.isnan(floods))
    if len(pending):
        zero = np.zeros(len(pending))
        at_zero = log_miss(pending, zero, np.arange(len(pending)))
        second_trial = np.arcsinh(at_zero / _FALL) + 1e-3
        floods[pending] = flood_at(pending, refine_roots(partial(log_miss, pending), zero, second_trial, 1e-4, at_zero))

    # The wildest of fits need a bracket.
    pending = np.flatnonzero(np.isnan(floods))
    if len(pending):
        zero = np.zeros(len(pending))
        floods[pending] = flood_at(pending, find_roots(partial(log_miss, pending), zero - 30, zero + 60, 1e-8))
    return floods


@allow_nonfinite
def predictive(model: Model, target: Target, draws: int, seed: int, with_drift: bool = True) -> Array:
    """Solve E[AEP(x)] = p for each flood, over the parameter draws. For probabilities, return their means.

    Without `with_drift`, the model's allowance for multi-decadal variability is left out.
    """
    batch = model.parameter_draws(draws, seed)
    if with_drift and model.drift:
        batch = drifted(batch, model.drift)
    if not target.is_flood:
        return expected(batch, target)
    if target.kind != "quantile" and not model.counts:
        # The rate of an annual model, -ln F, is infinite under its lower bound, and so has no mean.
        target = replace(target, kind="quantile", at=aep_of(target.at))
    return np.maximum(_floods_with_mean_chance(model, batch, target), model.least_value)
