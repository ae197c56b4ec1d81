"""Mixed populations: floods of several causes or seasons as one curve."""

import numpy as np
import pandas as pd
from helpers import DAILY, SAMPLES, case, table
from pytest import approx
from scipy import optimize, stats

import pof as package


def two_causes(years=60, absent=0.0):
    rng = np.random.default_rng(3)
    rain = np.where(rng.random(years) < absent, np.nan, stats.genextreme(-0.2, 70, 35).rvs(years, random_state=rng))
    flows = pd.DataFrame(
        {
            "year": 1951 + np.arange(years),
            "snow": stats.genextreme(0.1, 100, 20).rvs(years, random_state=rng),
            "rain": rain,
        }
    )
    return flows.round(2)


def cdfs(fits):
    return [stats.genextreme(row.shape, row.location, row.scale).cdf for row in fits.itertuples()]


def test_own_maxima_multiply_and_allow_for_years_without_a_cause():
    fits = package.fit(two_causes(absent=0.4), "gev:lmom", causes="snow,rain")
    (snow, rain), share = cdfs(fits), two_causes(absent=0.4).rain.notna().mean()
    assert fits.share.tolist() == approx([1, share]) and set(fits.combination) == {"product"}
    floods = [
        optimize.brentq(lambda x, t=t: snow(x) * (1 - share + share * rain(x)) - 1 + 1 / t, 1, 5000) for t in (2, 100)
    ]
    assert package.quantiles(fits, [2, 100]).estimate.tolist() == approx(floods)
    assert package.probability(fits, floods).aep.tolist() == approx([0.5, 0.01])


def test_labelled_maxima_mix():
    own = two_causes().set_index("year")
    fits = package.fit(pd.DataFrame({"flow": own.max(axis=1), "kind": own.idxmax(axis=1)}), "gev:lmom", causes="kind")
    flood = package.quantiles(fits, 50).estimate[0]
    assert sum(share * cdf(flood) for share, cdf in zip(fits.share, cdfs(fits), strict=True)) == approx(0.98)
    assert fits.share.sum() == approx(1) and set(fits.combination) == {"mixture"}


def test_norway_seasons():
    expected, read = case("mixed/norway_seasons")
    own, periods = read("seasons").set_index(["station", "year"]), expected["setup"]["return_periods"]
    labelled = pd.DataFrame({"flow": own.max(axis=1), "season": own.idxmax(axis=1)})
    for data, causes, levels in (
        (own, list(own), lambda x: x["product"]),
        (labelled, "season", lambda x: x["mixture"]["levels"]),
    ):
        for station, rows in package.design(data, periods, model="gev:lmom", causes=causes, uncertainty="none").groupby(
            "station"
        ):
            assert rows.design.tolist() == approx(levels(expected["computed"][station]), rel=1e-4)


def test_seasons_take_each_seasons_maxima():
    flows = pd.read_csv(DAILY, index_col=0, parse_dates=True).squeeze()["1990":]
    summer = flows[(flows.index.month >= 5) & (flows.index.month <= 10)]
    fits = package.fit(package.extract(flows), "gev:lmom", seasons="11-4,5-10")
    assert fits.l1[1] == approx(summer.groupby(summer.index.year).max().mean())


def test_dependent_and_scarce_causes_are_warned_of():
    own = two_causes()
    assert (
        "dependent_causes"
        in package.design(own.assign(rain=own.snow + own.rain / 5), 100, causes="snow,rain")["flags"][0]
    )
    assert (
        "few_floods"
        in package.design(own.assign(rain=own.rain.where(own.year < 1959)), 100, causes="snow,rain")["flags"][0]
    )


def test_dated_maxima_mix_by_their_season_and_keep_their_warnings():
    path = SAMPLES / "synthetic_usgs_peaks.txt"
    fits = table("fit", path, "--model", "gev:lmom", "--seasons", "11-4,5-10")
    assert set(fits.combination) == {"mixture"} and fits.n_peaks.sum() == 60 and "history_left_out" in fits["flags"][0]
