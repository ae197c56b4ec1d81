"""Split-sample validation of the design flood on real rivers: `make backtest`.

Each network is scored with constants learned without it and without any gauge near it. This rewrites the tables and
the figure of docs/split-sample-validation.md.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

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

MODELS = ("design", "design:v1", "gev:lmom")
DESIGN, WITHOUT_ALLOWANCE, CONVENTIONAL = range(len(MODELS))
PERIODS = (10, 100, 1000)
LENGTHS = (15, 30, 50)
_SHORT_LENGTHS = LENGTHS[:2]
_RESAMPLES = 1000
_REGION_KM = 300
_PAGE = "split-sample-validation.md"
# What is summed over the fits of a group: by model, return period and measure.
_SUMS = "sums"


def _fits(name: str, opened: Opened, settings: Settings) -> Outcome:
    """Score every split of every station, with the constants that were estimated without its network."""
    outcome = Outcome()
    stations = Stations.of(opened, settings)
    by_station = stations.each(partial(scored_splits, trial_of(settings, 1, learn(name))), outcome)
    rows = [
        {
            "station": station,
            "years": len(training.year),
            "l_cv": l_cv(training.maxima),
            "forward": training.year[0] == tally.year[0],
            _SUMS: tally.sums.sum(axis=-1),
        }
        for station, splits in by_station.items()
        for training, tally in splits
    ]
    outcome.table = Table((), rows)
    return outcome


def scores(name: str, **options: object) -> pd.DataFrame:
    """Return a row for each fit. Its region is a cube of space, because neighbouring gauges flood together."""
    defaults = {"draws": 2000, "model": MODELS, "T": PERIODS, "train_years": LENGTHS}
    outcome = rivers.outcome_of(partial(_fits, name), rivers.long_records(name), defaults | options)
    fits = pd.DataFrame(outcome.table.rows)
    regions = {}
    if name != "danube_daily":
        cubes = rivers.positions(name) // _REGION_KM
        regions = cubes.apply(lambda cube: str([*cube]), axis=1)
    return fits.assign(network=name, region=[regions.get(station, "") for station in fits.station])


def _ratio(sums: Array, model: int, period: int, loss: bool) -> Array:
    """Return a model's exceedance ratio, or its quantile loss relative to that without the allowance."""
    at_period = sums[..., PERIODS.index(period), :]
    if loss:
        return at_period[..., model, LOSS] / at_period[..., WITHOUT_ALLOWANCE, LOSS]
    return period * at_period[..., model, EXCEEDED] / at_period[..., model, TESTED]


def ratio(fits: pd.DataFrame, model: int = DESIGN, period: int = 100, loss: bool = False, by: str = "network") -> Array:
    """Return the mean of the groups' ratios, and its 95% confidence limits from resampling the regions of each."""
    rng = np.random.default_rng(1)
    by_group = []
    for _, group in fits.groupby(by):
        blocks = np.array([np.sum(list(sums), axis=0) for _, sums in group.groupby("region")[_SUMS]])
        counts = rng.multinomial(len(blocks), np.full(len(blocks), 1 / len(blocks)), _RESAMPLES)
        totals = np.tensordot(np.vstack([np.ones(len(blocks)), counts]), blocks, 1)
        by_group.append(_ratio(totals, model, period, loss))
    whole, *resampled = np.mean(by_group, axis=0)
    return np.array([whole, *np.quantile(resampled, [0.025, 0.975])])


def _frequency(fits: pd.DataFrame, period: int = 100, by: str = "network") -> str:
    """Return the percentage of test years in which the design flood was exceeded, with its confidence limits."""
    percent, lower, upper = ratio(fits, DESIGN, period, by=by) * 100 / period
    decimals = round(np.log10(period))
    limits = f" ({lower:.{decimals}f}–{upper:.{decimals}f})" if upper > lower else ""
    return f"{percent:.{decimals}f}%{limits}"


def _frequencies(fits: pd.DataFrame, lengths: Sequence[int] = _SHORT_LENGTHS, period: int = 100) -> list[str]:
    return [_frequency(fits[fits.years == years], period) for years in lengths]


def _headings(lengths: Sequence[int] = _SHORT_LENGTHS) -> list[str]:
    return [f"{years} years fitted" for years in lengths]


def _means_table(annual: pd.DataFrame) -> str:
    rows = [[f"{period:,}-year", f"{100 / period:g}%", *_frequencies(annual, period=period)] for period in PERIODS]
    rows.append(["100-year, in the later years", "1%", *_frequencies(annual[annual.forward])])
    rows.append(["100-year, in the earlier years", "1%", *_frequencies(annual[~annual.forward])])
    return markdown_table(["design flood", "target", *_headings()], rows)


