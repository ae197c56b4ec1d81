"""Synthetic records with known floods. Run, it writes the synthetic files of sample_data/."""

from pathlib import Path

import numpy as np
from scipy.special import log_ndtr

from pof.numerics.arrays import Array

THRESHOLD = 120.0
SCALE = 60.0
_RISE_DAYS = 4
_FALL_DAYS = 30
_SMALL_FLOODS_A_YEAR = 5


def pareto_excess(survival: Array | float, shape: float) -> Array:
    """Return the generalised Pareto excess that has a given exceedance probability."""
    return SCALE * ((1 - np.power(survival, shape)) / shape if shape else -np.log(survival))


def true_flood(rate: float, shape: float, period: float = 100) -> float:
    """Return the T-year flood of a Poisson number of peaks with generalised Pareto excesses over THRESHOLD."""
    return THRESHOLD + float(pareto_excess(-np.log1p(-1 / period) / rate, shape))


def hydrograph(rng: np.random.Generator, n_days: int, peak_days: Array, peaks: Array) -> Array:
    """Return daily flows of floods on a seasonal base flow. Where floods overlap, the higher one counts."""
    day = np.arange(n_days)
    lag = np.arange(-_RISE_DAYS, _FALL_DAYS)
    log_anomaly = np.convolve(rng.normal(0, 0.03, n_days), 0.95 ** np.arange(90), mode="same")
    flow = (14 + 6 * np.cos(2 * np.pi * (day - 45) / 365.25)) * np.exp(log_anomaly)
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
    """Draw the days of floods, which are most frequent in winter."""
    time_of_year = rng.vonmises(0.5, 0.6, count) / (2 * np.pi) % 1
    return ((rng.integers(years, size=count) + time_of_year) * 365.25).astype(int)


def rain_river(rng: np.random.Generator, years: int, rate: float, shape: float, small: str = "even") -> Array:
    """Simulate the daily flows of a river whose peaks over THRESHOLD are generalised Pareto.

    The smaller peaks are not: they are uniform if `small` is "even", and otherwise mostly far below the threshold.
    """
    large = THRESHOLD + pareto_excess(rng.random(rng.poisson(rate * years)), shape)
    share = rng.random(rng.poisson(_SMALL_FLOODS_A_YEAR * years))
    if small != "even":
        share = share**4
    peaks = np.concatenate([large, 35 + (THRESHOLD - 35) * share])
    return hydrograph(rng, round(years * 365.25), _winter_days(rng, years, len(peaks)), peaks)


def snowmelt_flood(survival: Array | float) -> Array:
    """Return the Gumbel quantile of the annual flood of `snowmelt_river`, for an exceedance probability."""
    return 250 - 50 * np.log(-np.log1p(-np.asarray(survival)))


def snowmelt_river(rng: np.random.Generator, years: int) -> Array:
    """Simulate the daily flows of a river with one snowmelt flood a year, and small rainfall floods."""
    melt = (np.arange(years) * 365.25 + rng.normal(150, 10, years)).astype(int)
    showers = rng.integers(round(years * 365.25) - 1, size=_SMALL_FLOODS_A_YEAR * years)
    peaks = np.concatenate([snowmelt_flood(rng.random(years)), 30 + rng.exponential(12, len(showers))])
    return hydrograph(rng, round(years * 365.25), np.concatenate([melt, showers]), peaks)


def as_csv(flow: Array, first_day: str) -> str:
    """Return daily flows as the text of a CSV file, with missing values left empty."""
    days = np.datetime64(first_day) + np.arange(len(flow))
    values = ["" if np.isnan(value) else f"{value:.1f}" for value in flow]
    lines = [f"{day},{value}\n" for day, value in zip(days.astype(str), values, strict=True)]
    return "date,discharge (m3/s)\n" + "".join(lines)


def sample_record() -> str:
    """Return the sample data's 60 years of daily flows, which have a gap of 400 days."""
    flow = rain_river(np.random.default_rng(1), years=60, rate=3, shape=-0.1)
    flow[8_500:8_900] = np.nan
    return as_csv(flow, "1961-01-01")


def network_flood(area_km2: Array | float, rain_mm: Array | float, hazard: Array | float) -> Array:
    """Return the annual maximum of a site of `network` at which -ln F is `hazard`: a GEV with k = -0.1."""
    index = 0.9 * np.power(area_km2, 0.75) * (np.asarray(rain_mm) / 1000) ** 1.5
    return index * (1 + 0.32 * np.expm1(-0.1 * np.log(hazard)) / 0.1)


def network(rng: np.random.Generator, count: int, years: int = 60) -> tuple[str, str]:
    """Return the annual maxima and the sites file of correlated gauges. The first has only ten years."""
    lat, lon = rng.uniform((45, 15), (46, 16.5), (count, 2)).round(3).T
    area = rng.lognormal(5.5, 1, count).round()
    rain = (1000 * np.exp((lat - 45.5) / 2 + rng.normal(0, 0.08, count))).round()
    km = 111 * np.hypot(lat[:, None] - lat, 0.7 * (lon[:, None] - lon))
    correlation = 0.7 * np.exp(-km / 150) + 0.3 * np.eye(count)
    scores = rng.multivariate_normal(np.zeros(count), correlation, years, method="cholesky")
    flows = network_flood(area, rain, -log_ndtr(scores)) * rng.lognormal(0, 0.12, count)
    lengths = [10, *rng.integers(25, years + 1, count - 1)]
    names = [f"G{gauge + 1:02}" for gauge in range(count)]
    maxima = "".join(
        f"{name},{2021 - years + year},{flows[year, gauge]:.1f}\n"
        for gauge, name in enumerate(names)
        for year in range(years - lengths[gauge], years)
    )
    sites = "".join(map("{},{},{},{:.0f},{:.0f},\n".format, names, lat, lon, area, rain))
    ungauged = f"bridge,45.5,15.8,300,1000,\nweir,{lat[1]},{lon[1] + 0.05:.3f},{1.3 * area[1]:.0f},{rain[1]:.0f},G02\n"
    return "station,year,peak (m3/s)\n" + maxima, "station,lat,lon,area_km2,rain_mm,scale_from\n" + sites + ungauged


def usgs_peaks(rng: np.random.Generator) -> str:
    """Return a USGS peak file of two historical floods and 60 gauged years, two of which are droughts."""
    flows = 10 ** rng.normal(3.6, 0.25, 60)
    flows[[16, 47]] = 240, 310
    rows = [(1913, 26_000.0, "7"), (1937, 19_500.0, "7")]
    rows += [(year, flow, "") for year, flow in enumerate(flows, start=1961)]
    head = "# Synthetic: the station and its peaks are invented.\n#  USGS 09990001 EXAMPLE CREEK\n"
    head += "agency_cd\tsite_no\tpeak_dt\tpeak_va\tpeak_cd\n5s\t15s\t10d\t8s\t33s\n"
    return head + "".join(f"USGS\t09990001\t{year}-04-15\t{flow:.0f}\t{code}\n" for year, flow, code in rows)


if __name__ == "__main__":
    Path("sample_data/synthetic_usgs_peaks.txt").write_text(usgs_peaks(np.random.default_rng(1)))
    for name, text in zip(("network", "sites"), network(np.random.default_rng(1), 24), strict=True):
        Path(f"sample_data/synthetic_{name}.csv").write_text(text)
    print(f"The 100-year flood at the bridge is {network_flood(300, 1000, -np.log(0.99)):.1f} m3/s.")
    Path("sample_data/synthetic_daily.csv").write_text(sample_record())
    print(f"The true 100-year flood is {true_flood(3, -0.1):.1f} m3/s.")
