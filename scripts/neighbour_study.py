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
_TEN_YEARS = Target("quantile", np.array([0.1]))
_INTERVAL = IntervalOptions("calibrated", 0.95, 2000, 1)
DESIGN = parse_model("design")
_FOLDS = 20
_FEWEST_YEARS = 20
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
    """Return the estimate of the 10-year flood and its limits, or NaN if the fit fails."""
    model = fit_model(peaks, DESIGN, options).model
    if model is None:
        return [np.nan] * 3
    flood = estimate(model, _TEN_YEARS, _INTERVAL)
    return [flood.estimate[0], flood.lower[0], flood.upper[0]]


def _usable_gauges(name: str) -> list[Peaks]:
    """Return the gauges of a network that have coordinates, an area and a long enough record."""
    sites = read_sites(str(rivers.sites_file(name)))
    return [
        Peaks(sites[station], AnnualSeries.of(rows.year.to_numpy(), rows.flow.to_numpy()))
        for station, rows in rivers.records(name).dropna().groupby("station")
        if len(rows) >= _FEWEST_YEARS and sites[station].located and sites[station].area_km2
    ]


def _floods_as_ungauged(gauges: list[Peaks], prior: ShapePrior) -> np.ndarray:
    """Return each gauge's 10-year flood and its limits, by regional pooling of the gauges in the other folds."""
    summaries = [(peaks.site, summarise(FitTask(peaks, DESIGN))) for peaks in gauges]
    no_record = AnnualSeries.of(np.empty(0), np.empty(0))
    floods = np.full((len(gauges), 3), np.nan)
    fold_of_gauge = np.random.default_rng(0).permutation(len(gauges)) % _FOLDS
    for fold in range(_FOLDS):
        donors = network_of([summaries[row] for row in np.flatnonzero(fold_of_gauge != fold)])
        ungauged = {row: gauges[row].site for row in np.flatnonzero(fold_of_gauge == fold)}
        priors = regional_priors(donors, [(site, None) for site in ungauged.values()], prior)
        for row, site in ungauged.items():
            options = FitOptions(priors=PriorOptions(regional=priors[site.station]))
            floods[row] = _ten_year_flood(Peaks(site, no_record), options)
    return floods


def _simple_transfer(sites: list[Site], floods: np.ndarray) -> np.ndarray:
    """Return for each site the geometric mean of the floods at the five nearest gauges, scaled by area."""
    points = on_sphere(sites)
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    np.fill_diagonal(distances, np.inf)
    nearest = np.argsort(distances, axis=1)[:, :5]
    area_factor = np.array([site.area_km2 for site in sites]) ** 0.7
    return np.exp(np.nanmean(np.log(floods / area_factor)[nearest], axis=1)) * area_factor


def left_out(name: str, prior: ShapePrior) -> list[str]:
    """Score the 10-year floods of a network's gauges, estimated as if ungauged, against their at-site estimates."""
    gauges = _usable_gauges(name)
    with collect():
        at_site = np.array([_ten_year_flood(peaks, FitOptions())[0] for peaks in gauges])
        regional, lower, upper = _floods_as_ungauged(gauges, prior).T
    transferred = _simple_transfer([peaks.site for peaks in gauges], at_site)
    errors = [np.sqrt(np.nanmean(np.log(floods / at_site) ** 2)) for floods in (regional, transferred)]
    inside = np.mean((lower <= at_site) & (at_site <= upper))
    return [name, f"{len(gauges):,}", *(f"{error:.2f}" for error in errors), f"{inside:.1%}"]


def _flashiness(days: pd.DataFrame) -> float:
    time = days.date.to_numpy("datetime64[s]")
    record = Record(Site("", year_start=10), Provenance((), "", "", {}), time, days.flow.to_numpy(float))
    return flashiness(record, 0.8)


