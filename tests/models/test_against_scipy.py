"""Methods whose published cases lie outside the repository, each against a plain calculation with scipy."""

import numpy as np
import pandas as pd
from pytest import approx
from scipy import optimize, stats

import pof

YEARS = np.arange(1961, 2021)
FLOWS = pd.Series(stats.genextreme(-0.1, 300, 90).rvs(60, random_state=5), YEARS)
OLD = {1880: 980.0, 1912: 1150.0}
HISTORY = {
    "perception": [{"start_year": 1861, "end_year": 1960, "lower": 900}],
    "historical_floods": [{"year": year, "value": flow} for year, flow in OLD.items()],
}


def best(log_likelihood, start):
    options = {"xatol": 1e-7, "fatol": 1e-10, "maxiter": 5000}
    found = optimize.minimize(lambda x: -log_likelihood(*x), start, method="Nelder-Mead", options=options)
    return found.x, -found.fun


def with_history(location, scale, shape):
    gev = stats.genextreme
    seen = gev.logpdf([*FLOWS, *OLD.values()], shape, location, scale).sum()
    return seen + 98 * gev.logcdf(900, shape, location, scale)


def test_the_likelihood_with_history_and_its_profile_limits():
    fit = pof.fit(FLOWS, "gev:mle", **HISTORY)
    parameters, top = best(with_history, [300, 90, -0.1])
    assert fit[["location", "scale", "shape"]].iloc[0].tolist() == approx(parameters, rel=1e-4)
    flood = pof.quantiles(fit, 100).iloc[0]
    for limit in (flood.lower, flood.upper):

        def held(scale, shape, limit=limit):
            return with_history(limit - scale * stats.genextreme.isf(0.01, shape), scale, shape)

        start = [(limit - 300) / stats.genextreme.isf(0.01, -0.1), -0.1]
        assert 2 * (top - best(held, start)[1]) == approx(stats.chi2.ppf(0.95, 1), rel=0.005)


def test_a_trend_its_p_value_and_a_design_life():
    flows = FLOWS + 1.5 * (YEARS - 2020)

    def moving(location, scale, shape, slope=0.0):
        return stats.genextreme.logpdf(flows, shape, location + slope * (YEARS - 2020), scale).sum()

    (location, scale, shape, slope), top = best(moving, [300, 90, -0.1, 1])
    fit = pof.fit(flows, "gev:mle", trend="location")
    found = fit[["location", "scale", "shape", "location_slope"]].iloc[0].tolist()
    assert found == approx([location, scale, shape, slope], rel=1e-4)
    assert fit.trend_p[0] == approx(stats.chi2.sf(2 * (top - best(moving, [250, 90, -0.1])[1]), 1), rel=1e-4)
    level = pof.quantiles(fit, risk=0.1, lifetime=30, year=2031, uncertainty="none").estimate[0]
    assert stats.genextreme.cdf(level, shape, location + slope * np.arange(11, 41), scale).prod() == approx(0.9, 1e-4)


def test_peaks_over_a_threshold_with_history():
    peaks = 400 + stats.genpareto(0.1, 0, 100).rvs(120, random_state=2)
    rows = pd.DataFrame({"series": "pot", "year": np.repeat(YEARS, 2), "value": peaks, "threshold": 400})

    def events(rate, scale, shape):
        excess, flows = stats.genpareto(-shape, 400, scale), [*peaks, *OLD.values()]
        return (np.log(rate) + excess.logpdf(flows)).sum() - rate * (60 + 100 * excess.sf(900))

    fit = pof.fit(rows, "poisson+gp:mle", **HISTORY)
    assert fit[["rate", "scale", "shape"]].iloc[0].tolist() == approx(best(events, [2, 100, -0.1])[0], rel=1e-3)


def test_the_expected_moments_are_those_of_their_own_fit():
    fit = pof.fit(FLOWS, "lp3:ema", low_outliers="none", **HISTORY).iloc[0]
    river, seen, n = stats.pearson3(fit["shape"], fit.location, fit.scale), np.log10([*FLOWS, *OLD.values()]), 160

    def moment(power, correction):
        quiet = river.expect(lambda x: (x - fit.location) ** power, ub=np.log10(900), conditional=True)
        return (correction * ((seen - fit.location) ** power).sum() + 98 * quiet) / n

    # PeakFQ corrects the bias of the 62 exact peaks alone.
    assert moment(1, 1) == approx(0, abs=1e-6) and moment(2, 62 / 61) == approx(fit.scale**2, rel=1e-4)
    assert moment(3, 62**2 / (61 * 60)) / fit.scale**3 == approx(fit["shape"], abs=1e-3)


def test_cohns_standard_error_is_that_of_simulated_records():
    rng = np.random.default_rng(0)
    logarithms = stats.pearson3(0.2, 3, 0.25).rvs(150, random_state=rng)
    fit = pof.fit(10**logarithms, "lp3:ema", low_outliers="none")
    x = stats.pearson3(*fit[["shape", "location", "scale"]].iloc[0]).rvs((4000, 150), random_state=rng)
    floods = stats.pearson3.isf(0.01, stats.skew(x, axis=1, bias=False), x.mean(axis=1), x.std(axis=1, ddof=1))
    found = pof.quantiles(fit, 100).iloc[0]
    assert found.se / found.estimate / np.log(10) == approx(floods.std(), rel=0.06)
