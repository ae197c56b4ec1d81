"""`pof backtest` against its definition, and on rivers of a known law."""

import numpy as np
import pytest
from helpers import annual_csv, chain, error, models, table
from scipy import stats


def network(gauges, years=50):
    flows = stats.genextreme.rvs(-0.1, 300, 90, (gauges, years), random_state=2).round(1)
    return "station,year,peak\n" + "".join(f"s{g},{1961 + y},{x}\n" for (g, y), x in np.ndenumerate(flows))


def test_a_split_in_time_by_hand():
    maxima = stats.gumbel_r.rvs(300, 90, 80, random_state=0).round(1)
    asked = ("quantiles", "-", "-T", 10, "--uncertainty", "none")
    floods = chain(("fit", "-", *models("lp3:mom", "gev:lmom")), asked, stdin=annual_csv(maxima[:15])).estimate
    gaps = np.log(maxima[15:] / floods.to_numpy()[:, None])
    loss = np.where(gaps > 0, 0.9 * gaps, -0.1 * gaps).sum(axis=1)
    options = ("--model", "lp3:mom", "--split", "time", "--train-years", 15, "-T", 10)
    (row,) = table("backtest", "-", *options, stdin=annual_csv(maxima)).itertuples()
    assert (row.n_gauges, row.n_tested) == (1, 65)
    assert [row.exceedance_ratio, row.loss_ratio] == pytest.approx([10 * (gaps[0] > 0).mean(), loss[0] / loss[1]], 1e-3)


def test_the_design_flood_keeps_its_promise_where_the_textbook_does_not():
    options = ("--train-years", 15, "-T", 100, "--splits", 2, "--draws", 1000, "-j", 1)
    found = table("backtest", "-", *options, stdin=network(150)).set_index("model")
    design, textbook = found.loc["design"], found.loc["gev:lmom"]
    assert design.exceedance_ratio_lower < 1 < design.exceedance_ratio_upper < textbook.exceedance_ratio
    assert design.loss_ratio_upper < 1 == textbook.loss_ratio and "station" not in found


def test_records_too_short_to_test():
    assert "--train-years" in error("backtest", "-", stdin=network(2, 20))
