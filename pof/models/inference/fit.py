"""Fitting by the likelihood engine: `bayes`, `design`, and `mle` with more than a plain sample."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pof.distributions.base import Parameters
from pof.errors import DataError
from pof.models import design
from pof.models.annual import AnnualModel, check_maxima_known, fit_annual, warn_of_qualified_peaks, warn_of_regulation
from pof.models.base import Model
from pof.models.inference.cautions import posterior_cautions
from pof.models.inference.cell import LONGEST_CELL, evidence_text
from pof.models.inference.engine import Engine
from pof.models.inference.evidence import CensoredObservations, Evidence, Prior
from pof.models.inference.gather import (
    Maxima,
    annual_maxima,
    censored,
    censoring_words,
    flood_history,
    has_more_evidence,
    history_words,
    without_historic_years,
)
from pof.models.inference.log_posterior import LogPosterior
from pof.models.inference.maximum import Maximum
from pof.models.inference.posterior import Posterior
from pof.models.inference.priors import PriorOptions, chosen_priors
from pof.models.magnitudes import Magnitudes
from pof.models.names import DESIGN, ModelName
from pof.models.options import FitOptions
from pof.models.pot import fit_pot, season_rows
from pof.models.transform import Transform
from pof.numerics.arrays import Array
from pof.peaks.series import FEWEST_VALUES, SHORT_RECORD, Peaks
from pof.wording import counted, year_ranges

# Points sampled for each of --draws. The design flood's prior keeps its posterior compact, and a flat one
# leaves long tails. A trend gets fewer, as each is evaluated in every year of a design life.
_POINTS_A_DRAW, _MOST_WITH_A_TREND = {"design": 0.5, "bayes": 4.0}, 2.0
# So many rows of evidence fit in a cell, however long their numbers.
_SURELY_FITS = 500
_MEASURES = {"volume": "volumes", "duration_days": "durations", "rise_days": "times to rise"}


class Gathered(NamedTuple):
    # For each season, a model to fill in, and its evidence.
    parts: list[tuple[Model, Evidence]]
    notes: list[str]
    basis: list[str]


def engine_for(name: ModelName, parts: list[tuple[Model, Evidence]]) -> Engine:
    densities = []
    for template, evidence in parts:
        # The evidence has the threshold to the same digits as the peaks, whatever a spreadsheet did to its column.
        threshold = {"threshold": evidence.maxima.upper.min()} if template.counts else {}
        densities.append(LogPosterior(replace(template, inference=None, **threshold), evidence))
    if not name.bayesian:
        return Maximum(tuple(densities))
    points = _POINTS_A_DRAW[name.estimator]
    return Posterior(tuple(densities), min(points, _MOST_WITH_A_TREND) if parts[0][1].trend else points)


def _obstacle(peaks: Peaks, options: FitOptions) -> str:
    """What the values are, if they are not floods in a river."""
    if peaks.minima or options.variable != "value":
        return "minima" if peaks.minima else _MEASURES[options.variable]
    return {"flow": "", "other": "values other than flows"}.get(peaks.site.quantity, peaks.site.quantity)


def _finished(evidence: Evidence, options: FitOptions, years: Array) -> Evidence:
    trend = options.trend and replace(options.trend, first_year=int(years.min()), last_year=int(years.max()))
    if trend and (np.ptp(trend.regressors(years), axis=0) == 0).any():
        raise DataError("a covariate has the same value in every year, so it has no slope; leave it out")
    maxima, floods = (rows.condensed(by_year=trend is not None) for rows in (evidence.maxima, evidence.floods))
    evidence = replace(evidence, maxima=maxima, floods=floods, trend=trend)
    if (trend or len(maxima.year) + len(floods.year) > _SURELY_FITS) and len(evidence_text(evidence)) > LONGEST_CELL:
        raise DataError("its evidence is more than a cell of the fit table holds; use fewer peaks or covariates")
    return evidence


def _check_parts(name: ModelName, options: FitOptions) -> None:
    allowed = ("scale", "rate") if name.counts else ("location", "scale")
    if options.trend and (wrong := [part for part in options.trend.parts if part not in allowed]):
        raise DataError(f"{name} has no {wrong[0]} to put a trend in; use {' or '.join(allowed)}")


def _check_sample(name: ModelName, peaks: Peaks, maxima: Maxima, wet: CensoredObservations) -> None:
    if name.estimator == "design" and len(maxima.gauged.year) < FEWEST_VALUES:
        raise DataError(
            f"{counted(len(maxima.gauged.year), 'complete year')} cannot show how floods vary from year to year, and a "
            f"design flood needs {FEWEST_VALUES}; borrow from other gauges with --sites"
        )
    exact = np.concatenate([rows.lower[rows.exact] for rows in (wet, maxima.history)])
    noun = (
        "annual minima"
        if peaks.minima
        else "annual maxima above zero"
        if len(wet.year) < len(maxima.sample)
        else "annual maxima"
    )
    if len(exact) < FEWEST_VALUES:
        raise DataError(f"a fit needs at least {FEWEST_VALUES} exact {noun}, and there are {len(exact)}")
    if len(np.unique(exact)) < 3:
        raise DataError(f"the {len(exact)} {noun} are all but equal, so no distribution can be fitted")
    if name.logarithmic and (zero := wet.upper <= 0).any():
        raise DataError(
            f"the zero or negative values of {year_ranges(wet.year[zero])} have no logarithm; "
            "use lp3:ema, the estimator bayes, or --low-outliers"
        )


def _annual(peaks: Peaks, name: ModelName, options: FitOptions) -> Gathered:
    is_design = name.estimator == "design"
    (warn_of_regulation if has_more_evidence(peaks, options) else warn_of_qualified_peaks)(peaks.annual)
    maxima, obstacle = annual_maxima(peaks, options), _obstacle(peaks, options)
    sample, gauged = maxima.sample, maxima.gauged
    dry = None
    if name.bayesian and obstacle not in ("minima", "stage", "temperature") and (sample >= 0).all():
        dry, gauged = int((gauged.upper == 0).sum()), gauged.where(gauged.upper > 0)
    cutoff = -np.inf if not maxima.cutoff else maxima.cutoff
    if is_design and maxima.cutoff is None and not peaks.minima:
        cutoff = design.lowest_fitted(gauged.lower[gauged.exact])
    n_censored, wet = int((gauged.upper < cutoff).sum()), censored(gauged, cutoff)

    listed = int(peaks.annual.censored.sum())
    share = 0.0 if listed else design.ANNUAL_SHARE
    events = design.peak_events(peaks, 1 - share) if is_design and not dry and not options.trend else None
    n_years = len(sample) + listed * bool(events)
    if events is None:
        check_maxima_known(peaks.annual)
    elif listed and peaks.pot:
        sample = np.append(sample, np.full(listed, peaks.pot.threshold))
    lent = is_design and {"index", "spread"} <= {prior.on for prior in options.priors.borrowed}
    if not (events and listed and n_years >= FEWEST_VALUES or lent):
        _check_sample(name, peaks, maxima, wet)

    history = maxima.history.where(maxima.history.upper > 0) if dry is not None else maxima.history
    # Of the years that history says were under a threshold, some were dry, and say nothing of the wet ones.
    history = history.weighted(np.where(np.isinf(history.lower), 1 - (dry or 0) / max(n_years, 1), 1))
    rows, floods = (
        (CensoredObservations.joined(wet.weighted(share), events[0]), events[1])
        if events
        else (wet, CensoredObservations.of())
    )
    climate_adjustment = options.priors.climate_adjustment if is_design else 1.0
    priors, note = chosen_priors(name, options.priors, sample, obstacle)
    evidence = Evidence(
        CensoredObservations.joined(rows.scaled(1 / climate_adjustment), history),
        floods.scaled(1 / climate_adjustment),
        priors,
        n_years,
        n_years - (dry or 0),
        dry,
        float(f"{cutoff / climate_adjustment:.12g}") if n_censored else np.nan,
    )
    notes = [note]
    if dry:
        notes.append(f"the river is dry in {dry} of {n_years} years, which count as years without a flood")
    if is_design and 0 < n_years < SHORT_RECORD and not lent:
        notes.append(f"with only {n_years} years the design flood is high, as it allows for how little is known")
    basis = [
        counted(len(maxima.sample), "annual minimum" if peaks.minima else "annual maximum").replace("mums", "ma")
        * bool(n_years and share),
        censoring_words(n_censored * bool(share), cutoff),
        f"the {int((events[1].weight > 0).sum())} largest independent peaks" if events else "",
        history_words(history, CensoredObservations.of()),
    ]
    magnitudes = Magnitudes(name.family, name.estimator, Parameters(0.0, 1.0, 0.0), n_years)
    template = AnnualModel((magnitudes,), transform=Transform(name.logarithmic, peaks.minima))
    return Gathered([(template, _finished(evidence, options, maxima.gauged.year))], notes, basis)


def _pot(peaks: Peaks, name: ModelName, options: FitOptions) -> Gathered:
    peaks, history = without_historic_years(peaks, options.ema)
    priors, note = chosen_priors(name, options.priors, peaks.annual.maxima, _obstacle(peaks, options))
    if len(options.seasons) > 1 and (options.trend or any(p.on != "shape" for p in priors)):
        raise DataError("trends and priors on floods belong to the whole year; leave out --seasons")
    if options.trend and "rate" in options.trend.parts:
        if name.counts not in ("auto", "poisson"):
            raise DataError("a trend in the rate needs Poisson counts; use poisson")
        name = replace(name, counts="poisson")
    model = fit_pot(peaks, replace(name, estimator="lmom"), options.seasons, options.variable)
    assert peaks.pot is not None
    if name.distribution == "weibull" and min(sample.min() for sample in model.samples(peaks)) == 0:
        raise DataError("a peak equals the threshold, so the Weibull likelihood has no maximum; use pwm or mom")
    watched, old = (
        flood_history(peaks, history, model.threshold)
        if history.has_history
        else (CensoredObservations.of(), CensoredObservations.of())
    )
    parts: list[tuple[Model, Evidence]] = []
    for part, (magnitudes, counts, excess) in enumerate(
        zip(model.magnitudes, model.counts, model.samples(peaks), strict=True)
    ):
        whole_year = len(model.magnitudes) == 1
        years = peaks.pot.year if whole_year else peaks.pot.year[season_rows(peaks.pot, model.seasons[part])]
        observed = CensoredObservations.under(model.threshold, np.nan_to_num(peaks.annual.coverage), peaks.annual.year)
        observed = observed if whole_year else CensoredObservations.under(model.threshold, counts.n_years)
        floods = CensoredObservations.of(model.threshold + excess, year=years)
        evidence = Evidence(
            CensoredObservations.joined(observed, watched),
            CensoredObservations.joined(floods, old),
            priors,
            counts.n_years,
            magnitudes.n,
        )
        template = replace(
            model,
            magnitudes=(replace(magnitudes, method=name.estimator, lmoments=None),),
            counts=(counts,),
            seasons=model.seasons[part : part + 1],
        )
        parts.append((template, _finished(evidence, options, peaks.annual.year)))
    return Gathered(parts, [note], [history_words(watched, old)])


def _plain_likelihood(peaks: Peaks, name: ModelName, options: FitOptions) -> Model:
    """The ordinary fit, with the evidence that its profile needs."""
    model = fit_pot(peaks, name, options.seasons, options.variable) if name.counts else fit_annual(peaks, name)
    if name.counts:
        parts = _pot(peaks, name, options).parts
    else:
        evidence = Evidence(
            CensoredObservations.of(peaks.annual.maxima), n_years=model.n_years, n_peaks=model.magnitudes[0].n
        )
        parts = [(model, _finished(evidence, options, peaks.annual.year))]
    plain = [(template, replace(evidence, plain=True)) for template, evidence in parts]
    return replace(model, inference=engine_for(name, plain))


def design_posterior(peaks: Peaks, options: FitOptions) -> LogPosterior:
    """The design flood's likelihood under the rivers' prior alone, in the coordinates in which sites are compared."""
    alone = replace(options, priors=PriorOptions(learned=options.priors.learned), trend=None)
    ((template, evidence),) = _annual(peaks, DESIGN, alone).parts
    return LogPosterior(template, replace(evidence, priors=(*evidence.priors, Prior("spread", 0.0, np.inf))))


def _prior_words(name: ModelName, evidence: Evidence, options: FitOptions, weak: bool) -> list[str]:
    stated = {prior.on for prior in options.priors.stated}
    words = [
        f"a stated prior on {'the shape' if on == 'shape' else f'the {on[1:]}-year flood'}" for on in sorted(stated)
    ]
    if name.estimator == "design" and options.priors.lenders:
        return [*words, options.priors.lenders]
    if "shape" not in stated and any(prior.on == "shape" for prior in evidence.priors):
        words.append("a weak prior on the tail" if weak else "the tails of real rivers as a prior")
    return words


def fit_likelihood(peaks: Peaks, name: ModelName, options: FitOptions) -> tuple[Model, list[str], str]:
    """The model, the notes on it, and what it rests on in words."""
    more = options.ema.has_history if name.counts else has_more_evidence(peaks, options)
    if not (name.bayesian or more or options.trend or options.priors.stated or options.priors.named == "rivers"):
        return _plain_likelihood(peaks, name, options), [], ""
    _check_parts(name, options)
    parts, notes, basis = (_pot if name.counts else _annual)(peaks, name, options)
    engine = engine_for(name, parts)
    model, evidence = engine.fitted(), parts[0][1]
    if name.counts:
        basis.insert(0, f"{counted(sum(part.n for part in model.magnitudes), 'peak')} in {model.n_years:.0f} years")
    if evidence.trend:
        basis.append(f"a trend in the {' and '.join(evidence.trend.parts)}")
    basis += _prior_words(name, evidence, options, weak=bool(notes[0]))
    notes += posterior_cautions(engine, options.priors.stated)
    return model, list(filter(None, notes)), "; ".join(filter(None, basis))
