"""Stations that are fitted together get the fits that they get alone."""

import numpy as np
import pandas as pd
import pytest
from helpers import frame, models, pof
from scipy import stats

from pof.models.magnitudes import Magnitudes
from pof.models.methods import ANNUAL_MODELS, EXCESS_MODELS

STATIONS = 12
EVERY_MODEL = [
    *(f"{family}:{method}" for family in ANNUAL_MODELS for method in ("mom", "lmom", "mle")),
    *(f"poisson+{family}:{method}" for family in EXCESS_MODELS for method in ("mom", "pwm", "mle")),
    "gumbel:small-sample",
    "glo:feh",
]


@pytest.fixture(scope="module")
def network():
    """Synthetic, and of uneven lengths. Station s0 is too short to fit, and s1 has a dry year."""
    rng, rows = np.random.default_rng(0), []
    for station, years in enumerate([2, 20, 63, 64, *rng.integers(8, 90, STATIONS - 4)]):
        for year in range(1921, 1921 + years):
            floods = 100 + rng.exponential(50, 1 + rng.poisson(1) * (station > 0))
            if (station, year) == (1, 1925):
                floods = floods[:0]
            rows += [(f"s{station}", "pot", year, flood, 100) for flood in floods]
            rows.append((f"s{station}", "am", year, floods.max(initial=0), None))
    return pd.DataFrame(rows, columns=["station", "series", "year", "value", "threshold"]).to_csv(index=False)


def fit_in_groups(monkeypatch, network, groups, names):
    monkeypatch.setattr("pof.steps.executors._FEWEST_GROUPS", groups)
    return pof("fit", "-", "-j", 1, *models(*names), stdin=network, status=1)


def test_a_stations_fits_and_messages_do_not_depend_on_the_others(monkeypatch, network):
    together, alone = (fit_in_groups(monkeypatch, network, groups, EVERY_MODEL) for groups in (1, STATIONS))
    assert (together.stdout, together.stderr) == (alone.stdout, alone.stderr)
    assert "s0: " in together.stderr and "s1: lp3:mom: the flow is zero in 1 of" in together.stderr
    assert frame(together.stdout).scale.notna().sum() > 0.9 * (STATIONS - 1) * len(EVERY_MODEL)


def test_stations_of_uneven_lengths_share_their_batches_and_agree_with_scipy(monkeypatch, network):
    batches, fit_batch = [], Magnitudes.fit_batch

    def counting(family, method, samples):
        batches.append(len(samples.size))
        return fit_batch(family, method, samples)

    monkeypatch.setattr(Magnitudes, "fit_batch", counting)
    fits = frame(fit_in_groups(monkeypatch, network, 1, ["gumbel:mle"]).stdout)
    assert len(batches) == 2 and sum(batches) == len(fits) == STATIONS - 1
    maxima = frame(network).query("series == 'am'").groupby("station").value
    for fit in fits.itertuples():
        assert (fit.location, fit.scale) == pytest.approx(stats.gumbel_r.fit(maxima.get_group(fit.station)), rel=1e-6)
