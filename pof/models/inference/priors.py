"""Which priors a fit gets. Whatever has none is flat: the location, ln scale, ln rate and any slope."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from pof.errors import DataError, UsageError
from pof.models.inference.evidence import Prior, kept
from pof.models.inference.rivers import RIVERS, ShapePrior
from pof.models.names import ModelName
from pof.numerics.arrays import Array
from pof.numerics.samples import Samples


@dataclass(frozen=True)
class PriorOptions:
    # `rivers`, `flat`, or empty if neither was named.
    named: str = ""
    stated: tuple[Prior, ...] = ()
    # What the neighbours lend to the design flood, and that in words.
    borrowed: tuple[Prior, ...] = ()
    lenders: str = ""
    # How large the floods of the gauge's years were, against those of its neighbours' longer records.
    climate_adjustment: float = 1.0
    learned: Mapping[str, ShapePrior] = field(default_factory=lambda: RIVERS)


def parse_prior(text: str) -> str | Prior:
    word = text.replace(" ", "").lower()
    if word in ("rivers", "flat"):
        return word
    match = re.fullmatch(r"(shape|q[\d.]+)=normal:([^,]+),([^,]+)", word)
    try:
        if match is None:
            raise ValueError
        prior = Prior(match[1], float(match[2]), float(match[3]))
        period = 2.0 if prior.on == "shape" else float(prior.on[1:])
    except ValueError:
        raise UsageError("write rivers, flat, shape=normal:MEAN,SD or q500=normal:MEAN,SD") from None
    if not (np.isfinite(prior.mean) and 0 < prior.sd < np.inf and period > 1):
        raise UsageError("the SD must be above zero, and a return period above 1")
    return prior


def l_cv(maxima: Array) -> float:
    mean, l2, _ = Samples.of(maxima).lmoments()
    return float(l2[0] / mean[0])


def _default_shape(name: ModelName, options: PriorOptions, maxima: Array, obstacle: str) -> tuple[Prior, str]:
    # The generalised Pareto's shape is that of the GEV which its annual maxima follow.
    learned = options.learned.get("gev" if name.distribution == "gp" else name.distribution)
    if not obstacle and learned is None:
        obstacle = "the Weibull's shape"
    if not obstacle and (len(maxima) < 3 or maxima.min() < 0 or not maxima.max() > 0):
        obstacle = "negative values" if len(maxima) >= 3 else "a record without annual maxima"
    if obstacle or learned is None:
        note = f"a weak prior on the shape is used, as the one learned from rivers does not apply to {obstacle}"
        return Prior("shape", name.family.plain_shape, name.family.weak_prior_sd), note
    # Rounding makes it the same in any unit.
    return Prior("shape", round(float(learned.mean(l_cv(maxima))), 6), learned.sd), ""


def chosen_priors(
    name: ModelName, options: PriorOptions, maxima: Array, obstacle: str
) -> tuple[tuple[Prior, ...], str]:
    """The priors, and a note if the rivers' was wanted and does not apply. `obstacle` names such a quantity.

    A stated prior takes the place of the rivers' for `bayes`, and joins it for `design` unless it is on the shape.
    """
    priors, note = {prior.on: prior for prior in options.stated}, ""
    if "shape" in priors and not name.family.has_shape:
        raise DataError(f"{name.distribution} has no shape to put a prior on; put it on a flood, such as q100")
    if name.estimator == "design":
        lent = {prior.on: prior for prior in options.borrowed if prior.on != "shape" or options.named != "flat"}
        priors = lent | priors
    by_default = name.estimator == "design" or name.estimator == "bayes" and not options.stated
    if name.family.has_shape and "shape" not in priors and (options.named or "rivers" * by_default) == "rivers":
        priors["shape"], note = _default_shape(name, options, maxima, obstacle)
    return tuple(Prior(prior.on, *kept(prior[1:]).tolist()) for prior in priors.values()), note
