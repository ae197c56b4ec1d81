"""Discordancy, heterogeneity and the index flood, against plain calculations."""

from math import comb

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import pof


def ratios(values):
    """The mean, L-CV, L-skewness and L-kurtosis, from the probability-weighted moments."""
    x, n = np.sort(values), len(values)
    b0, b1, b2, b3 = (sum(comb(i, r) / comb(n - 1, r) * x[i] for i in range(n)) / n for r in range(4))
    l2 = 2 * b1 - b0
    return b0, l2 / b0, (6 * b2 - 6 * b1 + b0) / l2, (20 * b3 - 30 * b2 + 12 * b1 - b0) / l2


def region(rng, spreads):
    sites = {
        f"S{i:02}": (i + 1) * stats.genextreme(-0.1, 100, spread).rvs(30 + 2 * i, random_state=rng)
        for i, spread in enumerate(spreads)
    }
    frames = (pd.DataFrame({"station": name, "year": 2020 - np.arange(len(x)), "flow": x}) for name, x in sites.items())
    return pd.concat(frames, ignore_index=True), np.array([[len(x), *ratios(x)] for x in sites.values()]).T


def test_discordancy_and_the_index_flood():
    records, (n, mean, *own) = region(np.random.default_rng(1), [30] * 12)
    u = np.array(own).T - np.mean(own, axis=1)
    found = pof.region(records)
    assert approx(np.array(own)) == found[["t", "t3", "t4"]].to_numpy().T
    assert found.discordancy.tolist() == approx(np.diag(4 * u @ np.linalg.inv(u.T @ u) @ u.T))
    for fit, index in zip(pof.fit(records, "gev:regional").itertuples(), mean, strict=True):
        sample = stats.genextreme.ppf((np.arange(2000) + 0.5) / 2000, fit.shape, fit.location, fit.scale)
        assert ratios(sample)[:3] == approx([index, *np.average(own[:2], axis=1, weights=n)], rel=0.01)


@pytest.mark.long
def test_heterogeneity_and_fit_are_standard_scores_in_a_true_region():
    def summary(seed, spreads):
        rows = pof.region(region(np.random.default_rng(seed), spreads)[0]).attrs["summary"]
        return {row["statistic"]: row["value"] for row in rows}

    scores = pd.DataFrame([summary(seed, [30] * 8) for seed in range(40)])[["h1", "h2", "h3", "z_gev"]]
    assert scores.mean().abs().max() < 0.5 and 0.7 < scores.std().min() < scores.std().max() < 1.3
    assert summary(0, [15, 45] * 4)["h1"] > 4
