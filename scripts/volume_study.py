"""Volumes and hydrographs at every gauge of the daily networks: `make volumes`. This rewrites docs/volumes.md."""

import numpy as np
import pandas as pd

from pof.peaks.hydrograph import window_means
from pof.settings.options import Settings
from pof.steps.backtest import backtest
from pof.steps.design import design_rows
from pof.steps.hydrograph import HYDROGRAPH, hydrograph_rows
from pof.steps.inputs import Opened
from pof.steps.outcome import Outcome
from pof.steps.route import Analysis
from pof.steps.stations import Stations
from pof.tables.table import Row, Table
from scripts import rivers
from scripts.learn_rivers import learn
from scripts.markdown import fill, markdown_table

DAYS = (1, 3, 7, 30)
_DURATIONS = [f"{days}d" for days in DAYS]


def _balance(opened: Opened, settings: Settings) -> Outcome:
    outcome = Outcome()
    rows = Stations.of(opened, settings).analyse(HYDROGRAPH, _checked, outcome)
    outcome.table = Table(("moved", "crossed", "miss"), list(rows.values()))
    print(*outcome.failures, sep="\n")
    return outcome


def _checked(site: Analysis) -> Row:
    rows = pd.DataFrame(design_rows(site.others))
    means = rows.design.to_numpy().reshape(len(DAYS), -1)
    crossed = (np.diff(means, axis=0) > 0) | (np.diff(means * np.array(DAYS)[:, None], axis=0) < -1e-9 * means[1:])
    century = rows[rows.return_period == 100]
    ordinates = hydrograph_rows(site, design_rows([site], [100]), century.to_dict("records"))
    flows = np.array([row["flow"] for row in ordinates])
    misses = [window_means(flows, days).max() / flow - 1 for days, flow in zip(DAYS, century.design, strict=True)]
    return {
        "moved": rows["flags"].str.contains("curve_moved").any(),
        "crossed": crossed.any(),
        "miss": np.abs(misses).max(),
    }


def main() -> None:
    balance, scores = [], []
    for name in rivers.DAILY:
        found = rivers.run(_balance, rivers.records(name).dropna(), {"duration": _DURATIONS})
        balance.append([name, len(found), int(found.moved.sum()), int(found.crossed.sum()), f"{found.miss.max():.2%}"])
        asked = {"duration": _DURATIONS, "model": "design", "T": 100, "draws": 2000}
        own = rivers.run(backtest, rivers.long_records(name), asked, learned=learn(name))
        for years, rows in own.groupby("train_years"):
            scores.append(
                [name, years, *(f"{row.exceedance_ratio:.2f}, {row.loss_ratio:.2f}" for row in rows.itertuples())]
            )
    header = ["network", "gauges", "with a value moved", "that still cross", "worst miss of a largest mean"]
    fill("volumes.md", "balance", markdown_table(header, balance))
    fill("volumes.md", "scores", markdown_table(["network", "years fitted", *_DURATIONS], scores))


if __name__ == "__main__":
    main()