def learn_shortfall(flashy: np.ndarray, log_shortfalls: np.ndarray) -> Shortfall:
    """Fit the shortfall of Fill and Steiner's formula to the gauges' flashiness, by least squares on a grid."""
    candidates = (Shortfall(onset / 100, slope / 10) for onset in range(0, 60, 5) for slope in range(60))
    return min(candidates, key=lambda shortfall: ((shortfall(flashy) - log_shortfalls) ** 2).sum())


def _concurrent_records() -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the daily flows and the instantaneous peaks of the US gauges, in the water years that have both."""
    daily = rivers.records("us_daily").dropna()
    peaks = rivers.records("us_plains").dropna()
    dates = pd.to_datetime(daily.date)
    daily = daily.assign(station=daily.station.astype(str), year=dates.dt.year + (dates.dt.month >= 10))
    years = daily.groupby(["station", "year"]).size().rename("days").reset_index()
    concurrent = years[years.days >= 360].merge(peaks)[["station", "year"]]
    return daily.merge(concurrent), peaks.merge(concurrent)


def from_daily_means() -> str:
    """Compare 10-year floods from daily means with those from instantaneous peaks.

    Each gauge is scored with the shortfall that is fitted to the others.
    """
    daily, peaks = _concurrent_records()
    from_peaks = rivers.run(design, peaks, {"T": 10}).set_index("station").estimate

    def ratios_to_peaks(instantaneous: bool) -> pd.DataFrame:
        options = {"T": 10, "year_start": 10, "instantaneous": instantaneous}
        floods = rivers.run(design, daily.drop(columns="year"), options).set_index("station")
        return floods.loc[from_peaks.index, ["estimate", "lower", "upper"]].div(from_peaks, axis=0)

    unadjusted = ratios_to_peaks(instantaneous=False)
    adjusted = ratios_to_peaks(instantaneous=True)
    flashy = np.array([_flashiness(daily[daily.station == station]) for station in from_peaks.index])
    formula_alone = adjusted.div(np.exp(SHORTFALL(flashy)), axis=0)
    log_shortfalls = -np.log(formula_alone.estimate.to_numpy())
    print(learn_shortfall(flashy, log_shortfalls))
    cross_validated = []
    for gauge in range(len(from_peaks)):
        shortfall = learn_shortfall(np.delete(flashy, gauge), np.delete(log_shortfalls, gauge))
        cross_validated.append(shortfall(flashy[gauge]))
    ratios_by_method = {
        "daily means, unadjusted": unadjusted,
        "Fill and Steiner's formula": formula_alone,
        "`--instantaneous`": formula_alone.mul(np.exp(cross_validated), axis=0),
    }
    rows = [
        [
            label,
            len(ratio),
            f"{ratio.estimate.median():.2f}",
            f"{np.sqrt(np.mean(np.log(ratio.estimate) ** 2)):.2f}",
            f"{((ratio.lower <= 1) & (ratio.upper >= 1)).mean():.0%}",
        ]
        for label, ratio in ratios_by_method.items()
    ]
    header = ["peaks estimated by", "gauges", "median ratio", "RMSE of ln ratio", "within the 95% interval"]
    return markdown_table(header, rows)


def main() -> None:
    fill("instantaneous-peaks.md", "daily means", from_daily_means())
    priors = {name: learn(name) for name in WITH_AREAS}
    header = ["network", "gauges", "RMSE, pooling", "RMSE, simple transfer", "at-site estimate within the 95% interval"]
    rows = [left_out(name, prior.shape["gev"]) for name, prior in priors.items()]
    fill("regional-pooling.md", "ungauged", markdown_table(header, rows))
    header = ["network"]
    for years in _TRAIN_YEARS:
        header += [f"exceedance ratio, {years} years", f"loss ratio, {years} years"]
    rows = [pooled(name, prior) for name, prior in priors.items()]
    fill("regional-pooling.md", "pooled", markdown_table(header, rows))


if __name__ == "__main__":
    main()
