"""What is shown beside a site's floods: its observations, and the statistics of its thresholds."""

from collections.abc import Sequence

import numpy as np

from pof.diagnostics.hazard import TailFunctions, tail_functions
from pof.diagnostics.positions import Observations, observe
from pof.diagnostics.sweep import sweep
from pof.errors import DataError
from pof.models.fitting import Fit
from pof.models.method import SKEW
from pof.models.mixed import MixedModel
from pof.notes import collect
from pof.settings.options import Settings
from pof.steps.extraction import Extraction
from pof.steps.requests import interval_options
from pof.steps.route import Analysis


def _may_censor(fit: Fit) -> bool:
    """Tell whether a fit is of one annual series that is more than a plain sample."""
    model = fit.model
    return model is not None and not model.plain_sample and not fit.name.counts and not model.parts


def observations(analysis: Analysis, fits: Sequence[Fit], scale: float = 1.0) -> Observations | None:
    """Return what a figure shows beside these fits, times `scale`. An ungauged site has nothing to show."""
    if not analysis.task.at_gauge.is_gauged:
        return None
    peaks = analysis.peaks if scale == 1 else analysis.peaks.scaled(scale)
    settings = analysis.settings
    censoring_fits = list(filter(_may_censor, fits))
    with_history = any(SKEW in fit.name.method.takes or peaks.has_bounds_or_history for fit in censoring_fits)
    with_history |= any(isinstance(fit.model, MixedModel) and fit.model.joint is not None for fit in fits)
    cutoff = next((fit.model.fitted_above * scale for fit in censoring_fits if fit.model), np.nan)
    with collect():
        return observe(peaks, settings.plotting_position, settings.variable, with_history and not peaks.minima, cutoff)


def threshold_diagnostics(
    extraction: Extraction, settings: Settings, for_figure: bool = False
) -> tuple[list[dict[str, float]], TailFunctions]:
    """Return the statistics of the peaks at each candidate threshold, and the hazard and mean-excess functions."""
    pool = extraction.pool
    pot = extraction.peaks.pot
    if pool is None or pot is None:
        raise DataError(
            "There are no peaks over a threshold to examine", "Give a daily or sub-daily record of several years"
        )
    values = pool.gauge.value if settings.hazard_of == "record" else pot.value
    floor = values.min() if settings.hazard_of == "record" else pot.threshold
    tail = tail_functions(values[values > floor] - floor)
    statistics = sweep(pool, pot.threshold, interval_options(settings), for_figure)
    return statistics, tail._replace(value=floor + tail.value)
