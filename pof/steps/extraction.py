"""The route's second step: from a site's evidence to its annual series and its independent peaks."""

from dataclasses import dataclass, replace

import numpy as np

from pof.codes import Code
from pof.diagnostics.suspects import doubtful_spikes
from pof.diagnostics.threshold_choice import choose_threshold
from pof.errors import DataError
from pof.notes import collect, inform, warn
from pof.peaks.annual import annual_series, tell_of_years_left_out, with_monthly_maxima
from pof.peaks.calibration import FEWEST_PAIRS
from pof.peaks.independence import IndependenceOptions
from pof.peaks.instantaneous import with_estimated_peaks, with_measured_years
from pof.peaks.pool import PeakPool
from pof.peaks.series import AnnualSeries, Peaks, design_count
from pof.peaks.thresholds import THRESHOLD_RULES, check_threshold
from pof.records.record import PeakList, Record
from pof.records.site import DAILY_MEANS
from pof.records.years import DAY, MONTH_NAMES, iso, parse_duration, seconds, year_of
from pof.settings.options import AREA_KEYS, Settings
from pof.settings.values import threshold_rule
from pof.steps.evidence import SiteEvidence
from pof.wording import counted, listed, rounded, year_ranges

INDEPENDENCE_KEYS = ("independence", *AREA_KEYS, "separation", "trough_ratio", "rise_time")
_A_YEAR = 300
_SMALL_CATCHMENT_KM2 = 100
# How much is wanted of a record: its annual series; the peaks over the design flood's levels too; or those over a
# chosen threshold, which is slow to find.
ANNUAL, LEVELS, THRESHOLD = range(3)


@dataclass(frozen=True)
class Extraction:
    """A site's peaks, with the record that they came from and all its independent peaks."""

    peaks: Peaks
    # None for a peaks table, and for an ungauged site.
    gauge: Record | PeakList | None = None
    pool: PeakPool | None = None


def _estimated(record: Record, measured: AnnualSeries | None, settings: Settings) -> Record:
    """Estimate the instantaneous peaks of a daily record, and report how well they are known."""
    with collect():
        estimates = with_estimated_peaks(record, measured, settings.min_coverage)
    values = {"factor": estimates.factor, "error": estimates.record.site.value_error}
    if estimates.n_pairs:
        message = (
            "Peaks are estimated from the daily means, calibrated on {years} of measured peaks. Large peaks are "
            "{factor:.2f} times their daily means. Single peaks scatter by {scatter:.0%} about the calibration, which "
            "adds a standard error of {error:.0%} to the design flood"
        )
        years = counted(estimates.n_pairs, "year")
        inform(Code.ESTIMATED_PEAKS, message, years=years, scatter=estimates.scatter, **values)
        return estimates.record

    if measured is not None:
        message = "The annual peaks share under {least} complete years with the daily means, and cannot calibrate them"
        warn(Code.UNCALIBRATED_PEAKS, message, least=FEWEST_PAIRS)
    message = (
        "Peaks are estimated from the daily means, from the days either side. Large peaks are {factor:.2f} times their "
        "daily means, with a standard error of {error:.0%}"
    )
    inform(Code.ESTIMATED_PEAKS, message, **values)
    if record.site.area_km2 and record.site.area_km2 < _SMALL_CATCHMENT_KM2:
        message = "In a catchment this small a flood can pass within hours, so its estimated peak may be far too low"
        warn(Code.SMALL_CATCHMENT, message)
    return estimates.record


def _tell_of_unused_days(series: Record, peaks: PeakList, measured: AnnualSeries) -> None:
    """Say that the peak file is used alone, and warn of large floods that only the daily record shows."""
    remedy = "--instantaneous uses the daily record too, calibrated on those peaks"
    said = "The floods come from the annual peaks of {files}, not from the daily means"
    inform(Code.PEAK_FILE_ALONE, said, remedy, files=listed(peaks.provenance.files))
    with collect():
        days = annual_series(series, 0, False)
    listed_in = dict(zip(measured.year, np.fmax(measured.value, measured.upper), strict=True))
    usual = np.nanmedian(np.append(measured.maxima, days.value.min()))
    limit = np.nan_to_num([listed_in.get(year, usual) for year in days.year], nan=usual)
    if (lost := days.value > 1.01 * limit).any():
        said = "The daily record has floods that the peak file lacks or understates, in {years}, up to {flood:6}"
        warn(Code.FLOOD_LEFT_OUT, said, remedy, years=year_ranges(days.year[lost]), flood=days.value[lost].max())


