"""A comparison in a few plain sentences."""

from collections.abc import Mapping, Sequence
from itertools import permutations
from typing import Any

import numpy as np

from pof.diagnostics.comparison import REJECTED, SOUND, ComparedFit
from pof.diagnostics.significance import TestResult
from pof.models.counts import TEST_LEVEL
from pof.models.fitting import Fit
from pof.notes import warn
from pof.wording import counted, rounded

_NEXT_STEPS = {
    "mann_kendall": "Look for a cause, and try --trend location to see how much it matters.",
    "pettitt": "Look for a dam, a new rating or a moved gauge, and try --start to fit the later years alone.",
    "serial_correlation": "For a continuous record, try a longer --separation.",
}


def headline_column(periods: Sequence[float]) -> int:
    """The return period that the sentences and the figure of a comparison both speak of."""
    return periods.index(100) if 100 in periods else len(periods) - 1


def verdict(entries: list[ComparedFit], periods: list[float]) -> list[str]:
    ranked = [entry for entry in entries if entry.rank and entry.floods]
    if not ranked:
        return ["The models cannot be ranked: they share no annual maxima."]
    column = headline_column(periods)
    best = ranked[0]
    sound = [entry for entry in ranked if entry.standing == SOUND]
    flood = f"{periods[column]:g}-year value"
    basis = "the observed annual maxima" if "am_ad" in best.statistics else "the sample"
    if sound:
        reason = (
            f"of the {counted(len(sound), 'model')} not rejected by Anderson-Darling (out of {len(ranked)}), "
            f"it follows {basis} most closely"
        )
    else:
        reason = (
            f"it follows {basis} most closely, but every model fails its goodness-of-fit test, so treat all with care"
        )
    sentences = [
        f"{best.fit.name} ranks first: {reason}.",
    ]
    values = np.array([entry.floods.estimate[column] for entry in sound or ranked if entry.floods])
    if len(values) > 1 and np.isfinite(values).all() and values.min() > 0:
        sentences.append(
            f"The {'plausible ' * bool(sound)}models' estimates of the {flood} differ by a factor of "
            f"{rounded(values.max() / values.min(), 3)}, which no one model's interval allows for."
        )
    pot = next(
        (entry for entry in ranked if entry.variance_ratio is not None and np.isfinite(entry.variance_ratio[column])),
        None,
    )
    if pot is not None and pot.variance_ratio is not None:
        ratio = pot.variance_ratio[column]
        sentences.append(
            f"{pot.fit.name} gives the {flood} {ratio:.2f} times the variance that {pot.counterpart} does, "
            f"so here {'peaks over the threshold' if ratio < 1 else 'annual maxima'} are the more precise."
        )
    return sentences


def warn_of_findings(fits: list[Fit], entries: list[ComparedFit], tests: list[TestResult]) -> None:
    """Of what the comparison and the tests found, that which undermines the design floods."""
    chosen = {fit.name for fit in fits}
    for entry in entries:
        if entry.fit.name in chosen and entry.standing == REJECTED:
            warn(
                f"{entry.fit.name} fits its sample poorly (Anderson-Darling p = "
                f"{entry.statistics['ad_p']:.2g}). See the comparison."
            )
    warn_of_tests(tests)


def warn_of_tests(tests: list[TestResult]) -> None:
    for test in tests:
        if test.name in _NEXT_STEPS and test.p_value < TEST_LEVEL:
            warn(
                f"The {test.name} test finds {test.meanings[0]} (p = {test.p_value:.2g}). "
                f"The models assume independent floods from an unchanging river. {_NEXT_STEPS[test.name]}"
            )


def warn_of_disagreement(floods: Sequence[Mapping[str, Any]]) -> None:
    """Where, near 100 years, one model's flood lies outside another's interval. `floods` are rows of quantiles."""
    answered = [row for row in floods if row["estimate"] is not None and row["lower"] is not None]
    headline = nearest_century(answered)
    rivals = [row for row in answered if headline and row["return_period"] == headline["return_period"]]
    for one, other in permutations(rivals, 2):
        if not other["lower"] <= one["estimate"] <= other["upper"]:
            warn(
                f"The models disagree: the {rounded(one['return_period'])}-year value of {one['model']}, "
                f"{rounded(one['estimate'])}, lies outside the interval of {other['model']}, "
                f"{rounded(other['lower'])} to {rounded(other['upper'])}. Check the fits and any threshold."
            )
            return


def nearest_century(floods: Sequence[Mapping[str, Any]]) -> Mapping[str, Any] | None:
    """The first row with an estimate at the return period nearest to 100 years."""
    answered = (row for row in floods if row["estimate"] is not None)
    return min(answered, key=lambda row: abs(row["return_period"] - 100), default=None)
