"""The methods that rest on the likelihood: maximum likelihood and Bayesian inference."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple, TypeAlias

import numpy as np

from pof.codes import Code
from pof.distributions.base import Parameters
from pof.errors import DataError
from pof.models.annual import AnnualModel, check_maxima_known, has_true_zero, no_logarithm_error
from pof.models.base import Model
from pof.models.cause_history import CauseModel, read_cell_with_history
from pof.models.classical import Classical
from pof.models.dry_years import dry_years_note
from pof.models.inference.cautions import posterior_cautions
from pof.models.inference.cell import LONGEST_CELL, evidence_text, read_evidence
from pof.models.inference.engine import Engine
from pof.models.inference.evidence import NONE, CensoredObservations, Evidence, Rating, kept
from pof.models.inference.log_posterior import LogPosterior
from pof.models.inference.maximum import Maximum
from pof.models.inference.observations import (
    Maxima,
    annual_maxima,
    flood_history,
    history_basis,
    without_historic_years,
)
from pof.models.inference.posterior import Posterior
from pof.models.inference.priors import ChosenPriors, chosen_priors
from pof.models.inference.shared_errors import SampledErrors, UnbiasedRating
from pof.models.magnitudes import Magnitudes, Sample
from pof.models.method import HISTORY, PRIOR, RATING, TREND, FitTask, Fitted, ModelName, keeps_evidence, sample_basis
from pof.models.mixed_history import fit_with_history
from pof.models.options import FitOptions
from pof.models.populations import HISTORY_OF_CAUSES, is_fitted_jointly
from pof.models.pot import pot_model, pot_samples, season_rows
from pof.models.transform import Transform
from pof.notes import Note, note
from pof.numerics.arrays import Array
from pof.peaks.flood_intervals import warn_of_unused_causes
from pof.peaks.series import FEWEST_VALUES
from pof.wording import listed

# A trend gets at most this many points for each of --draws, as each is evaluated in every year of a design life.
_MOST_WITH_A_TREND = 2.0
# So many rows of evidence fit in a cell, however long their numbers.
_SURELY_FITS = 500
# The parameters of a model that is still to be fitted.
_STANDARD = Parameters(0.0, 1.0, 0.0)
# For each season, a model to fill in, and its evidence.
Parts: TypeAlias = list[tuple[Model, Evidence]]


class FitEvidence(NamedTuple):
    """The evidence of a likelihood, with the basis and the notes that go with it."""

    parts: Parts
    basis: list[Note]
    priors: ChosenPriors
    notes: Sequence[Note] = ()


def _measured_years(task: FitTask, maxima: Maxima) -> Array:
    """Return the years whose floods are known from history or a file of peaks, and so lack the record's error."""
    if not task.peaks.site.value_error:
        return np.empty(0)
    annual = task.peaks.annual
    from_peak_file = annual.year[annual.peak_only & ~annual.estimated]
    from_peak_file = np.intersect1d(from_peak_file, maxima.gauged.year)
    # Rows that belong to no one year have the year 0.
    return np.setdiff1d(np.union1d(maxima.history.year, from_peak_file), 0)


def _with_shared_errors(evidence: Evidence, task: FitTask, measured_years: Array) -> Evidence:
    """Add the error of the rating and that of the recorded values, where the fit needs to know of them."""
    method = task.name.method
    has_shared_error = task.peaks.site.value_error or task.options.priors.rating
    if not (has_shared_error and isinstance(method, Likelihood) and method.samples_shared_errors):
        return evidence
    has_flood_prior = any(prior.is_on_flood for prior in evidence.priors)
    sampled = SampledErrors()
    if task.peaks.site.value_error and (has_flood_prior or len(measured_years)):
        sampled = SampledErrors(None, kept(task.peaks.site.value_error).item(), tuple(measured_years.tolist()))
    if stated := task.options.priors.rating:
        error, limit = kept([stated.error, stated.limit]).tolist()
        if method.updates_rating:
            evidence = replace(evidence, ratings=(Rating(error, limit),))
        elif evidence.has_flows_above(limit) and has_flood_prior:
            sampled = sampled._replace(rating=UnbiasedRating(error, limit))
        elif evidence.has_flows_above(limit):
            evidence = replace(evidence, rating_after_fit=UnbiasedRating(error, limit))
    return replace(evidence, sampled_errors=sampled)


