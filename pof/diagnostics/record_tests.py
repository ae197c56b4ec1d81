"""Tests of an annual series for trend, change and outliers."""

from collections import Counter

import numpy as np
from scipy.special import ndtr, stdtr

from pof.codes import Code
from pof.diagnostics.significance import SIMULATIONS, TestResult, shuffles, upper_tail
from pof.notes import note
from pof.numerics.arrays import Array, allow_nonfinite, random_stream
from pof.numerics.samples import Samples, correlation, median
from pof.wording import rounded


def _trend_result(name: str, statistic: float, p: float, slope_name: str, slope: float) -> TestResult:
    meanings = "a rising trend" if statistic > 0 else "a falling trend", "no trend"
    return TestResult(name, statistic, p, meanings, f"{slope_name} = {rounded(slope)} a year")


@allow_nonfinite
def mann_kendall(year: Array, value: Array) -> TestResult:
    """Test for a monotone trend by Mann-Kendall, and give Sen's slope, the median of the pairwise slopes.

    S is the sum of the signs of later less earlier values. Its variance is (n (n - 1) (2n + 5) - sum of t (t - 1) (2t +
    5)) / 18, over groups of t ties. (S - sign S) / deviation is nearly normal if the years are independent.
    """
    n = len(value)
    pairs = np.arange(n)[:, None] > np.arange(n)
    rises = (value[:, None] - value)[pairs]
    score = np.sign(rises).sum()
    for_ties = sum(t * (t - 1) * (2 * t + 5) for t in Counter(value.tolist()).values() if t > 1)
    variance = (n * (n - 1) * (2 * n + 5) - for_ties) / 18
    z = (score - np.sign(score)) / np.sqrt(variance)
    slope = median(rises / (year[:, None] - year)[pairs])
    return _trend_result("mann_kendall", z, 2 * ndtr(-abs(z)), "Sen's slope", slope)


@allow_nonfinite
def linear_trend(year: Array, value: Array) -> TestResult:
    """Test the least-squares slope by t = r sqrt((n - 2) / (1 - r^2)), which assumes independent normal errors."""
    r = correlation(year.astype(float), value)
    freedom = len(value) - 2
    t = float(r * np.sqrt(freedom / (1 - r * r)))
    return _trend_result("linear_trend", t, 2 * stdtr(freedom, -abs(t)), "slope", r * value.std() / year.std())


def pettitt_scores(value: Array) -> Array:
    """Count the values under each one, less those over it. Their running sum is Pettitt's (1979) statistic."""
    return np.sign(value[:, None] - value).sum(axis=1)


def pettitt(year: Array, value: Array, seed: int) -> TestResult:
    """Test for a step change by Pettitt's (1979) K, the largest size of the running sum of `pettitt_scores`.

    The p-value comes from shuffling the years, as Pettitt's formula rejects too seldom on records this short.
    """
    scores = pettitt_scores(value)
    path = np.abs(np.cumsum(scores))
    null = [
        np.abs(np.cumsum(rows, axis=1, out=rows), out=rows).max(axis=1) for rows in shuffles(scores, seed, "pettitt")
    ]
    p = upper_tail(path.max(), np.concatenate(null))
    detail = f"most likely after {year[path.argmax()]}"
    return TestResult("pettitt", path.max(), p, ("a step change", "no step change"), detail)


@allow_nonfinite
def grubbs_beck(year: Array, value: Array, seed: int) -> list[TestResult]:
    """Test the largest and the least positive value by |log x - mean| / deviation, against normal samples."""

    def distances(samples: Samples) -> Array:
        mean, deviation, _ = samples.moments()
        return np.array([samples.values[:, -1] - mean, mean - samples.values[:, 0]]) / deviation

    year = year[value > 0]
    value = value[value > 0]
    if len(value) < 3:
        return []
    null = distances(Samples.of(random_stream(seed, "grubbs").standard_normal((SIMULATIONS, len(value)))))
    observed = distances(Samples.of(np.log10(value)))[:, 0]
    results = []
    for side, x, row, at in zip(("high", "low"), observed, null, (value.argmax(), value.argmin()), strict=True):
        meanings = f"a {side} outlier", f"no {side} outlier"
        outlier = note(Code.OUTLIER, "{flow:6} in {year}", flow=value[at], year=year[at])
        results.append(TestResult(f"grubbs_beck_{side}", x, upper_tail(x, row), meanings, outlier.text, outlier))
    return results
