"""The record, and how its peaks fall over the years and through the year."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pof.diagnostics.positions import Observations
from pof.models.counts import Counts
from pof.numerics.arrays import Array
from pof.peaks.series import Peaks
from pof.records.record import PeakList, Record
from pof.records.years import DAY, MONTH_NAMES, month_start, seconds, year_begins
from pof.report.paper import draw_cutoff, draw_intervals
from pof.report.style import BLUE, GREY, INK, ORANGE, PURPLE, SKY, VERMILION, labelled, quantity_of

_COLUMNS = 1200
_YEAR = 365.2425 * DAY


def _decimal_years(time: Array) -> Array:
    return 1970 + seconds(time) / _YEAR


def _envelope(record: Record) -> tuple[Array, Array, Array]:
    """The range of the values in each of a page's columns, so that a figure's size does not grow with the record."""
    first, last = _decimal_years(record.time[[0, -1]])
    edges = np.linspace(first, last, min(_COLUMNS, len(record.time) // 2 + 2))
    starts = np.searchsorted(seconds(record.time), (edges[:-1] - 1970) * _YEAR - 1)
    empty = np.diff(starts, append=len(record.time)) == 0
    low, high = (
        np.where(empty, np.nan, extreme.reduceat(record.value, starts)) for extreme in (np.minimum, np.maximum)
    )
    return (edges[1:] + edges[:-1]) / 2, low, high


def draw_record(figure: Figure, gauge: Record | PeakList, peaks: Peaks) -> None:
    axes = figure.subplots()
    annual = peaks.annual
    pot = peaks.pot
    site = peaks.site

    def when(time: Array, year: Array) -> Array:
        return _decimal_years(np.where(np.isnat(time), year_begins(year, site.year_start) + 182 * DAY, time))

    if isinstance(gauge, Record):
        axes.fill_between(*_envelope(gauge), color=GREY, linewidth=0.4, label="Record")
    start, end = (_decimal_years(ends) for ends in gauge.observed)
    gaps = [
        (a, b - a) for a, b in zip(end[:-1], start[1:], strict=True) if b - a > (end[-1] - start[0]) / (5 * _COLUMNS)
    ]
    if gaps:
        axes.broken_barh(
            gaps, (0, 1), transform=axes.get_xaxis_transform(), color=ORANGE, alpha=0.35, linewidth=0.5, label="Gap"
        )
    if pot is not None:
        axes.axhline(pot.threshold, color=VERMILION, linewidth=1, label=f"Threshold, {pot.threshold:.6g}")
        axes.plot(when(pot.time, pot.year), pot.value, ".", color=BLUE, label="Independent peak")
    for rows, marker, name in (
        (annual.complete, "o", "Annual minimum" if peaks.minima else "Annual maximum"),
        (~annual.complete, "x", "Incomplete year"),
    ):
        if rows.any():
            axes.plot(
                when(annual.time, annual.year)[rows],
                annual.value[rows],
                marker,
                color=INK,
                fillstyle="none",
                markeredgewidth=0.7,
                label=name,
            )
    axes.set(xlabel="Year", ylabel=labelled(quantity_of(site.unit), site.unit))
    figure.legend(loc="outside upper left", ncols=6)


def draw_counts(figure: Figure, peaks: Peaks, model: Counts | None) -> None:
    """Peaks a year against their model, and the running count of peaks through the year."""
    assert peaks.pot is not None
    pot = peaks.pot
    year_start = peaks.site.year_start
    left, right = figure.subplots(1, 2)
    yearly = peaks.yearly_counts(pot.year)
    most = int(yearly.max(initial=0)) + 1
    model = model or Counts("poisson", len(pot.year) / peaks.n_years, 1.0, peaks.n_years)
    left.bar(np.arange(most + 1), np.bincount(yearly, minlength=most + 1), color=GREY, label="Observed")
    left.plot(len(yearly) * model.probabilities(most), "o-", color=BLUE, label=f"Expected, {model.kind}")
    left.set(xlabel="Peaks in a year", ylabel="Years")
    left.xaxis.set_major_locator(MaxNLocator(integer=True))
    left.legend()

    dated = ~np.isnat(pot.time)
    days = np.sort(seconds(pot.time[dated]) - seconds(year_begins(pot.year[dated], year_start))) / DAY
    right.step(
        [0, *days, 366],
        np.append(np.arange(len(days) + 1), len(days)) / peaks.n_years,
        where="post",
        color=BLUE,
        label="Observed",
    )
    right.plot([0, 366], [0, len(days) / peaks.n_years], "--", color=INK, linewidth=1, label="Without seasons")
    months = np.arange(year_start, year_start + 12)
    ticks = seconds(month_start(2001, months)) - seconds(month_start(2001, year_start))
    right.set_xticks(ticks / DAY, [MONTH_NAMES[(month - 1) % 12] for month in months])
    right.set(xlabel="Time of year", ylabel="Peaks a year, up to this date")
    right.legend()


def draw_perception(figure: Figure, observed: Observations, unit: str) -> None:
    """What `lp3:ema` knows of each year."""
    assert observed.censored is not None
    axes, years = figure.subplots(), observed.censored[1]
    exact = years.lower == years.upper
    low = years.upper < observed.cutoff
    vague = years.has_peak & (years.lower < years.upper)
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
        draw_intervals(axes, years.year[vague], years.lower[vague], years.upper[vague])
    if observed.cutoff > 0:
        draw_cutoff(axes, observed.cutoff)
    axes.set(xlabel="Year", ylabel=labelled(quantity_of(unit), unit))
    figure.legend(loc="outside upper left", ncols=6)
