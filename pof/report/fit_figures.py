"""A fitted model against its sample: quantiles and density."""

import numpy as np

from pof.diagnostics.positions import Observations
from pof.models.fitting import Fit
from pof.numerics.arrays import Array, allow_nonfinite
from pof.records.quantity import quantity_of
from pof.report.chart import Axis, Chart, Panel
from pof.report.style import BLUE, GREY, INK, PURPLE, labelled, typeset
from pof.tables.fits import unit_of


def _quantile_panel(fit: Fit, value: Array, aep: Array) -> Panel:
    """Return each observed value against the model's quantile at its plotting position."""
    assert fit.model is not None
    unit = unit_of(fit)
    placed = np.isfinite(aep)
    value = value[placed]
    fitted = fit.model.quantile(aep[placed])
    low = value < fit.model.fitted_above

    panel = Panel(fit.name.title(short=True), Axis(labelled("Fitted", unit)), Axis(labelled("Observed", unit)))
    panel.points(fitted[~low], value[~low], colour=BLUE)
    panel.points(fitted[low], value[low], "v", colour=PURPLE, label="Censored low values")
    ends = [value.min(), value.max()]
    panel.line(ends, ends, colour=INK, width=0.8)
    return panel


def _density_panel(fit: Fit, value: Array) -> Panel:
    """Return the histogram of the gauged values, with the model's density."""
    assert fit.model is not None
    model = fit.model
    unit = unit_of(fit)
    bins = int(np.clip(np.sqrt(len(value)) * 1.3, 5, 30))
    heights, edges = np.histogram(value, bins, density=True)

    x = np.linspace(edges[0], edges[-1], 101)
    share = model.rate(x) / model.rate(model.floor) if fit.name.counts else model.aep(x)
    density = np.where(x[:-1] < model.fitted_above, np.nan, np.abs(np.diff(share) / np.diff(x)))

    density_axis = Axis(f"Density (per {typeset(unit) or 'unit'})", (0, 1.4 * heights.max()))
    panel = Panel("", Axis(labelled(quantity_of(fit.site, fit.variable).label, unit)), density_axis)
    panel.bars(edges[:-1], edges[1:], heights, colour=GREY, opacity=0.6, label="Sample")
    panel.line((x[1:] + x[:-1]) / 2, density, colour=BLUE, label="Fitted")
    return panel


@allow_nonfinite
def fit_chart(fit: Fit, observed: Observations) -> Chart | None:
    """Chart a model's quantiles and density against the observations, if there are enough of them."""
    sample = observed.pot if fit.name.counts else observed.annual
    if fit.model is None or sample is None or len(set(sample.value)) < 3:
        return None
    _, value, aep = observed.censored[0] if observed.censored else sample
    return Chart([_quantile_panel(fit, value, aep), _density_panel(fit, sample.value)], 140, (1, 1))
