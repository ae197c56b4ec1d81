"""The route's first step: from a station's files and settings to all its evidence, cut and converted as asked."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from pof.codes import Code
from pof.diagnostics.plausibility import check_gauge, check_short_gaps
from pof.errors import DataError, UsageError
from pof.models.inference.evidence import Prior, Rating
from pof.models.inference.priors import parse_prior
from pof.models.options import PriorOptions
from pof.notes import Severity, inform, note, send, warn, warn_unused
from pof.numerics.arrays import Numeric
from pof.readers.assembly import assemble, rivals_settled
from pof.readers.meaning import meaning_of
from pof.readers.reading import Reading
from pof.records.gaps import longest_interpolated, with_long_gaps_marked
from pof.records.months import in_months, parse_season
from pof.records.quantity import warn_of_unknown_unit
from pof.records.rating import RatingCurve
from pof.records.record import PeakList, Record
from pof.records.site import DAILY_MEANS, ESTIMATED_PEAKS, Site
from pof.records.units import conversion, flow_unit, length_unit, standard_spelling
from pof.records.years import ONE_DAY, year_begins
from pof.settings.options import AREA_KEYS, Settings
from pof.settings.values import year_or_date
from pof.steps.evidence import SiteEvidence
from pof.steps.inputs import InputPart, PeaksRows
from pof.steps.side_data import SideData
from pof.steps.stage_conversion import in_flows, with_floods_of_known_stage, with_unmeasured_flows
from pof.tables.peaks import carried_notes, read_peaks
from pof.wording import counted, listed

_READING_KEYS = ("time_column", "value_column", "station_column", "missing_value", "decimal", "year_start")
# Measured peaks are used alone if there are this many for each year of the daily record.
_PEAKS_SUFFICE = 0.8
# An agency's water year that starts in one of these months starts in the dry season. Low flows then take the climatic
# year of the USGS, from April.
_AUTUMN = (10, 11)
_CLIMATIC_YEAR_START = 4


def _labelled(site: Site, settings: Settings) -> Site:
    """Apply --unit, unless an earlier step did and then converted the values."""
    file_unit = standard_spelling(site.unit)
    typed_unit = standard_spelling(settings.unit or "")
    if not typed_unit or typed_unit == standard_spelling(site.record_unit):
        return site
    if file_unit and file_unit != typed_unit:
        message = (
            "The file says that its values are in {file_unit}, but they are treated as {typed_unit} without conversion"
        )
        remedy = "--unit only names the unit. To convert, leave it out and give --to-unit"
        warn(Code.UNIT_OVERRULED, message, remedy, file_unit=file_unit, typed_unit=typed_unit)
    return replace(site, unit=str(settings.unit), record_unit="")


def _year_start(site: Site, settings: Settings) -> int:
    """Return the first month of a continuous record's years, which must cut neither a drought nor the chosen months."""
    if settings.months:
        first, *later = parse_season(settings.months).months
        if site.year_start not in later:
            return site.year_start
        if settings.year_start:
            cause = f"--year-start {settings.year_start} cuts the months {settings.months} in two"
            raise UsageError(cause, f"Leave it out, or give --year-start {first}")
        return first
    if settings.minima and not settings.year_start and site.year_start in _AUTUMN:
        return _CLIMATIC_YEAR_START
    return site.year_start


def assembled(readings: list[Reading], settings: Settings) -> Record | PeakList:
    """Join readings of one kind into a record or a list of peaks, and settle its unit and what it measures."""
    gauge = assemble(readings, settings.year_start, may_convert=bool(settings.to_unit and not settings.unit))
    site = _labelled(gauge.site, settings)
    quantity = meaning_of(gauge.provenance.column, site.unit).quantity
    if settings.unit and quantity == "flow" and meaning_of("", site.unit).quantity == "stage":
        warn(Code.NOT_FLOW, "The values are treated as flows, although {unit} is not a unit of flow", unit=site.unit)
    check_gauge(gauge)
    site = replace(site, quantity=quantity)
    if not settings.unit:
        warn_of_unknown_unit(site)
    if isinstance(gauge, Record):
        site = replace(site, year_start=_year_start(site, settings))
    holds_daily_means = gauge.kind == "daily" and quantity == "flow" and gauge.provenance.statistic in ("", "mean")
    if holds_daily_means and not site.values_are:
        site = replace(site, values_are=DAILY_MEANS)
    return replace(gauge, site=site)


