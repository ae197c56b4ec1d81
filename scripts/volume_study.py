"""Volumes and hydrographs at every gauge of the daily networks: `make volumes`.

This rewrites the tables of docs/design-hydrographs.md.
"""

import numpy as np
import pandas as pd

from pof.peaks.hydrograph import window_means
from pof.settings.options import Settings
from pof.steps.adoption import present_day_curves
from pof.steps.backtest import backtest
from pof.steps.design import design_rows
from pof.steps.hydrograph import hydrograph_rows
from pof.steps.inputs import Opened
from pof.steps.outcome import Outcome
from pof.steps.plans import Plan
from pof.steps.route import Analysis
from pof.steps.stations import Stations
from pof.tables.table import Row, Table
from scripts import rivers
from scripts.learn_prior import DAYS, learn_duration_gain
from scripts.learn_rivers import learn
from scripts.markdown import fill, markdown_table

_DURATIONS = [f"{days}d" for days in DAYS]


def _balance(opened: Opened, settings: Settings) -> Outcome:
    """Check the consistency of the durations at every station."""
    outcome = Outcome()
    rows = Stations.of(opened, settings).analyse(Plan.HYDROGRAPH, _consistency, outcome)
    outcome.table = Table(("moved", "crossed", "volume_error"), list(rows.values()))
    print(*outcome.failures, sep="\n")
    return outcome


def _consistency(site: Analysis) -> Row:
    """Return whether a site's curves were adjusted, whether they still cross, and its hydrograph's largest error."""
    curves = present_day_curves(site)
    of_durations = zip(site.others, curves[1:], strict=True)
    rows = pd.DataFrame([row for series, curve in of_durations for row in design_rows(series, curve)])
    means = rows.design.to_numpy().reshape(len(DAYS), -1)
    volumes = means * np.array(DAYS)[:, None]
    mean_rises = np.diff(means, axis=0) > 0
    volume_falls = np.diff(volumes, axis=0) < -1e-9 * means[1:]
    design_means = rows[rows.return_period == 100].design
    flows = np.array([row["flow"] for row in hydrograph_rows(site, curves)])
    errors = [window_means(flows, days).max() / mean - 1 for days, mean in zip(DAYS, design_means, strict=True)]
    return {
        "moved": rows["flags"].str.contains("curve_moved").any(),
        "crossed": (mean_rises | volume_falls).any(),
        "volume_error": np.abs(errors).max(),
    }


def _folds(name: str) -> list[pd.DataFrame]:
    """Return a network's long records: in a western and an eastern half for the USA, and otherwise whole."""
    records = rivers.long_records(name)
    if name != "us_daily":
        return [records]
    sites = pd.read_csv(rivers.sites_file(name), dtype={"station": str}).set_index("station")
    longitude = records.station.map(sites.lon).astype(float)
    return [half for _, half in records.groupby(longitude > longitude.median())]


def _scores(name: str) -> list[list[object]]:
    """Score each fold by split-sample validation, with the effect of duration estimated without that fold."""
    learned = learn(name)
    options = {"duration": _DURATIONS, "model": "design", "T": 100, "draws": 2000}
    by_fold = []
    for fold in _folds(name):
        gain = learn_duration_gain(learned.shape["gev"], set(fold.station))
        print(name, "gain", gain)
        by_fold.append(rivers.run(backtest, fold, options, learned=learned._replace(duration_gain=gain)))
    means = pd.concat(by_fold).groupby(["train_years", "duration"])[["exceedance_ratio", "loss_ratio"]].mean()
    cells = means.apply(lambda row: "{:.2f}, {:.2f}".format(*row), axis=1).unstack()[_DURATIONS]
    return [[name, years, *row] for years, row in cells.iterrows()]


def main() -> None:
    balance = []
    scores = []
    for name in rivers.DAILY:
        gauges = rivers.run(_balance, rivers.records(name).dropna(), {"duration": _DURATIONS})
        largest_error = f"{gauges.volume_error.max():.2%}"
        balance.append([name, len(gauges), int(gauges.moved.sum()), int(gauges.crossed.sum()), largest_error])
        scores += _scores(name)
    header = ["network", "gauges", "gauges with an adjusted value", "gauges whose curves still cross"]
    header += ["largest error of a hydrograph's mean flow"]
    fill("design-hydrographs.md", "balance", markdown_table(header, balance))
    header = ["network", "years fitted", *(f"{days}-day" for days in DAYS)]
    fill("design-hydrographs.md", "scores", markdown_table(header, scores))


if __name__ == "__main__":
    main()
