"""A comparison in a few plain sentences."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations
from typing import Any

import numpy as np

from pof.diagnostics.comparison import REJECTED, SOUND, ComparedFit
from pof.models.fitting import Fit
from pof.models.methods import parse_model
from pof.notes import Note, note, warn


def headline_column(periods: Sequence[float]) -> int:
    """Return the index of the return period that a comparison speaks of: 100 years, or else the last."""
    return periods.index(100) if 100 in periods else len(periods) - 1


def verdict(entries: list[ComparedFit], periods: list[float]) -> Iterator[Note]:
    """Say which model fits best, how far the models differ, and which series is the more precise."""
    ranked = [entry for entry in entries if entry.rank and entry.floods]
    if not ranked:
        yield note("unranked", "The models cannot be ranked: they share no annual maxima")
        return
    column, best = headline_column(periods), ranked[0]
    sound, period = [entry for entry in ranked if entry.standing == SOUND], periods[column]
    tested = [entry for entry in ranked if "ad_p" in entry.statistics]
    passed = sum(entry.standing == SOUND for entry in tested)
    said = "{model} ranks first: it follows {sample} most closely"
    if not sound:
        said += ", but every model fails its goodness-of-fit test, so treat all with care"
    elif tested:
        said += ". Anderson-Darling passes {passed} of the {tested} that it can test"
    sample = "the observed annual maxima" if "am_ad" in best.statistics else "the sample"
    yield note("best_fit", said, model=best.fit.name, sample=sample, tested=len(tested), passed=passed)
    values = np.array([entry.floods.estimate[column] for entry in sound or ranked if entry.floods])
    if len(values) > 1 and np.isfinite(values).all() and values.min() > 0:
        said = "The {which}' estimates of the {period:g}-year value differ by a factor of {ratio:3}, "
        said += "which no one model's interval allows for"
        which = "plausible models" if sound else "models"
        yield note("model_spread", said, which=which, period=period, ratio=values.max() / values.min())
    for entry in ranked:
        if entry.variance_ratio is not None and np.isfinite(ratio := entry.variance_ratio[column]):
            said = "{model} gives the {period:g}-year value {ratio:.2f} times the variance that {other} does, "
            said += f"so here {'peaks over the threshold' if ratio < 1 else 'annual maxima'} are the more precise"
            yield note("precision", said, model=entry.fit.name, period=period, ratio=ratio, other=entry.counterpart)
            return


def warn_of_poor_fits(fits: list[Fit], entries: list[ComparedFit]) -> None:
    """Warn of each of these fits that the comparison rejects."""
    for entry in entries:
        if entry.standing == REJECTED and entry.fit.name in {fit.name for fit in fits}:
            said = "{model} fits its sample poorly (Anderson-Darling p = {p:.2g}). See the comparison"
            warn("poor_fit", said, model=entry.fit.name, p=entry.statistics["ad_p"])


def warn_of_disagreement(floods: Sequence[Mapping[str, Any]]) -> None:
    """Warn if, near 100 years, one model's flood is outside another's interval. `floods` are rows of quantiles."""
    answered = [row for row in floods if row["estimate"] is not None and row["lower"] is not None]
    headline = nearest_century(answered)
    rivals = [row for row in answered if headline and row["return_period"] == headline["return_period"]]
    for one, other in permutations(rivals, 2):
        if not other["lower"] <= one["estimate"] <= other["upper"]:
            said = "The models disagree: the {period}-year value of {one}, {flood}, lies outside the interval of "
            said += "{other}, {lower} to {upper}. Check the fits and any threshold"
            flood = {"one": parse_model(one["model"]), "period": one["return_period"], "flood": one["estimate"]}
            limits = {"other": parse_model(other["model"]), "lower": other["lower"], "upper": other["upper"]}
            warn("models_disagree", said, **flood, **limits)
            return


def nearest_century(floods: Sequence[Mapping[str, Any]]) -> Mapping[str, Any] | None:
    """Return the first row with an estimate at the return period nearest to 100 years."""
    answered = (row for row in floods if row.get("estimate", 0) is not None)
    return min(answered, key=lambda row: abs(row["return_period"] - 100), default=None)
