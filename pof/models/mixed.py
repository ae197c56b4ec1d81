"""Floods of several causes, each with a model of its own, as one curve."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np

from pof.errors import DataError
from pof.models.annual import JEFFREYS, AnnualModel
from pof.models.base import Model
from pof.models.cause_history import CauseModel
from pof.models.combination import Combination, Component, combined_aep
from pof.models.inference.posterior import UNSETTLED
from pof.models.inference.shared_errors import UnbiasedRating
from pof.models.joint_fit import JointFit
from pof.models.targets import Errors, IntervalOptions, Target, central_range
from pof.numerics.arrays import Array, Numeric, allow_nonfinite, random_stream
from pof.numerics.roots import solve_together
from pof.numerics.sampling import Draws
from pof.peaks.series import Peaks

__all__ = ["Combination", "Component", "MixedModel"]

_SURE = 1 - 1e-9
# The central range that one standard deviation either way spans.
_ONE_SIGMA = 0.6827
# A share in a fit table that moved by less was only rounded.
_ROUNDING = 0.002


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


def _refitted_jointly(causes: Sequence[Component], combination: Combination) -> JointFit:
    """Make the joint fit again from the rows of a fit table, or raise DataError if they have been changed."""
    if all(isinstance(part.model, CauseModel) and part.model.history.n_causes == len(causes) for part in causes):
        joint = JointFit(causes, combination)
        changes = [fitted.share - part.share for fitted, part in zip(joint.best(), causes, strict=True)]
        if np.abs(changes).max() <= _ROUNDING:
            return joint
    raise DataError(
        "causes with a history need all their rows, in their order, with the `evidence` and the `share` as fitted",
        "Make the rows again with `pof fit`",
    )


@dataclass(frozen=True, eq=False)
class MixedModel(AnnualModel):
    """The annual maximum of independent causes. Its errors come from joining the draws of the parts."""

    causes: tuple[Component, ...] = field(kw_only=True)
    combination: Combination = field(kw_only=True)
    # Where a history couples the causes, the fit that their estimates and their draws come from.
    joint: JointFit | None = field(default=None, kw_only=True)

    @classmethod
    def of(cls, causes: Sequence[Component], combination: Combination, **fields: Any) -> "MixedModel":
        """Join fitted parts. Those that come from a fit table with their history are fitted together again."""
        if any(isinstance(part.model, CauseModel) for part in causes):
            fields["joint"] = _refitted_jointly(causes, combination)
            causes = fields["joint"].best()
        return cls(
            tuple(part.model.magnitudes[0] for part in causes), causes=tuple(causes), combination=combination, **fields
        )

    @property
    def parts(self) -> dict[str, Model]:
        """The model of each cause alone, over all the years."""
        alone = (replace(self, causes=(part,), combination=Combination.PRODUCT, joint=None) for part in self.causes)
        return {part.name: model for part, model in zip(self.causes, alone, strict=True)}

    @property
    def plain_sample(self) -> bool:
        """Always false, as no one sample is fitted."""
        return False

    @property
    def n_years(self) -> float:
        """The length of the record of the best-observed cause."""
        if self.joint:
            return self.joint.n_years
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

    @property
    def error_after_fit(self) -> float:
        """The part of the error of all its values that the fit of the causes does not hold already."""
        return replace(self.causes[0].model, value_error=self.value_error).error_after_fit

    def samples(self, peaks: Peaks) -> list[Array]:
        """Return an empty sample for each cause, as the annual maxima are a sample of none of them."""
        return [np.empty(0) for _ in self.causes]

    def aep(self, value: Numeric) -> Array:
        """Return the annual probability that a flood of any cause exceeds a value."""
        return combined_aep(self.causes, self.combination, value)

    def _floods_of_each_cause(self, aep: Numeric) -> Array:
        """Return the flood that each cause alone exceeds with this AEP, with a first axis for the causes."""
        floods = [cause.model.quantile(np.minimum(aep / cause.share, _SURE)) for cause in self.causes]
        return np.array(np.broadcast_arrays(*floods))

    def _bracket(self, aep: Numeric) -> tuple[Array, Array]:
        """Return two flows between which the flood of a combined AEP lies.

        No cause alone exceeds that flood with a larger AEP, and one of k causes exceeds it with at least AEP / k.
        """
        floods = self._floods_of_each_cause(aep)
        high = self._floods_of_each_cause(aep / len(self.causes)).max(axis=0)
        # A cause whose share of the years is below the AEP has no such flood.
        has_flood = np.array([np.broadcast_to(aep < cause.share, high.shape) for cause in self.causes])
        largest_flood = np.where(has_flood, floods, -np.inf).max(axis=0)
        low = np.where(has_flood.any(axis=0), largest_flood, floods.min(axis=0))
        return low, high

    @allow_nonfinite
    def quantile(self, aep: Numeric) -> Array:
        """Solve for the flood that has a combined AEP."""
        low, high = self._bracket(aep)
        width = (high - low) * (1 + 1e-9)

        def residual(fraction: Array) -> Array:
            return np.log(np.maximum(self.aep(low + fraction * width), 1e-300) / aep)

        # A large batch is one of parameter draws, which need fewer digits than an estimate.
        tolerance = 1e-11 if np.size(high) < 1000 else 1e-6
        fraction = solve_together(residual, np.zeros(np.shape(high)), np.ones(np.shape(high)), tolerance)
        flood = low + fraction * width
        # Years without a flood of any cause count as dry.
        dry = np.maximum(self.aep(low), self.aep(np.minimum(low, 0))) < aep * (1 - 1e-6)
        return np.where(dry, 0.0, np.where(np.isnan(flood), low, flood))

    def _drawn_apart(self, draws: int, seed: int) -> list[Component]:
        """Draw each part apart, and the shares from their posterior under Jeffreys' prior."""
        rng = random_stream(seed, "causes")
        counts = np.array([part.model.n_years for part in self.causes])
        if self.combination is Combination.MIXTURE:
            shares = list(rng.dirichlet(counts + JEFFREYS, draws).T)
        else:
            absences = counts / [part.share for part in self.causes] - counts
            # A cause that had a flood in every year keeps a share of 1. Half a year allows for rounding.
            shares = [
                rng.beta(years_with + JEFFREYS, years_without + JEFFREYS, draws) if years_without > 0.5 else 1.0
                for years_with, years_without in zip(counts, absences, strict=True)
            ]
        components = []
        for index, (cause, share) in enumerate(zip(self.causes, shares, strict=True)):
            batch = cause.model.draw_parameters(draws, seed + index)
            components.append(Component(cause.name, _equally_weighted(batch, draws, rng), share))
        return components

    def draw_parameters(self, draws: int, seed: int) -> Model:
        """Draw the parts and their shares: together if a history couples them, and otherwise apart."""
        causes = tuple(self.joint.drawn(draws, seed) if self.joint else self._drawn_apart(draws, seed))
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
        errors = Errors(self.answer(target)[:, 0] - middle, (high - low) / 2, *central_range(values, options.level))
        if self.joint and not self.joint.draws(options.draws, options.seed).converged:
            return errors._replace(notes=(UNSETTLED,))
        return errors

    def cells(self, part: int) -> dict[str, Any]:
        """Return one cause's row of the fit table."""
        name, model, share = self.causes[part]
        whole = replace(model, largest=self.largest, least_value=self.least_value, value_error=self.value_error)
        season = {"season": name} if self.seasons else {}
        cells = whole.cells(0) | (self.joint.cells(part) if self.joint else {})
        return cells | season | {"cause": name, "combination": self.combination.value, "share": share}
