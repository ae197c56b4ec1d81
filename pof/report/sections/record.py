"""The section on the record: its length, its figure, and any historical information."""

from calendar import month_name
from collections import Counter
from dataclasses import replace

import numpy as np

from pof.codes import Code
from pof.numerics.arrays import Array
from pof.peaks.flood_intervals import FloodIntervals
from pof.peaks.series import Peaks
from pof.records.confluence import Tributaries
from pof.records.quantity import quantity_of
from pof.records.record import Record
from pof.records.site import ESTIMATED_PEAKS
from pof.records.years import iso
from pof.report.annual_values import Treatment, annual_values, main_series
from pof.report.blocks import Block, Column, Figure, Heading, Paragraph, Reference, Section, Table, Text, introduced
from pof.report.chart import Chart
from pof.report.evidence_tables import area_text, history_table, perception_table
from pof.report.frequency_figures import trend_panels
from pof.report.populations import historical_populations
from pof.report.record_figures import perception_chart, record_chart
from pof.report.sections.context import Context
from pof.report.study import Study
from pof.report.style import typeset
from pof.report.words import joined, number_text, site_name
from pof.wording import counted, year_ranges

_TREND_CHART_HEIGHT = 190


def record_section(context: Context) -> Section | None:
    """Return the section on the record, unless the site has none."""
    study = context.study
    peaks = study.gauged
    if not peaks or not len(peaks.annual.year):
        return None
    introduction: Text = [
        Reference("table", "record"),
        " describes the record, and ",
        Reference("figure", "record"),
        " shows it. ",
        Reference("section", "data"),
        " lists the values with their plotting positions.",
    ]
    # The threshold of extraction is shown only if the adopted model rests on it.
    has_events = bool(study.adopted.name.counts) or not isinstance(study.record, Record)
    drawn = peaks if has_events else replace(peaks, pot=None)
    columns = [Column("Item", "left"), Column("Description", "left")]
    blocks = [
        Paragraph(introduction, keep_with_next=True),
        Table("record", columns, _record_rows(study, peaks), "The record and its use."),
        Figure("record", record_chart(study.record, drawn, study.historic), _record_caption(study, peaks)),
        *_trend_figure(study),
        *_historical_floods(context),
        *_perception_thresholds(context),
    ]
    return Section(context.at_gauge("The record"), blocks, key="record")


def record_summary(study: Study) -> list[tuple[str, str]]:
    """Return a few labelled lines on the site and its record, for the first page."""
    rows = []
    if study.site.area_km2:
        rows.append(("Catchment area", area_text(study, study.site.area_km2)))
    peaks = study.gauged
    if not peaks or not len(peaks.annual.year):
        return [*rows, ("Record", "The site is ungauged, and its estimate comes from donor gauges.")]
    record = f"{_kind_of_record(study, peaks)}, {_period(study, peaks)}: {_year_counts(study, peaks)}."
    if study.tributaries:
        relation = "it is scaled from" if study.is_scaled else "its record is"
        gauges = _added_gauges(study.tributaries)
        record = f"The site is ungauged, and {relation} the sum of the records of {gauges}. {record}"
    elif study.is_scaled:
        record = f"The site is ungauged. At gauge {peaks.site.station}: {record[0].lower()}{record[1:]}"
    rows.append(("Record", f"{record} {datum_sentence(study)}".rstrip()))
    rows.append(_most_extreme(study, peaks))
    rows.append(("Additional information", _further_years(study, peaks)))
    return [(label, text) for label, text in rows if text]


def extremes_name(peaks: Peaks) -> str:
    """Name a series, such as `annual minima of the 7-day mean discharge`."""
    extremes = "annual minima" if peaks.minima else "annual maxima"
    return f"{extremes} of {'the ' if peaks.site.duration else ''}{quantity_of(peaks.site).label.lower()}"


def datum_sentence(study: Study) -> str:
    """Say what water levels are measured from. Other quantities have no datum."""
    if study.peaks.site.quantity != "stage":
        return ""
    return "Water levels are relative to the datum of the gauge, as in the source file."


def _added_gauges(tributaries: Tributaries) -> str:
    return joined([gauge.station for gauge in tributaries.sites])


def _with_unit(number: str, peaks: Peaks) -> str:
    return f"{number} {typeset(peaks.site.unit)}".rstrip()


def _quantity(peaks: Peaks) -> str:
    return quantity_of(replace(peaks.site, duration="")).label.lower()


def _kind_of_record(study: Study, peaks: Peaks) -> str:
    record = study.record
    if not isinstance(record, Record):
        return f"Peaks over a threshold of {_quantity(peaks)}" if peaks.pot else extremes_name(peaks).capitalize()
    if record.kind != "daily":
        return f"Sub-daily {_quantity(peaks)}"
    statistic = {"max": "maximum ", "min": "minimum ", "mean": "mean "}.get(record.provenance.statistic, "")
    return f"Daily {statistic}{_quantity(peaks)}"


