"""Published results, through the command line. Sources: tests/published/README.md and sample_data/README.md."""

import numpy as np
import pandas as pd
import pytest
from helpers import FIT_HEADER, PUBLISHED, SAMPLES, annual_csv, chain, models, pof, shared, table
from scipy import stats

from pof.distributions.estimators import reduced_gumbel_moments

LITIJA = SAMPLES / "litija_annual_maxima.csv"
TAYLOR = ("--uncertainty", "taylor")


def test_plavsic_quantile_errors():
    cells = pd.read_csv(PUBLISHED / "pot_quantile_errors.csv")
    assert len(cells) == 422
    for period, group in cells.groupby("return_period"):
        typed = group.assign(station="x", n_peaks=group.n_years * group.rate, threshold=0, scale=1)
        found = table("quantiles", "-", "-T", period, *TAYLOR, stdin=typed.to_csv(index=False))
        for name in ("bias", "se"):
            assert list(100 * found[name] / found.estimate) == pytest.approx(list(group[f"{name}_percent"]), abs=0.1)


def test_bezdan():
    printed = np.array(
        [
            [7367, -5.8, 351, 8661, -5.8, 535, 0.56, 0.078, 0.40],
            [7245, -71.3, 410, 8290, -92.6, 910, 0.39, 0.042, 0.47],
            [7309, 15.7, 519, 8481, 239.5, 1304, 0.48, 0.124, 0.68],
            [7259, -51.0, 401, 8424, -79.5, 718, 0.43, 0.058, 0.38],
            [7329, 9.9, 428, 8576, 50.0, 773, 0.52, 0.126, 0.47],
            [7367, -6.7, 353, 8661, -7.0, 536, 0.56, 0.078, 0.40],
        ]
    ).T
    for period, (flood, bias, se) in ((100, printed[:3]), (1000, printed[3:6])):
        found = table("quantiles", PUBLISHED / "bezdan_fit.csv", "-T", period, *TAYLOR)
        assert found.estimate.values == pytest.approx(flood, abs=3)
        assert found.bias.values == pytest.approx(bias, abs=1)
        assert found.se.values == pytest.approx(se, rel=0.005)
    found = table("probability", PUBLISHED / "bezdan_fit.csv", "--value", 7689, *TAYLOR)
    assert pytest.approx(printed[6:], abs=0.01) == 100 * found[["aep", "aep_bias", "aep_se"]].values.T


def test_coles_rainfall():
    peaks = pof("extract", shared("gauges/users/rain.csv"), "--threshold", 30, "--independence", "none").stdout
    fits = pof("fit", "-", "--model", "poisson+gp:mle", stdin=peaks).stdout
    fit = table("fit", "-", "--model", "poisson+gp:mle", stdin=peaks).iloc[0]
    assert (fit.n_peaks, round(fit.scale, 2), round(fit["shape"], 3)) == (152, 7.44, -0.184)
    assert table("quantiles", "-", "--ari", 100, stdin=fits).estimate[0] == pytest.approx(106.3, abs=0.05)


def test_port_pirie():
    fit = ("fit", shared("gauges/users/portpirie.csv"), "--model", "gev:mle")
    row = table(*fit).iloc[0]
    assert (round(row.location, 2), round(row.scale, 3), round(row["shape"], 3)) == (3.87, 0.198, 0.050)
    assert chain(fit, ("quantiles", "-", "-T", 100)).estimate[0] == pytest.approx(4.69, abs=0.005)


def test_huron():
    extract = ("extract", shared("gauges/usgs/huron_daily.txt"), "--area-km2", 1888, "--threshold", "rate:3")
    fit = ("fit", "-", "--model", "poisson+gp:pwm")
    row = chain(extract, fit).iloc[0]
    assert (row.station, round(row.n_years, 2), row.threshold, row.n_peaks) == ("04174500", 101.05, 1010, 303)
    assert (round(row["shape"], 4), round(row.scale, 1)) == (0.0609, 739.3)
    assert round(chain(extract, fit, ("quantiles", "-", "-T", 100)).estimate[0]) == 4570


@pytest.mark.parametrize("unit", [1, 1e4, 1e-4, 35_314.7])
def test_pitfall_1_litija_quantiles_in_any_unit(unit):
    printed = pd.read_csv(PUBLISHED / "litija_am_quantiles.csv")
    record = annual_csv(pd.read_csv(LITIJA).value * unit)
    steps = ("fit", "-", *models(*printed.model.unique())), ("quantiles", "-", "-T", "10,50,100,500", *TAYLOR)
    found = chain(*steps, stdin=record)
    both = printed.merge(found, on=["model", "return_period"])
    assert len(both) == 96
    assert ((both.estimate / unit / both.value - 1).abs() <= both.rel_tol).all()
    plain = chain(*steps, stdin=LITIJA.read_text())
    assert found.estimate.values / unit == pytest.approx(plain.estimate.values, rel=1e-7)
    assert found.se.values / unit == pytest.approx(plain.se.values, rel=1e-4, nan_ok=True)


