"""What the maximum of a likelihood and its posterior share: log posteriors, their modes, and the cells of a row."""

from abc import abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import chdtrc

from pof.distributions.estimators import ESTIMATORS
from pof.errors import DataError
from pof.models.base import PARAMETERS, Inference, Model
from pof.models.inference.cell import evidence_text
from pof.models.inference.evidence import CensoredObservations
from pof.models.inference.log_posterior import LogPosterior
from pof.models.inference.shared_errors import SampledErrors
from pof.models.inference.start import first_proposal
from pof.numerics.arrays import Array, allow_nonfinite
from pof.numerics.optimise import maximise
from pof.numerics.sampling import Proposal, adapt


class Mode(NamedTuple):
    """The best point with a root of the inverse of the observed information, and the log density there."""

    normal: Proposal
    log_density: float


def proposal_for(posterior: LogPosterior) -> Proposal:
    """Find roughly the mean and the covariance of a posterior."""
    proposal = adapt(posterior.log_density, first_proposal(posterior.template, posterior.evidence))
    if proposal is None:
        raise DataError(
            "no parameters of this distribution are consistent with all the data", "Check the bounds and the priors"
        )
    return proposal


def find_mode(posterior: LogPosterior, proposal: Proposal) -> Mode:
    """Maximise a log posterior by Newton's method, in the standard coordinates of its proposal."""
    maximum = maximise(lambda steps: posterior.log_density(proposal.place(steps)), np.zeros((len(proposal.centre), 1)))
    if not maximum.reached[0]:
        raise DataError(ESTIMATORS["mle"].failure, "Try the estimator bayes")
    root = proposal.root @ np.linalg.cholesky(np.linalg.inv(maximum.curvature[0]))
    return Mode(Proposal(proposal.place(maximum.point)[:, 0], root), float(maximum.value[0]))


def joined_seasons(models: list[Model]) -> Model:
    """Join the models of single seasons into one of the whole year."""
    if len(models) == 1:
        return models[0]
    magnitudes = tuple(model.magnitudes[0] for model in models)
    counts = tuple(model.counts[0] for model in models)
    seasons = tuple(season for model in models for season in model.seasons)
    return replace(models[0], magnitudes=magnitudes, counts=counts, seasons=seasons)


def reported(model: Model) -> dict[str, Array]:
    """Return one season's parameters and slopes, under the names of their columns."""
    magnitudes = model.magnitudes[0]
    trend = model.trend
    by_column = {PARAMETERS[i]: magnitudes.parameters[i] for i in magnitudes.family.free}
    if model.counts:
        by_column["rate"] = model.counts[0].rate
    if trend:
        for part, slopes in zip(trend.parts, trend.slopes, strict=True):
            by_column |= {f"{part}~{name}": slope for name, slope in zip(trend.names, slopes, strict=True)}
    return by_column


class Engine(Inference):
    """Estimates and their errors from a log posterior for each season."""

    def __init__(self, log_posteriors: tuple[LogPosterior, ...]) -> None:
        self.log_posteriors = log_posteriors
        self.fitted_above = log_posteriors[0].evidence.fitted_above
        self.drift = log_posteriors[0].evidence.drift
        self.rating_after_fit = log_posteriors[0].evidence.rating_after_fit
        self.value_error = log_posteriors[0].evidence.sampled_errors.value_error

    @cached_property
    def proposals(self) -> list[Proposal]:
        """For each season, roughly the mean and the covariance of its posterior."""
        return list(map(proposal_for, self.log_posteriors))

    def fitted(self) -> Model:
        """Return the model at the best estimates, with this engine as its inference."""
        return replace(joined_seasons([self.best(part) for part in range(len(self.log_posteriors))]), inference=self)

    @abstractmethod
    def best(self, part: int) -> Model:
        """Return one season's model at its best estimates."""

    @abstractmethod
    def standard_errors(self, part: int) -> dict[str, float]:
        """Return the standard errors of one season's parameters, under the names that `reported` gives."""

    def exact_floods(self) -> tuple[Array, Array]:
        """Return the years and the values of the floods that are known exactly."""
        evidence = self.log_posteriors[0].evidence
        rows = CensoredObservations.joined(evidence.maxima, evidence.floods)
        return rows.year[rows.exact], rows.lower[rows.exact]

    def cells(self, part: int) -> dict[str, Any]:
        """Return one season's evidence as a cell, and for more than a plain sample its errors and slopes."""
        evidence = self.log_posteriors[part].evidence
        cells: dict[str, Any] = {"evidence": evidence_text(evidence)}
        if self.plain:
            return cells
        errors = self.standard_errors(part)
        slopes = {name: value for name, value in reported(self.best(part)).items() if "~" in name}
        cells |= {f"{name}_se": error for name, error in errors.items() if name not in slopes}
        cells |= {"n_peaks": evidence.n_peaks, "dry_years": evidence.dry or None}
        if evidence.trend:
            cells["trend"] = " ".join(f"{name}={slope:.7g}±{errors[name]:.5g}" for name, slope in slopes.items())
            cells |= {"year": evidence.trend.last_year, "trend_p": self.trend_p}
        if evidence.trend and len(evidence.trend.names) == 1:
            for name in slopes:
                column = f"{name.split('~')[0]}_slope"
                cells |= {column: slopes[name], f"{column}_se": errors[name]}
        return cells

    @cached_property
    @allow_nonfinite
    def trend_p(self) -> float:
        """The p-value of the slopes by the likelihood-ratio test against chi-square, without any prior."""
        template = self.log_posteriors[0].template
        evidence = replace(self.log_posteriors[0].evidence, priors=(), ratings=(), sampled_errors=SampledErrors())
        with_trend = LogPosterior(template, evidence)
        without_trend = LogPosterior(template, replace(evidence, trend=None))
        try:
            moving = find_mode(with_trend, proposal_for(with_trend))
            fixed = find_mode(without_trend, proposal_for(without_trend))
        except DataError:
            return np.nan
        n_slopes = len(moving.normal.centre) - len(fixed.normal.centre)
        deviance = max(2 * (moving.log_density - fixed.log_density), 0)
        return float(chdtrc(n_slopes, deviance))