def _warn_of_record(record: Record) -> None:
    if record.kind == "coarse":
        said = "The values are {days:2} days apart. Unless each is its period's maximum, they miss the floods"
        warn(Code.COARSE_STEP, said, days=record.step / DAY)
    if record.kind == "subdaily" and (daily := np.diff(seconds(record.time)) == DAY).sum() > _A_YEAR:
        said = "In {years} the record has only a value a day, which lies under the true peak"
        years = year_ranges(year_of(record.time[:-1][daily], record.site.year_start))
        warn(Code.COARSE_STEP, said, "--start or --end can leave those years out", years=years)
    _warn_of_spikes(record)


def _warn_of_spikes(record: Record) -> None:
    rows = doubtful_spikes(record)
    rows = rows[np.argsort(-record.value[rows], kind="stable")]
    spikes = listed(f"{rounded(record.value[row], 6)} on {iso(record.clock(row))}" for row in rows)
    if len(rows):
        message = "The record has {count}, far above the values on either side: {spikes}"
        remedy = "Check each one. --missing-value removes a wrong value, and `pof inspect` lists them all"
        warn(Code.SPIKE, message, remedy, count=counted(len(rows), "lone spike"), spikes=spikes)


def annual_extraction(evidence: SiteEvidence, settings: Settings, by_month: bool = False) -> Extraction:
    """Choose the record that leads, estimate its peaks if that is asked or a peak file needs it, and take its years."""
    series, peaks, site, minima = evidence.series, evidence.listed, evidence.site, settings.minima
    gauge = series if series and (not peaks or site.values_are == DAILY_MEANS) else peaks
    if gauge is None:
        table = evidence.table or Peaks(site, AnnualSeries.of(np.empty(0), np.empty(0)))
        return Extraction(replace(table, history=evidence.history))
    if gauge.provenance.statistic == "min" and not minima and not settings.value_column:
        raise DataError(
            f"{listed(gauge.provenance.files)}: column {gauge.provenance.column} holds minima, which say "
            "nothing of floods",
            "Fetch the means or the maxima, or analyse low flows with --minima",
        )
    if minima and peaks and not peaks.annual:
        raise DataError("--minima needs a continuous record or one value a year, and this is a list of flood peaks")
    measured = annual_series(peaks, settings.min_coverage, minima) if peaks else None
    of_peaks = not minima and settings.variable == "value"
    if isinstance(gauge, Record) and site.values_are == DAILY_MEANS and of_peaks and (peaks or settings.instantaneous):
        gauge = _estimated(gauge, measured, settings)
    elif not site.duration:
        settings.warn_unused(("instantaneous",), "here: it is for the peak flows of a record of daily means")
    annual = measured if measured and gauge is peaks else annual_series(gauge, settings.min_coverage, minima)
    if series and peaks and gauge is peaks:
        _tell_of_unused_days(series, peaks, annual)
    elif series and measured:
        annual = with_measured_years(annual, measured)
    if isinstance(gauge, Record) and not minima and (by_month or settings.seasons):
        annual = with_monthly_maxima(annual, gauge)
    rejected = isinstance(gauge, PeakList) and gauge.annual
    reason = "the file rejects them" if rejected else f"their coverage is under {settings.min_coverage:g}"
    tell_of_years_left_out(annual, reason, minima)
    if isinstance(gauge, Record) and not minima and site.duration_seconds <= gauge.step:
        # The values as they were read, not the peaks that were estimated from them.
        _warn_of_record(series or gauge)
    return Extraction(Peaks(gauge.site, annual, minima=minima, history=evidence.history), gauge)


