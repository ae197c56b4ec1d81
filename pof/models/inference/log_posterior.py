"""The likelihood and the prior of one model, as functions of a point.

With H = -ln F the hazard of the annual maximum and h = -dH/dx, the evidence adds to the log likelihood:

    an exact annual maximum     ln f(x)
    a maximum within bounds     ln(F(upper) - F(lower))
    an exact event              ln h(x)
    an event within bounds      ln(H(lower) - H(upper))

Years watched for events over u are maxima under u. A POT model has H = rate * S, so its likelihood is the usual one.
"""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple, cast

import numpy as np
from scipy.special import logit

from pof.models.annual import AnnualModel, wet_share_draws
from pof.models.base import Model
from pof.models.inference.evidence import CensoredObservations, Evidence, Prior
from pof.models.pot import PotModel
from pof.models.trend import Trend
from pof.numerics.arrays import Array, Numeric, allow_nonfinite, random_stream

# Values in one array: few enough to stay in the processor's cache.
_CHUNK = 30_000
_FEWEST_POINTS_A_CHUNK = 64
# The log-odds of a central flood, and of two floods whose gap measures the spread.
# The median and the quartiles are nearly independent of the shape, as the location and the scale are not.
_QUARTILES = logit([0.5, 0.25, 0.75])
# Sites are compared higher up the curve, where it is fitted and the flood is above zero even on a dry river.
REGIONAL_ANCHORS = logit([0.75, 0.5, 0.9])
REGIONAL_COORDINATES = ("index", "spread", "shape")
_NO_FACTORS = np.empty(0)


def _multiplied(model: Model, factor: Numeric) -> Model:
    """Return one season's model of flows that are `factor` times as large."""
    (magnitudes,) = model.magnitudes
    location, scale, shape = magnitudes.parameters
    if correction := model.rating_correction:
        model = replace(model, rating_correction=correction._replace(limit=correction.limit * factor))
    if model.transform.logarithmic:
        return replace(model, magnitudes=(magnitudes.at(location + model.transform.forward(factor), scale, shape),))
    if isinstance(model, PotModel):
        model = replace(model, threshold=model.threshold * factor)
    if trend := model.trend:
        # The slopes of the scale and the rate are those of logarithms, which a factor leaves as they are.
        slopes = [x * factor if part == "location" else x for part, x in zip(trend.parts, trend.slopes, strict=True)]
        model = replace(model, trend=replace(trend, slopes=np.array(slopes)))
    return replace(model, magnitudes=(magnitudes.at(location * factor, scale * factor, shape),))


class _Kind(Enum):
    """The kinds of row in this module's table. A maximum that is only known to be under a flow has a shorter term."""

    MAXIMUM = auto()
    MAXIMUM_UNDER = auto()
    BOUNDED_MAXIMUM = auto()
    EVENT = auto()
    BOUNDED_EVENT = auto()


class _Term(NamedTuple):
    """The rows of one kind, as flows and in the model's variable, with their regressors if there is a trend."""

    kind: _Kind
    flows: CensoredObservations
    rows: CensoredObservations
    regressors: Array | None


def _log_probability(kind: _Kind, model: Model, lower: Array, upper: Array) -> Array:
    """Return the term of this module's table for each row and each model of a batch."""
    if kind is _Kind.MAXIMUM:
        return model.log_density(lower)
    if kind is _Kind.EVENT:
        return model.log_intensity(lower)
    above = model.hazard(upper)
    if kind is _Kind.MAXIMUM_UNDER:
        return -above
    within = model.hazard(lower) - above
    if kind is _Kind.BOUNDED_EVENT:
        return np.log(within)
    return np.log(-np.expm1(-within)) - above


