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

RECORDS, YEARS = 1000, 50
_SEASONS = "11-4,5-10"


def _river(rng: np.random.Generator, location: float, scale: float) -> Any:
    """A GEV for each record, with its shape drawn as those of real rivers vary."""
    return stats.genextreme(rng.normal(-0.05, 0.14, (RECORDS, 1)), location, scale)


def _table(**columns: np.ndarray) -> pd.DataFrame:
    size = next(iter(columns.values())).shape[1]
    index = {
        "station": np.repeat([f"S{i}" for i in range(RECORDS)], size),
        "year": np.tile(2021 - size + np.arange(size), RECORDS),
    }
    return pd.DataFrame(index | {name: own.ravel() for name, own in columns.items()})


def _coverage(label: str, found: pd.DataFrame, truth: np.ndarray) -> list[str]:
    found = found[found.station != "long"].dropna(subset="upper")
    own = np.ravel(truth)[found.station.str[1:].astype(int)]
    return [
        label,
        f"{len(found):,}",
        f"{((found.lower <= own) & (own <= found.upper)).mean():.1%}",
        f"{(own > found.upper).mean():.1%}",
    ]


def _floods(records: pd.DataFrame, **options: Any) -> pd.DataFrame:
    return rivers.run(design, records, {"T": 100, "draws": 2000, **options})


def _rating_factors(rng: np.random.Generator) -> np.ndarray:
    deviation = np.sqrt(np.log1p(0.2**2))
    return rng.lognormal(-(deviation**2) / 2, deviation, (RECORDS, 1))


def _as_rated(flows: np.ndarray, factor: np.ndarray, limit: float) -> np.ndarray:
    return np.where(flows > limit, limit + (flows - limit) / factor, flows)


def causes(rng: np.random.Generator) -> list[list[str]]:
    snow, rain = _river(rng, 100, 30), _river(rng, 80, 40)
    own = [np.maximum(part.rvs((RECORDS, YEARS), random_state=rng), 0) for part in (snow, rain)]
    pairs = [
        (stats.genextreme(a, 100, 30), stats.genextreme(b, 80, 40)) for a, b in np.hstack([snow.args[0], rain.args[0]])
    ]
    truth = np.array([optimize.brentq(lambda x, a=a, b=b: a.cdf(x) * b.cdf(x) - 0.99, 100, 1e5) for a, b in pairs])
    labelled = _table(flow=np.maximum(*own), kind=np.where(own[0] > own[1], "snow", "rain"))
    factor = _rating_factors(rng)
    rated = _table(**{name: _as_rated(x, factor, 120) for name, x in zip(("snow", "rain"), own, strict=True)})
    found = _floods(rated, causes="snow,rain", rating_error="20%", rating_limit=120)
    return [_coverage("maxima of each cause with a rating error of 20%, `design`", found, truth)] + [
        _coverage(f"{label}, `{model}`", _floods(records, causes=columns, model=model), truth)
        for label, records, columns in (
            ("maxima of each cause", _table(snow=own[0], rain=own[1]), "snow,rain"),
            ("annual maxima labelled by cause", labelled, "kind"),
        )
        for model in ("design", "gev:lmom")
    ]


def ratings(rng: np.random.Generator) -> list[list[str]]:
    rows, river = [], _river(rng, 100, 40)
    flows, factor = np.maximum(river.rvs((RECORDS, YEARS), random_state=rng), 0), _rating_factors(rng)
    for limit, label in ((0, "all flows"), (120, "flows above the median")):
        records = _table(flow=_as_rated(flows, factor, limit))
        rows.append(
            _coverage(
                f"{label}, with `--rating-error`",
                _floods(records, rating_error="20%", rating_limit=limit),
                river.isf(0.01),
            )
        )
        rows.append(_coverage(f"{label}, error ignored", _floods(records), river.isf(0.01)))
    return rows


def extension(rng: np.random.Generator) -> list[list[str]]:
    """Lognormal rivers, each of 20 years with its own long neighbour of 80, at a correlation of 0.9."""
    found: dict[str, list[pd.DataFrame]] = {"design": [], "lp3:ema": []}
    for index in range(RECORDS // 4):
        long = rng.normal(size=80)
        short = 0.9 * long[-20:] + np.sqrt(1 - 0.9**2) * rng.normal(size=20)
        flows = {"station": ["long"] * 80 + [f"S{index}"] * 20, "year": [*range(1941, 2021), *range(2001, 2021)]}
        records = pd.DataFrame(flows | {"flow": 10 ** (2 + 0.2 * np.append(long, short))})
        for model, rows in found.items():
            with suppress(DataError):
                rows.append(_floods(records, extend_from="long", site=f"S{index}", model=model))
    truth = np.full(RECORDS, 10 ** (2 + 0.2 * stats.norm.isf(0.01)))
    return [_coverage(f"`{model}`", pd.concat(rows), truth) for model, rows in found.items()]


def weighting(rng: np.random.Generator) -> list[list[str]]:
    river = _river(rng, 100, 40)
    records, truth = _table(flow=np.maximum(river.rvs((RECORDS, 30), random_state=rng), 1)), river.isf(0.01).ravel()
    other = {"station": records.station.unique(), "aep": 0.01, "estimate": truth * 10 ** rng.normal(0, 0.15, RECORDS)}
    with TemporaryDirectory() as folder:
        pd.DataFrame(other | {"variance": 0.15**2}).to_csv(path := Path(folder, "estimates.csv"), index=False)
        return [
            _coverage(f"`{model}`", _floods(records, weight_with=path, model=model), truth)
            for model in ("design", "lp3:ema")
        ]


def seasons(name: str) -> list[str]:
    asked, cells = {"model": "design", "T": 100, "draws": 2000}, [name]
    whole, split = (
        rivers.run(backtest, rivers.long_records(name), asked | more, learned=learn(name))
        for more in ({}, {"seasons": _SEASONS})
    )
    for one, two in zip(whole.itertuples(), split.itertuples(), strict=True):
        cells += [
            f"{one.exceedance_ratio:.2f}",
            f"{two.exceedance_ratio:.2f}",
            f"{two.loss_ratio / one.loss_ratio:.3f}",
        ]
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
