"""Files of sites, perception periods and covariates, as people write them."""

from math import inf, isnan

import pandas as pd
import pytest
from helpers import ROOT

from pof.errors import DataError
from pof.notes import collect
from pof.records.history import Period
from pof.records.site import KM2_PER_MI2
from pof.tables.side_files import check_stations, read_covariates, read_estimates, read_perception
from pof.tables.sites import read_sites

FAULTS = ROOT / "tests/faults"
HEADER = "station,lat,lon,area_km2"
ROWS = "01,45.512,-99.9,147\n02,45.144,-98.423,443\n03,44.312,-97.635,597\n"
PERIODS = "start_year,end_year,lower,upper\n"


@pytest.fixture
def read(tmp_path):
    def read(reader, text, encoding="utf-8"):
        (tmp_path / "side.csv").write_text(text, encoding=encoding)
        with collect() as notes:
            found = reader(str(tmp_path / "side.csv"))
        return found, "\n".join(f"{note.code} {note.text}" for note in notes)

    return read


def with_column(title, cells):
    rows = [f"{row},{cell}" for row, cell in zip(ROWS.split(), cells.split(","), strict=True)]
    return "\n".join([f"{HEADER},{title}", *rows])


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        ("Station ID,Latitude,Lng,Area (km²)", 1),
        ("gauge_id,LAT (°N),Longitude [deg],catchment area km2", 1),
        ("site_no,dec_lat_va,dec_long_va,drain_area_va", KM2_PER_MI2),
        ("Site,Lat,Long,drainage area sq mi", KM2_PER_MI2),
        ("Station list\n# by hand\n\nid,lat,lon,area_ha", 0.01),
    ],
)
@pytest.mark.parametrize(("separator", "mark", "encoding"), [(",", ".", "utf-8-sig"), ("\t", ",", "utf-16")])
def test_spellings_of_a_sites_file(read, header, factor, separator, mark, encoding):
    sites, said = read(read_sites, f"{header}\n{ROWS}".replace(",", separator).replace(".", mark), encoding)
    site = sites["01"]
    assert (site.lat, site.lon, site.area_km2, site.descriptors, said) == (45.512, -99.9, 147 * factor, {}, "")


@pytest.mark.parametrize("write", ["to_excel", "to_parquet"])
def test_ids_stay_text_in_typed_files(tmp_path, write):
    path = tmp_path / ("s.xlsx" if write == "to_excel" else "s.parquet")
    getattr(pd.DataFrame({"Gauge ID": ["007", "2.10"], "Area (km2)": [1.234, 5]}), write)(path)
    sites = read_sites(str(path))
    assert [(x.station, x.area_km2, x.descriptors) for x in sites.values()] == [("007", 1.234, {}), ("2.10", 5, {})]


@pytest.mark.parametrize("code", ["-9999", "-999", "-99.9", "99999", "1e20", "NA", "n/a", "ND", "--", ""])
def test_a_missing_descriptor_is_said(read, code):
    sites, said = read(read_sites, with_column("rain", f"{code},784,967"))
    assert isnan(sites["01"].descriptors["rain"]) and sites["02"].descriptors == {"rain": 784}
    assert "'rain' has no value on line 2" in said and "the descriptors are rain" in said


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("k", "3,1,2"),
        ("Unnamed: 0", "4,17,90"),
        ("OBJECTID", "4,17,90"),
        ("huc8", "1010001,1010044,2010001"),
        ("Easting", "500100,512000,530900"),
        ("datum", "88,88,88"),
        ("river", "Sava,Drava,Mura"),
        ("area_mi2", "57,171,230"),
    ],
)
def test_what_is_no_descriptor_is_named(read, title, cells):
    sites, said = read(read_sites, with_column(title, cells))
    assert sites["01"].descriptors == {} and sites["01"].area_km2 == 147 and f"'{title}' is not used" in said


@pytest.mark.parametrize("title", ["aridity_index", "curve_number", "lake_area_km2", "long_term_rain", "rain (mm/y)"])
def test_descriptors_with_titles_like_other_things(read, title):
    assert read(read_sites, with_column(title, "61,75,88"))[0]["01"].descriptors == {title: 61}


@pytest.mark.parametrize(
    ("place", "code"), [("0,0", "place_zero"), ("45.2,", "place_incomplete"), ("16.1,45.2", "place_swapped")]
)
def test_doubtful_places(read, place, code):
    sites, said = read(read_sites, f"station,lat,lon\nA,{place}\nB,45.1,16.2\nC,45.9,15.3\nD,46,16\n")
    assert code in said and "for A." in said and sites["A"].located == (code == "place_swapped")


def test_hemispheres(read):
    assert read(read_sites, "station,lat,lon\nA,33.5 S,289.3\n")[0]["A"].lat == -33.5
    assert read(read_sites, "station,lat,lon_west\nA,33.5,77.3\n")[0]["A"].lon == -77.3


@pytest.mark.parametrize(
    ("reader", "text", "message"),
    [
        (read_sites, f"station,lat,lon,Catchment area\n{ROWS}", "has no unit"),
        (read_sites, f"site_no,lat,lon,gauge_id\n{ROWS}", "could each be `station`"),
        (read_sites, with_column("rain", "982,7B4,967"), "line 3: '7B4'"),
        (read_sites, with_column("rain", "982,wet,967"), "line 3: 'wet'"),
        (read_sites, f"{HEADER}\n{ROWS}{ROWS}", "line 5: this station is listed twice"),
        (read_perception, PERIODS + "1850,1900,-9999,inf\n", "line 2: .* lower threshold"),
        (read_perception, PERIODS + "1850,9999,10,inf\n", "line 2: .* whole year"),
        (read_perception, PERIODS + "-999,1900,10,inf\n", "line 2: .* whole year"),
        (read_perception, PERIODS + "1850,1900,10,5,inf\n", "line 2: .*fields"),
        (read_perception, "from,to,lower (cfs),upper (m3/s)\n1850,1900,10,20\n", "one unit"),
        (read_covariates, "year,rain\n1990,1,5\n1991,2,5\n", "line 2: .*fields"),
        (read_covariates, "station,year,x\n,1990,1.5\nA,1990,2.5\n", "line 3: this year is listed twice"),
        (read_covariates, "year,x,x\n1990,1.5,2.5\n", "two columns"),
    ],
)
def test_what_stops(read, reader, text, message):
    with pytest.raises(DataError, match=message):
        read(reader, text)


