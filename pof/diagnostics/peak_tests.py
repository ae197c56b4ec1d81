"""Tests of the POT assumptions: Poisson counts, exponential excesses and independent peaks."""

from functools import lru_cache

import numpy as np
from scipy.special import chdtrc, ndtr

from pof.diagnostics.significance import SIMULATIONS, TestResult, both_tails, shuffles
from pof.distributions import FAMILIES
from pof.distributions.estimators import ESTIMATORS
from pof.models.counts import Counts, dispersion_index, dispersion_test
from pof.numerics.arrays import Array, allow_nonfinite, batch_sizes, random_stream
from pof.numerics.samples import Samples, correlation

# A class's expected count must round to 3 or more, which is how Bezak (2012) merges them.
_LEAST_EXPECTED = 2.5
_COUNTS = ("counts are not Poisson", "counts are consistent with Poisson")
_EXCESSES = ("excesses are not exponential", "excesses are consistent with the exponential")
# For M exponential excesses the PWM shape is normal: (centre, M x bias, M x variance), from Plavšić (2004).
_NULL_SHAPES = {"gp": (0.0, 2 / 3, 4 / 3), "weibull": (1.0, 0.453, 0.694)}


def dispersion(yearly: Array) -> TestResult:
    """Test whether yearly counts are Poisson by their dispersion index."""
    statistic, p = dispersion_test(yearly)
    return TestResult("dispersion", float(statistic), float(p), _COUNTS, f"I = {dispersion_index(yearly):.3f}")


def counts_chi2(yearly: Array) -> TestResult:
    """Test whether yearly counts are Poisson by chi-square, with classes - 2 degrees of freedom."""
    most = int(yearly.max(initial=0)) + 1
    chances = Counts("poisson", yearly.mean() if len(yearly) else 0.0, 1.0, len(yearly)).probabilities(most)
    expected = len(yearly) * np.append(chances[:-1], 1 - chances[:-1].sum())
    starts = [0]
    gathered = 0.0
    for count, share in enumerate(expected):
        gathered += share
        if gathered >= _LEAST_EXPECTED and expected[count + 1 :].sum() >= _LEAST_EXPECTED:
            starts.append(count + 1)
            gathered = 0.0
    freedom = len(starts) - 2
    if freedom < 1:
        return TestResult("counts_chi2", np.nan, np.nan, _COUNTS, "too few classes")
    seen = np.add.reduceat(np.bincount(yearly, minlength=most + 1), starts)
    expected = np.add.reduceat(expected, starts)
    statistic = float(((seen - expected) ** 2 / expected).sum())
    p = float(chdtrc(freedom, statistic))
    return TestResult("counts_chi2", statistic, p, _COUNTS, f"{freedom} degrees of freedom")


@allow_nonfinite
def _largest_over_median(samples: Samples) -> Array:
    return samples.values[:, -1] / samples.median()


def _spacing_correlation(samples: Samples) -> Array:
    size = samples.values.shape[1]
    remaining = size - np.arange(size)
    spacings = remaining * np.diff(samples.values, axis=1, prepend=0)
    return correlation(spacings, np.log((remaining + 0.5) / (size + 1))) * np.sqrt(size)


def exponential_tests(excesses: Array, seed: int) -> list[TestResult]:
    """Test whether excesses are exponential by G and r√M (Bezak 2012), with simulated p-values.

    G is the largest excess over the median. r is the correlation of the spacings (M - i) (z_(i+1) - z_(i)) with ln((M +
    1/2 - i) / (M + 1)). A peak equal to the threshold is the origin of the spacings, not one of them.
    """
    rng = random_stream(seed, "exponential")
    results = []
    spaced = np.sort(excesses)[int(excesses.min() == 0) :]
    for name, statistic, sample in (("g", _largest_over_median, excesses), ("r_sqrt_n", _spacing_correlation, spaced)):
        batches = (rng.exponential(size=(rows, len(sample))) for rows in batch_sizes(SIMULATIONS, len(sample)))
        null = np.concatenate([statistic(Samples.of(x)) for x in batches])
        observed = statistic(Samples.of(sample))[0]
        results.append(TestResult(name, observed, both_tails(observed, null), _EXCESSES))
    return results


def shape_test(family: str, excesses: Array) -> TestResult:
    """Test the PWM shape of `gp` or `weibull` against the exponential's, by its large-sample normal distribution."""
    shape = ESTIMATORS["lmom"].fit(FAMILIES[family], Samples.of(excesses)).shape[0]
    centre, bias, variance = _NULL_SHAPES[family]
    z = (shape - centre - bias / len(excesses)) / np.sqrt(variance / len(excesses))
    return TestResult(f"{family}_shape", z, 2 * ndtr(-abs(z)), _EXCESSES, f"shape = {shape:.3f} by pwm")


@lru_cache(maxsize=4)
def _serial_correlation(values: tuple[float, ...], seed: int) -> TestResult:
    """Run the test once, since every model of a site's peaks asks for the same one."""

    def lag_one(x: Array) -> Array:
        return correlation(x[..., :-1], x[..., 1:])

    series = np.array(values)
    null = list(map(lag_one, shuffles(series, seed, "serial")))
    meanings = ("correlation between successive values", "no correlation between successive values")
    r = float(lag_one(series))
    return TestResult("serial_correlation", r, both_tails(r, np.concatenate(null)), meanings)


def serial_correlation(values: Array, seed: int) -> TestResult:
    """Test the lag-1 correlation of successive peaks by permutation, which holds for any distribution."""
    return _serial_correlation(tuple(values.tolist()), seed)
