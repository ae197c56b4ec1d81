"""The design flood for the decades ahead: its drift, its prior on the spread, and the method of release 1.1."""

import numpy as np
import pytest
from helpers import FAULTS, LITIJA, annual_csv, chain, gev_sample, pof, table
from scipy import stats

from pof.models.fitting import fit_model
from pof.models.inference.cell import read_evidence
from pof.models.methods import parse_model
from pof.models.targets import Target
from pof.peaks.series import AnnualSeries, Peaks
from pof.records.site import Site
from pof.uncertainty.predictive import predictive


def evidence(*words, stdin=None):
    return read_evidence(table("fit", *words, "--model", "design", stdin=stdin).evidence[0])


@pytest.mark.parametrize(("years", "scale"), [(15, 60), (80, 20)])
def test_the_design_flood_has_its_chance_by_direct_integration(years, scale):
    peaks = Peaks(Site(""), AnnualSeries.of(1951 + np.arange(years), gev_sample(years, scale)))
    model, aep = fit_model(peaks, parse_model("design")).model, np.array([0.1, 0.01, 0.001])
    floods, batch = predictive(model, Target("quantile", aep), 4000, 1), model.parameter_draws(4000, 1)
    location, spread, shape = batch.magnitudes[0].parameters
    z = np.linspace(-9, 9, 181)
    density = stats.logistic(scale=np.sqrt(3) / np.pi).pdf(z)
    for flood, wanted in zip(floods, aep, strict=True):
        chance = stats.genextreme.sf(flood / np.exp(model.inference.drift * z)[:, None], shape, location, spread)
        assert density @ chance @ batch.weights / density.sum() == pytest.approx(wanted, rel=0.04)


def test_drift_is_less_for_a_longer_a_steadier_and_a_trendless_record():
    sample = gev_sample(20)
    usual = evidence("-", stdin=annual_csv(sample)).drift
    assert evidence("-", stdin=annual_csv(np.tile(sample, 5))).drift < 0.8 * usual
    assert evidence("-", stdin=annual_csv(sample + 3000)).drift < 0.2 * usual
    rising = annual_csv(np.sort(sample))
    assert evidence("-", stdin=rising).drift > 1.2 * usual
    assert evidence("-", "--trend", "location", stdin=rising).drift < evidence("-", stdin=rising).drift


def test_history_lessens_the_drift_and_a_stage_has_none():
    old = FAULTS / "together/old.csv"
    assert evidence(old, "--perception", FAULTS / "together/per.csv").drift < evidence(old).drift
    assert evidence(FAULTS / "together/stage.csv").drift == evidence(LITIJA, "--minima").drift == 0


def test_a_lake_outlet_stays_steady():
    row = table("design", "-", "-T", 100, stdin=annual_csv(stats.gumbel_r(100, 2).rvs(40, random_state=1))).iloc[0]
    assert row.lower < stats.gumbel_r(100, 2).isf(0.01) < row.upper and row.design < 120


def test_the_prior_on_the_spread_lifts_a_quiet_record_and_leaves_a_wild_one():
    for scale, least, most in ((12, 1.03, 1.3), (90, 0.95, 1.05)):
        text = annual_csv(np.abs(gev_sample(15, scale)))
        new, old = (table("design", "-", "-T", 100, "--model", name, stdin=text) for name in ("design", "design:v1"))
        assert least < new.estimate[0] / old.estimate[0] < most


def test_a_design_flood_above_its_interval_is_explained_on_every_route():
    words = ("-T", 100, "--level", 0.2)
    direct, chained = (
        table("design", LITIJA, *words),
        chain(("fit", LITIJA, "--model", "design"), ("quantiles", "-", *words)),
    )
    assert direct.design[0] > direct.upper[0] and "multi-decadal" in direct.note[0]
    assert direct["flags"][0] == chained["flags"][0] == "above_interval"


def test_design_v1_gives_the_floods_that_release_1_1_printed():
    rows = table("design", LITIJA, "--model", "design:v1", "-T", "10,100")[["design", "estimate", "lower", "upper"]]
    assert rows.round().to_numpy().tolist() == [[1769, 1758, 1589, 2010], [2523, 2450, 2077, 3371]]


def test_a_design_row_without_drift_is_that_of_release_1_1():
    row = pof("fit", LITIJA, "--model", "design:v1").stdout.replace("design:v1", "design")
    assert round(table("quantiles", "-", "-T", 100, stdin=row).predictive[0]) == 2523
