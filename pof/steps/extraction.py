"""From a station's readings to its peaks, as the settings ask."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from pof.diagnostics.suspects import spikes
from pof.diagnostics.threshold_choice import choose_threshold
from pof.errors import DataError, UsageError
from pof.messages import counted, inform, listed, rounded, warn
from pof.numerics.arrays import Numeric
from pof.peaks.annual import annual_series
from pof.peaks.independence import IndependenceOptions
from pof.peaks.pool import PeakPool
from pof.peaks.series import Peaks
from pof.peaks.thresholds import THRESHOLD_RULES, check_threshold
from pof.readers.assembly import assemble
from pof.readers.reading import Reading, ReadOptions
from pof.readers.text.words import names_stage
from pof.records.record import PeakList, Record
from pof.records.years import DAY, MONTH_NAMES, iso, year_begins
from pof.settings.options import Settings
from pof.settings.values import duration, threshold_rule, year_or_date

_INDEPENDENCE_KEYS = ("independence", "area_km2", "separation", "trough_ratio", "rise_time")
_SHORT_RECORD = 10


@dataclass(frozen=True)
class Extraction:
    gauge: Record | PeakList
    peaks: Peaks
    pool: PeakPool | None = None
    # Why the threshold is what it is.
    reason: str = ""


def read_options(settings: Settings) -> ReadOptions:
    columns = settings.time_column, settings.value_column, settings.station_column
    return ReadOptions(*columns, settings.date_format, settings.missing_value, settings.decimal, settings.encoding)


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


def load_gauge(readings: list[Reading], settings: Settings) -> Record | PeakList:
    gauge = assemble(readings, settings.year_start)
    site = replace(gauge.site, area_km2=settings.area_km2 or gauge.site.area_km2, unit=settings.unit or gauge.site.unit)
    gauge = replace(gauge, site=replace(site, is_stage=names_stage(gauge.provenance.column, site.unit)))
    return _within_dates(gauge, settings) if settings.start or settings.end else gauge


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


def _threshold(pool: PeakPool, settings: Settings) -> tuple[float, str] | None:
    rule, number = threshold_rule(settings.threshold)
    gauge = pool.gauge
    if rule != "auto":
        return THRESHOLD_RULES[rule](pool, number), "as given" if rule == "value" else settings.threshold
    if isinstance(gauge, PeakList):
        if gauge.threshold is None:
            warn("The file lists peaks but not their threshold, so it is put just under the least; see --threshold.")
        return pool.lowest_threshold, "the list's own"
    choice = choose_threshold(pool, settings.seed)
    return choice and (choice.threshold, f"auto: {choice.reason}")


def extract_peaks(gauge: Record | PeakList, settings: Settings) -> Extraction:
    base = Peaks(gauge.site, annual_series(gauge, settings.min_coverage, settings.minima), minima=settings.minima)
    annual = base.annual
    noun = "annual minima" if settings.minima else "annual maxima"
    inform(
        f"{base.n_years:.5g} years observed from {annual.year[0]} to {annual.year[-1]}, with "
        f"{annual.complete.sum() - annual.censored.sum()} {noun}. "
        f"Years start in {MONTH_NAMES[gauge.site.year_start - 1]}."
    )
    if base.n_years < _SHORT_RECORD:
        warn(f"A record of under {_SHORT_RECORD} years says little about rare events.")
    is_list = isinstance(gauge, PeakList)
    if settings.minima and isinstance(gauge, PeakList) and not gauge.annual:
        raise DataError("--minima needs a continuous record or one value a year, and this is a list of flood peaks.")
    if settings.minima or isinstance(gauge, PeakList) and gauge.annual:
        settings.warn_unused(("threshold", *_INDEPENDENCE_KEYS), f"on {noun} alone")
        return Extraction(gauge, base)
    if isinstance(gauge, Record):
        _warn_of_record(gauge)
    if is_list:
        settings.warn_unused(_INDEPENDENCE_KEYS, "on a list of peaks")
    elif not settings.independence.startswith("uswrc") or settings.separation:
        settings.warn_unused(("area_km2",), "where it does not set the time between peaks")
    separation, rise_time = (duration(text) if text else None for text in (settings.separation, settings.rise_time))
    pool = PeakPool.of(
        gauge, base, IndependenceOptions(settings.independence, separation, rise_time, settings.trough_ratio)
    )
    inform(
        f"Independence, {pool.rule}."
        if pool.rule
        else f"{listed(gauge.provenance.files)} lists several peaks a year; they are taken as independent."
    )
    chosen = _threshold(pool, settings)
    if chosen is None:
        warn("The record has too few independent peaks to choose a threshold, so there are annual maxima only.")
        return Extraction(gauge, base, pool)
    threshold, reason = chosen
    check_threshold(pool, threshold)
    peaks = pool.peaks(threshold, measured=True)
    count = len(pool.rows_above(threshold))
    inform(f"Threshold {threshold:.9g} ({reason}): {counted(count, 'peak')}, {count / base.n_years:.2f} a year.")
    return Extraction(gauge, peaks, pool, reason)
