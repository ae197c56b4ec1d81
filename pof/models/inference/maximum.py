"""The maximum of a likelihood, with the errors that its curvature and its profile give."""

from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import logit, ndtri

from pof.distributions.estimators import ESTIMATORS
from pof.errors import DataError
from pof.models.base import Model
from pof.models.inference.engine import Engine, joined_seasons, reported
from pof.models.inference.log_posterior import LogPosterior
from pof.models.inference.posterior import Posterior
from pof.models.inference.profile import contour_extremes
from pof.models.targets import Errors, IntervalOptions, Target
from pof.numerics.arrays import Array, allow_nonfinite
from pof.numerics.expansion import expand
from pof.numerics.optimise import maximise
from pof.numerics.sampling import Proposal


class Mode(NamedTuple):
    # The best point, and a root of the inverse of the observed information.
    place: Proposal
    log_density: float


def _maximised(log_posterior: LogPosterior, proposal: Proposal) -> Mode:
    found = maximise(
        lambda steps: log_posterior.log_density(proposal.place(steps)), np.zeros((len(proposal.centre), 1))
    )
    if not found.reached[0]:
        raise DataError(f"{ESTIMATORS['mle'].failure}; try the estimator bayes")
    root = proposal.root @ np.linalg.cholesky(np.linalg.inv(found.curvature[0]))
    return Mode(Proposal(proposal.place(found.point)[:, 0], root), float(found.value[0]))


class Maximum(Engine):
    """With a prior, the posterior's mode."""

    def __init__(self, log_posteriors: tuple[LogPosterior, ...]) -> None:
        super().__init__(log_posteriors)
        self.plain = all(log_posterior.evidence.plain for log_posterior in log_posteriors)

    @cached_property
    def modes(self) -> list[Mode]:
        return list(map(_maximised, self.log_posteriors, self.proposals))

    def best(self, part: int) -> Model:
        return self.log_posteriors[part].model(self.modes[part].place.centre)

    def standard_errors(self, part: int) -> dict[str, float]:
        log_posterior = self.log_posteriors[part]
        _, root = expand(lambda at: np.array([*reported(log_posterior.model(at)).values()]), *self.modes[part].place)
        return dict(zip(reported(self.best(part)), np.linalg.norm(root, axis=1), strict=True))

    def parameter_draws(self, draws: int, seed: int) -> Model:
        return Posterior(self.log_posteriors, 1).parameter_draws(draws, seed)

    def method(self, asked: str) -> str | None:
        """Only a plain sample can be simulated, so the profile stands in for the methods that simulate."""
        if self.plain:
            return asked if asked == "profile" else None
        return "taylor" if asked == "taylor" else "profile"

    def _by_season(self, points: Array) -> list[tuple[LogPosterior, Array]]:
        ends = np.cumsum([len(mode.place.centre) for mode in self.modes])
        return list(zip(self.log_posteriors, np.split(points, ends[:-1]), strict=True))

    def _model(self, points: Array) -> Model:
        return joined_seasons([log_posterior.model(own) for log_posterior, own in self._by_season(points)])

    def _deviance(self, points: Array) -> Array:
        top = sum(mode.log_density for mode in self.modes)
        return 2 * (
            top - np.sum([log_posterior.log_density(own) for log_posterior, own in self._by_season(points)], axis=0)
        )

    @cached_property
    def _place(self) -> Proposal:
        centre = np.concatenate([mode.place.centre for mode in self.modes])
        root, start = np.zeros((len(centre), len(centre))), 0
        for mode in self.modes:
            own = slice(start, start + len(mode.place.centre))
            root[own, own], start = mode.place.root, own.stop
        return Proposal(centre, root)

    @allow_nonfinite
    def errors(self, model: Model, target: Target, options: IntervalOptions) -> Errors:
        try:
            place = self._place
        except DataError:
            return Errors.unknown(target, "no profile limits: the likelihood has no regular maximum")
        z = ndtri((1 + options.level) / 2)
        se = np.linalg.norm(expand(lambda points: target(self._model(points)), *place)[1], axis=1)
        if self.method(options.method) == "taylor":
            limits = target(model)[:, 0] + z * np.array([-se, se])
            lower, upper = np.maximum(limits, model.floor) if target.is_flood else np.clip(limits, 0, 1)
            return Errors(se * 0, se, lower, upper)
        both = replace(target, at=np.tile(target.at, 2))
        lower, upper = contour_extremes(
            lambda steps: self._deviance(place.place(steps)),
            lambda steps: both(self._model(place.place(steps))),
            (lambda values: values) if target.is_flood else logit,
            len(place.centre),
            z,
        )
        return Errors(se * 0, se, lower, upper)

    def cells(self, part: int) -> dict[str, Any]:
        log_posterior = self.log_posteriors[part]
        exact = log_posterior.evidence.maxima.where(log_posterior.evidence.maxima.exact)
        # Of the flows, not of their logarithms, so that families can be compared.
        jacobian = (exact.weight * np.log(log_posterior.template.transform.stretch(exact.lower))).sum()
        # A plain fit has its parameters already, from a search of its own.
        log_density = log_posterior.log_likelihood(log_posterior.template if self.plain else self.best(part))
        return super().cells(part) | {"log_likelihood": log_density[0] - jacobian}
