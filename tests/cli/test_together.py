"""Features that are right together: each case was a silently wrong number in release 1.1."""

import shutil

import numpy as np
import pandas as pd
import pytest
from helpers import FAULTS, SAMPLES, chain, config, error, frame, pof, shared, table

import pof as package

FLOWS = ["design", "estimate", "lower", "upper"]
NETWORK, DAILY = SAMPLES / "synthetic_network.csv", SAMPLES / "synthetic_daily.csv"


@pytest.fixture(autouse=True)
def inputs(here):
    for folder in ("together", "side_files"):
        shutil.copytree(FAULTS / folder, here, dirs_exist_ok=True)


def design(*words):
    return table("design", *words, *([] if {"-T", "--risk", "--config"} & set(words) else ["-T", 100]))


def flood(*words):
    return design(*words).design.item()


def flags(rows):
    return set(" ".join(rows["flags"].dropna()).split())


def run(*words):
    pof("run", *words, "-o", "out", "--no-compare", "-j", 1)
    return pd.read_csv("out/design.csv", dtype={"station": str})


def test_measured_floods_from_before_the_daily_record_count():
    both = design("A_daily.csv.gz", "A_peaks.csv")
    assert both.n_years.item() == 25 and both.design.item() > 1.5 * flood("A_daily.csv.gz", "A_peaks_without_big.csv")
    peaks = table("extract", "A_daily.csv.gz", "A_peaks.csv")
    assert {900, 1400} <= set(peaks.value[peaks.peak_only.notna()])
    assert "flood_left_out" in flags(design("A_daily.csv.gz", "A_peaks.csv", "--model", "poisson+gp:pwm"))


def test_a_flood_that_only_the_daily_record_shows_is_named():
    days = pd.read_csv("A_daily.csv.gz", parse_dates=["date"])
    maxima = days.groupby(days.date.dt.year.rename("year"))["discharge (m3/s)"].max()
    (1.2 * maxima.drop(maxima.idxmax())).to_frame("peak (m3/s)").assign(station="A").to_csv("peaks.csv")
    assert str(maxima.idxmax()) in design("A_daily.csv.gz", "peaks.csv").note.item()


def test_start_cuts_the_history_too_even_at_an_earlier_step():
    alone = flood("am.csv")
    assert flood("old.csv", "--perception", "per.csv", "--start", 1980) == pytest.approx(alone)
    fit = ("fit", "-", "--model", "design", "--perception", "per.csv")
    for steps in ([("extract", "old.csv", "--start", 1980), fit], [("extract", "old.csv"), (*fit, "--start", 1980)]):
        assert chain(*steps, ("quantiles", "-", "-T", 100)).predictive.item() == pytest.approx(alone)


def test_a_unit_is_converted_once_and_typed_flows_stay_in_the_records(here):
    options = ("--config", "twice.yaml")
    found = chain(("extract", *options), ("fit", "-", *options), ("quantiles", "-", *options))
    assert found.predictive.item() == pytest.approx(flood("am.csv") / 0.3048**3, rel=1e-6)
    options = config(here / "c.yaml", to_unit="l/s", perception="per.csv", model="design", value=1500)
    found = chain(("extract", "old.csv", *options), ("fit", "-", *options), ("probability", "-", *options))
    plain = chain(
        ("fit", "old.csv", "--perception", "per.csv", "--model", "design"), ("probability", "-", "--value", 1500)
    )
    assert found.value.item() == pytest.approx(1.5e6) and found.aep.item() == pytest.approx(plain.aep.item(), rel=1e-5)


def test_a_unit_that_the_file_contradicts_is_flagged():
    assert "unit_overruled" in flags(design("am_cfs.csv", "--unit", "m3/s"))
    assert "unit_overruled" not in flags(design("am_cfs.csv", "--unit", "ft3/s"))


def test_thresholds_in_a_unit_of_their_own_are_converted(here):
    (here / "litres.csv").write_text("start_year,end_year,lower (l/s)\n1880,1979,1200000\n1980,2019,0\n")
    assert flood("old.csv", "--perception", "litres.csv") == pytest.approx(flood("old.csv", "--perception", "per.csv"))


def test_a_stage_takes_no_allowance_and_is_not_scaled_by_area():
    assert "no true zero" in error("design", "stage.csv", "--allowance", "20%")
    pd.read_csv("stage.csv").assign(station="A").to_csv("levels.csv", index=False)
    assert "do not scale with area" in error("design", "levels.csv", "--sites", "twin.csv", "--site", "twin")


@pytest.mark.parametrize(("record", "power"), [("A_mm.csv", -0.25), ("A_m3s.csv", 0.75)])
def test_a_depth_of_runoff_falls_with_area_as_a_discharge_rises(record, power):
    gauge, site = design(record, "--sites", "double.csv").estimate
    assert site / gauge == pytest.approx(1.9**power, rel=1e-6)


