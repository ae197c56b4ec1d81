"""The NRFA's folder and the FEH's descriptor files. Every file here is synthetic, in the layout of the real ones."""

import json

import numpy as np
import pytest
from scipy import stats

import pof
from pof.errors import DataError
from pof.notes import cautions, collect
from pof.numerics.national_grids import BRITISH_GRID, IRISH_GRID
from pof.readers.reader import read_sources
from pof.readers.reading import ReadOptions
from pof.readers.text.source import open_sources
from pof.tables.sites import read_sites

VALUES = {"AREA": 52.5, "SAAR": 999, "FARL": 0.98, "BFIHOST19": 0.41, "EAST": 351000, "NORTH": 452000}
CD3 = (
    "[FILE FORMAT]\r\nTYPE,CD3\r\n[END]\r\n[STATION NUMBER]\r\n90001\r\n[END]\r\n[CDS DETAILS]\r\nNAME,Synthetic\r\n"
    "LOCATION,Nowhere\r\nNOMINAL AREA,  60.00\r\n[END]\r\n[DESCRIPTORS]\r\nIHDTM NGR,GB,350000,450000\r\n"
    "CENTROID NGR,GB,351000,452000\r\nDTM AREA,  52.50\r\nBFIHOST,0.5\r\nBFIHOST19,0.41\r\nFARL,0.980\r\n"
    "FPEXT,-9.999\r\nSAAR, 999\r\nSAAR4170,1010\r\n[END]\r\n[SUITABILITY]\r\nQMED,YES\r\nPOOLING,NO\r\n[END]\r\n"
)
CSV = (
    'VERSION, "FEH CD-ROM", Version, 4.0.0\nCATCHMENT, GB, 350000, 450000, SD 50000 50000\n'
    "CENTROID, GB, 351000, 452000, SD 51000 52000\nAREA, 52.5\nBFIHOST19, 0.41\nFARL, 0.98\nFPEXT, -999999\nSAAR, 999\n"
)


def xml(area=52.5, east=351000, north=452000, grid="GB", saar=999):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<!-- Synthetic -->\n<FEHDescriptors version="2">\n'
        f'<CatchmentDescriptors grid="{grid}" x="350000" y="450000">\n'
        f'<CatchmentCentroid grid="{grid}" x="{east}" y="{north}"/><area>{area}</area><bfihost>0.5</bfihost>\n'
        f"<bfihost19>0.41</bfihost19><farl>0.98</farl><fpext>NaN</fpext><saar>{saar}</saar><urbext2015/>\n"
        "</CatchmentDescriptors></FEHDescriptors>\n"
    )


def am(station, flows, rejected="", date="15 Jan {}"):
    rows = "".join(f"{date.format(1981 + i)},{flow:9.3f},   -9.999\n" for i, flow in enumerate(flows))
    return (
        f"[STATION NUMBER]\n{station}\n[END]\n[AM Details]\nYear Type,Water Year,Oct\n[END]\n"
        f"[AM Rejected]\n{rejected}\n[END]\n[AM Values]\n{rows}[END]\n"
    )


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text.encode())
    return str(folder)


@pytest.mark.parametrize(
    ("name", "text"), [("a.xml", xml()), ("a.CD3", CD3), ("a.csv", CSV), ("a.csv", "\ufeff" + CSV)]
)
def test_each_layout_gives_the_same_catchment(tmp_path, name, text):
    write(tmp_path, {name: text})
    for path in (tmp_path, tmp_path / name):
        site = read_sites(str(path))["a"]
        assert site.feh == VALUES
        assert site.area_km2 == 52.5


@pytest.mark.parametrize("date", ["15 Jan {}", "{}-01-15 04:30:00Z"])
def test_statistics_leave_out_rejected_years_and_missing_flows(tmp_path, date):
    flows = [500, 12, 31, 600, 700, 18, -9999, 25, 44, -9.999, 9]
    # January 1981 is in the water year that WINFAP calls 1980.
    record = am(90001, flows, "1980,1980\n1983,1984", date)
    folder = write(tmp_path, {"Suitable for Pooling/90001.AM": record, "Suitable for Pooling/90001.xml": xml()})
    site = read_sites(folder)["90001"]
    l1, l2, t3, t4 = stats.lmoment([12, 31, 18, 25, 44, 9])
    assert site.feh == pytest.approx(VALUES | {"N": 6, "QMED": 21.5, "LCV": l2 / l1, "LSKEW": t3, "LKURT": t4})
    assert site.suitability == "pooling"


