"""Every test that a station's peaks allow."""

from pof.diagnostics import peak_tests, record_tests
from pof.diagnostics.significance import TestResult
from pof.peaks.series import FEWEST_VALUES, Peaks


def pot_tests(peaks: Peaks, seed: int, simulated: bool = True) -> list[TestResult]:
    """Test the counts and the excesses of the peaks, leaving out the slow tests unless `simulated`."""
    pot = peaks.pot
    if pot is None or len(pot.value) < FEWEST_VALUES:
        return []
    yearly = peaks.yearly_counts(pot.year)
    excesses = pot.value - pot.threshold
    counts = [peak_tests.dispersion(yearly), peak_tests.counts_chi2(yearly)]
    exponential = peak_tests.exponential_tests(excesses, seed) if simulated else []
    return counts + exponential + [peak_tests.shape_test(family, excesses) for family in ("gp", "weibull")]


def all_tests(peaks: Peaks, seed: int) -> list[TestResult]:
    """Run the tests of the peaks, and those of the annual series for trend, change, outliers and correlation."""
    results = pot_tests(peaks, seed)
    annual = peaks.tested
    year = annual.year[annual.systematic]
    value = annual.maxima
    successive = value if peaks.pot is None else peaks.pot.value
    if len(value) >= FEWEST_VALUES and not annual.is_time_series:
        return results + record_tests.grubbs_beck(year, value, seed)
    if len(value) >= FEWEST_VALUES:
        results += [record_tests.mann_kendall(year, value), record_tests.linear_trend(year, value)]
        results += [record_tests.pettitt(year, value, seed), *record_tests.grubbs_beck(year, value, seed)]
    if len(successive) >= FEWEST_VALUES:
        results.append(peak_tests.serial_correlation(successive, seed))
    return results
