"""The route's first steps: gather a site's own evidence, extract its peaks, and check them."""

from dataclasses import replace

import numpy as np

from pof.codes import Code
from pof.diagnostics.assumptions import check_history, check_rating_limit, check_stationarity
from pof.diagnostics.plausibility import check_annual, check_unmeasured
from pof.errors import DataError
from pof.models.method import PEAKS
from pof.models.options import PriorOptions
from pof.notes import Note, Severity, cautions, note, passing, send, warn
from pof.peaks.flood_intervals import with_counted_floods
from pof.peaks.series import SHORT_RECORD, Peaks
from pof.records import codes
from pof.records.record import PeakList
from pof.records.site import DAILY_MEANS, ESTIMATED_PEAKS, Site
from pof.records.years import DAY, MONTH_NAMES, duration_adjective
from pof.settings.options import Settings
from pof.steps.choices import adopted_model, fit_options
from pof.steps.evidence import SiteEvidence
from pof.steps.extraction import ANNUAL, LEVELS, THRESHOLD, Extraction, annual_extraction, with_independent_peaks
from pof.steps.gathering import gather_evidence
from pof.steps.plans import Plan
from pof.steps.site_task import PreparedSeries, SeriesTask
from pof.wording import listed

_DAILY_SHORTFALL = note(
    Code.DAILY_MEANS,
    "the record holds daily mean flows, whose maxima are typically 20% lower than the instantaneous peaks, and more "
    "than 50% lower at one gauge in ten",
    "To estimate the instantaneous peaks, give --instantaneous",
)


def _annual_series(evidence: SiteEvidence, task: SeriesTask) -> Extraction:
    extraction = annual_extraction(evidence, task.settings, by_month=task.plan.shows_record)
    if not evidence.history.given:
        return extraction
    peaks = extraction.peaks
    history = with_counted_floods(peaks.history, peaks.annual)
    return replace(extraction, peaks=replace(peaks, history=history))


def _refuse_unless_annual(extraction: Extraction) -> None:
    gauge = extraction.gauge
    if gauge is None or isinstance(gauge, PeakList) and gauge.annual:
        return
    kind = "a list with several peaks a year" if isinstance(gauge, PeakList) else f"a {gauge.kind} record"
    raise DataError(f"{listed(gauge.provenance.files)} is {kind}, not annual maxima", "Run `pof extract` on it first")


def _peaks_wanted(task: SeriesTask) -> int:
    """Say how much of a record's independent peaks the plan and the adopted model need."""
    model = adopted_model(task.settings)
    if task.plan.shows_record or task.plan.adopts and model.counts:
        return THRESHOLD
    if task.plan.adopts and PEAKS in model.method.takes and not task.settings.trend:
        return LEVELS
    return ANNUAL


def _check(peaks: Peaks, settings: Settings, priors: PriorOptions) -> None:
    check_annual(peaks)
    check_unmeasured(peaks)
    record_length = max(peaks.n_years, peaks.annual.complete.sum())
    if len(peaks.annual.year) and record_length < SHORT_RECORD:
        warn(
            Code.SHORT_RECORD,
            "The record is shorter than {years} years, so estimates of rare events are very uncertain",
            years=SHORT_RECORD,
        )
    if settings.variable == "value":
        check_stationarity(peaks.tested, settings.seed, moving=bool(settings.trend))
    if peaks.history.given and not peaks.minima:
        check_history(peaks)
    if priors.rating:
        check_rating_limit(peaks, priors.rating.limit)
    if peaks.site.duration_seconds > DAY and settings.regional_skew is not None:
        text = (
            "The regional skew is applied to mean flows, although a skew derived from peak flows is not valid for them"
        )
        warn(Code.SKEW_OF_PEAKS, text)


