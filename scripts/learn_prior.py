"""Learn the prior on the shape from real rivers, by empirical Bayes.

Each long record gives its likelihood of the shape, with the other parameters integrated out. The law is the one under
which the records are likeliest, with every network weighing the same. A third of the years give the L-CV, and the
others the likelihood: one large flood raises both, so the same years would show a link that is only their luck.
"""

from collections.abc import Collection
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy.optimize import minimize

from pof.models.fitting import fit_model
from pof.models.inference.evidence import Prior
from pof.models.inference.priors import l_cv
from pof.models.inference.rivers import ShapePrior
from pof.models.methods import parse_model
from pof.models.options import FitOptions, PriorOptions
from pof.notes import collect
from pof.numerics.arrays import Array, Numeric
from pof.peaks.series import AnnualSeries, Peaks
from pof.records.site import Site
from scripts import rivers

# The model that each family's law is learned under, and the wide prior that its likelihood is sampled with.
MODELS = {"gev": ("design:v1", 0.5), "glo": ("glo:bayes", 0.5), "p3": ("p3:bayes", 3.0), "lp3": ("lp3:bayes", 3.0)}
_POINTS = 60
# Rivers elsewhere differ from these networks, and no river follows a family exactly.
WIDENING = 4 / 3
_POWERS = (1, 2, 3)
DAYS = (1, 3, 7, 30)


class Likelihoods(NamedTuple):
    """A row for each gauge. Its shapes are equally likely under the wide prior."""

    network: Array
    place: Array
    l_cv: Array
    shapes: Array


def _shapes(family: str, maxima: Array) -> Array:
    name, width = MODELS[family]
    peaks = Peaks(Site(""), AnnualSeries.of(np.arange(len(maxima)), maxima))
    options = FitOptions(priors=PriorOptions(stated=(Prior("shape", 0.0, width),)))
    with collect():
        model = fit_model(peaks, parse_model(name), options).model
    if model is None:
        return np.full(_POINTS, np.nan)
    batch = model.parameter_draws(4000, 1)
    shapes = batch.magnitudes[0].parameters.shape
    return np.quantile(shapes, (np.arange(_POINTS) + 0.5) / _POINTS, weights=batch.weights, method="inverted_cdf")


@cache
def likelihoods(family: str) -> Likelihoods:
    gauges = []
    for name in rivers.ANNUAL:
        places = rivers.positions(name)
        groups = rivers.long_records(name).groupby("station").flow
        gauges += [(name, places.loc[station].to_numpy(), flows.to_numpy()) for station, flows in groups]
    shapes = np.array(
        Parallel(-1)(delayed(_shapes)(family, flows[np.arange(len(flows)) % 3 > 0]) for _, _, flows in gauges)
    )
    columns = zip(*((name, place, l_cv(flows[::3])) for name, place, flows in gauges), strict=True)
    return Likelihoods(*(np.array(column)[np.isfinite(shapes[:, 0])] for column in (*columns, shapes)))


def _misfit(family: str, shapes: Array, mean: Array, sd: float, weight: Numeric = 1.0) -> float:
    """Minus the log likelihood of a normal law of the shapes, from their draws under the wide prior."""
    density = np.exp((shapes / MODELS[family][1]) ** 2 / 2 - ((shapes - mean[:, None]) / sd) ** 2 / 2) / sd
    return -float((weight * np.log(density.mean(axis=1) + 1e-6)).sum())


@cache
def _duration_likelihoods() -> tuple[pd.DataFrame, Array]:
    """A row for each daily gauge and duration, and its shapes."""
    found = []
    for name in rivers.DAILY:
        for station, own in rivers.long_records(name).groupby("station", observed=True):
            flows = own.set_index(pd.to_datetime(own.date)).flow.asfreq("D")
            for days in DAYS:
                years = flows.rolling(days).mean().resample("YS")
                found.append((station, days, years.max()[years.count() >= 0.8 * 365].to_numpy()))
    found = [row for row in found if len(row[2]) >= rivers.LONG_RECORD - 5]
    shapes = np.array(Parallel(-1)(delayed(_shapes)("gev", x[np.arange(len(x)) % 3 > 0]) for _, _, x in found))
    rows = pd.DataFrame(
        [(station, days, l_cv(x[::3])) for station, days, x in found], columns=["station", "days", "l_cv"]
    )
    return rows[np.isfinite(shapes[:, 0])], shapes[np.isfinite(shapes[:, 0])]


def learn_duration_gain(prior: ShapePrior, without: Collection[str] = ()) -> float:
    """The slope of the shape on ln days, beyond what the L-CV tells, from all daily gauges but some."""
    rows, shapes = _duration_likelihoods()
    used = ~rows.station.isin(without).to_numpy()
    usual, log_days = prior.mean(rows.l_cv.to_numpy()[used]), np.log(rows.days.to_numpy()[used])
    best = minimize(lambda x: _misfit("gev", shapes[used], usual + x[0] + x[1] * log_days, np.exp(x[2])), [0, 0, -2])
    return round(float(best.x[1]), 3)


def learn_shape(family: str, without: str = "") -> ShapePrior:
    """With `without`, from neither that network nor any gauge near it."""
    found = likelihoods(family)
    used = rivers.apart_from(found.network, found.place, without)
    network, _, variation, shapes = (column[used] for column in found)
    _, member, size = np.unique(network, return_inverse=True, return_counts=True)
    # A remnant of a network counts for no more than its few gauges.
    weight = 1 / np.maximum(size, 100)[member]

    def misfit(prior: ShapePrior) -> float:
        return _misfit(family, shapes, prior.mean(variation), prior.sd, weight)

    def best(power: int) -> ShapePrior:
        start = [shapes.mean(), 0.0, np.log(shapes.std())]
        x = minimize(lambda x: misfit(ShapePrior(x[0], x[1], power, np.exp(x[2]))), start).x
        return ShapePrior(x[0], x[1], power, np.exp(x[2]))

    prior = min(map(best, _POWERS), key=misfit)
    return ShapePrior(
        round(float(prior.base), 3), round(float(prior.gain), 2), prior.power, round(float(prior.sd * WIDENING), 3)
    )