@dataclass(frozen=True, eq=False)
class LogPosterior:
    """The log likelihood and the log prior of one season's model, as functions of a point.

    A point holds the central flood (for POT, ln rate), ln spread, the shape if there is one, any slopes, the
    score of each sampled error, and ln of each rating's factor. The change from location, ln scale and shape has a
    Jacobian of 1, so a prior flat in those is flat in these.
    """

    # One season's model, whose parameters are to be found.
    template: Model
    evidence: Evidence

    @cached_property
    def relative(self) -> bool:
        """Whether the first two coordinates are ln central flood and ln(spread / central flood)."""
        return self.evidence.is_relative

    @property
    def _first_slope(self) -> int:
        """The index of the first coordinate after those of the distribution."""
        return 2 + self.template.magnitudes[0].family.has_shape

    @cached_property
    def _regressors(self) -> tuple[Array, Array]:
        """The mean and the standard deviation of the regressors over the gauged years."""
        trend = self.evidence.trend
        assert trend is not None
        years = np.unique(self.evidence.maxima.year)
        table = trend.regressors(years[years >= trend.first_year])
        return table.mean(axis=0), table.std(axis=0)

    def _log_rating_factors(self, points: Array) -> Array:
        return points[len(points) - len(self.evidence.ratings) :]

    def _error_scores(self, points: Array) -> Array:
        end = len(points) - len(self.evidence.ratings)
        return points[end - self.evidence.sampled_errors.size : end]

    def model(self, points: Array) -> Model:
        """Return the batch of models of the true flows, at points whose coordinates are on the first axis."""
        return self.with_true_flows(self.recorded_model(points), points)

    @allow_nonfinite
    def with_true_flows(self, recorded: Model, points: Array) -> Model:
        """Correct a model of the recorded values by the sampled errors at these points."""
        errors = self.evidence.sampled_errors
        scores = self._error_scores(points)
        model = recorded
        if errors.rating:
            model = replace(model, rating_correction=errors.rating.correction(scores[0]))
        log_factor = errors.log_factor(scores)
        if log_factor is not None:
            model = _multiplied(model, np.exp(log_factor))
        return model

    def _annual_parameters(self, points: Array, shape: Array) -> tuple[Array, Array]:
        """Return the location and the scale that give the points' central flood and spread."""
        family = self.template.magnitudes[0].family
        centre = points[0]
        spread = np.exp(points[1])
        if self.relative:
            centre = np.exp(centre)
            spread = spread * centre
        # Pearson III's own parameters are moments, which serve as well and need no gamma quantiles.
        if family.name == "p3":
            return centre, spread
        anchors = REGIONAL_ANCHORS if self.relative else _QUARTILES
        middle, low, high = family.standard_value(anchors.reshape(3, *[1] * shape.ndim), shape)
        scale = spread / (high - low)
        return centre - scale * middle, scale

    def _with_trend(self, model: Model, trend: Trend, points: Array) -> Model:
        """Give a model the points' slopes, which are per standard deviation of each regressor."""
        mean, deviation = self._regressors
        slopes = points[self._first_slope : self._first_slope + len(trend.parts) * len(mean)]
        slopes = slopes.reshape(len(trend.parts), len(mean), *points.shape[1:])
        trend = replace(trend, slopes=slopes / deviation.reshape(-1, *[1] * (points.ndim - 1)))
        # A point describes the middle of the record, where the slopes tell least on the other parameters.
        in_last_year = model.moved({part: shift[0] for part, shift in trend.shifts(-mean[None]).items()})
        return replace(in_last_year, trend=trend)

    @allow_nonfinite
    def recorded_model(self, points: Array) -> Model:
        """Return the batch of models before any sampled error is applied, which the likelihood is written in."""
        template = self.template
        magnitudes = template.magnitudes[0]
        # Many sums use the shapes, and are quicker if those lie side by side in memory.
        shape = points[2].copy() if magnitudes.family.has_shape else np.zeros_like(points[0])
        if template.counts:
            magnitudes = magnitudes.at(np.zeros_like(shape), np.exp(points[1]), shape)
        else:
            magnitudes = magnitudes.at(*self._annual_parameters(points, shape), shape)
        counts = tuple(replace(part, rate=np.exp(points[0])) for part in template.counts)
        model = replace(template, magnitudes=(magnitudes,), counts=counts)
        if self.evidence.trend is None:
            return model
        return self._with_trend(model, self.evidence.trend, points)

    def _true_flows(
        self, flows: Array, years: Array, log_factors: Array, log_value_factor: Array | None
    ) -> tuple[Array, Array]:
        """Return flows as each draw's errors make them, in the model's variable; and ln of the Jacobian of that."""
        transform = self.template.transform
        true = flows[:, None]
        jacobian = np.zeros((1, 1))
        for rating, log_factor in zip(self.evidence.ratings, log_factors, strict=True):
            covered = rating.covers(flows, years)[:, None]
            true = np.where(covered, rating.limit + np.exp(log_factor) * (true - rating.limit), true)
            jacobian = jacobian + covered * log_factor
        if log_value_factor is not None:
            # A measured flood is compared with the model at the value that the record would have shown for it.
            measured = np.isin(years, self.evidence.sampled_errors.measured_years)[:, None]
            true = true * np.exp(-log_value_factor * measured)
            jacobian = jacobian - log_value_factor * measured
        return transform.forward(true), jacobian - np.log(transform.stretch(true) / transform.stretch(flows[:, None]))

    @cached_property
    def _terms(self) -> list[_Term]:
        """The rows of each kind that the evidence has."""
        maxima = self.evidence.maxima
        floods = self.evidence.floods
        trend = self.evidence.trend
        transform = self.template.transform
        under = np.isneginf(maxima.transformed(transform).lower) & ~maxima.exact
        by_kind = {
            _Kind.MAXIMUM: (maxima, maxima.exact),
            _Kind.MAXIMUM_UNDER: (maxima, under),
            _Kind.BOUNDED_MAXIMUM: (maxima, ~maxima.exact & ~under),
            _Kind.EVENT: (floods, floods.exact),
            _Kind.BOUNDED_EVENT: (floods, ~floods.exact),
        }
        terms = []
        for kind, (rows, is_of_kind) in by_kind.items():
            if is_of_kind.any():
                flows = rows.where(is_of_kind)
                regressors = trend.regressors(flows.year) if trend else None
                terms.append(_Term(kind, flows, flows.transformed(transform), regressors))
        return terms

    def log_likelihood_at(self, points: Array, recorded: Model | None = None) -> Array:
        """Return the log likelihood at points, whose `recorded_model` may be given to save making it again."""
        errors = self.evidence.sampled_errors
        log_value_factor = errors.log_factor(self._error_scores(points)) if errors.measured_years else None
        model = recorded or self.recorded_model(points)
        return self.log_likelihood(model, self._log_rating_factors(points), log_value_factor)

    @allow_nonfinite
    def log_likelihood(
        self, model: Model, log_factors: Array = _NO_FACTORS, log_value_factor: Array | None = None
    ) -> Array:
        """Return the weighted sum of the terms in this module's table, for each model of a batch."""
        total = np.zeros(np.size(model.magnitudes[0].parameters.scale))
        for kind, flows, rows, regressors in self._terms:
            lower = rows.lower[:, None]
            upper = rows.upper[:, None]
            if len(log_factors) or log_value_factor is not None:
                upper, jacobian = self._true_flows(flows.upper, flows.year, log_factors, log_value_factor)
                if kind in (_Kind.MAXIMUM, _Kind.EVENT):
                    lower = upper
                    total += rows.weight @ jacobian
                else:
                    lower, _ = self._true_flows(flows.lower, flows.year, log_factors, log_value_factor)
            in_their_years = model
            if model.trend and regressors is not None:
                shifts = model.trend.shifts(regressors)
                in_their_years = model.moved({part: shift.reshape(len(shift), -1) for part, shift in shifts.items()})
            total += np.einsum("r,rn->n", rows.weight, _log_probability(kind, in_their_years, lower, upper))
        for counts in model.counts:
            # Quasi-Poisson: counts of dispersion I tell of the rate as 1 / I times as many Poisson years would.
            poisson = self.evidence.n_peaks * np.log(counts.rate) - counts.rate * counts.n_years
            total += (1 / counts.dispersion - 1) * poisson
        return total

    def prior_subject(self, prior: Prior, points: Array, model: Model) -> Array:
        """Return the quantity that a prior is on, at each point: a coordinate, or a T-year flood."""
        if prior.on in REGIONAL_COORDINATES:
            return points[REGIONAL_COORDINATES.index(prior.on)]
        flood = self.with_dry_years(model).quantile(1 / float(prior.on[1:]))
        return model.rating_correction.true_flow(flood) if model.rating_correction else flood

    def with_dry_years(self, model: Model, seed: int | None = None) -> Model:
        """Add the probability of a wet year: the observed share or, given a `seed`, draws from its posterior."""
        dry = self.evidence.dry
        if dry is None:
            return model
        wet = self.evidence.n_years - dry
        share: Numeric = wet / (wet + dry) if dry else 1.0
        if dry and seed is not None:
            rng = random_stream(seed, "posterior")
            share = wet_share_draws(wet, dry, rng, np.shape(model.magnitudes[0].parameters.scale))
        return replace(cast(AnnualModel, model), wet=share)

    def _log_density_of_columns(self, points: Array) -> Array:
        recorded = self.recorded_model(points)
        log_density = self.log_likelihood_at(points, recorded)
        if self.evidence.sampled_errors.size:
            log_density -= (self._error_scores(points) ** 2).sum(axis=0) / 2
        for rating, log_factor in zip(self.evidence.ratings, self._log_rating_factors(points), strict=True):
            log_density += rating.log_density(log_factor)
        model = self.with_true_flows(recorded, points)
        for prior in self.evidence.priors:
            log_density += prior.log_density(self.prior_subject(prior, points, model))
        least_shape, largest_shape = model.magnitudes[0].family.likely_shapes
        shape = model.magnitudes[0].parameters.shape
        is_possible = (shape > least_shape) & (shape < largest_shape) & (log_density < np.inf)
        return np.where(is_possible, log_density, -np.inf)

    @allow_nonfinite
    def log_density(self, points: Array) -> Array:
        """Return the log likelihood plus the log prior, up to a constant. A prior on a flood has no Jacobian."""
        columns = points.reshape(len(points), -1)
        most_rows = max((len(term.rows.weight) for term in self._terms), default=1)
        points_a_chunk = max(_CHUNK // most_rows, _FEWEST_POINTS_A_CHUNK)
        n_chunks = math.ceil(columns.shape[1] / points_a_chunk)
        if n_chunks <= 1:
            return self._log_density_of_columns(columns).reshape(points.shape[1:])
        chunks = np.array_split(columns, n_chunks, axis=1)
        return np.concatenate([self._log_density_of_columns(chunk) for chunk in chunks]).reshape(points.shape[1:])
