"""The first steps of a design flood's build-up: a conventional fit, and then one kind of evidence after another.

Each stage is the same study with the later evidence left out, so that a checker can repeat it with `pof design`.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pof.curves.answers import Step
from pof.curves.fitted import Stage
from pof.models.fitting import Fit, fit_models
from pof.models.method import HISTORY, RATING, FitTask
from pof.models.methods import parse_model
from pof.models.options import RegionalPrior
from pof.models.populations import censoring_only, combination_of
from pof.notes import collect
from pof.peaks.flood_intervals import assemble_years
from pof.peaks.series import Peaks

CONVENTIONAL_MODEL = parse_model("gev:lmom")
CONVENTIONAL_LOW_FLOW_MODEL = parse_model("lp3:mom")

CONVENTIONAL = Step(
    "conventional",
    "Conventional estimate",
    "A generalised extreme value (GEV) distribution is fitted to the annual series by L-moments.",
    "Hosking and Wallis (1997)",
)
BAYESIAN_FIT = Step(
    "bayesian_fit",
    "Bayesian fit",
    "A Bayesian GEV is fitted to the same record, with the priors of the design method and any censoring.",
    "pof manual, The design method",
)
CONVENTIONAL_LOW_FLOW = CONVENTIONAL._replace(
    explanation="A log-Pearson type III distribution is fitted by moments, with any dry years counted separately.",
    source="pof manual, The method for low flows",
)
BAYESIAN_LOW_FLOW = BAYESIAN_FIT._replace(
    explanation="A Bayesian generalised extreme value (GEV) distribution is fitted to the same logarithms.",
    source=CONVENTIONAL_LOW_FLOW.source,
)
INSTANTANEOUS = Step(
    "instantaneous",
    "Instantaneous peaks",
    "Instantaneous peaks are estimated from the daily mean flows.",
    "pof manual, Peaks from daily means",
)


class _Evidence(NamedTuple):
    """A kind of evidence beyond the gauge's own record."""

    step: Step
    is_in: Callable[[FitTask], bool]
    left_out: Callable[[FitTask], FitTask]


def without_estimated_years(task: FitTask) -> FitTask:
    """Return a task without the years that were estimated from another gauge."""
    annual = task.peaks.annual
    return task._replace(peaks=replace(task.peaks, annual=annual.rows(~annual.estimated)))


def _has_history(task: FitTask) -> bool:
    return task.peaks.history.given and HISTORY in task.name.method.takes_in(task)


def _without_history(task: FitTask) -> FitTask:
    peaks = task.peaks
    years = assemble_years(peaks.annual, peaks.history, for_likelihood=True)
    # A peak that only the analyst's list of years calls historic is an ordinary one without that list.
    in_historical_period = years.year[years.has_peak & ~years.gauged & (years.perceived_from > 0)]
    is_historical = np.isin(peaks.annual.year, in_historical_period)
    systematic = peaks.in_years(peaks.annual.year[~is_historical])
    return task._replace(peaks=replace(systematic, history=censoring_only(peaks.history)))


def _as_one_population(task: FitTask) -> FitTask:
    annual = task.peaks.annual
    count = len(annual.year)
    annual = replace(annual, cause=np.full(count, "", dtype=object), part_maxima=np.full(count, None, dtype=object))
    return task._replace(peaks=replace(task.peaks, annual=annual), options=replace(task.options, seasons=()))


def _with_priors(task: FitTask, **changes: object) -> FitTask:
    priors = replace(task.options.priors, **changes)  # type: ignore[arg-type]
    return task._replace(options=replace(task.options, priors=priors))


