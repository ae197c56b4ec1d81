"""The parametric percentile bootstrap, with the counts redrawn."""

from functools import lru_cache

import numpy as np

from pof.codes import Code
from pof.models.base import Model
from pof.models.targets import Errors, Target, central_range
from pof.notes import note
from pof.numerics.arrays import allow_nonfinite, random_stream
from pof.uncertainty.resampling import refitted

# Shares of the refits: above the first their failure is flagged, and above the second there is no interval.
_NOTABLE_FAILURES = 0.01
_MOST_FAILURES = 0.5


@lru_cache(maxsize=2)
def _resampled(model: Model, draws: int, seed: int) -> Model:
    """Refit simulated records once, since a run asks one model for floods and then for probabilities."""
    return refitted(model, draws, random_stream(seed, "bootstrap"))


@allow_nonfinite
def bootstrap_errors(model: Model, target: Target, level: float, draws: int, seed: int) -> Errors:
    """Return the bias, standard error and limits from refits to simulated records, or NaN if most refits fail."""
    batch = _resampled(model, draws, seed)
    fitted = np.isfinite([part.parameters.scale for part in batch.magnitudes]).all(axis=0)
    failed = 1 - fitted.mean()
    text = "{share:.0%} of the bootstrap samples could not be fitted"
    notes = (note(Code.BOOTSTRAP_FAILURES, text, share=failed),) if failed > _NOTABLE_FAILURES else ()
    if failed > _MOST_FAILURES:
        return Errors.unknown(target, *notes)
    parts = []
    for piece in target.pieces(draws):
        values = batch.answer(piece)[:, fitted]
        bias = values.mean(axis=1) - model.answer(piece)[:, 0]
        parts.append([bias, values.std(axis=1, ddof=1), *central_range(values, level)])
    bias, se, lower, upper = np.concatenate(parts, axis=1)
    return Errors(bias, se, lower, upper, notes)
