"""A comparison in a few plain sentences."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations
from typing import Any

import numpy as np

from pof.codes import Code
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
        yield note(Code.UNRANKED, "The models cannot be ranked: they share no annual maxima")
        return
    column, best = headline_column(periods), ranked[0]
    sound, period = [entry for entry in ranked if entry.standing == SOUND], periods[column]
    tested = [entry for entry in ranked if "ad_p" in entry.statistics]
    passed = sum(entry.standing == SOUND for entry in tested)
    among = "Of the models that use all the evidence, " if any(x.floods and not x.rank for x in entries) else ""
    said = among + "{model} ranks first: it follows {sample} most closely"
    if not sound:
        said += ", but every model fails its goodness-of-fit test, so treat all with care"
    elif tested:
        said += ". Anderson-Darling passes {passed} of the {tested} that it can test"
    sample = "the observed annual maxima" if "am_ad" in best.statistics else "the sample"
    yield note(Code.BEST_FIT, said, model=best.fit.name, sample=sample, tested=len(tested), passed=passed)
    plausible = [entry for entry in sound if not any(own.code == Code.RECORD_CONTRADICTS for own in entry.notes)]
    values = np.array([entry.floods.estimate[column] for entry in plausible or ranked if entry.floods])
    if len(values) > 1 and np.isfinite(values).all() and values.min() > 0:
        said = "The {which}' estimates of the {period:g}-year value differ by a factor of {ratio:3}. "
        said += "Each interval assumes that its own model is right"
        which = "plausible models" if plausible else "models"
        yield note(Code.MODEL_SPREAD, said, which=which, period=period, ratio=values.max() / values.min())
    for entry in ranked:
        if entry.variance_ratio is not None and np.isfinite(ratio := entry.variance_ratio[column]):
            said = "{model} gives the {period:g}-year value {ratio:.2f} times the variance that {other} does, "
            said += f"so here {'peaks over the threshold' if ratio < 1 else 'annual maxima'} are the more precise"
            yield note(Code.PRECISION, said, model=entry.fit.name, period=period, ratio=ratio, other=entry.counterpart)
            return


def warn_of_poor_fits(adopted: Fit, fits: list[Fit], entries: list[ComparedFit]) -> None:
    """Warn of each of these fits that the comparison rejects, and of an adopted distribution that it rejects."""
    rejected, name = [entry for entry in entries if entry.standing == REJECTED], adopted.name
    tested = any(entry.fit.name == name and "ad_p" in entry.statistics for entry in entries)
    # A model that cannot be tested is judged by its distribution's other fits, unless it fits only the upper part.
    judged = not tested and adopted.model is not None and np.isnan(adopted.model.fitted_above)
    for entry in rejected:
        own, said = entry.fit.name, "{fit} fits its sample poorly (Anderson-Darling p = {p:.2g})"
        values = {"fit": own, "p": entry.statistics["ad_p"]}
        if own == name:
            warn(Code.ADOPTED_FITS_POORLY, f"The adopted model {said}", "See the comparison", **values)
        elif judged and (own.distribution, own.series) == (name.distribution, name.series):
            warn(
                Code.ADOPTED_FITS_POORLY,
                f"The adopted distribution is in doubt. {said}",
                "See the comparison",
                **values,
            )
            judged = False
        elif own in {fit.name for fit in fits}:
            warn(Code.POOR_FIT, said, "See the comparison", **values)


def warn_of_disagreement(floods: Sequence[Mapping[str, Any]]) -> None:
    """Warn if, near 100 years, one model's flood is outside another's interval. `floods` are rows of quantiles."""
    answered = [row for row in floods if row["estimate"] is not None and row["lower"] is not None]
    headline = nearest_century(answered)
    rivals = [row for row in answered if headline and row["return_period"] == headline["return_period"]]
    for one, other in permutations(rivals, 2):
        if not other["lower"] <= one["estimate"] <= other["upper"]:
            said = "The models disagree: the {period}-year value of {one}, {flood}, lies outside the interval of "
            said += "{other}, {lower} to {upper}"
            flood = {"one": parse_model(one["model"]), "period": one["return_period"], "flood": one["estimate"]}
            limits = {"other": parse_model(other["model"]), "lower": other["lower"], "upper": other["upper"]}
            warn(Code.MODELS_DISAGREE, said, "Check the fits and any threshold", **flood, **limits)
            return


def nearest_century(floods: Sequence[Mapping[str, Any]]) -> Mapping[str, Any] | None:
    """Return the first row with an estimate at the return period nearest to 100 years."""
    answered = (row for row in floods if row.get("estimate", 0) is not None)
    return min(answered, key=lambda row: abs(row["return_period"] - 100), default=None)
