"""The design flood on real rivers, in years that its fit never saw: `make backtest`.

Each network is scored with a prior learned without it and without any gauge near it. This rewrites the tables and the
figure of docs/backtest.md.
"""

import numpy as np
import pandas as pd

from pof.models.inference.rivers import ShapePrior
from pof.report.network_figures import scores_chart
from pof.report.plotting import as_figure, saved
from pof.steps.backtest import backtest
from scripts import rivers
from scripts.learn_prior import learn
from scripts.markdown import DOCS, fill, markdown_table

# Splits of each record: enough for about this many fits in a network.
_FITS = 4000


def scores(name: str, prior: ShapePrior, **options: object) -> pd.DataFrame:
    records = rivers.long_records(name)
    splits = {} if "split" in options else {"splits": int(np.clip(_FITS // records.station.nunique(), 3, 60))}
    found = rivers.run(backtest, records, {"draws": 2000, **splits, **options}, learned={"gev": prior})
    return found.assign(network=name)


def _table(found: pd.DataFrame, period: int) -> str:
    own = found[found.return_period == period].set_index(["network", "model", "train_years"]).sort_index()
    columns = [(model, train, "exceedance_ratio") for model in ("gev:lmom", "design") for train in (15, 30)]
    columns += [("design", train, "loss_ratio") for train in (15, 30)]
    rows = []
    for group, mean in ((rivers.ANNUAL, "mean, annual maxima"), (rivers.DAILY, "mean, daily records")):
        values = np.array([[own.loc[(name, model, train), key] for model, train, key in columns] for name in group])
        counts = [f"{own.loc[(name, 'design', 15), 'n_gauges']:,}" for name in group]
        for label, count, row in zip(
            [*group, f"**{mean}**"], [*counts, ""], [*values, values.mean(axis=0)], strict=True
        ):
            rows.append([label, count, *(f"{x:.2f}" for x in row[:4]), *(f"{x:.3f}" for x in row[4:])])
    header = ["network", "gauges", "`gev:lmom`, 15", "30", "`design`, 15", "30", "its loss, 15", "30"]
    return markdown_table(header, rows)


def _in_time(priors: dict[str, ShapePrior]) -> str:
    rows = []
    for name in rivers.ANNUAL:
        asked = {"split": "time", "train_years": 30, "T": 100, "model": "design"}
        fixed, moving = (scores(name, priors[name], **asked, **more).iloc[0] for more in ({}, {"trend": "location"}))
        rows.append(
            [
                name,
                *(
                    f"{row[key]:.{digits}f}"
                    for row in (fixed, moving)
                    for key, digits in (("exceedance_ratio", 2), ("loss_ratio", 3))
                ),
            ]
        )
    return markdown_table(["network", "stationary: exceedances", "loss", "with a trend: exceedances", "loss"], rows)


def main() -> None:
    priors = {name: learn("gev", without=name) for name in (*rivers.ANNUAL, *rivers.DAILY)}
    found = pd.concat(scores(name, prior, model=["design", "gev:lmom"]) for name, prior in priors.items())
    fill("backtest.md", "100-year", _table(found, 100))
    fill("backtest.md", "10-year", _table(found, 10))
    shown = found[(found.return_period == 100) & (found.train_years == 30)].to_dict("records")
    chart = scores_chart(shown, "network", list(priors), "The 100-year flood from 30 years, in the years left out")
    (DOCS / "backtest.png").write_bytes(saved(as_figure(chart), "png"))
    fill("backtest.md", "in time", _in_time(priors))


if __name__ == "__main__":
    main()
