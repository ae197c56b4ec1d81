"""Routed design floods against routed records, and the time of routing: `make reservoirs`."""

import sys
import time
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from pof.frames import opened_data
from pof.notes import collect
from pof.peaks.level_pool import routed
from pof.records.years import DAY
from pof.settings.options import Settings
from pof.steps.adoption import present_day_curves
from pof.steps.design_routing import design_routing
from pof.steps.hydrograph import hydrograph_rows
from pof.steps.outcome import Outcome
from pof.steps.plans import Plan
from pof.steps.route import Analysis
from pof.steps.stations import Stations
from pof.tables.reservoirs import read_reservoir

_GAUGES = 30
_LEAST_YEARS = 48
_STORAGE_DAYS = (1, 5, 15)


def _write_weir(path: Path, flows: pd.Series, days: float) -> None:
    """Write a synthetic reservoir whose free weir passes the mean annual flood with so many days of it in storage."""
    mean_flood = flows.groupby(pd.DatetimeIndex(flows.index).year).max().mean()
    head = np.linspace(0, 10, 201)
    columns = {"stage (m)": head, "storage (m3)": head * mean_flood * days * DAY}
    pd.DataFrame(columns | {"outflow (m3/s)": mean_flood * head**1.5}).to_csv(path, index=False)


def _comparison(days: float, site: Analysis) -> dict[str, float]:
    """Compare the routed design hydrographs of a site with the 100-year outflow of its routed record."""
    curves = present_day_curves(site)
    routing = design_routing(site, curves[0], hydrograph_rows(site, curves))
    critical = routing.headline
    return {
        "days": days,
        "ratio": critical["peak_outflow"] / critical["record_outflow"],
        "middle_pattern": np.median([row["peak_outflow"] for row in routing.rows]) / critical["record_outflow"],
        "flagged": "routing_disagrees" in critical["flags"],
    }


def _comparisons_with_weir(flows: pd.Series, days: float, path: Path) -> list[dict[str, float]]:
    """Make that comparison for a record and a synthetic reservoir with so many days of storage."""
    _write_weir(path, flows, days)
    # The weir is sized from the flows, so their unit cancels.
    settings = Settings().updated({"reservoir": str(path), "unit": "m3/s", "return_period": 100, "jobs": 1})
    with collect():
        stations = Stations.of(*opened_data("hydrograph", flows, settings))
        return list(stations.analyse(Plan.HYDROGRAPH, partial(_comparison, days), Outcome()).values())


def _print_times(flows: pd.Series, path: Path) -> None:
    """Print the processor time of routing records of 60 and 600 years."""
    for days in (0.01, *_STORAGE_DAYS):
        _write_weir(path, flows, days)
        reservoir = read_reservoir(str(path))
        for years in (60, 600):
            inflow = np.resize(flows.to_numpy(), years * 365)
            began = time.process_time()
            routed(reservoir, np.arange(len(inflow)) * DAY, inflow, 0.0)
            print(f"{years} years through {days} days of storage: {time.process_time() - began:.2f} s")


def main(rivers: Path) -> None:
    """Print the spread of the ratio of the two 100-year outflows, for each size of reservoir."""
    daily = pd.read_parquet(rivers / "us_daily.parquet").dropna()
    counts = daily.groupby("station").size()
    sample = np.random.default_rng(0).choice(counts.index[counts >= _LEAST_YEARS * 365], _GAUGES, replace=False)
    rows = []
    with TemporaryDirectory() as folder:
        path = Path(folder, "weir.csv")
        for station in sample:
            gauge = daily[daily.station == station]
            flows = pd.Series(gauge.flow.to_numpy(float), pd.DatetimeIndex(gauge.date), name="flow")
            rows += [row for days in _STORAGE_DAYS for row in _comparisons_with_weir(flows, days, path)]
        by_size = pd.DataFrame(rows).groupby("days")
        spread = by_size.ratio.describe(percentiles=[0.1, 0.5, 0.9])
        spread = spread.assign(flagged=by_size.flagged.sum(), middle_pattern=by_size.middle_pattern.median())
        print(spread.round(3).to_string(), flush=True)
        _print_times(flows, path)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
