"""Where a log posterior is largest, and how wide it is there."""

from typing import NamedTuple

import numpy as np

from pof.distributions.estimators import ESTIMATORS
from pof.errors import DataError
from pof.models.inference.log_posterior import LogPosterior
from pof.numerics.optimise import maximise
from pof.numerics.sampling import Proposal, adapt


class Mode(NamedTuple):
    """The best point with a root of the inverse of the observed information, and the log density there."""

    place: Proposal
    log_density: float


def proposal_for(density: LogPosterior) -> Proposal:
    """Find roughly the mean and the covariance of a posterior."""
    proposal = adapt(density.log_density, density.start())
    if proposal is None:
        raise DataError("no member of the family agrees with all the evidence; check the bounds and the priors")
    return proposal


def find_mode(density: LogPosterior, proposal: Proposal) -> Mode:
    """Maximise a log posterior by Newton's method, in the standard coordinates of its proposal."""
    found = maximise(lambda steps: density.log_density(proposal.place(steps)), np.zeros((len(proposal.centre), 1)))
    if not found.reached[0]:
        raise DataError(f"{ESTIMATORS['mle'].failure}; try the estimator bayes")
    root = proposal.root @ np.linalg.cholesky(np.linalg.inv(found.curvature[0]))
    return Mode(Proposal(proposal.place(found.point)[:, 0], root), float(found.value[0]))