def test_files_are_paired_whatever_their_zeros_and_the_suitability_is_kept(tmp_path):
    files = {
        "v/suitable-for-neither/090002-synthetic-at-nowhere.am": am("90002", [1, 2, 4]),
        "v/suitable-for-neither/090002-synthetic-at-nowhere.xml": xml(saar=1200),
        "v/records/90001.AM": am("090001", [3, 4, 5, 9]),
        "v/90001.CD3": CD3,
        "v/90001.xml": xml(area=52.5025),
        "v/90001.csv": "date,flow\n",
        "v/90003.am": am("90003", [1, 2]),
        "FEH_Catchment_350000_450000.xml": xml(),
    }
    with collect() as notes:
        sites = read_sites(write(tmp_path, files))
    suitabilities = {station: site.suitability for station, site in sites.items()}
    assert suitabilities == {"090001": "qmed", "90002": "neither", "FEH_Catchment_350000_450000": ""}
    assert (sites["090001"].name, sites["090001"].area_km2) == ("Synthetic at Nowhere", 52.5025)
    assert sites["90002"].descriptors == {"SAAR": 1200}
    assert "LCV" not in sites["90002"].feh
    assert any("90003" in note.text for note in notes)


def test_the_grids_give_the_ordnance_surveys_worked_example():
    degrees = (52 + 39 / 60 + 27.2531 / 3600, 1 + 43 / 60 + 4.5177 / 3600)
    assert BRITISH_GRID.metres(*degrees) == pytest.approx((651409.903, 313177.270), abs=0.2)
    assert BRITISH_GRID.degrees(651409.903, 313177.270) == pytest.approx(degrees, abs=2e-6)
    assert IRISH_GRID.degrees(200000, 250000) == pytest.approx((53.5, -8))


def test_an_irish_centroid_is_moved_to_the_british_grid(tmp_path):
    site = read_sites(write(tmp_path, {"a.xml": xml(east=200000, north=250000, grid="Ireland")}))["a"]
    assert (site.lat, site.lon) == pytest.approx((53.5, -8), abs=1e-4)
    assert site.feh["EAST"] < 10000


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"a.xml": xml(saar="wet")}, "SAAR is 'wet'"),
        ({"a.xml": xml(grid="Mars")}, "not on the British or the Irish grid"),
        ({"a.xml": xml()[:-30]}, "cut short"),
        ({"a.xml": "<FEHDescriptors><Point/></FEHDescriptors>"}, "no catchment descriptors"),
        ({"v13/90001.xml": xml(), "v14/090001.xml": xml()}, "Station 90001 is in both"),
        ({"notes.txt": "nothing"}, "holds no catchment descriptors"),
    ],
)
def test_a_faulty_folder_is_refused_with_its_cause(tmp_path, files, message):
    with pytest.raises(DataError, match=message):
        read_sites(write(tmp_path, files))


def dataset(folder, count=3):
    rng = np.random.default_rng(1)
    files = {"mine.csv": CSV}
    for i in range(count):
        files[f"suitable-for-pooling/9000{i}.am"] = am(f"9000{i}", (20 + 5 * i) * rng.lognormal(0, 0.3, 30))
        files[f"suitable-for-pooling/9000{i}.xml"] = xml(40 + 10 * i, 340000 + 9000 * i)
    return write(folder, files)


def test_the_folder_is_an_input_in_spite_of_its_descriptor_files(tmp_path):
    assert list(pof.design(dataset(tmp_path), T=100, jobs=1).station) == ["90000", "90001", "90002"]


def test_only_the_users_own_descriptor_file_is_warned_of_as_an_input(tmp_path):
    write(tmp_path, {"90001.xml": xml(), "mine.xml": xml()})
    with collect() as notes:
        for name in ("90001.xml", "mine.xml"):
            assert read_sources(open_sources(str(tmp_path / name)), ReadOptions()) == []
    assert ["mine.xml" in note.text for note in cautions(notes)] == [True]


def test_a_runs_checksums_cover_the_folder(tmp_path):
    folder = dataset(tmp_path / "nrfa", 8)
    pof.run(f"{folder}/*/*.am", sites=folder, site="mine", output=str(tmp_path / "out"), report=False, jobs=1)
    manifest = json.dumps(json.loads((tmp_path / "out" / "manifest.json").read_text()))
    assert "90007.xml" in manifest
    assert "mine.csv" in manifest