def _condensed(evidence: Evidence) -> Evidence:
    """Merge the rows that are alike. They keep their years only as far as a trend or a sampled error needs them."""
    by_year = evidence.trend is not None
    floods = evidence.floods.condensed(by_year)
    errors = evidence.sampled_errors
    if by_year or not errors.measured_years:
        return replace(evidence, maxima=evidence.maxima.condensed(by_year), floods=floods)
    # The first of the measured years stands for them all, so that centuries under one threshold make one row.
    first_year = errors.measured_years[0]
    measured = np.isin(evidence.maxima.year, errors.measured_years)
    maxima = evidence.maxima._replace(year=np.where(measured, first_year, 0)).condensed(by_year=True)
    return replace(evidence, maxima=maxima, floods=floods, sampled_errors=errors._replace(measured_years=(first_year,)))


def _finished(evidence: Evidence, options: FitOptions, years: Array) -> Evidence:
    """Add the trend over the gauged years, condense the rows, and check that a cell of the fit table holds them."""
    trend = options.trend and replace(options.trend, first_year=int(years.min()), last_year=int(years.max()))
    if trend and (np.ptp(trend.regressors(years), axis=0) == 0).any():
        raise DataError("a covariate has the same value in every year, so it has no slope", "Leave it out")
    evidence = _condensed(replace(evidence, trend=trend) if trend else evidence)
    may_overflow = trend or len(evidence.maxima.year) + len(evidence.floods.year) > _SURELY_FITS
    if may_overflow and len(evidence_text(evidence)) > LONGEST_CELL:
        raise DataError(
            "the data of this fit are too large for the `evidence` cell of the fit table",
            "Use fewer peaks or covariates",
        )
    return evidence


def check_sample(task: FitTask, maxima: Maxima) -> None:
    """Raise DataError unless enough different annual values are known exactly."""
    wet = maxima.wet
    exact = np.concatenate([rows.lower[rows.exact] for rows in (wet, maxima.old)])
    noun = "annual minima" if task.peaks.minima else "annual maxima"
    if maxima.dry:
        noun += " above zero"
    if len(exact) < FEWEST_VALUES:
        raise DataError(
            f"a fit needs at least {FEWEST_VALUES} exact {noun}, and there are {len(exact)}", "Give a longer record"
        )
    if len(set(exact.tolist())) < 3:
        raise DataError(
            f"the {len(exact)} {noun} are almost equal, so no distribution can be fitted",
            "Check that the right column was read",
        )
    zero = wet.upper <= 0
    if task.name.logarithmic and zero.any():
        raise no_logarithm_error(wet.year[zero])


def annual_evidence(task: FitTask, maxima: Maxima, priors: ChosenPriors, /, **changes: Any) -> FitEvidence:
    """Make the evidence of an annual series. `changes` replace its fields, for a method that adds to the maxima."""
    name = task.name
    minima = task.peaks.minima
    dry = maxima.dry
    evidence = Evidence(
        maxima=CensoredObservations.joined(maxima.wet, maxima.history),
        priors=priors.priors,
        n_years=len(maxima.sample),
        dry=dry,
        fitted_above=maxima.cutoff if maxima.n_censored else np.nan,
    )
    evidence = replace(evidence, **changes)
    years = round(evidence.n_years)
    evidence = replace(evidence, n_peaks=years - (dry or 0), fitted_above=kept(evidence.fitted_above).item())
    evidence = _with_shared_errors(evidence, task, _measured_years(task, maxima))
    evidence = _finished(evidence, task.options, maxima.gauged.year)
    magnitudes = Magnitudes(name.family, name.method.estimator, _STANDARD, years)
    template = AnnualModel((magnitudes,), transform=Transform(name.logarithmic, minima))
    notes = []
    if dry and minima:
        notes.append(dry_years_note(dry, years))
    elif dry:
        text = "the river has no flow in {dry} of {years} years, which count as years without a flood"
        notes.append(note(Code.DRY_YEARS, text, dry=dry, years=years))
    return FitEvidence([(template, evidence)], maxima.basis(minima) + history_basis(maxima.history), priors, notes)


