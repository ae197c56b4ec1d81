"""Synthetic records with known floods. Run, it writes the synthetic files of sample_data/."""

from pathlib import Path

import numpy as np
from scipy.special import log_ndtr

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


def network_flood(area_km2: Array | float, rain_mm: Array | float, hazard: Array | float) -> Array:
    """The annual maximum of a site of `network` at which -ln F is `hazard`: a GEV with k = -0.1."""
    index = 0.9 * np.power(area_km2, 0.75) * (np.asarray(rain_mm) / 1000) ** 1.5
    return index * (1 + 0.32 * np.expm1(-0.1 * np.log(hazard)) / 0.1)


def network(rng: np.random.Generator, count: int, years: int = 60) -> tuple[str, str]:
    """The annual maxima and the sites file of gauges that flood together. The first has only its last ten years."""
    lat, lon = rng.uniform((45, 15), (46, 16.5), (count, 2)).round(3).T
    area, rain = (
        rng.lognormal(5.5, 1, count).round(),
        (1000 * np.exp((lat - 45.5) / 2 + rng.normal(0, 0.08, count))).round(),
    )
    km = 111 * np.hypot(lat[:, None] - lat, 0.7 * (lon[:, None] - lon))
    scores = rng.multivariate_normal(
        np.zeros(count), 0.7 * np.exp(-km / 150) + 0.3 * np.eye(count), years, method="cholesky"
    )
    flows = network_flood(area, rain, -log_ndtr(scores)) * rng.lognormal(0, 0.12, count)
    lengths, names = [10, *rng.integers(25, years + 1, count - 1)], [f"G{i + 1:02}" for i in range(count)]
    maxima = "".join(
        f"{name},{2021 - years + year},{flows[year, i]:.1f}\n"
        for i, name in enumerate(names)
        for year in range(years - lengths[i], years)
    )
    sites = "".join(map("{},{},{},{:.0f},{:.0f},\n".format, names, lat, lon, area, rain))
    ungauged = f"bridge,45.5,15.8,300,1000,\nweir,{lat[1]},{lon[1] + 0.05:.3f},{1.3 * area[1]:.0f},{rain[1]:.0f},G02\n"
    return "station,year,peak (m3/s)\n" + maxima, "station,lat,lon,area_km2,rain_mm,scale_from\n" + sites + ungauged


def usgs_peaks(rng: np.random.Generator) -> str:
    """In the layout of a USGS peak file: two historic floods, then 60 gauged years with two droughts among them."""
    flows = 10 ** rng.normal(3.6, 0.25, 60)
    flows[[16, 47]] = 240, 310
    rows = [(1913, 26_000.0, "7"), (1937, 19_500.0, "7"), *((1961 + i, x, "") for i, x in enumerate(flows))]
    head = "# Synthetic: the station and its peaks are invented.\n#  USGS 09990001 EXAMPLE CREEK\n"
    head += "agency_cd\tsite_no\tpeak_dt\tpeak_va\tpeak_cd\n5s\t15s\t10d\t8s\t33s\n"
    return head + "".join(f"USGS\t09990001\t{year}-04-15\t{x:.0f}\t{code}\n" for year, x, code in rows)


if __name__ == "__main__":
    Path("sample_data/synthetic_usgs_peaks.txt").write_text(usgs_peaks(np.random.default_rng(1)))
    for name, text in zip(("network", "sites"), network(np.random.default_rng(1), 24), strict=True):
        Path(f"sample_data/synthetic_{name}.csv").write_text(text)
    print(f"The 100-year flood at the bridge is {network_flood(300, 1000, -np.log(0.99)):.1f} m3/s.")
    Path("sample_data/synthetic_daily.csv").write_text(sample_record())
    print(f"The true 100-year flood is {true_flood(3, -0.1):.1f} m3/s.")
