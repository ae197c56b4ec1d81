"""The maximum of a likelihood, with the errors that its curvature and its profile give."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import logit, ndtri

from pof.errors import DataError
from pof.models.base import Model
from pof.models.covariance import block_diagonal
from pof.models.inference.engine import Engine, Mode, find_mode, joined_seasons, reported
from pof.models.inference.log_posterior import LogPosterior
from pof.models.inference.posterior import Posterior
from pof.models.inference.profile import contour_extremes
from pof.models.targets import Errors, IntervalOptions, Target, no_interval
from pof.numerics.arrays import Array, allow_nonfinite
from pof.numerics.expansion import expand
from pof.numerics.sampling import Proposal


class Maximum(Engine):
    """The maximum of the likelihood or, with a prior, the mode of the posterior."""

    def __init__(self, log_posteriors: tuple[LogPosterior, ...]) -> None:
        super().__init__(log_posteriors)
        self.plain = all(posterior.evidence.plain for posterior in log_posteriors)

    @cached_property
    def modes(self) -> list[Mode]:
        """The mode of each season."""
        return list(map(find_mode, self.log_posteriors, self.proposals))

    def best(self, part: int) -> Model:
        """Return one season's model at its mode."""
        posterior = self.log_posteriors[part]
        return posterior.with_dry_years(posterior.model(self.modes[part].normal.centre))

    def standard_errors(self, part: int) -> dict[str, float]:
        """Return the standard errors of one season's parameters, from the observed information."""
        posterior = self.log_posteriors[part]
        _, root = expand(lambda at: np.array([*reported(posterior.model(at)).values()]), *self.modes[part].normal)
        return dict(zip(reported(self.best(part)), np.linalg.norm(root, axis=1), strict=True))

    def parameter_draws(self, draws: int, seed: int) -> Model:
        """Draw parameters from the posterior of the same evidence."""
        return Posterior(self.log_posteriors, 1).parameter_draws(draws, seed)

    def interval_name(self, asked: str) -> str | None:
        """Name the interval. The profile replaces the methods that simulate, unless the sample is plain."""
        if self.plain:
            return asked if asked == "profile" else None
        return "taylor" if asked == "taylor" else "profile"

    def _by_season(self, points: Array) -> list[tuple[LogPosterior, Array]]:
        ends = np.cumsum([len(mode.normal.centre) for mode in self.modes])
        return list(zip(self.log_posteriors, np.split(points, ends[:-1]), strict=True))

    def _model(self, points: Array) -> Model:
        return joined_seasons([posterior.model(coordinates) for posterior, coordinates in self._by_season(points)])

    def _deviance(self, points: Array) -> Array:
        top = sum(mode.log_density for mode in self.modes)
        by_season = [posterior.log_density(coordinates) for posterior, coordinates in self._by_season(points)]
        return 2 * (top - np.sum(by_season, axis=0))

    @allow_nonfinite
    def errors(self, model: Model, target: Target, options: IntervalOptions) -> Errors:
        """Return the delta method's standard error, with normal limits for `taylor` and otherwise the profile's."""
        try:
            centres, roots = zip(*(mode.normal for mode in self.modes), strict=True)
        except DataError:
            return Errors.unknown(
                target,
                no_interval("the likelihood has no regular maximum, so the profile likelihood cannot be computed"),
            )
        normal = Proposal(np.concatenate(centres), block_diagonal(roots))
        z = ndtri((1 + options.level) / 2)
        _, root = expand(lambda points: self._model(points).answer(target), *normal)
        se = np.linalg.norm(root, axis=1)
        if self.interval_name(options.uncertainty) == "taylor":
            limits = model.answer(target)[:, 0] + z * np.array([-se, se])
            lower, upper = np.maximum(limits, model.floor) if target.is_flood else np.clip(limits, 0, 1)
            return Errors(se * 0, se, lower, upper)
        link = np.asarray if target.is_flood else logit
        both = replace(target, at=np.tile(target.at, 2))
        lower, upper = contour_extremes(self._deviance, lambda at: self._model(at).answer(both), link, normal, z)
        return Errors(se * 0, se, lower, upper)

    def cells(self, part: int) -> dict[str, Any]:
        """Add the log likelihood to the cells."""
        posterior = self.log_posteriors[part]
        exact = posterior.evidence.maxima.where(posterior.evidence.maxima.exact)
        # Of the flows, not of their logarithms, so that families can be compared.
        jacobian = (exact.weight * np.log(posterior.template.transform.stretch(exact.lower))).sum()
        # A plain fit has its parameters already, from a search of its own.
        if self.plain:
            log_likelihood = posterior.log_likelihood(posterior.template)
        else:
            log_likelihood = posterior.log_likelihood_at(self.modes[part].normal.centre)
        return super().cells(part) | {"log_likelihood": log_likelihood[0] - jacobian}