def _tell_of_idle_options(extraction: Extraction, settings: Settings) -> None:
    """Remark on the options that are in order, but find nothing to act on in this record."""
    annual = extraction.peaks.annual
    if not len(annual.year):
        return
    reasons = {}
    low, high = sorted([settings.min_coverage, Settings.model_fields["min_coverage"].default])
    if low < high and not ((annual.coverage >= low) & (annual.coverage < high)).any():
        reasons["min_coverage"] = "here, as no year's coverage lies between it and the default"
    if isinstance(extraction.gauge, PeakList) and np.isnat(extraction.gauge.time).all():
        reasons["year_start"] = "on the years of peaks that have no dates"
    if settings.keep_regulated and not codes.coded(annual.code, codes.REGULATED).any():
        reasons["keep_regulated"] = "here, as no peak is coded as regulated or urban"
    history = extraction.peaks.history
    perceived = {year for period in history.perception for year in range(period.start_year, period.end_year + 1)}
    if history.historic_years and perceived.issuperset(history.historic_years):
        reasons["historic_years"] = "on the fit, as a perception period already covers those years"
    for key, why in reasons.items():
        settings.warn_unused((key,), why, Severity.REMARK)


def _are_floods_of_daily_means(peaks: Peaks, settings: Settings) -> bool:
    return peaks.site.values_are == DAILY_MEANS and not peaks.minima and settings.variable == "value"


def _basis(peaks: Peaks, task: SeriesTask) -> tuple[Note, ...]:
    """Say what kind of flows the series holds."""
    site = peaks.site
    basis = []
    if site.values_are == ESTIMATED_PEAKS:
        text = "instantaneous peaks estimated from daily mean flows, with a standard error of {error:.0%}"
        basis.append(note(Code.ESTIMATED_PEAKS, text, error=site.value_error))
    if _are_floods_of_daily_means(peaks, task.settings):
        basis.append(note(Code.DAILY_MEANS, "daily mean flows"))
    if site.months:
        basis.append(note(Code.MONTHS, "the months {months} alone", months=site.months))
    if task.duration:
        text = "{length} mean flows, in years that start in {month}"
        length = duration_adjective(task.duration)
        month = MONTH_NAMES[site.year_start - 1]
        basis.append(note(Code.DURATION, text, duration=task.duration, length=length, month=month))
    return tuple(basis)


def prepare_record(task: SeriesTask, ungauged: Site | None = None) -> PreparedSeries:
    """Prepare what a site's own files say. An `ungauged` site has none, and comes with the unit of its donors."""
    settings = task.settings
    send(*task.site.side_notes)
    side = task.site.side_data

    with passing() as notes_on_record:
        evidence = gather_evidence(task.input.parts, side, settings, ungauged, task.duration)
        extraction = _annual_series(evidence, task)
    if task.plan.extracts:
        extraction = with_independent_peaks(extraction, evidence.series, settings, _peaks_wanted(task))
    else:
        _refuse_unless_annual(extraction)

    _tell_of_idle_options(extraction, settings)
    conversions = tuple(remark for remark in notes_on_record if remark.code == Code.RATING_CURVE)
    if side.rating and not conversions and task.plan not in (Plan.DESIGN, Plan.RUN):
        settings.warn_unused(("rating_curve",), "here, as there are no stages to convert, and no levels in the result")
    peaks = extraction.peaks
    priors = evidence.priors
    if ungauged and priors.rating:
        settings.warn_unused(("rating_error", "rating_limit"), "at a site that has no record")
        priors = replace(priors, rating=None)
    with passing() as notes_on_peaks:
        _check(peaks, settings, priors)
    carried = cautions([*task.input.notes, *task.site.side_notes, *notes_on_record])
    all_cautions = [*carried, *cautions(notes_on_peaks)]
    if _are_floods_of_daily_means(peaks, settings):
        all_cautions.append(_DAILY_SHORTFALL)

    return PreparedSeries(
        extraction,
        options=replace(fit_options(settings, priors, side.covariates), skew=side.skew),
        cautions=tuple(all_cautions),
        carried=tuple(carried),
        basis=(*_basis(peaks, task), *conversions),
        record=evidence.series if task.plan.makes_hydrographs and not task.duration else None,
    )
