"""The backtest of annual minima, on a synthetic record."""

import numpy as np
from helpers import annual_csv, table
from pytest import approx


def test_the_scores_are_those_of_the_design_low_flows():
    flows = np.random.default_rng(0).weibull(1.5, 50).round(4)
    flows[[3, 25]] = 0
    offset = flows.mean() / 100
    undercut = {"design": 0, "lp3:mom": 0}
    loss = {"design": 0, "lp3:mom": 0}
    for model in loss:
        for fitted, unseen in ((flows[:20], flows[20:]), (flows[30:], flows[:30])):
            low_flow = table("design", "-", "--minima", "--model", model, "-T", 10, stdin=annual_csv(fitted)).design[0]
            gap = np.log((unseen + offset) / (low_flow + offset))
            undercut[model] += (gap < 0).sum()
            loss[model] += np.maximum(0.1 * gap, -0.9 * gap).sum()

    rows = table("backtest", "-", "--minima", "--train-years", 20, "-T", 10, stdin=annual_csv(flows))
    assert rows.model.tolist() == ["design", "lp3:mom"]
    assert rows.exceedance_ratio.tolist() == approx([count / 6 for count in undercut.values()], abs=1e-4)
    assert rows.loss_ratio.tolist() == approx([loss["design"] / loss["lp3:mom"], 1], abs=1e-4)
