"""Which floods may be asked for."""

import pytest
from helpers import LITIJA, error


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
