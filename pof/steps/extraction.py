"""From a station's readings to its peaks, as the settings ask."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from pof.diagnostics.sense import check_annual, check_gauge
from pof.diagnostics.suspects import spikes
from pof.diagnostics.threshold_choice import choose_threshold
from pof.errors import DataError, UsageError
from pof.notes import collect, inform, warn
from pof.numerics.arrays import Numeric
from pof.peaks.annual import annual_series
from pof.peaks.independence import IndependenceOptions
from pof.peaks.instantaneous import FEWEST_PAIRS, with_estimated_peaks
from pof.peaks.pool import PeakPool
from pof.peaks.series import SHORT_RECORD, Peaks, design_count
from pof.peaks.thresholds import THRESHOLD_RULES, check_threshold
from pof.readers.assembly import assemble, rivals_settled
from pof.readers.meaning import meaning_of
from pof.readers.reading import Reading, ReadOptions
from pof.records.record import PeakList, Record
from pof.records.site import DAILY_MEANS, KM2_PER_MI2
from pof.records.units import flow_unit
from pof.records.years import DAY, MONTH_NAMES, iso, year_begins
from pof.settings.ema_options import site_history
from pof.settings.options import AREA_KEYS, Settings
from pof.settings.values import duration, threshold_rule, year_or_date
from pof.wording import counted, listed, rounded

_INDEPENDENCE_KEYS = ("independence", "area_km2", "area_mi2", "separation", "trough_ratio", "rise_time")
_SMALL_CATCHMENT_KM2 = 100
# True peaks are used alone if there are this many for each year of the daily record.
_PEAKS_SUFFICE = 0.8


@dataclass(frozen=True)
class Extraction:
    gauge: Record | PeakList
    peaks: Peaks
    pool: PeakPool | None = None
    # Why the threshold is what it is.
    reason: str = ""


def read_options(settings: Settings) -> ReadOptions:
    columns = settings.time_column, settings.value_column, settings.station_column
    return ReadOptions(
        *columns,
        settings.date_format,
        settings.missing_value,
        settings.decimal,
        settings.encoding,
        settings.minima,
        settings.station,
    )


def _edge(text: str, year_start: int, after: int) -> Numeric:
    """Where a year or a day begins, or with `after` = 1, ends."""
    when = year_or_date(text)
    return (
        np.datetime64(when, "s") + after * DAY if isinstance(when, date) else year_begins(when + after, year_start)[()]
    )


def _within_dates(gauge: Record | PeakList, settings: Settings) -> Record | PeakList:
    year_start = gauge.site.year_start
    start = _edge(settings.start or "1", year_start, 0)
    end = _edge(settings.end or "9999", year_start, 1)
    if start >= end:
        raise UsageError(f"--start {settings.start} is after --end {settings.end}. Swap them.")
    if isinstance(gauge, Record):
        span = iso(gauge.time[[0, -1]], dates_only=True)
        gauge = gauge.between(start, end)
    else:
        middle = year_begins(gauge.year, year_start) + 182 * DAY
        span = gauge.year[[0, -1]]
        when = middle if gauge.annual else np.where(np.isnat(gauge.time), middle, gauge.time)
        first, last = np.clip(np.array(gauge.observed), start, end)
        gauge = replace(gauge.rows((when >= start) & (when < end)), observed=(first[first < last], last[first < last]))
    if not len(gauge.value):
        raise DataError(f"No value lies between --start and --end: the record runs from {span[0]} to {span[1]}.")
    return gauge


def area_of(settings: Settings) -> float | None:
    return settings.area_km2 or settings.area_mi2 and settings.area_mi2 * KM2_PER_MI2


def _as_asked(gauge: Record | PeakList, settings: Settings) -> Record | PeakList:
    """With the user's area, unit and dates."""
    area = area_of(settings) or gauge.site.area_km2
    site = replace(gauge.site, area_km2=area, unit=settings.unit or gauge.site.unit)
    quantity = meaning_of(gauge.provenance.column, site.unit).quantity
    means = gauge.kind == "daily" and quantity == "flow" and gauge.provenance.statistic in ("", "mean")
    values_are = site.values_are or DAILY_MEANS * means
    check_gauge(gauge)
    gauge = replace(gauge, site=replace(site, quantity=quantity, values_are=values_are))
    gauge = gauge.converted(settings.to_unit) if settings.to_unit else gauge
    return _within_dates(gauge, settings) if settings.start or settings.end else gauge


