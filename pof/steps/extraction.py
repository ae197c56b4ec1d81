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
from pof.peaks.series import NO_YEARS, AnnualSeries, Peaks
from pof.peaks.thresholds import THRESHOLD_RULES, check_threshold
from pof.records.record import PeakList, Record
from pof.records.site import DAILY_MEANS
from pof.records.years import DAY, MONTH_NAMES, iso, parse_duration, seconds, year_of
from pof.settings.options import AREA_KEYS, Settings
from pof.settings.values import threshold_rule
from pof.steps.evidence import SiteEvidence
from pof.wording import counted, listed, rounded, year_ranges

INDEPENDENCE_KEYS = ("independence", *AREA_KEYS, "separation", "trough_ratio", "rise_time")
# A sub-daily record has a daily stretch worth a warning if it has more steps of one day than this.
_MOST_DAILY_STEPS = 300
# A daily mean may exceed the listed peak by this factor through rounding alone.
_ROUNDING = 1.01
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
            "Instantaneous peaks are estimated from the daily mean flows, with a calibration on {years} of measured "
            "peaks. Large peaks are {factor:.2f} times their daily means. Individual peaks scatter by {scatter:.0%} "
            "about the calibration, which adds a standard error of {error:.0%} to the design flood"
        )
        years = counted(estimates.n_pairs, "year")
        inform(Code.ESTIMATED_PEAKS, message, years=years, scatter=estimates.scatter, **values)
        return estimates.record

    if measured is not None:
        message = (
            "The measured annual peaks and the daily record have fewer than {least} complete years in common, so the "
            "estimated peaks are not calibrated"
        )
        warn(Code.UNCALIBRATED_PEAKS, message, least=FEWEST_PAIRS)
    message = (
        "Instantaneous peaks are estimated from the mean flows of each day and the days before and after it. Large "
        "peaks are {factor:.2f} times their daily means, with a standard error of {error:.0%}"
    )
    inform(Code.ESTIMATED_PEAKS, message, **values)
    if record.site.area_km2 and record.site.area_km2 < _SMALL_CATCHMENT_KM2:
        message = "In a catchment this small, a flood can pass within hours, so its estimated peak may be far too low"
        warn(Code.SMALL_CATCHMENT, message)
    return estimates.record


def _tell_of_unused_days(series: Record, peaks: PeakList, measured: AnnualSeries) -> None:
    """Say that the peak file is used alone, and warn of large floods that only the daily record shows."""
    remedy = "With --instantaneous, the daily record is also used, calibrated on those peaks"
    message = "The floods come from the annual peaks of {files}, not from the daily means"
    inform(Code.PEAK_FILE_ALONE, message, remedy, files=listed(peaks.provenance.files))
    with collect():
        daily = annual_series(series, 0, False)
    # A year that the peak file lacks is compared with the median flood.
    listed_peak = dict(zip(measured.year, np.fmax(measured.value, measured.upper), strict=True))
    median_flood = np.nanmedian(np.append(measured.maxima, daily.value.min()))
    limit = np.nan_to_num([listed_peak.get(year, median_flood) for year in daily.year], nan=median_flood)
    lost = daily.value > _ROUNDING * limit
    if lost.any():
        message = (
            "The daily record has floods that are missing from the peak file or are lower there, in {years}, up to "
            "{flood:6}"
        )
        warn(Code.FLOOD_LEFT_OUT, message, remedy, years=year_ranges(daily.year[lost]), flood=daily.value[lost].max())


def _warn_of_coarse_steps(record: Record) -> None:
    if record.kind == "coarse":
        message = (
            "The values are {days:2} days apart. Unless each is the maximum of its period, the flood peaks are "
            "underestimated"
        )
        warn(Code.COARSE_STEP, message, days=record.step / DAY)
    if record.kind != "subdaily":
        return
    is_daily_step = np.diff(seconds(record.time)) == DAY
    if is_daily_step.sum() > _MOST_DAILY_STEPS:
        message = "In {years} the record has only one value a day, which is lower than the instantaneous peak"
        years = year_ranges(year_of(record.time[:-1][is_daily_step], record.site.year_start))
        warn(Code.COARSE_STEP, message, "--start or --end can leave those years out", years=years)


def _warn_of_spikes(record: Record) -> None:
    rows = doubtful_spikes(record)
    if not len(rows):
        return
    largest_first = rows[np.argsort(-record.value[rows], kind="stable")]
    spikes = listed(f"{rounded(record.value[row], 6)} on {iso(record.clock(row))}" for row in largest_first)
    message = "The record has {count}, far above the values on either side: {spikes}"
    remedy = "Check each one. --missing-value removes a wrong value, and `pof inspect` lists them all"
    warn(Code.SPIKE, message, remedy, count=counted(len(rows), "isolated spike"), spikes=spikes)


