"""Reading HEC-DSS: real files of HEC's, and synthetic ones."""

import re
import shlex
import subprocess
import sys
import zipfile
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from dss_files import UNDEFINED, dss_file, irregular, rating, regular
from helpers import error, frame, pof, river, said, shared, table

from pof.errors import DataError, UsageError
from pof.readers.dss.choice import chosen_records
from pof.readers.dss.library import Block
from pof.readers.reading import ReadOptions

DAILY = "/RIVER/GAUGE/FLOW//1Day/OBS/"


def chosen(pathnames, **options):
    catalogue = [Block(pathname, "RegularTimeSeries") for pathname in pathnames]
    by_station = chosen_records(catalogue, ReadOptions(**options), "f.dss")
    return {station: [str(pathname) for pathname in records] for station, records in by_station.items()}


def test_the_american_rivers_peaks_have_the_water_years_of_bulletin_17c():
    peaks = table("extract", shared("gauges/dss/forKarl.dss")).set_index("year")
    assert (len(peaks), peaks.index.min(), peaks.index.max(), peaks.value.max()) == (113, 1862, 2017, 318_000)
    assert tuple(peaks.loc[1862, ["time", "code", "unit"]]) == ("1862-01-10", "2,7", "ft3/s")
    published = pd.read_csv(shared("reference/b17c/b17c7_american_river/peaks.csv"), index_col="water_year")
    # After Folsom Dam the Bulletin's flows are unregulated, and the file's are as gauged.
    gauged = published[published.lower == published.upper].lower.loc[:1954]
    assert len(gauged) > 40
    assert peaks.value[gauged.index].tolist() == gauged.tolist()


def test_the_missouri_reaches_a_pipe_without_the_librarys_messages():
    command = [sys.executable, "-m", "pof", "inspect", shared("gauges/dss/MoRiverObs7.dss")]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    (row,) = frame(result.stdout).itertuples()
    assert (row.step, row.max_value, row.n_values) == ("15min", 358_000, 254_303 - 971)
    assert not re.search(r"-DSS-|zopen|time zone", result.stdout + result.stderr)


def test_version_6_is_refused_with_its_remedy():
    assert "Convert it to version 7" in error("inspect", shared("gauges/dss/Bulletin_17C_Examples.dss"))


def test_a_days_mean_belongs_to_that_day_and_the_input_is_untouched(here):
    values = [1.5, UNDEFINED, -901, -902, 900, float(np.float32(72.777)), 3]
    quality = [3, 0, 0, 0, 17, 3, 9]
    path = dss_file(here / "g.dss", regular(DAILY, values, quality=quality), rating())
    path.chmod(0o444)
    before = (path.read_bytes(), path.stat().st_mtime_ns)
    result = pof("read", path)
    rows = frame(result.stdout).dropna(subset="value")
    assert dict(zip(rows.time, rows.value, strict=True)) == {"2001-01-01": 1.5, "2001-01-06": 72.777, "2001-01-07": 3}
    assert set(rows.station) == {"RIVER/GAUGE"}
    assert set(rows.unit) == {"m3/s"}
    assert "900 at 2001-01-05 would be the largest value of its year" in said(result)
    assert "not time series, and are not read: /RIVER/GAUGE/STAGE-FLOW" in said(result)
    assert (path.read_bytes(), path.stat().st_mtime_ns) == before
    assert list(here.iterdir()) == [path]


def test_peaks_at_the_turn_of_a_year_and_series_of_whole_years(here):
    peaks = {"1901-10-01T00:00": 10.0, "1901-10-02T00:00": 20.0, "2003-03-04T06:30": 30.0}
    path = dss_file(
        here / "g.dss",
        irregular("//A/FLOW-ANNUAL PEAK//IR-Century/USGS/", peaks),
        irregular("//A/CODE-PEAK FLOW//IR-Century/USGS/", {"1901-10-02T00:00": 25.0}),
        regular("//B/STAGE//1Year/OBS/", [5.0, 6.0, 7.0], datetime(1991, 1, 1), "FEET", "PER-MAX"),
    )
    rows = table("extract", path).fillna({"code": ""})
    assert rows[["station", "year", "value", "code", "unit"]].to_numpy().tolist() == [
        ["A", 1901, 10, "", "ft3/s"],
        ["A", 1902, 20, "2,5", "ft3/s"],
        ["A", 2003, 30, "", "ft3/s"],
        *(["B", 1990 + index, 5 + index, "", "ft"] for index in range(3)),
    ]


