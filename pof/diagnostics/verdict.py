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
        yield note(Code.UNRANKED, "The models cannot be ranked, because they have no annual series in common")
        return
    column = headline_column(periods)
    yield _best_fit(ranked, some_unranked=any(entry.floods and not entry.rank for entry in entries))
    yield from _model_spread(ranked, column, periods[column])
    yield from _precision(ranked, column, periods[column])


def _best_fit(ranked: list[ComparedFit], some_unranked: bool) -> Note:
    best = ranked[0]
    tested = [entry for entry in ranked if "ad_p" in entry.statistics]
    passed = sum(entry.standing == SOUND for entry in tested)
    message = "{model} ranks first, because it follows {sample} most closely"
    if some_unranked:
        message = f"Of the models that use all the evidence, {message}"
    if not any(entry.standing == SOUND for entry in ranked):
        message += ". However, every model fails its goodness-of-fit test, so treat all the results with caution"
    elif tested:
        message += ". Of the {tested} models that can be tested, {passed} pass the Anderson-Darling test"
    sample = "the observed annual series" if "am_ad" in best.statistics else "the sample"
    return note(Code.BEST_FIT, message, model=best.fit.name, sample=sample, tested=len(tested), passed=passed)


def _is_plausible(entry: ComparedFit) -> bool:
    return entry.standing == SOUND and not any(remark.code == Code.RECORD_CONTRADICTS for remark in entry.notes)


def _model_spread(ranked: list[ComparedFit], column: int, period: float) -> Iterator[Note]:
    plausible = [entry for entry in ranked if _is_plausible(entry)]
    values = np.array([entry.floods.estimate[column] for entry in plausible or ranked if entry.floods])
    if len(values) > 1 and np.isfinite(values).all() and values.min() > 0:
        message = "The {which}' estimates of the {period:g}-year value differ by a factor of {ratio:3}. "
        message += "Each confidence interval assumes that its own model is correct"
        which = "plausible models" if plausible else "models"
        yield note(Code.MODEL_SPREAD, message, which=which, period=period, ratio=values.max() / values.min())


def _precision(ranked: list[ComparedFit], column: int, period: float) -> Iterator[Note]:
    """Compare the best model of peaks over a threshold with its counterpart for annual maxima."""
    for entry in ranked:
        ratio = np.nan if entry.variance_ratio is None else entry.variance_ratio[column]
        if np.isfinite(ratio):
            more_precise = "peaks over the threshold" if ratio < 1 else "annual maxima"
            message = "The variance of the {period:g}-year value by {model} is {ratio:.2f} times that by {other}, "
            message += f"so the {more_precise} give the more precise estimate"
            models = {"model": entry.fit.name, "other": entry.counterpart}
            yield note(Code.PRECISION, message, period=period, ratio=ratio, **models)
            return


def warn_of_poor_fits(adopted: Fit, fits: list[Fit], entries: list[ComparedFit]) -> None:
    """Warn of each of these fits that the comparison rejects, and of an adopted distribution that it rejects."""
    tested = any(entry.fit.name == adopted.name and "ad_p" in entry.statistics for entry in entries)
    # A model that cannot be tested is judged by its distribution's other fits, unless it fits only the upper part.
    judged_by_others = not tested and adopted.model is not None and np.isnan(adopted.model.fitted_above)
    message = "{fit} fits its sample poorly (Anderson-Darling p = {p:.2g})"
    remedy = "See the comparison of models in compare.csv"
    for entry in entries:
        if entry.standing != REJECTED:
            continue
        name = entry.fit.name
        values = {"fit": name, "p": entry.statistics["ad_p"]}
        same_distribution = name.distribution == adopted.name.distribution and name.series == adopted.name.series
        if name == adopted.name:
            warn(Code.ADOPTED_FITS_POORLY, f"The adopted model {message}", remedy, **values)
        elif judged_by_others and same_distribution:
            warn(Code.ADOPTED_FITS_POORLY, f"The adopted distribution is in doubt. {message}", remedy, **values)
            judged_by_others = False
        elif name in {fit.name for fit in fits}:
            warn(Code.POOR_FIT, message, remedy, **values)


def warn_of_disagreement(floods: Sequence[Mapping[str, Any]]) -> None:
    """Warn if, near 100 years, one model's flood is outside another's interval. `floods` are rows of quantiles."""
    answered = [row for row in floods if row["estimate"] is not None and row["lower"] is not None]
    headline = nearest_century(answered)
    rivals = [row for row in answered if headline and row["return_period"] == headline["return_period"]]
    for one, other in permutations(rivals, 2):
        if not other["lower"] <= one["estimate"] <= other["upper"]:
            message = "The models disagree. The {period}-year value by {one} is {flood}, which is outside the "
            message += "confidence interval by {other} ({lower} to {upper})"
            flood = {"one": parse_model(one["model"]), "period": one["return_period"], "flood": one["estimate"]}
            limits = {"other": parse_model(other["model"]), "lower": other["lower"], "upper": other["upper"]}
            warn(Code.MODELS_DISAGREE, message, "Check the fits and any threshold", **flood, **limits)
            return


def nearest_century(floods: Sequence[Mapping[str, Any]]) -> Mapping[str, Any] | None:
    """Return the first row with an estimate at the return period nearest to 100 years."""
    answered = (row for row in floods if row.get("estimate", 0) is not None)
    return min(answered, key=lambda row: abs(row["return_period"] - 100), default=None)
