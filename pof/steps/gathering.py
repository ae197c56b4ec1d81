"""The route's first step: from a station's files and settings to all its evidence, cut and converted as asked."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from pof.codes import Code
from pof.diagnostics.plausibility import check_gauge
from pof.errors import DataError, UsageError
from pof.models.inference.evidence import Prior, Rating
from pof.models.inference.priors import parse_prior
from pof.models.options import PriorOptions
from pof.notes import send, warn, warn_unused
from pof.numerics.arrays import Numeric
from pof.readers.assembly import assemble, rivals_settled
from pof.readers.meaning import meaning_of
from pof.readers.reading import Reading
from pof.records.record import PeakList, Record
from pof.records.site import DAILY_MEANS, ESTIMATED_PEAKS, Site
from pof.records.units import conversion, flow_unit
from pof.records.years import DAY, year_begins
from pof.settings.options import AREA_KEYS, Settings
from pof.settings.values import year_or_date
from pof.steps.evidence import SiteEvidence
from pof.steps.inputs import InputPart, PeaksRows
from pof.steps.side_data import SideData
from pof.tables.peaks import carried_notes, read_peaks
from pof.wording import listed

_READING_KEYS = ("time_column", "value_column", "station_column", "missing_value", "decimal", "year_start")
# Measured peaks are used alone if there are this many for each year of the daily record.
_PEAKS_SUFFICE = 0.8


def _labelled(site: Site, settings: Settings) -> Site:
    """Apply --unit, unless an earlier step did and then converted the values."""
    own, typed = (flow_unit(unit) or unit for unit in (site.unit, settings.unit or ""))
    if not typed or typed == (flow_unit(site.record_unit) or site.record_unit):
        return site
    if own and own != typed:
        said = "The file says that its values are in {own}, and they are taken as {typed}, unconverted"
        remedy = "--unit only names the unit. To convert, leave it out and give --to-unit"
        warn(Code.UNIT_OVERRULED, said, remedy, own=own, typed=typed)
    return replace(site, unit=str(settings.unit), record_unit="")


def assembled(readings: list[Reading], settings: Settings) -> Record | PeakList:
    """Join readings of one kind into a record or a list of peaks, and settle its unit and what it measures."""
    gauge = assemble(readings, settings.year_start)
    site = _labelled(gauge.site, settings)
    quantity = meaning_of(gauge.provenance.column, site.unit).quantity
    if settings.unit and quantity == "flow" and meaning_of("", site.unit).quantity == "stage":
        warn(Code.NOT_FLOW, "The values are taken as flows, though {unit} is no unit of flow", unit=site.unit)
    means = gauge.kind == "daily" and quantity == "flow" and gauge.provenance.statistic in ("", "mean")
    check_gauge(gauge)
    return replace(gauge, site=replace(site, quantity=quantity, values_are=site.values_are or DAILY_MEANS * means))


def _from_table(rows: PeaksRows, settings: Settings) -> SiteEvidence:
    label = rows.sheet.grid.label
    settings.warn_unused(_READING_KEYS, "on a peaks table; it belongs to `pof extract`")
    peaks = read_peaks(rows.sheet, rows.site.station, settings.date_format, settings.n_years)
    if settings.minima and not peaks.minima and (peaks.pot is not None or rows.sheet.has("extreme")):
        raise UsageError(f"{label} holds maxima", "Run `pof extract --minima` on the gauge record")
    if settings.instantaneous and peaks.site.values_are != ESTIMATED_PEAKS and not peaks.site.duration:
        raise UsageError(
            f"{label} is a peaks table, and lacks the days around each flood",
            "Give --instantaneous to `pof extract`, or give the daily record here",
        )
    send(*carried_notes(rows.sheet))
    # Release 1.1 did not record the unit that it converted from.
    converted = settings.to_unit and peaks.site.unit == settings.to_unit and not peaks.site.record_unit
    site = replace(peaks.site, record_unit=settings.unit) if converted and settings.unit else peaks.site
    table = replace(peaks, minima=peaks.minima or settings.minima)
    return SiteEvidence(site, table=table).at(_labelled(site, settings))


def _from_parts(parts: Sequence[InputPart], settings: Settings, duration: str) -> SiteEvidence:
    readings = [part for part in parts if isinstance(part, Reading)]
    if isinstance(first := parts[0], PeaksRows) and len(parts) == 1:
        return _from_table(first, settings)
    if len(readings) < len(parts):
        raise DataError("The station is in a peaks table, and in another input too", "Give each station once")
    settings.warn_unused(("n_years",), "on a gauge file")
    gauges = [assembled(group, settings) for group in rivals_settled(readings, settings.minima)]
    daily = next((gauge for gauge in gauges if isinstance(gauge, Record)), None)
    peaks = next((gauge for gauge in gauges if isinstance(gauge, PeakList)), None)
    if len(gauges) == 1:
        return SiteEvidence(gauges[0].site, daily, peaks)
    if len(gauges) > 2 or not (daily and peaks and peaks.annual and daily.site.values_are == DAILY_MEANS):
        files = listed(dict.fromkeys(reading.label for reading in readings))
        raise DataError(f"{files} hold different kinds of series for one station", "Analyse them one at a time")
    # Each file may know what the other lacks, and their years must begin alike to be compared.
    known = {key: getattr(daily.site, key) or getattr(peaks.site, key) for key in ("name", "area_km2", "lat", "lon")}
    if settings.minima or settings.variable != "value" or duration:
        said = f"The peak file, with floods of up to {{flood:6}}, is not used{' for mean flows' * bool(duration)}"
        warn_unused(f"{said}: it tells only of peak flows", flood=np.fmax.reduce(peaks.value))
        return SiteEvidence(daily.site, daily).at(replace(daily.site, **known))
    site = replace(daily.site, year_start=peaks.site.year_start, **known)
    return SiteEvidence(site, replace(daily, site=site), peaks)


def _edge(text: str, year_start: int, after: int) -> Numeric:
    """Return where a year or a day begins, or with `after` = 1, ends."""
    when = year_or_date(text)
    if isinstance(when, date):
        return np.datetime64(when, "s") + after * DAY
    return year_begins(when + after, year_start)[()]


def _within_dates(evidence: SiteEvidence, settings: Settings) -> SiteEvidence:
    """Cut by --start and --end, and as an earlier step cut the peaks table."""
    site, whole = evidence.site, evidence.history
    evidence = replace(evidence, history=whole.between(*site.years_kept)) if site.years_kept else evidence
    if settings.start or settings.end:
        start, end = _edge(settings.start or "1", site.year_start, 0), _edge(settings.end or "9999", site.year_start, 1)
        if start >= end:
            raise UsageError(f"--start {settings.start} is after --end {settings.end}", "Swap them")
        evidence = evidence.between(start, end)
    if evidence.history != whole:
        remedy = "To use the rest of it, cut the record's file by hand in place of --start and --end"
        warn_unused("The history is cut to the same years as the record", remedy)
    return evidence


def _in_one_unit(evidence: SiteEvidence, own: Sequence[Site], settings: Settings) -> SiteEvidence:
    """Settle whether a daily record or its peak file leads. The site has the unit of that one."""
    (daily, peaks), site = (evidence.series, evidence.listed), evidence.site
    if len(own) < 2:
        return evidence
    needed = 0 if not daily else np.inf if settings.instantaneous else _PEAKS_SUFFICE * len(daily.value) / 366
    alone = peaks and len(peaks.year) >= needed
    lead, other = own[::-1] if alone else own
    if lead.unit and other.unit and lead.unit != other.unit:
        factor = conversion(other.unit, lead.unit)
        daily, peaks = (daily and daily.scaled(factor), peaks) if alone else (daily, peaks and peaks.scaled(factor))
    site = replace(site, unit=lead.unit or other.unit, values_are=lead.values_are)
    return replace(evidence, series=daily, listed=peaks).at(site)


def _stated_priors(settings: Settings) -> PriorOptions:
    parsed = [parse_prior(text) for text in settings.prior]
    named = {prior for prior in parsed if isinstance(prior, str)}
    stated = tuple(prior for prior in parsed if isinstance(prior, Prior))
    subjects = [prior.on for prior in stated] + ["shape"] * len(named)
    if len(set(subjects)) < len(subjects):
        raise UsageError("Two of the priors are on the same thing; rivers and flat are on the shape", "Keep one")
    if not settings.rating_error:
        settings.warn_unused(("rating_limit",), "without --rating-error")
    elif settings.minima:
        raise UsageError("--rating-error is that of the largest flows", "Leave it out, or --minima")
    rating = Rating(settings.rating_error, settings.rating_limit or 0.0) if settings.rating_error else None
    return PriorOptions(min(named, default=""), stated, rating=rating)


def _with_typed_flows(evidence: SiteEvidence, side: SideData, settings: Settings) -> SiteEvidence:
    """Bring the history and the priors, which are typed in the record's unit, into the site's."""
    site, history = evidence.site, evidence.history
    typed_in = site.typed_unit(settings.to_unit)
    factor = conversion(typed_in, site.unit)
    if side.perception_unit and typed_in:
        history = replace(history, perception=history.scaled(conversion(side.perception_unit, typed_in)).perception)
    elif side.perception_unit:
        said = "The perception thresholds are in {unit}, and the record names no unit, so they are not converted"
        warn(Code.TYPED_UNIT, said, "Name the record's unit with --unit", unit=side.perception_unit)
    elif site.record_unit and not settings.to_unit and (history.given or settings.prior or settings.rating_limit):
        said = "Typed flows are taken in the table's unit, {unit}, though the record was in {record}"
        warn(
            Code.TYPED_UNIT,
            said,
            "With --to-unit {unit} they are the record's",
            unit=site.unit,
            record=site.record_unit,
        )
    evidence = replace(evidence, history=history.scaled(factor), priors=_stated_priors(settings).scaled(factor))
    return evidence.at(replace(site, converted_by=factor))


def gather_evidence(
    parts: Sequence[InputPart], side: SideData, settings: Settings, ungauged: Site | None = None, duration: str = ""
) -> SiteEvidence:
    """Return a site's evidence. An `ungauged` site has no parts, and comes with the unit of its donors."""
    evidence = SiteEvidence(ungauged) if ungauged else _from_parts(parts, settings, duration)
    own = [record.site for record in (evidence.series, evidence.listed) if record]
    evidence = _in_one_unit(_within_dates(replace(evidence, history=side.history), settings), own, settings)
    if side.place and side.place.area_km2:
        settings.warn_unused(AREA_KEYS, "where the sites file gives the area")
    site = replace(evidence.site, area_km2=settings.area or evidence.site.area_km2).described_by(side.place)
    evidence = _with_typed_flows(evidence.at(site), side, settings)
    evidence = evidence.averaged(duration) if duration else evidence
    return evidence.converted(settings.to_unit) if settings.to_unit else evidence