def _networks_table(fits: pd.DataFrame) -> str:
    rows = [[name, *_frequencies(fits[fits.network == name])] for name in fits.network.unique()]
    return markdown_table(["network", *_headings()], rows)


def _long_records_table(annual: pd.DataFrame, daily: pd.DataFrame) -> str:
    longest = LENGTHS[2:]
    rows = [["annual maxima", *_frequencies(annual, longest)], ["daily records", *_frequencies(daily, longest)]]
    return markdown_table(["mean of the networks of", *_headings(longest)], rows)


def _allowance_cells(fits: pd.DataFrame, by: str) -> list[str]:
    """Return the exceedance frequencies without and with the allowance, and the ratio of their losses."""
    cells = []
    for years in _SHORT_LENGTHS:
        of_length = fits[fits.years == years]
        without = ratio(of_length, WITHOUT_ALLOWANCE, by=by)[0]
        loss = ratio(of_length, loss=True, by=by)[0]
        cells += [f"{without:.2f}%", _frequency(of_length, by=by), f"{loss:.3f}"]
    return cells


def _allowance_table(annual: pd.DataFrame) -> str:
    """Tabulate the effect of the allowance for multi-decadal variability, by band of L-CV."""
    banded = annual.assign(band=np.digitize(annual.l_cv, BANDS))
    labels = [f"below {BANDS[0]}", *(f"{low} to {high}" for low, high in pairwise(BANDS)), f"above {BANDS[-1]}"]
    rows = [["any (mean of the networks)", *_allowance_cells(annual, "network")]]
    rows += [[label, *_allowance_cells(banded[banded.band == band], "band")] for band, label in enumerate(labels)]
    header = ["L-CV"]
    for years in _SHORT_LENGTHS:
        header += [f"{years} years, without", f"{years} years, with", "loss ratio"]
    return markdown_table(header, rows)


def _means_a_year(fits: pd.DataFrame) -> Array:
    """Return the measures of the 100-year design flood, each divided by the number of test years."""
    totals = np.sum(list(fits[_SUMS]), axis=0)[DESIGN, PERIODS.index(100)]
    return totals / totals[TESTED]


def _trend_table(annual: pd.DataFrame) -> str:
    """Compare fits of the first 30 years without and with a trend, on the later years."""
    stationary = annual[annual.forward & (annual.years == 30)]
    rows = []
    for name in rivers.ANNUAL:
        without = _means_a_year(stationary[stationary.network == name])
        trend = _means_a_year(scores(name, split="time", train_years=30, trend="location", model="design"))
        rows.append([name, f"{without[EXCEEDED]:.2%}", f"{trend[EXCEEDED]:.2%}", f"{trend[LOSS] / without[LOSS]:.3f}"])
    return markdown_table(["network", "without a trend", "with a trend", "loss ratio, with to without"], rows)


def draw(ratios: Mapping[tuple[str, int], Array]) -> None:
    """Draw the exceedance ratios of the 100-year flood and their limits, by network and number of fitted years."""
    names = ("exceedance_ratio", "exceedance_ratio_lower", "exceedance_ratio_upper")
    rows = [
        {"network": network, "model": f"{years} years fitted", **dict(zip(names, values, strict=True))}
        for (network, years), values in ratios.items()
    ]
    title = "Split-sample validation of the 100-year design flood, with 95% confidence intervals"
    chart = scores_chart(rows, "network", [*rivers.ANNUAL, *rivers.DAILY], title)
    panel = chart.panels[0]
    # For the 100-year flood, the exceedance ratio equals the percentage of years.
    panel.x = replace(panel.x, label="Test years in which the flood was exceeded (%). The target is 1%.")
    exceedances = replace(chart, panels=[panel], columns=(1,), height=300)
    (DOCS / "backtest.png").write_bytes(saved(as_figure(exceedances), "png"))


def main() -> None:
    annual = pd.concat(map(scores, rivers.ANNUAL))
    daily = pd.concat(map(scores, rivers.DAILY))
    both = pd.concat([annual, daily])
    fill(_PAGE, "means", _means_table(annual))
    fill(_PAGE, "networks", _networks_table(both))
    fill(_PAGE, "long", _long_records_table(annual, daily))
    fill(_PAGE, "bands", _allowance_table(annual))
    print("gev:lmom:", [ratio(annual[annual.years == years], CONVENTIONAL).round(2) for years in LENGTHS])
    short = both[both.years.isin(_SHORT_LENGTHS)]
    draw({case: ratio(fits) for case, fits in short.groupby(["network", "years"])})
    fill(_PAGE, "in time", _trend_table(annual))


if __name__ == "__main__":
    main()
