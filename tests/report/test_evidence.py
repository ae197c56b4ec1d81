"""A checker recomputes the results from the numbers that a report prints. All records here are synthetic."""

import re

import numpy as np
import pandas as pd
import pytest
from helpers import SAMPLES, config, pof
from report_checks import cells, prose
from scipy import stats

REPORT = "out/report.html"


def run(*arguments):
    pof("run", *arguments, "-o", "out", "-j", 1, "--no-compare", "--draws", 400)
    return pd.read_csv("out/design.csv").set_index("return_period")


def number(text):
    return float(text.replace(",", "").rstrip("%*"))


def by_label(key, column=1):
    table = cells(REPORT, key)
    return dict(zip(table.iloc[:, 0], table.iloc[:, column], strict=True))


def parameters():
    return [number(text) for text in cells(REPORT, "adopted-parameters")["Value"]]


def listed_years(key="peaks"):
    """Stack the parts of a table of data, which stand side by side."""
    table = cells(REPORT, key)
    headings = list(dict.fromkeys(table.columns))
    stacked = pd.DataFrame(table.to_numpy().reshape(-1, len(headings)), columns=headings)
    return stacked[stacked.Year != ""].set_index("Year").sort_index()


@pytest.fixture
def flows(here):
    values = np.random.default_rng(5).lognormal(6, 0.4, 40).round()
    pd.DataFrame({"year": 1961 + np.arange(40), "flow": values}).to_csv("g.csv", index=False)
    return values


@pytest.mark.parametrize(
    ("model", "quantile"),
    [
        ("design", lambda xi, alpha, k: stats.genextreme.ppf(0.99, k, xi, alpha)),
        ("gumbel:mom", lambda xi, alpha: stats.gumbel_r.ppf(0.99, xi, alpha)),
        ("glo:lmom", lambda xi, alpha, k: xi + alpha / k * (1 - (0.01 / 0.99) ** k)),
        ("lp3:mom", lambda mean, deviation, skew: 10 ** stats.pearson3.ppf(0.99, skew, mean, deviation)),
    ],
)
def test_the_parameters_give_the_estimate(flows, model, quantile):
    results = run("g.csv", "--model", model)
    assert quantile(*parameters()) == pytest.approx(results.estimate[100], rel=1e-4)


def test_the_parameters_of_peaks_over_a_threshold_give_the_estimate(here):
    results = run(SAMPLES / "synthetic_daily.csv", "--model", "poisson+gp:pwm")
    threshold, alpha, k, rate = parameters()
    flood = stats.genpareto.ppf(1 + np.log(0.99) / rate, -k, threshold, alpha)
    assert flood == pytest.approx(results.estimate[100], rel=1e-4)
    assert len(listed_years("peaks-independent")) == pd.read_csv("out/status.csv").n_peaks[0]


def test_low_flows_have_the_moments_of_their_own_logarithms_and_are_not_called_floods(flows):
    results = run("g.csv", "--minima", "--model", "lp3:mom", "-T", 10)
    logs = np.log10(flows)
    mean, deviation, skew = parameters()
    assert [mean, deviation, skew] == pytest.approx([logs.mean(), logs.std(ddof=1), stats.skew(logs, bias=False)], 1e-5)
    assert 10 ** stats.pearson3.ppf(0.1, skew, mean, deviation) == pytest.approx(results.estimate[10], rel=1e-4)
    assert listed_years().Rank.iloc[flows.argmin()] == "1"
    assert not re.search("flood|peak", " ".join(by_label("record").values()))


@pytest.mark.parametrize(
    ("formula", "a", "words"), [("weibull", 0, "i / (n + 1)"), ("cunnane", 0.4, "(i − 0.4) / (n + 0.2)")]
)
def test_the_plotting_positions_follow_the_formula_that_is_named(flows, formula, a, words):
    run("g.csv", "--plotting-position", formula)
    years = listed_years()
    ranks = years.Rank.astype(int).to_numpy()
    assert words in prose(REPORT)
    assert (np.diff(flows[np.argsort(ranks)]) <= 0).all()
    assert years["Plotting position"].astype(float).to_numpy() == pytest.approx((ranks - a) / (41 - 2 * a), abs=5e-5)
    assert ((years.Use == "C") == (flows < np.sort(flows)[13])).all()


def test_a_bulletin_17c_flood_follows_from_the_report_alone(flows, here):
    flows[3] = 20
    pd.DataFrame({"year": 1961 + np.arange(40), "flow": flows}).to_csv("g.csv", index=False)
    history = config(
        here / "c.yaml",
        perception=[{"start_year": 1901, "end_year": 1960, "lower": 1200}],
        historical_floods=[{"year": 1910, "lower": 1500, "upper": 1900}],
    )
    at_station = run("g.csv", "--model", "lp3:ema", *history)
    station_moments = cells(REPORT, "moments").iloc[0, 1:].tolist()
    results = run("g.csv", "--model", "lp3:ema", "--regional-skew", -0.3, "--regional-skew-mse", 0.1, *history)
    moments = cells(REPORT, "moments")
    assert moments.iloc[0, 1:].tolist() == station_moments and at_station.estimate[100] != results.estimate[100]

    mean, deviation, skew = map(number, moments.iloc[1, 1:])
    factor, estimate, variance, lower, upper = map(
        number, cells(REPORT, "bulletin-curve").set_index("AEP").loc["0.01"][1:]
    )
    flood = results.loc[100]
    assert factor == pytest.approx(stats.pearson3.ppf(0.99, skew), abs=1e-4)
    assert 10 ** (mean + factor * deviation) == pytest.approx(flood.estimate, rel=1e-4)
    assert [estimate, lower, upper] == pytest.approx([flood.estimate, flood.lower, flood.upper], rel=5e-4)
    se = pd.read_csv("out/quantiles.csv").set_index("return_period").se[100]
    assert variance == pytest.approx((se / flood.estimate / np.log(10)) ** 2, abs=1e-5)

    years = listed_years()
    assert years.Use["1964"] == "PILF" and years.Use["1910"] == "H" and "1,500 to 1,900" in years.loc["1910"].tolist()
    # The floods above the threshold share the probability k / n, by Weibull's formula.
    k = 1 + (flows >= 1200).sum()
    assert number(years["Plotting position"]["1910"]) == pytest.approx(k / 100 / (k + 1), abs=5e-5)


