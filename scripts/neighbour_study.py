"""Pooling, ungauged sites and peaks from daily means, on real rivers: `make neighbours`.

This rewrites the tables of docs/regional-pooling.md.
"""

import numpy as np
import pandas as pd

from pof.models.fitting import fit_model
from pof.models.inference.rivers import RiverPriors, ShapePrior
from pof.models.method import FitTask
from pof.models.methods import parse_model
from pof.models.options import FitOptions, PriorOptions
from pof.models.targets import IntervalOptions, Target
from pof.notes import collect
from pof.peaks.instantaneous import SHORTFALL, Shortfall, flashiness
from pof.peaks.series import AnnualSeries, Peaks
from pof.records.record import Provenance, Record
from pof.records.site import Site
from pof.regions.gauges import on_sphere, summarise
from pof.regions.priors import network_of, regional_priors
from pof.steps.backtest import backtest
from pof.steps.design import design
from pof.tables.sites import read_sites
from pof.uncertainty.estimates import estimate
from scripts import rivers
from scripts.learn_rivers import learn
from scripts.markdown import fill, markdown_table

WITH_AREAS = ("us_plains", "us_reference", "uk", "france", "norway")
_TEN_YEARS, _INTERVAL = Target("quantile", np.array([0.1])), IntervalOptions("calibrated", 0.95, 2000, 1)
DESIGN = parse_model("design")
_FOLDS, _FEWEST_YEARS = 20, 20


def pooled(name: str, learned: RiverPriors) -> list[str]:
    options = {"sites": str(rivers.sites_file(name)), "train_years": [15, 30], "T": 100, "draws": 2000}
    found = rivers.run(
        backtest, rivers.records(name).dropna(), options | {"model": ["design", "design:v1"]}, learned=learned
    )
    own, cells = found.set_index(["model", "train_years"]), []
    for train in (15, 30):
        together, alone, first = (own.loc[model, train] for model in ("design", "design alone", "design:v1"))
        cells += [f"{first.exceedance_ratio:.2f}", f"{together.exceedance_ratio:.2f}"]
        cells += [f"{together.loss_ratio / other.loss_ratio:.3f}" for other in (first, alone)]
    return [name, *cells]


def _ten_year_flood(peaks: Peaks, options: FitOptions) -> list[float]:
    model = fit_model(peaks, DESIGN, options).model
    found = model and estimate(model, _TEN_YEARS, _INTERVAL)
    return [found.estimate[0], found.lower[0], found.upper[0]] if found else [np.nan] * 3


def left_out(name: str, prior: ShapePrior) -> list[str]:
    """A twentieth of the gauges at a time are ungauged, and nothing is learned from them."""
    places, groups = read_sites(str(rivers.sites_file(name))), rivers.records(name).dropna().groupby("station")
    gauges = [
        Peaks(places[station], AnnualSeries.of(rows.year.to_numpy(), rows.flow.to_numpy()))
        for station, rows in groups
        if len(rows) >= _FEWEST_YEARS and places[station].located and places[station].area_km2
    ]
    sites = [places[peaks.site.station] for peaks in gauges]
    with collect():
        targets = [(place, summarise(FitTask(peaks, DESIGN))) for place, peaks in zip(sites, gauges, strict=True)]
        own = np.array([_ten_year_flood(peaks, FitOptions())[0] for peaks in gauges])
        found, fold = np.full((len(gauges), 3), np.nan), np.random.default_rng(0).permutation(len(gauges)) % _FOLDS
        for out in range(_FOLDS):
            network, rows = (
                network_of([t for t, f in zip(targets, fold, strict=True) if f != out]),
                np.flatnonzero(fold == out),
            )
            regionals = regional_priors(network, [(sites[row], None) for row in rows], prior)
            for row in rows:
                options = FitOptions(priors=PriorOptions(regional=regionals[sites[row].station]))
                found[row] = _ten_year_flood(Peaks(sites[row], AnnualSeries.of(np.empty(0), np.empty(0))), options)
    points, size = on_sphere(sites), np.array([place.area_km2 for place in sites]) ** 0.7
    nearest = np.argsort(
        np.linalg.norm(points[:, None] - points, axis=2) + np.diag(np.full(len(sites), np.inf)), axis=1
    )[:, :5]
    simple = np.exp(np.nanmean(np.log(own / size)[nearest], axis=1)) * size
    errors = (np.sqrt(np.nanmean(np.log(flood / own) ** 2)) for flood in (found[:, 0], simple))
    inside = np.mean((found[:, 1] <= own) & (own <= found[:, 2]))
    return [name, f"{len(gauges):,}", *(f"{error:.2f}" for error in errors), f"{inside:.1%}"]


