"""One contract for every curve: it rises, it inverts, and no flood depends on which others are asked for."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from pof.curves.allowance import CurveWithAllowance
from pof.curves.durations import without_crossing
from pof.curves.fitted import FittedCurve
from pof.curves.scaled import in_unit
from pof.curves.transfer import transferred
from pof.curves.weighting import weighted_with
from pof.models.fitting import fit_model
from pof.models.methods import parse_model
from pof.models.targets import IntervalOptions, Target
from pof.peaks.series import AnnualSeries, Peaks
from pof.records.site import Site
from pof.regions.scaling import transfer_between
from pof.uncertainty.weighting import Independent

PERIODS = np.array([1.5, 3, 8, 10, 25, 100, 130, 300, 2000])
GAUGE = Site("gauge", unit="m3/s", area_km2=500)


def fitted(model, site=GAUGE, shape=-0.1):
    maxima = stats.genextreme(shape, 300, 90).ppf((np.random.default_rng(1).permutation(40) + 0.5) / 40)
    fit = fit_model(Peaks(site, AnnualSeries.of(np.arange(1971, 2011), maxima)), parse_model(model))
    return FittedCurve.of(fit, IntervalOptions("calibrated", 0.95, 1000, 1))


def weighted(curve, hundred_year, ten_year):
    return weighted_with(
        curve, Independent(np.array([0.01, 0.1]), np.array([hundred_year, ten_year]), np.full(2, 0.002))
    )


def crossing_durations(model):
    one_day = fitted(model, Site("gauge", duration="1d"), shape=0.0)
    two_days = fitted(model, Site("gauge", duration="2d"), shape=-0.3)
    return without_crossing([one_day, two_days])[1]


CURVES = {
    "fitted": fitted,
    "in another unit": lambda model: in_unit(fitted(model), "ft3/s"),
    "transferred": lambda model: transferred(fitted(model), transfer_between(GAUGE, Site("bridge", area_km2=800))),
    "weighted up": lambda model: weighted(fitted(model), 1500, 850),
    "weighted down": lambda model: weighted(fitted(model), 480, 260),
    "with an allowance": lambda model: CurveWithAllowance(weighted(fitted(model), 1500, 850), 0.2),
    "uncrossed": crossing_durations,
}


@pytest.mark.parametrize("model", ["design", "lp3:ema"])
@pytest.mark.parametrize("kind", CURVES)
def test_a_curve_keeps_the_contract(kind, model):
    curve = CURVES[kind](model)
    target = Target("quantile", 1 / PERIODS)
    floods = curve.floods(target)
    for line in ("design", "estimate", "upper"):
        assert (np.diff(getattr(floods, line)) > 0).all(), line
    for index in (0, 2, 6, 7):
        alone = curve.floods(Target("quantile", target.at[[index]]))
        for line in ("design", "estimate", "lower", "upper"):
            assert getattr(alone, line)[0] == approx(getattr(floods, line)[index], rel=1e-9), line
    assert curve.design_floods(target) == approx(floods.design)
    assert curve.build_up(target)[-1].floods == approx(floods.design)
    assert curve.design_aep(Target("aep", floods.design)) == approx(target.at, rel=2e-3)
    assert curve.chances(Target("aep", floods.estimate)).estimate == approx(target.at, rel=2e-3)


def test_a_weighted_curve_rejoins_the_sites_own_far_from_the_independent_estimates():
    at_site = fitted("gev:lmom")
    target = Target("quantile", np.array([0.01, 0.00999, 1e-7]))
    inside, just_outside, far = weighted(at_site, 1100, 650).design_floods(target)
    assert just_outside == approx(inside, rel=1e-3)
    assert far == at_site.design_floods(target)[2]


def test_the_limits_of_a_weighted_flood_and_of_its_aep_agree():
    curve = weighted(fitted("lp3:ema"), 1100, 650)
    floods = curve.floods(Target("quantile", np.array([0.02])))
    chances = curve.chances(Target("aep", np.array([floods.lower[0], floods.upper[0]])))
    assert (chances.lower[0], chances.upper[1]) == approx((0.02, 0.02), rel=1e-4)
