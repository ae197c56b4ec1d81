"""Bias and standard error by Taylor expansion (Plavšić 2004, part III).

POT models are expanded to second order about the expected estimates; annual models to first order.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from pof.codes import Code
from pof.models.annual import AnnualModel
from pof.models.base import Model
from pof.models.covariance import NoVariance, block_diagonal, count_covariance, magnitude_covariance
from pof.models.targets import Errors, Target
from pof.models.transform import Transform
from pof.notes import note
from pof.numerics.arrays import Array, allow_nonfinite
from pof.numerics.expansion import expand


def _with_parameters(model: Model, point: Array) -> Model:
    if isinstance(model, AnnualModel) and model.has_dry_years:
        return replace(model, magnitudes=(model.magnitudes[0].at(*point[:3]),), wet=point[3])
    magnitudes = (part.at(*point[3 * i : 3 * i + 3]) for i, part in enumerate(model.magnitudes))
    pairs = zip(model.counts, point[3 * len(model.magnitudes) :].reshape(-1, 2, point.shape[1]), strict=True)
    counts = (replace(part, rate=rate, dispersion=1 + rate * contagion) for part, (rate, contagion) in pairs)
    return replace(model, magnitudes=tuple(magnitudes), counts=tuple(counts))


@allow_nonfinite
def taylor_errors(model: Model, target: Target, level: float) -> Errors:
    """Return the bias, the standard error and normal limits of a target g.

    With C the asymptotic covariance of the parameters, E[g] = g + trace(Hessian C) / 2 and var(g) = gradient' C
    gradient. Log families are expanded in logarithms. The errors are NaN where C does not exist.
    """
    try:
        parts = [*map(magnitude_covariance, model.magnitudes), *map(count_covariance, model.counts)]
    except NoVariance as reason:
        return Errors.unknown(
            target, note(Code.NO_STANDARD_ERRORS, "no bias or standard error: {reason}", reason=str(reason))
        )
    annual = not model.counts
    centre = np.array(model.magnitudes[0].parameters) if annual else np.concatenate([part.mean for part in parts])
    root = block_diagonal([part.root for part in parts])
    if isinstance(model, AnnualModel) and model.has_dry_years:
        # The share of wet years is binomial, and independent of their distribution.
        centre = np.append(centre, model.wet)
        root = block_diagonal([root, np.sqrt([[model.wet * (1 - model.wet) / model.n_years]])])
    scale = Transform(model.transform.logarithmic and target.is_flood)
    mean, spread = expand(lambda point: scale.forward(_with_parameters(model, point).answer(target)), centre, root)
    estimate = model.answer(target)[:, 0]
    se = np.linalg.norm(spread, axis=1)
    # Beyond a fitted bound the target is flat, which is no sign of certainty.
    se = np.where(se > 0, se, np.nan)
    # The bias is unknown wherever the standard error is.
    zero_or_unknown = se * 0
    bias = zero_or_unknown if annual else mean - estimate + zero_or_unknown
    reach = ndtri((1 + level) / 2) * se
    limits = scale.back(scale.forward(estimate) + np.array([-reach, reach]))
    lower, upper = np.maximum(limits, model.floor) if target.is_flood else np.clip(limits, 0, 1)
    return Errors(bias, se * scale.stretch(estimate), lower, upper)
