"""Each fitted distribution against its sample: quantiles and density."""

from collections.abc import Sequence

import numpy as np

from pof.diagnostics.goodness import position_log_odds
from pof.models.fitting import Fit
from pof.models.magnitudes import Magnitudes
from pof.numerics.arrays import Array, allow_nonfinite
from pof.peaks.series import Peaks
from pof.records.quantity import quantity_of
from pof.report.chart import Axis, Chart, Panel
from pof.report.style import BLUE, GREY, INK, labelled, typeset
from pof.tables.fits import unit_of

# A title, the fit, its distribution and the sample that this describes.
Part = tuple[str, Fit, Magnitudes, Array]


def fitted_parts(peaks: Peaks, fits: Sequence[Fit]) -> list[Part]:
    """Pair each fitted distribution with its sample. A censored one is left to its frequency curve."""
    found = []
    for fit in fits:
        if fit.model is not None and fit.model.plain_sample:
            seasons = [f", {season}" for season in fit.model.seasons] or [""]
            parts = zip(seasons, fit.model.magnitudes, fit.model.samples(peaks), strict=True)
            title = fit.name.title(short=True)
            found += [(title + season, fit, magnitudes, np.sort(sample)) for season, magnitudes, sample in parts]
    return found


@allow_nonfinite
def fits_chart(parts: list[Part], formula: str) -> Chart:
    """Chart each distribution's quantiles and density against its sample."""
    panels = []
    for title, fit, magnitudes, sample in parts:
        assert fit.model is not None
        transform, unit = fit.model.transform, unit_of(fit)
        observed = transform.back(sample)
        name = "Excess" if fit.name.counts and fit.variable == "value" else quantity_of(fit.site, fit.variable).label
        left = Panel(title, Axis(labelled("Fitted", unit)), Axis(labelled("Observed", unit)))
        left.points(transform.back(magnitudes.value(position_log_odds(formula, len(sample)))), observed, colour=BLUE)
        left.line(observed[[0, -1]], observed[[0, -1]], colour=INK, width=0.8)
        heights, edges = np.histogram(observed, int(np.clip(np.sqrt(len(sample)) * 1.3, 5, 30)), density=True)
        density_axis = Axis(f"Density (per {typeset(unit) or 'unit'})", (0, 1.4 * heights.max()))
        right = Panel("", Axis(labelled(name, unit)), density_axis)
        right.bars(edges[:-1], edges[1:], heights, colour=GREY, opacity=0.6, label="Observed")
        x = np.linspace(edges[0], edges[-1], 100)
        density = np.exp(magnitudes.family.log_density(transform.forward(x), magnitudes.parameters))
        right.line(x, density / transform.stretch(x), colour=BLUE, label="Fitted")
        panels += [left, right]
    return Chart(panels, 125, (1, 1))
