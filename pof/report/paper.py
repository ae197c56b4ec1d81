"""Probability paper, and the observations on it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from pof.curves.curve import FrequencyCurve
from pof.diagnostics.positions import Observations
from pof.distributions import FAMILIES
from pof.models.fitting import Fit
from pof.models.targets import Target
from pof.numerics.arrays import Array, Numeric, allow_nonfinite
from pof.records.quantity import quantity_of
from pof.report.chart import Axis, Panel
from pof.report.style import GREEN, GREY, INK, PURPLE, labelled
from pof.tables.fits import unit_of

_PERIODS = np.array([1.01, 1.25, 2, 5, 10, 20, 50, 100, 200, 500, 1e3, 1e4, 1e5, 1e6])
_PERCENTS = np.array([99, 95, 90, 80, 50, 20, 10, 4, 2, 1, 0.5, 0.2, 0.1, 0.01, 0.001])
# Values that span more than this ratio get a logarithmic axis.
_LOG_AXIS_RATIO = 25
# As multiples of the largest value: a limit that calls for such an axis, and one that may leave the frame.
_TALLEST = 2.5
_WIDEST = 1000
_LOW_FLOW_LOG_RATIO = 4
_CURVE_POINTS = 30


@dataclass(frozen=True)
class Paper:
    """Probability paper: Gumbel's by return period, or for Bulletin 17C normal by AEP with a logarithmic flow."""

    fit: Fit | FrequencyCurve
    longest: float
    normal: bool = False

    @classmethod
    def suited(cls, fit: Fit | FrequencyCurve, longest: float) -> "Paper":
        """Return the paper that a fit's method asks for, reaching to at least 100 years."""
        return cls(fit, max(longest, 100), fit.name.method.paper == "normal")

    @property
    def is_of_minima(self) -> bool:
        """Whether the paper is for low flows."""
        model = self.fit.model if isinstance(self.fit, Fit) else self.fit.fit.model
        return model is not None and model.transform.minima

    @allow_nonfinite
    def place(self, aep: Numeric) -> Array:
        """Return the reduced variate of each AEP, which is its place along the axis."""
        return FAMILIES["normal" if self.normal else "gumbel"].standard_value(-logit(aep), 0.0)

    def curve(self, year: int | None = None) -> Target:
        """Return the quantiles that draw a curve, evenly spaced across the paper."""
        places = np.linspace(self.place(0.99), self.place(1 / self.longest), _CURVE_POINTS)
        odds = FAMILIES["normal" if self.normal else "gumbel"].standard_log_odds(places, 0.0)
        return Target("quantile", expit(-odds), year)

    def frame(self, panel: Panel, shown: Array, limits: Array) -> None:
        """Set a panel's axes to hold the values `shown` and the interval `limits`, unless those are absurdly wide."""
        is_of_minima = self.is_of_minima
        if self.normal:
            label = "Annual exceedance probability (%)"
            ticks = [(self.place(p / 100), f"{p:g}") for p in _PERCENTS]
        else:
            label = "Return period (years)" if is_of_minima else "Return period, 1 / AEP (years)"
            ticks = [(self.place(1 / t), f"{t:,.10g}") for t in _PERIODS]
        ends = float(self.place(0.99)), float(self.place(1 / self.longest) + 0.08)
        panel.x = Axis(label, ends, [(float(at), text) for at, text in ticks])
        panel.y = Axis(labelled(quantity_of(self.fit.site, self.fit.variable).label, unit_of(self.fit)))
        shown = shown[np.isfinite(shown)]
        if not len(shown) or not np.ptp(shown):
            return
        positive = shown[shown > 0]
        limits = limits[np.isfinite(limits)]
        top = shown.max() if is_of_minima else min(limits.max(initial=shown.max()), _WIDEST * np.abs(shown).max())
        wide = len(positive) and top > min(_LOG_AXIS_RATIO * np.percentile(positive, 15), _TALLEST * positive.max())
        if is_of_minima and shown.min() >= 0 and shown.max() > _LOW_FLOW_LOG_RATIO * positive.min():
            # The rare low flows are what matters, and a linear axis would crowd them at its foot.
            least = max(positive.min(), shown.max() / 1e4)
            low = max(limits.min(initial=least), least / _LOW_FLOW_LOG_RATIO)
            panel.y.log = True
            panel.y.limits = (low / 1.1, shown.max() * 1.1)
        elif len(positive) and not is_of_minima and (self.normal or wide):
            low = max(np.percentile(positive, 1), positive.max() / 1e4)
            panel.y.log = True
            panel.y.limits = (low / 1.3, top * 1.1)
        else:
            low = max(limits.min(initial=shown.min()), shown.min() - np.ptp(shown))
            panel.y.limits = low - 0.04 * (top - low), top + 0.04 * (top - low)

    def observations(self, panel: Panel, observed: Observations) -> None:
        """Add the observed peaks to a panel at their plotting positions."""
        if observed.pot:
            _, value, aep = observed.pot
            panel.points(self.place(aep), value, "+", colour=GREY, label="Peaks over the threshold")
        if observed.censored:
            (year, value, aep), years = observed.censored
            within_bounds = years.lower < years.upper
            rows = within_bounds & ~(years.upper < observed.cutoff) & np.isfinite(aep)
            if rows.any():
                draw_intervals(panel, self.place(aep[rows]), years.lower[rows], years.upper[rows])
            as_points = ~within_bounds | (years.upper < observed.cutoff)
            year, value, aep = (x[as_points] for x in (year, value, aep))
        elif observed.annual:
            year, value, aep = observed.annual
        else:
            return
        estimated = np.isin(year, observed.estimated)
        panel.points(
            self.place(aep[estimated]), value[estimated], "x", colour=GREEN, label="Estimated by record extension"
        )
        value = value[~estimated]
        aep = aep[~estimated]
        low = value < observed.cutoff
        panel.points(
            self.place(aep[~low]), value[~low], label="Annual minima" if self.is_of_minima else "Annual maxima"
        )
        label = "Potentially influential low floods (PILFs)" if self.normal else "Censored low values"
        panel.points(self.place(aep[low]), value[low], "v", colour=PURPLE, label=label)
        if self.normal and observed.cutoff > 0:
            draw_cutoff(panel, observed.cutoff)


def draw_intervals(panel: Panel, at: Array, lower: Array, upper: Array) -> None:
    """Draw floods that are known only within bounds. One without an upper bound ends at 1.5 times its lower."""
    tops = np.where(np.isinf(upper), 1.5 * lower, upper)
    panel.segments(at, lower, at, tops, colour=INK, width=2, label="Known only within bounds")


def draw_cutoff(panel: Panel, cutoff: float) -> None:
    """Draw the low-outlier threshold across a panel."""
    panel.level(cutoff, colour=PURPLE, style=":", label="PILF threshold")


def rarest_observed(observed: Observations | None) -> float:
    """Return the longest return period at which an annual value is plotted, for the paper to hold."""
    if observed is None:
        return 0.0
    positions = observed.censored[0] if observed.censored else observed.annual
    return float(np.fmax.reduce(1 / positions.aep, initial=0)) if positions else 0.0


def observed_values(observed: Observations | None) -> list[Array]:
    """Return the values of each observed series, for the value axis to hold."""
    if observed is None:
        return []
    history = [observed.censored[0].value[np.isfinite(observed.censored[0].aep)]] if observed.censored else []
    return [part.value for part in (observed.annual, observed.pot) if part] + history
