"""The diagnostics of a threshold, and its automatic choice."""

import numpy as np
import pandas as pd
import pytest
from helpers import SAMPLES, as_csv, chain, frame, pof, river, shared, table
from scipy import stats

from pof.diagnostics.hazard import tail_functions
from scripts import synthetic


def test_hazard_and_mean_excess_of_a_pareto():
    tail = tail_functions(stats.genpareto.rvs(-0.2, scale=10, size=20_000, random_state=1))
    z = tail.value[:30]
    for sample, fitted, truth in (
        (tail.hazard, tail.gp_hazard, 1 / (10 - 0.2 * z)),
        (tail.mean_excess, tail.gp_mean_excess, (10 - 0.2 * z) / 1.2),
    ):
        assert sample[:30] == pytest.approx(truth, rel=0.1) and fitted[:30] == pytest.approx(truth, rel=0.04)


def test_the_sweep_agrees_with_extract_and_fit(daily, here):
    result = pof("thresholds", "-", "--hazard", "h.csv", "--hazard-of", "record", stdin=daily)
    sweep = frame(result.stdout)
    assert sweep.threshold.is_monotonic_increasing and "auto: of" in result.stderr
    assert list(sweep.threshold[sweep.chosen]) == [table("extract", "-", stdin=daily).threshold[0]]
    row = sweep.iloc[4]
    peaks = pof("extract", "-", "--threshold", row.threshold, stdin=daily).stdout
    excess, flood = (
        frame(peaks).eval("value - threshold").dropna(),
        chain(("fit", "-"), ("quantiles", "-", "-T", 100), stdin=peaks).iloc[0],
    )
    assert (row.n_peaks, row.mean_excess, row.cv, row.q100, row.q100_upper) == pytest.approx(
        (len(excess), excess.mean(), excess.std() / excess.mean(), flood.estimate, flood.upper)
    )
    assert pd.read_csv("h.csv").value[0] == river(40).min()


def test_auto_keeps_to_the_one_flood_a_year_of_a_snowmelt_river():
    record = synthetic.as_csv(synthetic.snowmelt_river(np.random.default_rng(0), 60), "1951-01-01")
    fit = chain(("extract", "-"), ("fit", "-"), stdin=record).iloc[0]
    flood = chain(("extract", "-"), ("fit", "-"), ("quantiles", "-", "-T", 100), stdin=record).iloc[0]
    assert fit.rate <= 1 and flood.lower < synthetic.snowmelt_flood(0.01) < flood.upper


@pytest.mark.long
def test_a_rejection_never_sends_auto_down_among_the_showers():
    rng = np.random.default_rng(1)
    for _ in range(20):
        peaks = table("extract", "-", stdin=synthetic.as_csv(synthetic.snowmelt_river(rng, 40), "1951-01-01"))
        assert (peaks.series == "pot").sum() <= 40


@pytest.mark.parametrize("name, warned", [("200032.txt", False), ("cooper.txt", False), ("data_02239501.csv", True)])
def test_auto_on_a_snowmelt_river_an_ephemeral_river_and_a_spring(name, warned):
    result = pof("extract", shared(f"gauges/users/{name}"))
    floods = chain(("fit", "-"), ("quantiles", "-", "-T", 100), stdin=result.stdout)
    assert ("Use a model of annual maxima" in result.stderr) == warned
    assert frame(result.stdout).threshold[0] > 0 and floods.lower[1] < floods.estimate[0] < floods.upper[1]


def test_a_record_without_floods_gives_annual_maxima_only():
    result = pof("extract", "-", stdin=as_csv(river(10) * 0 + 5))
    assert set(frame(result.stdout).series) == {"am"} and "too few independent peaks" in result.stderr


def test_the_sample_record_is_what_its_script_makes_and_holds_its_true_flood():
    assert (SAMPLES / "synthetic_daily.csv").read_text() == synthetic.sample_record()
    truth = synthetic.true_flood(3, -0.1)
    floods = chain(("extract", SAMPLES / "synthetic_daily.csv"), ("fit", "-"), ("quantiles", "-", "-T", 100))
    assert (floods.lower < truth).all() and (truth < floods.upper).all()
    assert f"{truth:.1f}" in (SAMPLES / "README.md").read_text()