def test_the_populations_combine_to_the_estimate(here):
    rng = np.random.default_rng(3)
    rain = np.where(np.arange(40) % 4, rng.gumbel(200, 120, 40).clip(20).round(), 0)
    frame = pd.DataFrame({"year": 1961 + np.arange(40), "snow_melt": rng.gumbel(300, 50, 40).round(), "storm": rain})
    frame.to_csv("g.csv", index=False)
    flood = run("g.csv", "--causes", "snow_melt,storm", "--model", "gev:lmom").estimate[100]
    shares = [number(share) for share in by_label("populations", 2).values()]
    chances = [stats.genextreme.sf(flood, k, xi, alpha) for xi, alpha, k in np.reshape(parameters(), (2, 3))]
    assert 1 - np.prod(1 - np.multiply(shares, chances)) == pytest.approx(0.01, rel=1e-3)
    assert shares == [1, 0.75] and len(listed_years("peaks-population-2")) == 30


def test_the_estimated_years_follow_from_the_constants_and_are_not_on_record(here):
    rng = np.random.default_rng(4)
    long = rng.lognormal(6, 0.4, 50).round()
    long[29] = 4000
    short = (0.5 * long[30:] * rng.lognormal(0, 0.05, 20)).round()
    pd.DataFrame({"year": 1951 + np.arange(50), "flow": long}).to_csv("long.csv", index=False)
    pd.DataFrame({"year": 1981 + np.arange(20), "flow": short}).to_csv("short.csv", index=False)
    pof("run", "long.csv", "short.csv", "--extend-from", "long", "-o", "out", "-j", 1, "--no-compare", "--draws", 400)
    report = here / "out" / pd.read_csv("out/status.csv").set_index("station").report["short"]
    a, b, m = map(number, cells(report, "extension").Value[-3:])
    x, y = (cells(report, "estimated-years").iloc[:, column].map(number).to_numpy() for column in (1, 2))
    assert 10 ** (a + b * (np.log10(x) - m)) == pytest.approx(y, rel=1e-3)
    assert y.max() > short.max() and f"Highest gauged value {short.max():,.0f}," in prose(report)
    assert pd.read_csv("out/probability.csv").query("station == 'short'").value.max() == short.max()


def test_the_regression_adds_up_to_the_prior_of_an_ungauged_site(here):
    results = run(SAMPLES / "synthetic_network.csv", "--sites", SAMPLES / "synthetic_sites.csv", "--site", "bridge")
    regression = cells(REPORT, "regression")
    *parts, total = map(number, regression.Contribution)
    assert sum(parts) == pytest.approx(total, abs=3e-4)
    assert total == pytest.approx(number(by_label("priors", 2)["ln Q₄, the index flood"]), abs=1e-3)
    for term in (1, 2):
        value, centre, scale, z = map(number, regression.iloc[term, 1:5])
        assert (np.log(value) - centre) / scale == pytest.approx(z, abs=2e-3)
    donors = cells(REPORT, "donor-gauges")
    kriged = (donors["Residual r"].map(number) * donors["Weight w, index flood"].map(number)).sum()
    assert kriged == pytest.approx(parts[-1], abs=0.01)
    growth = number(by_label("growth-curve", 2)["100"])
    assert growth * results.index_flood[100] == pytest.approx(results.estimate[100], rel=1e-3)


def test_the_transfer_follows_from_the_areas(flows, here):
    (here / "sites.csv").write_text("station,area_km2,scale_from\ng,400,\nbridge,500,g\n")
    results = run("g.csv", "--sites", "sites.csv", "--site", "bridge")
    transfer = by_label("transfer")
    factor = number(transfer["Transfer factor"])
    xi, alpha, k = parameters()
    assert factor == pytest.approx(1.25 ** number(transfer["Exponent b"]), rel=1e-4)
    assert factor * stats.genextreme.ppf(0.99, k, xi, alpha) == pytest.approx(results.estimate[100], rel=1e-4)


def test_a_peak_that_was_estimated_from_daily_means_is_not_called_gauged(here):
    run(SAMPLES / "synthetic_daily.csv", "--instantaneous", "--area-km2", 500, "-T", 100)
    assert "estimated from daily means" in by_label("record")["Highest estimated peak"]
    assert "highest gauged value" not in prose(REPORT).lower()


@pytest.mark.parametrize(
    ("site", "unit", "source"), [("G01", "m3/s", "the median of"), ("bridge", "ft3/s", "catchment descriptors")]
)
def test_the_first_page_of_an_feh_study_gives_qmed(site, unit, source, here):
    sites = SAMPLES / "synthetic_feh_sites.csv"
    floods = run("--sites", sites, "--site", site, "--model", "glo:feh2025", "--to-unit", unit, "-T", 2)
    text = by_label("basis")["Median annual flood (QMED)"]
    qmed, printed_unit = text.split()[:2]
    assert number(qmed) == pytest.approx(floods.design[2], rel=1e-3)
    assert printed_unit == unit.replace("3", "³") + "," and source in text
