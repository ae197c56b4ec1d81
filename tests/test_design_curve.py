"""`pof.frequency_curve`: the adopted curve as a frozen distribution."""

import numpy as np
import pandas as pd
import pytest
from helpers import DAILY, LITIJA, NETWORK
from pytest import approx
from scipy import stats

import pof


def test_a_prescribed_curve_is_scipys_distribution():
    fit = pof.fit(LITIJA, "gev:lmom").iloc[0]
    truth = stats.genextreme(fit["shape"], fit.location, fit.scale)
    curve = pof.frequency_curve(LITIJA, model="gev:lmom")
    probabilities = np.array([[0.001, 0.1], [0.5, 0.99]])
    flows = np.array([-np.inf, 700, 2500, np.inf, np.nan])
    for name, argument in (("ppf", probabilities), ("isf", probabilities), ("cdf", flows), ("sf", flows)):
        assert getattr(curve, name)(argument) == approx(getattr(truth, name)(argument), nan_ok=True), name
    assert np.isscalar(curve.isf(0.01)) and np.isnan(curve.isf(1.5)) and curve.isf(0) == np.inf


def test_the_curve_gives_the_design_table_and_its_build_up():
    options = {"allowance": "20%", "weight_with": pd.DataFrame({"aep": [0.01], "estimate": 3000, "variance": 0.01})}
    curve = pof.frequency_curve(LITIJA, **options)
    floods = pof.design(LITIJA, T=[10, 100], **options)
    assert curve.isf(floods.aep) == approx(floods.design.to_numpy())
    assert curve.sf(floods.design) == approx(floods.aep.to_numpy(), rel=2e-3)
    assert np.array(curve.interval(floods.aep)) == approx(floods[["lower", "upper"]].to_numpy().T)
    steps = curve.build_up(0.01)
    assert steps.step.tolist()[-2:] == ["weighting", "allowance"] and steps.value.iloc[-1] == floods.design[1]
    assert "Design values" in str(curve.plot().axes[0].get_legend_handles_labels()[1])


@pytest.mark.parametrize("size", [300, 3000])
def test_random_years_follow_the_curve(size):
    curve = pof.frequency_curve(LITIJA, draws=1000)
    years = curve.rvs(size, random_state=4)
    assert curve.sf(years) == approx(np.random.default_rng(4).random(size), rel=2e-3)
    assert (years == curve.rvs(size, random_state=4)).all()


def test_the_curve_of_low_flows_is_that_of_the_annual_minimum():
    options = {"minima": True, "duration": "7d", "model": "lp3:mom"}
    curve = pof.frequency_curve(DAILY, **options)
    low_flow = pof.design(DAILY, T=10, **options).design[0]
    assert curve.ppf(0.1) == approx(low_flow) and curve.cdf(low_flow) == approx(0.1)
    assert curve.isf(0.9) == approx(low_flow) and curve.cdf(np.inf) == 1


@pytest.mark.parametrize(
    ("data", "options", "remedy"),
    [
        (NETWORK, {}, "`site`"),
        (DAILY, {"duration": "1d,3d"}, "`duration`"),
        (LITIJA, {"allowance": [0.1, 0.2]}, "each"),
    ],
)
def test_a_curve_is_of_one_site_series_and_allowance(data, options, remedy):
    with pytest.raises(pof.UsageError, match=remedy):
        pof.frequency_curve(data, **options)
