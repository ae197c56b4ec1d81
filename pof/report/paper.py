"""Gumbel probability paper, and the observations on it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from scipy.special import expit, logit

from pof.diagnostics.positions import Observations
from pof.distributions import FAMILIES
from pof.models.fitting import Fit
from pof.models.targets import Target
from pof.numerics.arrays import Array, Numeric
from pof.report.style import GREY, INK, PURPLE, labelled, quantity_of
from pof.tables.results import unit_of

_TICKS = np.array([1.01, 1.25, 2, 5, 10, 20, 50, 100, 200, 500, 1e3, 1e4, 1e5, 1e6])
_GUMBEL = FAMILIES["gumbel"]
# Values that span more than this ratio get a logarithmic axis.
_LOG_AXIS_RATIO = 60


def on_paper(aep: Numeric) -> Array:
    return _GUMBEL.standard_value(-logit(aep), 0.0)


def curve_target(longest: float) -> Target:
    return Target(
        "quantile", expit(-_GUMBEL.standard_log_odds(np.linspace(on_paper(0.99), on_paper(1 / longest), 70), 0.0))
    )


def _draw_points(axes: Axes, aep: Array, value: Array, marker: str, colour: str, label: str) -> None:
    if np.isfinite(aep).any():
        axes.plot(on_paper(aep), value, marker, color=colour, fillstyle="none", markeredgewidth=0.8, label=label)


def draw_observations(axes: Axes, observed: Observations) -> None:
    if observed.pot:
        _draw_points(axes, observed.pot.aep, observed.pot.value, "+", GREY, "Peaks over the threshold")
    if observed.censored:
        (_, value, aep), years = observed.censored
        low, vague = years.upper < observed.cutoff, years.lower < years.upper
        _draw_points(axes, aep[~low & ~vague], value[~low & ~vague], "o", INK, "Annual peaks")
        _draw_points(axes, aep[low], value[low], "v", PURPLE, "Low outliers")
        if (rows := vague & ~low & np.isfinite(aep)).any():
            draw_intervals(axes, on_paper(aep[rows]), years.lower[rows], years.upper[rows])
        if observed.cutoff > 0:
            draw_cutoff(axes, observed.cutoff)
    elif observed.annual:
        _draw_points(axes, observed.annual.aep, observed.annual.value, "o", INK, "Annual series")


def draw_intervals(axes: Axes, at: Array, lower: Array, upper: Array) -> None:
    tops = np.where(np.isinf(upper), 1.5 * lower, upper)
    axes.vlines(at, lower, tops, color=INK, linewidth=2, label="Flood intervals")


def draw_cutoff(axes: Axes, cutoff: float) -> None:
    axes.axhline(cutoff, color=PURPLE, linewidth=0.8, linestyle=":", label="Low-outlier threshold")


def frame_paper(axes: Axes, fit: Fit, longest: float, shown: Array, limits: Array) -> None:
    """The value axis follows the curves and the observations; a very wide band may leave the frame."""
    ticks = _TICKS[longest >= _TICKS]
    unit = unit_of(fit)
    shown = shown[np.isfinite(shown)]
    axes.set_xticks(on_paper(1 / ticks), [f"{tick:g}" for tick in ticks])
    axes.set_xlim(float(on_paper(0.99)), float(on_paper(1 / longest)))
    axes.set(
        xlabel="Return period (years)",
        ylabel=labelled(quantity_of(unit, fit.variable), unit),
    )
    if not len(shown) or not np.ptp(shown):
        return
    top, positive = np.nanmax(np.append(limits, shown)), shown[shown > 0]
    if len(positive) and positive.max() > _LOG_AXIS_RATIO * np.percentile(positive, 15):
        axes.set(yscale="log", ylim=(np.percentile(positive, 1) / 1.5, min(top, 5 * positive.max()) * 1.1))
        axes.yaxis.set(
            major_formatter=FuncFormatter(lambda y, _: f"{y:.10g}"),
            minor_formatter=NullFormatter(),
            major_locator=LogLocator(),
        )
    else:
        margin = 0.04 * np.ptp(shown)
        axes.set_ylim(shown.min() - margin, min(top, shown.max() + 0.6 * np.ptp(shown)) + margin)


def observed_values(observed: Observations | None) -> list[Array]:
    return [part.value for part in (observed.annual, observed.pot) if part] if observed else []