def _systematic_rows(study: Study, peaks: Peaks) -> Array:
    """Return a mask of the years in which the gauge was operated."""
    annual = peaks.annual
    rows = ~(study.historic | annual.estimated | annual.unmeasured)
    return rows if rows.any() else np.ones(len(rows), dtype=bool)


def _is_dated(peaks: Peaks) -> bool:
    # The values of a list without years are numbered from 1.
    return bool(peaks.annual.year[0] != 1)


def _period(study: Study, peaks: Peaks) -> str:
    years = peaks.annual.year[_systematic_rows(study, peaks)]
    return f"{years[0]} to {years[-1]}" if _is_dated(peaks) else "undated"


def _year_counts(study: Study, peaks: Peaks) -> str:
    """Divide the period of the systematic record into complete, incomplete and missing years."""
    rows = _systematic_rows(study, peaks)
    years = peaks.annual.year[rows]
    n_complete = int(peaks.annual.complete[rows].sum())
    n_missing = int(years[-1] - years[0] + 1 - len(years))
    parts = [counted(n_complete, "complete year")]
    if len(years) > n_complete:
        parts.append(f"{len(years) - n_complete} {'incomplete' if peaks.annual.in_part[rows].any() else 'rejected'}")
    if n_missing:
        parts.append(f"{n_missing} missing")
    return ", ".join(parts)


def _most_extreme(study: Study, peaks: Peaks) -> tuple[str, str]:
    """Give the highest value of the systematic record, or the lowest of a complete year, with its date."""
    annual = peaks.annual
    extreme = "Lowest" if peaks.minima else "Highest"
    label = f"{extreme} gauged value"
    is_left_out = annual.estimated | study.historic
    if peaks.minima:
        is_left_out |= ~annual.complete
    values = np.where(is_left_out, np.nan, annual.value)
    if np.isnan(values).all():
        return label, ""
    index = np.nanargmin(values) if peaks.minima else np.nanargmax(values)
    text = _with_unit(study.wording.measured(values[index]), peaks)
    if peaks.site.duration:
        text += f" ({extremes_name(peaks).partition(' of the ')[2]})"
    if peaks.site.values_are == ESTIMATED_PEAKS and not annual.peak_only[index]:
        label = f"{extreme} estimated peak"
        text += " (estimated from daily means)"
    date = iso(annual.time[index], dates_only=True).item()
    if date:
        text += f", on {date}"
    elif _is_dated(peaks):
        text += f", in {annual.year[index]}"
    if study.tributaries:
        text += ", as the sum of the gauges"
    elif study.is_scaled:
        text += ", at the gauge"
    return label, f"{text}."


def _further_years(study: Study, peaks: Peaks) -> str:
    """Describe what the adopted fit takes from outside the systematic record."""
    sentences = []
    years = study.years
    if years is not None and not years.gauged.all():
        noun = "historical flood" if peaks.site.quantity == "flow" else "historical event"
        events = counted(int((years.has_peak & ~years.gauged).sum()), noun)
        n_below = int((~years.has_peak).sum())
        below = f" and {counted(n_below, 'year')} below a perception threshold" if n_below else ""
        sentences.append(f"{events}{below}. The analysis period is {years.year[0]} to {years.year[-1]}.")
        sentences.append(_largest_historical_flood(study, years))
    used_years = years.year[years.has_peak] if years is not None else np.empty(0)
    annual = peaks.annual
    unused = annual.value[study.historic & np.isfinite(annual.value) & ~np.isin(annual.year, used_years)]
    if len(unused):
        highest = _with_unit(study.wording.measured(unused.max()), peaks)
        sentences.append(f"Listed but not used: {counted(len(unused), 'historical value')}, up to {highest}.")
    n_estimated = int(peaks.annual.estimated.sum())
    if n_estimated:
        sentences.append(f"{counted(n_estimated, 'year')} estimated from another gauge by MOVE.3.")
    return " ".join(filter(None, sentences))


def _largest_historical_flood(study: Study, years: FloodIntervals) -> str:
    (historical,) = np.nonzero(years.has_peak & ~years.gauged & (years.lower > 0))
    if not len(historical):
        return ""
    index = historical[np.argmax(years.lower[historical])]
    size = _with_unit(study.wording.bounds(years.lower[index], years.upper[index]), study.peaks)
    when = f", in {years.year[index]}" if all(flood.dated for flood in study.peaks.history.floods) else ""
    return f"The largest historical value is {size}{when}."


