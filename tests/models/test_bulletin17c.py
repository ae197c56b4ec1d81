"""`lp3:ema` against PeakFQ 7.5.1's results, and on cases of its own."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import SAMPLES, SHARED, annual_csv, chain, error, frame, models, pof, shared, table

from pof.models.low_outliers import grubbs_beck_p_values, log_flows

CASES = sorted(path.parent.name for path in SHARED.glob("reference/b17c/*/expected.json")) or ["absent"]
LOOSER_LIMITS = {
    "b17c6_santa_cruz": 2e-2,
    "mt_missouri_trib3": 2e-2,
    "mt_sullivan_creek": 2e-2,
    "mt_war_dance_creek": 1e-1,
}
LITIJA = SAMPLES / "litija_annual_maxima.csv"
EMA = ("--model", "lp3:ema")
PERIODS = "start_year,end_year,lower,upper\n"


def reference(case):
    folder = shared(f"reference/b17c/{case}")
    expected = json.loads((folder / "expected.json").read_text())
    options = [folder / "peaks.csv", "--perception", folder / "thresholds.csv"]
    if expected["historic_years"]:
        options += ["--historic-years", ",".join(map(str, expected["historic_years"]))]
    if expected["user_low_outlier_threshold"]:
        options += ["--low-outliers", expected["user_low_outlier_threshold"]]
    return expected, options


@pytest.mark.parametrize("case", CASES)
def test_reference_fits_and_limits(case):
    expected, options = reference(case)
    options += ["--skew", expected["skew_option"]]
    if expected["skew_option"] != "station":
        options += ["--regional-skew", expected["regional_skew"], "--regional-skew-mse", expected["regional_skew_mse"]]
    for weighting, results in [("inv", expected)] + [("hwn", expected.get("hwn"))] * ("hwn" in expected):
        text = pof("fit", *options, *EMA, "--skew-weighting", weighting).stdout
        fit, wanted = frame(text).iloc[0], pd.DataFrame(results["quantiles"])
        assert (fit.n_years, fit.low_outlier_count) == (expected["n_years"], expected["low_outlier_count"])
        assert np.nan_to_num(fit.low_outlier_threshold) == (expected["low_outlier_threshold"] or 0)
        assert (fit["shape"], fit.station_skew) == pytest.approx((results["skew"], expected["station_skew"]), abs=5e-4)
        aeps = ",".join(map(str, wanted.aep))
        found = table("quantiles", "-", "--aep", aeps, "--level", expected["confidence_level"], stdin=text)
        assert found.estimate.values == pytest.approx(wanted.flow.values, rel=1e-4)
        limits = ["lower", "upper"]
        assert found[limits].values == pytest.approx(wanted[limits].values, rel=LOOSER_LIMITS.get(case, 2e-3))


@pytest.mark.parametrize("case", CASES)
def test_reference_positions_and_p_values(case):
    expected, options = reference(case)
    found, wanted = (table("positions", *options).set_index("year").aep, pd.DataFrame(expected["plotting_positions"]))
    assert sorted(found.index) == sorted(wanted.water_year)
    assert found[wanted.water_year].values == pytest.approx(wanted.aep.values, abs=1e-5)
    if expected.get("mgbt"):
        peaks = pd.read_csv(options[0]).query(f"water_year not in {expected['historic_years']}")
        exact = peaks.upper[peaks.lower == peaks.upper]
        flows = np.sort([*exact, *peaks.upper[(peaks.lower < peaks.upper) & (peaks.upper <= exact.min())]])
        assert grubbs_beck_p_values(log_flows(flows)) == pytest.approx(expected["mgbt"]["p_values"], abs=5e-5)


def test_a_complete_record_gives_the_moment_fit():
    floods = chain(("fit", LITIJA, *models("lp3:ema", "lp3:mom"), "--low-outliers", "none"), ("quantiles", "-"))
    ema, moments = (group.estimate.values for _, group in floods.groupby("model"))
    assert ema == pytest.approx(moments, rel=1e-9)


def test_probability_inverts_the_limits():
    fit = pof("fit", LITIJA, *EMA, "--regional-skew", 0.1, "--regional-skew-mse", 0.2).stdout
    flood = table("quantiles", "-", "-T", 100, stdin=fit).iloc[0]
    found = table("probability", "-", "--value", f"{flood.lower},{flood.estimate},{flood.upper}", stdin=fit)
    assert (found.aep_lower[0], found.aep[1], found.aep_upper[2]) == pytest.approx([0.01] * 3, rel=1e-6)


def test_the_fit_does_not_depend_on_the_unit():
    values = np.append(pd.read_csv(LITIJA).value, [0, 0, 30])
    steps = ("fit", "-", *EMA), ("quantiles", "-", "-T", "10,100")
    plain, scaled = (
        chain(*steps, stdin=annual_csv(values * unit))[["estimate", "lower", "upper"]].values / unit
        for unit in (1, 1e-4)
    )
    assert scaled == pytest.approx(plain, rel=1e-5)


def test_pitfall_18_zero_flows_are_counted_or_censored():
    record = annual_csv([0, *pd.read_csv(LITIJA).value])
    for model in ("lp3:mom", "lognormal:mle"):
        fit = table("fit", "-", "--model", model, stdin=record).iloc[0]
        assert (fit.n_years, fit.n_peaks, fit.dry_years) == (59, 58, 1)
    fit = table("fit", "-", *EMA, stdin=record).iloc[0]
    assert (fit.n_years, fit.low_outlier_count) == (59, 1)
    assert "1951" in error("fit", "-", *EMA, "--low-outliers", "none", stdin=record)


@pytest.mark.parametrize(
    "periods, years",
    [
        ("1900,1960,0,inf\n1955,2010,0,inf\n", "1955-1960"),
        ("1953,1954,2000,inf\n1955,2010,0,inf\n", "1953-1954"),
        ("1900,1952,3000,2000\n1953,2010,0,inf\n", "1900-1952"),
        ("1952,1900,3000,inf\n1953,2010,0,inf\n", "1952-1900"),
    ],
)
def test_contradictory_thresholds_name_the_years(here, periods, years):
    (here / "periods.csv").write_text(PERIODS + periods)
    assert years in error("fit", LITIJA, *EMA, "--perception", "periods.csv")


def test_missing_years(here):
    record = pd.read_csv(LITIJA).query("not 1970 <= year <= 1974")
    record.to_csv("gappy.csv", index=False)
    unknown = pof("fit", "gappy.csv", *EMA)
    assert "1970-1974 are treated as unknown" in unknown.stderr and frame(unknown.stdout).n_years[0] == 53
    for rule in ("min", "mean", "max"):
        by_rule, by_number = (
            table("fit", "gappy.csv", *EMA, "--missing-years", x) for x in (rule, record.value.agg(rule))
        )
        assert by_rule.n_years[0] == 58 and by_rule.location[0] == pytest.approx(by_number.location[0])


def test_a_config_holds_thresholds_and_floods_inline(here):
    (here / "c.yaml").write_text(
        "model: lp3:ema\nperception:\n  - {start_year: 1850, end_year: 1952, lower: 2400}\n"
        "  - {start_year: 1953, end_year: 2010, lower: 0, upper: .inf}\n"
        "historical_floods:\n  - {year: 1895, value: 2900}\n  - {year: 1923, lower: 2500, upper: 2800}\n"
    )
    (here / "periods.csv").write_text(PERIODS + "1850,1952,2400,inf\n1953,2010,0,inf\n")
    rows = "".join(f"{year:.0f},{value},{value}\n" for year, value in pd.read_csv(LITIJA).values)
    (here / "peaks.csv").write_text("water_year,lower,upper\n1895,2900,2900\n1923,2500,2800\n" + rows)
    inline = table("fit", LITIJA, "--config", "c.yaml")
    options = (*EMA, "--perception", "periods.csv", "--historic-years", "1895,1923")
    for files in (table("fit", "peaks.csv", *options), chain(("extract", "peaks.csv"), ("fit", "-", *options))):
        assert inline.drop(columns="station").equals(files.drop(columns="station"))
    assert inline.n_years[0] == 161
    pof("run", LITIJA, "--config", "c.yaml", "-o", "out")
    assert "lp3:ema" in set(pd.read_csv("out/compare.csv").model)
    assert "Perception threshold" in (here / "out/report.html").read_text()


def watstore(codes):
    """Litija's peaks in WATSTORE cards, under an invented number, with qualification codes in some years."""
    cards = [
        f"3{'01234567':15}{year:.0f}0315{value:7g}{codes.get(year, '')}" for year, value in pd.read_csv(LITIJA).values
    ]
    return "\n".join([f"Z{'01234567':31}USGS", f"N{'01234567':15}Test River", *cards, ""])


