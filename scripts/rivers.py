"""The networks of real gauges that the studies read in place. Their folder is the first argument of each study."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from pof.notes import collect
from pof.records.site import Site
from pof.regions.gauges import on_sphere
from pof.settings.options import Settings
from pof.steps.inputs import open_inputs
from pof.steps.outcome import Outcome

ANNUAL = ("us_plains", "us_reference", "uk", "europe", "france", "norway")
DAILY = ("us_daily", "danube_daily")
LONG_RECORD = 45
# Networks overlap, and neighbours flood together, so a test network's surroundings are left out with it.
OVERLAP_KM = 50


def folder() -> Path:
    """Return the folder of the networks, or exit if they are not there."""
    path = Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/rivers")
    if not (path / "uk.csv.gz").exists():
        sys.exit(f"{path} does not hold the networks of gauges. Give their folder, as in `make backtest RIVERS=DIR`.")
    return path


def records(name: str) -> pd.DataFrame:
    """Return a network's flows, with a row for each station and year, or for each station and day."""
    if name in DAILY:
        return pd.read_parquet(folder() / f"{name}.parquet")
    return pd.read_csv(folder() / f"{name}.csv.gz", dtype={"station": str})


def long_records(name: str) -> pd.DataFrame:
    """Return the rows of the stations that have at least `LONG_RECORD` years of record."""
    frame = records(name).dropna()
    years = frame.groupby("station", observed=True).flow.transform("size") / (365 if name in DAILY else 1)
    return frame[years >= LONG_RECORD]


def long_series(name: str) -> list[np.ndarray]:
    """Return the flows of each long record of a network, in order of station."""
    return [flows.to_numpy() for _, flows in long_records(name).groupby("station").flow]


def sites_file(name: str) -> Path:
    return folder() / f"{name}_sites.csv"


def positions(name: str) -> pd.DataFrame:
    """Return each station's Cartesian coordinates, in kilometres."""
    sites = pd.read_csv(sites_file(name), dtype={"station": str})
    places = [Site(row.station, lat=row.lat, lon=row.lon) for row in sites.itertuples()]
    return pd.DataFrame(on_sphere(places), index=sites.station)


def far_from(points: np.ndarray, name: str) -> np.ndarray:
    """Return whether each point lies at least `OVERLAP_KM` from every gauge of a network."""
    if name == "danube_daily":
        # Its gauges have no coordinates. This circle holds the Bavarian Danube.
        centres = on_sphere([Site("", lat=48.3, lon=11.8)])
        radius_km = 200 + OVERLAP_KM
    else:
        centres = positions(name).dropna().to_numpy()
        radius_km = OVERLAP_KM
    return np.array([not np.linalg.norm(centres - point, axis=1).min() < radius_km for point in points])


def apart_from(networks: np.ndarray, points: np.ndarray, name: str) -> np.ndarray:
    """Return which gauges may be used for training when a network is tested: all, if none is named."""
    if not name:
        return np.ones(len(networks), dtype=bool)
    return (networks != name) & far_from(points, name)


def outcome_of(command: Any, frame: pd.DataFrame, options: dict[str, Any], **more: Any) -> Outcome:
    """Run a command on a frame of records, without printing its messages."""
    with TemporaryDirectory() as scratch, collect():
        path = Path(scratch, "records.parquet")
        frame.to_parquet(path, index=False)
        settings = Settings().updated({"input": str(path), **options})
        return command(open_inputs(settings), settings, **more)


def run(command: Any, frame: pd.DataFrame, options: dict[str, Any], **more: Any) -> pd.DataFrame:
    """Run a command on a frame of records, and return its table."""
    return pd.DataFrame(outcome_of(command, frame, options, **more).table.records())
