"""Fitting `lp3:ema` to a record."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pof.codes import Code
from pof.distributions.base import Parameters
from pof.errors import DataError
from pof.models.b17c.covariance import Perception
from pof.models.b17c.model import BOUND_FORMAT, EMA_COLUMNS, LOGARITHM, EmaModel
from pof.models.b17c.moments import LEAST_SKEW, expected_moments
from pof.models.b17c.skew import hwn_factor, station_skew_mse
from pof.models.b17c.truncated import PEARSON
from pof.models.base import Model
from pof.models.low_outliers import low_outlier_cutoff, single_test_limit, tested_flows
from pof.models.magnitudes import Magnitudes
from pof.models.method import HISTORY, SKEW, FitTask, Fitted, Method, ModelName, needed_cell
from pof.models.options import SkewOptions
from pof.notes import Severity, inform, note, send, warn
from pof.numerics.arrays import Array
from pof.peaks.flood_intervals import FloodIntervals, assemble_years
from pof.peaks.series import FEWEST_VALUES, Peaks
from pof.wording import counted, year_ranges

# PeakFQ's lower end for a censored flood, in log10.
_CENSORED_FLOOR = -6.0
_WEIGHTINGS_AGREE = note(
    Code.UNUSED,
    "the two methods of weighting the skew give the same result here, because no flood is censored",
    "",
    Severity.REMARK,
).about_options("skew_weighting")


def _log_intervals(years: FloodIntervals, cutoff: float) -> tuple[Array, Array]:
    """Return the bounds of each year's flood as logarithms, with the floods under `cutoff` censored."""
    low = years.upper < cutoff
    dry = (years.upper == 0) & ~low
    if dry.any():
        remedy = "Use --low-outliers mgbt, or a threshold above zero"
        raise DataError(f"the zero flows of {year_ranges(years.year[dry])} have no logarithm", remedy)
    if low.any():
        outliers = counted(low.sum(), "low outlier")
        inform(Code.LOW_OUTLIERS, "The fit censors {outliers} below {flow:6}", outliers=outliers, flow=cutoff)
    log_cutoff = LOGARITHM.forward(cutoff)
    lower = np.where(low, np.minimum(_CENSORED_FLOOR, log_cutoff + _CENSORED_FLOOR / 2), LOGARITHM.forward(years.lower))
    upper = np.where(low, log_cutoff, LOGARITHM.forward(years.upper))
    exact = lower[lower == upper]
    if len(exact) < FEWEST_VALUES or np.ptp(exact) == 0:
        cause = f"lp3:ema needs at least {FEWEST_VALUES} different, exactly known peaks above the low-outlier threshold"
        raise DataError(cause, "Give a longer record, or a lower threshold with --low-outliers")
    return lower, upper


def _perception(years: FloodIntervals, least: float) -> Perception:
    """Return the distinct perception ranges, none starting under `least`, with the number of years of each."""
    seen = np.maximum([years.perceived_from, years.perceived_to], least)
    ranges, repeats = np.unique(seen, axis=1, return_counts=True)
    # With the digits that a fit row keeps, so that the row gives the very same limits.
    ranges = LOGARITHM.forward(np.char.mod(BOUND_FORMAT, ranges).astype(float))
    return Perception(ranges[0], ranges[1], repeats)