def _flashiness(days: pd.DataFrame) -> float:
    time, flow = days.date.to_numpy("datetime64[s]"), days.flow.to_numpy(float)
    return flashiness(Record(Site("", year_start=10), Provenance((), "", "", {}), time, flow), 0.8)


def learn_shortfall(flashy: np.ndarray, misses: np.ndarray) -> Shortfall:
    tried = (Shortfall(onset / 100, slope / 10) for onset in range(0, 60, 5) for slope in range(60))
    return min(tried, key=lambda shortfall: ((shortfall(flashy) - misses) ** 2).sum())


def from_daily_means() -> str:
    """On the water years that both records have. Each gauge is scored with the shortfall learned from the others."""
    daily, peaks = rivers.records("us_daily").dropna(), rivers.records("us_plains").dropna()
    dates = pd.to_datetime(daily.date)
    daily = daily.assign(station=daily.station.astype(str), year=dates.dt.year + (dates.dt.month >= 10))
    days = daily.groupby(["station", "year"]).size().rename("days").reset_index()
    shared = days[days.days >= 360].merge(peaks)[["station", "year"]]
    true = rivers.run(design, peaks.merge(shared), {"T": 10}).set_index("station").estimate
    records = daily.merge(shared)
    means, peaks = (
        rivers.run(design, records.drop(columns="year"), {"T": 10, "year_start": 10, "instantaneous": asked})
        .set_index("station")
        .loc[true.index, ["estimate", "lower", "upper"]]
        .div(true, axis=0)
        for asked in (False, True)
    )
    flashy = np.array([_flashiness(records[records.station == station]) for station in true.index])
    formula = peaks.div(np.exp(SHORTFALL(flashy)), axis=0)
    misses, gauges = -np.log(formula.estimate.to_numpy()), np.arange(len(true))
    print(learn_shortfall(flashy, misses))
    unseen = [learn_shortfall(flashy[gauges != out], misses[gauges != out])(flashy[out]) for out in gauges]
    ways = {
        "daily means": means,
        "the formula alone": formula,
        "`--instantaneous`": formula.mul(np.exp(unseen), axis=0),
    }
    rows = [
        [
            label,
            len(ratio),
            f"{ratio.estimate.median():.2f}",
            f"{np.sqrt(np.mean(np.log(ratio.estimate) ** 2)):.2f}",
            f"{((ratio.lower <= 1) & (ratio.upper >= 1)).mean():.0%}",
        ]
        for label, ratio in ways.items()
    ]
    return markdown_table(["from", "gauges", "median ratio", "RMSE of ln", "inside the 95% interval"], rows)


def main() -> None:
    fill("regional-pooling.md", "daily means", from_daily_means())
    priors = {name: learn(name) for name in WITH_AREAS}
    header = ["network", "gauges", "RMSE of ln", "by area^0.7 of the five nearest", "inside the 95% interval"]
    fill(
        "regional-pooling.md",
        "ungauged",
        markdown_table(header, [left_out(name, prior.shape["gev"]) for name, prior in priors.items()]),
    )
    header = [
        "network",
        *(x for n in (15, 30) for x in (f"`design:v1`, {n} years", "`design`", "loss", "against alone")),
    ]
    fill(
        "regional-pooling.md", "pooled", markdown_table(header, [pooled(name, prior) for name, prior in priors.items()])
    )


if __name__ == "__main__":
    main()
