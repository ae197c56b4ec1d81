"""The automatic choice of a threshold, for `--threshold auto`.

It has the least expected quantile discrepancy (Murphy, Tawn and Varty) among the thresholds at which Anderson-Darling
does not reject the generalised Pareto.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import logit

from pof.codes import Code
from pof.diagnostics.goodness import anderson_darling_p
from pof.distributions import FAMILIES
from pof.distributions.base import Parameters
from pof.distributions.estimators import ESTIMATORS
from pof.models.magnitudes import Magnitudes
from pof.notes import warn
from pof.numerics.arrays import Array, allow_nonfinite, random_stream
from pof.numerics.samples import Samples
from pof.peaks.pool import PeakPool
from pof.peaks.series import FEWEST_VALUES
from pof.wording import counted, rounded

AUTO_RATES = (0.75, 1, 1.25, 1.5, 1.75, 2, 2.5, 3, 3.5, 4, 4.5, 5)
_RESAMPLES = 100
_SIMULATIONS = 199
_SCREEN_LEVEL = 0.1
_SHORT_RECORD_PEAKS = 30
_PROBABILITIES = np.arange(1, 101) / 101


class Choice(NamedTuple):
    """A chosen threshold, and the reason for it in words."""

    threshold: float
    reason: str


def ladder(pool: PeakPool, rates: Sequence[float]) -> list[float]:
    """Return the thresholds that leave these numbers of peaks a year and at least ten in all, lowest first."""
    counts = {round(rate * pool.base.n_years) for rate in rates}
    fewest = 2 * FEWEST_VALUES
    thresholds = {pool.threshold_keeping(count) for count in counts if count >= fewest}
    complete = [x for x in thresholds if x is not None and x >= pool.lowest_threshold]
    return sorted(x for x in complete if len(pool.rows_above(x)) >= fewest)


@allow_nonfinite
def quantile_discrepancy(excesses: Array, rng: np.random.Generator) -> float:
    """Return the mean absolute gap between the quantiles of resamples and of their own Pareto fits."""
    samples = Samples.of(rng.choice(excesses, (_RESAMPLES, len(excesses))))
    family = FAMILIES["gp"]
    fitted = Parameters(*(part[:, None] for part in ESTIMATORS["lmom"].fit(family, samples)))
    below, share = np.divmod(_PROBABILITIES * (len(excesses) - 1), 1)
    low, high = (samples.values[:, below.astype(int) + step] for step in (0, 1))
    gaps = np.abs(family.value(logit(_PROBABILITIES), fitted) - low - share * (high - low)).mean(axis=1)
    return float(np.nanmean(gaps)) if np.isfinite(gaps).any() else np.inf


def by_discrepancy(pool: PeakPool, candidates: list[float], seed: int) -> tuple[list[int], list[float]]:
    """Return the candidates' indices from the least quantile discrepancy up, and the discrepancy of each."""
    rng = random_stream(seed, "threshold")
    gaps = [quantile_discrepancy(pool.excesses(threshold), rng) for threshold in candidates]
    return np.argsort(gaps, kind="stable").tolist(), gaps


def pareto_p_value(excesses: Array, rng: np.random.Generator) -> float:
    """Return Anderson-Darling's p-value for the generalised Pareto by L-moments, or 0 if the fit fails."""
    magnitudes = Magnitudes.fit_batch(FAMILIES["gp"], "lmom", Samples.of(excesses)).member(0)
    fitted = np.isfinite(magnitudes.parameters.scale)
    return anderson_darling_p(magnitudes, excesses, rng, _SIMULATIONS) if fitted else 0.0


def _first_to_pass(pool: PeakPool, candidates: list[float], order: list[int], seed: int) -> int | None:
    """Return the first candidate in `order` that Anderson-Darling does not reject, or None.

    The Pareto holds above any threshold at which it holds, so a rejection rules out the lower candidates too.
    """
    rng = random_stream(seed, "threshold test")
    rejected = -1
    for index in order:
        if index > rejected:
            if pareto_p_value(pool.excesses(candidates[index]), rng) >= _SCREEN_LEVEL:
                return index
            rejected = index
    return None


def choose_threshold(pool: PeakPool, seed: int) -> Choice | None:
    """Choose a threshold, or return None if the record has too few independent peaks for any."""
    years = pool.base.n_years
    available = len(pool.descending) - 1
    candidates = ladder(pool, AUTO_RATES)
    if not candidates and years:
        usable = min(available, _SHORT_RECORD_PEAKS + years)
        candidates = ladder(pool, [share * usable / years for share in (0.5, 0.75, 1)])
        if candidates and available < AUTO_RATES[0] * years:
            message = "The record has only {count} independent peaks in {years:.0f} years, "
            message += "because it seldom rises and falls in separate events"
            remedy = "Use a model of annual maxima instead"
            warn(Code.FEW_INDEPENDENT_PEAKS, message, remedy, count=available + 1, years=float(years))
    if not candidates:
        return None
    order, gaps = by_discrepancy(pool, candidates, seed)
    passed = _first_to_pass(pool, candidates, order, seed)
    best = order[0] if passed is None else passed
    most, fewest = (rounded(len(pool.rows_above(x)) / years, 2) for x in (candidates[0], candidates[-1]))
    verdict = ", although neither it nor a higher one passes" if passed is None else " that passes"
    among = f"of {counted(len(candidates), 'threshold')} from {fewest} to {most} peaks a year"
    closest = f"the closest fit of the generalised Pareto distribution{verdict} the Anderson-Darling test"
    return Choice(
        candidates[best],
        f"{among}, {closest}; mean difference between the fitted and observed quantiles {rounded(gaps[best], 3)}",
    )