def _from_table(rows: PeaksRows, settings: Settings) -> SiteEvidence:
    label = rows.sheet.grid.label
    settings.warn_unused(_READING_KEYS, "on a peaks table, only in `pof extract`")
    peaks = read_peaks(rows.sheet, rows.site.station, settings.date_format, settings.n_years)
    if settings.minima and not peaks.minima and (peaks.pot is not None or rows.sheet.has("extreme")):
        raise UsageError(f"{label} holds maxima", "Run `pof extract --minima` on the gauge record")
    if settings.instantaneous and peaks.site.values_are != ESTIMATED_PEAKS and not peaks.site.duration:
        raise UsageError(
            f"{label} is a peaks table, and lacks the days around each flood",
            "Give --instantaneous to `pof extract`, or give the daily record here",
        )
    send(*carried_notes(rows.sheet))
    if settings.rating_curve and flow_unit(peaks.site.unit) and length_unit(settings.unit or ""):
        # --unit names the unit of the stages that `extract` has converted.
        settings = settings.without("unit")
    # Release 1.1 did not record the unit that it converted from.
    site = peaks.site
    if settings.unit and site.unit == settings.to_unit and not site.record_unit:
        site = replace(site, record_unit=settings.unit)
    table = replace(peaks, minima=peaks.minima or settings.minima)
    return SiteEvidence(site, table=table).at(_labelled(site, settings))


def _daily_record_and_peak_file(gauges: Sequence[Record | PeakList]) -> tuple[Record, PeakList] | None:
    """Return daily means and annual peaks, if that is what a station has. No other series can be used together."""
    records = [gauge for gauge in gauges if isinstance(gauge, Record)]
    peak_files = [gauge for gauge in gauges if isinstance(gauge, PeakList)]
    if len(records) != 1 or len(peak_files) != 1:
        return None
    if records[0].site.values_are != DAILY_MEANS or not peak_files[0].annual:
        return None
    return records[0], peak_files[0]


def _from_both_files(daily: Record, peak_file: PeakList, settings: Settings, duration: str) -> SiteEvidence:
    """Describe the site from both files, and keep the peak file only if peak flows are wanted."""
    keys = ("name", "area_km2", "lat", "lon")
    description = {key: getattr(daily.site, key) or getattr(peak_file.site, key) for key in keys}
    site = replace(daily.site, **description)
    if settings.minima or settings.variable != "value" or duration or settings.months:
        message = "The peak file, with floods of up to {flood:6}, is not used"
        if duration:
            message += " for mean flows"
        warn_unused(f"{message}, because it describes only annual peak flows", flood=np.fmax.reduce(peak_file.value))
        return SiteEvidence(site, replace(daily, site=site))
    # The years of the two files must begin in the same month to be compared.
    site = replace(site, year_start=peak_file.site.year_start)
    return SiteEvidence(site, replace(daily, site=site), peak_file)


def _from_parts(
    parts: Sequence[InputPart], rating: RatingCurve | None, settings: Settings, duration: str
) -> SiteEvidence:
    """Read a station from its peaks table, its one series, or its daily record and its peak file."""
    if len(parts) == 1 and isinstance(parts[0], PeaksRows):
        return _from_table(parts[0], settings)
    readings = [with_unmeasured_flows(part, rating) for part in parts if isinstance(part, Reading)]
    if len(readings) < len(parts):
        raise DataError("The station is in a peaks table, and in another input too", "Give each station once")
    settings.warn_unused(("n_years",), "on a gauge file")
    gauges = [assembled(group, settings) for group in rivals_settled(readings, settings.minima)]
    if len(gauges) == 1:
        gauge = gauges[0]
        if isinstance(gauge, Record):
            return SiteEvidence(gauge.site, series=gauge)
        return SiteEvidence(gauge.site, listed=gauge)
    pair = _daily_record_and_peak_file(gauges)
    if pair is None:
        files = listed(dict.fromkeys(reading.label for reading in readings))
        raise DataError(f"{files} hold different kinds of series for one station", "Analyse them one at a time")
    return _from_both_files(*pair, settings, duration)


def _span(text: str, year_start: int) -> tuple[Numeric, Numeric]:
    """Return the first instant of a year or a day, and the first instant after it."""
    when = year_or_date(text)
    if isinstance(when, date):
        midnight = np.datetime64(when, "s")
        return midnight, midnight + ONE_DAY
    return year_begins(when, year_start)[()], year_begins(when + 1, year_start)[()]


def _tell_of_dates_that_cut_nothing(evidence: SiteEvidence, start: Numeric, end: Numeric, settings: Settings) -> None:
    """Remark on a --start before a station's only record, or an --end after it."""
    record = evidence.series
    if record is None or evidence.listed or evidence.history.given:
        return
    # A day's margin covers any time zone.
    if start < record.time[0] - ONE_DAY:
        settings.warn_unused(("start",), "here, as the record starts later", Severity.REMARK)
    if end > record.time[-1] + 2 * ONE_DAY:
        settings.warn_unused(("end",), "here, as the record ends earlier", Severity.REMARK)


