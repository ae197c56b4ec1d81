"""The coverage of the posterior, profile and Cohn intervals of the 100-year flood: part of `make coverage`.

This rewrites two tables of docs/confidence-intervals.md.
"""

from collections.abc import Callable

import numpy as np
from joblib import Parallel, delayed

from pof.distributions import FAMILIES
from pof.distributions.base import Parameters
from pof.models.fitting import fit_model
from pof.models.inference.evidence import Prior
from pof.models.methods import parse_model
from pof.models.options import FitOptions, PriorOptions
from pof.models.targets import IntervalOptions, Target
from pof.models.trend import Trend
from pof.notes import collect
from pof.numerics.arrays import Array
from pof.peaks.series import AnnualSeries, Peaks
from pof.records.history import Flood, History, Period
from pof.records.site import Site
from pof.uncertainty.estimates import interval
from scripts import rivers
from scripts.markdown import fill, markdown_table

RECORDS = 2000
_FLOOD = Target("quantile", np.array([0.01]))
# The log odds against exceeding the 100-year flood, and the 50-year flood that is the perception threshold.
_FLOOD_LOG_ODDS = np.log(99)
_THRESHOLD_LOG_ODDS = np.log(49)
_SHAPE = Prior("shape", -0.1, 0.15)
_HISTORICAL_YEARS = 100
_MEASURES = ("records", "coverage", "true flood above the interval", "upper limit / true flood, 90th percentile")
# A record, the options to fit it with, and the true flood.
Case = tuple[Peaks, FitOptions, float]


def _peaks(maxima: Array, history: History | None = None) -> Peaks:
    return Peaks(Site(""), AnnualSeries.of(2001 + np.arange(len(maxima)), maxima), history=history or History())


def limits_over_truth(name: str, method: str, case: Case) -> list[float]:
    """Return the limits of the 95% interval as ratios to the true flood, or NaN if the fit fails."""
    peaks, options, truth = case
    model = fit_model(peaks, parse_model(name), options).model
    if model is None:
        return [np.nan] * 2
    limits = interval(model, _FLOOD, IntervalOptions(method, 0.95, 4000, 1))
    return [limits.lower[0] / truth, limits.upper[0] / truth]


def _cells(name: str, method: str, cases: list[Case]) -> list[str]:
    """Score a method's intervals on the simulated records, as the entries of a row."""
    limits = np.array(Parallel(-1, batch_size=20)(delayed(limits_over_truth)(name, method, case) for case in cases))
    lower, upper = limits[~np.isnan(limits).any(axis=1)].T
    return [
        f"{len(lower):,}",
        f"{np.mean((lower <= 1) & (upper >= 1)):.1%}",
        f"{np.mean(upper < 1):.1%}",
        f"{np.quantile(upper, 0.9):.2f}",
    ]


def like_real_rivers(family: str, rng: np.random.Generator) -> list[Case]:
    """Draw records from parents that are fitted to long real records, from each network in turn."""
    networks = [rivers.long_series(name) for name in rivers.ANNUAL]
    cases: list[Case] = []
    while len(cases) < RECORDS:
        network = networks[len(cases) % len(networks)]
        record = network[rng.integers(len(network))]
        with collect():
            parent = fit_model(_peaks(record), parse_model(f"{family}:lmom"), FitOptions()).model
        if parent:
            maxima = np.maximum(parent.quantile(rng.random(30)), 0)
            cases.append((_peaks(maxima), FitOptions(), float(parent.quantile(0.01))))
    return cases


def _history(maxima: Array, threshold: float) -> History:
    """Return the historical record of the years before 2001, in which only floods above the threshold are known."""
    first_year = 2001 - len(maxima)
    floods = tuple(Flood(first_year + index, flow, flow) for index, flow in enumerate(maxima) if flow > threshold)
    periods = (Period(first_year, 2000, threshold, np.inf), Period(2001, 2100, 0, np.inf))
    return History(periods, floods)


def gev_case(
    rng: np.random.Generator, years: int, history: bool = False, trend: bool = False, prior: bool = False
) -> Case:
    """Simulate a GEV record. With `prior`, the true shape is drawn from the prior that the fit is given."""
    family = FAMILIES["gev"]
    shape = rng.normal(_SHAPE.mean, _SHAPE.sd) if prior else _SHAPE.mean
    parameters = Parameters(300.0, 50.0, shape)
    maxima = family.draw(rng, (years,), parameters)
    if trend:
        maxima = maxima + np.arange(1 - years, 1)
    historical = None
    if history:
        threshold = float(family.value(_THRESHOLD_LOG_ODDS, parameters))
        historical = _history(family.draw(rng, (_HISTORICAL_YEARS,), parameters), threshold)
    priors = PriorOptions(stated=(_SHAPE,) if prior else ())
    options = FitOptions(priors=priors, trend=Trend(("location",)) if trend else None)
    return _peaks(maxima, historical), options, float(family.value(_FLOOD_LOG_ODDS, parameters))


def lp3_case(rng: np.random.Generator, years: int, skew: float, history: bool = False) -> Case:
    """Simulate a log-Pearson type III record."""
    family = FAMILIES["p3"]
    parameters = Parameters(3.0, 0.25, skew)
    historical = None
    if history:
        threshold = float(10 ** family.value(_THRESHOLD_LOG_ODDS, parameters))
        historical = _history(10 ** family.draw(rng, (_HISTORICAL_YEARS,), parameters), threshold)
    maxima = 10 ** family.draw(rng, (years,), parameters)
    return _peaks(maxima, historical), FitOptions(), float(10 ** family.value(_FLOOD_LOG_ODDS, parameters))


def _design_table(rng: np.random.Generator) -> str:
    rows = []
    for family in ("gev", "glo", "lp3", "p3"):
        rows.append([f"`{family}`", *_cells("design", "calibrated", like_real_rivers(family, rng))])
    return markdown_table(["parent distribution", *_MEASURES], rows)


def _likelihood_table(rng: np.random.Generator) -> str:
    def row(label: str, name: str, method: str, simulate: Callable[..., Case], **record: float) -> list[str]:
        cases = [simulate(rng, **record) for _ in range(RECORDS // 2)]
        return [label, *_cells(name, method, cases)]

    bayesian = ("gev:bayes", "calibrated", gev_case)
    profile = ("gev:mle", "profile", gev_case)
    bulletin = ("lp3:ema", "calibrated", lp3_case)
    rows = [
        row("Bayesian, 30 years and historical floods", *bayesian, years=30, history=True, prior=True),
        row("Bayesian, 50 years and a trend", *bayesian, years=50, trend=True, prior=True),
        row("profile likelihood, 30 years", *profile, years=30),
        row("profile likelihood, 30 years and historical floods", *profile, years=30, history=True),
        row("profile likelihood, 50 years and a trend", *profile, years=50, trend=True),
        row("Bulletin 17C, 30 years, skew −0.3", *bulletin, years=30, skew=-0.3),
        row("Bulletin 17C, 30 years, skew 0.5", *bulletin, years=30, skew=0.5),
        row("Bulletin 17C, 30 years and historical floods, skew 0", *bulletin, years=30, skew=0.0, history=True),
    ]
    return markdown_table(["method and record", *_MEASURES], rows)


def main() -> None:
    rng = np.random.default_rng(1)
    fill("confidence-intervals.md", "design", _design_table(rng))
    fill("confidence-intervals.md", "likelihood", _likelihood_table(rng))


if __name__ == "__main__":
    main()