def test_qualification_codes(here):
    (here / "coded.txt").write_text(watstore({1953: "4", 1960: "8", 1961: "3", 1962: "26", 1963: "C", 1964: "25"}))
    peaks = pd.read_csv(LITIJA).set_index("year").value.astype(float)
    bounds = pd.DataFrame({"lower": peaks, "upper": peaks}).drop([1961, 1962, 1963])
    bounds.loc[1953, "lower"], bounds.loc[1960, "upper"] = 0, np.inf
    bounds.to_csv("bounds.csv")
    result, columns = pof("fit", "coded.txt", *EMA), ["n_years", "location", "scale", "shape"]
    assert frame(result.stdout)[columns].equals(table("fit", "bounds.csv", *EMA)[columns])
    assert (
        "1961 are left out: they are coded as dam failures" in result.stderr
        and "1962-1963 are left out" in result.stderr
    )
    assert table("fit", "coded.txt", *EMA, "--keep-regulated").n_years[0] == 57


def test_a_historic_peak_needs_a_threshold(here):
    (here / "coded.txt").write_text(watstore({1953: "7"}))
    for model in ("lp3:ema", "gev"):
        result = pof("fit", "coded.txt", "--model", model)
        assert frame(result.stdout).n_years[0] == 57 and "historic" in result.stderr


