"""Which floods may be asked for."""

import numpy as np
import pytest
from helpers import DAILY, LITIJA, error, table

import pof


@pytest.mark.parametrize(
    "words",
    [
        ("design", "-T", "1e300"),
        ("design", "--aep", "1e-300"),
        ("design", "--ari", "1e300"),
        ("design", "--risk", "0.1", "--lifetime", "1e300"),
        ("compare", "-T", "1e300"),
        ("backtest", "-T", "1e300"),
    ],
    ids=" ".join,
)
def test_an_absurdly_rare_flood_is_refused(words):
    assert "Ask for a more frequent flood" in error(words[0], LITIJA, *words[1:], status=2)


def test_an_ari_keeps_its_aep_where_the_river_is_dry():
    minima = [0, 0, 0, 0.4, 0.9, 1.3, 1.6, 2.2, 2.5, 3.1, 3.3, 4.0, 4.8, 5.5, 6.1]
    rows = pof.design(minima, minima=True, ari=[25, 100])
    assert (rows.estimate == 0).all()
    assert rows.aep.to_numpy() == pytest.approx(1 - np.exp(-1 / np.array([25, 100])))


def test_the_design_flood_of_an_ari_has_the_aep_and_the_risk_of_its_row():
    study = ("design", DAILY, "--model", "poisson+gp:bayes", "--threshold", "rate:2", "--lifetime", 3)
    by_ari = table(*study, "--ari", 2)
    by_aep = table(*study, "--aep", by_ari.aep.item())
    assert by_aep.design.item() == pytest.approx(by_ari.design.item(), rel=1e-6)
    assert by_aep.risk.item() == pytest.approx(by_ari.risk.item())
