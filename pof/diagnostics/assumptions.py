"""Checks of what every model assumes: independent floods, an unchanging river, and a history that fits the gauge."""

from functools import partial
from math import comb
from typing import Any

import numpy as np
from scipy.special import ndtr

from pof.codes import Code
from pof.diagnostics.large_change import check_large_change
from pof.diagnostics.peak_tests import serial_correlation
from pof.diagnostics.record_tests import mann_kendall, pettitt, pettitt_scores
from pof.diagnostics.significance import TestResult
from pof.errors import DataError
from pof.models.counts import TEST_LEVEL
from pof.notes import attempt, note, send, warn
from pof.numerics.arrays import Array
from pof.numerics.samples import correlation
from pof.peaks.flood_intervals import assemble_years
from pof.peaks.series import FEWEST_VALUES, AnnualSeries, Peaks
from pof.records import codes
from pof.records.years import DAY
from pof.wording import year_ranges

# A permutation test is slow, and never rejects where its large-sample p-value is over this.
_SCREEN = 0.3
# History is judged at thousands of gauges, so only a rare conflict is news.
_RARE = 0.01
_FINDING = "The {test} test finds {finding} (p = {p:.2g})"


def _warn_if_found(code: Code, test: str, result: TestResult, more: str, remedy: str, **values: Any) -> None:
    if result.p_value < TEST_LEVEL:
        warn(code, _FINDING + more, remedy, test=test, finding=result.meanings[0], p=result.p_value, **values)


def check_independence(values: Array, seed: int, remedy: str = "") -> None:
    """Warn if successive floods are correlated."""
    if len(values) < FEWEST_VALUES:
        return
    if 2 * ndtr(-abs(correlation(values[:-1], values[1:])) * np.sqrt(len(values))) < _SCREEN:
        more = ". The models assume that successive values are independent"
        _warn_if_found(
            Code.SERIAL_CORRELATION, "lag-one serial correlation", serial_correlation(values, seed), more, remedy
        )


def _check_step(annual: AnnualSeries, seed: int, assumed: str) -> None:
    year = annual.year[annual.systematic]
    value = annual.maxima
    path = np.abs(np.cumsum(pettitt_scores(value)))
    n = len(value)
    # Pettitt's (1979) own approximation.
    if 2 * np.exp(-6 * float(path.max()) ** 2 / (n**3 + n**2)) > _SCREEN:
        return
    means = codes.coded(annual.code[annual.systematic], codes.DAILY_MEAN)
    first_later_year = min(path.argmax() + 1, n - 1)
    before = means[:first_later_year].mean()
    after = means[first_later_year:].mean()
    more = f", most likely after {{year}}{assumed}"
    remedy = "Look for a dam, a new rating curve or a moved gauge. --start fits the later years alone"
    if abs(before - after) > 0.5:
        more += ". The step may come from the way the peaks were measured. Daily mean flows (code 1) make up "
        more += "{before:.0%} of the earlier peaks and {after:.0%} of the later ones"
        remedy = "If the daily record is given too, --instantaneous estimates the instantaneous peaks of those years"
    result = pettitt(year, value, seed)
    _warn_if_found(Code.STEP, "Pettitt", result, more, remedy, year=year[path.argmax()], before=before, after=after)


def check_stationarity(annual: AnnualSeries, seed: int, moving: bool) -> None:
    """Warn of a trend, a step or a correlation in the annual series. A `moving` model follows a trend itself."""
    if not annual.is_time_series:
        return
    assumed = "" if moving else ". The models assume a stationary record"
    remedy = "" if moving else "Look for its cause. --trend location shows how much it affects the result"
    result = mann_kendall(annual.year[annual.systematic], annual.maxima)
    _warn_if_found(Code.TREND, "Mann-Kendall", result, assumed, remedy)
    _check_step(annual, seed, assumed)
    check_large_change(annual.year[annual.systematic], annual.maxima, follows_trend=moving)
    check_independence(annual.maxima, seed)


def check_rating_limit(peaks: Peaks, limit: float) -> None:
    """Warn where the limit of a rating's error keeps that error from values that bear it."""
    if limit > np.fmax.reduce([*peaks.annual.value, *(flood.lower for flood in peaks.history.floods)], initial=0):
        message = "No known flood exceeds the rating limit of {limit:6}, so the rating error has no effect"
        warning = note(Code.RATING_UNDERSTATED, message, "Check the limit and its unit", limit=limit)
        send(warning.about_options("rating_error"))
    if limit and peaks.site.duration_seconds > DAY:
        message = "The limit of the rating curve is applied to the mean flow. Single days exceed it before the mean "
        message += "does, so the rating error is understated"
        warn(
            Code.RATING_UNDERSTATED,
            message,
            "Without --rating-limit the error applies to the whole flow, which overstates it",
        )


def _fisher_p(floods: int, years: int, other_floods: int, other_years: int) -> float:
    """Return the probability of so few floods in the first period, if all years are alike (Fisher's exact test)."""
    total = floods + other_floods
    ways = sum(comb(years, count) * comb(other_years, total - count) for count in range(floods + 1))
    return ways / comb(years + other_years, total)


def check_history(peaks: Peaks) -> None:
    """Warn if historical years exceed their threshold far less often than gauged years, by Fisher's exact test."""
    years, _ = attempt(partial(assemble_years, peaks.annual, for_likelihood=True), peaks.history)
    if isinstance(years, DataError):
        return
    for level in np.unique(years.perceived_from[~years.has_peak]):
        historical = years.perceived_from == level
        gauged = (years.perceived_from == 0) & years.has_peak
        n_historical = historical.sum()
        n_gauged = gauged.sum()
        historical_floods = (years.upper[historical] > level).sum()
        gauged_floods = (years.upper[gauged] > level).sum()
        if _fisher_p(historical_floods, n_historical, gauged_floods, n_gauged) < _RARE:
            message = (
                "The perception threshold of {level:6} was exceeded in {passed} of {old} historical years ({years}), "
                "but in {seen} of {gauged} gauged years. If historical floods went unrecorded, the result is too low"
            )
            remedy = "Check the threshold and its unit, and that the historical floods are all listed"
            counts = {"passed": historical_floods, "old": n_historical, "seen": gauged_floods, "gauged": n_gauged}
            period = year_ranges(years.year[historical])
            warn(Code.HISTORY_CONFLICT, message, remedy, level=level, years=period, **counts)
