"""Frequency curves, a changing river's floods through the years, and the comparison of models."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np

from pof.diagnostics.comparison import SOUND, ComparedFit
from pof.diagnostics.positions import Observations
from pof.diagnostics.verdict import headline_column
from pof.models.fitting import Fit
from pof.models.targets import IntervalOptions, Target
from pof.records.quantity import quantity_of
from pof.report.chart import Axis, Chart, Panel
from pof.report.paper import Paper, observed_values
from pof.report.style import BLUE, COLOURS, DASHES, GREEN, GREY, INK, ORANGE, PURPLE, VERMILION, labelled, titled
from pof.tables.fits import unit_of
from pof.tables.table import Row
from pof.uncertainty.estimates import estimate

_MOVING_PERIODS = np.array([2.0, 10.0, 100.0])


def _title(fit: Fit, fits: Sequence[Fit]) -> str:
    several = len({own.site.duration for own in fits}) > 1
    return f"{fit.site.duration}: {fit.name.title(short=True)}" if several else fit.name.title(short=True)


def _curves(
    paper: Paper,
    fits: Sequence[Fit],
    options: IntervalOptions,
    observed: Observations | None,
    year: int | None,
    marked: Sequence[float],
    best: str,
) -> Panel:
    panel, target, level = Panel(), paper.curve(year), f"{options.level * 100:g}% interval"
    shown, limits, x = [np.array(marked), *observed_values(observed)], [np.empty(0)], paper.place(target.at)
    for index, fit in enumerate(fits):
        if fit.model is not None:
            floods, colour = estimate(fit.model, target, options), COLOURS[index % len(COLOURS)]
            # A curve is not drawn where the floods only counted as low.
            fitted = np.where((floods.estimate < fit.model.fitted_above) & fit.name.method.predictive, np.nan, 1)
            alone = len(fits) == 1
            panel.band(x, floods.lower * fitted, floods.upper, colour=colour, label=level if alone else "")
            interval = f", with its {level}" if not alone and np.isfinite(floods.upper).any() else ""
            label = best or _title(fit, fits) + interval
            panel.line(x, floods.estimate * fitted, colour=colour, style=DASHES[index % len(DASHES)], label=label)
            shown.append(floods.estimate * fitted)
            limits += [floods.lower * fitted, floods.upper]
            for colour, (name, part) in zip(cycle(COLOURS[2:]), fit.model.parts.items() if alone else ()):
                own = part.answer(target)[:, 0] * fitted
                panel.line(x, np.where(own > 0, own, np.nan), colour=colour, style="--", width=1, label=f"{name} alone")
    if observed:
        paper.observations(panel, observed)
    paper.frame(panel, np.concatenate(shown), np.concatenate(limits))
    return panel


def trend_panels(fits: Sequence[Fit]) -> list[Panel]:
    """Return a panel for each fit with a trend: the record, and the floods of each of its years."""
    panels = []
    for fit in fits:
        model = fit.model
        if model and model.trend and model.inference:
            trend = model.trend
            years = np.arange(trend.first_year, trend.last_year + 1)
            years = np.array([year for year in years if all(year in known for known in trend.covariates.values())])
            targets = [Target("quantile", 1 / _MOVING_PERIODS, int(year)) for year in years]
            floods = np.array([model.answer(target)[:, 0] for target in targets])
            y = Axis(labelled(quantity_of(fit.site, fit.variable).label, unit_of(fit)))
            panels.append(Panel(f"Through the years: {fit.name.title(short=True)}", Axis("Year", whole=True), y))
            for period, curve, colour, dash in zip(_MOVING_PERIODS, floods.T, COLOURS, DASHES, strict=False):
                panels[-1].line(years, curve, colour=colour, style=dash, label=f"{period:g}-year")
            panels[-1].points(*model.inference.exact_floods(), label="Observed")
    return panels


def frequency_chart(
    fits: Sequence[Fit],
    options: IntervalOptions,
    observed: Observations | None,
    longest: float,
    year: int | None = None,
    rows: Sequence[Row] = (),
) -> Chart:
    """Chart the fits' frequency curves and intervals up to the return period `longest`, and any weighted `rows`."""
    fits = [fit for fit in fits if fit.model] or fits
    paper, keys = Paper.suited(fits[0], longest), ("aep", "estimate", "lower", "upper")
    aep, *weighted = np.array([[row[key] for key in keys] for row in rows if "site_estimate" in row]).reshape(-1, 4).T
    panel = _curves(paper, fits, options, observed, year, np.ravel(weighted).tolist(), "")
    panel.segments(paper.place(aep), weighted[1], paper.place(aep), weighted[2], colour=INK, width=1)
    panel.points(paper.place(aep), weighted[0], "s", filled=True, label="Weighted, with its interval")
    if len({fit.site.duration for fit in fits}) > 1:
        panel.y.label = panel.y.label.replace(f" over {fits[0].site.duration}", "")
    panels = [panel, *trend_panels(fits)]
    return Chart(panels, 320 if len(panels) == 1 else 220, title=titled(fits[0].site))


