"""The effect of historical floods on the width and coverage of a mixed population's interval, on synthetic rivers.

`make mixed-history` rewrites the table of docs/mixed-populations.md.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize, stats

from pof.steps.design import design
from scripts import rivers
from scripts.markdown import fill, markdown_table

RECORDS = 300
GAUGED_YEARS = np.arange(1971, 2021)
HISTORICAL_YEARS = np.arange(1821, 1971)
THRESHOLD = 250.0
# The location and the scale of each cause's own annual maximum.
CAUSES = {"snow": (100, 30), "rain": (80, 40)}
HISTORIES = ("none", "causes known", "causes unknown")


class Rivers(NamedTuple):
    """Each river's gauged years and historical floods, and its true 100-year flood."""

    gauged: pd.DataFrame
    historical: pd.DataFrame
    truth: pd.Series


class Score(NamedTuple):
    """The coverage and the width of the 95% intervals of the 100-year flood."""

    records: int
    inside: float
    above: float
    # The median of the widths, as shares of the true flood.
    width: float


def _hundred_year_flood(parents: dict[str, Any]) -> float:
    """Return the flow that the largest of the independent causes exceeds with an AEP of 1%."""
    return optimize.brentq(lambda flow: np.prod([parent.cdf(flow) for parent in parents.values()]) - 0.99, 100, 1e5)


def simulate(count: int, rng: np.random.Generator) -> Rivers:
    """Draw rivers of two independent GEV causes, whose shapes vary as those of real rivers do."""
    years = np.append(HISTORICAL_YEARS, GAUGED_YEARS)
    records = []
    truth = {}
    for index in range(count):
        station = f"S{index}"
        parents = {name: stats.genextreme(rng.normal(-0.05, 0.14), *place) for name, place in CAUSES.items()}
        maxima = pd.DataFrame({name: parent.rvs(len(years), random_state=rng) for name, parent in parents.items()})
        maxima = maxima.clip(lower=0)
        records.append(maxima.assign(station=station, year=years, flow=maxima.max(axis=1), kind=maxima.idxmax(axis=1)))
        truth[station] = _hundred_year_flood(parents)
    every_year = pd.concat(records)
    is_gauged = every_year.year >= GAUGED_YEARS[0]
    return Rivers(every_year[is_gauged], every_year[~is_gauged & (every_year.flow > THRESHOLD)], pd.Series(truth))


def _history_options(simulated: Rivers, history: str) -> dict[str, Any]:
    """Return the options that give the historical floods, with or without their causes."""
    if history == "none":
        return {}
    floods = simulated.historical[["station", "year", "flow", "kind"]]
    floods = floods.rename(columns={"flow": "value", "kind": "cause"})
    if history == "causes unknown":
        floods = floods.drop(columns="cause")
    perception = [
        {"start_year": int(HISTORICAL_YEARS[0]), "end_year": int(HISTORICAL_YEARS[-1]), "lower": THRESHOLD},
        {"start_year": int(GAUGED_YEARS[0]), "end_year": int(GAUGED_YEARS[-1]), "lower": 0},
    ]
    return {"perception": perception, "historical_floods": floods.to_dict("records")}


def score(simulated: Rivers, combination: str, history: str, model: str = "design") -> Score:
    """Run `pof design` on every river, and score its intervals. A river with too few floods of a cause has none."""
    if combination == "product":
        columns = list(CAUSES)
        causes = ",".join(CAUSES)
    else:
        columns = ["flow", "kind"]
        causes = "kind"
    options = {"T": 100, "model": model, "causes": causes, "jobs": 1} | _history_options(simulated, history)
    floods = rivers.run(design, simulated.gauged[["station", "year", *columns]], options).dropna(subset="upper")
    truth = simulated.truth[floods.station].to_numpy()
    return Score(
        records=len(floods),
        inside=((floods.lower <= truth) & (truth <= floods.upper)).mean(),
        above=(truth > floods.upper).mean(),
        width=((floods.upper - floods.lower) / truth).median(),
    )


def main() -> None:
    simulated = simulate(RECORDS, np.random.default_rng(1))
    rows = []
    for combination in ("product", "mixture"):
        for history in HISTORIES:
            records, *shares = score(simulated, combination, history)
            rows.append([combination, history, records, *(f"{share:.1%}" for share in shares)])
    header = [
        "combination",
        "historical floods",
        "records",
        "coverage",
        "true flood above the interval",
        "median width",
    ]
    fill("mixed-populations.md", "history", markdown_table(header, rows))


if __name__ == "__main__":
    main()