@pytest.mark.parametrize(
    ("upper", "value"), [("99999.5", 99999.5), ("99999", 99999), ("1e20", 1e20), ("Inf", inf), ("", inf), ("-999", inf)]
)
def test_perception_periods(read, upper, value):
    text = f"Site no,From,To,Lower threshold,Upper threshold\n01,1850,1900,9999,{upper}\n,1901,1950,0,inf\n"
    assert read(read_perception, text)[0][0] == {
        "01": (Period(1850, 1900, 9999, value),),
        "": (Period(1901, 1950, 0, inf),),
    }


def test_perception_columns_without_effect_are_named(read):
    (periods, _), said = read(read_perception, "id,start,end,lower,ceiling,where\n1,1850,1900,10,50,A\n")
    assert periods == {"": (Period(1850, 1900, 10, inf),)}
    assert all(f"'{title}' is not used" in said for title in ("id", "ceiling", "where"))


@pytest.mark.parametrize(
    ("title", "unit"),
    [("lower", ""), ("Lower (cfs)", "ft3/s"), ("lower_m3s", "m3/s"), ("lower [m]", "m"), ("lower (1000 cfs)", "kcfs")],
)
def test_the_unit_of_thresholds(read, title, unit):
    assert read(read_perception, f"start,end,{title}\n1850,1900,10\n")[0][1] == unit


def test_covariates(read):
    text = "n,Water year,SOI (DJF),phase,t,copy,Remarks\n1,1990,-1.5,-1,1,1990,ok\n2,1991,-99.9,0,2,1991,\n"
    found, said = read(read_covariates, text + "3,1992,0.4,0,3,1992,ok\n")
    assert list(found[""]) == ["SOI_DJF_", "phase", "t", "copy"]
    assert found[""]["SOI_DJF_"] == {1990: -1.5, 1992: 0.4} and found[""]["phase"][1990] == -1
    assert "'n' is not used" in said and "'Remarks' is not used" in said and "line 3 (-99.9)" in said


def test_covariates_by_station(read):
    found = read(read_covariates, "gauge_id,year,x\n01,1990,1.5\n02,1990,2.5\n,1991,3.5\n")[0]
    assert found == {"01": {"x": {1990: 1.5}}, "02": {"x": {1990: 2.5}}, "": {"x": {1991: 3.5}}}


@pytest.mark.parametrize("written", ["123", "00123", "123.0", "01 23", "ab1"])
def test_an_id_written_another_way_stops(written):
    with pytest.raises(DataError, match=f"'{written}' is written"):
        check_stations("side.csv", [written], ["0123", "AB1"])


def test_ids_that_match_nothing_are_returned():
    assert check_stations("side.csv", ["", "0123", "1230", "U1", "U1"], ["0123"]) == ["1230", "U1"]


@pytest.mark.parametrize("name", ["side_files/sites_area_words.csv", "together/sites_row.csv"])
def test_faulty_sites_files_read_as_the_clean_one(name):
    assert read_sites(str(FAULTS / name))["G01"] == read_sites(str(FAULTS / "side_files/sites_g.csv"))["G01"]


def estimates(title, *probabilities):
    return f"{title};estimate;variance\n" + "".join(f"{aep};500;0.03\n" for aep in probabilities)


@pytest.mark.parametrize(("name", "aeps"), [("percent", [0.002, 0.005]), ("sign", [0.01, 0.1])])
def test_percentages_are_read_as_such(name, aeps):
    assert read_estimates(str(FAULTS / f"answers/weight_aep_{name}.csv"))[""].aep.tolist() == pytest.approx(aeps)


@pytest.mark.parametrize(
    "text",
    [
        estimates("aep", 0.005, 0.1),
        estimates("aep", "0.5%", "10 %"),
        estimates("AEP (%)", "0.5%", 10),
        *(estimates(title, 0.5, 10) for title in ("AEP %", "% AEP", "aep_pct", "AEP [percent]", "AEP in %", "AEP%")),
        estimates("Annual exceedance probability (%)", 0.5, 10),
        estimates("aep", "0,5%", "10%").replace("0.03", "0,03"),
    ],
)
def test_the_ways_to_write_a_probability(read, text):
    by_station, notes = read(read_estimates, text)
    assert by_station[""].aep.tolist() == pytest.approx([0.005, 0.1])
    assert not notes


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (estimates("aep", "10%", 0.5), "no % sign"),
        (estimates("aep", 0.5, 10), "If these are percentages"),
        (estimates("aep (‰)", 0.5), "not a unit of probability"),
        (estimates("aep;return_period", "0.5;200"), "disagree"),
    ],
)
def test_probabilities_that_cannot_be_told_are_refused(read, text, cause):
    with pytest.raises(DataError, match=cause):
        read(read_estimates, text)


def test_probabilities_that_look_like_the_other_kind_are_warned_of(read):
    assert "0.2 is the 5-year flood" in read(read_estimates, estimates("aep", 0.5, 0.2))[1]
    assert "0.01 is the 10000-year flood" in read(read_estimates, estimates("aep (%)", 0.5, 0.01))[1]
