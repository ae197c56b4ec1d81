"""Estimate the prior on the shape from real rivers, by empirical Bayes.

Each long record gives its likelihood of the shape, with the other parameters integrated out. The prior maximises the
marginal likelihood of the records, and every network has the same weight. A third of the years give the L-CV, and the
others the likelihood. One large flood raises both, so the same years would show a spurious correlation.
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

# The model that each family's prior is estimated under, and the standard deviation of the wide prior for sampling.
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
    """Return evenly spaced quantiles of a record's posterior shape under the wide prior, or NaN if the fit fails."""
    name, width = MODELS[family]
    peaks = Peaks(Site(""), AnnualSeries.of(np.arange(len(maxima)), maxima))
    options = FitOptions(priors=PriorOptions(stated=(Prior("shape", 0.0, width),)))
    with collect():
        model = fit_model(peaks, parse_model(name), options).model
    if model is None:
        return np.full(_POINTS, np.nan)
    batch = model.parameter_draws(4000, 1)
    shapes = batch.magnitudes[0].parameters.shape
    probabilities = (np.arange(_POINTS) + 0.5) / _POINTS
    return np.quantile(shapes, probabilities, weights=batch.weights, method="inverted_cdf")


def _l_cvs_and_shapes(family: str, records: list[Array]) -> tuple[Array, Array]:
    """Return each record's L-CV from every third year, and its shapes from the other years."""
    l_cvs = [l_cv(maxima[::3]) for maxima in records]
    other_years = [maxima[np.arange(len(maxima)) % 3 > 0] for maxima in records]
    shapes = Parallel(-1)(delayed(_shapes)(family, maxima) for maxima in other_years)
    return np.array(l_cvs), np.array(shapes)


@cache
def likelihoods(family: str) -> Likelihoods:
    """Return the likelihood of the shape at every long record of annual maxima that can be fitted."""
    networks = []
    places = []
    records = []
    for name in rivers.ANNUAL:
        positions = rivers.positions(name)
        for station, flows in rivers.long_records(name).groupby("station").flow:
            networks.append(name)
            places.append(positions.loc[station].to_numpy())
            records.append(flows.to_numpy())
    l_cvs, shapes = _l_cvs_and_shapes(family, records)
    is_fitted = np.isfinite(shapes[:, 0])
    return Likelihoods(np.array(networks)[is_fitted], np.array(places)[is_fitted], l_cvs[is_fitted], shapes[is_fitted])


def _misfit(family: str, shapes: Array, mean: Array, sd: float, weight: Numeric = 1.0) -> float:
    """Return the negative log likelihood of a normal prior on the shape, from draws under the wide prior."""
    _, wide_sd = MODELS[family]
    density_ratio = np.exp((shapes / wide_sd) ** 2 / 2 - ((shapes - mean[:, None]) / sd) ** 2 / 2) / sd
    return -float((weight * np.log(density_ratio.mean(axis=1) + 1e-6)).sum())


@cache
def _duration_likelihoods() -> tuple[pd.DataFrame, Array]:
    """Return a row for each daily gauge and duration, and the shapes of each row."""
    labels = []
    records = []
    for name in rivers.DAILY:
        for station, gauge in rivers.long_records(name).groupby("station", observed=True):
            flows = gauge.set_index(pd.to_datetime(gauge.date)).flow.asfreq("D")
            for days in DAYS:
                by_year = flows.rolling(days).mean().resample("YS")
                maxima = by_year.max()[by_year.count() >= 0.8 * 365].to_numpy()
                if len(maxima) >= rivers.LONG_RECORD - 5:
                    labels.append((station, days))
                    records.append(maxima)
    l_cvs, shapes = _l_cvs_and_shapes("gev", records)
    rows = pd.DataFrame(labels, columns=["station", "days"]).assign(l_cv=l_cvs)
    is_fitted = np.isfinite(shapes[:, 0])
    return rows[is_fitted], shapes[is_fitted]


def learn_duration_gain(prior: ShapePrior, without: Collection[str] = ()) -> float:
    """Estimate the slope of the shape on ln duration, given the L-CV, from the daily gauges not in `without`."""
    rows, shapes = _duration_likelihoods()
    used = ~rows.station.isin(without).to_numpy()
    prior_mean = prior.mean(rows.l_cv.to_numpy()[used])
    log_days = np.log(rows.days.to_numpy()[used])

    def misfit(variables: Array) -> float:
        offset, slope, log_sd = variables
        return _misfit("gev", shapes[used], prior_mean + offset + slope * log_days, np.exp(log_sd))

    _, slope, _ = minimize(misfit, [0, 0, -2]).x
    return round(float(slope), 3)


def learn_shape(family: str, without: str = "") -> ShapePrior:
    """Estimate a family's prior on the shape, leaving out the network `without` and every gauge near it."""
    gauges = likelihoods(family)
    used = rivers.apart_from(gauges.network, gauges.place, without)
    l_cvs = gauges.l_cv[used]
    shapes = gauges.shapes[used]
    _, member, size = np.unique(gauges.network[used], return_inverse=True, return_counts=True)
    # A network with fewer than 100 gauges left has proportionally less weight.
    weight = 1 / np.maximum(size, 100)[member]

    def misfit(prior: ShapePrior) -> float:
        return _misfit(family, shapes, prior.mean(l_cvs), prior.sd, weight)

    def best_with(power: int) -> ShapePrior:
        def prior_of(variables: Array) -> ShapePrior:
            base, gain, log_sd = variables
            return ShapePrior(base, gain, power, np.exp(log_sd))

        start = [shapes.mean(), 0.0, np.log(shapes.std())]
        solution = minimize(lambda variables: misfit(prior_of(variables)), start)
        return prior_of(solution.x)

    best = min(map(best_with, _POWERS), key=misfit)
    widened_sd = float(best.sd * WIDENING)
    return ShapePrior(round(float(best.base), 3), round(float(best.gain), 2), best.power, round(widened_sd, 3))
