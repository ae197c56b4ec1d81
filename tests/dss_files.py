"""Synthetic HEC-DSS files, written and read with HEC's library alone."""

from datetime import datetime

import pytest

hecdss = pytest.importorskip("hecdss")
hecdss.HecDss.set_global_debug_level(0)
UNDEFINED = -3.4028234663852886e38


def regular(path, values, first=datetime(2001, 1, 2), unit="CMS", kind="PER-AVER", **more):
    return hecdss.RegularTimeSeries.create(values, start_date=first, units=unit, data_type=kind, path=path, **more)


def irregular(path, by_time, unit="CFS", granularity=60):
    times = [datetime.fromisoformat(text) for text in by_time]
    described = {"units": unit, "data_type": "INST-VAL", "time_granularity_seconds": granularity, "path": path}
    return hecdss.IrregularTimeSeries.create(list(by_time.values()), times, **described)


def rating(path="/RIVER/GAUGE/STAGE-FLOW///RATING/"):
    return hecdss.PairedData.create([1.0, 2.0], [[10.0], [40.0]], x_units="M", y_units="CMS", path=path)


def dss_file(path, *records):
    with hecdss.HecDss(str(path)) as file:
        for record in records:
            assert file.put(record) == 0
    return path


def records_of(path):
    """Each record by its pathname, without the dates of a time series."""
    with hecdss.HecDss(str(path)) as file:
        return {str(name.path_without_date()): file.get(str(name)) for name in file.get_catalog()}