def fit_ema(peaks: Peaks, options: SkewOptions) -> EmaModel:
    """Fit log-Pearson III by the Expected Moments Algorithm (England and others 2018), as PeakFQ 7.5.1 does."""
    history = peaks.history
    if peaks.minima:
        raise DataError("lp3:ema is a method for maxima", "Use lp3:mom for minima")
    years = assemble_years(peaks.annual, history)
    if (years.lower < 0).any():
        cause = f"the floods of {year_ranges(years.year[years.lower < 0])} are negative, and have no logarithm"
        raise DataError(cause, "Use a distribution that is not fitted to logarithms")
    observed = years.as_observed(peaks.annual)
    cutoff = low_outlier_cutoff(observed, history.low_outliers)
    low = years.upper < cutoff
    lower, upper = _log_intervals(years, cutoff)
    # PeakFQ's single test censors under the least flood kept, but perceives from its own critical flow.
    least = single_test_limit(tested_flows(observed)) if history.low_outliers == "single" and cutoff else cutoff
    perception = _perception(years, least)

    test = history.low_outliers if isinstance(history.low_outliers, str) else "fixed"
    moments = partial(expected_moments, lower, upper, floored=history.as_peakfq is not None)
    station = moments()
    point = station
    mse = float(station_skew_mse(station[None], perception, test == "mgbt" and bool(low.any()))[0])
    if options.skew == "regional":
        point = moments(options.regional_skew, np.inf)
    elif options.skew == "weighted":
        if not mse > 0:
            raise DataError(
                "the mean square error of the station skew cannot be computed, so the skew cannot be weighted",
                "Use --skew regional",
            )
        factor = hwn_factor(station, perception) if options.skew_weighting == "hwn" else 1.0
        if options.skew_weighting == "hwn" and np.isclose(factor, 1):
            send(_WEIGHTINGS_AGREE)
        point = moments(options.regional_skew, len(lower) * factor * mse / options.regional_skew_mse)
    if abs(point[2] - LEAST_SKEW) < 1e-9:
        warn(
            Code.SKEW_FLOOR,
            "The skew is set to its lower limit of {least}, although the record gives a lower value",
            least=LEAST_SKEW,
        )
    magnitudes = Magnitudes(PEARSON, "mom", Parameters(point[0], np.sqrt(point[1]), point[2]), len(lower))
    model = EmaModel((magnitudes,), perception=perception, n_peaks=int(years.has_peak.sum()), low_outlier_test=test)
    model = replace(model, low_outlier_threshold=cutoff or np.nan, low_outlier_count=int(low.sum()))
    model = replace(model, skew_option=options.skew, station_skew=station[2], station_skew_mse=mse)
    if options.skew == "station":
        return model
    return replace(model, regional_skew=options.regional_skew, regional_skew_mse=options.regional_skew_mse)


def _is_blank(cell: object) -> bool:
    """Tell whether a cell of a fit table is empty, which a column of numbers shows as NaN."""
    return cell == "" or (isinstance(cell, float | np.floating) and bool(np.isnan(cell)))


class ExpectedMoments(Method):
    """Bulletin 17C. It has its own limits, and its own return periods and probability paper."""

    takes = frozenset({HISTORY, SKEW})
    periods = (2, 5, 10, 25, 50, 100, 200, 500)
    paper = "normal"
    page = "bulletin"
    not_simulated = note(
        Code.NOT_SIMULATED,
        "not simulated: a simulated record has no censored or historical floods for Bulletin 17C to use",
        "Use --fit-model lp3:mom",
    )

    def fit(self, task: FitTask, magnitudes: Sequence[Magnitudes]) -> Fitted:
        """Fit by `fit_ema`."""
        model = fit_ema(task.peaks, task.options.skew)
        peaks = counted(model.n_peaks, "peak")
        low = model.low_outlier_count
        basis = [
            note(Code.BULLETIN, "a Bulletin 17C analysis of {peaks} in {years} years", peaks=peaks, years=model.n_years)
        ]
        basis.append(note(Code.SKEW, "the {kind} skew", kind=model.skew_option))
        if low:
            basis.append(note(Code.CENSORED, "{outliers} censored", outliers=counted(low, "low outlier")))
        return Fitted(model, basis)

    def read(self, name: ModelName, model: Model, rows: Sequence[dict[str, Any]], edited: bool) -> Model:
        """Take the perception ranges and the skews, which the limits need, from the row."""
        row = rows[0]
        years = round(needed_cell(row, "n_years", 0))
        perception = Perception.complete(years)
        if row["perception"]:
            try:
                groups = np.array([re.split(r"@|\.\.", group) for group in row["perception"].split()], dtype=float)
                repeats, lower, upper = groups.T
            except ValueError as error:
                raise DataError(
                    "`perception` must be groups such as 40@18000..inf", "Make the row again with `pof fit`"
                ) from error
            perception = Perception(LOGARITHM.forward(lower), LOGARITHM.forward(upper), repeats)
        else:
            message = (
                "The {model} row has no `perception`, so its confidence limits are those of a complete record with "
                "the station skew"
            )
            warn(Code.ROW_EDITED, message, model=name)
        uses_regional_skew = row["skew_option"] not in ("", "station")
        may_lack_error = row["skew_option"] == "regional" and row["perception"]
        if uses_regional_skew and not may_lack_error and not row["regional_skew_mse"] >= 0:
            cause = f"`regional_skew_mse` must be a number of at least 0 for {row['model']}"
            raise DataError(cause, "Correct the fit table")
        fields = {key: row[key] for key in EMA_COLUMNS if not _is_blank(row[key])}
        fields |= {key: getattr(model, key) for key in ("largest", "value_error", "least_value")}
        return EmaModel((replace(model.magnitudes[0], n=years),), perception=perception, **fields)
