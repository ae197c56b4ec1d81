"""Fit a mixed population that has a history: each cause to its gauged floods first, and then all of them together."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import cast

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.models.base import Model
from pof.models.cause_history import CauseHistory, CauseModel
from pof.models.combination import Component
from pof.models.fitting import fit_models
from pof.models.historical_causes import causes_by_year, split_record
from pof.models.inference.engine import Engine
from pof.models.inference.evidence import CensoredObservations, Evidence, kept
from pof.models.inference.observations import history_basis
from pof.models.inference.posterior import UNSETTLED
from pof.models.inference.shared_errors import SampledErrors, UnbiasedRating
from pof.models.joint_fit import JointFit
from pof.models.method import FitTask, Fitted
from pof.models.mixed import MixedModel
from pof.notes import Note, warn
from pof.wording import year_ranges

# Makes a method's engine from a model to fill in, and its evidence.
EngineMaker = Callable[[list[tuple[Model, Evidence]]], Engine]


def _with_errors_of_history(evidence: Evidence, task: FitTask, history: CensoredObservations) -> Evidence:
    """Add to a cause's evidence the shared errors that the history brings into the fit."""
    evidence = replace(evidence, plain=False)
    if value_error := task.peaks.site.value_error:
        # Historical floods are true peaks, and do not bear the error of the estimated ones.
        evidence = replace(evidence, sampled_errors=SampledErrors(value_error=kept(value_error).item()))
    stated = task.options.priors.rating
    if stated and not evidence.ratings and Evidence(history).has_flows_above(stated.limit):
        evidence = replace(evidence, rating_after_fit=UnbiasedRating(*kept([stated.error, stated.limit]).tolist()))
    return evidence


def _warn_of_lesser_floods(task: FitTask) -> None:
    floods_a_year = Counter(flood.year for flood in task.peaks.history.floods)
    repeated = [year for year, count in floods_a_year.items() if count > 1]
    if repeated:
        message = "of the historical floods of {years}, only the largest of each year is used"
        warn(Code.HISTORY_LEFT_OUT, message, years=year_ranges(repeated))


def _basis_of_history(history: CensoredObservations, causes: dict[int, str]) -> list[Note]:
    """Describe the history, and say that it couples the causes."""
    text = ", {known} of known season or cause, fitted jointly with the populations"
    return [
        replace(remark, template=remark.template + text, values=remark.values | {"known": len(causes) or "none"})
        for remark in history_basis(history)
    ]


def fit_with_history(task: FitTask, make_engine: EngineMaker) -> Fitted:
    """Fit the causes to the gauged floods and the history together, or raise DataError."""
    gauged_task, history = split_record(task)
    (gauged_fit,) = fit_models([gauged_task])
    if gauged_fit.error:
        raise gauged_fit.error
    gauged = gauged_fit.model
    if not isinstance(gauged, MixedModel):
        raise DataError("only the historical floods have a season or a cause", "Leave out --seasons and --causes")
    cause_of_year = causes_by_year(task, history, [cause.name for cause in gauged.causes])
    if not len(history.year):
        model = MixedModel.of(gauged.causes, gauged.combination, seasons=gauged.seasons)
        return Fitted(model, gauged_fit.basis, gauged_fit.notes)
    _warn_of_lesser_floods(task)

    labels = np.array([cause_of_year.get(year, "") for year in history.year.tolist()])
    of_any_cause = history.where(labels == "").condensed(by_year=False)
    causes = []
    for name, gauged_model, share in gauged.causes:
        (posterior,) = cast(Engine, gauged_model.inference).log_posteriors
        engine = make_engine([(posterior.template, _with_errors_of_history(posterior.evidence, task, history))])
        floods = history.where(labels == name).condensed(by_year=False)
        of_cause = CauseHistory(round(gauged_model.n_years / share), floods, len(gauged.causes), of_any_cause)
        causes.append(Component(name, CauseModel(gauged_model.magnitudes, inference=engine, history=of_cause), share))
    joint = JointFit(causes, gauged.combination)
    model = MixedModel.of(joint.best(), gauged.combination, joint=joint, seasons=gauged.seasons)

    # The drift is a mean over the causes, whose weights the history has changed.
    basis = [
        replace(remark, values={"drift": model.drift}) if remark.code == Code.DRIFT else remark
        for remark in gauged_fit.basis
    ]
    notes = [remark for remark in gauged_fit.notes if remark.code != Code.UNCONVERGED]
    if task.name.method.predictive and not joint.draws().converged:
        notes.append(UNSETTLED)
    return Fitted(model, [*basis, *_basis_of_history(history, cause_of_year)], notes)