def _is_of_whole_year_flows(options: FitOptions) -> bool:
    """Say whether a model of peaks describes their flows, and is not split into seasons."""
    return len(options.seasons) < 2 and options.variable == "value"


def _check_pot_options(task: FitTask, priors: ChosenPriors) -> None:
    """Raise DataError for a trend, a prior or a rating error that a model of peaks cannot take."""
    options = task.options
    beyond_shape = any(prior.on != "shape" for prior in priors.priors)
    if len(options.seasons) > 1 and (options.trend or beyond_shape):
        raise DataError(
            "trends and priors on flood quantiles apply to the whole year, not to a season", "Leave out --seasons"
        )
    rating = options.priors.rating
    if rating and not _is_of_whole_year_flows(options):
        cause = "a model of peaks over a threshold can include a rating error only for peak flows without seasons"
        # The model design takes seasons, but no other measure than the peak.
        raise DataError(cause, "Use the model design" if options.variable == "value" else "Leave out --rating-error")
    if rating and task.peaks.pot and rating.limit < task.peaks.pot.threshold:
        cause = "a model of peaks over a threshold can include a rating error only above its threshold"
        raise DataError(cause, "Give a --rating-limit of at least the threshold, or use the model design")
    if options.trend and "rate" in options.trend.parts and task.name.counts not in ("auto", "poisson"):
        raise DataError("a trend in the rate needs Poisson counts", "Use poisson")


def _pot_evidence(task: FitTask, by_default: bool, fitted: Sequence[Magnitudes] = ()) -> FitEvidence:
    """Make each season's evidence for a model of peaks. `fitted` holds any ordinary fits of their excesses."""
    options = task.options
    peaks = without_historic_years(task.peaks)
    priors = chosen_priors(task, peaks.annual.maxima, by_default)
    task = task._replace(peaks=peaks)
    _check_pot_options(task, priors)
    warn_of_unused_causes(peaks.history)
    if options.trend and "rate" in options.trend.parts:
        task = task._replace(name=replace(task.name, counts="poisson"))

    samples = pot_samples(task)
    unfitted = [Magnitudes(sample.family, sample.estimator, _STANDARD, len(sample.values)) for sample in samples]
    model = pot_model(task, fitted or unfitted)
    pot = peaks.pot
    assert pot is not None
    annual = peaks.annual
    watched_years, old_floods = flood_history(peaks, model.threshold) if peaks.history.given else (NONE, NONE)

    parts: Parts = []
    for part, (sample, counts) in enumerate(zip(samples, model.counts, strict=True)):
        if len(samples) > 1:
            years = pot.year[season_rows(pot, model.seasons[part])]
            gauged_years = CensoredObservations.under(model.threshold, counts.n_years)
        else:
            years = pot.year
            gauged_years = CensoredObservations.under(model.threshold, np.nan_to_num(annual.coverage), annual.year)
        gauged_floods = CensoredObservations.of(model.threshold + sample.values, year=years)
        maxima = CensoredObservations.joined(gauged_years, watched_years)
        floods = CensoredObservations.joined(gauged_floods, old_floods)
        evidence = Evidence(maxima, floods, priors.priors, counts.n_years, len(years))
        evidence = _with_shared_errors(evidence, task, measured_years=np.empty(0))
        parts.append((model.season(part), _finished(evidence, options, annual.year[~annual.peak_only])))
    return FitEvidence(parts, [sample_basis(model), *history_basis(watched_years, old_floods)], priors)