def test_litija_lmoments():
    row = table("fit", LITIJA, "--model", "glo:lmom").iloc[0]
    # l2 is 222.046, which the thesis prints as 222.1 by rounding twice.
    assert (round(row.l1, 1), round(row.l2, 2), round(row.t3, 3)) == (1234.4, 222.05, 0.117)
    assert chain(("fit", LITIJA, "--model", "glo:feh"), ("quantiles", "-", "-T", 2)).estimate[0] == pytest.approx(1174)


def test_litija_fit_statistics():
    printed = pd.read_csv(PUBLISHED / "litija_am_fit_statistics.csv", dtype=str).set_index("model")
    found = table("compare", LITIJA, *models(*printed.index), "--uncertainty", "none").set_index("model")
    for (model, name), text in printed.stack().dropna().items():
        last_digit = 10.0 ** -len(text.partition(".")[2])
        assert found.loc[model, name] == pytest.approx(float(text), rel=0.01, abs=last_digit), (model, name)
    fit, values = table("fit", LITIJA, "--model", "gev:lmom").iloc[0], pd.read_csv(LITIJA).value
    oracle = stats.genextreme(fit["shape"], fit.location, fit.scale)
    assert found.ks["gev:lmom"] == pytest.approx(stats.kstest(values, oracle.cdf).statistic)
    assert found.aic["gev:lmom"] == pytest.approx(6 - 2 * oracle.logpdf(values).sum())


def test_litija_peaks_over_threshold(here):
    """The dates were not published, so the peaks are dealt to years in the published numbers."""
    counts = np.repeat(np.arange(9), [3, 10, 12, 14, 6, 8, 2, 2, 1])
    years = 1953 + np.repeat(np.arange(58), np.roll(counts, 20))
    values = 662 + pd.read_csv(SAMPLES / "litija_excesses_over_662.csv").excess
    pd.DataFrame({"series": "pot", "year": years, "value": values, "threshold": 662}).to_csv("p.csv", index=False)
    fit = table("fit", "p.csv", *models("poisson+exp", "negbin+exp"))
    assert (fit.rate[0], round(fit.dispersion[1], 2), round(fit.scale[0], 1)) == (3, 1.12, 320.1)
    floods = chain(("fit", "p.csv", "--model", "poisson+exp"), ("quantiles", "-", "-T", "10,50,100,500"))
    assert list(floods.estimate) == pytest.approx([1734, 2263, 2486, 3003], abs=1)
    pof("compare", "p.csv", "--model", "poisson+exp", "--tests", "t.csv")
    tests = pd.read_csv("t.csv").set_index("test")
    assert round(tests.statistic["dispersion"], 1) == 64.0
    assert list(tests.statistic[["counts_chi2", "g", "r_sqrt_n"]].round(2)) == [2.60, 7.89, -0.12]
    assert tests.p_value["counts_chi2"] == pytest.approx(stats.chi2.sf(tests.statistic["counts_chi2"], 5))


def test_textbook_gumbel():
    mean, deviation, _ = reduced_gumbel_moments(41)
    assert (round(mean, 5), round(deviation, 5)) == (0.54420, 1.14358)
    fit = ("fit", PUBLISHED / "textbook_annual_maxima.csv", *models("gumbel:mom", "gumbel:small-sample"))
    floods = chain(fit, ("quantiles", "-", "-T", 65)).estimate
    assert list(floods.round(1)) == [162.7, 176.1]
    values = pd.read_csv(PUBLISHED / "textbook_annual_maxima.csv").value
    assert round((floods[1] - values.mean()) / values.std(), 3) == 3.168


def test_pirot():
    printed = pd.read_csv(PUBLISHED / "pirot_plotting_positions.csv").dropna()
    record = printed[["year", "value"]].to_csv(index=False)
    found = table("positions", "-", "--missing-years", 36.8, "--low-outlier-positions", "median", stdin=record)
    assert list(found.value[found.low_outlier]) == [24.0]
    # The two floods of 89.8 are tied, so positions are compared in order of size.
    assert np.sort(100 * found.aep) == pytest.approx(np.sort(printed.exceedance_percent), abs=0.006)


def test_knjazevac(here):
    values = np.concatenate([np.linspace(200, 61, 41), np.linspace(59, 41, 6), np.linspace(39, 20, 7)])
    periods = "start_year,end_year,lower,upper\n1951,2004,0,inf\n2005,2005,40,inf\n2006,2006,60,inf\n"
    (here / "periods.csv").write_text(periods)
    found = table("positions", "-", "--perception", "periods.csv", stdin=annual_csv(values))
    assert list((100 * found.aep[[39, 41, 46, 47, 53]]).round(2)) == [69.73, 74.85, 83.05, 86.61, 98.09]


def test_a_typed_row_needs_only_ten_columns():
    flood = table("quantiles", "-", "-T", 100, stdin=FIT_HEADER + "007,gumbel:mom,30,30,,,,100,20,\n").iloc[0]
    assert flood.station == "007" and flood.lower < flood.estimate < flood.upper
    assert flood.estimate == pytest.approx(stats.gumbel_r(100, 20).isf(0.01))
