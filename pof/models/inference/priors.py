"""Which priors a fit gets. Whatever has none is flat: the location, ln scale, ln rate and any slope."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pof.codes import Code
from pof.errors import DataError, UsageError
from pof.models.inference.evidence import Prior, kept
from pof.models.method import FitTask
from pof.notes import Note, note
from pof.numerics.arrays import Array, allow_nonfinite
from pof.numerics.samples import lmoment_weights
from pof.records.quantity import quantity_of


class ChosenPriors(NamedTuple):
    """A fit's priors, with their part of its basis and of its notes."""

    priors: tuple[Prior, ...]
    basis: list[Note]
    notes: list[Note]


def parse_prior(text: str) -> str | Prior:
    """Read `rivers`, `flat`, `shape=normal:MEAN,SD` or `qT=normal:MEAN,SD`, or raise UsageError."""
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
        raise UsageError("the standard deviation (SD) must be above zero, and the return period must be above 1")
    return prior


@allow_nonfinite
def l_cv(maxima: Array) -> float:
    """Return the L-CV of a sample, l2 / l1."""
    n = len(maxima)
    l2_weights, _ = lmoment_weights(np.arange(n), n)
    ascending = np.sort(maxima)
    l1 = ascending.sum() / n
    l2 = np.einsum("i,i", ascending - l1, l2_weights) / n
    return float(l2 / l1)


def obstacle_to_priors(task: FitTask, maxima: Array) -> str:
    """Name what the values are, if the prior learned from the floods of rivers does not apply to them."""
    quantity = quantity_of(task.peaks.site, task.options.variable)
    if task.peaks.minima:
        return "minima"
    if not quantity.is_flow:
        return quantity.plural
    if len(maxima) < 3:
        return "a record without annual maxima"
    if maxima.min() < 0 or not maxima.max() > 0:
        return "negative values"
    return ""


def _default_shape_prior(task: FitTask, maxima: Array) -> ChosenPriors:
    """Return the prior on the shape that was learned from rivers or, where that does not apply, a weak one."""
    name = task.name
    # The generalised Pareto's shape is that of the GEV which its annual maxima follow.
    distribution = "gev" if name.distribution == "gp" else name.distribution
    learned = task.options.priors.learned.shape_over(distribution, task.peaks.site.duration_seconds)
    obstacle = obstacle_to_priors(task, maxima) if learned else "this distribution"
    if learned and not obstacle:
        # Rounding makes it the same in any unit.
        prior = Prior("shape", round(float(learned.mean(l_cv(maxima))), 6), learned.sd)
        basis = note(Code.RIVERS_PRIOR, "a prior on the shape parameter derived from long records of other rivers")
        return ChosenPriors((prior,), [basis], [])
    prior = Prior("shape", name.family.plain_shape, name.family.weak_prior_sd)
    basis = note(Code.WEAK_PRIOR, "a weakly informative prior on the shape parameter")
    text = (
        "a weakly informative prior on the shape parameter is used, because the prior derived from other rivers does "
        "not apply to {subject}"
    )
    return ChosenPriors((prior,), [basis], [note(Code.WEAK_PRIOR, text, subject=obstacle)])


def chosen_priors(
    task: FitTask, maxima: Array, by_default: bool, regional: Sequence[Prior] = (), rivers: ChosenPriors | None = None
) -> ChosenPriors:
    """Join the stated priors, any `regional` ones, and the rivers' on the shape where it is named or `by_default`.

    `rivers` takes the place of the prior that was learned from floods.
    """
    options = task.options.priors
    has_shape = task.name.family.has_shape
    stated = {prior.on: prior for prior in options.stated}
    if "shape" in stated and not has_shape:
        raise DataError(
            f"{task.name.distribution} has no shape to put a prior on", "Put the prior on a quantile, such as q100"
        )
    basis = []
    for on in sorted(stated):
        subject = "the shape parameter" if on == "shape" else f"the {on[1:]}-year flood"
        basis.append(note(Code.STATED_PRIOR, "the analyst's prior on {subject}", subject=subject))

    # A stated prior takes the place of a regional one on the same subject.
    by_subject = {prior.on: prior for prior in regional if prior.on != "shape" or options.named != "flat"} | stated
    priors = list(by_subject.values())
    notes = []
    wants_rivers = options.named == "rivers" or (by_default and not options.named)
    if has_shape and wants_rivers and "shape" not in by_subject:
        default = rivers or _default_shape_prior(task, maxima)
        priors += default.priors
        basis += default.basis
        notes += default.notes
    return ChosenPriors(tuple(Prior(prior.on, *kept(prior[1:]).tolist()) for prior in priors), basis, notes)