def _check_trend(task: FitTask) -> None:
    """Raise DataError for a trend that this model or this history cannot have."""
    trend = task.options.trend
    if not trend:
        return
    allowed = trend_parts(task.name)
    for part in trend.parts:
        if part not in allowed:
            raise DataError(f"{task.name} has no {part} to put a trend in", f"Use {' or '.join(allowed)}")
    if not all(flood.dated for flood in task.peaks.history.floods):
        raise DataError("a trend needs the year of each flood, and `exceeded` gives none", "Leave one of them out")


def _options_basis(options: FitOptions) -> list[Note]:
    """Describe the trend and the error of the rating."""
    basis = []
    if trend := options.trend:
        text = "a trend in the {parts} with {names}" if trend.covariates else "a trend in the {parts}"
        basis.append(note(Code.TREND, text, parts=" and ".join(trend.parts), names=listed(trend.covariates)))
    if rating := options.priors.rating:
        text = "a rating curve error of {error:.0%}"
        if rating.limit:
            text += " above {limit:6}"
        basis.append(note(Code.RATING, text, error=rating.error, limit=rating.limit))
    return basis


class Likelihood(Classical):
    """Maximum likelihood. A plain sample gets the ordinary batched fit, and anything more the general engine."""

    takes = frozenset({HISTORY, TREND, PRIOR})
    # Whether the record updates the factor of a rating error (Kuczera 1996), or that error is applied after the fit.
    updates_rating: ClassVar[bool] = True
    # Whether a prior on a flood and a measured flood describe the true flows, where the record has a shared error.
    samples_shared_errors: ClassVar[bool] = True

    def takes_in(self, task: FitTask) -> frozenset[str]:
        """Leave out the history unless the model is of the peak flows of whole years, which is all that it tells of."""
        is_of_whole_year_flows = not task.name.counts or _is_of_whole_year_flows(task.options)
        if is_of_whole_year_flows and not task.peaks.minima:
            return self.takes | {HISTORY_OF_CAUSES}
        return self.takes - {HISTORY}

    def samples(self, task: FitTask) -> list[Sample]:
        """Name the sample only if there is nothing more to use."""
        priors = task.options.priors
        has_more_evidence = task.has_history or task.options.trend or priors.stated or priors.named == "rivers"
        return [] if has_more_evidence else super().samples(task)

    def _engine(self, log_posteriors: tuple[LogPosterior, ...]) -> Engine:
        return Maximum(log_posteriors)

    def engine(self, parts: Parts) -> Engine:
        """Make what finds the estimates and their errors from each season's evidence."""
        log_posteriors = []
        for template, evidence in parts:
            # The evidence has the threshold to the same digits as the peaks, whatever a spreadsheet did to its column.
            threshold = {"threshold": evidence.maxima.upper.min()} if template.counts else {}
            log_posteriors.append(LogPosterior(replace(template, inference=None, **threshold), evidence))
        return self._engine(tuple(log_posteriors))

    def fit_evidence(self, task: FitTask) -> FitEvidence:
        """Turn the peaks, the history and the priors into evidence."""
        # A stated prior takes the place of the rivers'.
        by_default = self.predictive and not task.options.priors.stated
        if task.name.counts:
            return _pot_evidence(task, by_default)
        maxima = annual_maxima(task.peaks, counts_dry_years=self.predictive)
        # Zeros under a low-outlier threshold are censored, and need no logarithm.
        if task.name.logarithmic and has_true_zero(task.peaks) and (maxima.wet.upper == 0).any():
            maxima = maxima.with_dry_years_apart()
        check_maxima_known(task.peaks.annual)
        check_sample(task, maxima)
        return annual_evidence(task, maxima, chosen_priors(task, maxima.sample, by_default))

    def _plain_fit(self, task: FitTask, magnitudes: Sequence[Magnitudes]) -> Fitted:
        """Return the ordinary fit, with the evidence that its profile needs."""
        fitted = super().fit(task, magnitudes)
        model = fitted.model
        annual = task.peaks.annual
        if task.name.counts:
            parts = _pot_evidence(task, False, magnitudes).parts
        else:
            flows = annual.maxima[annual.maxima > 0] if model.has_dry_years else annual.maxima
            evidence = Evidence(CensoredObservations.of(flows), n_years=len(flows), n_peaks=len(flows))
            parts = [(model, _finished(evidence, task.options, annual.year))]
        engine = self.engine([(season, replace(evidence, plain=True)) for season, evidence in parts])
        return fitted._replace(model=replace(model, inference=engine))

    def fit(self, task: FitTask, magnitudes: Sequence[Magnitudes]) -> Fitted:
        """Fit to all the evidence."""
        if magnitudes:
            return self._plain_fit(task, magnitudes)
        if is_fitted_jointly(task):
            return fit_with_history(task, self.engine)
        if self.is_too_dry(task):
            return super().fit(task, magnitudes)
        _check_trend(task)
        parts, basis, priors, notes = self.fit_evidence(task)
        engine = self.engine(parts)
        model = engine.fitted()
        conflicts = posterior_cautions(engine, task.options.priors.stated)
        basis = [*basis, *_options_basis(task.options), *priors.basis]
        return Fitted(model, basis, [*priors.notes, *notes, *conflicts])

    def interval(self, asked: str) -> str:
        """Allow the profile too."""
        return asked

    def read(self, name: ModelName, model: Model, rows: Sequence[dict[str, Any]], edited: bool) -> Model:
        """Rebuild the likelihood from each season's `evidence`, unless the parameters are no longer its own."""
        if with_history := read_cell_with_history(rows[0]["evidence"]):
            if edited:
                raise DataError(
                    "a cause with a history needs its parameters as fitted", "Make the rows again with `pof fit`"
                )
            evidence, history = with_history
            return CauseModel(model.magnitudes, inference=self.engine([(model, evidence)]), history=history)
        if edited or not all(row["evidence"] for row in rows):
            if any(row["trend"] for row in rows) or not model.n_years:
                raise DataError(
                    "a trend or an ungauged site needs the `evidence` and the parameters as fitted",
                    "Make the row again with `pof fit`",
                )
            if self.predictive or (edited and "plain" not in rows[0]["evidence"]):
                keeps_evidence(name, rows, edited)
            return model
        engine = self.engine([(model.season(part), read_evidence(row["evidence"])) for part, row in enumerate(rows)])
        return replace(model, inference=engine) if engine.plain else engine.fitted()


class Bayes(Likelihood):
    """The posterior, by importance sampling. The flood to adopt is the predictive one."""

    takes = Likelihood.takes | {RATING}
    predictive = True
    resampled = False
    # Points sampled for each of --draws. A flat prior leaves long tails, which need many.
    points_a_draw: ClassVar[float] = 4.0

    def samples(self, task: FitTask) -> list[Sample]:
        """Name none, as a posterior is never an ordinary fit."""
        return []

    def _engine(self, log_posteriors: tuple[LogPosterior, ...]) -> Engine:
        most = _MOST_WITH_A_TREND if log_posteriors[0].evidence.trend else np.inf
        return Posterior(log_posteriors, min(self.points_a_draw, most))

    def interval(self, asked: str) -> str:
        """Give the posterior's, unless none is wanted."""
        return asked if asked == "none" else "posterior"


def trend_parts(name: ModelName) -> tuple[str, ...]:
    """Name the parameters of a model that can move."""
    return ("scale", "rate") if name.counts else ("location", "scale")
