"""Hydrographs in HEC-DSS files, read back with HEC's library."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from dss_files import UNDEFINED, dss_file, rating, records_of, regular
from helpers import as_csv, error, pof, river, said, table

from pof.errors import DataError
from pof.notes import collect
from pof.readers.dss.library import DssFile
from pof.tables.dss_records import hydrograph_series, tell_of_series
from pof.tables.files import write_table
from pof.tables.table import Table

DAM = "stage (m),storage (hm3),outflow (m3/s)\n100,0,0\n102,20,200\n110,120,3000\n"
START = datetime(2000, 1, 1)


def hydrographs(flows, step=1.0, stations=("A",), unit="ft3/s", flags=""):
    rows = [
        {"station": station, "hours": index * step, "flow": flow, "unit": unit, "flags": flags}
        for station in stations
        for index, flow in enumerate(flows)
    ]
    return Table(list(rows[0]), rows)


def test_each_design_hydrograph_has_its_record(here):
    (here / "g.csv").write_text(as_csv(river(15)))
    command = ("hydrograph", "g.csv", "--unit", "m3/s", "--model", "gev:lmom", "--duration", "1d,3d", "-T", "10,100")
    command += ("--allowance", "0,20%", "--instantaneous")
    assert "1 January 2000 at 00:00" in said(pof(*command, "-o", "h.dss"))
    records = records_of("h.dss")
    assert len(records) == 4
    for (period, pattern, share), rows in table(*command).groupby(["return_period", "pattern", "allowance"]):
        record = records[f"/POF/G/FLOW//1Hour/{period}-YEAR, PATTERN {pattern}, ALLOWANCE {share:+.0%}/"]
        assert (record.units, record.data_type) == ("CMS", "INST-VAL")
        assert record.times == [START + timedelta(hours=hour) for hour in rows.hours]
        np.testing.assert_allclose(record.values, rows.flow, rtol=1e-12)
    (here / "dam.csv").write_text(DAM)
    assert "write the hydrographs to a .csv file" in error("route", "h.dss", "--reservoir", "dam.csv")


def test_a_rewritten_record_has_no_stale_tail_and_the_others_stay(here):
    long = regular("/pof/a/flow//1Hour//", [9.0] * 2000, START, kind="INST-VAL")
    path = dss_file(here / "h.dss", long, regular("/R/G/FLOW//1Day/OBS/", [1.0, 2.0]), rating())
    path.chmod(0o660)
    for flows in ([1.0, 5.0, 4.0, 2.0], [1.0, 5.0, 2.0]):
        write_table(hydrographs(flows), path, "hydrograph")
    records = {name.upper(): record for name, record in records_of(path).items()}
    assert records["/POF/A/FLOW//1HOUR//"].values.tolist() == [1, 5, 2]
    assert records["/R/G/FLOW//1DAY/OBS/"].values.tolist() == [1, 2]
    assert records["/RIVER/GAUGE/STAGE-FLOW///RATING/"].values.ravel().tolist() == [10, 40]
    assert list(here.iterdir()) == [path]
    assert path.stat().st_mode & 0o777 == 0o660


def test_a_routed_hydrograph_with_uneven_steps_is_an_irregular_series(here):
    (here / "dam.csv").write_text(DAM)
    (here / "in.csv").write_text("hours,flow (m3/s)\n0,10\n1.5,300\n5,100\n30.01,10\n")
    command = ("route", "in.csv", "--reservoir", "dam.csv")
    pof(*command, "-o", "r.dss")
    rows = table(*command)
    records = records_of("r.dss")
    expected = {"FLOW-IN": rows.inflow, "FLOW-OUT": rows.flow, "ELEV": rows.stage, "STORAGE": rows.storage * 1000}
    for (parameter, values), unit in zip(expected.items(), ("CMS", "CMS", "M", "1000 M3"), strict=True):
        record = records[f"/POF/HYDROGRAPH/{parameter}//IR-Year/ROUTED/"]
        assert record.units == unit
        assert record.times == [START + timedelta(hours=hour) for hour in rows.hours]
        np.testing.assert_allclose(record.values, values, rtol=1e-12)


def test_a_routed_daily_record_keeps_its_days_and_its_gap(here):
    flows = river(1).drop(pd.date_range("1981-03-01", "1981-04-30"))
    (here / "dam.csv").write_text(DAM)
    pof("route", "-", "--unit", "m3/s", "--reservoir", "dam.csv", "-o", "r.dss", stdin=as_csv(flows))
    record = records_of("r.dss")["/POF/STDIN/FLOW-IN//1Day/ROUTED/"]
    assert record.data_type == "PER-AVER"
    stored = pd.Series(record.values, pd.DatetimeIndex(record.times) - pd.Timedelta(days=1))
    assert stored[stored != UNDEFINED].to_dict() == flows.to_dict()


def test_units_types_and_names():
    (means,) = hydrograph_series(hydrographs([86.4, 172.8], 24, ["Sava/Čatež 川"], "ML/d", "daily_means"))
    assert str(means.pathname) == "/POF/SAVA-CATEZ U5DDD/FLOW//1Day//"
    assert (means.unit, means.data_type, str(means.time[0])) == ("CMS", "PER-AVER", "2000-01-02T00:00:00")
    np.testing.assert_allclose(means.values, [1, 2])
    with pytest.raises(DataError, match="same pathname"):
        hydrograph_series(hydrographs([1, 2], stations=["a", "A"]))
    with pytest.raises(DataError, match="--unit"):
        hydrograph_series(hydrographs([1, 2], unit=""))


@pytest.mark.parametrize("content", [b"notes of a study", b"ZDSS" + bytes(12) + b"6-QF" + bytes(99)])
def test_a_file_of_another_kind_is_never_overwritten(here, content):
    (here / "h.dss").write_bytes(content)
    assert "It is left as it is" in error("hydrograph", "-", "-o", "h.dss", stdin="")
    assert (here / "h.dss").read_bytes() == content


def test_a_failed_check_or_an_input_leaves_the_file(here, monkeypatch):
    path = dss_file(here / "h.dss", regular("/R/G/FLOW//1Day/OBS/", [1.0, 2.0]))
    before = path.read_bytes()
    assert "is an input" in error("hydrograph", path, "-o", path, status=2)
    put = DssFile.put
    monkeypatch.setattr(DssFile, "put", lambda file, series: put(file, series._replace(values=series.values + 1)))
    with pytest.raises(DataError, match="is left as it was"):
        write_table(hydrographs([1.0, 2.0]), path, "hydrograph")
    assert path.read_bytes() == before


@pytest.mark.parametrize("command", [("design", "-o"), ("inspect", "--findings")])
def test_other_tables_are_refused(here, command):
    assert "ends in .csv" in error(*command, "x.dss", "-", stdin="", status=2)
    assert not list(here.iterdir())


@pytest.mark.parametrize(
    ("unit", "stored_unit", "factor"), [("kcfs", "CFS", 1000), ("US Mgal/d", "CFS", 1.547229), ("l/s", "CMS", 0.001)]
)
def test_us_units_are_stored_in_cfs_and_the_conversion_is_named(unit, stored_unit, factor):
    flows = hydrographs([1.0, 3.0, 2.0], unit=unit)
    (series,) = hydrograph_series(flows)
    assert series.unit == stored_unit
    assert series.values.tolist() == pytest.approx([factor, 3 * factor, 2 * factor])
    with collect() as notes:
        tell_of_series(flows, [series], "out.dss")
    assert any(f"Values in {unit} are multiplied" in str(note) for note in notes)
