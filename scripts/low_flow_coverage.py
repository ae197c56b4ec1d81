"""Measure how often the 95% interval contains the parent's 10-year low flow, on synthetic records of 30 years."""

import numpy as np
from scipy import stats

from pof.models.fitting import fit_model
from pof.models.methods import parse_model
from pof.models.targets import DEFAULT_SEED, IntervalOptions, Target
from pof.peaks.series import AnnualSeries, Peaks
from pof.records.site import Site
from pof.uncertainty.estimates import interval

RECORDS = 400
YEARS = 30
PROBABILITY = 0.1
OPTIONS = IntervalOptions("calibrated", 0.95, 2000, DEFAULT_SEED)
PARENTS = {"Weibull": stats.weibull_min(2), "lognormal": stats.lognorm(0.6)}


def coverage(model_name: str, parent_name: str, dry_share: float) -> float:
    """Return the share of the simulated records whose interval contains the parent's low flow."""
    parent = PARENTS[parent_name]
    truth = parent.ppf(max(PROBABILITY - dry_share, 0) / (1 - dry_share))
    rng = np.random.default_rng(1)
    covered = 0
    for _ in range(RECORDS):
        flows = parent.rvs(YEARS, random_state=rng)
        flows[rng.random(YEARS) < dry_share] = 0
        peaks = Peaks(Site(""), AnnualSeries.of(np.arange(YEARS) + 1, flows), minima=True)
        model = fit_model(peaks, parse_model(model_name)).model
        assert model is not None
        limits = interval(model, Target("quantile", np.array([PROBABILITY])), OPTIONS)
        covered += limits.lower[0] <= truth <= limits.upper[0]
    return covered / RECORDS


if __name__ == "__main__":
    for parent_name in PARENTS:
        for dry_share in (0.0, 0.05, 0.15):
            shares = [f"{name} {coverage(name, parent_name, dry_share):.1%}" for name in ("design", "lp3:mom")]
            print(parent_name, dry_share, *shares, flush=True)
