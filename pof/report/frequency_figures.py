"""Frequency curves, a changing river's floods through the years, and the comparison of models."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np

from pof.curves.curve import FrequencyCurve
from pof.diagnostics.comparison import SOUND, ComparedFit
from pof.diagnostics.positions import Observations
from pof.diagnostics.verdict import headline_column
from pof.models.targets import Target
from pof.numerics.arrays import Array
from pof.records.quantity import quantity_of
from pof.records.years import duration_adjective
from pof.report.chart import Axis, Chart, Panel
from pof.report.paper import Paper, observed_values, rarest_observed
from pof.report.style import BLUE, COLOURS, DASHES, GREEN, GREY, INK, ORANGE, PURPLE, VERMILION, labelled, titled
from pof.report.terms import interval_name, period_adjective
from pof.tables.fits import unit_of
from pof.tables.table import Row
from pof.wording import allowance_text

_MOVING_PERIODS = np.array([2.0, 10.0, 100.0])


def _title(curve: FrequencyCurve, curves: Sequence[FrequencyCurve]) -> str:
    has_several_durations = len({other.site.duration for other in curves}) > 1
    title = curve.name.title(short=True)
    return f"{duration_adjective(curve.site.duration)}: {title}" if has_several_durations else title


def drawn_range(curve: FrequencyCurve, estimates: Array) -> Array:
    """Return 1 where a curve is drawn, and NaN where its floods were censored. A prescribed curve is drawn whole."""
    assert curve.fit.model is not None
    is_censored = (estimates < curve.fit.model.fitted_above * curve.scale) & curve.name.method.predictive
    return np.where(is_censored, np.nan, 1)


def _draw_causes(panel: Panel, paper: Paper, curve: FrequencyCurve, target: Target, is_drawn: Array) -> None:
    assert curve.fit.model is not None
    for colour, (name, model) in zip(cycle(COLOURS[2:]), curve.fit.model.parts.items()):
        floods = model.answer(target)[:, 0] * curve.scale * is_drawn
        floods = np.where(floods > 0, floods, np.nan)
        panel.line(paper.place(target.at), floods, colour=colour, style="--", width=1, label=f"{name} alone")


def _curves_panel(
    paper: Paper,
    curves: Sequence[FrequencyCurve],
    observed: Observations | None,
    year: int | None,
    marked: Sequence[float],
    label: str = "",
) -> Panel:
    """Draw each curve's best estimate with its interval, in a frame that also holds the values `marked`."""
    panel = Panel()
    target = paper.curve(year)
    x = paper.place(target.at)
    shown = [np.array(marked), *observed_values(observed)]
    limits = [np.empty(0)]
    is_alone = len(curves) == 1
    for index, curve in enumerate(curves):
        if curve.fit.model is None:
            continue
        floods = curve.floods(target)
        is_drawn = drawn_range(curve, floods.estimate)
        colour = COLOURS[index % len(COLOURS)]
        interval = interval_name(curve)
        panel.band(x, floods.lower * is_drawn, floods.upper, colour=colour, label=interval if is_alone else "")
        title = _title(curve, curves)
        if not is_alone and np.isfinite(floods.upper).any():
            title += f", with its {interval}"
        style = DASHES[index % len(DASHES)]
        panel.line(x, floods.estimate * is_drawn, colour=colour, style=style, label=label or title)
        shown.append(floods.estimate * is_drawn)
        limits += [floods.lower * is_drawn, floods.upper]
        if is_alone:
            _draw_causes(panel, paper, curve, target, is_drawn)
    if observed:
        paper.observations(panel, observed)
    paper.frame(panel, np.concatenate(shown), np.concatenate(limits))
    return panel


def trend_panels(curves: Sequence[FrequencyCurve]) -> list[Panel]:
    """Return a panel for each curve with a trend: the record, and the fitted floods of each of its years."""
    panels = []
    for curve in curves:
        model = curve.fit.model
        if model is None or model.trend is None or model.inference is None:
            continue
        covariates = model.trend.covariates.values()
        span = range(model.trend.first_year, model.trend.last_year + 1)
        years = np.array([year for year in span if all(year in by_year for by_year in covariates)])
        floods = np.array([model.answer(Target("quantile", 1 / _MOVING_PERIODS, int(year)))[:, 0] for year in years])
        y_axis = Axis(labelled(quantity_of(curve.site, curve.variable).label, unit_of(curve)))
        panel = Panel(f"Change with time: {curve.name.title(short=True)}", Axis("Year", whole=True), y_axis)
        for period, line, colour, dash in zip(_MOVING_PERIODS, floods.T, COLOURS, DASHES, strict=False):
            panel.line(years, line * curve.scale, colour=colour, style=dash, label=f"{period:g}-year")
        observed_years, observed_floods = model.inference.exact_floods()
        panel.points(observed_years, observed_floods * curve.scale, label="Observed")
        panels.append(panel)
    return panels


def _column(rows: Sequence[Row], name: str) -> Array:
    return np.array([row.get(name) for row in rows], dtype=float)


def _draw_weighted_estimates(panel: Panel, paper: Paper, rows: Sequence[Row]) -> None:
    """Mark the two estimates that a weighted curve lies between."""
    x = paper.place(_column(rows, "aep"))
    panel.points(x, _column(rows, "site_estimate"), "D", colour=BLUE, label="Estimate at the site")
    panel.points(x, _column(rows, "independent_estimate"), "^", colour=GREEN, label="Independent estimate")


