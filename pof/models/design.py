"""The design flood: a GEV fitted to the upper part of the record.

Small floods come from other causes than large ones, so the lowest third of the annual maxima count only as small.
Peaks over a threshold are events of the same GEV (Smith 1989). The annual maxima and the peaks over each of several
thresholds hold the same information, so each gets a share of the weight, and the shares add up to one at most.
"""

from dataclasses import replace

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.models.annual import check_maxima_known
from pof.models.counts import dispersion_index
from pof.models.inference.evidence import NONE, CensoredObservations, Evidence, Prior
from pof.models.inference.likelihood import Bayes, FitEvidence, annual_evidence, check_sample
from pof.models.inference.log_posterior import LogPosterior
from pof.models.inference.observations import Maxima, annual_maxima, history_basis
from pof.models.inference.priors import chosen_priors, l_cv, obstacle_to_priors
from pof.models.inference.rivers import USUAL_SCORE
from pof.models.method import DONORS, PEAKS, RATING, FitTask
from pof.models.options import PriorOptions
from pof.notes import note, warn
from pof.numerics.arrays import Array, allow_nonfinite
from pof.numerics.samples import rank_correlation
from pof.peaks.series import DESIGN_RATES, FEWEST_VALUES, SHORT_RECORD, AnnualSeries, Peaks
from pof.records.quantity import quantity_of
from pof.records.years import DAY, seconds
from pof.wording import counted, year_ranges

_CENSORED_SHARE = 1 / 3
_ANNUAL_SHARE = 0.5
# Peaks that mostly follow one another sooner than this are days of one flood.
_LEAST_GAP = 3 * DAY


def _lowest_fitted(wet: Array) -> float:
    """Return the least annual maximum that is not censored, leaving enough different values to fit."""
    if len(wet) <= FEWEST_VALUES:
        return -np.inf
    by_share = np.sort(wet)[int(len(wet) * _CENSORED_SHARE)]
    return float(min(by_share, np.unique(wet)[-FEWEST_VALUES:][0]))


@allow_nonfinite
def _peak_events(peaks: Peaks, share: float) -> tuple[CensoredObservations, CensoredObservations] | None:
    """Return the observed time under each level and the peaks, or None if there are no independent peaks to add."""
    pot = peaks.pot
    if pot is None or len(pot.value) < FEWEST_VALUES:
        return None
    gaps = np.diff(np.sort(seconds(pot.time[~np.isnat(pot.time)])))
    if len(gaps) and np.median(gaps) < _LEAST_GAP:
        return None
    year, value = np.concatenate([pot.year, pot.lesser_year]), np.concatenate([pot.value, pot.lesser_value])
    descending = np.sort(value)[::-1]
    counts = [round(rate * peaks.n_years) for rate in DESIGN_RATES]
    levels = [descending[count] for count in counts if FEWEST_VALUES <= count < len(descending)]
    if not levels and not peaks.annual.censored.any():
        return None
    at = np.array(levels or [pot.threshold])
    # Floods that bunch in wet years tell less than their number suggests: a quasi-likelihood.
    share /= float(np.fmax(dispersion_index(peaks.yearly_counts(year[value > np.median(at)])), 1))
    events = CensoredObservations.of(descending, weight=(descending[:, None] > at).mean(axis=1) * share)
    return CensoredObservations.under(at, peaks.n_years * share / len(at)), events


class FirstDesign(Bayes):
    """The design method of release 1.1, whose numbers never change: annual maxima and independent peaks together."""

    takes = Bayes.takes - {RATING} | {DONORS, PEAKS}
    stands_alone, prescribed, splits, page = True, False, False, "design"
    # Its priors keep the posterior compact.
    points_a_draw = 0.5
    # The means of a regional prior are rounded so. Six decimals of a logarithm depend a little on the unit.
    decimals = 6

    def part_years(self, task: FitTask, maxima: Maxima) -> CensoredObservations:
        """Return what the incomplete years tell of their maxima."""
        return NONE

    def fit_evidence(self, task: FitTask) -> FitEvidence:
        """Weigh the upper part of the annual maxima, the peaks over three levels, the history and the priors."""
        peaks, annual, regional = task.peaks, task.peaks.annual, task.options.priors.regional
        maxima = annual_maxima(peaks, counts_dry_years=True)
        if not (peaks.history.censors_low or peaks.minima):
            maxima = replace(maxima, cutoff=_lowest_fitted(maxima.wet.lower[maxima.wet.exact]))
        # In a list of peaks over a threshold some years have no maximum, and the peaks then take all the weight.
        unlisted = int(annual.censored.sum())
        share = 0.0 if unlisted else _ANNUAL_SHARE
        events = None if maxima.dry or task.options.trend else _peak_events(peaks, 1 - share)
        in_part = self.part_years(task, maxima)
        rows, floods, sample = CensoredObservations.joined(maxima.wet, in_part), NONE, maxima.sample
        if events and peaks.pot:
            # The maximum of a year has the weight that the peaks of its observed days leave over.
            seen = dict(zip(annual.year[annual.peak_only], annual.coverage[annual.peak_only], strict=True))
            rows = rows.weighted(1 - (1 - share) * np.array([seen.get(year, 1) for year in rows.year]))
            rows, floods = CensoredObservations.joined(rows, events[0]), events[1]
            sample = np.append(sample, np.full(unlisted, peaks.pot.threshold))
        else:
            check_maxima_known(annual)
        years, informed = len(sample), {"index", "spread"} <= {prior.on for prior in regional.priors}
        if not (informed or unlisted and years >= FEWEST_VALUES):
            if (count := len(maxima.sample)) < FEWEST_VALUES:
                cause = f"{counted(count, 'complete year')} cannot show how floods vary from year to year"
                remedy = "Give more years, or enough other gauges with --sites"
                raise DataError(f"{cause}, and a design flood needs {FEWEST_VALUES}", remedy)
            check_sample(task, maxima)
        pooled = tuple(prior._replace(mean=round(prior.mean, self.decimals)) for prior in regional.priors)
        priors, usual = chosen_priors(task, sample, True, pooled), 1 / regional.climate_adjustment
        changes = {"maxima": rows.joined(rows.scaled(usual), maxima.history), "floods": floods.scaled(usual)}
        above = maxima.cutoff * usual if maxima.n_censored else np.nan
        parts, _, _, notes = annual_evidence(task, maxima, priors, n_years=years, fitted_above=above, **changes)
        basis = maxima.basis(peaks.minima) if share else []
        if len(in_part.year):
            said = "the maxima of the part years {years} as lower bounds"
            basis.append(note(Code.LOWER_BOUNDS, said, years=year_ranges(in_part.year)))
        if events:
            count = int((floods.weight > 0).sum())
            basis.append(note(Code.INDEPENDENT_PEAKS, "the {count} largest independent peaks", count=count))
        if 0 < years < SHORT_RECORD and not informed:
            said = "with only {years} years the design flood is high, as it allows for how little is known"
            notes = [*notes, note(Code.SHORT_RECORD, said, years=years)]
        basis += [*history_basis(maxima.history), *regional.basis]
        return FitEvidence(parts, basis, priors, [*notes, *regional.notes])


