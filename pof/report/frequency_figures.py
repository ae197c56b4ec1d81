"""Frequency curves on Gumbel probability paper, and the comparison of models."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from scipy.special import expit, logit

from pof.diagnostics.comparison import SOUND, Entry
from pof.diagnostics.positions import Observations
from pof.distributions import FAMILIES
from pof.models.fitting import Fit
from pof.numerics.arrays import Array, Numeric
from pof.report.style import BLUE, COLOURS, DASHES, GREY, INK, PURPLE, SKY, VERMILION, labelled, quantity_of
from pof.tables.results import unit_of
from pof.uncertainty.estimates import IntervalOptions, estimate
from pof.uncertainty.targets import Target

_TICKS = np.array([1.01, 1.25, 2, 5, 10, 20, 50, 100, 200, 500, 1e3, 1e4, 1e5, 1e6])
_GUMBEL = FAMILIES["gumbel"]
# Values that span more than this ratio get a logarithmic axis.
_LOG_AXIS_RATIO = 60


def _paper(aep: Numeric) -> Array:
    return _GUMBEL.standard_value(-logit(aep), 0.0)


def _curve_target(longest: float) -> Target:
    return Target(
        "quantile", expit(-_GUMBEL.standard_log_odds(np.linspace(_paper(0.99), _paper(1 / longest), 70), 0.0))
    )


def _draw_observations(axes: Axes, observed: Observations) -> None:
    if observed.pot:
        axes.plot(
            _paper(observed.pot.aep),
            observed.pot.value,
            "+",
            color=GREY,
            markeredgewidth=0.8,
            label="Peaks over the threshold",
        )
    if observed.censored:
        (_, value, aep), years = observed.censored
        low, vague = years.upper < observed.cutoff, years.lower < years.upper
        for rows, marker, colour, name in (
            (~low & ~vague, "o", INK, "Annual peaks"),
            (low, "v", PURPLE, "Low outliers"),
        ):
            if (rows & np.isfinite(aep)).any():
                axes.plot(
                    _paper(aep[rows]),
                    value[rows],
                    marker,
                    color=colour,
                    fillstyle="none",
                    markeredgewidth=0.8,
                    label=name,
                )
        if (rows := vague & ~low & np.isfinite(aep)).any():
            tops = np.where(np.isinf(years.upper), 1.5 * years.lower, years.upper)
            axes.vlines(
                _paper(aep[rows]), years.lower[rows], tops[rows], color=INK, linewidth=2, label="Flood intervals"
            )
    elif observed.annual:
        axes.plot(
            _paper(observed.annual.aep),
            observed.annual.value,
            "o",
            color=INK,
            fillstyle="none",
            markeredgewidth=0.8,
            label="Annual series",
        )
    if observed.censored and observed.cutoff > 0:
        axes.axhline(observed.cutoff, color=PURPLE, linewidth=0.8, linestyle=":", label="Low-outlier threshold")


def _frame(axes: Axes, fit: Fit, longest: float, shown: Array, limits: Array) -> None:
    """The value axis follows the curves and the observations; a very wide band may leave the frame."""
    ticks, unit, shown = _TICKS[longest >= _TICKS], unit_of(fit), shown[np.isfinite(shown)]
    axes.set_xticks(_paper(1 / ticks), [f"{tick:g}" for tick in ticks])
    axes.set_xlim(float(_paper(0.99)), float(_paper(1 / longest)))
    axes.set(
        xlabel="Return period (years)",
        ylabel=labelled(quantity_of(unit, getattr(fit.model, "variable", "value")), unit),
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


def _observed_values(observed: Observations | None) -> list[Array]:
    return [part.value for part in (observed.annual, observed.pot) if part] if observed else []


def draw_frequency(
    figure: Figure, fits: Sequence[Fit], options: IntervalOptions, observed: Observations | None, longest: float
) -> None:
    axes, longest, fits = figure.subplots(), max(longest, 200), [fit for fit in fits if fit.model] or fits
    target, shown, limits = _curve_target(longest), [np.empty(0), *_observed_values(observed)], [np.empty(0)]
    for index, fit in enumerate(fits):
        if fit.model is not None:
            floods, colour = estimate(fit.model, target, options), COLOURS[index % len(COLOURS)]
            band = f", with its {options.level * 100:g}% interval" * bool(np.isfinite(floods.upper).any())
            axes.fill_between(_paper(target.at), floods.lower, floods.upper, color=colour, alpha=0.16, linewidth=0)
            axes.plot(
                _paper(target.at), floods.estimate, DASHES[index % len(DASHES)], color=colour, label=f"{fit.name}{band}"
            )
            shown.append(floods.estimate)
            limits.append(floods.upper)
    if observed:
        _draw_observations(axes, observed)
    _frame(axes, fits[0], longest, np.concatenate(shown), np.concatenate(limits))
    axes.set_title(f"{fits[0].site.station} {fits[0].site.name}"[:100])
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="best")


def draw_comparison(figure: Figure, entries: Sequence[Entry], observed: Observations, periods: Sequence[float]) -> None:
    (left, right), longest = figure.subplots(1, 2, width_ratios=(3, 2)), max(*periods, 200)
    entries, target, column = (
        [entry for entry in entries if entry.floods],
        _curve_target(longest),
        list(periods).index(100) if 100 in periods else -1,
    )
    # The best three, and the best of the other series, have names; the rest are grey.
    named = (
        entries[:3]
        + [entry for entry in entries[3:] if all(entry.fit.name.series != e.fit.name.series for e in entries[:3])][:1]
    )
    shown = _observed_values(observed)
    for row, entry in enumerate(entries):
        model, floods, index = (
            entry.fit.model,
            entry.floods,
            next((i for i, e in enumerate(named) if e is entry), None),
        )
        assert model is not None and floods is not None
        curve = target(model)[:, 0]
        curve = np.where(curve > model.floor, curve, np.nan)
        if index is None:
            left.plot(_paper(target.at), curve, color=GREY, linewidth=0.5, zorder=1)
        else:
            left.plot(_paper(target.at), curve, DASHES[index], color=COLOURS[index], label=str(entry.fit.name))
            shown.append(curve)
        right.hlines(row, floods.lower[column], floods.upper[column], color=INK, linewidth=1)
        right.plot(
            floods.estimate[column],
            row,
            "s" if entry.fit.name.counts else "o",
            color=INK,
            markerfacecolor=INK if entry.standing == SOUND else "white",
            markersize=5,
        )
    _draw_observations(left, observed._replace(pot=None) if observed.annual else observed)
    _frame(left, entries[0].fit, longest, np.concatenate(shown), np.empty(0))
    left.set_title(f"{entries[0].fit.site.station} {entries[0].fit.site.name}"[:60])
    left.legend(loc="upper left")
    estimates = np.array([entry.floods.estimate[column] for entry in entries if entry.floods])
    if np.isfinite(estimates).any() and right.get_xlim()[1] > 4 * np.nanmax(estimates) > 0:
        right.set_xlim(0, 4 * np.nanmax(estimates))
    right.set_yticks(range(len(entries)), [str(entry.fit.name) for entry in entries])
    right.set(
        ylim=(len(entries) - 0.5, -0.5), xlabel=labelled(f"{periods[column]:g}-year value", unit_of(entries[0].fit))
    )
    right.set_title("By rank; hollow if rejected")
    right.locator_params(axis="x", nbins=4)


def draw_perception(figure: Figure, observed: Observations, unit: str) -> None:
    """What `lp3:ema` knows of each year."""
    assert observed.censored is not None
    axes, years = figure.subplots(), observed.censored[1]
    exact, low, vague = (
        years.lower == years.upper,
        years.upper < observed.cutoff,
        years.has_peak & (years.lower < years.upper),
    )
    calendar = np.arange(years.year[0], years.year[-1] + 1)
    threshold = np.zeros(len(calendar))
    threshold[years.year - years.year[0]] = years.perceived_from
    if threshold.any():
        axes.stairs(
            threshold,
            np.append(calendar, calendar[-1] + 1) - 0.5,
            fill=True,
            color=SKY,
            alpha=0.4,
            label="Under the perception threshold",
        )
    for rows, marker, colour, name in (
        (exact & ~low & ~years.historic, "o", BLUE, "Gauged"),
        (exact & ~low & years.historic, "^", VERMILION, "Historic"),
        (exact & low, "v", PURPLE, "Low outlier"),
    ):
        if rows.any():
            axes.plot(years.year[rows], years.upper[rows], marker, color=colour, label=name)
    if vague.any():
        tops = np.where(np.isinf(years.upper), 1.5 * years.lower, years.upper)
        axes.vlines(years.year[vague], years.lower[vague], tops[vague], color=INK, linewidth=2, label="Interval")
    if observed.cutoff > 0:
        axes.axhline(observed.cutoff, color=PURPLE, linestyle=":", linewidth=1, label="Low-outlier threshold")
    axes.set(xlabel="Year", ylabel=labelled(quantity_of(unit), unit))
    figure.legend(loc="outside upper left", ncols=6)