def test_a_specification_file_stands_in_for_options(here):
    (here / "peaks.txt").write_text(watstore({}))
    study = (
        "I ASCI C:\\study\\PEAKS.TXT\nO File out.prt\nO ConfInterval 0.9\n' a comment\nStation 01234567\n"
        " Analyze EMA\n PCPT_Thresh 1900 2010 0 1E+20 Default\n PCPT_Thresh 1900 1952 2400 1E+20 Historic\n"
        " Interval 1923 2500 2800\n SkewOpt Weighted\n GenSkew -0.2\n SkewSE 0.5\n LOType FIXED\n LoThresh 700\n"
        " Latitude 46.05\n"
    )
    (here / "study.psf").write_text(study)
    (here / "c.yaml").write_text(
        "model: lp3:ema\nregional_skew: -0.2\nregional_skew_mse: 0.25\nskew_weighting: hwn\nlow_outliers: 700\n"
        "perception: [{start_year: 1900, end_year: 1952, lower: 2400}, {start_year: 1953, end_year: 2010, lower: 0}]\n"
        "historical_floods: [{year: 1923, lower: 2500, upper: 2800}]\n"
    )
    result = pof("fit", "study.psf")
    assert result.stdout == pof("fit", "peaks.txt", "--config", "c.yaml").stdout
    assert result.stdout == pof("fit", "peaks.txt", "--psf", "study.psf").stdout
    assert "Latitude" in result.stderr and "O File" in result.stderr
    pof("run", "study.psf", "-o", "out", "--no-report", "--no-compare")
    assert set(pd.read_csv("out/quantiles.csv").level) == {0.9}
    for line, named in ((" Wobble 3\n", "Wobble"), (" Analyze B17B\n", "B17B"), (" WeightOpt ERL\n", "ERL")):
        (here / "study.psf").write_text(study + line)
        assert named in error("fit", "study.psf", status=2)


@pytest.mark.parametrize("name", ["peaks_08167000.txt", "huron_peaks.watstore.txt"])
def test_real_peak_files(name):
    flood = chain(("fit", shared(f"gauges/usgs/{name}"), *EMA), ("quantiles", "-", "-T", 100)).iloc[0]
    assert flood.uncertainty == "cohn" and flood.lower < flood.estimate < flood.upper


@pytest.mark.parametrize("model", ["lp3:ema", "gev:bayes", "poisson+gp:bayes"])
def test_missing_years_never_fill_the_gap_of_a_mistyped_year(here, model):
    pof("extract", SAMPLES / "synthetic_daily.csv", "-o", "peaks.csv")
    (here / "periods.csv").write_text(PERIODS + "1500,1510,5000,inf\n")
    result = pof("fit", "peaks.csv", "--model", model, "--perception", "periods.csv", "--missing-years", "max")
    assert "suggests a mistyped year" in " ".join(result.stderr.split())
    assert "odd_years" in frame(result.stdout)["flags"][0]


@pytest.mark.parametrize("mse", [np.nan, -0.1])
def test_a_weighted_row_without_the_error_of_its_regional_skew_is_refused_in_plain_words(mse):
    fit = table("fit", LITIJA, *EMA, "--regional-skew", 0.1, "--regional-skew-mse", 0.1)
    edited = fit.assign(regional_skew_mse=mse).to_csv(index=False)
    assert "`regional_skew_mse` must be a number of at least 0" in error("quantiles", "-", stdin=edited)
