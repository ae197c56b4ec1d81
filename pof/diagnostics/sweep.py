"""The statistics of a gauge's peaks against the threshold."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import chdtri, ndtri

from pof.diagnostics.checks import pot_tests
from pof.diagnostics.goodness import anderson_darling_p, tabulated_anderson_darling_p
from pof.diagnostics.significance import SIMULATIONS
from pof.diagnostics.threshold_choice import ladder
from pof.errors import DataError
from pof.models.counts import TEST_LEVEL, dispersion_index
from pof.models.covariance import NoVariance, magnitude_covariance
from pof.models.fitting import fit_models
from pof.models.magnitudes import Magnitudes
from pof.models.method import FitTask
from pof.models.methods import parse_model
from pof.models.targets import IntervalOptions, Target
from pof.numerics.arrays import Array, allow_nonfinite, random_stream
from pof.numerics.samples import Samples
from pof.peaks.pool import PeakPool
from pof.uncertainty.estimates import estimate

_RATES = (0.5, 0.75, 1, 1.25, 1.5, 1.75, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8)
_FIGURE_RATES = (0.5, 1, 1.5, 2, 3, 5)
# In a small panel, more simulations and draws would move a line by about its own width.
_FIGURE_SIMULATIONS = 249
_FIGURE_DRAWS = 2000
_PARETO = parse_model("auto+gp:pwm")
_WEIBULL = parse_model("poisson+weibull:pwm")
_Q100 = Target("quantile", np.array([0.01]))


def _pareto_p_value(magnitudes: Magnitudes, excesses: Array, seed: int, for_figure: bool) -> float:
    tabulated = tabulated_anderson_darling_p(magnitudes, excesses)
    if tabulated is not None:
        return tabulated
    simulations = _FIGURE_SIMULATIONS if for_figure else SIMULATIONS
    return anderson_darling_p(magnitudes, excesses, random_stream(seed, "sweep"), simulations)


@allow_nonfinite
def _row(pool: PeakPool, threshold: float, intervals: IntervalOptions, for_figure: bool) -> dict[str, float]:
    peaks = pool.peaks(threshold)
    assert peaks.pot is not None
    excesses = peaks.pot.value - threshold
    yearly = peaks.yearly_counts(peaks.pot.year)
    samples = Samples.of(excesses)
    freedom = np.float64(len(yearly) - 1)
    z = ndtri((1 + intervals.level) / 2)
    mean, deviation, skew = np.ravel(samples.moments())
    _, l2, t3 = np.ravel(samples.lmoments())
    index = dispersion_index(yearly)[()]
    reach = z * deviation / np.sqrt(len(excesses))
    row = {
        "threshold": threshold,
        "n_peaks": len(excesses),
        "rate": len(excesses) / peaks.n_years,
        "dispersion": index,
        "dispersion_lower": chdtri(freedom, 1 - TEST_LEVEL / 2) / freedom,
        "dispersion_upper": chdtri(freedom, TEST_LEVEL / 2) / freedom,
        "inverse_dispersion": 1 / index,
        "mean_excess": mean,
        "mean_excess_lower": mean - reach,
        "mean_excess_upper": mean + reach,
        "median_excess": samples.median()[0],
        "cv": deviation / mean,
        "cs": skew,
        "l_cv": l2 / mean,
        "l_skewness": t3,
        **{f"{test.name}_p": test.p_value for test in pot_tests(peaks, intervals.seed, simulated=not for_figure)},
    }
    try:
        model, weibull = (fit.model for fit in fit_models([FitTask(peaks, _PARETO), FitTask(peaks, _WEIBULL)]))
        if model is None:
            return row
        magnitudes = model.magnitudes[0]
        flood = estimate(model, _Q100, intervals)
        _, scale, shape = magnitudes.parameters
        row |= {"gp_shape": shape, "gp_scale": scale, "modified_scale": scale + shape * threshold}
        row |= {"q100": flood.estimate[0], "q100_lower": flood.lower[0], "q100_upper": flood.upper[0]}
        row["gp_ad_p"] = _pareto_p_value(magnitudes, excesses, intervals.seed, for_figure)
        row["weibull_shape"] = weibull.magnitudes[0].parameters.shape if weibull else np.nan
        root = magnitude_covariance(magnitudes).root
        row["gp_shape_se"] = np.linalg.norm(root[2])
        row["modified_scale_se"] = np.linalg.norm(root[1] + threshold * root[2])
    except (DataError, NoVariance):
        pass  # The cells of what cannot be computed stay empty.
    return row


def sweep(pool: PeakPool, chosen: float, intervals: IntervalOptions, for_figure: bool = False) -> list[dict[str, Any]]:
    """Return a row of statistics for each threshold, lowest first. A figure gets fewer rows and fewer tests."""
    thresholds = sorted({*ladder(pool, _FIGURE_RATES if for_figure else _RATES), chosen})
    intervals = replace(intervals, draws=min(intervals.draws, _FIGURE_DRAWS)) if for_figure else intervals
    return [_row(pool, x, intervals, for_figure) | {"chosen": x == chosen} for x in thresholds]