def pool_threshold(pool: PeakPool, settings: Settings) -> tuple[float, str] | None:
    """Return the threshold that the settings ask for, and why. None if the record is too short to choose one."""
    rule, number = threshold_rule(settings.threshold)
    gauge = pool.gauge
    if rule != "auto":
        number *= gauge.site.converted_by if rule == "value" else 1
        return THRESHOLD_RULES[rule](pool, number), "as given" if rule == "value" else settings.threshold
    if isinstance(gauge, PeakList):
        if gauge.threshold is None:
            said = "The file lists peaks but not their threshold, so it is put just under the least"
            warn(Code.THRESHOLD_ASSUMED, said, "See --threshold")
        return pool.lowest_threshold, "the list's own"
    choice = choose_threshold(pool, settings.seed)
    return choice and (choice.threshold, f"auto: {choice.reason}")


def design_peaks(pool: PeakPool) -> Peaks:
    """Return the peaks over the lowest level that the design flood uses, which needs no choice of threshold."""
    lowest = pool.descending[: design_count(pool.base.n_years)][-1]
    return pool.peaks(pool.lowest_threshold if isinstance(pool.gauge, PeakList) else lowest)


def _pool(gauge: Record | PeakList, base: Peaks, settings: Settings) -> PeakPool:
    if isinstance(gauge, PeakList):
        settings.warn_unused(INDEPENDENCE_KEYS, "on a list of peaks")
        said = "{files} lists several peaks a year; they are taken as independent"
        inform(Code.INDEPENDENCE, said, files=listed(gauge.provenance.files))
    elif (not settings.independence.startswith("uswrc") or settings.separation) and not settings.sites:
        settings.warn_unused(AREA_KEYS, "where it does not set the time between peaks")
    separation, rise_time = (
        parse_duration(text) if text else None for text in (settings.separation, settings.rise_time)
    )
    options = IndependenceOptions(settings.independence, separation, rise_time, settings.trough_ratio)
    pool = PeakPool.of(gauge, base, options)
    if rule := pool.rule:
        inform(Code.INDEPENDENCE, "Independence, {name}: {rule}", rule.remedy, name=rule.rule, rule=str(rule))
    return pool


def with_independent_peaks(annual: Extraction, means: Record | None, settings: Settings, wanted: int) -> Extraction:
    """Add as much of the record's independent peaks as is `wanted`. `means` is the record before any estimating."""
    base, gauge = annual.peaks, annual.gauge
    idle = tuple(key for key in ("threshold", *INDEPENDENCE_KEYS) if not (settings.sites and key in AREA_KEYS))
    noun = "annual minima" if base.minima else "annual maxima"
    if gauge is None:
        settings.warn_unused(idle * bool(base.n_years), "on a peaks table; it belongs to `pof extract`")
        return annual
    said = "{length:5} years observed from {first} to {last}, with {count} {noun}. Years start in {month}"
    years, count = base.annual.year[~base.annual.unmeasured], base.annual.complete.sum() - base.annual.censored.sum()
    month = MONTH_NAMES[base.site.year_start - 1]
    inform(Code.RECORD, said, length=base.n_years, first=years[0], last=years[-1], count=count, noun=noun, month=month)
    listed_whole = isinstance(gauge, PeakList)
    if base.minima or isinstance(gauge, PeakList) and gauge.annual or wanted == ANNUAL and not listed_whole:
        settings.warn_unused(idle, f"on {noun} alone")
        return annual
    pool = replace(_pool(gauge, base, settings), means=means)
    # Under `runs` the peaks themselves depend on the threshold.
    if wanted < THRESHOLD and not (listed_whole and settings.given("threshold")) and settings.independence != "runs":
        settings.warn_unused(("threshold",), "on the design flood, which uses several thresholds")
        return Extraction(design_peaks(pool), gauge, pool)
    if (chosen := pool_threshold(pool, settings)) is None:
        said = "The record has too few independent peaks to choose a threshold, so there are annual maxima only"
        warn(Code.FEW_INDEPENDENT_PEAKS, said)
        return Extraction(base, gauge, pool)
    threshold, reason = chosen
    check_threshold(pool, threshold)
    count, said = len(pool.rows_above(threshold)), "Threshold {threshold:9} ({why}): {peaks}, {rate:.2f} a year"
    inform(
        Code.THRESHOLD, said, threshold=threshold, why=reason, peaks=counted(count, "peak"), rate=count / base.n_years
    )
    return Extraction(pool.peaks(threshold, measured=True), gauge, pool)
