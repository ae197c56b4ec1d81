"""Mean flows and volumes over a duration, and curves that agree between durations."""

import re

import numpy as np
import pandas as pd
import pytest
from helpers import DAILY, FAULTS, as_csv, case, chain, error, frame, largest_mean, pof, river, shared, table
from pytest import approx

import pof as package
from pof.models.inference.rivers import RIVERS

DURATIONS = ("--duration", "1d,3d,7d")


def test_annual_means_are_those_of_a_rolling_window_without_gaps():
    flows = river(12)
    flows["1985-03-05":"1985-03-06"] = np.nan
    peaks = table("extract", "-", "--duration", "3d,30d", "--threshold", "rate:1", stdin=as_csv(flows)).query(
        "series == 'am'"
    )
    for days in (3, 30):
        expected = flows.rolling(days).mean().groupby(flows.index.year).max()
        assert peaks[peaks.duration == f"{days}d"].value.tolist() == approx(expected.tolist(), rel=1e-12)


def test_a_record_that_changes_its_step_is_averaged_over_time():
    hourly = river(6).resample("h").ffill()
    mixed = pd.concat([hourly[:"1983"], hourly["1984":].iloc[::3]])
    one, other = (
        table("extract", "-", "--duration", "2d", "--threshold", "rate:1", stdin=as_csv(x)) for x in (hourly, mixed)
    )
    assert one.query("series == 'am'").value.tolist() == approx(other.query("series == 'am'").value.tolist())


def test_martin_n_day():
    expected, read = case("volume/martin_n_day")
    days, periods = expected["setup"]["durations_days"], expected["setup"]["return_periods"]
    peaks = package.extract(
        shared("reference/volume/martin_n_day/daily.csv"),
        duration=[f"{n}d" for n in days],
        year_start=10,
        threshold="rate:1",
    )
    floods = (
        package.quantiles(package.fit(peaks, ["lp3:mom", "gev:lmom"]), periods, uncertainty="none")
        .set_index(["duration", "model"])
        .sort_index()
    )
    for n in days:
        assert peaks.query(f"series == 'am' and duration == '{n}d'").value.tolist() == approx(
            read("expected_maxima")[f"last_day_{n}"].tolist(), rel=1e-6
        )
        assert floods.estimate[f"{n}d", "lp3:mom"].tolist() == approx(expected["computed_lp3"][f"days_{n}"], rel=1e-6)
        assert floods.estimate[f"{n}d", "gev:lmom"].tolist() == approx(
            expected["computed_gev"][f"days_{n}"]["levels"], rel=1e-4
        )


def test_the_routes_agree_and_one_day_is_the_design_flood(here):
    direct = table("design", DAILY, *DURATIONS, "--unit", "m3/s", "-T", 100)
    chained = chain(("extract", DAILY, *DURATIONS), ("fit", "-", "--model", "design"), ("quantiles", "-", "-T", 100))
    pof("run", DAILY, *DURATIONS, "--unit", "m3/s", "-T", 100, "-o", "out", "--no-compare")
    assert direct.design.tolist() == approx(chained.predictive.tolist()) and direct.equals(
        frame((here / "out/volumes.csv").read_text())
    )
    assert direct.design[0] == pd.read_csv("out/design.csv").design.item()
    assert direct.volume.tolist() == approx((direct.design * [86400, 3 * 86400, 7 * 86400]).tolist())
    assert largest_mean(pd.read_csv("out/hydrographs.csv"), 72) == approx(direct.design[1], rel=1e-3)
    assert "Flood volumes and the design hydrograph" in (here / "out/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("unit", "name", "m3"), [("ft3/s", "acre-ft", 1233.48184), ("ML/d", "ML", 1000), ("l/s", "m3", 1)]
)
def test_a_volume_is_the_same_water_in_any_unit(unit, name, m3):
    words = ("design", DAILY, "--duration", "3d", "--unit", "m3/s", "-T", 100, "--model", "gev:lmom")
    row = table(*words, "--to-unit", unit).iloc[0]
    assert (row.volume_unit, row.volume * m3) == (name, approx(table(*words).volume[0]))


def test_curves_that_cross_are_moved_or_flagged():
    def rows(model):
        peaks = (
            table("extract", "-", "--threshold", "rate:3", stdin=as_csv(river(20) * size)).assign(duration=text)
            for text, size in (("1d", 1), ("3d", 1.1), ("7d", 0.2))
        )
        return table("design", "-", "--model", model, "-T", 100, stdin=pd.concat(peaks).to_csv(index=False))

    own, prescribed = rows("design"), rows("gev:lmom")
    assert (own.design / own.design[0]).tolist() == approx([1, 1, 3 / 7]) and own["flags"].str.contains(
        "curve_moved"
    ).tolist() == [False, True, True]
    assert (prescribed.design / prescribed.design[0]).tolist() == approx(
        [1, 1.1, 0.2]
    ) and "curves_cross" in prescribed["flags"][2]


def test_history_is_not_applied_to_volumes_in_silence(here):
    (here / "p.csv").write_text("start_year,end_year,lower\n1800,1950,400\n")
    words = ("design", DAILY, "--duration", "3d", "-T", 100)
    row = table(*words, "--perception", "p.csv").iloc[0]
    assert "evidence_unused" in row["flags"] and row.design == table(*words).design[0]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("design", DAILY, "--duration", "6h"), "a value every 1d"),
        (("design", FAULTS / "together/am.csv", "--duration", "3d"), "list of peaks"),
        (("hydrograph", FAULTS / "together/am.csv"), "list of peaks"),
        (("hydrograph", DAILY, "--pattern", "1800-01-01"), "no complete flood"),
        (("hydrograph", DAILY, "--step", "7h"), "divides each duration"),
    ],
)
def test_what_a_record_cannot_show_is_refused(words, cause):
    assert cause in " ".join(error(*words).split())


def test_longer_means_get_a_lighter_tail_for_a_prior():
    def prior_less_its_l_cv(duration):
        peaks = package.extract(river(30), duration=duration)
        row = package.fit(peaks, "design").iloc[0]
        maxima = peaks.value[peaks.series == "am"].to_numpy()
        l_cv = np.abs(maxima - maxima[:, None]).sum() / (2 * (len(maxima) - 1) * maxima.sum())
        return float(re.search(r"prior\(shape (\S+)", row.evidence)[1]) - RIVERS.shape["gev"].mean(l_cv)

    found = [prior_less_its_l_cv(duration) for duration in ("1d", "30d")]
    assert found == pytest.approx([0, RIVERS.duration_gain * np.log(30)], abs=1e-5) and found[1] > 0.1


def test_a_duration_that_the_steps_cannot_show_is_refused_or_left_out():
    assert "multiple of it" in error("design", DAILY, "--duration", "36h")
    flows = river(16)
    mixed = pd.concat([flows[:"1988"], flows["1989":].resample("6h").ffill()])
    assert package.extract(mixed, duration="6h").year.min() == 1989
    for options in ({"duration": "6h"}, {}):
        assert "coarse_step" in package.design(mixed, 10, **options)["flags"][0]


def test_two_models_of_one_duration_are_not_taken_for_two_durations():
    fits = package.fit(package.extract(river(20), duration="3d"), ["poisson+gp", "binomial+gp", "negbin+gp"])
    assert "curves_cross" not in str(package.quantiles(fits, [2, 100], uncertainty="none")["flags"].tolist())
