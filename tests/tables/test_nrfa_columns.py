"""Sites tables with the NRFA's names. The tables written here are synthetic."""

import pytest
from helpers import shared

from pof.errors import DataError
from pof.records.site import Site
from pof.tables.sites import read_sites


def sites_of(tmp_path, text):
    path = tmp_path / "sites.csv"
    path.write_text(text)
    return read_sites(str(path))


@pytest.mark.parametrize(("case", "rain"), [("feh2008", "SAAR"), ("feh2025", "SAAR9120")])
def test_the_reference_tables_are_read_whole(case, rain):
    sites = read_sites(str(shared(f"reference/feh/{case}/sites.csv")))
    # Three gauges of the later table have -9999 for FPEXT.
    assert sum(13 - len(site.feh) for site in sites.values()) == (3 if case == "feh2025" else 0)
    assert all(site.area_km2 == site.feh["AREA"] for site in sites.values())
    assert len(sites["2001"].descriptors) == 5
    assert rain in sites["2001"].descriptors


def test_flood_statistics_are_no_descriptors_and_a_missing_value_is_absent(tmp_path):
    sites = sites_of(
        tmp_path,
        "station,Suitability,AREA,SAAR9120,FARL2015,CEast,CNorth,N,QMED,Lcv,LSkew\n"
        "1,Pooling,50,999,1,99999,200000,30,12.5,0.2,-0.1\n"
        "2,QMED,70,1200,1,310000,210000,41,22.5,0.3,0.1\n"
        "3,,60,-9999,1,320000,220000,,,,\n",
    )
    described = {"AREA": 50, "SAAR9120": 999, "FARL2015": 1, "EAST": 99999, "NORTH": 200000}
    assert sites["1"].feh == described | {"N": 30, "QMED": 12.5, "LCV": 0.2, "LSKEW": -0.1}
    assert sites["1"].descriptors == {"SAAR9120": 999}
    assert set(sites["3"].feh) == {"AREA", "FARL2015", "EAST", "NORTH"}
    assert [site.suitability for site in sites.values()] == ["pooling", "qmed", ""]
    gauge = Site("2").described_by(sites["2"])
    assert (gauge.feh, gauge.suitability) == (sites["2"].feh, "qmed")


def test_an_area_needs_its_unit_without_the_nrfas_names(tmp_path):
    with pytest.raises(DataError, match="has no unit"):
        sites_of(tmp_path, "station,AREA,N\na,50,3\n")
    assert sites_of(tmp_path, "station,area_mi2,SAAR\na,10,900\n")["a"].feh["AREA"] == pytest.approx(25.9, abs=0.01)


def test_an_unknown_suitability_is_refused(tmp_path):
    with pytest.raises(DataError, match="suitability is not known"):
        sites_of(tmp_path, "station,AREA,SAAR,Suitability\na,50,900,good\n")
