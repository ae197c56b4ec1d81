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
"""

from dataclasses import replace

import numpy as np

from pof.codes import Code
from pof.models.design_evidence import BayesianGev, censored_maxima
from pof.models.inference.evidence import NONE, CensoredObservations, Evidence
from pof.models.inference.likelihood import FitEvidence
from pof.models.inference.observations import Maxima
from pof.models.inference.priors import l_cv, obstacle_to_priors
from pof.models.inference.rivers import USUAL_SCORE
from pof.models.method import DONORS, HISTORY, PEAKS, PRIOR, RATING, TREND, FitTask
from pof.notes import note, warn
from pof.numerics.arrays import Array
from pof.numerics.samples import rank_correlation
from pof.peaks.series import FEWEST_VALUES, AnnualSeries, Peaks
from pof.records.quantity import quantity_of

LARGEST_TREND_SCORE = 3
# Rounding makes the drift the same in any unit.
_DRIFT_DECIMALS = 4


def lower_bounds(task: FitTask, maxima: Maxima) -> CensoredObservations:
    """Return the terms 1 - F(x) of equation (2): the largest floods of incomplete years, where they are not low."""
    if task.peaks.minima:
        return NONE
    annual = task.peaks.annual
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


def _with_zero_flows_censored(task: FitTask, evidence: Evidence) -> Evidence:
    """Count a low flow of zero as at or below zero, so that the curve reaches zero as often as the river does."""
    rows = evidence.maxima
    if not quantity_of(task.peaks.site).has_zero or (rows.upper < 0).any():
        return evidence
    is_dry = rows.exact & (rows.upper == 0)
    flowing_years = (rows.exact & ~is_dry).sum()
    if not is_dry.any() or flowing_years < FEWEST_VALUES:
        return evidence
    text = "the river has no flow in {dry:.0f} of {years:.0f} years"
    warn(Code.DRY_YEARS, text, dry=rows.weight[is_dry].sum(), years=evidence.n_years)
    return replace(evidence, maxima=rows._replace(lower=np.where(is_dry, -np.inf, rows.lower)))


class DesignV2(BayesianGev):
    """The flood for the decades ahead. It adds lower bounds, a prior on the spread, and multi-decadal variability."""

    takes = frozenset({HISTORY, TREND, PRIOR, DONORS, PEAKS, RATING})
    regional_decimals = 10
    updates_rating = False

    def fit_evidence(self, task: FitTask) -> FitEvidence:
        """Return the likelihood with what other rivers tell of the spread and the drift, where that applies."""
        maxima = censored_maxima(task.peaks)
        record = self.record_evidence(task, maxima, lower_bounds(task, maxima))
        ((template, evidence),) = record.parts

        if task.peaks.minima:
            return record._replace(parts=[(template, _with_zero_flows_censored(task, evidence))])
        are_river_floods = _is_pooled(task) or not obstacle_to_priors(task, _gauged_sample(task.peaks))
        if not are_river_floods:
            return record

        # Equation (5). A regional prior on the spread takes its place.
        options = task.options.priors
        basis = list(record.priors.basis)
        has_spread_prior = any(prior.on == "spread" for prior in evidence.priors)
        if options.named != "flat" and not has_spread_prior:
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
