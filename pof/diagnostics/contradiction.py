"""Whether a model makes the record's own largest floods very unlikely."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import bdtrc

from pof.codes import Code
from pof.errors import DataError
from pof.models.base import Model
from pof.notes import attempt, warn
from pof.numerics.arrays import Array, allow_nonfinite
from pof.peaks.flood_intervals import assemble_years
from pof.peaks.series import Peaks
from pof.wording import listed

# The chance under which a record is flagged. The model was fitted to these floods, so far fewer sound records than
# this share would suggest come near it: `make flags` measures how many, and how many unsound ones are caught.
UNLIKELY = 0.035
_REMOTE = 1e-4
_MOST_FLOODS = 5
_ALMOST_CERTAIN = 1 - 1e-6
# An upper bound does not affect the droughts, unless the fit is so skewed that it excludes this share of the years.
_SHARE_ABOVE_BOUND = 0.1
_LOW_PERIODS = np.array([2.0, 5.0, 10.0])


def _known_floods(peaks: Peaks) -> tuple[Array, Array, Array]:
    """Return the years and the floods that are known, and for every year the least flood that it would have shown."""
    annual = peaks.annual
    if peaks.has_bounds_or_history:
        years, _ = attempt(
            partial(assemble_years, annual, for_likelihood=True), replace(peaks.history, keep_regulated=True)
        )
        if not isinstance(years, DataError):
            return years.year[years.has_peak], years.lower[years.has_peak], years.perceived_from
    rows = annual.systematic | annual.in_part
    return annual.year[rows], annual.value[rows], np.zeros((rows | annual.censored).sum())


@allow_nonfinite
def least_likely(peaks: Peaks, model: Model, adjustment: float = 1.0) -> tuple[float, Array, Array, Array]:
    """Return the least chance of j floods as rare as the j rarest, for j up to 5; and their years, flows and AEPs.

    The chance is the binomial tail P(X >= j), for the years that would have shown the jth flood, at that flood's AEP.
    The floods are divided by the climate `adjustment`, as they were for the fit.
    """
    year, flood, seen_from = _known_floods(peaks)
    top = np.argsort(-flood, kind="stable")[:_MOST_FLOODS]
    top = top[flood[top] > model.floor]
    if model.trend:
        aep = np.array([attempt(lambda row: model.during(year[row]).aep(flood[row]), row)[0] for row in top])
        has_aep = [not isinstance(probability, DataError) for probability in aep]
        top = top[has_aep]
        aep = aep[has_aep]
    else:
        aep = model.aep(flood[top] / adjustment)
    aep = np.ravel(aep).astype(float)
    rarest_first = np.argsort(aep, kind="stable")
    top = top[rarest_first]
    aep = aep[rarest_first]
    count = np.arange(len(top))
    chances = bdtrc(count, np.maximum((seen_from <= flood[top, None]).sum(axis=1), count + 1), aep)
    if not np.isfinite(chances).any():
        return 1.0, year[:0], flood[:0], aep[:0]
    # Floods beyond the model's bound are all impossible, and all are named.
    last = len(top) - int(np.nanargmin(chances[::-1]))
    return float(chances[last - 1]), year[top[:last]], flood[top[:last]], aep[:last]


def _check_low_flows(peaks: Peaks, model: Model) -> None:
    """Warn where far more years lie under a low flow than the model allows, by the binomial tail."""
    values = peaks.annual.maxima
    flows = model.quantile(1 / _LOW_PERIODS)
    under = (values < flows[:, None]).sum(axis=1)
    chances = bdtrc(under - 1, len(values), 1 / _LOW_PERIODS)
    row = chances.argmin()
    if chances[row] < UNLIKELY / 2:
        message = "The record contradicts the model. The minimum is below the fitted {period:g}-year value in {count} "
        message += "of {years} years, so the estimates are probably too high"
        remedy = "Low flows are often very skewed, so try another model, such as design or lp3:mom"
        warn(Code.RECORD_CONTRADICTS, message, remedy, count=under[row], years=len(values), period=_LOW_PERIODS[row])
    highest = float(np.ravel(model.quantile(np.array([_ALMOST_CERTAIN])))[0])
    n_above = int((values > highest).sum())
    if highest > 0 and n_above > _SHARE_ABOVE_BOUND * len(values):
        message = "The record contradicts the model. The minimum is above the fitted upper bound, {bound}, in {count} "
        message += "of {years} years. One very low year may have distorted the fit"
        remedy = "Check the lowest years, and try the model design"
        warn(Code.RECORD_CONTRADICTS, message, remedy, bound=highest, count=n_above, years=len(values))


def _rarity(chance: float, n_floods: int) -> str:
    """Return the part of the note's template that says how rare the model makes the floods."""
    if chance <= _REMOTE:
        return "practically impossible"
    if n_floods == 1:
        return "a {period:2}-year event. The probability of that in a record of this length is {chance:1}"
    return "{period:2}-year events or rarer. The probability of that in a record of this length is {chance:1}"


def check_contradiction(peaks: Peaks, model: Model, adjustment: float = 1.0) -> None:
    """Warn where a model of flood peaks makes the largest on record very unlikely, and name them."""
    if peaks.minima and not model.trend:
        _check_low_flows(peaks, model)
    if peaks.minima or model.variable != "value":
        return
    chance, year, flood, aep = least_likely(peaks, model, adjustment)
    if not chance < UNLIKELY:
        return
    undated_years = {historical.year for historical in peaks.history.floods if not historical.dated}
    flows = {f"flood{index}": float(flow) for index, flow in enumerate(flood)}
    floods = listed(
        f"an undated flood above {{{name}:6}}" if when in undated_years else f"{{{name}:6}} in {when}"
        for name, when in zip(flows, year, strict=True)
    )
    rarity = _rarity(chance, len(year))
    message = f"The record contradicts the model. It holds {floods}, which by the model would be {rarity}. "
    message += "Rare events are probably underestimated"
    remedy = "Check those values. If they have a different cause (a mixed population), see --seasons and --causes"
    if not peaks.history.given:
        remedy += ". If they are the largest of a longer historical period, give that period with --perception"
    warn(Code.RECORD_CONTRADICTS, message, remedy, period=1 / max(aep[-1], 1e-300), chance=chance, **flows)
