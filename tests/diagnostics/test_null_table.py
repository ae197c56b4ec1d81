"""The tabulated p-values of the tests of fit, against fresh simulations and published critical values."""

import numpy as np
import pytest
from scipy.special import ndtr

from pof.diagnostics import goodness
from pof.diagnostics.null_table import DEVIATES, null_quantiles, tabulated_p_value
from pof.distributions import FAMILIES
from pof.distributions.base import Parameters
from pof.models.magnitudes import Magnitudes
from pof.models.methods import parse_model
from pof.models.transform import Transform
from pof.steps.choices import COMPARED_MODELS
from scripts import write_null_table

STATISTICS = {"ks", "ad", "chi2", "ppcc"}
SHAPES = {"gp": -0.07, "weibull": 1.1, "gev": -0.14, "glo": -0.15, "p3": 0.55}


def fitted(family_name, estimator, size, shape=None, seed=0):
    family = FAMILIES[family_name]
    truth = Parameters(0.0, 0.2, SHAPES.get(family_name, 0.0) if shape is None else shape)
    sample = np.sort(family.draw(np.random.default_rng(seed), (size,), truth))
    return Magnitudes.fit(family, estimator, sample, "values"), sample


def statistics_of(parts, transform, formula="weibull"):
    rows = [(fit, sample[None]) for fit, sample in parts]
    return goodness.fit_statistics(*goodness.pooled_values(rows, formula, transform))


def tabulated(parts, transform, formula="weibull"):
    fits = tuple(fit for fit, _ in parts)
    return goodness.tabulated_p_values(statistics_of(parts, transform, formula), fits, transform, formula)


@pytest.mark.parametrize("model", COMPARED_MODELS)
def test_each_compared_model_has_the_p_values_of_a_simulation(model):
    name = parse_model(model)
    transform = Transform(name.logarithmic)
    estimator = model.partition(":")[2].replace("pwm", "lmom")
    for seed, size in enumerate((47, 97)):
        fit, sample = fitted(name.family.name, estimator, size, seed=seed)
        from_table = tabulated([(fit, sample)], transform)
        statistics = statistics_of([(fit, sample)], transform)
        simulated = goodness.simulated_p_values(statistics, (fit,), transform, "weibull", seed)
        assert set(from_table) == STATISTICS
        for statistic, p in simulated.items():
            standard_error = np.sqrt((p * (1 - p) + 0.001) / 999)
            assert from_table[statistic] == pytest.approx(p, abs=4 * standard_error), statistic


def test_what_the_table_lacks_is_simulated():
    plain = Transform()
    usual = fitted("gev", "lmom", 50)
    too_short = fitted("gev", "lmom", 29)
    too_long = fitted("gev", "lmom", 201)
    too_skewed = fitted("gev", "lmom", 150, shape=1.5)
    other_estimator = fitted("gev", "mom", 50)
    for parts in ([too_short], [too_long], [too_skewed], [other_estimator], [usual, usual]):
        assert tabulated(parts, plain) == {}
    fit, sample = too_short
    result = goodness.goodness_of_fit((fit,), [sample], plain, "weibull", 1)
    assert all(0 < result[f"{statistic}_p"] <= 1 for statistic in STATISTICS)


@pytest.mark.parametrize(
    "family, transform, formula",
    [("p3", Transform(), "hazen"), ("p3", Transform(True, True), "weibull"), ("gev", Transform(True), "weibull")],
)
def test_ppcc_is_tabulated_only_for_its_own_positions_and_variable(family, transform, formula):
    assert set(tabulated([fitted(family, "lmom", 50)], transform, formula)) == STATISTICS - {"ppcc"}


def test_the_exponential_has_the_published_critical_values():
    """Stephens (1974): with an estimated scale, A^2 (1 + 0.6 / n) exceeds 1.078 in 10% of samples, and 1.341 in 5%."""
    fit, _ = fitted("exp", "lmom", 100)
    quantiles = null_quantiles(fit, "ad")
    assert tabulated_p_value(np.log(1.078 / 1.006), quantiles) == pytest.approx(0.10, abs=0.01)
    assert tabulated_p_value(np.log(1.341 / 1.006), quantiles) == pytest.approx(0.05, abs=0.007)


def test_a_p_value_falls_with_the_score_and_stays_in_a_simulation_s_range():
    p_values = [tabulated_p_value(score, DEVIATES) for score in (-np.inf, 0.1, 1.7, np.inf)]
    assert p_values == [0.999, round(ndtr(-0.1), 3), round(ndtr(-1.7), 3), 0.001]
    assert np.isnan(tabulated_p_value(np.nan, DEVIATES))


def test_the_shipped_table_is_what_its_script_writes():
    grid = next(grid for grid in write_null_table.GRIDS if grid.family == "gumbel")
    fit, _ = fitted("gumbel", "lmom", grid.sizes[1])
    for statistic, quantiles in write_null_table.quantiles_at_size(grid, fit.n).items():
        assert null_quantiles(fit, statistic) == pytest.approx(quantiles.ravel(), rel=2e-3, abs=1e-3)
