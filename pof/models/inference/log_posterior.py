"""The likelihood and the prior of one model, as functions of a point.

With H = -ln F the hazard of the annual maximum and h = -dH/dx, the evidence adds to the log likelihood:

    an exact annual maximum     ln f(x)
    a maximum within bounds     ln(F(upper) - F(lower))
    an exact event              ln h(x)
    an event within bounds      ln(H(lower) - H(upper))

Years watched for events over u are maxima under u. A POT model has H = rate * S, so its likelihood is the usual one.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np
from scipy.special import logit

from pof.models.annual import AnnualModel
from pof.models.base import Model
from pof.models.inference.evidence import CensoredObservations, Evidence, Prior
from pof.models.pot import PotModel
from pof.numerics.arrays import Array, Numeric, allow_nonfinite
from pof.numerics.sampling import Proposal

# Values in one array: few enough to stay in the processor's cache.
_CHUNK = 30_000
# The search starts as wide as the errors of a record of this many years, or of the record itself if it is shorter.
_WIDEST_START = 40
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


def _relative_start(values: Array, censored: bool, error: float) -> tuple[list[float], list[float]] | None:
    """Guess ln Q4 and ln((Q10 - Q2) / Q4), with their errors, from the mean excess over the median, as for a Gumbel."""
    # With the lowest third censored, the median of all the years is the lower quartile of the rest.
    upper = np.sort(values)[int(len(values) * (0.25 if censored else 0.5)) :]
    excess = upper.mean() - upper[0]
    index, spread = upper[0] + 0.75 * excess, 1.6 * excess
    if not spread > 0 < index:
        return None
    return [np.log(index), np.log(spread / index)], [error * min(spread / index, 1), 1.1 * error]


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
        return any(prior.on in REGIONAL_COORDINATES[:2] for prior in self.evidence.priors)

    @property
    def _fixed(self) -> int:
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

    @allow_nonfinite
    def recorded_model(self, points: Array) -> Model:
        """Return the batch of models before any sampled error is applied, which the likelihood is written in."""
        template, trend = self.template, self.evidence.trend
        magnitudes, family = template.magnitudes[0], template.magnitudes[0].family
        shape = points[2] if family.has_shape else np.zeros_like(points[0])
        if template.counts:
            magnitudes = magnitudes.at(np.zeros_like(shape), np.exp(points[1]), shape)
        else:
            centre, spread = points[0], np.exp(points[1])
            if self.relative:
                centre, spread = np.exp(centre), spread * np.exp(centre)
            middle, low, high = 0.0, 0.0, 1.0
            # Pearson III's own parameters are moments, which serve as well and need no gamma quantiles.
            if family.name != "p3":
                anchors = REGIONAL_ANCHORS if self.relative else _QUARTILES
                middle, low, high = family.standard_value(anchors.reshape(3, *[1] * shape.ndim), shape)
            scale = spread / (high - low)
            magnitudes = magnitudes.at(centre - scale * middle, scale, shape)
        counts = tuple(replace(part, rate=np.exp(points[0])) for part in template.counts)
        model = replace(template, magnitudes=(magnitudes,), counts=counts)
        if trend is None:
            return model
        mean, deviation = self._regressors
        slopes = points[self._fixed : self._fixed + len(trend.parts) * len(mean)]
        slopes = slopes.reshape(len(trend.parts), len(mean), *points.shape[1:])
        trend = replace(trend, slopes=slopes / deviation.reshape(-1, *[1] * (points.ndim - 1)))
        # A point describes the middle of the record, where the slopes tell least on the other parameters.
        last = model.moved({part: shift[0] for part, shift in trend.shifts(-mean[None]).items()})
        return replace(last, trend=trend)

    def _transformed(self, rows: CensoredObservations) -> CensoredObservations:
        ends = self.template.transform.forward(np.array([rows.lower, rows.upper]))
        return rows._replace(lower=ends.min(axis=0), upper=ends.max(axis=0))

    def _true_flows(
        self, flows: Array, years: Array, log_factors: Array, log_value_factor: Array | None
    ) -> tuple[Array, Array]:
        """Return flows as each draw's errors make them, in the model's variable; and ln of the Jacobian of that."""
        true, jacobian, transform = flows[:, None], np.zeros((1, 1)), self.template.transform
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
    def _terms(self) -> list[tuple[str, CensoredObservations, CensoredObservations, Array | None]]:
        """Each kind of evidence that there is: its rows as flows and in the model's variable, and their regressors."""
        maxima, floods, trend = self.evidence.maxima, self.evidence.floods, self.evidence.trend
        under = np.isneginf(self._transformed(maxima).lower) & ~maxima.exact
        kinds = {
            "maximum": maxima.where(maxima.exact),
            "under": maxima.where(under),
            "bounded maximum": maxima.where(~maxima.exact & ~under),
            "event": floods.where(floods.exact),
            "bounded event": floods.where(~floods.exact),
        }
        present = [(kind, rows) for kind, rows in kinds.items() if len(rows.weight)]
        return [(kind, x, self._transformed(x), trend.regressors(x.year) if trend else None) for kind, x in present]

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
            own, lower, upper = model, rows.lower[:, None], rows.upper[:, None]
            if len(log_factors) or log_value_factor is not None:
                upper, jacobian = self._true_flows(flows.upper, flows.year, log_factors, log_value_factor)
                exact = kind in ("maximum", "event")
                lower = upper if exact else self._true_flows(flows.lower, flows.year, log_factors, log_value_factor)[0]
                total += rows.weight @ jacobian if exact else 0
            if model.trend and regressors is not None:
                own = model.moved({part: s.reshape(len(s), -1) for part, s in model.trend.shifts(regressors).items()})
            if kind == "maximum":
                each = own.log_density(lower)
            elif kind == "event":
                each = own.log_intensity(lower)
            elif kind == "under":
                each = -own.hazard(upper)
            else:
                above = own.hazard(upper)
                within = own.hazard(lower) - above
                each = np.log(within) if kind == "bounded event" else np.log(-np.expm1(-within)) - above
            total += np.einsum("r,rn->n", rows.weight, each)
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

    def with_dry_years(self, model: Model, rng: np.random.Generator | None = None) -> Model:
        """Add the chance of a wet year: the observed share or, given `rng`, draws from Beta(wet + 1/2, dry + 1/2).

        That is its posterior under Jeffreys' prior.
        """
        dry = self.evidence.dry
        if dry is None:
            return model
        wet = self.evidence.n_years - dry
        share: Numeric = wet / (wet + dry) if dry else 1.0
        if rng and dry:
            share = rng.beta(wet + 0.5, dry + 0.5, np.shape(model.magnitudes[0].parameters.scale))
        return replace(cast(AnnualModel, model), wet=share)

    @allow_nonfinite
    def log_density(self, points: Array) -> Array:
        """Return the log likelihood plus the log prior, up to a constant. A prior on a flood has no Jacobian."""
        flat = points.reshape(len(points), -1)
        width = max(_CHUNK // max((len(rows.weight) for _, rows, _, _ in self._terms), default=1), 64)
        pieces = -(-flat.shape[1] // width)
        found = []
        for piece in np.array_split(flat, pieces, axis=1) if pieces > 1 else [flat]:
            recorded = self.recorded_model(piece)
            model = self.with_true_flows(recorded, piece)
            log_factors = self._log_rating_factors(piece)
            log_density = self.log_likelihood_at(piece, recorded)
            log_density -= (self._error_scores(piece) ** 2).sum(axis=0) / 2
            for rating, log_factor in zip(self.evidence.ratings, log_factors, strict=True):
                log_density += rating.log_density(log_factor)
            for prior in self.evidence.priors:
                log_density += prior.log_density(self.prior_subject(prior, piece, model))
            (least, most), shape = model.magnitudes[0].family.likely_shapes, model.magnitudes[0].parameters.shape
            found.append(np.where((shape > least) & (shape < most) & (log_density < np.inf), log_density, -np.inf))
        return np.concatenate(found).reshape(points.shape[1:])

    @allow_nonfinite
    def start(self) -> Proposal:
        """Return a rough first proposal, at a shape whose support holds every flood."""
        evidence, family = self.evidence, self.template.magnitudes[0].family
        error = 1 / np.sqrt(np.clip(evidence.n_peaks, 1, _WIDEST_START))
        maxima, floods = self._transformed(evidence.maxima), self._transformed(evidence.floods)
        seen = maxima.where(maxima.exact) if maxima.exact.sum() > 2 else floods.where(floods.exact)
        values, spread = np.repeat(seen.lower, np.ceil(np.minimum(seen.weight, 50)).astype(int)), 1.0
        given = {prior.on: prior for prior in evidence.priors}
        if self.template.counts:
            spread = np.mean(values - self.template.floor)
            centre, widths = [np.log(evidence.n_peaks / evidence.n_years), np.log(spread)], [error, 1.3 * error]
        elif not len(values):
            centre, widths = ([getattr(given[on], key) for on in REGIONAL_COORDINATES[:2]] for key in ("mean", "sd"))
        else:
            low, middle, high = np.sort(values)[np.round(np.array([0.2, 0.4, 0.8]) * (len(values) - 1)).astype(int)]
            spread = max(high - low, values.std() / 3)
            centre, widths = [middle, np.log(spread)], [spread * error, 1.3 * error]
            if self.relative:
                centre, widths = [np.log(high), np.log(spread / high)], [error * min(spread / high, 1), 1.3 * error]
            # The design method's own prior marks it: other methods keep their start, and so their very numbers.
            if self.relative and np.isfinite(given["spread"].freedom):
                centre, widths = _relative_start(values, np.isfinite(evidence.fitted_above), error) or (centre, widths)
        if family.has_shape:
            reach = (0.5 if family.name == "p3" else 0.15, given["shape"].sd if "shape" in given else np.inf)
            near = given["shape"].mean if reach[1] < reach[0] else family.plain_shape
            centre, widths = [*centre, near], [*widths, min(reach)]
        for part in evidence.trend.parts if evidence.trend else ():
            count = len(self._regressors[0])
            centre, widths = centre + [0.0] * count, widths + [error * (spread if part == "location" else 1)] * count
        for _ in range(evidence.sampled_errors.size):
            centre, widths = [*centre, 0.0], [*widths, 1.0]
        for rating in evidence.ratings:
            centre, widths = [*centre, 0.0], [*widths, rating.log_deviation]
        return Proposal(np.array(centre, dtype=float), np.diag(widths))
