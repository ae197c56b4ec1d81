"""Low outliers: the Multiple Grubbs-Beck test of Cohn and others (2013), as PeakFQ 7.5.1 computes it."""

import numpy as np
from scipy.special import betaincinv, betaln, log_ndtr, nctdtr, ndtr, ndtri, poch

from pof.errors import DataError
from pof.numerics.arrays import Array, Numeric, allow_nonfinite
from pof.peaks.flood_intervals import FloodIntervals

# PeakFQ's levels for the sweeps out from the median and in from the smallest flood.
_OUTWARD_LEVEL = 0.005
_INWARD_LEVEL = 0.10
_LOG_OF_ZERO = -88.0
# pof's own quadrature: its nodes, and the probability left out at each end.
_NODES = 400
_TAIL = 1e-10
# PeakFQ approximates the t distribution above this many degrees of freedom, and published results follow it.
EXACT_T_UP_TO = 20


@allow_nonfinite
def _noncentral_t(t: Numeric, freedom: Numeric, shift: Numeric) -> Array:
    """Return the noncentral t distribution function, with PeakFQ's normal approximation for many degrees."""
    t, freedom, shift = np.broadcast_arrays(t, freedom, shift)
    probability = ndtr((t * (1 - 1 / (4 * freedom)) - shift) / np.sqrt(1 + t * t / (2 * freedom)))
    few = freedom <= EXACT_T_UP_TO
    exact = nctdtr(freedom[few], shift[few], t[few])
    probability[few] = np.where(np.isnan(exact), probability[few], exact)
    return probability


@allow_nonfinite
def grubbs_beck_p_values(x: Array) -> Array:
    """Return the Grubbs-Beck p-value of each value in the lower half of an ascending sample of logarithms.

    For rank r, omega = (x_r - mean) / deviation of the n - r larger values. Given the r-th order statistic z of a
    normal sample, those are a truncated normal sample, and the chance of a lower omega is nearly a noncentral t
    probability. The p-value is its integral over z (Cohn and others 2013). For n < 10 it is 0.5, as in PeakFQ.
    """
    n = len(x)
    rank = np.arange(1, n // 2 + 1)[:, None]
    if n < 10:
        return np.full(len(rank), 0.5)
    above = np.where(np.arange(n) >= rank, x, np.nan)
    omega = ((x[: len(rank)] - np.nanmean(above, axis=1)) / np.nanstd(above, axis=1, ddof=1))[:, None]
    k = n - rank

    # Integrate over the order statistic of a normal sample.
    low, high = (ndtri(betaincinv(rank, k + 1, tail)) for tail in (_TAIL, 1 - _TAIL))
    z = low + (high - low) * np.linspace(0, 1, _NODES)
    log_normal = -(z * z + np.log(2 * np.pi)) / 2
    weight = np.exp((rank - 1) * log_ndtr(z) + k * log_ndtr(-z) + log_normal - betaln(rank, k + 1))

    t1 = np.exp(log_normal - log_ndtr(-z))
    t2 = 1 + t1 * z
    t3 = t1 * (2 + z * z)
    t4 = 3 * t2 + t1 * z**3
    c2 = t2 - t1**2
    c3 = t3 - 3 * t2 * t1 + 2 * t1**3
    c4 = t4 - 4 * t3 * t1 + 6 * t2 * t1**2 - 3 * t1**4
    a = c2**2 / ((c4 - c2**2) / k + 2 * c2**2 / (k * (k - 1)))
    mean_deviation = np.sqrt(c2 / a) * poch(a, 0.5)
    covariance = c3 / (2 * mean_deviation * np.sqrt(k * (k - 1)))
    slope = covariance / (c2 - mean_deviation**2)
    variance = c2 / k - slope * covariance
    shift = (t1 - slope * mean_deviation - z) / np.sqrt(variance)
    chance = 1 - _noncentral_t(-(omega + slope) * np.sqrt(c2 / variance), 2 * a, shift)
    return (np.nan_to_num(chance, nan=1.0) * weight).sum(axis=1) / weight.sum(axis=1)


def tested_flows(years: FloodIntervals) -> Array:
    """Return the sorted flows to test: exact gauged peaks, and upper bounds that are not above the least of those."""
    gauged = years.has_peak & ~years.historic
    exact = years.upper[gauged & (years.lower == years.upper)]
    bounded = gauged & (years.lower < years.upper) & (years.upper <= exact.min(initial=np.inf))
    return np.sort(np.concatenate([exact, years.upper[bounded]]))


def log_flows(flows: Array) -> Array:
    """Return log10 of flows, with PeakFQ's -88 for zero."""
    return np.log10(np.maximum(flows, 10.0**_LOG_OF_ZERO))


def single_test_limit(flows: Array) -> float:
    """Return the critical flow of Bulletin 17B's one-outlier test at the 10% level.

    Its log10 is mean - deviation (-0.9043 + 3.345 sqrt(log10 m) - 0.4046 log10 m), over the logarithms of the m flows
    above zero. There must be more than five.
    """
    positive = flows[flows > 0]
    if len(positive) <= 5:
        raise DataError(
            f"only {len(positive)} annual peaks are above zero, which is too few for lp3:ema", "Give a longer record"
        )
    x = np.log10(positive)
    size = np.log10(len(positive))
    return float(10 ** (x.mean() - x.std(ddof=1) * (-0.9043 + 3.345 * np.sqrt(size) - 0.4046 * size)))


def low_outlier_cutoff(years: FloodIntervals, choice: float | str) -> float:
    """Return the flow under which floods are censored, or 0. `choice` is that flow, `mgbt`, `single` or `none`.

    The multiple test censors up to the last rank with p < 0.005, the first unbroken run with p < 0.10, or the zeros,
    whichever is most. If half the flows are zero, the single test takes its place.
    """
    if not isinstance(choice, str):
        return choice
    flows = tested_flows(years)
    zeros = int((flows == 0).sum())
    if choice == "none":
        return 0.0
    if choice == "single" or zeros >= max(len(flows) // 2, 1):
        limit = single_test_limit(flows)
        return float(flows[flows >= limit][0]) if flows[0] < limit else 0.0
    p = grubbs_beck_p_values(log_flows(flows))
    outward = np.flatnonzero(p < _OUTWARD_LEVEL).max(initial=-1) + 1
    inward = int(np.cumprod(p < _INWARD_LEVEL).sum())
    count = max(outward, inward, zeros)
    return float(flows[count]) if count else 0.0
