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
_FLOOD, _ODDS = Target("quantile", np.array([0.01])), np.log(99)
_SHAPE = Prior("shape", -0.1, 0.15)
_OLD_YEARS = 100
# A record, the options to fit it with, and the true flood.
Case = tuple[Peaks, FitOptions, float]


def _peaks(maxima: Array, history: History | None = None) -> Peaks:
    return Peaks(Site(""), AnnualSeries.of(2001 + np.arange(len(maxima)), maxima), history=history or History())


def limits_over_truth(name: str, method: str, case: Case) -> list[float]:
    peaks, options, truth = case
    model = fit_model(peaks, parse_model(name), options).model
    if model is None:
        return [np.nan] * 2
    errors = interval(model, _FLOOD, IntervalOptions(method, 0.95, 4000, 1))
    return [errors.lower[0] / truth, errors.upper[0] / truth]


def _cells(name: str, method: str, cases: list[Case]) -> list[str]:
    found = np.array(Parallel(-1, batch_size=20)(delayed(limits_over_truth)(name, method, case) for case in cases))
    lower, upper = found[~np.isnan(found).any(axis=1)].T
    return [
        f"{len(lower):,}",
        f"{np.mean((lower <= 1) & (upper >= 1)):.1%}",
        f"{np.mean(upper < 1):.1%}",
        f"{np.quantile(upper, 0.9):.2f}",
    ]


def like_real_rivers(family: str, rng: np.random.Generator) -> list[Case]:
    """Draw records from parents that are fitted to long real records, from each network in turn."""
    groups = [
        [flows.to_numpy() for _, flows in rivers.long_records(name).groupby("station").flow] for name in rivers.ANNUAL
    ]
    cases: list[Case] = []
    while len(cases) < RECORDS:
        records = groups[len(cases) % len(groups)]
        with collect():
            truth = fit_model(
                _peaks(records[rng.integers(len(records))]), parse_model(f"{family}:lmom"), FitOptions()
            ).model
        if truth:
            cases.append(
                (_peaks(np.maximum(truth.quantile(rng.random(30)), 0)), FitOptions(), float(truth.quantile(0.01)))
            )
    return cases


def _history(old: Array, threshold: float) -> History:
    floods = tuple(Flood(2001 - len(old) + index, x, x) for index, x in enumerate(old) if x > threshold)
    return History((Period(2001 - len(old), 2000, threshold, np.inf), Period(2001, 2100, 0, np.inf)), floods)


def gev_case(
    rng: np.random.Generator, years: int, history: bool = False, trend: bool = False, prior: bool = False
) -> Case:
    """With `prior`, the true shape is drawn from the prior that the fit is given."""
    family, at = FAMILIES["gev"], Parameters(300.0, 50.0, rng.normal(*_SHAPE[1:3]) if prior else _SHAPE.mean)
    maxima = family.draw(rng, (years,), at) + trend * np.arange(1 - years, 1)
    told = _history(family.draw(rng, (_OLD_YEARS,), at), float(family.value(np.log(49), at))) if history else None
    options = FitOptions(priors=PriorOptions(stated=(_SHAPE,) * prior), trend=Trend(("location",)) if trend else None)
    return _peaks(maxima, told), options, float(family.value(_ODDS, at))


def lp3_case(rng: np.random.Generator, years: int, skew: float, history: bool = False) -> Case:
    family, at = FAMILIES["p3"], Parameters(3.0, 0.25, skew)
    told = (
        _history(10 ** family.draw(rng, (_OLD_YEARS,), at), float(10 ** family.value(np.log(49), at)))
        if history
        else None
    )
    return _peaks(10 ** family.draw(rng, (years,), at), told), FitOptions(), float(10 ** family.value(_ODDS, at))


def main() -> None:
    rng = np.random.default_rng(1)
    measures = ["records", "coverage", "true flood above the interval", "upper limit / true flood, 90th percentile"]
    rows = [
        [f"`{family}`", *_cells("design", "calibrated", like_real_rivers(family, rng))]
        for family in ("gev", "glo", "lp3", "p3")
    ]
    fill("confidence-intervals.md", "design", markdown_table(["parent distribution", *measures], rows))
    settings: list[tuple[str, str, str, Callable[[], Case]]] = [
        (
            "Bayesian, 30 years and historical floods",
            "gev:bayes",
            "calibrated",
            lambda: gev_case(rng, 30, history=True, prior=True),
        ),
        (
            "Bayesian, 50 years and a trend",
            "gev:bayes",
            "calibrated",
            lambda: gev_case(rng, 50, trend=True, prior=True),
        ),
        ("profile likelihood, 30 years", "gev:mle", "profile", lambda: gev_case(rng, 30)),
        (
            "profile likelihood, 30 years and historical floods",
            "gev:mle",
            "profile",
            lambda: gev_case(rng, 30, history=True),
        ),
        ("profile likelihood, 50 years and a trend", "gev:mle", "profile", lambda: gev_case(rng, 50, trend=True)),
        ("Bulletin 17C, 30 years, skew −0.3", "lp3:ema", "calibrated", lambda: lp3_case(rng, 30, -0.3)),
        ("Bulletin 17C, 30 years, skew 0.5", "lp3:ema", "calibrated", lambda: lp3_case(rng, 30, 0.5)),
        (
            "Bulletin 17C, 30 years and historical floods, skew 0",
            "lp3:ema",
            "calibrated",
            lambda: lp3_case(rng, 30, 0.0, history=True),
        ),
    ]
    rows = [
        [label, *_cells(name, method, [case() for _ in range(RECORDS // 2)])] for label, name, method, case in settings
    ]
    fill("confidence-intervals.md", "likelihood", markdown_table(["method and record", *measures], rows))


if __name__ == "__main__":
    main()
