"""The risk of a flood over a design life."""

import numpy as np
import pytest
from helpers import LITIJA, chain, table

import pof as package


def test_the_flood_of_a_risk_reads_back_as_that_risk():
    flood = table("design", LITIJA, "--risk", 0.1, "--lifetime", 50).design.item()
    rows = chain(("fit", LITIJA, "--model", "design"), ("probability", "-", "--value", flood, "--lifetime", 50))
    assert rows.risk_predictive.item() == pytest.approx(0.1, rel=1e-3)


@pytest.mark.usefixtures("study_files")
def test_the_risk_over_a_life_is_what_is_averaged():
    """For a normal sample the predictive distribution of the largest of n more values is known by simulation."""
    rng = np.random.default_rng(3)
    sample = rng.normal(1000, 100, 20)
    found = package.design(sample, model="normal:bayes", risk=0.5, lifetime=100).design.item()
    deviation = sample.std(ddof=1) * np.sqrt(19 / rng.chisquare(19, 50_000))
    mean = rng.normal(sample.mean(), deviation / np.sqrt(20))
    largest = mean + deviation * rng.standard_normal((100, 50_000)).max(axis=0)
    assert (largest > found).mean() == pytest.approx(0.5, abs=0.01)


@pytest.mark.usefixtures("study_files")
def test_a_lifetime_gives_the_risk_of_an_ari():
    found = chain(("fit", "am.csv"), ("quantiles", "-", "--ari", 100, "--lifetime", 50))
    assert found.risk.item() == pytest.approx(1 - np.exp(-0.5))
