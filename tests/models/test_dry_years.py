"""Years of zero flow in the models of logarithms, and the design method for low flows. The records are synthetic."""

import numpy as np
import pytest
from helpers import FAULTS, annual_csv, chain, error, pof, table
from pytest import approx
from scipy import stats

FLOWS = ["design", "estimate", "lower", "upper"]


def record(dry, years=30):
    flows = np.random.default_rng(3).lognormal(0, 0.8, years).round(4)
    flows[np.random.default_rng(4).permutation(years)[:dry]] = 0
    return flows


def design(flows, *options):
    return table("design", "-", *options, stdin=annual_csv(flows))


def log_pearson(flows):
    logs = np.log10(flows[flows > 0])
    return stats.pearson3(stats.skew(logs, bias=False), logs.mean(), logs.std(ddof=1))


def test_the_7q10_of_a_river_with_dry_years():
    file = FAULTS / "low_flows/dry_years.csv.gz"
    rows = table("design", file, "--year-start", 4, "--model", "lp3:mom", "--minima", "--duration", "7d", "-T", 10)
    assert rows.design[0] == approx(0.35, abs=0.005)


def test_minima_follow_the_conditional_probability_adjustment():
    flows = record(dry=3)
    rows = design(flows, "--minima", "--model", "lp3:mom", "-T", "5,10,20")
    assert rows.design.tolist() == approx([10 ** log_pearson(flows).ppf((0.2 - 0.1) / 0.9), 0, 0])
    assert rows.n_years[0] == 30


def test_maxima_follow_the_conditional_probability_adjustment():
    flows = record(dry=6)
    rows = design(flows, "--model", "lp3:mom", "-T", "1.2,50")
    assert rows.design.tolist() == approx([0, 10 ** log_pearson(flows).isf(0.02 / 0.8)])


@pytest.mark.parametrize("uncertainty", ["calibrated", "taylor"])
def test_the_interval_of_a_dry_year_is_that_of_a_binomial_share(uncertainty):
    fit = ("fit", "-", "--minima", "--model", "lp3:mom")
    rows = chain(fit, ("probability", "-", "--value", 0, "--uncertainty", uncertainty), stdin=annual_csv(record(6)))
    assert rows.aep[0] == approx(0.2)
    assert [rows.aep_lower[0], rows.aep_upper[0]] == approx(stats.beta(6.5, 24.5).ppf([0.025, 0.975]), abs=0.01)


@pytest.mark.parametrize("dry", [0, 3, 27])
@pytest.mark.parametrize("model", ["design", "lp3:mom", "lognormal:mle", "lognormal:bayes"])
def test_a_fit_table_answers_as_the_record_does(model, dry):
    flows = record(dry)
    direct = design(flows, "--minima", "--model", model, "-T", "5,20")
    steps = ("fit", "-", "--minima", "--model", model), ("quantiles", "-", "-T", "5,20")
    read_back = chain(*steps, stdin=annual_csv(flows))
    np.testing.assert_allclose(read_back[FLOWS[1:]], direct[FLOWS[1:]], rtol=1e-6, equal_nan=False)


@pytest.mark.parametrize("model", ["design", "lp3:mom", "lp3:mle"])
def test_too_few_years_of_flow_give_zero_or_an_error(model):
    flows = record(dry=27)
    assert design(flows, "--minima", "--model", model, "-T", 10)[FLOWS].values.tolist() == [[0, 0, 0, 0]]
    refusal = pof("design", "-", "--minima", "--model", model, "-T", 1.05, stdin=annual_csv(flows), status=1)
    assert "zero in 27 of 30 years" in refusal.stderr and "Give a longer record" in refusal.stderr


def test_negative_values_are_not_dry_years():
    flows = record(dry=3) - 0.01
    assert "no logarithm" in error("design", "-", "--model", "lp3:mom", stdin=annual_csv(flows))


@pytest.mark.parametrize("years", [6, 40])
def test_a_river_that_has_not_run_dry_keeps_a_flow(years):
    flows = np.random.default_rng(years).lognormal(0, 2, years)
    assert design(flows, "--minima", "-T", "2,10,100,10000")[FLOWS].min(skipna=False).min(skipna=False) > 0


@pytest.mark.parametrize("dry", [0, 2])
def test_design_low_flows_scale_with_the_unit(dry):
    in_units = [design(record(dry) * factor, "--minima", "-T", "2,5")[FLOWS] / factor for factor in (1, 35.3147)]
    np.testing.assert_allclose(*in_units, rtol=1e-7, equal_nan=False)


def test_a_long_record_gives_the_quantiles_of_its_parent():
    parent = stats.weibull_min(1.2, scale=5)
    flows = np.append(parent.ppf((np.arange(475) + 0.5) / 475), np.zeros(25))
    rows = table("design", "-", "--minima", "-T", "2,10", stdin=annual_csv(flows, first=1501))
    assert rows.design.tolist() == approx(parent.ppf((np.array([0.5, 0.1]) - 0.05) / 0.95), rel=0.06)


def test_low_water_levels_only_shift_with_their_datum():
    def levels(datum):
        text = "year,stage_m\n" + "".join(f"{1951 + row},{level + datum}\n" for row, level in enumerate(record(0)))
        return table("design", "-", "--minima", "-T", 10, stdin=text)[FLOWS] - datum

    np.testing.assert_allclose(levels(0), levels(100), atol=1e-5, equal_nan=False)


def test_the_released_name_keeps_its_model_of_the_flows_themselves():
    fits = {
        name: table("fit", "-", "--minima", "--model", name, stdin=annual_csv(record(0) + 100))
        for name in ("design", "design:v1")
    }
    assert fits["design:v1"].location[0] == approx(-101, abs=1)
    assert (fits["design"].variable[0], fits["design"].location[0]) == ("log10", approx(-2, abs=0.01))