_FURTHER_EVIDENCE = (
    _Evidence(
        Step(
            "extension",
            "Record extension",
            "The annual series is extended from a longer record nearby, by MOVE.3.",
            "England and others (2018), appendix 8",
        ),
        is_in=lambda task: bool(task.peaks.annual.estimated.any()),
        left_out=without_estimated_years,
    ),
    _Evidence(
        Step(
            "mixed_populations",
            "Mixed populations",
            "The floods of each season or cause are fitted separately, and their distributions are combined.",
            "pof manual, Mixed populations",
        ),
        is_in=lambda task: bool(combination_of(task)),
        left_out=_as_one_population,
    ),
    _Evidence(
        Step(
            "history",
            "Historical floods",
            "The historical floods and their perception thresholds are added to the likelihood.",
            "pof manual, Historical floods and priors",
        ),
        is_in=_has_history,
        left_out=_without_history,
    ),
    _Evidence(
        Step(
            "trend",
            "Non-stationarity",
            "The parameters of the distribution are allowed to change with time or with a covariate.",
            "Coles (2001)",
        ),
        is_in=lambda task: task.options.trend is not None,
        left_out=lambda task: task._replace(options=replace(task.options, trend=None)),
    ),
    _Evidence(
        Step(
            "regional",
            "Regional pooling",
            "Donor gauges give prior distributions for the index flood and the growth curve.",
            "pof manual, Regional pooling",
        ),
        is_in=lambda task: bool(task.options.priors.regional.priors),
        left_out=lambda task: _with_priors(task, regional=RegionalPrior()),
    ),
    _Evidence(
        Step(
            "stated_prior",
            "Analyst's prior",
            "The prior distributions that the analyst has stated are added.",
            "The analyst's choice",
        ),
        is_in=lambda task: bool(task.options.priors.stated),
        left_out=lambda task: _with_priors(task, stated=()),
    ),
    _Evidence(
        Step(
            "rating_error",
            "Rating curve error",
            "The error of the rating curve is added to the uncertainty, so its main effect is in the next step.",
            "Kuczera (1996)",
        ),
        is_in=lambda task: task.options.priors.rating is not None and RATING in task.name.method.takes,
        left_out=lambda task: _with_priors(task, rating=None),
    ),
)


def _peeled(task: FitTask) -> tuple[FitTask, list[tuple[Step, FitTask]]]:
    """Return the task on the gauge's record alone, and the task after each kind of evidence that is then added."""
    later_steps: list[tuple[Step, FitTask]] = []
    for evidence in reversed(_FURTHER_EVIDENCE):
        if evidence.is_in(task):
            later_steps.insert(0, (evidence.step, task))
            task = evidence.left_out(task)
    return task, later_steps


def _first_steps(record_alone: FitTask, fit: Fit) -> list[tuple[Step, FitTask]]:
    """Return the conventional fit and the Bayesian one. Low flows are fitted in logarithms, by both."""
    conventional = _as_one_population(record_alone)
    if fit.model and fit.model.transform.minima and fit.model.transform.logarithmic:
        low_flow_task = conventional._replace(name=CONVENTIONAL_LOW_FLOW_MODEL)
        return [(CONVENTIONAL_LOW_FLOW, low_flow_task), (BAYESIAN_LOW_FLOW, record_alone)]
    return [(CONVENTIONAL, conventional._replace(name=CONVENTIONAL_MODEL)), (BAYESIAN_FIT, record_alone)]


def evidence_stages(task: FitTask, fit: Fit, before_estimating: Peaks | None = None) -> tuple[Stage, ...]:
    """Return the fits that lead up to `fit`. One that cannot be made, as at an ungauged site, is left out.

    `before_estimating` is the gauge's series without the estimate of instantaneous peaks. That step comes before the
    other evidence, because historical floods, donors and priors are all of instantaneous peaks.
    """
    if fit.model is None or task.name.method.prescribed:
        return ()
    with collect():
        record_alone, steps = _peeled(task)
        if before_estimating:
            steps.insert(0, (INSTANTANEOUS, record_alone))
            record_alone, _ = _peeled(task._replace(peaks=before_estimating))
        steps = [*_first_steps(record_alone, fit), *steps]
        last_step, _ = steps.pop()
        earlier = [(step, stage_task) for step, stage_task in steps if len(stage_task.peaks.annual.year)]
        fits = fit_models([stage_task for _, stage_task in earlier])
    stages = [Stage(step, stage.model) for (step, _), stage in zip(earlier, fits, strict=True) if stage.model]
    return (*stages, Stage(last_step, fit.model))
