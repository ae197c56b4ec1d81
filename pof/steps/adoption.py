"""The route's last step: from a site's fits to its adopted curves. Every adjustment is applied here, in order."""

from dataclasses import replace

from pof.curves.allowance import CurveWithAllowance
from pof.curves.curve import FrequencyCurve
from pof.curves.durations import without_crossing
from pof.curves.feh_stages import feh_stages
from pof.curves.fitted import FittedCurve, Stage
from pof.curves.levels import with_rating
from pof.curves.stages import evidence_stages
from pof.curves.transfer import transferred
from pof.curves.weighting import weighted_with
from pof.errors import DataError
from pof.models.fitting import Fit
from pof.models.method import FitTask
from pof.notes import attempt
from pof.peaks.series import Peaks
from pof.records.site import ESTIMATED_PEAKS
from pof.settings.options import Settings
from pof.steps.inputs import PeaksRows
from pof.steps.plans import Plan
from pof.steps.preparation import prepare_record
from pof.steps.requests import interval_options
from pof.steps.route import Analysis
from pof.steps.site_task import SeriesTask
from pof.uncertainty.weighting import Independent


def independent_estimates(analysis: Analysis) -> Independent | None:
    """Return a site's independent estimates in its unit: its own, or else those of its gauge, transferred."""
    site_task = analysis.task.site
    to_unit = analysis.settings.to_unit
    at_site = site_task.side_data.independent
    if at_site:
        return at_site.at_site(analysis.site, to_unit)
    transfer = analysis.prepared.transfer
    at_gauge = site_task.gauge.side_data.independent
    if transfer and at_gauge:
        return at_gauge.at_site(transfer.gauge, to_unit).scaled(transfer.factor, transfer.error)
    return None


def _peaks_before_estimating(analysis: Analysis) -> Peaks | None:
    """Return the gauge's series as it is without --instantaneous, if that option has made its peaks."""
    gauge = analysis.task.site.gauge
    was_estimated = gauge.settings.instantaneous and analysis.peaks.site.values_are == ESTIMATED_PEAKS
    has_record = bool(gauge.input.parts) and not isinstance(gauge.input.parts[0], PeaksRows)
    if not was_estimated or not has_record:
        return None
    without_option = replace(gauge, settings=gauge.settings.without("instantaneous"))
    series, _ = attempt(prepare_record, SeriesTask(without_option, Plan.DESIGN, analysis.task.duration))
    return None if isinstance(series, DataError) else series.peaks


def _stages(analysis: Analysis, fit: Fit) -> tuple[Stage, ...]:
    if analysis.prepared.feh and fit.model:
        return feh_stages(analysis.prepared.feh, fit.model)
    if fit.name.method.prescribed:
        return ()
    task = FitTask(analysis.peaks, fit.name, analysis.prepared.options)
    return evidence_stages(task, fit, _peaks_before_estimating(analysis))


def _series_curve(analysis: Analysis, explained: bool) -> FrequencyCurve:
    fit = analysis.adopted
    assert fit is not None
    at_gauge = FittedCurve.of(fit, interval_options(analysis.settings))
    if explained:
        at_gauge = replace(at_gauge, stages=_stages(analysis, fit))
    transfer = analysis.prepared.transfer
    at_site = transferred(at_gauge, transfer) if transfer else at_gauge
    return weighted_with(at_site, independent_estimates(analysis))


def present_day_curves(site: Analysis, explained: bool = False) -> list[FrequencyCurve]:
    """Return the curve of each series of a site, before any allowance.

    If they are to be `explained`, the earlier stages of their build-up are fitted too.
    """
    curves = without_crossing([_series_curve(series, explained) for series in site.series])
    return [with_rating(curve, site.task.site.side_data.rating) for curve in curves]


def with_allowances(curve: FrequencyCurve, settings: Settings) -> list[tuple[float | None, FrequencyCurve]]:
    """Return the curve to adopt under each allowance, or the curve as it is if there is none."""
    if not settings.allowance:
        return [(None, curve)]
    return [(share, CurveWithAllowance(curve, share)) for share in settings.allowance]
