"""The posterior of a model: weighted draws, their centre, and the intervals that they give."""

from dataclasses import replace

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.models.base import Model
from pof.models.inference.engine import Engine, joined_seasons, reported
from pof.models.inference.log_posterior import LogPosterior
from pof.models.targets import DEFAULT_DRAWS, DEFAULT_SEED, Errors, IntervalOptions, Target, central_range
from pof.notes import note
from pof.numerics.arrays import Array, Numeric, allow_nonfinite, random_stream
from pof.numerics.sampling import Draws, sample

_FEWEST_POINTS = 500
_ROUGH = "the posterior draws did not converge, so the results are approximate"
UNSETTLED = note(Code.UNCONVERGED, _ROUGH, "Use more --draws, or a more informative --prior")


def weighted_moments(values: Array, weights: Numeric) -> tuple[Array, Array]:
    """Return the mean and the standard deviation along the last axis, for weights that add up to 1."""
    mean = (values * weights).sum(axis=-1)
    return mean, np.sqrt(((values - mean[..., None]) ** 2 * weights).sum(axis=-1))


class Posterior(Engine):
    """The posterior of each season, by adaptive importance sampling."""

    def __init__(self, log_posteriors: tuple[LogPosterior, ...], points_a_draw: float) -> None:
        super().__init__(log_posteriors)
        self._points_a_draw = points_a_draw
        self._sampled: dict[tuple[int, int], list[Draws]] = {}

    def draws(self, draws: int = DEFAULT_DRAWS, seed: int = DEFAULT_SEED) -> list[Draws]:
        """Return each season's weighted draws. Estimates use the defaults, so no fit depends on --draws or --seed."""
        if (draws, seed) not in self._sampled:
            count = max(round(draws * self._points_a_draw), _FEWEST_POINTS)
            pairs = zip(self.log_posteriors, self.proposals, strict=True)
            by_season = [sample(posterior.log_density, proposal, count, seed) for posterior, proposal in pairs]
            if any(part is None for part in by_season):
                raise DataError("the posterior could not be sampled", "Check the bounds and the priors")
            self._sampled[draws, seed] = [part for part in by_season if part is not None]
        return self._sampled[draws, seed]

    def best(self, part: int) -> Model:
        """Return the model at the posterior mean of location, ln scale, shape, ln rate and slopes, as FLIKE does."""
        posterior = self.log_posteriors[part]
        points, weights, _ = self.draws()[part]

        def mean(values: Array) -> Array:
            return (values * weights).sum(axis=-1)

        if posterior.relative:
            # Far from any gauge the flood is uncertain by a factor, and its mean would be far above its median.
            return posterior.with_dry_years(posterior.model(mean(points)))
        batch = posterior.recorded_model(points)
        location, scale, shape = batch.magnitudes[0].parameters
        magnitudes = batch.magnitudes[0].at(mean(location), np.exp(mean(np.log(scale))), mean(shape))
        counts = tuple(replace(season, rate=np.exp(mean(np.log(season.rate)))) for season in batch.counts)
        trend = batch.trend and replace(batch.trend, slopes=mean(batch.trend.slopes))
        recorded = replace(batch, magnitudes=(magnitudes,), counts=counts, trend=trend)
        return posterior.with_dry_years(posterior.with_true_flows(recorded, mean(points)))

    def standard_errors(self, part: int) -> dict[str, float]:
        """Return the posterior standard deviations of one season's parameters."""
        points, weights, _ = self.draws()[part]
        parameters = reported(self.log_posteriors[part].model(points))
        return {name: float(weighted_moments(values, weights)[1]) for name, values in parameters.items()}

    def parameter_draws(self, draws: int, seed: int) -> Model:
        """Return a weighted batch of posterior draws. Those of several seasons are resampled to equal weights."""
        by_season = self.draws(draws, seed)
        if len(by_season) > 1:
            rng = random_stream(seed, "posterior")
            pairs = zip(self.log_posteriors, by_season, strict=True)
            return joined_seasons([posterior.model(part.resampled(draws, rng)) for posterior, part in pairs])
        posterior = self.log_posteriors[0]
        points, weights, _ = by_season[0]
        rating = points[-1] if posterior.evidence.ratings else None
        return replace(posterior.with_dry_years(posterior.model(points), seed), weights=weights, rating_draws=rating)

    def interval_name(self, asked: str) -> str:
        """Name the posterior interval, whatever was asked for."""
        return "posterior"

    @allow_nonfinite
    def errors(self, model: Model, target: Target, options: IntervalOptions) -> Errors:
        """Return the bias from the posterior mean, the posterior standard deviation, and the credible interval."""
        batch = model.parameter_draws(options.draws, options.seed)
        parts = []
        for piece in target.pieces(options.draws):
            values = batch.answer(piece)
            weights = 1 / values.shape[1] if batch.weights is None else batch.weights
            mean, deviation = weighted_moments(values, weights)
            limits = central_range(values, options.level, batch.weights)
            parts.append([model.answer(piece)[:, 0] - mean, deviation, *limits])
        bias, se, lower, upper = np.concatenate(parts, axis=1)
        settled = all(part.converged for part in self.draws(options.draws, options.seed))
        return Errors(bias, se, lower, upper, () if settled else (UNSETTLED,))