def _with_true_peaks(record: Record, peaks: PeakList | None, settings: Settings) -> Record:
    with collect():
        true = None
        if peaks is not None:
            if flow_unit(peaks.site.unit) and flow_unit(record.site.unit):
                peaks = peaks.converted(flow_unit(record.site.unit) or "")
            true = annual_series(peaks, 0, False)
            # The two files' years must begin alike, to be compared.
            record = replace(record, site=replace(record.site, year_start=peaks.site.year_start))
        record, factor, pairs = with_estimated_peaks(record, true, settings.min_coverage)
    if peaks is not None and not pairs:
        warn(f"The annual peaks share under {FEWEST_PAIRS} complete years with the daily means, and are not used.")
    how = f"calibrated on {counted(pairs, 'year')} of its own peaks" if pairs else "from the days either side"
    inform(
        f"Peaks are estimated from the daily means, {how}: large floods rise {factor:.2f} times, "
        f"give or take {record.site.value_error:.0%}."
    )
    if not pairs and (record.site.area_km2 or np.inf) < _SMALL_CATCHMENT_KM2:
        warn(
            f"Under {_SMALL_CATCHMENT_KM2} km² a flood can pass within hours, so its estimated peak may be far too low."
        )
    return record


def _paired(groups: list[list[Reading]], settings: Settings) -> Record | PeakList | None:
    """A gauge's daily means and its annual peaks, as one record. None if the groups are not those two."""
    gauges = sorted(
        (_as_asked(assemble(group, settings.year_start), settings) for group in groups), key=lambda g: g.kind
    )
    daily, peaks = gauges[0], gauges[-1]
    if len(gauges) != 2 or not (isinstance(daily, Record) and isinstance(peaks, PeakList)):
        return None
    if daily.site.values_are != DAILY_MEANS or not peaks.annual or peaks.site.quantity != "flow" or settings.minima:
        return None
    if settings.instantaneous or len(peaks.year) < _PEAKS_SUFFICE * len(daily.value) / 366:
        return _with_true_peaks(daily, peaks, settings)
    inform(
        f"The floods come from the true peaks of {listed(peaks.provenance.files)}, not from the daily means. "
        "--instantaneous uses the daily record instead, calibrated on those peaks."
    )
    return replace(peaks, site=replace(peaks.site, area_km2=peaks.site.area_km2 or daily.site.area_km2))


def load_gauge(readings: list[Reading], settings: Settings) -> Record | PeakList:
    groups = rivals_settled(readings, settings.minima)
    readings = [reading for group in groups for reading in group]
    if len(groups) > 1 and (paired := _paired(groups, settings)):
        return paired
    gauge = _as_asked(assemble(readings, settings.year_start), settings)
    if settings.instantaneous:
        if isinstance(gauge, Record) and gauge.site.values_are == DAILY_MEANS and not settings.minima:
            return _with_true_peaks(gauge, None, settings)
        warn("--instantaneous has no effect here: it needs a record of daily mean flows, with the days around a flood.")
    return gauge


def _warn_of_record(record: Record) -> None:
    if record.kind == "coarse":
        warn(
            f"The values are {rounded(record.step / DAY, 2)} days apart. "
            "Unless each is its period's maximum, they miss the floods."
        )
    if len(rows := spikes(record)):
        rows = rows[np.argsort(-record.value[rows])]
        # On a flashy or dry river lone peaks are the rule, so only a rare one that tops the record is news.
        if record.value[rows[0]] == record.value.max() and len(rows) <= 3:
            warn(
                f"The largest value, {record.value[rows[0]]:.10g} on {iso(record.clock(rows[0]))}, is a lone "
                "spike. Check it."
            )