def test_a_network_in_depths_gives_the_floods_of_the_same_network_in_discharges():
    records, sites = pd.read_csv(NETWORK), SAMPLES / "synthetic_sites.csv"
    area = pd.read_csv(sites, index_col="station").area_km2
    depths = records.iloc[:, :2].assign(**{"flow (mm/d)": records.iloc[:, 2] * 86.4 / records.station.map(area)})
    depths.to_csv("depths.csv", index=False)
    asked = ("--sites", sites, "--site", "G01", "--site", "bridge")
    found = design("depths.csv", *asked)
    assert (found.design * area[found.station].values / 86.4).tolist() == pytest.approx(
        design(NETWORK, *asked).design, 1e-3
    )


@pytest.mark.parametrize("more", [(), ("--prior", "flat"), ("--low-outliers", 50)])
def test_a_site_of_the_gauges_own_area_gets_its_flood(more):
    found = design("A_dry.csv", "--sites", "twin.csv", "-T", "2,10,100", *more).groupby("station")
    gauge, twin = (found.get_group(station) for station in ("A", "twin"))
    assert twin[FLOWS].to_numpy() == pytest.approx(gauge[FLOWS].to_numpy()) and flags(twin) == flags(gauge)


@pytest.mark.parametrize(("record", "periods"), [("old_0123.csv", "per_123.csv"), ("peaks_id.csv", "perc_zero.csv")])
def test_an_id_that_lost_its_zero_stops_the_study(record, periods):
    assert "in the records" in error("design", record, "--perception", periods)


def test_rows_of_no_station_are_named(here):
    assert "Write the ids alike" in error("design", "old.csv", "--perception", "per_0123.csv")
    (here / "more.csv").write_text((here / "per_0123.csv").read_text() + "1900,1950,9,inf,0456\n")
    assert "0456 match no station" in pof("design", "old_0123.csv", "--perception", "more.csv").stderr
    assert "all 24 stations" in pof("fit", NETWORK, "--model", "gev:mle", "--perception", "per.csv").stderr


@pytest.mark.parametrize("model", ["design", "lp3:ema", "gev:mle"])
def test_a_history_that_the_gauge_contradicts_is_flagged(model):
    assert "history_conflict" in flags(design("am.csv", "--perception", "per_400.csv", "--model", model))
    assert "history_conflict" not in flags(design("old.csv", "--perception", "per.csv", "--model", model))


def test_estimating_the_peaks_leaves_the_volumes_alone():
    asked = (DAILY, "--variable", "volume", "--threshold", 150)
    assert flood(*asked, "--instantaneous") == flood(*asked)
    means, peaks = (table("extract", DAILY, "--threshold", 150, *more) for more in ((), ("--instantaneous",)))
    both = means.merge(peaks, on=["series", "time"]).query("series == 'pot'")
    assert len(both) > 100 and both.volume_y.median() == pytest.approx(both.volume_x.median(), rel=0.01)
    assert "without --instantaneous" in error("fit", "-", "--variable", "volume", stdin=peaks.to_csv(index=False))


def test_design_and_run_separate_peaks_by_the_same_areas():
    asked = ("daily_net.csv.gz", "--sites", "daily_sites.csv", "-T", 100)
    assert run(*asked, "--no-report").equals(design(*asked))


def test_a_gauge_on_another_continent_changes_nothing():
    asked = ("--site", "bridge", "--site", "typo")
    far, near = (design(NETWORK, "far.csv", "--sites", f"sites_{name}.csv", *asked) for name in ("far", "near"))
    assert far.design.tolist() == near.design.tolist() and "outside_network" in far["flags"][1]


def test_row_numbers_are_no_descriptor_and_the_descriptors_are_named():
    result = pof("design", NETWORK, "--sites", "sites_row.csv", "--site", "G01", "-T", 100)
    assert frame(result.stdout).design.item() == flood("net.csv", "--sites", "sites_g.csv", "--site", "G01")
    assert "the descriptors are rain_mm" in result.stderr


def test_side_files_are_read_with_care():
    usual = flood("net.csv", "--site", "G01", "--sites", "sites_g.csv")
    assert flood("net.csv", "--site", "G01", "--sites", "sites_area_words.csv") == usual
    assert flood("net.csv", "--site", "G01", "--sites", "sites_own999.csv") == pytest.approx(usual, rel=0.02)
    assert "0, 0" in pof("design", "net.csv", "--site", "G01", "--sites", "sites_00.csv").stderr
    trend = ("peaks.csv", "--trend", "location", "--covariate")
    assert flood(*trend, "cov_remarks.csv") == flood(*trend, "cov.csv")


