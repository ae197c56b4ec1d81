"""The history of a mixed population, set apart from the gauged years, with the cause or the season of each flood."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.models.inference.evidence import CensoredObservations
from pof.models.method import FitTask
from pof.models.populations import censoring_only, with_unassigned_bounds
from pof.models.seasons import season_of_month
from pof.notes import warn
from pof.peaks.flood_intervals import assemble_years
from pof.peaks.series import AnnualSeries
from pof.records import codes
from pof.records.history import Flood
from pof.records.years import calendar_month
from pof.wording import listed, year_ranges

# The codes of a peak whose month is unknown or not exact.
_MONTH_IN_DOUBT = {"Bm"}


class SplitRecord(NamedTuple):
    """The task of the gauged floods alone, and the years that only the joint likelihood can take."""

    gauged: FitTask
    history: CensoredObservations


def split_record(task: FitTask) -> SplitRecord:
    """Set apart the historical years, and any gauged flood that the analyst has replaced or that has only bounds."""
    peaks = task.peaks
    annual = peaks.annual
    years = assemble_years(annual, replace(peaks.history, keep_regulated=True), for_likelihood=True)
    bounded_years = annual.year[np.isfinite(with_unassigned_bounds(task).annual.lower)]
    given_years = [flood.year for flood in peaks.history.floods]
    is_apart = ~years.gauged | np.isin(years.year, [*bounded_years, *given_years])

    lower = np.where(years.lower == 0, -np.inf, years.lower)
    is_informative = np.isfinite(lower) | np.isfinite(years.upper)
    history = CensoredObservations.of(lower, years.upper, year=years.year).where(is_apart & is_informative)

    # A year without an annual maximum may still have that of a season.
    lacks_maximum = (~annual.complete | annual.censored) & ~np.isin(annual.year, history.year)
    gauged_years = np.append(years.year[~is_apart], annual.year[lacks_maximum])
    gauged = replace(peaks.in_years(gauged_years), history=censoring_only(peaks.history))
    return SplitRecord(task._replace(peaks=gauged), history)


def _spelling(name: str) -> str:
    """Write a cause so that its case and its spaces do not matter."""
    return re.sub(r"[\s=_]+", "_", name.strip()).casefold()


def _stated_cause(flood: Flood, task: FitTask, names: Sequence[str]) -> str:
    """Return the cause or the season that the analyst gives a flood, or raise DataError for an unknown name."""
    if len(task.options.seasons) > 1:
        return str(season_of_month(task.options.seasons, flood.month)) if flood.month else ""
    if not flood.cause:
        return ""
    for name in names:
        if _spelling(name) == _spelling(flood.cause):
            return name
    raise DataError(
        f"the historical flood of {flood.year} has the cause '{flood.cause}', but the record's are {listed(names)}",
        "Correct its `cause`, or leave that out if it is unknown",
    )


def _recorded_cause(annual: AnnualSeries, row: int, task: FitTask) -> str:
    """Return the cause or the season that the record gives a year's maximum."""
    if len(task.options.seasons) > 1:
        if np.isnat(annual.time[row]) or codes.coded(annual.code[[row]], _MONTH_IN_DOUBT)[0]:
            return ""
        return str(season_of_month(task.options.seasons, int(calendar_month(annual.time[row]))))
    if annual.has_cause_labels:
        return annual.cause[row]
    maxima = annual.part_maxima[row] or {}
    largest = [name for name, flow in maxima.items() if flow == max(maxima.values())]
    return largest[0] if len(largest) == 1 else ""


def causes_by_year(task: FitTask, history: CensoredObservations, names: Sequence[str]) -> dict[int, str]:
    """Return the cause of each flood of the history, as one of `names`. A flood of unknown cause has no entry."""
    annual = task.peaks.annual
    causes = {}
    for row in np.flatnonzero(np.isin(annual.year, history.year) & annual.complete).tolist():
        causes[int(annual.year[row])] = _recorded_cause(annual, row, task)
    # The analyst's flood replaces the record's, and the largest of a year comes last.
    for flood in sorted(task.peaks.history.floods):
        causes[flood.year] = _stated_cause(flood, task, names)

    unmatched = [year for year, cause in causes.items() if cause and cause not in names]
    if unmatched:
        message = (
            "the historical floods of {years} have a season or cause that no gauged flood has, so they are treated as "
            "of unknown cause"
        )
        warn(Code.EVIDENCE_UNUSED, message, "Check their dates and causes", years=year_ranges(unmatched))
    return {year: cause for year, cause in causes.items() if cause in names and year in history.year}