def _leading_record(evidence: SiteEvidence) -> Record | PeakList | None:
    """Return the record that the floods come from. Where a site has two, its `values_are` tells which was chosen."""
    if evidence.series and (not evidence.listed or evidence.site.values_are == DAILY_MEANS):
        return evidence.series
    return evidence.listed


def _check_suits_analysis(gauge: Record | PeakList, peak_list: PeakList | None, settings: Settings) -> None:
    """Raise DataError if floods are asked of minima, or low flows of a list of floods."""
    provenance = gauge.provenance
    if provenance.statistic == "min" and not settings.minima and not settings.value_column:
        cause = f"{listed(provenance.files)}: column {provenance.column} holds minima, which say nothing of floods"
        raise DataError(cause, "Fetch the means or the maxima, or analyse low flows with --minima")
    if settings.minima and peak_list and not peak_list.annual:
        raise DataError(
            "--minima needs a continuous record or one value a year, and this is a list of flood peaks",
            "Give the daily record or the annual minima",
        )


def _needs_estimated_peaks(evidence: SiteEvidence, settings: Settings) -> bool:
    """Tell whether daily means must be raised to peaks: because that is asked, or to match a peak file."""
    analyses_peaks = not settings.minima and settings.variable == "value"
    has_daily_means = evidence.site.values_are == DAILY_MEANS
    return analyses_peaks and has_daily_means and bool(evidence.listed or settings.instantaneous)


def _annual_of_list(peak_list: PeakList, series: Record | None, settings: Settings) -> AnnualSeries:
    """Return the annual series of a list of peaks, which is used without any continuous record beside it."""
    annual = annual_series(peak_list, settings.min_coverage, settings.minima)
    if series:
        _tell_of_unused_days(series, peak_list, annual)
    return annual


def _annual_of_record(
    record: Record, measured: AnnualSeries | None, settings: Settings, by_month: bool
) -> AnnualSeries:
    """Return the annual series of a continuous record, with the years of any peak file."""
    annual = annual_series(record, settings.min_coverage, settings.minima)
    if measured:
        annual = with_measured_years(annual, measured)
    if not settings.minima and (by_month or settings.seasons):
        annual = with_monthly_maxima(annual, record)
    return annual


def annual_extraction(evidence: SiteEvidence, settings: Settings, by_month: bool = False) -> Extraction:
    """Choose the record that leads, estimate its peaks if that is asked or a peak file needs it, and take its years."""
    gauge = _leading_record(evidence)
    if gauge is None:
        table = evidence.table or Peaks(evidence.site, NO_YEARS)
        return Extraction(replace(table, history=evidence.history))
    _check_suits_analysis(gauge, evidence.listed, settings)

    estimates_peaks = isinstance(gauge, Record) and _needs_estimated_peaks(evidence, settings)
    if not estimates_peaks and not evidence.site.duration:
        settings.warn_unused(("instantaneous",), "here: it is for the peak flows of a record of daily means")
    if isinstance(gauge, PeakList):
        annual = _annual_of_list(gauge, evidence.series, settings)
    else:
        measured = annual_series(evidence.listed, settings.min_coverage, settings.minima) if evidence.listed else None
        if estimates_peaks:
            gauge = _estimated(gauge, measured, settings)
        annual = _annual_of_record(gauge, measured, settings, by_month)

    if isinstance(gauge, PeakList) and gauge.annual:
        reason = "the file marks them as rejected"
    else:
        reason = f"their coverage is below {settings.min_coverage:g}"
    tell_of_years_left_out(annual, reason, settings.minima)
    if isinstance(gauge, Record) and not settings.minima and evidence.site.duration_seconds <= gauge.step:
        _warn_of_coarse_steps(gauge)
        # The values as they were read, not the peaks that were estimated from them.
        _warn_of_spikes(evidence.series or gauge)
    return Extraction(Peaks(gauge.site, annual, minima=settings.minima, history=evidence.history), gauge)


def pool_threshold(pool: PeakPool, settings: Settings) -> tuple[float, str] | None:
    """Return the threshold that the settings ask for, and why. None if the record is too short to choose one."""
    rule, number = threshold_rule(settings.threshold)
    gauge = pool.gauge
    if rule == "value":
        # A typed threshold is in the unit of the file.
        return number * gauge.site.converted_by, "as given"
    if rule != "auto":
        return THRESHOLD_RULES[rule](pool, number), settings.threshold
    if isinstance(gauge, PeakList):
        if gauge.threshold is None:
            message = (
                "The file lists peaks but not their threshold, so the threshold is set just below the smallest peak"
            )
            warn(Code.THRESHOLD_ASSUMED, message, "See --threshold")
        return pool.lowest_threshold, "from the file"
    choice = choose_threshold(pool, settings.seed)
    if choice is None:
        return None
    return choice.threshold, f"auto: {choice.reason}"


