"""`--threshold auto`: the least expected quantile discrepancy (Murphy, Tawn and Varty, 2025)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import logit

from pof.distributions import FAMILIES
from pof.distributions.base import Parameters
from pof.distributions.estimators import ESTIMATORS
from pof.messages import counted, rounded, warn
from pof.numerics.arrays import Array, allow_nonfinite, random_stream
from pof.numerics.samples import Samples
from pof.peaks.pool import PeakPool
from pof.peaks.series import FEWEST_VALUES

AUTO_RATES = (0.75, 1, 1.25, 1.5, 1.75, 2, 2.5, 3, 3.5, 4, 4.5, 5)
_RESAMPLES = 100
_SHORT_RECORD_PEAKS = 30
_PROBABILITIES = np.arange(1, 101) / 101


class Choice(NamedTuple):
    threshold: float
    reason: str


def ladder(pool: PeakPool, rates: Sequence[float], fewest: int = 2 * FEWEST_VALUES) -> list[float]:
    """The thresholds that leave these numbers of peaks a year, where the record has them; lowest first."""
    counts = {round(rate * pool.base.n_years) for rate in rates}
    found = {pool.threshold_keeping(count) for count in counts if count >= fewest}
    return sorted(
        x for x in found if x is not None and x >= pool.lowest_threshold and len(pool.rows_above(x)) >= fewest
    )


@allow_nonfinite
def quantile_discrepancy(excesses: Array, rng: np.random.Generator) -> float:
    """The mean gap between the quantiles of a resample and those of its generalised Pareto fit."""
    samples, family = Samples.of(rng.choice(excesses, (_RESAMPLES, len(excesses)))), FAMILIES["gp"]
    fitted = Parameters(*(part[:, None] for part in ESTIMATORS["lmom"].fit(family, samples)))
    below, share = np.divmod(_PROBABILITIES * (len(excesses) - 1), 1)
    low, high = (samples.values[:, below.astype(int) + step] for step in (0, 1))
    gaps = np.abs(family.value(logit(_PROBABILITIES), fitted) - low - share * (high - low)).mean(axis=1)
    return float(np.nanmean(gaps)) if np.isfinite(gaps).any() else np.inf


def choose_threshold(pool: PeakPool, seed: int) -> Choice | None:
    """None if the record has too few independent peaks for any threshold."""
    years, available = pool.base.n_years, len(pool.descending) - 1
    candidates = ladder(pool, AUTO_RATES)
    if not candidates:
        candidates = ladder(
            pool, [share * min(available, _SHORT_RECORD_PEAKS + years) / years for share in (0.5, 0.75, 1)]
        )
        if candidates and available < AUTO_RATES[0] * years:
            warn(
                f"The record has only {available + 1} independent peaks in {years:.0f} years: its flow hardly rises and "
                "falls in separate floods. Prefer the models of annual maxima."
            )
    if not candidates:
        return None
    rng, samples = (
        random_stream(seed, "threshold"),
        [pool.gauge.value[pool.rows_above(x)] - x for x in candidates],
    )
    gaps = [quantile_discrepancy(excesses, rng) for excesses in samples]
    best = int(np.argmin(gaps))
    span = f"{rounded(len(samples[-1]) / years, 2)} to {rounded(len(samples[0]) / years, 2)} peaks a year"
    reason = (
        f"of {counted(len(candidates), 'threshold')} leaving {span}, here the generalised Pareto follows the peaks "
        f"most closely, with a mean quantile gap of {rounded(gaps[best], 3)}"
    )
    return Choice(candidates[best], reason)
