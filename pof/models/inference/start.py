"""A rough first guess of where a posterior lies, from which the search for it begins.

The sampled points depend on this guess, so any change to it moves the last digits of every Bayesian result.
"""

from typing import NamedTuple

import numpy as np

from pof.models.base import Model
from pof.models.inference.evidence import CensoredObservations, Evidence
from pof.numerics.arrays import Array, allow_nonfinite
from pof.numerics.sampling import Proposal

# The search starts as wide as the errors of a record of this many years, or of the record itself if it is shorter.
_WIDEST_START = 40
_MOST_REPEATS = 50


class _Guess(NamedTuple):
    """The guessed value of one coordinate, and how far off it may be."""

    centre: float
    width: float


def _exact_values(template: Model, evidence: Evidence) -> Array:
    """Return the exact annual maxima in the model's variable, or the exact events if there are too few of those."""
    rows: CensoredObservations = evidence.maxima.transformed(template.transform)
    if rows.exact.sum() <= 2:
        rows = evidence.floods.transformed(template.transform)
    rows = rows.where(rows.exact)
    return np.repeat(rows.lower, np.ceil(np.minimum(rows.weight, _MOST_REPEATS)).astype(int))


def _from_upper_half(values: Array, censored: bool, error: float) -> list[_Guess] | None:
    """Guess ln Q4 and ln((Q10 - Q2) / Q4) from the mean excess over the median, as for a Gumbel distribution."""
    # With the lowest third censored, the median of all the years is the lower quartile of the rest.
    share_under_median = 0.25 if censored else 0.5
    upper = np.sort(values)[int(len(values) * share_under_median) :]
    excess = upper.mean() - upper[0]
    index = upper[0] + 0.75 * excess
    spread = 1.6 * excess
    if not (spread > 0 and index > 0):
        return None
    return [_Guess(np.log(index), error * min(spread / index, 1)), _Guess(np.log(spread / index), 1.1 * error)]


def _from_annual_maxima(values: Array, evidence: Evidence, error: float) -> tuple[list[_Guess], float]:
    """Guess the first two coordinates of a model of annual maxima, and return the spread of the values too."""
    ranks = np.round(np.array([0.2, 0.4, 0.8]) * (len(values) - 1)).astype(int)
    low, middle, high = np.sort(values)[ranks]
    spread = max(high - low, values.std() / 3)
    if not evidence.is_relative:
        return [_Guess(middle, spread * error), _Guess(np.log(spread), 1.3 * error)], spread
    if evidence.has_rivers_spread_prior:
        censored = np.isfinite(evidence.fitted_above)
        if guesses := _from_upper_half(values, censored, error):
            return guesses, spread
    index = _Guess(np.log(high), error * min(spread / high, 1))
    return [index, _Guess(np.log(spread / high), 1.3 * error)], spread


def _shape_guess(template: Model, evidence: Evidence) -> _Guess:
    """Start at the prior if that is firm, and otherwise at a shape whose support holds every flood."""
    family = template.magnitudes[0].family
    usual_width = 0.5 if family.name == "p3" else 0.15
    prior = evidence.prior_on("shape")
    if prior and prior.sd < usual_width:
        return _Guess(prior.mean, prior.sd)
    return _Guess(family.plain_shape, usual_width)


@allow_nonfinite
def first_proposal(template: Model, evidence: Evidence) -> Proposal:
    """Return a rough proposal, with a guess for each coordinate of `LogPosterior` in order."""
    error = 1 / np.sqrt(min(max(evidence.n_peaks, 1), _WIDEST_START))
    values = _exact_values(template, evidence)
    if template.counts:
        spread = float(np.mean(values - template.floor))
        guesses = [_Guess(np.log(evidence.n_peaks / evidence.n_years), error), _Guess(np.log(spread), 1.3 * error)]
    elif len(values):
        guesses, spread = _from_annual_maxima(values, evidence, error)
    else:
        # An ungauged site has only its regional priors.
        spread = 1.0
        priors = {prior.on: prior for prior in evidence.priors}
        guesses = [_Guess(priors[subject].mean, priors[subject].sd) for subject in ("index", "spread")]

    if template.magnitudes[0].family.has_shape:
        guesses.append(_shape_guess(template, evidence))
    if evidence.trend:
        for part in evidence.trend.parts:
            width = error * spread if part == "location" else error
            guesses += [_Guess(0.0, width)] * len(evidence.trend.names)
    guesses += [_Guess(0.0, 1.0)] * evidence.sampled_errors.size
    guesses += [_Guess(0.0, rating.log_deviation) for rating in evidence.ratings]

    centres, widths = np.array(guesses, dtype=float).T
    return Proposal(centres, np.diag(widths))
