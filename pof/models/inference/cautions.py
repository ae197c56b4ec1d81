"""What a user should know of a posterior: that it did not settle, or that the record is at odds with a prior."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from pof.codes import Code
from pof.errors import DataError
from pof.models.inference.engine import Engine
from pof.models.inference.evidence import Prior
from pof.models.inference.log_posterior import LogPosterior
from pof.models.inference.posterior import UNSETTLED, Posterior, weighted_moments
from pof.models.targets import central_range
from pof.notes import Note, note
from pof.numerics.arrays import allow_nonfinite
from pof.numerics.sampling import Draws

_CONFLICT_LEVEL = 0.025
# A learned prior is met at thousands of gauges, so only a rare shift is news.
_RARE_SHIFT = 3.0
# A shape presses on its limit if more than the second share of the posterior lies within the first share of it.
_NEAR_LIMIT = 0.05
_PILED_UP = 0.1


@allow_nonfinite
def _stated_conflict(posterior: LogPosterior, prior: Prior) -> list[Note]:
    """Warn if a stated prior lies in either tail of the posterior that the record gives without it."""
    others = tuple(other for other in posterior.evidence.priors if other.on != prior.on)
    alone = LogPosterior(posterior.template, replace(posterior.evidence, priors=others))
    try:
        points, weights, _ = Posterior((alone,), 0.5).draws()[0]
    except DataError:
        return []
    values = alone.prior_subject(prior, points, alone.model(points))
    share_below_prior = (weights * ndtr((prior.mean - values) / prior.sd)).sum()
    if _CONFLICT_LEVEL < share_below_prior < 1 - _CONFLICT_LEVEL:
        return []
    (low,), (high,) = central_range(values[None], 0.95, weights)
    text = (
        "the record contradicts the prior of {mean} on {on}: without that prior, the 95% credible interval is "
        "{low:3} to {high:3}"
    )
    remedy = "Check the prior, its sign and its unit"
    return [note(Code.PRIOR_CONFLICT, text, remedy, mean=prior.mean, on=prior.on, low=low, high=high)]


def _shape_cautions(posterior: LogPosterior, draws: Draws, stated: tuple[Prior, ...]) -> list[Note]:
    family = posterior.template.magnitudes[0].family
    if not family.has_shape:
        return []
    shape = draws.points[2]
    notes = []
    mean, deviation = weighted_moments(shape, draws.weights)
    for prior in posterior.evidence.priors:
        # Under the prior, the posterior mean has the prior's variance less the posterior's.
        share_left = min(float(deviation), prior.sd) / prior.sd
        expected = prior.sd * np.sqrt(max(1 - share_left**2, 1 / 4))
        is_learned = prior.on == "shape" and not any(other.on == "shape" for other in stated)
        if is_learned and abs(mean - prior.mean) > _RARE_SHIFT * expected:
            text = (
                "the record contradicts the prior on the shape parameter, and moves its mean from {prior:.2f} to "
                "{mean:.2f}"
            )
            remedy = "Check the most extreme values, and whether the river is regulated"
            notes.append(note(Code.PRIOR_CONFLICT, text, remedy, prior=prior.mean, mean=float(mean)))
    for limit in family.likely_shapes:
        if draws.weights[np.abs(shape - limit) < _NEAR_LIMIT * abs(limit)].sum() > _PILED_UP:
            text = (
                "the shape parameter is close to its limit of {limit:g}, so this distribution does not suit the record"
            )
            notes.append(note(Code.SHAPE_AT_LIMIT, text, limit=limit))
    return notes


def posterior_cautions(engine: Engine, stated: tuple[Prior, ...]) -> list[Note]:
    """Return notes on conflicts with the priors, on a shape at its limit, and on draws that did not converge."""
    notes = []
    for part, posterior in enumerate(engine.log_posteriors):
        for prior in stated:
            notes += _stated_conflict(posterior, prior)
        if isinstance(engine, Posterior):
            draws = engine.draws()[part]
            notes += _shape_cautions(posterior, draws, stated)
            if not draws.converged:
                notes.append(UNSETTLED)
    return notes
