"""Learn how the area exponent rises with duration, from pairs of gauges on one river.

`python -m scripts.area_exponent_study` prints the constants of pof/regions/area_exponent.py, and rewrites the tables of
docs/ungauged-sites.md and docs/low-flows.md.
Each network is scored with the constants that were learned from the other.

Neither network says which gauges share a river, so that is inferred: their weekly flows are highly correlated, and in
the USA they are also near each other and numbered in downstream order. The Danube gauges have no areas, so the ratio of
their mean flows stands for that of their areas.
"""

from itertools import permutations

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from pof.regions.area_exponent import AREA_EXPONENT, LOW_FLOW_EXPONENT, DurationExponent
from pof.regions.scaling import transfer_error
from scripts import rivers
from scripts.markdown import fill, markdown_table

DAYS = (3, 7, 15, 30, 90)
LEAST_CORRELATION = 0.95
LEAST_RATIO = 1.2
LARGEST_RATIO = 5.0
LABELS = {"danube_daily": "Danube", "us_daily": "USA"}


def _annual_maxima(flows: pd.DataFrame, days: int) -> pd.DataFrame:
    """Return the largest mean over so many days in each nearly complete water year, with a column a gauge."""
    dates = pd.DatetimeIndex(flows.index)
    by_year = flows.rolling(days).mean().groupby(dates.year + (dates.month >= 10))
    return by_year.max().where(by_year.count() > 350)


def _annual_minima(flows: pd.DataFrame) -> pd.DataFrame:
    """Return the lowest 7-day mean in each nearly complete year from April, with a column a gauge."""
    dates = pd.DatetimeIndex(flows.index)
    by_year = flows.rolling(7).mean().groupby(dates.year + (dates.month >= 4))
    return by_year.min().where(by_year.count() > 350)


def _may_be_nested(upper: str, lower: str, places: pd.DataFrame, areas: pd.Series) -> bool:
    """Say whether two gauges of the USGS are in downstream order in one region, and close for their size."""
    in_order = upper < lower and upper[:2] == lower[:2]
    km = np.linalg.norm(places.loc[upper] - places.loc[lower])
    return bool(in_order and km < 1.5 * np.sqrt(areas[lower]))


def pairs_of(network: str) -> pd.DataFrame:
    """Return a row for each pair: ln of the ratio of its areas, and for each duration the mean ln ratio of floods."""
    flows = rivers.records(network).pivot(index="date", columns="station", values="flow")
    correlation = pd.DataFrame(np.log(flows.rolling(7).mean().clip(lower=0.01))).iloc[::7].corr()
    maxima = {days: _annual_maxima(flows, days) for days in DAYS}
    minima = _annual_minima(flows)
    areas = flows.mean()
    places = None
    if network == "us_daily":
        areas = pd.read_csv(rivers.sites_file(network), dtype={"station": str}).set_index("station").area_km2
        places = rivers.positions(network)
    rows = []
    for upper, lower in permutations(flows.columns, 2):
        ratio = areas[lower] / areas[upper]
        if not (LEAST_RATIO < ratio < LARGEST_RATIO and correlation[upper][lower] >= LEAST_CORRELATION):
            continue
        if places is None or _may_be_nested(upper, lower, places, areas):
            floods = [np.log(maxima[days][lower] / maxima[days][upper]).mean() for days in DAYS]
            lowest_tenths = minima[[upper, lower]].dropna().quantile(0.1)
            low_flow = np.log(lowest_tenths[lower] / lowest_tenths[upper]) if lowest_tenths.min() > 0 else np.nan
            rows.append([np.log(ratio), *floods, low_flow])
    return pd.DataFrame(rows, columns=["area", *DAYS, "low_flow"])


def _errors(pairs: pd.DataFrame, days: int, exponent: float) -> np.ndarray:
    """Return the error of the ln ratio of floods that an exponent predicts for each pair."""
    return (pairs[days] - exponent * pairs["area"]).to_numpy()


def learn(pairs: pd.DataFrame) -> DurationExponent:
    """Fit the two constants by least squares on the logarithms of the floods."""

    def residuals(constants: np.ndarray) -> np.ndarray:
        return np.concatenate([_errors(pairs, days, DurationExponent(*constants).over(days)) for days in DAYS])

    solution = least_squares(residuals, [0.2, 2.0], bounds=(0, np.inf))
    return DurationExponent(*solution.x.round(2).tolist())


def _low_flow_table(pairs: dict[str, pd.DataFrame]) -> str:
    """Score the transfer of the observed 7Q10, which is in proportion to the area."""
    rows = []
    for network, of_network in pairs.items():
        known = of_network.dropna(subset="low_flow")
        errors = known["low_flow"] - LOW_FLOW_EXPONENT * known["area"]
        stated = transfer_error(known["area"].to_numpy(), of_low_flows=True)
        cells = [np.sqrt(np.mean(errors**2)), np.sqrt(np.mean(stated**2)), np.mean(np.abs(errors) < 1.96 * stated)]
        rows.append([LABELS[network], len(known), *(f"{cell:.0%}" for cell in cells)])
    return markdown_table(["network", "pairs", "RMSE", "stated standard error", "within 1.96 standard errors"], rows)


def main() -> None:
    pairs = {network: pairs_of(network) for network in LABELS}
    print(learn(pd.concat(pairs.values())))
    rows = []
    for scored, learned_from in permutations(LABELS):
        learned = learn(pairs[learned_from])
        for days in (3, 7, 30, 90):
            exponents = (AREA_EXPONENT, learned.over(days), 1.0)
            errors = [np.sqrt(np.mean(_errors(pairs[scored], days, exponent) ** 2)) for exponent in exponents]
            rows.append([LABELS[scored], len(pairs[scored]), days, *(f"{error:.1%}" for error in errors)])
    header = ["network", "pairs", "duration (days)", "RMSE, exponent 0.75", "RMSE, fitted exponent", "RMSE, exponent 1"]
    fill("ungauged-sites.md", "exponent", markdown_table(header, rows))
    fill("low-flows.md", "transfer", _low_flow_table(pairs))


if __name__ == "__main__":
    main()
