"""Frequency curves on Gumbel probability paper, and the comparison of models."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from pof.diagnostics.comparison import SOUND, Entry
from pof.diagnostics.positions import Observations
from pof.diagnostics.verdict import headline_column
from pof.models.fitting import Fit
from pof.models.targets import IntervalOptions
from pof.report.paper import curve_target, draw_observations, frame_paper, observed_values, on_paper
from pof.report.style import COLOURS, DASHES, GREY, INK, labelled
from pof.tables.results import unit_of
from pof.uncertainty.estimates import estimate


def draw_frequency(
    figure: Figure, fits: Sequence[Fit], options: IntervalOptions, observed: Observations | None, longest: float
) -> None:
    axes = figure.subplots()
    longest = max(longest, 200)
    fits = [fit for fit in fits if fit.model] or fits
    target = curve_target(longest)
    shown = [np.empty(0), *observed_values(observed)]
    limits = [np.empty(0)]
    for index, fit in enumerate(fits):
        if fit.model is not None:
            floods = estimate(fit.model, target, options)
            colour = COLOURS[index % len(COLOURS)]
            band = f", with its {options.level * 100:g}% interval" * bool(np.isfinite(floods.upper).any())
            axes.fill_between(on_paper(target.at), floods.lower, floods.upper, color=colour, alpha=0.16, linewidth=0)
            axes.plot(
                on_paper(target.at),
                floods.estimate,
                DASHES[index % len(DASHES)],
                color=colour,
                label=f"{fit.name}{band}",
            )
            shown.append(floods.estimate)
            limits.append(floods.upper)
    if observed:
        draw_observations(axes, observed)
    frame_paper(axes, fits[0], longest, np.concatenate(shown), np.concatenate(limits))
    axes.set_title(f"{fits[0].site.station} {fits[0].site.name}"[:100])
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="best")


def draw_comparison(figure: Figure, entries: Sequence[Entry], observed: Observations, periods: Sequence[float]) -> None:
    left, right = figure.subplots(1, 2, width_ratios=(3, 2))
    longest = max(*periods, 200)
    entries = [entry for entry in entries if entry.floods]
    target = curve_target(longest)
    column = headline_column(periods)
    # The best three, and the best of the other series, have names; the rest are grey.
    named = (
        entries[:3]
        + [entry for entry in entries[3:] if all(entry.fit.name.series != e.fit.name.series for e in entries[:3])][:1]
    )
    shown = observed_values(observed)
    for row, entry in enumerate(entries):
        model = entry.fit.model
        floods = entry.floods
        index = next((i for i, e in enumerate(named) if e is entry), None)
        assert model is not None and floods is not None
        curve = target(model)[:, 0]
        curve = np.where(curve > model.floor, curve, np.nan)
        if index is None:
            left.plot(on_paper(target.at), curve, color=GREY, linewidth=0.5, zorder=1)
        else:
            left.plot(on_paper(target.at), curve, DASHES[index], color=COLOURS[index], label=str(entry.fit.name))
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
    draw_observations(left, observed._replace(pot=None) if observed.annual else observed)
    frame_paper(left, entries[0].fit, longest, np.concatenate(shown), np.empty(0))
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
