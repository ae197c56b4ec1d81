"""Plotting positions."""

import pytest
from helpers import annual_csv, table


@pytest.mark.parametrize(
    "formula, smallest",
    [
        ("weibull", 1 / 11),
        ("median", 0.7 / 10.4),
        ("cunnane", 0.6 / 10.2),
        ("gringorten", 0.56 / 10.12),
        ("hazen", 0.05),
        ("california", 0.1),
        ("adamowski", 0.74 / 10.5),
    ],
)
def test_plotting_positions(formula, smallest):
    found = table("positions", "-", "--plotting-position", formula, stdin=annual_csv(range(11, 21)))
    assert 1 - found.aep[0] == pytest.approx(smallest) and found.aep.is_monotonic_decreasing
