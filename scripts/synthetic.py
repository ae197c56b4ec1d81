"""Synthetic daily records with a known 100-year flood. Run, it writes sample_data/synthetic_daily.csv."""

from pathlib import Path

import numpy as np

from pof.numerics.arrays import Array

THRESHOLD, SCALE = 120.0, 60.0
_RISE_DAYS, _FALL_DAYS = 4, 30
_SMALL_FLOODS_A_YEAR = 5


def pareto_excess(survival: Array | float, shape: float) -> Array:
    return SCALE * ((1 - np.power(survival, shape)) / shape if shape else -np.log(survival))


def true_flood(rate: float, shape: float, period: float = 100) -> float:
    """Of Poisson floods with generalised Pareto excesses over THRESHOLD."""
    return THRESHOLD + float(pareto_excess(-np.log1p(-1 / period) / rate, shape))


def hydrograph(rng: np.random.Generator, n_days: int, peak_days: Array, peaks: Array) -> Array:
    """Floods on a seasonal base flow. Where they overlap the higher one counts, so each peak is as drawn."""
    day, lag = np.arange(n_days), np.arange(-_RISE_DAYS, _FALL_DAYS)
    wander = np.convolve(rng.normal(0, 0.03, n_days), 0.95 ** np.arange(90), mode="same")
    flow = (14 + 6 * np.cos(2 * np.pi * (day - 45) / 365.25)) * np.exp(wander)
    rise = rng.uniform(0.6, 1.3, (len(peaks), 1))
    fall = rng.uniform(1.5, 3.5, (len(peaks), 1))
    shape = np.where(
        lag < 0,
        np.exp(-((lag / rise) ** 2) / 2),
        0.8 * np.exp(-np.abs(lag) / fall) + 0.2 * np.exp(-np.abs(lag) / (3 * fall)),
    )
    days = np.clip(peak_days[:, None] + lag, 0, n_days - 1)
    np.maximum.at(flow, days, flow[days] + (peaks[:, None] - flow[days]) * shape)
    return flow


def _winter_days(rng: np.random.Generator, years: int, count: int) -> Array:
    within = rng.vonmises(0.5, 0.6, count) / (2 * np.pi) % 1
    return ((rng.integers(years, size=count) + within) * 365.25).astype(int)


def rain_river(rng: np.random.Generator, years: int, rate: float, shape: float, small: str = "even") -> Array:
    """Under the threshold, small floods are spread `even`ly, or crowd `low` down; either way they are not Pareto."""
    large = THRESHOLD + pareto_excess(rng.random(rng.poisson(rate * years)), shape)
    share = rng.random(rng.poisson(_SMALL_FLOODS_A_YEAR * years))
    peaks = np.concatenate([large, 35 + (THRESHOLD - 35) * (share if small == "even" else share**4)])
    return hydrograph(rng, round(years * 365.25), _winter_days(rng, years, len(peaks)), peaks)


def snowmelt_flood(survival: Array | float) -> Array:
    """The Gumbel distribution of `snowmelt_river`'s one flood a year."""
    return 250 - 50 * np.log(-np.log1p(-np.asarray(survival)))


def snowmelt_river(rng: np.random.Generator, years: int) -> Array:
    melt = (np.arange(years) * 365.25 + rng.normal(150, 10, years)).astype(int)
    showers = rng.integers(round(years * 365.25) - 1, size=_SMALL_FLOODS_A_YEAR * years)
    peaks = np.concatenate([snowmelt_flood(rng.random(years)), 30 + rng.exponential(12, len(showers))])
    return hydrograph(rng, round(years * 365.25), np.concatenate([melt, showers]), peaks)


def as_csv(flow: Array, first_day: str) -> str:
    days = np.datetime64(first_day) + np.arange(len(flow))
    return "date,discharge (m3/s)\n" + "".join(
        f"{day},{'' if np.isnan(x) else f'{x:.1f}'}\n" for day, x in zip(days.astype(str), flow, strict=True)
    )


def sample_record() -> str:
    flow = rain_river(np.random.default_rng(1), years=60, rate=3, shape=-0.1)
    flow[8_500:8_900] = np.nan
    return as_csv(flow, "1961-01-01")


if __name__ == "__main__":
    Path("sample_data/synthetic_daily.csv").write_text(sample_record())
    print(f"The true 100-year flood is {true_flood(3, -0.1):.1f} m3/s.")
