"""Hosking and Wallis's analysis against lmomRFA, through the commands and at the cases' tolerances."""

import pandas as pd
import pytest
from helpers import case, chain, table
from pytest import approx


def agrees(sites, wanted, expected_sites, here):
    found = table("region", "-", "--summary", "summary.csv", stdin=sites.to_csv(index=False))
    assert list(found.station) == list(expected_sites.site)
    assert list(found.discordancy) == approx(list(expected_sites.discordancy), abs=1e-5)
    assert list(found.station[found.note == "discordant"]) == wanted["discordant_sites"]
    summary = pd.read_csv(here / "summary.csv").set_index("statistic").value
    long_run, spread = wanted["nsim_20000"], wanted["nsim_500_over_seeds"]["sd"]
    for index, value in enumerate(long_run["H"], 1):
        assert summary[f"h{index}"] == approx(value, abs=4 * spread[f"H{index}"])
    for ours, theirs in (("gev", "gev"), ("glo", "glo"), ("p3", "pe3")):
        assert summary[f"z_{ours}"] == approx(long_run["Z"][theirs], abs=4 * spread[f"Z_{theirs}"])
    return found


def test_cascades(here):
    expected, data = case("regional/cascades")
    agrees(data("sites"), expected["computed"], data("expected_sites"), here)


@pytest.mark.parametrize("cluster", [None, 1, 2, 3, 4, 5, 7])
def test_appalachia(cluster, here):
    expected, data = case("regional/appalachia")
    sites = data("sites").query(f"cluster == {cluster}") if cluster else data("sites")
    wanted = expected["computed"][f"cluster_{cluster}" if cluster else "all"]
    agrees(sites, wanted, data(f"expected_sites_{f'cluster{cluster}' if cluster else 'all'}"), here)


@pytest.mark.parametrize(("block", "file"), [("all", "all"), ("sites_01A_01B", "01A_01B")])
def test_atlantic_canada_from_its_annual_maxima(block, file, here):
    expected, data = case("regional/atlantic_canada")
    sites, maxima = data(f"expected_sites_{file}"), data("annual_maxima")
    maxima = maxima[maxima.site.isin(sites.site)].assign(year=lambda rows: rows.date.str[:4])[["site", "year", "flow"]]
    found = agrees(maxima, expected["computed"][block], sites, here)
    lmoments = data("expected_lmoments").set_index("site").loc[found.station, ["n", "mean", "t", "t3", "t4"]]
    assert found[["n_years", "l1", "t", "t3", "t4"]].to_numpy() == approx(lmoments.to_numpy(), abs=1e-5, rel=1e-7)
    for family in ("gev", "glo"):
        asked = ("quantiles", "-", "-T", "10,100,1000", "--uncertainty", "none")
        floods = chain(("fit", "-", "--model", f"{family}:regional"), asked, stdin=maxima.to_csv(index=False))
        wanted = sites[[f"{family}_q{period}" for period in (10, 100, 1000)]].to_numpy().ravel()
        assert list(floods.estimate) == approx(list(wanted), 1e-4)