def frequency_chart(curves: Sequence[FrequencyCurve], longest: float, year: int | None, rows: Sequence[Row]) -> Chart:
    """Chart frequency curves with their intervals, up to the return period `longest`."""
    curves = [curve for curve in curves if curve.fit.model] or curves
    first = curves[0]
    paper = Paper.suited(first, longest)
    panel = _curves_panel(paper, curves, None, year, _column(rows, "independent_estimate").tolist())
    _draw_weighted_estimates(panel, paper, rows)
    if len({curve.site.duration for curve in curves}) > 1:
        panel.y.label = panel.y.label.replace(f"{duration_adjective(first.site.duration)} mean", "Mean")
    panels = [panel, *trend_panels(curves)]
    return Chart(panels, 320 if len(panels) == 1 else 220, title=titled(first.site))


def design_chart(
    curve: FrequencyCurve,
    observed: Observations | None,
    rows: Sequence[Row],
    with_trend: bool = True,
    earlier: Sequence[tuple[float, float]] = (),
) -> Chart:
    """Chart the adopted frequency curve, with the design floods of `rows` and any `earlier` floods marked."""
    earlier_periods, earlier_floods = np.array(earlier, dtype=float).reshape(-1, 2).T
    periods = _column(rows, "return_period")
    design = _column(rows, "design")
    independent = _column(rows, "independent_estimate")
    paper = Paper.suited(curve, np.fmax.reduce([*periods, *earlier_periods, rarest_observed(observed)]))
    if observed and not curve.name.counts:
        observed = observed._replace(pot=None)
    kind = "Weighted estimate" if np.isfinite(independent).any() else "Best estimate"
    panel = _curves_panel(paper, [curve], observed, rows[0].get("year"), [*design, *independent, *earlier_floods], kind)
    _draw_weighted_estimates(panel, paper, rows)
    panel.points(paper.place(1 / earlier_periods), earlier_floods, "D", colour=ORANGE, filled=True, label="Other study")

    x = paper.place(1 / periods)
    shares = np.nan_to_num(_column(rows, "allowance"))
    if shares.any():
        panel.points(x, _column(rows, "design_before_allowance"), "s", colour=INK, label="Before the allowance")
    for share, colour in zip(dict.fromkeys(shares), cycle((VERMILION, PURPLE, ORANGE))):
        label = f"Design values, with {allowance_text(share)}" if share else "Design values"
        panel.points(x[shares == share], design[shares == share], "s", colour=colour, filled=True, label=label)
    panels = [panel, *trend_panels([curve] if with_trend else [])]
    return Chart(panels, 320 if with_trend and len(panels) == 1 else 225, title=titled(curve.site))


def _compared_curves_panel(entries: Sequence[ComparedFit], observed: Observations, longest: float) -> Panel:
    """Return every model's curve on Gumbel paper. The closest fit is drawn last, on top, and sets the frame."""
    paper = replace(Paper.suited(entries[0].fit, longest), normal=False)
    target = paper.curve()
    places = paper.place(target.at)
    panel = Panel("Frequency curves")
    for rank, entry in reversed(list(enumerate(entries))):
        model = entry.fit.model
        assert model is not None
        curve = model.answer(target)[:, 0]
        curve = np.where(curve > model.floor, curve, np.nan)
        if rank == 0:
            panel.line(places, curve, colour=BLUE, width=1.6, label="Best-fitting model")
        else:
            panel.line(places, curve, colour=GREY, width=0.6, label="Other models" if rank == 1 else "")
    paper.observations(panel, observed._replace(pot=None) if observed.annual else observed)
    paper.frame(panel, np.concatenate([*observed_values(observed), curve]), np.empty(0))
    return panel


def _estimates_panel(entries: Sequence[ComparedFit], periods: Sequence[float]) -> Panel:
    """Return every model's estimate and interval at the headline return period."""
    column = headline_column(periods)
    label = labelled(f"{period_adjective(periods[column])} estimate", unit_of(entries[0].fit))
    titles = [(float(row), entry.fit.name.title(short=True)) for row, entry in enumerate(entries)]
    names = Axis("", (len(entries) - 0.5, -0.5), titles)
    panel = Panel("By rank; hollow if rejected", Axis(label), names)
    estimates = []
    for row, entry in reversed(list(enumerate(entries))):
        floods = entry.floods
        assert floods is not None
        panel.segments(floods.lower[column], row, floods.upper[column], row, colour=INK, width=1)
        marker = "s" if entry.fit.name.counts else "o"
        panel.points(floods.estimate[column], row, marker, filled=entry.standing == SOUND)
        estimates.append(floods.estimate[column])

    # One very wide interval would squeeze the others on a linear axis.
    reach = [mark.x2[0] for mark in panel.marks]
    middle = np.median([x for x in estimates if np.isfinite(x)] or [0])
    if middle > 0 and max(reach) > 6 * middle:
        least = min(mark.x[0] for mark in panel.marks)
        panel.x = Axis(label, (max(least, middle / 100) / 1.1, 1.1 * min(max(reach), 1000 * middle)), log=True)
    return panel


def comparison_chart(entries: Sequence[ComparedFit], observed: Observations, periods: Sequence[float]) -> Chart:
    """Chart every model's curve, beside its estimate and interval at the headline return period."""
    entries = [entry for entry in entries if entry.floods]
    panels = [_compared_curves_panel(entries, observed, max(periods)), _estimates_panel(entries, periods)]
    return Chart(panels, max(16 * len(entries), 200), (1, 1.15), titled(entries[0].fit.site))
