"""The record, and how its peaks fall over the years and through the year."""

import numpy as np

from pof.diagnostics.positions import Observations
from pof.models.counts import Counts
from pof.numerics.arrays import Array
from pof.peaks.extension import RecordExtension
from pof.peaks.flood_intervals import FloodIntervals
from pof.peaks.series import Peaks
from pof.records.quantity import quantity_of
from pof.records.record import PeakList, Record
from pof.records.site import Site
from pof.records.years import DAY, MEAN_YEAR, MID_YEAR, MONTH_NAMES, decimal_years, month_start, seconds, year_begins
from pof.report.chart import Axis, Chart, Panel
from pof.report.paper import draw_cutoff, draw_intervals
from pof.report.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, SKY, VERMILION, labelled, titled

_COLUMNS = 700


def _envelope(record: Record) -> tuple[Array, Array, Array]:
    """Return the time and the range of the values in each column of a page, so that a figure's size is bounded."""
    first, last = decimal_years(record.time[[0, -1]])
    edges = np.linspace(first, last, min(_COLUMNS, len(record.time) // 2 + 2))
    starts = np.searchsorted(seconds(record.time), (edges[:-1] - 1970) * MEAN_YEAR - 1)
    empty = np.diff(starts, append=len(record.time)) == 0
    low = np.where(empty, np.nan, np.minimum.reduceat(record.value, starts))
    high = np.where(empty, np.nan, np.maximum.reduceat(record.value, starts))
    return (edges[1:] + edges[:-1]) / 2, low, high


def record_chart(gauge: Record | PeakList | None, peaks: Peaks, old: Array) -> Chart:
    """Chart the record with its gaps, threshold, independent peaks and annual extremes, of which `old` are historic."""
    annual = peaks.annual
    pot = peaks.pot
    site = peaks.site
    is_logarithmic = peaks.minima and quantity_of(site).is_flow and bool((annual.maxima > 0).all())
    panel = Panel("", Axis("Year", whole=True), Axis(labelled(quantity_of(site).label, site.unit), log=is_logarithmic))

    def when(time: Array, year: Array) -> Array:
        return decimal_years(np.where(np.isnat(time), year_begins(year, site.year_start) + MID_YEAR, time))

    if isinstance(gauge, Record):
        panel.band(*_envelope(gauge), colour=GREY, opacity=1, label="Record")
    if gauge and not site.months:
        start, end = (decimal_years(ends) for ends in gauge.observed)
        wide = start[1:] - end[:-1] > (end[-1] - start[0]) / (5 * _COLUMNS)
        panel.bars(end[:-1][wide], start[1:][wide], np.inf, -np.inf, colour=ORANGE, opacity=0.35, label="Gap")
    if pot is not None and not peaks.minima:
        panel.level(pot.threshold, colour=VERMILION, label="Threshold")
        panel.points(when(pot.time, pot.year), pot.value, ".", colour=BLUE, label="Independent event")
    time = when(annual.time, annual.year)
    extreme = "Annual minimum" if peaks.minima else "Annual maximum"
    gauged = annual.complete & ~annual.estimated & ~old
    panel.points(time[old], annual.value[old], "^", colour=VERMILION, label="Historical")
    panel.points(time[gauged], annual.value[gauged], "o", label=extreme)
    panel.points(time[annual.estimated], annual.value[annual.estimated], "x", colour=GREEN, label="Estimated by MOVE.3")
    incomplete = ~annual.complete & ~old
    panel.points(time[incomplete], annual.value[incomplete], "x", label="Incomplete year")
    return Chart([panel], 190, title=titled(site))


def _yearly_counts_panel(peaks: Peaks, model: Counts | None) -> Panel:
    """Return the histogram of the number of peaks in a year, with the model's expectation."""
    assert peaks.pot is not None
    yearly = peaks.yearly_counts(peaks.pot.year)
    counts = np.arange(int(yearly.max(initial=0)) + 2)
    model = model or Counts("poisson", len(peaks.pot.year) / peaks.n_years, 1.0, peaks.n_years)
    years_with_count = np.bincount(yearly, minlength=len(counts))

    panel = Panel("", Axis("Peaks in a year", whole=True), Axis("Years", from_zero=True))
    panel.bars(counts - 0.4, counts + 0.4, years_with_count, colour=GREY, opacity=0.6, label="Observed")
    panel.line(counts, len(yearly) * model.probabilities(counts[-1]), colour=BLUE, label="Expected")
    return panel


def _running_count_panel(peaks: Peaks) -> Panel:
    """Return the mean number of peaks up to each day of the year, against a year without seasons."""
    assert peaks.pot is not None
    pot = peaks.pot
    year_start = peaks.site.year_start
    dated = ~np.isnat(pot.time)
    days = np.sort(seconds(pot.time[dated]) - seconds(year_begins(pot.year[dated], year_start))) / DAY
    so_far = np.repeat(np.arange(len(days) + 1), 2) / peaks.n_years

    months = np.arange(year_start, year_start + 12)
    firsts = (seconds(month_start(2001, months)) - seconds(month_start(2001, year_start))) / DAY
    ticks = [(first, MONTH_NAMES[(month - 1) % 12]) for first, month in zip(firsts, months, strict=True)]

    panel = Panel("", Axis("Time of year", (0, 366), ticks), Axis("Peaks a year, so far"))
    panel.line([0, *np.repeat(days, 2), 366], so_far, colour=BLUE, label="Observed")
    panel.line([0, 366], [0, so_far[-1]], colour=INK, style="--", width=1, label="Without seasons")
    return panel


def counts_chart(peaks: Peaks, model: Counts | None) -> Chart:
    """Chart the yearly counts of peaks against their model, and the running count of peaks through the year."""
    return Chart([_yearly_counts_panel(peaks, model), _running_count_panel(peaks)], 130, (1, 1.2))


def perception_chart(years: FloodIntervals, observed: Observations, site: Site) -> Chart:
    """Chart what is known of each year: its flood or interval, and its perception threshold."""
    panel = Panel("", Axis("Year", whole=True), Axis(labelled(quantity_of(site).label, site.unit)))
    exact = years.lower == years.upper
    low = years.upper < observed.cutoff
    within_bounds = years.has_peak & (years.lower < years.upper)
    has_threshold = years.perceived_from > 0
    year = years.year[has_threshold]
    threshold = years.perceived_from[has_threshold]
    panel.bars(year - 0.5, year + 0.5, threshold, colour=SKY, opacity=0.4, label="Below the perception threshold")
    estimated = np.isin(years.year, observed.estimated)
    exact &= ~estimated
    for rows, marker, colour, name in (
        (estimated, "x", GREEN, "Estimated"),
        (exact & ~low & years.gauged, "o", BLUE, "Systematic record"),
        (exact & ~low & ~years.gauged, "^", VERMILION, "Historical"),
        (exact & low, "v", PURPLE, "Censored low value"),
    ):
        panel.points(years.year[rows], years.upper[rows], marker, colour=colour, filled=True, label=name)
    draw_intervals(panel, years.year[within_bounds], years.lower[within_bounds], years.upper[within_bounds])
    if observed.cutoff > 0:
        draw_cutoff(panel, observed.cutoff)
    return Chart([panel], 190)


def extension_chart(extension: RecordExtension, site: Site, extreme: str) -> Chart:
    """Chart the annual extremes of two gauges in their concurrent years, and the estimates on the MOVE.3 line."""
    long = extension.long
    across = Axis(labelled(f"Annual {extreme} at {long.station}", long.unit), log=extension.is_long_logarithmic)
    up = Axis(labelled(f"Annual {extreme} at {site.station}", site.unit), log=extension.is_short_logarithmic)
    panel = Panel("", across, up)
    predictors = long.at(extension.estimated_years)
    estimates = extension.move3.added
    order = np.argsort(predictors)
    panel.points(long.at(extension.concurrent_years), extension.concurrent_values, colour=BLUE, label="Concurrent year")
    panel.line(predictors[order], estimates[order], colour=GREEN, width=1, label="MOVE.3 line")
    panel.points(predictors, estimates, "x", colour=GREEN, label="Estimated year")
    return Chart([panel], 260)
