"""The coverage of intervals with mixed populations, a rating error, extension and weighting; and a test of seasons.

`make review` rewrites tables of mixed-populations.md, rating-error.md, record-extension.md and weighting.md in docs/.
"""

from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, stats

from pof.errors import DataError
from pof.steps.backtest import backtest
from pof.steps.design import design
from scripts import rivers
from scripts.learn_rivers import learn
from scripts.markdown import fill, markdown_table

RECORDS = 1000
YEARS = 50
_SEASONS = "11-4,5-10"
# The location and the scale of the annual maxima of each cause.
_SNOW = (100, 30)
_RAIN = (80, 40)


def _parents(rng: np.random.Generator, location: float, scale: float) -> Any:
    """Return a GEV distribution for each record, with shapes that vary as those of real rivers do."""
    return stats.genextreme(rng.normal(-0.05, 0.14, (RECORDS, 1)), location, scale)


def _annual_maxima(parents: Any, rng: np.random.Generator) -> np.ndarray:
    """Draw a record from each parent distribution, with negative flows set to zero."""
    return np.maximum(parents.rvs((RECORDS, YEARS), random_state=rng), 0)


def _table(**columns: np.ndarray) -> pd.DataFrame:
    """Turn arrays with a row for each record into a table with a row for each station and year."""
    years = next(iter(columns.values())).shape[1]
    index = {
        "station": np.repeat([f"S{number}" for number in range(RECORDS)], years),
        "year": np.tile(2021 - years + np.arange(years), RECORDS),
    }
    return pd.DataFrame(index | {name: values.ravel() for name, values in columns.items()})


def _coverage(label: str, floods: pd.DataFrame, true_floods: np.ndarray) -> list[str]:
    """Return a row with the coverage of the intervals, and how often the true flood is above them."""
    floods = floods[floods.station != "long"].dropna(subset="upper")
    record_numbers = floods.station.str[1:].astype(int)
    truth = np.ravel(true_floods)[record_numbers]
    inside = (floods.lower <= truth) & (truth <= floods.upper)
    above = truth > floods.upper
    return [label, f"{len(floods):,}", f"{inside.mean():.1%}", f"{above.mean():.1%}"]


def _floods(records: pd.DataFrame, **options: Any) -> pd.DataFrame:
    return rivers.run(design, records, {"T": 100, "draws": 2000, **options})


def _rating_factors(rng: np.random.Generator) -> np.ndarray:
    """Draw a lognormal rating error for each record, with a mean of 1 and a standard deviation of 20%."""
    log_sd = np.sqrt(np.log1p(0.2**2))
    return rng.lognormal(-(log_sd**2) / 2, log_sd, (RECORDS, 1))


def _as_rated(flows: np.ndarray, factor: np.ndarray, limit: float) -> np.ndarray:
    """Return the flows that are reported when the rating curve is in error above a limit."""
    return np.where(flows > limit, limit + (flows - limit) / factor, flows)


def _combined_flood(snow_shape: float, rain_shape: float) -> float:
    """Return the true 100-year flood of a river with two independent causes."""
    snow = stats.genextreme(snow_shape, *_SNOW)
    rain = stats.genextreme(rain_shape, *_RAIN)
    return optimize.brentq(lambda flow: snow.cdf(flow) * rain.cdf(flow) - 0.99, 100, 1e5)


def causes(rng: np.random.Generator) -> list[list[str]]:
    """Measure the coverage for mixed populations of snowmelt and rainfall floods."""
    snow_parents = _parents(rng, *_SNOW)
    rain_parents = _parents(rng, *_RAIN)
    snow = _annual_maxima(snow_parents, rng)
    rain = _annual_maxima(rain_parents, rng)
    shapes = np.hstack([snow_parents.args[0], rain_parents.args[0]])
    truth = np.array([_combined_flood(snow_shape, rain_shape) for snow_shape, rain_shape in shapes])

    factor = _rating_factors(rng)
    rated = _table(snow=_as_rated(snow, factor, 120), rain=_as_rated(rain, factor, 120))
    floods = _floods(rated, causes="snow,rain", rating_error="20%", rating_limit=120)
    rows = [_coverage("maxima of each cause with a rating error of 20%, `design`", floods, truth)]

    labelled = _table(flow=np.maximum(snow, rain), kind=np.where(snow > rain, "snow", "rain"))
    layouts = (
        ("maxima of each cause", _table(snow=snow, rain=rain), "snow,rain"),
        ("annual maxima labelled by cause", labelled, "kind"),
    )
    for label, records, columns in layouts:
        for model in ("design", "gev:lmom"):
            rows.append(_coverage(f"{label}, `{model}`", _floods(records, causes=columns, model=model), truth))
    return rows


