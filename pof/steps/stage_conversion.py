"""Turn measured stages into flows by a rating curve: a whole record, or floods that are known only by their stage."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pof.codes import Code
from pof.curves.levels import extrapolation_note
from pof.errors import DataError, UsageError
from pof.notes import send, warn, warn_unused
from pof.numerics.arrays import Array, Numeric, run_starts
from pof.readers.reading import Reading
from pof.records.history import Flood
from pof.records.rating import METRES, RatingCurve
from pof.records.record import PeakList, Record
from pof.records.site import DAILY_MEANS, Site
from pof.records.units import length_unit
from pof.records.years import year_of
from pof.settings.options import Settings
from pof.steps.evidence import SiteEvidence
from pof.wording import year_ranges


def _flag_extrapolation(years: Array, flows: Array, rating: RatingCurve) -> None:
    beyond = set(years[rating.is_beyond(flows)].tolist())
    if beyond:
        send(extrapolation_note(f"The flows of {year_ranges(beyond)} are", rating))


def _tell_of_floods(years: Array, flows: Array, rating: RatingCurve) -> None:
    """Say which floods have their flow from the rating curve."""
    if len(years):
        text = "flows converted from stages by the rating curve, for the floods of {years}"
        warn(Code.RATING_CURVE, text, years=year_ranges(set(years.tolist())))
        _flag_extrapolation(years, flows, rating)


def _metres_in_stage_unit(rating: RatingCurve) -> float:
    if not rating.stage_unit:
        cause = "The units of the rating curve's columns 'stage' and 'flow' are needed to convert measured stages"
        raise DataError(cause, "State them in its titles, as in stage (m),flow (m3/s)")
    return METRES[rating.stage_unit]


def with_unmeasured_flows(reading: Reading, rating: RatingCurve | None) -> Reading:
    """Give a flow to each flood of a peak file that has only a stage, in metres."""
    if rating is None or "stage" not in reading.extras:
        return reading
    flows = rating.in_unit_of(reading.site).flow_at(reading.extras["stage"] / _metres_in_stage_unit(rating))
    return replace(reading, value=np.where(np.isnan(reading.value), flows, reading.value))


def _to_unit_of_curve(site: Site, rating: RatingCurve) -> float:
    """Return the factor that brings a record's stages to the unit of the curve's."""
    metres_in_curve_unit = _metres_in_stage_unit(rating)
    if not site.unit:
        text = "The record names no unit, so its stages are taken to be in {unit}, as those of the rating curve are"
        warn(Code.TYPED_UNIT, text, "Name it with --unit", unit=rating.stage_unit)
        return 1.0
    unit = length_unit(site.unit)
    if unit is None:
        cause = f"The stages are in {site.unit}, which cannot be converted to the rating curve's {rating.stage_unit}"
        raise DataError(cause, "Name m, cm, mm or ft with --unit")
    return METRES[unit] / metres_in_curve_unit


def _record_of_flows(record: Record, rating: RatingCurve, minima: bool) -> Record:
    flows = rating.flow_at(record.value)
    years = year_of(record.time, record.site.year_start)
    starts = run_starts(years)
    extreme = np.minimum if minima else np.maximum
    _flag_extrapolation(years[starts], extreme.reduceat(flows, starts), rating)
    return replace(record, value=flows)


def _list_of_flows(peaks: PeakList, rating: RatingCurve) -> PeakList:
    def flow(stage: Numeric) -> float:
        return float(rating.flow_at(stage))

    flows = rating.flow_at(peaks.value)
    # A lower bound of zero stands for no bound, whatever the datum.
    lower = np.where(peaks.lower == 0, 0, rating.flow_at(peaks.lower))
    _flag_extrapolation(peaks.year, np.where(np.isnan(flows), lower, flows), rating)
    causes = dict(peaks.causes)
    if "part_maxima" in causes:
        parts = [maxima and {name: flow(stage) for name, stage in maxima.items()} for maxima in causes["part_maxima"]]
        causes["part_maxima"] = np.array(parts, dtype=object)
    threshold = None if peaks.threshold is None else flow(peaks.threshold)
    upper = rating.flow_at(peaks.upper)
    return replace(peaks, value=flows, lower=lower, upper=upper, threshold=threshold, causes=causes)


def in_flows(evidence: SiteEvidence, rating: RatingCurve | None, settings: Settings) -> SiteEvidence:
    """Convert a record of stages to flows. Of a record of flows, tell which floods were known only by their stage."""
    if rating is None:
        return evidence
    site = evidence.site
    record = evidence.series
    peaks = evidence.listed
    if site.quantity != "stage":
        if peaks and peaks.stage_only_years:
            rows = np.isin(peaks.year, peaks.stage_only_years)
            _tell_of_floods(peaks.year[rows], peaks.value[rows], rating.in_unit_of(site))
        return evidence
    if evidence.table:
        cause = "The peaks table holds stages, and a rating curve converts only a gauge file"
        raise UsageError(cause, "Give --rating-curve to `pof extract` too, or give the gauge file here")
    factor = _to_unit_of_curve(site, rating)
    site = replace(site, quantity="flow", unit=rating.flow_unit)
    warn(Code.RATING_CURVE, "flows converted from stages by the rating curve")
    typed_keys = settings.given("perception", "prior", "threshold", "missing_years", "low_outliers", "rating_limit")
    if typed_keys or evidence.history.floods:
        text = "The stages are converted to flows, so any thresholds, priors and historical values are read in {unit}"
        warn(Code.TYPED_UNIT, text, "Give them as flows, and not as stages", unit=site.unit)
    if record:
        if record.kind == "daily" and record.provenance.statistic in ("", "mean"):
            site = replace(site, values_are=DAILY_MEANS)
        record = _record_of_flows(record.scaled(factor), rating, settings.minima)
    if peaks:
        peaks = _list_of_flows(peaks.scaled(factor), rating)
    return replace(evidence, series=record, listed=peaks).at(site)


def with_floods_of_known_stage(
    evidence: SiteEvidence, floods: Sequence[Flood], rating: RatingCurve | None
) -> SiteEvidence:
    """Add historical floods to the history. Their bounds are stages, in the unit of the curve."""
    if not floods:
        return evidence
    site = evidence.site
    if rating is None or site.quantity != "flow":
        cause = f"The historical flood of {floods[0].year} has a `stage`, and no rating curve converts it to a flow"
        raise UsageError(cause, "Give --rating-curve, or give the flood a `value` in the unit of the record")
    first, last = site.years_kept or (-np.inf, np.inf)
    kept = [flood for flood in floods if first <= flood.year <= last]
    if len(kept) < len(floods):
        years = year_ranges({flood.year for flood in floods if flood not in kept})
        warn_unused("The historical floods of {years} lie outside --start and --end, and are not used", years=years)
    rating = rating.in_unit_of(site)
    flows = rating.flow_at(np.array([flood.lower for flood in kept]))
    _tell_of_floods(np.array([flood.year for flood in kept]), flows, rating)
    converted = [flood._replace(lower=flow, upper=flow) for flood, flow in zip(kept, flows.tolist(), strict=True)]
    return replace(evidence, history=replace(evidence.history, floods=(*evidence.history.floods, *converted)))
