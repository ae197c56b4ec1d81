"""How `pof compare` scores and ranks models."""

import numpy as np
import pandas as pd
import pytest
from helpers import frame, models, pof, table
from scipy import stats


def test_compare_ranks_by_its_rule_and_says_why(peaks, here):
    result = pof("compare", "-", "-T", "10,100", "--tests", "tests.csv", stdin=peaks)
    found = frame(result.stdout)
    assert set(found.series) == {"pot", "am"} and list(found["rank"]) == list(range(1, len(found) + 1))
    assert found.equals(found.assign(rejected=found.ad_p < 0.05).sort_values(["rejected", "am_ad"])[found.columns])
    assert (found.q10 < found.q100).all() and (found.q100_lower < found.q100_upper).all()
    assert f"{found.model[0]} ranks first" in result.stderr and "differ by a factor of" in result.stderr
    by_model = found.set_index("model")
    ratio = (by_model.q100_se["poisson+exp:pwm"] / by_model.q100_se["gumbel:lmom"]) ** 2
    assert by_model.q100_variance_ratio["poisson+exp:pwm"] == pytest.approx(ratio)
    assert pd.read_csv("tests.csv").p_value.between(0, 1).all()


def test_common_statistics_use_the_maxima_above_the_threshold(daily):
    peaks = pof("extract", "-", "--threshold", "rate:1", stdin=daily).stdout
    threshold, maxima = frame(peaks).threshold[0], np.sort(frame(peaks).query("series == 'am'").value)
    fit = table("fit", "-", "--model", "gumbel", stdin=peaks).iloc[0]
    gaps = maxima - stats.gumbel_r(fit.location, fit.scale).ppf(np.arange(1, 41) / 41)
    found = table("compare", "-", *models("gumbel", "poisson+exp"), stdin=peaks).set_index("model")
    assert maxima[0] < threshold and found.am_rmse["gumbel:lmom"] == pytest.approx(
        np.mean(gaps[maxima > threshold] ** 2) ** 0.5
    )


def test_pot_beats_gumbel_from_a_rate_of_1_65():
    """Plavšić (2004), III.2.4, for likelihood fits and long return periods."""
    rows = (
        "model,n_years,n_peaks,threshold,rate,location,scale\ngumbel:mle,1000,1000,,,0,1\n"
        "poisson+exp:mle,1000,1650,0,1.65,,1\n"
    )
    annual, pot = table("quantiles", "-", "-T", 1e4, "--uncertainty", "taylor", stdin=rows).se
    assert pot / annual == pytest.approx(1, abs=0.02)
