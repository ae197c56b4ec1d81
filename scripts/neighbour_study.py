"""Pooling, ungauged sites and peaks from daily means, on real rivers: `make neighbours`.

This rewrites the tables of docs/regional-pooling.md, and one of docs/instantaneous-peaks.md.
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
_TRAIN_YEARS = (15, 30)


def pooled(name: str, learned: RiverPriors) -> list[str]:
    """Return the exceedance ratio with pooling, and its loss relative to that without, for each length of record."""
    options = {"sites": str(rivers.sites_file(name)), "train_years": list(_TRAIN_YEARS), "T": 100, "draws": 2000}
    scores = rivers.run(backtest, rivers.records(name).dropna(), options | {"model": ["design"]}, learned=learned)
    scores = scores.set_index(["model", "train_years"])
    cells = []
    for years in _TRAIN_YEARS:
        together = scores.loc["design", years]
        alone = scores.loc["design alone", years]
        cells += [f"{together.exceedance_ratio:.2f}", f"{together.loss_ratio / alone.loss_ratio:.3f}"]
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
        "daily means, unadjusted": means,
        "Fill and Steiner's formula": formula,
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
    header = ["peaks estimated by", "gauges", "median ratio", "RMSE of ln ratio", "within the 95% interval"]
    return markdown_table(header, rows)


def main() -> None:
    fill("instantaneous-peaks.md", "daily means", from_daily_means())
    priors = {name: learn(name) for name in WITH_AREAS}
    header = ["network", "gauges", "RMSE, pooling", "RMSE, simple transfer", "at-site estimate within the 95% interval"]
    fill(
        "regional-pooling.md",
        "ungauged",
        markdown_table(header, [left_out(name, prior.shape["gev"]) for name, prior in priors.items()]),
    )
    header = [
        "network",
        *(f"{score} ratio, {years} years" for years in _TRAIN_YEARS for score in ("exceedance", "loss")),
    ]
    fill(
        "regional-pooling.md", "pooled", markdown_table(header, [pooled(name, prior) for name, prior in priors.items()])
    )


if __name__ == "__main__":
    main()
