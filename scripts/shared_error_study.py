"""What a rating error does to the design floods of real gauges, and the coverage of widened intervals.

`make review` rewrites those tables of docs/rating-error.md and docs/confidence-intervals.md.
"""

from dataclasses import replace

import numpy as np
from scipy import stats

from pof.models.base import Model
from pof.models.fitting import fit_model
from pof.models.inference.evidence import Rating
from pof.models.methods import parse_model
from pof.models.options import FitOptions, PriorOptions
from pof.models.targets import DEFAULT_DRAWS, DEFAULT_SEED, IntervalOptions, Target
from pof.notes import collect
from pof.peaks.series import AnnualSeries, Peaks
from pof.records.site import Site
from pof.uncertainty.estimates import interval
from pof.uncertainty.predictive import predictive
from scripts import rivers
from scripts.markdown import fill, markdown_table

GAUGES_A_NETWORK = 100
RECORDS = 600
YEARS = 40
SHARED_ERROR = 0.2
FLOOD = Target("quantile", np.array([0.01]))
# Each limit of the rating, and the share of the annual maxima that lie under it.
LIMITS = {"zero": None, "the median annual maximum": 0.5, "the 10-year flood": 0.9, "near the largest flood": 0.99}


def _fitted(name: str, maxima: np.ndarray, rating: Rating | None = None) -> Model | None:
    peaks = Peaks(Site(""), AnnualSeries.of(1901 + np.arange(len(maxima)), maxima))
    return fit_model(peaks, parse_model(name), FitOptions(priors=PriorOptions(rating=rating))).model


def _design_flood(maxima: np.ndarray, rating: Rating | None = None) -> float:
    model = _fitted("design", maxima, rating)
    return predictive(model, FLOOD, DEFAULT_DRAWS, DEFAULT_SEED)[0] if model else np.nan


def rating_at_real_gauges(rng: np.random.Generator) -> list[list[str]]:
    """Return, for each limit, how a rating error of 30% changes the 100-year design flood."""
    records = []
    for network in ("us_plains", "uk", "france"):
        by_station = rivers.long_series(network)
        records += [by_station[i] for i in rng.choice(len(by_station), GAUGES_A_NETWORK, replace=False)]
    without_error = np.array([_design_flood(maxima) for maxima in records])
    rows = []
    for label, share in LIMITS.items():
        floods = []
        for maxima in records:
            limit = np.quantile(maxima, share) if share else 0.0
            floods.append(_design_flood(maxima, Rating(0.3, limit)))
        changes = floods / without_error - 1
        changes = changes[np.isfinite(changes)]
        rows.append([label, str(len(changes)), *(f"{change:+.1%}" for change in np.quantile(changes, [0, 0.5, 1]))])
    return rows


def widened_coverage(name: str, uncertainty: str, rng: np.random.Generator) -> list[str]:
    """Return how often an interval contains the true 100-year flood and its AEP, without and with a shared error."""
    parent = stats.lognorm(0.5, scale=100) if name.startswith("l") else stats.genextreme(-0.1, 100, 30)
    options = IntervalOptions(uncertainty, 0.95, 500, DEFAULT_SEED)
    inside = []
    for _ in range(RECORDS):
        model = _fitted(name, parent.rvs(YEARS, random_state=rng))
        if model is None:
            continue
        true_flood = parent.isf(0.01) * np.exp(SHARED_ERROR * rng.normal())
        with_error = replace(model, value_error=SHARED_ERROR)
        cases = [
            (interval(model, FLOOD, options), parent.isf(0.01)),
            (interval(with_error, FLOOD, options), true_flood),
            (interval(with_error, Target("aep", np.array([true_flood])), options), 0.01),
        ]
        inside.append([limits.lower[0] <= truth <= limits.upper[0] for limits, truth in cases])
    return [f"`{uncertainty}`, `{name}`", f"{len(inside):,}", *(f"{share:.1%}" for share in np.mean(inside, axis=0))]


def main() -> None:
    rng = np.random.default_rng(1)
    with collect():
        header = ["rating limit", "gauges", "smallest change", "median change", "largest change"]
        fill("rating-error.md", "rating", markdown_table(header, rating_at_real_gauges(rng)))
        methods = [("lp3:ema", "cohn"), ("gev:mle", "profile"), ("gev:lmom", "bootstrap"), ("gev:lmom", "taylor")]
        header = [
            "method and model",
            "records",
            "flood, without the error",
            "flood, with the error",
            "AEP, with the error",
        ]
        rows = [widened_coverage(name, uncertainty, rng) for name, uncertainty in methods]
        fill("confidence-intervals.md", "widened", markdown_table(header, rows))


if __name__ == "__main__":
    main()
