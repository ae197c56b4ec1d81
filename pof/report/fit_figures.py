"""A fitted model against its sample: quantiles and density."""

import numpy as np

from pof.diagnostics.positions import Observations
from pof.models.fitting import Fit
from pof.numerics.arrays import allow_nonfinite
from pof.records.quantity import quantity_of
from pof.report.chart import Axis, Chart, Panel
from pof.report.style import BLUE, GREY, INK, PURPLE, labelled, typeset
from pof.tables.fits import unit_of


@allow_nonfinite
def fit_chart(fit: Fit, observed: Observations) -> Chart | None:
    """Chart a model's quantiles and density against the observations, if there are enough of them."""
    model, unit = fit.model, unit_of(fit)
    sample = observed.pot if fit.name.counts else observed.annual
    if model is None or sample is None or len(set(sample.value)) < 3:
        return None
    _, value, aep = observed.censored[0] if observed.censored else sample
    value, aep = (x[np.isfinite(aep)] for x in (value, aep))
    fitted, low = model.quantile(aep), value < model.fitted_above
    left = Panel(fit.name.title(short=True), Axis(labelled("Fitted", unit)), Axis(labelled("Observed", unit)))
    left.points(fitted[~low], value[~low], colour=BLUE)
    left.points(fitted[low], value[low], "v", colour=PURPLE, label="Counted only as low")
    left.line([value.min(), value.max()], [value.min(), value.max()], colour=INK, width=0.8)
    heights, edges = np.histogram(sample.value, int(np.clip(np.sqrt(len(sample.value)) * 1.3, 5, 30)), density=True)
    density_axis = Axis(f"Density (per {typeset(unit) or 'unit'})", (0, 1.4 * heights.max()))
    right = Panel("", Axis(labelled(quantity_of(fit.site, fit.variable).label, unit)), density_axis)
    right.bars(edges[:-1], edges[1:], heights, colour=GREY, opacity=0.6, label="Gauged")
    x = np.linspace(edges[0], edges[-1], 101)
    share = model.rate(x) / model.rate(model.floor) if fit.name.counts else model.aep(x)
    density = np.where(x[:-1] < model.fitted_above, np.nan, np.abs(np.diff(share) / np.diff(x)))
    right.line((x[1:] + x[:-1]) / 2, density, colour=BLUE, label="Fitted")
    return Chart([left, right], 140, (1, 1))