def design_chart(
    fit: Fit, options: IntervalOptions, observed: Observations | None, rows: Sequence[Row], with_trend: bool = True
) -> Chart:
    """Chart the adopted fit's frequency curve, with the design floods of `rows` marked."""
    period, design = np.array([(row.get("return_period", np.nan), row["design"]) for row in rows], dtype=float).T
    paper = Paper.suited(fit, np.fmax.reduce(period, initial=0))
    if observed and not fit.name.counts:
        observed = observed._replace(pot=None)
    other = np.array([row.get("independent_estimate", np.nan) for row in rows])
    best = f"{'Estimate at the site' if np.isfinite(other).any() else 'Best estimate'}: {fit.name.title(short=True)}"
    panel, x = (
        _curves(paper, [fit], options, observed, rows[0].get("year"), [*design, *other], best),
        paper.place(1 / period),
    )
    panel.points(x, other, "^", colour=GREEN, label="Independent estimate")
    shares = np.array([row.get("allowance") or 0 for row in rows])
    if shares.any():
        panel.points(x, design / (1 + shares), "s", colour=INK, label="Before the allowance")
    for share, colour in zip(dict.fromkeys(shares), cycle((VERMILION, PURPLE, ORANGE))):
        label = f"Adopted, with {share * 100:g}%" if share else "Adopted"
        panel.points(x[shares == share], design[shares == share], "s", colour=colour, filled=True, label=label)
    panels = [panel, *trend_panels([fit] if with_trend else [])]
    return Chart(panels, 320 if with_trend and len(panels) == 1 else 250, title=titled(fit.site))


def comparison_chart(entries: Sequence[ComparedFit], observed: Observations, periods: Sequence[float]) -> Chart:
    """Chart every model's curve, beside its estimate and interval at the headline return period."""
    entries = [entry for entry in entries if entry.floods]
    paper, column = replace(Paper.suited(entries[0].fit, max(periods)), normal=False), headline_column(periods)
    target, shown, left = paper.curve(), observed_values(observed), Panel("Curves")
    label = labelled(f"{periods[column]:g}-year value", unit_of(entries[0].fit))
    titles = [(float(row), entry.fit.name.title(short=True)) for row, entry in enumerate(entries)]
    names = Axis("", (len(entries) - 0.5, -0.5), titles)
    right, estimates = Panel("In order of fit; hollow if rejected", Axis(label), names), []
    for row, entry in reversed(list(enumerate(entries))):
        model, floods = entry.fit.model, entry.floods
        assert model is not None and floods is not None
        curve = model.answer(target)[:, 0]
        curve = np.where(curve > model.floor, curve, np.nan)
        looks = {0: {"colour": BLUE, "label": "Closest fit"}, 1: {"label": "Other models"}}.get(row, {})
        left.line(paper.place(target.at), curve, **{"colour": GREY, "width": 0.6 if row else 1.6, **looks})
        right.segments(floods.lower[column], row, floods.upper[column], row, colour=INK, width=1)
        marker = "s" if entry.fit.name.counts else "o"
        right.points(floods.estimate[column], row, marker, filled=entry.standing == SOUND)
        estimates.append(floods.estimate[column])
    paper.observations(left, observed._replace(pot=None) if observed.annual else observed)
    paper.frame(left, np.concatenate([*shown, curve]), np.empty(0))
    reach = [mark.x2[0] for mark in right.marks]
    middle = np.median([x for x in estimates if np.isfinite(x)] or [0])
    if middle > 0 and max(reach) > 6 * middle:
        least = min(mark.x[0] for mark in right.marks)
        right.x = Axis(label, (max(least, middle / 100) / 1.1, 1.1 * min(max(reach), 1000 * middle)), log=True)
    return Chart([left, right], max(16 * len(entries), 200), (1, 1.15), titled(entries[0].fit.site))
