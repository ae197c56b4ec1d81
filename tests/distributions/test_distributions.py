"""One contract for every family, with scipy as the oracle."""

import warnings

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

from pof.distributions import FAMILIES
from pof.distributions.base import Parameters
from pof.distributions.estimators import ESTIMATORS
from pof.numerics.roots import find_roots, iterate
from pof.numerics.samples import Samples

SHAPES = {
    "exp": [0.0],
    "gp": [-0.3, 0.0, 0.002, 0.25],
    "weibull": [0.8, 1.5],
    "normal": [0.0],
    "gumbel": [0.0],
    "gev": [-0.2, 0.0, 0.002, 0.2],
    "glo": [-0.2, 0.0, 0.15],
    "p3": [-1.0, 0.0, 0.03, 0.8],
}
CASES = [(name, shape) for name, shapes in SHAPES.items() for shape in shapes]


def oracle(name, shape, location=0.0, scale=1.0):
    """scipy's member of the family. The GLO is a shifted log-logistic for k < 0; k > 0 is its mirror."""
    if name == "glo":
        if shape == 0:
            return stats.logistic(location, scale)
        return stats.fisk(-1 / shape, location + scale / shape, -scale / shape)
    maker, arguments = {
        "exp": (stats.expon, []),
        "gp": (stats.genpareto, [-shape]),
        "weibull": (stats.weibull_min, [shape]),
        "normal": (stats.norm, []),
        "gumbel": (stats.gumbel_r, []),
        "gev": (stats.genextreme, [shape]),
        "p3": (stats.pearson3, [shape]),
    }[name]
    return maker(*arguments, location, scale)


@pytest.mark.parametrize("name, shape", CASES)
def test_functions_match_scipy(name, shape):
    family, at = FAMILIES[name], Parameters(0.0, 1.0, shape)
    sign = -1 if name == "glo" and shape > 0 else 1
    reference = oracle(name, sign * shape)
    p = np.array([1e-4, 0.1, 0.5, 0.9, 0.99, 1 - 1e-4])
    x = family.value(special.logit(p), at)
    assert x == pytest.approx(reference.ppf(p) if sign > 0 else -reference.isf(p), rel=1e-8, abs=1e-10)
    assert special.expit(family.log_odds(x, at)) == pytest.approx(p, rel=1e-8)
    assert family.log_density(x, at) == pytest.approx(reference.logpdf(sign * x), abs=1e-8)


@pytest.mark.parametrize("name, shape", CASES)
def test_moments_and_lmoments_match_integration(name, shape):
    family = FAMILIES[name]

    def expect(term):
        def integrand(t):
            return term(family.standard_value(t, shape), special.expit(t)) * stats.logistic.pdf(t)

        return sum(integrate.quad(integrand, *ends, limit=200)[0] for ends in ((-300, -9), (-9, 9), (9, 300)))

    mean = expect(lambda x, u: x)
    variance = expect(lambda x, u: (x - mean) ** 2)
    skew = expect(lambda x, u: (x - mean) ** 3) / variance**1.5
    l2, l3 = expect(lambda x, u: x * (2 * u - 1)), expect(lambda x, u: x * (6 * u * u - 6 * u + 1))
    assert list(family.moments(shape)) == pytest.approx([mean, variance**0.5, skew], abs=1e-6)
    assert list(family.lmoments(shape)) == pytest.approx([mean, l2, l3 / l2], abs=1e-6)


@pytest.mark.parametrize("name, shape", CASES)
@pytest.mark.parametrize("estimator", ["mom", "lmom"])
def test_matching_recovers_the_parameters(name, shape, estimator):
    family, method = FAMILIES[name], ESTIMATORS[estimator]
    truth = Parameters(np.array([5.0 * family.has_location]), np.array([2.0]), np.array([shape]))
    found = family.match(method.kind, method.recover(family, truth, 50))
    assert np.ravel(found) == pytest.approx(np.ravel(truth), abs=1e-7)


@pytest.mark.parametrize("name", ["gp", "gev", "glo", "p3"])
@pytest.mark.parametrize("shape", [1e-12, -1e-12])
def test_pitfall_7_continuous_at_zero_shape(name, shape):
    family, odds, y = FAMILIES[name], np.array([-3.0, 0.0, 5.0]), np.array([0.1, 1.0, 4.0])
    for function, argument in (
        (family.standard_value, odds),
        (family.standard_log_odds, y),
        (family.standard_log_density, y),
    ):
        assert function(argument, shape) == pytest.approx(function(argument, 0.0), abs=1e-9)
    for summary in (family.moments, family.lmoments):
        assert np.array(summary(shape)) == pytest.approx(np.array(summary(0.0)), abs=1e-9)


def test_sample_summaries_match_scipy():
    x = np.random.default_rng(1).gamma(2, size=37)
    l1, l2, t3 = stats.lmoment(x, order=[1, 2, 3])
    assert np.ravel(Samples.of(x).lmoments()) == pytest.approx([l1, l2, t3])
    expected = [x.mean(), x.std(ddof=1), stats.skew(x, bias=False)]
    assert np.ravel(Samples.of(x).moments()) == pytest.approx(expected)


@pytest.mark.parametrize("name", ["exp", "gp", "weibull"])
@pytest.mark.parametrize("estimator", ["mom", "lmom", "mle"])
def test_a_ragged_batch_equals_single_fits(name, estimator):
    values, sizes = np.random.default_rng(2).exponential(size=(4, 90)), np.array([90, 41, 60, 77])
    batch = np.array(ESTIMATORS[estimator].fit(FAMILIES[name], Samples.ragged(values, sizes)))
    for row, size in enumerate(sizes):
        single = ESTIMATORS[estimator].fit(FAMILIES[name], Samples.of(values[row, :size]))
        assert batch[:, row] == pytest.approx(np.ravel(single), abs=1e-8)


@pytest.mark.long
@pytest.mark.parametrize("name", FAMILIES)
def test_no_likelihood_fit_ends_below_scipy(name):
    """scipy's optimiser starts at the truth. A fit may fail only where scipy runs into the sample's edge."""
    family, rng = FAMILIES[name], np.random.default_rng(3)
    shapes = rng.choice([shape for shape in SHAPES[name] if abs(shape) > 0.1] or [0.0], 200)
    x = family.standard_value(rng.logistic(size=(200, 50)), shapes[:, None])
    fits = np.array(ESTIMATORS["mle"].fit(family, Samples.of(x))).T

    for sample, fit, shape in zip(x, fits, shapes, strict=True):
        point = np.array([0.0, 1.0, shape])

        def cost(free, sample=sample, point=point):
            point[family.free] = free
            return -family.log_density(sample, Parameters(*point)).sum() if point[1] > 0 else np.inf

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            best = optimize.minimize(cost, point[family.free], method="Nelder-Mead", tol=1e-4)
        point[family.free] = best.x
        if np.isnan(fit).any():
            assert abs(point[2]) > (1.9 if name == "p3" else 0.95)
        elif abs(point[2]) < (2 if name == "p3" else 1) or name == "weibull":
            assert family.log_density(sample, Parameters(*fit)).sum() >= -best.fun - 1e-7
    assert np.isnan(fits[:, 1]).mean() < 0.05


def test_pitfall_19_searches_are_bounded_and_report_failure():
    roots = find_roots(lambda x, rows: x * x - np.array([2.0, -1.0])[rows], np.zeros(2), np.full(2, 3.0))
    assert roots[0] == pytest.approx(2**0.5) and np.isnan(roots[1])
    assert np.isnan(iterate(np.ones_like, np.zeros((1, 2)))).all()
