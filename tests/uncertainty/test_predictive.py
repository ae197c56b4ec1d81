"""The predictive flood and its probability where the search or the weights could fail."""

import numpy as np
from helpers import LITIJA, gev_sample, table

from pof.models.fitting import fit_model
from pof.models.methods import parse_model
from pof.models.targets import Target
from pof.peaks.series import AnnualSeries, Peaks
from pof.records.site import Site
from pof.uncertainty.predictive import expected


def test_a_sure_event_has_a_mean_chance_of_one_however_the_weights_round():
    peaks = Peaks(Site(""), AnnualSeries.of(1951 + np.arange(30), gev_sample(30)))
    model, sure = fit_model(peaks, parse_model("design")).model, Target("aep", np.array([-1e9]), lifetime=30)
    assert all(expected(model.parameter_draws(2000, seed), sure)[0] > 0.5 for seed in range(20))


def test_a_design_flood_that_is_not_found_is_flagged(monkeypatch):
    monkeypatch.setattr("pof.uncertainty.estimates.predictive", lambda *_: np.array([np.nan, 2000.0]))
    assert ["no_answer" in str(flags) for flags in table("design", LITIJA, "-T", "10,100")["flags"]] == [True, False]
