"""The FEH statistical method, against the R package UKFE."""

import numpy as np
import pytest
from helpers import case, shared
from numpy.testing import assert_allclose
from scipy.special import logit

from pof.distributions import FAMILIES
from pof.models.growth import growth_parameters
from pof.regions.feh.catchments import Catchments
from pof.regions.feh.editions import FEH_2008, FEH_2025
from pof.regions.feh.study import as_ungauged, study_of
from pof.tables.sites import read_sites

PERIODS = np.array([2, 10, 50, 100, 200, 1000])


def reference(year):
    expected, _ = case(f"feh/feh{year}")
    sites = read_sites(str(shared(f"reference/feh/feh{year}/sites.csv")))
    return expected["computed"]["sites"], sites, Catchments.of(list(sites.values()))


def growth(family, lcv, lskew):
    return FAMILIES[family].value(-logit(1 / PERIODS), growth_parameters(FAMILIES[family], 1.0, lcv, lskew))


def test_the_2008_method_reproduces_ukfe():
    expected_by_site, sites, gauges = reference(2008)
    for station, expected in expected_by_site.items():
        for key, site in (("ungauged", as_ungauged(sites[station])), ("enhanced_single_site", sites[station])):
            study = study_of(FEH_2008, site, gauges)
            group = study.group
            assert study.rural_qmed == pytest.approx(expected["qmed_rural"], rel=1e-6)
            assert study.urban_factor == pytest.approx(expected["uaf"], rel=1e-6)
            assert list(group.members.stations) == expected[key]["stations"]
            assert group.years == expected[key]["years"]
            assert_allclose(group.distances, expected[key]["sdm"], rtol=1e-6)
            rural = group.rural_lcv, group.rural_lskew
            assert_allclose(growth("glo", *rural), expected[key]["growth_glo_rural"], rtol=1e-4)
            assert_allclose(growth("glo", *study.ratios), expected[key]["growth_glo_urban"], rtol=1e-4)
            assert_allclose(growth("gev", *rural), expected[key]["growth_gev_rural"], rtol=1e-4)


def test_the_2025_method_reproduces_ukfe():
    expected_by_site, sites, gauges = reference(2025)
    for station, expected in expected_by_site.items():
        for key, site in (("site_excluded", as_ungauged(sites[station])), ("site_included", sites[station])):
            study = study_of(FEH_2025, site, gauges)
            group = study.group
            assert study.rural_qmed == pytest.approx(expected["qmed_rural"], rel=0.006)
            assert study.urban_factor == pytest.approx(expected["uaf"], rel=1e-6)
            assert list(group.members.stations) == expected[key]["stations"]
            assert group.years == expected[key]["years"]
            assert_allclose(group.lcv_weights, expected[key]["weight_lcv"], rtol=1e-3)
            assert_allclose(group.lskew_weights, expected[key]["weight_lskew"], rtol=1e-3)
            assert_allclose(growth("glo", *study.ratios), expected[key]["growth_glo"], rtol=1e-4)
            assert_allclose(growth("gev", *study.ratios), expected[key]["growth_gev"], rtol=1e-4)


def test_the_2025_donors_reproduce_ukfe():
    expected_by_site, sites, gauges = reference(2025)
    for station, expected in expected_by_site.items():
        study = study_of(FEH_2025, as_ungauged(sites[station]), gauges)
        assert list(study.donors.gauges.stations) == expected["donors"]["stations"]
        assert_allclose(study.donors.weights, expected["donors"]["alpha"], atol=1e-3)
        assert study.rural_qmed * study.donor_factor == pytest.approx(expected["donors"]["qmed_rural"], rel=0.006)
