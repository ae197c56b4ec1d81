"""The predictive flood without the allowance for multi-decadal variability, which the build-up needs."""

import numpy as np
import pytest
from helpers import gev_sample

from pof.models.fitting import fit_model
from pof.models.methods import parse_model
from pof.models.targets import IntervalOptions, Target
from pof.peaks.series import AnnualSeries, Peaks
from pof.records.site import Site
from pof.uncertainty.estimates import predictive_for


def test_without_drift_the_flood_has_its_aep_on_average_over_the_posterior():
    peaks = Peaks(Site(""), AnnualSeries.of(np.arange(1951, 1991), gev_sample(40)))
    model = fit_model(peaks, parse_model("design")).model
    target = Target("quantile", np.array([0.01]))
    options = IntervalOptions("calibrated", 0.95, 4000, 1)
    steady = predictive_for(model, target, options, model.quantile(target.at), with_drift=False)
    batch = model.parameter_draws(4000, 1)
    assert np.average(batch.aep(steady), weights=batch.weights) == pytest.approx(0.01, rel=1e-3)
    assert steady < predictive_for(model, target, options, model.quantile(target.at))
