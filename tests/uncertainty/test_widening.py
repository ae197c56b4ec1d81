"""An error that all the values share widens a model's own interval, and does not replace it."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import FAULTS, gev_sample, table
from pytest import approx

from pof.models.fitting import fit_model
from pof.models.methods import parse_model
from pof.models.targets import IntervalOptions, Target
from pof.peaks.series import AnnualSeries, Peaks
from pof.records.site import Site
from pof.uncertainty.estimates import estimate

FLOODS = Target("quantile", np.array([0.2, 0.01]))
METHODS = [
    ("lp3:ema", "calibrated", "cohn"),
    ("gumbel:mle", "profile", "profile"),
    ("gev:lmom", "taylor", "taylor"),
    ("gev:lmom", "bootstrap", "bootstrap"),
    ("gev:lmom", "calibrated", "calibrated"),
]


def fitted(name, values, minima=False):
    annual = AnnualSeries.of(1901 + np.arange(len(values)), values)
    return fit_model(Peaks(Site(""), annual, minima=minima), parse_model(name)).model


def asked(uncertainty):
    return IntervalOptions(uncertainty, 0.95, 1000, 1)


def test_the_limits_of_bulletin_17c_change_smoothly_with_area():
    answers = FAULTS / "answers"
    rows = table("design", answers / "am.csv", "--model", "lp3:ema", "--sites", answers / "sites_same.csv", "-T", 100)
    rows = rows.set_index("station")
    assert rows.upper["same"] == approx(rows.upper["am"])
    assert 1321 <= rows.upper["near"] < 1325
    assert rows.upper["half"] / rows.estimate["half"] > rows.upper["near"] / rows.estimate["near"]


@pytest.mark.parametrize("target", [FLOODS, Target("aep", np.array([150.0, 250.0]))], ids=["floods", "probabilities"])
@pytest.mark.parametrize(("name", "uncertainty", "method"), METHODS)
def test_an_interval_keeps_its_method_and_widens_continuously(name, uncertainty, method, target):
    model = fitted(name, gev_sample(40))
    none, tiny, large = (estimate(replace(model, value_error=x), target, asked(uncertainty)) for x in (0, 1e-5, 0.2))
    assert none.method == tiny.method == large.method == method
    assert [*tiny.lower, *tiny.upper, *tiny.se] == approx([*none.lower, *none.upper, *none.se], rel=1e-3)
    assert (large.lower <= none.lower).all()
    assert (large.upper > none.upper).all()
    assert (large.se > none.se).all()


@pytest.mark.parametrize(
    ("name", "uncertainty", "minima"),
    [("lp3:ema", "calibrated", False), ("gumbel:mle", "profile", False), ("lognormal:mom", "bootstrap", True)],
)
def test_the_widened_limits_of_floods_and_of_probabilities_agree(name, uncertainty, minima):
    model = replace(fitted(name, gev_sample(40), minima), value_error=0.15)
    floods = estimate(model, FLOODS, asked(uncertainty))
    at_lower = estimate(model, Target("aep", floods.lower), asked(uncertainty))
    at_upper = estimate(model, Target("aep", floods.upper), asked(uncertainty))
    limits = [*at_lower.upper, *at_upper.lower] if minima else [*at_lower.lower, *at_upper.upper]
    assert limits == approx([*FLOODS.at, *FLOODS.at], rel=0.01)


def test_normal_errors_of_logarithms_add_in_squares():
    model = fitted("lognormal:mom", gev_sample(40))
    plain, wide = (estimate(replace(model, value_error=x), FLOODS, asked("taylor")) for x in (0, 0.2))
    deviation = np.hypot(plain.se / plain.estimate, 0.2)
    assert wide.upper == approx(plain.estimate * np.exp(1.959964 * deviation))
    assert wide.lower == approx(plain.estimate * np.exp(-1.959964 * deviation))