def pool_threshold(pool: PeakPool, settings: Settings) -> tuple[float, str] | None:
    rule, number = threshold_rule(settings.threshold)
    gauge = pool.gauge
    if rule != "auto":
        number *= gauge.site.converted_by if rule == "value" else 1
        return THRESHOLD_RULES[rule](pool, number), "as given" if rule == "value" else settings.threshold
    if isinstance(gauge, PeakList):
        if gauge.threshold is None:
            warn("The file lists peaks but not their threshold, so it is put just under the least; see --threshold.")
        return pool.lowest_threshold, "the list's own"
    choice = choose_threshold(pool, settings.seed)
    return choice and (choice.threshold, f"auto: {choice.reason}")


def annual_peaks(gauge: Record | PeakList, settings: Settings) -> Peaks:
    if gauge.provenance.statistic == "min" and not settings.minima and not settings.value_column:
        raise DataError(
            f"{listed(gauge.provenance.files)}: column {gauge.provenance.column} holds minima, which say "
            "nothing of floods. "
            "Fetch the means or the maxima, or analyse low flows with --minima."
        )
    annual = annual_series(gauge, settings.min_coverage, settings.minima)
    check_annual(gauge.site, annual, settings.minima)
    return with_history(Peaks(gauge.site, annual, minima=settings.minima), settings)


def with_history(peaks: Peaks, settings: Settings) -> Peaks:
    return replace(peaks, history=site_history(settings, peaks.site))


def design_peaks(pool: PeakPool) -> Peaks:
    """Over the lowest level that the design flood uses. It needs no choice of threshold."""
    lowest = pool.descending[: design_count(pool.base.n_years)][-1]
    listed_whole = isinstance(pool.gauge, PeakList)
    return pool.peaks(pool.lowest_threshold if listed_whole else lowest)


def extract_peaks(gauge: Record | PeakList, settings: Settings, for_design: bool = False) -> Extraction:
    base = annual_peaks(gauge, settings)
    annual = base.annual
    noun = "annual minima" if settings.minima else "annual maxima"
    inform(
        f"{base.n_years:.5g} years observed from {annual.year[0]} to {annual.year[-1]}, with "
        f"{annual.complete.sum() - annual.censored.sum()} {noun}. "
        f"Years start in {MONTH_NAMES[gauge.site.year_start - 1]}."
    )
    if base.n_years < SHORT_RECORD:
        warn(f"A record of under {SHORT_RECORD} years says little about rare events.")
    is_list = isinstance(gauge, PeakList)
    if settings.minima and isinstance(gauge, PeakList) and not gauge.annual:
        raise DataError("--minima needs a continuous record or one value a year, and this is a list of flood peaks.")
    if settings.minima or isinstance(gauge, PeakList) and gauge.annual:
        idle = (key for key in ("threshold", *_INDEPENDENCE_KEYS) if not (settings.sites and key in AREA_KEYS))
        settings.warn_unused(tuple(idle), f"on {noun} alone")
        return Extraction(gauge, base)
    if isinstance(gauge, Record):
        _warn_of_record(gauge)
    if is_list:
        settings.warn_unused(_INDEPENDENCE_KEYS, "on a list of peaks")
    elif not settings.independence.startswith("uswrc") or settings.separation:
        settings.warn_unused(AREA_KEYS, "where it does not set the time between peaks")
    separation, rise_time = (duration(text) if text else None for text in (settings.separation, settings.rise_time))
    pool = PeakPool.of(
        gauge, base, IndependenceOptions(settings.independence, separation, rise_time, settings.trough_ratio)
    )
    if pool.rule:
        inform("independence", "Independence: {rule}", rule=str(pool.rule).replace("; see --area-km2", ""))
    else:
        inform(f"{listed(gauge.provenance.files)} lists several peaks a year; they are taken as independent.")
    if for_design and not (is_list and settings.given("threshold")):
        settings.warn_unused(("threshold",), "on the design flood, which uses several thresholds")
        return Extraction(gauge, design_peaks(pool), pool)
    chosen = pool_threshold(pool, settings)
    if chosen is None:
        warn("The record has too few independent peaks to choose a threshold, so there are annual maxima only.")
        return Extraction(gauge, base, pool)
    threshold, reason = chosen
    check_threshold(pool, threshold)
    peaks = pool.peaks(threshold, measured=True)
    count = len(pool.rows_above(threshold))
    inform(f"Threshold {threshold:.9g} ({reason}): {counted(count, 'peak')}, {count / base.n_years:.2f} a year.")
    return Extraction(gauge, peaks, pool, reason)
