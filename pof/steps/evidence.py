"""All that is known of one site, as one value that is cut, scaled and converted whole."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.models.options import PriorOptions
from pof.notes import warn
from pof.peaks.series import Peaks
from pof.records.history import History
from pof.records.means import moving_means
from pof.records.record import PeakList, Record
from pof.records.site import Site
from pof.records.years import iso, year_of, years_between


def _table_between(table: Peaks, start: np.datetime64, end: np.datetime64) -> Peaks | None:
    """Cut a peaks table by whole years. A part year at either end stays if `extract` has cut it there already."""
    annual, pot, year_start = table.annual, table.pot, table.site.year_start
    (first, last), ends = years_between(start, end, year_start), year_of(np.array([start, end - 1]), year_start)
    kept = (first <= annual.year) & (annual.year <= last) | np.isin(annual.year, ends) & (annual.coverage < 1)
    if pot:
        kept &= ~np.isin(annual.year, pot.year[(pot.time < start) | (pot.time >= end)])
    return table.in_years(annual.year[kept]) if kept.any() else None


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

    def averaged(self, duration: str) -> Self:
        """Give the mean flows over a duration in place of the peaks. What is known only of peaks is left out."""
        history, shapes = self.history, tuple(prior for prior in self.priors.stated if prior.on == "shape")
        typed = not isinstance(history.low_outliers, str)
        if history.given or typed or shapes != self.priors.stated:
            said = "History, and priors or thresholds on floods, tell of peaks. The mean flows rest on the record alone"
            warn(Code.EVIDENCE_UNUSED, said)
        history = History() if typed else History(low_outliers=history.low_outliers, censors_low=history.censors_low)
        own = replace(self, listed=None, history=history, priors=replace(self.priors, stated=shapes))
        if self.series:
            means = replace(own, series=moving_means(self.series, duration))
            return means.at(replace(self.site, duration=duration, values_are=""))
        if self.listed:
            raise DataError("A list of peaks cannot show a mean over a duration", "Give a daily or sub-daily record")
        return own.at(replace(self.site, duration=duration))

    def between(self, start: np.datetime64, end: np.datetime64) -> Self:
        """Keep what lies from `start` up to `end`, as if every file had been cut by hand."""
        first, last = years = years_between(start, end, self.site.year_start)
        cut: list[Any] = [record and record.between(start, end) for record in (self.series, self.listed)]
        series, listed = (record if record and len(record.value) else None for record in cut)
        table = self.table and _table_between(self.table, start, end)
        whole: Any = self.listed or self.table and self.table.annual
        if not (series or listed or table) and (self.series or whole):
            since, until = iso(self.series.time[[0, -1]], dates_only=True) if self.series else whole.year[[0, -1]]
            raise DataError(f"No value lies between --start and --end: the record runs from {since} to {until}")
        earlier = self.site.years_kept or years
        # A later step must know which old floods are gone, or it would take their years for quiet ones.
        site = replace(self.site, years_kept=(max(first, earlier[0]), min(last, earlier[1])))
        history = self.history.between(first, last)
        return replace(self, series=series, listed=listed, table=table, history=history).at(site)
