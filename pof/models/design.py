"""`design:v2`, the Bayesian GEV with expected probability, for which `design` stands.

The numbers in brackets are those of the equations in docs/design-method.md:

    (1)       the censoring threshold           design_evidence.censoring_threshold
    (2), (3)  the rows and weights of ln L      design_evidence.py, and `lower_bounds` here
              their sum                         inference/log_posterior.py, whose header lists the terms
    (4)       the prior on the shape            inference/priors.py, with the constants of inference/rivers.py
    (5)       the prior on the spread           added here; its density is `Prior.log_density` in inference/evidence.py,
                                                its constants are in inference/rivers.py, and r is a coordinate of
                                                inference/log_posterior.py
    (6)       the multi-decadal variability     `drift` here, with the formula in inference/rivers.py
    (7)       the expected-probability flood    uncertainty/predictive.py

Low flows have a model of their own, which is described in docs/low-flows-method.md.
"""

from dataclasses import replace

import numpy as np

from pof.codes import Code
from pof.models.design_evidence import BayesianGev, censored_maxima
from pof.models.dry_years import logarithms_basis
from pof.models.inference.evidence import NONE, CensoredObservations, Evidence
from pof.models.inference.likelihood import FitEvidence
from pof.models.inference.observations import Maxima
from pof.models.inference.priors import l_cv, obstacle_to_priors
from pof.models.inference.rivers import USUAL_SCORE
from pof.models.low_flows import SHAPE_PRIOR, are_low_flows
from pof.models.method import DONORS, HISTORY, PEAKS, PRIOR, RATING, TREND, FitTask
from pof.models.transform import Transform
from pof.notes import note
from pof.numerics.arrays import Array
from pof.numerics.samples import rank_correlation
from pof.peaks.series import AnnualSeries, Peaks

LARGEST_TREND_SCORE = 3
# Rounding makes the drift the same in any unit.
_DRIFT_DECIMALS = 4


def lower_bounds(task: FitTask, maxima: Maxima) -> CensoredObservations:
    """Return the terms 1 - F(x) of equation (2): the largest floods of incomplete years, where they are not low."""
    annual = task.peaks.annual
    if task.peaks.minima or annual.complete.all():
        return NONE
    lowest_fitted = max(maxima.cutoff, maxima.sample.min(initial=np.inf))
    is_known_otherwise = np.isin(annual.year, [*maxima.gauged.year, *maxima.old.year])
    is_bound = annual.in_part & (annual.value > lowest_fitted) & ~is_known_otherwise
    if task.options.trend:
        for covariate_by_year in task.options.trend.covariates.values():
            is_bound &= np.isin(annual.year, list(covariate_by_year))
    return CensoredObservations.of(annual.value[is_bound], np.inf, year=annual.year[is_bound])


def trend_score(annual: AnnualSeries) -> float:
    """Return z of equation (6), the size of the normal score of the trend: |Spearman's rho| sqrt(n - 1), at most 3."""
    if not annual.is_time_series:
        return USUAL_SCORE
    rho = rank_correlation(annual.maxima, annual.year[annual.systematic])
    score = rho * np.sqrt(len(annual.maxima) - 1)
    return float(np.fmin(abs(score), LARGEST_TREND_SCORE))


def _gauged_sample(peaks: Peaks) -> Array:
    """Return the gauged annual maxima. In a list of peaks, the threshold stands for a year without one."""
    annual = peaks.gauged
    threshold = peaks.pot.threshold if peaks.pot else 0
    return np.append(annual.maxima, np.full(annual.censored.sum(), threshold))


def _is_pooled(task: FitTask) -> bool:
    return task.options.priors.regional.l_cv > 0


def drift(task: FitTask, evidence: Evidence) -> float:
    """Return sigma of equation (6), the standard deviation of the logarithm of the factor for the decades ahead."""
    priors = task.options.priors
    if _is_pooled(task):
        # The donors have already shown how unusual the gauged years were.
        variability = priors.regional.l_cv
        n_years = np.inf
        score = USUAL_SCORE
    else:
        variability = l_cv(_gauged_sample(task.peaks))
        # The total weight of the rows counts the historical years too.
        n_years = max(evidence.n_years, evidence.maxima.weight.sum())
        # A fitted trend already allows for how the floods moved.
        score = USUAL_SCORE if task.options.trend else trend_score(task.peaks.gauged)
    deviation = priors.learned.drift.deviation(variability, n_years, score)
    return round(float(deviation), _DRIFT_DECIMALS)


class DesignV2(BayesianGev):
    """The flood for the decades ahead. It adds lower bounds, a prior on the spread, and multi-decadal variability."""

    takes = frozenset({HISTORY, TREND, PRIOR, DONORS, PEAKS, RATING})
    regional_decimals = 10
    updates_rating = False

    def fits_logarithms(self, task: FitTask) -> bool:
        """Say whether the series is of low flows, whose logarithms it describes."""
        return are_low_flows(task.peaks)

    def _low_flow_evidence(self, task: FitTask) -> FitEvidence:
        """Return the likelihood of the logarithms of the minima above zero, and the number of dry years."""
        minima = censored_maxima(task.peaks).with_dry_years_apart()
        record = self.record_evidence(task, minima, shape_prior=SHAPE_PRIOR)
        ((template, evidence),) = record.parts
        template = replace(template, transform=Transform(logarithmic=True, minima=True))
        series = logarithms_basis(len(minima.sample), minima.dry or 0, minima=True)
        basis = [series if remark.code == Code.ANNUAL_SERIES else remark for remark in record.basis]
        return record._replace(parts=[(template, evidence)], basis=basis)

    def fit_evidence(self, task: FitTask) -> FitEvidence:
        """Return the likelihood with what other rivers tell of the spread and the drift, where that applies."""
        if self.fits_logarithms(task):
            return self._low_flow_evidence(task)
        maxima = censored_maxima(task.peaks)
        record = self.record_evidence(task, maxima, lower_bounds(task, maxima))
        ((template, evidence),) = record.parts

        if task.peaks.minima:
            return record
        are_river_floods = _is_pooled(task) or not obstacle_to_priors(task, _gauged_sample(task.peaks))
        if not are_river_floods:
            return record

        # Equation (5). A regional prior on the spread takes its place.
        options = task.options.priors
        basis = list(record.priors.basis)
        if options.named != "flat" and evidence.prior_on("spread") is None:
            evidence = replace(evidence, priors=(*evidence.priors, options.learned.spread))
            basis.append(note(Code.SPREAD_PRIOR, "a prior on the relative spread derived from other rivers"))

        # Equation (6).
        evidence = replace(evidence, drift=drift(task, evidence))
        basis.append(
            note(
                Code.DRIFT,
                "an allowance for multi-decadal variability, whose standard deviation is {drift:.0%}",
                drift=evidence.drift,
            )
        )
        return record._replace(parts=[(template, evidence)], priors=record.priors._replace(basis=basis))
