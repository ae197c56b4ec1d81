"""The likelihood that every version of the design method shares: annual maxima and independent peaks of one GEV.

Peaks over a threshold are events of the point process whose annual maximum is that GEV (Smith 1989). The two samples
hold the same information, so each gets a share of the weight, and the shares add up to one at most. The numbers in
brackets are those of the equations in docs/design-method.md. `design:v1` is frozen, and rests on this module.
"""

from abc import abstractmethod
from dataclasses import replace
from typing import ClassVar, NamedTuple

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.models.annual import check_maxima_known
from pof.models.base import Model
from pof.models.counts import dispersion_index
from pof.models.inference.evidence import NONE, CensoredObservations, Prior
from pof.models.inference.likelihood import Bayes, FitEvidence, annual_evidence, check_sample
from pof.models.inference.log_posterior import LogPosterior
from pof.models.inference.observations import Maxima, annual_maxima, history_basis
from pof.models.inference.priors import ChosenPriors, chosen_priors
from pof.models.method import FitTask
from pof.models.options import FitOptions, PriorOptions
from pof.notes import Note, note
from pof.numerics.arrays import Array, allow_nonfinite
from pof.peaks.series import DESIGN_RATES, FEWEST_VALUES, SHORT_RECORD, AnnualSeries, Peaks, PotSeries
from pof.records.years import DAY, seconds
from pof.wording import counted, year_ranges

CENSORED_SHARE = 1 / 3
ANNUAL_SHARE = 0.5
# Regional pooling compares sites by the flood of this AEP.
INDEX_FLOOD_AEP = 0.25
# Peaks that mostly follow one another sooner than this are days of one flood.
_LEAST_SEPARATION = 3 * DAY


class PointProcess(NamedTuple):
    """The independent peaks, as rows of the likelihood."""

    # For each threshold, the years in which nothing but the listed peaks exceeded it.
    exposure: CensoredObservations
    peaks: CensoredObservations


def censoring_threshold(maxima: Array) -> float:
    """Return c of equation (1): the lowest third of the annual maxima lie below it, and five different ones do not."""
    if len(maxima) <= FEWEST_VALUES:
        return -np.inf
    ascending = sorted(maxima.tolist())
    lower_tercile = ascending[int(len(maxima) * CENSORED_SHARE)]
    fifth_largest = sorted(set(ascending))[-FEWEST_VALUES:][0]
    return float(min(lower_tercile, fifth_largest))


def censored_maxima(peaks: Peaks) -> Maxima:
    """Return the annual maxima with the low ones censored, since small floods have other causes than large ones."""
    maxima = annual_maxima(peaks, counts_dry_years=True)
    if peaks.history.censors_low or peaks.minima:
        return maxima
    exact_values = maxima.wet.lower[maxima.wet.exact]
    return replace(maxima, cutoff=censoring_threshold(exact_values))


def _are_separate_floods(pot: PotSeries) -> bool:
    times = np.sort(seconds(pot.time[~np.isnat(pot.time)]))
    return len(times) < 2 or np.median(np.diff(times)) >= _LEAST_SEPARATION


@allow_nonfinite
def point_process(peaks: Peaks, share: float) -> PointProcess | None:
    """Return the terms of equation (3), whose weights add up to `share`, or None without enough independent peaks."""
    pot = peaks.pot
    if pot is None or len(pot.value) < FEWEST_VALUES or not _are_separate_floods(pot):
        return None
    years = np.concatenate([pot.year, pot.lesser_year])
    flows = np.concatenate([pot.value, pot.lesser_value])
    descending = np.sort(flows)[::-1]

    # The thresholds u_j leave 1, 2 and 3 peaks a year.
    counts = [round(rate * peaks.n_years) for rate in DESIGN_RATES]
    levels = [descending[count] for count in counts if FEWEST_VALUES <= count < len(descending)]
    if not levels and not peaks.annual.censored.any():
        return None
    thresholds = np.array(levels or [pot.threshold])

    # Floods that cluster in wet years tell less than their number suggests, so this is a quasi-likelihood.
    yearly_counts = peaks.yearly_counts(years[flows > np.median(thresholds)])
    dispersion = float(np.fmax(dispersion_index(yearly_counts), 1))
    weight = share / dispersion

    share_of_thresholds_exceeded = (descending[:, None] > thresholds).mean(axis=1)
    return PointProcess(
        exposure=CensoredObservations.under(thresholds, peaks.n_years * weight / len(thresholds)),
        peaks=CensoredObservations.of(descending, weight=share_of_thresholds_exceeded * weight),
    )


def annual_weights(annual: AnnualSeries, years: Array, annual_share: float) -> Array:
    """Return w of equation (2): a year's maximum has the weight that the peaks of its observed days leave over."""
    partly_observed = annual.peak_only
    coverage = dict(zip(annual.year[partly_observed], annual.coverage[partly_observed], strict=True))
    observed_share = np.array([coverage.get(year, 1) for year in years])
    return 1 - (1 - annual_share) * observed_share


