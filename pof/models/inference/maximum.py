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
from pof.models.inference.posterior import Posterior
from pof.models.inference.problem import Problem
from pof.models.inference.profile import contour_extremes
from pof.models.targets import Errors, IntervalOptions, Target
from pof.numerics.arrays import Array, allow_nonfinite
from pof.numerics.expansion import expand
from pof.numerics.sampling import Ellipsoid
from pof.numerics.summit import maximise


class Summit(NamedTuple):
    # The best point, and a root of the inverse of the observed information.
    place: Ellipsoid
    height: float


def _climb(problem: Problem, proposal: Ellipsoid) -> Summit:
    found = maximise(lambda steps: problem.log_density(proposal.place(steps)), np.zeros((len(proposal.centre), 1)))
    if not found.reached[0]:
        raise DataError(f"{ESTIMATORS['mle'].failure}; try the estimator bayes")
    root = proposal.root @ np.linalg.cholesky(np.linalg.inv(found.curvature[0]))
    return Summit(Ellipsoid(proposal.place(found.point)[:, 0], root), float(found.height[0]))


class Maximum(Engine):
    """With a prior, the posterior's mode."""

    def __init__(self, problems: tuple[Problem, ...]) -> None:
        super().__init__(problems)
        self.plain = all(problem.evidence.plain for problem in problems)

    @cached_property
    def summits(self) -> list[Summit]:
        return list(map(_climb, self.problems, self.proposals))

    def best(self, part: int) -> Model:
        return self.problems[part].model(self.summits[part].place.centre)

    def standard_errors(self, part: int) -> dict[str, float]:
        problem = self.problems[part]
        _, root = expand(lambda at: np.array([*reported(problem.model(at)).values()]), *self.summits[part].place)
        return dict(zip(reported(self.best(part)), np.linalg.norm(root, axis=1), strict=True))

    def plausible(self, draws: int, seed: int) -> Model:
        return Posterior(self.problems, 1).plausible(draws, seed)

    def method(self, asked: str) -> str | None:
        """Only a plain sample can be simulated, so the profile stands in for the methods that simulate."""
        if self.plain:
            return asked if asked == "profile" else None
        return "taylor" if asked == "taylor" else "profile"

    def _by_season(self, points: Array) -> list[tuple[Problem, Array]]:
        ends = np.cumsum([len(summit.place.centre) for summit in self.summits])
        return list(zip(self.problems, np.split(points, ends[:-1]), strict=True))

    def _model(self, points: Array) -> Model:
        return joined_seasons([problem.model(own) for problem, own in self._by_season(points)])

    def _deviance(self, points: Array) -> Array:
        top = sum(summit.height for summit in self.summits)
        return 2 * (top - np.sum([problem.log_density(own) for problem, own in self._by_season(points)], axis=0))

    @cached_property
    def _place(self) -> Ellipsoid:
        centre = np.concatenate([summit.place.centre for summit in self.summits])
        root, start = np.zeros((len(centre), len(centre))), 0
        for summit in self.summits:
            own = slice(start, start + len(summit.place.centre))
            root[own, own], start = summit.place.root, own.stop
        return Ellipsoid(centre, root)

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
        problem = self.problems[part]
        exact = problem.evidence.maxima.where(problem.evidence.maxima.exact)
        # Of the flows, not of their logarithms, so that families can be compared.
        jacobian = (exact.weight * np.log(problem.template.transform.stretch(exact.lower))).sum()
        # A plain fit has its parameters already, from a search of its own.
        height = problem.log_likelihood(problem.template if self.plain else self.best(part))
        return super().cells(part) | {"log_likelihood": height[0] - jacobian}