def _use_in_fit(study: Study, peaks: Peaks) -> str:
    """Say what the adopted fit makes of the years, in counts that add up to the rows of the table of data."""
    if study.adopted.model is None:
        return ""
    if study.adopted.name.counts and peaks.pot:
        threshold = _with_unit(study.wording.measured(peaks.pot.threshold), peaks)
        return (
            f"{counted(len(peaks.pot.value), 'independent event')} above {threshold}, in "
            f"{number_text(peaks.n_years, 4)} years of observed time, which excludes the gaps."
        )
    values = annual_values(main_series(study), study.plotting_position)
    counts = Counter(value.treatment for value in values)
    parts = [f"{counts[kind]} {kind.description}" for kind in Treatment if counts[kind]]
    n_years = counted(len(values), "year")
    if peaks.annual.estimated.any():
        n_years += ", including the estimated ones"
    text = f"{extremes_name(peaks).capitalize()} for {n_years}: {'; '.join(parts)}."
    if study.adopted.model.parts:
        text = f"The {extremes_name(peaks)} of each population, which are fitted separately."
        if historical_populations(study):
            text = f"The {extremes_name(peaks)} of each population, fitted together with the historical information."
    for statement in study.adopted.basis:
        if statement.code == Code.INDEPENDENT_PEAKS:
            text += f" The fit also uses the {statement.values['count']} largest independent events."
    return text


def _definition_of_years(study: Study, peaks: Peaks) -> str:
    text = f"Each year begins on 1 {month_name[peaks.site.year_start]}"
    text += "." if peaks.site.year_start == 1 else ", and is named for the calendar year in which it ends."
    if isinstance(study.record, Record):
        part = "its chosen months" if peaks.site.months else "it"
        text += f" A year is complete if at least {study.settings['min_coverage']:.0%} of {part} was observed."
    return text


def _record_rows(study: Study, peaks: Peaks) -> list[tuple[str, str]]:
    annual = peaks.annual
    site = peaks.site
    is_systematic = _systematic_rows(study, peaks)
    years = annual.year[is_systematic]
    year_start = _definition_of_years(study, peaks) if not np.isnat(annual.time).all() else ""
    rows = [
        ("Sum of the gauges", _added_gauges(study.tributaries)) if study.tributaries else ("Gauge", site_name(site)),
        ("Catchment area", area_text(study, site.area_km2)),
        ("Data", f"{_kind_of_record(study, peaks)}. {datum_sentence(study)}".rstrip()),
        ("Systematic record", f"{_period(study, peaks).capitalize()}: {_year_counts(study, peaks)}. {year_start}"),
        ("Incomplete or rejected years", year_ranges(annual.year[is_systematic & ~annual.complete])),
        ("Years without a gauged value", year_ranges(np.setdiff1d(np.arange(years[0], years[-1]), years))),
        _most_extreme(study, peaks),
        ("Additional information", _further_years(study, peaks)),
        ("Use in the fit", _use_in_fit(study, peaks)),
    ]
    return [(label, text.rstrip()) for label, text in rows if text]


def _record_caption(study: Study, peaks: Peaks) -> str:
    if isinstance(study.record, Record):
        return f"The record, with its {extremes_name(peaks)}."
    return f"The {extremes_name(peaks)}."


def _trend_figure(study: Study) -> list[Block]:
    panels = trend_panels([study.curve])
    if not panels:
        return []
    caption = "The record, with the quantiles of the non-stationary model in each year."
    return [Figure("trend", Chart(panels, _TREND_CHART_HEIGHT), caption)]


def _historical_floods(context: Context) -> list[Block]:
    study = context.study
    if study.years is None:
        return []
    table = history_table(study, study.years)
    if not table.rows:
        return []
    events = "floods" if context.is_of_floods else "events"
    text: Text = [
        f"The adopted model uses these {events} from outside the systematic record (",
        Reference("table", "history"),
        ").",
    ]
    return [Heading(f"Historical {events}"), *introduced(text, table)]


def _perception_figure(study: Study) -> list[Block]:
    if not study.observed or study.years is None or not (study.years.perceived_from > 0).any():
        return []
    caption = "The value or interval of each year, and the perception thresholds."
    if any(not flood.dated for flood in study.peaks.history.floods):
        caption += " Events of which only the number is known are drawn at evenly spaced years."
    return [Figure("perception", perception_chart(study.years, study.observed, study.peaks.site), caption)]


def _perception_thresholds(context: Context) -> list[Block]:
    study = context.study
    figure = _perception_figure(study)
    # Bulletin 17C asks for the thresholds even where all are zero.
    if study.years is None or not (figure or context.is_bulletin):
        return []
    text: Text = [
        "In each period of ",
        Reference("table", "perception"),
        ", any value between the two perception thresholds would have been recorded. A year without a recorded value "
        "enters the fit as an interval below the lower threshold.",
    ]
    return [Heading("Perception thresholds"), *introduced(text, perception_table(study, study.years)), *figure]