def _within_dates(evidence: SiteEvidence, settings: Settings) -> SiteEvidence:
    """Cut by --start and --end, and as an earlier step cut the peaks table."""
    site = evidence.site
    whole_history = evidence.history
    if site.years_kept:
        evidence = replace(evidence, history=whole_history.between(*site.years_kept))
    if settings.start or settings.end:
        start, _ = _span(settings.start or "1", site.year_start)
        _, end = _span(settings.end or "9999", site.year_start)
        if start >= end:
            raise UsageError(f"--start {settings.start} is after --end {settings.end}", "Swap them")
        _tell_of_dates_that_cut_nothing(evidence, start, end, settings)
        evidence = evidence.between(start, end)
    if evidence.history != whole_history:
        remedy = "To use the rest of it, cut the record's file by hand in place of --start and --end"
        cut_away = [key for key in whole_history.option_keys if key not in evidence.history.option_keys]
        warning = note(
            Code.UNUSED,
            "The historical information is limited to the same years as the record",
            remedy,
            Severity.UNUSED,
        )
        send(warning.about_options(*cut_away))
    return evidence


def _peak_file_leads(daily: Record | None, peak_file: PeakList | None, settings: Settings) -> bool:
    """Choose between a station's two files, either of which --start and --end may have cut away.

    The measured peaks are used alone if they cover most of the daily record's years. Otherwise the daily record leads,
    and the measured peaks calibrate the peaks that are estimated from it.
    """
    if peak_file is None:
        return False
    if daily is None:
        return True
    if len(peak_file.year) >= _PEAKS_SUFFICE * len(daily.value) / 366:
        return not settings.instantaneous
    why = "here, as the peak file is too short to stand alone, so the other peaks are estimated anyway"
    settings.warn_unused(("instantaneous",), why, Severity.REMARK)
    return False


def _led_by_one_file(evidence: SiteEvidence, daily_site: Site, peaks_site: Site, settings: Settings) -> SiteEvidence:
    """Give the site the unit and the kind of value of the file that leads, and convert the other file to that unit."""
    daily = evidence.series
    peak_file = evidence.listed
    if _peak_file_leads(daily, peak_file, settings):
        leading_site = peaks_site
        if daily and daily_site.unit and peaks_site.unit:
            daily = daily.scaled(conversion(daily_site.unit, peaks_site.unit, evidence.site.area_km2))
    else:
        leading_site = daily_site
        if peak_file and daily_site.unit and peaks_site.unit:
            peak_file = peak_file.scaled(conversion(peaks_site.unit, daily_site.unit, evidence.site.area_km2))
    unit = leading_site.unit or daily_site.unit or peaks_site.unit
    site = replace(evidence.site, unit=unit, values_are=leading_site.values_are)
    return replace(evidence, series=daily, listed=peak_file).at(site)


def _stated_priors(settings: Settings) -> PriorOptions:
    parsed = [parse_prior(text) for text in settings.prior]
    named = {prior for prior in parsed if isinstance(prior, str)}
    stated = tuple(prior for prior in parsed if isinstance(prior, Prior))
    subjects = [prior.on for prior in stated] + ["shape"] * len(named)
    if len(set(subjects)) < len(subjects):
        raise UsageError(
            "Two of the priors are on the same quantity (rivers and flat are both priors on the shape parameter)",
            "Keep one",
        )
    if not settings.rating_error:
        settings.warn_unused(("rating_limit",), "without --rating-error")
    elif settings.minima:
        raise UsageError(
            "--rating-error applies to the largest flows, not to minima", "Leave out --rating-error or --minima"
        )
    rating = Rating(settings.rating_error, settings.rating_limit or 0.0) if settings.rating_error else None
    return PriorOptions(min(named, default=""), stated, rating=rating)


def _with_typed_flows(evidence: SiteEvidence, side: SideData, settings: Settings) -> SiteEvidence:
    """Bring the history and the priors, which are typed in the record's unit, into the site's."""
    site = evidence.site
    history = evidence.history
    typed_unit = site.typed_unit(settings.to_unit)
    factor = conversion(typed_unit, site.unit, site.area_km2)
    has_typed_flows = history.given or settings.prior or settings.rating_limit
    if side.perception_unit and typed_unit:
        perception = history.scaled(conversion(side.perception_unit, typed_unit, site.area_km2)).perception
        history = replace(history, perception=perception)
    elif side.perception_unit:
        message = "The perception thresholds are in {unit}, and the record names no unit, so they are not converted"
        warn(Code.TYPED_UNIT, message, "Name the record's unit with --unit", unit=side.perception_unit)
    elif site.record_unit and not settings.to_unit and has_typed_flows:
        message = (
            "Flows given in the settings are read in the table's unit, {unit}, although the record was in {record}"
        )
        remedy = "To have them read in the record's unit, give --to-unit {unit}"
        warn(Code.TYPED_UNIT, message, remedy, unit=site.unit, record=site.record_unit)
    evidence = replace(evidence, history=history.scaled(factor), priors=_stated_priors(settings).scaled(factor))
    return evidence.at(replace(site, converted_by=factor))