def _check_record_length(task: FitTask, maxima: Maxima) -> None:
    complete_years = len(maxima.sample)
    if complete_years < FEWEST_VALUES:
        raise DataError(
            f"{counted(complete_years, 'complete year')} cannot show how floods vary from year to year, "
            f"and a design flood needs at least {FEWEST_VALUES}",
            "Give a longer record, or add donor gauges with --sites",
        )
    check_sample(task, maxima)


def _basis(lower_bounds: CensoredObservations, process: PointProcess | None) -> list[Note]:
    basis = []
    if len(lower_bounds.year):
        text = "the maxima of the incomplete years {years} as lower bounds"
        basis.append(note(Code.LOWER_BOUNDS, text, years=year_ranges(lower_bounds.year)))
    if process:
        count = int((process.peaks.weight > 0).sum())
        basis.append(note(Code.INDEPENDENT_PEAKS, "the {count} largest independent peaks", count=count))
    return basis


class BayesianGev(Bayes):
    """What the versions of the design method have in common. Each version is a class of its own, with no subclass."""

    stands_alone = True
    prescribed = False
    page = "design"
    # Its priors keep the posterior compact, so few points are needed.
    points_a_draw = 0.5
    # The means of a regional prior are rounded to so many decimals.
    regional_decimals: ClassVar[int]

    @abstractmethod
    def fit_evidence(self, task: FitTask) -> FitEvidence:
        """Return the likelihood and the priors of this version."""

    def index_flood(self, model: Model, options: FitOptions) -> float:
        """Return the 4-year flood of a site that is pooled with donor gauges."""
        if not options.priors.regional.priors:
            return np.nan
        return float(np.ravel(model.quantile(INDEX_FLOOD_AEP))[0])

    def record_evidence(
        self,
        task: FitTask,
        maxima: Maxima,
        lower_bounds: CensoredObservations = NONE,
        shape_prior: ChosenPriors | None = None,
    ) -> FitEvidence:
        """Join the annual maxima, the independent peaks, the historical floods and the prior on the shape."""
        peaks = task.peaks
        annual = peaks.annual
        regional = task.options.priors.regional

        # In a list of peaks over a threshold some years have no maximum, and the peaks then take all the weight.
        years_without_maximum = int(annual.censored.sum())
        annual_share = 0.0 if years_without_maximum else ANNUAL_SHARE
        process = None
        if not maxima.dry and not task.options.trend:
            process = point_process(peaks, 1 - annual_share)

        gauged_rows = CensoredObservations.joined(maxima.wet, lower_bounds)
        event_rows = NONE
        sample = maxima.sample
        if process and peaks.pot:
            gauged_rows = gauged_rows.weighted(annual_weights(annual, gauged_rows.year, annual_share))
            gauged_rows = CensoredObservations.joined(gauged_rows, process.exposure)
            event_rows = process.peaks
            sample = np.append(sample, np.full(years_without_maximum, peaks.pot.threshold))
        else:
            check_maxima_known(annual)

        n_years = len(sample)
        donors_give_a_curve = {"index", "spread"} <= {prior.on for prior in regional.priors}
        peaks_give_a_curve = years_without_maximum > 0 and n_years >= FEWEST_VALUES
        if not donors_give_a_curve and not peaks_give_a_curve:
            _check_record_length(task, maxima)

        regional_priors = [prior._replace(mean=round(prior.mean, self.regional_decimals)) for prior in regional.priors]
        priors = chosen_priors(task, sample, by_default=True, regional=regional_priors, rivers=shape_prior)

        # Donors with longer records show how unusual the gauged years were. History needs no such adjustment.
        to_long_term = 1 / regional.climate_adjustment
        evidence = annual_evidence(
            task,
            maxima,
            priors,
            n_years=n_years,
            fitted_above=maxima.cutoff * to_long_term if maxima.n_censored else np.nan,
            maxima=CensoredObservations.joined(gauged_rows.scaled(to_long_term), maxima.history),
            floods=event_rows.scaled(to_long_term),
        )

        basis = maxima.basis(peaks.minima) if annual_share else []
        basis += [*_basis(lower_bounds, process), *history_basis(maxima.history), *regional.basis]
        notes = list(evidence.notes)
        if 0 < n_years < SHORT_RECORD and not donors_give_a_curve:
            text = (
                "the {years}-year record is short, so the design estimate includes a large allowance for sampling "
                "uncertainty"
            )
            notes.append(note(Code.SHORT_RECORD, text, years=n_years))
        return evidence._replace(basis=basis, notes=[*notes, *regional.notes])


def regional_posterior(task: FitTask) -> LogPosterior:
    """Return the design posterior with a prior on the shape alone, in the coordinates that compare sites."""
    method = task.name.method
    assert isinstance(method, BayesianGev)
    at_site_options = replace(task.options, priors=PriorOptions(learned=task.options.priors.learned), trend=None)
    ((template, evidence),) = method.fit_evidence(task._replace(options=at_site_options)).parts
    shape_priors = [prior for prior in evidence.priors if prior.on == "shape"]
    # A prior on the spread, even a flat one, selects those coordinates.
    flat_spread = Prior("spread", 0.0, np.inf)
    return LogPosterior(template, replace(evidence, priors=(*shape_priors, flat_spread)))
