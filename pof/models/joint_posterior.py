"""The likelihood and the priors of all the causes of a mixed population, which their history couples."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import expit, log_expit

from pof.models.annual import JEFFREYS
from pof.models.cause_history import CauseHistory
from pof.models.combination import Combination, Component
from pof.models.history_likelihood import HistoryLikelihood
from pof.models.inference.log_posterior import LogPosterior
from pof.models.inference.shared_errors import RatingCorrection
from pof.numerics.arrays import Array, Numeric, allow_nonfinite
from pof.numerics.sampling import Proposal


class JointCause(NamedTuple):
    """One cause: the log posterior of its gauged floods, and its history."""

    name: str
    gauged: LogPosterior
    history: CauseHistory


class _Odds(NamedTuple):
    """The counts of a beta distribution: the years with a flood of one cause, and the years without."""

    years_with: float
    years_without: float


@dataclass(frozen=True, eq=False)
class JointPosterior:
    """The log posterior of all the causes, as a function of a point.

    A point holds each cause's own coordinates in turn, then those of the errors that all the causes share, and then
    the log-odds of each uncertain share. In a mixture, these are the odds among the years that the earlier causes
    leave, so that independent beta distributions make a Dirichlet (Connor and Mosimann 1969).
    """

    causes: tuple[JointCause, ...]
    combination: Combination
    # Zero gives the plain likelihood of the shares.
    prior_count: float = JEFFREYS

    @cached_property
    def _n_shared(self) -> int:
        evidence = self.causes[0].gauged.evidence
        return evidence.sampled_errors.size + len(evidence.ratings)

    @cached_property
    def _n_per_cause(self) -> int:
        """The number of one cause's coordinates: its central flood, its spread and any shape."""
        return 2 + self.causes[0].gauged.template.magnitudes[0].family.has_shape

    @cached_property
    def _first_shared(self) -> int:
        return self._n_per_cause * len(self.causes)

    @cached_property
    def _odds(self) -> dict[int, _Odds]:
        """The counts of each uncertain share, by the index of its cause."""
        counts = [cause.gauged.evidence.n_years for cause in self.causes]
        odds = {}
        for index, cause in enumerate(self.causes):
            if self.combination is Combination.MIXTURE:
                other_kinds = [*counts[index + 1 :], cause.history.watched_years - sum(counts)]
            else:
                other_kinds = [cause.history.watched_years - counts[index]]
            years_without = sum(count + self.prior_count for count in other_kinds if count > 0)
            if years_without:
                odds[index] = _Odds(counts[index] + self.prior_count, years_without)
        return odds

    def coordinates(self, index: int) -> Array:
        """Return the places in a point of the coordinates of one cause's own log posterior."""
        of_cause = index * self._n_per_cause + np.arange(self._n_per_cause)
        return np.append(of_cause, self._first_shared + np.arange(self._n_shared))

    def _log_odds(self, points: Array) -> dict[int, Array]:
        return dict(zip(self._odds, points[self._first_shared + self._n_shared :], strict=True))

    def shares(self, points: Array) -> list[Numeric]:
        """Return each cause's share of the years at these points."""
        log_odds = self._log_odds(points)
        shares = []
        remaining: Numeric = 1.0
        for index in range(len(self.causes)):
            share = remaining * expit(log_odds[index]) if index in log_odds else remaining
            shares.append(share)
            if self.combination is Combination.MIXTURE:
                remaining = remaining - share
        return shares

    def components(self, points: Array) -> list[Component]:
        """Return each cause's batch of models and shares at these points."""
        components = []
        for index, (cause, share) in enumerate(zip(self.causes, self.shares(points), strict=True)):
            model = cause.gauged.model(points[self.coordinates(index)])
            components.append(Component(cause.name, cause.gauged.with_dry_years(model), share))
        return components

    def first_proposal(self, of_causes: Sequence[Proposal]) -> Proposal:
        """Join the proposals that the gauged floods give for each cause and for the shares."""
        first_share = self._first_shared + self._n_shared
        centre = np.zeros(first_share + len(self._odds))
        root = np.zeros((len(centre), len(centre)))
        for index, proposal in enumerate(of_causes):
            places = self.coordinates(index)
            # With the shared errors first, the triangular root gives the cause's dependence on them.
            order = np.roll(np.arange(len(places)), self._n_shared)
            rows = proposal.root[order]
            centre[places] = proposal.centre
            root[np.ix_(places[order], places[order])] = np.linalg.cholesky(rows @ rows.T)
        for place, (years_with, years_without) in enumerate(self._odds.values(), first_share):
            centre[place] = np.log(years_with / years_without)
            root[place, place] = np.sqrt(1 / years_with + 1 / years_without)
        return Proposal(centre, root)

    def _log_prior_of_shared_errors(self, points: Array) -> Array:
        evidence = self.causes[0].gauged.evidence
        shared = points[self._first_shared : self._first_shared + self._n_shared]
        scores, log_factors = np.split(shared, [evidence.sampled_errors.size])
        log_prior = -(scores**2).sum(axis=0) / 2
        for rating, log_factor in zip(evidence.ratings, log_factors, strict=True):
            log_prior += rating.log_density(log_factor)
        return log_prior

    def _rating_correction(self, points: Array) -> RatingCorrection | None:
        ratings = self.causes[0].gauged.evidence.ratings
        if not ratings:
            return None
        return RatingCorrection(ratings[0].limit, np.exp(points[self._first_shared + self._n_shared - 1]))

    @allow_nonfinite
    def log_density(self, points: Array) -> Array:
        """Return the log posterior of the gauged floods, the shares and the history, up to a constant."""
        columns = points.reshape(len(points), -1)
        history = HistoryLikelihood(self.components(columns), self.combination, self._rating_correction(columns))
        total = history.of(self.causes[0].history.of_any_cause)
        for index, cause in enumerate(self.causes):
            total = total + cause.gauged.log_density(columns[self.coordinates(index)])
            total = total + history.of(cause.history.floods, index)
        # Each cause's log posterior holds the prior of the shared errors, which must count only once.
        total -= (len(self.causes) - 1) * self._log_prior_of_shared_errors(columns)
        for index, log_odds in self._log_odds(columns).items():
            years_with, years_without = self._odds[index]
            total += years_with * log_expit(log_odds) + years_without * log_expit(-log_odds)
        return np.where(np.isfinite(total), total, -np.inf).reshape(points.shape[1:])