def _with_place(evidence: SiteEvidence, place: Site | None, settings: Settings) -> SiteEvidence:
    """Describe the site by the options, and then by its row of the sites file, which takes precedence."""
    if place and place.area_km2:
        settings.warn_unused(AREA_KEYS, "where the sites file gives the area")
    site = replace(evidence.site, area_km2=settings.area or evidence.site.area_km2)
    return evidence.at(site.described_by(place))


def _with_one_value_a_day(record: Record) -> Record:
    """Keep the largest reading of each day, as a peak is estimated from the days on either side of it."""
    daily = record.with_one_value_a_day()
    extra = len(record.value) - len(daily.value)
    if not extra:
        return record
    message = "The record is daily, with {readings}. Peaks are estimated from the largest reading of each day"
    inform(Code.REPEATED_ROWS, message, readings=counted(extra, "further reading"))
    return daily


def _ready_for_peaks(evidence: SiteEvidence, settings: Settings) -> SiteEvidence:
    """Prepare a continuous record for the analysis of its own values, which are never interpolated."""
    record = evidence.series
    if record is None:
        return evidence
    peaks_are_estimated = evidence.site.values_are == DAILY_MEANS and (settings.instantaneous or evidence.listed)
    if peaks_are_estimated and record.has_subdaily_steps and not settings.minima:
        record = _with_one_value_a_day(record)
    longest = longest_interpolated(record, 0, settings.max_gap_seconds)
    if not (settings.minima or evidence.listed):
        check_short_gaps(record, longest)
    return replace(evidence, series=with_long_gaps_marked(record, longest))


def _in_months(evidence: SiteEvidence, settings: Settings) -> SiteEvidence:
    """Keep the part of a continuous record that --months asks for."""
    if evidence.site.months and settings.seasons:
        raise UsageError("The peaks table holds only some months, so it has no seasons", "Leave out --seasons")
    if not settings.months:
        return evidence
    season = parse_season(settings.months)
    if settings.seasons:
        raise UsageError("--months and --seasons both choose months", "Give one of them")
    if evidence.table and evidence.site.months != str(season):
        raise UsageError(f"The peaks table was not extracted for {season}", "Give --months to `pof extract`")
    if evidence.listed:
        raise DataError(f"A list of peaks cannot show the extremes of {season}", "Give a daily or sub-daily record")
    if evidence.series:
        evidence = replace(evidence, series=in_months(evidence.series, season))
    return evidence.at(replace(evidence.site, months=str(season)))


def _warn_of_unused_max_gap(evidence: SiteEvidence, settings: Settings) -> None:
    if evidence.table:
        settings.warn_unused(("max_gap",), "on a peaks table, only in `pof extract`")
    elif evidence.series is None:
        settings.warn_unused(("max_gap",), "without a continuous record")
    elif evidence.series.joined[:-1].all():
        settings.warn_unused(("max_gap",), "on a record without gaps")


def gather_evidence(
    parts: Sequence[InputPart], side: SideData, settings: Settings, ungauged: Site | None = None, duration: str = ""
) -> SiteEvidence:
    """Return a site's evidence. An `ungauged` site has no parts, and comes with the unit of its donors."""
    as_read = SiteEvidence(ungauged) if ungauged else _from_parts(parts, side.rating, settings, duration)
    evidence = _within_dates(replace(as_read, history=side.history), settings)
    if as_read.series and as_read.listed:
        evidence = _led_by_one_file(evidence, as_read.series.site, as_read.listed.site, settings)
    evidence = _with_place(evidence, side.place, settings)
    evidence = in_flows(evidence, side.rating, settings)
    evidence = _with_typed_flows(evidence, side, settings)
    evidence = with_floods_of_known_stage(evidence, side.stage_floods, side.rating)
    _warn_of_unused_max_gap(evidence, settings)
    if duration:
        # A window may begin before the chosen months, so the means are taken first.
        evidence = _in_months(evidence.averaged(duration, settings.max_gap_seconds, settings.minima), settings)
    else:
        evidence = _ready_for_peaks(_in_months(evidence, settings), settings)
    if settings.to_unit:
        evidence = evidence.converted(settings.to_unit)
    return evidence