def ratings(rng: np.random.Generator) -> list[list[str]]:
    """Measure the coverage when a rating error is declared, and when it is ignored."""
    parents = _parents(rng, 100, 40)
    flows = _annual_maxima(parents, rng)
    factor = _rating_factors(rng)
    truth = parents.isf(0.01)
    rows = []
    for limit, label in ((0, "all flows"), (120, "flows above the median")):
        records = _table(flow=_as_rated(flows, factor, limit))
        with_error = _floods(records, rating_error="20%", rating_limit=limit)
        rows.append(_coverage(f"{label}, with `--rating-error`", with_error, truth))
        rows.append(_coverage(f"{label}, error ignored", _floods(records), truth))
    return rows


def extension(rng: np.random.Generator) -> list[list[str]]:
    """Measure the coverage for lognormal records of 20 years, each extended from one of 80 at a correlation of 0.9."""
    floods_by_model: dict[str, list[pd.DataFrame]] = {"design": [], "lp3:ema": []}
    for index in range(RECORDS // 4):
        long = rng.normal(size=80)
        short = 0.9 * long[-20:] + np.sqrt(1 - 0.9**2) * rng.normal(size=20)
        columns = {
            "station": ["long"] * 80 + [f"S{index}"] * 20,
            "year": [*range(1941, 2021), *range(2001, 2021)],
            "flow": 10 ** (2 + 0.2 * np.append(long, short)),
        }
        records = pd.DataFrame(columns)
        for model, floods in floods_by_model.items():
            with suppress(DataError):
                floods.append(_floods(records, extend_from="long", site=f"S{index}", model=model))
    truth = np.full(RECORDS, 10 ** (2 + 0.2 * stats.norm.isf(0.01)))
    return [_coverage(f"`{model}`", pd.concat(floods), truth) for model, floods in floods_by_model.items()]


def weighting(rng: np.random.Generator) -> list[list[str]]:
    """Measure the coverage when 30 years of record are weighted with an independent estimate."""
    parents = _parents(rng, 100, 40)
    records = _table(flow=np.maximum(parents.rvs((RECORDS, 30), random_state=rng), 1))
    truth = parents.isf(0.01).ravel()
    independent = {
        "station": records.station.unique(),
        "aep": 0.01,
        "estimate": truth * 10 ** rng.normal(0, 0.15, RECORDS),
        "variance": 0.15**2,
    }
    with TemporaryDirectory() as folder:
        path = Path(folder, "estimates.csv")
        pd.DataFrame(independent).to_csv(path, index=False)
        return [
            _coverage(f"`{model}`", _floods(records, weight_with=path, model=model), truth)
            for model in ("design", "lp3:ema")
        ]


def seasons(name: str) -> list[str]:
    """Compare fits of the whole year and of two seasons on a network, by split-sample validation."""
    records = rivers.long_records(name)
    learned = learn(name)
    options = {"model": "design", "T": 100, "draws": 2000}
    annual_scores = rivers.run(backtest, records, options, learned=learned)
    seasonal_scores = rivers.run(backtest, records, options | {"seasons": _SEASONS}, learned=learned)
    cells = [name]
    for annual, seasonal in zip(annual_scores.itertuples(), seasonal_scores.itertuples(), strict=True):
        loss_ratio = seasonal.loss_ratio / annual.loss_ratio
        cells += [f"{annual.exceedance_ratio:.2f}", f"{seasonal.exceedance_ratio:.2f}", f"{loss_ratio:.3f}"]
    return cells


def main() -> None:
    rng = np.random.default_rng(1)
    measures = ["records", "coverage", "true flood above the interval"]
    fill("mixed-populations.md", "coverage", markdown_table(["data and model", *measures], causes(rng)))
    fill("rating-error.md", "coverage", markdown_table(["flows with the error", *measures], ratings(rng)))
    fill("record-extension.md", "coverage", markdown_table(["model", *measures], extension(rng)))
    fill("weighting.md", "coverage", markdown_table(["model", *measures], weighting(rng)))
    columns = ("whole year", "two seasons", "loss ratio")
    header = ["network", *(f"{column}, {years} years" for years in (15, 30) for column in columns)]
    fill("mixed-populations.md", "seasons", markdown_table(header, map(seasons, rivers.DAILY)))


if __name__ == "__main__":
    main()
