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
    outcome = Outcome()
    rows = Stations.of(opened, settings).analyse(Plan.HYDROGRAPH, _checked, outcome)
    outcome.table = Table(("moved", "crossed", "miss"), list(rows.values()))
    print(*outcome.failures, sep="\n")
    return outcome


def _checked(site: Analysis) -> Row:
    curves = present_day_curves(site)
    of_durations = zip(site.others, curves[1:], strict=True)
    rows = pd.DataFrame([row for series, curve in of_durations for row in design_rows(series, curve)])
    means = rows.design.to_numpy().reshape(len(DAYS), -1)
    crossed = (np.diff(means, axis=0) > 0) | (np.diff(means * np.array(DAYS)[:, None], axis=0) < -1e-9 * means[1:])
    century = rows[rows.return_period == 100]
    ordinates = hydrograph_rows(site, curves)
    flows = np.array([row["flow"] for row in ordinates])
    misses = [window_means(flows, days).max() / flow - 1 for days, flow in zip(DAYS, century.design, strict=True)]
    return {
        "moved": rows["flags"].str.contains("curve_moved").any(),
        "crossed": crossed.any(),
        "miss": np.abs(misses).max(),
    }


def _scores(name: str) -> list[list[object]]:
    """The American gauges are scored in an eastern and a western half, each with the durations learned without it."""
    records, learned, found = rivers.long_records(name), learn(name), []
    halves = [records]
    if name == "us_daily":
        lon = records.station.map(pd.read_csv(rivers.sites_file(name), dtype={"station": str}).set_index("station").lon)
        halves = [own for _, own in records.groupby(lon.astype(float) > lon.astype(float).median())]
    for half in halves:
        gain = learn_duration_gain(learned.shape["gev"], set(half.station))
        print(name, "gain", gain)
        asked = {"duration": _DURATIONS, "model": "design", "T": 100, "draws": 2000}
        found.append(rivers.run(backtest, half, asked, learned=learned._replace(duration_gain=gain)))
    means = pd.concat(found).groupby(["train_years", "duration"])[["exceedance_ratio", "loss_ratio"]].mean()
    cells = means.apply(lambda row: "{:.2f}, {:.2f}".format(*row), axis=1).unstack()[_DURATIONS]
    return [[name, years, *row] for years, row in cells.iterrows()]


def main() -> None:
    balance, scores = [], []
    for name in rivers.DAILY:
        found = rivers.run(_balance, rivers.records(name).dropna(), {"duration": _DURATIONS})
        balance.append([name, len(found), int(found.moved.sum()), int(found.crossed.sum()), f"{found.miss.max():.2%}"])
        scores += _scores(name)
    header = ["network", "gauges", "gauges with an adjusted value", "gauges whose curves still cross"]
    header += ["largest error of a hydrograph's mean flow"]
    fill("design-hydrographs.md", "balance", markdown_table(header, balance))
    header = ["network", "years fitted", *(f"{days}-day" for days in DAYS)]
    fill("design-hydrographs.md", "scores", markdown_table(header, scores))


if __name__ == "__main__":
    main()
