"""Fitting `lp3:ema` to a record."""

from functools import partial

import numpy as np

from pof.distributions.base import Parameters
from pof.errors import DataError
from pof.models.b17c.covariance import Perception
from pof.models.b17c.model import LOGARITHM, EmaModel
from pof.models.b17c.moments import LEAST_SKEW, expected_moments
from pof.models.b17c.skew import hwn_factor, station_skew_mse
from pof.models.b17c.truncated import PEARSON
from pof.models.low_outliers import low_outlier_cutoff, single_test_limit, tested_flows
from pof.models.magnitudes import Magnitudes
from pof.notes import inform, warn
from pof.peaks.flood_intervals import assemble_years
from pof.peaks.series import FEWEST_VALUES, Peaks
from pof.records.history import EmaOptions
from pof.wording import counted, rounded, year_ranges

# PeakFQ's lower end for a censored flood, in log10.
_CENSORED_FLOOR = -6.0


def fit_ema(peaks: Peaks, options: EmaOptions) -> EmaModel:
    if peaks.minima:
        raise DataError("lp3:ema is a method for maxima; use lp3:mom for minima")
    years = assemble_years(peaks.annual, options)
    cutoff = low_outlier_cutoff(years, options.low_outliers)
    low = years.upper < cutoff
    if (dry := (years.upper == 0) & ~low).any():
        raise DataError(
            f"the zero flows of {year_ranges(years.year[dry])} have no logarithm; "
            "use --low-outliers mgbt, or a threshold above zero"
        )
    if low.any():
        inform(f"The fit censors {counted(low.sum(), 'low outlier')} under {rounded(cutoff, 6)}.")
    log_cutoff = LOGARITHM.forward(cutoff)
    lower = np.where(low, np.minimum(_CENSORED_FLOOR, log_cutoff + _CENSORED_FLOOR / 2), LOGARITHM.forward(years.lower))
    upper = np.where(low, log_cutoff, LOGARITHM.forward(years.upper))
    exact = lower[lower == upper]
    if len(exact) < FEWEST_VALUES or np.ptp(exact) == 0:
        raise DataError(f"lp3:ema needs {FEWEST_VALUES} differing exact peaks above any low-outlier threshold")
    # PeakFQ's single test censors under the least flood kept, but perceives from its own critical flow.
    least = single_test_limit(tested_flows(years)) if options.low_outliers == "single" and cutoff else cutoff
    seen = LOGARITHM.forward(np.maximum([years.perceived_from, years.perceived_to], least))
    ranges, repeats = np.unique(seen, axis=1, return_counts=True)
    perception = Perception(ranges[0], ranges[1], repeats)

    test = options.low_outliers if isinstance(options.low_outliers, str) else "fixed"
    moments = partial(expected_moments, lower, upper, floored=options.as_peakfq is not None)
    point = station = moments()
    mse = float(station_skew_mse(station[None], perception, test == "mgbt" and bool(low.any()))[0])
    if options.skew == "regional":
        point = moments(options.regional_skew, np.inf)
    elif options.skew == "weighted":
        if not mse > 0:
            raise DataError("the station skew has no error estimate to weight it by; use --skew regional")
        factor = hwn_factor(station, perception) if options.skew_weighting == "hwn" else 1.0
        point = moments(options.regional_skew, len(lower) * factor * mse / options.regional_skew_mse)
    if abs(point[2] - LEAST_SKEW) < 1e-9:
        warn(f"lp3:ema holds the skew at its floor of {LEAST_SKEW}; the record alone would give a lower one.")
    regional = options.skew != "station"
    return EmaModel(
        (Magnitudes(PEARSON, "mom", Parameters(point[0], np.sqrt(point[1]), point[2]), len(lower)),),
        perception=perception,
        n_peaks=int(years.has_peak.sum()),
        skew_option=options.skew,
        regional_skew=options.regional_skew if regional else np.nan,
        regional_skew_mse=options.regional_skew_mse if regional else np.nan,
        station_skew=station[2],
        station_skew_mse=mse,
        low_outlier_test=test,
        low_outlier_threshold=cutoff or np.nan,
        low_outlier_count=int(low.sum()),
    )
