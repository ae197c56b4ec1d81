"""Score the calibration of estimated instantaneous peaks on real gauges: `python -m scripts.calibration_study`.

Each gauge is calibrated on its first ten years, and again on its last ten. The 100-year design flood is compared with
that from all its measured peaks. The calibration's constants were chosen on the first, third, fifth and further
alternate gauges of each network, so only the others are scored. This rewrites a table of docs/instantaneous-peaks.md.
"""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import pof
from pof.peaks.calibration import Calibration, Floods
from scripts import rivers
from scripts.markdown import fill, markdown_table

_FEWEST_YEARS = 25
_CALIBRATION_YEARS = (slice(10), slice(-10, None))
# Norway's file has only each year's largest daily mean, so that is the uncalibrated estimate, with this error.
_DAILY_MAXIMUM_ERROR = 0.3
Trial = dict[str, float]


def _trial(calibrated: pd.Series, measured: pd.Series, error: float) -> Trial:
    """Compare the 100-year flood from calibrated peaks with that from measured peaks."""
    return {
        "log_ratio": np.log(calibrated.design / measured.design),
        "estimate_log_ratio": np.log(calibrated.estimate / measured.estimate),
        "error": error,
        "covered": calibrated.lower <= measured.estimate <= calibrated.upper,
        "width": np.log(calibrated.upper / calibrated.lower) / np.log(measured.upper / measured.lower),
    }


def _design(data: pd.DataFrame) -> pd.Series:
    return pof.design(data, T=100).iloc[0]


def us_trials(folder: Path) -> Iterator[Trial]:
    """Run the whole analysis on a daily file and a peak file, in the water years that both networks have."""
    daily = rivers.records("us_daily").dropna()
    peaks = rivers.records("us_plains").dropna()
    daily_file = folder / "daily.csv"
    peak_file = folder / "peaks.csv"
    for station in sorted(set(daily.station.unique()) & set(peaks.station))[1::2]:
        days = daily[daily.station == station]
        dates = pd.to_datetime(days.date)
        water_year = dates.dt.year + (dates.dt.month >= 10)
        n_days = water_year.value_counts()
        annual = peaks[(peaks.station == station) & peaks.year.isin(n_days.index[n_days >= 360])]
        if len(annual) < _FEWEST_YEARS:
            continue
        days[water_year.isin(annual.year)].to_csv(daily_file, index=False)
        measured = _design(annual)
        for years in _CALIBRATION_YEARS:
            annual[years].rename(columns={"flow": "peak"}).to_csv(peak_file, index=False)
            table = pof.extract([daily_file, peak_file], instantaneous=True, year_start=10, threshold="rate:1")
            yield _trial(_design(table), measured, table.value_error.max())


def norway_trials() -> Iterator[Trial]:
    """Calibrate the annual maxima alone."""
    records = rivers.records("norway_peaks").dropna().query("flow > 0 and daily_max > 0")
    gauges = [annual for _, annual in records.groupby("station") if len(annual) >= _FEWEST_YEARS]
    for annual in gauges[1::2]:
        floods = Floods(annual.daily_max.to_numpy(), annual.daily_max.to_numpy())
        measured = _design(annual[["year", "flow"]])
        for years in _CALIBRATION_YEARS:
            peak = np.full(len(annual), np.nan)
            peak[years] = annual.flow.to_numpy()[years]
            calibration = Calibration.fit(floods, peak, _DAILY_MAXIMUM_ERROR)
            error = calibration.error(np.isnan(peak).mean())
            value = np.where(np.isnan(peak), calibration.peaks(floods), peak)
            columns = {"series": "am", "year": annual.year, "value": value, "threshold": np.nan, "value_error": error}
            yield _trial(_design(pd.DataFrame(columns)), measured, error)


def scores(network: str, trials: pd.DataFrame) -> list[str]:
    """Summarise a network's trials as a row of the table."""
    return [
        network,
        str(len(trials) // len(_CALIBRATION_YEARS)),
        f"{np.exp(trials.log_ratio.median()):.2f}",
        f"{np.sqrt(np.mean(trials.log_ratio**2)):.2f}",
        f"{np.sqrt(np.mean(trials.error**2)):.2f}",
        f"{np.mean(trials.estimate_log_ratio.abs() <= 1.96 * trials.error):.0%}",
        f"{trials.covered.mean():.0%}",
        f"{trials.width.median():.2f}",
    ]


def main() -> None:
    with TemporaryDirectory() as folder:
        rows = [scores("`us_daily`", pd.DataFrame(us_trials(Path(folder))))]
    rows.append(scores("`norway_peaks`", pd.DataFrame(norway_trials())))
    header = ["network", "gauges", "median ratio", "RMSE of ln ratio", "stated standard error"]
    header += ["within 1.96 standard errors", "within the 95% interval", "width ratio"]
    fill("instantaneous-peaks.md", "calibration", markdown_table(header, rows))


if __name__ == "__main__":
    main()
