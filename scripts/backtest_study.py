"""The design flood on real rivers, in the years before and after its fit: `make backtest`.

Each network is scored with constants learned without it and without any gauge near it. This rewrites the tables and
the figure of docs/split-sample-validation.md.
"""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from pof.diagnostics.backtest import EXCEEDED, LOSS, TESTED
from pof.models.inference.priors import l_cv
from pof.numerics.arrays import Array
from pof.report.network_figures import scores_chart
from pof.report.plotting import as_figure, saved
from pof.settings.options import Settings
from pof.steps.backtest import scored_splits, trial_of
from pof.steps.inputs import Opened
from pof.steps.outcome import Outcome
from pof.steps.stations import Stations
from pof.tables.table import Table
from scripts import rivers
from scripts.learn_drift import BANDS
from scripts.learn_rivers import learn
from scripts.markdown import DOCS, fill, markdown_table

MODELS, PERIODS, LENGTHS = ("design", "design:v1", "gev:lmom"), (10, 100, 1000), (15, 30, 50)
_RESAMPLES, _REGION_KM = 1000, 300
# What is summed over the fits of a group: by model, return period and measure.
_SUMS = "sums"


def _fits(name: str, opened: Opened, settings: Settings) -> Outcome:
    outcome, stations = Outcome(), Stations.of(opened, settings)
    found = stations.each(partial(scored_splits, trial_of(settings, 1, learn(name))), outcome)
    rows = [
        {
            "station": station,
            "years": len(seen.year),
            "l_cv": l_cv(seen.maxima),
            "forward": seen.year[0] == tally.year[0],
            _SUMS: tally.sums.sum(axis=-1),
        }
        for station, splits in found.items()
        for seen, tally in splits
    ]
    outcome.table = Table((), rows)
    return outcome


def scores(name: str, **options: object) -> pd.DataFrame:
    """A row for each fit. Its region is a cube of space, as neighbours flood together."""
    asked = {"draws": 2000, "model": MODELS, "T": PERIODS, "train_years": LENGTHS, **options}
    found = pd.DataFrame(rivers.outcome_of(partial(_fits, name), rivers.long_records(name), asked).table.rows)
    places = {} if name == "danube_daily" else (rivers.positions(name) // _REGION_KM).apply(lambda x: str([*x]), axis=1)
    return found.assign(network=name, region=[places.get(station, "") for station in found.station])


def _ratio(sums: Array, model: int, period: int, loss: bool) -> Array:
    own = sums[..., PERIODS.index(period), :]
    if loss:
        return own[..., model, LOSS] / own[..., MODELS.index("design:v1"), LOSS]
    return period * own[..., model, EXCEEDED] / own[..., model, TESTED]


def ratio(fits: pd.DataFrame, model: int = 0, period: int = 100, loss: bool = False, by: str = "network") -> Array:
    """The mean of the groups' ratios, and its 95% interval from resampling the regions of each."""
    rng, found = np.random.default_rng(1), []
    for _, group in fits.groupby(by):
        blocks = np.array([np.sum(list(own), axis=0) for _, own in group.groupby("region")[_SUMS]])
        counts = rng.multinomial(len(blocks), np.full(len(blocks), 1 / len(blocks)), _RESAMPLES)
        found.append(_ratio(np.tensordot(np.vstack([np.ones(len(blocks)), counts]), blocks, 1), model, period, loss))
    whole, *resampled = np.mean(found, axis=0)
    return np.array([whole, *np.quantile(resampled, [0.025, 0.975])])


def _row(
    label: str, fits: pd.DataFrame, lengths: tuple[int, ...] = LENGTHS[:2], period: int = 100, by: str = "network"
) -> list[str]:
    cells = [label]
    for own in (fits[fits.years == years] for years in lengths):
        new, lower, upper = ratio(own, 0, period, by=by)
        limits = f" ({lower:.2f}–{upper:.2f})" if upper > lower else ""
        cells += [
            f"{ratio(own, 1, period, by=by)[0]:.2f}",
            f"{new:.2f}{limits}",
            f"{ratio(own, 0, period, True, by)[0]:.3f}",
        ]
    return cells


def _table(title: str, rows: list[list[str]], lengths: tuple[int, ...] = LENGTHS[:2]) -> str:
    return markdown_table([title, *(x for n in lengths for x in (f"`design:v1`, {n} years", "`design`", "loss"))], rows)


def _figure(fits: pd.DataFrame) -> None:
    names = ("exceedance_ratio", "exceedance_ratio_lower", "exceedance_ratio_upper")
    shown = [
        {"network": network, "model": model, **dict(zip(names, ratio(own, index), strict=True))}
        for network, own in fits[fits.years == 30].groupby("network")
        for index, model in enumerate(MODELS)
    ]
    title = "The 100-year flood from 30 successive years, in the years before and after"
    chart = scores_chart(shown, "network", [*rivers.ANNUAL, *rivers.DAILY], title)
    exceedances = replace(chart, panels=chart.panels[:1], columns=(1,), height=300)
    (DOCS / "backtest.png").write_bytes(saved(as_figure(exceedances), "png"))


def main() -> None:
    annual, daily = (pd.concat(map(scores, names)) for names in (rivers.ANNUAL, rivers.DAILY))
    rows = [_row(f"T = {period:,}", annual, period=period) for period in PERIODS]
    rows += [
        _row(f"T = 100, {word}", annual[annual.forward == forward])
        for word, forward in (("forward", True), ("backward", False))
    ]
    fill("split-sample-validation.md", "means", _table("mean of six networks", rows))
    both = pd.concat([annual, daily])
    fill(
        "split-sample-validation.md",
        "networks",
        _table("network", [_row(name, both[both.network == name]) for name in both.network.unique()]),
    )
    band = np.digitize(annual.l_cv, BANDS)
    labels = [f"under {BANDS[0]}", *(f"to {limit}" for limit in BANDS[1:]), "over"]
    rows = [_row(label, annual[band == index].assign(band=index), by="band") for index, label in enumerate(labels)]
    fill("split-sample-validation.md", "bands", _table("L-CV", rows))
    rows = [_row(label, own, LENGTHS[2:]) for label, own in (("annual maxima", annual), ("daily records", daily))]
    fill("split-sample-validation.md", "long", _table("mean of networks", rows, LENGTHS[2:]))
    print("gev:lmom:", [ratio(annual[annual.years == years], 2).round(2) for years in LENGTHS])
    _figure(both)
    moving = pd.concat(
        scores(name, split="time", train_years=30, trend="location", model="design") for name in rivers.ANNUAL
    )
    fixed = annual[annual.forward & (annual.years == 30)]
    rows = []
    for name in rivers.ANNUAL:
        without, trend = (np.sum(list(own[own.network == name][_SUMS]), axis=0)[0, 1] for own in (fixed, moving))
        passed = (f"{100 * own[EXCEEDED] / own[TESTED]:.2f}" for own in (without, trend))
        rows.append([name, *passed, f"{trend[LOSS] / trend[TESTED] / (without[LOSS] / without[TESTED]):.3f}"])
    fill(
        "split-sample-validation.md",
        "in time",
        markdown_table(["network", "exceedances", "with a trend", "its loss"], rows),
    )


if __name__ == "__main__":
    main()
