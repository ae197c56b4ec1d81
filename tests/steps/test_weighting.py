"""Weighting of the at-site flood with independent estimates."""

import numpy as np
import pytest
from helpers import FAULTS, LITIJA, NETWORK, case, chain, error, frame, pof, table
from pytest import approx
from scipy import stats

from pof.uncertainty.weighting import weighted

ANSWERS = FAULTS / "answers"


def test_weighting_case():
    expected, read = case("extension/weighting")
    own, computed = read("estimates"), expected["computed"]
    x, variance = weighted(
        np.log10(own.site_flow_cfs),
        own.site_variance_log,
        np.log10(own.regression_flow_cfs),
        own.regression_variance_log,
    )
    assert (10**x).tolist() == approx(computed["weighted_flow_cfs"], rel=1e-6)
    assert variance.tolist() == approx(computed["weighted_variance_log"], rel=1e-6)


def test_a_flood_is_weighted_by_the_inverse_of_the_variances(here):
    site = chain(("fit", LITIJA, "--model", "lp3:ema"), ("quantiles", "-", "-T", 100)).iloc[0]
    variance = (site.se / site.estimate / np.log(10)) ** 2
    (here / "w.csv").write_text(f"return_period,estimate,variance\n100,3000,{variance}\n")
    row = table(
        "design", LITIJA, "--model", "lp3:ema", "--weight-with", "w.csv", "--unit", "m3/s", "--to-unit", "l/s"
    ).iloc[0]
    assert (row.return_period, row.site_estimate, row.independent_estimate) == approx((100, 1000 * site.estimate, 3e6))
    assert row.design == approx(1000 * np.sqrt(3000 * site.estimate))
    assert np.log10(row.upper / row.design) == approx(stats.norm.ppf(0.975) * np.sqrt(variance / 2))


def test_the_weighted_curve_rises_on_either_route(here):
    (here / "w.csv").write_text("aep,estimate,variance\n0.1,2600,0.00001\n0.02,2700,0.5\n")
    words = ("--weight-with", "w.csv", "-T", "10,50,500")
    rows, chained = (
        table("design", LITIJA, *words),
        chain(("fit", LITIJA, "--model", "design"), ("quantiles", "-", *words)),
    )
    assert rows.design.is_monotonic_increasing and rows.design.tolist() == approx(chained.predictive.tolist())
    assert (
        "estimates_conflict" in rows["flags"][0]
        and "curve_moved" in rows["flags"][1]
        and "not_weighted" in rows["flags"][2]
    )


def test_a_scaled_site_takes_its_gauges_independent_estimates_in_their_own_unit(here):
    (here / "s.csv").write_text(f"station,area_km2,scale_from\n{LITIJA.stem},4000,\nbridge,5000,{LITIJA.stem}\n")
    (here / "w.csv").write_text(f"station,aep,estimate (l/s),variance\n{LITIJA.stem},0.01,4000000,0.004\n")
    words = ("design", LITIJA, "--sites", "s.csv", "--weight-with", "w.csv")
    rows = table(*words, "--unit", "m3/s")
    assert rows.independent_estimate.tolist() == approx([4000, 4000 * 1.25**0.75])
    assert rows.estimate[1] == approx(rows.estimate[0] * 1.25**0.75, rel=0.02) and "not_pooled" not in str(
        rows["flags"]
    )
    assert "Give --unit" in error(*words)


def test_a_flood_beyond_the_independent_estimates_does_not_depend_on_the_others_asked_for():
    words = ("design", ANSWERS / "am.csv", "--weight-with", ANSWERS / "reg_hi.csv")
    hundred_year, two_hundred_year = table(*words, "-T", "100,200").design
    assert table(*words, "-T", 200).design.item() == two_hundred_year > hundred_year == approx(1102, abs=1)


@pytest.mark.parametrize("chosen", [(), ("--site", "bridge")])
def test_estimates_that_name_no_station_are_the_gauges_and_not_the_scaled_sites(chosen):
    words = ("design", ANSWERS / "am.csv", "--sites", ANSWERS / "sites_am.csv", "-T", 100, *chosen)
    unnamed, named = (pof(*words, "--weight-with", ANSWERS / name) for name in ("reg.csv", "reg_st.csv"))
    assert unnamed.stdout == named.stdout and frame(named.stdout).design.iloc[-1] == approx(1261, abs=1)
    assert "taken as am's, and scaled to bridge" in unnamed.stderr


def test_quantiles_warns_of_estimates_that_are_applied_to_several_stations():
    fits = pof("fit", NETWORK, "--model", "gumbel", "-j", 1).stdout
    result = pof("quantiles", "-", "--weight-with", ANSWERS / "reg.csv", "--uncertainty", "taylor", stdin=fits)
    assert "applied to all" in result.stderr


def test_floods_without_an_interval_are_said_not_to_be_weighted():
    words = ("design", ANSWERS / "am.csv", "-T", 100, "--uncertainty", "none")
    result = pof(*words, "--weight-with", ANSWERS / "reg.csv")
    assert frame(result.stdout).design.item() == frame(pof(*words).stdout).design.item()
    assert "not_weighted" in frame(result.stdout)["flags"].item() and "--uncertainty none" in result.stderr
