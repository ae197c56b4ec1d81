"""The causes of a mixed population, fitted together with their history: best estimates, draws, and cells of a row."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from pof.errors import DataError
from pof.models.cause_history import CauseModel, cell_with_history
from pof.models.combination import Combination, Component
from pof.models.inference.engine import Engine, Mode, find_mode
from pof.models.inference.log_posterior import LogPosterior
from pof.models.inference.maximum import Maximum
from pof.models.inference.posterior import Posterior
from pof.models.joint_posterior import JointCause, JointPosterior
from pof.models.targets import DEFAULT_DRAWS, DEFAULT_SEED
from pof.numerics.arrays import Array, random_stream
from pof.numerics.sampling import Draws, Proposal, adapt, sample

_POINTS_A_DRAW = 2
_FEWEST_POINTS = 1000
_INCONSISTENT = "no parameters of these causes are consistent with both the record and the history"
_CHECK_HISTORY = "Check the historical floods, their causes and the perception thresholds"


class JointFit:
    """The joint posterior of the causes, by adaptive importance sampling, or the maximum of their joint likelihood."""

    def __init__(self, causes: Sequence[Component], combination: Combination) -> None:
        """Take causes whose models are each a `CauseModel`."""
        self._engines = [cast(Engine, cause.model.inference) for cause in causes]
        joint_causes = (
            JointCause(cause.name, engine.log_posteriors[0], cast(CauseModel, cause.model).history)
            for cause, engine in zip(causes, self._engines, strict=True)
        )
        self.posterior = JointPosterior(tuple(joint_causes), combination)
        self._sampled: dict[tuple[int, int], Draws] = {}

    @property
    def n_years(self) -> int:
        """The length of the gauged record of the best-observed cause."""
        return max(cause.history.watched_years for cause in self.posterior.causes)

    @cached_property
    def _proposal(self) -> Proposal:
        start = self.posterior.first_proposal([engine.proposals[0] for engine in self._engines])
        proposal = adapt(self.posterior.log_density, start)
        if proposal is None:
            raise DataError(_INCONSISTENT, _CHECK_HISTORY)
        return proposal

    def draws(self, draws: int = DEFAULT_DRAWS, seed: int = DEFAULT_SEED) -> Draws:
        """Return weighted draws. Estimates use the defaults, so no fit depends on --draws or --seed."""
        if (draws, seed) not in self._sampled:
            count = max(draws * _POINTS_A_DRAW, _FEWEST_POINTS)
            sampled = sample(self.posterior.log_density, self._proposal, count, seed)
            if sampled is None:
                raise DataError(_INCONSISTENT, _CHECK_HISTORY)
            self._sampled[draws, seed] = sampled
        return self._sampled[draws, seed]

    @cached_property
    def mode(self) -> Mode:
        """The maximum of the joint likelihood or, with a prior on the shape, the mode of the posterior."""
        likelihood = replace(self.posterior, prior_count=0.0)
        # The search needs only `log_density`.
        return find_mode(cast(LogPosterior, likelihood), self._proposal)

    def best(self) -> list[Component]:
        """Return the causes at their best estimates: the posterior means, or the maximum of the likelihood."""
        indices = range(len(self._engines))
        marginals: list[Engine]
        if isinstance(self._engines[0], Posterior):
            points, weights, _ = self.draws()
            shares = [share @ weights if np.ndim(share) else share for share in self.posterior.shares(points)]
            marginals = [_MarginalPosterior(self, index) for index in indices]
        else:
            shares = self.posterior.shares(self.mode.normal.centre)
            marginals = [_MarginalMaximum(self, index) for index in indices]
        parts = zip(self.posterior.causes, marginals, shares, strict=True)
        return [Component(cause.name, marginal.fitted(), float(share)) for cause, marginal, share in parts]

    def drawn(self, draws: int, seed: int) -> list[Component]:
        """Return each cause's batch of equally weighted draws from the joint posterior."""
        points: Array = self.draws(draws, seed).resampled(draws, random_stream(seed, "causes"))
        return self.posterior.components(points)

    def cells(self, part: int) -> dict[str, Any]:
        """Return the cells of one cause's row that the history changes. No cause has a likelihood of its own."""
        cause = self.posterior.causes[part]
        return {"evidence": cell_with_history(cause.gauged.evidence, cause.history), "log_likelihood": None}


class _MarginalPosterior(Posterior):
    """One cause's part of the joint posterior."""

    def __init__(self, joint: JointFit, index: int) -> None:
        super().__init__((joint.posterior.causes[index].gauged,), _POINTS_A_DRAW)
        self._joint = joint
        self._coordinates = joint.posterior.coordinates(index)

    def draws(self, draws: int = DEFAULT_DRAWS, seed: int = DEFAULT_SEED) -> list[Draws]:
        """Return the cause's coordinates of the joint draws."""
        joint_draws = self._joint.draws(draws, seed)
        return [joint_draws._replace(points=joint_draws.points[self._coordinates])]


class _MarginalMaximum(Maximum):
    """One cause's part of the joint maximum, with its part of the covariance."""

    def __init__(self, joint: JointFit, index: int) -> None:
        super().__init__((joint.posterior.causes[index].gauged,))
        (centre, root), log_density = joint.mode
        places = joint.posterior.coordinates(index)
        normal = Proposal(centre[places], np.linalg.cholesky(root[places] @ root[places].T))
        self.modes = [Mode(normal, log_density)]
