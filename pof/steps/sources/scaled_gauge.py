"""A gauge on the same river, whose floods are transferred by area to a site without a record."""

from dataclasses import dataclass, replace

from pof.errors import DataError
from pof.notes import attempt, cautions, send
from pof.regions.scaling import transfer_between
from pof.steps.site_task import PreparedSeries, SeriesTask, SiteTask, Source


@dataclass(frozen=True)
class ScaledGauge(Source):
    """The site is analysed as its gauge, and the gauge's curve is then transferred."""

    gauge: SiteTask

    def gauge_task(self) -> SiteTask:
        """Return the task of the gauge."""
        return self.gauge

    def contribute(self, series: PreparedSeries, task: SeriesTask) -> PreparedSeries:
        """Return the gauge's series, with all that the gauge has from other sources, and with the transfer."""
        at_gauge, notes = attempt(SeriesTask.prepare, task.at_gauge)
        if isinstance(at_gauge, DataError):
            cause = f"The site is to be scaled from {self.gauge.station}, which has no usable record. {at_gauge.cause}"
            raise DataError(cause, at_gauge.remedy)
        place = task.site.side_data.place
        assert place is not None
        transfer = transfer_between(at_gauge.peaks.site, place, at_gauge.peaks.minima)
        send(*(notes if task.plan.shows_record else cautions(notes)), *transfer.notes)
        donor = {
            "station": task.station,
            "donor": self.gauge.station,
            "weight": 1.0,
            "index_weight": 1.0,
            "area_km2": transfer.gauge.area_km2,
            "n_years": len(at_gauge.peaks.annual.maxima),
        }
        return replace(at_gauge, transfer=transfer, donors=(donor,))
