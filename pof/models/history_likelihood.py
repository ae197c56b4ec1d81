"""The likelihood of the historical years of a mixed population.

A historical flood is the largest of its year. Cause i has the share s, the distribution G and the density g, and F is
the combined distribution. The density of an annual maximum x that comes from cause i is

    in a mixture     f_i(x) = s g(x)
    in a product     f_i(x) = s g(x) times the probability that no other cause exceeds x

and a year adds to the log likelihood:

    an exact flood of cause i           ln f_i(x)
    an exact flood of unknown cause     ln of the sum of f_i(x) over the causes
    a bounded flood of cause i          ln of the integral of f_i between the bounds
    a bounded flood of unknown cause    ln(F(upper) - F(lower))
    no flood over a threshold           ln F(threshold)
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pof.models.combination import Combination, Component, combined_aep
from pof.models.inference.evidence import CensoredObservations
from pof.models.inference.shared_errors import RatingCorrection
from pof.numerics.arrays import Array, Numeric, allow_nonfinite

# Gauss-Legendre's rule, on the interval from -1 to 1.
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(12)


def _aep_at_bound(causes: Sequence[Component], combination: Combination, bound: Array) -> Array:
    """Return the combined AEP at a bound, which may be infinite."""
    return np.where(np.isinf(bound), bound < 0, combined_aep(causes, combination, bound))


@dataclass(frozen=True)
class HistoryLikelihood:
    """The terms of this module's table, for a batch of models of each cause."""

    causes: Sequence[Component]
    combination: Combination
    # Turns the historical flows into true ones, where the rating has an uncertain factor.
    rating: RatingCorrection | None = None

    def _chance_of_being_largest(self, index: int, flow: Array) -> Numeric:
        """Return the probability that no other cause exceeds a flood. In a mixture, the share has allowed for that."""
        if self.combination is Combination.MIXTURE:
            return 1.0
        others = [cause for other, cause in enumerate(self.causes) if other != index]
        return 1 - combined_aep(others, self.combination, flow)

    def _density(self, index: int, flow: Array) -> Array:
        """Return f_i."""
        _, model, share = self.causes[index]
        density = np.exp(model.log_density(model.transform.forward(flow))) / model.transform.stretch(flow)
        # Beyond the bound of one cause, a flood may still be another's.
        return share * np.nan_to_num(density) * self._chance_of_being_largest(index, flow)

    def _chance_within(self, index: int, lower: Array, upper: Array) -> Array:
        """Integrate f_i between two bounds. The variable is the cause's own AEP, in which the range is finite."""
        cause = self.causes[index]
        alone = [cause._replace(share=1.0)]
        least_aep = _aep_at_bound(alone, self.combination, upper)
        width = _aep_at_bound(alone, self.combination, lower) - least_aep
        if self.combination is Combination.MIXTURE:
            return cause.share * width
        flows = cause.model.quantile(least_aep + width * (_NODES[:, None, None] + 1) / 2)
        mean_chance = np.tensordot(_NODE_WEIGHTS / 2, self._chance_of_being_largest(index, flows), axes=1)
        return np.where(width > 0, cause.share * width * mean_chance, 0.0)

    def _true_flows(self, flows: Array) -> Array:
        return self.rating.true_flow(flows[:, None]) if self.rating else flows[:, None]

    def _of_exact_floods(self, rows: CensoredObservations, index: int | None) -> Array:
        flows = self._true_flows(rows.lower)
        possible_causes = range(len(self.causes)) if index is None else [index]
        density = np.sum([self._density(cause, flows) for cause in possible_causes], axis=0)
        if self.rating:
            # The Jacobian of the correction.
            density = density * np.where(rows.lower[:, None] > self.rating.limit, self.rating.factor, 1.0)
        return rows.weight @ np.log(density)

    def _of_bounded_floods(self, rows: CensoredObservations, index: int | None) -> Array:
        lower = self._true_flows(rows.lower)
        upper = self._true_flows(rows.upper)
        if index is not None:
            return rows.weight @ np.log(self._chance_within(index, lower, upper))
        over_lower = _aep_at_bound(self.causes, self.combination, lower)
        over_upper = _aep_at_bound(self.causes, self.combination, upper)
        return rows.weight @ np.log(over_lower - over_upper)

    @allow_nonfinite
    def of(self, rows: CensoredObservations, index: int | None = None) -> Numeric:
        """Return the log likelihood of years whose floods have the cause of this index, or else an unknown one."""
        total: Numeric = 0.0
        if rows.exact.any():
            total = total + self._of_exact_floods(rows.where(rows.exact), index)
        if not rows.exact.all():
            total = total + self._of_bounded_floods(rows.where(~rows.exact), index)
        return total