def test_times_to_the_second_are_right_over_more_than_68_years(here):
    times = ["1975-01-05T01:02:03", "1999-01-05T01:02:03", "2060-01-05T01:02:03"]

    def stored(interval):
        peaks = (irregular(f"//G/FLOW-ANNUAL PEAK//{interval}/OBS/", {time: 7.0}, granularity=1) for time in times)
        return dss_file(here / f"{interval}.dss", *peaks)

    assert table("extract", stored("IR-Decade")).time.tolist() == times
    # The library itself spoils a block of a century in seconds as it stores it.
    assert "returned nothing of //G/" in error("extract", stored("IR-Century"))


def test_a_series_whose_unit_changes_is_refused(here):
    years = (regular(DAILY, [1.0, 2.0], datetime(year, 5, 1), unit) for year, unit in ((2001, "CFS"), (2002, "CMS")))
    assert "changes with time: CFS, CMS" in error("inspect", dss_file(here / "g.dss", *years))


def test_each_remedy_for_rival_records_chooses_one():
    rivals = [DAILY, "/RIVER/GAUGE/FLOW//1Day/RUN 2/", "/RIVER/GAUGE/FLOW//1Hour/OBS/", "/RIVER/GAUGE/FLOW-IN//1Day//"]
    with pytest.raises(DataError) as caught:
        chosen(rivals)
    remedies = caught.value.remedy.removeprefix("Choose one with ").split("; ")
    picked = [chosen(rivals, where=tuple(shlex.split(remedy)[1::2]))["RIVER/GAUGE"] for remedy in remedies]
    assert sorted(picked) == sorted([rival] for rival in rivals)


def test_flows_come_before_stages_and_rivers_are_kept_apart():
    stage = "/RIVER/GAUGE/STAGE//1Day/OBS/"
    peaks = "/RIVER/GAUGE/FLOW-ANNUAL PEAK//IR-Century/USGS/"
    other = "/CREEK/GAUGE/ELEV//1Day/OBS/"
    pathnames = [DAILY, stage, peaks, other, "/RIVER/GAUGE/FLOW-CUM//1Day/OBS/", "//HILL/PRECIP-INC//1Day/OBS/"]
    assert chosen(pathnames) == {"CREEK/GAUGE": [other], "RIVER/GAUGE": [peaks, DAILY]}
    assert chosen(pathnames, where=("c=stage",)) == {"RIVER/GAUGE": [stage]}
    assert chosen(pathnames, stations=("CREEK/GAUGE",))["RIVER/GAUGE"] == []
    with pytest.raises(DataError, match="Use one of: 'OBS'"):
        chosen(pathnames, where=("F=SIM",))
    for condition, message in [("G=1", "Use A, B"), ("D=01Jan2001", "--start")]:
        with pytest.raises(UsageError, match=message):
            chosen(pathnames, where=(condition,))


def test_a_damaged_file_is_refused(here):
    whole = dss_file(here / "g.dss", regular(DAILY, river(3).tolist())).read_bytes()
    pathname = DAILY.replace("//", "/01Jan2002/").encode()
    assert pathname in whole
    # The last copy of a pathname is in the header of its block.
    start = whole.rindex(pathname)
    without_block = whole[: start - 256] + bytes(256 + len(pathname)) + whole[start + len(pathname) :]
    for damaged in (whole[:20], whole[:-4000], without_block, whole[:800] + bytes(len(whole) - 800)):
        (here / "bad.dss").write_bytes(damaged)
        assert "may be damaged" in error("inspect", "bad.dss")


def test_a_library_that_cannot_be_loaded_has_a_remedy(here, monkeypatch):
    path = dss_file(here / "g.dss", regular(DAILY, [1.0, 2.0]))
    (here / "hecdss.py").write_text("raise OSError('libhecdss.so is for another processor')")
    monkeypatch.setenv("PYTHONPATH", str(here))
    assert re.search(r"another processor.*Install pof\[dss\]", error("inspect", path))


def test_a_run_of_a_folder_with_an_archive_on_two_workers(here):
    flows = {name: river(12, seed, "1980-10-01") for seed, name in enumerate(("ONE", "TWO"))}
    (here / "in").mkdir()
    for name, folder in (("ONE", here / "in"), ("TWO", here)):
        dss_file(folder / f"{name}.dss", regular(f"/R/{name}/FLOW//1Day/OBS/", flows[name], datetime(1980, 10, 2)))
    with zipfile.ZipFile(here / "in" / "two.zip", "w") as archive:
        archive.write("TWO.dss")
    pof("run", "in", "-o", "out", "--jobs", 2, "--model", "gev:lmom", "--no-report", "--no-compare", "--draws", 100)
    peaks = pd.read_csv("out/peaks.csv").query("series == 'am'")
    for name, flow in flows.items():
        expected = flow.groupby(flow.index.year + (flow.index.month >= 10)).max()
        assert peaks[peaks.station == f"R/{name}"].set_index("year").value.to_dict() == expected.to_dict()