@pytest.mark.parametrize("model", ["design", "gumbel:lmom", "normal:mle"])
def test_a_low_flow_is_never_negative(model):
    found = design("lows.csv", "--minima", "--model", model)
    assert found[FLOWS].min().min() == 0
    steps = ("fit", "lows.csv", "--minima", "--model", model), ("quantiles", "-", "-T", 100)
    assert chain(*steps)[["predictive", "estimate", "lower"]].min().min() == 0


def test_the_risk_over_a_life_is_what_is_averaged():
    """For a normal sample the predictive distribution of the largest of n more values is known by simulation."""
    rng = np.random.default_rng(3)
    sample = rng.normal(1000, 100, 20)
    found = package.design(sample, model="normal:bayes", risk=0.5, lifetime=100).design.item()
    deviation = sample.std(ddof=1) * np.sqrt(19 / rng.chisquare(19, 50_000))
    mean = rng.normal(sample.mean(), deviation / np.sqrt(20))
    largest = mean + deviation * rng.standard_normal((100, 50_000)).max(axis=0)
    assert (largest > found).mean() == pytest.approx(0.5, abs=0.01)


def test_a_series_is_what_its_name_says():
    stages = pd.read_csv("stage.csv", index_col="year")
    series, whole = (package.design(data, 100) for data in (stages.iloc[:, 0], stages))
    assert series.quantity.item() == "stage" and series.unit.item() == "m" and series.design.equals(whole.design)


def test_an_index_flood_works_in_every_command():
    asked = (NETWORK, "--model", "gev:regional", "-T", 100)
    expected = design(*asked)
    assert run(*asked, "--no-report").equals(expected)
    assert table("compare", *asked).q100.tolist() == expected.estimate.tolist()


def test_a_pooled_fit_says_so_in_the_fit_table():
    found = run(NETWORK, "--sites", SAMPLES / "synthetic_sites.csv", "--site", "G01", "--model", "design")
    assert pd.read_csv("out/fit.csv").basis.item() == found.basis[0] and "neighbouring gauges" in found.basis[0]


def test_python_draws_what_the_command_line_draws():
    assert package.plot(package.compare("am.csv", "gev:lmom")).axes
    with pytest.raises(package.UsageError, match="one station"):
        package.plot(package.quantiles(package.fit(NETWORK), 100))


def test_a_lifetime_gives_the_risk_of_an_ari():
    found = chain(("fit", "am.csv"), ("quantiles", "-", "--ari", 100, "--lifetime", 50))
    assert found.risk.item() == pytest.approx(1 - np.exp(-0.5))


def test_a_run_takes_a_peaks_table_and_keeps_its_cautions(here):
    days = pd.read_csv("A_daily.csv.gz")
    days.iloc[3000, -1] = 5000
    days.to_csv("spike.csv", index=False)
    pof("extract", "spike.csv", "-o", "peaks.csv")
    expected = design("spike.csv")
    assert "spike" in flags(expected) and run("peaks.csv", "-T", 100).equals(expected)
    assert "lone spike" in (here / "out/report.html").read_text(encoding="utf-8")


def test_a_step_is_flagged_by_every_route(here):
    flows = pd.read_csv("am.csv", index_col="year")
    flows.loc[2000:] *= 0.3
    flows.to_csv("dam.csv")
    fitted = chain(("fit", "dam.csv"), ("quantiles", "-"))
    for rows in (design("dam.csv"), run("dam.csv"), pd.read_csv("out/status.csv"), fitted, package.design(flows)):
        assert {"step", "trend"} <= flags(rows)


def test_a_bridge_near_the_huron_gauge_has_one_flood_and_every_caution(here):
    files = [shared(f"gauges/usgs/huron_{name}.txt") for name in ("daily", "peaks.watstore")]
    station = design(*files).station.item()
    (here / "sites.csv").write_text(f"station,area_km2,scale_from\n{station},,\nbridge,2000,{station}\n")
    for more in ({}, {"instantaneous": True}):
        keys = {"sites": "sites.csv", "allowance": "20%", "return_period": 100} | more
        asked = (*files, *config(here / "bridge.yaml", **keys))
        expected = design(*asked)
        assert run(*asked).equals(expected) and package.design(files, **keys).design.tolist() == pytest.approx(
            expected.design
        )
        assert expected["flags"][0] == expected["flags"][1] and {"history_left_out", "daily_means"} <= flags(expected)
        assert "are historic" in next((here / "out/reports").glob("bridge*")).read_text(encoding="utf-8")
    assert "none of the river's" in design(*files).note.item() and "--instantaneous" in design(*files).note.item()
