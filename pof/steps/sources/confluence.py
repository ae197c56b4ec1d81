"""The gauges above a confluence, whose records are added to give the site's."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import Note, collect, note, send
from pof.readers.assembly import rivals_settled
from pof.readers.reading import Reading
from pof.readers.text.dates import Times
from pof.records.confluence import Tributaries
from pof.records.record import Record
from pof.regions.scaling import transfer_between
from pof.steps.gathering import assembled
from pof.steps.inputs import StationInput
from pof.steps.site_task import PreparedSeries, SeriesTask, SiteTask, Source
from pof.wording import listed

# Catchment areas from different sources differ by this share without any area between the gauges and the site.
_AREA_ROUNDING = 0.005
# A site's area that is under this share of its gauges' areas is a mistake.
_LEAST_AREA_RATIO = 0.95


def _continuous_record(gauge: SiteTask) -> Record:
    """Return a tributary's record of flows, and pass on any doubt about it that needs a decision."""
    readings = [part for part in gauge.input.parts if isinstance(part, Reading)]
    with collect() as notes:
        series = [assembled(group, gauge.settings) for group in rivals_settled(readings, gauge.settings.minima)]
    for doubt in (*gauge.input.notes, *notes):
        if doubt.needs_review:
            values = doubt.values | {"gauge": gauge.station}
            send(replace(doubt, template=f"At {{gauge}}: {doubt.template}", values=values))
    records = [record for record in series if isinstance(record, Record)]
    if len(records) != 1:
        raise DataError(
            f"{gauge.station} has no continuous record to add. Annual maxima are not enough, because the tributaries' "
            "largest floods seldom come at the same time, so their sum would overestimate the flood",
            "Give one daily or sub-daily record of each gauge",
        )
    (record,) = records
    return replace(record, site=record.site.described_by(gauge.side_data.place))


def _with_caution(series: PreparedSeries, caution: Note) -> PreparedSeries:
    send(caution)
    return replace(series, cautions=(*series.cautions, caution))


@dataclass(frozen=True)
class Confluence(Source):
    """What the sum of the records rests on, and the transfer to a site that drains a further area."""

    tributaries: Tributaries

    @classmethod
    def of(cls, gauges: Sequence[SiteTask]) -> Self:
        """Add the records of these gauges. Raise DataError if they cannot be added."""
        return cls(Tributaries.of(list(map(_continuous_record, gauges))))

    def input_of(self, station: str) -> StationInput:
        """Return the sum as if it had been read from the site's own file."""
        tributaries = self.tributaries
        lines = np.arange(len(tributaries.time)) + 1
        site = tributaries.summed_site(station)
        times = Times(tributaries.time)
        reading = Reading(site, tributaries.name, times, tributaries.total, lines, Counter(), "mean flow")
        return StationInput([reading])

    def contribute(self, series: PreparedSeries, task: SeriesTask) -> PreparedSeries:
        """State the basis, and scale the sum by area if the site drains more than its gauges."""
        tributaries = self.tributaries
        text = "the sum of the flows at {gauges} at each time"
        site = series.peaks.site
        gauged_area = tributaries.area_km2
        if not (gauged_area and site.area_km2):
            text += ", with no allowance for any area between those gauges and the site"
        basis = note(Code.SUM_OF, text, gauges=" and ".join(gauge.station for gauge in tributaries.sites))
        series = replace(series, tributaries=tributaries, basis=(basis, *series.basis))
        if site.area_km2 and not gauged_area:
            text = "the area of {gauges} is not known, so any area between the gauges and the site is left out"
            gauges = listed(gauge.station for gauge in tributaries.sites if not gauge.area_km2)
            return _with_caution(series, note(Code.UNKNOWN_AREA, text, "Give it in the sites file", gauges=gauges))
        if not (gauged_area and site.area_km2):
            return series
        if site.area_km2 < _LEAST_AREA_RATIO * gauged_area:
            cause = f"The site drains {site.area_km2:g} km2, which is less than the {gauged_area:g} km2 of its gauges"
            raise DataError(cause, "Check the areas, and that none of the gauges lies below another")
        if site.area_km2 < (1 + _AREA_ROUNDING) * gauged_area:
            return series
        place = task.site.side_data.place
        assert place is not None
        summed = replace(site, station=tributaries.name, name="", area_km2=gauged_area)
        transfer = transfer_between(summed, replace(place, area_km2=site.area_km2), series.peaks.minima)
        send(*transfer.notes)
        if series.peaks.history.given:
            text = "the historical floods are taken as those of the sum of the gauges, and are transferred with it"
            remedy = "If they were observed at the site, divide them by the transfer factor"
            series = _with_caution(series, note(Code.SUMMED_RECORDS, text, remedy))
        return replace(series.with_peaks(replace(series.peaks, site=summed)), transfer=transfer)
