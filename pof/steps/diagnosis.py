"""What is shown beside a site's floods: its observations, its comparison of models, and its thresholds."""

from collections.abc import Sequence

import numpy as np

from pof.diagnostics.comparison import ComparedFit, compare_fits
from pof.diagnostics.hazard import TailFunctions, tail_functions
from pof.diagnostics.positions import Observations, observe
from pof.diagnostics.sweep import sweep
from pof.errors import DataError
from pof.models.fitting import Fit
from pof.models.method import SKEW
from pof.models.targets import Target
from pof.notes import collect
from pof.settings.options import Settings
from pof.steps.executors import on_idle_cores
from pof.steps.extraction import Extraction
from pof.steps.requests import compared_periods, interval_options
from pof.steps.route import Analysis


def comparison(analysis: Analysis) -> list[ComparedFit]:
    """Test and rank the compared fits."""
    settings = analysis.task.settings
    target = Target("quantile", 1 / np.array(compared_periods(settings)), settings.year)
    options = interval_options(settings)
    return compare_fits(analysis.peaks, analysis.compared, target, options, settings.plotting_position, on_idle_cores)


def observations(analysis: Analysis, fits: Sequence[Fit]) -> Observations | None:
    """Return what a figure shows beside these fits. A site that is scaled shows its gauge's years, scaled."""
    peaks, settings = analysis.peaks, analysis.task.settings
    if not (analysis.task.source or analysis.task).input.parts:
        return None
    censoring = [
        (fit.name, fit.model)
        for fit in fits
        if fit.model and not (fit.model.plain_sample or fit.name.counts or fit.model.parts)
    ]
    with_history = any(SKEW in name.method.takes or peaks.has_bounds_or_history for name, _ in censoring)
    cutoff = censoring[0][1].fitted_above if censoring else np.nan
    with collect():
        return observe(peaks, settings.plotting_position, settings.variable, with_history and not peaks.minima, cutoff)


def threshold_diagnostics(
    extraction: Extraction, settings: Settings, for_figure: bool = False
) -> tuple[list[dict[str, float]], TailFunctions]:
    """Return the statistics of the peaks at each candidate threshold, and the hazard and mean-excess functions."""
    pool, pot = extraction.pool, extraction.peaks.pot
    if pool is None or pot is None:
        raise DataError(
            "There are no peaks over a threshold to examine", "Give a daily or sub-daily record of several years"
        )
    values = pool.gauge.value if settings.hazard_of == "record" else pot.value
    floor = values.min() if settings.hazard_of == "record" else pot.threshold
    tail = tail_functions(values[values > floor] - floor)
    return sweep(pool, pot.threshold, interval_options(settings), for_figure), tail._replace(value=floor + tail.value)