def design_peaks(pool: PeakPool) -> Peaks:
    """Return the peaks over the lowest level that the design flood uses, which needs no choice of threshold."""
    if isinstance(pool.gauge, PeakList):
        return pool.peaks(pool.lowest_threshold)
    return pool.peaks(pool.lowest_design_level)


def _independence_options(settings: Settings) -> IndependenceOptions:
    separation = parse_duration(settings.separation) if settings.separation else None
    rise_time = parse_duration(settings.rise_time) if settings.rise_time else None
    return IndependenceOptions(settings.independence, separation, rise_time, settings.trough_ratio)


def _pool(gauge: Record | PeakList, base: Peaks, settings: Settings) -> PeakPool:
    """Find all the gauge's independent peaks, and report the rule that found them."""
    area_sets_separation = settings.independence.startswith("uswrc") and not settings.separation
    if isinstance(gauge, PeakList):
        settings.warn_unused(INDEPENDENCE_KEYS, "on a list of peaks")
        message = "{files} lists several peaks a year, which are assumed to be independent"
        inform(Code.INDEPENDENCE, message, files=listed(gauge.provenance.files))
    elif not area_sets_separation and not settings.sites:
        settings.warn_unused(AREA_KEYS, "where it does not set the time between peaks")
    pool = PeakPool.of(gauge, base, _independence_options(settings))
    if rule := pool.rule:
        inform(Code.INDEPENDENCE, "Independence, {name}: {rule}", rule.remedy, name=rule.rule, rule=str(rule))
    return pool


def _threshold_keys(settings: Settings) -> tuple[str, ...]:
    """Return the options that only peaks over a threshold use. With a sites file, the area has other uses."""
    keys = ("threshold", *INDEPENDENCE_KEYS)
    if settings.sites:
        return tuple(key for key in keys if key not in AREA_KEYS)
    return keys


def _series_noun(peaks: Peaks) -> str:
    return "annual minima" if peaks.minima else "annual maxima"


def _tell_of_record(peaks: Peaks) -> None:
    annual = peaks.annual
    years = annual.year[~annual.unmeasured]
    count = annual.complete.sum() - annual.censored.sum()
    singular = "annual minimum" if peaks.minima else "annual maximum"
    inform(
        Code.RECORD,
        "The record has {length:5} years of observations from {first} to {last}, with {count} {noun}. Years start in "
        "{month}",
        length=peaks.n_years,
        first=years[0],
        last=years[-1],
        count=count,
        noun=singular if count == 1 else _series_noun(peaks),
        month=MONTH_NAMES[peaks.site.year_start - 1],
    )


def _uses_annual_series_alone(gauge: Record | PeakList, minima: bool, wanted: int) -> bool:
    if minima:
        return True
    if isinstance(gauge, PeakList):
        return gauge.annual
    return wanted == ANNUAL


def _needs_threshold(gauge: Record | PeakList, settings: Settings, wanted: int) -> bool:
    # Under `runs` the peaks themselves depend on the threshold.
    if wanted == THRESHOLD or settings.independence == "runs":
        return True
    return isinstance(gauge, PeakList) and bool(settings.given("threshold"))


def _peaks_over_threshold(pool: PeakPool, settings: Settings) -> Peaks:
    """Return the peaks over the threshold that the settings ask for, or the annual series if there can be none."""
    chosen = pool_threshold(pool, settings)
    if chosen is None:
        message = "The record has too few independent peaks to choose a threshold, so only annual maxima are extracted"
        warn(Code.FEW_INDEPENDENT_PEAKS, message)
        return pool.base
    threshold, reason = chosen
    check_threshold(pool, threshold)
    count = len(pool.rows_above(threshold))
    message = "The threshold of {threshold:9} ({why}) gives {peaks}, or {rate:.2f} a year"
    rate = count / pool.base.n_years
    inform(Code.THRESHOLD, message, threshold=threshold, why=reason, peaks=counted(count, "peak"), rate=rate)
    return pool.peaks(threshold, measured=True)


def with_independent_peaks(annual: Extraction, means: Record | None, settings: Settings, wanted: int) -> Extraction:
    """Add as much of the record's independent peaks as is `wanted`. `means` is the record before any estimating."""
    base = annual.peaks
    gauge = annual.gauge
    if gauge is None:
        if base.n_years:
            settings.warn_unused(_threshold_keys(settings), "on a peaks table, only in `pof extract`")
        return annual
    _tell_of_record(base)
    if _uses_annual_series_alone(gauge, base.minima, wanted):
        settings.warn_unused(_threshold_keys(settings), f"on {_series_noun(base)} alone")
        return annual
    pool = replace(_pool(gauge, base, settings), means=means)
    if _needs_threshold(gauge, settings, wanted):
        return Extraction(_peaks_over_threshold(pool, settings), gauge, pool)
    settings.warn_unused(("threshold",), "on the design flood, which uses several thresholds")
    return Extraction(design_peaks(pool), gauge, pool)