def trend_score(annual: AnnualSeries) -> float:
    """Return the size, at most 3, of the normal score of the ranks' trend: |Spearman's rho| sqrt(n - 1)."""
    if not annual.is_time_series:
        return USUAL_SCORE
    score = rank_correlation(annual.maxima, annual.year[annual.systematic]) * np.sqrt(len(annual.maxima) - 1)
    return float(np.fmin(abs(score), 3))


def _with_dry_spells(task: FitTask, evidence: Evidence) -> Evidence:
    """Count a low flow of zero as at or under zero, so that the curve reaches zero as often as the river does."""
    rows = evidence.maxima
    dry = rows.exact & (rows.upper == 0) & quantity_of(task.peaks.site).has_zero & (rows.upper >= 0).all()
    if not dry.any() or (rows.exact & ~dry).sum() < FEWEST_VALUES:
        return evidence
    said = "the river runs dry in {dry:.0f} of {years:.0f} years"
    warn(Code.DRY_YEARS, said, dry=rows.weight[dry].sum(), years=evidence.n_years)
    return replace(evidence, maxima=rows._replace(lower=np.where(dry, -np.inf, rows.lower)))


class Design(FirstDesign):
    """pof's own method, for the decades ahead. It adds a prior on the spread, the part years, and drift."""

    takes, splits, decimals = FirstDesign.takes | {RATING}, True, 10

    def part_years(self, task: FitTask, maxima: Maxima) -> CensoredObservations:
        """Count the maximum of a part year as a lower bound, where it lies in the range that is fitted."""
        annual, trend = task.peaks.annual, task.options.trend
        rows = annual.in_part & (annual.value > max(maxima.cutoff, maxima.sample.min(initial=np.inf)))
        rows &= ~np.isin(annual.year, [*maxima.gauged.year, *maxima.old.year]) & (not task.peaks.minima)
        for values in trend.covariates.values() if trend else ():
            rows &= np.isin(annual.year, list(values))
        return CensoredObservations.of(annual.value[rows], np.inf, year=annual.year[rows])

    def fit_evidence(self, task: FitTask) -> FitEvidence:
        """Add what other rivers tell of the spread and of drift, if the values are a river's floods."""
        found, options, annual = super().fit_evidence(task), task.options.priors, task.peaks.gauged
        ((template, evidence),), basis, pooled = found.parts, list(found.priors.basis), options.regional.l_cv > 0
        sample = np.append(
            annual.maxima, np.full(annual.censored.sum(), task.peaks.pot.threshold if task.peaks.pot else 0)
        )
        if task.peaks.minima:
            return found._replace(parts=[(template, _with_dry_spells(task, evidence))])
        if obstacle_to_priors(task, sample) and not pooled:
            return found
        priors = evidence.priors
        if options.named != "flat" and "spread" not in {prior.on for prior in priors}:
            priors = (*priors, options.learned.spread)
            basis.append(note(Code.SPREAD_PRIOR, "a prior on the spread, learned from other rivers"))
        # Donors and history tell already how unusual the gauged years were, and a fitted trend how they moved.
        years = np.inf if pooled else max(evidence.n_years, evidence.maxima.weight.sum())
        score = USUAL_SCORE if pooled or task.options.trend else trend_score(annual)
        drift = round(
            float(options.learned.drift.deviation(options.regional.l_cv if pooled else l_cv(sample), years, score)), 4
        )
        basis.append(note(Code.DRIFT, "a drift of {drift:.0%} between decades", drift=drift))
        parts = [(template, replace(evidence, priors=priors, drift=drift))]
        return found._replace(parts=parts, priors=found.priors._replace(basis=basis))


def regional_posterior(task: FitTask) -> LogPosterior:
    """Return the design posterior with a prior on the shape alone, in the coordinates that compare sites."""
    assert isinstance(task.name.method, FirstDesign)
    alone = replace(task.options, priors=PriorOptions(learned=task.options.priors.learned), trend=None)
    ((template, evidence),) = task.name.method.fit_evidence(task._replace(options=alone)).parts
    priors = (*(prior for prior in evidence.priors if prior.on == "shape"), Prior("spread", 0.0, np.inf))
    return LogPosterior(template, replace(evidence, priors=priors))
