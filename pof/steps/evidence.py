"""All that is known of one site, as one value that is cut, scaled and converted whole."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self, TypeVar

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.models.options import PriorOptions
from pof.notes import note, send
from pof.numerics.arrays import Array
from pof.peaks.series import Peaks
from pof.records.history import History
from pof.records.means import moving_means
from pof.records.record import PeakList, Record
from pof.records.site import Site
from pof.records.years import ONE_SECOND, iso, year_of, years_between

Gauge = TypeVar("Gauge", Record, PeakList)


def _table_between(table: Peaks, start: np.datetime64, end: np.datetime64) -> Peaks | None:
    """Cut a peaks table by whole years. An incomplete year at either end stays if `extract` has cut it there."""
    annual = table.annual
    first, last = years_between(start, end, table.site.year_start)
    end_years = year_of(np.array([start, end - ONE_SECOND]), table.site.year_start)
    within = (first <= annual.year) & (annual.year <= last)
    already_cut = np.isin(annual.year, end_years) & (annual.coverage < 1)
    kept = within | already_cut
    if table.pot:
        outside = (table.pot.time < start) | (table.pot.time >= end)
        kept &= ~np.isin(annual.year, table.pot.year[outside])
    return table.in_years(annual.year[kept]) if kept.any() else None


def _record_between(record: Gauge | None, start: np.datetime64, end: np.datetime64) -> Gauge | None:
    """Cut a record or a list of peaks. Return None if no value is left."""
    if record is None:
        return None
    cut = record.between(start, end)
    return cut if len(cut.value) else None


@dataclass(frozen=True)
class SiteEvidence:
    """A site's records, history and priors, all in the site's unit."""

    site: Site
    # A continuous record, a list of measured peaks, or both; or else the rows of a peaks table.
    series: Record | None = None
    listed: PeakList | None = None
    table: Peaks | None = None
    history: History = History()
    priors: PriorOptions = PriorOptions()

    def _with_records(self, change: Callable[[Any], Any]) -> Self:
        records = {name: getattr(self, name) for name in ("series", "listed", "table")}
        return replace(self, **{name: record and change(record) for name, record in records.items()})

    def at(self, site: Site) -> Self:
        """Return the same evidence, with every record told of the site as it is now known."""
        return replace(self._with_records(lambda record: replace(record, site=site)), site=site)

    def scaled(self, factor: float) -> Self:
        """Multiply every flow: those of the records, the history and the priors."""
        records = self._with_records(lambda record: record.scaled(factor))
        return replace(records, history=self.history.scaled(factor), priors=self.priors.scaled(factor))

    def converted(self, to_unit: str) -> Self:
        """Give every flow in another unit."""
        factor, site = self.site.in_unit(to_unit)
        return self.scaled(factor).at(site)

    def _without_evidence_of_peaks(self) -> Self:
        """Leave out what describes peaks alone: the peak file, the history, and flows typed as priors or thresholds."""
        shape_priors = tuple(prior for prior in self.priors.stated if prior.on == "shape")
        low_outliers_are_a_flow = not isinstance(self.history.low_outliers, str)
        if self.history.given or low_outliers_are_a_flow or shape_priors != self.priors.stated:
            message = (
                "Historical floods, priors on flood quantiles and low-outlier thresholds describe peak flows, so "
                "they are not used for the mean flows"
            )
            idle_keys = list(self.history.option_keys)
            if low_outliers_are_a_flow:
                idle_keys.append("low_outliers")
            if self.priors.stated and not shape_priors:
                idle_keys.append("prior")
            send(note(Code.EVIDENCE_UNUSED, message).about_options(*idle_keys))
        history = History()
        if not low_outliers_are_a_flow:
            history = History(low_outliers=self.history.low_outliers, censors_low=self.history.censors_low)
        return replace(self, listed=None, history=history, priors=replace(self.priors, stated=shape_priors))

    def averaged(self, duration: str, max_gap: float | None = None, minima: bool = False) -> Self:
        """Give the mean flows over a duration in place of the peaks. What is known only of peaks is left out."""
        evidence = self._without_evidence_of_peaks()
        if self.series:
            evidence = replace(evidence, series=moving_means(self.series, duration, max_gap, minima))
            return evidence.at(replace(self.site, duration=duration, values_are=""))
        if self.listed:
            raise DataError("A list of peaks cannot show a mean over a duration", "Give a daily or sub-daily record")
        return evidence.at(replace(self.site, duration=duration))

    def _extent(self) -> Array | None:
        """Return the first and last date of the record, or else its first and last year. An ungauged site has none."""
        if self.series:
            return iso(self.series.time[[0, -1]], dates_only=True)
        if self.listed:
            return self.listed.year[[0, -1]]
        if self.table:
            return self.table.annual.year[[0, -1]]
        return None

    def between(self, start: np.datetime64, end: np.datetime64) -> Self:
        """Keep what lies from `start` up to `end`, as if every file had been cut by hand."""
        series = _record_between(self.series, start, end)
        listed = _record_between(self.listed, start, end)
        table = _table_between(self.table, start, end) if self.table else None
        if not (series or listed or table):
            extent = self._extent()
            if extent is not None:
                since, until = extent
                raise DataError(
                    f"No value lies between --start and --end: the record runs from {since} to {until}",
                    "Give dates within it",
                )
        first, last = years_between(start, end, self.site.year_start)
        earlier_first, earlier_last = self.site.years_kept or (first, last)
        # A later step must know which historical floods are gone, or it would take their years for quiet ones.
        site = replace(self.site, years_kept=(max(first, earlier_first), min(last, earlier_last)))
        history = self.history.between(first, last)
        return replace(self, series=series, listed=listed, table=table, history=history).at(site)
