"""Floods of several causes, each with a model of its own, as one curve."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np

from pof.models.annual import AnnualModel
from pof.models.base import Model
from pof.models.combination import Combination, Component, combined_aep
from pof.models.inference.shared_errors import UnbiasedRating
from pof.models.targets import Errors, IntervalOptions, Target, central_range
from pof.numerics.arrays import Array, Numeric, allow_nonfinite, random_stream
from pof.numerics.roots import solve_together
from pof.numerics.sampling import Draws

__all__ = ["Combination", "Component", "MixedModel"]

_SURE = 1 - 1e-9
# The central range that one standard deviation either way spans.
_ONE_SIGMA = 0.6827


def _equally_weighted(batch: Model, count: int, rng: np.random.Generator) -> Model:
    """Resample a batch to so many members: in random order, or in that of the rating's factor, which causes share."""
    (magnitudes,) = batch.magnitudes
    wet = cast(AnnualModel, batch).wet
    size = len(magnitudes.parameters.scale)
    members = Draws(np.arange(size)[None], np.full(size, 1 / size) if batch.weights is None else batch.weights)
    chosen = members.resampled(count, rng)[0]
    if batch.rating_draws is not None:
        chosen = chosen[np.argsort(batch.rating_draws[chosen])]
    magnitudes = magnitudes.at(*(np.broadcast_to(values, size)[chosen] for values in magnitudes.parameters))
    wet = wet[chosen] if np.ndim(wet) else wet
    return replace(cast(AnnualModel, batch), magnitudes=(magnitudes,), wet=wet, weights=None)


@dataclass(frozen=True, eq=False)
class MixedModel(AnnualModel):
    """The annual maximum of independent causes. Its errors come from joining the draws of the parts."""

    causes: tuple[Component, ...] = field(kw_only=True)
    combination: Combination = field(kw_only=True)

    @classmethod
    def of(cls, causes: Sequence[Component], combination: Combination, **known: Any) -> "MixedModel":
        """Join fitted parts."""
        return cls(
            tuple(part.model.magnitudes[0] for part in causes), causes=tuple(causes), combination=combination, **known
        )

    @property
    def parts(self) -> dict[str, Model]:
        """The model of each cause alone, over all the years."""
        alone = (replace(self, causes=(part,), combination=Combination.PRODUCT) for part in self.causes)
        return {part.name: model for part, model in zip(self.causes, alone, strict=True)}

    @property
    def plain_sample(self) -> bool:
        """Always false, as no one sample is fitted."""
        return False

    @property
    def n_years(self) -> float:
        """The years that the best-known cause was watched for."""
        return round(max(part.model.n_years / part.share for part in self.causes))

    @property
    def fitted_above(self) -> float:
        """The flow under which no part was fitted."""
        return float(np.min([part.model.fitted_above for part in self.causes]))

    @property
    def drift(self) -> float:
        """That of the causes, weighted by their parts in the 100-year flood, as all drift together."""
        if not any(part.model.drift for part in self.causes):
            return 0.0
        flood = self.quantile(0.01)
        chances = [part.share * part.model.aep(flood) + 1e-12 for part in self.causes]
        return float(np.average([part.model.drift for part in self.causes], weights=np.ravel(chances)))

    @property
    def rating_after_fit(self) -> UnbiasedRating | None:
        """That of the causes, which share one rating."""
        return next(filter(None, (cause.model.rating_after_fit for cause in self.causes)), None)

    def aep(self, value: Numeric) -> Array:
        """Return the chance that a flood of any cause passes a value."""
        return combined_aep(self.causes, self.combination, value)

    @allow_nonfinite
    def quantile(self, aep: Numeric) -> Array:
        """Solve for the flood, which no cause alone passes more often, and some cause passes at least 1/k as often."""

        def alone(chance: Numeric) -> Array:
            return np.array(
                np.broadcast_arrays(*(x.model.quantile(np.minimum(chance / x.share, _SURE)) for x in self.causes))
            )

        floods = alone(aep)
        high = alone(aep / len(self.causes)).max(axis=0)
        can = np.array([np.broadcast_to(aep < part.share, high.shape) for part in self.causes])
        low = np.where(can.any(axis=0), np.where(can, floods, -np.inf).max(axis=0), floods.min(axis=0))
        width = (high - low) * (1 + 1e-9)

        def miss(share: Array) -> Array:
            return np.log(np.maximum(self.aep(low + share * width), 1e-300) / aep)

        ends = np.zeros(np.shape(high)), np.ones(np.shape(high))
        flood = low + solve_together(miss, *ends, tolerance=1e-11 if np.size(high) < 1000 else 1e-6) * width
        # Years without a flood of any cause count as dry.
        dry = np.maximum(self.aep(low), self.aep(np.minimum(low, 0))) < aep * (1 - 1e-6)
        return np.where(dry, 0.0, np.where(np.isnan(flood), low, flood))

    def draw_parameters(self, draws: int, seed: int) -> Model:
        """Draw each part apart, and the shares from their posterior under Jeffreys' prior."""
        rng = random_stream(seed, "causes")
        counts = np.array([part.model.n_years for part in self.causes])
        if self.combination is Combination.MIXTURE:
            shares = list(rng.dirichlet(counts + 0.5, draws).T)
        else:
            absent = counts / [part.share for part in self.causes] - counts
            shares = [
                rng.beta(n + 0.5, none + 0.5, draws) if none > 0.5 else 1.0
                for n, none in zip(counts, absent, strict=True)
            ]
        models = (
            _equally_weighted(x.model.draw_parameters(draws, seed + i), draws, rng) for i, x in enumerate(self.causes)
        )
        causes = tuple(Component(part.name, *drawn) for part, *drawn in zip(self.causes, models, shares, strict=True))
        return replace(
            self,
            magnitudes=tuple(part.model.magnitudes[0] for part in causes),
            causes=causes,
            weights=np.full(draws, 1 / draws),
        )

    def model_interval(self, asked: str) -> str:
        """Name the posterior interval if the parts have one, and otherwise that of their joined draws."""
        return "posterior" if self.causes[0].model.model_interval(asked) == "posterior" else "combined"

    def model_errors(self, target: Target, options: IntervalOptions) -> Errors:
        """Return the estimate less the draws' median, half their central 68%, and their central range."""
        batch = self.parameter_draws(options.draws, options.seed)
        values = np.concatenate([batch.answer(piece) for piece in target.pieces(options.draws)])
        middle = central_range(values, 1e-9)[0]
        low, high = central_range(values, _ONE_SIGMA)
        return Errors(self.answer(target)[:, 0] - middle, (high - low) / 2, *central_range(values, options.level))

    def cells(self, part: int) -> dict[str, Any]:
        """Return one cause's row of the fit table."""
        name, model, share = self.causes[part]
        whole = replace(model, largest=self.largest, least_value=self.least_value, value_error=self.value_error)
        season = {"season": name} if self.seasons else {}
        return whole.cells(0) | season | {"cause": name, "combination": self.combination.value, "share": share}
