"""The appendix that lists the gauge's annual maxima or minima."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pof.numerics.arrays import Array
from pof.peaks.series import Peaks
from pof.records.years import iso
from pof.report.blocks import Column, Section, Table
from pof.report.sections.context import Context
from pof.report.study import Study
from pof.report.style import typeset

_MOST_YEARS = 400
# The list is printed in this many parts, side by side.
_N_PARTS = 4


class _Mark(NamedTuple):
    """A symbol for the years that are not ordinary in one way."""

    symbol: str
    applies: Array
    meaning: str


class _Entry(NamedTuple):
    """The cells of one year."""

    year: str
    date_and_cause: str
    value: str


def annual_series_appendix(context: Context) -> Section | None:
    """Return the appendix of annual values, if there is a gauge and it has any."""
    study = context.study
    if not study.gauged or not len(study.gauged.annual.year):
        return None
    title = "The annual minima" if study.peaks.minima else "The annual maxima"
    return Section(context.at_gauge(title), [_annual_table(study, study.gauged)])


def _marks(peaks: Peaks, is_historic: Array) -> list[_Mark]:
    annual = peaks.annual
    is_measured = ~annual.unmeasured
    incomplete = "An incomplete or rejected year, which does not count as an exact annual value."
    return [
        _Mark("§", annual.unmeasured, "The record lists a flood without its flow."),
        _Mark("*", ~annual.complete & is_measured, incomplete),
        _Mark("†", is_historic & is_measured, "A historic peak, which is no part of the systematic record."),
        _Mark("‡", annual.estimated, "Not gauged, but estimated from another gauge."),
    ]


def _side_by_side(entries: Sequence[tuple[str, ...]]) -> list[list[str]]:
    """Lay entries out in parts that are read downwards, and return the rows that run across the parts."""
    n_rows = math.ceil(len(entries) / _N_PARTS)
    blank = ("",) * len(entries[0])
    padded = [*entries, *[blank] * (n_rows * _N_PARTS - len(entries))]
    return [[cell for entry in padded[row::n_rows] for cell in entry] for row in range(n_rows)]


def _annual_table(study: Study, peaks: Peaks) -> Table:
    annual = peaks.annual
    marks = _marks(peaks, study.historic)
    entries = []
    legend = []
    for index in range(len(annual.year))[-_MOST_YEARS:]:
        if np.isfinite(annual.lower[index]):
            value = study.wording.bounds(annual.lower[index], annual.upper[index])
        else:
            value = study.wording.measured(annual.value[index])
        for mark in marks:
            if mark.applies[index]:
                value += mark.symbol
                legend.append(f"{mark.symbol} {mark.meaning}")
        date = str(iso(annual.time[index], dates_only=True))
        date_and_cause = " ".join(filter(None, (date, annual.cause[index])))
        entries.append(_Entry(str(annual.year[index]), date_and_cause, value))
    if len(annual.year) > _MOST_YEARS:
        legend.append(f"These are the last {_MOST_YEARS} years.")

    year_column = Column("Year", "left")
    value_column = Column(typeset(peaks.site.unit) or "Value")
    if any(entry.date_and_cause for entry in entries):
        columns = [year_column, Column("Cause" if any(annual.cause) else "Date", "left"), value_column]
        rows = _side_by_side(entries)
    else:
        columns = [year_column, value_column]
        rows = _side_by_side([(entry.year, entry.value) for entry in entries])
    return Table("peaks", columns * _N_PARTS, rows, legend=" ".join(dict.fromkeys(legend)))
